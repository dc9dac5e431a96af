"""Widgets that show a value held in the workspace and report changes back to it."""

from __future__ import annotations

import re
import secrets
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import streamlit as st

from scorelab.errors import shortened
from scorelab.ui.workspace import Workspace

_CLICK_WHEN_DRAWN = """<script>(function click(tries) {
  const button = document.querySelector(".st-key-KEY button");
  if (button) button.click(); else if (tries) setTimeout(click, 100, tries - 1);
})(100)</script>"""
_COMMIT_ON_PAUSE = """<script>document.oninput = ({target}) => {
  if (target.tagName !== "TEXTAREA") return;
  clearTimeout(target.pause);
  const commit = new KeyboardEvent("keydown", {key: "Enter", ctrlKey: true, bubbles: true});
  target.pause = setTimeout(() => target.dispatchEvent(commit), 500);
}</script>"""
_MARKDOWN = re.compile(r"[^\w\s]|_")


def as_label(text: str) -> str:
    """Streamlit reads labels as Markdown. The joiner also stops bare links and emoji codes."""
    plain = " ".join(shortened(text, 60).split())
    return _MARKDOWN.sub(
        lambda mark: f"\u2060\\{mark[0]}\u2060" if mark[0].isascii() else mark[0], plain
    )


def bound(
    widget: Callable[..., Any],
    label: str,
    value: object,
    on_change: Callable[[Any], object],
    /,
    *,
    key: str | None = None,
    guessed: bool = False,
    **options: Any,
) -> None:
    # The browser names a choice by its text, so a widget whose texts change must start afresh.
    texts = map(options.get("format_func", str), options.get("options", ()))
    # The style sheet marks a guess by this word in the widget's class.
    name = f"{'guessed-' if guessed else ''}{key or label}-{hash(tuple(texts))}"
    # The value is the default too, since a widget that the browser redraws falls back to that. But
    # only a box whose default is None can be emptied.
    may_be_empty = "value" in options
    if may_be_empty or st.session_state.get(name, value) != value:
        st.session_state[name] = value
    if not options.keys() & {"index", "default", "value"}:
        options["value"] = value
    widget(label, key=name, on_change=lambda: on_change(st.session_state[name]), **options)


def setting(
    workspace: Workspace, widget: Callable[..., Any], label: str, path: str, **options: Any
) -> None:
    """A widget for the setting at a dotted path."""
    value = workspace.value(path)
    bound(widget, label, value, partial(workspace.change, path), key=path, **options)


def pick_one(
    label: str,
    choices: Sequence[Any],
    value: object,
    on_change: Callable[[Any], object],
    *,
    nothing: str | None = None,
    names: dict[Any, str] | None = None,
    **options: Any,
) -> None:
    """A drop-down list. With `nothing`, its first entry has that name and stands for None."""
    shown = {None: nothing} | (names or {})
    entries = [None, *choices] if nothing else list(choices)
    bound(
        st.selectbox,
        label,
        value if value in entries else None,
        on_change,
        options=entries,
        index=entries.index(value) if value in entries else None,
        format_func=lambda choice: shown.get(choice) or str(choice),
        placeholder=nothing or "Choose",
        **options,
    )


def pick_many(
    label: str,
    choices: Sequence[str],
    values: Sequence[str],
    on_change: Callable[[tuple[str, ...]], object],
    **options: Any,
) -> None:
    entries = list(dict.fromkeys([*choices, *values]))
    options = {"placeholder": "None", "select_all": False, "wrap": True, **options}
    bound(
        st.multiselect,
        label,
        list(values),
        lambda new: on_change(tuple(new)),
        options=entries,
        default=list(values),
        **options,
    )


def downloads(files: dict[str, tuple[str, Callable[[], str | bytes]]]) -> None:
    """A button for each label, which makes that file and hands it to the browser.

    Streamlit's own deferred download would race with the text that the user has just typed.
    """
    with st.container(horizontal=True):
        clicked = [
            file for label, file in files.items() if st.button(label, icon=":material/download:")
        ]
    with st.container():
        for name, content in clicked:
            with st.spinner(f"Writing {name}…"):
                made = content()
            key = f"made-{secrets.token_hex(4)}"
            st.download_button(
                f"Save {name} again", made, name, key=key, on_click="ignore", type="tertiary"
            )
            st.html(_CLICK_WHEN_DRAWN.replace("KEY", key), unsafe_allow_javascript=True)


def keep_as_typed() -> None:
    """A text area reports its text only when it is left, so a refresh would lose the last of it."""
    st.html(_COMMIT_ON_PAUSE, unsafe_allow_javascript=True)
