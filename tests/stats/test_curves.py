import numpy as np
import pytest
from pytest import approx

import scorelab
from scorelab.stats.binormal import binormal_curve
from scorelab.stats.bootstrap import roc_band
from scorelab.stats.curves import crossings, points_to_draw
from tests.samples import simulated


def test_a_million_rows_are_thinned_to_within_a_thousandth():
    curve = scorelab.roc_curve(scorelab.tally(*simulated(1_000_000, 0.05)))
    kept = points_to_draw(curve)
    assert len(kept) <= 4002
    x = np.random.default_rng(0).random(200_000)
    gap = np.interp(x, curve.x[kept], curve.y[kept]) - np.interp(x, curve.x, curve.y)
    assert np.abs(gap).max() < 0.001


def test_crossing_of_the_papers_two_scorecards():
    first, second = (binormal_curve(scorelab.Binormal(0.7, shape)) for shape in (0.77, 1.3))
    (x,) = crossings(first, second, 0.005)
    assert scorelab.Binormal(0.7, 0.77).roc(x) == approx(
        scorelab.Binormal(0.7, 1.3).roc(x), abs=1e-3
    )
    assert crossings(first, binormal_curve(scorelab.Binormal(0.5, 0.77)), 0.005) == []


def test_cut_off_lift_and_gains_equal_sorting_the_rows():
    bad, score = simulated(1000)
    tally, ordered = scorelab.tally(bad, score), bad[np.argsort(score)]
    cut = scorelab.cut_off(tally, 0.2)
    assert (cut.score, cut.share_at_score) == approx((np.sort(score)[199], 1))
    assert cut.approved_bad_rate == approx(ordered[200:].mean())
    assert cut.goods_rejected == approx((1 - ordered[:200]).sum() / (1 - bad).sum())
    assert scorelab.lift(tally, 0.2) == approx(ordered[:200].mean() / bad.mean())
    assert scorelab.gains(tally).bad_rate == approx(ordered.reshape(10, 100).mean(axis=1))
    curve = scorelab.cap_curve(tally)
    accuracy_ratio = (2 * np.trapezoid(curve.y, curve.x) - 1) / (1 - bad.mean())
    assert accuracy_ratio == approx(scorelab.auc(tally).gini)


def test_a_cut_off_inside_a_grade_splits_it_pro_rata():
    tally = scorelab.tally([1, 0, 1, 0], [1, 1, 2, 2], count=[10, 10, 8, 72])
    cut = scorelab.cut_off(tally, 0.1)
    assert (cut.score, cut.share_at_score, cut.rejection_rate_of_whole_score) == (1, 0.5, 0.2)
    assert cut.approved_bad_rate == approx(13 / 90)


@pytest.mark.parametrize("weighted", [False, True])
def test_bootstrap_agrees_with_delong_and_repeats(weighted):
    bad, score = simulated(3000)
    weight = np.random.default_rng(1).lognormal(0, 0.5, 3000) if weighted else None
    tally = scorelab.tally(bad, score, weight=weight)
    resampled, delong = scorelab.bootstrap(tally, rng=5), scorelab.auc(tally)
    assert resampled.std_error == approx(delong.std_error, rel=0.08)
    assert resampled.confidence_interval() == approx(delong.confidence_interval(), abs=0.005)
    assert (resampled.values == scorelab.bootstrap(tally, rng=5).values).all()
    assert (resampled.values != scorelab.bootstrap(tally, rng=6).values).any()


def test_bootstrap_is_stratified():
    tally = scorelab.tally(*simulated(200))
    bads = scorelab.bootstrap(tally, lambda resample: resample.bads.sum(), n_resamples=50)
    assert set(bads.values) == {tally.n_bads}


@pytest.mark.slow
def test_band_covers_the_true_curve_pointwise():
    truth = scorelab.Binormal(0.5205, 1)  # means one deviation apart
    covered = []
    for seed in range(60):
        low, high = roc_band(scorelab.tally(*simulated(1000, 0.3, seed=seed)), n_resamples=200)
        y = truth.roc(low.x)
        covered.append(((low.y <= y) & (y <= high.y))[40:140])
    assert np.mean(covered) == approx(0.95, abs=0.03)
