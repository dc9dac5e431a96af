"""Bring a file into the workspace. If it cannot be used, the work in hand stays as it was."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, cast

from scorelab.errors import InputError, listed, quoted
from scorelab.export.templates import load_template
from scorelab.models.card_file import load_card
from scorelab.reading.options import DevelopmentFile, ReadOptions
from scorelab.reading.table import Table
from scorelab.report.result import load_result
from scorelab.report.review_file import (
    SavedReview,
    load_review,
    sample_note,
    save_review,
    sign_off_on,
)
from scorelab.sample.demo import Demo, demo_file
from scorelab.sample.steps.absent import respelt
from scorelab.sample.steps.saved_card import with_card
from scorelab.sample.steps.scale_file import read_scale
from scorelab.spec.choosing import EVERY_GUESS, with_choices, with_roles
from scorelab.spec.recipe import Recipe
from scorelab.spec.roles import Roles
from scorelab.spec.sign_off import SignOff
from scorelab.spec.spec import Spec
from scorelab.spec.view import View
from scorelab.ui.files import File, Files, NotLoadedError, reading
from scorelab.ui.filing import follow_model
from scorelab.ui.saving import allow_undoing, set_aside
from scorelab.ui.workspace import Inbox, Keeping, Workspace


def _offer_its_settings(workspace: Workspace) -> None:
    choices = workspace.choices
    if (book := workspace.book) and (choices.pack != SignOff() or choices.recipe != Recipe()):
        workspace.inbox.previous_review = File(book.table.name, save_review(book).encode())


def open_sample(
    workspace: Workspace,
    file: File,
    options: ReadOptions | None = None,
    roles: Roles | None = None,
    recipe: Recipe = Recipe(),
) -> None:
    """Start a new review. It has the default thresholds, unless it is a model's next review."""
    waiting, model = workspace.inbox.waiting_review, workspace.inbox.next_of
    if roles:  # a demo is no model's extract
        waiting, model = (None if model else waiting), None
    saved = load_review(waiting.content) if waiting else None
    options = options or (saved.settings.reading if saved else ReadOptions())
    choices = Spec(options, what_if=workspace.choices.what_if)
    if roles:
        choices = replace(choices, roles=roles, recipe=recipe)
    elif saved and model:
        choices = replace(saved.settings, reading=options)
    else:
        choices = replace(choices, to_guess=EVERY_GUESS)
    try:
        table = (files := Files(file)).table(choices)
    except NotLoadedError as error:
        workspace.inbox.error, workspace.inbox.refused = str(error), (file, options)
        return
    _offer_its_settings(workspace)
    old = set_aside(workspace)
    workspace.adopt(choices, files, table)
    workspace.view, workspace.earlier, workspace.restored = View(), None, None
    workspace.corrects = None
    workspace.typed, workspace.opened, workspace.keeps_sample = {}, {}, False
    workspace.inbox = Inbox(previous_review=workspace.inbox.previous_review)
    workspace.keeping = Keeping(untouched=workspace.work)
    allow_undoing(workspace, old)
    if model:
        _start_next_review(workspace, model, saved)
    elif waiting:
        open_review(workspace, waiting)


def _start_next_review(workspace: Workspace, model: str, saved: SavedReview | None) -> None:
    workspace.inbox.previous_review = None
    try:
        follow_model(workspace, model)
    except InputError as error:
        workspace.inbox.refusal = str(error)
    said = [f"This is the next review of {quoted(model)}, with its settings and open actions."]
    if saved and saved.needs_development_file:
        said.append("The last review had a development file, so add that on this page.")
    workspace.inbox.news = " ".join(said)


def open_demo(workspace: Workspace, demo: Demo) -> None:
    open_sample(workspace, File(demo.name, demo_file(demo)), roles=demo.roles, recipe=demo.recipe)


def _mark_remarks(workspace: Workspace, before: Table) -> None:
    """The development file also decides whether this is the sample that the review was saved with."""
    saved, table = workspace.restored, workspace.loaded().table
    if saved and (note := sample_note(saved, table)) != sample_note(saved, before):
        written = sign_off_on(table, saved.settings.pack, saved)
        workspace.change("pack.carried_over", written.carried_over)
        workspace.inbox.review_notes = [note]


