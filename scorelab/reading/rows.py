"""Rows that are not data: empty rows, repeated headers, totals and footnotes."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from scorelab.errors import quoted
from scorelab.reading import vocabulary
from scorelab.reading.cells import is_coded, is_text
from scorelab.reading.dates import is_date
from scorelab.reading.notes import Note
from scorelab.reading.numbers import number_text, read_numbers
from scorelab.reading.subtotals import columns_summed, subtotals
from scorelab.stats.inputs import Array

_TOTAL_WORDS = (
    r"(?:grand |sub-? ?)?(?:total(?:s|e|es|t)?|totaal|sum|summe|suma|somme|gesamt\w*|insgesamt|razem"
    r"|ogółem|łącznie|celkem|spolu|összesen|toplam|итого|всего|average|mean|all|overall|portfolio)"
)
_TOTAL = re.compile(rf"{_TOTAL_WORDS}(?::| \(.*\))?", re.IGNORECASE)
_MENTIONS_TOTAL = rf"(?:^|\s){_TOTAL_WORDS}(?:$|[\s:])"
_DIGITS = re.compile(r"\d+")
_MOST_TOTAL_ROWS = 500
_FOOT_ROWS, _FEW_GRADES = 12, 40


def _empty(cells: pd.DataFrame) -> Array:
    empty = np.ones(len(cells), bool)
    for at in cells:
        empty &= cells[at].isna().to_numpy()
        if not empty.any():
            break
    return empty


def _repeated_headers(cells: pd.DataFrame, names: list[str]) -> Array:
    named = [(at, name.strip()) for at, name in zip(cells, names, strict=True) if name.strip()]
    repeated = np.full(len(cells), bool(named) and all(is_text(cells[at]) for at, _ in named))
    for at, name in named:
        rows = np.flatnonzero(repeated)
        if not len(rows):
            break
        repeated[rows] = cells[at].iloc[rows].astype("str").str.lower() == name.lower()
    return repeated


def _one_off_words(cells: pd.DataFrame, row: int) -> list[str]:
    """The words of a row that stand nowhere else in their columns."""
    found = [
        cell
        for at in cells
        if isinstance(cell := cells[at].iloc[row], str) and (cells[at] == cell).sum() == 1
    ]
    numbers = read_numbers(found).is_number
    return [cell for cell, is_number in zip(found, numbers, strict=True) if not is_number]


def _form(cell: str) -> str:
    return "a date" if is_date(cell) else _DIGITS.sub("0", cell)


def _goes_on(cells: pd.DataFrame, row: int, first: int) -> bool:
    """A date or an ID in the form of the first row's is data, whatever else the row lacks."""
    return any(
        isinstance(own, str) and _DIGITS.search(own) and _form(own) == _form(str(usual))
        for own, usual in zip(cells.iloc[row], cells.iloc[first], strict=True)
    )


def _foot(cells: pd.DataFrame, skipped: Array) -> dict[int, str]:
    foot = {}
    rows = np.flatnonzero(~skipped)
    for row in rows[: -_FOOT_ROWS - 1 : -1]:
        if row == rows[0]:
            break
        present = [cell for at in cells if not pd.isna(cell := cells[at].iloc[row])]
        if (filled := len(present)) == cells.shape[1] and not any(
            _TOTAL.fullmatch(str(cell)) for cell in present
        ):
            break
        words = _one_off_words(cells, row)
        if any(map(_TOTAL.fullmatch, words)):
            foot[row] = "totals row"
        elif words and filled == len(words) < cells.shape[1] and not _goes_on(cells, row, rows[0]):
            foot[row] = "footnote"
        else:
            break
    return foot


def _described(cells: pd.DataFrame, row: int) -> str:
    filled = cells.iloc[row].dropna().iloc[:6]
    texts = (number_text(cell) if isinstance(cell, float) else str(cell) for cell in filled)
    return quoted(" ".join(texts), 50)


