"""One column from two files, typed once for both."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass

import pandas as pd
from pandas.api.types import union_categoricals

from scorelab.errors import InputError
from scorelab.reading.cells import cell_value, normalised
from scorelab.reading.columns import type_columns
from scorelab.reading.dates import dates_from_numbers
from scorelab.reading.numbers import number_text
from scorelab.reading.options import ReadOptions
from scorelab.reading.table import Kind, Table, kind_of
from scorelab.reading.vocabulary import TRUTH_VALUES, label_key

_FEW_VALUES = 20


@dataclass(frozen=True, eq=False)
class Column:
    """With what stood in the rows that are gaps now: special numbers, and words."""

    values: pd.Series
    special: pd.Series | None = None
    words: pd.Series | None = None

    @property
    def kind(self) -> Kind:
        return kind_of(self.values)

    def as_cells(self) -> pd.Series:
        """Its stray words go back, since they may be labels in the two files together."""
        cells = self.values.astype(object).map(cell_value, na_action="ignore").astype(object)
        return (
            cells.fillna(self.words) if self.kind == "number" and self.words is not None else cells
        )


def column_in(table: Table, name: str) -> Column:
    return Column(table.frame[name], table.special.get(name), table.words.get(name))


def _like(column: Column, other: Column) -> Column:
    """One file may write 202001 for the other's 2020-01-31, and TRUE for its 1."""
    if column.kind != other.kind and column.words is None and column.values.isna().all():
        blank = other.values.iloc[:0].reindex(range(len(column.values)))
        return Column(blank, column.special)
    if (column.kind, other.kind) == ("number", "date"):
        with suppress(InputError):
            return Column(pd.Series(dates_from_numbers(column.values.to_numpy(), "")[0]))
    if (column.kind, other.kind) == ("text", "number"):
        labels = column.values.dropna().unique()
        if len(labels) <= 6 and set(map(label_key, labels)) <= TRUTH_VALUES.keys():
            numbers = {label: float(TRUTH_VALUES[label_key(label)]) for label in labels}
            return Column(column.values.astype(object).map(numbers).astype(float))
    return column


def _below(first: pd.Series | None, second: pd.Series | None, rows: int) -> pd.Series | None:
    return first if second is None else pd.concat([first, second.rename(lambda row: row + rows)])


def joined_column(first: Column, second: Column) -> Column:
    """The first file's rows, then the second's."""
    first = _like(first, second)
    second, rows = _like(second, first), len(first.values)
    special, words = (
        _below(first.special, second.special, rows),
        _below(first.words, second.words, rows),
    )
    if first.kind == second.kind != "text":
        return Column(pd.concat([first.values, second.values], ignore_index=True), special, words)
    if first.kind == second.kind and special is None:  # far quicker than cell by cell
        parts = [each.values.astype("category").array for each in (first, second)]
        parts = [part.rename_categories(part.categories.astype("str")) for part in parts]
        return Column(pd.Series(union_categoricals(parts, True, True)), None, words)
    cells = pd.concat([first.as_cells(), second.as_cells()], ignore_index=True)
    numbers = [each.values for each in (first, second) if each.kind == "number"]
    # Few values lose nothing as labels, and may be an outcome that each file codes in its own way.
    if "text" in (first.kind, second.kind) and numbers and numbers[0].nunique() > _FEW_VALUES:
        typed = type_columns(pd.DataFrame({"": normalised(cells)}), ReadOptions(), ".")
        if kind_of(typed.frame[""]) == "number":
            return Column(typed.frame[""], special, typed.words.get(""))
    if special is not None:  # labels keep their codes as words
        words = _below(words, special.map(number_text), 0)
    labels = cells.astype("str").astype("category")
    return Column(
        labels, None, None if words is None else words[labels.isna()[words.index].to_numpy()]
    )
