"""Traps that users of other tools have reported, and the checks on what callers pass."""

import itertools
import math
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import scorelab
from scorelab import InputError
from scorelab.stats.cases import rank


def area(*args, **options):
    return scorelab.auc(scorelab.tally(*args, **options))


def test_tied_scores_that_are_not_adjacent():
    for rows in itertools.permutations([(0, 0.5), (1, 0.9), (1, 0.5)]):
        assert area(*zip(*rows, strict=True), higher_is="riskier").value == 0.75


@pytest.mark.parametrize(
    "scores", [[0.5, 0.5 + 1e-10], [1.0, np.nextafter(1, 2)], [2**60, 2**60 + 1]]
)
def test_near_ties_are_not_ties(scores):
    assert area([1, 0], scores).value == 1
    assert area([1, 0], scores, count=[2, 3]).value == 1


def test_all_scores_missing():
    with pytest.raises(InputError, match="score is missing in 2 rows of 2"):
        scorelab.tally([0, 1], [None, math.nan])
    with pytest.raises(InputError, match="No row has a value"):
        scorelab.tally([0, 1], [None, math.nan], missing="drop")


@pytest.mark.parametrize(("outcome", "reason"), [([0, 0], "no bads"), ([1, 1], "no goods")])
def test_one_class_is_undefined(outcome, reason):
    tally = scorelab.tally(outcome, [1, 2], bad=1)
    for result in scorelab.auc(tally), scorelab.ks(tally), scorelab.fit_binormal(tally):
        assert reason in result.undefined
    values = scorelab.auc(tally).value, scorelab.h_measure(tally), scorelab.lift(tally, 0.1)
    assert np.isnan(values).all()
    with pytest.raises(InputError, match=reason):
        scorelab.roc_curve(tally)


@pytest.mark.parametrize("weight", [None, [0.3, 7]])
def test_one_row_a_class_has_an_area_and_no_error(weight):
    result = area([1, 0], [1, 2], weight=weight)
    assert result.value == 1
    assert np.isnan([result.std_error, *result.confidence_interval()]).all()
    assert "two bads" in result.undefined


def test_infinite_scores_rank_at_the_ends():
    assert area([1, 1, 0, 0, 1], [-np.inf, 0, 1, np.inf, np.inf]).value == 4.5 / 6


def test_pair_counts_do_not_overflow():
    many = 10**10
    result = area([1, 0, 1, 0], [1, 1, 2, 2], count=[3 * many, many + 1, many, 5 * many])
    assert result.pairs.concordant == 15 * many**2
    assert result.pairs.discordant == many * (many + 1)
    exact = Fraction(2 * result.pairs.concordant + result.pairs.tied, 8 * many * (6 * many + 1))
    assert result.value == float(exact)
    assert result.by_ranks == pytest.approx(result.value)


def test_weights_stay_with_their_rows_when_gaps_are_dropped():
    tally = scorelab.tally(
        [1, 0, None, 1, 0, 0], [1, None, 5, 3, 2, 4], weight=[1, 9, 9, 3, 1, 1], missing="drop"
    )
    assert tally.dropped == 2
    assert scorelab.auc(tally).value == pytest.approx(5 / 8)


def test_the_event_is_never_picked_by_alphabet():
    with pytest.raises(InputError, match="Say which outcome is bad"):
        scorelab.tally(["default", "paid"], [1, 2])
    with pytest.raises(InputError, match="Say which outcome is bad"):
        scorelab.tally([1, 2], [1, 2])
    assert area(["default", "paid"], [1, 2], bad="default").value == 1


def test_perfect_separation_is_exactly_one():
    weight = np.random.default_rng(0).random(1001)
    outcome = np.arange(1001) < 333
    assert area(outcome, np.arange(1001)).value == 1
    assert area(outcome, np.arange(1001), weight=weight).value == 1


def test_ordered_categoricals_and_nullable_columns():
    grade = pd.Series(["B", "AA", None, "A"], dtype=pd.CategoricalDtype(["AA", "A", "B"], True))
    outcome = pd.Series([True, False, False, False], dtype="boolean")
    assert area(outcome, grade, higher_is="riskier", missing="drop").value == 1


@pytest.mark.parametrize(
    ("outcome", "score", "options", "message"),
    [
        ([0, 1], [1], {}, "differ in length"),
        ([], [], {}, "No row"),
        ([0, 1], ["A", "B"], {}, 'the text "A"'),
        ([0, 1], [[1, 2], [3, 4]], {}, "one column"),
        (["a", "b"], [1, 2], {"bad": "B"}, "No outcome equals"),
        (["a", math.nan], [1, 2], {"bad": "a"}, "outcome is missing"),
        ([0, 1], np.ma.array([1, 2], mask=[0, 1]), {}, "score is missing"),
        ([0, 1], [1, 2], {"higher_is": "better"}, "higher_is"),
        ([0, 1], [1, 2], {"count": [1.5, 1]}, "whole numbers"),
        ([0, 1], [1, 2], {"weight": [-1, 1]}, "0 or more"),
        ([0, 1], [1, 2], {"weight": [0, 0]}, "Every weight is 0"),
    ],
)
def test_bad_input_names_its_cause(outcome, score, options, message):
    with pytest.raises(InputError, match=message):
        scorelab.tally(outcome, score, **options)


@pytest.mark.parametrize("higher_is", ["safer", "riskier"])
@pytest.mark.parametrize("apart", [20_000, 100_000])
def test_the_packed_sort_of_large_samples_equals_numpys(higher_is, apart):
    rng = np.random.default_rng(0)
    near_ties = 1 + rng.integers(0, 5000, 20_000) * 2.0**-52
    ends = [0.0, -0.0, np.inf, -np.inf, 5e-324, -5e-324]
    score = rng.permutation(
        np.concatenate([near_ties, -near_ties, rng.normal(size=apart), ends * 9])
    )
    ranking, step = rank(score, higher_is), 1 if higher_is == "safer" else -1
    assert (ranking.levels[::step] == np.unique(score)).all()
    assert (ranking.levels[ranking.place] == score).all()
