"""The filter, which stands on every page that it narrows."""

from __future__ import annotations

from functools import partial

import streamlit as st

from scorelab.data.periods import periods_of
from scorelab.errors import InputError
from scorelab.review.scope import scope_words
from scorelab.review.settings import Scope
from scorelab.ui.role_controls import label_choices
from scorelab.ui.show import message
from scorelab.ui.widgets import pick_many
from scorelab.ui.workspace import Workspace


def filter_button(workspace: Workspace) -> None:
    table, settings = workspace.table, workspace.settings
    roles, scope = settings.roles, settings.scope
    if table is None or not (roles.segment or roles.date or scope != Scope()):
        return
    with st.popover("Filter", icon=":material/filter_alt:"):
        segments = label_choices(table, roles.segment, gap_words=True)
        try:
            units = dict.fromkeys(["year", settings.period]) if roles.date else ()
            periods = [
                name for unit in units for name in periods_of(table, str(roles.date), unit).names
            ]
        except InputError:
            periods = []
        for label, choices, chosen in (
            ("Segments", segments, scope.segments),
            ("Periods", periods, scope.periods),
        ):
            if choices or chosen:
                change = partial(workspace.change, f"scope.{label.lower()}")
                pick_many(label, choices, chosen, change, placeholder="All", width=320)
        st.button(
            "Clear the filter",
            on_click=workspace.change,
            args=["scope", Scope()],
            disabled=scope == Scope(),
        )


def narrowing_notice(workspace: Workspace) -> None:
    if words := scope_words(workspace.settings.scope):
        message(f"Filtered to {words}.")
