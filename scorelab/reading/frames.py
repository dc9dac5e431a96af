"""Frames that are in memory already, read with the same care as a file."""

from __future__ import annotations

import hashlib
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from scorelab.reading.cells import EXACT_FLOATS
from scorelab.reading.options import ReadOptions
from scorelab.reading.raw import RawTable


def raw_frame(cells: pd.DataFrame, options: ReadOptions) -> RawTable:
    names = [str(name) for name in cells.columns]
    numbered = cells.set_axis(range(len(names)), axis=1).reset_index(drop=True)
    return RawTable(numbered, names, options, usual_decimal=".", hand_made=False)


def _has_long_ids(column: pa.ChunkedArray) -> bool:
    """Whole numbers that would become floats, which cannot tell them apart."""
    is_whole_decimal = pa.types.is_decimal(column.type) and column.type.scale <= 0
    if not (is_whole_decimal or (pa.types.is_integer(column.type) and column.null_count)):
        return False
    return any(abs(end or 0) >= EXACT_FLOATS for end in pc.min_max(column).as_py().values())


def from_arrow(table: pa.Table) -> pd.DataFrame:
    for at, column in enumerate(table.schema):
        if _has_long_ids(table[at]):
            table = table.set_column(at, column.name, table[at].cast(pa.string()))
        elif pa.types.is_decimal(column.type):
            # Through text, which rounds each decimal to its nearest float.
            table = table.set_column(
                at, column.name, table[at].cast(pa.string()).cast(pa.float64())
            )
        elif pa.types.is_dictionary(column.type) and pa.types.is_string_view(
            column.type.value_type
        ):
            # polars gives categories a form that pandas does not take.
            plain = pa.dictionary(pa.int32(), pa.large_string(), column.type.ordered)
            table = table.set_column(at, column.name, table[at].cast(plain))
    return table.to_pandas(ignore_metadata=True, date_as_object=False)


def _plain(column: pd.Series) -> pd.Series:
    """A type that no file's reader gives, as one that some reader does."""
    if isinstance(column.dtype, pd.SparseDtype):
        return column.sparse.to_dense()
    if isinstance(column.dtype, pd.PeriodDtype):
        return column.dt.to_timestamp()
    if isinstance(column.dtype, pd.ArrowDtype):
        return from_arrow(pa.table({"values": pa.array(column)}))["values"]
    if column.dtype == object and pd.api.types.infer_dtype(column) == "decimal":
        numbers = column.map(float, na_action="ignore").astype("Float64")
        if (numbers.abs() >= EXACT_FLOATS).any() and (numbers % 1 == 0).all():
            return column.map("{:.0f}".format, na_action="ignore")
        return numbers
    return column


def _heading(name: object) -> str:
    return " ".join(map(str, name)).strip() if isinstance(name, tuple) else str(name)


def as_pandas(frame: Any) -> pd.DataFrame:
    """A pandas frame with its named index as columns, or any frame that Arrow can read."""
    if not isinstance(frame, pd.DataFrame):
        return from_arrow(pa.table(frame))
    named = [name for name in frame.index.names if name is not None and name not in frame.columns]
    if named:
        frame = frame.reset_index(named)
    frame = frame.reset_index(drop=True)
    columns = {at: _plain(frame.iloc[:, at]) for at in range(frame.shape[1])}
    return pd.DataFrame(columns, copy=False).set_axis(list(map(_heading, frame.columns)), axis=1)


def is_frame(source: object) -> bool:
    return isinstance(source, pd.DataFrame) or hasattr(source, "__arrow_c_stream__")


def fingerprint(frame: pd.DataFrame) -> str:
    """What the SHA-256 is to a file: it changes with any name or value."""
    digest = hashlib.sha256("\0".join(frame.columns).encode(errors="replace"))
    digest.update(pd.util.hash_pandas_object(frame, index=False).to_numpy().tobytes())
    return digest.hexdigest()


_ENGINES = "duckdb", "_duckdb", "pyspark", "dask", "dask_expr"


def is_on_an_engine(source: object) -> bool:
    """Whether it is a frame whose rows are not in memory."""
    package = type(source).__module__.partition(".")[0]
    return package in _ENGINES or (package, type(source).__name__) == ("polars", "LazyFrame")
