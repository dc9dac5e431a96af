"""The LGD back-tests' figures."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import dataclass

from scorelab.errors import InputError, quoted
from scorelab.review.results import per_sample
from scorelab.review.samples import lgd_sample
from scorelab.review.settings import Settings
from scorelab.sample.sample import Sample
from scorelab.stats import backtests
from scorelab.stats.inference import Interval
from scorelab.stats.inputs import Array
from scorelab.stats.intervals import logit_interval


@dataclass(frozen=True, eq=False)
class LgdTests:
    sample: Sample
    estimated: Array
    t_test: backtests.MeanTest
    gauc: float
    std_error: float

    def gauc_interval(self, confidence_level: float) -> Interval:
        size = self.sample.cases.size
        return logit_interval(self.gauc, self.std_error, size, size - 1, confidence_level)


@per_sample
def lgd_tests(sample: Sample, *, development: bool = False) -> LgdTests:
    if None in (columns := (sample.roles.lgd_estimate, sample.roles.lgd_realised)):
        raise InputError("This needs the columns of estimated and realised LGD.")
    losses = lgd_sample(sample, development=development)
    estimated, realised, count = (
        losses.numbers(str(columns[0])),
        losses.cases.outcome,
        losses.cases.count,
    )
    for name, values in zip(columns, (estimated, realised), strict=True):
        backtests.check_lgd(values, quoted(name))
    area = backtests.gauc_of_table(backtests.lgd_table(estimated, realised, count))
    return LgdTests(losses, estimated, backtests.lgd_t_test(estimated, realised, count), *area)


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
