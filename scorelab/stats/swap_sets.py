"""Two scores cut at one rejection rate: whom they treat differently, and whether that matters."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from scorelab.stats.cases import Cases, Ranking
from scorelab.stats.clusters import variance_of_sum
from scorelab.stats.curves import area_up_to, roc_curve, running_share
from scorelab.stats.inference import Comparison, z_test
from scorelab.stats.inputs import Array
from scorelab.stats.tally import Tally, runs


@dataclass(frozen=True, eq=False)
class Rejection:
    """The share of each row that a cut-off rejects, and the bad rate of the cases at the cut-off."""

    shares: Array
    marginal_rate: float


def rejection(cases: Cases, ranking: Ranking, rate: float) -> Rejection:
    """A tie is split pro rata."""
    mass, bads = ranking.totals(cases.mass), ranking.totals(cases.mass, cases.outcome)
    so_far = running_share(mass)
    reach = min(rate, 1 - rate) / 4
    near = np.diff(np.interp([rate - reach, rate + reach], so_far, np.append(0, np.cumsum(bads))))
    at = np.searchsorted(so_far, rate) - 1
    wide = so_far[at + 1] - so_far[at] > reach
    marginal = bads[at] / mass[at] if wide else near[0] / (2 * reach * mass.sum())
    shares = (ranking.place < at).astype(float)
    shares[ranking.place == at] = (rate - so_far[at]) / (so_far[at + 1] - so_far[at])
    return Rejection(shares, float(marginal))


def swap_sets(cases: Cases, first: Rejection, second: Rejection) -> Array:
    """Cases and bads: accepted by both, by the second alone, by the first alone, and by neither."""
    one, other = first.shares, second.shares
    sides = (1 - one, 1 - other), (one, 1 - other), (1 - one, other), (one, other)
    mass, bads = cases.full_mass, np.flatnonzero(cases.outcome)
    return np.array(
        [(np.einsum("i,i,i", a, b, mass), (a[bads] * b[bads]) @ mass[bads]) for a, b in sides]
    )


def paired_at_cut_off(cases: Cases, first: Rejection, second: Rejection) -> Comparison:
    """The difference in the share of bads rejected. Its error allows for the estimated cut-offs."""
    bads = np.average(cases.outcome, weights=cases.mass) * cases.size
    difference = (
        float(np.average((first.shares - second.shares) * cases.outcome, weights=cases.mass))
        * cases.size
        / bads
    )
    one, other = (each.shares * (cases.outcome - each.marginal_rate) for each in (first, second))
    pulls = (one - other - difference * cases.outcome) / bads
    return z_test(difference, variance_of_sum(cases, pulls - np.average(pulls, weights=cases.mass)))


def partial_auc(tally: Tally, low: float, high: float) -> float:
    """The area under the ROC curve between two shares of the goods."""
    return float(np.diff(area_up_to(roc_curve(runs(tally)), np.array([low, high])))[0])
