from contextlib import suppress
from functools import partial

import streamlit as st

from scorelab.analyses.data.building_findings import offered
from scorelab.analyses.data.histories import histories_grid
from scorelab.analyses.data.quality import data_section
from scorelab.analyses.data.waterfall import rows_grid
from scorelab.checks.data_flaws import reading_findings
from scorelab.checks.declared import Data
from scorelab.checks.section import Grid
from scorelab.errors import InputError, without_flags
from scorelab.sample.guesses.columns import suggestion_words
from scorelab.sample.sample import common_rows
from scorelab.spec.recipe import Definition
from scorelab.ui import draft_controls, loading, show
from scorelab.ui.frame import page
from scorelab.ui.menu import link
from scorelab.ui.models_view import simulated_button
from scorelab.ui.preview import preview
from scorelab.ui.reading_controls import reading_options
from scorelab.ui.recipe_controls import recipe_controls
from scorelab.ui.role_controls import choose_roles
from scorelab.ui.workspace import Workspace


def sample_and_files(workspace: Workspace) -> None:
    if (table := workspace.table) is None:
        st.write("Load a scored sample to learn how good the model really is.")
        draft_controls.offer_drafts(workspace)
    else:
        built: dict[str, Grid | None] = {}
        roles = workspace.spec.roles
        with st.container():
            try:
                section = data_section(workspace.sample(), every_column=True)
            except InputError as error:
                show.refusal(workspace, error)
                notes = [
                    found
                    for found in reading_findings(table)
                    if not error.remedies or found.remedies != error.remedies
                ]
                if not error.remedies and workspace.choices.recipe.definition == Definition():
                    notes += offered(table, roles)
            else:
                show.answer(section)
                notes = list(section.findings)
                sample = common_rows(workspace.sample())
                if table.built or sample.row_count.lost:
                    built["Waterfall"] = rows_grid(sample)
                built["Histories"] = histories_grid(
                    table, roles, workspace.spec.recipe.definition.status
                )
            pressing = [
                found for found in notes if found.check is Data.raw_extract and found.is_problem
            ]
            show.mendable_findings(workspace, pressing, "offer")
        preview(table, roles, built)
        show.mendable_findings(workspace, [found for found in notes if found not in pressing])
        choose_roles(workspace, table, partial(recipe_controls, workspace))
        with st.container():
            book = workspace.loaded()
            # A long order of grades is shown by its own control.
            guesses = [guess.text for guess in book.guesses if guess.about != "order"]
            guesses += suggestion_words(book.spec.roles, book.named.to_guess)
            show.caption(without_flags(" ".join(guesses)))
            with suppress(InputError):
                if not workspace.sample().roles.scores:
                    show.message("Choose a score to review it, or go on to the factors.")
                elif workspace.sample().roles.monitoring:
                    link("summary", "See the review of data and stability")
                elif workspace.sample().binary:
                    link("roc", "See the ROC curve")
                else:
                    link("concordance", "See the concordance curve")
        draft_controls.offer_drafts(workspace)
    loading.choose_file(workspace)
    if table is None:
        with st.container(horizontal=True, vertical_alignment="center"):
            show.caption(draft_controls.what_is_kept(workspace))
            if workspace.visitor.library:
                simulated_button(workspace)
    loading.review_uploader(workspace)
    reading_options(workspace)


with page("data") as workspace:
    workspace.opened.pop(draft_controls.CARRYING_ON, None)
    if awaited := workspace.inbox.awaited:
        draft_controls.ask_for_files(workspace, awaited)
    elif model := workspace.inbox.next_of:
        loading.next_extract(workspace, model)
        if workspace.inbox.refused:
            reading_options(workspace)
    else:
        sample_and_files(workspace)
