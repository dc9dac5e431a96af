"""The Data page's controls for overruling how a file is read."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from scorelab.checks.findings import Finding
from scorelab.errors import InputError, counted
from scorelab.reading.container import WORKBOOKS
from scorelab.reading.options import (
    DECIMALS,
    DELIMITERS,
    ReadOptions,
    typed_codes,
    written_codes,
)
from scorelab.reading.reader import check_named_columns
from scorelab.reading.stack import twins
from scorelab.reading.table import Table
from scorelab.reading.text.decoding import CODE_PAGES
from scorelab.spec.roles import columns_in_use
from scorelab.ui.opening import open_development, open_sample
from scorelab.ui.show import caption, message
from scorelab.ui.widgets import as_label, bound, pick_many, pick_one
from scorelab.ui.workspace import Workspace

_MOST_MATCHES, _REMATCHED = 30, "rematched column"
_OPTION_OF_NOTE = {
    "header": "header_row",
    "no_header": "header_row",
    "encoding": "encoding",
    "sheet": "sheet",
}


def _set_special(
    workspace: Workspace,
    table: Table | None,
    read: Callable[[ReadOptions], None],
    reading: ReadOptions,
    text: str,
) -> None:
    try:
        codes = typed_codes(text, table.detected.decimal if table else reading.decimal)
        if table:
            check_named_columns(
                table, ReadOptions(special_in=tuple({*codes["special_in"]} - {*reading.special_in}))
            )
        read(replace(reading, **codes))
    except InputError as error:
        workspace.refuse(error)


def _file_options(
    table: Table | None,
    reading: ReadOptions,
    apply: Callable[[str, Any], None],
    whose: str = "",
    only: str = "",
) -> None:
    """The options that fit the table's format, or all of them for a file that was refused."""
    detected = table.detected if table else ReadOptions()
    kind = table.sources[0].format if table else None

    def option(label: str, name: str, choices: list, names: dict | None = None) -> None:
        if only not in ("", name):
            return
        chosen, found = getattr(reading, name), getattr(detected, name)
        known = chosen is None and found is not None
        nothing = f"Detected: {(names or {}).get(found, found)}" if known else "Detect"
        label = f"{whose} {label.lower()}" if whose else label
        choices = list(dict.fromkeys([*choices, *([] if chosen is None else [chosen])]))
        with st.container(width=178):
            look: dict = (
                {"key": f"{label} at its message", "label_visibility": "collapsed"} if only else {}
            )
            shown = f"Set the {label.lower()}" if only else label
            pick_one(
                shown, choices, chosen, partial(apply, name), nothing=nothing, names=names, **look
            )

    with st.container(horizontal=True, width="content" if only else "stretch"):
        if table and table.sheets:
            option("Sheet", "sheet", list(table.sheets))
        if kind not in (*WORKBOOKS, "parquet"):
            option("Encoding", "encoding", ["utf-8", "utf-16", *CODE_PAGES])
        if kind in (None, "text"):
            option("Delimiter", "delimiter", list(DELIMITERS))
        if kind in (None, "text", *WORKBOOKS):
            option("Header row", "header_row", list(range(101)), {0: "No header"})
        option("Decimal mark", "decimal", list(DECIMALS), DECIMALS)
        option("Date order", "date_order", ["day-first", "month-first"])


def option_at_its_message(workspace: Workspace, found: Finding) -> None:
    """For a note of the reader's that says to set something."""
    if name := _OPTION_OF_NOTE.get(found.id.removeprefix("data.")):

        def apply(name: str, value: Any) -> None:
            workspace.change(f"reading.{name}", value)

        _file_options(workspace.table, workspace.spec.reading, apply, only=name)


def _unmatched(workspace: Workspace, development: Table) -> list[str]:
    """The columns with a role that the development file lacks; all, if it matches none."""
    spec = workspace.spec
    names = list(workspace.as_read.frame)[:-1] if workspace.as_read else []
    matched = twins(names, development, spec.development_file)
    in_use = columns_in_use(spec.roles) if matched else names
    return [name for name in names if name in in_use and name not in matched]


def development_needs_help(workspace: Workspace) -> bool:
    if (development := workspace.loaded().table.development) is None:
        return workspace.inbox.refused_development is not None
    spare = workspace.loaded().table.development_spare
    can_match = spare is not None and spare.frame.shape[1] and _unmatched(workspace, development)
    return bool(development.unsettled or can_match or workspace.spec.development_file.columns)


