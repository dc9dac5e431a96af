"""The Models page: all of them at a glance, or one with its history."""

from __future__ import annotations

import json
from collections.abc import Sequence
from functools import partial

import streamlit as st

from scorelab.errors import InputError
from scorelab.export import html_parts, html_story
from scorelab.export.documents import FORMATS
from scorelab.export.json_text import to_json
from scorelab.export.models_report import MODEL_FORMATS, models_report
from scorelab.library.actions import save_action
from scorelab.library.entries import Entry, Model
from scorelab.library.history import filed_review, filed_words, reviews_grid, trend_plots
from scorelab.library.importing import import_files
from scorelab.library.models import (
    delete_review,
    delete_simulated,
    delete_unreviewed_model,
    documents_of,
    histories,
    overview,
)
from scorelab.library.overview import actions_grid, overview_grid, overview_headline
from scorelab.library.simulated import add_simulated
from scorelab.ui import show
from scorelab.ui.action_controls import action_list
from scorelab.ui.draft_controls import offer_drafts
from scorelab.ui.files import File
from scorelab.ui.filing import correct, expect_next_extract
from scorelab.ui.filing_controls import OPEN_MODEL
from scorelab.ui.forms import Form
from scorelab.ui.loading import uploader
from scorelab.ui.menu import TITLES, go_to, link
from scorelab.ui.widgets import downloads, pick_one
from scorelab.ui.workspace import Keeping, Workspace

_OPEN_REVIEW = "filed review"


def _exports(workspace: Workspace, name: str | None) -> None:
    def report(ending: str) -> bytes:
        _, template = workspace.templates.get(ending, ("", None))
        return models_report(
            workspace.library, histories(workspace.library, name), ending, template
        )

    downloads({FORMATS[end][0]: (f"models{end}", partial(report, end)) for end in MODEL_FORMATS})


def _import(workspace: Workspace) -> None:
    form, label = Form(workspace.opened, "import"), "The model that they belong to"

    def add(file: File) -> None:
        inbox = workspace.inbox
        try:
            said = import_files(workspace.library, form[label], [(file.name, file.content)])
            inbox.news = " ".join(filter(None, (inbox.news, *said)))
        except InputError as error:
            inbox.refusal = " ".join(filter(None, (inbox.refusal, str(error))))

    with st.expander("Import saved results and review files"):
        form.text(label, width=420)
        uploader(
            "Results become its history, and a review file its settings", "import", add, many=True
        )


def simulated_button(workspace: Workspace, models: Sequence[Model] = ()) -> None:
    if any(model.simulated for model in models):
        if st.button("Remove the simulated models", type="tertiary"):
            delete_simulated(workspace.library)
            st.rerun()
    elif st.button("Add four simulated models", type="tertiary"):
        add_simulated(workspace.library)
        go_to("models")


def _all(workspace: Workspace, models: Sequence[Model]) -> None:
    if models:
        st.html(html_parts.table(overview_grid(models)))
        if (overdue := actions_grid(models, "Overdue actions", only_overdue=True)).rows:
            st.html(html_parts.table(overdue))
        _exports(workspace, None)
    else:
        show.caption("A review joins it when you file it on the Summary page.")
    _import(workspace)
    with st.container(horizontal=True, vertical_alignment="center"):
        link("data", "Review another model")
        simulated_button(workspace, models)


