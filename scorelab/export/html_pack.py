"""The pack as one HTML file that works offline."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from html import escape
from importlib.resources import files
from itertools import count

from plotly.offline import get_plotlyjs

from scorelab.charts.plotly_figure import CONFIG, figure
from scorelab.charts.spec import Line, Plot
from scorelab.checks.section import Exhibit, Grid
from scorelab.export import html_parts, html_story
from scorelab.export.html_parts import tag
from scorelab.report.outline import report_chapters
from scorelab.report.pack import Chapter, Pack

# The browser itself then refuses any request that would leave the file.
_POLICY = (
    "default-src 'none'; script-src 'unsafe-inline' 'unsafe-eval'; "
    "style-src 'unsafe-inline'; img-src data: blob:"
)
_STYLE = (files("scorelab.export") / "pack.css").read_text(encoding="utf-8")


def _without_row_values(plot: Plot) -> Plot:
    """The cut-offs along a fine curve are single obligors' scores."""
    series = [
        replace(s, notes=()) if isinstance(s, Line) and not s.markers else s for s in plot.series
    ]
    return replace(plot, series=series)


def _exhibit(shown: Exhibit, numbers: Iterator[int]) -> str:
    if isinstance(shown, Grid):
        return f'<div class="sl-across">{html_parts.table(shown)}</div>'
    drawn = figure(_without_row_values(shown)).to_html(
        full_html=False, include_plotlyjs=False, config=CONFIG, div_id=f"chart-{next(numbers)}"
    )
    return f"<div>{tag('p', shown.title, 'title')}{drawn}{tag('p', shown.caption, 'caption')}</div>"


def _remark(label: str, text: str) -> str:
    return tag("p", text and f"{label}: {text}", "remark")


def _chapter(chapter: Chapter, numbers: Iterator[int]) -> str:
    section = chapter.section
    findings = html_parts.findings(section.findings) * bool(section.findings)
    lead = (
        _exhibit(section.chart, numbers) + findings
        if section.chart
        else findings and f'<div class="sl-across">{findings}</div>'
    )
    method = (
        f"<details><summary>Method</summary>{html_parts.method(section)}</details>"
        if section.method
        else ""
    )
    evidence = lead + "".join(_exhibit(shown, numbers) for shown in chapter.exhibits)
    remarks = "".join(_remark(*each) for each in chapter.said)
    answer = (html_parts.lead(*chapter.lead) if chapter.lead else "") + html_parts.answer(section)
    return f'{answer}<div class="sl-pair">{evidence}</div>{remarks}{method}'


def to_html(pack: Pack) -> bytes:
    numbers, conclusion = count(1), _remark("Conclusion", pack.conclusion)
    if pack.story:
        summary = html_story.lights(pack.story, conclusion + html_story.lists(pack.story))
    else:
        summary = conclusion + _chapter(Chapter(pack.summary, "", {}, ""), numbers)
    shown = [("Summary", summary)]
    for chapter in report_chapters(pack):
        title, inner = chapter.section.title, _chapter(chapter, numbers)
        if chapter.depth == 1:
            shown.append((title, inner))
        else:
            shown[-1] = shown[-1][0], shown[-1][1] + tag("h3", title) + inner
    links = " ".join(
        f'<a href="#section-{at}">{escape(title)}</a>' for at, (title, _) in enumerate(shown)
    )
    body = "".join(
        f'<h2 id="section-{at}">{escape(title)}</h2>{inner}'
        for at, (title, inner) in enumerate(shown)
    )
    return (
        f'<!doctype html><html lang="en"><head><meta charset="utf-8">'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">'
        f'<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"{tag('title', pack.choice.title)}"
        f"<style>{html_parts.STYLE}{_STYLE}</style><script>{get_plotlyjs()}</script></head><body>"
        f"{tag('h1', pack.choice.title)}{tag('p', ' · '.join(pack.cover))}<nav>{links}</nav>{body}"
        f"<h2>How to reproduce this pack</h2>{html_parts.table(pack.provenance)}"
        # A chart is drawn before its neighbours exist, so it must measure its place again.
        "<script>dispatchEvent(new Event('resize'))</script></body></html>"
    ).encode()
