"""What a cut-off does to the sample, and the gains table."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from scorelab.choices import check_fraction
from scorelab.stats.curves import cap_curve, need_both_classes, running_share
from scorelab.stats.inputs import Array
from scorelab.stats.tally import Tally, merged, runs

_ROUNDING = 1e-12


@dataclass(frozen=True)
class CutOff:
    """The effect of rejecting the riskiest share of the cases.

    Attributes
    ----------
    score
        The safest score that is rejected.
    share_at_score
        How much of that score's own cases is rejected. Below 1, a tie is split pro rata.
    rejection_rate_of_whole_score
        The rejection rate if all cases with that score went.
    fall
        The share by which the bad rate falls.
    """

    rejection_rate: float
    score: float
    share_at_score: float
    rejection_rate_of_whole_score: float
    bads_rejected: float
    goods_rejected: float
    approved_bad_rate: float
    fall: float


def approved_bad_rates(tally: Tally, rejection_rates: Array) -> Array:
    curve = cap_curve(runs(tally))
    bads_left = 1 - np.interp(rejection_rates, curve.x, curve.y)
    return tally.bad_rate * bads_left / (1 - rejection_rates)


def approved_bad_rate(tally: Tally, rejection_rate: float) -> float:
    """That of `cut_off`, without the search for the score."""
    check_fraction(rejection_rate, "rejection_rate")
    need_both_classes(tally, "The effect of a cut-off")
    return float(approved_bad_rates(tally, np.array(rejection_rate)))


def cut_off(tally: Tally, rejection_rate: float) -> CutOff:
    """Reject exactly this share of the cases, splitting a tie pro rata.

    The bad rate of the best 10% is the approved bad rate at a rejection rate of 0.9.
    """
    approved = approved_bad_rate(tally, rejection_rate)
    rejected = running_share(tally.bads + tally.goods)
    last = max(int(np.searchsorted(rejected, rejection_rate - _ROUNDING)) - 1, 0)
    share = min((rejection_rate - rejected[last]) / (rejected[last + 1] - rejected[last]), 1.0)
    bads, goods = (
        float((mass[:last].sum() + share * mass[last]) / mass.sum())
        for mass in (tally.bads, tally.goods)
    )
    return CutOff(
        rejection_rate=rejection_rate,
        score=float(tally.scores[last]),
        share_at_score=float(share),
        rejection_rate_of_whole_score=float(rejected[last + 1]),
        bads_rejected=bads,
        goods_rejected=goods,
        approved_bad_rate=approved,
        fall=1 - approved / tally.bad_rate,
    )


def band_starts(mass: Array, bands: int) -> Array:
    """Where each of about `bands` bands of equal mass begins. No tie is split."""
    share = running_share(mass)
    targets = np.arange(1, bands) / bands
    above = np.searchsorted(share, targets)
    nearer_below = targets - share[above - 1] < share[above] - targets - _ROUNDING
    edges = np.unique(np.append(above - nearer_below, 0))
    return edges[edges < len(mass)]


def level_or_band_starts(mass: Array, bands: int) -> Array:
    """As `band_starts`, but each level is a band of its own where there are no more than `bands`."""
    return np.arange(len(mass)) if len(mass) <= bands else band_starts(mass, bands)


@dataclass(frozen=True, eq=False)
class Gains:
    """Bands from the riskiest to the safest. The last four columns reject up to each band."""

    first_score: Array
    last_score: Array
    bads: Array
    goods: Array
    bad_rate: Array
    cases_rejected: Array
    bads_rejected: Array
    goods_rejected: Array
    lift: Array


def gains(tally: Tally, bands: int = 10) -> Gains:
    """The gains table: about equal bands, or one a score where the scores are few."""
    need_both_classes(tally, "The gains table")
    if len(tally.scores) <= 2 * bands:
        starts = np.arange(len(tally.scores))
    else:
        starts = band_starts(tally.bads + tally.goods, bands)
    banded = merged(tally, starts)
    curve = cap_curve(banded)
    return Gains(
        first_score=tally.scores[starts],
        last_score=banded.scores,
        bads=banded.bads,
        goods=banded.goods,
        bad_rate=banded.bads / (banded.bads + banded.goods),
        cases_rejected=curve.x[1:],
        bads_rejected=curve.y[1:],
        goods_rejected=running_share(banded.goods)[1:],
        lift=curve.y[1:] / curve.x[1:],
    )
