"""The pack as a PDF. Everything reaches the template as JSON data, so no text is ever code."""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import asdict
from importlib.resources import files
from importlib.util import find_spec
from itertools import groupby
from pathlib import Path
from typing import Any

import typst

from scorelab.charts.drawing_processes import pictures
from scorelab.charts.spec import Heatmap, Plot
from scorelab.charts.theme import BADGES, LIGHTS, Badge, level_of
from scorelab.checks.findings import worst_first
from scorelab.checks.section import Exhibit, Grid, Section
from scorelab.export.table_layout import column_shares, pieces, row_lines
from scorelab.report.outline import report_chapters
from scorelab.report.pack import Chapter, Pack
from scorelab.report.review import Light
from scorelab.report.story import Point, Story
from scorelab.spec.sign_off import SignOff

_PAGE_CHARACTERS, _LINES_KEPT_TOGETHER = 112, 24
_HALF_WIDTH, _FULL_WIDTH, _HEIGHT = 3.4, 6.9, 2.9
_SUMMARY_FINDINGS, _MOST_NARROW_LABELS = 28, 20


def _chart(
    plot: Plot | None, width: float = _HALF_WIDTH, height: float = _HEIGHT
) -> dict[str, Any] | None:
    if plot is None:
        return None
    order = plot, "svg", (width, max(height, 0.14 * len(plot.y.ticks) + 0.9)), 7.5
    return {"title": plot.title, "caption": plot.caption, "order": order}


def _draw_charts(sections: Sequence[dict[str, Any]]) -> None:
    """All at once, so that helpers can share them out."""
    charts = [section["chart"] for section in sections if section["chart"]]
    for section in sections:
        charts += [
            chart for block in section.get("blocks", ()) for chart in block.get("charts", ())
        ]
    for chart, svg in zip(charts, pictures([chart.pop("order") for chart in charts]), strict=True):
        chart["svg"] = svg[svg.index(b"<svg") :].decode()


def _table(grid: Grid) -> dict[str, Any]:
    return {
        "title": grid.title,
        "caption": grid.caption,
        "header": list(grid.columns),
        "rows": grid.texts(),
        "numeric": grid.numeric,
        "widths": column_shares(grid, _PAGE_CHARACTERS),
        "levels": [list(map(level_of, row)) for row in grid.texts()],
        "breakable": sum(row_lines(grid, _PAGE_CHARACTERS)) > _LINES_KEPT_TOGETHER,
    }


def _story(story: Story) -> dict[str, Any]:
    def lit(light: Light) -> dict[str, str]:
        return {
            "level": light.level or "note",
            "badge": BADGES[light.level],
            "beside": light.beside,
        }

    def line(point: Point) -> dict[str, str | None]:
        return {"level": point.level, "badge": BADGES[point.level], "text": point.told}

    return lit(story.light) | {
        "headline": story.headline,
        "basis": story.trend,
        "reason": story.light.reason,
        "themes": [
            lit(each.light)
            | {"title": each.title, "sentence": each.sentence, "then": each.then}
            | {"figure": each.figure and asdict(each.figure)}
            for each in story.themes
        ],
        "lists": [
            {"title": title, "points": list(map(line, points))} for title, points in story.lists
        ],
    }


def _needs_width(plot: Plot, *, alone: bool) -> bool:
    if isinstance(plot.series[0], Heatmap) or len(plot.x.labels) > _MOST_NARROW_LABELS:
        return True
    return alone and not (plot.square or plot.z)


def _blocks(exhibits: Sequence[Exhibit]) -> list[dict[str, Any]]:
    blocks: list[dict[str, Any]] = []
    for _, group in groupby(exhibits, type):
        shown = list(group)
        blocks += [
            {"table": part}
            for grid in shown
            if isinstance(grid, Grid)
            for part in map(_table, pieces(grid, _PAGE_CHARACTERS))
        ]
        plots = [plot for plot in shown if isinstance(plot, Plot)]
        wide = [plot for plot in plots if _needs_width(plot, alone=len(plots) == 1)]
        narrow = [plot for plot in plots if plot not in wide]
        blocks += [
            {"charts": list(map(_chart, narrow[at : at + 2])), "across": 2}
            for at in range(0, len(narrow), 2)
        ]
        blocks += [{"charts": [_chart(plot, _FULL_WIDTH, 2.7)], "across": 1} for plot in wide]
    return blocks


def _section(section: Section, most_findings: int | None = None) -> dict[str, Any]:
    findings = worst_first(section.findings)
    is_wide = bool(section.chart and _needs_width(section.chart, alone=not findings))
    return {
        "title": section.title,
        "headline": section.headline,
        "figures": list(map(asdict, section.figures)),
        "chart": _chart(section.chart, _FULL_WIDTH, 2.7) if is_wide else _chart(section.chart),
        "wide": is_wide,
        "findings": [
            {"level": f.level, "badge": BADGES[f.level], "text": f.told}
            for f in findings[:most_findings]
        ],
        "more": len(findings) - len(findings[:most_findings]),
    }


def _lead(light: Badge, sentence: str) -> dict[str, str]:
    return {"level": light.level, "badge": light, "text": sentence}


def _chapter(chapter: Chapter) -> dict[str, Any]:
    return _section(chapter.section) | {
        "depth": chapter.depth,
        "lead": chapter.lead and _lead(*chapter.lead),
        "remarks": chapter.said,
        "blocks": _blocks(chapter.exhibits),
    }


def _matplotlib_fonts() -> Path:
    """Found without loading it, which only the processes that draw have to do."""
    spec = find_spec("matplotlib")
    assert spec and spec.origin
    return Path(spec.origin).parent / "mpl-data" / "fonts" / "ttf"


def _compiled(
    choice: SignOff, cover: Sequence[str], chapters: Sequence[Chapter], **review: Any
) -> bytes:
    content: dict[str, Any] = {
        "story": None,
        "summary": None,
        "chapters": list(map(_chapter, chapters)),
    } | review
    content |= {"title": choice.title, "author": choice.author}
    _draw_charts(list(filter(None, (content["summary"], *content["chapters"]))))
    compile_pack: Any = typst.compile
    return compile_pack(
        (files("scorelab.export") / "pack.typ").read_bytes(),
        # DejaVu Sans has Greek and Cyrillic; the system's fonts fill in any other script.
        font_paths=[str(_matplotlib_fonts())],
        sys_inputs={"pack": json.dumps(content | {"lights": LIGHTS, "cover": cover})},
    )


def chapters_pdf(choice: SignOff, cover: Sequence[str], chapters: Sequence[Chapter]) -> bytes:
    """Each on a new page, with no summary and no appendix."""
    return _compiled(choice, cover, chapters)


def to_pdf(pack: Pack) -> bytes:
    is_long = len(str(pack.provenance.rows)) > 5000
    return _compiled(
        pack.choice,
        pack.cover,
        list(report_chapters(pack)),
        conclusion=pack.conclusion,
        methods=[
            {"title": each.title, "method": list(each.method), "sources": list(each.sources)}
            for each in (chapter.section for chapter in pack.chapters)
            if each.method
        ],
        story=pack.story and _story(pack.story),
        summary=_section(pack.summary, _SUMMARY_FINDINGS),
        provenance=_table(pack.provenance) | {"widths": [1, 5], "breakable": is_long},
    )
