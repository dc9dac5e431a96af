"""Rows of a small table that add up other rows, wherever they stand and whatever they are called."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from scorelab.reading.grades import band_of
from scorelab.reading.table import kind_of
from scorelab.stats.inputs import Array

# Sums of smaller numbers agree by chance.
_SMALLEST_SUM, _LONGEST_BLOCK, _LONGER_LABEL = 20, 40, 3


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


def columns_summed(row: Array, block: Array) -> Array:
    """In which columns the row is the sum of the block, and more than any one row of it."""
    with np.errstate(invalid="ignore", over="ignore"):
        sums = np.isclose(np.nansum(block, axis=0), row, rtol=1e-7)
        return sums & (row > np.fmax.reduce(block, axis=0))


def _is_named_sum(row: Array, block: Array, counts: Array) -> bool:
    """Where the labels say that the block lies within the row, little more is needed."""
    if len(block) < 2:
        return False
    adds_up = (block.sum(axis=0) == row)[counts].all()
    return bool(adds_up or (row[columns_summed(row, block)] >= _SMALLEST_SUM).any())


def _is_sum(row: Array, block: Array, *, stands_out: bool) -> bool:
    """The counts add up. Too many figures must do so for chance, and the others be means or blank."""
    summed = columns_summed(row, block)
    is_mean = (block.min(axis=0) <= row) & (row <= block.max(axis=0))
    return bool(
        (row[summed] >= _SMALLEST_SUM).any()
        and (summed | is_mean | (row == 0)).all()
        and (stands_out or (summed.sum() > 1 and summed.sum() + len(block) > 4))
    )


def _named_blocks(row: int, rest: Array, labels: Array) -> Iterator[Array]:
    """The rows whose labels lie within this one's: all that are otherwise alike, or those next to it."""
    for at, own in enumerate(labels[row]):
        if inside := {other for other in set(labels[rest, at]) if _lies_within(other, own)}:
            is_inside = np.isin(labels[:, at], list(inside))
            is_alike = (np.delete(labels, at, 1) == np.delete(labels[row], at)).all(axis=1)
            yield rest[(is_inside & is_alike)[rest]]
            for run in rest[rest > row], rest[rest < row][::-1]:
                yield run[: int(np.argmin([*is_inside[run], False]))]


def _runs(wanted: Array, counts: Array) -> Iterator[slice]:
    """Those of two rows or more whose counts add up to these."""
    totals = np.vstack([np.zeros_like(wanted), counts.cumsum(axis=0)])
    places = {tuple(total): at for at, total in enumerate(totals)}
    for start, total in enumerate(totals):
        if 1 < (end := places.get(tuple(total + wanted), 0)) - start <= _LONGEST_BLOCK:
            yield slice(start, end)


def _adds_up_others(row: int, rest: Array, labels: Array, values: Array, counts: Array) -> bool:
    own, length = values[row], np.strings.str_len(labels).sum(axis=1)
    if any(_is_named_sum(own, values[rows], counts) for rows in _named_blocks(row, rest, labels)):
        return True
    place = np.searchsorted(rest, row)
    for run in _runs(own[counts], values[rest][:, counts]):
        # As "Investment grade" does among grades, and any word among bands.
        stands_out = bool(
            length[row] > length[rest[run]].max() + _LONGER_LABEL
            or (
                not any(map(band_of, labels[row]))
                and all(any(map(band_of, each)) for each in labels[rest[run]])
            )
        )
        is_near = run.start <= place <= run.stop
        if (is_near or stands_out) and _is_sum(own, values[rest[run]], stands_out=stands_out):
            return True
    return False


def _repeated_book(labels: Array, counts: Array) -> Array:
    """The rows of a label such as "All segments", which hold once more what the other labels do."""
    for column in labels.T:
        totals = pd.DataFrame(counts).groupby(column).sum()
        is_half = (2 * totals == totals.sum()).all(axis=1) & (totals.max(axis=1) >= _SMALLEST_SUM)
        if len(totals) > 2 and is_half.any() and (rows := column == is_half.idxmax()).sum() > 2:
            return rows
    return np.zeros(len(labels), bool)


def subtotals(typed: pd.DataFrame, found: Array, count_columns: list[str]) -> Array:
    """Beside those `found` already."""
    texts = [name for name, column in typed.items() if kind_of(column) == "text"]
    numbers, found = typed.select_dtypes("number"), found.copy()
    if not texts or not count_columns:
        return found
    labels = typed[texts].astype(object).fillna("").to_numpy(str)
    values = numbers.replace([np.inf, -np.inf], np.nan).fillna(0).to_numpy(float)
    counts = numbers.columns.isin(count_columns)
    # From the smallest, so that a sum of sums meets their parts alone.
    for row in np.argsort(values[:, counts].max(axis=1), kind="stable"):
        if not found[row] and values[row, counts].any():
            rest = np.flatnonzero(~found & (np.arange(len(found)) != row))
            found[row] = _adds_up_others(row, rest, labels, values, counts)
    found[~found] = _repeated_book(labels[~found], values[~found][:, counts])
    return found
