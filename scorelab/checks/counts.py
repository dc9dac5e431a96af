"""What several topics ask of a sample's bads and goods."""

from __future__ import annotations

import numpy as np

from scorelab.checks.formats import PERCENT
from scorelab.errors import counted
from scorelab.sample.labels import labels_of
from scorelab.sample.sample import Population, Sample
from scorelab.sample.support import amounts_beside
from scorelab.stats.backtests import excess_rate_p
from scorelab.stats.default_rates import rates_by_group
from scorelab.stats.inputs import Array

LEAK_GINI = 0.95
_GAP_P_VALUE = 0.001


def count_bads(sample: Sample, chosen: Array | slice = slice(None)) -> tuple[int, int]:
    """The bads and all cases among the chosen ones, whatever they weigh."""
    cases = sample.cases
    is_bad = cases.outcome[chosen]
    if cases.count is None:
        return int(is_bad.sum()), len(is_bad)
    return int(cases.count[chosen] @ is_bad), int(cases.count[chosen].sum())


def distinct_cases(sample: Sample) -> tuple[int, int]:
    """The obligors with a default, and those with a good row. Without an ID, each case is one."""
    bads, goods = sample.cases.classes
    return bads.obligors, goods.obligors


def gaps_follow_outcome(sample: Sample, absent: Array) -> str | None:
    """Words for it if the cases without a value are clearly more, or less, often bad."""
    if absent.all() or not absent.any():
        return None
    found = rates_by_group(sample.represented, np.zeros(len(absent)), absent.astype(np.intp), 2)
    bads, cases = found.tested_bads, found.exposed
    if excess_rate_p(bads, cases, bads[::-1], cases[::-1]).min() > _GAP_P_VALUE / 2:
        return None
    return (
        f"{found.bads[1]:,} of the {counted(found.cases[1], 'case')} "
        f"without it ({PERCENT(found.rates[1])}) are bad, "
        f"against {PERCENT(found.rates[0])} of the rest"
    )


def good_labels(sample: Sample) -> list[str]:
    """The labels that the sample's goods have."""
    labels = labels_of(sample.table, str(sample.roles.outcome))
    return list(map(labels.told, labels.of_rows(sample.rows[~sample.cases.outcome]).real_names))


FEW_CASES = 10


def bad_share(sample: Sample) -> float:
    return float(np.average(sample.cases.outcome, weights=sample.represented.mass))


def mean_outcome(sample: Sample) -> float:
    """Unlike `bad_share`, it is weighted by exposures too."""
    return float(np.average(sample.cases.outcome, weights=sample.cases.mass))


def has_few_cases(sample: Sample) -> bool:
    """Too few for an interval to carry a verdict."""
    if not sample.binary:
        return sample.cases.obligors < 2 * FEW_CASES
    return min(distinct_cases(sample)) < FEW_CASES


def basis_of(*samples: Sample) -> str:
    """What a test of these samples rests on: the smallest of them."""
    if not samples[0].binary:
        return counted(min(sample.cases.obligors for sample in samples), "case")
    return counted(min(distinct_cases(sample)[0] for sample in samples), "default")


def _amounts(sample: Population, name: str) -> Array:
    return np.maximum(np.nan_to_num(sample.numbers(name), posinf=0), 0).astype(float)


def exposures_of(sample: Population, beside: str | None) -> Array | None:
    """The amount at risk that each case stands for, to be summed by the column `beside`.

    A gap or a credit balance counts as 0.
    """
    roles, cases = sample.roles, sample.represented
    if (name := roles.amount_at_risk) is None:
        return None
    amounts = amounts_beside(sample.table, sample.rows, beside, _amounts(sample, name))
    if roles.kind == "grouped" and roles.exposure:  # a row's exposure is that of all its obligors
        amounts /= np.bincount(sample.rows, cases.count)[sample.rows]
    for each in filter(lambda each: each is not None, (cases.count, cases.weight)):
        amounts *= each
    return amounts


def spread_within_groups(sample: Population, beside: str | None) -> Array:
    """For each case, the mean square of its rows' exposures over the square of their mean."""
    table, rows, own = sample.table, sample.rows, _amounts(sample, str(sample.roles.amount_at_risk))
    means = amounts_beside(table, rows, beside, own) ** 2
    squares = amounts_beside(table, rows, beside, own, squared=True)
    return np.divide(squares, means, out=np.ones(len(rows)), where=means > 0)
