"""The three multinomial models of Kapasný and Řezáč, on predictors coded by WoE."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from scorelab.errors import InputError, counted, listed
from scorelab.models.factors import Factor, factor_of
from scorelab.models.regression import Regression, regress
from scorelab.models.woe import BINS, fit_woe
from scorelab.sample.sample import Sample
from scorelab.stats.inputs import Array
from scorelab.stats.three_classes import CLASSES

SIGNIFICANCE = 0.05
MODELS = "All predictors", "Significant in both logits", "Significant in at least one"
_FEWEST_IN_A_CLASS, _CASES_A_BIN, _MOST_PREDICTORS = 5, 50, 100


@dataclass(frozen=True, eq=False)
class ClassModel:
    """With its class probabilities on the training and the validation rows; or why it has none."""

    name: str
    predictors: tuple[str, ...]
    fit: Regression | None = None
    probabilities: tuple[Array, ...] = ()
    failure: str | None = None


def bins_for(cases: int) -> int:
    return int(np.clip(cases // _CASES_A_BIN, 2, BINS))


def _coded(parts: Sequence[Sample], name: str, is_bad: Array) -> list[Array]:
    factors = [factor_of(part, name) for part in parts]
    known = factors[0].values[np.isfinite(factors[0].values)]
    if factors[0].categories is None and len(known):
        factors = [_filled(factor, float(np.median(known))) for factor in factors]
    bins = bins_for(len(is_bad))
    return list(
        map(fit_woe(factors[0], replace(parts[0].represented, outcome=is_bad), bins), factors)
    )


def _filled(factor: Factor, median: float) -> Factor:
    return replace(factor, values=np.where(np.isnan(factor.values), median, factor.values))


def _independent(columns: Array) -> list[int]:
    """Those that are neither constant nor a mix of earlier ones."""
    centred = columns - columns.mean(axis=1, keepdims=True)
    kept: list[int] = []
    products = centred @ centred.T
    for at in range(len(columns)):
        trial = [*kept, at]
        if np.linalg.eigvalsh(products[np.ix_(trial, trial)])[0] > 1e-9 * columns.shape[1]:
            kept = trial
    return kept


def _check(training: Sample, validation: Sample, names: Sequence[str], is_bad: Array) -> None:
    if len(names) > _MOST_PREDICTORS:
        raise InputError(f"Choose at most {_MOST_PREDICTORS} predictors, not {len(names):,}.")
    for part, title, fewest in (
        (training, "training", _FEWEST_IN_A_CLASS),
        (validation, "validation", 2),
    ):
        sizes = np.bincount(part.cases.outcome, minlength=3)
        if sizes.min() < fewest:
            raise InputError(
                f"The {CLASSES[sizes.argmin()]} class has {counted(sizes.min(), 'case')} among the "
                f"{title} rows; the models need at least {fewest}."
            )
    if is_bad.all() or not is_bad.any():
        raise InputError("The WoE threshold leaves all the training rows on one side. Move it.")


def _to_blame(columns: Array, chosen: list[int], names: Sequence[str], training: Sample) -> str:
    """Those that fail alone, or else a smallest set that fails together."""

    def fails(some: list[int]) -> bool:
        return regress(columns[some], training.represented) is None

    if alone := [names[at] for at in chosen if fails([at])]:
        return f"{listed(alone, 4)} separate{'s' if len(alone) == 1 else ''} the classes"
    needed = list(chosen)
    for at in chosen:
        if fails(rest := [other for other in needed if other != at]):
            needed = rest
    return f"{listed((names[at] for at in needed), 4)} together separate the classes"


def fit_class_models(
    training: Sample, validation: Sample, names: Sequence[str], is_bad: Array
) -> list[ClassModel]:
    """`is_bad` marks the training rows against which the predictors are coded."""
    _check(training, validation, names, is_bad)
    by_name = [_coded((training, validation), name, is_bad) for name in names]
    parts = [np.array(columns) for columns in zip(*by_name, strict=True)]

    def fitted(title: str, chosen: list[int], if_none: str) -> ClassModel:
        predictors = tuple(names[at] for at in chosen)
        if not chosen:
            return ClassModel(title, (), failure=if_none)
        if (fit := regress(parts[0][chosen], training.represented)) is None:
            failure = (
                f"the fit does not converge, because {_to_blame(parts[0], chosen, names, training)}"
            )
            return ClassModel(title, predictors, failure=failure)
        return ClassModel(
            title, predictors, fit, tuple(fit.probabilities(part[chosen]) for part in parts)
        )

    usable = _independent(parts[0])
    full = fitted(MODELS[0], usable, "every predictor is constant once coded")
    if full.fit is None:
        raise InputError(f"The model with all predictors has no result: {full.failure}.")
    significant = (full.fit.p_values[1:] < SIGNIFICANCE).sum(axis=1)
    reduced = (
        fitted(
            title,
            [at for at, logits in zip(usable, significant, strict=True) if logits >= least],
            "no predictor qualifies",
        )
        for title, least in zip(MODELS[1:], (2, 1), strict=True)
    )
    return [full, *reduced]
