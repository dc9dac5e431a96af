"""All six estimators of the VUS, three of which need the scores' values and not just their order."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import boxcox, chdtrc, ndtr

from scorelab.stats.curves import running_share
from scorelab.stats.cutoffs import level_or_band_starts
from scorelab.stats.inference import effective_size
from scorelab.stats.inputs import Array
from scorelab.stats.search import lowest_point
from scorelab.stats.surface import vus_from_confusion, youden
from scorelab.stats.three_classes import ClassTally, class_squares
from scorelab.stats.vus import vus

_KERNEL_CENTRES, _KERNEL_GRID = 300, 1500
_LAMBDA_BOUNDS = -5, 5


@dataclass(frozen=True, eq=False)
class ClassScores:
    """One class's distinct scores, each with its share. `size` is Kish's effective number of cases."""

    values: Array
    shares: Array
    size: float

    @property
    def mean(self) -> float:
        return float(self.shares @ self.values)

    @property
    def deviation(self) -> float:
        """The sample deviation, with n − 1."""
        return math.sqrt(self.shares @ (self.values - self.mean) ** 2 * self.size / (self.size - 1))

    def quantiles(self, levels: ArrayLike) -> Array:
        at = np.searchsorted(running_share(self.shares), np.subtract(levels, 1e-12)) - 1
        return self.values[np.maximum(at, 0)]

    def normality_p_value(self) -> float:
        """Jarque and Bera's test."""
        z = self.values - self.mean
        z /= math.sqrt(self.shares @ z**2)
        return float(
            chdtrc(
                2, self.size / 6 * ((self.shares @ z**3) ** 2 + (self.shares @ z**4 - 3) ** 2 / 4)
            )
        )

    def with_values(self, values: Array) -> Self:
        return type(self)(values, self.shares, self.size)


def why_no_moments(tally: ClassTally) -> str | None:
    if not (np.abs(tally.scores[[0, -1]]) < 1e75).all():
        return "the score is infinite, or nearly so, in some cases"
    if np.ptp(tally.scores[[0, -1]].astype(float)) < 1e-75 and len(tally.scores) > 1:
        return "the scores are too close together"
    few = np.count_nonzero(tally.mass, axis=1).min() < 2
    return tally.undefined or ("the score does not vary within a class" if few else None)


def class_scores(tally: ClassTally) -> list[ClassScores]:
    """The low, middle and high class, each with its scores rising."""
    step, found = 1 if tally.higher_is == "riskier" else -1, []
    for mass, squares in zip(tally.mass, class_squares(tally), strict=True):
        held, total = np.flatnonzero(mass)[::step], float(mass.sum())
        size = max(effective_size(mass, squares), 1 + 1e-9)
        found.append(ClassScores(tally.scores[held].astype(float), mass[held] / total, size))
    return found


def _trinormal(low: ClassScores, middle: ClassScores, high: ClassScores) -> float:
    """Equation (8)."""
    if not min(low.deviation, middle.deviation, high.deviation) > 0:
        return math.nan
    a, b = middle.deviation / low.deviation, (low.mean - middle.mean) / low.deviation
    c, d = middle.deviation / high.deviation, (high.mean - middle.mean) / high.deviation

    # Gauss-Legendre between points that follow each of the three factors, however steep it is.
    z, (nodes, weights) = np.arange(-9.0, 10), np.polynomial.legendre.leggauss(8)
    edges = np.unique(np.clip([z, (b + z) / a, (d + z) / c], -9, 9))
    halves = np.diff(edges) / 2
    s = (edges[:-1] + halves)[:, None] + halves[:, None] * nodes
    heights = ndtr(a * s - b) * ndtr(d - c * s) * np.exp(-s * s / 2) / math.sqrt(2 * math.pi)
    return float(halves @ heights @ weights)


def _lowest_first(tally: ClassTally) -> list[ClassScores]:
    """Where higher is safer, the high class should have the lowest scores."""
    return class_scores(tally)[:: 1 if tally.higher_is == "riskier" else -1]


