"""The Data page's view of the table: its columns, and its first rows."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd
import streamlit as st

from scorelab.checks.formats import PERCENT, TEXT
from scorelab.checks.section import Grid
from scorelab.errors import counted, shortened
from scorelab.export import html_parts
from scorelab.reading.numbers import number_text
from scorelab.reading.table import Table, kind_of
from scorelab.sample.redundant import numbers_the_rows, originals
from scorelab.spec.roles import COLUMN_ROLES, Roles

_ROWS, _MOST_COLUMNS, _EXAMPLES = 8, 300, 4
_KINDS = {"number": "Numbers", "date": "Dates", "text": "Labels"}


def _cell(value: Any) -> str:
    if pd.isna(value):
        return ""
    if isinstance(value, pd.Timestamp):
        return f"{value:%Y-%m-%d}"
    if isinstance(value, str):
        return shortened(value, 30)
    return (
        number_text(float(f"{value:.6g}"))
        if abs(value) < 1e5
        else number_text(round(float(value), 2))
    )


def _role_titles(roles: Roles) -> dict[str, str]:
    held = [(roles.outcome, "Outcome"), *((name, "Input") for name in roles.inputs)]
    held += [(name, "Source of the outcome") for name in roles.built_from]
    held += [
        (score.column, "Challenger" if at else "Score") for at, score in enumerate(roles.scores)
    ]
    own = {"goods": "Goods", "split": "Marks development"}
    held += [
        (getattr(roles, role), own.get(role, option.title))
        for role, option in COLUMN_ROLES.items()
        if option.title
    ]
    return {
        name: ", ".join(title for column, title in held if column == name)
        for name, _ in held
        if name
    }


def _described(table: Table) -> dict[str, tuple[str, float, str]]:
    copies, found = originals(table), {}
    for name, column in table.frame.items():
        kind = (
            f"Copy of {copies[name]}"
            if name in copies
            else "Row numbers"
            if numbers_the_rows(column)
            else _KINDS[kind_of(column)]
        )
        examples = column.iloc[:2000].dropna().drop_duplicates().iloc[:_EXAMPLES]
        found[name] = kind, float(column.isna().mean()), ", ".join(map(_cell, examples))
    return found


def columns_grid(table: Table, roles: Roles) -> Grid:
    described, titles = table.memo.get("described", lambda: _described(table)), _role_titles(roles)
    names = list(dict.fromkeys([*(name for name in titles if name in described), *described]))
    rows = [(name, titles.get(name, ""), *described[name]) for name in names[:_MOST_COLUMNS]]
    caption = f"The first {len(rows)} of {len(names):,} columns." if len(rows) < len(names) else ""
    return Grid(
        "",
        {"Column": TEXT, "Role": TEXT, "Type": TEXT, "Gaps": PERCENT, "First values": TEXT},
        rows,
        caption,
    )


def first_rows_grid(table: Table) -> Grid:
    frame = table.frame.iloc[:_ROWS, :_MOST_COLUMNS]
    rows = list(zip(*(list(map(_cell, column)) for _, column in frame.items()), strict=True))
    return Grid(
        "",
        dict.fromkeys(frame, TEXT),
        rows,
        f"The first {len(frame)} of {len(table.frame):,} rows, as {'built' if table.built else 'read'}.",
    )


def preview(table: Table, roles: Roles, steps: Mapping[str, Grid | None]) -> None:
    """`steps` are the tables of how the sample came about. They lead if it was built."""
    own = {counted(table.frame.shape[1], "column"): columns_grid(table, roles)}
    own["First rows"] = first_rows_grid(table)
    others = {title: replace(grid, title="") for title, grid in steps.items() if grid}
    grids = others | own if table.built else own | others
    for tab, (title, grid) in zip(st.tabs(list(grids)), grids.items(), strict=True):
        table_html = html_parts.table(grid)
        tab.html(f'<div class="sl-preview">{table_html}</div>' if title in own else table_html)
