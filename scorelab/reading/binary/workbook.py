"""Excel and OpenDocument workbooks."""

from __future__ import annotations

import io
import re
import zipfile
from dataclasses import replace
from typing import Any

import pandas as pd
from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from scorelab.reading import limits
from scorelab.reading.cells import cell_value
from scorelab.reading.header import HEAD_ROWS, find_header
from scorelab.reading.numbers import read_numbers
from scorelab.reading.options import ReadOptions
from scorelab.reading.raw import RawTable, check_sheet, sheet_notes

_DIMENSION = re.compile(rb'<dimension ref="(?:[A-Z]+\d+:)?([A-Z]{1,3})(\d{1,7})"')


def _check_declared_sizes(content: bytes) -> None:
    # The parser allocates a sheet's whole rectangle, so one far-off cell would exhaust memory.
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        for name in archive.namelist():
            with archive.open(name) as member:
                if size := _DIMENSION.search(member.read(2000)):
                    letters = enumerate(reversed(size[1]))
                    columns = sum((letter - 64) * 26**at for at, letter in letters)
                    if int(size[2]) * columns > limits.MOST_CELLS:
                        limits.check_shape(int(size[2]), columns)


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


def read_workbook(kind: str, content: bytes, options: ReadOptions) -> RawTable:
    if kind == "xlsx":
        _check_declared_sizes(content)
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
    rows = sheet.to_python(skip_empty_area=False) if sheet.height else []
    header = find_header(_texts(rows[: HEAD_ROWS + (options.header_row or 0)]), options.header_row)
    return RawTable(
        pd.DataFrame(rows[header.skip :], columns=range(len(rows[0])), dtype=object),
        header.names or [""] * len(rows[0]),
        replace(options, sheet=sheet.name, header_row=header.row),
        sheet_notes(sheet.name, names, options) + header.notes,
        tuple(names),
    )
