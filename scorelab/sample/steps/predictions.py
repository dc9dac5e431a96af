"""Rows that cannot test a prediction: those already in default, and those with an unfinished outcome."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd

from scorelab.errors import InputError, quoted
from scorelab.reading import vocabulary as words
from scorelab.reading.grades import NOT_RATED
from scorelab.reading.table import Table, column_of, kind_of
from scorelab.reading.vocabulary import label_key
from scorelab.sample.drops import ALREADY_IN_DEFAULT, NOT_A_DEFAULT, UNFINISHED, Exclusions
from scorelab.sample.labels import labels_of
from scorelab.sample.pds import pds_of
from scorelab.sample.steps.outcome import bad_rows, development_rows, outcome_counts
from scorelab.sample.support import has_months_alone
from scorelab.sample.values import dates_of
from scorelab.sample.windows import months_later
from scorelab.spec.roles import Roles
from scorelab.stats.inputs import Array

# On a scale of A to D, the D may be either. So many cases, all bad, tell that it is the default grade.
_SURELY_DEFAULTED = 10
CAPPED_FROM = 0.99


@dataclass(frozen=True, eq=False)
class Mark:
    """A value that says "in default", and the rows that have it. `sure` if it can mean nothing else."""

    column: str
    words: str
    rows: Array
    sure: bool = True


def grade_marks(table: Table, name: str) -> Iterator[Mark]:
    if (strays := table.words.get(name)) is not None:  # such as a D among numbered grades
        for grade in filter(words.DEFAULT_GRADE.fullmatch, strays.unique()):
            yield Mark(
                name,
                f"the grade {quoted(grade)}",
                table.frame.index.isin(strays.index[strays == grade]),
            )
    if (
        kind_of(table.frame[name]) != "text"
        or len(names := labels_of(table, name).real_names) > 200
    ):
        return
    keys = set(map(label_key, names)) - NOT_RATED
    letters = {key[0] for key in keys if re.fullmatch(r"[a-z] ?\d*[-+]?", key)}
    plain_letters = all(re.fullmatch(r"[a-z] ?\d*[-+]?", key) for key in keys)
    for grade in filter(words.DEFAULT_GRADE.fullmatch, names):
        is_letter = label_key(grade)[:2] not in ("de", "df", "in", "sd", "rd")
        if not (is_letter and max(letters, default="d") > "d"):
            sure = not (is_letter and plain_letters and "c" in letters)
            yield Mark(
                name, f"the grade {quoted(grade)}", labels_of(table, name).among([grade]), sure
            )


def _pd_like_marks(table: Table, name: str) -> Iterator[Mark]:
    column = column_of(table, name)
    named = kind_of(column) == "number" and words.PD.search(words.as_words(name))
    if named and (top := column.max()) in (1, 100):
        yield Mark(name, "a PD of 1", (column == top).to_numpy())


def default_marks(table: Table, roles: Roles) -> list[Mark]:
    marks = []
    if roles.pd and kind_of(column_of(table, roles.pd)) == "number":
        marks.append(Mark(roles.pd, "a PD of 1", (pds := pds_of(table, roles)) == 1))
        # Some systems cap the PD just under 1.
        if (top := np.max(pds, where=pds < 1, initial=0)) >= CAPPED_FROM:
            marks.append(Mark(roles.pd, f"a PD of {top:.6g}", pds == top, sure=False))
    for name in dict.fromkeys([roles.grade, *(score.column for score in roles.scores)]):
        if name not in (None, roles.pd):
            marks += [*_pd_like_marks(table, str(name)), *grade_marks(table, str(name))]
    return [mark for mark in marks if mark.rows.any()]


def already_in_default(table: Table, roles: Roles) -> Array:
    """The marked rows, in each of the two samples where all of them are bad."""
    found = np.zeros(len(table.frame), bool)
    if not roles.binary or not (marks := default_marks(table, roles)):
        return found
    (bads, goods), earlier = outcome_counts(table, roles), development_rows(table, roles)
    for mark, part in product(marks, (earlier, ~earlier)):
        rows = mark.rows & part
        if not goods[rows].any() and bads[rows].sum() >= (1 if mark.sure else _SURELY_DEFAULTED):
            found |= rows
    return found


def _after_the_last_outcome(table: Table, roles: Roles) -> Exclusions:
    """An early default does not finish its cohort, so the last good tells how far outcomes are known."""
    if not (roles.binary and roles.date and roles.outcome):
        return {}
    if not (blank := column_of(table, roles.outcome).isna().to_numpy()).any():
        return {}
    try:
        days, today = dates_of(table, roles.date)[0], ~development_rows(table, roles)
        known = days[today & ~blank & (outcome_counts(table, roles)[1] > 0) & ~np.isnat(days)]
    except InputError:  # the section that needs the column says what is wrong with it
        return {}
    later = today & (days > known.max()) if len(known) else np.zeros(len(days), bool)
    # A blank may be the bad label, or a grade table's way to write 0.
    if roles.kind == "grouped":
        has_meaning = (blank & today & ~later).any()
    else:
        has_meaning = (blank & labels_of(table, roles.outcome).among(roles.bad or ())).any()
    return {UNFINISHED: later} if (later & blank).any() and not has_meaning else {}


def unfinished(table: Table, roles: Roles) -> Exclusions:
    """The rows whose window ends after the as-of date, or else those dated after the last outcome."""
    if roles.as_of is None:
        return _after_the_last_outcome(table, roles)
    if roles.date is None:
        raise InputError("An as-of date needs the date column (--date).")
    starts = dates_of(table, roles.date)[0]
    if has_months_alone(table) and kind_of(table.frame[roles.date]) == "date":
        starts = (
            pd.DatetimeIndex(starts) + pd.offsets.MonthEnd(0)
        ).to_numpy()  # any day may be meant
    return {UNFINISHED: months_later(starts, roles.months) > np.datetime64(roles.as_of)}


def not_predictions(table: Table, roles: Roles) -> Exclusions:
    defaulted = (
        {} if roles.keep_defaulted else {ALREADY_IN_DEFAULT: already_in_default(table, roles)}
    )
    return defaulted | unfinished(table, roles)


def defaults_only(table: Table, roles: Roles) -> Exclusions:
    """Files often hold an LGD of 0 for loans that never defaulted."""
    if roles.kind != "labels" or not roles.bad or roles.outcome in (None, roles.lgd_realised):
        return {}
    return {NOT_A_DEFAULT: ~bad_rows(table, roles, labels_of(table, str(roles.outcome)))}
