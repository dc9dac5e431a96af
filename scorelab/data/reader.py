"""The one reader behind the dashboard, the command line and `scorelab.read_table`."""

from __future__ import annotations

import hashlib
import os
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path
from typing import IO

import numpy as np
import pandas as pd

from scorelab.data import limits, special
from scorelab.data.cells import normalised
from scorelab.data.columns import type_columns
from scorelab.data.container import WORKBOOKS, unpack
from scorelab.data.delimited import read_delimited
from scorelab.data.header import unique_names
from scorelab.data.numbers import number_text
from scorelab.data.options import DateOrder, Decimal, Note, RawTable, ReadOptions
from scorelab.data.rows import rows_of_sums, rows_to_skip
from scorelab.data.table import Source, Table, find_column
from scorelab.data.typed_formats import read_typed
from scorelab.data.workbook import read_workbook
from scorelab.errors import InputError, quoted


def file_bytes(path: str | os.PathLike[str]) -> bytes:
    try:
        limits.check_bytes(Path(path).stat().st_size, limits.MOST_FILE_BYTES, "The file")
        return Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"{quoted(path, 200)} cannot be read: {error.strerror}.") from error


def _read_raw(kind: str, content: bytes, options: ReadOptions) -> RawTable:
    if kind == "text":
        return read_delimited(content, options)
    try:
        return (read_workbook if kind in WORKBOOKS else read_typed)(kind, content, options)
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    # Each parser has errors of its own, and a panic in the Rust one is no Exception.
    except BaseException as error:
        raise InputError(
            f"The {kind} file cannot be read: it may be damaged, locked with a password, or in "
            f"another encoding (--encoding). Its parser says {quoted(error, 120)}."
        ) from error


def _named_cells(raw: RawTable, options: ReadOptions) -> tuple[pd.DataFrame, list[str], list[Note]]:
    """The columns that have a name or a value, and their names as they were written."""
    names, notes = unique_names(raw.names)
    columns, written = {}, []
    for name, as_written, at in zip(names, raw.names, raw.cells, strict=True):
        column = raw.cells[at]
        if name in options.text_columns and (column := normalised(column)).dtype.kind in "iuf":
            column = column.map(number_text, na_action="ignore").astype("str")
        column = normalised(column)
        if as_written or column.notna().any():
            columns[name] = column
            written.append(as_written)
    return pd.DataFrame(columns, copy=False), written, notes


def build_table(raw: RawTable, source: Source, options: ReadOptions) -> Table:
    cells, written, notes = _named_cells(raw, options)
    limits.check_shape(*cells.shape)
    skip, row_notes = rows_to_skip(cells, written) if raw.hand_made else ({}, [])
    dropped = {reason: int(rows.sum()) for reason, rows in skip.items() if rows.any()}
    if dropped:
        cells = cells[~np.logical_or.reduce(list(skip.values()))].reset_index(drop=True)
    if cells.empty:
        raise InputError("The file has no rows below its header.")
    typed = type_columns(cells, options, raw.usual_decimal)
    if raw.hand_made:
        sums, sum_notes = rows_of_sums(cells, typed.frame)
        row_notes += sum_notes
        if sums.any():
            dropped["totals row"] = dropped.get("totals row", 0) + int(sums.sum())
            typed = type_columns(cells[~sums].reset_index(drop=True), options, raw.usual_decimal)
    frame = typed.frame
    codes = special.take_out(frame, options.special)
    hints = [
        hint
        for name in frame.select_dtypes("number")
        for hint in special.hints(name, frame[name].to_numpy())
    ]
    table = Table(
        frame,
        dropped,
        (*raw.notes, *notes, *row_notes, *typed.notes, *hints),
        (source,),
        replace(raw.detected, decimal=typed.decimal, date_order=typed.date_order),
        raw.sheets,
        typed.unsettled,
        codes,
    )
    for name in options.text_columns:
        if (meant := find_column(table, name)) != name:
            raise InputError(f"To read it as text, name the column exactly: {quoted(meant)}.")
    return table


def read_bytes(content: bytes, name: str, options: ReadOptions) -> Table:
    limits.check_bytes(len(content), limits.MOST_FILE_BYTES, "The file")
    kind, unpacked = unpack(content)
    with ThreadPoolExecutor(1) as aside:
        digest = aside.submit(hashlib.sha256, content)
        raw = _read_raw(kind, unpacked, options)
    return build_table(raw, Source(name, digest.result().hexdigest(), kind), options)


def read_table(
    source: str | os.PathLike[str] | bytes | IO[bytes],
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: Decimal | None = None,
    header_row: int | None = None,
    date_order: DateOrder | None = None,
    special: Iterable[float] = (),
    text_columns: Iterable[str] = (),
) -> Table:
    """Read a sample from a path, bytes or a binary file. Whatever is left unset is detected.

    A column that is ambiguous raises an error that names the option which settles it.

    Parameters
    ----------
    header_row
        The row of the column names, counted from 1; 0 if there is none.
    date_order
        ``"day-first"`` or ``"month-first"``.
    special
        Codes, such as -999, to read as missing.
    text_columns
        Columns to keep as labels even if they look like numbers or dates.
    """
    options = ReadOptions(
        sheet,
        encoding,
        delimiter,
        decimal,
        header_row,
        date_order,
        tuple(special),
        tuple(text_columns),
    )
    if isinstance(source, str | os.PathLike):
        table = read_bytes(file_bytes(source), Path(source).name, options)
    else:
        content = source if isinstance(source, bytes) else source.read()
        table = read_bytes(
            content.encode() if isinstance(content, str) else content, "sample", options
        )
    if table.unsettled:
        raise InputError(" ".join(table.unsettled.values()))
    return table
