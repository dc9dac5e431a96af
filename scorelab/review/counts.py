"""What several topics ask of a sample's bads and goods."""

from __future__ import annotations

import numpy as np

from scorelab.errors import counted
from scorelab.review.formats import PERCENT
from scorelab.sample.labels import labels_of
from scorelab.sample.sample import Sample
from scorelab.stats.backtests import excess_rate_p
from scorelab.stats.inputs import Array

LEAK_GINI = 0.95
_GAP_P_VALUE = 0.001


def count_bads(sample: Sample, chosen: Array | slice = slice(None)) -> tuple[int, int]:
    """The bads and all cases among the chosen ones, whatever they weigh."""
    cases = sample.cases
    count = np.ones(len(cases.outcome), int) if cases.count is None else cases.count
    return int((count * cases.outcome)[chosen].sum()), int(count[chosen].sum())


def gaps_follow_outcome(sample: Sample, absent: Array) -> str | None:
    """Words for it if the cases without a value are clearly more, or less, often bad."""
    bads, cases = count_bads(sample, absent)
    other_bads, others = count_bads(sample, ~absent)
    if not cases or not others:
        return None
    tails = excess_rate_p([bads, other_bads], [cases, others], [other_bads, bads], [others, cases])
    if tails.min() > _GAP_P_VALUE / 2:
        return None
    return (
        f"{bads:,} of the {counted(cases, 'case')} without it ({PERCENT(bads / cases)}) are bad, "
        f"against {PERCENT(other_bads / others)} of the rest"
    )


def good_labels(sample: Sample) -> list[str]:
    """The labels that the sample's goods have."""
    labels = labels_of(sample.table, str(sample.roles.outcome))
    return labels.of_rows(sample.rows[~sample.cases.outcome]).real_names


FEW_CASES = 10


def has_few_cases(sample: Sample) -> bool:
    """Too few for a normal interval to carry a verdict."""
    cases = sample.cases
    if not sample.binary:
        return cases.size < 2 * FEW_CASES
    return bool(np.bincount(cases.outcome, cases.count, 2).min() < FEW_CASES)


def basis_of(*samples: Sample) -> str:
    """What a test of these samples rests on: the smallest of them."""
    if not samples[0].binary:
        return counted(min(sample.cases.size for sample in samples), "case")
    return counted(min(count_bads(sample)[0] for sample in samples), "default")
