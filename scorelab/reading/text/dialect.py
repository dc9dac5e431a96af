"""What a text file's first lines tell about how it is written."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice

import pyarrow as pa

from scorelab.errors import InputError, quoted
from scorelab.reading.gaps import GAPS_AMONG_VALUES
from scorelab.reading.header import Header, Rows
from scorelab.reading.notes import Note, as_text
from scorelab.reading.numbers import read_numbers
from scorelab.reading.options import DELIMITERS, Decimal, ReadOptions
from scorelab.reading.scan import Content, starts_with

_QUOTED_LINE = re.compile(r'"(?=.*[,;\t])(?:[^"]|"")*"')
_FRACTION = re.compile(r"-?0\.\d")
_THOUSANDS = re.compile(r"-?[1-9]\d{0,2}\.\d{3}")
_TENTH_GRADE = re.compile(r"\d+\.10")


def lines_of(content: Content) -> Iterator[str]:
    return io.TextIOWrapper(pa.BufferReader(content), "utf-8", newline="")


def records_of(lines: Iterable[str], delimiter: str) -> Iterator[tuple[int, list[str]]]:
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
        rows = [cells for _, cells in records_of(lines, delimiter) if any(cells)]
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


def detect_delimiter(lines: list[str]) -> str:
    scores = {mark: _plausibility(lines, mark) for mark in DELIMITERS.values()}
    # Spaces also sit inside values, and commas inside numbers.
    scores[" "] -= 1 if max(scores[mark] for mark in "\t;|,") > 1.8 else 0.1
    scores[","] -= 0.5 if max(scores[mark] for mark in "\t;|") > 1.8 else 0
    best = max(scores, key=scores.__getitem__)
    return best if scores[best] > 0 else ","


def plain_columns(
    columns: Rows, delimiter: str, options: ReadOptions
) -> tuple[list[int], Decimal | None]:
    """The columns that a parser may read as numbers by itself, and the usual decimal mark."""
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


def lookalike_grades(names: list[str], columns: Rows) -> Iterator[Note]:
    for name, column in zip(names, columns, strict=False):
        twins = {cell for cell in column if _TENTH_GRADE.fullmatch(cell) and cell[:-1] in column}
        for cell in sorted(twins):
            text = (
                f"In {quoted(name)}, {cell[:-1]} and {cell} are the same number. If they are "
                "different grades, read the column as text (--as-text)."
            )
            yield Note("lookalike_grades", text, name, True, (as_text(name),))


def _is_plain(cell: str) -> bool:
    try:
        float(cell)
    except ValueError:
        return cell.casefold() in GAPS_AMONG_VALUES
    return True


def with_row_names(header: Header, rows: Rows, delimiter: str) -> list[str]:
    """R writes no name above its row names."""
    names = header.names
    if not names or len(rows) < 2 or any(len(row) != len(names) + 1 for row in rows):
        return names
    firsts = [row[0] for row in rows]
    counting = firsts == [str(number) for number in range(1, len(rows) + 1)]
    distinct = delimiter in " \t" and len(set(firsts)) == len(rows)
    return ["Row", *names] if (counting or distinct) and any(row[-1] for row in rows) else names


def without_line_quotes(content: Content) -> Content:
    """Excel quotes each whole line when it saves a CSV that it opened as one column."""
    if not starts_with(content, b'"'):
        return content
    head = list(islice(lines_of(content), 20))
    if not all(_QUOTED_LINE.fullmatch(line.strip()) for line in head if line.strip()):
        return content
    return "\n".join("".join(cells) for _, cells in records_of(lines_of(content), "\x1f")).encode()
