"""Intervals for a share of pairs or triples that keep their coverage with few cases."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
from scipy.special import expit, logit, stdtrit

from scorelab.choices import check_fraction
from scorelab.stats.inference import NO_SPREAD, Interval, critical_value

# The binormal-like variance counts as much as this many cases' own.
_PRIOR_CASES = 20
_HALVINGS = 48


def _usual_variance(area: float, bads: float, goods: float) -> float:
    """Hanley and McNeil's, in Newcombe's form that treats the classes alike."""
    spread = (1 - area) / (2 - area) + area / (1 + area)
    return area * (1 - area) * (1 + ((bads + goods) / 2 - 1) * spread) / (bads * goods)


def _inverted(
    value: float, variance_at: Callable[[float], float], confidence_level: float
) -> Interval:
    """Every share from which `value` is within z of that share's own errors."""
    z, ends = critical_value(confidence_level), []
    for outside in 0.0, 1.0:
        inside = value
        for _ in range(_HALVINGS):
            middle = (inside + outside) / 2
            if (value - middle) ** 2 <= z * z * variance_at(middle):
                inside = middle
            else:
                outside = middle
        ends.append(inside)
    return Interval(*ends)


def score_interval(
    area: float, std_error: float, bads: float, goods: float, confidence_level: float
) -> Interval:
    """Newcombe's score interval for an AUC, with its variance scaled towards the sample's own."""
    check_fraction(confidence_level, "confidence_level")
    if math.isnan(area + std_error):
        return Interval(math.nan, math.nan)
    scale, cases = 1.0, max(min(bads, goods) - 1, 0)
    if std_error > NO_SPREAD:
        own = std_error**2 / _usual_variance(area, bads, goods)
        scale = (cases * own + _PRIOR_CASES) / (cases + _PRIOR_CASES)
    return _inverted(area, lambda at: scale * _usual_variance(at, bads, goods), confidence_level)


def logit_interval(
    value: float, std_error: float, cases: float, degrees: float, confidence_level: float
) -> Interval:
    """Student's interval on the log-odds. Without any spread, Wilson's on that many cases."""
    check_fraction(confidence_level, "confidence_level")
    if math.isnan(value + std_error):
        return Interval(math.nan, math.nan)
    if not (std_error > NO_SPREAD and NO_SPREAD < value < 1 - NO_SPREAD):
        return _inverted(value, lambda at: at * (1 - at) / cases, confidence_level)
    quantile = stdtrit(max(degrees, 1), (1 + confidence_level) / 2)
    margin = quantile * std_error / (value * (1 - value))
    return Interval(*expit(logit(value) + np.array([-margin, margin])).tolist())


def on_gini_scale(interval: Interval) -> Interval:
    return Interval(2 * interval.low - 1, 2 * interval.high - 1)
