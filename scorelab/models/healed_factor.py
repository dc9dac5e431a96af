"""One fitted healing: a piecewise-linear map from a factor's raw value to a uniform score."""

from __future__ import annotations

import heapq
import math
import sys
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal

import numpy as np

from scorelab.choices import Direction
from scorelab.errors import InputError, quoted
from scorelab.models.factors import Factor
from scorelab.models.screening import class_mass, gap_groups, in_bands, measured
from scorelab.reading.special import spellings
from scorelab.stats.cases import Cases, rank
from scorelab.stats.inputs import Array
from scorelab.stats.phi_psi import best_parameter, check_parameter, healed, mid_quantiles, pivot_of
from scorelab.stats.search import falling_blocks
from scorelab.stats.tally import tally_ranked

Transformation = Literal["keep", "phi", "psi"]
QUANTILE_TOLERANCE = 0.0003
NEUTRAL = 0.5
_FEW_VALUES = 50
# JSON and SQL have no infinity, so the largest float stands for it.
ENDLESS = sys.float_info.max
# With the branches for gaps, the ends, the bends and infinities, the SQL then has at most 60.
_MOST_VALUES, _FEWEST_VALUES = 51, 12


@dataclass(frozen=True)
class HealedFactor:
    """`quantiles` holds the mid-quantile of each of the rising `values`, counted from the lowest."""

    name: str
    higher_is: Direction
    transformation: Transformation
    parameter: float | None
    values: tuple[float, ...]
    quantiles: tuple[float, ...]
    missing: float = NEUTRAL
    # Pairs of a special code and its healed value.
    special: tuple[tuple[float, float], ...] = ()

    def __post_init__(self) -> None:
        if self.transformation != "keep":
            check_parameter(self.parameter or 0)
        shares = [*self.quantiles, self.missing, *(value for _, value in self.special)]
        if not (
            len(self.values) == len(self.quantiles) > 0
            and all(a < b for a, b in pairwise(self.values))
            and all(a <= b for a, b in pairwise(self.quantiles))
            and all(0 <= share <= 1 for share in shares)
            and np.isfinite([*self.values, *(code for code, _ in self.special)]).all()
        ):
            raise InputError(
                f"The healing of {quoted(self.name)} is damaged: its table is out of order."
            )

    def _turned(self, quantiles: Array) -> Array:
        return quantiles if self.higher_is == "safer" else 1 - quantiles

    def knots(self, *, folded: bool = True) -> tuple[Array, Array]:
        """The corners of the map: after both normalisations, or only after the first."""
        values, quantiles = np.array(self.values), np.array(self.quantiles)
        # An infinity is a step of its own, with no slope up to it.
        for end, inner in (0, 1), (-1, -2):
            if len(values) > 1 and abs(values[end]) == ENDLESS:
                at = 1 if end == 0 else len(values) - 1
                values = np.insert(values, at, np.nextafter(values[end], 0))
                quantiles = np.insert(quantiles, at, quantiles[inner])
        if self.transformation == "keep" or self.parameter is None or not folded:
            return values, self._turned(quantiles)
        pivot = float(pivot_of(self.transformation, self.parameter))
        bends = self._turned(np.array([pivot, 2 * pivot - (self.transformation == "psi")]))
        corners = np.union1d(values, np.interp(bends, quantiles, values))
        x = self._turned(np.interp(corners, values, quantiles))
        return corners, healed(x, self.transformation, self.parameter)

    def of_values(self, raw: Array, *, folded: bool = True) -> Array:
        """Higher is safer. A value beyond those seen in fitting counts as the nearest one seen."""
        result = np.interp(raw, *self.knots(folded=folded))
        result[np.isnan(raw)] = self.missing
        for code, value in self.special:
            result[np.isin(raw, spellings(code))] = value
        return result

    def __call__(self, factor: Factor) -> Array:
        # A code that fitting never met is a gap, not a very low or high value.
        known = np.isin(factor.raw, [code for code, _ in self.special])
        return self.of_values(np.where(known, factor.raw, factor.values))

    def deciles(self, *, folded: bool = True) -> list[list[tuple[float, float]]]:
        """For each decile of the result, the intervals of raw values that fall into it."""
        values, scores = self.knots(folded=folded)
        edges = np.arange(1, 10) / 10
        cuts = []
        for (left, right), (low, high) in zip(pairwise(values), pairwise(scores), strict=True):
            crossed = edges[(min(low, high) <= edges) & (edges <= max(low, high)) & (low != high)]
            cuts += list(left + (crossed - low) / (high - low or 1) * (right / 2 - left / 2) * 2)
        intervals: list[list[tuple[float, float]]] = [[] for _ in range(10)]
        for low, high in pairwise([-math.inf, *np.unique(cuts).tolist(), math.inf]):
            inside = low / 2 + high / 2 if cuts else 0
            decile = intervals[np.searchsorted(edges, np.interp(inside, values, scores), "right")]
            if decile and decile[-1][1] == low:
                low = decile.pop()[0]
            decile.append((low, high))
        return intervals


