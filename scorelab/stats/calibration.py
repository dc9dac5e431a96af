"""Further tests of calibration: its slope, Hosmer and Lemeshow's, and whether grades differ."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc, expit, logit, ndtr

from scorelab.stats.cases import Cases, Ranking
from scorelab.stats.clusters import variance_of_sum
from scorelab.stats.inputs import Array

_MOST_STEPS = 40


@dataclass(frozen=True)
class CalibrationLine:
    """logit P = a + b·logit PD. `intercept` is from a second fit with b = 1. NaN where no fit exists."""

    a: float = math.nan
    slope: float = math.nan
    slope_error: float = math.nan
    intercept: float = math.nan
    # For (a, b) = (0, 1). It has no form for weights or for obligors with several rows.
    likelihood_ratio: float = math.nan

    @property
    def slope_p(self) -> float:
        return float(2 * ndtr(-abs(self.slope - 1) / self.slope_error))

    @property
    def joint_p(self) -> float:
        return float(chdtrc(2, self.likelihood_ratio))

    def default_rate(self, pds: Array) -> Array:
        return expit(self.a + self.slope * logit(pds))


def _deviance(log_odds: Array, bads: Array, mass: Array) -> float:
    return 2 * float(mass @ np.logaddexp(0, log_odds) - bads @ log_odds)


def _fitted(terms: Array, offset: Array, bads: Array, mass: Array) -> tuple[Array, Array] | None:
    """Newton's method from the PDs themselves: the coefficients, and the inverse of their information."""
    found, deviance = np.zeros(len(terms)), _deviance(offset, bads, mass)
    for _ in range(_MOST_STEPS):
        chance = expit(offset + found @ terms)
        information = (terms * (mass * chance * (1 - chance))) @ terms.T
        if np.linalg.eigvalsh(information)[0] < 1e-6:
            return None
        step = (inverse := np.linalg.inv(information)) @ (terms @ (bads - mass * chance))
        if np.abs(step).max() < 1e-9:
            return found, inverse
        while (lower := _deviance(offset + (found + step) @ terms, bads, mass)) > deviance * (
            1 + 1e-12
        ):
            step /= 2
        found, deviance = found + step, lower
    return None


def calibration_line(cases: Cases, pds: Ranking) -> CalibrationLine:
    """On the distinct PDs. Those of 0 and 1 have no log-odds, and are left out."""
    mass, bads = (pds.totals(cases.mass, rows).astype(float) for rows in (None, cases.outcome))
    used = (pds.levels > 0) & (pds.levels < 1) & (mass > 0)
    offset, mass, bads = logit(pds.levels[used]), mass[used], bads[used]
    terms = np.array([np.ones(len(offset)), offset])
    shift, line = _fitted(terms[:1], offset, bads, mass), _fitted(terms, offset, bads, mass)
    if shift is None or line is None:
        return CalibrationLine(intercept=math.nan if shift is None else float(shift[0][0]))
    (a, tilt), covariance = line
    ratio = _deviance(offset, bads, mass) - _deviance(a + (1 + tilt) * offset, bads, mass)
    variance = covariance[1, 1]
    if not cases.plain:
        pull, chance = np.zeros((2, len(used)))
        pull[used], chance[used] = covariance[1] @ terms, expit(a + (1 + tilt) * offset)
        pulls = pull[pds.place] * (cases.outcome - chance[pds.place])
        ratio, variance = math.nan, variance_of_sum(cases, pulls)
    return CalibrationLine(
        float(a), float(1 + tilt), math.sqrt(variance) or math.nan, float(shift[0][0]), ratio
    )


def hosmer_lemeshow(pds: Array, cases: Array, defaults: Array) -> tuple[float, float]:
    """The statistic and its p-value, with one degree a grade, since the PDs were fixed beforehand."""
    if not (used := (pds > 0) & (pds < 1) & (cases > 0)).any():
        return math.nan, math.nan
    expected = (cases * pds)[used]
    statistic = float(((expected - defaults[used]) ** 2 / (expected * (1 - pds[used]))).sum())
    return statistic, float(chdtrc(used.sum(), statistic))


def grades_differ_p(cases: Array, defaults: Array) -> Array:
    """For each grade but the first: one-sided, is its default rate above that of the grade before?"""
    pooled = (defaults[1:] + defaults[:-1]) / (cases[1:] + cases[:-1])
    with np.errstate(divide="ignore", invalid="ignore"):
        return ndtr(
            -np.diff(defaults / cases)
            / np.sqrt(pooled * (1 - pooled) * (1 / cases[1:] + 1 / cases[:-1]))
        )
