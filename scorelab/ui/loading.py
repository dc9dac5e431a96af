"""The Data page's controls for choosing a file and how it is read."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

from scorelab.data.container import WORKBOOKS
from scorelab.data.decoding import CODE_PAGES
from scorelab.data.demo import DEMOS
from scorelab.data.numbers import number_text, read_numbers
from scorelab.data.options import DELIMITERS, ReadOptions
from scorelab.data.table import Table, kind_of
from scorelab.errors import quoted
from scorelab.export import html_parts
from scorelab.review.formats import TEXT
from scorelab.review.section import Grid
from scorelab.ui.menu import go_to
from scorelab.ui.show import caption, message
from scorelab.ui.widgets import as_label, bound, pick_many, pick_one
from scorelab.ui.workspace import File, Workspace

_PREVIEW_ROWS, _PREVIEW_COLUMNS = 8, 80
_KINDS = {"number": "numbers", "date": "dates", "text": "labels"}
_DECIMALS = {".": "point", ",": "comma"}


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


def _set_special(workspace: Workspace, apply: Callable[..., None], text: str) -> None:
    codes = re.findall(r"[^\s;,]+", text)
    found = read_numbers(codes)
    if found.is_number.all():
        apply("special", tuple(found.under(".").tolist()))
    else:
        workspace.error = f"Special codes must be numbers, such as -9; -999999, not {quoted(text)}."


def reading_options(workspace: Workspace) -> None:
    """What was detected, with a way to overrule it: for a refused file if there is one."""
    refused, table = workspace.refused, None if workspace.refused else workspace.table
    if not (refused or table):
        return
    reading = refused[1] if refused else workspace.settings.reading
    detected = table.detected if table else ReadOptions()
    kind = table.sources[0].format if table else None

    def apply(name: str, value: Any) -> None:
        options = replace(reading, **{name: value})
        if refused:
            workspace.open(refused[0], options)
        else:
            workspace.reread(options, workspace.development)

    def option(label: str, name: str, choices: list, names: dict | None = None) -> None:
        chosen, found = getattr(reading, name), getattr(detected, name)
        known = chosen is None and found is not None
        nothing = f"Detected: {(names or {}).get(found, found)}" if known else "Detect"
        choices = list(dict.fromkeys([*choices, *([] if chosen is None else [chosen])]))
        with st.container(width=178):
            pick_one(label, choices, chosen, partial(apply, name), nothing=nothing, names=names)

    title = (
        "Reading options for the file that was not loaded" if refused else "How the file is read"
    )
    with st.expander(title, expanded=bool(refused or (table and table.unsettled))):
        with st.container(horizontal=True):
            if table and table.sheets:
                option("Sheet", "sheet", list(table.sheets))
            if kind not in (*WORKBOOKS, "parquet"):
                option("Encoding", "encoding", ["utf-8", "utf-16", *CODE_PAGES])
            if kind in (None, "text"):
                option("Delimiter", "delimiter", list(DELIMITERS))
            if kind in (None, "text", *WORKBOOKS):
                option("Header row", "header_row", list(range(101)), {0: "No header"})
            option("Decimal mark", "decimal", list(_DECIMALS), _DECIMALS)
            option("Date order", "date_order", ["day-first", "month-first"])
        codes, texts = st.columns(2)
        with codes:
            special = "; ".join(map(number_text, reading.special))
            bound(
                st.text_input,
                "Special codes, read as missing",
                special,
                partial(_set_special, workspace, apply),
                placeholder="Such as -9; -999999",
            )
        with texts:
            columns = list(table.frame) if table else []
            pick_many(
                "Columns to read as text",
                columns,
                reading.text_columns,
                partial(apply, "text_columns"),
            )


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
