"""Hand's H-measure."""

from __future__ import annotations

import math

import numpy as np
from scipy.special import betainc

from scorelab.choices import check_fraction
from scorelab.errors import InputError
from scorelab.stats.binormal import Binormal, binormal_curve
from scorelab.stats.inputs import Array
from scorelab.stats.search import falling_blocks
from scorelab.stats.tally import Tally, runs


def _least_loss(bads: Array, goods: Array, alpha: float, beta: float) -> float:
    # Blocks of falling bad rate: each is rejected exactly when the cost c is below its bad rate.
    rate = bads / (bads + goods)
    rejecting = alpha * goods * betainc(alpha + 1, beta, rate)
    approving = beta * bads * betainc(beta + 1, alpha, 1 - rate)
    return float((rejecting + approving).sum() / (alpha + beta))


def _h_measure(bads: Array, goods: Array) -> float:
    present = bads + goods > 0
    bads, goods = bads[present], goods[present]
    both = bads + goods
    hull = falling_blocks(bads, goods)
    bad_rate = bads.sum() / both.sum()
    costs = 1 + bad_rate, 2 - bad_rate
    with_score = _least_loss(np.add.reduceat(bads, hull), np.add.reduceat(goods, hull), *costs)
    without = _least_loss(bads.sum(keepdims=True), goods.sum(keepdims=True), *costs)
    return 1 - with_score / without


def h_measure(model: Tally | Binormal, *, bad_rate: float | None = None) -> float:
    """The share of the expected misclassification loss that a score saves; NaN with one class.

    The loss is c·π_good·FPR + (1−c)·π_bad·(1−TPR) at the best cut-off for each cost c, and
    c follows Beta(1 + π_bad, 1 + π_good).

    Parameters
    ----------
    bad_rate
        π_bad. A tally's own by default; a binormal curve needs one.
    """
    if isinstance(model, Binormal):
        if bad_rate is None:
            raise InputError("The H-measure of a binormal curve needs a bad_rate.")
        curve = binormal_curve(model, cells=4000)
        bads, goods = np.maximum(np.diff(curve.y), 0), np.diff(curve.x)
    elif model.undefined:
        return math.nan
    else:
        bads, goods = runs(model).bads, runs(model).goods
        bad_rate = model.bad_rate if bad_rate is None else bad_rate
    check_fraction(bad_rate, "bad_rate")
    return _h_measure(bad_rate * bads / bads.sum(), (1 - bad_rate) * goods / goods.sum())
