"""Default rates against PDs in groups of cases that may be weighted or share obligors.

Each group is reduced to the plain binomial sample that carries the same information.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, fields, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from scorelab.stats.backtests import jeffreys_interval
from scorelab.stats.cases import NO_ID, Cases
from scorelab.stats.clusters import variance_of_sum
from scorelab.stats.correlated import correlated_binomial_p, correlated_jeffreys_p
from scorelab.stats.inputs import Array

_FEW_EXPECTED, _FEW_DRAWN = 10, 20


def _tilted(shares: Array, tilt: Array) -> Array:
    """With odds that many times as high."""
    return np.where(tilt == 1, shares, shares * tilt / (1 - shares + shares * tilt))


@dataclass(frozen=True, eq=False)
class Rates:
    """One entry a group. `cases` and `bads` are plain counts; `pds` and `rates` are weighted."""

    cases: Array
    bads: Array
    pds: Array
    rates: Array
    # The equivalent sample, and how many times the sampling raised its odds of a default.
    tested_cases: Array
    tested_bads: Array
    tilt: Array
    # The PD that the equivalent sample is tested against, before that tilt.
    null_pds: Array

    def take(self, groups: Array) -> Rates:
        return Rates(*(getattr(self, each.name)[groups] for each in fields(self)))

    @property
    def tested_pds(self) -> Array:
        return _tilted(self.null_pds, self.tilt)

    def _test(self, test: Callable[..., Array], pds: Array, correlation: ArrayLike) -> Array:
        p_values = test(_tilted(pds, self.tilt), self.tested_cases, self.tested_bads, correlation)
        # Nothing speaks against a PD of 0 without a default.
        return np.where((pds == 0) & (self.bads == 0), math.nan, p_values)

    def jeffreys_p(self, correlation: ArrayLike = 0, *, scale: float = 1) -> Array:
        """Against the PDs times `scale`."""
        return self._test(correlated_jeffreys_p, scale * self.null_pds, correlation)

    def exact_p(self, correlation: float = 0) -> Array:
        """The chance of so many defaults or more."""
        return self._test(correlated_binomial_p, self.null_pds, correlation)

    def guarded_p(self, correlation: float = 0) -> Array:
        """Jeffreys' test, or the exact one where so few defaults are expected that it fires too often."""
        is_few = self.expected < _FEW_EXPECTED
        return np.where(is_few, self.exact_p(correlation), self.jeffreys_p(correlation))

    def too_high_p(self, correlation: float = 0) -> Array:
        """The chance of so few defaults or fewer."""
        more = replace(self, tested_bads=np.minimum(self.tested_bads + 1, self.tested_cases))
        return np.where(self.tested_bads + 1 > self.tested_cases, 1, 1 - more.exact_p(correlation))

    def running(self) -> Rates:
        """The first group, the first two together, and so on."""
        cases, tested = np.cumsum(self.cases), np.cumsum(self.tested_cases)
        pds, rates = (
            np.cumsum(each * self.exposed) / np.cumsum(self.exposed)
            for each in (self.pds, self.rates)
        )
        bads, null = np.cumsum(self.tested_bads), np.cumsum(self.expected) / tested
        tilt = np.cumsum(self.tilt * self.tested_cases) / tested
        return Rates(
            cases, np.cumsum(self.bads), pds, rates, tested, bads, tilt, _tilted(null, 1 / tilt)
        )

    def spread_by(self, factor: Array) -> Rates:
        """With a variance that many times as large."""
        return replace(
            self, tested_cases=self.tested_cases / factor, tested_bads=self.tested_bads / factor
        )

    def interval(self, confidence_level: float) -> tuple[Array, Array]:
        low, high = jeffreys_interval(self.tested_cases, self.tested_bads, confidence_level)
        return _tilted(low, 1 / self.tilt), _tilted(high, 1 / self.tilt)

    @property
    def excess(self) -> Array:
        """The default rate over the PD, less 1."""
        return np.where(self.rates == self.pds, 0, self.rates / np.maximum(self.pds, 1e-12) - 1)

    @property
    def expected(self) -> Array:
        """The independent defaults that the PD expects."""
        return self.tested_cases * self.tested_pds

    @property
    def relative_error(self) -> Array:
        """Of the default rate, if the PD is right."""
        with np.errstate(divide="ignore", invalid="ignore"):
            of_odds = 1 / np.sqrt(self.expected * (1 - self.tested_pds))
            return np.nan_to_num(of_odds * (1 - self.pds), nan=math.inf, posinf=math.inf)

    @property
    def exposed(self) -> Array:
        """The cases that would give `tested_bads` at the group's default rate."""
        return self.tested_bads + (self.tested_cases - self.tested_bads) * self.tilt


def _ratio(top: Array, bottom: Array, otherwise: float | Array) -> Array:
    return np.where(bottom > 0, top / np.where(bottom > 0, bottom, 1), otherwise)


