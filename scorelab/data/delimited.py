"""Delimited text: find its dialect in the first lines, then let pandas read the rest."""

from __future__ import annotations

import csv
import io
import re
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice
from typing import Any

import pandas as pd

from scorelab.data import limits
from scorelab.data.decoding import to_utf8
from scorelab.data.gaps import GAPS_AMONG_VALUES
from scorelab.data.header import HEAD_ROWS, Header, Rows, find_header
from scorelab.data.numbers import read_numbers
from scorelab.data.options import DELIMITERS, Decimal, Note, RawTable, ReadOptions
from scorelab.errors import InputError, counted, quoted

_DECLARATION = re.compile(rb'"?sep=(.)"?[,;\t]*\r?\n', re.IGNORECASE)
_MARKUP = re.compile(rb"\s*(<\?xml|<!doctype|<html|<table|[\[{]\s*[\[{\"])", re.IGNORECASE)
_GAP_SPELLINGS = ["", ".", "NA", "N/A", "n/a", "NULL", "null", "NaN", "nan", "#N/A", "#DIV/0!"]
_QUOTED_LINE = re.compile(r'"(?=.*[,;\t])(?:[^"]|"")*"')
_FRACTION = re.compile(r"-?0\.\d")
_THOUSANDS = re.compile(r"-?[1-9]\d{0,2}\.\d{3}")
_TENTH_GRADE = re.compile(r"\d+\.10")
_UNCLOSED_QUOTE = "A quotation mark opens on line {line:,} and is not closed there."


def _lines(content: bytes) -> Iterator[str]:
    return io.TextIOWrapper(io.BytesIO(content), "utf-8", newline="")


