"""The one reader behind the dashboard, the command line and `scorelab.read_table`."""

from __future__ import annotations

import hashlib
import io
import mmap
import os
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import IO

import numpy as np
import pandas as pd
import pyarrow as pa

from scorelab.cores import on_all_cores
from scorelab.errors import InputError, counted, file_trouble, quoted
from scorelab.reading import limits, special
from scorelab.reading.binary.typed_formats import read_typed
from scorelab.reading.binary.workbook import read_workbook
from scorelab.reading.cells import cell_value, normalised
from scorelab.reading.columns import TypedColumns, type_columns
from scorelab.reading.container import WORKBOOKS, unpack
from scorelab.reading.header import unique_names
from scorelab.reading.notes import Note
from scorelab.reading.numbers import number_text
from scorelab.reading.options import DateOrder, Decimal, ReadOptions, split_codes
from scorelab.reading.raw import RawTable
from scorelab.reading.rows import rows_of_sums, rows_to_skip
from scorelab.reading.scan import Content
from scorelab.reading.table import Source, Table, find_column
from scorelab.reading.text.delimited import read_delimited
from scorelab.stats.inputs import VERY_MANY_ROWS

_SMALLEST_MAPPED_FILE = 5 * limits.MEGABYTE


@contextmanager
def opened(path: str | os.PathLike[str]) -> Iterator[io.BufferedReader]:
    try:
        with Path(path).open("rb") as file:
            limits.check_bytes(os.fstat(file.fileno()).st_size, limits.MOST_FILE_BYTES, "The file")
            yield file
    except OSError as error:
        trouble = file_trouble(path, error, os.R_OK)
        raise InputError(f"{quoted(path, 200)} cannot be read: {trouble}.") from error


def file_bytes(path: str | os.PathLike[str]) -> bytes:
    with opened(path) as file:
        return file.read()


def _file_view(path: str | os.PathLike[str]) -> Content:
    """A large file is mapped, not loaded, until the last view of it is dropped."""
    with opened(path) as file:
        if os.fstat(file.fileno()).st_size >= _SMALLEST_MAPPED_FILE:
            with suppress(OSError):  # not every file system can
                return memoryview(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ))
        return file.read()


def _read_raw(kind: str, content: Content, options: ReadOptions) -> RawTable:
    if kind == "text":
        return read_delimited(content, options)
    try:
        return (read_workbook if kind in WORKBOOKS else read_typed)(kind, bytes(content), options)
    except (InputError, MemoryError, KeyboardInterrupt, SystemExit):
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

    def tidied(at: int) -> pd.Series:
        column = raw.cells.iloc[:, at]
        if not raw.names[at] and column.dtype == object and (column == "").all():
            return pd.Series(np.nan, column.index)
        column = normalised(column)
        if names[at] in options.text_columns and column.dtype.kind in "iuf":
            return normalised(column.map(number_text, na_action="ignore").astype("str"))
        return column

    columns, written = {}, []
    every = on_all_cores(tidied, range(raw.cells.shape[1]))
    for name, as_written, column in zip(names, raw.names, every, strict=True):
        if as_written or column.notna().any():
            columns[name] = column
            written.append(as_written)
    return pd.DataFrame(columns, copy=False), written, notes


def _stored_orders(raw: RawTable) -> dict[str, tuple[str, ...]]:
    columns = zip(unique_names(raw.names)[0], raw.cells.dtypes, strict=True)
    return {
        name: tuple(str(cell_value(label)).strip() for label in dtype.categories)
        for name, dtype in columns
        if getattr(dtype, "ordered", False)
    }


def _tell_of_formulas(typed: TypedColumns, uncalculated: dict[str, int]) -> None:
    for name, cells in uncalculated.items():
        if name in typed.frame:
            text = (
                f"{quoted(name)} has {counted(cells, 'formula')} that "
                "the file holds no value for: they were never "
                "calculated. Open the workbook in a spreadsheet program and save it again."
            )
            typed.notes.append(Note("uncalculated", text, name, warning=True))
            if typed.frame[name].nunique() < 2:
                typed.unsettled[name] = text


def _check_codes(raw: RawTable, options: ReadOptions) -> None:
    """Dropping a code's rows from one block would drop other cases from the rest."""
    if raw.layout is None or len(raw.layout.blocks) < 2:
        return
    if {*options.special, *(code for _, code in options.special_in)} - set(raw.layout.special):
        raise InputError(
            "This sample was grouped without that special code. Group it again (scorelab group --special)."
        )


