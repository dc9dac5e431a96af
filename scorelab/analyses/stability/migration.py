"""The Migration section: grades a year later, overrides and external ratings."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import compress

import numpy as np

from scorelab.analyses.stability.gradings import Gradings, Migration, migration_of
from scorelab.analyses.stability.matrix import matrix_exhibits, move_record
from scorelab.analyses.stability.overrides_and_agencies import opinion_record, opinion_section
from scorelab.checks import sources
from scorelab.checks.analysis import Analysis, Record, viewed
from scorelab.checks.causes import Chart
from scorelab.checks.declared import Data, Stability
from scorelab.checks.evidence import Test
from scorelab.checks.findings import Finding
from scorelab.checks.formats import COUNT, P_VALUE, PERCENT, RATE, TEXT, THREE, TWO, Cell, points
from scorelab.checks.judge import Judge
from scorelab.checks.levels import doubt, note
from scorelab.checks.section import Exhibit, Grid, KeyFigure, Part, Section
from scorelab.checks.words import UNADJUSTED
from scorelab.errors import InputError, counted, listed, quoted
from scorelab.sample.sample import Sample
from scorelab.sample.steps.built_cases import LATER_GRADE
from scorelab.sample.support import ESTIMATED
from scorelab.spec.roles import Roles
from scorelab.spec.spec import Spec
from scorelab.spec.view import View
from scorelab.stats.inference import adjusted_for_many
from scorelab.stats.migration import Monotonicity, bandwidths, monotonicity, move_shares

_STRANGE_SHARE, _FEWEST_FOLLOWED = 0.03, 20
_METHOD = (
    "The matrix has a row for each grade at the start, and its columns are those grades a year later, "
    "default, and left. A default within the year wins over any later grade. From an ID and dates, an "
    "obligor with no row a year later has left, and the last year, which has no successor, is not counted. "
    "In a history of rating changes, the cases are the cohorts, and a rating holds until the next one.",
    "The ECB's bandwidths measure how far the moves go, from 0 to 1: the upper one for downgrades, and the "
    "lower one for upgrades. Its z-tests ask whether a move is more common than the next smaller one.",
    "Overrides and external ratings are set against the grade in the same way, with DeLong's paired test of "
    "the two Ginis. Only overrides that lower the Gini get a light.",
)


def _z_tests(found: Gradings) -> Monotonicity:
    sizes = [found.cases.take(found.first == at).effective_size for at in range(len(found.grades))]
    return monotonicity(
        found.counts, None if found.cases.weight is None else np.array(sizes, float)
    )


def _z_grid(found: Gradings) -> list[Exhibit]:
    tests, grades = _z_tests(found), found.grades
    rows = [
        (grades[i], grades[j], found.counts[i, j], tests.z[i, j], tests.p_values[i, j])
        for i, j in np.argwhere(tests.z < 0)
    ]
    columns = {"From": TEXT, "To": TEXT, "Cases": COUNT, "z": TWO, "ECB p": P_VALUE}
    caption = (
        f"The moves that are more common than the next smaller one. {UNADJUSTED}"
        if rows
        else "No move is more common than the next smaller one."
    )
    return [Grid("The ECB's z-tests", columns, sorted(rows, key=lambda row: row[-1]), caption)]


def _order_findings(found: Gradings, column: str | None, judge: Judge) -> Iterator[Finding]:
    tests, check = _z_tests(found), Stability.migration
    if not len(cells := np.argwhere(np.isfinite(tests.z))):
        return
    if found.cases.clustered:
        yield note(
            check,
            "The z-tests take each row for an obligor, but IDs repeat here, so they get no light.",
            column,
        )
        return
    tested = tuple(cells.T)
    p_values, gaps = adjusted_for_many(tests.p_values[tested]), -tests.gaps[tested]
    names = [f"{found.grades[i]} to {found.grades[j]}" for i, j in cells]
    worst = judge.worst(check, names, p_values, gaps, tests.std_errors[tested])
    at, moves = worst.at, listed(worst.named)
    starts = dict.fromkeys(found.grades[i] for i, _ in cells[worst.told])
    yield judge.test(
        Test(
            check=check,
            subject=column,
            value=gaps[at],
            p_value=p_values[at],
            among=len(cells),
            adjusted_for=counted(len(cells), "move"),
            slices=tuple(starts),
            cleared=tuple(g for g in found.grades if g not in starts or not worst.failing.any()),
            size=max(gaps[at], 0),
            std_error=float(np.median(tests.std_errors[tested])),
            basis=counted(found.cases.size, "case"),
            fails=f"Some moves are more common than smaller ones: {moves}",
            plain=f"Some far moves are more common than nearer ones, by up to {points(gaps[at])}: "
            f"{moves}",
            holds="No move is clearly more common than a smaller one",
        )
    )


def _strange_grades(found: Gradings, sample: Sample) -> Iterator[Finding]:
    """A code for "left", such as 0 or 99, looks like a grade that no obligor starts in."""
    moves, name = found.counts[:, :-2], sample.roles.next_grade
    strange = (found.counts.sum(axis=1) == 0) & (moves.sum(axis=0) > _STRANGE_SHARE * moves.sum())
    if name and strange.any():
        text = (
            f"{quoted(name)} often holds {listed(compress(found.grades, strange))}, "
            "which no obligor starts in. "
            "If that is a code for having left, declare it as special "
            "(--special). If it is one for a default, "
            "write it as D."
        )
        yield doubt(Data.strange_grades, text, name)


def _conflict_notes(conflicts: int, column: str | None) -> Iterator[Finding]:
    if conflicts:
        text = (
            f"An obligor has several grades in one month in {counted(conflicts, 'case')}. "
            "Migration takes the worst of them."
        )
        yield note(Data.two_grades, text, column, conflicts)


def _years_grid(migration: Migration) -> list[Exhibit]:
    assert migration.years
    rows: list[tuple[Cell, ...]] = []
    for year in migration.years.names:
        counts = (found := migration.of_year(year)).counts
        rows.append(
            (
                year,
                found.cases.size,
                *move_shares(counts),
                *counts[:, -2:].sum(axis=0) / counts.sum(),
            )
        )
    columns = {"Start": TEXT, "Cases": COUNT} | dict.fromkeys(
        ("Upgraded", "Level", "Downgraded"), PERCENT
    )
    caption = "The moves are shares of those still graded. Defaults and leavers are shares of all."
    return [
        Grid("Migration by year", columns | {"Defaulted": RATE, "Left": PERCENT}, rows, caption)
    ]


def years_of(sample: Sample) -> list[str]:
    """Those that a matrix can be shown for, if there are several."""
    try:
        years = (
            migration_of(sample).years
            if sample.roles.grade and _has_later_grade(sample.roles)
            else None
        )
    except InputError:
        return []
    return years.names if years and len(years.names) > 1 else []


def _migration(sample: Sample, judge: Judge, year: str | None) -> Section:
    """One year can be on show, but the tests are those of all years."""
    migration, column = migration_of(sample), sample.roles.grade
    found, months = migration.gradings, migration.months
    if (
        not _names_later_grade(sample.roles)
        and (followed := found.cases.take(found.second >= 0).size) < _FEWEST_FOLLOWED
    ):
        raise InputError(
            f"Only {counted(followed, 'case')} can be followed to a later grade, which is too few."
        )
    findings = list(_strange_grades(found, sample)) or list(_order_findings(found, column, judge))
    parts = [Part("z-tests", partial(_z_grid, found), Chart.MIGRATION)]
    if years := years_of(sample):
        parts.append(Part("By year", partial(_years_grid, migration)))
    if year in years:
        found = migration.of_year(str(year))
    who = f"the obligors of {year}" if year in years else "the obligors"
    span_of, counts = "a year" if months == 12 else counted(months, "month"), found.counts
    chart, grid = matrix_exhibits(
        f"Migration from {year}" if year in years else "Migration",
        found,
        "Grade at the start",
        f"{span_of.capitalize()} later",
        exits=True,
    )
    (up, level, down), (upper, lower) = move_shares(counts), bandwidths(counts)
    defaulted, left = counts[:, -2:].sum(axis=0) / counts.sum()
    return Section(
        "Migration",
        (
            f"Of {who} still graded {span_of} later, {PERCENT(level)} kept their "
            f"grade, {PERCENT(up)} went up and {PERCENT(down)} went down."
            + (f" That is {ESTIMATED}." if migration.is_estimated else "")
        ),
        [
            KeyFigure("Upgraded", PERCENT(up), f"Lower bandwidth {THREE(lower)}"),
            KeyFigure("Downgraded", PERCENT(down), f"Upper bandwidth {THREE(upper)}"),
            KeyFigure(
                "Defaulted", RATE(defaulted), f"Of {counted(found.cases.size, 'case')} at the start"
            ),
            KeyFigure("Left", PERCENT(left)),
        ],
        chart,
        [*findings, *_conflict_notes(migration.conflicts, column)],
        [Part("Matrix", lambda: [grid]), *parts],
    )


def _as_tabs(section: Section) -> list[Part]:
    """A later comparison's chart goes into its tab."""
    exhibits = [
        *filter(None, [section.chart]),
        *(shown for part in section.parts for shown in part.exhibits()),
    ]
    return (
        [Part(section.title, lambda: exhibits, section.findings[0].check.chart)] if exhibits else []
    )


