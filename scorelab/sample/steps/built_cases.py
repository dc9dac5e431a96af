"""The candidates with the outcome and the later grade that are built for them."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from scorelab.errors import InputError, counted, quoted
from scorelab.reading.built import Fates
from scorelab.reading.table import Table, column_of, find_column
from scorelab.sample.steps.cohorts import Candidates
from scorelab.sample.steps.default_dates import NO_DAY
from scorelab.sample.steps.exclusions import lacking_in_development
from scorelab.sample.steps.extract import Extract, candidates_of, extract_of, need_id, states_in
from scorelab.sample.steps.fates import (
    Source,
    fates_of,
    never_default,
    settle_as_of,
    source_of,
    worked_by_engine,
)
from scorelab.sample.steps.making import Making
from scorelab.sample.steps.missed_defaults import check_coverage, check_history
from scorelab.sample.steps.outcome import development_rows
from scorelab.sample.steps.own_flags import check_against_flag, development_flags, own_flag
from scorelab.sample.values import dates_of
from scorelab.sample.windows import months_later
from scorelab.spec.roles import Roles
from scorelab.stats.inputs import Array

LATER_GRADE = "Grade at the window's end"


@dataclass(frozen=True, eq=False)
class BuiltCases:
    """The candidates, before the user's own rules."""

    candidates: Candidates
    columns: dict[str, Any]
    fates: Fates | None = None
    in_default: Array | None = None
    definition: str = ""


def outcome_name(months: int) -> str:
    return f"Default within {counted(months, 'month')}"


def _definition_words(source: Source, making: Making) -> str:
    unit, months = making.definition.snapshots, counted(making.roles.months, "month")
    when = f"a {unit}'s end" if unit else "the date of its score"
    who = "an obligor" if making.roles.keep_defaulted else "an obligor that is performing"
    return (
        f"A case is {who} at {when}, and it is bad if {source.words} within the next {months}, "
        f"as known on {making.roles.as_of}."
    )


def _flags(fates: Fates, dates: Array, roles: Roles) -> Array:
    """Blank where the window has not ended, even after an early default."""
    is_unfinished = months_later(dates, roles.months) > np.datetime64(roles.as_of)
    return np.where(is_unfinished, np.nan, fates.months <= roles.months)


def _with_outcome(extract: Extract, source: Source, making: Making) -> None:
    table, definition = extract.table, making.definition
    own = None if definition.from_list else definition.default_date or definition.default_month
    flag = own_flag(table, making.roles, own, definition.status)
    if flag and not definition.status:
        check_against_flag(table, flag, extract.usable & never_default(extract, source), making)
    if (name := outcome_name(making.roles.months)) in table.frame and name not in (
        making.roles.outcome,
        flag and flag[0],
    ):
        raise InputError(
            f"The file's column {quoted(name)} has a name that scorelab needs. Rename it."
        )
    replaced = own, definition.status, making.roles.outcome, flag and flag[0]
    unlabelled = {
        role: getattr(Roles(), role) for role in ("leave_out", "development_bad", "bad_in_doubt")
    }
    making.fix(outcome=name, kind="labels", bad=("1",), **unlabelled)
    making.fix(built_from=tuple(dict.fromkeys(each for each in replaced if each and each != name)))


def _prepared_rows(table: Table, making: Making) -> tuple[Array, Array | None]:
    """Those of a development file that the steps cannot work on, or that has an outcome beside a list."""
    definition, roles = making.definition, making.roles
    needed = [
        roles.date,
        roles.id if definition.snapshots or definition.status or definition.from_list else None,
    ]
    if not definition.from_list:
        own = definition.default_date or definition.default_month or definition.status
        needed.append(own and find_column(table, own))
    passing = lacking_in_development(table, making, *needed) & ~worked_by_engine(table)
    if not definition.makes_outcome or not (passing.any() or definition.from_list):
        return passing, None
    flags = development_flags(table, making)
    return (passing, None) if flags is None else (development_rows(table, roles), flags)


def _with_passing(
    cases: BuiltCases, rows: Array, days: Array, flags: Array | None, roles: Roles
) -> BuiltCases:
    """With the rows of a development file that needs no building."""

    def longer(values: Array, fill: Any) -> Array:
        return np.append(values, np.broadcast_to(fill, len(rows)))

    found, columns, fates = cases.candidates, dict(cases.columns), cases.fates
    assert found.dates is not None and fates is not None and cases.in_default is not None
    for name, values in columns.items():
        if name == roles.outcome:
            columns[name] = longer(values, np.nan if flags is None else flags[rows])
        else:
            columns[name] = pd.Series(values).reindex(range(len(values) + len(rows))).array
    fills = NO_DAY, np.inf, False, False
    return BuiltCases(
        Candidates(longer(found.source, rows), longer(found.dates, days[rows]), found.unused),
        columns,
        Fates(*map(longer, vars(fates).values(), fills)),
        longer(cases.in_default, False),
        cases.definition,
    )


def built_cases(table: Table, making: Making) -> BuiltCases:
    states = states_in(table, making)
    definition, roles = making.definition, making.roles
    if not (definition.makes_outcome or definition.snapshots):
        dates = None
        with suppress(InputError):  # the Periods section says what is wrong with the dates
            dates = dates_of(table, roles.date)[0] if roles.date else None
        return BuiltCases(Candidates(np.arange(len(table.frame)), dates), {})
    if not roles.date:
        raise InputError(
            "To build the outcome or the cohorts, name the date of each score (--date)."
        )
    if definition.status or definition.snapshots or definition.from_list:
        need_id(table, making)
    passing, flags = _prepared_rows(table, making)
    extract, unused = extract_of(table, states, passing, making)
    source = source_of(extract, making) if definition.makes_outcome else None
    if source:
        settle_as_of(extract, source.defaults, making)
        _with_outcome(extract, source, making)
    found = candidates_of(extract, making)
    assert found.dates is not None
    fates, in_default, later = fates_of(extract, source, found.source, found.dates, making)
    columns: dict[str, Any] = {}
    if source:
        columns[str(making.roles.outcome)] = _flags(fates, found.dates, making.roles)
        if definition.status:
            check_history(extract, making)
        else:
            check_coverage(extract, found.source, found.dates, fates, making)
    if extract.timeline and (grade := making.roles.grade) and not roles.next_grade:
        later[fates.months <= roles.months] = -1  # a default wins over any later grade
        columns[LATER_GRADE] = column_of(table, grade).array.take(later, allow_fill=True)
        making.fix(next_grade=LATER_GRADE)
    words = _definition_words(source, making) if source else ""
    cases = BuiltCases(
        replace(found, unused=unused | found.unused), columns, fates, in_default, words
    )
    return (
        _with_passing(cases, np.flatnonzero(passing), extract.days, flags, making.roles)
        if passing.any()
        else cases
    )
