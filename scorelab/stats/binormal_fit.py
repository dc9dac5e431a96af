"""The minimum-distance fit of the binormal shape (Kochański, section 5)."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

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
_GOLDEN = (math.sqrt(5) - 1) / 2
_ROUNDING = 1e-12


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
        return percentile_interval(_best_shapes(areas[fits], edges, steps=16), confidence_level)


def _best_shapes(areas: Array, edges: Array, steps: int) -> Array:
    """The best shape for each row of areas under a polygon, taken up to each edge.

    The polygon enters through its exact mean over each cell, so the cost of a trial shape
    does not grow with the sample.
    """
    widths = np.diff(edges)
    heights = np.diff(areas) / widths
    z = ndtri(edges[:-1] + widths / 2)
    ginis = 2 * areas[:, -1] - 1

    def distance(log_shapes: Array) -> Array:
        shapes = np.exp(log_shapes)
        gap = ndtr(intercept(ginis, shapes)[:, None] + shapes[:, None] * z) - heights
        return (gap * gap) @ widths

    # A coarse scan finds the right valley, and golden sections find its floor.
    trials = np.linspace(math.log(SMALLEST_SHAPE), math.log(LARGEST_SHAPE), 15)
    best = np.argmin([distance(np.full(len(areas), trial)) for trial in trials], axis=0)
    near, far = trials[np.maximum(best - 1, 0)], trials[np.minimum(best + 1, len(trials) - 1)]
    inner = far + _GOLDEN * (near - far)
    lowest = distance(inner)
    for _ in range(steps):
        probe = near + _GOLDEN * (far - near)
        found = distance(probe)
        better = found < lowest
        near, far = np.where(better, inner, probe), np.where(better, far, near)
        inner, lowest = np.where(better, probe, inner), np.minimum(found, lowest)
    return np.exp(inner)


def _rms(curve: Curve, model: Binormal, grid: Array) -> float:
    # Between the corners of the polygon and the grid's points, the gap is a straight line.
    at = np.searchsorted(curve.x, grid[1:-1], side="right")
    x = np.insert(curve.x, at, grid[1:-1])
    y = np.insert(curve.y, at, np.interp(grid[1:-1], curve.x, curve.y))
    gap = y - np.interp(x, grid, model.roc(grid))
    left, right = gap[:-1], gap[1:]
    return math.sqrt((np.diff(x) * (left * (left + right) + right * right)).sum() / 3)


def _fit(curve: Curve, tally: Tally | None) -> BinormalFit:
    edges = probit_grid(_FINE_CELLS)
    areas = area_up_to(curve, edges)
    gini = float(2 * areas[-1] - 1)
    if abs(gini) >= 1 - _ROUNDING:
        reason = "the score separates the classes perfectly, so every shape fits"
    elif np.abs(curve.y - curve.x).max() < _ROUNDING:
        reason = "the ROC curve is the diagonal"
    else:
        shape = float(_best_shapes(areas[None], edges, steps=32)[0])
        if SMALLEST_SHAPE * 1.001 < shape < LARGEST_SHAPE / 1.001:
            return BinormalFit(gini, shape, _rms(curve, Binormal(gini, shape), edges), None, tally)
        reason = f"no shape between {SMALLEST_SHAPE:g} and {LARGEST_SHAPE:g} fits the curve"
    return BinormalFit(gini, math.nan, math.nan, reason, tally)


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
