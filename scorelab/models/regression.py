"""Coefficient tables of binary and multinomial logistic models, by statsmodels."""

from __future__ import annotations

import warnings
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, softmax

from scorelab.stats.inputs import Array

# A standardised coefficient with an error this large is running off to infinity.
_RUNAWAY_ERROR = 100


@dataclass(frozen=True, eq=False)
class Regression:
    """One row a term, the intercept first, and one column a logit against the first class."""

    coefficients: Array
    std_errors: Array

    @property
    def p_values(self) -> Array:
        """Wald's, two-sided."""
        return 2 * ndtr(-np.abs(self.coefficients / self.std_errors))

    def probabilities(self, predictors: Array) -> Array:
        """One column a class. Summed term by term, so that equal rows tie exactly."""
        logits = np.zeros((predictors.shape[1], self.coefficients.shape[1] + 1))
        logits[:, 1:] = self.coefficients[0]
        for values, slopes in zip(predictors, self.coefficients[1:], strict=True):
            logits[:, 1:] += values[:, None] * slopes
        return softmax(logits, axis=1)


def regress(predictors: Array, classes: Array) -> Regression | None:
    """Maximum likelihood on one row a predictor; None where it has no finite answer."""
    from statsmodels.discrete.discrete_model import MNLogit  # slow to load

    centre, scale = predictors.mean(axis=1), predictors.std(axis=1)
    exog = np.column_stack((np.ones(len(classes)), (predictors.T - centre) / scale))
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")
        try:
            fit = MNLogit(classes.astype(int), exog).fit(disp=False, maxiter=50)
            covariance = np.asarray(fit.cov_params())
        except (np.linalg.LinAlgError, ValueError):
            return None
        if not fit.mle_retvals["converged"] or not (fit.bse < _RUNAWAY_ERROR).all():
            return None
    # Back from standardised predictors to their own units.
    back = np.diag(np.append(1, 1 / scale))
    back[0, 1:] = -centre / scale
    every_logit = np.kron(np.eye(fit.params.shape[1]), back)
    variances = np.diag(every_logit @ covariance @ every_logit.T)
    return Regression(back @ fit.params, np.sqrt(variances).reshape(-1, len(back)).T)
