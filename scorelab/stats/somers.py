"""Somers' D in O(n log n), with counts and weights."""

from __future__ import annotations

import numpy as np

from scorelab.stats.cases import Ranking, first_of_each
from scorelab.stats.inputs import Array


def _inversions(values: Array, mass: Array) -> float:
    """The mass of pairs in which the earlier value is the larger, found bit by bit."""
    total = 0.0
    for bit in reversed(range(int(values.max()).bit_length())):
        # Values that agree in the higher bits stand together, still in their first order.
        is_one = (values >> bit) & 1 == 1
        ones = mass * is_one
        ones_before = np.cumsum(ones) - ones
        ones_before -= np.maximum.accumulate(ones_before * first_of_each(values >> (bit + 1)))
        total += float(((mass - ones) * ones_before).sum())
        order = np.concatenate((np.flatnonzero(~is_one), np.flatnonzero(is_one)))
        values, mass = values[order], mass[order]
    return total


def somers_d(outcome: Ranking, score: Ranking, mass: Array | None) -> float:
    """Concordant less discordant pairs, over the pairs whose outcomes differ."""
    if len(outcome.levels) == 2:  # one pass over the tally, with no further sort
        high, low = (score.totals(mass, outcome.place == at).astype(float) for at in (0, 1))
        return float(low @ (2 * np.cumsum(high) - high) / (low.sum() * high.sum()) - 1)
    fine, coarse = sorted((outcome, score), key=lambda ranking: -len(ranking.levels))
    width = len(coarse.levels)
    cells, cell_of_row = np.unique(fine.place * np.int64(width) + coarse.place, return_inverse=True)
    cell_mass = np.bincount(cell_of_row, mass).astype(float)

    def pairs_apart(groups: Array) -> float:
        return (float(groups.sum()) ** 2 - float(np.square(groups, dtype=float).sum())) / 2

    outcomes_differ = pairs_apart(outcome.totals(mass))
    both_differ = outcomes_differ + pairs_apart(score.totals(mass)) - pairs_apart(cell_mass)
    return (both_differ - 2 * _inversions(cells % width, cell_mass)) / outcomes_differ
