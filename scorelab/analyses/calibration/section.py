"""The Calibration section."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from scorelab.analyses.calibration.figures import Calibration, calibration_of
from scorelab.analyses.calibration.findings import (
    coverage_findings,
    grades_finding,
    order_findings,
    portfolio_finding,
)
from scorelab.charts.backtests import predicted_against_observed
from scorelab.charts.spec import Axis
from scorelab.errors import counted
from scorelab.review import sources
from scorelab.review.analysis import Analysis, Record, is_binary, judged
from scorelab.review.findings import shown_in
from scorelab.review.formats import COUNT, FOUR, P_VALUE, RATE, TEXT, share, span
from scorelab.review.judge import Judge
from scorelab.review.section import Grid, KeyFigure, Part, Section
from scorelab.review.settings import Settings
from scorelab.review.words import UNADJUSTED, interval_words
from scorelab.sample.sample import Sample
from scorelab.stats.default_rates import Rates
from scorelab.stats.inputs import Array

_METHOD = (
    "The Jeffreys test gives p = BetaCDF(PD; D + ½, N − D + ½) for N cases with D defaults and their "
    "mean PD. It is one-sided: a small p means that the PD is too low. It assumes independent "
    "defaults, so a bad year for everyone can fail a sound model. The intervals are Jeffreys intervals.",
    "The finding about single grades uses the exact binomial test, and allows for the number of "
    "grades by Benjamini and Hochberg's adjustment. Without a grade column, each distinct PD is a "
    "grade if there are 30 or fewer, and otherwise there are ten quantile bins. The Brier score is "
    "the mean of (PD − outcome)².",
)


def rate_rows(names: Sequence[str], rates: Rates, p_values: Array, level: float) -> list[tuple]:
    return list(
        zip(
            names,
            rates.cases,
            rates.bads,
            rates.pds,
            rates.rates,
            *rates.interval(level),
            p_values,
            strict=True,
        )
    )


def rates_grid(found: Calibration, noun: str, rows: list[tuple]) -> Grid:
    columns = {
        noun.title(): TEXT,
        "Cases": COUNT,
        "Defaults": COUNT,
        "PD": RATE,
        "Default rate": RATE,
    }
    columns |= {"From": RATE, "To": RATE, "Jeffreys p": P_VALUE}
    caption = f"The ECB's test. {UNADJUSTED}"
    if found.sample.cases.clustered:
        caption += " They allow for obligors with several rows."
    if found.sample.roles.sampling_weight:
        caption += (
            " The rates and tests are weighted, and the portfolio's test is the weighted z-test."
        )
    return Grid(f"By {noun}", columns, rows, caption)


def _figures(found: Calibration, settings: Settings) -> list[KeyFigure]:
    whole, rate = found.whole, found.whole.rates[0]
    low, high = whole.interval(settings.confidence_level)
    weighted = bool(found.sample.roles.sampling_weight)
    expected = (
        "Weighted" if weighted else f"{COUNT(whole.pds[0] * whole.cases[0])} defaults expected"
    )
    return [
        KeyFigure("Mean PD", RATE(whole.pds[0]), expected),
        KeyFigure(
            "Default rate",
            RATE(rate),
            interval_words(settings, span((low[0], high[0]), RATE), "Jeffreys"),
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


def calibration_section(sample: Sample, settings: Settings, judge: Judge) -> Section:
    found, level, column = calibration_of(sample), settings.confidence_level, str(sample.roles.pd)
    rates, portfolio = found.by_grade, portfolio_finding(found, column, judge)
    rows = rate_rows(found.grades, rates, rates.jeffreys_p(), level)
    rows += rate_rows(["Portfolio"], found.whole, np.array([found.p_value]), level)
    of_grades = [grades_finding(found, column, judge), *order_findings(found, column, judge)]
    return Section(
        "Calibration",
        portfolio.text,
        _figures(found, settings),
        predicted_against_observed(
            "Predicted against observed",
            Axis(sample.roles.grade or "PD", labels=tuple(found.grades)),
            Axis("Default rate", percent=True),
            ("PD", rates.pds),
            ("Observed", rates.rates),
            rates.interval(level),
            f"Bars: {share(level)} Jeffreys intervals.",
        ),
        [portfolio, *shown_in("By grade", of_grades), *coverage_findings(sample, found)],
        [Part("By grade", lambda: [rates_grid(found, "grade", rows)])],
        _METHOD,
        (sources.ECB,),
    )


def _rate_records(rates: Rates, p_values: Iterable[float]) -> list[Record]:
    keys = "n", "bads", "pd", "default_rate", "jeffreys_p"
    figures = zip(rates.cases, rates.bads, rates.pds, rates.rates, p_values, strict=True)
    return [dict(zip(keys, each, strict=True)) for each in figures]


def _record(sample: Sample, settings: Settings) -> Record:
    found = calibration_of(sample)
    grades = zip(
        found.grades, _rate_records(found.by_grade, found.by_grade.jeffreys_p()), strict=True
    )
    return {
        "grades": [{"grade": grade} | figures for grade, figures in grades],
        "portfolio": _rate_records(found.whole, [found.p_value])[0],
        "brier": found.brier,
    }


CALIBRATION = Analysis(
    "calibration",
    "Calibration",
    "Back-tests",
    judged(calibration_section),
    theme="calibration",
    rests_on=("rows", "pd", "recent"),
    tests=lambda _: 2,
    applies=lambda settings: is_binary(settings) and settings.roles.pd,
    records={"calibration": _record},
    asked_for_by={"pd": "an outcome with bads and goods"},
    summary_figures=2,
)
