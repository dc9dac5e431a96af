import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from pytest import approx
from scipy import stats
from sklearn.metrics import roc_auc_score

import scorelab
from tests.samples import ZENG_BAD, ZENG_SCORE, reference, simulated, tied_samples


def pair_matrix(bad, score):
    """1, ½ or 0 for each bad (rows) against each good (columns)."""
    return (np.sign(score[bad == 0][None, :] - score[bad == 1][:, None]) + 1) / 2


def literal_variance(matrix):
    bads, goods = matrix.shape
    return matrix.mean(axis=1).var(ddof=1) / bads + matrix.mean(axis=0).var(ddof=1) / goods


def test_zengs_example():
    tally = scorelab.tally(ZENG_BAD, ZENG_SCORE, bad=1, higher_is="safer")
    result = scorelab.auc(tally)
    assert (result.value, result.by_trapezoids, result.by_ranks) == approx([0.6125] * 3)
    assert (result.pairs.concordant, result.pairs.tied, result.pairs.discordant) == (23, 3, 14)
    assert (result.rank_sum_goods, result.rank_sum_bads) == (60.5, 30.5)
    assert result.std_error == approx(0.1691958396, abs=1e-10)
    assert scorelab.ks(tally).value == approx(0.25)
    curve = scorelab.roc_curve(tally)
    assert curve.x * 8 == approx([0, 1, 2, 2, 3, 4, 5, 5, 6, 7, 8])
    assert curve.y * 5 == approx([0, 1, 1, 2, 3, 3, 3, 4, 5, 5, 5])


@pytest.mark.parametrize(
    ("column", "area", "variance"),
    [
        ("wfns", 0.8236788618, 0.00146991470882),
        ("s100b", 0.7313685637, 0.00266868245717),
        ("ndka", 0.6119579946, None),
    ],
)
def test_values_published_with_proc(column, area, variance):
    data = pd.read_csv(reference("aSAH.csv"))
    tally = scorelab.tally(data.outcome, data[column], bad="Poor", higher_is="riskier")
    assert scorelab.auc(tally).value == approx(area, abs=1e-10)
    if variance:
        assert scorelab.auc(tally).std_error ** 2 == approx(variance, abs=1e-13)


def test_paired_test_published_with_proc():
    data = pd.read_csv(reference("aSAH.csv"))
    test = scorelab.compare_paired(
        data.outcome, data.wfns, data.s100b, bad="Poor", higher_is="riskier"
    )
    assert (test.z, test.p_value) == approx((2.20898359144, 0.02717578223), abs=1e-10)


@given(tied_samples())
def test_each_route_equals_the_literal_count(sample):
    bad, score = sample
    matrix, tally = pair_matrix(bad, score), scorelab.tally(bad, score)
    result = scorelab.auc(tally)
    assert (result.value, result.by_trapezoids, result.by_ranks) == approx([matrix.mean()] * 3)
    assert result.pairs.tied == (matrix == 0.5).sum()
    assert result.rank_sum_goods == stats.rankdata(score)[bad == 0].sum()
    assert result.std_error**2 == approx(literal_variance(matrix))
    literal_ks = max(
        abs((score[bad == 1] <= s).mean() - (score[bad == 0] <= s).mean()) for s in score
    )
    assert scorelab.ks(tally).value == approx(literal_ks)


@given(tied_samples(scores=2))
def test_comparisons_equal_the_literal_forms(sample):
    bad, first, second = sample
    one, other = pair_matrix(bad, first), pair_matrix(bad, -second)
    paired = scorelab.compare_paired(bad, first, second, higher_is=("safer", "riskier"))
    assert paired.difference == approx((one - other).mean())
    assert paired.std_error**2 == approx(literal_variance(one - other))
    apart = scorelab.compare_unpaired(scorelab.tally(bad, first), scorelab.tally(bad, -second))
    assert apart.std_error**2 == approx(literal_variance(one) + literal_variance(other))


def test_weighted_auc_equals_scikit_learns():
    bad, score = simulated(decimals=1)
    weight = np.random.default_rng(1).lognormal(size=len(bad))
    result = scorelab.auc(scorelab.tally(bad, score, weight=weight))
    expected = roc_auc_score(bad, -score, sample_weight=weight)
    assert (result.value, result.by_trapezoids, result.by_ranks) == approx([expected] * 3)


def test_weighted_error_matches_the_spread_of_simulated_samples():
    results = []
    for seed in range(400):
        bad, score = simulated(1000, 0.3, seed=seed)
        weight = np.random.default_rng(10_000 + seed).lognormal(0, 0.7, len(bad))
        results.append(scorelab.auc(scorelab.tally(bad, score, weight=weight)))
    claimed = np.mean([result.std_error for result in results])
    assert claimed == approx(np.std([result.value for result in results]), rel=0.1)


def test_intervals_stay_inside_the_range():
    result = scorelab.auc(scorelab.tally([1, 1, 0, 1, 0, 0], [1, 2, 3, 4, 5, 6]))
    assert result.confidence_interval(0.95) == approx((8 / 9 - 1.959964 * result.std_error, 1))
    with pytest.raises(scorelab.InputError, match="fraction"):
        result.confidence_interval(95)


def test_a_reversed_score_is_not_flipped():
    tally = scorelab.tally(ZENG_BAD, ZENG_SCORE, higher_is="riskier")
    assert scorelab.auc(tally).value == approx(0.3875)


def test_identical_rankings_have_no_test():
    test = scorelab.compare_paired(ZENG_BAD, ZENG_SCORE, np.log(ZENG_SCORE))
    assert math.isnan(test.p_value)
    assert "alike" in test.undefined
