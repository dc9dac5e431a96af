"""Sums of reciprocals, which close the papers' case-by-case sums across a tie."""

import numpy as np
from scipy.special import digamma

from scorelab.stats.inputs import Array

_ASYMPTOTIC_FROM = 1000


def harmonic_gap(start: Array, size: Array) -> Array:
    """1/(start+1) + … + 1/(start+size), without the cancellation of two large harmonic numbers."""
    low = np.maximum(start, _ASYMPTOTIC_FROM)
    high = low + size
    series = np.log1p(size / low) - size / (2 * low * high) * (1 - (1 / low + 1 / high) / 6)
    near = start < _ASYMPTOTIC_FROM
    series[near] = digamma((start + size)[near] + 1) - digamma(start[near] + 1)
    return series
