"""A development file and a validation file as one table with a column that tells them apart."""

from __future__ import annotations

import re
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from scorelab.data.cells import cell_value
from scorelab.data.header import unique_names
from scorelab.data.options import FILE_OPTIONS, Note, ReadOptions
from scorelab.data.reader import read_bytes
from scorelab.data.scan import Content
from scorelab.data.table import Table, find_column, kind_of
from scorelab.errors import InputError, listed, quoted

DEVELOPMENT_LABEL = "development"
_FLAG = re.compile(rf"\(--(?=(?:{'|'.join(FILE_OPTIONS).replace('_', '-')})\b)")


@dataclass(frozen=True)
class DevelopmentFile:
    """Where the development file differs from the sample."""

    # Of these, the `FILE_OPTIONS` count. Whatever is None is as for the sample.
    reading: ReadOptions = field(default_factory=ReadOptions)
    # For a column of the sample, its name in the development file.
    columns: dict[str, str] = field(default_factory=dict)


def _about_development(message: str) -> str:
    return f"Development file: {_FLAG.sub('(--development-', message)}"


def twins(names: list[str], development: Table, own: DevelopmentFile) -> dict[str, str]:
    """The development file's column for each of the sample's that has one."""
    theirs = list(development.frame)
    twin = {name.casefold(): name for name in theirs} | {name: name for name in theirs}
    found = {name: twin.get(name, twin.get(name.casefold())) for name in names}
    found |= {
        name: find_column(development, own.columns[name]) for name in names if name in own.columns
    }
    return {name: other for name, other in found.items() if other is not None}


def _read(content: Content, name: str, shared: ReadOptions, own: DevelopmentFile) -> Table:
    given = {key: value for key in FILE_OPTIONS if (value := getattr(own.reading, key)) is not None}
    options = replace(shared, text_columns=(), **given)
    try:
        table = read_bytes(content, name, options)
    except InputError:
        if options.sheet is None or own.reading.sheet is not None:
            raise
        # It lacks the sample's sheet, so it is laid out in its own way.
        options = replace(options, sheet=None, header_row=own.reading.header_row)
        table = read_bytes(content, name, options)
    if as_text := tuple(twins(list(shared.text_columns), table, own).values()):
        return read_bytes(content, name, replace(options, text_columns=as_text))
    return table


def _stacked(first: pd.Series, second: pd.Series) -> pd.Series:
    if kind_of(first) == kind_of(second) != "text":
        return pd.concat([first, second], ignore_index=True)
    texts = [
        c.astype(object).map(cell_value, na_action="ignore").astype("str") for c in (first, second)
    ]
    return pd.concat(texts, ignore_index=True).astype("category")


def _notes(validation: Table, development: Table, twin: dict[str, str]) -> list[Note]:
    name_of = {other: name for name, other in twin.items()}
    notes = [
        Note(_about_development(note.text), note.column and name_of[note.column], note.warning)
        for note in development.notes
        if note.column is None or note.column in name_of
    ]
    mine, theirs = ((t.sources[0].sha256, t.detected.sheet) for t in (validation, development))
    if mine == theirs:
        text = "The development file is the sample itself, so nothing will seem to have changed."
        advice = " Set its sheet (--development-sheet)." * (len(development.sheets) > 1)
        notes.append(Note(text + advice, warning=True))
    return notes


def with_development(
    validation: Table, content: Content, name: str, shared: ReadOptions, own: DevelopmentFile
) -> tuple[Table, str]:
    """The validation file's columns over both files' rows, and the name of the new column."""
    try:
        development = _read(content, name, shared, own)
        twin = twins(list(validation.frame), development, own)
    except InputError as error:
        raise InputError(_about_development(str(error))) from error
    return _together(validation, development, twin)


def _together(validation: Table, development: Table, twin: dict[str, str]) -> tuple[Table, str]:
    mine, theirs = validation.frame, development.frame
    columns, absent, special = {}, [], dict(validation.special)
    notes, unsettled = _notes(validation, development, twin), dict(validation.unsettled)
    for name in mine:
        other = twin.get(name)
        if other is None or theirs[other].isna().all():
            absent.append(name)
            columns[name] = mine[name].reindex(range(len(mine) + len(theirs)))
            continue
        columns[name] = _stacked(mine[name], theirs[other])
        if other in development.unsettled:
            unsettled.setdefault(name, _about_development(development.unsettled[other]))
        elif kind_of(mine[name]) != kind_of(theirs[other]):
            text = (
                f"{quoted(name)} holds different kinds of value in the two files: read as labels."
            )
            notes.append(Note(text, name, warning=True))
        if other in development.special:
            codes = development.special[other].rename(lambda row: row + len(mine))
            special[name] = pd.concat([special.get(name), codes])
    if absent:
        spare = [other for other in theirs if other not in twin.values()]
        advice = f" If they are among its {listed(spare)}, match them (--development-column)."
        notes.append(
            Note(f"The development file has no values for {listed(absent)}.{advice * bool(spare)}")
        )
    split = unique_names([*mine, "Sample"])[0][-1]
    part = np.repeat([0, 1], [len(mine), len(theirs)])
    columns[split] = pd.Categorical.from_codes(part, ["validation", DEVELOPMENT_LABEL])
    reasons = validation.dropped | development.dropped
    table = Table(
        pd.DataFrame(columns, copy=False),
        {r: validation.dropped.get(r, 0) + development.dropped.get(r, 0) for r in reasons},
        (*validation.notes, *notes),
        validation.sources + development.sources,
        validation.detected,
        validation.sheets,
        unsettled,
        special,
        development=replace(development, frame=theirs.iloc[:0].copy(), special={}),
    )
    return table, split
