"""The frame that every page enters through: the menu, the title, and errors as messages."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from importlib.resources import files
from typing import Any

import streamlit as st

from scorelab.charts.plotly_figure import CONFIG, figure
from scorelab.charts.roc import roc_axes
from scorelab.errors import InputError, listed, without_flags
from scorelab.export import html_parts
from scorelab.progress import reporting_to
from scorelab.ui.access import ACCESS
from scorelab.ui.door import door, sign_out_button
from scorelab.ui.draft_controls import keep_sample_control, saving_state, undo_notice
from scorelab.ui.fitted_models import fitted_models_notice
from scorelab.ui.menu import MENU, TITLES, UNLISTED, link, script_of
from scorelab.ui.menu_lights import menu_style, work_out_lights
from scorelab.ui.saving import is_unsaved, save
from scorelab.ui.scope_controls import filter_button, narrowing_notice
from scorelab.ui.session import current_workspace, forget
from scorelab.ui.show import Controls, caption, message, progress_bar, refusal
from scorelab.ui.workspace import Workspace

_STYLE, _ICON, _LOGO = (
    (files("scorelab.ui") / name).read_text(encoding="utf-8")
    for name in ("frame.css", "icon.svg", "logo.svg")
)
_routed: ContextVar[Workspace | None] = ContextVar("routed", default=None)
# These are not about the sample, so no filter narrows them.
_UNFILTERED = "what_if", "models"
# Streamlit would open a page as far down as the last one was scrolled.
_START_AT_THE_TOP = """<script>
if (window.scorelabPage !== "NAME") document.querySelector("[data-testid=stMain]").scrollTo(0, 0);
window.scorelabPage = "NAME";
</script>"""


def _pages(first: str, *, has_library: bool) -> dict[str, list[Any]]:
    def entry(name: str, path: str, *, is_shown: bool = True) -> Any:
        return st.Page(
            script_of(name),
            title=(TITLES | UNLISTED)[name],
            url_path=path,
            default=path == "start",
            visibility="visible" if is_shown and (has_library or name != "models") else "hidden",
        )

    pages = {
        group: [entry(name, "start" if name == first else name) for name in names]
        for group, names in MENU.items()
    }
    # Streamlit gives the first page no address of its own.
    pages["Committee"] += [entry(name, name, is_shown=False) for name in (*UNLISTED, first)]
    return pages


def route() -> None:
    """Draw the menu and run the page that the address names."""
    # Streamlit would fetch one of its own page icons from the internet.
    st.set_page_config(layout="wide", page_icon=_ICON, initial_sidebar_state=230)
    st.logo(_LOGO, size="large")
    style = f"<style>{html_parts.STYLE}{_STYLE}</style>"
    if (visitor := ACCESS.visitor()) is None:
        st.html(style)
        st.navigation([st.Page(door, title="Sign in")], position="hidden").run()
        return
    workspace = current_workspace(visitor)
    first = st.session_state.setdefault("first page", workspace.first_page)
    chosen = st.navigation(_pages(first, has_library=visitor.library is not None), expanded=True)
    st.html(style)
    mark = _routed.set(workspace)
    try:
        chosen.run()
    finally:
        _routed.reset(mark)
        if (
            is_unsaved(workspace) and not workspace.keeping.trouble
        ):  # the page may have been cut short
            save(workspace)


def _warm_up() -> None:
    """A hidden chart has the server and the browser load Plotly while the user is choosing a file."""
    with st.sidebar.container(key="warm-up"):
        st.plotly_chart(figure(roc_axes("", [])), theme=None, config=CONFIG, alt="Empty chart")


def _notices(workspace: Workspace) -> None:
    inbox = workspace.inbox
    if inbox.refusal:
        st.html(html_parts.tag("p", without_flags(inbox.refusal), "error sl-red sl-refusal"))
    if inbox.news:
        message(inbox.news)
    inbox.refusal = inbox.news = None


def _heading(name: str, workspace: Workspace, action: Controls | None) -> Controls:
    """Gives what brings it up to date once the work has been saved."""
    with st.container(gap="xsmall"):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.title((TITLES | UNLISTED)[name], anchor=False)
            state = st.container(width="content").empty()
            if action and workspace.table is not None:
                action()
            if name not in _UNFILTERED:
                filter_button(workspace)
        if name not in _UNFILTERED:
            narrowing_notice(workspace)
            fitted_models_notice(workspace)
        if workspace.book and workspace.book.lacking and name in ("data", "summary", "pack"):
            lacking = listed(workspace.book.lacking)
            message(f"This sample lacks {lacking}, so the tests on that are left out.", error=True)
        undo_notice(workspace, always=name == "data")
        _notices(workspace)
        warning = st.empty()

    def update() -> None:
        if words := saving_state(workspace):
            state.html(words, width="content")
        with warning:
            if trouble := workspace.keeping.trouble:
                message(f"{trouble} To keep this work, download its review file.", error=True)
            elif workspace.inbox.news:
                _notices(workspace)
            else:
                st.empty()

    update()
    return update


def _sidebar(workspace: Workspace) -> None:
    if workspace.table is not None:
        caption(f"Sample: {workspace.table.name}")
        keep_sample_control(workspace)
        with st.popover("Forget this sample"):
            also = ", and deletes its draft" if workspace.visitor.library else ""
            st.write(f"This removes the sample, its settings and your comments from memory{also}.")
            st.button("Yes, forget it", on_click=forget, args=[workspace], type="primary")
    sign_out_button(workspace.visitor)


@contextmanager
def page(name: str, action: Controls | None = None) -> Iterator[Workspace]:
    if (workspace := _routed.get()) is None:
        # Streamlit's test runner starts a page's script without app.py.
        route()
        st.stop()
    with st.sidebar:
        _sidebar(workspace)
        st.html(_START_AT_THE_TOP.replace("NAME", name), unsafe_allow_javascript=True)
    # Written again once the page is drawn. Until then it has no light of an earlier book.
    menu, first = st.sidebar.empty(), st.session_state["first page"]
    menu.markdown(menu_style(workspace, first), unsafe_allow_html=True)
    update_heading = _heading(name, workspace, action)
    try:
        with reporting_to(progress_bar()):
            yield workspace
    except InputError as error:
        refusal(workspace, error)
        if name != "data":
            if workspace.table is None and workspace.inbox.error:
                message(workspace.inbox.error)
            link("data", "Load a sample or set its columns on the Data page")
    save(workspace)  # last, so that no chart waits for the disk
    update_heading()
    work_out_lights(workspace)
    menu.markdown(menu_style(workspace, first), unsafe_allow_html=True)
    if workspace.table is None and name == "data":
        _warm_up()
