"""Add, edit, close and reopen what will be done."""

from __future__ import annotations

import datetime
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import streamlit as st

from scorelab.errors import InputError, shortened
from scorelab.export import html_parts
from scorelab.library.models import histories
from scorelab.report.judgements import keys_of
from scorelab.report.review import action_of
from scorelab.report.story import Story
from scorelab.spec.sign_off import Recommendation
from scorelab.ui.forms import Form
from scorelab.ui.show import message
from scorelab.ui.workspace import Workspace

WHAT, _OWNER, _DUE, _NOTE = "What will be done", "Owner", "Due", "Note on closing it"
_PROBLEM = "For the problem"
_EDITED, _ERROR = "edited action", "action error"
Store = Callable[[Recommendation], object]


def _boxes(form: Form) -> None:
    form.text(WHAT)
    with st.container(horizontal=True):
        form.text(_OWNER)
        form.date(_DUE)


def _filled(form: Form) -> dict[str, Any]:
    if (due := form.day(_DUE)) is None:
        raise InputError("Give the date by which it is due.")
    return {"text": form[WHAT].strip(), "owner": form[_OWNER].strip(), "due": due}


def _submit(workspace: Workspace, form: Form, store: Callable[[], object]) -> None:
    try:
        store()
    except InputError as error:
        workspace.opened[_ERROR] = form.name, str(error)
    else:
        form.clear()
        workspace.opened.pop(_EDITED, None)


def _error(workspace: Workspace, form: Form) -> None:
    if workspace.opened.get(_ERROR, ("",))[0] == form.name:
        message(workspace.opened.pop(_ERROR)[1], error=True)


def _editor(
    workspace: Workspace, action: Recommendation, store: Store, remove: Store | None
) -> None:
    start = {WHAT: action.text, _OWNER: action.owner, _DUE: str(action.due), _NOTE: action.note}
    # A filed action is no part of the work in hand.
    typed = workspace.opened if remove is None else workspace.typed
    form = Form(typed, f"action {action.key}", start)

    def saving(closed: datetime.date | None) -> Callable[[], None]:
        def save() -> None:
            store(action.with_edit(**_filled(form), closed=closed, note=form[_NOTE].strip()))

        return partial(_submit, workspace, form, save)

    with st.container(border=True):
        _boxes(form)
        form.text(_NOTE)
        with st.container(horizontal=True):
            st.button("Save the action", type="primary", on_click=saving(action.closed))
            if action.closed:
                st.button("Open it again", on_click=saving(None))
            else:
                st.button("Close it", on_click=saving(datetime.date.today()))
            if remove:
                st.button(
                    "Remove", on_click=_submit, args=[workspace, form, partial(remove, action)]
                )
            st.button("Cancel", type="tertiary", on_click=_submit, args=[workspace, form, tuple])
        _error(workspace, form)


def action_list(
    workspace: Workspace,
    actions: Sequence[Recommendation],
    store: Store,
    remove: Callable[[Recommendation], Store | None] = lambda action: None,
) -> None:
    """`remove` gives the way to remove an action, if it may be."""
    for at, action in enumerate(actions):
        state = action_of(action).state
        facts = f"{action.owner}, by {action.due}" + (f" · {state}" if action.closed else "")
        late = html_parts.tag("span", "Overdue" if action.is_overdue else "", "lit sl-red")
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            st.html(
                f"{html_parts.tag('span', action.text)} {html_parts.tag('span', facts, 'aside')} {late}"
            )
            edit = partial(workspace.opened.__setitem__, _EDITED, (at, action.key))
            st.button("Edit or close", key=f"edit-{at}", type="tertiary", on_click=edit)
        if workspace.opened.get(_EDITED) == (at, action.key):
            _editor(workspace, action, store, remove(action))


def _filed_keys(workspace: Workspace) -> set[str]:
    with suppress(InputError):  # there is no library, or no model's name
        models = histories(workspace.library, workspace.spec.pack.model)
        return {action.key for model in models for action in model.actions}
    return set()


def recommend(workspace: Workspace, story: Story) -> None:
    keys, form = keys_of(workspace.loaded()), Form(workspace.typed, "new action")

    def change(key: str, new: Recommendation | None) -> None:
        kept = {each.key: each for each in workspace.spec.pack.recommendations}
        actions = (kept | {key: new}).values()
        workspace.change("pack.recommendations", tuple(filter(None, actions)))

    def store(action: Recommendation) -> None:
        change(action.key, action)

    def removal(action: Recommendation) -> Store | None:
        """A model's open action would only come back, so it is closed instead."""
        return None if action.key in _filed_keys(workspace) else lambda each: change(each.key, None)

    action_list(workspace, workspace.spec.pack.recommendations, store, removal)
    if _EDITED in workspace.opened and any(
        each.key == workspace.opened[_EDITED][1] for each in workspace.spec.pack.recommendations
    ):
        return
    problems = {each.keys[0]: shortened(each.text, 140) for each in story.problems}

    def new() -> Recommendation:
        answered = form[_PROBLEM] if form[_PROBLEM] in problems else ""
        return Recommendation(**_filled(form), **keys, problem=answered)

    _boxes(form)
    if problems:
        form.choice(_PROBLEM, problems, nothing="None in particular")
    add = partial(_submit, workspace, form, lambda: store(new()))
    st.button("Add the recommendation", type="primary", on_click=add)
    _error(workspace, form)
