"""A frame in its own engine, under column names that every engine can take."""

from __future__ import annotations

from typing import Any

import narwhals.stable.v2 as nw
import pandas as pd

from scorelab.errors import InputError, listed, quoted
from scorelab.reading.frames import from_arrow
from scorelab.reading.header import tidy_name

MOST_LABELS = 100  # of an outcome


def sql_name(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def is_saved_index(name: str) -> bool:
    """pandas saves row labels that have no name under this one."""
    return name.startswith("__index_level_")


class Lazy:
    """Engines read a dot in a name as a path, so `frame` has the columns as c0, c1 and so on."""

    def __init__(self, native: Any) -> None:
        try:
            frame = nw.from_native(native).lazy()
        except TypeError as error:
            raise InputError(
                f"A {type(native).__name__} is not a pandas, polars, DuckDB, Dask or Spark frame."
            ) from error
        self.alias = {name: f"c{at}" for at, name in enumerate(frame.columns)}
        if frame.implementation.is_duckdb():
            frame = nw.from_native(
                native.project(
                    ", ".join(f"{sql_name(old)} AS {new}" for old, new in self.alias.items())
                )
            )
        elif frame.implementation.is_spark_like():
            frame = nw.from_native(native.toDF(*self.alias.values()))
        else:
            frame = frame.rename(self.alias)
        self.frame = frame
        self.types = dict(zip(self.alias, frame.collect_schema().dtypes(), strict=True))

    def find(self, name: str) -> str | None:
        """The column that a typed name means, allowing for case and padding."""
        alike = [
            own
            for own in self.alias
            if tidy_name(str(own)).casefold() == tidy_name(name).casefold()
        ]
        return name if name in self.alias else alike[0] if len(alike) == 1 else None

    def named(self, name: str) -> str:
        return self.exactly(self.find(name) or name)

    def exactly(self, name: str) -> str:
        if name not in self.alias:
            raise InputError(
                f"No column is named {quoted(name)}. The columns are {listed(self.alias, 12)}."
            )
        return name

    def alone(self, name: str, *, numeric: bool = False) -> nw.LazyFrame:
        """That column, under the name "value"."""
        return self.frame.select(value=self.column(name, numeric=numeric))

    def column(self, name: str, *, numeric: bool = False) -> nw.Expr:
        """With null for every gap: some engines tell NaN from null, and rank it above every number."""
        kind, column = self.types[name], nw.col(self.alias[name])
        if kind.is_float() or kind.is_decimal():
            column = column.cast(nw.Float64)
            return nw.when(~column.is_nan()).then(column)
        if kind.is_nested():
            raise InputError(f"{quoted(name)} holds lists or records, which cannot be grouped.")
        if numeric and not kind.is_integer():
            raise InputError(f"{quoted(name)} must hold numbers, but its type is {kind}.")
        return column


def collected(frame: nw.LazyFrame) -> pd.DataFrame:
    found = frame.collect()
    return found.to_pandas() if found.implementation.is_pandas() else from_arrow(found.to_arrow())
