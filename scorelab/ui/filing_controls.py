"""File the review in hand under a model."""

from __future__ import annotations

from functools import partial

import streamlit as st

from scorelab.errors import InputError, joined, quoted
from scorelab.library.filing import Sequel
from scorelab.library.models import model_names
from scorelab.ui.action_controls import WHAT
from scorelab.ui.filing import file_work, left_out, sequel
from scorelab.ui.forms import typed_in
from scorelab.ui.judgement_controls import REASON
from scorelab.ui.menu import go_to
from scorelab.ui.show import caption, message
from scorelab.ui.widgets import pick_one, setting
from scorelab.ui.workspace import Workspace

OPEN_MODEL = "model"


def _what_it_becomes(found: Sequel) -> str:
    name = quoted(found.model.name)
    if found.corrected:
        return f"It corrects review no. {found.corrected.id} of {name}, which stays on record."
    if found.twin:
        return f"Review no. {found.twin.id} ends in the same month. Both stand, unless this corrects it."
    if found.last:
        return f"It follows review no. {found.last.id} of {name}, and takes over the open actions."
    return f"It becomes the first review of {name}."


def _cautions(workspace: Workspace, name: str) -> list[str]:
    """Filing cannot be undone, and takes the draft with it."""
    cautions = [
        f"{what} {quoted(text)} is typed but not {done}, so it would not be filed."
        for label, what, done in (
            (WHAT, "The recommendation", "added"),
            (REASON, "The judgement", "set"),
        )
        for text in typed_in(workspace.typed, label)
    ]
    if absent := left_out(workspace, name):
        cautions.insert(0, f"It lacks {joined(absent)}, so it tests less than an earlier review.")
    return cautions


def _form(workspace: Workspace) -> None:
    name, known = workspace.spec.pack.model, model_names(workspace.library, simulated=False)
    with st.container(horizontal=True):
        setting(workspace, st.text_input, "Model name", "pack.model", live=True)
        if known:
            pick_one("Or one of the library", known, name, partial(workspace.change, "pack.model"))
        if not workspace.visitor.name:
            setting(workspace, st.text_input, "Author", "pack.author", live=True)
    if name.strip():
        found = sequel(workspace, name)
        is_the_same = found.corrected and found.corrected.id != workspace.corrects
        if not is_the_same and (
            earlier := {e.id: f"No. {e.id}: {e.label}" for e in reversed(found.model.standing)}
        ):
            pick_one(
                "It corrects",
                list(earlier),
                found.corrected and found.corrected.id,
                partial(setattr, workspace, "corrects"),
                nothing="No earlier review",
                names=earlier,
                width=320,
            )
        caption(f"{_what_it_becomes(found)} A filed review cannot be edited.")
    is_ready = workspace.has_work or not workspace.keeping.filed_as
    if name.strip() and (cautions := _cautions(workspace, name)):
        message(" ".join(cautions), error=True)
        is_ready &= st.checkbox("File it all the same")
    if st.button("File this review", type="primary", disabled=not is_ready):
        entry = file_work(workspace)
        workspace.inbox.news = f"It is filed as review no. {entry.id}."
        workspace.opened |= {OPEN_MODEL: workspace.spec.pack.model, "panel": None}
        go_to("models")


def file_the_review(workspace: Workspace) -> None:
    try:
        _form(workspace)
    except InputError as error:
        message(str(error), error=True)
