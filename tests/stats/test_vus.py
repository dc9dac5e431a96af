import math
from itertools import combinations_with_replacement

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from pytest import approx
from scipy import stats
from sklearn.metrics import roc_auc_score

import scorelab
from scorelab.stats.stability import psi_terms
from scorelab.stats.surface import vus_from_confusion
from scorelab.stats.vus_estimators import bandwidth, box_cox_transformed, class_scores
from tests.samples import reference, tied_samples

THREE = {"classes": [0, 1, 2], "higher_is": "riskier"}


def tallied(classes, score, **options):
    return scorelab.tally_classes(classes, score, **THREE | options)


def triples(classes, score):
    a, b, c = np.meshgrid(*(score[classes == each] for each in range(3)), indexing="ij")
    one_tie = ((a == b) & (b < c)) | ((a < b) & (b == c))
    return ((a < b) & (b < c)) + one_tie / 2 + ((a == b) & (b == c)) / 6


def literal_variance(credit):
    means = (credit.mean(axis=others) for others in ((1, 2), (0, 2), (0, 1)))
    return sum(mean.var(ddof=1) / len(mean) for mean in means)


def test_eoc(command):
    record = command(
        "vus", reference("EOC.csv"), "--outcome", "D.full", "--score", "CA125", "--json"
    ).json
    found = [record["vus"][key] for key in ("mann_whitney", "ecdf", "trinormal")]
    assert found == approx([0.566254, 0.566199, 0.534634], abs=1e-6)
    assert record["std_error"] == approx(0.0377, abs=1e-4)


def test_alzheimer_markers(command):
    flags = "--outcome", "group", "--classes", "D-", "D0", "D+", "--higher-is", "safer", "--json"
    kfront, zbentd = (
        command("vus", reference("AL.csv"), *flags, "--score", name).json["vus"]
        for name in ("kfront", "zbentd")
    )
    assert (kfront["mann_whitney"], kfront["trinormal"]) == approx((0.656528, 0.6568242), abs=1e-6)
    assert (zbentd["mann_whitney"], zbentd["ecdf"], zbentd["trinormal"]) == approx(
        (0.362316, 0.152135, 0.3470005), abs=1e-6
    )


def test_lendingclub_losses(command):
    flags = "--outcome", "lgd", "--cuts", "0.85", "1", "--score", "int_rate", "--higher-is", "safer"
    out = command("vus", reference("lendingclub_lgd.csv"), *flags).out
    assert all(text in out for text in ("46 / 126 / 69", "VUS of 0.168", "told from chance"))


def test_confusion_estimate_and_the_papers_psi():
    assert vus_from_confusion([[50, 30, 20], [20, 60, 20], [10, 30, 60]]) == approx(
        0.412698, abs=1e-6
    )
    assert psi_terms(np.array([2000, 1668, 1967]), np.array([830, 725, 860])).sum() == approx(
        0.00056, abs=5e-6
    )


@given(tied_samples(scores=2, classes=3))
def test_fast_forms_equal_the_sum_over_all_triples(sample):
    classes, first, second = sample
    tally, credit = tallied(classes, first), triples(classes, first)
    result = scorelab.vus(tally)
    assert (result.value, result.ecdf) == approx((credit.mean(), (credit == 1).mean()))
    assert result.std_error**2 == approx(literal_variance(credit))
    test, difference = (
        scorelab.compare_vus(classes, first, second, **THREE),
        credit - triples(classes, second),
    )
    assert (test.difference, test.std_error**2) == approx(
        (difference.mean(), literal_variance(difference))
    )
    outer = classes != 1
    assert scorelab.pairwise_aucs(tally)["low", "high"].value == approx(
        roc_auc_score(classes[outer], first[outer])
    )

    def rates(cuts):
        called = np.searchsorted(cuts, first)
        return sum((called[classes == each] == each).mean() for each in range(3))

    best, cuts = (
        max(map(rates, combinations_with_replacement(range(-1, 8), 2))),
        scorelab.youden(tally),
    )
    assert cuts.true_class_rates.sum() == approx(best) == rates(np.nan_to_num(cuts.scores, nan=-1))
    surface = scorelab.roc_surface(tally, 601)
    assert np.trapezoid(np.trapezoid(surface.middle, surface.rates), surface.rates) == approx(
        result.value, abs=2e-3
    )


def normal_classes(rng, size, gap=1.0):
    classes = np.arange(size) % 3
    return classes, rng.normal(gap * classes, 1 + gap * classes / 4)


