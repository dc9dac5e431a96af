"""Show a section on a page. Users' text goes out as escaped HTML, never as Markdown."""

from __future__ import annotations

import time
import zlib
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import chain, groupby
from typing import Any

import pandas as pd
import streamlit as st

from scorelab.charts import theme
from scorelab.charts.plotly_figure import CONFIG, figure
from scorelab.charts.spec import Plot
from scorelab.checks.findings import Finding, problems, worst_first
from scorelab.checks.formats import PROFILE, Format
from scorelab.checks.glossary import GLOSSARY
from scorelab.checks.section import Exhibit, Grid, Section, led_by, part_of
from scorelab.errors import InputError, Remedy, without_flags
from scorelab.export import html_parts, html_story
from scorelab.progress import Listener
from scorelab.report.key_figures import figure_of
from scorelab.report.problems import problems_of
from scorelab.report.story import Point
from scorelab.ui.widgets import as_label
from scorelab.ui.workspace import Workspace

_PROGRESS_SECONDS, _ROWS_IN_ANY_WINDOW = 0.2, 15
# The table would size that column by its first rows, and cut off Φ and Ψ.
_VERDICT_WIDTH = 115
FINDING, _IN_SIGHT, _MOST_BESIDE_A_FAULT = "finding", 3, 4
Controls = Callable[[], object]


def link_key(found: Finding) -> str:
    """An address stays in the browser's history, so it names no column."""
    return f"{found.id}-{zlib.crc32(str(found.subject).encode(errors='replace')):x}"


def message(text: str, *, error: bool = False) -> None:
    st.html(html_parts.tag("p", without_flags(text), "error sl-red" if error else "message"))


def heading(text: str) -> None:
    st.html(html_parts.tag("p", text, "headline"))


def caption(text: str) -> None:
    if text:
        st.html(html_parts.tag("p", text, "caption"))


def findings(found: Sequence[Finding]) -> None:
    if found:
        st.html(html_parts.findings(found))


def remedies(workspace: Workspace, offered: Sequence[Remedy], key: str) -> None:
    for at, remedy in enumerate(offered):
        st.button(
            as_label(remedy.label),
            key=f"remedy-{key}-{at}",
            on_click=workspace.apply,
            args=[remedy],
        )


def mendable_findings(
    workspace: Workspace,
    found: Sequence[Finding],
    key: str = "",
    control: Callable[[Finding], object] | None = None,
) -> None:
    """Each with the buttons that set what it suggests, and any further control of its own."""
    with st.container(gap="xxsmall"):
        for at, each in enumerate(worst_first(found)):
            with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
                findings([each])
                remedies(workspace, each.remedies, f"{key}{at}")
                if control:
                    control(each)


def refusal(workspace: Workspace, error: InputError) -> None:
    message(str(error))
    if error.remedies:
        with st.container(horizontal=True):
            remedies(workspace, error.remedies, "refusal")


def chart(plot: Plot, key: str) -> None:
    with st.container(gap=None):
        st.html(html_parts.tag("p", plot.title, "title"))
        # The style sheet sets this box's height by the window's, unless the chart has many rows.
        grows = len(plot.y.ticks) <= _ROWS_IN_ANY_WINDOW
        with st.container(key=f"{'grows' if grows else 'tall'}-{key}"):
            st.plotly_chart(
                figure(plot),
                theme=None,
                config=CONFIG,
                key=key,
                alt=plot.title,
                height="stretch" if grows else "content",
            )
        caption(plot.caption)


def _column(name: str, form: Format) -> Any:
    if form is PROFILE:
        return st.column_config.BarChartColumn(y_min=0, color=theme.BLUE, width=110)
    if not form.spec:
        return st.column_config.TextColumn(width=_VERDICT_WIDTH if name == "Verdict" else None)
    return st.column_config.NumberColumn(
        help=GLOSSARY.get(name), format=f"%{form.spec.lstrip('z,').replace('%', 'f%%')}"
    )


def long_list(grid: Grid, key: str, on_pick: Callable[[str | None], object]) -> None:
    """A table that sorts, and reports the first cell of a clicked row. Cells are never read as Markdown."""

    def picked() -> None:
        cells = st.session_state[key]["selection"]["cells"]
        on_pick(str(grid.rows[cells[0][0]][0]) if cells else None)

    frame = pd.DataFrame(grid.rows, columns=list(grid.columns))
    for name, form in grid.columns.items():
        if form.spec:
            frame[name] = frame[name].astype(float) * (100 if "%" in form.spec else 1)
    config = {name: _column(name, form) for name, form in grid.columns.items()}
    config[frame.columns[0]] = st.column_config.TextColumn(pinned=True)
    st.dataframe(
        frame,
        column_config=config,
        hide_index=True,
        placeholder="",
        key=key,
        on_select=picked,
        selection_mode="single-cell",
        row_height=30,
    )
    caption(grid.caption)


