"""Back-tests from the ECB's instructions for reporting validation results (February 2019)."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betainc, betaincinv, ndtr

from scorelab.errors import InputError
from scorelab.stats.inference import NO_SPREAD
from scorelab.stats.inputs import Array, as_numbers, checked_counts, complete_rows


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
        np.equal(bads, 0), 1, betainc(np.maximum(bads, 1e-9), np.add(other_bads, 1), share)
    )


def decline_p(initial: float, now: float, std_error: float) -> float:
    """Sections 2.5.4 and 2.6.3: has an AUC fallen below its initial value, taken as a constant?"""
    return float(ndtr((now - initial) / std_error)) if std_error > NO_SPREAD else math.nan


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
