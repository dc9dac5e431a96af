"""Keep the work in hand as a draft in the library, and take a draft up again."""

from __future__ import annotations

from dataclasses import replace

from scorelab.errors import InputError, quoted
from scorelab.export.templates import Template
from scorelab.library.drafts import Draft, Mark, delete_draft, has_draft, load_draft, save_draft
from scorelab.library.without_ids import without_ids
from scorelab.report.result import load_result, result_of
from scorelab.sample.demo import DEMOS, demo_file
from scorelab.spec.view import View
from scorelab.ui.files import File, Files
from scorelab.ui.workspace import Awaited, Inbox, Keeping, Work, Workspace

_MOST_UNDOS = 5


def _as_draft(work: Work, id_column: str | None) -> tuple[Draft, dict[str, bytes]]:
    files, earlier = work.files, None
    if work.earlier:
        earlier = File(work.earlier[0], result_of(without_ids(work.earlier[1], id_column)))
    templates = {end: File(name, each.content) for end, (name, each) in work.templates.items()}
    attached = earlier, *templates.values(), *(files.every if work.keeps_sample else ())

    def mark(file: File | None) -> Mark | None:
        return file.mark if file else None

    draft = Draft(
        files.sample.mark,
        work.choices,
        mark(files.development),
        tuple(file.mark for file in files.appended),
        mark(files.defaults),
        work.typed,
        mark(earlier),
        {ending: file.mark for ending, file in templates.items()},
        work.keeps_sample,
        work.corrects,
    )
    return draft, {file.mark.sha256: file.content for file in attached if file}


def is_unsaved(workspace: Workspace) -> bool:
    keeping = workspace.keeping
    return workspace.work != (keeping.saved if keeping.revision.number else keeping.untouched)


def save(workspace: Workspace) -> None:
    """A failure is kept for the page to show, and the next call tries again."""
    visitor, keeping = workspace.visitor, workspace.keeping
    with keeping.lock:  # two tabs may show one workspace
        keeping.trouble = ""
        if visitor.library is None or (work := workspace.work) is None:
            return
        try:
            # Another tab may have discarded the draft that this one still shows.
            is_kept = not keeping.revision.number or has_draft(visitor.library, keeping.revision.id)
            if is_kept and not is_unsaved(workspace):
                return
            draft, attached = _as_draft(work, workspace.spec.roles.id)
            revision = save_draft(visitor.library, visitor.owner, keeping.revision, draft, attached)
        except InputError as error:
            keeping.trouble = str(error)
            return
        if revision.id != keeping.revision.id:
            workspace.inbox.news = "Another tab has changed this draft too, so both are kept."
        keeping.revision, keeping.saved = revision, work


def discard(workspace: Workspace) -> None:
    """The draft goes, and the work in hand counts as having nothing to lose."""
    visitor, keeping = workspace.visitor, workspace.keeping
    with keeping.lock:
        if visitor.library:
            delete_draft(visitor.library, visitor.owner, keeping.revision)
        workspace.keeping = Keeping(untouched=workspace.work)


def set_aside(workspace: Workspace) -> tuple[Work, Keeping] | None:
    """Before another file takes its place. Its draft stays in the library."""
    save(workspace)
    work = workspace.work
    return (work, workspace.keeping) if work and workspace.has_work else None


def allow_undoing(workspace: Workspace, old: tuple[Work, Keeping] | None) -> None:
    if old:
        workspace.replaced = [*workspace.replaced, old][-_MOST_UNDOS:]


def _take_up(workspace: Workspace, work: Work, keeping: Keeping) -> tuple[Work, Keeping] | None:
    """Gives what it has replaced."""
    table, old = work.files.table(work.choices), set_aside(workspace)
    workspace.adopt(work.choices, work.files, table)
    workspace.typed, workspace.templates = dict(work.typed), dict(work.templates)
    workspace.earlier, workspace.keeps_sample = work.earlier, work.keeps_sample
    workspace.keeping, workspace.inbox, workspace.corrects = keeping, Inbox(), work.corrects
    workspace.opened, workspace.restored, workspace.view = {}, None, View()
    return old


