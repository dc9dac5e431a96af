import math
from itertools import pairwise

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, optimize, stats

import scorelab
from scorelab import Binormal
from scorelab.stats.binormal import share_under_diagonal
from tests.samples import ZENG_BAD, ZENG_SCORE, simulated

# Řezáč and Řezáč (2011) and Hahm and Lee (2011), as fitted in Kochański's section 6.
PUBLISHED_CURVES = {
    "Řezáč": (
        "0 .078720 .168285 .265630 .365845 .466199 .569681 .674668 .781886 .890766 1",
        "0 .280470 .468968 .588970 .689677 .786687 .857166 .914889 .953639 .978347 1",
    ),
    "Hahm A": (
        "0 0 0 .001 .003 .007 .014 .031 .074 .135 .257 .648 .918 .997 1",
        "0 .003 .016 .049 .097 .178 .291 .414 .576 .689 .790 .945 .993 1 1",
    ),
    "Hahm B": (
        "0 0 0 0 0 .002 .0067 .015 .035 .073 .138 .268 .528 .735 .953 .997 1",
        "0 0 .001 .009 .036 .092 .184 .305 .438 .584 .720 .845 .947 .983 .998 1 1",
    ),
}


@pytest.mark.parametrize(
    ("name", "gini", "shape", "rms"),
    [
        ("Řezáč", 0.451, 1.0458, 0.0085),
        ("Hahm A", 0.682, 0.7859, 0.014),
        ("Hahm B", 0.739, 0.9366, 0.007),
    ],
)
def test_the_papers_fits(name, gini, shape, rms):
    x, y = (np.array(text.split(), float) for text in PUBLISHED_CURVES[name])
    fit = scorelab.fit_binormal_points(x[::-1], y[::-1])
    assert (fit.gini, fit.rms) == approx((gini, rms), abs=5e-4)
    assert fit.shape == approx(shape, abs=1e-4)


def test_zengs_example():
    fit = scorelab.fit_binormal(scorelab.tally(ZENG_BAD, ZENG_SCORE))
    assert (fit.shape, fit.rms) == approx((1.2281, 0.0718), abs=1e-4)


@pytest.mark.parametrize(("shift", "spread"), [(1, 1), (2, 2), (0.5, 0.4), (-1, 1.3)])
def test_fit_equals_a_literal_minimum_of_the_integral(shift, spread):
    tally = scorelab.tally(*simulated(60, 0.3, shift, spread, decimals=1))
    curve, gini = scorelab.roc_curve(tally), scorelab.auc(tally).gini

    def distance(shape):
        def gap(x):
            return (np.interp(x, curve.x, curve.y) - Binormal(gini, shape).roc(x)) ** 2

        return sum(integrate.quad(gap, a, b)[0] for a, b in pairwise(np.unique(curve.x)))

    best = optimize.minimize_scalar(distance, bounds=(0.1, 10))
    fit = scorelab.fit_binormal(tally)
    assert (fit.shape, fit.rms) == approx((best.x, math.sqrt(best.fun)), rel=2e-4)


@pytest.mark.parametrize(
    ("shape", "fall", "digits"), [(0.77, 0.497, 3), (1.3, 0.357, 3), (0.7, 0.52, 2), (1.4, 0.34, 2)]
)
def test_fall_on_rejecting_the_worst_tenth(shape, fall, digits):
    assert round(1 - Binormal(0.7, shape).approved_bad_rate(0.1, 0.08) / 0.08, digits) == fall


@pytest.mark.parametrize(
    ("shape", "approved", "best", "h"),
    [(0.77, 0.04026, 0.0095, 0.322), (1.3, 0.05145, 0.0004, 0.190)],
)
def test_the_papers_two_scorecards(shape, approved, best, h):
    model = Binormal(0.7, shape)
    assert model.approved_bad_rate(0.1, 0.08) == approx(approved, abs=5e-6)
    assert model.approved_bad_rate(0.9, 0.08) == approx(best, abs=5e-5)
    assert scorelab.h_measure(model, bad_rate=0.08) == approx(h, abs=5e-4)


@pytest.mark.parametrize(
    ("shape", "gini", "digits"), [(0.7, 0.56, 2), (1, 0.6726, 4), (1.4, 0.75, 2)]
)
def test_gini_needed(shape, gini, digits):
    needed = scorelab.gini_needed(0.4, rejection_rate=0.1, bad_rate=0.08, shape=shape)
    assert round(needed, digits) == gini
    assert Binormal(needed, shape).approved_bad_rate(0.1, 0.08) == approx(0.048)


def test_a_fall_that_no_model_reaches():
    assert math.isnan(scorelab.gini_needed(0.5, rejection_rate=0.02, bad_rate=0.08))


def test_h_measure_equals_the_literal_integral():
    tally = scorelab.tally(*simulated(200, 0.2, decimals=1))
    curve, rate = scorelab.roc_curve(tally), tally.bad_rate
    cost = np.linspace(0, 1, 20_001)[:, None]
    density = stats.beta.pdf(cost[:, 0], 1 + rate, 2 - rate)
    loss = cost * (1 - rate) * curve.x + (1 - cost) * rate * (1 - curve.y)
    literal = 1 - (loss.min(axis=1) @ density) / (loss[:, [0, -1]].min(axis=1) @ density)
    assert scorelab.h_measure(tally) == approx(literal, abs=1e-6)


@pytest.mark.slow
def test_the_shapes_interval_covers_the_truth():
    covered = 0
    for seed in range(100):
        fit = scorelab.fit_binormal(scorelab.tally(*simulated(1000, 0.2, 1.2, 1.25, seed)))
        low, high = fit.confidence_interval(0.9, n_resamples=100, rng=seed)
        covered += low <= 0.8 <= high
    assert 82 <= covered <= 97


@pytest.mark.parametrize(("score", "reason"), [([1, 2, 3, 4], "perfectly"), ([1] * 4, "diagonal")])
def test_shapes_without_meaning_are_undefined(score, reason):
    fit = scorelab.fit_binormal(scorelab.tally([1, 1, 0, 0], score))
    assert reason in fit.undefined
    assert np.isnan([fit.shape, *fit.confidence_interval()]).all()


@pytest.mark.parametrize("shape", [0.5, 2])
def test_where_the_curve_dips_under_the_diagonal(shape):
    model, x = Binormal(0.3, shape), np.linspace(0, 1, 100_001)
    assert share_under_diagonal(model) == approx((model.roc(x) < x).mean(), abs=1e-4)


@pytest.mark.parametrize(
    ("x", "y", "message"), [([10, 50], [40, 80], "percentages"), ([0.1, 0.5], [0.6, 0.4], "falls")]
)
def test_points_that_are_no_roc_curve(x, y, message):
    with pytest.raises(scorelab.InputError, match=message):
        scorelab.fit_binormal_points(x, y)
