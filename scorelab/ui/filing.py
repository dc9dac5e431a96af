"""The work in hand as a review of one of the library's models."""

from __future__ import annotations

from dataclasses import replace

from scorelab.errors import InputError, quoted
from scorelab.library.drafts import Draft, Mark
from scorelab.library.entries import Entry
from scorelab.library.filing import Sequel, file_review, next_settings, sequel_of
from scorelab.library.models import documents_of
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
    return sequel_of(workspace.library, name, workspace.loaded(), workspace.keeping.corrects)


def follow_model(workspace: Workspace, name: str, *, with_its_words: bool = False) -> None:
    """Bring in its open actions and its last review; with the very same files, also what was written."""
    library, found = workspace.library, sequel(workspace, name)
    words = found.words(library) if with_its_words else None
    workspace.change("pack", found.pack_from(words or workspace.spec.pack))
    if found.last and (earlier := found.earlier(library)):
        workspace.earlier = f"review no. {found.last.id} of {found.model.name}", earlier


def file_work(workspace: Workspace) -> Entry:
    visitor = workspace.visitor
    follow_model(workspace, workspace.spec.pack.model)
    entry = file_review(
        workspace.library,
        workspace.run(),
        author=visitor.name,
        owner=visitor.owner,
        corrects=workspace.keeping.corrects,
    )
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
    await_files(workspace, draft, Keeping(corrects=entry.id), attached)
