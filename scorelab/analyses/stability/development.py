"""The Against development section."""

from __future__ import annotations

import math
from collections.abc import Iterator

from scorelab.analyses.stability.charts import shares_plot
from scorelab.analyses.stability.development_rows import development_findings
from scorelab.analyses.stability.drift import (
    AucChange,
    Concentration,
    Shift,
    auc_changes,
    concentration_of,
    shape_change,
    shifts,
)
from scorelab.charts import theme
from scorelab.charts.roc import curve_line, roc_axes
from scorelab.charts.scored import Scored
from scorelab.charts.spec import Axis, Plot
from scorelab.errors import InputError, counted, listed
from scorelab.review import sources
from scorelab.review.analysis import Analysis, Record, on_sample
from scorelab.review.formats import FOUR, P_VALUE, PERCENT, TEXT, THREE, TWO, p_is
from scorelab.review.section import (
    Exhibit,
    Finding,
    Grid,
    KeyFigure,
    Part,
    Section,
    shown_in,
    worst_first,
)
from scorelab.review.settings import Settings
from scorelab.sample.sample import Sample
from scorelab.stats.stability import concentration

_MOST_BARS = 40
_CLEARLY_BACKWARDS = 0.1
_CROWDING, _FEWEST_FOR_CROWDING = 1.2, 200
_METHOD = (
    "The ECB's test takes the initial AUC as a constant: S = (initial − today's)/s, and p = 1 − Φ(S). "
    "The ECB computes it on grades, so the grade has a row too. A development sample has an error of "
    "its own, which that test ignores; a fall is red only if the two-sample test agrees.",
    "PSI is Σ(p₂ − p₁)·ln(p₂/p₁) over the development sample's deciles or the categories, with gaps "
    "as a bin. A bin that is empty in one sample counts half a case there. A PSI above its threshold "
    "is a finding only if it is also more than chance gives samples of this size.",
    "Concentration is the ECB's coefficient of variation over the grades, by number of cases. Its "
    "test ignores the size of the sample and has little power with few grades, so it is also amber "
    "when two cases are over 20% likelier to share a grade than at development.",
)


def _auc_finding(change: AucChange, settings: Settings) -> Finding:
    name, limits = change.score.column, settings.thresholds
    if math.isnan(change.p_value):
        reason = (
            "it has no initial value"
            if math.isnan(change.initial)
            else "its AUC has no standard error"
        )
        under_review = (
            change.score in change.sample.roles.scores[:1] and change.sample.roles.grade != name
        )
        return Finding(
            "amber" if under_review else "note",
            f"{name} cannot be tested against development: {reason}.",
        )
    if change.initial_gini < -_CLEARLY_BACKWARDS < _CLEARLY_BACKWARDS < change.now.gini:
        return Finding(
            "red", f"{name} runs the opposite way in the two samples: its direction has flipped."
        )
    level, gini = (
        limits.of_p(change.p_value),
        f"{PERCENT(change.now.gini)} against {PERCENT(change.initial_gini)} at development",
    )
    if level == "green":
        return Finding(
            level, f"The Gini of {name} has not fallen clearly: {gini} ({p_is(change.p_value)})."
        )
    text = f"The Gini of {name} has fallen: {gini} ({p_is(change.p_value)})."
    if change.two_sample_p >= limits.p_amber:
        return Finding(
            "amber",
            f"{text} The development sample's own error could explain it ({p_is(change.two_sample_p)}).",
        )
    return Finding(level, text)


def _shape_findings(change: AucChange, settings: Settings) -> Iterator[Finding]:
    initial, now, p_value = shape_change(change, settings)
    stated = f"{TWO(now)} against {TWO(initial)} at development ({p_is(p_value)})"
    if p_value < settings.thresholds.p_amber:
        towards = "best" if now > initial else "worst"
        yield Finding(
            "amber",
            f"The shape of {change.score.column} has moved towards finding the {towards}: {stated}.",
        )
    elif not math.isnan(p_value):
        yield Finding(
            "green", f"The shape of {change.score.column} has not changed clearly: {stated}."
        )


