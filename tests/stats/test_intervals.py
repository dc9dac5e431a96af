"""The intervals that reviews use, against their literal definitions."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats
from scipy.special import expit, logit
from statsmodels.stats.proportion import proportion_confint

import scorelab
from scorelab.errors import InputError
from tests.samples import ZENG_BAD, ZENG_SCORE, simulated


@pytest.mark.parametrize(("rows", "shift"), [(100, 1), (150, 2.5), (3000, 0.5)])
def test_the_score_interval_holds_every_area_that_passes_its_test(rows, shift):
    bad, score = simulated(rows, shift=shift)
    result, m, n = scorelab.auc(scorelab.tally(bad, score)), bad.sum(), rows - bad.sum()

    def usual(t):
        return t * (1 - t) * (1 + ((m + n) / 2 - 1) * ((1 - t) / (2 - t) + t / (1 + t))) / (m * n)

    scale = ((m - 1) * result.std_error**2 / usual(result.value) + 20) / (m - 1 + 20)
    grid = np.linspace(0, 1, 1_000_001)
    inside = grid[(result.value - grid) ** 2 <= stats.norm.ppf(0.95) ** 2 * scale * usual(grid)]
    assert result.confidence_interval(0.9, method="score") == approx(inside[[0, -1]], abs=2e-6)
    assert result.gini_interval(0.9, method="score") == approx(2 * inside[[0, -1]] - 1, abs=4e-6)


def test_a_perfect_ranking_of_few_cases_is_not_certain():
    result = scorelab.auc(scorelab.tally([1] * 10 + [0] * 10, range(20)))
    assert result.confidence_interval() == (1, 1)
    assert result.confidence_interval(method="score") == (approx(0.8, abs=0.05), 1)
    classes = scorelab.tally_classes(
        np.repeat([0, 1, 2], 10), range(30), classes=[0, 1, 2], higher_is="riskier"
    )
    wilson = proportion_confint(10, 10, method="wilson")
    assert scorelab.vus(classes).confidence_interval(method="logit") == approx(wilson)


def test_the_logit_intervals():
    rng = np.random.default_rng(0)
    score = rng.normal(size=45)
    loss = score + rng.normal(size=45)

    def expected(value, error, degrees):
        return expit(stats.t.interval(0.95, degrees, logit(value), error / value / (1 - value)))

    found = scorelab.concordance(loss, score, higher_is="riskier")
    assert found.confidence_interval(method="logit") == approx(
        2 * expected(found.c_rescaled, found.std_error / 2, 44) - 1
    )
    thirds = np.argsort(np.argsort(loss)) // 15
    volume = scorelab.vus(
        scorelab.tally_classes(thirds, score, classes=[0, 1, 2], higher_is="riskier")
    )
    assert volume.confidence_interval(method="logit") == approx(
        expected(volume.value, volume.std_error, 28)
    )


def test_an_unknown_method_is_refused():
    with pytest.raises(InputError, match='"normal", "score"'):
        scorelab.auc(scorelab.tally(ZENG_BAD, ZENG_SCORE)).confidence_interval(method="bca")
