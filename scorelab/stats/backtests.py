"""Back-tests from the ECB's instructions for reporting validation results (February 2019)."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betainc, betaincinv, ndtr, stdtr

from scorelab.errors import InputError
from scorelab.stats.cases import checked_cases
from scorelab.stats.inference import NO_SPREAD, variance_of_mean
from scorelab.stats.inputs import Array, Missing, as_numbers, checked_counts, complete_rows

LGD_SEGMENT_FLOORS = np.array([5, *range(10, 101, 10)]) / 100
MOST_POOLS = 20
_LARGEST_MEDIAN_LGD = 1.5


def jeffreys_p(pd: ArrayLike, cases: ArrayLike, defaults: ArrayLike) -> Array:
    """Section 2.5.3.1. A small value means that the PD is too low."""
    return betainc(np.add(defaults, 0.5), np.subtract(cases, defaults) + 0.5, pd)


def binomial_p(pd: ArrayLike, cases: ArrayLike, defaults: ArrayLike) -> Array:
    """The chance of at least that many defaults."""
    return np.where(
        np.equal(defaults, 0),
        1,
        betainc(np.maximum(defaults, 1e-9), np.subtract(cases, defaults) + 1, pd),
    )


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
    std_error: float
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
        return MeanTest(mean, error, math.nan, math.nan)
    return MeanTest(mean, error, mean / error, float(stdtr(size - 1, -mean / error)))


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


def gauc_of_table(table: Array) -> tuple[float, float]:
    """The gAUC and its error (Annex 2). It conditions on the estimate; NaN if that never varies."""
    rows, columns = (np.sign(np.subtract.outer(*[np.arange(size)] * 2)) for size in table.shape)
    agreement = rows @ table @ columns.T  # concordant less discordant, for each cell
    total, row_totals = table.sum(), table.sum(axis=1, keepdims=True)
    pairs, net = total**2 - (row_totals**2).sum(), (table * agreement).sum()
    if not pairs:
        return math.nan, math.nan
    spread = (table * (pairs * agreement - net * (total - row_totals)) ** 2).sum()
    return float((net / pairs + 1) / 2), math.sqrt(spread) / float(pairs) ** 2


@dataclass(frozen=True)
class GeneralisedAUC:
    """The ECB's measure of how well estimated LGDs order the realised ones.

    Attributes
    ----------
    value, std_error
        (Somers' D + 1)/2 and the error of Annex 2. NaN if the estimate never varies.
    table
        The cases by estimate (rows) and by realised LGD (columns).
    """

    value: float
    std_error: float
    table: Array = field(compare=False, repr=False)


def jeffreys_test(pd: ArrayLike, cases: ArrayLike, defaults: ArrayLike) -> Any:
    """The one-sided p-value BetaCDF(PD; D + ½, N − D + ½). A small one means that the PD is too low.

    Each argument is one number, or one for each grade; the result has the same form.

    References
    ----------
    European Central Bank (2019), "Instructions for reporting the validation results of internal
    models", section 2.5.3.1.
    """
    given = {"pd": pd, "cases": cases, "defaults": defaults}
    columns = {name: as_numbers(np.atleast_1d(values), name) for name, values in given.items()}
    longest = max(map(len, columns.values()))
    columns = {
        name: np.repeat(each, longest) if len(each) == 1 else each for name, each in columns.items()
    }
    pds, sizes, bads = complete_rows(dict(columns), "raise")[0].values()
    if (wrong := (pds < 0) | (pds > 1)).any():
        raise InputError(f"pd must be a fraction from 0 to 1, not {pds[wrong][0]:g}.")
    if (checked_counts(bads, "defaults") > checked_counts(sizes, "cases")).any():
        raise InputError("There are more defaults than cases. Are the two swapped?")
    p_values = np.where(sizes > 0, jeffreys_p(pds, sizes, bads), math.nan)
    return p_values if any(map(np.ndim, given.values())) else float(p_values[0])


def generalised_auc(
    estimated: ArrayLike,
    realised: ArrayLike,
    *,
    count: ArrayLike | None = None,
    missing: Missing = "raise",
) -> GeneralisedAUC:
    """The generalised AUC of LGDs, given as fractions. See `tally` for `count` and `missing`.

    The table has the ECB's twelve segments, or the estimates themselves if there are 20 or fewer.

    References
    ----------
    European Central Bank (2019), "Instructions for reporting the validation results of internal
    models", section 2.6.3.1 and Annex 2.
    """
    cases, (estimates,), _ = checked_cases(
        as_numbers(realised, "realised"),
        {"estimated": estimated},
        np.asarray,
        count=count,
        missing=missing,
    )
    check_lgd(estimates, "estimated")
    check_lgd(cases.outcome, "realised")
    table = lgd_table(estimates, cases.outcome, cases.count)
    return GeneralisedAUC(*gauc_of_table(table), table)


def check_lgd(values: Array, name: str) -> None:
    if np.median(values) > _LARGEST_MEDIAN_LGD or np.abs(values).max() > 1e12:
        raise InputError(
            f"{name} must hold LGD as a fraction, such as 0.45, but reaches {values.max():g}."
        )
