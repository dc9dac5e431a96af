"""Intervals and tests that several statistics share."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from scorelab.choices import check_fraction
from scorelab.stats.inputs import Array

# A standard error below this is rounding, not information.
NO_SPREAD = 1e-13


LogitMethod = Literal["normal", "logit"]


class Interval(NamedTuple):
    low: float
    high: float


def critical_value(confidence_level: float) -> float:
    check_fraction(confidence_level, "confidence_level")
    return float(ndtri((1 + confidence_level) / 2))


def normal_interval(
    value: float, std_error: float, confidence_level: float, low: float, high: float
) -> Interval:
    """The normal interval, kept inside the statistic's own range."""
    margin = critical_value(confidence_level) * std_error
    return Interval(*np.clip([value - margin, value + margin], low, high).tolist())


def percentile_interval(values: Array, confidence_level: float) -> Interval:
    check_fraction(confidence_level, "confidence_level")
    if np.isnan(values).any():
        return Interval(math.nan, math.nan)
    tail = (1 - confidence_level) / 2
    return Interval(*np.quantile(values, [tail, 1 - tail]).tolist())


def variance_of_mean(values: Array, mass: Array | None, squares: Array | None) -> float:
    """The unbiased variance of a mean: s²/n, or Σw²(v − v̄)² / ((Σw)² − Σw²) with weights."""
    if mass is None or squares is None:
        return float(values.var(ddof=1)) / len(values) if len(values) > 1 else math.nan
    total = float(mass.sum())
    pairs = total**2 - float(squares.sum())
    if pairs <= 1e-12 * total**2:
        return math.nan
    deviation = values - np.einsum("i,i", mass, values) / total
    return float(np.einsum("i,i", squares, np.square(deviation, out=deviation))) / pairs


@dataclass(frozen=True)
class Comparison:
    """A two-sided test of the difference between two models, first minus second.

    Attributes
    ----------
    difference, std_error, z, p_value
        NaN where they have no value.
    undefined
        Why, if so.
    """

    difference: float
    std_error: float
    z: float
    p_value: float
    undefined: str | None = None

    def confidence_interval(self, confidence_level: float = 0.95) -> Interval:
        return normal_interval(
            self.difference, self.std_error, confidence_level, -math.inf, math.inf
        )


def z_test(difference: float, variance: float, undefined: str | None = None) -> Comparison:
    std_error = math.sqrt(variance)
    if undefined is None and math.isnan(std_error):
        undefined = "there are too few cases for a standard error"
    if undefined is None and std_error < NO_SPREAD:
        undefined = (
            "the two rank the cases alike"
            if abs(difference) < NO_SPREAD
            else "the difference has no spread in this sample"
        )
    if undefined:
        return Comparison(difference, std_error, math.nan, math.nan, undefined)
    z = difference / std_error
    return Comparison(difference, std_error, z, float(2 * ndtr(-abs(z))))


def adjusted_for_many(p_values: Array) -> Array:
    """Benjamini and Hochberg's adjustment. An untested NaN counts among the tests, and gets 1."""
    p_values = np.nan_to_num(p_values, nan=1)
    order = np.argsort(p_values)[::-1]
    adjusted = np.empty(len(order))
    adjusted[order] = np.minimum.accumulate(
        p_values[order] * len(order) / np.arange(len(order), 0, -1)
    )
    return adjusted


def effective_size(mass: Array, squares: Array) -> float:
    """Kish's number of equally weighted cases that carry as much information."""
    return float(mass.sum()) ** 2 / float(squares.sum())
