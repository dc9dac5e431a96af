"""A seeded, stratified bootstrap drawn on the tally."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from scorelab.choices import check_fraction
from scorelab.errors import InputError
from scorelab.stats.cases import NO_ID, Cases, Ranking
from scorelab.stats.curves import Curve, coarsened, running_share
from scorelab.stats.cutoffs import band_starts
from scorelab.stats.inference import Interval, percentile_interval
from scorelab.stats.inputs import Array, Seed
from scorelab.stats.tally import Tally, runs, squared_weights

# Resampled curves are drawn on a tally this close to the true one: far inside their own noise.
_CURVE_TOLERANCE = 0.002
_CELLS_AT_ONCE, _CASES_A_SCORE = 100_000, 8


@dataclass(frozen=True, eq=False)
class Bootstrap:
    """A statistic's value in each resample."""

    values: Array
    undefined: str | None = None

    @property
    def std_error(self) -> float:
        return float(np.std(self.values, ddof=1))

    def confidence_interval(self, confidence_level: float = 0.95) -> Interval:
        """The percentile interval."""
        return percentile_interval(self.values, confidence_level)


def why_no_resamples(tally: Tally, n_resamples: int) -> str | None:
    if n_resamples < 2:
        raise InputError(f"n_resamples must be 2 or more, not {n_resamples}.")
    if min(tally.n_bads, tally.n_goods) < 2:
        return tally.undefined or "a bootstrap needs at least two bads and two goods"
    return None


def _draw(mass: Array, squares: Array | None, times: int, generator: np.random.Generator) -> Array:
    """One class's mass at each score, in each of several resamples."""
    present = np.flatnonzero(mass)
    there = mass[present]
    drawn = np.zeros((times, len(mass)), mass.dtype)
    if squares is None and (size := int(there.sum())) <= _CASES_A_SCORE * len(there):
        # With few cases a score, picking cases is quicker than the multinomial's binomial draws.
        score_of_case = np.repeat(present, there)
        for row in drawn:
            row[:] = np.bincount(
                score_of_case[generator.integers(size, size=size, dtype=np.int32)],
                minlength=len(mass),
            )
    elif squares is None:
        drawn[:, present] = generator.multinomial(there.sum(), there / there.sum(), times)
    else:
        # A tally does not know single weights, so each score gets a gamma draw with the mean
        # and variance that its cases give it. With equal weights this is the Bayesian bootstrap.
        scale = squares[present] / there
        # numpy changes its method at a shape of exactly 1, which rounding must not decide.
        gammas = generator.gamma((there / scale).round(9), scale, (times, len(there)))
        drawn[:, present] = gammas * (there.sum() / gammas.sum(axis=1, keepdims=True))
    return drawn


