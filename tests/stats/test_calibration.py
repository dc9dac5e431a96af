"""Correlated defaults, further tests of calibration, migration and swap sets."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from pytest import approx
from scipy import integrate, stats
from scipy.special import logit

from scorelab.stats.calibration import calibration_line, hosmer_lemeshow
from scorelab.stats.cases import Cases, rank
from scorelab.stats.correlated import correlated_jeffreys_p, explaining_correlation
from scorelab.stats.migration import monotonicity
from scorelab.stats.swap_sets import paired_at_cut_off, rejection, swap_sets
from tests.samples import HOSMER_LEMESHOW, reference, rejections


def test_jeffreys_with_correlation():
    assert correlated_jeffreys_p(0.02, 1000, 35, [0, 0.05, 0.12]) == approx(
        [0.000970, 0.110029, 0.157718], abs=5e-7
    )
    assert explaining_correlation(
        lambda rho: correlated_jeffreys_p(0.02, 1000, 35, rho), 0.05
    ) == approx(0.01946, abs=5e-6)
    assert np.isnan(
        explaining_correlation(lambda rho: correlated_jeffreys_p(0.001, 1000, 300, rho), 0.05)
    )


@pytest.mark.parametrize(
    ("cases", "defaults", "rho"), [(20, 0, 0.2), (500, 30, 1e-5), (10**7, 250_000, 0.1)]
)
def test_the_mixture_equals_adaptive_integration(cases, defaults, rho):
    def integrand(x):
        chance = stats.norm.cdf((stats.norm.ppf(0.02) + rho**0.5 * x) / (1 - rho) ** 0.5)
        return stats.beta.cdf(chance, defaults + 0.5, cases - defaults + 0.5) * stats.norm.pdf(x)

    expected = integrate.quad(
        integrand, -9, 9, points=np.linspace(-1, 1, 9), limit=300, epsabs=1e-12
    )[0]
    assert correlated_jeffreys_p(0.02, cases, defaults, rho) == approx(expected, rel=1e-5)


def test_hosmer_lemeshow():
    found = hosmer_lemeshow(*map(np.array, HOSMER_LEMESHOW))
    assert found == approx((12.6291, 0.0271), abs=5e-5)


def test_the_calibration_line_equals_statsmodels():
    rng = np.random.default_rng(0)
    pds, owner = rng.beta(1, 8, 2000).round(2), np.arange(2000) // 4
    cases, inside = Cases(rng.random(2000) < 0.02 + pds), pds > 0
    model = sm.Logit(cases.outcome[inside] * 1, sm.add_constant(logit(pds[inside])))
    for obligor, options in (
        (None, {}),
        (owner, {"cov_type": "cluster", "cov_kwds": {"groups": owner[inside]}}),
    ):
        theirs, ours = (
            model.fit(disp=False, **options),
            calibration_line(replace(cases, obligor=obligor), rank(pds)),
        )
        assert (ours.a, ours.slope, ours.slope_error) == approx(
            (*theirs.params, theirs.bse[1]), rel=1e-3
        )


def test_a_separated_sample_has_no_slope():
    assert np.isnan(calibration_line(Cases(np.arange(6) > 2), rank(np.arange(1, 7) / 10)).slope)


def test_the_z_tests_of_a_matrix():
    counts = np.zeros((14, 15))
    counts[0] = np.arange(1, 142, 10)
    tests = monotonicity(counts)
    assert np.flatnonzero(tests.p_values[0] < 0.05).tolist() == [1, 2]
    assert tests.z[0, 1:3] == approx([-2.89811, -1.77037], abs=5e-6)
    assert np.isnan(tests.z[1:]).all()


def test_swap_sets():
    data = pd.read_csv(reference("aSAH.csv"))
    cases = Cases((data.outcome == "Poor").to_numpy())
    cuts = (
        rejection(cases, rank(data[name].to_numpy(), "riskier"), 0.2) for name in ("wfns", "s100b")
    )
    expected = [[82.5875, 18.8125], [7.8125, 6.5875], [7.8125, 3.8875], [14.7875, 11.7125]]
    assert swap_sets(cases, *cuts) == approx(np.array(expected))


@pytest.mark.slow
@pytest.mark.parametrize("decimals", [0, 9])
def test_the_test_at_the_cut_off_keeps_its_size(decimals):
    def p_value(seed):
        rng = np.random.default_rng(seed)
        cases = Cases(rng.random(2000) < 0.1)
        scores = (
            0.8 * rng.normal(size=2000) + 0.6 * rng.normal(size=(2, 2000)) - 1.2 * cases.outcome
        )
        return paired_at_cut_off(
            cases, *(rejection(cases, rank(each.round(decimals)), 0.15) for each in scores)
        ).p_value

    assert rejections(p_value) == approx(0.05, abs=0.018)
