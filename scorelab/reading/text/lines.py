"""The rows of a text file. Those that are out of shape are refused or reported."""

from __future__ import annotations

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from scorelab.errors import InputError, counted
from scorelab.reading import scan
from scorelab.reading.notes import Note
from scorelab.reading.scan import Content
from scorelab.reading.text.dialect import lines_of, records_of
from scorelab.reading.text.parsing import PARSER_ERRORS, parse

_UNCLOSED_QUOTE = "A quotation mark opens on line {line:,} and is not closed there."


def _refuse_long_rows(content: Content, delimiter: str, skip: int, width: int) -> None:
    start, lengths = 1, set()
    for number, (line, cells) in enumerate(records_of(lines_of(content), delimiter)):
        if number >= skip and sum(map(bool, cells)) > 1:
            lengths.add(len(cells))
        # A delimiter at the end of every row is harmless; on some rows only, it shifts values.
        if number >= skip and (any(cells[width:]) or (len(lengths) > 1 and max(lengths) > width)):
            raise InputError(
                f"Line {start:,} has {len(cells)} cells, unlike the header or the rows before it. "
                "A value may hold the delimiter without quotation marks, or the delimiter "
                "(--delimiter) or the header row (--header-row) may need setting."
            )
        start = line + 1


def _check_rows(content: Content, delimiter: str, skip: int, width: int) -> list[Note]:
    """Look line by line for short rows, and for quotation marks that swallow other rows."""
    short, start = [], 1
    for number, (line, cells) in enumerate(records_of(lines_of(content), delimiter)):
        if number >= skip:
            if line > start and any(_swallows_rows(cell, delimiter, width) for cell in cells):
                raise InputError(_UNCLOSED_QUOTE.format(line=start))
            if len(cells) < width and sum(map(bool, cells)) > 1:
                short.append(start)
        start = line + 1
    if not short:
        return []
    found = f"{counted(len(short), 'row')} with too few cells, the first on line {short[0]:,}"
    if delimiter == " ":
        raise InputError(
            f"The file has {found}. With spaces as the delimiter, nothing shows which value is "
            "missing: write NA in the gaps."
        )
    text = f"The file has {found}. The last columns were read as missing there; check that line."
    return [Note("short_rows", text, warning=True)]


def _swallows_rows(cell: str, delimiter: str, width: int) -> bool:
    lines = cell.splitlines()
    whole_rows = sum(line.count(delimiter) == width - 1 for line in lines[1:-1])
    joined_row = len(lines) == 2 and width > 2 and cell.count(delimiter) == width - 1
    return delimiter != " " and (whole_rows > 0 or joined_row)


def _looks_regular(cells: pd.DataFrame, body: memoryview, delimiter: str, quotes: bool) -> bool:
    """A quick proof that no row is short or runs over several lines."""
    texts = [cells[at] for at in cells if cells[at].dtype.kind not in "iuf"] if quotes else []
    has_more_lines = texts and scan.count(body[:-1], b"\n") >= len(cells)
    if has_more_lines and any(text.str.contains("\n", regex=False).any() for text in texts):
        return False
    last = cells.iloc[:, -1]
    if not (last.isna() | last.eq("")).any():
        return True
    quoted_marks = sum(
        pc.sum(pc.count_substring(pa.array(text), delimiter), min_count=0).as_py() for text in texts
    )
    expected = len(cells) * (cells.shape[1] - 1) + quoted_marks
    return delimiter != " " and scan.count(body, delimiter.encode()) == expected


def read_rows(
    content: Content,
    start: int,
    delimiter: str,
    skip: int,
    names: list[str],
    width: int,
    plain: list[int],
) -> tuple[pd.DataFrame, list[Note]]:
    """The rows from the byte `start` on, which follow `skip` records. `width` is the widest seen."""
    body = memoryview(content)[start:]
    quotes = scan.find(body, b'"') >= 0
    try:
        cells = parse(body, delimiter, width, plain, quotes)
    except PARSER_ERRORS as error:
        _refuse_long_rows(content, delimiter, skip, len(names))
        _check_rows(content, delimiter, skip, width)
        raise InputError(
            "The rows cannot be told apart: look for an unclosed quotation mark, "
            "or set the delimiter (--delimiter)."
        ) from error
    if width > len(names):
        _refuse_long_rows(content, delimiter, skip, len(names))
    if _looks_regular(cells, body, delimiter, quotes):
        return cells.iloc[:, : len(names)], []
    last_named = max((at for at, name in enumerate(names, 1) if name), default=width)
    return cells.iloc[:, : len(names)], _check_rows(content, delimiter, skip, last_named)