def _design_effect(cases: Cases, residuals: Array, group: Array, groups: int) -> Array:
    """max(1, Σ(Σe)²/Σe²), with the inner sum over an obligor's rows in a group."""
    key = np.asarray(cases.obligor)
    key = key * np.int64(groups) + group if groups > 1 else key
    weighed = residuals if cases.mass is None else cases.mass * residuals
    if (last := int(key.max())) > 20 * len(key):
        keys, key = np.unique(key, return_inverse=True)
        together = np.bincount(keys % groups, np.bincount(key, weighed) ** 2, groups)
    else:
        sums = np.bincount(key, weighed, (last // groups + 1) * groups).reshape(-1, groups)
        together = np.einsum("ij,ij->j", sums, sums)
    apart = residuals**2 if cases.squares is None else cases.squares * residuals**2
    return np.maximum(_ratio(together, np.bincount(group, apart, groups), 1), 1)


def _estimated_effect(cases: Cases, residuals: Array, group: Array, groups: int) -> Array:
    """`_design_effect` from an engine's sample. NaN for a group with too few of its defaults in it."""
    assert cases.stands_for is not None
    rows, drawn = cases.drawn()
    if not len(rows):
        return np.ones(groups)
    scaled = residuals[rows] * np.sqrt(cases.stands_for[rows])
    own = replace(drawn, weight=None if cases.weight is None else cases.weight[rows])
    effect, bads = _design_effect(own, scaled, group[rows], groups), own.outcome
    squares = residuals**2 if cases.squares is None else cases.squares * residuals**2
    alone = np.bincount(group, squares * (cases.stands_for == NO_ID), groups)
    effect -= (effect - 1) * _ratio(alone, np.bincount(group, squares, groups), 0)
    pairs = np.unique(np.asarray(own.obligor)[bads] * np.int64(groups) + group[rows][bads])
    lacks_some = np.bincount(group, cases.outcome & (cases.stands_for == 0), groups) > 0
    is_thin = lacks_some & (np.bincount(pairs % groups, minlength=groups) < _FEW_DRAWN)
    return effect if is_thin.all() else np.where(is_thin, math.nan, effect)


def rates_by_group(cases: Cases, pds: Array, group: Array | None = None, groups: int = 1) -> Rates:
    """Without `group`, the whole sample as one."""
    place = np.zeros(len(pds), np.intp) if group is None else group
    bad = cases.outcome

    def total(values: Array, by: Array | None) -> Array:
        if values.dtype == bool:
            return np.bincount(place[values], None if by is None else by[values], groups) * 1.0
        return np.bincount(place, values if by is None else values * by, groups)

    size, bads = np.bincount(place, cases.count, groups).astype(float), total(bad, cases.count)
    mass = size if cases.weight is None else np.bincount(place, cases.mass, groups)
    rates, mean_pds = (
        np.minimum(_ratio(total(each, cases.mass), mass, 0), 1) for each in (bad, pds)
    )
    residuals = bad if cases.plain else bad - pds - (rates - mean_pds)[place]
    tested_bads, tested_goods, tilt, effect = bads, size - bads, np.ones(groups), np.ones(groups)
    null_pds = mean_pds
    if cases.weight is not None:
        # Each class's typical weight: its own in the group, or else the whole sample's.
        sums = [(total(each, cases.mass), total(each, cases.squares)) for each in (bad, 1 - bad)]
        of_bads, of_goods = (_ratio(two, one, _ratio(two.sum(), one.sum(), 1)) for one, two in sums)
        tested_bads, tested_goods, tilt = (
            sums[0][0] / of_bads,
            sums[1][0] / of_goods,
            of_goods / of_bads,
        )
        # A group's mean PD is uncertain too, where few rows carry it.
        spreads = (
            total(residuals**2, cases.squares),
            total((bad - rates[place]) ** 2, cases.squares),
        )
        # Where the weight follows the outcome alone, each row's chance of being bad is known exactly.
        exact = np.isclose(tested_bads + tested_goods, size, rtol=1e-9)
        chances = _ratio(total(_tilted(pds, tilt[place]), cases.count), size, 0)
        null_pds = np.where(exact, _tilted(chances, 1 / tilt), mean_pds)
        effect = np.where(exact, 1, np.maximum(_ratio(*spreads, 1), 1))
    if cases.clustered:
        of_repeats = _design_effect if cases.stands_for is None else _estimated_effect
        shared = of_repeats(cases, residuals, place, groups)
        known = ~np.isnan(shared)
        usual = np.average(shared[known], weights=bads[known] + 1e-9)
        # A group without defaults cannot show how they cluster.
        effect = effect * np.where(known & (bads > 0), shared, usual)
    return Rates(
        size.astype(np.int64),
        bads.astype(np.int64),
        mean_pds,
        rates,
        (tested_bads + tested_goods) / effect,
        tested_bads / effect,
        tilt,
        null_pds,
    )


def weighted_p(cases: Cases, pds: Array) -> float:
    """One-sided, from z = Σw(y − p)/√Σw²(y − p)². With obligors, the squares are of their sums."""
    residuals = cases.outcome - pds
    variance = variance_of_sum(cases, residuals)
    return (
        float(ndtr(-(residuals @ np.asarray(cases.mass)) / math.sqrt(variance)))
        if variance > 0
        else math.nan
    )
