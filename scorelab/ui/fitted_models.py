"""Add a model fitted on the Model selection page to the sample, and take it out again."""

from __future__ import annotations

from itertools import count

import streamlit as st

from scorelab.data.sample import Sample
from scorelab.errors import InputError, listed
from scorelab.review.samples import with_fitted_models
from scorelab.review.selection import all_subsets
from scorelab.review.settings import FittedModel, Selection
from scorelab.ui.menu import link
from scorelab.ui.show import message
from scorelab.ui.workspace import Workspace


def add_as_challenger(workspace: Workspace, sample: Sample, choice: Selection) -> None:
    settings = workspace.settings
    try:
        best = all_subsets(sample, choice, settings)[0]
        every = max(all_subsets(sample, choice, settings), key=lambda s: len(s.predictors))
    except InputError:
        return
    picked = st.multiselect(
        "Model to add as a challenger", every.predictors, best.predictors, wrap=True
    )
    if st.button("Add as a challenger", disabled=not picked):
        taken = {*sample.table.frame, *(model.name for model in settings.fitted)}
        name = next(n for at in count(1) if (n := f"Model {at} (fitted here)") not in taken)
        fitted = (
            *settings.fitted,
            FittedModel(
                name,
                choice,
                tuple(picked),
                settings.confidence_level,
                settings.seed,
                settings.scope,
            ),
        )
        try:
            with_fitted_models(sample, fitted)
        except InputError as error:
            message(str(error), error=True)
        else:
            workspace.change("fitted", fitted)
            st.rerun()
    if settings.fitted:
        link("roc", "Compare the ROC curves")


def fitted_models_notice(workspace: Workspace) -> None:
    if fitted := workspace.settings.fitted:
        models = "; ".join(f"{model.name} from {listed(model.predictors, 4)}" for model in fitted)
        with st.container(horizontal=True, vertical_alignment="center"):
            message(f"Added: {models}. The scores are judged only on rows that did not train it.")
            st.button("Remove", on_click=workspace.change, args=["fitted", ()])
