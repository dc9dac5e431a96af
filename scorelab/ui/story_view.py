"""The story on the Summary page."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any

import streamlit as st

from scorelab.errors import without_flags
from scorelab.export import html_parts, html_story
from scorelab.report.problems import Problem
from scorelab.report.story import Point, Story
from scorelab.report.summary import since_grids
from scorelab.ui import show
from scorelab.ui.judgement_controls import OVERRULED, overrule_problem, problem_key
from scorelab.ui.loading import uploader
from scorelab.ui.menu import TITLES, script_of
from scorelab.ui.opening import open_earlier
from scorelab.ui.widgets import keep_as_typed, setting
from scorelab.ui.workspace import Workspace

_MOST_IN_SIGHT = 5


def _row(point: Point, button: show.Controls | None = None) -> None:
    with st.container(horizontal=True, wrap=False, gap="xsmall", vertical_alignment="center"):
        st.html(html_story.point(point))
        if point.page:
            st.page_link(
                script_of(point.page),
                label=":blue[Evidence]",
                help=TITLES[point.page],
                width=80,
                query_params={show.FINDING: show.link_key(point.finding)}
                if point.finding
                else None,
            )
        if button:
            button()


def _problems(workspace: Workspace, story: Story, problems: Sequence[Problem]) -> None:
    for problem in problems:
        key = problem_key(problem)
        is_open = workspace.opened.get(OVERRULED) == key
        toggle = partial(workspace.opened.__setitem__, OVERRULED, None if is_open else key)
        closed = "Change" if problem.lead.overruled else "Overrule"
        label = f":blue[{'Close' if is_open else closed}]"
        look: dict[str, Any] = {"type": "tertiary", "width": 62}
        _row(
            story.problem_point(problem),
            partial(st.button, label, f"judge {key}", on_click=toggle, **look),
        )
        if is_open:
            overrule_problem(workspace, story, problem)


def overview(workspace: Workspace, story: Story) -> None:
    conclusion = workspace.spec.pack.as_printed().conclusion.strip()
    said = html_parts.tag("p", conclusion and f"Conclusion: {conclusion}", "conclusion")
    st.html(html_story.lights(story, said))
    (title, attention), *others = story.lists
    left, right = st.columns([13, 7], gap="medium")
    with left, st.container(gap=None):
        st.html(html_story.listed_points(title, () if story.problems else attention))
        _problems(workspace, story, story.problems[:_MOST_IN_SIGHT])
        if rest := story.problems[_MOST_IN_SIGHT:]:
            with st.expander(f"{len(rest)} more, none of them worse"):
                _problems(workspace, story, rest)
    right.html(f"<div>{''.join(html_story.listed_points(*each) for each in others)}</div>")
    if story.decided:
        for column, each in zip(st.columns([13, 7], gap="medium"), story.decided, strict=False):
            column.html(f"<div>{html_story.listed_points(*each)}</div>")


def conclude(workspace: Workspace, story: Story) -> None:
    label = "Is the model fit for use? Every document opens with your answer."
    setting(workspace, st.text_area, label, "pack.conclusion", height=90, placeholder=story.fitness)
    confirm_carried_over(workspace)
    keep_as_typed()


def confirm_carried_over(workspace: Workspace) -> None:
    if set(workspace.spec.pack.remarks) & set(workspace.spec.pack.carried_over):
        show.message(
            "The conclusion or some comments were written about another sample. Until you edit or "
            "confirm them, every format says so."
        )
        st.button("They still hold", on_click=workspace.change, args=["pack.carried_over", ()])


def every_test(story: Story) -> None:
    with st.container(gap=None):
        for found in story.findings:
            _row(Point(without_flags(found.told), found.level, page=found.page, finding=found))


def since_last_review(workspace: Workspace, story: Story) -> None:
    show.exhibits(since_grids(story), "since")
    if workspace.earlier:
        show.caption(f"Compared with {workspace.earlier[0]}.")
        st.button("Stop comparing", on_click=setattr, args=[workspace, "earlier", None])
    uploader(
        "An earlier result, saved on the Committee pack page or by --json",
        "earlier",
        partial(open_earlier, workspace),
    )
