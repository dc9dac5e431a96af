"""Whether a measure differs between the slices of a sample, or falls from one to the next."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from scorelab.stats.inference import NO_SPREAD
from scorelab.stats.inputs import Array


@dataclass(frozen=True)
class Contrast:
    """A weighted difference between slices, and the one-sided p-value of its being below 0."""

    value: float
    std_error: float

    @property
    def p_value(self) -> float:
        return float(ndtr(self.value / self.std_error)) if self.std_error > NO_SPREAD else math.nan


def pooled_errors(std_errors: Array, sizes: Array) -> Array:
    """Each slice's error if all shared one spread.

    A Gini that is high by chance has a small error of its own, which would give it undue weight.
    """
    degrees = np.maximum(sizes - 1, 1e-9)
    return np.sqrt(np.average(sizes * std_errors**2, weights=degrees) / sizes)


def _contrast(weights: Array, values: Array, covariance: Array) -> Contrast:
    return Contrast(float(weights @ values), math.sqrt(max(weights @ covariance @ weights, 0)))


def against_the_rest(values: Array, covariance: Array) -> list[Contrast]:
    """Each slice's value less the mean of the others, in which each counts by its precision."""
    others = (1 - np.eye(len(values))) / np.diag(covariance)
    weights = np.eye(len(values)) - others / others.sum(axis=1, keepdims=True)
    return [_contrast(row, values, covariance) for row in weights]


def trend(times: Array, values: Array, covariance: Array) -> Contrast:
    """The slope by weighted least squares."""
    precision = 1 / np.diag(covariance)
    centred = times - np.average(times, weights=precision)
    return _contrast(precision * centred / (precision @ centred**2), values, covariance)


def weakness_p(ginis: Array, covariance: Array) -> Array:
    """For each slice, the one-sided p-value of a Gini below the rest, allowing for their number.

    A Gini falls short by chance more often than it overshoots. Its arcsine has no such skew.
    """
    mean = np.average(ginis, weights=1 / np.diag(covariance))
    contrasts = against_the_rest(np.arcsin(ginis), covariance / max(1 - mean**2, 1e-6))
    return np.minimum([contrast.p_value * len(ginis) for contrast in contrasts], 1)
