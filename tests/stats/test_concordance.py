import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from pytest import approx
from scipy import stats

import scorelab
from tests.samples import ZENG_BAD, ZENG_SCORE, reference, tied_samples


def measures(result):
    return result.c_index, result.rga, result.rga_normalised, result.somers_d


def predicted(outcome, prediction, **options):
    return scorelab.concordance(outcome, prediction, higher_is="riskier", **options)


def literal_gaps(outcome, prediction):
    """The bisector less the concordance curve at each case, with ties at their mean."""
    means = pd.Series(outcome).groupby(prediction).transform("mean").to_numpy()
    share = np.arange(1, len(outcome) + 1) / len(outcome)
    return share - np.cumsum(means[np.argsort(prediction)]) / outcome.sum(), share


def literal_c(outcome, prediction):
    return literal_gaps(outcome, prediction)[0].sum() / literal_gaps(outcome, outcome)[0].sum()


def literal_rga(outcome, prediction):
    gap, share = literal_gaps(outcome, prediction)
    return (gap**2 / share).sum()


def test_worked_examples():
    zeng = scorelab.concordance(ZENG_BAD, ZENG_SCORE, higher_is="safer")
    assert measures(zeng) == approx((0.225, 0.425256, 0.125646, 0.225), abs=1e-6)
    assert zeng.c_rescaled == approx(0.6125)
    small = predicted([1, 2, 3, 10], [1, 2, 2, 1.5])
    assert measures(small) == approx((-0.107143, 0.222656, 0.425373, 0.166667), abs=1e-6)


def test_lendingclub_grades(command):
    file = reference("lendingclub_2007_2011_grade.csv")
    (score,) = command(
        "review", file, "--outcome", "loan_status", "--score", "grade", "--json"
    ).json["scores"]
    found = [score[key] for key in ("c_index", "rga", "rga_normalised", "somers_d")]
    assert found == approx((0.312193, 2072.998481, 0.121466, 0.312193), abs=1e-6)


def test_a_reversed_model_passes_one_and_is_not_clipped():
    right, reversed_ = (
        scorelab.concordance(ZENG_BAD, ZENG_BAD, higher_is=way) for way in ("riskier", "safer")
    )
    assert (right.rga, reversed_.rga) == approx((3.3846, 4.4584), abs=1e-4)
    assert (reversed_.c_index, reversed_.rga_normalised) == approx((-1, 4.4584 / 3.3846), abs=1e-4)
    np.testing.assert_allclose(reversed_.curve().y, right.dual_lorenz_curve().y)


@given(tied_samples(scores=2, classes=5))
def test_fast_forms_equal_literal_ones(sample):
    outcome, first, second = sample
    outcome = outcome**1.5
    result, n = predicted(outcome, first), len(outcome)
    assert result.c_index == approx(literal_c(outcome, first), abs=1e-12)
    assert result.rga == approx(literal_rga(outcome, first), abs=1e-12)
    assert result.rga_normalised == approx(result.rga / literal_rga(outcome, outcome))
    signs = np.sign(outcome[:, None] - outcome)
    assert result.somers_d == approx(
        (signs * np.sign(first[:, None] - first)).sum() / abs(signs).sum()
    )
    gap, share = literal_gaps(outcome, first)
    assert np.interp(share, result.curve().x, result.curve().y) == approx(share - gap)
    one, other = (
        np.array([literal_c(np.delete(outcome, i), np.delete(score, i)) for i in range(n)])
        for score in (first, second)
    )
    assert result.std_error**2 == approx((n - 1) * one.var(), abs=1e-12)
    test = scorelab.compare_concordance(outcome, first, second, higher_is="riskier")
    assert test.std_error**2 == approx((n - 1) * (one - other).var(), abs=1e-12)


def test_long_ties_and_counts_equal_the_literal_sum():
    rng = np.random.default_rng(0)
    outcome, count = rng.lognormal(0, 2, 300).round(1), rng.integers(1, 900, 300)
    prediction = (np.log1p(outcome) + rng.normal(size=300)).round(1)
    result, rows = (
        predicted(outcome, prediction, count=count),
        (outcome.repeat(count), prediction.repeat(count)),
    )
    assert result.rga == approx(literal_rga(*rows), rel=1e-9)
    assert result.somers_d == approx(stats.somersd(pd.crosstab(*rows).to_numpy()).statistic)
    assert result.std_error == approx(predicted(*rows).std_error)


def test_negative_outcomes_keep_their_c_index():
    outcome, prediction = np.array([1.0, 2, 3, 10]), [1, 3, 2, 4]
    shifted = predicted(outcome - 20, prediction)
    assert shifted.c_index == approx(predicted(outcome, prediction).c_index)
    assert math.isnan(shifted.rga)
    assert "total" in shifted.rga_undefined


def test_what_is_undefined_says_why():
    assert "same for every case" in predicted([2, 2, 2], [1, 2, 3]).undefined
    assert "one case" in predicted([0, 0, 1], [1, 2, 3]).undefined
    assert "weighted" in predicted([0, 2, 1], [1, 2, 3], weight=[1, 2, 3]).rga_undefined
    with pytest.raises(scorelab.InputError, match="infinite"):
        predicted([0, np.inf], [1, 2])


def losses(rng, n):
    signal = rng.normal(size=n)
    outcome = np.clip(0.5 + 0.3 * signal + 0.4 * rng.normal(size=n), 0, 1)
    return outcome, signal + rng.normal(size=n), signal + rng.normal(size=n)


@pytest.mark.slow
def test_coverage_and_size():
    rng = np.random.default_rng(1)
    truth = predicted(*losses(rng, 1_000_000)[:2]).c_index
    covered, rejected = [], []
    for _ in range(1000):
        outcome, first, second = losses(rng, 300)
        low, high = predicted(outcome, first).confidence_interval(0.95)
        covered.append(low <= truth <= high)
        test = scorelab.compare_concordance(outcome, first, second, higher_is="riskier")
        rejected.append(test.p_value < 0.05)
    assert np.mean(covered) == approx(0.95, abs=0.02)
    assert np.mean(rejected) == approx(0.05, abs=0.02)


def test_review_takes_a_continuous_outcome(command):
    flags = "--outcome", "lgd", "--score", "int_rate", "--score", "dti", "--higher-is", "riskier"
    data = pd.read_csv(file := reference("lendingclub_lgd.csv"))
    record = command("review", file, *flags, "--json").json
    first = record["scores"][0]
    assert (first["auc"], first["pairs"]["tied"]) == (None, None)
    assert first["c_index"] == approx(literal_c(data.lgd.to_numpy(), data.int_rate.to_numpy()))
    assert first["somers_d"] == approx(stats.somersd(data.lgd, data.int_rate).statistic)
    assert "is negative. RGA has no sign" in command("review", file, *flags).out
