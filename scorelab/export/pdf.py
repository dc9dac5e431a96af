"""The pack as a PDF. Everything reaches the template as JSON data, so no text is ever code."""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import asdict
from importlib.resources import files
from itertools import groupby
from pathlib import Path
from typing import Any

import matplotlib
import typst

from scorelab.charts.spec import Heatmap, Plot
from scorelab.charts.static_figure import picture
from scorelab.charts.theme import LIGHTS
from scorelab.export.html_parts import BADGES
from scorelab.export.table_layout import column_widths, pieces
from scorelab.report.pack import Chapter, Pack
from scorelab.review.findings import worst_first
from scorelab.review.section import Exhibit, Grid, Section

_PAGE_CHARACTERS = 112
_HALF_WIDTH, _FULL_WIDTH, _HEIGHT = 3.4, 6.9, 3.1
_SUMMARY_FINDINGS = 28


def _chart(
    plot: Plot | None, width: float = _HALF_WIDTH, height: float = _HEIGHT
) -> dict[str, str] | None:
    if plot is None:
        return None
    svg = picture(plot, "svg", (width, max(height, 0.14 * len(plot.y.ticks) + 0.9)), 7.5).decode()
    return {"title": plot.title, "svg": svg[svg.index("<svg") :], "caption": plot.caption}


def _table(grid: Grid) -> dict[str, Any]:
    return {
        "title": grid.title,
        "caption": grid.caption,
        "header": list(grid.columns),
        "rows": grid.texts(),
        "numeric": grid.numeric,
        "widths": column_widths(grid),
    }


def _blocks(exhibits: Sequence[Exhibit]) -> list[dict[str, Any]]:
    blocks: list[dict[str, Any]] = []
    for _, group in groupby(exhibits, type):
        shown = list(group)
        blocks += [
            {"table": _table(p)}
            for g in shown
            if isinstance(g, Grid)
            for p in pieces(g, _PAGE_CHARACTERS)
        ]
        plots = [plot for plot in shown if isinstance(plot, Plot)]
        wide = [
            plot
            for plot in plots
            if isinstance(plot.series[0], Heatmap) or (len(plots) == 1 and not plot.square)
        ]
        narrow = [plot for plot in plots if plot not in wide]
        blocks += [
            {"charts": list(map(_chart, narrow[at : at + 2])), "across": 2}
            for at in range(0, len(narrow), 2)
        ]
        blocks += [{"charts": [_chart(plot, _FULL_WIDTH, 2.7)], "across": 1} for plot in wide]
    return blocks


def _section(section: Section, most_findings: int | None = None) -> dict[str, Any]:
    findings = worst_first(section.findings)
    return {
        "title": section.title,
        "headline": section.headline,
        "figures": list(map(asdict, section.figures)),
        "chart": _chart(section.chart),
        "findings": [
            {"level": f.level, "badge": BADGES[f.level], "text": f.text}
            for f in findings[:most_findings]
        ],
        "more": len(findings) - len(findings[:most_findings]),
        "method": list(section.method),
        "sources": list(section.sources),
    }


def _chapter(chapter: Chapter) -> dict[str, Any]:
    return _section(chapter.section) | {
        "comment": chapter.comment,
        "blocks": _blocks(chapter.exhibits),
    }


def to_pdf(pack: Pack) -> bytes:
    content = {
        "title": pack.choice.title,
        "author": pack.choice.author,
        "lights": LIGHTS,
        "cover": pack.cover,
        "conclusion": pack.choice.conclusion,
        "summary": _section(pack.summary, _SUMMARY_FINDINGS),
        "chapters": list(map(_chapter, pack.chapters)),
        "provenance": _table(pack.provenance) | {"widths": [1, 5]},
    }
    compile_pack: Any = typst.compile
    return compile_pack(
        (files("scorelab.export") / "pack.typ").read_bytes(),
        # DejaVu Sans has Greek and Cyrillic; the system's fonts fill in any other script.
        font_paths=[str(Path(matplotlib.get_data_path(), "fonts", "ttf"))],
        sys_inputs={"pack": json.dumps(content)},
    )
