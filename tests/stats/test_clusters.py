"""Errors and tests on obligors with several rows, and on sampling weights."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from pytest import approx
from scipy import stats

import scorelab
from scorelab.models.logistic import Design, stepwise
from scorelab.models.regression import regress
from scorelab.stats.auc import auc_of_cases, row_placements
from scorelab.stats.bootstrap import roc_band, roc_band_of_obligors
from scorelab.stats.cases import Cases, rank
from scorelab.stats.clusters import influence_on_means
from scorelab.stats.comparison import paired_delong
from scorelab.stats.concordance import Concordance, Outcomes, paired_jackknife
from scorelab.stats.cross_fit import held_out
from scorelab.stats.default_rates import rates_by_group, weighted_p
from scorelab.stats.lgd import gauc_of_cases
from scorelab.stats.means import mean_test
from scorelab.stats.tally import tally_ranked
from scorelab.stats.three_classes import tally_classes_ranked
from scorelab.stats.vus import paired_vus, vus_of_cases
from tests.samples import rejections, simulated


def panel(seed=0, obligors=150):
    rng = np.random.default_rng(seed)
    owner = np.repeat(np.arange(obligors), rng.integers(1, 6, obligors))
    latent = rng.normal(size=obligors)[owner]
    bad = latent + 0.4 * rng.normal(size=len(owner)) < -0.8
    return Cases(bad, obligor=owner), (latent + rng.normal(size=(2, len(owner)))).round(1)


def pair_influence(bad, score):
    wins = (np.sign(score[~bad] - score[bad][:, None]) + 1) / 2
    pulls = np.empty(len(bad))
    pulls[bad], pulls[~bad] = (
        (wins.mean(axis) - wins.mean()) / wins.shape[1 - axis] for axis in (1, 0)
    )
    return pulls


def error_of(cases, pulls):
    sums = pd.Series(pulls).groupby(cases.obligor).sum()
    return np.sqrt(len(sums) / (len(sums) - 1) * (sums**2).sum())


def area_of(cases, score):
    return auc_of_cases(
        tally_ranked(cases, rank(score)), cases, lambda: row_placements(cases, rank(score))
    )


def test_the_auc_and_its_paired_test_pair_by_pair():
    cases, (first, second) = panel()
    pulls = [pair_influence(cases.outcome, score) for score in (first, second)]
    assert area_of(cases, first).std_error == approx(error_of(cases, pulls[0]))
    assert paired_delong(cases, rank(first), rank(second)).std_error == approx(
        error_of(cases, pulls[0] - pulls[1])
    )


@pytest.mark.parametrize("weighted", [False, True])
def test_copies_of_a_row_add_no_information(weighted):
    rng = np.random.default_rng(1)
    loss, weight = rng.random(600), rng.integers(1, 4, 600) * 1.0 if weighted else None
    score, other = loss + rng.normal(0, 0.4, (2, 600))

    def errors(rows):
        def cases(outcome):
            return Cases(outcome, None, weight, np.arange(600)).take(rows)

        first, second, three = (
            rank(score[rows], "riskier"),
            rank(other[rows], "riskier"),
            cases((3 * loss).astype(int)),
        )
        outcomes = Outcomes(cases(loss))
        return [
            area_of(cases(loss > 0.7), score[rows]).std_error,
            *area_of(cases(loss > 0.7), score[rows]).confidence_interval(method="score"),
            Concordance(outcomes, first).std_error,
            paired_jackknife(Concordance(outcomes, first), Concordance(outcomes, second)).std_error,
            vus_of_cases(tally_classes_ranked(three, first), three, first).std_error,
            paired_vus(three, first, second).std_error,
            mean_test(cases(loss), (loss - score)[rows]).std_error,
            gauc_of_cases(score[rows], cases(loss), None).std_error,
            rates_by_group(cases(loss > 0.7), np.full(len(rows), 0.28)).jeffreys_p()[0],
        ]

    assert errors(np.repeat(np.arange(600), 4)) == approx(errors(np.arange(600)), rel=0.01)


def test_jeffreys_divides_by_the_design_effect():
    cases, _ = panel()
    pds = np.random.default_rng(0).uniform(0.1, 0.3, len(cases.outcome))
    e = pd.Series(cases.outcome - pds).pipe(lambda e: e - e.mean())
    effect = (e.groupby(cases.obligor).sum() ** 2).sum() / (e**2).sum()
    n, d = len(e) / effect, cases.outcome.sum() / effect
    assert effect > 2
    assert rates_by_group(cases, pds).jeffreys_p() == approx(
        stats.beta.cdf(pds.mean(), d + 0.5, n - d + 0.5)
    )


def test_the_weighted_test_of_a_grade_keeps_its_size_with_few_goods():
    def p_value(seed):
        rng = np.random.default_rng(seed)
        bad = rng.random(200) < 0.25
        bad = bad[bad | (rng.random(200) < 0.05)]
        return rates_by_group(
            Cases(bad, weight=np.where(bad, 1.0, 20)), np.full(len(bad), 0.25)
        ).jeffreys_p()[0]

    assert rejections(p_value, 1500) == approx(0.05, abs=0.015)


def test_the_weighted_z_test():
    bad, pds, weight = (
        np.array([1, 1, 0, 0, 0]),
        np.array([0.2, 0.1, 0.1, 0.05, 0.02]),
        np.array([1, 1, 4, 4, 8.0]),
    )
    z = (weight * (bad - pds)).sum() / np.sqrt((weight**2 * (bad - pds) ** 2).sum())
    assert weighted_p(Cases(bad == 1, weight=weight), pds) == approx(stats.norm.sf(z))


def test_folds_keep_an_obligor_on_one_side():
    cases, (score, _) = panel()
    folds = np.array(list(held_out(cases, score, 0)))
    assert (folds.sum(axis=0) == 1).all()
    assert pd.Series(folds.argmax(axis=0)).groupby(cases.obligor).nunique().max() == 1
    assert all(cases.outcome[fold].any() for fold in folds)


def test_the_band_of_obligors_is_that_of_one_row_each():
    bad, score = simulated(1500, 0.2)
    rows = np.repeat(np.arange(1500), 6)
    low, high = roc_band_of_obligors(
        Cases(bad[rows] == 1, obligor=rows), rank(score[rows]), 0.95, 0
    )
    single = roc_band(scorelab.tally(bad, score))
    assert (high.y - low.y).mean() == approx((single[1].y - single[0].y).mean(), rel=0.1)


def test_a_weighted_clustered_regression_equals_statsmodels():
    cases, predictors = panel(obligors=400)
    cases = replace(cases, weight=np.where(cases.outcome, 1.0, 5))
    ours = regress(predictors, cases)
    theirs = sm.GEE(
        cases.outcome * 1,
        sm.add_constant(predictors.T),
        cases.obligor,
        family=sm.families.Binomial(),
        weights=cases.weight,
    ).fit()
    assert (ours.coefficients[:, 0], ours.std_errors[:, 0]) == (
        approx(theirs.params, rel=1e-5),
        approx(theirs.bse, rel=1e-5),
    )
    design = Design(predictors, cases)
    assert design.wald_tests(design.fit([0, 1])) == approx(theirs.tvalues[1:] ** 2, rel=1e-4)


def test_stepwise_selection_does_not_take_noise_that_repeats():
    def enters(seed):
        rng, rows = np.random.default_rng(seed), np.repeat(np.arange(300), 8)
        design = Design(
            rng.normal(size=(1, 300))[:, rows], Cases((rng.random(300) < 0.3)[rows], obligor=rows)
        )
        return len(stepwise(design, 0.05).columns)

    assert np.mean([enters(seed) for seed in range(200)]) < 0.09


@pytest.mark.slow
def test_a_slice_of_an_oversampled_book_keeps_the_size_of_its_test():
    def p_value(seed):
        rng = np.random.default_rng(seed)
        pds = 1 / (1 + np.exp(4.2 + 1.3 * rng.normal(size=1200)))
        bad = rng.random(1200) < pds
        kept = bad | (rng.random(1200) < 0.1)
        cases = Cases(bad[kept], weight=np.where(bad, 1.0, 10.0)[kept])
        return rates_by_group(cases, pds[kept]).guarded_p()[0]

    p_values = np.array([p_value(seed) for seed in range(2000)])
    assert 0.015 < np.mean(p_values < 0.05) < 0.06
    assert np.mean(p_values < 0.005) < 0.008


@pytest.mark.parametrize("bad_rate", [0, 0.1, 0.9, 1])
def test_a_rows_pull_is_its_distance_from_its_class_mean_over_the_class_size(bad_rate):
    rng = np.random.default_rng(0)
    bad, values = rng.random(50) < bad_rate, rng.random(50)
    literal = [
        (value - values[bad == own].mean()) / (bad == own).sum()
        for value, own in zip(values, bad, strict=True)
    ]
    assert influence_on_means(Cases(bad), values, bad) == approx(literal)
