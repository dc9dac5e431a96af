"""Codes such as -999 that stand in a column of numbers for something else."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from scorelab.errors import counted, quoted
from scorelab.reading.cells import is_coded, is_text
from scorelab.reading.numbers import number_text
from scorelab.reading.options import Note
from scorelab.stats.inputs import Array

_CODE = re.compile(r"-9|-?9+[789](\.9+)?|-?8{3,}|-?7{3,}")


def take_out(frame: pd.DataFrame, codes: tuple[float, ...]) -> dict[str, pd.Series]:
    """Turn the declared codes into gaps, and return what stood in those rows."""
    taken = {}
    for name in frame.select_dtypes("number") if codes else ():
        is_code = frame[name].isin(codes)
        if is_code.any():
            taken[name] = frame[name][is_code]
            frame[name] = frame[name].mask(is_code)
    for name, column in frame.items() if codes else ():
        if is_text(column):
            column = column.mask(column.isin(map(number_text, codes)))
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
