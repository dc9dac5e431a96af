"""The LGD back-tests' figures."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

from scorelab.errors import InputError, quoted
from scorelab.review.results import per_sample
from scorelab.review.samples import lgd_sample
from scorelab.review.settings import Settings
from scorelab.sample.sample import Sample
from scorelab.stats.inference import Interval
from scorelab.stats.inputs import Array
from scorelab.stats.intervals import logit_interval
from scorelab.stats.lgd import (
    GeneralisedAUC,
    MeanTest,
    check_lgd,
    gauc_of_cases,
    lgd_pools,
    mean_test,
)


@dataclass(frozen=True, eq=False)
class LgdTests:
    """`pools` holds the table's rows, unless those are the ECB's twelve segments."""

    sample: Sample
    estimated: Array
    pools: Array | None

    @cached_property
    def t_test(self) -> MeanTest:
        return mean_test(self.sample.population, self.sample.cases.outcome - self.estimated)

    @cached_property
    def area(self) -> GeneralisedAUC:
        return gauc_of_cases(self.estimated, self.sample.population, self.pools)

    @property
    def gauc(self) -> float:
        return self.area.value

    @property
    def std_error(self) -> float:
        return self.area.std_error

    def gauc_interval(self, confidence_level: float) -> Interval:
        size = self.sample.population.effective_size
        return logit_interval(self.gauc, self.std_error, size, size - 1, confidence_level)


@per_sample
def lgd_tests(sample: Sample, *, development: bool = False) -> LgdTests:
    if None in (columns := (sample.roles.lgd_estimate, sample.roles.lgd_realised)):
        raise InputError("This needs the columns of estimated and realised LGD.")
    losses = lgd_sample(sample, development=development)
    estimated = losses.numbers(str(columns[0]))
    for name, values in zip(columns, (estimated, losses.cases.outcome), strict=True):
        check_lgd(values, quoted(name))
    return LgdTests(losses, estimated, lgd_pools(estimated))


@dataclass(frozen=True)
class InitialGauc:
    """`std_error` is 0 for a typed value, which is taken as a constant."""

    value: float = math.nan
    std_error: float = 0


def initial_gauc(sample: Sample, settings: Settings) -> InitialGauc:
    if settings.initial.gauc is not None:
        return InitialGauc(settings.initial.gauc)
    if sample.roles.split:
        with suppress(InputError):  # the development sample has no LGD
            before = lgd_tests(sample, development=True)
            return InitialGauc(before.gauc, before.std_error)
    return InitialGauc()