def migration_section(sample: Sample, spec: Spec, judge: Judge, view: View = View()) -> Section:
    roles, sections = sample.roles, []
    others = {"Overrides": roles.model_grade, "External ratings": roles.external_grade}
    if roles.monitoring:  # they are judged by their Ginis
        others = {}
    if not (roles.grade and (_has_later_grade(roles) or any(others.values()))):
        raise InputError(
            "This needs a grade, with the grade a year later, or an "
            "obligor ID and a date, or a second opinion on it."
        )
    if _has_later_grade(roles):
        try:
            sections.append(_migration(sample, judge, view.migration_year))
        except InputError:
            if _names_later_grade(roles) or not any(others.values()):
                raise
    sections += [
        opinion_section(sample, column, title, spec, judge)
        for title, column in others.items()
        if column
    ]
    first, *later = sections
    return replace(
        first,
        title="Migration",
        figures=[*first.figures, *(figure for each in later for figure in each.figures[:1])],
        findings=[
            *first.findings,
            *(found for each in later for found in each.findings),
        ],
        parts=[*first.parts, *(part for each in later for part in _as_tabs(each))],
        method=_METHOD,
        sources=(sources.ECB,),
        columns=list(filter(None, (roles.grade, roles.next_grade, *others.values()))),
    )


