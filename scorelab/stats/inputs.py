"""Checks at the public boundary: lists, arrays and Series become plain arrays."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from scorelab.choices import check_choice
from scorelab.errors import InputError, counted, listed, quoted

Array = NDArray[Any]
Missing = Literal["raise", "drop"]
Seed = int | np.random.Generator

# Beyond this a float no longer holds every whole number.
LARGEST_COUNT = 2**53
# From so many rows on, memory matters more than speed.
VERY_MANY_ROWS = 3_000_000


def narrowed(positions: Array) -> Array:
    """Positions that will be kept, in half the memory if they are very many."""
    return positions.astype(np.int32, copy=False) if len(positions) >= VERY_MANY_ROWS else positions


def as_vector(values: ArrayLike, name: str) -> Array:
    if np.ma.isMaskedArray(values):
        values = np.ma.asarray(values).tolist()
    array = np.asarray(values)
    if array.dtype.kind in "US":
        # numpy would turn a NaN among strings into the label "nan".
        array = np.asarray(values, dtype=object)
    if array.ndim != 1:
        raise InputError(f"{name} must be one column of values; its shape is {array.shape}.")
    return array


def _is_gap(value: Any) -> bool:
    try:
        return value is None or bool(value != value)
    except TypeError:  # pandas' NA has no truth value
        return True


def gaps(array: Array) -> Array:
    if array.dtype.kind == "f":
        return np.isnan(array)
    if array.dtype.kind == "O":
        return np.fromiter(map(_is_gap, array), bool, len(array))
    return np.zeros(len(array), bool)


def as_numbers(values: ArrayLike, name: str) -> Array:
    """Numbers with NaN for gaps. Whole numbers stay whole, so that large ones do not tie."""
    if getattr(getattr(values, "dtype", None), "ordered", False):
        codes = np.asarray(getattr(values, "cat", values).codes)  # type: ignore[union-attr]
        return np.where(codes < 0, np.nan, codes)
    array = as_vector(values, name)
    if array.dtype.kind in "iu":
        return array
    if array.dtype.kind in "fb":
        return array.astype(float, copy=False)
    word = next((value for value in array if isinstance(value, str | bytes)), None)
    if word is None and array.dtype.kind == "O":
        try:
            return np.where(gaps(array), np.nan, array).astype(float)
        except (TypeError, ValueError):
            pass
    found = f"the text {quoted(word)}" if word is not None else f"values of type {array.dtype}"
    raise InputError(
        f"{name} must hold numbers, but holds {found}. Pass grades as an ordered categorical."
    )


def complete_rows(columns: dict[str, Array | None], missing: Missing) -> tuple[dict[str, Any], int]:
    """The columns on the rows that have every value, and how many rows that leaves out."""
    check_choice(missing, Missing, "missing")
    given = {name: column for name, column in columns.items() if column is not None}
    lengths = {name: len(column) for name, column in given.items()}
    if len(set(lengths.values())) > 1:
        found = ", ".join(f"{name} has {length:,}" for name, length in lengths.items())
        raise InputError(f"The columns differ in length: {found}.")
    incomplete = np.zeros(next(iter(lengths.values())), bool)
    for name, column in given.items():
        absent = gaps(column)
        if missing == "raise" and absent.any():
            raise InputError(
                f"{name} is missing in {counted(absent.sum(), 'row')} of {len(absent):,}. "
                'Pass missing="drop" to leave such rows out.'
            )
        incomplete |= absent
    if incomplete.all():
        raise InputError(f"No row has a value for each of {listed(given)}.")
    if not incomplete.any():
        return columns, 0
    kept = {name: column[~incomplete] for name, column in given.items()}
    return columns | kept, int(incomplete.sum())


def checked_counts(count: Array, name: str = "count") -> Array:
    wrong = ~np.isfinite(count) | (count < 0) | (count != np.floor(count))
    if wrong.any():
        raise InputError(
            f"{name} must hold whole numbers of 0 or more, but holds {count[wrong][0]:g}. "
            "Fractions belong in a weight."
        )
    if count.sum(dtype=float) > LARGEST_COUNT:
        raise InputError(f"{name} adds up to more than {LARGEST_COUNT:,} cases.")
    return count.astype(np.int64)


def checked_weights(weight: Array, name: str = "weight") -> Array:
    wrong = ~np.isfinite(weight) | (weight < 0)
    if wrong.any():
        raise InputError(
            f"{name} must hold finite numbers of 0 or more, but holds {weight[wrong][0]:g}."
        )
    return weight.astype(float, copy=False)


def is_among(outcome: Array, labels: object) -> Array:
    """Which rows have the label, or one of a list of labels."""
    flags = np.zeros(len(outcome), bool)
    for label in (
        labels if isinstance(labels, Iterable) and not isinstance(labels, str | bytes) else [labels]
    ):
        flags |= outcome == label
    return flags


def bad_flags(outcome: Array, bad: object) -> Array:
    """Which rows are bad. Only a 0/1 or true/false outcome may leave `bad` unsaid."""
    if bad is None:
        flags = outcome == 1
        if not (flags | (outcome == 0)).all():
            raise InputError(
                f"Say which outcome is bad with bad=. The labels are {_labels(outcome)}."
            )
        return flags
    flags = is_among(outcome, bad)
    if not flags.any() and (outcome != outcome[0]).any():
        raise InputError(f"No outcome equals bad={bad!r}. The labels are {_labels(outcome)}.")
    return flags


def _labels(outcome: Array) -> str:
    return listed(dict.fromkeys(outcome.tolist()))
