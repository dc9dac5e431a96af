"""A table's rows as a file that a spreadsheet can open safely."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import pandas as pd

from scorelab.checks.formats import PROFILE
from scorelab.checks.section import Grid
from scorelab.reading.cells import is_text
from scorelab.reading.header import unique_names
from scorelab.reading.table import Table


def _inert(text: str) -> str:
    """A spreadsheet would run text that starts like a formula."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def _written(table: Table, name: str) -> pd.Series:
    column = table.frame[name]
    if is_text(column) and name in table.words:
        return column.astype("str").where(column.notna(), table.words[name])
    return column.fillna(table.special[name]) if name in table.special else column


def as_written(table: Table) -> pd.DataFrame:
    """With its special codes back in it."""
    return pd.DataFrame({name: _written(table, name) for name in table.frame})


def with_more(frame: pd.DataFrame, columns: Mapping[str, Any]) -> pd.DataFrame:
    """A further column never replaces one of its name."""
    names = unique_names([*frame, *columns])[0]
    every = [*(column for _, column in frame.items()), *map(pd.Series, columns.values())]
    return pd.concat(every, axis=1, keys=names)


def grid_csv(grid: Grid) -> bytes:
    """With its figures as numbers. A profile is a picture, and is left out."""
    shown = grid.without(*(name for name, form in grid.columns.items() if form is PROFILE))
    frame = pd.DataFrame(shown.rows, columns=list(shown.columns))
    texts = {name: "str" for name, form in shown.columns.items() if not form.spec}
    return to_csv(frame.astype(texts))


def _without_zero_decimals(column: pd.Series) -> pd.Series:
    """An ID of 1000 is not 1000.0."""
    known = column.dropna() if column.dtype.kind == "f" else None
    is_whole = known is not None and ((known.abs() < 2**53) & (known == known.round())).all()
    return column.astype("Int64") if is_whole else column


def to_csv(frame: pd.DataFrame) -> bytes:
    columns = [
        column.map(_inert, na_action="ignore")
        if is_text(column)
        else _without_zero_decimals(column)
        for _, column in frame.items()
    ]
    safe = pd.concat(columns, axis=1, keys=list(map(_inert, frame)))
    # The mark makes Excel read it as UTF-8.
    return safe.to_csv(index=False).encode("utf-8-sig")