def _names_later_grade(roles: Roles) -> bool:
    return roles.next_grade not in (None, LATER_GRADE)


def _has_later_grade(roles: Roles) -> bool:
    return bool(roles.next_grade or (roles.id and roles.date))


def _migration_record(sample: Sample, spec: Spec) -> Record | None:
    if not _has_later_grade(sample.roles):
        return None
    try:
        found, conflicts = migration_of(sample).gradings, migration_of(sample).conflicts
    except InputError:
        if _names_later_grade(sample.roles):
            raise
        return None
    widths = dict(
        zip(("upper_bandwidth", "lower_bandwidth"), bandwidths(found.counts), strict=True)
    )
    return (
        move_record(found)
        | {"counts": found.counts}
        | widths
        | {"z": _z_tests(found).z, "conflicts": conflicts}
    )


def _is_asked_for(spec: Spec) -> bool:
    roles = spec.roles
    is_named = _names_later_grade(roles) or roles.model_grade or roles.external_grade
    return bool(is_named) and not roles.monitoring


def _applies(spec: Spec) -> bool:
    """Without outcomes it takes a history, and not a column that would be blank too."""
    roles = spec.roles
    if roles.monitoring:
        return bool(roles.grade and roles.id and roles.date and not _names_later_grade(roles))
    return bool(roles.grade and (_is_asked_for(spec) or _has_later_grade(roles)))


MIGRATION = Analysis(
    "migration",
    "Migration",
    "Back-tests",
    viewed(migration_section),
    applies=_applies,
    needs_outcomes=False,
    theme="stability",
    asked=_is_asked_for,
    optional=True,
    wanting="migration (no later grade)",
    rests_on=("rows",),
    tests=lambda spec: _has_later_grade(spec.roles) + bool(spec.roles.model_grade),
    records={
        "migration": _migration_record,
        "overrides": partial(opinion_record, "model_grade"),
        "external_ratings": partial(opinion_record, "external_grade"),
    },
)
