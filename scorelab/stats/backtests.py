"""Back-tests from the ECB's instructions for reporting validation results (February 2019)."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betainc, betaincinv, ndtr, stdtr

from scorelab.stats.inference import NO_SPREAD, variance_of_mean
from scorelab.stats.inputs import Array

LGD_SEGMENT_FLOORS = np.array([5, *range(10, 101, 10)]) / 100
MOST_POOLS = 20


def jeffreys_p(pd: ArrayLike, cases: ArrayLike, defaults: ArrayLike) -> Array:
    """Section 2.5.3.1. A small value means that the PD is too low."""
    return betainc(np.add(defaults, 0.5), np.subtract(cases, defaults) + 0.5, pd)


def jeffreys_interval(
    cases: Array, defaults: Array, confidence_level: float
) -> tuple[Array, Array]:
    tail, shapes = (1 - confidence_level) / 2, (defaults + 0.5, cases - defaults + 0.5)
    low, high = betaincinv(*shapes, tail), betaincinv(*shapes, 1 - tail)
    return np.where(defaults == 0, 0, low), np.where(defaults == cases, 1, high)


def brier_score(pd: Array, is_bad: Array, count: Array | None) -> float:
    return float(np.average((pd - is_bad) ** 2, weights=count))


def excess_rate_p(
    bads: ArrayLike, cases: ArrayLike, other_bads: ArrayLike, others: ArrayLike
) -> Array:
    """One-sided: is the first group's bad rate the higher? Exact, given the bads of both together."""
    share = np.divide(cases, np.add(cases, others))
    return np.where(
        np.equal(bads, 0), 1, betainc(np.maximum(bads, 1), np.add(other_bads, 1), share)
    )


def decline_p(initial: float, now: float, std_error: float) -> float:
    """Sections 2.5.4 and 2.6.3: has an AUC fallen below its initial value, taken as a constant?"""
    return float(ndtr((now - initial) / std_error)) if std_error > NO_SPREAD else math.nan


@dataclass(frozen=True)
class MeanTest:
    mean: float
    t: float
    p_value: float


def lgd_t_test(estimated: Array, realised: Array, count: Array | None) -> MeanTest:
    """Section 2.6.2.1. A small p-value means that the estimates are too low."""
    excess, size = realised - estimated, len(realised) if count is None else count.sum()
    mean, error = (
        float(np.average(excess, weights=count)),
        math.sqrt(variance_of_mean(excess, count, count)),
    )
    if not error > NO_SPREAD:
        return MeanTest(mean, math.nan, math.nan)
    return MeanTest(mean, mean / error, float(stdtr(size - 1, -mean / error)))


def lgd_rows(estimated: Array) -> tuple[Array, Array | None]:
    """Each estimate's row in the table, and the pools' estimates if there are few enough."""
    pools = np.unique(estimated)
    if len(pools) <= MOST_POOLS:
        return np.searchsorted(pools, estimated), pools
    return np.searchsorted(LGD_SEGMENT_FLOORS, estimated, side="right"), None


def lgd_table(estimated: Array, realised: Array, count: Array | None) -> Array:
    """Estimates in rows, realised values in columns."""
    row, pools = lgd_rows(estimated)
    if pools is None:
        column, shape = np.searchsorted(LGD_SEGMENT_FLOORS, realised, side="right"), (12, 12)
    else:
        column, shape = np.searchsorted(pools, realised, side="left"), (len(pools), len(pools) + 1)
    return (
        np.bincount(row * shape[1] + column, count, math.prod(shape)).reshape(shape).astype(float)
    )


def generalised_auc(table: Array) -> tuple[float, float]:
    """The gAUC and its error (Annex 2). It conditions on the estimate; NaN if that never varies."""
    rows, columns = (np.sign(np.subtract.outer(*[np.arange(size)] * 2)) for size in table.shape)
    agreement = rows @ table @ columns.T  # concordant less discordant, for each cell
    total, row_totals = table.sum(), table.sum(axis=1, keepdims=True)
    pairs, net = total**2 - (row_totals**2).sum(), (table * agreement).sum()
    if not pairs:
        return math.nan, math.nan
    spread = (table * (pairs * agreement - net * (total - row_totals)) ** 2).sum()
    return float((net / pairs + 1) / 2), math.sqrt(spread) / float(pairs) ** 2
