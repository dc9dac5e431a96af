"""Boxes for numbers. A share is typed in per cent, and one that looks like a fraction is asked about."""

from __future__ import annotations

from functools import partial
from typing import Any

import streamlit as st

from scorelab.ui.show import message
from scorelab.ui.widgets import bound
from scorelab.ui.workspace import Workspace

_TYPED = "typed number"


def percent_slider(
    workspace: Workspace, label: str, path: str, low: float, high: float, step: float = 1
) -> None:
    """With a box beside it, for a setting that is a fraction."""
    value = float(min(max(round(100 * workspace.value(path), 6), low), high))

    def change(percent: float) -> None:
        workspace.change(path, round(percent / 100, 8))

    def typed(percent: float) -> None:
        # A box that is being replaced reports its own value once more.
        if percent != value:
            change(percent)

    scale: dict[str, Any] = {"min_value": float(low), "max_value": float(high), "step": float(step)}
    with st.container(horizontal=True, wrap=False, vertical_alignment="bottom", gap="xsmall"):
        bound(st.slider, label, value, change, key=path, format="%g%%", **scale)
        # A new box for each value, or the old one's would undo two quick moves of the slider.
        look: dict[str, Any] = {"format": "%g", "width": 64, "label_visibility": "collapsed"}
        bound(
            st.number_input,
            f"{label}, in %",
            value,
            typed,
            key=f"{path} typed {value}",
            **scale,
            **look,
        )


def number_box(
    workspace: Workspace,
    label: str,
    path: str,
    *,
    percent: bool = False,
    limits: tuple[float, float] | None = None,
    usual: tuple[float, float] | None = None,
    optional: bool = True,
    width: int = 240,
    **options: Any,
) -> None:
    """`limits` and `usual` are in the unit on screen. A value is not used while it is asked about."""
    scale, sign, value = 100 if percent else 1, "%" if percent else "", workspace.value(path)

    def keep(number: float | None) -> None:
        workspace.opened.pop(_TYPED, None)
        if number is not None or optional:
            workspace.change(path, None if number is None else round(number / scale, 12))

    def meant(number: float) -> float | None:
        other = number * 100 if percent else number / 100
        return (
            other
            if usual and not usual[0] <= number <= usual[1] and usual[0] <= other <= usual[1]
            else None
        )

    def is_allowed(number: float) -> bool:
        return limits is None or limits[0] <= number <= limits[1]

    def typed(number: float | None) -> None:
        if number is None or (is_allowed(number) and not meant(number)):
            keep(number)
        else:
            workspace.opened[_TYPED] = path, number

    waiting_path, waiting = workspace.opened.get(_TYPED, (None, None))
    shown = (
        waiting
        if waiting_path == path
        else None
        if value is None
        else round(float(value * scale), 10)
    )
    options = {"step": 0.01 * scale, "format": "%g", "value": None, **options}
    with st.container(width=width, gap="xsmall"):
        bound(
            st.number_input,
            f"{label}, in %" if percent else label,
            shown,
            typed,
            key=path,
            **options,
        )
        if waiting_path != path:
            return
        if other := meant(waiting):
            message(
                f"Do you mean {other:g}{sign}? Until you say, the value is not used.", error=True
            )
            with st.container(horizontal=True, gap="xsmall"):
                for number in filter(is_allowed, (other, waiting)):
                    st.button(
                        f"Use {number:g}{sign}",
                        key=f"{path} {number}",
                        on_click=partial(keep, number),
                    )
        elif limits:
            message(
                f"It must be from {limits[0]:g}{sign} to {limits[1]:g}{sign}, so it is not used.",
                error=True,
            )
