"""The LGD section."""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from scorelab.analyses.losses.figures import LgdTests, initial_gauc, lgd_tests
from scorelab.analyses.losses.findings import loss_row_findings, mean_finding, ranking_findings
from scorelab.charts.backtests import predicted_against_observed
from scorelab.charts.spec import Axis
from scorelab.errors import counted
from scorelab.review import sources
from scorelab.review.analysis import Analysis, Record, has_lgd, judged
from scorelab.review.findings import shown_in
from scorelab.review.formats import (
    COUNT,
    P_VALUE,
    PERCENT,
    RATE,
    TEXT,
    THREE,
    TWO,
    p_is,
    share,
    span,
)
from scorelab.review.judge import Judge
from scorelab.review.section import Grid, KeyFigure, Part, Section
from scorelab.review.settings import Settings
from scorelab.review.words import LOGIT_INTERVAL, UNADJUSTED, interval_words
from scorelab.sample.sample import Sample
from scorelab.stats.backtests import decline_p
from scorelab.stats.inference import critical_value
from scorelab.stats.inputs import Array
from scorelab.stats.lgd import LGD_SEGMENT_FLOORS, lgd_rows, mean_test

_METHOD = (
    "The t-test is one-sided on realised less estimated LGD: a small p means that the estimates are "
    "too low. The generalised AUC is (Somers' D + 1)/2 on the ECB's table of estimated against "
    "realised LGD: twelve segments, or the pools themselves if there are 20 or fewer. It conditions on "
    "the estimate, so it is not the Somers' D of the Concordance section. The ECB's test takes the initial "
    "value as a constant; where the development rows are known, the two-sample test gives the light.",
)


def _by_estimate(tests: LgdTests, confidence_level: float) -> tuple[tuple[str, ...], Array]:
    """The segments' names, and their cases, mean estimates, mean losses and those means' margins."""
    place, pools = lgd_rows(tests.estimated, tests.pools), tests.pools
    floors = [0, *LGD_SEGMENT_FLOORS]
    segments = [*(f"{100 * low:.0f}–{high:.0%}" for low, high in pairwise(floors)), "100% and over"]
    names, figures = [], []
    for at in np.unique(place):
        cases = tests.sample.population.take(place == at)
        means = (
            np.average(values, weights=cases.mass)
            for values in (tests.estimated[place == at], cases.outcome)
        )
        error = mean_test(cases, cases.outcome).std_error
        names.append(segments[at] if pools is None else RATE(float(pools[at])))
        figures.append((cases.size, *means, critical_value(confidence_level) * error))
    return tuple(names), np.transpose(figures)


def lgd_section(sample: Sample, settings: Settings, judge: Judge) -> Section:
    tests, initial, level = (
        lgd_tests(sample),
        initial_gauc(sample, settings),
        settings.confidence_level,
    )
    names, (cases, estimated, realised, margin) = _by_estimate(tests, level)
    mean = float(np.average(tests.estimated, weights=tests.sample.population.mass))
    means = mean, mean + tests.t_test.mean
    findings = [
        mean_finding(tests, means, sample.roles.lgd_estimate, judge),
        *ranking_findings(tests, initial, settings, judge),
        *loss_row_findings(tests.sample),
    ]
    findings[2:] = shown_in("Tests", findings[2:])
    interval = span(tests.gauc_interval(level), THREE)
    columns = {
        "Estimate": TEXT,
        "Defaults": COUNT,
        "Mean estimate": PERCENT,
        "Mean realised": PERCENT,
    }
    by_estimate = Grid(
        "By estimate", columns, list(zip(names, cases, estimated, realised, strict=True))
    )
    columns = {
        "t": TWO,
        "t-test p": P_VALUE,
        "gAUC": THREE,
        "Std. error": THREE,
        "Initial gAUC": THREE,
    }
    decline = decline_p(initial.value, tests.gauc, tests.std_error)
    row = tests.t_test.t, tests.t_test.p_value, tests.gauc, tests.std_error, initial.value, decline
    return Section(
        "LGD",
        findings[0].text,
        [
            KeyFigure("Mean estimated LGD", PERCENT(means[0]), counted(cases.sum(), "default")),
            KeyFigure(
                "Mean realised LGD", PERCENT(means[1]), f"t-test {p_is(tests.t_test.p_value)}"
            ),
            KeyFigure(
                "Generalised AUC",
                THREE(tests.gauc),
                interval_words(settings, interval, LOGIT_INTERVAL),
            ),
        ],
        predicted_against_observed(
            "Estimated against realised LGD",
            Axis("Estimated LGD", labels=names),
            Axis("Mean LGD", percent=True),
            ("Estimated", estimated),
            ("Realised", realised),
            (realised - margin, realised + margin),
            f"Bars: {share(level)} intervals of the mean.",
        ),
        findings,
        [
            Part(
                "Tests",
                lambda: [
                    Grid("Tests", columns | {"ECB p": P_VALUE}, [row], UNADJUSTED),
                    by_estimate,
                ],
            )
        ],
        _METHOD,
        (sources.ECB,),
        columns=[str(sample.roles.lgd_realised)],
    )


def _record(sample: Sample, settings: Settings) -> Record:
    tests, initial = lgd_tests(sample), initial_gauc(sample, settings).value
    return {
        "n": tests.sample.cases.size,
        "t_test": {name: getattr(tests.t_test, name) for name in ("mean", "t", "p_value")},
        "gauc": tests.gauc,
        "gauc_std_error": tests.std_error,
        "initial_gauc": initial,
        "gauc_p": decline_p(initial, tests.gauc, tests.std_error),
    }


LOSSES = Analysis(
    "lgd",
    "LGD",
    "Back-tests",
    judged(lgd_section),
    theme="losses",
    tests=lambda settings: bool(settings.roles.split or settings.initial.gauc),
    applies=has_lgd,
    records={"lgd": _record},
    asked_for_by={
        "lgd_estimate": "--lgd-realised, and one row a default",
        "lgd_realised": "--lgd-estimate, and one row a default",
        "initial_gauc": "--lgd-estimate and --lgd-realised",
    },
)
