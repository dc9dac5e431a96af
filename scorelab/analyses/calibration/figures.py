"""A sample's cases, defaults and mean PD in each grade."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from scorelab.errors import InputError, quoted
from scorelab.models.woe import BINS
from scorelab.reading.numbers import number_text
from scorelab.review.formats import SIGNIFICANT
from scorelab.review.results import per_sample
from scorelab.review.samples import unscored
from scorelab.sample.grading import NO_GRADE, grades_of, is_rated
from scorelab.sample.roles import Score
from scorelab.sample.sample import Sample, need_binary
from scorelab.sample.values import ranking_of
from scorelab.stats.backtests import brier_score, jeffreys_p
from scorelab.stats.cutoffs import band_starts
from scorelab.stats.inputs import Array

MOST_DISTINCT_PDS = 30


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
    grades, place = [*grades, NO_GRADE], np.where(place < 0, len(grades), place)
    count = np.ones(len(pds)) if sample.cases.count is None else sample.cases.count
    cases, bads, expected = (
        np.bincount(place, count * each, len(grades)) for each in (1, sample.cases.outcome, pds)
    )
    rated = np.array(list(map(is_rated, grades)))
    used = np.flatnonzero((cases > 0) & rated)
    mean_pds = np.minimum(expected / np.maximum(cases, 1), 1)
    if not ordered:
        used = used[np.argsort(mean_pds[used], kind="stable")]
    elif len(used) and mean_pds[used[0]] > mean_pds[used[-1]]:
        used = used[::-1]
    used = np.append(used, np.flatnonzero((cases > 0) & ~rated))
    return Calibration(
        [grades[at] for at in used],
        cases[used].astype(np.int64),
        bads[used].astype(np.int64),
        mean_pds[used],
        brier_score(pds, sample.cases.outcome, sample.cases.count),
        whole.cases.size - sample.cases.size,
    )
