"""The Data page's controls for choosing a file, and its preview."""

from __future__ import annotations

from collections.abc import Callable

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

from scorelab.export import html_parts
from scorelab.reading.numbers import number_text
from scorelab.reading.table import Table, kind_of
from scorelab.review.formats import TEXT
from scorelab.review.section import Grid
from scorelab.sample.demo import DEMOS
from scorelab.ui.menu import go_to
from scorelab.ui.show import caption, message
from scorelab.ui.widgets import as_label
from scorelab.ui.workspace import File, Workspace

_PREVIEW_ROWS, _PREVIEW_COLUMNS = 8, 80
_KINDS = {"number": "numbers", "date": "dates", "text": "labels"}


def uploader(label: str, key: str, on_upload: Callable[[File], object]) -> None:
    """An uploader that hands its file over and empties itself."""
    turn = st.session_state.setdefault(f"{key}-turn", 0)

    def hand_over() -> None:
        if (upload := st.session_state[f"{key}-{turn}"]) is not None:
            st.session_state[f"{key}-turn"] += 1
            with st.spinner("Reading the file…"):
                on_upload(File(upload.name, upload.getvalue()))
            # Streamlit would keep its own copy until the tab is closed.
            if context := get_script_run_ctx():
                context.uploaded_file_mgr.remove_file(context.session_id, upload.file_id)  # type: ignore[attr-defined]

    st.file_uploader(label, key=f"{key}-{turn}", on_change=hand_over)


def choose_file(workspace: Workspace) -> None:
    empty = workspace.table is None
    upload, demos = st.columns([3, 2], gap="large")
    with upload:
        uploader(
            "Upload a scored sample" if empty else "Upload another sample", "upload", workspace.open
        )
        if empty:
            caption(
                "One row an obligor, with an outcome and a score, or one row a grade, with obligors "
                "and defaults. CSV and other text, Excel, ODS, Parquet, SAS, SPSS or Stata. "
                "The file is held in memory and sent nowhere else."
            )
    with demos, st.container(gap="xsmall"):
        st.html(html_parts.tag("div", "Or open a demo", "label"))
        for demo in DEMOS:
            if st.button(
                demo.name,
                width="stretch",
                type="primary" if empty and demo is DEMOS[0] else "secondary",
            ):
                workspace.open_demo(demo)
                go_to("roc")
            if empty:
                caption(demo.about)
    with st.container():  # always there, so that the boxes below it stay as they are
        if workspace.error:
            message(workspace.error + " The loaded sample is unchanged." * (not empty), error=True)
        if previous := workspace.previous_review:
            label = f"Take over the settings and comments of {as_label(previous.name)}"
            st.button(label, on_click=workspace.open_review, args=[previous])


def review_uploader(workspace: Workspace) -> None:
    with st.expander(
        "Load a review file", expanded=bool(workspace.review_notes or workspace.waiting_review)
    ):
        uploader("A review file saved on the Committee pack page", "review", workspace.open_review)
        if workspace.waiting_review:
            message("The review file is ready. Now upload its sample.")
        for note in workspace.review_notes:
            message(note)


def preview(table: Table) -> None:
    frame = table.frame.iloc[:_PREVIEW_ROWS, :_PREVIEW_COLUMNS]
    shown = {}
    for name, column in frame.items():
        kind = kind_of(column)
        write = {"number": number_text, "date": lambda day: f"{day:%Y-%m-%d}", "text": str}[kind]
        cells = zip(column, column.isna(), strict=True)
        shown[name] = [f"({_KINDS[kind]})", *("" if gap else write(cell) for cell, gap in cells)]
    rows, columns = table.frame.shape
    about = f"The first {len(frame)} of {rows:,} rows and {frame.shape[1]} of {columns:,} columns, as read."
    grid = Grid(
        "Preview", dict.fromkeys(shown, TEXT), list(zip(*shown.values(), strict=True)), about
    )
    st.html(f'<div style="white-space:nowrap">{html_parts.table(grid)}</div>')
