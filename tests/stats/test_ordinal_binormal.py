import numpy as np
import pytest
from pytest import approx
from scipy import stats
from scipy.special import ndtr

import scorelab
from scorelab.stats.ordinal_binormal import fit_ordinal
from scorelab.stats.tally import effective_sizes
from tests.samples import simulated


def area_of(fit):
    return ndtr(fit.intercept / np.hypot(1, fit.shape))


def fitted(bad, score, **options):
    tally = scorelab.tally(bad, score, **options)
    return fit_ordinal(tally, effective_sizes(tally))


def test_the_five_category_example():
    fit = fitted([0] * 5 + [1] * 5, [*range(5)] * 2, count=[2, 11, 6, 6, 33, 33, 11, 2, 2, 3])
    assert (fit.intercept, fit.shape, area_of(fit)) == approx(
        (1.656782, 0.713002, 0.911331), abs=1e-6
    )


@pytest.mark.parametrize("shape", [0.7, 1, 1.4])
@pytest.mark.parametrize("grades", [5, 7, 200])
def test_exact_shares_give_the_true_shape_on_any_grades(shape, grades):
    goods = np.linspace(0, 1, grades + 1)
    counts = np.diff([goods, scorelab.Binormal(0.8, shape).roc(goods)]).ravel() * 1e10
    fit = fitted(np.repeat([0, 1], grades), [*range(grades)] * 2, count=counts.round())
    assert (fit.shape, area_of(fit)) == approx((shape, 0.9), abs=1e-4)


def test_its_error_is_the_spread_of_its_estimates():
    fits = [fitted(*simulated(1500, shift=1.2, seed=seed)) for seed in range(200)]
    z = [np.log(fit.shape) / fit.log_error for fit in fits]
    assert stats.kstest(z, "norm").pvalue > 0.01


@pytest.mark.parametrize("counts", [[0, 5, 5, 5, 5, 0], [0, 0, 9, 9, 0, 0], [5, 5, 0, 5, 5, 0]])
def test_classes_that_hardly_overlap_have_no_fit(counts):
    assert np.isnan(fitted([0, 0, 0, 1, 1, 1], [1, 2, 3] * 2, count=counts).shape)
