"""Controls for overruling a light."""

from __future__ import annotations

from collections.abc import Sequence
from operator import attrgetter
from typing import Any, cast, get_args

import streamlit as st

from scorelab.charts.spec import shortened
from scorelab.charts.theme import BADGES
from scorelab.checks.findings import coloured
from scorelab.errors import InputError
from scorelab.export import html_parts
from scorelab.report.judgements import keys_of, problems_under
from scorelab.report.plain_words import plainly
from scorelab.report.story import Story
from scorelab.report.summary import judgement_grids
from scorelab.spec.sign_off import VERDICT, Colour, Judgement
from scorelab.ui.forms import Form
from scorelab.ui.show import message
from scorelab.ui.workspace import Workspace


def _lights(story: Story) -> dict[tuple[str, str | None], tuple[str, Any]]:
    """Each light that can be overruled: its name, and its computed level."""
    lights: dict[tuple[str, str | None], tuple[str, Any]] = {
        (VERDICT, None): ("The overall verdict", story.light.computed)
    }
    lights |= {
        (each.name, None): (f"Theme: {each.title}", each.light.computed) for each in story.themes
    }
    return lights | {(f.id, f.subject): (plainly(f), f.computed) for f in coloured(story.findings)}


def _listed(workspace: Workspace, path: str, lines: Sequence[str]) -> None:
    kept = workspace.value(path)
    for at, line in enumerate(lines):
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            st.html(html_parts.tag("div", line))
            rest = kept[:at] + kept[at + 1 :]
            st.button(
                "Remove",
                key=f"{path}-{at}",
                type="tertiary",
                on_click=workspace.change,
                args=[path, rest],
            )


def overrule(workspace: Workspace, story: Story) -> None:
    keys, form = keys_of(workspace.loaded()), Form(workspace.typed, "judgement")
    lights = {
        f"{id} {subject}": (id, subject, *about) for (id, subject), about in _lights(story).items()
    }

    def judgement() -> Judgement:
        if form["Light"] not in lights or not form["Your light"]:
            raise InputError("Choose a light, and what it should be.")
        target, subject, _, computed = lights[form["Light"]]
        return Judgement(
            target,
            subject,
            cast(Colour, form["Your light"]),
            form["Reason"].strip(),
            computed,
            covers=problems_under(target, subject, story.findings),
            by=workspace.visitor.name or workspace.spec.pack.author.strip(),
            **keys,
        )

    def add() -> None:
        try:
            new = judgement()
        except InputError as error:
            workspace.opened["judgement error"] = str(error)
            return
        place = attrgetter("target", "subject", "sample")
        others = (each for each in workspace.spec.pack.judgements if place(each) != place(new))
        workspace.change("pack.judgements", (*others, new))
        form.clear()

    names = {
        key: f"{BADGES[level]}  {shortened(name, 120)}" for key, (*_, name, level) in lights.items()
    }
    with st.container(horizontal=True):
        form.choice("Light", names)
        form.choice("Your light", {level: BADGES[level] for level in get_args(Colour)}, width=150)
    form.text("Reason")
    st.button("Overrule", type="primary", on_click=add)
    if error := workspace.opened.pop("judgement error", None):
        message(error, error=True)
    rows = (row for grid in judgement_grids(story) for row in grid.texts())
    lines = [
        f"{name}: {computed} overruled to {level}. {' · '.join(filter(None, rest))}"
        for name, computed, level, *rest in rows
    ]
    _listed(workspace, "pack.judgements", lines)
