"""Has the population moved? PSI, and the ECB's test of concentration in grades."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import chdtrc, ndtr

from scorelab.errors import InputError
from scorelab.stats.inputs import Array, as_numbers, checked_weights, complete_rows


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


def sharing(mass: Array, size: float) -> tuple[float, float]:
    """The chance that two of `size` cases share a grade, without bias, and the error of its logarithm."""
    shares = mass / mass.sum()
    squares = float(shares @ shares)
    if size * squares <= 1:
        return math.nan, math.nan
    variance = (
        4 * (float(shares @ shares**2) - squares**2) / size + 2 * squares * (1 - squares) / size**2
    )
    return (size * squares - 1) / (size - 1), math.sqrt(max(variance, 0)) / squares


def population_stability(development: ArrayLike, now: ArrayLike) -> float:
    """The population stability index Σ(p₂ − p₁)·ln(p₂/p₁) between two sets of bin counts.

    A bin that is empty on one side counts half a case there, so give counts and not shares.

    Parameters
    ----------
    development, now
        The number of cases in each bin, with the bins in the same order.
    """
    counts, _ = complete_rows(
        {"development": as_numbers(development, "development"), "now": as_numbers(now, "now")},
        "raise",
    )
    first, second = (checked_weights(mass, name) for name, mass in counts.items())
    for name, mass in ("development", first), ("now", second):
        if not mass.any():
            raise InputError(f"{name} has no cases.")
        if mass.sum() < 1.5 and (mass % 1).any() and ((mass == 0) & (first + second > 0)).any():
            raise InputError(
                f"{name} holds shares and has an empty bin, which has no PSI. Give counts."
            )
    return float(psi_terms(first, second).sum())
