"""Screen factors one by one, then decide which gains are real among so many."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import get_args

import numpy as np

from scorelab.choices import Direction, Fold
from scorelab.cores import shared_out
from scorelab.models.factors import Factor
from scorelab.models.woe import BINS, fit_woe, information_value, woe_out_of_fold
from scorelab.stats.auc import AUC, auc_of_cases, row_placements
from scorelab.stats.backtests import excess_rate_p
from scorelab.stats.binormal_fit import fitted_shape
from scorelab.stats.cases import Cases, Ranking, rank
from scorelab.stats.cross_fit import healing_out_of_fold, turned
from scorelab.stats.cutoffs import band_starts
from scorelab.stats.default_rates import rates_by_group
from scorelab.stats.inference import adjusted_for_many
from scorelab.stats.inputs import Array
from scorelab.stats.phi_psi import best_parameter, ginis_reached
from scorelab.stats.second_order import SecondOrder, Verdict, second_order
from scorelab.stats.tally import Tally, merged, runs, tally_ranked

_SURE_CATEGORY = 20


@dataclass(frozen=True, eq=False)
class Measured:
    """A factor of numbers on the cases that have it, turned so that its Gini is not negative."""

    cases: Cases
    ranking: Ranking
    tally: Tally


def measured(factor: Factor, cases: Cases) -> Measured:
    values = factor.values
    if (absent := np.isnan(values)).any():
        cases, values = cases.take(~absent), values[~absent]
    return Measured(cases, *turned(cases, rank(values)))


@dataclass(frozen=True, eq=False)
class Screened:
    """One line of the long list. A categorical factor has no direction and no second order."""

    name: str
    area: AUC
    information_value: float
    share_missing: float
    profile: tuple[float, ...]
    higher_is: Direction | None = None
    shape: float = math.nan
    second_order: SecondOrder | None = None
    paper_verdict: Verdict | None = None
    verdict: Verdict = "keep"
    parameter: float = math.nan
    healed_gini: float = math.nan
    out_of_fold_gini: float = math.nan
    # Of the gain out of fold; once screened, adjusted for the number of factors.
    p_value: float = math.nan
    # Of the test that the gaps and each code have the bad rate of the rest; adjusted likewise.
    gaps_p_value: float = math.nan
    gaps_count: bool = False
    # The bads and goods of each band of values, riskiest first, and of each kind of gap.
    bands: Array = field(default_factory=lambda: np.empty((0, 2)))
    gaps: Array = field(default_factory=lambda: np.empty((0, 2)))
    # The share of all bads that lie where there is no good.
    certain_share: float = 0

    @cached_property
    def whole_gini(self) -> float:
        """`fair_gini` with the gaps ranked too: by their bad rate if they count, or else as ties."""
        if not len(self.gaps):
            return self.fair_gini
        totals = self.bands.sum(axis=0) + self.gaps.sum(axis=0)
        bands, gaps = self.bands / totals, self.gaps / totals
        if self.fold:
            bands = bands[np.argsort(bands[:, 1] / bands.sum(axis=1))]
        among_values = self.fair_gini * bands[:, 0].sum() * bands[:, 1].sum()
        if not self.gaps_count:
            return float(among_values)
        # Concordant less discordant pairs of each kind of gap with the values, wherever it is placed.
        ahead = np.vstack(([0, 0], bands.cumsum(axis=0)))
        lead = 2 * ahead - ahead[-1]
        with_values = (np.outer(gaps[:, 1], lead[:, 0]) - np.outer(gaps[:, 0], lead[:, 1])).max(
            axis=1
        )
        crossed = np.outer(gaps[:, 0], gaps[:, 1])
        return float(among_values + with_values.sum() + np.abs(crossed - crossed.T).sum() / 2)

    @property
    def fold(self) -> Fold | None:
        """The healing that is recommended."""
        return self.verdict if self.verdict in ("phi", "psi") else None

    @property
    def fair_gini(self) -> float:
        """What to expect of the factor when it is used as recommended."""
        fitted = (self.fold or not self.higher_is) and not math.isnan(self.out_of_fold_gini)
        return self.out_of_fold_gini if fitted else self.area.gini


def in_bands(tally: Tally) -> Tally:
    few = len(tally.scores) <= BINS
    return tally if few else merged(tally, band_starts(tally.bads + tally.goods, BINS))


def gap_groups(factor: Factor) -> Iterator[tuple[float | None, Array]]:
    """Each special code with its rows, then None with the rows that are plainly missing."""
    missing = np.isnan(factor.values)
    if factor.codes is not None:
        missing &= np.isnan(factor.codes)
        for code in np.unique(factor.codes[~np.isnan(factor.codes)]):
            yield float(code), factor.codes == code
    if missing.any():
        yield None, missing


def class_mass(cases: Cases, rows: Array) -> tuple[float, float]:
    """The mass of the bads and of the goods among some rows."""
    mass = cases.full_mass
    return float(mass[rows & cases.outcome].sum()), float(mass[rows & ~cases.outcome].sum())


def _share_missing(factor: Factor, cases: Cases) -> float:
    return float(np.average(np.isnan(factor.values), weights=cases.mass))


def _gaps_p_value(factor: Factor, cases: Cases) -> float:
    if not (groups := [rows for _, rows in gap_groups(factor)]):
        return math.nan
    p_values = []
    for rows in groups:
        found = rates_by_group(cases, np.zeros(len(rows)), rows.astype(np.intp), 2)
        bads, sizes = found.tested_bads, found.exposed
        p_values.append(excess_rate_p(bads, sizes, bads[::-1], sizes[::-1]).min())
    return min(2 * len(groups) * float(min(p_values)), 1)


def _certain_bads(tally: Tally, scale: float, groups: list[tuple[float, float]]) -> float:
    at_the_ends = (tally.bads[::way][: np.argmax(tally.goods[::way] > 0)].sum() for way in (1, -1))
    return float(scale * sum(at_the_ends) + sum(bads for bads, goods in groups if not goods))


def _area(tally: Tally, cases: Cases, ranking: Ranking) -> AUC:
    return auc_of_cases(tally, cases, partial(row_placements, cases, ranking, tally))


def _screen_numbers(factor: Factor, cases: Cases, confidence_level: float, seed: int) -> Screened:
    found = measured(factor, cases)
    tally, bands = found.tally, in_bands(found.tally)
    groups = [class_mass(cases, rows) for _, rows in gap_groups(factor)]
    # The tally's weights average 1 over its own cases, and the groups' over all cases.
    own = (
        len(found.cases.outcome)
        if cases.mass is None
        else cases.mass[~np.isnan(factor.values)].sum()
    )
    scale = own / (bands.bads.sum() + bands.goods.sum())
    bins = np.vstack((np.column_stack((bands.bads, bands.goods)) * scale, *groups))
    rates = (bands.bads / (bands.bads + bands.goods))[:: 1 if tally.higher_is == "safer" else -1]
    order = second_order(tally)
    paper = order.verdict(confidence_level)
    result = Screened(
        factor.name,
        _area(tally, found.cases, found.ranking),
        information_value(*bins.T),
        _share_missing(factor, cases),
        tuple(rates.tolist()),
        tally.higher_is,
        fitted_shape(tally),
        order,
        paper,
        gaps_p_value=_gaps_p_value(factor, cases),
        bands=bins[: len(bands.bads)],
        gaps=bins[len(bands.bads) :],
        certain_share=_certain_bads(runs(tally), scale, groups) / bins[:, 0].sum(),
    )
    if paper is None or paper == "keep":
        return result
    if paper == "reject":  # the dents are real if mending either one gains
        gains = (
            healing_out_of_fold(found.cases, found.ranking, fold, seed) for fold in get_args(Fold)
        )
        return replace(
            result, p_value=float(np.minimum(2 * np.min([p_value for _, p_value in gains]), 1))
        )
    parameter = best_parameter(tally, paper)
    out_of_fold, p_value = healing_out_of_fold(found.cases, found.ranking, paper, seed)
    return replace(
        result,
        parameter=parameter,
        healed_gini=float(ginis_reached(tally, paper, np.array([parameter]))[0]),
        out_of_fold_gini=out_of_fold,
        p_value=p_value,
    )


def _screen_categories(factor: Factor, cases: Cases, seed: int) -> Screened:
    woe = fit_woe(factor, cases)
    tally = tally_ranked(cases, ranking := woe.ranking(factor))
    bands = in_bands(tally)
    return Screened(
        factor.name,
        _area(tally, cases, ranking),
        woe.information_value,
        _share_missing(factor, cases),
        tuple((bands.bads / (bands.bads + bands.goods)).tolist()),
        out_of_fold_gini=woe_out_of_fold(factor, cases, seed),
        certain_share=float(
            tally.bads[(tally.goods == 0) & (tally.bads >= _SURE_CATEGORY)].sum() / tally.bads.sum()
        ),
    )


def screen(
    factors: Iterable[Factor], cases: Cases, confidence_level: float, seed: int
) -> list[Screened]:
    """Each factor needs bads and goods among its values. One row is one case."""

    def screened(factor: Factor) -> Screened:
        if factor.categories is None:
            return _screen_numbers(factor, cases, confidence_level, seed)
        return _screen_categories(factor, cases, seed)

    results = shared_out(screened, list(factors), len(cases.outcome), "Screening factors")
    adjusted = adjusted_for_many(np.array([result.p_value for result in results]))
    for at, (result, p_value) in enumerate(zip(results, adjusted.tolist(), strict=True)):
        if result.paper_verdict and not math.isnan(result.p_value):
            holds = p_value < (1 - confidence_level) / 2
            results[at] = replace(
                result, p_value=p_value, verdict=result.paper_verdict if holds else "keep"
            )
    of_gaps = adjusted_for_many(np.array([result.gaps_p_value for result in results])).tolist()
    return [
        replace(result, gaps_p_value=p_value, gaps_count=p_value < 1 - confidence_level)
        for result, p_value in zip(results, of_gaps, strict=True)
    ]
