"""The Segments and Periods sections."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from itertools import compress
from operator import attrgetter

import numpy as np

from scorelab.analyses.stability.charts import bars_plot, gini_by_slice
from scorelab.analyses.stability.latest import latest_findings
from scorelab.analyses.stability.over_time import (
    OVER_TIME,
    OVER_TIME_METHOD,
    drift_findings,
    drift_section,
    over_time_exhibits,
    psi_record,
)
from scorelab.analyses.stability.shifts import psi_by_period
from scorelab.analyses.stability.slice_findings import slice_findings
from scorelab.analyses.stability.slicing import Slice, slices_of
from scorelab.charts.spec import Axis, Plot
from scorelab.checks.analysis import Analysis, Record, is_scored, judged
from scorelab.checks.causes import Chart
from scorelab.checks.findings import problems
from scorelab.checks.formats import COUNT, RATE, TEXT, THREE, TWO, share
from scorelab.checks.gini_or_c_index import Power, measure_of, power_of
from scorelab.checks.judge import Judge
from scorelab.checks.samples import has_one_class_to_test
from scorelab.checks.section import Exhibit, Grid, KeyFigure, Part, Section
from scorelab.checks.shared_results import colour_of
from scorelab.checks.words import lead_of
from scorelab.choices import Unit
from scorelab.cores import shared_out
from scorelab.errors import counted
from scorelab.sample.sample import Sample, need_varying_outcome
from scorelab.spec.roles import Score
from scorelab.spec.spec import Spec

_METHOD = (
    "Each slice keeps the score's direction from the whole sample. A slice with too few defaults, or "
    "too few goods, is shown but not judged. Only the first score gets a light. A slice is a finding "
    "when its interval, widened for the number of slices, lies below a Gini threshold that the whole "
    "sample clears.",
    "Each slice is tested against the rest, allowing for their number, and a weighted least-squares "
    "slope tests for a fall over time. Both pool the slices' errors, because a Gini that is high by "
    "chance has too small an error of its own. With an obligor "
    "ID, they allow for obligors in several slices.",
)


def _measured(sample: Sample, unit: Unit | None) -> list[Slice]:
    need_varying_outcome(sample)
    slices = slices_of(sample, unit)
    return list(
        compress(
            slices,
            shared_out(attrgetter("powers"), slices, len(sample.rows), "Measuring the slices"),
        )
    )


def _grid(sample: Sample, at: int, slices: list[Slice], title: str, spec: Spec) -> Grid:
    score, (measure, form, _) = sample.roles.scores[at], measure_of(sample)
    rows = []
    for each in slices:
        power, enough = each.powers[at], each.has_enough(spec)
        figures = (
            (*power.interval(spec.policy.confidence_level), each.shape(score))
            if enough
            else (None,) * 3
        )
        rows.append(
            (
                each.name,
                each.cases,
                each.bads,
                each.mean_outcome,
                power.value,
                *figures,
                "" if enough else "Too few defaults",
            )
        )
    columns = {
        title: TEXT,
        "Cases": COUNT,
        "Defaults": COUNT,
        _mean_name(sample): RATE if sample.binary else THREE,
    }
    columns |= {measure: form, "From": form, "To": form, "Shape": TWO, "Note": TEXT}
    grid = Grid(f"{score.column} by {title.lower()}", columns, rows)
    return grid if sample.binary else grid.without("Defaults", "Shape")


def _mean_name(sample: Sample) -> str:
    return "Bad rate" if sample.binary else "Mean outcome"


def _volumes(sample: Sample, slices: list[Slice], kind: str) -> list[Exhibit]:
    axis, mean = Axis(kind.title(), labels=tuple(each.name for each in slices)), _mean_name(sample)
    return [
        bars_plot(
            f"{mean} by {kind}",
            axis,
            Axis(mean, percent=sample.binary),
            np.array([each.mean_outcome for each in slices]),
        ),
        bars_plot(
            f"Volume by {kind}", axis, Axis("Cases"), np.array([each.cases for each in slices])
        ),
    ]


def _figures(sample: Sample, slices: list[Slice], kind: str, spec: Spec) -> Iterator[KeyFigure]:
    judged, score = [each for each in slices if each.has_enough(spec)], sample.roles.scores[0]
    thin, (measure, form, _) = counted(len(slices) - len(judged), kind), measure_of(sample)
    detail = f"{thin} with too few defaults" if len(judged) < len(slices) else ""
    yield KeyFigure(f"{kind.title()}s", str(len(slices)), detail)
    judged.sort(key=lambda each: each.powers[0].value)
    for word, each in zip(("Lowest", "Highest"), judged[:1] + judged[-1:], strict=False):
        yield KeyFigure(
            f"{word} {measure} · {score.column}",
            form(each.powers[0].value),
            f"Segment {each.name}" if kind == "segment" else each.name,
            colour_of(sample, score),
        )


def _chart(sample: Sample, slices: list[Slice], unit: Unit | None, spec: Spec) -> Plot:
    scores, level, (measure, _, method) = (
        sample.roles.scores,
        spec.policy.confidence_level,
        measure_of(sample),
    )
    models = [
        (
            score.column,
            colour_of(sample, score),
            np.array([(s.powers[at].value, *s.powers[at].interval(level)) for s in slices]).T,
        )
        for at, score in enumerate(scores)
    ]
    return gini_by_slice(
        f"{measure} by {unit or 'segment'}",
        Axis(
            unit.title() if unit else "",
            labels=tuple(each.name for each in slices),
            downward=not unit,
        ),
        models,
        np.array([each.has_enough(spec) for each in slices]),
        power_of(sample, scores[0]).value,
        Axis(measure, percent=sample.binary),
        f"Bars: {share(level)} {method} intervals." * any(each.has_enough(spec) for each in slices),
    )


def slices_section(sample: Sample, spec: Spec, judge: Judge, unit: Unit | None) -> Section:
    slices, kind = _measured(sample, unit), unit or "segment"
    findings = list(slice_findings(sample, slices, unit, spec, judge))
    scores = range(len(sample.roles.scores))
    parts = [
        Part("Figures", lambda: [_grid(sample, at, slices, kind.title(), spec) for at in scores]),
        Part(f"{_mean_name(sample)} and volume", partial(_volumes, sample, slices, kind)),
    ]
    if unit:
        findings += [
            *latest_findings(sample, spec, judge),
            *(drifts := drift_findings(sample, unit, judge)),
        ]
        over_time = Part(OVER_TIME, partial(over_time_exhibits, sample, unit, spec), Chart.DRIFT)
        parts.insert(0 if problems(drifts) else len(parts), over_time)
    return Section(
        "Periods" if unit else "Segments",
        lead_of(findings) if findings else f"No {kind} stands out.",
        list(_figures(sample, slices, kind, spec)),
        _chart(sample, slices, unit, spec),
        findings,
        parts,
        (*_METHOD, *[OVER_TIME_METHOD] * bool(unit)),
        columns=[str(sample.roles.date if unit else sample.roles.segment)],
    )


def _has_no_ranking(sample: Sample) -> bool:
    return sample.roles.monitoring or has_one_class_to_test(sample)


def periods_section(sample: Sample, spec: Spec, judge: Judge) -> Section:
    if _has_no_ranking(sample):
        return drift_section(sample, spec, judge)
    return slices_section(sample, spec, judge, spec.period)


def _periods_record(sample: Sample, spec: Spec) -> list[Record] | None:
    return None if _has_no_ranking(sample) else _record(sample, spec, spec.period)


def _score_record(each: Slice, score: Score, power: Power, spec: Spec) -> Record:
    binary, interval = each.sample.binary, power.interval(spec.policy.confidence_level)
    return {
        "name": score.column,
        "gini": power.value if binary else None,
        "shape": each.shape(score),
        "gini_interval": interval if binary else None,
        "c_index": power.value,
    }


def _record(sample: Sample, spec: Spec, unit: Unit | None) -> list[Record]:
    moved = psi_by_period(sample, unit) if unit else {}
    return [
        {
            "name": each.name,
            "n": each.cases,
            "bads": each.bads,
            "bad_rate": each.mean_outcome if sample.binary else None,
        }
        | {"too_few_defaults": not each.has_enough(spec)}
        | {
            "scores": [
                _score_record(each, *pair, spec)
                for pair in zip(sample.roles.scores, each.powers, strict=True)
            ]
        }
        | (
            {"psi": [{"name": shift.name, "psi": shift.psi} for shift in moved.get(each.name, ())]}
            if unit
            else {}
        )
        for each in _measured(sample, unit)
    ]


SEGMENTS = Analysis(
    "segments",
    "Segments",
    "Back-tests",
    judged(partial(slices_section, unit=None)),
    tests=lambda _: 1,
    rests_on=("rows", "segment"),
    wanting="segments (no segment column)",
    applies=lambda spec: is_scored(spec) and spec.roles.segment,
    records={"segments": lambda sample, spec: _record(sample, spec, None)},
    asked_for_by={"segment": "a score"},
)
PERIODS = Analysis(
    "periods",
    "Periods",
    "Back-tests",
    judged(periods_section),
    needs_outcomes=False,
    theme="stability",
    # The PSI is one test, counted with the development sample if there is one.
    tests=lambda spec: 2 * (not spec.roles.monitoring) + (not spec.roles.split),
    rests_on=("rows", "date"),
    wanting="the trend over time (no date)",
    applies=lambda spec: is_scored(spec) and spec.roles.date,
    records={"periods": _periods_record, "psi_by_period": psi_record},
    own_settings=("period",),
    asked_for_by={"date": "a score"},
)
