"""How much a short list's factors repeat each other."""

from __future__ import annotations

import numpy as np

from scorelab.stats.cases import rank
from scorelab.stats.inputs import Array
from scorelab.stats.phi_psi import mid_quantiles


def correlations(columns: Array, weight: Array | None) -> Array:
    covariance = np.atleast_2d(np.cov(columns, aweights=weight, ddof=0))
    spread = np.sqrt(np.diag(covariance))
    spread[np.ptp(columns, axis=1) == 0] = np.nan
    return covariance / np.outer(spread, spread)


def as_quantiles(columns: Array, weight: Array | None) -> Array:
    return np.array([mid_quantiles(r.totals(weight))[r.place] for r in map(rank, columns)])


def rank_correlations(columns: Array, weight: Array | None) -> Array:
    """Spearman's, between the rows of `columns`."""
    return correlations(as_quantiles(columns, weight), weight)


def variance_inflation(columns: Array, weight: Array | None) -> Array:
    """1/(1 − R²) of each on the others; infinite where they explain it fully."""
    matrix = correlations(columns, weight)
    varying, inflation = np.flatnonzero(~np.isnan(np.diag(matrix))), np.full(len(matrix), np.nan)
    for at in varying:
        others = varying[varying != at]
        slopes = np.linalg.lstsq(matrix[np.ix_(others, others)], matrix[others, at])[0]
        unexplained = 1 - matrix[at, others] @ slopes
        inflation[at] = 1 / unexplained if unexplained > 1e-10 else np.inf
    return inflation