def exhibits(shown: Sequence[Exhibit], key: str) -> None:
    """Charts stand two abreast, and tables across the page."""
    for _, group in groupby(enumerate(shown), lambda entry: isinstance(entry[1], Plot)):
        entries = list(group)
        columns = []
        for position, (at, exhibit) in enumerate(entries):
            if isinstance(exhibit, Grid):
                st.html(html_parts.table(exhibit))
                continue
            if position % 2 == 0:
                columns = list(st.columns(min(len(entries), 2), gap="large"))
            with columns[position % 2]:
                chart(exhibit, f"{key}-{at}")


def progress_bar() -> Listener:
    """A bar that appears only for work that takes a while, and goes when it is done."""
    slot, shown_at = st.empty(), time.monotonic()

    def report(label: str, done: int, total: int) -> None:
        nonlocal shown_at
        if done == total:
            slot.empty()
        elif time.monotonic() - shown_at > _PROGRESS_SECONDS:
            shown_at = time.monotonic()
            slot.progress(done / total, f"{label}: {done:,} of {total:,}")

    return report


def answer(section: Section) -> None:
    st.html(html_parts.answer(section))


def _wanted(section: Section) -> Finding | None:
    """The finding that a link has asked for, or else the worst problem."""
    linked = (
        found for found in section.findings if link_key(found) == st.query_params.get(FINDING)
    )
    worst = (each.lead for each in problems_of(section.findings) if each.lead.check.chart)
    return next(chain(linked, worst), None)


def _problems_first(section: Section) -> None:
    """Each cause once, and first the one that the chart shows."""
    wanted = _wanted(section)
    wrong = sorted(problems_of(section.findings), key=lambda each: wanted not in each.findings)
    rest = [each for each in worst_first(section.findings) if not each.is_problem]
    if wrong:
        points = (
            Point(without_flags(each.lead.told), each.level, beneath=each.findings[1:])
            for each in wrong
        )
        st.html(f"<div>{''.join(map(html_story.point, points))}</div>")
    else:
        # A fold for one line would save nothing.
        in_sight = _IN_SIGHT if len(rest) > _IN_SIGHT + 1 else len(rest)
        findings(rest[:in_sight])
        rest = rest[in_sight:]
    if rest:
        with st.expander(f"Passed tests and notes ({len(rest)})"):
            findings(rest)


def evidence(section: Section) -> None:
    titles = [part.title for part in section.parts]
    if len(titles) == 1:
        exhibits(section.parts[0].exhibits(), section.title)
    elif titles:
        wanted = *filter(None, [_wanted(section)]), *problems(worst_first(section.findings))
        first = next((part.title for found in wanted if (part := part_of(section, found))), None)
        tabs = st.tabs(titles, key=f"tabs-{section.title}", on_change="rerun", default=first)
        for tab, part in zip(tabs, section.parts, strict=True):
            if tab.open:
                with tab, st.spinner("Working…"):
                    exhibits(part.exhibits(), f"{section.title}-{part.title}")
    if section.method:
        st.expander("Method").html(html_parts.method(section))


def show(section: Section, controls: Controls | None = None) -> None:
    found, usual = _wanted(section), section.chart
    section = led_by(section, found)
    # The usual figures would look healthy over the chart of a part that is not.
    if found and section.chart is not usual and (own := figure_of(found)):
        marked = replace(own, colour=theme.SIGNS.get(found.level))
        section = replace(section, figures=[marked, *section.figures[:_MOST_BESIDE_A_FAULT]])
    answer(section)
    body(section, controls)


def body(section: Section, controls: Controls | None = None) -> None:
    """The chart with the controls and findings beside it, then the detail."""
    beside = st.container()
    if section.chart:
        left, beside = st.columns([11, 9], gap="large")
        with left:
            chart(section.chart, f"chart-{section.title}")
    with beside:
        if controls:
            controls()
        if section.beside:
            st.html(html_parts.table(section.beside))
        _problems_first(section)
    evidence(section)
