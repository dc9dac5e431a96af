"""Quick logistic fits for searching among many models. Reported tables come from statsmodels."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import chdtrc, expit

from scorelab.stats.cases import Cases
from scorelab.stats.clusters import independent_sums
from scorelab.stats.inputs import Array

# Too small to move a fit, but it keeps the coefficients finite under separation.
_RIDGE = 1e-8
_MOST_STEPS = 60
# A predictor is collinear once the others explain all but this share of it.
_COLLINEAR = 1e-6


@dataclass(frozen=True, eq=False)
class Logit:
    """A fit on standardised predictors. The intercept comes first."""

    columns: tuple[int, ...]
    coefficients: Array
    deviance: float
    information: Array


class Design:
    """Training predictors, one row each, with the cases. Weights and obligors make its tests robust ones."""

    def __init__(self, predictors: Array, cases: Cases) -> None:
        self._cases, self._plain = cases, cases.plain
        self._weights: Any = 1.0 if cases.mass is None else cases.mass
        self.varies = np.ptp(predictors, axis=1) > 0
        self._centre = predictors.mean(axis=1, keepdims=True)
        self._scale = np.where(self.varies[:, None], predictors.std(axis=1, keepdims=True), 1)
        self._rows = self.standardised(predictors)
        self._y = cases.outcome.astype(float)

    def standardised(self, predictors: Array) -> Array:
        """With a row of ones last, which `-1` picks."""
        return np.vstack(((predictors - self._centre) / self._scale, np.ones(predictors.shape[1])))

    def _deviance(self, log_odds: Array) -> float:
        softplus = np.log1p(np.exp(-np.abs(log_odds))) + np.maximum(log_odds, 0)
        return 2 * float((self._weights * (softplus - self._y * log_odds)).sum())

    def fit(self, columns: Sequence[int], near: Logit | None = None) -> Logit:
        """Newton's method, starting from a neighbouring model."""
        x = self._rows[[-1, *columns]]
        known = dict(zip((-1, *near.columns), near.coefficients, strict=True)) if near else {}
        beta = np.array([known.get(column, 0.0) for column in (-1, *columns)])
        log_odds = beta @ x
        deviance = self._deviance(log_odds)
        for _ in range(_MOST_STEPS):
            chance = expit(log_odds)
            information = (x * (self._weights * chance * (1 - chance))) @ x.T + _RIDGE * np.eye(
                len(x)
            )
            slope = x @ (self._weights * (self._y - chance)) - _RIDGE * beta
            step = np.linalg.solve(information, slope)
            if slope @ step < 1e-10:
                break
            for _ in range(_MOST_STEPS):
                log_odds = (beta + step) @ x
                if (lower := self._deviance(log_odds)) <= deviance + 1e-9:
                    break
                step /= 2
            beta, deviance = beta + step, lower
        return Logit(tuple(columns), beta, deviance, information)

    def out_of_fold(self, model: Logit, folds: Sequence[Array]) -> Array:
        """Each case's log-odds from a fit without its fold, which is one Newton step from the whole fit."""
        x = self._rows[[-1, *model.columns]]
        result = model.coefficients @ x
        chance = expit(result)
        residuals, curvature = (
            self._weights * (self._y - chance),
            self._weights * chance * (1 - chance),
        )
        for rows in folds:
            own = x[:, rows]
            information = model.information - (own * curvature[rows]) @ own.T
            result[rows] -= np.linalg.lstsq(information, own @ residuals[rows])[0] @ own
        return result

    def without(self, model: Logit, column: int) -> tuple[Logit, float]:
        """The model less one predictor, and that predictor's p-value: the likelihood ratio's, if it holds."""
        smaller = self.fit([other for other in model.columns if other != column], model)
        if self._plain:
            return smaller, float(chdtrc(1, max(smaller.deviance - model.deviance, 0)))
        return smaller, float(chdtrc(1, np.nan_to_num(self.entry_tests(smaller)[column])))

    def wald_tests(self, model: Logit) -> Array:
        covariance, x = np.linalg.inv(model.information), self._rows[[-1, *model.columns]]
        if not self._plain:
            scores = independent_sums(
                self._cases, x * (self._weights * (self._y - expit(model.coefficients @ x)))
            )
            covariance = covariance @ scores @ scores.T @ covariance
        return model.coefficients[1:] ** 2 / np.maximum(np.diag(covariance)[1:], 1e-300)

    def entry_tests(self, model: Logit) -> Array:
        """Rao's score statistic for adding each predictor; NaN where it adds nothing new."""
        inside, outside = self._rows[[-1, *model.columns]], self._rows[:-1]
        chance = expit(model.coefficients @ inside)
        weighted = outside * (self._weights * chance * (1 - chance))
        cross = weighted @ inside.T
        whole = np.einsum("ij,ij->i", weighted, outside)
        explained = np.linalg.solve(model.information, cross.T)
        new = whole - np.einsum("ij,ji->i", cross, explained)
        adds_nothing, residuals = (
            (new <= _COLLINEAR * whole) | ~self.varies,
            self._weights * (self._y - chance),
        )
        if not self._plain:
            new = np.square(
                independent_sums(self._cases, (outside - explained.T @ inside) * residuals)
            ).sum(axis=1)
        new[adds_nothing | (new <= 0)] = np.nan
        return (outside @ residuals) ** 2 / new


def log_odds(model: Logit, standardised: Array) -> Array:
    # Term by term, so that equal rows give equal scores whatever their position.
    total = np.full(standardised.shape[1], model.coefficients[0])
    for coefficient, column in zip(model.coefficients[1:], model.columns, strict=True):
        total += coefficient * standardised[column]
    return total


def _without_weakest(design: Design, model: Logit, level: float) -> Logit | None:
    wald = design.wald_tests(model)
    for at in np.argsort(wald):
        if chdtrc(1, wald[at]) < level:
            break
        # Under separation Wald's test fails the strongest predictor, so the likelihood decides.
        smaller, p_value = design.without(model, model.columns[at])
        if p_value >= level:
            return smaller
    return None


def stepwise(design: Design, level: float) -> Logit:
    """Add the most significant predictor, drop those that then fail, and repeat."""
    model, seen = design.fit([]), set()
    while frozenset(model.columns) not in seen:
        seen.add(frozenset(model.columns))
        tests = np.nan_to_num(design.entry_tests(model))
        if chdtrc(1, tests.max()) >= level:
            break
        model = design.fit([*model.columns, int(np.argmax(tests))], model)
        while smaller := _without_weakest(design, model, level):
            model = smaller
    return model
