"""Screen factors against an amount, such as a realised LGD, by the C index and RGA."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from scorelab.choices import Direction
from scorelab.models.factors import Factor
from scorelab.models.screening import gap_groups
from scorelab.models.woe import BINS, bins_of
from scorelab.stats.cases import Cases, Ranking, rank
from scorelab.stats.clusters import dealt_by_obligor
from scorelab.stats.concordance import Concordance, Outcomes
from scorelab.stats.cross_fit import FOLDS
from scorelab.stats.cutoffs import level_or_band_starts
from scorelab.stats.inputs import Array
from scorelab.stats.phi_psi import mid_quantiles

_PRIOR_CASES = 10


@dataclass(frozen=True, eq=False)
class AmountScreened:
    """`result` is on the cases that have the factor, and `whole_gini` is the C index on all."""

    name: str
    result: Concordance
    whole_gini: float
    share_missing: float
    profile: tuple[float, ...]
    higher_is: Direction | None


def mean_coding(places: Array, cases: Cases, size: int) -> Array:
    """Each bin's mean outcome, drawn towards the sample's where the bin is small."""
    bins, mass = Ranking(np.arange(size), places), cases.full_mass
    prior = _PRIOR_CASES * np.average(cases.outcome, weights=mass)
    return (bins.totals(mass * cases.outcome) + prior) / (bins.totals(mass) + _PRIOR_CASES)


def _out_of_fold(places: Array, cases: Cases, seed: int) -> Array:
    """Each case's bin mean from the other folds, less those folds' own mean."""
    generator = np.random.default_rng(seed)
    dealt = dealt_by_obligor(cases, generator) if cases.clustered else generator.random(len(places))
    coded, size = np.zeros(len(places)), places.max() + 1
    for test in ((FOLDS * dealt).astype(int) == fold for fold in range(FOLDS)):
        if not test.all():
            others = cases.take(~test)
            means = mean_coding(places[~test], others, size)
            coded[test] = means[places[test]] - np.average(others.outcome, weights=others.mass)
    return coded


def _profile(ranking: Ranking, cases: Cases) -> tuple[float, ...]:
    mass = cases.full_mass
    sizes, sums = ranking.totals(mass), ranking.totals(mass * cases.outcome)
    starts = level_or_band_starts(sizes, BINS)
    return tuple((np.add.reduceat(sums, starts) / np.add.reduceat(sizes, starts)).tolist())


def screen_amount(factor: Factor, cases: Cases, seed: int) -> AmountScreened:
    present, outcomes = ~np.isnan(factor.values), Outcomes(cases)
    missing = float(np.average(~present, weights=cases.mass))
    if factor.categories is not None:
        places = bins_of(factor.values, None, len(factor.categories) + 1)
        result = Concordance(outcomes, rank(_out_of_fold(places, cases, seed), "riskier"))
        in_order = rank(mean_coding(places, cases, places.max() + 1)[places], "riskier")
        return AmountScreened(
            factor.name, result, result.c_index, missing, _profile(in_order, cases), None
        )
    known, ranking = cases.take(present), rank(factor.values[present])
    own, profile = Outcomes(known), _profile(ranking, known)
    if (result := Concordance(own, ranking)).c_index < 0:
        result = Concordance(own, ranking := ranking.facing("riskier"))
    whole = result.c_index
    if not present.all():
        # A gap stands where the values' straight line has its mean outcome.
        x = mid_quantiles(ranking.totals(known.mass))[ranking.place]
        slope, intercept = (
            np.polyfit(x, known.outcome, 1) if np.ptp(x) else (0, known.outcome.mean())
        )
        kinds = np.zeros(len(present), np.intp)
        for at, (_, rows) in enumerate(gap_groups(factor), 1):
            kinds[rows] = at
        coded = _out_of_fold(kinds, cases, seed) + np.average(cases.outcome, weights=cases.mass)
        coded[present] = intercept + slope * x
        whole = Concordance(outcomes, rank(coded, "riskier")).c_index
    return AmountScreened(factor.name, result, whole, missing, profile, ranking.higher_is)