def undo(workspace: Workspace) -> None:
    """The work in hand goes to the far end of the row, so that each comes round in turn."""
    if workspace.replaced and (old := _take_up(workspace, *workspace.replaced.pop())):
        workspace.replaced.insert(0, old)


def await_files(
    workspace: Workspace, draft: Draft, keeping: Keeping, attached: dict[str, bytes]
) -> None:
    """Files that are at hand need no upload: those kept with it, those that are loaded, and the demos."""
    names = {mark.name for mark in draft.data_files}
    at_hand = [File(demo.name, demo_file(demo)) for demo in DEMOS if demo.name in names]
    at_hand += workspace.files.every if workspace.files else []
    files = {sha256: File("", content) for sha256, content in attached.items()}
    wanted = {mark.sha256 for mark in draft.data_files}
    files |= {file.mark.sha256: file for file in at_hand if file.mark.sha256 in wanted}
    workspace.inbox.awaited, workspace.inbox.next_of = Awaited(draft, keeping, files), None
    _resume_if_whole(workspace)


def carry_on(workspace: Workspace, id: str) -> None:
    try:
        revision, draft, attached = load_draft(workspace.library, workspace.visitor.owner, id)
    except InputError as error:
        workspace.inbox.refusal = str(error)
    else:
        await_files(workspace, draft, Keeping(revision), attached)


def hand_in(workspace: Workspace, file: File, instead_of: Mark | None = None) -> None:
    """A file is known by its content, whatever it is called now."""
    if (awaited := workspace.inbox.awaited) is None:
        return
    sha256 = (instead_of or file.mark).sha256
    is_wanted = sha256 in {mark.sha256 for mark in awaited.draft.data_files}
    awaited.stranger = None if is_wanted else file
    if is_wanted:
        awaited.files[sha256] = file
        _resume_if_whole(workspace)


def _work_of(awaited: Awaited) -> Work:
    draft = awaited.draft

    def file(mark: Mark) -> File:
        found = awaited.files[mark.sha256]
        return found if found.name else File(mark.name, found.content)

    development, defaults = (file(m) if m else None for m in (draft.development, draft.defaults))
    files = Files(file(draft.sample), development, tuple(map(file, draft.appended)), defaults)
    choices, earlier = draft.choices, draft.earlier
    if _has_other_files(awaited):  # what was said of one sample must not pass as said of another
        choices = replace(choices, pack=replace(choices.pack, carried_over=choices.pack.remarks))
    return Work(
        files,
        choices,
        draft.typed,
        (earlier.name, load_result(file(earlier).content)) if earlier else None,
        {end: (m.name, Template(end, file(m).content)) for end, m in draft.templates.items()},
        draft.keeps_sample,
        draft.corrects,
    )


def _has_other_files(awaited: Awaited) -> bool:
    marks = awaited.draft.data_files
    return any(awaited.files[mark.sha256].mark.sha256 != mark.sha256 for mark in marks)


def _resume_if_whole(workspace: Workspace) -> None:
    awaited = workspace.inbox.awaited
    if awaited is None or awaited.missing:
        return
    has_others = _has_other_files(awaited)
    # With another file it is another review, so the draft stays as it was.
    keeping = Keeping() if has_others else awaited.keeping
    try:
        allow_undoing(workspace, _take_up(workspace, work := _work_of(awaited), keeping))
    except InputError as error:
        workspace.inbox.refusal = str(error)
        awaited.files = {key: f for key, f in awaited.files.items() if f.mark.sha256 == key}
        workspace.inbox.awaited = awaited if awaited.missing else None
        return
    keeping.saved = work
    workspace.inbox.news = f"Your work on {quoted(work.files.sample.name)} is back." + (
        " A file differs from the one that it was done on, so check that its words still hold."
        if has_others
        else ""
    )
