from functools import partial

import streamlit as st

from scorelab.analyses.data.building_findings import offered
from scorelab.analyses.data.histories import histories_grid
from scorelab.analyses.data.quality import data_section
from scorelab.analyses.data.waterfall import rows_grid
from scorelab.checks.data_flaws import reading_findings
from scorelab.checks.declared import Data
from scorelab.checks.findings import Finding
from scorelab.checks.section import Grid
from scorelab.errors import InputError, without_flags
from scorelab.export import html_parts
from scorelab.reading.table import Table
from scorelab.sample.guesses.columns import suggestion_words
from scorelab.sample.sample import common_rows
from scorelab.spec.recipe import Definition
from scorelab.spec.roles import columns_in_use
from scorelab.ui import draft_controls, loading, show
from scorelab.ui.frame import page
from scorelab.ui.menu import link
from scorelab.ui.models_view import simulated_button
from scorelab.ui.preview import preview
from scorelab.ui.reading_controls import option_at_its_message, reading_options
from scorelab.ui.recipe_controls import recipe_controls
from scorelab.ui.role_controls import choose_roles
from scorelab.ui.workspace import Workspace

MOST_QUESTIONS = 3


def way_on(workspace: Workspace) -> None:
    sample = workspace.sample()
    if not sample.roles.scores:
        link("screening", "No score is chosen: screen the factors")
    elif sample.roles.monitoring:
        link("summary", "See the review of data and stability")
    elif sample.binary:
        link("roc", "See the ROC curve")
    else:
        link("concordance", "See the concordance curve")


def answer(workspace: Workspace, table: Table) -> tuple[list[Finding], dict[str, Grid | None]]:
    """Gives the findings, and the tables of how the sample came about."""
    roles = workspace.spec.roles
    try:
        section = data_section(workspace.sample(), every_column=True)
    except InputError as error:
        show.refusal(workspace, error)
        notes = [
            f for f in reading_findings(table) if not error.remedies or f.remedies != error.remedies
        ]
        if not error.remedies and workspace.choices.recipe.definition == Definition():
            notes += offered(table, roles)
        return notes, {}
    with st.container(gap=None):
        with st.container(horizontal=True, wrap=False):
            show.heading(section.headline)
            way_on(workspace)
        st.html(html_parts.key_figures(section.figures))
    sample = common_rows(workspace.sample())
    return list(section.findings), {
        "Waterfall": rows_grid(sample) if table.built or sample.row_count.lost else None,
        "Histories": histories_grid(table, roles, workspace.spec.recipe.definition.status),
    }


def the_sample(workspace: Workspace, table: Table) -> None:
    book, control = workspace.loaded(), partial(option_at_its_message, workspace)
    with st.container():
        notes, steps = answer(workspace, table)
        # What can be answered comes first, and a doubt about a column that has no role last.
        in_use = {None, *columns_in_use(book.spec.roles)}
        asked = [
            f
            for f in notes
            if f.is_problem and (f.subject in in_use or f.check is Data.unused_weight)
        ]
        asked = sorted(asked, key=lambda found: not found.remedies)[:MOST_QUESTIONS]
        show.mendable_findings(workspace, asked, "asked", control)
        # A long order of grades is shown by its own control.
        guesses = [guess.text for guess in book.guesses if guess.about != "order"]
        guessed = [role for role in book.named.to_guess if role != "split" or not table.development]
        guesses += suggestion_words(book.spec.roles, guessed)
        show.caption(without_flags(" ".join(guesses)))
    choose_roles(workspace, table, partial(recipe_controls, workspace))
    show.mendable_findings(workspace, [f for f in notes if f not in asked], "", control)
    preview(table, book.spec.roles, steps)


def sample_and_files(workspace: Workspace) -> None:
    if (table := workspace.table) is None:
        st.write("Load a scored sample to learn how good the model really is.")
    else:
        the_sample(workspace, table)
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
    else:
        sample_and_files(workspace)
