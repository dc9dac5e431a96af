"""The Calibration section."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from scorelab.analyses.calibration.figures import Calibration, calibration_of
from scorelab.charts.backtests import predicted_against_observed
from scorelab.charts.spec import Axis
from scorelab.errors import counted, listed
from scorelab.review import sources
from scorelab.review.analysis import Analysis, Record, is_binary, on_sample
from scorelab.review.counts import gaps_follow_outcome
from scorelab.review.formats import COUNT, FOUR, P_VALUE, RATE, TEXT, p_is, share, span
from scorelab.review.samples import unscored
from scorelab.review.section import Finding, Grid, KeyFigure, Part, Section, shown_in
from scorelab.review.settings import Settings
from scorelab.review.words import interval_words
from scorelab.sample.grading import is_rated
from scorelab.sample.sample import Sample
from scorelab.stats.backtests import excess_rate_p, jeffreys_interval, jeffreys_p
from scorelab.stats.inference import adjusted_for_many

_METHOD = (
    "The Jeffreys test gives p = BetaCDF(PD; D + ½, N − D + ½) for N cases with D defaults and their "
    "mean PD. It is one-sided: a small p means that the PD is too low. It assumes independent "
    "defaults, so a bad year for everyone can fail a sound model. The intervals are Jeffreys intervals.",
    "A finding about single grades allows for the number of grades, by Benjamini and Hochberg's "
    "adjustment; the table shows unadjusted p-values. Without a grade column, each distinct PD is a "
    "grade if there are 30 or fewer, and otherwise there are ten quantile bins. The Brier score is "
    "the mean of (PD − outcome)².",
)


def _portfolio_finding(found: Calibration, settings: Settings) -> Finding:
    level = settings.thresholds.of_p(found.p_value)
    verdict = (
        "is too low"
        if level != "green"
        else "is clearly conservative"
        if found.p_value > 1 - settings.thresholds.p_red
        else "holds"
    )
    return Finding(
        level,
        f"The portfolio's PD of {RATE(found.pd)} {verdict} against an observed default rate of "
        f"{RATE(found.bads.sum() / found.cases.sum())} (Jeffreys {p_is(found.p_value)}).",
    )


def _grade_findings(found: Calibration, settings: Settings) -> Iterator[Finding]:
    limits, grades = settings.thresholds, np.array(found.grades, object)
    adjusted = adjusted_for_many(found.p_values)
    if (failing := adjusted < limits.p_amber).any():
        text = (
            f"The PD is too low in {counted(failing.sum(), 'grade')}, even allowing "
            f"for their number: {listed(grades[failing])}."
        )
        yield Finding(limits.of_p(adjusted.min()), text)
    elif (singly := found.p_values < limits.p_amber).any():
        text = (
            f"Taken alone, the PD looks too low in {listed(grades[singly])}, but no more "
            f"than chance gives among {len(grades)} grades."
        )
        yield Finding("green", text)
    else:
        yield Finding("green", "No grade has clearly more defaults than its PD allows.")
    rated = np.array(list(map(is_rated, grades)))
    grades, bads, cases = grades[rated], found.bads[rated], found.cases[rated]
    falls = np.flatnonzero(np.diff(bads / cases) < 0)
    if len(falls):
        p_values = adjusted_for_many(excess_rate_p(bads[:-1], cases[:-1], bads[1:], cases[1:]))
        clear = falls[p_values[falls] < limits.p_amber]
        pairs = "; ".join(
            f"{grades[at]} above {grades[at + 1]}" for at in (clear if len(clear) else falls)[:6]
        )
        how = "clearly out of order" if len(clear) else "out of order, though within their noise"
        yield Finding("amber" if len(clear) else "note", f"Default rates are {how}: {pairs}.")
    elif len(grades) > 1:
        yield Finding("green", "Default rates rise in the order of the grades.")


def _sample_findings(sample: Sample, found: Calibration) -> Iterator[Finding]:
    whole = unscored(sample)
    if words := gaps_follow_outcome(whole, np.isnan(whole.numbers(str(sample.roles.pd)))):
        yield Finding(
            "amber",
            f"Missing PDs go with the outcome: {words}. Calibration leaves those cases out.",
        )
    elif found.without_pd:
        yield Finding("note", f"Left out for lack of a PD: {counted(found.without_pd, 'case')}.")
    if (extra := whole.cases.size - sample.cases.size) > 0:
        yield Finding(
            "note",
            f"Calibration also covers the {counted(extra, 'case')} that the scores' figures leave out.",
        )
    if sample.roles.weight:
        yield Finding(
            "note",
            "The Jeffreys test has no weighted form, so calibration counts cases, not weights.",
        )


def calibration_section(sample: Sample, settings: Settings) -> Section:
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
    grid = Grid("By grade", columns | {"From": RATE, "To": RATE, "Jeffreys p": P_VALUE}, list(rows))
    portfolio, rate = _portfolio_finding(found, settings), rates[-1]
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
            *shown_in("By grade", _grade_findings(found, settings)),
            *_sample_findings(sample, found),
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
    on_sample(calibration_section),
    applies=lambda settings: is_binary(settings) and settings.roles.pd,
    records={"calibration": _record},
    asked_for_by={"pd": "an outcome with bads and goods"},
    summary_figures=2,
)
