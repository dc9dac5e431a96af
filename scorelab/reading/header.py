"""Find the header among a file's first rows, and make its names usable."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass
from string import ascii_lowercase

import numpy as np

from scorelab.errors import InputError, quoted
from scorelab.reading import vocabulary
from scorelab.reading.dates import is_date
from scorelab.reading.gaps import GAPS_AMONG_VALUES
from scorelab.reading.notes import Note
from scorelab.reading.numbers import read_numbers
from scorelab.stats.inputs import Array

Rows = list[list[str]]
HEAD_ROWS = 150
INVISIBLE = "[\u200b\u200e\u200f\u2060\ufeff]"
_HEAD_COLUMNS = 80
_RULER = re.compile(r"[-=_+ ]*")
_SETTING = "If that is wrong, set the header row (--header-row)."


@dataclass(frozen=True)
class Header:
    """`row` counts from 1 and is 0 where there is none; the data follows the first `skip` rows."""

    names: list[str]
    row: int
    skip: int
    notes: list[Note]


def tidy_name(name: str) -> str:
    return " ".join(unicodedata.normalize("NFC", re.sub(INVISIBLE, "", name)).split())


class _Head:
    """The first rows, with each cell marked as filled, a value (number or date) or a word."""

    def __init__(self, rows: Rows) -> None:
        used = sorted({at for row in rows for at, cell in enumerate(row) if cell})[:_HEAD_COLUMNS]
        self.cells = np.array(
            [[row[at] if at < len(row) else "" for at in used] for row in rows], object
        ).reshape(len(rows), len(used))
        flat = self.cells.ravel()
        is_value = read_numbers(flat).is_number.copy()
        is_value[~is_value] = [is_date(cell) for cell in flat[~is_value]]
        is_gap = np.array([cell.casefold() in GAPS_AMONG_VALUES for cell in flat], bool)
        self.value = is_value.reshape(self.cells.shape)
        self.word = (~is_value & ~is_gap).reshape(self.cells.shape)
        self.filled = (self.cells != "").sum(axis=1)
        widest = self.filled.max()
        self.full = (self.filled > widest / 2) & (self.filled >= min(2, widest))
        tabular = self.filled >= min(2, widest)
        values = self.value[tabular].sum(axis=0)
        self.of_values: Array = (values > 0) & (values >= self.word[tabular].sum(axis=0) - 1)

    def recurs(self, row: int) -> bool:
        """Whether a label of this row comes back further down, as data does and names do not."""
        later = self.cells[row + 1 :]
        later = later[(later != self.cells[row]).any(axis=1)]
        return bool(
            ((later == self.cells[row]).any(axis=0) & self.word[row] & ~self.of_values).any()
        )

    def names_values(self, row: int) -> bool:
        return bool(self.full[row] and self.word[row, self.of_values].any())

    def only_names(self, row: int) -> bool:
        """The stricter test that a second header row must pass."""
        return (
            self.names_values(row)
            and not self.value[row, self.of_values].any()
            and self.word[row, self.of_values].mean() >= 0.5
            and not self.recurs(row)
            and not self._is_case_without_values(row)
        )

    def _is_case_without_values(self, row: int) -> bool:
        """Such as "A1, pending, unknown", which has words wherever the others have numbers."""
        own, words = self.cells[row], self.word[row] & self.of_values
        if all(map(vocabulary.NO_VALUE.fullmatch, own[words])):
            return True
        above = set(self.cells[row - 1]) - {""}
        if len(above) < self.filled[row] or any(map(vocabulary.is_usual_name, own[words])):
            return False
        later = self.cells[row + 1 :]
        if len(set(own[words])) == words.sum():  # then it may be a header, which can come back
            later = later[(_lowered(later) != _lowered(own))[:, words].any(axis=1)]
        if (later == own)[:, words].any():
            return True
        return any(
            _pattern(own[at]) != own[at] and _pattern(own[at]) in map(_pattern, later[:, at])
            for at in np.flatnonzero(self.word[row] & ~self.of_values)
        )

    def ends_preamble(self, first: int, row: int) -> bool:
        """Whether the rows above are pairs such as "Date, 2024-12-31", and this one names a table."""
        top, keys, names = self.cells[first], self.cells[first:row, 0], self.cells[row]
        is_usual = vocabulary.is_usual_name
        are_pairs = self.filled[first:row].max() <= 2 and self.word[first:row, 0].all()
        only_here = len(set(keys)) == len(keys) and not set(keys) & set(self.cells[row:, 0])
        are_keys = only_here and not any(map(vocabulary.NO_VALUE.fullmatch, keys))
        are_distinct = len(set(names) - {""}) == self.filled[row]
        repeats_top = (_lowered(names) == _lowered(top)).all()
        top_is_better = all(is_usual(name, whole=True) for name in top) and not any(
            map(is_usual, names)
        )
        if not (are_pairs and are_keys and are_distinct) or repeats_top or top_is_better:
            return False
        return (
            self.value[row + 1 :, 0].mean() > 0.5
            or all(key.endswith(":") for key in keys)
            or all(map(is_usual, filter(None, names)))
        )


def _pattern(cell: str) -> str:
    return re.sub(r"\d", "#", cell)


def _lowered(cells: Array) -> Array:
    return np.strings.lower(cells.astype(np.dtypes.StringDType()))


def _header_rows(head: _Head) -> list[int]:
    full = np.flatnonzero(head.full).tolist()
    if not head.of_values.any():
        return [next(row for row in full if head.filled[row] > 0.8 * head.filled.max())]
    first = next((row for row in full if head.names_values(row)), None)
    if first is None:
        return []
    after_data = sum(head.filled[row] >= head.filled[first] for row in full if row < first) > 1
    if (after_data and head.filled[first - 1]) or (head.recurs(first) and head.value[first].any()):
        return []  # a stray word in a file that has no header
    found = [first]
    for row in range(first + 1, min(first + 12, len(head.filled) - 1)):
        if head.only_names(row) and (head.cells[row] != head.cells[found[-1]]).any():
            if row == found[-1] + 1:
                found.append(row)
            elif (head.filled[found[-1] + 1 : row] > 2).sum() > 1:
                break  # a table has begun, and this row starts another
            elif (
                not head.filled[row - 1]
                or head.filled[row] > head.filled[first:row].max()
                or head.ends_preamble(first, row)
            ):
                found = [row]  # what came before was a block of titles
    return found


def _is_ruler(row: list[str]) -> bool:
    return any(len(cell) > 2 for cell in row) and all(map(_RULER.fullmatch, row))


def _numbers_the_columns(rows: Rows) -> bool:
    """Supervisory templates have a row 1, 2, 3… or 010, 020, 030… below the names."""
    if len(rows) < 2:
        return False
    first, second = ([cell for cell in row if cell] for row in rows)
    counting = range(1, len(first) + 1)
    padded = any(first == [f"{10 * at:0{digits}d}" for at in counting] for digits in (3, 4))
    above_words = first == list(map(str, counting)) and any(
        not read_numbers([cell]).is_number[0] and cell.casefold() not in GAPS_AMONG_VALUES
        for cell in second[:1]
    )
    return len(first) > 2 and (padded or above_words)


def _fitness_as_names(row: list[str]) -> tuple[int, bool]:
    cells = set(row) - {""}
    units = sum(bool(vocabulary.UNIT.fullmatch(cell)) for cell in cells)
    # Supervisory templates letter their columns, above or below the names.
    is_lettered = len(cells) > 2 and sorted(cells) == list(ascii_lowercase[: len(cells)])
    return 0 if is_lettered else len(cells), units <= len(cells) / 2


def find_header(rows: Rows, header_row: int | None) -> Header:
    """`rows` holds the first rows as trimmed text, the empty ones too."""
    if not any(any(row) and not _is_ruler(row) for row in rows):
        raise InputError("The file is empty.")
    if header_row is not None:
        if header_row > len(rows) or (header_row and not any(rows[header_row - 1])):
            raise InputError(f"Row {header_row} is empty, so it cannot be the header.")
        return Header(rows[header_row - 1] if header_row else [], header_row, header_row, [])
    found = _header_rows(_Head([[] if _is_ruler(row) else row for row in rows]))
    if not found:
        note = f"No header was found, so the columns are numbered. {_SETTING}"
        return Header([], 0, 0, [Note("no_header", note, warning=True)])
    width = max(map(len, rows[found[-1] :]))
    # Of two header rows, the one with more different names; then not units; then the lower.
    named = max(found, key=lambda row: (len(rows[row]) <= width, _fitness_as_names(rows[row]), row))
    names = list(rows[named])
    for other in (row for row in reversed(found) if _fitness_as_names(rows[row])[0]):
        names = [
            name or (rows[other][at] if at < len(rows[other]) else "")
            for at, name in enumerate(names)
        ]
    skip = found[-1] + 1
    skip += _numbers_the_columns(rows[skip : skip + 2])
    passed = [row for at, row in enumerate(rows[:skip]) if any(row) and at != named]
    notes = []
    if passed:
        example = quoted(" ".join(filter(None, passed[0])), 40)
        notes.append(
            Note(
                "header",
                f"The column names were taken from row {named + 1}. Read as headings, not data: "
                f"{example}{f' and {len(passed) - 1} more' if passed[1:] else ''}. {_SETTING}",
            )
        )
    if skip < len(rows) and _is_ruler(rows[skip]):
        skip += 1
    return Header(names, named + 1, skip, notes)


def unique_names(names: list[str]) -> tuple[list[str], list[Note]]:
    """Trim the names, number the unnamed columns and tell repeated names apart."""
    tidied = [tidy_name(name) or f"Column {at}" for at, name in enumerate(names, 1)]
    taken, seen = set(tidied), set()
    unique, notes = [], []
    for name in tidied:
        new, copy = name, 1
        while name in seen and new in taken:
            copy += 1
            new = f"{name} ({copy})"
        if new != name:
            text = f"Several columns are named {quoted(name)}; a later one is now {quoted(new)}."
            notes.append(Note("renamed", text, name, warning=True))
        taken.add(new)
        seen.add(name)
        unique.append(new)
    return unique, notes
