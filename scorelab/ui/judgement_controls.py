"""Controls for overruling a light."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from operator import attrgetter
from typing import Any, cast, get_args

import streamlit as st

from scorelab.charts.theme import BADGES
from scorelab.checks.findings import Finding, coloured
from scorelab.errors import InputError, shortened
from scorelab.export import html_parts
from scorelab.report.judgements import keys_of, problems_under
from scorelab.report.plain_words import plainly
from scorelab.report.problems import Problem
from scorelab.report.story import Story, same_judgements
from scorelab.report.summary import judgement_grids
from scorelab.spec.sign_off import VERDICT, Colour, Judgement
from scorelab.ui.forms import Form
from scorelab.ui.show import message
from scorelab.ui.workspace import Workspace

_ERROR, OVERRULED = "judgement error", "overruled problem"
REASON = "Reason"


@dataclass(frozen=True)
class _Target:
    """A light that can be overruled. That of a problem is the light of each of its findings."""

    name: str
    lights: Sequence[tuple[str, str | None, Any]]


def problem_key(problem: Problem) -> str:
    """It does not rest on the lead, which a judgement can change."""
    first, *rest = sorted(f"{found.id} {found.subject}" for found in problem.findings)
    return f"{first} and the rest" if rest else first


def _targets(story: Story) -> dict[str, _Target]:
    def lights(findings: Sequence[Finding]) -> list[tuple[str, str | None, Any]]:
        return [(found.id, found.subject, found.computed) for found in findings]

    wholes = [("The overall verdict", VERDICT, story.light)]
    wholes += [(f"Theme: {each.title}", each.name, each.light) for each in story.themes]
    targets = {
        f"{id} None": _Target(name, [(id, None, light.computed)]) for name, id, light in wholes
    }
    for each in story.problems:
        count = f"All {len(each.findings)} findings: " if each.findings[1:] else ""
        targets[problem_key(each)] = _Target(count + each.text, lights(each.findings))
    for found in coloured(story.findings):
        targets.setdefault(f"{found.id} {found.subject}", _Target(plainly(found), lights([found])))
    return targets


def _judge(workspace: Workspace, story: Story, form: Form, target: _Target | None) -> None:
    if target is None or not form["Your light"]:
        raise InputError("Choose a light, and what it should be.")
    new = [
        Judgement(
            id,
            subject,
            cast(Colour, form["Your light"]),
            form[REASON].strip(),
            computed,
            covers=problems_under(id, subject, story.findings),
            by=workspace.visitor.name or workspace.spec.pack.author.strip(),
            **keys_of(workspace.loaded()),
        )
        for id, subject, computed in target.lights
    ]
    place = attrgetter("target", "subject", "sample")
    others = (each for each in workspace.spec.pack.judgements if place(each) not in map(place, new))
    workspace.change("pack.judgements", (*others, *new))


def _reason_form(workspace: Workspace, story: Story, form: Form, key: Callable[[], str]) -> None:
    def add() -> None:
        try:
            _judge(workspace, story, form, _targets(story).get(key()))
        except InputError as error:
            workspace.opened[_ERROR] = form.name, str(error)
        else:
            form.clear()
            workspace.opened.pop(OVERRULED, None)

    with st.container(horizontal=True, vertical_alignment="bottom"):
        form.choice("Your light", {level: BADGES[level] for level in get_args(Colour)}, width=150)
        form.text(REASON)
        st.button("Set the light", key=f"{form.name}: add", type="primary", on_click=add)
    if workspace.opened.get(_ERROR, ("",))[0] == form.name:
        message(workspace.opened.pop(_ERROR)[1], error=True)


def _made_on(workspace: Workspace, problem: Problem) -> dict[int, Judgement]:
    """The judgements in force on its findings, by their places among all."""
    sample = keys_of(workspace.loaded())["sample"]
    own = {(found.id, found.subject, sample) for found in problem.findings if found.overruled}
    every = enumerate(workspace.spec.pack.judgements)
    return {at: each for at, each in every if (each.target, each.subject, each.sample) in own}


def overrule_problem(workspace: Workspace, story: Story, problem: Problem) -> None:
    """Under the problem itself. Each has a form of its own, so that no reason passes to another."""
    key, made = problem_key(problem), _made_on(workspace, problem)
    start = next(({"Your light": j.level, REASON: j.reason} for j in made.values()), {})
    form = Form(workspace.typed, f"judgement of {key}", start)

    def undo() -> None:
        form.keep_start()  # so that one click sets it again
        _remove(workspace, list(made))

    with st.container(border=True, gap="xsmall"):
        _reason_form(workspace, story, form, lambda: key)
        if made:
            st.button(
                "Back to the computed light", type="tertiary", icon=":material/undo:", on_click=undo
            )


def _remove(workspace: Workspace, places: Sequence[int]) -> None:
    kept = (each for at, each in enumerate(workspace.spec.pack.judgements) if at not in places)
    workspace.change("pack.judgements", tuple(kept))


def overrule(workspace: Workspace, story: Story) -> None:
    form, judged = Form(workspace.typed, "judgement"), story.review.judged
    names = {
        key: f"{BADGES[each.lights[0][2]]}  {shortened(each.name, 140)}"
        for key, each in _targets(story).items()
    }
    form.choice("Light", names)
    _reason_form(workspace, story, form, lambda: form["Light"])
    rows = [row for grid in judgement_grids(story) for row in grid.texts()]
    for (name, computed, level, *rest), group in zip(rows, same_judgements(judged), strict=True):
        places = [at for at, each in enumerate(judged) if any(each is one for one in group)]
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            line = f"{name}: {computed} overruled to {level}. {' · '.join(filter(None, rest))}"
            st.html(html_parts.tag("div", line))
            remove = partial(_remove, workspace, places)
            st.button(
                "Remove", key=f"pack.judgements-{places[0]}", type="tertiary", on_click=remove
            )
