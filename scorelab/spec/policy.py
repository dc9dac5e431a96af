"""Where green ends and red begins. The ECB sets no such limits: these are the product's defaults."""

from __future__ import annotations

from dataclasses import dataclass, field, fields
from typing import Any, get_args

from scorelab.choices import Purpose, check_fraction
from scorelab.declared import BACKTESTS, OUTPUT, declared
from scorelab.errors import InputError

PURPOSES: dict[Purpose, str] = {
    "decisions": "credit decisions",
    "capital": "regulatory capital",
    "provisions": "provisions under IFRS 9",
}


def _limit(default: float, title: str) -> Any:
    return field(default=default, metadata={"title": title})


@dataclass(frozen=True)
class Policy:
    """The thresholds, and the other rules by which evidence becomes a light."""

    gini_amber: float = _limit(0.4, "Gini: amber below")
    gini_red: float = _limit(0.2, "Gini: red when clearly below")
    p_amber: float = _limit(0.05, "p-value: amber below")
    p_red: float = _limit(0.01, "p-value: red below")
    psi_amber: float = _limit(0.1, "PSI: amber above")
    psi_red: float = _limit(0.25, "PSI: red above")
    fewest_defaults: int = _limit(20, "Fewest defaults for judging a slice")
    # The smallest size of each fault that matters.
    smallest_pd_gap: float = _limit(0.15, "Defaults over the PD, relative")
    smallest_lgd_gap: float = _limit(0.05, "Realised LGD over the estimate")
    smallest_fall: float = _limit(0.05, "Fall in Gini")
    smallest_slice_gap: float = _limit(0.1, "Gap in Gini between slices")
    smallest_lead: float = _limit(0.02, "A challenger's lead")
    smallest_shape_change: float = _limit(0.1, "Change in shape, relative")
    smallest_crowding: float = _limit(0.2, "Crowding of grades, relative")
    smallest_migration_gap: float = _limit(0.02, "A far move over a nearer one")
    purpose: Purpose = declared(
        "decisions",
        "text",
        BACKTESTS,
        "what the model is for, which sets the side that counts and how a bad year is read; "
        "default: decisions",
        choices=get_args(Purpose),
    )
    confidence_level: float = declared(
        0.95, "number", OUTPUT, "the confidence level; default: 0.95", name="confidence"
    )
    correlation: float | None = declared(
        None,
        "number",
        BACKTESTS,
        "the asset correlation that calibration allows for, such as 0.12",
        metavar="RHO",
    )
    rejection_rate: float = declared(
        0.1,
        "number",
        BACKTESTS,
        "the share rejected where two scores are compared at a cut-off; default: 0.1",
    )

    @property
    def thresholds(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in TITLES}

    def __post_init__(self) -> None:
        check_fraction(self.confidence_level, "The confidence level")
        check_fraction(self.rejection_rate, "The rejection rate")
        if self.correlation is not None and not 0 <= self.correlation < 1:
            raise InputError(
                "The asset correlation must be a fraction from 0 to below "
                f"1, such as 0.12, not {self.correlation:g}."
            )
        for name, red, amber in (
            ("Gini", self.gini_red, self.gini_amber),
            ("p-value", self.p_red, self.p_amber),
        ):
            if not (0 <= red <= 1 and 0 <= amber <= 1):
                raise InputError(f"The {name} thresholds must be fractions from 0 to 1.")
            if red > amber:
                raise InputError(f"The {name} thresholds must have red no higher than amber.")
        if not 0 <= self.psi_amber <= self.psi_red < 1000:
            raise InputError("The PSI thresholds must be 0 or more, with red no lower than amber.")
        if not 2 <= self.fewest_defaults < 2**31:
            raise InputError("A slice needs at least 2 defaults to be judged.")
        for name in SMALLEST_SIZES:
            if not 0 <= (size := getattr(self, name)) <= 1:
                raise InputError(
                    f"{name} must be a fraction from 0 to 1, such as 0.05, not {size:g}."
                )


TITLES = {each.name: each.metadata["title"] for each in fields(Policy) if "title" in each.metadata}
SMALLEST_SIZES = tuple(name for name in TITLES if name.startswith("smallest_"))
# These are fractions here, and shown in per cent.
IN_PERCENT = "gini_amber", "gini_red", *SMALLEST_SIZES
