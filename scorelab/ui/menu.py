"""The pages, in the order of the work. A page's name is its script and its address."""

from __future__ import annotations

import streamlit as st

MENU = {
    "Sample": {"data": "Data"},
    "Discrimination": {
        "roc": "ROC and shape",
        "cutoffs": "Cut-offs",
        "what_if": "What if",
        "concordance": "Concordance",
        "surface": "Three-class surface",
    },
    "Factors and models": {
        "screening": "Screening",
        "healing": "Healing",
        "model_selection": "Model selection",
    },
}
TITLES = {name: title for entries in MENU.values() for name, title in entries.items()}


def script_of(name: str) -> str:
    return f"pages/{name}.py"


def link(name: str, label: str | None = None) -> None:
    st.page_link(script_of(name), label=label or TITLES[name], icon=":material/arrow_forward:")


def go_to(name: str) -> None:
    st.switch_page(script_of(name))