def _records(lines: Iterable[str], delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Each record's trimmed cells, with the number of the line on which it ends."""
    if delimiter == " ":
        lines = (line.replace("\t", " ").strip() for line in lines)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    line = 0
    try:
        for cells in reader:
            line = reader.line_num
            yield line, [cell.strip() for cell in cells]
    except csv.Error as error:
        raise InputError(
            f"Line {line + 1:,} has an endless cell: look for an unclosed quotation mark."
        ) from error


def _plausibility(lines: list[str], delimiter: str) -> float:
    """A delimiter is right when it cuts the lines into equal numbers of whole values."""
    try:
        rows = [cells for _, cells in _records(lines, delimiter) if any(cells)]
    except InputError:
        return 0
    widths = Counter(len(cells) for cells in rows if len(cells) > 1)
    if not widths:
        return 0
    width, agreeing = widths.most_common(1)[0]
    if agreeing < len(rows) / 4:
        return 0
    cells = [cell for row in rows if len(row) == width for cell in row[:50]]
    return 2 * agreeing / len(rows) + float(read_numbers(cells).is_number.mean())


def _detect_delimiter(lines: list[str]) -> str:
    scores = {mark: _plausibility(lines, mark) for mark in DELIMITERS.values()}
    # Spaces also sit inside values, and commas inside numbers.
    scores[" "] -= 1 if max(scores[mark] for mark in "\t;|,") > 1.8 else 0.1
    scores[","] -= 0.5 if max(scores[mark] for mark in "\t;|") > 1.8 else 0
    best = max(scores, key=scores.__getitem__)
    return best if scores[best] > 0 else ","


def _plain_columns(
    columns: Rows, delimiter: str, options: ReadOptions
) -> tuple[list[int], Decimal | None]:
    """The columns that pandas may read by itself, which is far quicker, and the usual decimal mark."""
    cells = [cell for column in columns for cell in column]
    evidence = read_numbers(cells).evidence
    # Beside semicolons, a grade 1.1 or a month 01.2015 is too little to call 1.200 a fraction.
    points = evidence == {"."} and (delimiter != ";" or any(map(_FRACTION.match, cells)))
    usual: Decimal | None = "." if points or delimiter == "," else None
    if options.text_columns or (options.decimal or (usual if "," not in evidence else ",")) != ".":
        return [], "." if delimiter == "," else None
    plain = [at for at, column in enumerate(columns) if all(map(_is_plain, column))]
    if delimiter != "," and not options.decimal:
        plain = [at for at in plain if not _needs_a_note(columns[at])]
    return plain, usual


def _needs_a_note(column: list[str]) -> bool:
    return any(map(_THOUSANDS.fullmatch, column)) and not read_numbers(column).evidence


def _lookalike_grades(names: list[str], columns: Rows) -> Iterator[Note]:
    for name, column in zip(names, columns, strict=False):
        for cell in {
            cell for cell in column if _TENTH_GRADE.fullmatch(cell) and cell[:-1] in column
        }:
            text = (
                f"In {quoted(name)}, {cell[:-1]} and {cell} are the same number. If they are "
                "different grades, read the column as text (--as-text)."
            )
            yield Note(text, name, warning=True)


def _is_plain(cell: str) -> bool:
    try:
        float(cell)
    except ValueError:
        return cell.casefold() in GAPS_AMONG_VALUES
    return True


def _parse(body: bytes, delimiter: str, width: int, plain: list[int]) -> pd.DataFrame:
    def read(**more: Any) -> pd.DataFrame:
        return pd.read_csv(
            io.BytesIO(body),
            sep=r"\s+" if delimiter == " " else delimiter,
            header=None,
            names=range(width),
            index_col=False,
            keep_default_na=False,
            skipinitialspace=True,
            **more,
        )

    as_text = dict.fromkeys(set(range(width)) - set(plain), "str")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", pd.errors.DtypeWarning)
        cells = read(dtype=as_text, na_values=dict.fromkeys(plain, _GAP_SPELLINGS))
    # A word further down leaves a column half read: take it again as it is written.
    if mixed := [at for at in plain if cells[at].dtype.kind not in "iuf"]:
        cells[mixed] = read(dtype="str", na_filter=False)[mixed]
    return cells


def _refuse_long_rows(content: bytes, delimiter: str, skip: int, width: int) -> None:
    start, lengths = 1, set()
    for number, (line, cells) in enumerate(_records(_lines(content), delimiter)):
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


def _check_rows(content: bytes, delimiter: str, skip: int, width: int) -> list[Note]:
    """Look line by line for short rows, and for quotation marks that swallow other rows."""
    short, start = [], 1
    for number, (line, cells) in enumerate(_records(_lines(content), delimiter)):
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
    return [Note(text, warning=True)]


def _swallows_rows(cell: str, delimiter: str, width: int) -> bool:
    lines = cell.splitlines()
    whole_rows = sum(line.count(delimiter) == width - 1 for line in lines[1:-1])
    joined_row = len(lines) == 2 and width > 2 and cell.count(delimiter) == width - 1
    return delimiter != " " and (whole_rows > 0 or joined_row)


def _looks_regular(cells: pd.DataFrame, body: bytes, delimiter: str, line_count: int) -> bool:
    """A quick proof that no row is short or runs over several lines."""
    texts = [cells[at] for at in cells if cells[at].dtype.kind not in "iuf"] if b'"' in body else []
    if line_count > len(cells) and any(text.str.contains("\n|\r").any() for text in texts):
        return False
    last = cells.iloc[:, -1]
    if not (last.isna() | last.eq("")).any():
        return True
    quoted_marks = sum(text.str.count(re.escape(delimiter)).sum() for text in texts)
    expected = len(cells) * (cells.shape[1] - 1) + quoted_marks
    return delimiter != " " and body.count(delimiter.encode()) == expected


def _with_row_names(header: Header, rows: Rows, delimiter: str) -> list[str]:
    """R writes no name above its row names."""
    names = header.names
    if not names or len(rows) < 2 or any(len(row) != len(names) + 1 for row in rows):
        return names
    firsts = [row[0] for row in rows]
    counting = firsts == [str(number) for number in range(1, len(rows) + 1)]
    distinct = delimiter in " \t" and len(set(firsts)) == len(rows)
    return ["Row", *names] if (counting or distinct) and any(row[-1] for row in rows) else names


def _without_line_quotes(content: bytes) -> bytes:
    """Excel quotes each whole line when it saves a CSV that it opened as one column."""
    if not content.startswith(b'"'):
        return content
    head = list(islice(_lines(content), 20))
    if not all(_QUOTED_LINE.fullmatch(line.strip()) for line in head if line.strip()):
        return content
    return "\n".join("".join(cells) for _, cells in _records(_lines(content), "\x1f")).encode()


def read_delimited(content: bytes, options: ReadOptions) -> RawTable:
    content, encoding, notes = to_utf8(content, options.encoding)
    if _MARKUP.match(content):
        raise InputError("The file is HTML, XML or JSON, not a table. Save it as CSV or xlsx.")
    if b"\r" in content and content.count(b"\r") != content.count(b"\r\n"):
        # pandas loses its place in lines that end in a lone carriage return.
        content = re.sub(rb"\r+\n|\r", b"\n", content)
    line_count = content.count(b"\n")
    limits.check_shape(line_count - 1, 1)
    delimiter = options.delimiter and DELIMITERS.get(options.delimiter, options.delimiter)
    if declared := _DECLARATION.match(content):
        delimiter = delimiter or declared[1].decode()
        content = b"\n" + content[declared.end() :]  # the lines keep their numbers
    content = _without_line_quotes(content)
    head_size = HEAD_ROWS + (options.header_row or 0)
    delimiter = delimiter or _detect_delimiter(list(islice(_lines(content), head_size)))
    head = list(islice(_records(_lines(content), delimiter), head_size))
    limits.check_shape(line_count - 1, max((len(cells) for _, cells in head), default=0))
    header = find_header([cells for _, cells in head], options.header_row)
    rows = [cells for _, cells in head[header.skip :] if cells]
    names = _with_row_names(header, rows, delimiter)
    width = max([len(names), *map(len, rows)])
    skipped = islice(_lines(content), head[header.skip - 1][0] if header.skip else 0)
    body = content[sum(len(line.encode()) for line in skipped) :]
    if not rows:
        raise InputError("The file has no rows below its header.")
    columns = [[row[at] for row in rows if at < len(row)] for at in range(width)]
    plain, usual_decimal = _plain_columns(columns, delimiter, options)
    notes += [
        note
        for note in _lookalike_grades(names, columns)
        if note.column not in options.text_columns
    ]
    try:
        cells = _parse(body, delimiter, width, plain)
    except (pd.errors.ParserError, pd.errors.EmptyDataError, OverflowError) as error:
        _refuse_long_rows(content, delimiter, header.skip, len(names) or width)
        _check_rows(content, delimiter, header.skip, width)
        raise InputError(
            "The rows cannot be told apart: look for an unclosed quotation mark, "
            "or set the delimiter (--delimiter)."
        ) from error
    if names and width > len(names):
        _refuse_long_rows(content, delimiter, header.skip, len(names))
    names = names or [""] * width
    if not _looks_regular(cells, body, delimiter, line_count - header.skip + 1):
        last_named = max((at for at, name in enumerate(names, 1) if name), default=width)
        notes += _check_rows(content, delimiter, header.skip, last_named)
    name_of = {mark: name for name, mark in DELIMITERS.items()}
    detected = replace(
        options,
        encoding=encoding,
        delimiter=name_of.get(delimiter, delimiter),
        header_row=header.row,
    )
    return RawTable(
        cells.iloc[:, : len(names)],
        names,
        detected,
        notes + header.notes,
        usual_decimal=usual_decimal,
    )
