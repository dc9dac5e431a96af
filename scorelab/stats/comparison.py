"""DeLong's tests of the difference between two AUCs."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial

from numpy.typing import ArrayLike

from scorelab.choices import Direction
from scorelab.stats.auc import auc, row_placements
from scorelab.stats.cases import Cases, Ranking, checked_cases, rank
from scorelab.stats.clusters import variance_over_classes
from scorelab.stats.inference import Comparison, variance_of_mean, z_test
from scorelab.stats.inputs import Array, Missing, bad_flags
from scorelab.stats.tally import Tally

Directions = Direction | tuple[Direction, Direction]


def both_directions(higher_is: Directions) -> tuple[Direction, Direction]:
    return (higher_is, higher_is) if isinstance(higher_is, str) else higher_is


def rank_both(scores: list[Array], higher_is: Directions) -> list[Ranking]:
    return [rank(score, way) for score, way in zip(scores, both_directions(higher_is), strict=True)]


def _class_mean(cases: Cases, rows: Array, values: Array) -> tuple[float, float]:
    """The mean of a class's values, and that mean's variance."""
    values = values[rows]
    if cases.mass is None or cases.squares is None:
        return float(values.mean()), variance_of_mean(values, None, None)
    mass = cases.mass[rows]
    mean = float((mass * values).sum() / mass.sum())
    return mean, variance_of_mean(values, mass, cases.squares[rows])


def paired_test_of(cases: Cases, members: Sequence[Array], differences: Array) -> Comparison:
    """From each row's difference in placement, whose mean in any class is the difference sought."""
    if cases.clustered:
        difference, _ = _class_mean(cases, members[0], differences)
        return z_test(difference, variance_over_classes(cases, differences))
    means = [_class_mean(cases, rows, differences) for rows in members]
    return z_test(means[0][0], sum(variance for _, variance in means))


def paired_delong(cases: Cases, first: Ranking, second: Ranking) -> Comparison:
    if cases.outcome.all() or not cases.outcome.any():
        return z_test(math.nan, math.nan, "the sample has one class only")
    differences = row_placements(cases, first) - row_placements(cases, second)
    return paired_test_of(cases, (cases.outcome, ~cases.outcome), differences)


def compare_paired(
    outcome: ArrayLike,
    first: ArrayLike,
    second: ArrayLike,
    *,
    bad: object = None,
    higher_is: Directions = "safer",
    count: ArrayLike | None = None,
    weight: ArrayLike | None = None,
    missing: Missing = "raise",
) -> Comparison:
    """Test whether two scores of the same cases differ in AUC.

    The arguments are those of `tally`; `higher_is` may be a pair, one for each score.
    """
    cases, scores, _ = checked_cases(
        outcome,
        {"first": first, "second": second},
        partial(bad_flags, bad=bad),
        count=count,
        weight=weight,
        missing=missing,
    )
    return paired_delong(cases, *rank_both(scores, higher_is))


def compare_unpaired(first: Tally, second: Tally) -> Comparison:
    """Test whether the AUCs of two independent samples differ."""
    one, other = auc(first), auc(second)
    return z_test(
        one.value - other.value,
        one.std_error**2 + other.std_error**2,
        one.undefined or other.undefined,
    )
