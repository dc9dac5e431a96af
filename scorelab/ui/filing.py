"""The work in hand as a review of one of the library's models."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

from scorelab.errors import InputError, quoted
from scorelab.library.actions import merged
from scorelab.library.drafts import Draft, Mark
from scorelab.library.entries import Entry
from scorelab.library.filing import Sequel, file_review, next_settings, sequel_of
from scorelab.library.models import documents_of, histories, overview
from scorelab.report.judgements import keys_of
from scorelab.report.review_file import load_review, review_text
from scorelab.ui.files import File
from scorelab.ui.saving import await_files, discard
from scorelab.ui.workspace import Keeping, Workspace


def expect_next_extract(workspace: Workspace, name: str) -> None:
    saved = next_settings(workspace.library, name)
    inbox = workspace.inbox
    inbox.next_of, inbox.awaited, inbox.refused, inbox.error = name, None, None, None
    inbox.waiting_review = File(name, review_text(saved).encode()) if saved else None


def stop_waiting(workspace: Workspace) -> None:
    inbox = workspace.inbox
    inbox.next_of = inbox.waiting_review = inbox.awaited = None


def sequel(workspace: Workspace, name: str) -> Sequel:
    return sequel_of(workspace.library, name, workspace.loaded(), workspace.corrects)


def follow_model(workspace: Workspace, name: str) -> None:
    """Bring in its open actions and its last review, in place of those of any other model."""
    library, found, pack = workspace.library, sequel(workspace, name), workspace.spec.pack
    others = [model for model in overview(library) if model.name != found.model.name]
    foreign = {action.key for model in others for action in model.actions}
    foreign -= {action.key for action in found.model.actions}
    file = keys_of(workspace.loaded())["file"]
    own = tuple(a for a in pack.recommendations if a.key not in foreign or a.file == file)
    workspace.change("pack", found.pack_from(replace(pack, recommendations=own)))
    if found.last and (earlier := found.earlier(library)):
        workspace.earlier = f"review no. {found.last.id} of {found.model.name}", earlier
    elif workspace.earlier and workspace.earlier[1].subject.name in (
        model.name for model in others
    ):
        workspace.earlier = None


def refresh_actions(workspace: Workspace) -> None:
    """They may have been edited or closed on the Models page, or by a colleague."""
    own = workspace.spec.pack.recommendations
    with suppress(InputError):  # there is no library, or no model's name
        models = histories(workspace.library, workspace.spec.pack.model) if own else []
        keys = {action.key for action in own}
        filed = (action for model in models for action in model.actions if action.key in keys)
        if (fresh := merged(own, filed)) != own:
            had_work = workspace.has_work
            workspace.change("pack.recommendations", fresh)
            if not had_work:
                workspace.keeping.untouched = workspace.work


def left_out(workspace: Workspace, name: str) -> list[str]:
    """What the model's last review had, and this one lacks."""
    book, saved = workspace.loaded(), next_settings(workspace.library, name)
    absent = list(map(quoted, book.lacking))
    if saved and saved.needs_development_file and not book.spec.roles.split:
        absent.append("a development file")
    return absent


def file_work(workspace: Workspace) -> Entry:
    visitor = workspace.visitor
    follow_model(workspace, workspace.spec.pack.model)
    entry = file_review(
        workspace.library,
        workspace.run(),
        author=visitor.name,
        owner=visitor.owner,
        corrects=workspace.corrects,
    )
    workspace.corrects = entry.id if workspace.corrects else None
    try:
        discard(workspace)
    except InputError:  # it is filed all the same, and its draft can be discarded later
        workspace.keeping = Keeping(untouched=workspace.work)
    workspace.keeping.filed_as = entry.id
    return entry


def correct(workspace: Workspace, name: str, entry: Entry) -> None:
    """Take a filed review up again. It stays as it is, and the correction becomes a new entry."""
    content = documents_of(workspace.library, entry.id).review_file
    if content is None:
        raise InputError(
            f"This review of {quoted(name)} was imported as a result, and has no settings."
        )
    saved = load_review(content)
    (sample, *development), further = (
        [Mark(source.name, source.sha256) for source in each]
        for each in (saved.saved_with, saved.further_files)
    )
    defaults = further.pop() if further and saved.settings.recipe.definition.from_list else None
    choices = replace(saved.settings, pack=replace(saved.settings.pack, model=name))
    draft, attached = (
        Draft(sample, choices, next(iter(development), None), tuple(further), defaults),
        {},
    )
    if earlier := documents_of(workspace.library, entry.id).earlier:
        file = File("the review before it", earlier)
        draft, attached = replace(draft, earlier=file.mark), {file.mark.sha256: earlier}
    await_files(workspace, replace(draft, corrects=entry.id), Keeping(), attached)
