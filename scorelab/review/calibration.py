"""The Calibration section."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from scorelab.charts.backtests import predicted_against_observed
from scorelab.charts.spec import Axis
from scorelab.data.grades import usual_order
from scorelab.data.labels import labels_of
from scorelab.data.numbers import number_text
from scorelab.data.roles import Score
from scorelab.data.sample import Sample, need_binary
from scorelab.data.values import ranking_of
from scorelab.errors import InputError, counted, listed, quoted
from scorelab.models.woe import BINS
from scorelab.review import sources
from scorelab.review.formats import COUNT, FOUR, P_VALUE, RATE, SIGNIFICANT, TEXT, p_is, share, span
from scorelab.review.results import per_sample
from scorelab.review.roc_findings import interval_words
from scorelab.review.samples import unscored
from scorelab.review.section import Finding, Grid, KeyFigure, Part, Section, shown_in
from scorelab.review.settings import Settings
from scorelab.stats.backtests import brier_score, excess_rate_p, jeffreys_interval, jeffreys_p
from scorelab.stats.cross_fit import adjusted_for_many
from scorelab.stats.cutoffs import band_starts
from scorelab.stats.inputs import Array

MOST_GRADES, MOST_DISTINCT_PDS = 100, 30
_NO_GRADE = "(no grade)"
_METHOD = (
    "The Jeffreys test gives p = BetaCDF(PD; D + ½, N − D + ½) for N cases with D defaults and their "
    "mean PD. It is one-sided: a small p means that the PD is too low. It assumes independent "
    "defaults, so a bad year for everyone can fail a sound model. The intervals are Jeffreys intervals.",
    "A finding about single grades allows for the number of grades, by Benjamini and Hochberg's "
    "adjustment; the table shows unadjusted p-values. Without a grade column, each distinct PD is a "
    "grade if there are 30 or fewer, and otherwise there are ten quantile bins. The Brier score is "
    "the mean of (PD − outcome)².",
)


@dataclass(frozen=True, eq=False)
class Calibration:
    """One entry a grade, from the safest to the riskiest."""

    grades: list[str]
    cases: Array
    bads: Array
    pds: Array
    brier: float
    without_pd: int

    @property
    def p_values(self) -> Array:
        return jeffreys_p(self.pds, self.cases, self.bads)

    @property
    def pd(self) -> float:
        return float(np.average(self.pds, weights=self.cases))

    @property
    def p_value(self) -> float:
        return float(jeffreys_p(self.pd, self.cases.sum(), self.bads.sum()))


def grades_of(sample: Sample, column: str) -> tuple[list[str], Array, bool]:
    """The grades, each case's place among them or -1, and whether their order is known."""
    labels = labels_of(sample.table, column)
    names = labels.real_names
    if len(names) > MOST_GRADES:
        raise InputError(
            f"{quoted(column)} has {len(names):,} values, too many for grades: the limit is {MOST_GRADES}."
        )
    given = next((score.order for score in sample.roles.scores if score.column == column), ())
    order = [
        name
        for name in given or (names if labels.numeric else usual_order(names) or ())
        if name in names
    ]
    grades = [*order, *(name for name in names if name not in order)]
    place = np.array([*(grades.index(name) if name in grades else -1 for name in labels.names), -1])
    return grades, place[labels.codes[sample.rows]], bool(order)


def _pd_bins(sample: Sample) -> tuple[list[str], Array]:
    ranking = ranking_of(sample.table, Score(str(sample.roles.pd))).take(sample.rows)
    mass = ranking.totals(sample.cases.count)
    held = np.flatnonzero(mass)
    distinct, few = ranking.levels[held], len(held) <= MOST_DISTINCT_PDS
    starts = np.arange(len(held)) if few else band_starts(mass[held], BINS)
    place = (np.searchsorted(held[starts], np.arange(len(mass)), side="right") - 1)[ranking.place]
    if few:
        return list(map(number_text, distinct)), place
    lowest, highest = distinct[starts], distinct[np.append(starts[1:], 0) - 1]
    names = [
        f"{SIGNIFICANT(100 * low)}–{SIGNIFICANT(100 * high)}%"
        for low, high in zip(lowest, highest, strict=True)
    ]
    return names, place


def _checked_pds(sample: Sample) -> Array:
    if sample.roles.pd is None:
        raise InputError("Calibration needs a PD column.")
    need_binary(sample)
    pds, name = sample.numbers(sample.roles.pd), quoted(sample.roles.pd)
    if (wrong := (pds < 0) | (pds > 1)).any():
        raise InputError(
            f"{name} must hold probabilities from 0 to 1, but holds {pds[wrong][0]:g}. If they are "
            "percentages, write them with a % sign or divide them by 100."
        )
    if np.isnan(pds).all():
        raise InputError(f"{name} has no value in the rows used.")
    return pds


@per_sample
def calibration_of(scored: Sample) -> Calibration:
    whole = unscored(scored)
    pds = _checked_pds(whole)
    has_pd = ~np.isnan(pds)
    sample, pds, ordered = whole.subset(has_pd), pds[has_pd], True
    if sample.roles.grade:
        grades, place, ordered = grades_of(replace(sample, roles=scored.roles), sample.roles.grade)
    else:
        grades, place = _pd_bins(sample)
    grades, place = [*grades, _NO_GRADE], np.where(place < 0, len(grades), place)
    count = np.ones(len(pds)) if sample.cases.count is None else sample.cases.count
    cases, bads, expected = (
        np.bincount(place, count * each, len(grades)) for each in (1, sample.cases.outcome, pds)
    )
    used = np.flatnonzero(cases[:-1])
    mean_pds = np.minimum(expected / np.maximum(cases, 1), 1)
    if not ordered:
        used = used[np.argsort(mean_pds[used], kind="stable")]
    elif len(used) and mean_pds[used[0]] > mean_pds[used[-1]]:
        used = used[::-1]
    used = np.append(used, np.flatnonzero(cases[-1:]) + len(grades) - 1)
    return Calibration(
        [grades[at] for at in used],
        cases[used].astype(np.int64),
        bads[used].astype(np.int64),
        mean_pds[used],
        brier_score(pds, sample.cases.outcome, sample.cases.count),
        whole.cases.size - sample.cases.size,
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
    rated = grades != _NO_GRADE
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
    if found.without_pd:
        yield Finding("note", f"Left out for lack of a PD: {counted(found.without_pd, 'case')}.")
    if (extra := unscored(sample).cases.size - sample.cases.size) > 0:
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
