"""Cohorts at equal ages. A figure needs the whole cohort to have reached its age."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial

import numpy as np

from scorelab.checks.groups import Groups, groups_of
from scorelab.checks.shared_results import gini_interval, per_sample
from scorelab.choices import Unit
from scorelab.errors import InputError
from scorelab.sample.pds import pds_of
from scorelab.sample.sample import Population, Sample, population_of
from scorelab.sample.support import has_rows
from scorelab.sample.windows import months_reached
from scorelab.spec.spec import Spec
from scorelab.stats.auc import auc_of_cases, row_placements
from scorelab.stats.backtests import excess_rate_p
from scorelab.stats.default_rates import Rates, rates_by_group
from scorelab.stats.inputs import Array
from scorelab.stats.tally import runs, tally_ranked

_STEP, _OLDEST = 3, 60
_LATER_HORIZONS = 18, 24, 36


@dataclass(frozen=True, eq=False)
class Vintages:
    population: Population
    cohorts: Groups
    unit: Unit
    # For each case: the months to its default, or infinity, and the months that it has been observed.
    months: Array
    observed: Array

    @cached_property
    def ages(self) -> Array:
        """The months that the whole of each cohort has reached."""
        ages = np.full(len(self.cohorts.names), _OLDEST)
        np.minimum.at(ages, self.cohorts.place, self.observed)
        return ages

    @cached_property
    def sizes(self) -> Array:
        return np.bincount(self.cohorts.place, self.population.cases.count).astype(np.int64)

    @cached_property
    def curves(self) -> Array:
        """By cohort and month from 0, the cumulative default rate; NaN beyond its age."""
        mass, place = self.population.represented.mass, self.cohorts.place
        width, due = _OLDEST + 1, np.flatnonzero(self.months <= _OLDEST)
        cells = place[due].astype(np.intp) * width + self.months[due].astype(np.intp)
        defaults = np.bincount(cells, None if mass is None else mass[due], len(self.ages) * width)
        rates = defaults.reshape(-1, width).cumsum(axis=1) / np.bincount(place, mass)[:, None]
        return np.where(np.arange(width) <= self.ages[:, None], rates, np.nan)

    @property
    def early_ages(self) -> list[int]:
        return list(range(_STEP, min(self.population.roles.months, _OLDEST), _STEP))

    @property
    def is_young(self) -> Array:
        return self.ages < min(self.population.roles.months, _OLDEST)


@dataclass(frozen=True)
class Early:
    """A young cohort against the earlier ones at its age."""

    name: str
    age: int
    rate: float
    earlier_rate: float
    defaults: int
    p_value: float
    # The relative error of the ratio, were the two alike.
    error: float
    # The cohort's mean PD over theirs; 1 without a PD.
    pd_ratio: float

    @property
    def excess(self) -> float:
        return (
            0 if self.rate == self.earlier_rate else self.rate / max(self.earlier_rate, 1e-12) - 1
        )


def unit_of(spec: Spec) -> Unit:
    """A year's new cases have no common age until the year is long over, so quarters are the coarsest."""
    return spec.recipe.definition.snapshots or ("month" if spec.period == "month" else "quarter")


@per_sample
def vintages_of(sample: Sample, unit: Unit) -> Vintages:
    built, own = sample.table.built, sample.base or sample
    if not (built and built.fates and built.definition and built.dates is not None):
        raise InputError(
            "Vintages need to know when each case defaulted. "
            "Build the outcome from a date of default, a list "
            "of defaults or a history of states."
        )
    population = population_of(own)
    at = built.kept[population.rows]
    months = built.fates.months[at]
    observed = months_reached(built.dates[at], np.datetime64(own.roles.as_of))
    return Vintages(population, groups_of(population, unit), unit, months, observed)


@dataclass(frozen=True, eq=False)
class _Side:
    """Some cohorts together, at one age."""

    rates: Rates
    # Their mean PD; NaN without one.
    pd: float


def _side(found: Vintages, cohorts: tuple[int, ...], age: int) -> _Side:
    population, pd = found.population, math.nan
    rows = np.flatnonzero(np.isin(np.arange(len(found.ages)), cohorts)[found.cohorts.place])
    cases = replace(population.represented.take(rows), outcome=found.months[rows] <= age)
    if population.roles.pd:
        pds = pds_of(population.table, population.roles)[population.rows[rows]]
        if (known := ~np.isnan(pds)).any():
            pd = float(
                np.average(pds[known], weights=None if cases.mass is None else cases.mass[known])
            )
    return _Side(rates_by_group(cases, np.zeros(len(rows))), pd)


def _early(name: str, age: int, own: _Side, earlier: _Side) -> Early:
    bads, exposed = (
        np.concatenate([getattr(side.rates, figure) for side in (own, earlier)])
        for figure in ("tested_bads", "exposed")
    )
    expected = bads.sum() * exposed / exposed.sum()
    return Early(
        name,
        age,
        float(own.rates.rates[0]),
        float(earlier.rates.rates[0]),
        int(own.rates.bads[0]),
        float(excess_rate_p(bads[0], exposed[0], bads[1], exposed[1])),
        float(np.sqrt((1 / expected).sum())) if bads.any() else math.inf,
        own.pd / earlier.pd if own.pd > 0 and earlier.pd > 0 else 1.0,
    )


@per_sample
def early_tests(sample: Sample, unit: Unit) -> list[Early]:
    """Each young cohort at the last early age that it has reached. The finished cohorts are the yardstick.

    If there are none, every earlier cohort is.
    """
    found, tests = vintages_of(sample, unit), []
    side, finished = cache(partial(_side, found)), tuple(np.flatnonzero(~found.is_young).tolist())
    for cohort in np.flatnonzero(found.is_young).tolist():
        earlier = finished or tuple(range(cohort))
        ages = [age for age in found.early_ages if age <= found.ages[cohort]]
        if ages and earlier:
            tests.append(
                _early(
                    found.cohorts.names[cohort],
                    ages[-1],
                    side((cohort,), ages[-1]),
                    side(earlier, ages[-1]),
                )
            )
    return tests


@dataclass(frozen=True)
class Horizon:
    months: int
    cases: int
    defaults: int
    gini: float
    low: float
    high: float


@per_sample
def horizons_of(sample: Sample, unit: Unit, confidence_level: float) -> list[Horizon]:
    """Up to the window, on the finished cases. Beyond it, on those that have been observed so long."""
    found, window = vintages_of(sample, unit), sample.roles.months
    population, horizons = found.population, []
    score = next(iter(population.roles.scores), None)
    if score is None or score.higher_is is None:
        return []
    if not has_rows(population.table) and population.cases.stands_for is None:
        return []
    ranking = population.ranking(score).around(np.isfinite(found.months))
    for months in (*found.early_ages, window, *(each for each in _LATER_HORIZONS if each > window)):
        rows = np.flatnonzero(
            found.observed >= (months if sample.roles.monitoring else max(months, window))
        )
        cases = replace(population.cases.take(rows), outcome=found.months[rows] <= months)
        counts = cases.size, int(cases.take(cases.outcome).size)
        if cases.stands_for is not None:  # only sampled obligors show a score beside its month
            drawn, cases = cases.drawn()
            rows = rows[drawn]
        if cases.outcome.any() and not cases.outcome.all():
            ranks = ranking.take(rows)
            area = auc_of_cases(
                runs(tally_ranked(cases, ranks)), cases, partial(row_placements, cases, ranks)
            )
            interval = gini_interval(area, confidence_level)
            horizons.append(Horizon(months, *counts, area.gini, *interval))
    return horizons
