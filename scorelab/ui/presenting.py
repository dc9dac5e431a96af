"""The storyboard full-screen. Every slide is drawn at once, and the browser steps through them."""

from __future__ import annotations

from importlib.resources import files

import streamlit as st

from scorelab.charts.plotly_figure import CONFIG, figure
from scorelab.checks.section import Exhibit, Grid
from scorelab.export import html_parts, html_story
from scorelab.export.html_parts import tag
from scorelab.export.slide import Slide
from scorelab.export.storyboard import storyboard
from scorelab.report.pack import Pack
from scorelab.ui.menu import go_to, link

_STYLE, _SCRIPT = (
    (files("scorelab.ui") / f"present.{kind}").read_text(encoding="utf-8") for kind in ("css", "js")
)
_CHART_TYPE = 1.65


def _load_script() -> None:
    st.html(f"<script>{_SCRIPT}</script>", unsafe_allow_javascript=True)


def present_button() -> None:
    if st.button("Present", key="present", icon=":material/slideshow:"):
        go_to("present")
    with st.sidebar:  # a browser goes full-screen only within the click itself
        _load_script()


def _exhibit(shown: Exhibit, key: str) -> None:
    if isinstance(shown, Grid):
        st.html(html_parts.table(shown))
        return
    st.html(tag("p", shown.title, "title"))
    config = CONFIG | {"displayModeBar": False}
    st.plotly_chart(
        figure(shown, _CHART_TYPE),
        theme=None,
        config=config,
        key=key,
        height="stretch",
        alt=shown.title,
    )
    st.html(tag("p", shown.caption or " ", "caption"))


def _slide(slide: Slide, at: int, count: int) -> None:
    level = (slide.light and slide.light.level) or "note"
    heading = tag("h2", slide.title, "slide-title") + tag("span", slide.labelled, f"lit sl-{level}")
    st.html(f"<div>{heading}{tag('div', f'{at + 1} / {count}', 'slide-number')}</div>")
    beside = html_parts.key_figures(slide.figures) * bool(slide.figures)
    beside += html_story.cards(slide.themes) * bool(slide.themes) + "".join(
        map(html_story.point, slide.points)
    )
    with st.container(horizontal=True, wrap=False, height="stretch", key=f"stage-{at}"):
        if slide.exhibit:
            with st.container(height="stretch", gap=None, key=f"exhibit-{at}"):
                _exhibit(slide.exhibit, f"shown-{at}")
        if beside:
            st.html(f"<div>{beside}</div>")


def present(pack: Pack) -> None:
    slides = storyboard(pack, for_the_record=False)
    st.html(f"<style>{_STYLE}</style>")
    with st.container(key="slide-0"):
        title = tag("h2", pack.choice.title, "slide-title")
        lines = "".join(tag("p", line) for line in pack.cover)
        verdict = (
            tag("span", pack.story.light.words, f"lit sl-{pack.story.light.level}")
            if pack.story
            else ""
        )
        hint = tag("p", "A click or the arrow keys step through the slides. Esc leaves.", "caption")
        st.html(f'<div class="sl-cover">{title}{lines}<p>{verdict}</p>{hint}</div>')
    for at, slide in enumerate(slides, 1):
        with st.container(key=f"slide-{at}"):
            _slide(slide, at, len(slides) + 1)
    with st.container(key="leave"):
        link("summary")
    _load_script()
