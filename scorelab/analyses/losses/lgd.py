"""The LGD section."""

from __future__ import annotations

from functools import partial

import numpy as np

from scorelab.analyses.losses.figures import InitialGauc, LgdTests, Pool, initial_gauc, lgd_tests
from scorelab.analyses.losses.findings import (
    gap_findings,
    loss_row_findings,
    pools_finding,
    ranking_findings,
    with_its_onset,
)
from scorelab.charts.backtests import predicted_against_observed
from scorelab.charts.spec import Axis, Plot, heat_map
from scorelab.checks import sources
from scorelab.checks.analysis import Analysis, Record, has_lgd, judged
from scorelab.checks.causes import Chart
from scorelab.checks.formats import (
    COUNT,
    P_VALUE,
    PERCENT,
    TEXT,
    THREE,
    TWO,
    p_is,
    share,
    span,
)
from scorelab.checks.groups import Groups, groupings
from scorelab.checks.judge import Judge
from scorelab.checks.section import Exhibit, Grid, KeyFigure, Part, Section
from scorelab.checks.words import LOGIT_INTERVAL, UNADJUSTED, interval_words, lead_of
from scorelab.errors import counted
from scorelab.sample.sample import Sample
from scorelab.spec.spec import Spec
from scorelab.stats.backtests import decline_p

_METHOD = (
    "The t-test is one-sided on realised less estimated LGD: a small p means that the estimates are "
    "too low. For provisions, both sides count. It is made in the portfolio, in its latest twelve "
    "months, and in each pool, segment and period. The loss shortfall is the share of the realised loss "
    "that the estimates did not foresee. With an exposure, the gap in money has a test of its own.",
    "The generalised AUC is (Somers' D + 1)/2 on the ECB's table of estimated against realised LGD. Its "
    "rows are the pools of a model that has 20 or fewer, and otherwise twelve bands. It conditions on "
    "the estimate, so it is not the Somers' D of the Concordance section. The ECB's test takes the initial "
    "value as a constant; where the development rows are known, the two-sample test gives the light.",
)


def _plot(title: str, axis: str, pools: list[Pool], level: float, *, in_order: bool = True) -> Plot:
    estimated = np.array([pool.estimated for pool in pools])
    # The interval of two or three losses would dwarf all the others.
    low, high = np.clip(
        estimated + np.array([pool.test.confidence_interval(level) for pool in pools]).T, -0.1, 1.3
    )
    realised = np.array([pool.realised for pool in pools])
    return predicted_against_observed(
        title,
        Axis(axis, labels=tuple(pool.name for pool in pools)),
        Axis("Mean LGD", percent=True),
        ("Estimated", estimated),
        ("Realised", realised),
        (np.minimum(low, realised), np.maximum(high, realised)),
        f"Bars: {share(level)} intervals of the mean.",
        in_order=in_order,
    )


def _grid(noun: str, pools: list[Pool]) -> Grid:
    columns = {
        noun.title(): TEXT,
        "Defaults": COUNT,
        "Mean estimate": PERCENT,
        "Mean realised": PERCENT,
        "t": TWO,
        "ECB p": P_VALUE,
    }
    rows = [
        (pool.name, pool.cases, pool.estimated, pool.realised, pool.test.t, pool.test.p_value)
        for pool in pools
    ]
    return Grid(f"By {noun}", columns, rows, UNADJUSTED)


def _by_group(noun: str, pools: list[Pool], level: float) -> list[Exhibit]:
    return [
        _plot(f"LGD by {noun}", noun.title(), pools, level, in_order=noun != "segment"),
        _grid(noun, pools),
    ]


def _ranking_exhibits(tests: LgdTests, initial: InitialGauc) -> list[Exhibit]:
    table, rows, names = tests.area.table, tests.row_names, tests.column_names
    columns = {"gAUC": THREE, "Std. error": THREE, "Initial gAUC": THREE, "ECB p": P_VALUE}
    row = (
        tests.gauc,
        tests.std_error,
        initial.value,
        decline_p(initial.value, tests.gauc, tests.std_error),
    )
    kind = (
        "The model is taken as pooled"
        if tests.pools is not None
        else "The model is taken as continuous, or has over 20 pools"
    )
    return [
        Grid("Generalised AUC", columns, [row], f"{kind}. {UNADJUSTED}"),
        heat_map(
            "Defaults by estimated and realised LGD",
            Axis("Realised LGD", labels=tuple(names)),
            Axis("Estimated LGD", labels=tuple(rows)),
            table / table.max(),
            [[COUNT(cell) if cell else "" for cell in line] for line in table],
        ),
        Grid(
            "Contingency table",
            {"Estimated": TEXT} | dict.fromkeys(names, COUNT),
            [(name, *line) for name, line in zip(rows, table, strict=True)],
            "The realised LGD is in the columns.",
        ),
    ]


