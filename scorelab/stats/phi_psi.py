"""The Φ and Ψ transformations and their best parameter (Pomazanov, section 3).

Both fold the quantile x at a pivot. Φ makes the pivot the riskiest point, Ψ the safest.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from scorelab.choices import Fold, check_choice
from scorelab.errors import InputError
from scorelab.stats.curves import Curve, area_up_to, cap_curve, roc_curve, running_share
from scorelab.stats.inputs import Array
from scorelab.stats.tally import Tally, runs

SMALLEST_PARAMETER = 0.001
_HEAVY_TIE = 0.01
_FEW_LEVELS, _TRIALS = 30, 200
_CELLS_AT_ONCE = 1_000_000


def check_parameter(parameter: float) -> None:
    if not 0 < parameter <= 1:
        raise InputError(f"The parameter must be above 0 and at most 1, not {parameter}.")


def phi(x: ArrayLike, parameter: float) -> Array:
    """Φ(x, φ) = (x − φ/2)² / (1 − φ/2)², for a quantile x."""
    check_parameter(parameter)
    return np.square((np.asarray(x) - parameter / 2) / (1 - parameter / 2))


def psi(x: ArrayLike, parameter: float) -> Array:
    """Ψ(x, ψ) = (1 + ψ)·(2 − (1 + ψ)·x)·x, for a quantile x.

    This is the healing's Ψ. For the population stability index (PSI), see `population_stability`.
    """
    check_parameter(parameter)
    stretched = (1 + parameter) * np.asarray(x)
    return stretched * (2 - stretched)


def pivot_of(fold: Fold, parameter: ArrayLike) -> Array:
    return np.divide(parameter, 2) if fold == "phi" else 1 / np.add(1, parameter)


def _parameter_at(fold: Fold, pivot: Array) -> Array:
    return 2 * pivot if fold == "phi" else 1 / pivot - 1


def healed(x: Array, fold: Fold, parameter: float) -> Array:
    """Φ or Ψ, then normalisation 2. The square root of (9) undoes the square, so neither is taken."""
    pivot = pivot_of(fold, parameter)
    if fold == "phi":
        folded = np.where(x > 2 * pivot, x, 2 * np.abs(x - pivot))
    else:
        folded = np.where(x < 2 * pivot - 1, x, 1 - 2 * np.abs(x - pivot))
    return folded.round(12)  # mirror images must tie, not differ in the last bit


def mid_quantiles(mass: Array) -> Array:
    """Normalisation 1: the share of cases below each level, and half of those at it."""
    share = running_share(mass)
    return (share[1:] + share[:-1]) / 2


def _as_phi(curve: Curve, fold: Fold) -> tuple[Curve, int]:
    """Ψ is Φ on the curve turned end to end, with the gain's sign reversed."""
    return (curve, 1) if fold == "phi" else (Curve(1 - curve.x[::-1], 1 - curve.y[::-1]), -1)


def _peaks(curve: Curve, fold: Fold) -> tuple[Array, Array]:
    """The parameters at which the appendix's area has a local maximum, then 1, with their gains."""
    curve, sign = _as_phi(curve, fold)
    corners = np.union1d(curve.x, 2 * curve.x[curve.x < 0.5])
    # An ROC polygon has upright sides, so the slope is read just before and after each corner.
    at = np.clip(np.add.outer(corners, [-1e-12, 1e-12]).ravel(), 0, 1)
    slope = sign * (np.interp(at, curve.x, curve.y) - 2 * np.interp(at / 2, curve.x, curve.y))
    turns = np.flatnonzero((slope[:-1] > 1e-13) & (slope[1:] <= 1e-13))
    share = np.minimum(slope[turns] / (slope[turns] - slope[turns + 1]), 1)
    widths = np.append(at[turns] + share * (at[turns + 1] - at[turns]), 1)
    whole, half = area_up_to(curve, np.array([widths, widths / 2]))
    return widths if fold == "phi" else widths / (2 - widths), sign * (whole - 4 * half)


