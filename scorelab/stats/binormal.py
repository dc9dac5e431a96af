"""The binormal ROC curve with a given Gini and shape (Kochański)."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from scorelab.choices import check_fraction
from scorelab.errors import InputError
from scorelab.stats.curves import Curve
from scorelab.stats.inputs import Array


def intercept(gini: ArrayLike, shape: ArrayLike) -> Array:
    """The a of y = Φ(a + b·Φ⁻¹(x))."""
    return ndtri((np.asarray(gini) + 1) / 2) * np.sqrt(1 + np.square(shape))


@cache
def probit_grid(cells: int) -> Array:
    """Points from 0 to 1 that crowd at both ends, where a binormal curve bends hardest."""
    return np.concatenate(([0.0], ndtr(np.linspace(-5, 5, cells - 1)), [1.0]))


def _above(z: float) -> float:
    return math.erfc(z / math.sqrt(2)) / 2


def _check_shape(shape: float) -> None:
    if not 0 < shape < math.inf:
        raise InputError(f"shape must be above 0, not {shape}.")


@dataclass(frozen=True)
class Binormal:
    """y = Φ(Φ⁻¹((g+1)/2)·√(1+b²) + b·Φ⁻¹(x)), equation (4) of Kochański.

    A shape b below 1 is better at finding the worst, and above 1 at finding the best.
    """

    gini: float
    shape: float = 1.0

    def __post_init__(self) -> None:
        if not -1 < self.gini < 1:
            raise InputError(f"gini must be a fraction above -1 and below 1, not {self.gini}.")
        _check_shape(self.shape)

    def roc(self, x: ArrayLike) -> Array:
        """The share of bads rejected when the share `x` of goods is."""
        return ndtr(intercept(self.gini, self.shape) + self.shape * ndtri(x))

    def approved_bad_rate(self, rejection_rate: float, bad_rate: float) -> float:
        """The bad rate left after rejecting the riskiest share of a population.

        The bad rate of the best 10% is that at a rejection rate of 0.9.
        """
        check_fraction(bad_rate, "bad_rate")
        if not 0 <= rejection_rate < 1:
            raise InputError(
                f"rejection_rate must be a fraction of 0 or more and below 1, not {rejection_rate}."
            )
        if rejection_rate == 0:
            return bad_rate
        a, approved = float(intercept(self.gini, self.shape)), 1 - rejection_rate

        def bads_approved(z: float) -> float:
            return bad_rate * _above(a + self.shape * z)

        reach = 40 + (40 + abs(a)) / self.shape
        low, high = -reach, reach
        while high - low > 1e-14 * reach:
            cut = (low + high) / 2
            too_many = bads_approved(cut) + (1 - bad_rate) * _above(cut) > approved
            low, high = (cut, high) if too_many else (low, cut)
        return bads_approved(low) / approved


def binormal_curve(model: Binormal, cells: int = 400) -> Curve:
    """Points that follow the curve closely along both axes."""
    grid = probit_grid(cells // 2)
    at_heights = ndtr((ndtri(grid) - intercept(model.gini, model.shape)) / model.shape)
    x = np.union1d(grid, at_heights)
    return Curve(x, model.roc(x))


def share_under_diagonal(model: Binormal) -> float:
    """The share of cases in the corner where the curve is worse than chance.

    That corner is the safe end for a shape below 1 and the risky end for a shape above 1.
    """
    if model.shape == 1:
        return float(model.gini < 0)
    # On the diagonal both classes have the same share, whatever the bad rate.
    return float(ndtr(-intercept(model.gini, model.shape) / abs(1 - model.shape)))


def gini_needed(
    fall: float, *, rejection_rate: float, bad_rate: float, shape: float = 1.0
) -> float:
    """The Gini at which a cut-off lowers the bad rate by the share `fall`.

    NaN where even a perfect model falls short, because too few cases are rejected.
    """
    check_fraction(fall, "fall")
    check_fraction(rejection_rate, "rejection_rate")
    check_fraction(bad_rate, "bad_rate")
    _check_shape(shape)
    bads_rejected = 1 - (1 - fall) * (1 - rejection_rate)
    goods_rejected = (rejection_rate - bad_rate * bads_rejected) / (1 - bad_rate)
    if goods_rejected <= 0:
        return math.nan
    a = ndtri(bads_rejected) - shape * ndtri(goods_rejected)
    return float(2 * ndtr(a / math.hypot(1, shape)) - 1)
