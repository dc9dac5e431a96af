"""Tests of a PD when defaults share a common factor (Vasicek's one-factor model)."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betainc, betaincinv, ndtr, ndtri

from scorelab.stats.inputs import Array

MOST_CORRELATION = 0.5
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(120)
_REACH, _TAIL = 9, 1e-13


def _mixed_beta(pd: ArrayLike, a: ArrayLike, b: ArrayLike, correlation: ArrayLike) -> Array:
    """∫ BetaCDF(p(x); a, b)·φ(x) dx, where p(x) is the PD in the state x of the economy."""
    if np.ndim(correlation) == 0 and not correlation:
        return betainc(a, b, pd)
    pd, a, b, rho = (each[..., None] for each in np.broadcast_arrays(pd, a, b, correlation))
    threshold, own, common = (
        ndtri(np.clip(pd, 1e-300, 1 - 1e-16)),
        np.sqrt(1 - rho),
        np.sqrt(np.maximum(rho, 1e-300)),
    )
    # The nodes go where the BetaCDF rises, which in a large sample is a narrow stretch.
    low, high = (
        np.clip((own * ndtri(betaincinv(a, b, level)) - threshold) / common, -_REACH, _REACH)
        for level in (_TAIL, 1 - _TAIL)
    )
    x = (low + high) / 2 + (high - low) / 2 * _NODES
    heights = (
        betainc(a, b, ndtr((threshold + common * x) / own))
        * np.exp(-x * x / 2)
        / math.sqrt(2 * math.pi)
    )
    mixed = (heights * _WEIGHTS * (high - low) / 2).sum(axis=-1, keepdims=True) + ndtr(-high)
    return np.where((rho > 0) & (pd > 0), np.minimum(mixed, 1), betainc(a, b, pd))[..., 0]


def correlated_jeffreys_p(
    pd: ArrayLike, cases: ArrayLike, defaults: ArrayLike, correlation: ArrayLike
) -> Array:
    return _mixed_beta(pd, np.add(defaults, 0.5), np.subtract(cases, defaults) + 0.5, correlation)


def correlated_binomial_p(
    pd: ArrayLike, cases: ArrayLike, defaults: ArrayLike, correlation: ArrayLike
) -> Array:
    """The chance of at least that many defaults."""
    tail = _mixed_beta(
        pd, np.maximum(defaults, 1e-3), np.subtract(cases, defaults) + 1, correlation
    )
    return np.where(np.equal(defaults, 0), 1, tail)


def _first_where(holds: Callable[[Array], Array], low: ArrayLike, high: ArrayLike) -> Array:
    """By bisection, for a condition that holds from some point on."""
    below, above = np.broadcast_arrays(np.asarray(low, float), np.asarray(high, float))
    for _ in range(50):
        reached = holds(middle := (below + above) / 2)
        below, above = np.where(reached, below, middle), np.where(reached, middle, above)
    return above


def explaining_correlation(p_value_at: Callable[[Array], Array], level: float) -> float:
    """The least correlation at which a test passes; NaN if none does. A high one may fail again."""
    trials = np.append(0, np.geomspace(1e-6, MOST_CORRELATION, 60))
    passing = np.flatnonzero(p_value_at(trials) >= level)
    if not len(passing):
        return math.nan
    ends = trials[max(passing[0] - 1, 0)], trials[passing[0]]
    return _first_where(lambda rho: p_value_at(rho) >= level, *ends).item()


def critical_defaults(pd: float, cases: float, correlation: float, level: float) -> int:
    """The least k with P(D ≥ k) ≤ level."""
    found = _first_where(
        lambda k: correlated_binomial_p(pd, cases, k, correlation) <= level, 0, cases
    )
    return math.ceil(found)


def prudent_bounds(
    cases: Array, defaults: Array, confidence_level: float, correlation: float
) -> Array:
    """Pluto and Tasche's (2011) upper bound for each grade, safest first, pooled with all worse ones."""
    n, d = (np.cumsum(each[::-1])[::-1] for each in (cases, defaults))
    goods = np.maximum(n - d, 1e-9)
    if not correlation:
        return betaincinv(d + 1, goods, confidence_level)
    return _first_where(
        lambda pd: _mixed_beta(pd, d + 1, goods, correlation) >= confidence_level, 0 * n, 1
    )


def common_variance(pd: Array, correlation: ArrayLike) -> Array:
    """What the common factor adds to the relative variance of a default rate, to the first order."""
    pd = np.clip(pd, 1e-12, 1 - 1e-12)
    return np.asarray(correlation) * np.exp(-(ndtri(pd) ** 2)) / (2 * math.pi * pd**2)
