"""Excel and OpenDocument workbooks."""

from __future__ import annotations

import io
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd
from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from scorelab.errors import counted
from scorelab.reading import limits
from scorelab.reading.binary.ods import prepared_ods
from scorelab.reading.binary.sheet_facts import Range, SheetFacts
from scorelab.reading.binary.xlsx import prepared_xlsx
from scorelab.reading.cells import cell_value
from scorelab.reading.header import HEAD_ROWS, Header, find_header
from scorelab.reading.notes import Note
from scorelab.reading.numbers import read_numbers
from scorelab.reading.options import ReadOptions
from scorelab.reading.raw import RawTable, check_sheet, sheet_notes


def _texts(rows: list[list[Any]]) -> list[list[str]]:
    return [[str(cell_value(cell)).strip() for cell in row] for row in rows]


def _amount_of_data(sheet: CalamineSheet) -> tuple[bool, float]:
    """Notes and data dictionaries can be long, but hold few numbers and no rows to speak of."""
    if not sheet.height:
        return False, -1
    rows = _texts(sheet.to_python(nrows=HEAD_ROWS))
    cells = [cell for row in rows for cell in row if cell]
    weight = read_numbers(cells).is_number.sum() + len(cells) / 10
    return sheet.width > 1, weight * sheet.height / len(rows)


_PREPARED = {"xlsx": prepared_xlsx, "ods": prepared_ods}


def _fill_merged(rows: list[list[Any]], ranges: Sequence[Range], first_row: int) -> int:
    """A merged cell's value holds for its range. Says how many ranges that was."""
    filled = 0
    for (top, left), (bottom, right) in ranges:
        if (
            not (first_row <= top < len(rows) and left < len(rows[0]))
            or (value := rows[top][left]) == ""
        ):
            continue
        if top == bottom and sum(cell != "" for cell in rows[top]) == 1:  # a footnote or a heading
            continue
        filled += 1
        for row in rows[top : bottom + 1]:
            row[left : right + 1] = [value] * len(row[left : right + 1])
    return filled


def _down_to_its_merges(head: list[list[str]], ranges: Sequence[Range], header: Header) -> Header:
    """Where a name is merged with the row below, that row holds the rest of the names."""
    reaches = any(top < header.skip == bottom for (top, _), (bottom, _) in ranges)
    if not (reaches and header.row and header.skip + 1 < len(head)):
        return header
    names = [name or below for name, below in zip(header.names, head[header.skip], strict=False)]
    return replace(header, names=names, skip=header.skip + 1)


def _with_merged_headings(
    head: list[list[str]], ranges: Sequence[Range], header: Header
) -> list[str]:
    """A merged heading names each column under it that has no name of its own, or the same as another."""
    names = list(header.names)
    is_repeated = len(set(names) - {""}) < sum(map(bool, names))
    for (top, left), (bottom, right) in sorted(ranges, reverse=True):
        if not (top < header.skip and header.row - 3 <= bottom and left < len(head[top])):
            continue
        words, is_title = head[top][left], len(set(head[top]) - {""}) == 1 and left == 0 < right
        for at in range(left, min(right + 1, len(names))) if words and not is_title else ():
            below = head[bottom + 1][at] if bottom + 1 < header.skip else ""
            own = below if names[at] == words else names[at]
            names[at] = (
                f"{words} {own}" if own and (is_repeated or own != names[at]) else own or words
            )
    return names


def _sheet_notes(facts: SheetFacts, merged: int) -> Iterator[Note]:
    if merged:
        yield Note(
            "merged_cells", f"In {counted(merged, 'merged range')}, the value holds for every cell."
        )
    if facts.hidden_rows:
        text = (
            f"The sheet has {counted(facts.hidden_rows, 'hidden or filtered row')}. "
            "All are read; delete those that should not count."
        )
        yield Note("hidden_rows", text)


def read_workbook(kind: str, content: bytes, options: ReadOptions) -> RawTable:
    content, every_facts = _PREPARED[kind](content) if kind in _PREPARED else (content, {})
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    names = [sheet.name for sheet in sheets]
    if options.sheet is None:
        visible = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
        sheet = max(map(book.get_sheet_by_name, visible or names), key=_amount_of_data)
    else:
        check_sheet(options.sheet, names)
        sheet = book.get_sheet_by_name(options.sheet)
    limits.check_shape(sheet.height, sheet.width)
    rows, facts = (
        sheet.to_python(skip_empty_area=False) if sheet.height else [],
        every_facts.get(sheet.name, SheetFacts()),
    )
    head = _texts(rows[: HEAD_ROWS + (options.header_row or 0)])
    header, ranges = find_header(head, options.header_row), sheet.merged_cell_ranges or facts.merged
    header = _down_to_its_merges(head, ranges, header)
    merged = _fill_merged(rows, ranges, header.skip)
    return RawTable(
        pd.DataFrame(rows[header.skip :], columns=range(len(rows[0])), dtype=object),
        _with_merged_headings(head, ranges, header) or [""] * len(rows[0]),
        replace(options, sheet=sheet.name, header_row=header.row),
        [*sheet_notes(sheet.name, names, options), *header.notes, *_sheet_notes(facts, merged)],
        tuple(names),
        uncalculated=facts.uncalculated,
    )
