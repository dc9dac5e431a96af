"""How far each column's distribution has moved since development."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from scorelab.analyses.stability.binning import binned
from scorelab.models.factors import usable_factors
from scorelab.review.feeds import development_of
from scorelab.review.results import per_sample
from scorelab.review.samples import unscored
from scorelab.sample.sample import Sample
from scorelab.stats.backtests import excess_rate_p
from scorelab.stats.inputs import Array
from scorelab.stats.stability import psi_p, psi_terms

_MUCH_BEYOND, _BEYOND_P_VALUE = 0.05, 1e-4


@dataclass(frozen=True, eq=False)
class Shift:
    """A column's mass in each bin, and the numbers of independent cases behind them."""

    name: str
    bins: list[str]
    before: Array
    now: Array
    sizes: tuple[float, float]
    # The share of today's cases outside the earlier range, if that is much. The outer deciles hide it.
    beyond: float = 0

    @cached_property
    def psi(self) -> float:
        return float(psi_terms(self.before, self.now).sum())

    @property
    def used_bins(self) -> int:
        return int(np.count_nonzero(self.before + self.now))

    @property
    def p_value(self) -> float:
        return psi_p(self.psi, self.used_bins, *self.sizes)


def _beyond(before: Sample, now: Sample, name: str, span: tuple[float, float]) -> float:
    values = now.numbers(name)
    part = float(np.average((values < span[0]) | (values > span[1]), weights=now.cases.mass))
    if part < _MUCH_BEYOND:
        return 0
    size, earlier = (
        now.cases.effective_size,
        before.cases.effective_size * (~np.isnan(before.numbers(name))).mean(),
    )
    return part if excess_rate_p(part * size, size, 2, earlier) < _BEYOND_P_VALUE else 0


def shifts_of(samples: Sequence[Sample], name: str) -> list[Shift]:
    """Of each later sample against the first; none if the first has no values."""
    bins, before = binned(samples, name), samples[0]
    first, *later = (
        np.bincount(place, each.cases.mass, len(bins.names))
        for place, each in zip(bins.places, samples, strict=True)
    )
    if not first[: bins.valued].any():
        return []
    return [
        Shift(
            name,
            bins.names,
            first,
            mass,
            (before.cases.effective_size, now.cases.effective_size),
            _beyond(before, now, name, bins.span) if bins.span else 0,
        )
        for mass, now in zip(later, samples[1:], strict=True)
    ]


@per_sample
def shifts(sample: Sample) -> list[Shift]:
    """The PSI of each score, then of each factor that the development sample has too."""
    if not sample.roles.split:
        return []
    now, scores = unscored(sample), [score.column for score in (sample.base or sample).roles.scores]
    before = development_of(now)
    # A factor that has gone blank or constant is usable in the development sample alone.
    names = dict.fromkeys([*scores, *usable_factors(now), *usable_factors(before)])
    return [shift for name in names for shift in shifts_of((before, now), name)]