def _figures(tests: LgdTests, portfolio: Pool, spec: Spec) -> list[KeyFigure]:
    interval = span(tests.gauc_interval(spec.policy.confidence_level), THREE)
    return [
        KeyFigure(
            "Mean estimated LGD", PERCENT(portfolio.estimated), counted(portfolio.cases, "default")
        ),
        KeyFigure(
            "Mean realised LGD",
            PERCENT(portfolio.realised),
            f"t-test {p_is(portfolio.test.p_value)}",
        ),
        KeyFigure(
            "Generalised AUC", THREE(tests.gauc), interval_words(spec, interval, LOGIT_INTERVAL)
        ),
        KeyFigure(
            "Loss shortfall",
            PERCENT(tests.shortfall),
            "By exposure" if tests.sample.roles.amount_at_risk else "With equal exposures",
        ),
    ]


def lgd_section(sample: Sample, spec: Spec, judge: Judge) -> Section:
    tests, initial = lgd_tests(sample, spec.lgd_model), initial_gauc(sample, spec)
    column, level, pools = (
        sample.roles.lgd_estimate,
        spec.policy.confidence_level,
        tests.by(tests.by_estimate),
    )
    mean = float(np.average(tests.estimated, weights=tests.sample.represented.mass))
    portfolio, own = (
        Pool("Portfolio", tests.sample.cases.size, mean, tests.t_test),
        "band" if tests.pools is None else "pool",
    )
    slicings = groupings(tests.sample, spec.period)
    dated = partial(with_its_onset, tests, slicings.get(spec.period), judge)
    by_count, *others = gap_findings(tests, portfolio, column, judge)
    findings = [dated(by_count), *others]
    if len(pools) > 1:
        judged = pools_finding(tests, own, tests.by_estimate, column, judge)
        findings.append(dated(judged, tests.by_estimate))
    parts = [Part(f"By {own}", lambda: [_grid(own, [*pools, portfolio])], Chart.BY_GRADE)]
    for noun, groups in slicings.items():
        if len(found := tests.by(groups)) > 1:
            judged = pools_finding(tests, noun, groups, column, judge)
            findings.append(dated(judged, groups) if noun == "segment" else judged)
            chart = Chart.BY_SEGMENT if noun == "segment" else Chart.BY_PERIOD
            parts.append(Part(f"By {noun}", partial(_by_group, noun, found, level), chart))
    findings += ranking_findings(tests, initial, spec, judge)
    return Section(
        "LGD",
        lead_of(findings),
        _figures(tests, portfolio, spec),
        _plot("Estimated against realised LGD", "Estimated LGD", pools, level),
        [*findings, *loss_row_findings(tests.sample)],
        [*parts, Part("Ranking", partial(_ranking_exhibits, tests, initial), Chart.LOSS_TABLE)],
        _METHOD,
        (sources.ECB,),
        columns=[str(sample.roles.lgd_realised)],
    )


def _pool_records(tests: LgdTests, groups: Groups | None) -> list[Record] | None:
    if groups is None:
        return None
    return [
        {
            "name": pool.name,
            "n": pool.cases,
            "estimated": pool.estimated,
            "realised": pool.realised,
            "t": pool.test.t,
            "p_value": pool.test.p_value,
        }
        for pool in tests.by(groups)
    ]


def _record(sample: Sample, spec: Spec) -> Record:
    tests, initial = lgd_tests(sample, spec.lgd_model), initial_gauc(sample, spec).value
    groups = groupings(tests.sample, spec.period)
    return {
        "n": tests.sample.cases.size,
        "t_test": {name: getattr(tests.t_test, name) for name in ("mean", "t", "p_value")},
        "gauc": tests.gauc,
        "gauc_std_error": tests.std_error,
        "initial_gauc": initial,
        "gauc_p": decline_p(initial, tests.gauc, tests.std_error),
        "loss_shortfall": tests.shortfall,
        "pools": _pool_records(tests, tests.by_estimate),
        "segments": _pool_records(tests, groups.get("segment")),
        "periods": _pool_records(tests, groups.get(spec.period)),
    }


def _tests(spec: Spec) -> int:
    roles = spec.roles
    return 1 + sum(map(bool, (roles.segment, roles.date, roles.split or spec.initial.gauc)))


LOSSES = Analysis(
    "lgd",
    "LGD",
    "Back-tests",
    judged(lgd_section),
    theme="losses",
    rests_on=("losses",),
    tests=_tests,
    own_settings=("lgd_model",),
    applies=has_lgd,
    wanting="the LGD back-tests (no estimated and realised LGD)",
    records={"lgd": _record},
    asked_for_by={
        "lgd_estimate": "--lgd-realised, and one row a default",
        "lgd_realised": "--lgd-estimate, and one row a default",
        "initial_gauc": "--lgd-estimate and --lgd-realised",
    },
)
