import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats
from statsmodels.stats.proportion import proportion_confint

import scorelab
from scorelab.errors import InputError
from scorelab.stats import backtests, stability
from scorelab.stats.cases import Cases
from scorelab.stats.correlated import correlated_binomial_p
from scorelab.stats.lgd import gauc_of_cases, lgd_pools
from scorelab.stats.means import mean_test


def test_jeffreys():
    assert backtests.jeffreys_p(0.02, 1000, 28) == approx(0.0409829218, abs=1e-10)
    ends = backtests.jeffreys_interval(np.array([1000]), np.array([28]), 0.9)
    assert np.ravel(ends) == approx(proportion_confint(28, 1000, 0.1, "jeffreys"))


def test_excess_rate_equals_the_conditional_binomial_test():
    assert backtests.excess_rate_p(9, 100, 6, 300) == approx(
        stats.binomtest(9, 15, 0.25, "greater").pvalue
    )
    assert backtests.excess_rate_p(0, 100, 6, 300) == 1


def losses(rng, size=400, bias=0.0, skill=1.0):
    estimated = rng.uniform(0.05, 0.9, size)
    return estimated, 0.475 + skill * (estimated - 0.475) + bias + rng.normal(0, 0.25, size)


def gauc_of(estimated, realised):
    return gauc_of_cases(estimated, Cases(realised), lgd_pools(estimated))


def t_test_of(estimated, realised, count):
    return mean_test(Cases(realised, count), realised - estimated)


def test_lgd_t_test_equals_scipys():
    estimated, realised = losses(np.random.default_rng(0))
    count = np.arange(400) % 3 + 1
    theirs = stats.ttest_rel(realised.repeat(count), estimated.repeat(count), alternative="greater")
    mine = t_test_of(estimated, realised, count)
    assert (mine.t, mine.p_value) == approx((theirs.statistic, theirs.pvalue))


def test_segments_are_left_closed_and_pools_right_closed():
    estimated = np.array([0.05, 0.3, 1.0, *np.linspace(0.41, 0.42, 30)])
    table = gauc_of(estimated, np.array([-0.1, 0.7, 0.99, *[2] * 30])).table
    assert (table[1, 0], table[4, 8], table[11, 10], table[5, 11]) == (1, 1, 1, 30)
    pools = gauc_of(np.array([0.2, 0.2, 0.5, 0.5]), np.array([0.2, 0.21, 0.5, 0.51])).table
    assert pools.tolist() == [[1, 1, 0], [0, 1, 1]]


@pytest.mark.parametrize("decimals", [1, 5])
def test_generalised_auc_equals_scipy_and_the_annex_cell_by_cell(decimals):
    estimated, realised = losses(np.random.default_rng(1))
    a = (area := gauc_of(estimated.round(decimals), realised)).table
    agree, differ = np.zeros((2, *a.shape))
    for i, j in np.ndindex(a.shape):
        agree[i, j] = a[:i, :j].sum() + a[i + 1 :, j + 1 :].sum()
        differ[i, j] = a[i + 1 :, :j].sum() + a[:i, j + 1 :].sum()
    net, rows = (a * agree).sum() - (a * differ).sum(), a.sum(axis=1, keepdims=True)
    w = a.sum() ** 2 - (rows**2).sum()
    error = np.sqrt((a * (w * (agree - differ) - net * (a.sum() - rows)) ** 2).sum()) / w**2
    assert (area.value, area.std_error) == approx(((stats.somersd(a).statistic + 1) / 2, error))


def test_lgd_tests_keep_their_size_and_fire():
    rng = np.random.default_rng(2)
    truth = gauc_of(*losses(rng, 1_000_000)).value

    def rejections(**flaw):
        p_values = []
        for _ in range(1000):
            sample = losses(rng, **flaw)
            area = gauc_of(*sample)
            fall = backtests.decline_p(truth, area.value, area.std_error)
            p_values.append((t_test_of(*sample, None).p_value, fall))
        return (np.array(p_values) < 0.05).mean(axis=0)

    assert rejections() == approx([0.05, 0.05], abs=0.02)
    assert (rejections(bias=0.05, skill=0.6) > 0.9).all()


def test_concentration_by_hand():
    variation, index = stability.concentration(np.array([10, 20, 70]))
    assert variation == approx(stats.variation([10, 20, 70]))
    assert index == approx(1 + np.log(0.01 + 0.04 + 0.49) / np.log(3))
    z = np.sqrt(2) * (variation - 0.3) / np.sqrt(variation**2 * (0.5 + variation**2))
    assert stability.concentration_p(variation, 0.3, 3) == approx(stats.norm.sf(z))


def test_an_empty_bin_counts_half_a_case():
    terms = stability.psi_terms(np.array([50, 50, 0, 0]), np.array([40, 40, 20, 0]))
    assert terms == approx([0.1 * np.log(1.25)] * 2 + [0.195 * np.log(40), 0])


def test_the_public_jeffreys_test():
    assert scorelab.jeffreys_test(0.02, 1000, 35) == approx(0.000970, abs=5e-7)
    expected = stats.beta.cdf(0.02, [0.5, 3.5], [100.5, 47.5])
    assert scorelab.jeffreys_test(0.02, pd.Series([100, 50], dtype="Int64"), [0, 3]) == approx(
        expected
    )
    assert correlated_binomial_p(0.01, 100, np.arange(4), 0) == approx(
        stats.binom.sf(np.arange(4) - 1, 100, 0.01)
    )


def test_the_public_stability_index_and_generalised_auc():
    assert scorelab.population_stability([50, 50], [25, 75]) == approx(0.25 * np.log(3))
    assert "population_stability" in scorelab.psi.__doc__
    rng = np.random.default_rng(0)
    estimated = rng.random(300)
    found = scorelab.generalised_auc(estimated, estimated * rng.random(300))
    assert (found.table.shape, found.table.sum()) == ((12, 12), 300)
    assert 2 * found.value - 1 == approx(stats.somersd(found.table).statistic)


@pytest.mark.parametrize(
    ("name", "arguments", "message"),
    [
        ("jeffreys_test", (2, 100, 3), "fraction"),
        ("jeffreys_test", (0.02, 3, 100), "swapped"),
        ("jeffreys_test", ([0.1, 0.2], [9, 9, 9], 1), "differ in length"),
        ("population_stability", ([1, 2], [1, 2, 3]), "differ in length"),
        ("population_stability", ([0.5, 0.5, 0], [0.3, 0.3, 0.4]), "Give counts"),
        ("population_stability", ([1, -2], [1, 2]), "0 or more"),
        ("generalised_auc", ([40, 50], [0.3, 0.6]), "as a fraction"),
    ],
)
def test_the_public_back_tests_refuse_bad_input(name, arguments, message):
    with pytest.raises(InputError, match=message):
        getattr(scorelab, name)(*arguments)
