"""The files beside a sample: more rows in its layout, a list of defaults and a master scale."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace

import pandas as pd

from scorelab.errors import InputError, listed, quoted, without_flags
from scorelab.reading import limits, vocabulary
from scorelab.reading.joined_columns import column_in, joined_column
from scorelab.reading.notes import Note
from scorelab.reading.options import DevelopmentFile, ReadOptions
from scorelab.reading.sources import Reader
from scorelab.reading.stack import twins
from scorelab.reading.table import Table, kind_of, with_frame

APPENDED, DEFAULTS, SCALE = "Appended file", "List of defaults", "Master scale"
_ANOTHER_UNIT = 30


@contextmanager
def about(role: str) -> Iterator[None]:
    """The reading flags are the sample's, so a message about another file does not name them."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{role}: {without_flags(str(error))}") from error


def _settled_like(sample: Table, read: Reader, options: ReadOptions) -> Table:
    """A short file may not show its order of day and month, or its decimal mark. The sample does."""
    table = read(options)
    if not table.unsettled:
        return table
    known = sample.detected
    return read(replace(options, date_order=known.date_order, decimal=known.decimal))


def _differ_in_unit(*columns: pd.Series) -> bool:
    """As fractions do from per cent."""
    if any(column.dtype.kind != "f" for column in columns):
        return False
    first, second = (column[column.between(0, math.inf, "neither")].median() for column in columns)
    return bool(first / _ANOTHER_UNIT >= second or second / _ANOTHER_UNIT >= first)


def _with_one_more(table: Table, more: Table) -> Table:
    name, twin = quoted(more.name), twins(list(table.frame), more, DevelopmentFile())
    if more.sources[0].sha256 in {each.sha256 for each in (*table.sources, *table.appended)}:
        raise InputError(f"{name} is in the sample already, so its rows would count twice.")
    if table.layout or more.layout:
        raise InputError("A grouped file cannot be joined to another. Group the rows together.")
    if lacking := [column for column in table.frame if column not in twin]:
        raise InputError(
            f"{name} has another layout: it lacks {listed(lacking)}. "
            f"Its columns are {listed(more.frame, 12)}."
        )
    limits.check_shape(len(table.frame) + len(more.frame), len(twin))
    ours = {theirs: mine for mine, theirs in twin.items()}
    notes = [
        replace(note, text=f"In {name}: {note.text}", column=note.column and ours[note.column])
        for note in more.column_notes
        if note.column is None or note.column in ours
    ]
    if spare := [column for column in more.frame if column not in ours]:
        notes.append(
            Note("appended", f"The sample lacks {listed(spare)}, so {name} is read without.")
        )
    columns = {}
    for mine, theirs in twin.items():
        parts = column_in(table, mine), column_in(more, theirs)
        columns[mine] = joined_column(*parts)
        is_filled = [part.values.notna().any() for part in parts]
        if is_filled[0] != is_filled[1]:
            text = f"{quoted(mine)} is blank throughout {name if is_filled[0] else 'the earlier files'}."
            notes.append(Note("appended", text, mine))
        elif (mine in table.percentages) != (theirs in more.percentages):
            text = f"{quoted(mine)} has % signs in some files only, so its units may differ."
            notes.append(Note("appended", text, mine, warning=True))
        elif _differ_in_unit(*(part.values for part in parts)):
            text = f"{quoted(mine)} is of quite another size in {name}, so its units may differ."
            notes.append(Note("appended", text, mine, warning=True))
        elif parts[0].kind != parts[1].kind and columns[mine].kind == "text":
            text = f"{quoted(mine)} holds another kind of value in {name}: read as labels."
            notes.append(Note("mixed_kinds", text, mine, warning=True))
    unsettled = {ours[c]: f"In {name}: {text}" for c, text in more.unsettled.items() if c in ours}
    return with_frame(
        table,
        pd.DataFrame({mine: each.values for mine, each in columns.items()}, copy=False),
        dropped=dict(Counter(table.dropped) + Counter(more.dropped)),
        column_notes=(*table.column_notes, *notes),
        unsettled=unsettled | table.unsettled,
        special={mine: each.special for mine, each in columns.items() if each.special is not None},
        words={mine: each.words for mine, each in columns.items() if each.words is not None},
        appended=table.appended + more.sources,
    )


def with_appended(table: Table, readers: Sequence[Reader], options: ReadOptions) -> Table:
    for read in readers:
        with about(APPENDED):
            table = _with_one_more(table, _settled_like(table, read, options))
    return table


def sheets_of(read: Callable[[ReadOptions], Table], named: vocabulary.Words) -> Iterator[Table]:
    """A workbook's sheets, those with such a name first. Any other file is one table."""
    first = read(ReadOptions())
    names = sorted(first.sheets, key=lambda name: not named.search(vocabulary.as_words(name)))
    for name in names:
        with suppress(InputError):  # such as a cover sheet
            yield first if name == first.detected.sheet else read(ReadOptions(sheet=name))
    if not names:
        yield first


def with_defaults(table: Table, read: Reader) -> Table:
    """Its IDs are read as they were written, so that 00123 is noticed beside 123."""
    own = table.sources[0].sha256, table.detected.sheet
    with about(DEFAULTS):
        others = (
            sheet
            for sheet in sheets_of(read, vocabulary.DEFAULTS)
            if (sheet.sources[0].sha256, sheet.detected.sheet) != own
        )
        if (found := next(others, None)) is None:
            raise InputError("it is the sample itself. Name its column of default dates instead.")
        ids = tuple(
            name
            for name, column in found.frame.items()
            if kind_of(column) == "number"
            and not vocabulary.DATED.search(vocabulary.as_words(name))
        )
        options = ReadOptions(sheet=found.detected.sheet, text_columns=ids)
        return with_frame(table, table.frame, defaults=_settled_like(table, read, options))
