"""The ROC surface of three classes, and the pairs of cut-offs on it."""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import permutations

import numpy as np
from numpy.typing import ArrayLike

from scorelab.errors import InputError
from scorelab.stats.inputs import Array
from scorelab.stats.three_classes import ClassTally, shares_below


@dataclass(frozen=True, eq=False)
class CutOffPair:
    """Two cut-offs and what they do.

    Attributes
    ----------
    positions
        How many of the tally's scores are predicted low, and how many low or middle.
    scores
        The riskiest score in each of those two sets; NaN for an empty one.
    confusion
        Rows are actual classes and columns predicted ones.
    """

    positions: tuple[int, int]
    scores: tuple[float, ...]
    confusion: Array

    @property
    def true_class_rates(self) -> Array:
        return np.diag(self.confusion) / self.confusion.sum(axis=1)


def cut_off_pair(tally: ClassTally, first: int, second: int) -> CutOffPair:
    confusion = np.column_stack(
        [part.sum(axis=1) for part in np.split(tally.mass, [first, second], axis=1)]
    )
    scores = tuple(float(tally.scores[at - 1]) if at else math.nan for at in (first, second))
    return CutOffPair((first, second), scores, confusion)


def youden(tally: ClassTally) -> CutOffPair:
    """The two cut-offs with the highest sum of the three true-class rates, in O(K)."""
    low, middle, high = shares_below(tally)
    # Rounded, so that the first of equal optima wins whatever the arithmetic.
    first_gain = (low - middle).round(12)
    second = int(np.argmax((np.maximum.accumulate(first_gain) + middle - high).round(11)))
    return cut_off_pair(tally, int(np.argmax(first_gain[: second + 1])), second)


def vus_from_confusion(confusion: ArrayLike) -> float:
    """Equations (10) and (11), with actual classes in rows. NaN where a term is 0/0."""
    n, total = np.asarray(confusion, float), 0.0
    if n.shape != (3, 3) or not (n >= 0).all():
        raise InputError("A confusion matrix has three rows and three columns of counts.")
    for i, j, k in permutations(range(3)):
        if not n[i].sum() or (n[i, i] and not n[j, j] + n[j, k]):
            return math.nan
        total += n[i, i] and n[i, i] / n[i].sum() * n[j, j] / (n[j, j] + n[j, k])
    return float(total / 6)


@dataclass(frozen=True, eq=False)
class ROCSurface:
    """`middle[j, i]` is the middle class's true rate at `rates[i]` for the low class, `rates[j]` the high.

    `first_cuts[i]` and `second_cuts[j]` are the scores at which those rates are reached. `foot[i]`
    is the high class's rate at which the surface meets the floor, or 1 if it does not.
    """

    rates: Array
    middle: Array
    first_cuts: Array
    second_cuts: Array
    foot: Array


def _middle_lost(own: Array, middle: Array, rates: Array) -> tuple[Array, Array]:
    """The least share of the middle class that comes with each share of an outer class."""
    level = np.maximum(np.searchsorted(own, rates), 1) - 1
    part = (rates - own[level]) / np.maximum(own[level + 1] - own[level], 1e-300)
    return middle[level] + part * (middle[level + 1] - middle[level]), level


def roc_surface(tally: ClassTally, points: int = 51) -> ROCSurface:
    """The surface on an even grid, with ties split pro rata. It is for drawing, not for the volume."""
    low, middle, high = shares_below(tally)
    rates = np.linspace(0, 1, points)
    below, first = _middle_lost(low, middle, rates)
    above, second = _middle_lost(1 - high[::-1], 1 - middle[::-1], rates)
    heights = np.maximum(1 - below - above[:, None], 0)
    foot = np.interp(1 - below, 1 - middle[::-1], 1 - high[::-1])
    return ROCSurface(rates, heights, tally.scores[first], tally.scores[::-1][second], foot)