def build_table(raw: RawTable, source: Source, options: ReadOptions) -> Table:
    cells, written, notes = _named_cells(raw, options)
    limits.check_shape(*cells.shape)
    skip, row_notes = rows_to_skip(cells, written) if raw.hand_made else ({}, [])
    dropped = {reason: int(rows.sum()) for reason, rows in skip.items() if rows.any()}
    if dropped:
        cells = cells[~np.logical_or.reduce(list(skip.values()))].reset_index(drop=True)
    if cells.empty:
        raise InputError("The file has no rows below its header.")
    typed = type_columns(cells, options, raw.usual_decimal, raw.sizes)
    if raw.hand_made:
        sums, sum_notes = rows_of_sums(cells, typed.frame)
        row_notes += sum_notes
        if sums.any():
            dropped["totals row"] = dropped.get("totals row", 0) + int(sums.sum())
            typed = type_columns(cells[~sums].reset_index(drop=True), options, raw.usual_decimal)
    frame, names = typed.frame, unique_names(raw.names)[0]
    _tell_of_formulas(
        typed, {names[at]: cells for at, cells in raw.uncalculated.items() if at < len(names)}
    )
    _check_codes(raw, options)
    codes = special.take_out(typed, options)
    numbers = {name: frame[name].to_numpy() for name in frame.select_dtypes("number")}
    hints = chain(
        *on_all_cores(
            lambda name: special.hints(name, numbers[name], name in typed.percentages, raw.sizes),
            numbers,
        )
    )
    if len(frame) >= VERY_MANY_ROWS:
        pa.default_memory_pool().release_unused()  # or Arrow keeps what the parsing needed
    table = Table(
        frame,
        dropped,
        (*raw.notes, *notes, *row_notes, *typed.notes, *hints),
        (source,),
        replace(raw.detected, decimal=typed.decimal, date_order=typed.date_order),
        raw.sheets,
        typed.unsettled,
        codes,
        typed.words,
        frozenset(typed.percentages),
        _stored_orders(raw),
        {names[at]: labels for at, labels in raw.meanings.items()},
        layout=raw.layout,
    )
    try:
        check_named_columns(table, options)
    except InputError as error:  # a saved review may meet a file without that column
        note = Note("absent_settings", f"A reading option was not applied. {error}")
        return replace(table, column_notes=(*table.column_notes, note))
    return table


def check_named_columns(table: Table, options: ReadOptions) -> None:
    for name, _ in options.special_in:
        find_column(table, name)
    for name in options.text_columns:
        if (meant := find_column(table, name)) != name:
            raise InputError(f"To read it as text, name the column exactly: {quoted(meant)}.")


def _read(content: Content, name: str, options: ReadOptions) -> Table:
    limits.check_bytes(len(content), limits.MOST_FILE_BYTES, "The file")
    kind, unpacked = unpack(content)
    return build_table(_read_raw(kind, unpacked, options), Source(name, "", kind), options)


def read_bytes(content: bytes, name: str, options: ReadOptions) -> Table:
    """The table, with the fingerprint by which a review names its sample."""
    with ThreadPoolExecutor(1) as aside:
        digest = aside.submit(hashlib.sha256, content)
        table = _read(content, name, options)
    return replace(table, sources=(replace(table.sources[0], sha256=digest.result().hexdigest()),))


def _read_path(path: Path, options: ReadOptions) -> Table:
    try:
        return _read(_file_view(path), path.name, options)
    except InputError as error:
        message = str(error)
    # The first error's traceback keeps the file mapped, and Windows would not let it be mended.
    raise InputError(message)


def read_table(
    source: str | os.PathLike[str] | bytes | IO[bytes],
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: Decimal | None = None,
    header_row: int | None = None,
    date_order: DateOrder | None = None,
    special: Iterable[float | str] = (),
    text_columns: Iterable[str] = (),
) -> Table:
    """Read a sample from a path, bytes or a binary file. Whatever is left unset is detected.

    A column that is ambiguous raises an error that names the option which settles it.
    A large file is mapped into memory, as by ``pandas.read_csv``: on Linux and macOS, the process
    ends if another shortens the file during the call. Pass an open file to rule that out.

    Parameters
    ----------
    header_row
        The row of the column names, counted from 1; 0 if there is none.
    date_order
        ``"day-first"`` or ``"month-first"``.
    special
        Codes to read as missing: -999 in every column, or ``"age=999"`` in one.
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
        text_columns=(text_columns,) if isinstance(text_columns, str) else tuple(text_columns),
        **split_codes([special] if isinstance(special, str) else special, decimal),
    )
    if isinstance(source, str | os.PathLike):
        table = _read_path(Path(source), options)
    else:
        content = source if isinstance(source, bytes) else source.read()
        table = _read(content.encode() if isinstance(content, str) else content, "sample", options)
    check_named_columns(table, options)
    if doubts := [note.text for note in table.column_notes if note.kind == "ambiguous"]:
        raise InputError(" ".join(doubts))
    return table