def _shift_findings(found: list[Shift], sample: Sample, settings: Settings) -> Iterator[Finding]:
    levels = {shift.name: settings.thresholds.of_psi(shift.psi, shift.p_value) for shift in found}
    for shift in found:
        if shift.name in [score.column for score in sample.roles.scores]:
            level = levels.pop(shift.name)
            moved = "has not moved clearly" if level == "green" else "has moved"
            yield Finding(
                level,
                f"The distribution of {shift.name} {moved} since development (PSI {THREE(shift.psi)}).",
            )
    for level in "red", "amber":
        if names := [name for name, each in levels.items() if each == level]:
            yield Finding(level, f"The PSI is past its {level} threshold for {listed(names)}.")
    if set(levels.values()) == {"green"}:
        yield Finding(
            "green",
            f"The distributions of the other {counted(len(levels), 'column')} have not moved clearly.",
        )


def _concentration_finding(found: Concentration, settings: Settings) -> Finding:
    level = settings.thresholds.of_p(found.p_value)
    if math.isnan(found.variation + found.initial_variation):
        return Finding("amber", "Concentration cannot be tested: one of the samples has no grades.")
    if not found.whole_scale:
        text = (
            f"Concentration was measured over the {counted(len(found.grades), 'grade')} that occur, which "
            "hides any that have emptied. Give the number of grades in the scale (--initial-grades)."
        )
        return Finding("red" if level == "red" else "amber", text)
    level = "green" if level == "note" else level  # exactly even grades
    variation = f"CV {TWO(found.variation)} against {TWO(found.initial_variation)} at development"
    stated = f"{variation}, {p_is(found.p_value)}"
    if level != "green":
        return Finding(level, f"The cases have crowded into fewer grades ({stated}).")
    sharing = (1 + found.variation**2) / (1 + found.initial_variation**2)
    if sharing > _CROWDING and found.now.sum() >= _FEWEST_FOR_CROWDING:
        text = f"The cases have crowded into fewer grades, though the ECB's test does not fire ({stated})."
        return Finding("amber", text)
    return Finding(level, f"The cases have not crowded clearly into fewer grades ({stated}).")


def _auc_grid(changes: list[AucChange], settings: Settings) -> list[Exhibit]:
    rows = []
    for change in changes:
        two_sample = change.two_sample_p if change.before else None
        tests = change.initial, change.now.value, change.now.std_error, change.p_value, two_sample
        rows.append(
            (
                change.score.column,
                change.initial_gini,
                change.now.gini,
                *tests,
                *shape_change(change, settings),
            )
        )
    columns = {
        "Model": TEXT,
        "Initial Gini": PERCENT,
        "Gini now": PERCENT,
        "Initial AUC": FOUR,
        "AUC now": FOUR,
        "Std. error": FOUR,
        "ECB p": P_VALUE,
    }
    columns |= {"Two-sample p": P_VALUE, "Initial shape": TWO, "Shape now": TWO, "Shape p": P_VALUE}
    return [Grid("Discrimination against development", columns, rows)]


def _shift_exhibits(found: list[Shift], settings: Settings) -> list[Exhibit]:
    scores = {score.column for score in settings.roles.scores}
    rows = [
        (
            shift.name,
            shift.psi,
            shift.p_value,
            settings.thresholds.of_psi(shift.psi, shift.p_value).title(),
        )
        for shift in sorted(found, key=lambda shift: (shift.name not in scores, -shift.psi))
    ]
    grid = Grid(
        "Population stability",
        {"Column": TEXT, "PSI": FOUR, "p-value": P_VALUE, "Level": TEXT},
        rows,
    )
    first = found[0]
    used = (first.before + first.now > 0).nonzero()[0][:_MOST_BARS]
    bins = Axis(first.name, labels=tuple(first.bins[at] for at in used))
    return [
        grid,
        shares_plot(f"{first.name} then and now", bins, first.before[used], first.now[used]),
    ]