def _resamples(tally: Tally, n_resamples: int, rng: Seed) -> Iterator[tuple[Array, Array]]:
    """Blocks of resampled bads and goods, one resample a row."""
    generator = np.random.default_rng(rng)
    bad_squares, good_squares = squared_weights(tally) if tally.weighted else (None, None)
    block = max(1, _CELLS_AT_ONCE // len(tally.scores))
    for done in range(0, n_resamples, block):
        times = min(block, n_resamples - done)
        yield (
            _draw(tally.bads, bad_squares, times, generator),
            _draw(tally.goods, good_squares, times, generator),
        )


def _areas(bads: Array, goods: Array) -> Array:
    won = np.einsum("ij,ij->i", goods, np.cumsum(bads, axis=1) - bads / 2)
    return won / bads.sum(axis=1) / goods.sum(axis=1)


def bootstrap(
    tally: Tally,
    statistic: Callable[[Tally], float] | None = None,
    *,
    n_resamples: int = 1000,
    rng: Seed = 0,
) -> Bootstrap:
    """Resample bads and goods apart, with the score's direction held fixed.

    Parameters
    ----------
    statistic
        A function of a tally. The default is the AUC.
    rng
        A seed or a numpy Generator.
    """
    if reason := why_no_resamples(tally, n_resamples):
        return Bootstrap(np.full(n_resamples, math.nan), reason)
    if statistic is None:
        blocks = _resamples(runs(tally), n_resamples, rng)
        return Bootstrap(np.concatenate([_areas(bads, goods) for bads, goods in blocks]))
    values = []
    for block in _resamples(tally, n_resamples, rng):
        for bads, goods in zip(*block, strict=True):
            drawn = slice(None) if tally.weighted else bads + goods > 0
            resample = replace(
                tally, scores=tally.scores[drawn], bads=bads[drawn], goods=goods[drawn]
            )
            values.append(statistic(resample))
    undefined = "the statistic has no value in some resamples" if np.isnan(values).any() else None
    return Bootstrap(np.array(values, float), undefined)


def resampled_curves(tally: Tally, n_resamples: int, rng: Seed) -> Iterator[Curve]:
    for bads, goods in _resamples(coarsened(tally, _CURVE_TOLERANCE), n_resamples, rng):
        yield from map(Curve, running_share(goods), running_share(bads))


def roc_band(
    tally: Tally, *, confidence_level: float = 0.95, n_resamples: int = 1000, rng: Seed = 0
) -> tuple[Curve, Curve] | None:
    """The lower and upper edge of a pointwise band; None where there are too few cases."""
    check_fraction(confidence_level, "confidence_level")
    if why_no_resamples(tally, n_resamples):
        return None
    return _band(resampled_curves(tally, n_resamples, rng), confidence_level)


def _curves_of_obligors(
    cases: Cases, ranking: Ranking, n_resamples: int, seed: int
) -> Iterator[Curve]:
    """The Bayesian bootstrap, which gives each obligor a random weight and so never loses a class."""
    from scipy.sparse import csr_array  # slow to load

    by_class = [ranking.totals(cases.mass, rows) for rows in (cases.outcome, ~cases.outcome)]
    starts = band_starts(
        np.sum([mass / mass.sum() for mass in by_class], axis=0), round(2 / _CURVE_TOLERANCE)
    )
    cell = np.searchsorted(starts, ranking.place, side="right") - 1 + len(starts) * cases.outcome
    totals = np.bincount(cell, cases.full_mass, 2 * len(starts))
    swings, owners = cases.full_mass, np.asarray(cases.obligor)
    if cases.stands_for is not None:  # an obligor of an engine's sample moves for all it stands for
        swings = swings * np.sqrt(np.where(cases.stands_for == NO_ID, 1, cases.stands_for))
        swings = swings if cases.count is None else swings / np.sqrt(cases.count)
        swings, cell, owners = (each[swings > 0] for each in (swings, cell, owners))
    codes, owner = np.unique(owners, return_inverse=True)
    holdings = csr_array((swings, (cell, owner)), shape=(len(totals), len(codes)))
    generator = np.random.default_rng(seed)
    for _ in range(n_resamples):
        moved = totals + holdings @ (generator.exponential(size=len(codes)) - 1)
        goods, bads = np.maximum(moved, 0).reshape(2, -1)
        yield Curve(running_share(goods), running_share(bads))


def roc_band_of_obligors(
    cases: Cases, ranking: Ranking, confidence_level: float, seed: int
) -> tuple[Curve, Curve] | None:
    if min(each.obligors for each in cases.classes) < 2:
        return None
    return _band(_curves_of_obligors(cases, ranking, 1000, seed), confidence_level)


def _band(curves: Iterable[Curve], confidence_level: float) -> tuple[Curve, Curve]:
    x = (1 - np.cos(np.linspace(0, np.pi, 201))) / 2
    heights = [np.interp(x, curve.x, curve.y) for curve in curves]
    tail = (1 - confidence_level) / 2
    low, high = np.quantile(heights, [tail, 1 - tail], axis=0)
    return Curve(x, low), Curve(x, high)
