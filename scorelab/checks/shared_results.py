"""Results that several sections need, each worked out once for a sample."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial, wraps
from itertools import combinations
from typing import Concatenate, ParamSpec, TypeVar

import numpy as np

from scorelab.charts.scored import Scored
from scorelab.charts.theme import model_colour
from scorelab.errors import InputError
from scorelab.sample.sample import Population, Sample, need_both_classes
from scorelab.sample.support import known_together, rounded_values
from scorelab.spec.roles import Score
from scorelab.stats.auc import AUC, auc_of_cases, row_placements
from scorelab.stats.binormal import Binormal
from scorelab.stats.binormal_fit import BinormalFit, fit_binormal
from scorelab.stats.clusters import correlations_between, influence_on_means, share_obligors
from scorelab.stats.comparison import paired_delong, paired_test_of
from scorelab.stats.concordance import Concordance, Outcomes, paired_jackknife
from scorelab.stats.inference import Comparison, Interval, z_test
from scorelab.stats.inputs import Array
from scorelab.stats.second_order import SecondOrder, second_order
from scorelab.stats.tally import error_bound

P = ParamSpec("P")
T = TypeVar("T")
S = TypeVar("S", bound=Population)
NEEDS_ROWS = z_test(math.nan, math.nan, "that needs the rows, and the scores were grouped apart")


def per_sample(compute: Callable[Concatenate[S, P], T]) -> Callable[Concatenate[S, P], T]:
    """Keep a result with its sample, so that it cannot outlive it or reach another user."""

    @wraps(compute)
    def cached(sample: S, /, *args: P.args, **options: P.kwargs) -> T:
        key = compute, args, tuple(options.items())
        return sample.memo.get(key, lambda: compute(sample, *args, **options))

    return cached


def scores_of(sample: Sample) -> tuple[Score, ...]:
    if not sample.roles.scores:
        raise InputError("Choose at least one score.")
    return sample.roles.scores


def score_pairs(sample: Sample) -> list[tuple[Score, Score]]:
    return list(combinations(sample.roles.scores, 2))


def colour_of(sample: Sample, score: Score) -> str:
    return model_colour(sample.roles.scores.index(score))


def scored_models(sample: Sample) -> list[Scored]:
    """The scores of a sample that has both bads and goods."""
    need_both_classes(sample)
    return [
        Scored(score.column, colour_of(sample, score), sample.tally(score), score.order)
        for score in scores_of(sample)
    ]


@per_sample
def _placements(sample: Sample, score: Score) -> Array:
    return row_placements(sample.cases, sample.roc_ranking(score))


@per_sample
def auc_of(sample: Sample, score: Score) -> AUC:
    return auc_of_cases(sample.roc_tally(score), sample.cases, partial(_placements, sample, score))


@per_sample
def fit_of(sample: Sample, score: Score) -> BinormalFit:
    return fit_binormal(sample.roc_tally(score))


def fitted_models(sample: Sample) -> list[Binormal | None]:
    fits = (fit_of(sample, score) for score in sample.roles.scores)
    return [None if fit.undefined else fit.model for fit in fits]


@per_sample
def _by_the_sample_of_obligors(sample: Sample) -> Sample | None:
    cases = sample.cases
    if cases.stands_for is None or (cases.stands_for > 0).sum() < 2:
        return None
    return sample.with_cases(replace(cases, groups_are_apart=True))


def for_pairs(sample: Sample, first: Score, second: Score) -> Sample | None:
    """The sample as a paired test needs it. Of scores grouped apart, only sampled obligors show both."""
    if known_together(sample.table, first.column, second.column):
        return sample
    return _by_the_sample_of_obligors(sample)


def paired_test_name(sample: Sample, first: Score, second: Score) -> str:
    if (paired := for_pairs(sample, first, second)) is None:
        return "unpaired test"
    return "paired test" if paired is sample else "estimated paired test"


@per_sample
def paired_test(whole: Sample, first: Score, second: Score) -> Comparison:
    if (sample := for_pairs(whole, first, second)) is None:
        return NEEDS_ROWS
    cases = sample.cases
    if not cases.clustered or sample.roc_tally(first).undefined:
        return paired_delong(cases, sample.roc_ranking(first), sample.roc_ranking(second))
    differences = _placements(sample, first) - _placements(sample, second)
    return paired_test_of(cases, (cases.outcome, ~cases.outcome), differences)


@per_sample
def _outcomes(sample: Sample) -> Outcomes:
    return Outcomes(sample.cases)


@per_sample
def concordance_of(sample: Sample, score: Score) -> Concordance:
    for_pairs = sample.roc_ranking(score) if sample.binary else None
    return Concordance(_outcomes(sample), sample.ranking(score), for_pairs)


@per_sample
def concordance_test(whole: Sample, first: Score, second: Score) -> Comparison:
    if (sample := for_pairs(whole, first, second)) is None:
        return NEEDS_ROWS
    return paired_jackknife(concordance_of(sample, first), concordance_of(sample, second))


@per_sample
def second_order_of(sample: Sample, score: Score) -> SecondOrder:
    return second_order(sample.roc_tally(score))


def is_fitted_here(sample: Sample, score: Score) -> bool:
    return sample.base is not None and score not in sample.base.roles.scores


def gini_interval(area: AUC, confidence_level: float) -> Interval:
    return area.gini_interval(confidence_level, method="score")


def is_under_review(sample: Sample, score: Score) -> bool:
    return score in sample.roles.scores[:1] and not is_fitted_here(sample, score)


def auc_correlations(samples: Sequence[Sample], score: Score) -> Array:
    """Between the score's AUCs in samples that may share obligors."""
    if not share_obligors([sample.cases for sample in samples]):
        return np.eye(len(samples))
    if any(math.isnan(auc_of(each, score).value) for each in samples):
        return np.eye(len(samples))  # with one class there is no AUC, and so no test
    return correlations_between(
        [
            (
                each.cases,
                influence_on_means(each.cases, _placements(each, score), each.cases.outcome),
            )
            for each in samples
        ]
    )


def grid_error(sample: Sample, score: Score) -> float:
    """The most that the rounding of the score's values has moved the AUC."""
    if (mixed := rounded_values(sample.table, score.column)) is None:
        return 0
    tally = sample.having(score).tally(score)
    return error_bound(tally.bads, tally.goods, np.isin(tally.scores, mixed))
