"""A scorecard as a value: its codings, its coefficients and its scale."""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

from scorelab.declared import SCORECARD, declared
from scorelab.errors import InputError, quoted

# The curve falls or rises throughout, turns once, or gives each of a few values its own evidence.
Form = Literal["keep", "phi", "psi", "free", "categories"]
MOST_FACTORS, _LARGEST = 50, 1e6


def _setting(default: float, help: str) -> float:
    return declared(
        default, "number", SCORECARD, f"{help}; default: {default:g}", commands=("fit",)
    )


@dataclass(frozen=True)
class Scale:
    """Points are offset + factor·ln(odds of good)."""

    base_score: float = _setting(600, "the points at the base odds")
    base_odds: float = _setting(50, "goods for each bad at the base score")
    points_to_double: float = _setting(20, "the points that double the odds")

    def __post_init__(self) -> None:
        if not abs(self.base_score) <= _LARGEST:
            raise InputError(
                f"The base score must lie within ±{_LARGEST:,.0f}, not {self.base_score:g}."
            )
        for name, value in (
            ("base odds", self.base_odds),
            ("points to double", self.points_to_double),
        ):
            if not 1 / _LARGEST <= value <= _LARGEST:
                raise InputError(
                    f"The {name} must be above 0 and at most {_LARGEST:,.0f}, not {value:g}."
                )

    @property
    def factor(self) -> float:
        return self.points_to_double / math.log(2)

    @property
    def offset(self) -> float:
        return self.base_score - self.factor * math.log(self.base_odds)


@dataclass(frozen=True)
class Term:
    """One factor. Evidence is the log-odds of good, less the sample's, so 0 is neutral and higher is safer.

    A number's evidence runs in straight lines between `values`, and is level beyond them.
    """

    name: str
    form: Form
    coefficient: float = 1
    values: tuple[float, ...] = ()
    categories: tuple[str, ...] = ()
    # For each of the values, or of the categories. A category that is not among them has none.
    evidence: tuple[float, ...] = ()
    special: tuple[tuple[float, float], ...] = ()
    missing: float = 0
    # Its mean and its deviation on the rows that it was fitted on.
    mean: float = 0
    spread: float = 0

    def __post_init__(self) -> None:
        keys = self.categories if self.form == "categories" else self.values
        codes = [code for code, _ in self.special]
        sizes = self.coefficient, self.missing, self.mean, self.spread, *self.evidence
        if not (
            len(keys)
            == len(set(keys))
            == len(self.evidence)
            == len(self.categories + self.values)
            > 0
            and all(low < high for low, high in pairwise(self.values))
            and all(map(math.isfinite, (*self.values, *codes)))
            and len(set(codes)) == len(codes)
            and all(abs(each) < _LARGEST for each in (*sizes, *dict(self.special).values()))
            and self.spread >= 0
        ):
            raise InputError(f"The table of {quoted(self.name)} is out of order.")


@dataclass(frozen=True)
class Card:
    """The log-odds of good are the intercept, plus each term's coefficient times its evidence."""

    intercept: float
    terms: tuple[Term, ...]
    scale: Scale
    # The factors among them that may leak the outcome, and were not accepted.
    suspects: tuple[str, ...] = ()
    # The SHA-256 of the files whose rows it was fitted on, unless those were marked as development.
    fitted_on: tuple[str, ...] = ()
    # The first and the last date of those rows, if they had dates.
    fitted_days: tuple[str, ...] = ()
    # The outcome's labels in Python, the good one first.
    labels: tuple[bool | int | float | str, bool | int | float | str] = (0, 1)

    def __post_init__(self) -> None:
        if len(set(self.names)) < len(self.terms) or not abs(self.intercept) < _LARGEST:
            raise InputError("It names a factor twice, or its intercept is no usable number.")
        if self.labels[0] == self.labels[1]:
            raise InputError("Its two labels are the same.")

    @property
    def names(self) -> list[str]:
        return [term.name for term in self.terms]

    @property
    def base_points(self) -> float:
        return self.scale.offset + self.scale.factor * self.intercept

    def weight(self, term: Term) -> float:
        """The points for one unit of its evidence."""
        return self.scale.factor * term.coefficient


def check_most_factors(most: object) -> None:
    if most not in range(1, MOST_FACTORS + 1):
        raise InputError(f"A scorecard has from 1 to {MOST_FACTORS} factors, not {quoted(most)}.")


def marked(name: str, suspects: object) -> str:
    """A score's name goes wherever the score does, and so carries the warning."""
    return f"{name}, with a suspected leak" if suspects else name