def _matching_scores(scores: Array, cases: Cases, groups: list[tuple[float, float]]) -> Array:
    """For each group's bads and goods, the healed score that has the same bad rate."""
    bands = in_bands(tally_ranked(cases, rank(scores)))
    mass = bands.bads + bands.goods
    starts = falling_blocks(bands.bads, bands.goods)
    falling = np.add.reduceat(bands.bads, starts) / np.add.reduceat(mass, starts)
    bads, goods = np.transpose(groups)
    # Half a bad at the sample's rate, so that a tiny group stays near the average.
    rates = (bads + 0.5) / (bads + goods + 0.5 / bands.bad_rate)
    middles = mid_quantiles(np.add.reduceat(mass, starts))
    return (
        np.interp(-rates, -falling, middles, left=0, right=1)
        if len(starts) > 1
        else rates * 0 + NEUTRAL
    )


def _kept_values(values: Array, quantiles: Array) -> Array:
    """Few values between which straight lines give every quantile to within the tolerance."""
    if len(values) <= _FEW_VALUES:
        return np.arange(len(values))
    kept = np.array([0, 1, len(values) - 2, len(values) - 1])
    while len(kept) < len(values):
        error = np.abs(np.interp(values, values[kept], quantiles[kept]) - quantiles)
        error[kept] = 0
        loose = np.maximum.reduceat(error, kept)[:-1] > QUANTILE_TOLERANCE
        if not loose.any():
            break
        spans = zip(kept[:-1][loose], kept[1:][loose], strict=True)
        kept = np.union1d(kept, [start + np.argmax(error[start:stop]) for start, stop in spans])
    return kept


def _few_values(values: Array, quantiles: Array, most: int) -> Array:
    """The `most` values that straight lines fit best, found by always splitting the worst line."""
    if len(values) <= most:
        return np.arange(len(values))
    kept, spans = [0, 1, len(values) - 2, len(values) - 1], [(0.0, 0, 0, 0)]

    def offer(start: int, stop: int) -> None:
        if stop - start > 1:
            inner, ends = slice(start + 1, stop), [start, stop]
            error = np.abs(
                np.interp(values[inner], values[ends], quantiles[ends]) - quantiles[inner]
            )
            heapq.heappush(spans, (-error.max(), start, start + 1 + int(error.argmax()), stop))

    offer(1, len(values) - 2)
    while len(kept) < most and -spans[0][0] > QUANTILE_TOLERANCE:
        _, start, worst, stop = heapq.heappop(spans)
        kept.append(worst)
        offer(start, worst)
        offer(worst, stop)
    return np.sort(kept)


def fit_healed_factor(
    factor: Factor,
    cases: Cases,
    transformation: Transformation,
    parameter: float | None = None,
    *,
    fine: bool = False,
) -> HealedFactor:
    found = measured(factor, cases)
    tally = found.tally
    if transformation == "keep":
        parameter = None
    elif parameter is None:
        parameter = best_parameter(tally, transformation)
    rising = slice(None, None, 1 if tally.higher_is == "safer" else -1)
    values = np.clip(tally.scores[rising], -ENDLESS, ENDLESS)
    quantiles = mid_quantiles((tally.bads + tally.goods)[rising])
    groups = dict(gap_groups(factor))
    most = max(_MOST_VALUES - len(groups), _FEWEST_VALUES)
    kept = _kept_values(values, quantiles) if fine else _few_values(values, quantiles, most)
    table = tuple(values[kept].tolist()), tuple(quantiles[kept].tolist())
    healing = HealedFactor(
        factor.name, tally.higher_is, transformation, parameter and float(parameter), *table
    )
    if not groups:
        return healing
    scores = healing.of_values(factor.values[~np.isnan(factor.values)])
    masses = [class_mass(cases, rows) for rows in groups.values()]
    placed = dict(zip(groups, _matching_scores(scores, found.cases, masses).tolist(), strict=True))
    special = tuple((code, value) for code, value in placed.items() if code is not None)
    return replace(healing, missing=placed.get(None, NEUTRAL), special=special)
