"""The Calibration section."""

from __future__ import annotations

import numpy as np

from scorelab.analyses.calibration.figures import calibration_of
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
from scorelab.stats.backtests import jeffreys_interval, jeffreys_p

_METHOD = (
    "The Jeffreys test gives p = BetaCDF(PD; D + ½, N − D + ½) for N cases with D defaults and their "
    "mean PD. It is one-sided: a small p means that the PD is too low. It assumes independent "
    "defaults, so a bad year for everyone can fail a sound model. The intervals are Jeffreys intervals.",
    "The finding about single grades uses the exact binomial test, and allows for the number of "
    "grades by Benjamini and Hochberg's adjustment. Without a grade column, each distinct PD is a "
    "grade if there are 30 or fewer, and otherwise there are ten quantile bins. The Brier score is "
    "the mean of (PD − outcome)².",
)


def calibration_section(sample: Sample, settings: Settings, judge: Judge) -> Section:
    found, level = calibration_of(sample), settings.confidence_level
    cases, bads = np.append(found.cases, found.cases.sum()), np.append(found.bads, found.bads.sum())
    pds, rates, (low, high) = (
        np.append(found.pds, found.pd),
        bads / cases,
        jeffreys_interval(cases, bads, level),
    )
    rows = zip(
        [*found.grades, "Portfolio"],
        cases,
        bads,
        pds,
        rates,
        low,
        high,
        jeffreys_p(pds, cases, bads),
        strict=True,
    )
    columns = {"Grade": TEXT, "Cases": COUNT, "Defaults": COUNT, "PD": RATE, "Default rate": RATE}
    grid = Grid(
        "By grade",
        columns | {"From": RATE, "To": RATE, "Jeffreys p": P_VALUE},
        list(rows),
        f"The ECB's test. {UNADJUSTED}",
    )
    column, rate = str(sample.roles.pd), rates[-1]
    portfolio = portfolio_finding(found, column, judge)
    return Section(
        "Calibration",
        portfolio.text,
        [
            KeyFigure(
                "Mean PD", RATE(found.pd), f"{COUNT(found.pd * cases[-1])} defaults expected"
            ),
            KeyFigure(
                "Default rate",
                RATE(rate),
                interval_words(settings, span((low[-1], high[-1]), RATE)),
            ),
            KeyFigure(
                "Jeffreys p-value",
                P_VALUE(found.p_value),
                f"{bads[-1]:,} defaults in {counted(cases[-1], 'case')}",
            ),
            KeyFigure(
                "Brier score",
                FOUR(found.brier),
                f"{FOUR(rate * (1 - rate))} for the default rate alone",
            ),
        ],
        predicted_against_observed(
            "Predicted against observed",
            Axis(sample.roles.grade or "PD", labels=tuple(found.grades)),
            Axis("Default rate", percent=True),
            ("PD", found.pds),
            ("Observed", rates[:-1]),
            (low[:-1], high[:-1]),
            f"Bars: {share(level)} Jeffreys intervals.",
        ),
        [
            portfolio,
            *shown_in(
                "By grade",
                [grades_finding(found, column, judge), *order_findings(found, column, judge)],
            ),
            *coverage_findings(sample, found),
        ],
        [Part("By grade", lambda: [grid])],
        _METHOD,
        (sources.ECB,),
    )


def _record(sample: Sample, settings: Settings) -> Record:
    found, keys = calibration_of(sample), ("grade", "n", "bads", "pd", "jeffreys_p")
    grades = zip(found.grades, found.cases, found.bads, found.pds, found.p_values, strict=True)
    portfolio = found.cases.sum(), found.bads.sum(), found.pd, found.p_value
    return {
        "grades": [dict(zip(keys, grade, strict=True)) for grade in grades],
        "portfolio": dict(zip(keys[1:], portfolio, strict=True)),
        "brier": found.brier,
    }


CALIBRATION = Analysis(
    "calibration",
    "Calibration",
    "Back-tests",
    judged(calibration_section),
    theme="calibration",
    tests=lambda _: 2,
    applies=lambda settings: is_binary(settings) and settings.roles.pd,
    records={"calibration": _record},
    asked_for_by={"pd": "an outcome with bads and goods"},
    summary_figures=2,
)
