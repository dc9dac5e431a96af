"""The pages, in the order of the work. A page's name is its script and its address."""

from __future__ import annotations

from itertools import groupby
from operator import attrgetter

import streamlit as st

from scorelab.report.catalogue import ANALYSES

MENU = {
    group: tuple(analysis.name for analysis in members)
    for group, members in groupby(ANALYSES.values(), attrgetter("group"))
} | {"Committee": ("pack", "models")}
MENU[ANALYSES["data"].group] += ("summary",)
TITLES = {name: analysis.title for name, analysis in ANALYSES.items()} | {
    "summary": "Summary",
    "pack": "Committee pack",
    "models": "Models",
}


# Reached by a button, and not from the menu.
UNLISTED = {"present": "Presentation"}


def script_of(name: str) -> str:
    """Relative to app.py, because Streamlit refuses the full path of a network drive."""
    return f"pages/{name}.py"


def link(name: str, label: str | None = None) -> None:
    st.page_link(script_of(name), label=label or TITLES[name], icon=":material/arrow_forward:")


def go_to(name: str) -> None:
    st.switch_page(script_of(name))
