"""An OpenDocument spreadsheet without its long empty stretches, and what its parser does not tell."""

from __future__ import annotations

import io
import re
import zipfile
from collections import Counter
from xml.etree import ElementTree

from scorelab.reading.binary.sheet_facts import SheetFacts, packed

_TABLE, _OFFICE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("table", "office")
)
_EMPTY_ROWS = re.compile(
    rb'(<table:table-row\b[^>]*number-rows-repeated=")\d{4,}("[^>]*(?:/>|>(?:\s*<table:table-cell\b(?:(?!office:)[^>])*/>)*\s*</table:table-row>))'
)
_TELLING = b"-spanned=", b"table:visibility=", b"table:formula="


def _facts(sheet: ElementTree.Element) -> SheetFacts:
    hidden, merged, top = 0, [], 0
    uncalculated: Counter[int] = Counter()
    for row in sheet.iter(f"{_TABLE}table-row"):
        rows, left = int(row.get(f"{_TABLE}number-rows-repeated", 1)), 0
        hidden += rows * (
            row.get(f"{_TABLE}visibility", "visible") != "visible" and any(map(len, row))
        )
        for cell in row:
            down, across = (
                int(cell.get(f"{_TABLE}number-{way}-spanned", 1)) for way in ("rows", "columns")
            )
            if down * across > 1:
                merged.append(((top, left), (top + down - 1, left + across - 1)))
            if cell.get(f"{_TABLE}formula") and not (cell.get(f"{_OFFICE}value-type") or len(cell)):
                uncalculated[left] += rows
            left += int(cell.get(f"{_TABLE}number-columns-repeated", 1))
        top += rows
    return SheetFacts(hidden, dict(uncalculated), merged)


def prepared_ods(content: bytes) -> tuple[bytes, dict[str, SheetFacts]]:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        cells, stretches = _EMPTY_ROWS.subn(rb"\g<1>100\g<2>", archive.read("content.xml"))
        if stretches:
            content = packed(
                {name: archive.read(name) for name in archive.namelist()} | {"content.xml": cells}
            )
    if not any(mark in cells for mark in _TELLING):
        return content, {}
    sheets = ElementTree.fromstring(cells).iter(f"{_TABLE}table")
    return content, {sheet.get(f"{_TABLE}name", ""): _facts(sheet) for sheet in sheets}
