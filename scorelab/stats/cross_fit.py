"""Does a healing's gain hold on cases that did not fit it?"""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from scipy.special import ndtr

from scorelab.choices import Fold
from scorelab.stats.auc import auc
from scorelab.stats.cases import Cases, Ranking, rank, sorted_rows
from scorelab.stats.clusters import dealt_by_obligor
from scorelab.stats.comparison import paired_delong
from scorelab.stats.inputs import Array
from scorelab.stats.phi_psi import best_parameter, healed, mid_quantiles
from scorelab.stats.tally import Tally, class_totals, facing_about, tally_of_counts, tally_ranked

FOLDS = 5
FEWEST_IN_A_CLASS = 2 * FOLDS


def _in_order(values: Array) -> Array:
    if len(values) and -1 <= np.fmin.reduce(values) <= np.fmax.reduce(values) < 2**15 - 1:
        small = np.nan_to_num(values, nan=2**15 - 1)
        if ((whole := small.astype(np.int16)) == small).all():
            return np.argsort(whole, kind="stable")  # a radix sort
    return (
        sorted_rows(values.astype(float))[0] if not np.isnan(values).any() else np.argsort(values)
    )


@lru_cache(maxsize=4)
def _dealt(sizes: tuple[int, ...], seed: int) -> list[Array]:
    """Folds for so many cases of each class. Factors without gaps all get the same."""
    generator = np.random.default_rng(seed)
    return [(generator.permutation(size) % FOLDS).astype(np.int8) for size in sizes]


def folds_of(cases: Cases, place: Array, seed: int) -> Array | None:
    """Each row's fold, stratified by class, with no obligor in two. None if a class is small."""
    classes = [np.flatnonzero(rows) for rows in (cases.outcome, ~cases.outcome)]
    if min(sizes := tuple(map(len, classes))) < FEWEST_IN_A_CLASS:
        return None
    if cases.clustered:
        if min(each.obligors for each in cases.classes) < FEWEST_IN_A_CLASS:
            return None
        return (FOLDS * dealt_by_obligor(cases, np.random.default_rng(seed))).astype(np.int8)
    fold = np.empty(len(place), np.int8)
    for rows, dealt in zip(classes, _dealt(sizes, seed), strict=True):
        # Dealt out in the order of the values, so that the order of the file makes no difference.
        order = (
            _in_order(place[rows])
            if cases.weight is None
            else np.lexsort((cases.weight[rows], place[rows]))
        )
        fold[rows[order]] = dealt
    return fold


def held_out(cases: Cases, place: Array, seed: int) -> Iterator[Array]:
    """A mask for each fold, if there are folds."""
    if (fold := folds_of(cases, place, seed)) is not None:
        yield from (fold == each for each in range(FOLDS))


def _upright(tally: Tally) -> Tally:
    """In the direction that gives a Gini of 0 or more."""
    return tally if tally.bads @ (mid_quantiles(tally.goods) - 0.5) <= 0 else facing_about(tally)


def turned(cases: Cases, ranking: Ranking) -> tuple[Ranking, Tally]:
    """The ranking in the direction that gives a Gini of 0 or more, and its tally."""
    tally = _upright(tally_ranked(cases, ranking))
    return ranking.facing(tally.higher_is), tally


def healing_out_of_fold(
    cases: Cases, ranking: Ranking, fold: Fold, seed: int, parameter: float | None = None
) -> tuple[float, float]:
    """The healed Gini out of fold, and the one-sided p-value of its gain over the factor as it is.

    Each fold's direction, quantiles and parameter, unless that is given, come from the other folds.
    One row is one case.
    """
    scores, whole = np.full(len(ranking.place), np.nan), class_totals(cases, ranking)
    for test in held_out(cases, ranking.place, seed):
        held = ranking.take(rows := np.flatnonzero(test))
        if cases.weight is None:  # whole numbers can be subtracted exactly
            bads, goods = map(np.subtract, whole, class_totals(cases.take(rows), held))
            tally = tally_of_counts(ranking, bads, goods)
            mass = bads + goods
        else:
            training, kept = cases.take(~test), ranking.take(~test)
            tally, mass = tally_ranked(training, kept), kept.totals(training.mass)
        tally = _upright(tally)
        step = 1 if tally.higher_is == ranking.higher_is else -1
        x = mid_quantiles(mass[::step])[::step][held.place]
        scores[rows] = healed(x, fold, parameter or best_parameter(tally, fold))
    if np.isnan(scores).any():
        return math.nan, math.nan
    out_of_fold = rank(scores)
    gain = paired_delong(cases, out_of_fold, ranking)
    # A gain with no spread at all is either certain or absent.
    p_value = float(gain.difference <= 1e-12 if gain.undefined else ndtr(-gain.z))
    return auc(tally_ranked(cases, out_of_fold)).gini, p_value
