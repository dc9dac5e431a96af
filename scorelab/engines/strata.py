"""What divides the rows in every block: the shared columns, and whatever decides if a row is used."""

from __future__ import annotations

from collections.abc import Iterator
from functools import reduce
from itertools import compress
from operator import add

import narwhals.stable.v2 as nw
import numpy as np
import pandas as pd

from scorelab.engines.lazy import Lazy, collected, flag
from scorelab.engines.obligors import id_of
from scorelab.engines.plan import Plan
from scorelab.errors import InputError, quoted
from scorelab.reading import vocabulary
from scorelab.reading.gaps import GAPS_AMONG_VALUES
from scorelab.reading.grades import NOT_RATED
from scorelab.reading.numbers import read_numbers
from scorelab.reading.vocabulary import label_key
from scorelab.sample.pds import DIVISORS
from scorelab.sample.steps.predictions import CAPPED_FROM

MOST_CATEGORIES, _MOST_DATES = 1000, 50_000
_CERTAINTIES = tuple(DIVISORS.values())  # a PD of 1, in each unit
_ISO_DATE = r"\d{4}-\d\d-\d\d.*"


def _is_no_grade(label: str) -> bool:
    return (
        bool(vocabulary.DEFAULT_GRADE.fullmatch(label.strip()))
        or label_key(label) in NOT_RATED | GAPS_AMONG_VALUES
    )


def _may_be_left_out(labels: list[str], codes: list[float], *, is_pd: bool) -> list[str]:
    """The labels whose rows the review may not use, also once it has read the text as numbers."""
    read = read_numbers([label.strip() for label in labels])
    apart = np.array(list(map(_is_no_grade, labels)), bool)
    if 2 * read.is_number.sum() >= len(labels):
        apart |= ~read.is_number
    for numbers in (read.under("."), read.under(",")):
        apart |= np.isin(numbers, codes)
        for one in _CERTAINTIES if is_pd else ():
            apart |= (numbers <= 0) | ((numbers >= CAPPED_FROM * one) & (numbers <= one))
    return list(compress(labels, apart))


def _distinct(lazy: Lazy, column: nw.Expr, most: int) -> pd.Series | None:
    values = lazy.unjoined.select(value=column)
    found = collected(values.drop_nulls().unique().head(most + 1))["value"]
    return found if len(found) <= most else None


def default_marks(lazy: Lazy, name: str) -> list[float]:
    """The PDs that may say "in default": 1 in each unit, and a cap just under it."""
    value = nw.col("value").cast(nw.Float64)
    tops = {
        str(one): nw.when((value >= CAPPED_FROM * one) & (value < one)).then(value).max()
        for one in _CERTAINTIES
    }
    caps = collected(lazy.alone(name).select(**tops)).iloc[0].dropna()
    return list(map(float, (*_CERTAINTIES, *caps)))


def _month_and_day(lazy: Lazy, name: str) -> tuple[nw.Expr, nw.Expr | None]:
    column, kind = lazy.column(name), lazy.types[name]
    if kind in (nw.Date, nw.Datetime):
        year, month = column.dt.year().cast(nw.Float64), column.dt.month().cast(nw.Float64)
        return year * 12 + month, column.dt.day()
    days = column.str.slice(0, 10) if kind == nw.String else column  # without a time of day
    values = _distinct(lazy, days, _MOST_DATES)
    if kind == nw.String and (values is None or values.str.fullmatch(_ISO_DATE).all()):
        day = None if values is None else column.str.slice(8, 2).fill_null("0").cast(nw.Int64)
        return column.str.slice(0, 7), day
    if kind.is_integer() and values is not None and values.between(10**7, 10**8).all():
        return (column / 100).floor(), column % 100
    return column, None


def keys_of_strata(lazy: Lazy, plan: Plan, pd_marks: list[float]) -> Iterator[nw.Expr]:
    """The shared columns first. Then whatever decides if a row is used, in any block."""
    day = None
    for name in plan.shared:
        key, day = _month_and_day(lazy, name) if name == plan.date else (lazy.column(name), day)
        yield key
    if plan.id:
        yield flag(id_of(lazy, plan.id, plan.declared(plan.id)).is_null())
    if day is not None and plan.last_day:
        yield flag(day > plan.last_day)
    for name in dict.fromkeys((*plan.scores, *plan.grades[:1], *filter(None, [plan.pd]))):
        column = lazy.column(name)
        is_pd = name == plan.pd or bool(vocabulary.PD.search(vocabulary.as_words(name)))
        if lazy.types[name].is_numeric():
            number, codes = column.cast(nw.Float64), plan.codes(lazy, name)
            yield flag(column.is_null() | number.is_in(codes) if codes else column.is_null())
            if is_pd:
                marks = pd_marks if name == plan.pd else _CERTAINTIES
                flags = (flag(number == mark, at) for at, mark in enumerate(marks, 1))
                yield reduce(add, flags, flag(number <= 0, -1))
        elif (labels := _distinct(lazy, column, MOST_CATEGORIES)) is None:
            raise InputError(
                f"{quoted(name)} must hold numbers or grades, but has too many labels."
            )
        else:
            apart = _may_be_left_out(list(map(str, labels)), plan.declared(name), is_pd=is_pd)
            text = column.cast(nw.String)
            yield (
                nw.when(text.is_in(apart) | text.is_null()).then(text).otherwise(nw.lit(""))
                if apart
                else flag(column.is_null())
            )
