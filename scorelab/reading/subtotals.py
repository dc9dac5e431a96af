"""Rows of a small table that add up other rows, wherever they stand and whatever they are called."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from scorelab.reading.grades import band_of
from scorelab.reading.table import kind_of
from scorelab.stats.inputs import Array

# Sums of smaller numbers agree by chance.
_SMALLEST_SUM, _LONGEST_BLOCK = 20, 40


def _lies_within(part: str, whole: str) -> bool:
    """As 0.10 to <0.15 does in 0.00 to <0.15, and A1 in A."""
    if (inner := band_of(part)) and (outer := band_of(whole)) and outer[0] < outer[1]:
        return inner != outer and outer[0] <= inner[0] and inner[1] <= outer[1]
    rest = part.removeprefix(whole)
    return (
        bool(whole)
        and part != rest != ""
        and rest[0].isalpha() != whole[-1].isalpha()
        and rest[0] not in "+-"
    )


def _summed(row: Array, block: Array) -> Array:
    """By column."""
    with np.errstate(invalid="ignore", over="ignore"):
        return np.isclose(block.sum(axis=0), row, rtol=1e-7) & (row > block.max(axis=0))


def _is_sum(row: Array, block: Array, counts: Array, *, is_told: bool) -> bool:
    """Without labels that say so, every count must add up, and too many figures for chance."""
    if len(block) < 2 or not (row[summed := _summed(row, block)] >= _SMALLEST_SUM).any():
        return False
    if is_told:
        return True
    agrees = block.sum(axis=0) == row
    return bool(agrees[counts].all() and summed.sum() > 1 and summed.sum() + len(block) > 4)


def _blocks(row: int, rest: Array, labels: Array) -> Iterator[tuple[Array, bool]]:
    """The rows whose labels lie within this one's, then the runs of rows before and after it."""
    runs = rest[rest > row], rest[rest < row][::-1]
    for at, own in enumerate(labels[row]):
        alike = rest[(np.delete(labels[rest], at, 1) == np.delete(labels[row], at)).all(axis=1)]
        inside = {other for other in set(labels[rest, at]) if _lies_within(other, own)}
        yield np.array([other for other in alike if labels[other, at] in inside], int), True
        for run in runs if inside else ():
            yield (
                run[: int(np.argmin([*(labels[other, at] in inside for other in run), False]))],
                True,
            )
    yield from (
        (run[:size], False) for run in runs for size in range(2, min(len(run), _LONGEST_BLOCK) + 1)
    )


def subtotals(typed: pd.DataFrame, found: Array, count_columns: list[str]) -> Array:
    """Beside those `found` already."""
    texts = [name for name, column in typed.items() if kind_of(column) == "text"]
    numbers, found = typed.select_dtypes("number"), found.copy()
    if not texts or not count_columns:
        return found
    labels, values = (
        typed[texts].astype(object).fillna("").to_numpy(str),
        numbers.fillna(0).to_numpy(float),
    )
    counts = numbers.columns.isin(count_columns)
    # From the smallest, so that a sum of sums meets their parts alone.
    for row in np.argsort(values[:, counts].max(axis=1), kind="stable"):
        if not found[row] and values[row, counts].max() >= _SMALLEST_SUM:
            rest = np.flatnonzero(~found & (np.arange(len(found)) != row))
            blocks = _blocks(row, rest, labels)
            found[row] = any(
                _is_sum(values[row], values[rows], counts, is_told=told) for rows, told in blocks
            )
    return found
