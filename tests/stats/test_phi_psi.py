from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from pytest import approx
from scipy import integrate, stats
from sklearn.metrics import roc_auc_score

import scorelab
from scorelab.stats.inference import adjusted_for_many
from scorelab.stats.phi_psi import best_parameter, ginis_reached, healed
from tests.samples import ZENG_BAD, ZENG_SCORE, reference, simulated, tied_samples

FOLDS = {"phi": scorelab.phi, "psi": scorelab.psi}


def both_forms(tally):
    results = scorelab.second_order(tally), scorelab.second_order(tally, method="printed")
    return [value for result in results for value in (result.lar, result.rar)]


def test_worked_values():
    assert both_forms(scorelab.tally(ZENG_BAD, ZENG_SCORE)) == approx(
        [0.079346, 0.461010, 0.310003, 0.578], abs=1e-6
    )
    assert both_forms(scorelab.tally([0, 1, 0], [5, 5, 5])) == approx([0, 0, 1, 1])
    assert (scorelab.min_lr(0.12), scorelab.min_lr(0.061)) == approx((0.0075, 0.0019), abs=5e-5)


def test_lendingclub_grades():
    data = pd.read_csv(reference("lendingclub_2007_2011_grade.csv")).dropna()
    tally = scorelab.tally(
        data.loan_status.str.contains("Charged Off"), data.grade.map(ord), higher_is="riskier"
    )
    assert both_forms(tally) == approx([0.176519, 0.208936, 0.231825, 0.347887], abs=1e-6)
    assert scorelab.second_order(tally).verdict() == "keep"


def literal_integral(bad, score):
    curve = scorelab.roc_curve(scorelab.tally(bad, score))
    total = area = 0
    for (x0, x1), (y0, y1) in zip(pairwise(curve.x), pairwise(curve.y), strict=True):
        if x1 > x0 and y1 > 0:
            c = np.linspace(x0, x1, 4001)[1::2]
            height = np.interp(c, [x0, x1], [y0, y1])
            total += np.mean((area + (c - x0) * (y0 + height) / 2) / (c * height)) * (x1 - x0)
            area += (x1 - x0) * (y0 + y1) / 2
    return 2 * total - 1


def literal_sum(bad, score):
    heights = (np.sign(np.sort(score[bad == 0])[:, None] - score[bad == 1]) + 1).sum(axis=1) / 2
    return 2 * np.mean([heights[: k + 1].mean() / h if h else 0 for k, h in enumerate(heights)]) - 1


@given(tied_samples())
def test_fast_forms_equal_literal_ones(sample):
    bad, score = sample
    literal = [
        form(*given)
        for form in (literal_integral, literal_sum)
        for given in ((bad, score), (1 - bad, -score))
    ]
    assert both_forms(scorelab.tally(bad, score)) == approx(literal, abs=1e-5)


def test_the_integral_meets_the_sums_on_a_large_untied_sample():
    forms = both_forms(scorelab.tally(*simulated(200_000)))
    assert forms[:2] == approx(forms[2:], abs=1e-3)


def test_sigma_and_rule_six_as_printed():
    result = scorelab.second_order(scorelab.tally(ZENG_BAD, ZENG_SCORE))
    sigma = np.sqrt((17 * (1 - 0.225**2) - 3 * 0.775**2) / 120)
    floor = 0.225 + 0.775 * np.log(0.775) + stats.norm.ppf(0.95) * sigma * np.log(0.775)
    assert (result.sigma_ar, result.threshold(0.9)) == approx((sigma, floor))


@pytest.mark.parametrize("p", [0.05, 0.6, 1])
def test_normalisation_two_as_printed(p):
    x = np.linspace(0, 1, 1001)
    y = scorelab.phi(x, p)
    assert healed(x, "phi", p) == approx(
        np.where(y <= (p / (2 - p)) ** 2, (2 - p) * y**0.5, p / 2 + (1 - p / 2) * y**0.5)
    )
    y = np.minimum(scorelab.psi(x, p), 1)
    root = np.sqrt(1 - y)
    assert healed(x, "psi", p) == approx(
        np.where(y <= 1 - p**2, (1 - root) / (1 + p), 1 - 2 * root / (1 + p)), abs=1e-7
    )
    assert integrate.trapezoid(healed(x, "psi", p), x) == approx(0.5, abs=1e-5)


def dented(fold, bad_rate, rows):
    rng = np.random.default_rng(3)
    x = rng.random(rows)
    risk = np.exp(-5 * abs(x - 0.35)) if fold == "phi" else np.exp(4 * abs(x - 0.62))
    return rng.random(rows) < bad_rate * risk / risk.mean(), x


def literal_gini(bad, score, fold, parameter):
    x = (stats.rankdata(score) - 0.5) / len(score)
    return 2 * roc_auc_score(bad, -FOLDS[fold](x, parameter).round(13)) - 1


@pytest.mark.slow
@pytest.mark.parametrize("levels", [None, 9, 60])
@pytest.mark.parametrize("bad_rate", [0.02, 0.3])
@pytest.mark.parametrize("fold", FOLDS)
def test_the_optimum_equals_a_brute_force_search(fold, bad_rate, levels):
    bad, score = dented(fold, bad_rate, 10_000)
    score = score if levels is None else np.floor(score**1.5 * levels)
    tally, grid = scorelab.tally(bad, score), np.linspace(0.01, 1, 100)
    searched = [literal_gini(bad, score, fold, parameter) for parameter in grid]
    assert ginis_reached(tally, fold, grid) == approx(searched, abs=5e-5)  # mirror ties round apart
    assert literal_gini(bad, score, fold, best_parameter(tally, fold)) >= max(searched) - 2e-5


@pytest.mark.parametrize("fold", FOLDS)
def test_the_root_of_eight_solves_it_and_falls_short_at_a_high_bad_rate(fold):
    tally = scorelab.tally(*dented(fold, 0.3, 50_000))
    curve, root = scorelab.roc_curve(tally), scorelab.healing_optimum(tally, fold).root_of_8
    at = [root, root / 2] if fold == "phi" else [(1 - root) / (1 + root), 1 / (1 + root)]
    outer, inner = np.interp(at, curve.x, curve.y)
    assert outer + (fold == "psi") == approx(2 * inner, abs=3e-3)  # the curve is a staircase
    by_root, by_optimum = ginis_reached(tally, fold, np.array([root, best_parameter(tally, fold)]))
    assert by_optimum > by_root + 0.001


def test_adjustment_equals_scipys():
    p_values = np.random.default_rng(0).random(30) ** 3
    assert adjusted_for_many(p_values) == approx(stats.false_discovery_control(p_values))


@pytest.mark.parametrize("levels", [2, 7, 40, 900])
@pytest.mark.parametrize("fold", FOLDS)
def test_counts_and_equal_weights_reach_the_same_ginis(fold, levels):
    rng = np.random.default_rng(levels)
    bad, factor = rng.random(400) < 0.3, rng.integers(levels, size=400)
    # Many of these put a mirror image exactly on a level.
    parameters = np.linspace(0, 1, 801)[1:]
    counted, weighed = (scorelab.tally(bad, factor, weight=each) for each in (None, np.ones(400)))
    assert ginis_reached(counted, fold, parameters) == approx(
        ginis_reached(weighed, fold, parameters), abs=1e-12
    )
