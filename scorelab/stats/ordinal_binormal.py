"""The binormal shape by maximum likelihood on ordered categories (Dorfman and Alf, 1969).

It asks only that the curve passes through the grades' points, so coarse grades do not bias it.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from scorelab.stats.binormal_fit import LARGEST_SHAPE, SMALLEST_SHAPE
from scorelab.stats.cutoffs import band_starts
from scorelab.stats.inference import Interval, critical_value
from scorelab.stats.inputs import Array
from scorelab.stats.tally import Tally, merged, runs

_MOST_CATEGORIES, _FEWEST_BANDS, _CASES_A_BAND = 30, 6, 5
_MOST_STEPS, _MOST_HALVINGS = 100, 30
_TINY = 1e-300


@dataclass(frozen=True)
class OrdinalFit:
    """y = Φ(a + b·Φ⁻¹(x)). `log_error` is the standard error of ln b. All NaN where no fit exists."""

    intercept: float = math.nan
    shape: float = math.nan
    log_error: float = math.nan

    def confidence_interval(self, confidence_level: float) -> Interval:
        margin = critical_value(confidence_level) * self.log_error
        return Interval(self.shape * math.exp(-margin), self.shape * math.exp(margin))


def _categories(tally: Tally) -> Tally:
    """A fine score is cut into bands that share out the bads and the goods alike."""
    if len(tally.scores) > _MOST_CATEGORIES:
        bands = np.clip(
            min(tally.n_bads, tally.n_goods) // _CASES_A_BAND, _FEWEST_BANDS, _MOST_CATEGORIES
        )
        both = tally.bads / tally.bads.sum() + tally.goods / tally.goods.sum()
        tally = merged(tally, band_starts(both, int(bands)))
    return runs(tally)


def _edges(parameters: Array) -> Array:
    """From a, ln b and the goods' inner edges, the edges on the bads' scale and on the goods'."""
    cuts = parameters[2:]
    return np.array([parameters[0] + np.exp(parameters[1]) * cuts, cuts])


def _shares(parameters: Array) -> Array:
    return np.diff(ndtr(_edges(parameters)), prepend=0, append=1)


def _log_likelihood(parameters: Array, counts: Array) -> float:
    shares = _shares(parameters)
    return float((counts * np.log(shares + _TINY)).sum()) if (shares >= 0).all() else -math.inf


def _slope_and_information(parameters: Array, counts: Array) -> tuple[Array, Array]:
    cuts, shape = parameters[2:], math.exp(parameters[1])
    moves = np.zeros((2, len(cuts), len(parameters)))
    moves[0, :, 0], moves[0, :, 1] = 1, shape * cuts
    moves[:, :, 2:] = np.array([shape, 1])[:, None, None] * np.eye(len(cuts))
    density = np.exp(-(_edges(parameters) ** 2) / 2) / math.sqrt(2 * math.pi)
    changes = np.diff(moves * density[:, :, None], axis=1, prepend=0, append=0)
    shares = np.maximum(_shares(parameters), 1e-15)
    slope = np.einsum("ck,ckp->p", counts / shares, changes)
    sizes = counts.sum(axis=1, keepdims=True)
    return slope, np.einsum("ck,ckp,ckq->pq", sizes / shares, changes, changes)


def _start(counts: Array) -> Array:
    padded = counts + 0.5
    of_bads, of_goods = ndtri(np.cumsum(padded, axis=1)[:, :-1] / padded.sum(axis=1, keepdims=True))
    return np.concatenate(([np.mean(of_bads - of_goods), 0], of_goods))


def _maximum(counts: Array) -> OrdinalFit:
    """Fisher's scoring, with each step halved until it gains."""
    parameters = _start(counts)
    best = _log_likelihood(parameters, counts)
    for _ in range(_MOST_STEPS):
        slope, information = _slope_and_information(parameters, counts)
        covariance = np.linalg.inv(information)
        step = covariance @ slope
        if not SMALLEST_SHAPE < math.exp(parameters[1]) < LARGEST_SHAPE or covariance[1, 1] <= 0:
            break
        if slope @ step < max(1e-12, 1e-14 * abs(best)):
            error = math.sqrt(covariance[1, 1])
            return (
                OrdinalFit(float(parameters[0]), math.exp(parameters[1]), error)
                if error < 10
                else OrdinalFit()
            )
        step /= max(1, abs(step[1]))
        for _ in range(_MOST_HALVINGS):
            if (reached := _log_likelihood(parameters + step, counts)) >= best:
                break
            step /= 2
        parameters, best = parameters + step, reached
    return OrdinalFit()


def fit_ordinal(tally: Tally, sizes: tuple[float, float]) -> OrdinalFit:
    """`sizes` says how many independent bads and goods the tally's shares rest on."""
    if tally.undefined or len((bands := _categories(tally)).scores) < 3:
        return OrdinalFit()
    mass = np.array([bands.bads, bands.goods], float)
    counts = mass * (np.array(sizes) / mass.sum(axis=1))[:, None]
    try:
        with np.errstate(all="ignore"):
            return _maximum(counts)
    except np.linalg.LinAlgError:
        return OrdinalFit()
