"""What each column of a table means."""

from __future__ import annotations

from dataclasses import dataclass, fields
from typing import Literal

from scorelab.stats.inputs import Direction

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

    outcome: str | None = None
    kind: OutcomeKind | None = None
    bad: tuple[str, ...] | None = None
    leave_out: tuple[str, ...] = ()
    classes: tuple[tuple[str, ...], ...] = ()
    cuts: tuple[float, float] | None = None
    # A grouped sample gives one of these two beside its defaults.
    obligors: str | None = None
    goods: str | None = None
    scores: tuple[Score, ...] = ()
    count: str | None = None
    weight: str | None = None
    # The column that tells the development sample from the validation sample.
    split: str | None = None
    development: tuple[str, ...] = ()
    # The development rows' bad labels, where those rows code the outcome in their own way.
    development_bad: tuple[str, ...] = ()
    pd: str | None = None
    grade: str | None = None
    date: str | None = None
    segment: str | None = None
    lgd_estimate: str | None = None
    lgd_realised: str | None = None

    @property
    def binary(self) -> bool:
        return self.kind in ("labels", "grouped")


COLUMN_ROLES = tuple(field.name for field in fields(Roles) if field.type == "str | None")


def columns_in_use(roles: Roles) -> set[str]:
    named = {getattr(roles, role) for role in COLUMN_ROLES} - {None}
    return named | {score.column for score in roles.scores}
