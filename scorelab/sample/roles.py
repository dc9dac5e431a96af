"""What each column of a table means."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from scorelab.choices import Direction
from scorelab.declared import BACKTESTS, EARLIER, SAMPLE, SLICES, declared, options_of

# labels: some labels are bad. amount: a number such as LGD. grouped: a count of defaults.
# classes: low, middle and high, by their labels or by two cuts of an amount.
OutcomeKind = Literal["labels", "amount", "grouped", "classes"]


@dataclass(frozen=True)
class Score:
    """A column that ranks the cases. Grades count as higher the later they stand in `order`."""

    column: str
    higher_is: Direction | None = None
    order: tuple[str, ...] = ()


@dataclass(frozen=True)
class Roles:
    """Whatever is unset among the kind, the labels and the directions is guessed, and said."""

    outcome: str | None = declared(
        None, "column", SAMPLE, "the outcome; in a grouped sample, the number of defaults"
    )
    kind: OutcomeKind | None = None
    bad: tuple[str, ...] | None = declared(
        None, "text", SAMPLE, "a bad label", repeats=True, values="+"
    )
    leave_out: tuple[str, ...] = declared(
        (), "text", SAMPLE, "a label that is neither good nor bad", repeats=True, values="+"
    )
    classes: tuple[tuple[str, ...], ...] = ()
    cuts: tuple[float, float] | None = None
    obligors: str | None = declared(
        None, "column", SAMPLE, "in a grouped sample, the number of obligors", title="Obligors"
    )
    goods: str | None = declared(
        None, "column", SAMPLE, "in a grouped sample, the number of goods", title="Or goods"
    )
    scores: tuple[Score, ...] = ()
    count: str | None = declared(
        None, "column", SAMPLE, "how many cases a row stands for", title="Count"
    )
    weight: str | None = declared(
        None, "column", SAMPLE, "exposure or sampling weights", title="Weight"
    )
    split: str | None = declared(
        None,
        "column",
        EARLIER,
        "the column that marks it",
        title="Column that marks the development sample",
    )
    development: tuple[str, ...] = declared(
        (), "text", EARLIER, "its label in --split", name="development_label", repeats=True
    )
    development_bad: tuple[str, ...] = declared(
        (), "text", EARLIER, "a bad label, if its own differ", repeats=True, values="+"
    )
    pd: str | None = declared(
        None, "column", BACKTESTS, "the probability of default, for calibration", title="PD"
    )
    grade: str | None = declared(
        None,
        "column",
        BACKTESTS,
        "the rating grade; default: the distinct PDs if 30 or fewer, else ten bins",
        title="Grade",
    )
    date: str | None = declared(None, "column", SLICES, "when the case was scored", title="Date")
    segment: str | None = declared(
        None, "column", SLICES, "the part of the book that a case belongs to", title="Segment"
    )
    lgd_estimate: str | None = declared(
        None, "column", BACKTESTS, "the estimated LGD, as a fraction", title="Estimated LGD"
    )
    lgd_realised: str | None = declared(
        None, "column", BACKTESTS, "the realised LGD, as a fraction", title="Realised LGD"
    )

    @property
    def binary(self) -> bool:
        return self.kind in ("labels", "grouped")


COLUMN_ROLES = {option.path: option for option in options_of(Roles) if option.takes == "column"}


def columns_in_use(roles: Roles) -> set[str]:
    named = {getattr(roles, role) for role in COLUMN_ROLES} - {None}
    return named | {score.column for score in roles.scores}
