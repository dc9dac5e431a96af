"""Columns that add nothing: copies of another, and row numbers."""

from __future__ import annotations

from collections.abc import Container

import numpy as np
import pandas as pd

from scorelab.reading.cells import is_text
from scorelab.reading.table import Table, kind_of

_PROBED_ROWS, _FEWEST_ROWS = 300, 20
_MOST_MONTHS_ON_BOOK = 500


def _same(first: pd.Series, second: pd.Series) -> bool:
    if is_text(first):
        first, second = first.astype("str"), second.astype("str")
    return bool(((first == second) | (first.isna() & second.isna())).all())


def _copies(table: Table) -> list[list[str]]:
    probe = table.frame.iloc[:: max(1, len(table.frame) // _PROBED_ROWS)]
    alike: dict[object, list[list[str]]] = {}
    for name, column in probe.items():
        cells = (
            tuple(column.astype("str").fillna(""))
            if is_text(column)
            else column.to_numpy().astype(float).tobytes()
        )
        groups = alike.setdefault((kind_of(column), cells), [])
        if twins := next(
            (group for group in groups if _same(table.frame[group[0]], table.frame[name])), None
        ):
            twins.append(name)
        else:
            groups.append([name])
    return [group for groups in alike.values() for group in groups if len(group) > 1]


def originals(table: Table, first: Container[str] = ()) -> dict[str, str]:
    """For each copy, the column that it repeats: one of `first`, or else the earliest."""
    if len(table.frame) < _FEWEST_ROWS:  # so few values may agree by chance
        return {}
    groups = [
        sorted(group, key=lambda name: name not in first)
        for group in table.memo.get("copies", lambda: _copies(table))
    ]
    return {copy: group[0] for group in groups for copy in group[1:]}


def numbers_the_rows(column: pd.Series) -> bool:
    if kind_of(column) != "number" or len(column) < _FEWEST_ROWS:
        return False
    head = column.to_numpy()[:5000]
    with np.errstate(invalid="ignore", over="ignore"):  # a ratio may be infinite
        steps = np.count_nonzero(np.diff(head) == 1)
    if steps <= 0.9 * len(head):
        return False
    # Stacked files number their rows anew, but a loan's months on book start over far more often.
    return len(np.unique(head)) >= min(len(head) / 2, _MOST_MONTHS_ON_BOOK)
