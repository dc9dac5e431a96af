"""How often the 95% intervals that reviews use hold the true value."""

from __future__ import annotations

import math
import zlib
from collections.abc import Callable
from functools import partial
from itertools import product

import numpy as np
from scipy.special import ndtr, ndtri

import scorelab
from scorelab.stats.binormal import intercept
from scorelab.stats.inference import Interval
from scorelab.stats.inputs import Array

_GOODS_A_BAD, _GRADES, _LARGE = 20, 7, 1_000_000
Generator = np.random.Generator
# From a generator and a number of cases: the estimate, the reviews' interval and the normal one.
Draw = Callable[[Generator, int], tuple[float, Interval, Interval]]


def _gini(
    gini: float, shape: float, graded: bool, rng: Generator, bads: int
) -> tuple[float, Interval, Interval]:
    goods = min(_GOODS_A_BAD * bads, 2 * _LARGE)
    score: Array = np.append(
        (rng.normal(size=bads) - intercept(gini, shape)) / shape, rng.normal(size=goods)
    )
    if graded:
        score = np.searchsorted(ndtri(np.arange(1, _GRADES) / _GRADES), score)
    area = scorelab.auc(scorelab.tally(np.arange(len(score)) < bads, score))
    return area.gini, area.gini_interval(method="score"), area.gini_interval()


def _c_index(
    strength: float, piled: bool, rng: Generator, cases: int
) -> tuple[float, Interval, Interval]:
    score = rng.normal(size=cases)
    latent = strength * score + math.sqrt(1 - strength**2) * rng.normal(size=cases)
    loss = np.clip(0.5 + 0.6 * latent, 0, 1) if piled else ndtr(latent)
    found = scorelab.concordance(loss, score, higher_is="riskier")
    return found.c_index, found.confidence_interval(method="logit"), found.confidence_interval()


def _vus(step: float, graded: bool, rng: Generator, cases: int) -> tuple[float, Interval, Interval]:
    classes = np.repeat([0, 1, 2], cases)
    score = step * classes + rng.normal(size=len(classes))
    tally = scorelab.tally_classes(
        classes, score.round() if graded else score, classes=[0, 1, 2], higher_is="riskier"
    )
    found = scorelab.vus(tally)
    return found.value, found.confidence_interval(method="logit"), found.confidence_interval()


_EITHER = False, True
# For each measure: its populations, and the cases drawn from each (of the rarer class, if it has classes).
MEASURES: dict[str, tuple[list[Draw], tuple[int, ...]]] = {
    "Gini": (
        [partial(_gini, *each) for each in product((0.4, 0.7, 0.9), (0.7, 1, 1.4), _EITHER)],
        (10, 20, 50, 200),
    ),
    "C index": (
        [partial(_c_index, *each) for each in product((0.3, 0.6, 0.85), _EITHER)],
        (10, 20, 50, 200),
    ),
    "VUS": ([partial(_vus, *each) for each in product((0.5, 1, 2), _EITHER)], (10, 20, 50, 200)),
}


def coverage_of(measure: str, runs: int, population: int) -> Array:
    """One row a sample size: the coverage of the reviews' interval, and of the normal one.

    The true value is that of a million cases.
    """
    populations, sizes = MEASURES[measure]
    draw, rng = (
        populations[population],
        np.random.default_rng([zlib.crc32(measure.encode()), population]),
    )
    truth = draw(rng, _LARGE)[0]
    covered = [
        [[low <= truth <= high for low, high in draw(rng, size)[1:]] for _ in range(runs)]
        for size in sizes
    ]
    return np.mean(covered, axis=1)
