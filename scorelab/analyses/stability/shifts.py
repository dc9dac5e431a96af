"""How far each column's distribution has moved since development."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from scorelab.analyses.stability.binning import binned
from scorelab.analyses.stability.cut_off import on_common_range
from scorelab.checks.data_flaws import development_of
from scorelab.checks.groups import groups_of, past_periods
from scorelab.checks.samples import unscored
from scorelab.checks.shared_results import per_sample
from scorelab.choices import Unit
from scorelab.cores import shared_out
from scorelab.errors import InputError
from scorelab.models.factors import usable_factors
from scorelab.sample.drops import UNFINISHED
from scorelab.sample.periods import months_of, period_name, usual_span
from scorelab.sample.sample import Population, Sample, population_of
from scorelab.stats.backtests import excess_rate_p
from scorelab.stats.inputs import Array
from scorelab.stats.stability import psi_p, psi_terms

_MUCH_BEYOND, _BEYOND_P_VALUE = 0.05, 1e-4
# The first periods are pooled until they have so many cases. Under 30, a PSI is noise.
_BASELINE_CASES, FEWEST_CASES = 100, 30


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
    def has_risen(self) -> bool:
        """For a column of numbers without gaps."""
        places = np.arange(len(self.bins))
        return bool(np.average(places, weights=self.now) > np.average(places, weights=self.before))

    @property
    def used_bins(self) -> int:
        return int(np.count_nonzero(self.before + self.now))

    @property
    def p_value(self) -> float:
        if self.sizes[0] < FEWEST_CASES:
            return math.nan
        return psi_p(self.psi, self.used_bins, *self.sizes)


def _beyond(before: Population, now: Population, name: str, outside: Array) -> float:
    part = float(np.average(outside, weights=now.cases.mass))
    if part < _MUCH_BEYOND:
        return 0
    size, earlier = (
        now.cases.effective_size,
        before.cases.effective_size * (~np.isnan(before.numbers(name))).mean(),
    )
    return part if excess_rate_p(part * size, size, 2, earlier) < _BEYOND_P_VALUE else 0


@dataclass(frozen=True, eq=False)
class Movement:
    """The shifts of the whole sample, and those of each period by its name."""

    whole: list[Shift]
    by_period: dict[str, list[Shift]]
    # Those of the newest cohorts, where they are not the last period.
    newest: dict[str, list[Shift]]
    # What the periods are measured against.
    baseline: str
    # The periods that ended before the latest twelve months, and those with too few cases for a PSI.
    past: set[str]
    thin: list[str]


def _columns(sample: Sample) -> list[str]:
    """The scores, the grade, then the factors. One that has gone blank is usable in one part alone."""
    roles, parts = (sample.base or sample).roles, [unscored(sample)]
    with suppress(InputError):  # it may have no outcomes
        parts += [development_of(parts[0])] if roles.split else []
    factors = [name for part in parts for name in usable_factors(part)]
    grade, pd = (
        [name] if name and name not in sample.table.unsettled else []
        for name in (roles.grade, roles.pd)
    )
    scores = (score.column for score in roles.scores)
    return list(dict.fromkeys([*scores, *grade, *factors, *pd, *roles.inputs]))


def populations(sample: Sample) -> tuple[Population, Population | None]:
    """Today's rows and the development's, whether or not they have an outcome."""
    now = population_of(whole := unscored(sample))
    if not sample.roles.split:
        return now, None
    try:
        before = population_of(whole, development=True)
    except InputError as error:
        lack = "The development sample lacks the weight or the chosen segments."
        raise InputError(f"{lack} {error}") from error
    return on_common_range(now, sample), on_common_range(before, sample)


def _newest_cohorts(now: Population, last_period: Array, compared: Array) -> dict[str, Array]:
    """The newest quarter and the unfinished rows, which a long period would dilute."""
    span, codes = months_of(now.table, str(now.roles.date))
    months = codes[now.rows]
    last = usual_span(months[months >= 0], now.cases.take(months >= 0).count)[1]
    awaited = now.exclusions.get(UNFINISHED)
    found = {}
    for cases in months > last - 3, None if awaited is None else awaited[now.rows]:
        if cases is None or not compared[cases].all() or np.array_equal(cases, last_period):
            continue
        if now.cases.take(cases).effective_size >= FEWEST_CASES:
            ends = (period_name(span[at], "month") for at in (min(months[cases].min(), last), last))
            found[" to ".join(dict.fromkeys(ends))] = cases
    return found


def _last_of_baseline(sizes: Sequence[float]) -> int:
    """Against a few stray rows, no drift would show. One period is always left to compare."""
    return min(int(np.searchsorted(np.cumsum(sizes), _BASELINE_CASES)), max(len(sizes) - 2, 0))


@per_sample
def movement_of(sample: Sample, unit: Unit | None) -> Movement:
    """Against the development sample, or else the first periods."""
    (now, before), groups = populations(sample), None
    with suppress(InputError):  # the Periods section says what is wrong with the dates
        groups = groups_of(now, unit) if unit else None
    names, place = (
        (groups.names, groups.place) if groups else ([""], np.zeros(len(now.rows), np.intp))
    )
    dated = [at for at in range(len(names)) if groups and groups.positions[at] >= 0]
    sizes = [now.cases.take(place == at).effective_size for at in dated]
    if before:
        compared, baseline = dated, "development"
    else:
        last = _last_of_baseline(sizes)
        before, compared = now.subset(place <= last), dated[last + 1 :]
        baseline = f"the period {names[0]} to {names[last]}" if last else names[0]
    earlier, thin = before.cases.effective_size, [at for at in compared if sizes[at] < FEWEST_CASES]
    compared = [at for at in compared if at not in thin and earlier >= FEWEST_CASES]

    cohorts = (
        _newest_cohorts(now, place == compared[-1], np.isin(place, compared)) if compared else {}
    )
    cohort_sizes = [now.cases.take(cases).effective_size for cases in cohorts.values()]

    def shifts_of(name: str) -> list[Shift]:
        """Of the whole sample, and then of each period."""
        bins = binned((before, now), name, place if groups else None)
        width = len(bins.names)
        first = np.bincount(bins.places[0], before.cases.mass, width)
        if not first[: bins.valued].any():
            return []
        cells = place * width
        cells += bins.places[1]
        mass = np.bincount(cells, now.cases.mass, width * len(names)).reshape(-1, width)
        beyond = 0 if bins.outside is None else _beyond(before, now, name, bins.outside)
        shift = partial(Shift, name, bins.names, first)
        whole = shift(mass.sum(axis=0), (earlier, now.cases.effective_size), beyond)
        newest = (
            shift(
                np.bincount(bins.places[1][cases], now.cases.take(cases).mass, width),
                (earlier, size),
            )
            for cases, size in zip(cohorts.values(), cohort_sizes, strict=True)
        )
        return [whole, *(shift(mass[at], (earlier, sizes[at])) for at in compared), *newest]

    columns = _columns(sample)
    found = list(
        filter(None, shared_out(shifts_of, columns, len(now.rows), "Comparing the columns"))
    )
    by_period = {
        names[at]: [each[number] for each in found] for number, at in enumerate(compared, 1)
    }
    newest = {
        name: [each[at] for each in found] for at, name in enumerate(cohorts, 1 + len(compared))
    }
    past = past_periods(now, groups) if groups else set()
    return Movement(
        [each[0] for each in found], by_period, newest, baseline, past, [names[at] for at in thin]
    )


def shifts(sample: Sample, unit: Unit = "year") -> list[Shift]:
    """Since development. The periods' unit only lets `psi_by_period` share the work."""
    return (
        movement_of(sample, unit if sample.roles.date else None).whole if sample.roles.split else []
    )


def psi_by_period(sample: Sample, unit: Unit) -> dict[str, list[Shift]]:
    try:
        return movement_of(sample, unit).by_period
    except InputError:  # the comparison with development says why it has no rows
        return {}
