"""The minimum-distance fit of the binormal shape (Kochański, section 5)."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import cache

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from scorelab.errors import InputError
from scorelab.stats.binormal import Binormal, intercept, probit_grid
from scorelab.stats.bootstrap import resampled_curves, why_no_resamples
from scorelab.stats.curves import Curve, area_up_to, roc_curve
from scorelab.stats.inference import Interval, percentile_interval
from scorelab.stats.inputs import Array, Seed, as_numbers, complete_rows
from scorelab.stats.tally import Tally, runs

SMALLEST_SHAPE, LARGEST_SHAPE = 0.05, 20.0
_FINE_CELLS, _RESAMPLE_CELLS = 2048, 128
_ROUNDING, _MOST_STEPS = 1e-12, 40


@dataclass(frozen=True)
class BinormalFit:
    """The binormal curve nearest to an ROC polygon among those of the same Gini.

    Attributes
    ----------
    shape
        b: below 1 the score is better at finding the worst, above 1 the best.
    rms
        The root mean square of the vertical gap between the two curves.
    undefined
        Why `shape` is NaN, if it is.
    """

    gini: float
    shape: float
    rms: float
    undefined: str | None = None
    _tally: Tally | None = field(default=None, repr=False, compare=False)

    @property
    def model(self) -> Binormal:
        if self.undefined:
            raise InputError(f"The binormal shape is undefined: {self.undefined}.")
        return Binormal(self.gini, self.shape)

    def confidence_interval(
        self, confidence_level: float = 0.95, *, n_resamples: int = 1000, rng: Seed = 0
    ) -> Interval:
        """A percentile bootstrap interval for the shape.

        NaN where the shape is, and where too many resamples separate the classes perfectly.
        """
        if self._tally is None:
            raise InputError("Bare ROC points have no interval: it needs the tally's case counts.")
        if self.undefined or why_no_resamples(self._tally, n_resamples):
            return Interval(math.nan, math.nan)
        edges = probit_grid(_RESAMPLE_CELLS)
        curves = resampled_curves(self._tally, n_resamples, rng)
        areas = np.array([area_up_to(curve, edges) for curve in curves])
        fits = np.abs(2 * areas[:, -1] - 1) < 1 - _ROUNDING
        if 1 - fits.mean() > (1 - confidence_level) / 2:
            return Interval(math.nan, math.nan)
        return percentile_interval(_best_shapes(areas[fits], edges), confidence_level)


@cache
def _cells(count: int) -> tuple[Array, Array]:
    """The widths of the grid's cells, and the probits of their middles."""
    edges = probit_grid(count)
    return np.diff(edges), ndtri(edges[:-1] + np.diff(edges) / 2)


def _valleys(areas: Array, edges: Array) -> tuple[Array, Array]:
    """For each row, two values of ln b around the best of a coarse scan."""
    coarse = np.linspace(0, len(edges) - 1, _RESAMPLE_CELLS + 1).astype(int)
    widths = np.diff(edges[coarse])
    heights, z = np.diff(areas[:, coarse]) / widths, ndtri(edges[coarse[:-1]] + widths / 2)
    trials = np.linspace(math.log(SMALLEST_SHAPE), math.log(LARGEST_SHAPE), 15)
    shapes = np.exp(trials)[:, None, None]
    gaps = ndtr(intercept(2 * areas[:, -1:] - 1, shapes) + shapes * z) - heights
    best = ((gaps * gaps) @ widths).argmin(axis=0)
    return trials[np.maximum(best - 1, 0)], trials[np.minimum(best + 1, len(trials) - 1)]


