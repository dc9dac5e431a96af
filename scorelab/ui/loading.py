"""The Data page's controls for choosing a file."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

from scorelab.export import html_parts
from scorelab.export.templates import TEMPLATE_KINDS
from scorelab.sample.demo import DEMOS, sample_file
from scorelab.ui.files import File
from scorelab.ui.filing import stop_waiting
from scorelab.ui.menu import go_to
from scorelab.ui.opening import open_demo, open_review, open_sample, open_template
from scorelab.ui.reading_controls import refused_upload
from scorelab.ui.show import caption, message
from scorelab.ui.widgets import as_label
from scorelab.ui.workspace import Workspace


def uploader(
    label: str, key: str, on_upload: Callable[[File], object], *, many: bool = False
) -> None:
    """An uploader that hands its files over and empties itself."""
    turn = st.session_state.setdefault(f"{key}-turn", 0)

    def hand_over() -> None:
        given = st.session_state[f"{key}-{turn}"]
        for upload in filter(None, given if many else [given]):
            st.session_state[f"{key}-turn"] = turn + 1
            with st.spinner("Reading the file…"):
                on_upload(File(upload.name, upload.getvalue()))
            # Streamlit would keep its own copy until the tab is closed.
            if context := get_script_run_ctx():
                context.uploaded_file_mgr.remove_file(context.session_id, upload.file_id)  # type: ignore[attr-defined]

    st.file_uploader(label, key=f"{key}-{turn}", on_change=hand_over, accept_multiple_files=many)


def choose_file(workspace: Workspace) -> None:
    empty = workspace.table is None
    upload, demos = st.columns([3, 2], gap="large")
    with upload:
        uploader(
            "Upload a scored sample" if empty else "Upload another sample",
            "upload",
            partial(open_sample, workspace),
        )
        if empty:
            caption(
                "One row an obligor, with an outcome and a score; one row a grade, with obligors "
                "and defaults; or a raw extract, with dates of default or a history. "
                "CSV and other text, Excel, ODS, Parquet, SAS, SPSS or Stata."
            )
            st.download_button(
                "Download a sample file",
                sample_file(),
                "simulated_sample.csv",
                type="tertiary",
                icon=":material/download:",
                on_click="ignore",
            )
    with demos, st.container(gap="xsmall"):
        st.html(html_parts.tag("div", "Or open a demo", "label"))
        for demo in DEMOS:
            if st.button(
                demo.name,
                width="stretch",
                type="primary" if empty and demo is DEMOS[0] else "secondary",
            ):
                open_demo(workspace, demo)
                go_to(demo.page)
            if empty:
                caption(demo.about)
    refused_upload(workspace)
    with st.container():  # always there, so that the boxes below it stay as they are
        if previous := workspace.inbox.previous_review:
            label = f"Take over the settings and comments of {as_label(previous.name)}"
            st.button(label, on_click=open_review, args=[workspace, previous])


def next_extract(workspace: Workspace, model: str) -> None:
    st.html(html_parts.tag("p", f"The next review of {model}", "title"))
    caption(
        "It brings the model's steps, columns, thresholds and open actions, and is compared with its "
        "last review. Its filter, as-of date, title, comments and judgements stay behind."
    )
    uploader("Upload a new extract", "next", partial(open_sample, workspace))
    refused_upload(workspace)
    st.button("Cancel", on_click=stop_waiting, args=[workspace], type="tertiary")


def review_uploader(workspace: Workspace) -> None:
    notes = [*workspace.inbox.review_notes, *(workspace.book.notes if workspace.book else ())]
    with st.expander("Load a review file", expanded=bool(notes or workspace.inbox.waiting_review)):
        uploader(
            "A review file saved on the Committee pack page",
            "review",
            partial(open_review, workspace),
        )
        if workspace.inbox.waiting_review:
            message("The review file is ready. Now upload its sample.")
        for note in notes:
            message(note)


def template_uploader(workspace: Workspace) -> None:
    with st.expander("Use your organisation's templates", expanded=bool(workspace.templates)):
        uploader("A PowerPoint or Word template", "template", partial(open_template, workspace))
        for ending, (name, _) in workspace.templates.items():
            label = f"Stop using {as_label(name)} for {TEMPLATE_KINDS[ending]}"
            st.button(label, on_click=workspace.templates.__delitem__, args=[ending])
