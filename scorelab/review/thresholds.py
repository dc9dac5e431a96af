"""Where green ends and red begins. The ECB sets no such limits: these are the product's defaults."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from scorelab.errors import InputError

if TYPE_CHECKING:
    from scorelab.review.section import Level
    from scorelab.stats.inference import Interval

TITLES = {
    "gini_amber": "Gini: amber below",
    "gini_red": "Gini: red when clearly below",
    "p_amber": "p-value: amber below",
    "p_red": "p-value: red below",
    "psi_amber": "PSI: amber above",
    "psi_red": "PSI: red above",
    "fewest_defaults": "Fewest defaults for judging a slice",
}


@dataclass(frozen=True)
class Thresholds:
    gini_amber: float = 0.4
    gini_red: float = 0.2
    p_amber: float = 0.05
    p_red: float = 0.01
    psi_amber: float = 0.1
    psi_red: float = 0.25
    fewest_defaults: int = 20

    def __post_init__(self) -> None:
        for name, red, amber in (
            ("Gini", self.gini_red, self.gini_amber),
            ("p-value", self.p_red, self.p_amber),
        ):
            if not 0 <= red <= amber <= 1:
                raise InputError(
                    f"The {name} thresholds must be fractions, with red no higher than amber."
                )
        if not 0 <= self.psi_amber <= self.psi_red < 1000:
            raise InputError("The PSI thresholds must be 0 or more, with red no lower than amber.")
        if not 2 <= self.fewest_defaults < 2**31:
            raise InputError("A slice needs at least 2 defaults to be judged.")

    def of_p(self, p_value: float) -> Level:
        if not p_value >= 0:
            return "note"
        return "red" if p_value < self.p_red else "amber" if p_value < self.p_amber else "green"

    def of_gini(self, gini: float, interval: Interval) -> Level:
        """Red takes the whole interval below its limit, and green none of it."""
        if interval.high < self.gini_red:
            return "red"
        return "green" if gini >= self.gini_amber and interval.low > self.gini_red else "amber"

    def of_psi(self, psi: float, p_value: float) -> Level:
        if psi <= self.psi_amber or p_value >= self.p_amber:
            return "green"
        return "red" if psi > self.psi_red else "amber"
