"""A file's contents with typed columns, and the account of how they were read."""

from __future__ import annotations

import difflib
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from scorelab.cores import shared_out
from scorelab.errors import InputError, counted, listed, mendable, quoted
from scorelab.reading.built import Built
from scorelab.reading.cells import is_text
from scorelab.reading.grouped import EngineGroups, Layout
from scorelab.reading.header import tidy_name
from scorelab.reading.memo import Memo
from scorelab.reading.notes import Note, merged_notes
from scorelab.reading.options import ReadOptions
from scorelab.stats.inputs import Array

Kind = Literal["number", "date", "text"]
_MOST_RESULTS, _MOST_SAMPLES = 48, 4


@dataclass(frozen=True)
class Source:
    name: str
    sha256: str  # empty for a table that no review is made of
    format: str


@dataclass(frozen=True, eq=False)
class Table:
    """What `read_table` returns.

    Attributes
    ----------
    frame
        Numbers, dates and labels, with gaps and special codes as missing values. Labels are
        categoricals, or strings in a long column where hardly any repeats.
    dropped
        The rows that were not data, by reason.
    notes
        What the reader did or doubted; each has a ``text``.
    """

    frame: pd.DataFrame
    dropped: dict[str, int]
    # One column's each. `notes` has the like ones merged.
    column_notes: tuple[Note, ...]
    sources: tuple[Source, ...]
    detected: ReadOptions = field(default_factory=ReadOptions)
    sheets: tuple[str, ...] = ()
    unsettled: dict[str, str] = field(default_factory=dict)
    special: dict[str, pd.Series] = field(default_factory=dict, repr=False)
    # By row, the stray words among numbers and the special codes among labels, which are gaps now.
    words: dict[str, pd.Series] = field(default_factory=dict, repr=False)
    # The columns whose cells had a % sign, and are fractions already.
    percentages: frozenset[str] = frozenset()
    # The order that a column of categories was stored with.
    orders: dict[str, tuple[str, ...]] = field(default_factory=dict, repr=False)
    # What the codes of a column of an SPSS or Stata file stand for.
    meanings: dict[str, dict[float, str]] = field(default_factory=dict, repr=False)
    # How the development file was read, if its rows are among these. It keeps no rows itself.
    development: Table | None = field(default=None, repr=False)
    # The development file's columns that the sample lacks, where its outcome may be among them.
    development_spare: Table | None = field(default=None, repr=False)
    # The further files whose rows are among these, and a list of defaults that waits to be matched.
    appended: tuple[Source, ...] = ()
    # For a saved scorecard's column, if these files fitted it: the first and last date of those rows.
    fitted_days: dict[str, tuple[str, ...]] = field(default_factory=dict, repr=False)
    defaults: Table | None = field(default=None, repr=False)
    built: Built | None = field(default=None, repr=False)
    # Set where the rows are groups: by `scorelab group`, or with `groups` too by an engine.
    layout: Layout | None = field(default=None, repr=False)
    groups: EngineGroups | None = field(default=None, repr=False)
    memo: Memo = field(default_factory=lambda: Memo(_MOST_RESULTS), repr=False)
    samples: Memo = field(default_factory=lambda: Memo(_MOST_SAMPLES), repr=False)

    @property
    def notes(self) -> tuple[Note, ...]:
        return tuple(merged_notes(self.column_notes))

    @property
    def further_sources(self) -> tuple[Source, ...]:
        return self.appended + (self.defaults.sources if self.defaults else ())

    @property
    def name(self) -> str:
        names = " and ".join(dict.fromkeys(source.name for source in self.sources))
        more = len(self.further_sources)
        return f"{names}, with {counted(more, 'more file')}" if more else names


def find_column(table: Table, name: str) -> str:
    """The column that a typed name means, allowing for case and padding."""
    if name in table.frame:
        return name
    names = list(table.frame.columns)
    alike = [other for other in names if other.casefold() == tidy_name(name).casefold()]
    if len(alike) == 1:
        return alike[0]
    close = difflib.get_close_matches(name, names, n=1)
    hint = f" Did you mean {quoted(close[0])}?" if close else ""
    raise InputError(
        f"No column is named {quoted(name)}.{hint} The columns are {listed(names, 12)}. "
        "If those are not the names, set the header row (--header-row)."
    )


def column_of(table: Table, name: str) -> pd.Series:
    """A column that is fit to use."""
    name = find_column(table, name)
    if name in table.unsettled:
        notes = (
            note
            for note in table.column_notes
            if note.column == name and note.kind in ("ambiguous", "uncalculated")
        )
        raise mendable(
            table.unsettled[name], *(remedy for note in notes for remedy in note.remedies)
        )
    return table.frame[name]


def kind_of(column: pd.Series) -> Kind:
    return "text" if is_text(column) else "date" if column.dtype.kind == "M" else "number"


def with_frame(table: Table, frame: pd.DataFrame, **changes: Any) -> Table:
    """A copy with another frame, and so with caches of its own."""
    return replace(
        table, frame=frame, memo=Memo(_MOST_RESULTS), samples=Memo(_MOST_SAMPLES), **changes
    )


def with_columns(table: Table, columns: dict[str, Array]) -> Table:
    """A copy with computed columns."""
    if taken := columns.keys() & set(table.frame):
        raise InputError(
            f"The file's column {listed(taken)} has a name that scorelab needs. Rename it."
        )
    return with_frame(table, table.frame.assign(**columns))


def with_rows(table: Table, rows: Array) -> Table:
    """A copy with these rows, which may repeat."""

    def at_rows(cells: pd.Series) -> pd.Series:
        place = np.full(len(table.frame), -1)
        place[cells.index] = np.arange(len(cells))
        found = np.flatnonzero((place := place[rows]) >= 0)
        return cells.iloc[place[found]].set_axis(found)

    def of_columns(by_name: dict[str, pd.Series]) -> dict[str, pd.Series]:
        return {name: at_rows(cells) for name, cells in by_name.items()}

    arrays = [column.array for _, column in table.frame.items()]
    taken = shared_out(lambda array: array.take(rows), arrays, len(rows))
    return with_frame(
        table,
        pd.DataFrame(dict(zip(table.frame, taken, strict=True)), copy=False),
        special=of_columns(table.special),
        words=of_columns(table.words),
        groups=table.groups and table.groups.take(rows),
    )