def _concentration_exhibits(found: Concentration) -> list[Exhibit]:
    initial_index = None if found.before is None else concentration(found.before)[1]
    columns = {
        "Initial CV": THREE,
        "CV now": THREE,
        "Initial Herfindahl": THREE,
        "Herfindahl now": THREE,
    }
    row = found.initial_variation, found.variation, initial_index, found.index, found.p_value
    grid = Grid("Concentration in grades", columns | {"p-value": P_VALUE}, [row])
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
    return roc_axes(f"{change.score.column} then and now", lines)


def development_section(sample: Sample, settings: Settings) -> Section:
    changes, moved = auc_changes(sample, settings), shifts(sample)
    grades = concentration_of(sample, settings.initial)
    if not (changes or moved or grades):
        raise InputError("This needs a development sample, or the initial Gini typed in above.")
    findings = [_auc_finding(change, settings) for change in changes]
    findings[1:] = shown_in("Discrimination", findings[1:])
    figures, parts = [], []
    if changes:
        first = changes[0]
        findings += _shape_findings(first, settings)
        initial, now, _ = shape_change(first, settings)
        figures += [
            KeyFigure(
                f"Gini now · {first.score.column}",
                PERCENT(first.now.gini),
                f"{PERCENT(first.initial_gini)} at development",
            ),
            KeyFigure(
                "Shape now",
                TWO(now),
                "" if math.isnan(initial) else f"{TWO(initial)} at development",
            ),
        ]
        parts.append(Part("Discrimination", lambda: _auc_grid(changes, settings)))
    if moved:
        findings += shown_in("Population stability", _shift_findings(moved, sample, settings))
        figures.append(KeyFigure(f"PSI · {moved[0].name}", THREE(moved[0].psi)))
        parts.append(Part("Population stability", lambda: _shift_exhibits(moved, settings)))
    if grades:
        findings += shown_in("Concentration", [_concentration_finding(grades, settings)])
        figures.append(
            KeyFigure(
                "Herfindahl index",
                THREE(grades.index),
                f"Over {counted(len(grades.grades), 'grade')}",
            )
        )
        parts.append(Part("Concentration", lambda: _concentration_exhibits(grades)))
    findings += development_findings(sample)
    chart = _chart(changes[0]) if changes else None
    return Section(
        "Against development",
        worst_first(findings)[0].text,
        figures,
        chart,
        findings,
        parts,
        _METHOD,
        (sources.ECB,),
    )


def _record(sample: Sample, settings: Settings) -> Record:
    grades = concentration_of(sample, settings.initial)
    return {
        "scores": [
            {"name": change.score.column, "initial_auc": change.initial, "auc": change.now.value}
            | {"p_value": change.p_value, "two_sample_p": change.two_sample_p}
            | dict(
                zip(
                    ("initial_shape", "shape", "shape_p"),
                    shape_change(change, settings),
                    strict=True,
                )
            )
            for change in auc_changes(sample, settings)
        ],
        "psi": [{"name": s.name, "psi": s.psi, "p_value": s.p_value} for s in shifts(sample)],
        "concentration": grades
        and {"cv": grades.variation, "initial_cv": grades.initial_variation}
        | {"herfindahl": grades.index, "p_value": grades.p_value},
    }


def _has_initial(settings: Settings) -> bool:
    initial = settings.initial
    return bool(settings.roles.split) or initial.gini is not None or initial.variation is not None


AGAINST_DEVELOPMENT = Analysis(
    "development",
    "Against development",
    "Back-tests",
    on_sample(development_section),
    applies=_has_initial,
    records={"development": _record},
    asked_for_by={"initial_shape": "--initial-gini"},
)