def root_of_8(tally: Tally, fold: Fold) -> float:
    """The paper's optimum: the root of (8) on the ROC curve; NaN if the best lies at an end."""
    parameters, gains = _peaks(roc_curve(runs(tally)), fold)
    best = int(np.argmax(gains))
    return float(parameters[best]) if best < len(gains) - 1 and gains[best] > 0 else math.nan


def _finder(mass: Array, x: Array, searches: int) -> Callable[[Array], Array]:
    """How many of the mid-quantiles x lie below each value."""
    halves = 2 * mass.sum()
    if mass.dtype.kind != "i" or halves > min(searches, _CELLS_AT_ONCE):
        return x.searchsorted
    # Counts put each x on a whole number of half cases, so a table can replace the search.
    below = np.bincount(2 * np.cumsum(mass) - mass + 1, minlength=halves + 1).cumsum()
    return lambda values: below.take(np.ceil(values * halves).astype(np.intp), mode="clip")


def ginis_reached(tally: Tally, fold: Fold, parameters: Array) -> Array:
    """The Gini of the healed factor for each parameter, ties and all."""
    x, goods = mid_quantiles(mass := tally.bads + tally.goods), running_share(tally.goods)
    with_bads = np.flatnonzero(tally.bads)[::-1]  # so that the mirror images rise
    own, shares = x[with_bads], tally.bads[with_bads] / tally.bads.sum()
    level_with = (goods[with_bads] + goods[with_bads + 1]) / 2
    ginis, beyond = [], np.append(x, np.inf)
    levels_below = _finder(mass, x, cells := len(parameters) * len(own))
    for block in np.array_split(parameters, 1 + cells // _CELLS_AT_ONCE):
        mirror = 2 * pivot_of(fold, block)[:, None] - own
        # The goods nearer the pivot than a bad are those between it and its mirror image.
        below = levels_below(mirror - 1e-13)
        across, on_a_level = goods.take(below), beyond.take(below) < mirror + 1e-13
        across[on_a_level] = (across[on_a_level] + goods.take(below[on_a_level] + 1)) / 2
        # At the pivot itself a level is its own mirror image, and ties with its own goods.
        across -= level_with
        nearer = np.maximum(np.abs(across, out=across), level_with - goods[with_bads], out=across)
        ginis.append(1 - 2 * (nearer @ shares))
    return np.concatenate(ginis) * (1 if fold == "phi" else -1)


def _trials(x: Array, fold: Fold) -> Array:
    """With few levels, one parameter for each order that they can take; otherwise a grid."""
    if len(x) > _FEW_LEVELS:
        return np.linspace(0, 1, _TRIALS + 1)[1:]
    swaps = _parameter_at(fold, np.add.outer(x, x).ravel() / 2)
    swaps = np.unique(np.clip(np.append(swaps, [0, 1]), 0, 1).round(12))
    return np.append((swaps[1:] + swaps[:-1]) / 2, 1)


def best_parameter(tally: Tally, fold: Fold) -> float:
    """The global optimum by the appendix's area on the CAP curve, where it is exact without ties.

    Under heavy ties it is checked against the Gini really reached.
    """
    parameters, gains = _peaks(cap_curve(runs(tally)), fold)
    best = parameters[np.argmax(gains)] if gains.max() > 0 else SMALLEST_PARAMETER
    mass = tally.bads + tally.goods
    if mass.max() > _HEAVY_TIE * mass.sum():
        trials = np.append(best, _trials(mid_quantiles(mass), fold))
        best = trials[np.argmax(ginis_reached(tally, fold, trials).round(12))]
    return float(max(best, SMALLEST_PARAMETER))


@dataclass(frozen=True)
class Optimum:
    """The best parameter, the Gini that it reaches, and the paper's own root of (8) beside it."""

    parameter: float
    gini: float
    root_of_8: float


def healing_optimum(tally: Tally, transformation: Fold) -> Optimum:
    """The best φ or ψ for a factor whose Gini is not negative."""
    check_choice(transformation, Fold, "transformation")
    best = best_parameter(tally, transformation)
    gini = float(ginis_reached(tally, transformation, np.array([best]))[0])
    return Optimum(best, gini, root_of_8(tally, transformation))
