"""A frame in its own engine, under column names that every engine can take."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from copy import copy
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


def named_among(names: Collection[str], name: str) -> str | None:
    """The column that a typed name means, allowing for case and padding."""
    alike = [own for own in names if tidy_name(str(own)).casefold() == tidy_name(name).casefold()]
    return name if name in names else alike[0] if len(alike) == 1 else None


def exactly_among(names: Collection[str], name: str) -> str:
    if name not in names:
        raise InputError(f"No column is named {quoted(name)}. The columns are {listed(names, 12)}.")
    return name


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
        # `frame` may gain columns by a join, which a look at one column can do without.
        self.frame = self.unjoined = frame
        self.types = dict(zip(self.alias, frame.collect_schema().dtypes(), strict=True))

    def joined(self, frame: nw.LazyFrame) -> Lazy:
        """With further columns for the same rows."""
        more = copy(self)
        more.frame = frame
        return more

    def is_text(self, name: str) -> bool:
        return self.types[name] in (nw.String, nw.Categorical, nw.Enum)

    def find(self, name: str) -> str | None:
        return named_among(self.alias, name)

    def named(self, name: str) -> str:
        return self.exactly(self.find(name) or name)

    def exactly(self, name: str) -> str:
        return exactly_among(self.alias, name)

    def alone(self, name: str, *, numeric: bool = False) -> nw.LazyFrame:
        """That column, under the name "value"."""
        return self.unjoined.select(value=self.column(name, numeric=numeric))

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


def flag(condition: nw.Expr, value: int = 1) -> nw.Expr:
    return nw.when(condition).then(value).otherwise(0)


def as_text(column: nw.Expr) -> nw.Expr:
    """Never null, so that it can be looked up in a list."""
    return column.cast(nw.String).fill_null("\x01")


def as_word(column: nw.Expr) -> nw.Expr:
    return column.cast(nw.String).str.strip_chars().str.to_lowercase()


def without(column: nw.Expr, codes: Sequence[float]) -> nw.Expr:
    """With the special codes as gaps."""
    return nw.when(~column.cast(nw.Float64).is_in(codes)).then(column) if codes else column
