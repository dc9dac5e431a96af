"""Weight of evidence and information value over bins."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from scorelab.models.factors import Factor
from scorelab.stats.auc import auc
from scorelab.stats.cases import Cases, Ranking, bin_numbers, distinct_in, rank
from scorelab.stats.cross_fit import FOLDS, folds_of
from scorelab.stats.cutoffs import level_or_band_starts
from scorelab.stats.inputs import Array
from scorelab.stats.tally import class_totals, tally_ranked

BINS = 10


def weights_of_evidence(bads: Array, goods: Array) -> Array:
    """ln(share of goods / share of bads). Higher is safer, and an empty bin is neutral.

    A bin that lacks a class gets half a case of the rarer class, and the other in proportion.
    """
    prior = np.where((bads == 0) | (goods == 0), 0.5 / min(bads.sum(), goods.sum()), 0)
    return np.log((goods / goods.sum() + prior) / (bads / bads.sum() + prior))


def information_value(bads: Array, goods: Array) -> float:
    return float((goods / goods.sum() - bads / bads.sum()) @ weights_of_evidence(bads, goods))


def edges_between(levels: Array, totals: Array, bins: int = BINS) -> Array:
    """Where each bin but the first begins. No tie is split.

    An edge lies midway between two values, so that a grade's PD may shift a little and keep its bin.
    """
    if not totals.all():
        levels, totals = levels[totals > 0], totals[totals > 0]
    starts = level_or_band_starts(totals, bins)[1:]
    above = levels[starts]
    below = np.where(np.isinf(levels[starts - 1]), above, levels[starts - 1])
    return np.clip(below / 2 + above / 2, np.nextafter(below, above), above)


@dataclass(frozen=True, eq=False)
class Woe:
    """A factor's coding: by category, or by the bins between `edges`. The last bin is for gaps."""

    edges: Array | None
    weights: Array
    information_value: float

    def __call__(self, factor: Factor) -> Array:
        return self.weights[bins_of(factor.values, self.edges, len(self.weights))]

    def ranking(self, factor: Factor) -> Ranking:
        return rank(self.weights).take(bins_of(factor.values, self.edges, len(self.weights)))


def bins_of(values: Array, edges: Array | None, size: int) -> Array:
    bins = values if edges is None else bin_numbers(edges, values)
    return np.where(np.isnan(values), size - 1, bins).astype(np.intp)


def binning_of(factor: Factor, most_bins: int = BINS) -> tuple[Array | None, int]:
    """The edges, which categories lack, and the number of bins with that for gaps."""
    if factor.categories is not None:
        return None, len(factor.categories) + 1
    ordered = np.sort(factor.values)  # gaps come last
    edges = edges_between(*distinct_in(ordered[: np.searchsorted(ordered, np.nan)]), most_bins)
    return edges, len(edges) + 2


def fit_woe(factor: Factor, cases: Cases, most_bins: int = BINS) -> Woe:
    edges, size = binning_of(factor, most_bins)
    bins = Ranking(np.arange(size), bins_of(factor.values, edges, size))
    bads, goods = class_totals(cases, bins)
    return Woe(edges, weights_of_evidence(bads, goods), information_value(bads, goods))


def _counted(factor: Factor, cases: Cases, fold: Array) -> tuple[Factor, Cases, Array]:
    """One row for each category, fold and class, with its count."""
    _, size = binning_of(factor)
    cells = (bins_of(factor.values, None, size) * FOLDS + fold) * 2 + cases.outcome
    held = np.flatnonzero(count := np.bincount(cells))
    bins, fold, outcome = np.unravel_index(held, (size, FOLDS, 2))
    values = np.where(bins == size - 1, np.nan, bins)
    return Factor(factor.name, values, factor.categories), Cases(outcome == 1, count[held]), fold


def woe_out_of_fold(factor: Factor, cases: Cases, seed: int) -> float:
    """The mean of the folds' Ginis. Pooling their codings would punish a weak factor unfairly."""
    if (fold := folds_of(cases, factor.values, seed)) is None:
        return math.nan
    if factor.categories is not None and cases.mass is None:
        factor, cases, fold = _counted(factor, cases, fold)
    ginis = []
    for each in range(FOLDS):
        fitted, tested = np.flatnonzero(fold != each), np.flatnonzero(fold == each)
        woe = fit_woe(factor.take(fitted), cases.take(fitted))
        ginis.append(auc(tally_ranked(cases.take(tested), woe.ranking(factor.take(tested)))).gini)
    return float(np.mean(ginis))
