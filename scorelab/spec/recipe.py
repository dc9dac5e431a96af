"""How the rows of a raw extract become the cases of a sample."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal, get_args

from scorelab.choices import PdUnit, Unit
from scorelab.declared import BUILDING, declared

# In a panel, an obligor whose rows have stopped has left. Among changes, a state holds until the next.
HistoryKind = Literal["panel", "changes"]
# The fields of a `Definition` that each say where the defaults are. It can have one of them.
SOURCES = "default_date", "default_month", "status"
REASON_MARK = " # "
_WITH_OUTCOME = "review", "screen"


@dataclass(frozen=True)
class Definition:
    """What a case is, and what makes it bad."""

    default_date: str | None = declared(
        None,
        "column",
        BUILDING,
        "when the case defaulted; blank if it did not",
        commands=_WITH_OUTCOME,
    )
    default_month: str | None = declared(
        None,
        "column",
        BUILDING,
        "the same, as months after --date",
        commands=_WITH_OUTCOME,
    )
    # Whether the dates are in a list of defaults, and `default_date` is a column of that.
    from_list: bool = False
    status: str | None = declared(
        None,
        "column",
        BUILDING,
        "an obligor's state at each date: days past due, a status or a rating",
        commands=_WITH_OUTCOME,
    )
    default_when: tuple[str, ...] = declared(
        (),
        "text",
        BUILDING,
        'a state of default: a label such as D, or a comparison such as ">=90"',
        metavar="RULE",
        repeats=True,
        values="+",
        commands=_WITH_OUTCOME,
    )
    left_when: tuple[str, ...] = declared(
        (),
        "text",
        BUILDING,
        "a state of having left, such as NR",
        metavar="RULE",
        repeats=True,
        values="+",
        commands=_WITH_OUTCOME,
    )
    snapshots: Unit | None = declared(
        None,
        "text",
        BUILDING,
        "form cohorts at the ends of these periods",
        choices=get_args(Unit),
        commands=_WITH_OUTCOME,
    )
    history: HistoryKind | None = declared(
        None,
        "text",
        BUILDING,
        "whether an obligor has a row every period, or one at each change; guessed unless given",
        choices=get_args(HistoryKind),
        commands=_WITH_OUTCOME,
    )

    @property
    def makes_outcome(self) -> bool:
        return bool(self.default_date or self.default_month or self.from_list or self.status)


@dataclass(frozen=True)
class Band:
    """One grade of a master scale. A bound that is None is open."""

    grade: str
    pd: float
    low: float | None = None
    high: float | None = None


@dataclass(frozen=True)
class MasterScale:
    """It says nothing of any obligor, so a review file holds it whole."""

    name: str
    # From the lowest PD to the highest, in `unit`.
    bands: tuple[Band, ...]
    unit: PdUnit = "fraction"

    @property
    def has_bounds(self) -> bool:
        return any(band.low is not None or band.high is not None for band in self.bands)


@dataclass(frozen=True)
class Recipe:
    definition: Definition = field(default_factory=Definition)
    master_scale: MasterScale | None = None
    exclude: tuple[str, ...] = declared(
        (),
        "text",
        BUILDING,
        'leave out rows by COL=VALUE, also with !=, <, <=, > or >=; COL= is a gap; " # " starts a reason',
        metavar="RULE",
        repeats=True,
    )
    drop_duplicates: bool = declared(
        False, "switch", BUILDING, "keep the first row of an ID and a date"
    )
