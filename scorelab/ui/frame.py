"""The frame that every page enters through: the menu, the title, and errors as messages."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

import streamlit as st

from scorelab.errors import InputError
from scorelab.export import html_parts
from scorelab.progress import reporting_to
from scorelab.ui.fitted_models import fitted_models_notice
from scorelab.ui.menu import MENU, TITLES, link, script_of
from scorelab.ui.scope_controls import filter_button, narrowing_notice
from scorelab.ui.server import APP, keep_private
from scorelab.ui.session import current_workspace
from scorelab.ui.show import caption, message, progress_bar
from scorelab.ui.workspace import Workspace

_STYLE = """
[data-testid="stMainBlockContainer"] { padding: 1.6rem 2.5rem 3rem; max-width: 92rem; }
[data-testid="stHeader"] { background: transparent; pointer-events: none; }
[data-testid="stHeader"] button { pointer-events: auto; }
[data-testid="stMainBlockContainer"] h1 { padding: 0 0 0.5rem; }
[data-testid="stSidebarNavLink"] { line-height: 1.6; margin: 0; }
[data-testid="stSidebarHeader"] { margin-bottom: 0; }
.sl-message, .sl-error { border-radius: 6px; padding: 0.7rem 1rem; margin: 0; overflow-wrap: anywhere; }
.sl-message { background: #eaf3fa; }
.sl-error { background: #fbe3dc; }
"""
_SVG = (
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {0} 32" width="{0}" height="32">{1}</svg>'
)
_MARK = """<rect x="3" y="3" width="26" height="26" rx="5" fill="#0b6aa8"/>
<path d="M9 23C9 13 14 9 23 9" fill="none" stroke="white" stroke-width="2.5" stroke-linecap="round"/>"""
_NAME = (
    '<text x="36" y="23" font-family="Segoe UI, Arial, sans-serif" font-size="19">scorelab</text>'
)
_routed = ContextVar("routed", default=False)


def route() -> None:
    """Draw the menu and run the page that the address names."""
    keep_private()
    # Streamlit would fetch one of its own page icons from the internet.
    st.set_page_config(layout="wide", page_icon=_SVG.format(32, _MARK), initial_sidebar_state=230)
    st.logo(_SVG.format(130, _MARK + _NAME), size="large")
    pages = {
        group: [
            st.Page(
                APP.parent / script_of(name),
                title=TITLES[name],
                url_path=name,
                default=name == "data",
            )
            for name in entries
        ]
        for group, entries in MENU.items()
    }
    chosen = st.navigation(pages, expanded=True)
    st.html(f"<style>{html_parts.STYLE}{_STYLE}</style>")
    mark = _routed.set(True)
    try:
        chosen.run()
    finally:
        _routed.reset(mark)


@contextmanager
def page(name: str) -> Iterator[Workspace]:
    if not _routed.get():
        # A deep link to a cold server runs the page's script without app.py.
        route()
        st.stop()
    workspace = current_workspace()
    with st.container(gap="xsmall"):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.title(TITLES[name], anchor=False)
            if name != "what_if":
                filter_button(workspace)
        if name != "what_if":
            narrowing_notice(workspace)
        if refusal := workspace.take_refusal():
            message(refusal, error=True)
    try:
        with reporting_to(progress_bar()):
            yield workspace
    except InputError as error:
        message(str(error))
        if name != "data":
            link("data", "Load a sample or set its columns on the Data page")
    if workspace.table is not None:
        with st.sidebar:
            caption(f"Sample: {workspace.table.name}")
            fitted_models_notice(workspace)