def _match_columns(workspace: Workspace, development: Table) -> None:
    """It asks about what did not match. Any other column can be matched anew."""
    own, names = (
        workspace.spec.development_file,
        list(workspace.as_read.frame)[:-1] if workspace.as_read else [],
    )
    matched, picked = twins(names, development, own), workspace.opened.get(_REMATCHED)
    spare = [name for name in development.frame if name not in matched.values()]
    open_ones = [*(_unmatched(workspace, development) if spare else ()), *own.columns, picked]
    asked = [str(name) for name in dict.fromkeys(open_ones) if name in names][:_MOST_MATCHES]

    def match(name: str, other: str | None) -> None:
        columns = {mine: its for mine, its in (own.columns | {name: other}).items() if its}
        workspace.change("development_file.columns", columns)

    caption(f"{len(matched)} of the sample's {counted(len(names), 'column')} are matched.")
    with st.container(horizontal=True):
        for name in asked:
            pick_one(
                f"Its column for {as_label(name)}",
                list(dict.fromkeys([*spare, *development.frame])),
                matched.get(name),
                partial(match, name),
                nothing="None",
                key=f"twin-{name}",
                width=178,
            )
        if others := [name for name in names if name not in asked]:
            pick = partial(workspace.opened.__setitem__, _REMATCHED)
            pick_one("Match another column", others, None, pick, width=178)


def development_options(workspace: Workspace) -> None:
    """For the development file, or for one that was refused."""
    loaded = (
        workspace.files.development if workspace.files else None,
        workspace.spec.development_file,
    )
    file, own = workspace.inbox.refused_development or loaded
    if file is None:
        return
    table = workspace.loaded().table.development

    def apply(name: str, value: Any) -> None:
        changed = replace(own, reading=replace(own.reading, **{name: value}))
        open_development(workspace, file, changed)

    caption(f"Development sample: {file.name}" if table else f"{file.name} was not loaded.")
    if table:
        _match_columns(workspace, table)
    is_in_doubt = table is None or table.unsettled or table.sheets[1:] or workspace.loaded().error
    if is_in_doubt or own.reading != ReadOptions() or st.toggle("Change how it is read"):
        _file_options(table, own.reading, apply, "Its")


def _options(
    workspace: Workspace,
    table: Table | None,
    reading: ReadOptions,
    read: Callable[[ReadOptions], None],
    whose: str = "",
) -> None:
    def apply(name: str, value: Any) -> None:
        read(replace(reading, **{name: value}))

    _file_options(table, reading, apply, whose)
    if table is None:
        return
    codes, texts = st.columns(2)
    with codes:
        bound(
            st.text_input,
            "Special codes, read as missing",
            "; ".join(written_codes(reading, table.detected.decimal)),
            partial(_set_special, workspace, table, read, reading),
            placeholder="Such as -9; age=999",
        )
    with texts:
        as_text = partial(apply, "text_columns")
        pick_many("Columns to read as text", list(table.frame), reading.text_columns, as_text)
    if reading.sas_days:
        bound(st.toggle, "The date's numbers are days since 1960", True, partial(apply, "sas_days"))


def refused_upload(workspace: Workspace) -> None:
    """Why a file was not loaded, with its own reading options."""
    inbox, has_sample = workspace.inbox, workspace.table is not None

    def dismiss() -> None:
        workspace.inbox.error = workspace.inbox.refused = None

    with st.container():  # always there, so that the boxes below it stay as they are
        if not inbox.error:
            return
        with st.container(horizontal=True, wrap=False, vertical_alignment="center"):
            message(
                inbox.error + (" The loaded sample is unchanged." if has_sample else ""), error=True
            )
            st.button("Dismiss", on_click=dismiss, type="tertiary")
        if inbox.refused:
            file, options = inbox.refused
            _options(
                workspace,
                None,
                options,
                partial(open_sample, workspace, file),
                "That file's" if has_sample else "",
            )


def reading_options(workspace: Workspace) -> None:
    """What was detected, with a way to overrule it."""
    if table := workspace.table:
        in_doubt = table.unsettled.keys() - (
            table.development.unsettled if table.development else ()
        )
        with st.expander("How the file is read", expanded=bool(in_doubt)):
            _options(workspace, table, workspace.spec.reading, partial(workspace.change, "reading"))
