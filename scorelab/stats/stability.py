"""Has the population moved? PSI, and the ECB's test of concentration in grades."""

from __future__ import annotations

import math

import numpy as np
from scipy.special import chdtrc, ndtr

from scorelab.stats.inputs import Array


def psi_terms(first: Array, second: Array) -> Array:
    """Each bin's (p₂ − p₁)·ln(p₂/p₁). A bin that is empty on one side counts half a case there."""
    used = (first > 0) | (second > 0)
    before, after = (np.where(mass > 0, mass, 0.5) / mass.sum() for mass in (first, second))
    return np.where(used, (after - before) * np.log(after / before), 0)


def psi_p(psi: float, bins: int, first_size: float, second_size: float) -> float:
    """The chance of so high a PSI between two samples of one population."""
    return float(chdtrc(max(bins - 1, 1), max(psi, 0) / (1 / first_size + 1 / second_size)))


def concentration(mass: Array) -> tuple[float, float]:
    """Section 2.5.5.3: the grades' coefficient of variation, and the Herfindahl index."""
    grades = len(mass)
    variation = math.sqrt(grades * ((mass / mass.sum() - 1 / grades) ** 2).sum())
    index = 1 + math.log((variation**2 + 1) / grades) / math.log(grades) if grades > 1 else math.nan
    return variation, index


def concentration_p(variation: float, initial: float, grades: int) -> float:
    """A small value means that the cases have crowded into fewer grades."""
    if not variation > 0:
        return math.nan
    return float(
        ndtr(
            -math.sqrt(grades - 1)
            * (variation - initial)
            / (variation * math.sqrt(0.5 + variation**2))
        )
    )


def homogeneity_p(values: Array, std_errors: Array) -> float:
    """Cochran's Q: do the slices share one value?"""
    precision = std_errors**-2.0
    spread = precision @ (values - np.average(values, weights=precision)) ** 2
    return float(chdtrc(len(values) - 1, spread))


def trend(times: Array, values: Array, std_errors: Array) -> tuple[float, float]:
    """The slope by weighted least squares, and the one-sided p-value of a fall."""
    precision = std_errors**-2.0
    centred = times - np.average(times, weights=precision)
    information = float(precision @ centred**2)
    slope = float(precision @ (centred * values)) / information
    return slope, float(ndtr(slope * math.sqrt(information)))
