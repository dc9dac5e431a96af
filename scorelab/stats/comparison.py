"""DeLong's tests of the difference between two AUCs."""

from __future__ import annotations

import math
from functools import partial

from numpy.typing import ArrayLike

from scorelab.choices import Direction
from scorelab.stats.auc import auc, placements
from scorelab.stats.cases import Cases, Ranking, checked_cases, rank
from scorelab.stats.inference import Comparison, variance_of_mean, z_test
from scorelab.stats.inputs import Array, Missing, bad_flags
from scorelab.stats.tally import Tally

Directions = Direction | tuple[Direction, Direction]


def both_directions(higher_is: Directions) -> tuple[Direction, Direction]:
    return (higher_is, higher_is) if isinstance(higher_is, str) else higher_is


def rank_both(scores: list[Array], higher_is: Directions) -> list[Ranking]:
    return [rank(score, way) for score, way in zip(scores, both_directions(higher_is), strict=True)]


def _row_placements(cases: Cases, ranking: Ranking) -> tuple[Array, Array]:
    is_bad, is_good = cases.outcome, ~cases.outcome
    of_bads, of_goods = placements(
        ranking.totals(cases.mass, is_bad), ranking.totals(cases.mass, is_good)
    )
    return of_bads[ranking.place[is_bad]], of_goods[ranking.place[is_good]]


def class_mean(cases: Cases, rows: Array, values: Array) -> tuple[float, float]:
    """The mean of one value for each of a class's rows, and that mean's variance."""
    if cases.mass is None or cases.squares is None:
        return float(values.mean()), variance_of_mean(values, None, None)
    mass = cases.mass[rows]
    mean = float((mass * values).sum() / mass.sum())
    return mean, variance_of_mean(values, mass, cases.squares[rows])


def paired_delong(cases: Cases, first: Ranking, second: Ranking) -> Comparison:
    if cases.outcome.all() or not cases.outcome.any():
        return z_test(math.nan, math.nan, "the sample has one class only")
    first_bads, first_goods = _row_placements(cases, first)
    second_bads, second_goods = _row_placements(cases, second)
    difference, among_bads = class_mean(cases, cases.outcome, first_bads - second_bads)
    _, among_goods = class_mean(cases, ~cases.outcome, first_goods - second_goods)
    return z_test(difference, among_bads + among_goods)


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
