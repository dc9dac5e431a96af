"""The samples that a review looks at: the main one, its LGD cases, and its cases for modelling."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from scorelab.checks.shared_results import per_sample
from scorelab.errors import InputError
from scorelab.models.card_on_sample import TrainedCard, fitted_on
from scorelab.models.selection import Modeller, check_factors, check_parts
from scorelab.models.splitting import split
from scorelab.reading.table import Table, with_columns
from scorelab.sample.book import Book
from scorelab.sample.drops import (
    ALREADY_IN_DEFAULT,
    MISSING_OUTCOME,
    Drop,
)
from scorelab.sample.sample import (
    Sample,
    build_sample,
    need_both_classes,
    need_varying_outcome,
    rebuilt,
)
from scorelab.sample.steps.filtering import outside
from scorelab.sample.steps.predictions import defaults_only, not_predictions
from scorelab.spec.card import marked
from scorelab.spec.roles import Roles, Score, columns_in_use
from scorelab.spec.spec import CardSettings, FittedModel, Scope, Selection
from scorelab.stats.inputs import Array


def _main_sample(table: Table, roles: Roles, scope: Scope) -> Sample:
    def build() -> Sample:
        return build_sample(
            table, roles, outside(table, roles, scope) | not_predictions(table, roles)
        )

    return table.samples.get((roles, scope), build)


def main_sample(book: Book) -> Sample:
    book.check()
    return _main_sample(book.table, book.spec.roles, book.spec.scope)


def unscored(sample: Sample) -> Sample:
    """Every case with an outcome, whether or not it has the scores."""
    base = sample.base or sample
    return rebuilt(base, replace(base.roles, scores=()))


def every_case(sample: Sample) -> Sample:
    """The same, whatever its exposure: a written-off loan often has none."""
    whole = unscored(sample)
    if whole.roles.weights_are != "exposure" or not _lost_to_weight(whole):
        return whole
    roles = whole.roles
    return rebuilt(
        whole, replace(roles, weight=None, weights_are=None, exposure=roles.amount_at_risk)
    )


def _lost_to_weight(sample: Sample) -> bool:
    name = sample.roles.weight
    return bool(sample.row_count.dropped.keys() & {Drop("missing", name), Drop("zero", name)})


@per_sample
def _modeller(sample: Sample, choice: Selection, confidence_level: float, seed: int) -> Modeller:
    need_both_classes(sample)
    check_factors(sample, choice.factors)
    healing = (confidence_level, seed) if choice.healed else None
    return Modeller(
        *split(sample, seed, choice.own_split), choice.factors, healing, choice.healings
    )


def modeller_of(sample: Sample, choice: Selection, confidence_level: float, seed: int) -> Modeller:
    fitting = replace(choice, predictors=None, choose_by="auroc")
    return _modeller(unscored(sample), fitting, confidence_level, seed)


@per_sample
def _tested_card(
    sample: Sample, choice: Selection, settings: CardSettings, seed: int
) -> TrainedCard:
    need_both_classes(sample)
    check_factors(sample, choice.factors)
    check_parts(*(parts := split(sample, seed, choice.own_split)))
    fitted = fitted_on(parts[0], choice.factors, settings, choice.healings)
    return TrainedCard(fitted, *parts, choice.own_split)


def card_of(sample: Sample, choice: Selection, settings: CardSettings, seed: int) -> TrainedCard:
    fitting = Selection(choice.factors, choice.own_split, healings=choice.healings)
    return _tested_card(unscored(sample), fitting, settings, seed)


def _predictions(sample: Sample, model: FittedModel) -> tuple[Array, Score]:
    """With gaps on the rows that trained it. A filter set afterwards narrows only what is judged."""
    whole = _main_sample(sample.table, sample.roles, model.scope)
    if model.card:
        tested = card_of(whole, model.selection, model.card, model.seed)
        values, training = tested.points(), tested.training
    else:
        modeller = modeller_of(whole, model.selection, model.confidence_level, model.seed)
        values, training = np.array(modeller.predicted(model.predictors), float), modeller.training
    values[training.rows] = np.nan
    return values, Score(model.name, "safer" if model.card else "riskier")


@per_sample
def with_fitted_models(sample: Sample, models: tuple[FittedModel, ...]) -> Sample:
    """The sample with these models as further scores, each with gaps on the rows that trained it."""
    if not models:
        return sample
    if sample.cases.count is not None and not all(model.selection.own_split for model in models):
        raise InputError(
            "A row with a count holds both training and test cases, so a model fitted on a random "
            "split cannot be added as a score."
        )
    predictions = [_predictions(sample, model) for model in models]
    columns = {score.column: values for values, score in predictions}
    scores = (*sample.roles.scores, *(score for _, score in predictions))
    table, roles = with_columns(sample.table, columns), replace(sample.roles, scores=scores)
    return replace(build_sample(table, roles, sample.exclusions), base=sample)


@per_sample
def lgd_sample(sample: Sample, *, development: bool = False) -> Sample:
    """The defaults with a realised LGD, scored by the estimate if there is one."""
    base = sample.base or sample
    roles = base.roles
    if roles.lgd_realised is None:
        raise InputError("Choose the column of realised LGD.")
    if roles.kind == "grouped":
        raise InputError("LGD needs one row a default, but this sample is grouped.")
    exclusions = base.exclusions | defaults_only(base.table, roles)
    exclusions.pop(ALREADY_IN_DEFAULT, None)  # their LGD is still a prediction
    scores = (Score(roles.lgd_estimate, "riskier"),) if roles.lgd_estimate else roles.scores
    of_losses = roles.for_outcome(roles.lgd_realised, "amount", scores=scores)
    return build_sample(base.table, of_losses, exclusions, development=development)


def reviewed_columns(roles: Roles) -> set[str]:
    """The columns in use, less those that only a challenger uses."""
    return columns_in_use(replace(roles, scores=roles.scores[:1]))


def has_lgd_too(roles: Roles) -> bool:
    return roles.lgd_realised not in (None, roles.outcome) and roles.kind != "grouped"


def reviewed_sample(book: Book) -> Sample:
    spec = book.spec
    fitted = tuple(
        replace(model, name=marked(model.name, set(model.suspects) - set(spec.accepted_factors)))
        for model in (() if spec.roles.monitoring else spec.fitted)
    )
    return with_fitted_models(main_sample(book), fitted)


def has_one_class_to_test(sample: Sample) -> bool:
    """Nothing can be ranked, but a PD can be tested without a default, and an LGD without a good."""
    roles, is_bad = sample.roles, sample.cases.outcome
    if not sample.binary or is_bad.any() != is_bad.all():
        return False
    # The other class may be among the rows that lack the outcome, a score or a weight.
    whole = rebuilt(unscored(sample), replace(roles, scores=(), weight=None, weights_are=None))
    if MISSING_OUTCOME in whole.row_count.dropped or (whole.cases.outcome != is_bad[0]).any():
        return False
    return bool(roles.lgd_estimate and roles.lgd_realised) if is_bad[0] else bool(roles.pd)


def need_something_to_test(sample: Sample) -> None:
    if not (sample.roles.monitoring or has_one_class_to_test(sample)):
        need_varying_outcome(sample)
