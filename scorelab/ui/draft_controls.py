"""Whether the work is saved, the drafts to carry on with, and the way back from a replaced one."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import streamlit as st

from scorelab.errors import InputError, listed, quoted
from scorelab.export import html_parts
from scorelab.library.drafts import Listed, delete_draft, drafts_of
from scorelab.ui.access import ACCESS
from scorelab.ui.filing import stop_waiting
from scorelab.ui.loading import uploader
from scorelab.ui.saving import carry_on, hand_in, is_unsaved, undo
from scorelab.ui.show import caption, message
from scorelab.ui.widgets import as_label, bound
from scorelab.ui.workspace import Awaited, Workspace

_MOST_IN_SIGHT = 3
CARRYING_ON = "carrying on"


def saving_state(workspace: Workspace) -> str:
    """As HTML."""
    keeping = workspace.keeping
    if workspace.files is None:
        words = ""
    elif workspace.visitor.library is None:
        words = "Not saved: in memory only"
    elif keeping.trouble:
        return html_parts.tag("span", "Not saved", "lit sl-red")
    elif is_unsaved(workspace):
        words = "Saving…"
    elif keeping.revision.number:
        words = "Draft saved"
    else:
        words = f"Filed as no. {keeping.filed_as}" if keeping.filed_as else "Nothing to save yet"
    return html_parts.tag("span", words, "detail")


def what_is_kept(workspace: Workspace) -> str:
    if library := workspace.visitor.library:
        where = "on the server" if workspace.visitor.owner else f"in {library.path}"
        whose = " Your drafts are yours alone, and filed reviews are shared."
        return (
            "Your file stays in memory, unless you choose to keep it. Your settings, your words and "
            f"filed results are saved {where}.{whose if workspace.visitor.owner else ''}"
        )
    locked = " To use the library, open the address with the key that scorelab printed."
    return "Your file and your work are held in memory only, and are gone when scorelab stops." + (
        locked if ACCESS.needs_key else ""
    )


def keep_sample_control(workspace: Workspace) -> None:
    if workspace.visitor.library:
        bound(
            st.checkbox,
            f"Keep the sample on {'the server' if workspace.visitor.owner else 'this machine'}",
            workspace.keeps_sample,
            partial(setattr, workspace, "keeps_sample"),
            help="Its files are then stored with the draft, unencrypted, until you file or discard it.",
        )


def undo_notice(workspace: Workspace, *, always: bool) -> None:
    """On every page until the user goes on with the new work, and after that on the Data page."""
    if not workspace.replaced:
        return
    last, now = workspace.replaced[-1], (workspace.keeping, workspace.choices)
    first_seen = workspace.opened.setdefault("replaced", {}).setdefault(id(last), now)
    if not always and first_seen != now:
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        name = last[0].files.sample.name
        caption(f"Your work on {quoted(name)} was replaced.")
        st.button("Undo", on_click=undo, args=[workspace], icon=":material/undo:", type="tertiary")


def _carry_on(workspace: Workspace, id: str) -> None:
    """The Models page shows no work in hand, so it hands over to a page that does."""
    carry_on(workspace, id)
    workspace.opened[CARRYING_ON] = bool(workspace.table or workspace.inbox.awaited)


def _discard(workspace: Workspace, draft: Listed) -> None:
    try:
        delete_draft(workspace.library, workspace.visitor.owner, draft.revision)
    except InputError as error:
        workspace.inbox.refusal = str(error)


def _rows(workspace: Workspace, drafts: Sequence[Listed]) -> None:
    for draft in drafts:
        id, saved = draft.revision.id, f"saved on {draft.saved.astimezone():%Y-%m-%d at %H:%M:%S}"
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            st.button("Carry on", key=f"carry-{id}", on_click=_carry_on, args=[workspace, id])
            st.html(
                f"{html_parts.tag('span', draft.label)} {html_parts.tag('span', saved, 'aside')}"
            )
            with st.popover("Discard", type="tertiary", key=f"discard-{id}"):
                st.write("This deletes its settings and words for good.")
                st.button(
                    "Yes, discard it", key=f"yes-{id}", on_click=_discard, args=[workspace, draft]
                )


def offer_drafts(workspace: Workspace) -> None:
    """With a sample loaded, only that sample's drafts stay in sight."""
    visitor, table = workspace.visitor, workspace.table
    if visitor.library is None:
        return
    try:
        every = drafts_of(visitor.library, visitor.owner)
    except InputError as error:
        if not workspace.keeping.trouble:
            message(f"{error} You can still review, but nothing is saved.", error=True)
        return
    others = [each for each in every if each.revision.id != workspace.keeping.revision.id]
    is_new = table is not None and not workspace.has_work
    in_sight = [
        each
        for each in others
        if table is None or (is_new and each.sample == table.sources[0].sha256)
    ][:_MOST_IN_SIGHT]
    if in_sight:
        with st.container(border=True, gap="xsmall"):
            st.html(html_parts.tag("p", "Carry on where you left off", "title"))
            _rows(workspace, in_sight)
    if rest := [each for each in others if each not in in_sight]:
        with st.expander(f"Other drafts ({len(rest)})"):
            _rows(workspace, rest)


def ask_for_files(workspace: Workspace, awaited: Awaited) -> None:
    missing = awaited.missing
    st.html(html_parts.tag("p", f"To carry on with {awaited.draft.label}", "title"))
    message(
        f"The library holds no rows, so it needs {listed((m.name for m in missing), 12)} again."
    )
    uploader(
        "Upload the same files, under any name", "awaited", partial(hand_in, workspace), many=True
    )
    if stranger := awaited.stranger:
        message(f"{quoted(stranger.name)} is not one of them, or it has changed since.", error=True)
        for mark in missing:
            label = f"Use it in place of {as_label(mark.name)}"
            st.button(label, key=mark.sha256, on_click=hand_in, args=[workspace, stranger, mark])
    st.button("Cancel", on_click=stop_waiting, args=[workspace], type="tertiary")
