"""ROC and CAP curves, KS and lift, and what can be read off a curve."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from scorelab.errors import InputError
from scorelab.stats.cases import first_of_each
from scorelab.stats.inputs import VERY_MANY_ROWS, Array
from scorelab.stats.tally import Tally, merged, runs

DRAWING_TOLERANCE = 0.001


@dataclass(frozen=True, eq=False)
class Curve:
    """A polygon from (0, 0) to (1, 1)."""

    x: Array
    y: Array


@dataclass(frozen=True)
class KS:
    """The widest gap between the classes' distribution functions, and the score where it lies."""

    value: float
    score: float
    undefined: str | None = None


def running_share(mass: Array) -> Array:
    """The share of the mass up to each level, from 0 to exactly 1, along the last axis."""
    share = np.zeros((*mass.shape[:-1], mass.shape[-1] + 1))
    if mass.size < VERY_MANY_ROWS:
        share[..., 1:] = np.cumsum(mass, axis=-1)
    else:  # slower, but without a second copy
        share[..., 1:] = mass
        np.cumsum(share, axis=-1, out=share)
    share /= share[..., -1:].copy()
    return share


def need_both_classes(tally: Tally, what: str) -> None:
    if tally.undefined:
        raise InputError(f"{what} is undefined: {tally.undefined}.")


def roc_curve(tally: Tally) -> Curve:
    """Shares of goods (x) and of bads (y) rejected; point i rejects ``tally.scores[:i]``."""
    need_both_classes(tally, "The ROC curve")
    return Curve(running_share(tally.goods), running_share(tally.bads))


def cap_curve(tally: Tally) -> Curve:
    """Shares of all cases (x) and of bads (y) rejected; point i rejects ``tally.scores[:i]``."""
    need_both_classes(tally, "The CAP curve")
    return Curve(running_share(tally.goods + tally.bads), running_share(tally.bads))


def ks(tally: Tally) -> KS:
    """The Kolmogorov-Smirnov statistic."""
    if tally.undefined:
        return KS(math.nan, math.nan, tally.undefined)
    short = runs(tally)
    curve = roc_curve(short)
    gap = np.abs(curve.y - curve.x)[1:]
    widest = int(np.argmax(gap))
    return KS(float(gap[widest]), float(short.scores[widest]))


def lift(tally: Tally, share: float) -> float:
    """The bad rate of the riskiest `share` of cases over the whole sample's; NaN with one class."""
    if not 0 < share <= 1:
        raise InputError(f"share must be a fraction above 0 and at most 1, not {share}.")
    if tally.undefined:
        return math.nan
    curve = cap_curve(runs(tally))
    return float(np.interp(share, curve.x, curve.y)) / share


def area_up_to(curve: Curve, x: Array) -> Array:
    """The exact area under the polygon to the left of each x."""
    widths = np.diff(curve.x)
    areas = np.concatenate(([0.0], np.cumsum(widths * (curve.y[1:] + curve.y[:-1]) / 2)))
    left = np.searchsorted(curve.x, x, side="right") - 1
    height = np.interp(x, curve.x, curve.y)
    return areas[left] + (x - curve.x[left]) * (curve.y[left] + height) / 2


def points_to_draw(curve: Curve, tolerance: float = DRAWING_TOLERANCE) -> Array:
    """Indices of points whose polygon stays within `tolerance` of the curve along both axes."""
    stretch, steps = np.zeros(len(curve.x)), np.empty(len(curve.x) - 1)
    for along in curve.x, curve.y:  # in place, since a curve may have millions of points
        stretch[1:] += np.abs(np.subtract(along[1:], along[:-1], out=steps), out=steps)
    np.cumsum(stretch, out=stretch)
    stretch /= tolerance
    first = first_of_each(np.floor(stretch, out=stretch))
    return np.flatnonzero(first | np.append(first[1:], True))


def coarsened(tally: Tally, tolerance: float) -> Tally:
    """A short tally whose ROC curve stays within `tolerance` of this one's."""
    short = runs(tally)
    return merged(short, points_to_draw(roc_curve(short), tolerance)[:-1])


def crossings(first: Curve, second: Curve, tolerance: float) -> list[float]:
    """Where the lead passes from one curve to the other; leads within `tolerance` do not count."""
    x = np.linspace(0, 1, 2001)[1:-1]
    gap = np.interp(x, first.x, first.y) - np.interp(x, second.x, second.y)
    clear = np.flatnonzero(np.abs(gap) > tolerance)
    found = []
    for turn in np.flatnonzero(np.diff(np.sign(gap[clear]))):
        start, stop = clear[turn], clear[turn + 1]
        # The curves may weave in between: take the point where the old lead has added up most.
        lead = np.cumsum(gap[start:stop]) * np.sign(gap[start])
        found.append(float(x[start + np.argmax(lead)]))
    return found
