"""A development file and a validation file as one table with a column that tells them apart."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from scorelab.data.cells import cell_value
from scorelab.data.header import unique_names
from scorelab.data.options import Note, ReadOptions
from scorelab.data.reader import read_bytes
from scorelab.data.scan import Content
from scorelab.data.table import Table, kind_of
from scorelab.errors import InputError, listed, quoted

DEVELOPMENT_LABEL = "development"


def read_development(content: Content, name: str, options: ReadOptions) -> Table:
    """With the sample's options, but on its own best sheet if it lacks the sample's."""
    try:
        return read_bytes(content, name, options)
    except InputError:
        if options.sheet is None:
            raise
        return read_bytes(content, name, replace(options, sheet=None, header_row=None))


def _stacked(first: pd.Series, second: pd.Series) -> pd.Series:
    if kind_of(first) == kind_of(second) != "text":
        return pd.concat([first, second], ignore_index=True)
    texts = [
        c.astype(object).map(cell_value, na_action="ignore").astype("str") for c in (first, second)
    ]
    return pd.concat(texts, ignore_index=True).astype("category")


def with_development(validation: Table, development: Table) -> tuple[Table, str]:
    """The validation file's columns over both files' rows, and the name of the new column."""
    mine, theirs = validation.frame, development.frame
    twin = {name.casefold(): name for name in theirs} | {name: name for name in theirs}
    columns, absent, special = {}, [], dict(validation.special)
    notes = [replace(note, text=f"Development file: {note.text}") for note in development.notes]
    unsettled = dict(validation.unsettled)
    for name in mine:
        other = twin.get(name, twin.get(name.casefold()))
        if other is None or theirs[other].isna().all():
            absent.append(name)
            columns[name] = mine[name].reindex(range(len(mine) + len(theirs)))
            continue
        columns[name] = _stacked(mine[name], theirs[other])
        if other in development.unsettled:
            unsettled.setdefault(name, f"Development file: {development.unsettled[other]}")
        elif kind_of(mine[name]) != kind_of(theirs[other]):
            text = (
                f"{quoted(name)} holds different kinds of value in the two files: read as labels."
            )
            notes.append(Note(text, name, warning=True))
        if other in development.special:
            codes = development.special[other].rename(lambda row: row + len(mine))
            special[name] = pd.concat([special.get(name), codes])
    if absent:
        notes.append(Note(f"The development file has no values for {listed(absent)}."))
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
    )
    return table, split