def test_estimators_agree_on_normal_scores_and_box_cox_undoes_a_skew():
    classes, score = normal_classes(np.random.default_rng(0), 30_000)
    normal, skewed = (
        scorelab.vus_estimates(tallied(classes, values)) for values in (score, np.exp(score))
    )
    assert (normal.trinormal, normal.kernel, skewed.box_cox) == approx(
        [normal.mann_whitney] * 3, abs=0.006
    )
    assert abs(skewed.trinormal - normal.mann_whitney) > 0.05
    mirrored = scorelab.vus_estimates(tallied(classes, -score, higher_is="safer"))
    assert (mirrored.trinormal, mirrored.kernel) == approx(
        (normal.trinormal, normal.kernel), abs=1e-4
    )


@pytest.mark.slow
def test_box_cox_equals_a_search_of_the_likelihood():
    classes, score = normal_classes(np.random.default_rng(1), 300)
    score = (score + 6) ** 2.5
    groups, powers = [score[classes == each] for each in range(3)], np.linspace(-1, 2, 601)
    best = powers[
        np.argmax([sum(stats.boxcox_llf(power, group) for group in groups) for power in powers])
    ]
    mine = box_cox_transformed(class_scores(tallied(classes, score)))[0].values
    assert stats.zscore(mine) == approx(
        stats.zscore(np.sort(stats.boxcox(groups[0], best))), abs=0.005
    )


@pytest.mark.parametrize("size", [60, 3000])
def test_kernel_equals_scipys_densities(size):
    classes, score = normal_classes(np.random.default_rng(2), size)
    tally, grid = tallied(classes, score), np.linspace(-8, 12, 800)
    low, middle, high = (
        stats.gaussian_kde(score[classes == at], bandwidth(each) / each.deviation)
        for at, each in enumerate(class_scores(tally))
    )
    literal = [
        low.integrate_box_1d(-np.inf, s) * high.integrate_box_1d(s, np.inf) for s in grid
    ] * middle(grid)
    assert scorelab.vus_estimates(tally).kernel == approx(np.trapezoid(literal, grid), abs=3e-4)


def test_the_test_against_chance_keeps_its_size():
    rng = np.random.default_rng(3)
    p_values = np.array(
        [scorelab.vus(tallied(*normal_classes(rng, 600, gap=0))).p_value for _ in range(1000)]
    )
    assert (p_values < 0.05).mean() == approx(0.05, abs=0.02)


def test_counts_equal_repeated_rows_in_every_estimator():
    classes, score = normal_classes(np.random.default_rng(4), 90)
    count = np.arange(90) % 4
    counted, repeated = (
        tallied(classes, score, count=count),
        tallied(classes.repeat(count), score.repeat(count)),
    )
    assert scorelab.vus_estimates(counted) == scorelab.vus_estimates(repeated)


def test_what_is_undefined_says_why():
    assert "middle class is empty" in scorelab.vus(tallied([0, 2], [1, 2])).undefined
    assert scorelab.vus(tallied([0, 1, 2], [5, 5, 5])).value == approx(1 / 6)
    endless = scorelab.vus_estimates(tallied([0, 0, 1, 1, 2, 2], [1, 2, 3, 4, 5, np.inf]))
    assert (endless.mann_whitney, math.isnan(endless.trinormal)) == (1, True)
    assert "infinite" in endless.undefined["kernel"]
    with pytest.raises(scorelab.InputError, match='exactly one class, but not so "3"'):
        tallied([0, 1, 2, 3], [1, 2, 3, 4])


def test_three_probabilities_and_grouped_labels(command):
    rng = np.random.default_rng(5)
    p = rng.dirichlet([1, 1, 1], 200)
    classes = np.array([rng.choice(3, p=row) for row in p])
    labels = np.where(classes == 2, rng.choice(["c", "d"], 200), np.array(list("abc"))[classes])
    frame = pd.DataFrame(p, columns=["p0", "p1", "p2"]).assign(y=labels)
    flags = "--outcome", "y", "--classes", "a", "b", "c|d", "--json", "--probabilities"
    found = command("vus", frame, *flags, "p0", "p1", "p2").json["vus"]
    assert found["mann_whitney"] == approx(triples(classes, p @ [0, 1, 2]).mean())
    assert found["mann_whitney"] == approx(scorelab.vus(tallied(classes, p)).value)
    assert found["confusion"] == approx(vus_from_confusion(pd.crosstab(classes, p.argmax(axis=1))))
    assert "add up to 1" in command("vus", frame.assign(p0=50), *flags, "p0", "p1", "p2").err
