"""Controls for the thresholds."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import streamlit as st

from scorelab.checks.formats import share
from scorelab.errors import InputError
from scorelab.library.policies import delete_policy, named_policies, save_policy
from scorelab.spec.policy import IN_PERCENT, SMALLEST_SIZES, TITLES, Policy
from scorelab.ui.forms import Form
from scorelab.ui.number_boxes import number_box
from scorelab.ui.show import caption, message
from scorelab.ui.widgets import as_label, pick_one, setting
from scorelab.ui.workspace import Workspace

_LEVELS = 0.9, 0.95, 0.99


def _limits(workspace: Workspace, names: Sequence[str]) -> None:
    for name in names:
        label, path = TITLES[name], f"policy.{name}"
        if name in IN_PERCENT:
            share_box: dict = {"percent": True, "limits": (0, 100), "usual": (1, 100)}
            number_box(workspace, label, path, optional=False, width=230, **share_box)
        else:
            scale = {"step": 1} if name == "fewest_defaults" else {"step": 0.01, "format": "%g"}
            setting(workspace, st.number_input, label, path, width=230, **scale)


def _named_policies(workspace: Workspace) -> None:
    """A policy is copied into the review, so a later change of it alters nothing that was judged."""
    library, form = workspace.library, Form(workspace.opened, "policy")
    known, policy = named_policies(library), workspace.spec.policy
    in_use = next((name for name, limits in known.items() if limits == policy.thresholds), None)

    def use(name: str) -> None:
        workspace.change("policy", replace(workspace.spec.policy, **known[name]))

    with st.container(horizontal=True, vertical_alignment="bottom"):
        if known:
            pick_one("Use a named policy", list(known), in_use, use, width=230)
        form.text("Name for these thresholds", width=230)
        name = form["Name for these thresholds"]
        is_taken = name.strip().casefold() in map(str.casefold, known)
        if st.button("Replace that policy" if is_taken else "Save as a policy"):
            save_policy(library, name, policy)
            form.clear()
            st.rerun()
        if in_use and st.button(f"Delete {as_label(in_use)}", type="tertiary"):
            delete_policy(library, in_use)
            st.rerun()


def edit_thresholds(workspace: Workspace) -> None:
    caption(
        "These thresholds belong to this review and its model. Another file starts with the defaults."
    )
    if workspace.visitor.library:
        with st.container():
            try:
                _named_policies(workspace)
            except InputError as error:
                message(str(error), error=True)
    with st.container(horizontal=True):
        _limits(workspace, [name for name in TITLES if name not in SMALLEST_SIZES])
        levels = sorted({*_LEVELS, level := workspace.spec.policy.confidence_level})
        names = {each: share(each) for each in levels}
        pick_one(
            "Confidence level",
            levels,
            level,
            partial(workspace.change, "policy.confidence_level"),
            names=names,
            width=230,
        )
        setting(workspace, st.number_input, "Seed", "seed", min_value=0, step=1, width=230)
    caption(
        "The smallest sizes that matter. Under its size, a result is a note. A PD or "
        "an LGD is red only when its gap is clearly beyond that size."
    )
    with st.container(horizontal=True):
        _limits(workspace, SMALLEST_SIZES)
    st.button(
        "Back to the default thresholds",
        on_click=workspace.change,
        args=["policy", replace(workspace.spec.policy, **Policy().thresholds)],
    )
