"""Screen factors one by one, then decide which gains are real among so many."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from scorelab.choices import Direction, Fold
from scorelab.models.factors import Factor
from scorelab.models.woe import BINS, fit_woe, information_value, woe_out_of_fold
from scorelab.stats.auc import AUC, auc_of_cases
from scorelab.stats.binormal_fit import fit_binormal
from scorelab.stats.cases import Cases, Ranking, rank
from scorelab.stats.cross_fit import healing_out_of_fold, turned
from scorelab.stats.cutoffs import band_starts
from scorelab.stats.inference import adjusted_for_many
from scorelab.stats.inputs import Array
from scorelab.stats.phi_psi import best_parameter, ginis_reached
from scorelab.stats.second_order import SecondOrder, Verdict, second_order
from scorelab.stats.tally import Tally, merged, tally_ranked


@dataclass(frozen=True, eq=False)
class Measured:
    """A factor of numbers on the cases that have it, turned so that its Gini is not negative."""

    cases: Cases
    ranking: Ranking
    tally: Tally


def measured(factor: Factor, cases: Cases) -> Measured:
    present = ~np.isnan(factor.values)
    cases = cases.take(present)
    return Measured(cases, *turned(cases, rank(factor.values[present])))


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

    @property
    def fold(self) -> Fold | None:
        """The healing that is recommended."""
        return self.verdict if self.verdict in ("phi", "psi") else None

    @property
    def fair_gini(self) -> float:
        """What to expect of the factor when it is used as recommended."""
        fitted = (self.fold or not self.higher_is) and not math.isnan(self.out_of_fold_gini)
        return self.out_of_fold_gini if fitted else self.area.gini


def in_bands(tally: Tally, bands: int = BINS) -> Tally:
    few = len(tally.scores) <= bands
    return tally if few else merged(tally, band_starts(tally.bads + tally.goods, bands))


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
    mass = np.ones(len(rows)) if cases.mass is None else cases.mass
    return float(mass[rows & cases.outcome].sum()), float(mass[rows & ~cases.outcome].sum())


def _share_missing(factor: Factor, cases: Cases) -> float:
    return float(np.average(np.isnan(factor.values), weights=cases.mass))


def _screen_numbers(factor: Factor, cases: Cases, confidence_level: float, seed: int) -> Screened:
    found = measured(factor, cases)
    tally, bands = found.tally, in_bands(found.tally)
    groups = [class_mass(cases, rows) for code, rows in gap_groups(factor)]
    # The tally's weights average 1 over its own cases, and the groups' over all cases.
    scale = sum(class_mass(cases, ~np.isnan(factor.values))) / (
        bands.bads.sum() + bands.goods.sum()
    )
    bins = np.vstack((np.column_stack((bands.bads, bands.goods)) * scale, *groups))
    rates = (bands.bads / (bands.bads + bands.goods))[:: 1 if tally.higher_is == "safer" else -1]
    order = second_order(tally)
    paper = order.verdict(confidence_level)
    result = Screened(
        factor.name,
        auc_of_cases(tally, found.cases, lambda: found.ranking),
        information_value(*bins.T),
        _share_missing(factor, cases),
        tuple(rates.tolist()),
        tally.higher_is,
        fit_binormal(tally).shape,
        order,
        paper,
        "reject" if paper == "reject" else "keep",
    )
    if paper not in ("phi", "psi"):
        return result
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
    tally = tally_ranked(cases, ranking := rank(woe(factor)))
    bands = in_bands(tally)
    return Screened(
        factor.name,
        auc_of_cases(tally, cases, lambda: ranking),
        woe.information_value,
        _share_missing(factor, cases),
        tuple((bands.bads / (bands.bads + bands.goods)).tolist()),
        out_of_fold_gini=woe_out_of_fold(factor, cases, seed),
    )


def screen(
    factors: Iterable[Factor], cases: Cases, confidence_level: float, seed: int
) -> list[Screened]:
    """Each factor needs bads and goods among its values. One row is one case."""
    results = [
        _screen_numbers(factor, cases, confidence_level, seed)
        if factor.categories is None
        else _screen_categories(factor, cases, seed)
        for factor in factors
    ]
    adjusted = adjusted_for_many(np.array([result.p_value for result in results]))
    for at, (result, p_value) in enumerate(zip(results, adjusted.tolist(), strict=True)):
        if result.paper_verdict and not math.isnan(result.p_value):
            holds = p_value < (1 - confidence_level) / 2
            results[at] = replace(
                result, p_value=p_value, verdict=result.paper_verdict if holds else "keep"
            )
    return results
