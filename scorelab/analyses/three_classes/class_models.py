"""The paper's modelling for the three-class surface: its Tables II, III and V."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from scorelab.analyses.three_classes.classes import ClassView, class_names, likeliest_confusion
from scorelab.checks.check import CHECKS
from scorelab.checks.declared import Data
from scorelab.checks.findings import Finding
from scorelab.checks.formats import COUNT, FOUR, P_VALUE, PERCENT, TEXT, THREE, TWO, Cell, Format
from scorelab.checks.levels import note
from scorelab.checks.section import Grid
from scorelab.checks.shared_results import per_sample
from scorelab.errors import InputError, listed
from scorelab.models.factors import factor_of
from scorelab.models.multinomial import ClassModel, bins_for, fit_class_models
from scorelab.models.selection import check_factors
from scorelab.models.splitting import split
from scorelab.models.woe import binning_of, bins_of
from scorelab.sample.sample import Sample
from scorelab.spec.roles import Score
from scorelab.spec.spec import ClassModelling
from scorelab.stats.cases import rank
from scorelab.stats.stability import psi_terms
from scorelab.stats.three_classes import expected_class, tally_classes_ranked
from scorelab.stats.vus_estimators import vus_estimates

ESTIMATORS = {
    "mann_whitney": "Mann-Whitney",
    "ecdf": "Empirical distributions",
    "trinormal": "Trinormal",
    "box_cox": "Trinormal after Box-Cox",
    "kernel": "Kernel",
    "confusion": "Confusion matrix",
}
_PARTS = "training", "validation"
_FIVE = Format("z.5f", "0.00000")


@dataclass(frozen=True, eq=False)
class ClassModels:
    parts: tuple[Sample, Sample]
    models: list[ClassModel]
    # For each model that has a fit, its view on the training and on the validation rows.
    views: dict[int, list[ClassView]]
    predictors: tuple[str, ...]

    def validation_view(self, number: int) -> ClassView:
        if number not in self.views:
            raise InputError(f"Model {number + 1} has no surface: {self.models[number].failure}.")
        return self.views[number][1]


def _view(part: Sample, title: str, probabilities: np.ndarray) -> ClassView:
    cases, ranking = part.represented, rank(expected_class(probabilities), "riskier")
    return ClassView(
        Score(title, "riskier"),
        class_names(part.roles),
        tally_classes_ranked(cases, ranking),
        cases,
        ranking,
        likeliest_confusion(cases, probabilities),
    )


@per_sample
def _class_models(
    sample: Sample, predictors: tuple[str, ...], bad_above: float | None, own_split: bool, seed: int
) -> ClassModels:
    check_factors(sample, predictors)
    training, _ = parts = split(sample, seed, own_split)
    roles = sample.roles
    is_bad = (
        training.numbers(roles.outcome) > bad_above
        if roles.cuts and roles.outcome and bad_above is not None
        else training.cases.outcome == 2
    )
    models = fit_class_models(*parts, predictors, is_bad)
    views = {
        at: [
            _view(part, f"Model {at + 1} on its {title} rows", p)
            for part, title, p in zip(parts, _PARTS, model.probabilities, strict=True)
        ]
        for at, model in enumerate(models)
        if model.fit
    }
    return ClassModels(parts, models, views, predictors)


def class_models(sample: Sample, choice: ClassModelling | None, seed: int) -> ClassModels:
    if choice is None:
        raise InputError("Choose the predictors and fit the models.")
    return _class_models(sample, choice.predictors, choice.bad_above, choice.own_split, seed)


def modelling_findings(found: ClassModels, choice: ClassModelling) -> Iterator[Finding]:
    if left_out := [name for name in choice.predictors if name not in found.models[0].predictors]:
        yield note(
            Data.collinear_predictors,
            f"Left out as constant or collinear once coded: {listed(left_out)}.",
        )
    for at, model in enumerate(found.models, 1):
        if model.failure:
            yield note(
                CHECKS[f"data.model_{at}_unfitted"],
                f"Model {at} ({model.name.lower()}) was not fitted: {model.failure}.",
            )
    if found.parts[0].roles.weights_are == "exposure":
        yield note(
            Data.unweighted_fit,
            "These models count cases, so the exposure weights are not used here.",
        )


def _split_grid(found: ClassModels) -> Grid:
    first, second = (np.bincount(part.cases.outcome, minlength=3) for part in found.parts)
    terms = psi_terms(first, second)
    rows = list(
        zip(
            class_names(found.parts[0].roles),
            first,
            first / first.sum(),
            second,
            second / second.sum(),
            terms,
            strict=True,
        )
    )
    rows.append(("Total", first.sum(), 1, second.sum(), 1, terms.sum()))
    columns = {"Class": TEXT, "Training": COUNT, "Training share": PERCENT, "Validation": COUNT}
    return Grid(
        "The split",
        columns | {"Validation share": PERCENT, "PSI": _FIVE},
        rows,
        "After the paper's Table II.",
    )


def _predictor_row(found: ClassModels, name: str) -> tuple[Cell, ...]:
    from scipy.stats import chi2_contingency  # slow to load, and seldom needed

    factors, training = [factor_of(part, name) for part in found.parts], found.parts[0].represented
    edges, size = binning_of(factors[0], bins_for(len(training.outcome)))
    places = [bins_of(factor.values, edges, size) for factor in factors]
    table = np.bincount(3 * places[0] + training.outcome, training.mass, 3 * size).reshape(size, 3)
    # Weights and repeated obligors carry less evidence than their total.
    table = table[table.any(axis=1)] * (training.effective_size / table.sum())
    test = chi2_contingency(table, correction=False)
    masses = (
        np.bincount(place, part.represented.mass, size)
        for place, part in zip(places, found.parts, strict=True)
    )
    return name, len(table), test.statistic, test.dof, test.pvalue, psi_terms(*masses).sum()


def predictor_grid(found: ClassModels) -> Grid:
    columns = {
        "Predictor": TEXT,
        "Bins": COUNT,
        "χ²": TWO,
        "Degrees of freedom": COUNT,
        "p-value": P_VALUE,
    }
    caption = (
        "The χ² test is of the predictor's bins against the three classes, on the training rows. The "
        "PSI compares those bins between the training and the validation rows. Gaps are a bin."
    )
    rows = [_predictor_row(found, name) for name in found.predictors]
    return Grid("The predictors", columns | {"PSI": FOUR}, rows, caption)


def _coefficient_grid(found: ClassModels) -> Grid:
    rows, columns = [], {"Term": TEXT, "Logit": TEXT}
    for at in range(1, 4):
        columns |= {f"Model {at}": FOUR, f"p-value {at}": P_VALUE}
    for number, term in enumerate(("Intercept", *found.models[0].predictors)):
        for logit, title in enumerate(("Middle against low", "High against low")):
            row: list[Cell] = [term, title]
            for model in found.models:
                if model.fit and (not number or term in model.predictors):
                    at = number and model.predictors.index(term) + 1
                    row += model.fit.coefficients[at, logit], model.fit.p_values[at, logit]
                else:
                    row += None, None
            rows.append(row)
    caption = (
        "After the paper's Table III. Model 1 has all predictors, Model 2 those significant at 5% in "
        "both logits, Model 3 those in at least one. Coding by WoE makes the p-values look better."
    )
    return Grid("Coefficients", columns, rows, caption)


def _volume_grid(found: ClassModels) -> Grid:
    estimates = {
        f"Model {at + 1}, {title}": vus_estimates(view.tally, view.likeliest)
        for at, views in found.views.items()
        for title, view in zip(_PARTS, views, strict=True)
    }
    rows = [
        (title, *(getattr(each, key) for each in estimates.values()))
        for key, title in ESTIMATORS.items()
    ]
    return Grid(
        "VUS of the models",
        {"Estimator": TEXT} | dict.fromkeys(estimates, THREE),
        rows,
        "After the paper's Table V.",
    )


@per_sample
def modelling_grids(sample: Sample, found: ClassModels) -> list[Grid]:
    return [
        _volume_grid(found),
        _coefficient_grid(found),
        _split_grid(found),
    ]
