"""Codes such as -999 that stand in a column of numbers for something else."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from scorelab.errors import counted, quoted
from scorelab.reading.cells import is_coded, is_text
from scorelab.reading.columns import TypedColumns
from scorelab.reading.numbers import number_text
from scorelab.reading.options import Note
from scorelab.stats.inputs import Array

_CODE = re.compile(r"-9|-?9+[789](\.9+)?|-?8{3,}|-?7{3,}")


def take_out(typed: TypedColumns, codes: tuple[float, ...]) -> dict[str, pd.Series]:
    """Turn the declared codes into gaps, and return the numbers that stood in those rows."""
    frame, taken = typed.frame, {}
    for name, column in frame.items() if codes else ():
        if column.dtype.kind in "iuf" and (is_code := column.isin(codes)).any():
            taken[name], frame[name] = column[is_code], column.mask(is_code)
        elif is_text(column) and (is_code := column.isin(map(number_text, codes))).any():
            typed.words[name], column = column[is_code].astype("str"), column.mask(is_code)
            frame[name] = column.cat.remove_unused_categories() if is_coded(column) else column
    return taken


def hints(name: str, values: Array, percentages: bool) -> list[Note]:
    """Point at an extreme value that looks like a code and lies far from the other values."""
    notes = []
    values = np.round(100 * values, 9) if percentages else values
    for extreme in sorted({np.fmin.reduce(values), np.fmax.reduce(values)}):
        if not _CODE.fullmatch(number_text(extreme)):
            continue
        rest = values[np.isfinite(values) & (np.abs(values - extreme) > 2)]
        if not len(rest):
            continue
        low, high = float(rest.min()), float(rest.max())
        rows = int((values == extreme).sum())
        distance = max(low - extreme, extreme - high)
        lone_sign = extreme < 0 <= low
        piled_up = abs(extreme) > 900 and rows > max(
            10, 10 * (rest == low).sum(), 10 * (rest == high).sum()
        )
        if distance > max((high - low) / 2, 3) or lone_sign or piled_up:
            written, advice = number_text(extreme), "it"
            if percentages:
                written, advice = f"{written}%", number_text(float(f"{written}e-2"))
            text = (
                f"{quoted(name)} holds {written} in {counted(rows, 'row')}, apart from its other "
                f"values. If it is a code, declare {advice} as special (--special)."
            )
            notes.append(Note("special_code", text, name, warning=True))
    return notes
