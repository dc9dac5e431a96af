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


RANKING, EVIDENCE, SHIFT, SIZES = "Ranking", "Evidence", "Shift", "The smallest faults that matter"
GROUPS = {
    RANKING: "How well the model must tell bads from goods, overall and in each segment and period.",
    EVIDENCE: "How sure a test must be before it fails, and how many defaults it needs.",
    SHIFT: "How far the score or an input may move. A PSI also has to be more than chance gives.",
    SIZES: "A fault that is clear but smaller than this is a note. A PD or an LGD is red only if "
    "its gap is clearly larger.",
}


def _limit(default: float, group: str, title: str, about: str) -> Any:
    return field(default=default, metadata={"title": title, "group": group, "about": about})


@dataclass(frozen=True)
class Policy:
    """The thresholds, and the other rules by which evidence becomes a light."""

    gini_amber: float = _limit(0.4, RANKING, "Gini: amber below", "A lower Gini is amber.")
    gini_red: float = _limit(
        0.2, RANKING, "Gini: red when clearly below", "Red takes the whole interval below this."
    )
    p_amber: float = _limit(
        0.05, EVIDENCE, "p-value: amber below", "The further tests of a review share this level."
    )
    p_red: float = _limit(0.01, EVIDENCE, "p-value: red below", "Some tests stop at amber.")
    psi_amber: float = _limit(
        0.1, SHIFT, "PSI: amber above", "Since development, or since the first period."
    )
    psi_red: float = _limit(
        0.25, SHIFT, "PSI: red above", "Only for the model's outputs and its named inputs."
    )
    fewest_defaults: int = _limit(
        20,
        EVIDENCE,
        "Fewest defaults for judging a slice",
        "For the Gini of a segment or a period.",
    )
    smallest_pd_gap: float = _limit(
        0.15,
        SIZES,
        "Defaults over the PD, relative",
        "At 15%, a PD of 2% may see 2.3% default. A grade, segment or period may be 5/3 as far off.",
    )
    smallest_lgd_gap: float = _limit(
        0.05, SIZES, "Realised LGD over the estimate", "At 5%, an LGD of 40% may see 45% lost."
    )
    smallest_fall: float = _limit(
        0.05,
        SIZES,
        "Fall in Gini",
        "In points: since development, in the latest year, or as a trend.",
    )
    smallest_slice_gap: float = _limit(
        0.1,
        SIZES,
        "Gap in Gini between slices",
        "In points, between a segment or period and the rest.",
    )
    smallest_lead: float = _limit(
        0.02, SIZES, "A challenger's lead", "In points. It also applies to what overrides cost."
    )
    smallest_shape_change: float = _limit(
        0.1, SIZES, "Change in shape, relative", "Of the ROC curve's shape, since development."
    )
    smallest_crowding: float = _limit(
        0.2,
        SIZES,
        "Crowding of grades, relative",
        "The rise in the chance that two cases share a grade.",
    )
    smallest_migration_gap: float = _limit(
        0.02, SIZES, "A far move over a nearer one", "In points of a grade's obligors."
    )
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


LIMITS = {each.name: each.metadata for each in fields(Policy) if "title" in each.metadata}
TITLES = {name: limit["title"] for name, limit in LIMITS.items()}
SMALLEST_SIZES = tuple(name for name, limit in LIMITS.items() if limit["group"] == SIZES)
# These are fractions here, and shown in per cent.
IN_PERCENT = "gini_amber", "gini_red", *SMALLEST_SIZES
