"""A sample as Python users hand it over: a path, a frame or a table."""

from __future__ import annotations

import os
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TypeGuard

import pandas as pd

from scorelab.errors import InputError
from scorelab.reading.frames import as_pandas, fingerprint, is_frame, raw_frame
from scorelab.reading.options import ReadOptions
from scorelab.reading.reader import build_table, file_bytes, read_bytes
from scorelab.reading.table import Source, Table
from scorelab.stats.inputs import Array

# The formats of samples that came as no file.
FRAME, TABLE, ENGINE = "frame", "table", "engine"
Reader = Callable[[ReadOptions], Table]


def is_path(source: object) -> TypeGuard[str | os.PathLike[str]]:
    return isinstance(source, str | os.PathLike)


def _fingerprinted(table: Table, kind: str) -> Table:
    return replace(table, sources=(Source(table.name, fingerprint(table.frame), kind),))


def from_frame(
    frame: pd.DataFrame, options: ReadOptions, name: str = "Data frame", sizes: Array | None = None
) -> Table:
    if frame.empty:
        raise InputError("The frame has no rows, or no columns.")
    options = replace(options, sheet=None, encoding=None, delimiter=None, header_row=None)
    raw = replace(raw_frame(frame, options), sizes=sizes)
    table = build_table(raw, Source(name, "", FRAME), options)
    return _fingerprinted(table, FRAME)


def _from_table(table: Table, options: ReadOptions) -> Table:
    """Its frame may have been edited since it was read, so it is typed again."""
    frame = as_pandas(table.frame)

    def at_rows(cells: pd.Series) -> pd.Series:
        return cells.reindex(table.frame.index).reset_index(drop=True).dropna()

    for name, codes in table.special.items():
        if name in frame and frame[name].dtype.kind == "f":
            frame[name] = frame[name].fillna(at_rows(codes))
    read = table.detected
    options = replace(
        options,
        special=tuple(dict.fromkeys((*read.special, *options.special))),
        special_in=tuple(dict.fromkeys((*read.special_in, *options.special_in))),
        text_columns=tuple(
            name
            for name in dict.fromkeys((*read.text_columns, *options.text_columns))
            if name in frame or name in options.text_columns
        ),
    )
    again = build_table(
        replace(raw_frame(frame, options), layout=table.layout), table.sources[0], options
    )
    # A hint at a code no longer holds once that code is declared.
    earlier = (note for note in table.column_notes if note.kind != "special_code")
    notes = tuple(dict.fromkeys((*earlier, *again.column_notes)))
    detected = replace(
        read,
        special=options.special,
        special_in=options.special_in,
        sas_days=options.sas_days,
        text_columns=options.text_columns,
    )
    again = replace(
        again,
        dropped=table.dropped,
        column_notes=notes,
        meanings=table.meanings,
        unsettled=table.unsettled | again.unsettled,
        detected=detected,
        orders=table.orders | again.orders,
        percentages=table.percentages | again.percentages,
        words=again.words
        | {name: at_rows(words) for name, words in table.words.items() if name in frame},
    )
    return _fingerprinted(again, TABLE)


def reader_of(source: object) -> Reader:
    if is_path(source):
        return partial(read_bytes, file_bytes(source), Path(source).name)
    if isinstance(source, Table):
        return partial(_from_table, source)
    if is_frame(source):
        return partial(from_frame, as_pandas(source))
    raise InputError(f"A sample is a path, a frame or a Table, not a {type(source).__name__}.")