def _entry_buttons(workspace: Workspace, model: Model, entry: Entry) -> None:
    library = workspace.library
    kept = documents_of(library, entry.id)
    files: dict = {"Result": (f"result-{entry.id}.json", lambda: to_json(json.loads(kept.result)))}
    if kept.review_file:
        files["Review file"] = f"review-{entry.id}.json", lambda: kept.review_file
    downloads(files)
    with st.container(horizontal=True):
        may_correct = kept.review_file and not (entry.corrected_by or model.simulated)
        if may_correct and st.button("Correct this review"):
            correct(workspace, model.name, entry)
            go_to("data")
        # In a team, a colleague's review is theirs to delete.
        if not workspace.visitor.owner or entry.owner in ("", workspace.visitor.owner):
            with st.popover("Delete this review", key=f"delete-{entry.id}"):
                st.write("This deletes it for good, with the actions that it alone lists.")
                if st.button("Yes, delete it", key=f"yes-{entry.id}"):
                    delete_review(library, entry.id)
                    if workspace.keeping.filed_as == entry.id:  # the work in hand is a draft again
                        workspace.keeping = Keeping()
                    workspace.inbox.news = f"Review no. {entry.id} is deleted."
                    st.rerun()


def _filed(workspace: Workspace, model: Model) -> None:
    st.html(html_parts.table(reviews_grid(model)))
    entries = {entry.id: entry for entry in reversed(model.entries)}
    entry = entries.get(workspace.opened.get(_OPEN_REVIEW, 0), model.standing[-1])
    names = {id: f"No. {id}: {each.label}" for id, each in entries.items()}
    keep = partial(workspace.opened.__setitem__, _OPEN_REVIEW)
    pick_one("Read a filed review", list(entries), entry.id, keep, names=names, width=320)
    filed = filed_review(workspace.library, entry)
    show.caption(filed_words(entry))
    remarks = {"Conclusion": filed.words.conclusion}
    remarks |= {f"Comment on {TITLES.get(n, n)}": text for n, text in filed.words.comments.items()}
    written = "".join(
        html_parts.tag("p", title, "title") + html_parts.tag("p", text, "written")
        for title, text in remarks.items()
        if text.strip()
    )
    st.html(html_story.whole(filed.story) + written)
    _entry_buttons(workspace, model, entry)


def _over_time(workspace: Workspace, model: Model) -> None:
    st.html(html_story.verdict(filed_review(workspace.library, model.standing[-1]).story))
    with st.container(key="trends"):
        show.exhibits(list(trend_plots(model)), "trend")
    _exports(workspace, model.name)


def _actions(workspace: Workspace, model: Model) -> None:
    actions = sorted(model.actions, key=lambda each: (bool(each.closed), each.due))
    action_list(workspace, actions, partial(save_action, workspace.library, model.name))
    if not actions:
        show.caption("A recommendation becomes an action when its review is filed.")


def _one(workspace: Workspace, model: Model) -> None:
    if not model.standing:
        show.message("It has settings, but no review yet.")
        _actions(workspace, model)
        if st.button("Delete this model"):
            delete_unreviewed_model(workspace.library, model.name)
            st.rerun()
        return
    views = {"Over time": _over_time, "Filed reviews": _filed, "Actions": _actions}
    is_short = len(model.standing) < 2
    tabs = st.tabs(list(views), key="model", on_change="rerun", default=list(views)[is_short])
    for tab, view in zip(tabs, views.values(), strict=True):
        if tab.open:
            with tab:
                view(workspace, model)


def models_page(workspace: Workspace) -> None:
    models = overview(workspace.library)
    titles = {model.name: model.title for model in models}
    name = workspace.opened.get(OPEN_MODEL)
    found = histories(workspace.library, name) if name in titles else []
    with st.container():  # always there, so that the boxes below it stay as they are
        if workspace.table is None and not found:
            offer_drafts(workspace)
    with st.container(horizontal=True, vertical_alignment="center"):
        show.heading(found[0].title if found else overview_headline(models))
        if found and not found[0].simulated and st.button("Next review", type="primary"):
            expect_next_extract(workspace, found[0].name)
            go_to("data")
        if models:
            pick_one(
                "Open a model",
                list(titles),
                name,
                partial(workspace.opened.__setitem__, OPEN_MODEL),
                nothing="All models" if found else "Open a model",
                names=titles,
                width=300,
                label_visibility="collapsed",
            )
    if found:
        _one(workspace, found[0])
    else:
        _all(workspace, models)
