"""How well a score ranks any outcome: the Gini for bads and goods, and the C index for an amount."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from scorelab.checks.formats import PERCENT, THREE, Format, points
from scorelab.checks.shared_results import auc_of, concordance_of, gini_interval
from scorelab.checks.words import LOGIT_INTERVAL, SCORE_INTERVAL
from scorelab.sample.sample import Sample
from scorelab.spec.roles import Score
from scorelab.stats.auc import sizes_behind
from scorelab.stats.inference import Interval


@dataclass(frozen=True, eq=False)
class Power:
    value: float
    std_error: float
    # The number of independent cases with whose root the error falls.
    size: float
    interval: Callable[[float], Interval]


NO_POWER = Power(math.nan, math.nan, 0, lambda _: Interval(math.nan, math.nan))


def measure_of(sample: Sample) -> tuple[str, Format, str]:
    """Its name, how it is written, and the kind of its interval."""
    return (
        ("Gini", PERCENT, SCORE_INTERVAL) if sample.binary else ("C index", THREE, LOGIT_INTERVAL)
    )


def power_of(sample: Sample, score: Score) -> Power:
    if not sample.binary:
        found = concordance_of(sample, score)
        interval = partial(found.confidence_interval, method="logit")
        return Power(found.c_index, found.std_error, sample.cases.effective_size, interval)
    area = auc_of(sample, score)
    bads, goods = sizes_behind(area)
    return Power(
        area.gini,
        2 * area.std_error,
        bads * goods / (bads + goods or 1),
        partial(gini_interval, area),
    )


def difference_words(sample: Sample, difference: float) -> str:
    """In the unit of the measure itself."""
    return points(difference) if sample.binary else THREE(abs(difference))
