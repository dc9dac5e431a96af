"""Add a model fitted on the Model selection page to the sample, and take it out again."""

from __future__ import annotations

from dataclasses import replace
from itertools import count
from operator import attrgetter

import streamlit as st

from scorelab.analyses.factors.scorecard import card_on_show, selection_of
from scorelab.analyses.factors.short_list import suspicions
from scorelab.checks.declared import Discrimination
from scorelab.checks.paired_tests import left_out_notes
from scorelab.checks.samples import with_fitted_models
from scorelab.errors import InputError
from scorelab.sample.sample import Sample
from scorelab.spec.spec import FittedModel, Selection, Spec
from scorelab.ui.menu import link
from scorelab.ui.show import caption, message
from scorelab.ui.widgets import as_label
from scorelab.ui.workspace import Workspace


def model_on_show(sample: Sample, spec: Spec) -> FittedModel:
    """The scorecard that the page shows, under the first name that is free."""
    choice, card = selection_of(sample, spec), card_on_show(sample, spec).card
    fitting = Selection(choice.factors, choice.own_split, healings=choice.healings)
    suspects = tuple(name for name in card.names if name in suspicions(sample, spec))
    taken, level = (
        {*sample.table.frame, *(each.name for each in spec.fitted)},
        spec.policy.confidence_level,
    )
    name = next(n for at in count(1) if (n := f"Model {at} (fitted here)") not in taken)
    return FittedModel(
        name, fitting, tuple(card.names), level, spec.seed, spec.scope, spec.card, suspects
    )


def add_as_challenger(workspace: Workspace, sample: Sample) -> None:
    spec = workspace.spec
    model = model_on_show(sample, spec)
    alike = attrgetter("selection", "seed", "scope", "card")
    if twin := next((each for each in spec.fitted if alike(each) == alike(model)), None):
        link("roc", f"Added as {as_label(twin.name)}: compare the ROC curves")
    elif st.button("Add as a challenger", type="primary"):
        fitted = *spec.fitted, model
        try:
            for found in left_out_notes(
                with_fitted_models(sample, fitted), Discrimination.common_rows
            ):
                if found.subject == model.name:
                    raise InputError(found.text)
        except InputError as error:
            message(str(error), error=True)
        else:
            workspace.change("selection", spec.selection or replace(model.selection, healings=()))
            workspace.change("fitted", fitted)
            st.rerun()


def fitted_models_notice(workspace: Workspace) -> None:
    if not (fitted := workspace.spec.fitted):
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        caption("A model fitted here is compared only on rows that did not train it.")
        for model in fitted:
            others = tuple(other for other in fitted if other is not model)
            label, about = f"Remove {as_label(model.name)}", as_label(", ".join(model.predictors))
            st.button(
                label,
                help=about,
                on_click=workspace.change,
                args=["fitted", others],
                type="tertiary",
            )