def trinormal_vus(tally: ClassTally) -> float:
    return _trinormal(*_lowest_first(tally))


def box_cox_transformed(classes: list[ClassScores]) -> list[ClassScores]:
    """One power for all three classes, by maximum likelihood, with a mean and variance for each."""
    lowest, highest = min(c.values[0] for c in classes), max(c.values[-1] for c in classes)
    if lowest <= 0:
        classes = [c.with_values(c.values - lowest + (highest - lowest) / 100) for c in classes]
    # Dividing by the geometric mean makes the Jacobian vanish.
    logs = np.average(
        [c.shares @ np.log(c.values) for c in classes], weights=[c.size for c in classes]
    )
    scaled = [c.with_values(c.values / math.exp(logs)) for c in classes]

    def transformed(power: float) -> list[ClassScores]:
        return [c.with_values(boxcox(c.values, power)) for c in scaled]

    def misfit(power: float) -> float:
        total = sum(c.size * np.log(c.deviation) for c in transformed(power))
        return total if np.isfinite(total) else 1e300

    with np.errstate(all="ignore"):
        return transformed(lowest_point(misfit, *_LAMBDA_BOUNDS))


def bandwidth(scores: ClassScores) -> float:
    """Silverman's rule."""
    spread = float(np.ptp(scores.quantiles([0.25, 0.75]))) / 1.34 or scores.deviation
    return 0.9 * min(scores.deviation, spread) * scores.size**-0.2


def _kernel(*classes: ClassScores) -> float:
    """Equation (12) with Gaussian-kernel distribution functions."""
    kernels = []
    for scores in classes:
        starts = level_or_band_starts(scores.shares, _KERNEL_CENTRES)
        shares = np.add.reduceat(scores.shares, starts)
        kernels.append(
            (
                np.add.reduceat(scores.shares * scores.values, starts) / shares,
                shares,
                bandwidth(scores),
            )
        )
    # The grid crowds where the kernels are, so that outliers do not coarsen it.
    grid = np.sort(
        np.concatenate(
            [np.add.outer(at, width * np.linspace(-5, 5, 41)).ravel() for at, _, width in kernels]
        )
    )
    grid = np.append(grid[:: 1 + len(grid) // _KERNEL_GRID], grid[-1])
    low, middle, high = (
        ndtr(np.subtract.outer(grid, at) / width) @ shares for at, shares, width in kernels
    )
    return float(np.trapezoid(low * (1 - high), middle))


@dataclass(frozen=True)
class VUSEstimates:
    """The six estimates. `undefined` gives the reason for each that is NaN."""

    mann_whitney: float
    ecdf: float
    trinormal: float
    box_cox: float
    kernel: float
    confusion: float
    undefined: dict[str, str] = field(default_factory=dict)


def vus_estimates(tally: ClassTally, confusion: ArrayLike | None = None) -> VUSEstimates:
    """The VUS by every estimator of Kapasný and Řezáč.

    Parameters
    ----------
    confusion
        Actual classes (rows) against predicted ones. The default is that of Youden's cut-offs;
        for a model with probabilities, pass that of the likeliest class.
    """
    counted, reason = vus(tally), why_no_moments(tally)
    values = {"mann_whitney": counted.value, "ecdf": counted.ecdf}
    values |= dict.fromkeys(("trinormal", "box_cox", "kernel", "confusion"), math.nan)
    if not tally.undefined:
        values["confusion"] = vus_from_confusion(
            youden(tally).confusion if confusion is None else confusion
        )
    if not reason:
        classes = _lowest_first(tally)
        values["trinormal"] = _trinormal(*classes)
        values["box_cox"] = _trinormal(*box_cox_transformed(classes))
        values["kernel"] = _kernel(*classes)
    reasons = {"confusion": tally.undefined or "one of its ratios is 0/0"}
    undefined = {
        name: reasons.get(name, reason or "the scores are too close together")
        for name, value in values.items()
        if math.isnan(value)
    }
    return VUSEstimates(**values, undefined=undefined)
