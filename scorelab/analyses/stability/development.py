"""The Against development section."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from scorelab.analyses.stability.charts import shares_plot
from scorelab.analyses.stability.cut_off import cut_off_findings
from scorelab.analyses.stability.development_figures import (
    AucChange,
    Concentration,
    auc_changes,
    concentration_of,
    shape_change,
)
from scorelab.analyses.stability.development_findings import (
    amount_fall_findings,
    concentration_finding,
    fall_finding,
    shape_findings,
)
from scorelab.analyses.stability.development_rows import row_findings
from scorelab.analyses.stability.drift import MOST_NAMED_SHIFTS, shift_findings, told_shifts
from scorelab.analyses.stability.recalibration import recalibration_findings
from scorelab.analyses.stability.shifts import Shift, shifts
from scorelab.charts import theme
from scorelab.charts.roc import curve_line, roc_axes
from scorelab.charts.scored import Scored
from scorelab.charts.spec import Axis, Plot
from scorelab.checks import sources
from scorelab.checks.analysis import Analysis, Record, judged
from scorelab.checks.causes import Chart
from scorelab.checks.findings import Finding, problems
from scorelab.checks.formats import FOUR, P_VALUE, PERCENT, TEXT, THREE, TWO
from scorelab.checks.judge import Judge
from scorelab.checks.section import Exhibit, Grid, KeyFigure, Part, Section
from scorelab.checks.words import UNADJUSTED, lead_of
from scorelab.errors import InputError, counted
from scorelab.sample.sample import Sample
from scorelab.spec.spec import Spec
from scorelab.stats.stability import concentration

_MOST_BARS = 40
_METHOD = (
    "The ECB's test takes the initial AUC as a constant: S = (initial − today's)/s, and p = 1 − Φ(S). "
    "A development sample has an error of its own, so where its rows are known, the two-sample test "
    "gives the light. The ECB computes the AUC on grades, so the grade has a row too.",
    "PSI is Σ(p₂ − p₁)·ln(p₂/p₁) over the development sample's deciles, or over the values if they are "
    "few. Gaps, each special code and each stray word are bins too. A bin that is "
    "empty in one sample counts half a case there. A PSI above its threshold "
    "is a finding only if it is also more than chance gives samples of this size. Every row counts, "
    "whether or not its outcome is known.",
    "Concentration is the ECB's coefficient of variation over the grades, by number of cases. The ECB's "
    "test ignores the size of the sample and has little power with few grades, so the light follows a "
    "test of whether two cases have become likelier to share a grade.",
)


def _auc_grid(changes: list[AucChange], spec: Spec) -> list[Exhibit]:
    rows = []
    for change in changes:
        now, shape = change.now, shape_change(change, spec)
        areas = change.initial_gini, now.gini, change.initial, now.value, now.std_error
        tests = change.p_value, change.two_sample_p if change.before else None
        rows.append((change.score.column, *areas, *tests, shape.initial, shape.now, shape.p_value))
    columns = {"Model": TEXT, "Initial Gini": PERCENT, "Gini now": PERCENT, "Initial AUC": FOUR}
    columns |= {"AUC now": FOUR, "Std. error": FOUR, "ECB p": P_VALUE, "Two-sample p": P_VALUE}
    columns |= {"Initial shape": TWO, "Shape now": TWO, "Shape p": P_VALUE}
    return [Grid("Discrimination against development", columns, rows, UNADJUSTED)]


def _shift_plot(shift: Shift) -> Plot:
    used = (shift.before + shift.now > 0).nonzero()[0][:_MOST_BARS]
    bins = Axis(shift.name, labels=tuple(shift.bins[at] for at in used))
    plot = shares_plot(f"{shift.name} then and now", bins, shift.before[used], shift.now[used])
    return replace(plot, about=shift.name)


def _shift_exhibits(
    found: list[Shift], findings: dict[str, Finding], told: list[Finding], spec: Spec
) -> list[Exhibit]:
    scores = {score.column for score in spec.roles.scores}
    rows = [
        (
            shift.name,
            shift.psi,
            shift.p_value,
            findings[shift.name].level.title() if findings[shift.name].counts else "",
        )
        for shift in sorted(found, key=lambda shift: (shift.name not in scores, -shift.psi))
    ]
    grid = Grid(
        "Population stability",
        {"Column": TEXT, "PSI": FOUR, "p-value": P_VALUE, "Level": TEXT},
        rows,
    )
    moved = sorted(
        (each for each in found if problems([findings[each.name]])), key=lambda each: -each.psi
    )
    named = {each.about[0] for each in problems(told)}
    drawn = found[0], *moved[:MOST_NAMED_SHIFTS], *(each for each in found if each.name in named)
    return [*map(_shift_plot, dict.fromkeys(drawn)), grid]


def _concentration_exhibits(found: Concentration) -> list[Exhibit]:
    initial_index = None if found.before is None else concentration(found.before)[1]
    columns = {
        "Initial CV": THREE,
        "CV now": THREE,
        "Initial Herfindahl": THREE,
        "Herfindahl now": THREE,
    }
    row = (
        found.initial_variation,
        found.variation,
        initial_index,
        found.index,
        found.by_exposure,
        found.p_value,
    )
    grid = Grid(
        "Concentration in grades",
        columns | {"Herfindahl by exposure": THREE, "ECB p": P_VALUE},
        [row],
    )
    if found.by_exposure is None:
        grid = grid.without("Herfindahl by exposure")
    if found.before is None or not found.now.any():
        return [grid]
    return [
        shares_plot(
            "Grades then and now",
            Axis("Grade", labels=tuple(found.grades)),
            found.before,
            found.now,
        ),
        grid,
    ]


def _chart(change: AucChange) -> Plot | None:
    if change.before is None or math.isnan(change.initial + change.now.value):
        return None
    parts = ("Development", theme.GUIDE, change.before), ("Now", theme.BLUE, change.sample)
    lines = [
        curve_line(Scored(name, colour, part.tally(change.score), change.score.order))
        for name, colour, part in parts
    ]
    return roc_axes(f"ROC curve of {change.score.column}, then and now", lines)


def _figures(
    changes: list[AucChange], moved: list[Shift], grades: Concentration | None, spec: Spec
) -> Iterator[KeyFigure]:
    for first in changes[:1]:
        shape = shape_change(first, spec)
        yield KeyFigure(
            f"Gini now · {first.score.column}",
            PERCENT(first.now.gini),
            f"{PERCENT(first.initial_gini)} at development",
        )
        yield KeyFigure(
            "Shape now",
            TWO(shape.now),
            "" if math.isnan(shape.initial) else f"{TWO(shape.initial)} at development",
        )
    if moved:
        yield KeyFigure(f"PSI · {moved[0].name}", THREE(moved[0].psi))
    if grades:
        yield KeyFigure(
            "Herfindahl index", THREE(grades.index), f"Over {counted(len(grades.grades), 'grade')}"
        )


def development_section(sample: Sample, spec: Spec, judge: Judge) -> Section:
    changes, moved = auc_changes(sample, spec.initial.gini), shifts(sample, spec.period)
    grades = concentration_of(sample, spec.initial)
    if not (changes or moved or grades):
        typed = ", or the initial Gini typed in above" * (not sample.roles.monitoring)
        raise InputError(f"This needs a development sample{typed}.")
    findings, parts = [*cut_off_findings(sample), *amount_fall_findings(sample, judge)], []
    chart = None
    if changes:
        first, *others = changes
        findings.append(fall_finding(first, True, judge))
        findings += shape_findings(first, spec, judge)
        findings += (fall_finding(each, False, judge) for each in others)
        parts.append(Part("Discrimination", lambda: _auc_grid(changes, spec), Chart.THEN_AND_NOW))
    if moved:
        by_column = shift_findings(moved, sample, judge)
        told = [
            *told_shifts(by_column, sample.roles),
            *recalibration_findings(moved, "development", sample, judge),
        ]
        findings += told
        # With no curves to draw, the first column's shift is the main chart.
        chart = None if changes else _shift_plot(moved[0])
        exhibits = partial(_shift_exhibits, moved, by_column, told, spec)
        parts.append(Part("Population stability", lambda: exhibits()[bool(chart) :], Chart.DRIFT))
    if grades:
        findings.append(concentration_finding(grades, spec, judge))
        parts.append(Part("Concentration", lambda: _concentration_exhibits(grades), Chart.GRADES))
    findings += row_findings(sample)
    return Section(
        "Against development",
        lead_of(findings),
        list(_figures(changes, moved, grades, spec)),
        _chart(changes[0]) if changes else chart,
        findings,
        parts,
        _METHOD,
        (sources.ECB,),
        columns=[shift.name for shift in moved],
    )


def _change_record(change: AucChange, spec: Spec) -> Record:
    shape = shape_change(change, spec)
    return (
        {"name": change.score.column, "initial_auc": change.initial, "auc": change.now.value}
        | {"p_value": change.p_value, "two_sample_p": change.two_sample_p}
        | {"initial_shape": shape.initial, "shape": shape.now, "shape_p": shape.p_value}
    )


def _record(sample: Sample, spec: Spec) -> Record:
    grades = concentration_of(sample, spec.initial)
    return {
        "scores": [
            _change_record(change, spec) for change in auc_changes(sample, spec.initial.gini)
        ],
        "psi": [
            {"name": s.name, "psi": s.psi, "p_value": s.p_value}
            for s in shifts(sample, spec.period)
        ],
        "concentration": grades
        and {"cv": grades.variation, "initial_cv": grades.initial_variation}
        | {
            "herfindahl": grades.index,
            "herfindahl_by_exposure": grades.by_exposure,
            "p_value": grades.p_value,
        },
    }


def _tests(spec: Spec) -> int:
    """The shape, the PSI and the concentration."""
    roles, initial = spec.roles, spec.initial
    of_shape = roles.binary and (roles.split or initial.shape)
    of_grades = roles.grade and (roles.split or initial.variation is not None)
    return sum(map(bool, (of_shape, roles.split, of_grades)))


def _has_initial(spec: Spec) -> bool:
    initial = spec.initial
    has_gini = initial.gini is not None and not spec.roles.monitoring
    return bool(spec.roles.split) or has_gini or initial.variation is not None


AGAINST_DEVELOPMENT = Analysis(
    "development",
    "Against development",
    "Back-tests",
    judged(development_section),
    theme="stability",
    rests_on=("rows", "marked", "development", "own rows"),
    needs_outcomes=False,
    wanting="the change since development (no development sample)",
    tests=_tests,
    applies=_has_initial,
    records={"development": _record},
    asked_for_by={"initial_shape": "--initial-gini"},
)
