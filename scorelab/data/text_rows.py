"""Parse the rows of a text file, and refuse or report those that are out of shape."""

from __future__ import annotations

import io
import re
import warnings
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.csv

from scorelab.data.dialect import lines_of, records_of
from scorelab.data.options import Note
from scorelab.errors import InputError, counted

_GAP_SPELLINGS = ["", ".", "NA", "N/A", "n/a", "NULL", "null", "NaN", "nan", "#N/A", "#DIV/0!"]
# Arrow keeps freed memory for its next read. After a larger file than this, that is too much.
_KEPT_BY_ARROW = 256 * 2**20
_LABELS = pa.dictionary(pa.int32(), pa.string())
_UNCLOSED_QUOTE = "A quotation mark opens on line {line:,} and is not closed there."


def _parse_strictly(
    body: memoryview, delimiter: str, width: int, plain: list[int], quotes: bool
) -> pd.DataFrame | None:
    """Arrow reads on every core, but only a regular file. Anything else gives None."""
    names = list(map(str, range(width)))
    as_text = {names[at]: _LABELS for at in set(range(width)) - set(plain)}
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(body),
            pyarrow.csv.ReadOptions(column_names=names, block_size=4 * 2**20),
            pyarrow.csv.ParseOptions(delimiter=delimiter, newlines_in_values=quotes),
            pyarrow.csv.ConvertOptions(
                check_utf8=False, column_types=as_text, null_values=_GAP_SPELLINGS
            ),
        )
    except pa.ArrowException:
        return None
    if any(table[at].type not in (pa.int64(), pa.float64()) for at in plain):
        return None
    cells = table.to_pandas(split_blocks=True, self_destruct=True).set_axis(range(width), axis=1)
    if len(body) > _KEPT_BY_ARROW:
        pa.default_memory_pool().release_unused()
    labels = (cells[int(name)].cat.categories for name in as_text)
    return None if quotes and any(each.str.contains('\n|^ +"').any() for each in labels) else cells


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


def _check_rows(content: bytes, delimiter: str, skip: int, width: int) -> list[Note]:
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


def read_rows(
    content: bytes,
    start: int,
    delimiter: str,
    skip: int,
    names: list[str],
    width: int,
    plain: list[int],
) -> tuple[pd.DataFrame, list[Note]]:
    """The rows from the byte `start` on, which follow `skip` records. `width` is the widest seen."""
    if delimiter != " " and width == len(names):
        quotes = content.find(b'"', start) >= 0
        cells = _parse_strictly(memoryview(content)[start:], delimiter, width, plain, quotes)
        if cells is not None:
            return cells, []
    body = content[start:]
    try:
        cells = _parse(body, delimiter, width, plain)
    except (pd.errors.ParserError, pd.errors.EmptyDataError, OverflowError) as error:
        _refuse_long_rows(content, delimiter, skip, len(names))
        _check_rows(content, delimiter, skip, width)
        raise InputError(
            "The rows cannot be told apart: look for an unclosed quotation mark, "
            "or set the delimiter (--delimiter)."
        ) from error
    if width > len(names):
        _refuse_long_rows(content, delimiter, skip, len(names))
    if _looks_regular(cells, body, delimiter, body.count(b"\n") + 1):
        return cells.iloc[:, : len(names)], []
    last_named = max((at for at, name in enumerate(names, 1) if name), default=width)
    return cells.iloc[:, : len(names)], _check_rows(content, delimiter, skip, last_named)