def rows_to_skip(cells: pd.DataFrame, names: list[str]) -> tuple[dict[str, Array], list[Note]]:
    """A mask for each reason, and a note on each row that held something."""
    skip = {"empty row": _empty(cells), "repeated header": _repeated_headers(cells, names)}
    notes = []
    if skip["repeated header"].any():
        text = "The header comes again further down. The rows above and below it were read as one table."
        notes.append(Note("repeated_header", text, warning=True))
    for row, reason in _foot(cells, skip["empty row"] | skip["repeated header"]).items():
        skip.setdefault(reason, np.zeros(len(cells), bool))[row] = True
        notes.append(Note("foot", f"Left out as a {reason}: {_described(cells, row)}."))
    return skip, notes


def _labelled_totals(cells: pd.DataFrame) -> tuple[Array, Array]:
    """The rows with a label that mentions a total, and those whose label says nothing else."""
    mentions, plain = np.zeros((2, len(cells)), bool)
    for at in cells:
        if is_coded(cells[at]) and len(labels := cells[at].cat.categories) <= _MOST_TOTAL_ROWS:
            texts, codes = labels.astype("str"), cells[at].cat.codes
            if (found := texts.str.contains(_MENTIONS_TOTAL, case=False)).any():
                mentions |= np.append(found, False)[codes]
                plain |= np.append(texts.str.lower().isin(["total", "subtotal"]), False)[codes]
    return mentions, plain


def _sums_in(row: Array, block: Array) -> int:
    return int(columns_summed(row, block).sum()) if len(block) > 1 else 0


def _count_columns(numbers: pd.DataFrame) -> list[str]:
    """Those of a table of groups, which has a number of obligors and one of defaults."""
    whole = [name for name, column in numbers.items() if not (column.dropna() % 1).any()]
    totals, defaults = (
        [name for name in whole if any(p.search(vocabulary.as_words(name)) for p in patterns)]
        for patterns in ((vocabulary.OBLIGORS, vocabulary.GOODS), (vocabulary.DEFAULTS,))
    )
    defaults = [name for name in defaults if not vocabulary.RATE.search(vocabulary.as_words(name))]
    is_flag = all(numbers[name].max() <= 1 for name in defaults) and len(numbers) > _FEW_GRADES
    return list({*totals, *defaults}) if totals and defaults and not is_flag else []


def rows_of_sums(cells: pd.DataFrame, typed: pd.DataFrame) -> tuple[Array, list[Note]]:
    """Totals and subtotals, known by their numbers: each adds up the rows next to it."""
    (mentions, plain), found = _labelled_totals(cells), np.zeros(len(cells), bool)
    numbers, last = typed.select_dtypes("number"), len(cells) - 1
    # A large table is copied only if its last row could be a sum.
    possible = (
        len(cells) <= _MOST_TOTAL_ROWS
        or (numbers.iloc[-1] > 2 * numbers.iloc[:_MOST_TOTAL_ROWS].max()).any()
    )
    if numbers.shape[1] and (possible or 0 < mentions.sum() <= _MOST_TOTAL_ROWS):
        values, after_total = numbers.to_numpy(float), 0
        for row in sorted({*np.flatnonzero(mentions)[:_MOST_TOTAL_ROWS], last}):
            has_gap = typed.iloc[row].isna().any()
            blocks = [values[after_total:row], values[:row][~found[:row]]] if row else [values[1:]]
            # Without a label, it takes three rows and two sums, or a gap, to rule out chance.
            needed = 1 if mentions[row] or (has_gap and row > 2) else 2 if row > 2 else np.inf
            if max(_sums_in(values[row], block) for block in blocks) >= needed:
                found[row], after_total = True, row + 1
    if len(cells) <= _MOST_TOTAL_ROWS:
        found = subtotals(typed, found, _count_columns(numbers))
    notes = [
        Note("totals", f"Left out because it adds up other rows: {_described(cells, row)}.")
        for row in np.flatnonzero(found)[:3]
    ]
    if (more := int(found.sum()) - len(notes)) > 0:
        notes.append(Note("totals", f"So were {more} more such rows."))
    if len(doubtful := np.flatnonzero(plain & ~found)):
        text = (
            f"Read as data, but may be a total that counts other rows twice: "
            f"{_described(cells, doubtful[0])}. If so, remove it from the file."
        )
        notes.append(Note("possible_total", text, warning=True))
    return found, notes
