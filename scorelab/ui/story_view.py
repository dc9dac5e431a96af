"""The story on the Summary page."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import streamlit as st

from scorelab.errors import without_flags
from scorelab.export import html_parts, html_story
from scorelab.report.story import Point, Story
from scorelab.report.summary import since_grids
from scorelab.ui import show
from scorelab.ui.loading import uploader
from scorelab.ui.menu import TITLES, script_of
from scorelab.ui.opening import open_earlier
from scorelab.ui.workspace import Workspace

_MOST_IN_SIGHT = 5


def linked_points(points: Sequence[Point]) -> None:
    with st.container(gap=None):
        for point in points:
            with st.container(
                horizontal=True, wrap=False, gap="xsmall", vertical_alignment="center"
            ):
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


def overview(story: Story, conclusion: str) -> None:
    said = html_story.listed_points("Conclusion", [Point(conclusion)]) * bool(conclusion.strip())
    st.html(html_story.lights(story, said and f"<div>{said}</div>"))
    (title, attention), *others = story.lists
    left, right = st.columns([11, 9], gap="medium")
    with left, st.container(gap=None):
        st.html(html_parts.tag("p", title, "title"))
        linked_points(attention[:_MOST_IN_SIGHT])
        if rest := attention[_MOST_IN_SIGHT:]:
            with st.expander(f"{len(rest)} more, none of them worse"):
                linked_points(rest)
    right.html(f"<div>{''.join(html_story.listed_points(*each) for each in others)}</div>")
    if story.decided:
        for column, each in zip(st.columns([11, 9], gap="medium"), story.decided, strict=False):
            column.html(f"<div>{html_story.listed_points(*each)}</div>")


def every_test(story: Story) -> None:
    linked_points(
        [Point(without_flags(f.told), f.level, page=f.page, finding=f) for f in story.findings]
    )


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