def _best_shapes(areas: Array, edges: Array) -> Array:
    """The best shape for each row of areas under a polygon, taken up to each edge.

    The polygon enters through its exact mean over each cell, so the cost of a trial shape
    does not grow with the sample.
    """
    widths, z = _cells(len(edges) - 1)
    heights = np.diff(areas) / widths
    probit_area, (low, high) = ndtri(areas[:, -1:]), _valleys(areas, edges)
    log_shapes = (low + high) / 2
    # Newton's method on ln b, which bisects whenever a step would leave the valley.
    for _ in range(_MOST_STEPS):
        shape = np.exp(log_shapes)[:, None]
        root = np.sqrt(1 + shape**2)
        level, rise = probit_area * root + shape * z, shape * (probit_area * shape / root + z)
        bend = rise + probit_area * shape**2 / root**3
        gap, density = ndtr(level) - heights, np.exp(-level * level / 2) / math.sqrt(2 * math.pi)
        slope = (gap * density * rise) @ widths
        curvature = (density * (density * rise**2 + gap * (bend - level * rise**2))) @ widths
        low, high = np.where(slope < 0, log_shapes, low), np.where(slope < 0, high, log_shapes)
        target = log_shapes - slope / np.maximum(curvature, 1e-100)
        inside = (low <= target) & (target <= high)
        target = np.where(inside, target, (low + high) / 2)
        step, log_shapes = np.abs(target - log_shapes), target
        # Newton's step leaves an error of about its square.
        if (step < np.where(inside, 1e-5, 1e-7)).all():
            break
    return np.exp(log_shapes)


def _rms(curve: Curve, model: Binormal, grid: Array) -> float:
    # Between the corners of the polygon and the grid's points, the gap is a straight line.
    at = np.searchsorted(curve.x, grid[1:-1], side="right")
    x = np.insert(curve.x, at, grid[1:-1])
    y = np.insert(curve.y, at, np.interp(grid[1:-1], curve.x, curve.y))
    gap = y - np.interp(x, grid, model.roc(grid))
    left, right = gap[:-1], gap[1:]
    return math.sqrt((np.diff(x) * (left * (left + right) + right * right)).sum() / 3)


def _nearest(curve: Curve) -> tuple[float, float, str | None]:
    """The Gini, the shape, and why there is none."""
    edges = probit_grid(_FINE_CELLS)
    areas = area_up_to(curve, edges)
    gini = float(2 * areas[-1] - 1)
    if abs(gini) >= 1 - _ROUNDING:
        reason = "the score separates the classes perfectly, so every shape fits"
    elif np.abs(curve.y - curve.x).max() < _ROUNDING:
        reason = "the ROC curve is the diagonal"
    else:
        shape = float(_best_shapes(areas[None], edges)[0])
        if SMALLEST_SHAPE * 1.001 < shape < LARGEST_SHAPE / 1.001:
            return gini, shape, None
        reason = f"no shape between {SMALLEST_SHAPE:g} and {LARGEST_SHAPE:g} fits the curve"
    return gini, math.nan, reason


def _fit(curve: Curve, tally: Tally | None) -> BinormalFit:
    gini, shape, reason = _nearest(curve)
    rms = math.nan if reason else _rms(curve, Binormal(gini, shape), probit_grid(_FINE_CELLS))
    return BinormalFit(gini, shape, rms, reason, tally)


def fitted_shape(tally: Tally) -> float:
    """The shape of `fit_binormal`, without the cost of its error."""
    return math.nan if tally.undefined else _nearest(roc_curve(runs(tally)))[1]


def fit_binormal(tally: Tally) -> BinormalFit:
    """Hold the Gini fixed and find the shape with the least integrated squared gap.

    References
    ----------
    Kochański, "The shape of an ROC curve in the evaluation of credit scoring models".
    """
    if tally.undefined:
        return BinormalFit(math.nan, math.nan, math.nan, tally.undefined, tally)
    return _fit(roc_curve(runs(tally)), tally)


def fit_binormal_points(x: ArrayLike, y: ArrayLike) -> BinormalFit:
    """Fit bare ROC points, in any order: shares of goods `x` and of bads `y` rejected."""
    points, _ = complete_rows({"x": as_numbers(x, "x"), "y": as_numbers(y, "y")}, "raise")
    xs, ys = np.append(points["x"], [0.0, 1.0]), np.append(points["y"], [0.0, 1.0])
    if min(xs.min(), ys.min()) < 0 or max(xs.max(), ys.max()) > 1:
        raise InputError("ROC points must be fractions from 0 to 1, not percentages.")
    order = np.lexsort((ys, xs))
    if (np.diff(ys[order]) < 0).any():
        raise InputError("These points are not an ROC curve: y falls where x rises.")
    return _fit(Curve(xs[order], ys[order]), None)
