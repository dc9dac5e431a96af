"""Rows that are not data: empty rows, repeated headers, totals and footnotes."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from scorelab.data.cells import is_text
from scorelab.data.numbers import read_numbers
from scorelab.data.options import Note
from scorelab.errors import quoted
from scorelab.stats.inputs import Array

_TOTAL = re.compile(
    r"(grand |sub-? ?)?(totals?|totale|totaal|sum|summe|suma|somme|gesamt\w*|insgesamt|razem|ogółem"
    r"|celkem|spolu|összesen|итого|всего|average|mean|all|overall|portfolio)"
    r"(:| \(.*\)| (portfolio|sample|book|grades|all|général|general))?(?P<more>\b.{1,30})?",
    re.IGNORECASE,
)
_FOOT_ROWS = 12


def _empty(cells: pd.DataFrame) -> Array:
    empty = np.ones(len(cells), bool)
    for at in cells:
        empty &= cells[at].isna().to_numpy()
        if not empty.any():
            break
    return empty


def _repeated_headers(cells: pd.DataFrame, names: list[str]) -> Array:
    named = [(at, name.strip()) for at, name in zip(cells, names, strict=True) if name.strip()]
    repeated = np.full(len(cells), bool(named))
    for at, name in named:
        if not is_text(cells[at]) or not repeated.any():
            return np.zeros(len(cells), bool)
        repeated &= (cells[at] == name).to_numpy()
    return repeated


def _one_off_words(cells: pd.DataFrame, row: int) -> list[str]:
    """The words of a row that stand nowhere else in their columns."""
    found = []
    for at in cells:
        if is_text(cells[at]) and isinstance(cell := cells[at].iloc[row], str):
            codes = cells[at].cat.codes.to_numpy()
            if (codes == codes[row]).sum() == 1:
                found.append(cell)
    numbers = read_numbers(found).is_number
    return [cell for cell, is_number in zip(found, numbers, strict=True) if not is_number]


def _foot(cells: pd.DataFrame, skipped: Array) -> dict[int, str]:
    foot = {}
    rows = np.flatnonzero(~skipped)
    for row in rows[: -_FOOT_ROWS - 1 : -1]:
        if row == rows[0]:
            break
        words, filled = _one_off_words(cells, row), int(cells.iloc[row].notna().sum())
        totals = filter(None, map(_TOTAL.fullmatch, words))
        # A complete row for "Total Energy Ltd" is an obligor.
        if any(not total["more"] or filled < cells.shape[1] for total in totals):
            foot[row] = "totals row"
        elif words and (filled == 1 < cells.shape[1] or filled == len(words) < cells.shape[1]):
            foot[row] = "footnote"
        else:
            break
    return foot


def _described(cells: pd.DataFrame, row: int) -> str:
    return quoted(" ".join(str(cell) for cell in cells.iloc[row].dropna().iloc[:6]), 50)


def rows_to_skip(cells: pd.DataFrame, names: list[str]) -> tuple[dict[str, Array], list[Note]]:
    """A mask for each reason, and a note on each row that held something."""
    skip = {"empty row": _empty(cells), "repeated header": _repeated_headers(cells, names)}
    notes = []
    for row, reason in _foot(cells, skip["empty row"] | skip["repeated header"]).items():
        skip.setdefault(reason, np.zeros(len(cells), bool))[row] = True
        notes.append(Note(f"Left out as a {reason}: {_described(cells, row)}."))
    return skip, notes


def ends_in_sums(frame: pd.DataFrame) -> bool:
    """Whether the last row is an unlabelled total: it has gaps, and sums the rows above."""
    if len(frame) < 4 or not frame.iloc[-1].isna().any():
        return False
    numbers = frame.select_dtypes("number")
    if frame.drop(columns=numbers.columns).iloc[-1].notna().any():
        return False
    last, above = numbers.iloc[-1].dropna(), numbers.iloc[:-1]
    with np.errstate(invalid="ignore", over="ignore"):
        sums = [
            np.isclose(above[name].sum(), value) and value > above[name].max()
            for name, value in last.items()
        ]
    return sum(sums) > 0 and sum(sums) >= len(sums) / 2
