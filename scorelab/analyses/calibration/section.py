"""The Calibration section."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial

from scorelab.analyses.calibration.cycle import cycle_of
from scorelab.analyses.calibration.exhibits import (
    by_grade,
    by_group,
    fit_of_grades,
    further_tests,
    rates_plot,
)
from scorelab.analyses.calibration.figures import PdBacktest
from scorelab.analyses.calibration.findings import (
    best_grades_findings,
    coverage_findings,
    latest_findings,
    order_findings,
    parts_finding,
    slope_findings,
    with_its_onset,
)
from scorelab.analyses.calibration.portfolio import explaining, portfolio_finding
from scorelab.charts.spec import Axis
from scorelab.checks import sources
from scorelab.checks.analysis import Analysis, Record, is_binary, viewed
from scorelab.checks.causes import Chart
from scorelab.checks.data_flaws import Footing, flaws_of
from scorelab.checks.declared import Calibration
from scorelab.checks.findings import Finding
from scorelab.checks.formats import COUNT, FOUR, P_VALUE, RATE, span
from scorelab.checks.groups import Groups, groupings
from scorelab.checks.judge import Judge
from scorelab.checks.levels import shaken
from scorelab.checks.section import KeyFigure, Part, Section
from scorelab.checks.words import interval_words, lead_of
from scorelab.errors import counted
from scorelab.sample.sample import Sample
from scorelab.spec.spec import Spec
from scorelab.spec.view import View
from scorelab.stats.default_rates import Rates

_METHOD = (
    "The Jeffreys test gives p = BetaCDF(PD; D + ½, N − D + ½) for N cases with D defaults and their "
    "mean PD. It is one-sided: a small p means that the PD is too low. For provisions, both sides "
    "count. The findings about grades, segments "
    "and periods allow for their number by Benjamini and Hochberg's adjustment, and use the exact binomial "
    "test where fewer than ten defaults are expected.",
    "The test takes defaults as independent, so a bad year for everyone can fail a sound model. With an "
    "asset correlation, it allows for such years, but can then see only a large fault. With five years or "
    "more, a t-test of the yearly default rate less PD judges the series instead. The latest twelve months "
    "are tested on their own, at a fifth of the significance levels.",
    "Without a grade column, each distinct PD is a grade if there are 30 or fewer, and otherwise there are "
    "ten quantile bins. The Brier score is the mean of (PD − outcome)².",
)


def _figures(found: PdBacktest, spec: Spec) -> list[KeyFigure]:
    whole, rate = found.whole, found.whole.rates[0]
    low, high = whole.interval(spec.policy.confidence_level)
    weighted = bool(found.sample.roles.sampling_weight)
    expected = (
        "Weighted" if weighted else f"{COUNT(whole.pds[0] * whole.cases[0])} defaults expected"
    )
    return [
        KeyFigure("Mean PD", RATE(whole.pds[0]), expected),
        KeyFigure(
            "Default rate",
            RATE(rate),
            interval_words(spec, span((low[0], high[0]), RATE), "Jeffreys"),
        ),
        KeyFigure(
            "Weighted p-value" if weighted else "Jeffreys p-value",
            P_VALUE(found.p_value),
            f"{counted(whole.bads[0], 'default')} in {counted(whole.cases[0], 'case')}",
        ),
        KeyFigure(
            "Brier score",
            FOUR(found.brier),
            f"{FOUR(rate * (1 - rate))} for the default rate alone",
        ),
    ]


def calibration_section(sample: Sample, spec: Spec, judge: Judge, view: View) -> Section:
    cycle, column = cycle_of(sample, spec.policy.correlation), str(sample.roles.pd)
    found, portfolio = cycle.found, portfolio_finding(cycle, column, judge)
    slicings, flaws = groupings(found.sample, spec.period), flaws_of(sample)
    dated = partial(with_its_onset, found, slicings.get(spec.period), judge)

    def resting_on(footing: Footing, judged: Finding) -> Finding:
        return shaken(judged, flaws[footing].reason) if footing in flaws else judged

    findings = [
        dated(portfolio),
        *(resting_on("date", each) for each in latest_findings(cycle, column, judge)),
        dated(parts_finding(cycle, "grade", found.as_groups, column, judge), found.as_groups),
        *best_grades_findings(cycle, column, judge),
        *order_findings(found, column, judge),
    ]
    parts = [Part("By grade", partial(by_grade, cycle, spec), Chart.BY_GRADE)]
    for noun, groups in slicings.items():
        if len(groups.names) > 1:
            judged = parts_finding(cycle, noun, groups, column, judge)
            if noun == "segment":
                findings.append(resting_on("segment", dated(judged, groups)))
            else:
                findings.append(resting_on("date", judged))
            chart = Chart.BY_SEGMENT if noun == "segment" else Chart.BY_PERIOD
            exhibits = partial(by_group, cycle, noun, groups, spec, view)
            parts.append(Part(f"By {noun}", exhibits, chart))
    findings += slope_findings(found, column, judge)
    grades = Axis(sample.roles.grade or "PD", labels=tuple(found.grades))
    return Section(
        "Calibration",
        lead_of(findings),
        _figures(found, spec),
        rates_plot("Predicted against observed", grades, found.by_grade, spec, view),
        [*findings, *coverage_findings(sample, found)],
        [*parts, Part("Further tests", partial(further_tests, cycle, spec))],
        _METHOD,
        (sources.ECB, sources.PLUTO),
    )


def _rate_records(rates: Rates, p_values: Iterable[float]) -> list[Record]:
    keys = "n", "bads", "pd", "default_rate", "jeffreys_p"
    figures = zip(rates.cases, rates.bads, rates.pds, rates.rates, p_values, strict=True)
    return [dict(zip(keys, each, strict=True)) for each in figures]


def _group_records(
    found: PdBacktest, groups: Groups | None, key: str = "name"
) -> list[Record] | None:
    if groups is None:
        return None
    rates = found.by(groups)
    return [
        {key: name} | figures
        for name, figures in zip(
            groups.names, _rate_records(rates, rates.jeffreys_p()), strict=True
        )
    ]


def _record(sample: Sample, spec: Spec) -> Record:
    cycle = cycle_of(sample, spec.policy.correlation)
    found, series, limits = cycle.found, cycle.series, spec.policy
    groups = groupings(found.sample, spec.period)
    return {
        "grades": _group_records(found, found.as_groups, "grade"),
        "portfolio": _rate_records(found.whole, [found.p_value])[0],
        "brier": found.brier,
        "segments": _group_records(found, groups.get("segment")),
        "periods": _group_records(found, groups.get(spec.period)),
        "slope": found.line.slope,
        "intercept": found.line.intercept,
        "hosmer_lemeshow": dict(zip(("statistic", "p_value"), fit_of_grades(found), strict=True)),
        "correlated_p": found.whole.jeffreys_p(cycle.pooled_correlation)[0]
        if cycle.correlation
        else None,
        "explaining_correlation": explaining(cycle, limits.p_amber)
        if found.p_value < limits.p_amber
        else None,
        "across_years": series and {"t": series.t, "p_value": series.p_value},
    }


CALIBRATION = Analysis(
    "calibration",
    "Calibration",
    "Back-tests",
    viewed(calibration_section),
    theme="calibration",
    rests_on=("rows", "marked", "pd", "recent"),
    tests=lambda spec: (
        3 + Calibration.segments.shares * bool(spec.roles.segment) + bool(spec.roles.date)
    ),
    applies=lambda spec: is_binary(spec) and spec.roles.pd,
    records={"calibration": _record},
    asked_for_by={"pd": "an outcome with bads and goods"},
    wanting="calibration (no PD)",
)
