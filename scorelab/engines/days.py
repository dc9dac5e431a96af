"""Dates as numbers that every engine can compare and add months to: 32 times the month, plus the day."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from operator import add

import narwhals.stable.v2 as nw
import numpy as np
import pandas as pd

from scorelab.engines.lazy import Lazy, as_text, collected, flag, without
from scorelab.errors import InputError, quoted
from scorelab.reading.notes import Note
from scorelab.reading.options import ReadOptions
from scorelab.reading.sources import from_frame
from scorelab.sample.steps.default_dates import event_days
from scorelab.sample.windows import DAY, last_days, month_numbers
from scorelab.stats.inputs import Array

_SLOTS, _MOST_DAYS, _MOST_SPELLINGS, _ISO_LENGTH = 32, 200_000, 200, 10
# Beyond the numbers of all dates, on either side of 0.
FAR = 1e7


@dataclass(frozen=True, eq=False)
class Days:
    """A column's dates as numbers, with null for a gap or a placeholder, and the rows of each day."""

    number: nw.Expr
    distinct: Array
    rows: Array
    # What the reader has to say of the column.
    notes: tuple[Note, ...]


def number_of(days: Array) -> Array:
    months = month_numbers(days)
    return _SLOTS * months + (days - last_days(months - 1)).astype(float)


def days_of(numbers: Array) -> Array:
    months, days = np.divmod(numbers.astype(np.int64), _SLOTS)
    return last_days(months - 1) + days.astype("timedelta64[D]")


def month(number: nw.Expr) -> nw.Expr:
    return (number / _SLOTS).floor()


def day(number: nw.Expr) -> nw.Expr:
    return number - _SLOTS * month(number)


def _remainder(number: nw.Expr, divisor: int) -> nw.Expr:
    """Engines differ in the sign of theirs."""
    return number - divisor * (number / divisor).floor()


def on_day(months: nw.Expr, wanted: nw.Expr | None) -> nw.Expr:
    """That day of the month, or else its last. The leap years are right from 1901 to 2099."""
    of_year = _remainder(months, 12)
    is_leap = _remainder(months, 48) == 25
    last = 31 - flag(of_year.is_in([3.0, 5.0, 8.0, 10.0])) - flag(of_year == 1, 3) + flag(is_leap)
    chosen = last if wanted is None else nw.when(wanted < last).then(wanted).otherwise(last)
    return _SLOTS * months + chosen


def _number(year: nw.Expr, of_year: nw.Expr, of_month: nw.Expr) -> nw.Expr:
    year, of_year, of_month = (each.cast(nw.Float64) for each in (year, of_year, of_month))
    return _SLOTS * (12 * (year - 1970) + of_year - 1) + of_month


def _counted(lazy: Lazy, name: str, **columns: nw.Expr) -> pd.DataFrame:
    groups = lazy.unjoined.select(**columns).drop_nulls().group_by(*columns).agg(size=nw.len())
    if len(found := collected(groups.head(_MOST_DAYS + 1))) > _MOST_DAYS:
        raise InputError(f"{quoted(name)} has too many values for a column of dates.")
    return found[found["size"] > 0].reset_index(drop=True)


def _read(
    values: object, sizes: Array, name: str, options: ReadOptions
) -> tuple[Array, tuple[Note, ...]]:
    """As the reader takes them, so that its placeholders and its messages hold here too."""
    if not len(frame := pd.DataFrame({name: values})):
        return np.zeros(0, DAY), ()
    table = from_frame(frame, options, sizes=sizes)
    own = table.frame.columns[0]
    return event_days(table, own), tuple(note for note in table.column_notes if note.column == own)


def _of_written(column: nw.Expr, values: pd.Series, days: Array, name: str) -> nw.Expr:
    """`values` are all that have a day, and `column` has no others."""
    written = pd.Series(np.datetime_as_string(days))
    texts = values.astype(str).str.removesuffix(".0").reset_index(drop=True)
    if texts.equals(written.astype(str)):
        return _number(*(column.str.slice(*part) for part in ((0, 4), (5, 2), (8, 2))))
    if texts.equals(written.astype(str).str.replace("-", "")):
        whole = column.cast(nw.Float64)
        months = (whole / 100).floor()
        return _number((months / 100).floor(), _remainder(months, 100), _remainder(whole, 100))
    if len(values) > _MOST_SPELLINGS:
        raise InputError(
            f"An engine cannot work with the dates in {quoted(name)} as they are written. Store them as "
            "dates, or as 2024-12-31 or 20241231."
        )
    pairs = zip(values.tolist(), number_of(days).tolist(), strict=True)
    numbers = reduce(add, (flag(column == value, int(number)) for value, number in pairs))
    return nw.when(~column.is_null()).then(numbers.cast(nw.Float64))


def days_in(lazy: Lazy, name: str, codes: Sequence[float], options: ReadOptions) -> Days:
    column = without(lazy.column(name), codes)
    if lazy.types[name] in (nw.Date, nw.Datetime):
        number = _number(column.dt.year(), column.dt.month(), column.dt.day())
        found = _counted(lazy, name, value=number)
        values = days_of(found["value"].to_numpy()).astype("datetime64[s]")
        days, notes = _read(values, found["size"].to_numpy(np.int64), name, options)
        if placeholders := found["value"][np.isnat(days)].tolist():
            number = nw.when(~number.is_in(placeholders)).then(number)
    else:
        if lazy.is_text(name):
            column = column.cast(nw.String)
            is_iso = column.str.contains(r"^\d{4}-\d\d-\d\d")
            column = nw.when(is_iso).then(column.str.slice(0, _ISO_LENGTH)).otherwise(column)
        found = _counted(lazy, name, value=column, text=as_text(column))
        days, notes = _read(found["value"], found["size"].to_numpy(np.int64), name, options)
        if undated := found["text"][np.isnat(days)].tolist():
            column = nw.when(~as_text(column).is_in(undated)).then(column)
        dated = ~np.isnat(days)
        number = nw.when(column.is_null() & ~column.is_null()).then(0.0)
        if dated.any():
            number = _of_written(column, found["value"][dated], days[dated], name)
    dated = ~np.isnat(days)
    return Days(number, days[dated], found["size"].to_numpy(np.int64)[dated], notes)
