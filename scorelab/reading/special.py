"""Codes such as -999 that stand in a column of numbers for something else."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from scorelab.errors import counted, joined, quoted
from scorelab.reading.cells import is_coded, is_text
from scorelab.reading.columns import TypedColumns, rows_among
from scorelab.reading.header import tidy_name
from scorelab.reading.notes import Note, as_special
from scorelab.reading.numbers import number_text
from scorelab.reading.options import ReadOptions
from scorelab.stats.inputs import Array

_CODE = re.compile(r"-[789]|-?9+[6-9](\.9+)?|-?8{3,}|-?7{3,}")
_RUN, _MOST_IN_A_RUN = 3, 9


def _is_single(values: Array) -> bool:
    """Whether the numbers were stored in single precision, where 999.9 is 999.900024."""
    with np.errstate(over="ignore"):
        return values.dtype.kind == "f" and np.array_equal(
            values, values.astype(np.float32), equal_nan=True
        )


def spellings(code: float) -> list[float]:
    """A code, and what a single-precision column makes of it."""
    with np.errstate(over="ignore"):
        single = float(np.float32(code))
    return [code, single] if code % 1 and math.isfinite(single) and single != code else [code]


def codes_among(values: Array, codes: Sequence[float]) -> Array:
    """Each value's code, or NaN."""
    found = np.full(len(values), np.nan)
    with np.errstate(over="ignore"):
        rounded = {
            float(np.float32(code)): code for code in codes if float(np.float32(code)) != code
        }
    stored = rounded if rounded and _is_single(values) else {}
    for value, code in (stored | {code: code for code in codes}).items():
        found[values == value] = code
    return found


def own_codes(options: ReadOptions, name: str) -> list[float]:
    return [
        code
        for column, code in options.special_in
        if tidy_name(column).casefold() == name.casefold()
    ]


def take_out(typed: TypedColumns, options: ReadOptions) -> dict[str, pd.Series]:
    """Turn the declared codes into gaps, and return the numbers that stood in those rows."""
    frame, taken = typed.frame, {}
    for name, column in frame.items() if options.special or options.special_in else ():
        codes = [*options.special, *own_codes(options, name)]
        if column.dtype.kind in "iuf":
            if len(found := pd.Series(codes_among(column.to_numpy(), codes)).dropna()):
                taken[name], frame[name] = found, column.mask(column.index.isin(found.index))
        elif is_text(column) and (is_code := column.isin(map(number_text, codes))).any():
            typed.words[name], column = column[is_code].astype("str"), column.mask(is_code)
            frame[name] = column.cat.remove_unused_categories() if is_coded(column) else column
    return taken


def _run_at(extreme: float, values: Array) -> list[float]:
    """The codes beside one, as -8 and -7 stand beside -9."""
    negative = pd.unique(values[values < 0]) if extreme < 0 else ()
    if 0 < len(negative) <= _MOST_IN_A_RUN and all(
        value == round(value) for value in negative if np.isfinite(value)
    ):
        near = [value for value in negative if value < -1 or extreme >= -9]
        if max(near) < -5 or len(near) < -min(near):  # not simply every number down to -9
            return sorted(near)
    return sorted(pd.unique(values[np.abs(values - extreme) <= _RUN]))


def _stands_apart(run: list[float], values: Array) -> bool:
    in_run = np.isin(values, run)
    if len(run) > _MOST_IN_A_RUN or not len(rest := values[np.isfinite(values) & ~in_run]):
        return False
    low, high = float(rest.min()), float(rest.max())
    distance = max(low - run[-1], run[0] - high)
    lone_sign = run[0] < 0 <= low
    piled_up = abs(run[0]) > 900 and in_run.sum() > max(
        10, 10 * (rest == low).sum(), 10 * (rest == high).sum()
    )
    return distance > max((high - low) / 2, 3) or lone_sign or bool(piled_up and distance > _RUN)


def _as_written(value: float) -> float:
    with np.errstate(over="ignore"):
        return (
            float(str(np.float32(value)))
            if np.float32(value) == value and abs(value) < 2**24
            else float(value)
        )


def hints(name: str, values: Array, percentages: bool, sizes: Array | None) -> list[Note]:
    """Point at extreme values that look like codes and lie far from the other values."""
    values, codes = np.round(100 * values, 9) if percentages else values, []
    for extreme in sorted({np.fmin.reduce(values), np.fmax.reduce(values)}):
        if _CODE.fullmatch(number_text(_as_written(extreme))) and _stands_apart(
            run := _run_at(extreme, values), values
        ):
            codes += run
    if not codes:
        return []
    written = [number_text(_as_written(code)) for code in codes]
    meant = [float(f"{each}e-2" if percentages else each) for each in written]
    several = len(codes) > 1
    advice = joined(list(map(number_text, meant))) if percentages else "them" if several else "it"
    text = (
        f"{quoted(name)} holds {joined([each + '%' * percentages for each in written])} "
        f"in {counted(rows_among(np.isin(values, codes), sizes), 'row')}, "
        f"apart from its other values. If {'they are codes' if several else 'it is a code'}, "
        f"declare {advice} as special (--special)."
    )
    remedy = as_special("Read as special codes", name, meant)
    return [Note("special_code", text, name, True, (remedy,))]
