"""The LGD back-tests' figures."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from scorelab.checks.counts import exposures_of, spread_within_groups
from scorelab.checks.formats import RATE
from scorelab.checks.groups import Groups
from scorelab.checks.samples import lgd_sample
from scorelab.checks.shared_results import per_sample
from scorelab.choices import LgdModel
from scorelab.errors import InputError, quoted
from scorelab.sample.sample import Sample
from scorelab.sample.support import row_sizes
from scorelab.sample.values import numbers_of
from scorelab.spec.spec import Spec
from scorelab.stats.inference import Interval
from scorelab.stats.inputs import Array
from scorelab.stats.intervals import logit_interval
from scorelab.stats.lgd import (
    LGD_SEGMENT_FLOORS,
    GeneralisedAUC,
    check_lgd,
    gauc_of_cases,
    lgd_pools,
    lgd_rows,
    loss_shortfall,
)
from scorelab.stats.means import MeanTest, mean_test, students_test

_SEGMENT_NAMES = [
    *(f"{100 * low:.0f}–{high:.0%}" for low, high in pairwise([0, *LGD_SEGMENT_FLOORS])),
    "100% and over",
]


@dataclass(frozen=True)
class Pool:
    """Some of the defaults, with the t-test of their realised less their estimated LGD."""

    name: str
    cases: int
    estimated: float
    test: MeanTest

    @property
    def realised(self) -> float:
        return self.estimated + self.test.mean


@dataclass(frozen=True)
class Money:
    """The losses by exposure. `defaults` is the number of equal ones that would tell as much."""

    estimated: float
    lost: float
    defaults: float
    test: MeanTest


@dataclass(frozen=True, eq=False)
class LgdTests:
    """`pools` holds the table's rows, unless those are the ECB's twelve segments."""

    sample: Sample
    estimated: Array
    pools: Array | None

    @cached_property
    def t_test(self) -> MeanTest:
        return mean_test(self.sample.represented, self.sample.cases.outcome - self.estimated)

    @cached_property
    def area(self) -> GeneralisedAUC:
        return gauc_of_cases(self.estimated, self.sample.represented, self.pools)

    @property
    def gauc(self) -> float:
        return self.area.value

    @property
    def std_error(self) -> float:
        return self.area.std_error

    @property
    def row_names(self) -> list[str]:
        return _SEGMENT_NAMES if self.pools is None else [RATE(float(pool)) for pool in self.pools]

    @property
    def column_names(self) -> list[str]:
        if self.pools is None:
            return _SEGMENT_NAMES
        return [*(f"≤ {name}" for name in self.row_names), f"> {self.row_names[-1]}"]

    @cached_property
    def by_estimate(self) -> Groups:
        used, place = np.unique(lgd_rows(self.estimated, self.pools), return_inverse=True)
        return Groups([self.row_names[at] for at in used], place, used)

    @cached_property
    def exposures(self) -> Array | None:
        return exposures_of(self.sample, self.sample.roles.outcome)

    @property
    def shortfall(self) -> float:
        """By exposure, or else with each default counting alike."""
        amounts, mass = self.exposures, self.sample.represented.mass
        counting = np.ones(len(self.estimated)) if mass is None else mass
        return loss_shortfall(
            self.estimated, self.sample.cases.outcome, counting if amounts is None else amounts
        )

    def in_money(self, rows: Array | slice = slice(None)) -> Money | None:
        """The test takes the spread of all the defaults, since a few large ones would hide their own."""
        if (every := self.exposures) is None or not (amounts := every[rows]).any():
            return None
        whole, plain = self.sample.represented, self.t_test
        cases = whole.take(np.arange(len(every))[rows])
        each = amounts / (1 if cases.count is None else cases.count)
        spread = spread_within_groups(self.sample, self.sample.roles.outcome)[rows]
        defaults = replace(cases, weight=each).effective_size
        defaults /= float(np.average(spread, weights=amounts * each))
        estimated, lost = float(amounts @ self.estimated[rows]), float(amounts @ cases.outcome)
        error = plain.std_error * math.sqrt(max(whole.effective_size / defaults, 1))
        return Money(
            estimated,
            lost,
            defaults,
            students_test((lost - estimated) / amounts.sum(), error, plain.degrees),
        )

    def pool(self, name: str, rows: Array) -> Pool:
        cases, estimated = self.sample.represented.take(rows), self.estimated[rows]
        mean = float(np.average(estimated, weights=cases.mass))
        return Pool(name, cases.size, mean, mean_test(cases, cases.outcome - estimated))

    def by(self, groups: Groups) -> list[Pool]:
        def pools() -> list[Pool]:
            return [self.pool(name, groups.place == at) for at, name in enumerate(groups.names)]

        return self.sample.memo.get(("pools", groups), pools)

    def gauc_interval(self, confidence_level: float) -> Interval:
        size = self.sample.represented.effective_size
        return logit_interval(self.gauc, self.std_error, size, size - 1, confidence_level)


@per_sample
def lgd_tests(sample: Sample, model: LgdModel | None, *, development: bool = False) -> LgdTests:
    if None in (columns := (sample.roles.lgd_estimate, sample.roles.lgd_realised)):
        raise InputError("This needs the columns of estimated and realised LGD.")
    losses = lgd_sample(sample, development=development)
    estimated = losses.numbers(str(columns[0]))
    for name, values in zip(columns, (estimated, losses.cases.outcome), strict=True):
        check_lgd(values, quoted(name))
    # The table follows the model, so every estimate in the file counts, and both samples share it.
    every = numbers_of(losses.table, str(columns[0]))
    pools = lgd_pools(
        every, model or ("pools" if losses.roles.count else None), row_sizes(losses.table)
    )
    return LgdTests(losses, estimated, pools)


@dataclass(frozen=True)
class InitialGauc:
    """`std_error` is 0 for a typed value, which is taken as a constant."""

    value: float = math.nan
    std_error: float = 0


def initial_gauc(sample: Sample, spec: Spec) -> InitialGauc:
    if spec.initial.gauc is not None:
        return InitialGauc(spec.initial.gauc)
    if sample.roles.split:
        with suppress(InputError):  # the development sample has no LGD
            before = lgd_tests(sample, spec.lgd_model, development=True)
            return InitialGauc(before.gauc, before.std_error)
    return InitialGauc()
