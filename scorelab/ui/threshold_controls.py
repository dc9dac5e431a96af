"""Controls for the thresholds."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import streamlit as st

from scorelab.checks.formats import share
from scorelab.errors import InputError
from scorelab.export.html_parts import tag
from scorelab.library.policies import delete_policy, named_policies, save_policy
from scorelab.spec.policy import (
    EVIDENCE,
    GROUPS,
    IN_PERCENT,
    LIMITS,
    TITLES,
    Policy,
)
from scorelab.ui.forms import Form
from scorelab.ui.number_boxes import number_box
from scorelab.ui.show import caption, message
from scorelab.ui.widgets import as_label, pick_one, setting
from scorelab.ui.workspace import Workspace

_LEVELS = 0.9, 0.95, 0.99


def _limits(workspace: Workspace, names: Sequence[str]) -> None:
    for name in names:
        label, path, about = TITLES[name], f"policy.{name}", LIMITS[name]["about"]
        if name in IN_PERCENT:
            share_box: dict = {"percent": True, "limits": (0, 100), "usual": (1, 100)}
            number_box(workspace, label, path, optional=False, width=230, help=about, **share_box)
        else:
            scale = {"step": 1} if name == "fewest_defaults" else {"step": 0.01, "format": "%g"}
            setting(workspace, st.number_input, label, path, width=230, help=about, **scale)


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


def _level_and_seed(workspace: Workspace) -> None:
    levels = sorted({*_LEVELS, level := workspace.spec.policy.confidence_level})
    pick_one(
        "Confidence level",
        levels,
        level,
        partial(workspace.change, "policy.confidence_level"),
        names={each: share(each) for each in levels},
        width=130,
        help="Of every interval.",
    )
    about = "For the resampled bands and the folds."
    setting(workspace, st.number_input, "Seed", "seed", min_value=0, step=1, width=130, help=about)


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
    for group, about in GROUPS.items():
        with st.container(gap="xsmall"):
            st.html(tag("p", group, "title") + tag("p", about, "caption"))
            with st.container(horizontal=True):
                _limits(workspace, [name for name in LIMITS if LIMITS[name]["group"] == group])
                if group == EVIDENCE:
                    _level_and_seed(workspace)
    st.button(
        "Back to the default thresholds",
        on_click=workspace.change,
        args=["policy", replace(workspace.spec.policy, **Policy().thresholds)],
    )
