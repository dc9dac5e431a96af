"""Exclusions and a master scale in an engine.

The engine cuts a column into pieces on which a step cannot differ. The step itself then runs in memory,
on one value of each piece, so that it means the same everywhere.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from operator import add

import narwhals.stable.v2 as nw
import numpy as np
import pandas as pd

from scorelab.engines.days import days_in, days_of
from scorelab.engines.grid import has_too_many
from scorelab.engines.lazy import Lazy, as_text, as_word, collected, flag, without
from scorelab.engines.plan import Plan
from scorelab.errors import InputError, quoted
from scorelab.reading.dates import is_date
from scorelab.reading.facts import BAND, Fact
from scorelab.reading.gaps import GAPS_AMONG_VALUES
from scorelab.reading.options import ReadOptions
from scorelab.reading.sources import from_frame
from scorelab.reading.table import Table
from scorelab.sample.labels import labels_of
from scorelab.sample.pds import DIVISORS
from scorelab.sample.steps.master_scale import (
    SCALE_GRADE,
    SCALE_PD,
    places_of_labels,
    places_of_scores,
)
from scorelab.sample.steps.predictions import CAPPED_FROM
from scorelab.sample.steps.rules import Rule, matching, number_in_rule
from scorelab.spec.recipe import MasterScale
from scorelab.stats.inputs import Array

_MOST_LABELS = 20_000
# It only divides the rows: off the scale, or in a grade that may mean "in default".
_APART = Fact("apart on the scale")


def _as_table(name: str, values: object, options: ReadOptions) -> tuple[Table, str]:
    table = from_frame(pd.DataFrame({name: values}), options)
    return table, table.frame.columns[0]


def _labels(lazy: Lazy, name: str) -> pd.DataFrame:
    column = lazy.column(name)
    return collected(lazy.unjoined.select(value=column, piece=as_text(column)).unique())


def _among(piece: nw.Expr, chosen: Sequence[object]) -> nw.Expr:
    return (
        flag(piece.is_in(list(chosen))) if len(chosen) else flag(piece.is_null() & ~piece.is_null())
    )


def _pieces(lazy: Lazy, name: str, piece: nw.Expr, column: nw.Expr) -> pd.DataFrame:
    rows = lazy.unjoined.select(piece=piece, value=column)
    return collected(rows.group_by("piece").agg(nw.col("value").min()))


def _cut_by(
    lazy: Lazy, plan: Plan, name: str, rule: Rule, options: ReadOptions
) -> tuple[nw.Expr, pd.DataFrame]:
    """Each row's piece, and a value of each piece."""
    column, kind = lazy.column(name), lazy.types[name]
    if kind in (nw.Date, nw.Datetime):
        piece = days_in(lazy, name, (), options).number.fill_null(0.0)
        numbers = collected(lazy.unjoined.select(piece=piece).unique())["piece"].to_numpy(float)
        days = np.where(numbers == 0, np.datetime64("NaT", "D"), days_of(numbers))
        return piece, pd.DataFrame({"piece": numbers, "value": days.astype("datetime64[s]")})
    if kind.is_numeric() and not is_date(rule.value):
        limit = number_in_rule(_as_table(name, [0], options)[0], rule.value)
        is_whole = kind.is_integer() and rule.value.isascii() and rule.value.isdigit()
        cuts = [] if math.isnan(limit) else [int(rule.value) if is_whole else limit]
        steps = (
            flag(step)
            for cut in (*cuts, *plan.codes(lazy, name))
            for step in (column >= cut, column > cut)
        )
        piece = reduce(add, steps, flag(column.is_null(), -1))
        return piece, _pieces(lazy, name, piece, column)
    if not has_too_many(lazy.alone(name), "value", _MOST_LABELS):
        return as_text(column), _labels(lazy, name)
    if rule.operator not in ("=", "!=") or not lazy.is_text(name):
        raise InputError(
            f"An engine cannot compare the many values of {quoted(name)} with {quoted(rule.value)} "
            "(--exclude). Store that column as numbers or as dates."
        )
    word = as_word(column)
    piece = nw.when(word.is_in([rule.value.lower(), *sorted(GAPS_AMONG_VALUES)])).then(word)
    piece = piece.otherwise(nw.when(column.is_null()).then(nw.lit("")).otherwise(nw.lit("\x01")))
    return piece, _pieces(lazy, name, piece, column.cast(nw.String))


def meeting(lazy: Lazy, plan: Plan, name: str, rule: Rule, options: ReadOptions) -> nw.Expr:
    """1 in the rows that meet the rule, and else 0."""
    piece, pieces = _cut_by(lazy, plan, name, rule, options)
    meets = matching(*_as_table(name, pieces["value"], options), rule)
    return _among(piece, pieces["piece"][meets].tolist())


def _is_apart(scale: MasterScale, places: Array) -> Array:
    pds = np.array([*(band.pd / DIVISORS[scale.unit] for band in scale.bands), 0])[places]
    return (pds <= 0) | (pds >= CAPPED_FROM)


def _by_bounds(score: nw.Expr, scale: MasterScale) -> nw.Expr:
    """Each score's place on the scale. It can change only at a bound, or just after one."""
    ends = (end for band in scale.bands for end in (band.low, band.high))
    bounds = np.unique([end for end in ends if end is not None])
    probes = np.column_stack((bounds, np.nextafter(bounds, np.inf))).ravel()
    places = places_of_scores(np.append(-np.inf, probes), scale)
    steps = (
        flag(score >= float(probe), int(step))
        for probe, step in zip(probes, np.diff(places), strict=True)
        if step
    )
    return reduce(add, steps, flag(~score.is_null(), int(places[0]) + 1)) - 1


def with_scale(
    lazy: Lazy, plan: Plan, grade: str | None, scale: MasterScale, options: ReadOptions
) -> Plan:
    """So that the groups tell all that the scale needs."""
    if (name := grade or next(iter(plan.scores), None)) is None:
        return plan
    if not grade and lazy.types[name].is_numeric() and scale.has_bounds:
        score = without(lazy.column(name), plan.codes(lazy, name)).cast(nw.Float64)
        band, places = _by_bounds(score, scale), np.arange(-1, len(scale.bands))
        apart = _among(band, places[_is_apart(scale, places)].tolist()) * (band + 2)
        plan = replace(plan, with_grades={BAND: band}, added_to_grades=(SCALE_GRADE, SCALE_PD))
    elif has_too_many(lazy.alone(name), "value", _MOST_LABELS):
        return plan  # the step says that these are no grades
    else:
        found = _labels(lazy, name)
        table, own = _as_table(name, found["value"], options)
        places = np.append(places_of_labels(table, own, scale), -1)[labels_of(table, own).codes]
        piece, chosen = as_text(lazy.column(name)), found["piece"]
        kinds = sorted(set(places[_is_apart(scale, places)].tolist()))
        apart = reduce(
            add,
            (_among(piece, chosen[places == place].tolist()) * (place + 2) for place in kinds),
            _among(piece, ()),
        )
        grades = tuple(dict.fromkeys((name, *plan.grades)))
        plan = replace(plan, grades=grades, added_to_grades=(SCALE_PD,))
    return replace(plan, dividing=plan.dividing | {_APART: apart})