def open_development(
    workspace: Workspace, file: File | None, own: DevelopmentFile | None = None
) -> None:
    """With no file, the development file is taken away."""
    if (files := workspace.files) is None:
        return
    own = own or (workspace.choices.development_file if file else DevelopmentFile())
    choices, before = replace(workspace.choices, development_file=own), workspace.loaded().table
    if files.development and file is not files.development:
        choices = with_roles(choices, {"development_bad": ()})
    try:
        workspace.adopt(choices, replace(files, development=file))
    except NotLoadedError as error:
        workspace.inbox.refusal = str(error)
        if file and file is not files.development:
            workspace.inbox.refused_development = file, own
    else:
        _mark_remarks(workspace, before)


def _with_further_files(workspace: Workspace, choices: Spec, **files: Any) -> None:
    before = workspace.loaded().table
    try:
        workspace.adopt(choices, replace(cast(Files, workspace.files), **files))
    except NotLoadedError as error:
        workspace.inbox.refusal = str(error)
    else:
        _mark_remarks(workspace, before)


def open_appended(workspace: Workspace, file: File) -> None:
    if files := workspace.files:
        _with_further_files(workspace, workspace.choices, appended=(*files.appended, file))


def remove_appended(workspace: Workspace, file: File) -> None:
    if files := workspace.files:
        others = tuple(each for each in files.appended if each is not file)
        _with_further_files(workspace, workspace.choices, appended=others)


def open_defaults(workspace: Workspace, file: File | None) -> None:
    """With no file, the list is taken away, and the outcome no longer comes from one."""
    values: dict[str, Any] = {"recipe.definition.from_list": file is not None}
    if file is None:
        values["recipe.definition.default_date"] = None
    _with_further_files(workspace, with_choices(workspace.choices, values), defaults=file)


def open_master_scale(workspace: Workspace, file: File) -> None:
    try:
        with reading(file):
            workspace.change("recipe.master_scale", read_scale(file.reader))
    except NotLoadedError as error:
        workspace.inbox.refusal = str(error)


def open_review(workspace: Workspace, file: File) -> None:
    """Restore a saved review on the loaded sample, or keep it until there is one."""
    try:
        with reading(file):
            saved = load_review(file.content)
        if (files := workspace.files) is None:
            workspace.inbox.waiting_review, workspace.inbox.next_of = file, None
            return
        table = files.table(saved.settings)
    except NotLoadedError as error:
        workspace.inbox.refusal = str(error)
        return
    if file is workspace.inbox.previous_review:
        workspace.inbox.previous_review = None
    _offer_its_settings(workspace)
    if old := set_aside(workspace):
        workspace.keeping = Keeping()
    allow_undoing(workspace, old)
    workspace.adopt(
        replace(saved.settings, pack=sign_off_on(table, saved.settings.pack, saved)), table=table
    )
    workspace.view, workspace.restored = saved.view or workspace.view, saved
    workspace.inbox.review_notes = [sample_note(saved, table)]
    if saved.needs_development_file and not files.development:
        workspace.inbox.review_notes.append(
            "The review used a development file: add it on the Data page."
        )


def open_scorecard(workspace: Workspace, file: File) -> None:
    table = workspace.loaded().table
    try:
        with reading(file):
            card = load_card(file.content)
            if absent := [name for name in card.names if respelt(table, name) not in table.frame]:
                raise InputError(f"This sample lacks its factors {listed(absent, 12)}.")
            with_card(table, card)
    except NotLoadedError as error:
        workspace.inbox.refusal = str(error)
    else:
        workspace.change("scorecard", card)


def open_earlier(workspace: Workspace, file: File) -> None:
    try:
        with reading(file):
            workspace.earlier = file.name, load_result(file.content)
    except NotLoadedError as error:
        workspace.inbox.refusal = str(error)


def open_template(workspace: Workspace, file: File) -> None:
    try:
        template = load_template(file.content)
        workspace.templates[template.ending] = file.name, template
    except InputError as error:
        workspace.inbox.refusal = f"{quoted(file.name)} cannot be used. {error}"
