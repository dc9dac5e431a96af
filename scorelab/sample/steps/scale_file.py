"""A master scale, from the table that a bank keeps it in."""

from __future__ import annotations

import math
from collections import Counter
from itertools import pairwise

import numpy as np

from scorelab.choices import PdUnit
from scorelab.errors import InputError, listed, quoted
from scorelab.reading import vocabulary as words
from scorelab.reading.further_files import SCALE, about, sheets_of
from scorelab.reading.grades import band_of, check_grade_count
from scorelab.reading.sources import Reader
from scorelab.reading.table import Table, kind_of
from scorelab.sample.guesses.units import unit_in_heading
from scorelab.sample.labels import labels_of
from scorelab.sample.pds import DIVISORS
from scorelab.sample.values import numbers_of
from scorelab.spec.recipe import Band, MasterScale
from scorelab.stats.inputs import Array


def _named(names: list[str], pattern: words.Words) -> list[str]:
    return [name for name in names if pattern.search(words.as_words(name))]


def _one(table: Table, names: list[str], noun: str) -> str:
    if len(names) > 1:
        raise InputError(f"{listed(names)} could each be its {noun}. Keep one of them.")
    if not names:
        raise InputError(
            f"it needs a column named {noun}, but its columns are {listed(table.frame, 12)}."
        )
    return names[0]


def _pd_column(table: Table) -> str:
    names = list(table.frame)
    ends = {*_named(names, words.LOWER), *_named(names, words.UPPER)}
    named = [name for name in _named(names, words.SCORE[1]) if name not in ends]
    numbers = [n for n in named if n in table.unsettled or kind_of(table.frame[n]) == "number"]
    fractional = [
        name
        for name in table.frame.select_dtypes("number")
        if name not in ends and (table.frame[name].dropna() % 1).any()
    ]
    return _one(table, numbers or named or fractional, "PD")


def _bounds(table: Table, names: list[str]) -> tuple[Array, Array, list[str]]:
    """Each row's lowest and highest score, with NaN for an open end, and the columns that give them."""
    ends, used = [], []
    of_scores = [name for name in names if name not in _named(names, words.SCORE[1])]
    for pattern, noun in (words.LOWER, "lowest score"), (words.UPPER, "highest score"):
        if named := _named(of_scores, pattern):
            used.append(_one(table, named, noun))
        ends.append(numbers_of(table, used[-1]) if named else np.full(len(table.frame), np.nan))
    for name in () if used else _named(of_scores, words.SCORE_RANGE):
        bands = [band_of(str(cell)) for cell in table.frame[name].dropna()]
        if kind_of(table.frame[name]) == "text" and bands and all(bands):
            ends[0][table.frame[name].notna()], ends[1][table.frame[name].notna()] = np.array(
                bands
            ).T
            return ends[0], ends[1], [name]
        if name not in _named(names, words.GRADE):
            raise InputError(
                f"{quoted(name)} does not say which end of a grade it holds. Name it "
                '"Score from" or "Score to", or write ranges such as 600-649.'
            )
    return ends[0], ends[1], used


def _unit(table: Table, name: str, pds: Array) -> PdUnit:
    if name in table.percentages:
        return "fraction"
    # A spreadsheet shows 0.05 as 5% under a heading with a % sign, and few scales end under 1%.
    if (named := unit_in_heading(name)) and pds.max() > 1:
        return named
    return "fraction" if pds.max() <= 1 else "percent" if pds.max() <= 100 else "bp"


def check_scale(scale: MasterScale) -> None:
    """A review file holds a scale too, and may have been edited."""
    bands, pds = scale.bands, [band.pd for band in scale.bands]
    if twice := [grade for grade, times in Counter(b.grade for b in bands).items() if times > 1]:
        raise InputError(f"it has {listed(twice)} more than once.")
    if not all(0 <= pd <= DIVISORS[scale.unit] for pd in pds):
        raise InputError("it holds a PD below 0 or above 100%.")
    if pds != sorted(pds):
        raise InputError("its grades must run from the lowest PD to the highest.")
    if turned := [
        b.grade for b in bands if b.low is not None and b.high is not None and b.low > b.high
    ]:
        raise InputError(f"the lowest score of {listed(turned)} is above the highest.")
    for one, other in pairwise(in_score_order(bands)):
        reaches = one.high is not None and other.low is not None and one.high > other.low
        if reaches or (one.low, one.high) == (other.low, other.high):
            raise InputError(
                f"the scores of {quoted(one.grade)} and {quoted(other.grade)} overlap."
            )


def in_score_order(bands: tuple[Band, ...]) -> list[Band]:
    """Those that have a bound. A grade for defaults has none."""

    def ends(band: Band) -> tuple[float, float]:
        return (
            -math.inf if band.low is None else band.low,
            math.inf if band.high is None else band.high,
        )

    return sorted((b for b in bands if b.low is not None or b.high is not None), key=ends)


def _scale(table: Table) -> MasterScale:
    pd_name = _pd_column(table)
    others = [name for name in table.frame if name != pd_name]
    lows, highs, of_bounds = _bounds(table, others)
    free = [name for name in others if name not in (*of_bounds, *_named(others, words.SCORE[1]))]
    own = [name for name in _named(free, words.GRADE) if name not in _named(free, words.EXTERNAL)]
    grade = _one(table, (own or free)[:1], "Grade")
    labels, pds = labels_of(table, grade), numbers_of(table, pd_name)
    # A D among numbered grades was read as a stray word.
    names = np.array([*labels.names, ""], object)[labels.codes]
    if (strays := table.words.get(grade)) is not None:
        names[strays.index] = strays
    rows = np.flatnonzero((names != "") | ~np.isnan(pds))
    check_grade_count(grade, len(rows))
    if unnamed := int((names[rows] == "").sum()):
        raise InputError(f"{quoted(grade)} is blank beside {unnamed:,} of its PDs.")
    if without := [
        name for name in names[rows][np.isnan(pds[rows])] if not words.DEFAULT_GRADE.fullmatch(name)
    ]:
        raise InputError(f"{quoted(pd_name)} has no number for {listed(without)}.")
    if len(rows := rows[~np.isnan(pds[rows])]) < 2:
        raise InputError("it needs at least two grades.")

    def bound(value: float) -> float | None:
        return float(value) if math.isfinite(value) else None

    # Grades with one PD keep the file's order, whichever way that runs.
    rows = rows[::-1] if pds[rows[0]] > pds[rows[-1]] else rows
    bands = [
        Band(str(names[at]), float(pds[at]), bound(lows[at]), bound(highs[at]))
        for at in rows[np.argsort(pds[rows], kind="stable")]
    ]
    check_scale(scale := MasterScale(table.name, tuple(bands), _unit(table, pd_name, pds[rows])))
    return scale


def read_scale(read: Reader) -> MasterScale:
    """Of a workbook, the first sheet that is one."""
    errors: list[InputError] = []
    with about(SCALE):
        for sheet in sheets_of(read, words.MASTER_SCALE):
            try:
                return _scale(sheet)
            except InputError as error:
                errors.append(error)
        raise errors[0]
