"""Text and tables on a slide, in the largest type that fits their box."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from docx.shared import Inches
from pptx.enum.text import MSO_ANCHOR, MSO_AUTO_SIZE, PP_ALIGN
from pptx.util import Pt

from scorelab.charts import theme
from scorelab.charts.theme import BADGES, LIGHTS, level_of
from scorelab.checks.check import Level
from scorelab.checks.section import Grid
from scorelab.export.slide_charts import Box, colour
from scorelab.export.table_layout import (
    column_shares,
    column_widths,
    least_widths,
    line_count,
    row_lines,
)

# A letter's mean width and a line's height, in ems, with something to spare for a wide typeface.
_LETTER, _LINE, _INSET = 0.52, 1.22, 0.08


@dataclass(frozen=True)
class Paragraph:
    """`size` is relative to the box's, and `above` is in ems. Without a tone, it has the template's."""

    text: str
    size: float = 1
    tone: str | None = None
    bold: bool | None = None
    above: float = 0
    # A light that stands before the text.
    level: Level | None = None

    @property
    def badge(self) -> str:
        return f"{BADGES[self.level]}  " if self.level and self.level != "note" else ""


def _characters(inches: float, points: float) -> float:
    return 72 * inches / (_LETTER * points)


def largest(fits: Callable[[float], bool], most: float) -> float:
    sizes = [round(most * 0.95**step, 1) for step in range(18)]
    return max(next(filter(fits, sizes), sizes[-1]), 1)


def fitting(paragraphs: Sequence[Paragraph], box: Box, most: float) -> float:
    def fits(size: float) -> bool:
        ems = sum(
            p.size
            * (
                _LINE
                * line_count(p.badge + p.text, _characters(box[2] - 2 * _INSET, size * p.size))
                + p.above
            )
            for p in paragraphs
            if p.text
        )
        return ems * size / 72 <= box[3] - _INSET

    return largest(fits, most)


def title_size(text: str, box: Box, most: float) -> float:
    def fits(size: float) -> bool:
        lines = line_count(text, _characters(box[2] - 2 * _INSET, 1.05 * size))
        return lines * _LINE * size / 72 <= box[3] - _INSET

    return largest(fits, most)


def _run(paragraph: Any, text: str, size: float, tone: str | None, bold: bool | None) -> None:
    run = paragraph.add_run()
    run.text, run.font.size, run.font.bold = text, Pt(max(size, 1)), bold
    if tone:
        run.font.color.rgb = colour(tone)


def write(frame: Any, paragraphs: Sequence[Paragraph], size: float, align: Any = None) -> None:
    frame.word_wrap, frame.auto_size = True, MSO_AUTO_SIZE.NONE
    for at, each in enumerate(p for p in paragraphs if p.text):
        paragraph = frame.add_paragraph() if at else frame.paragraphs[0]
        paragraph.alignment, paragraph.space_before = align, Pt(each.above * size * bool(at))
        if each.level and each.badge:
            _run(paragraph, each.badge, size * each.size, LIGHTS[each.level][1], True)
        _run(paragraph, " ".join(each.text.split()), size * each.size, each.tone, each.bold)


def add_text(
    shapes: Any, box: Box, paragraphs: Sequence[Paragraph], size: float, fill: str = "#ffffff"
) -> None:
    """Dark on its own ground, since a template's background may be any colour or a picture."""
    if not any(each.text for each in paragraphs):
        return
    shape = shapes.add_textbox(*map(Inches, box))
    shape.text_frame.margin_left = shape.text_frame.margin_right = Inches(_INSET)
    shape.fill.solid()
    shape.fill.fore_color.rgb = colour(fill)
    inked = [replace(each, tone=each.tone or theme.INK) for each in paragraphs]
    write(shape.text_frame, inked, size)


def add_table(shapes: Any, grid: Grid, box: Box, most: float) -> float:
    """Returns its height."""
    left, top, width, room = box

    def heights(size: float) -> list[float]:
        return [
            (lines * _LINE + 0.35) * size / 72 + 0.06
            for lines in row_lines(grid, _characters(width, size))
        ]

    size = largest(
        lambda size: (
            sum(heights(size)) <= room
            and sum(column_widths(grid)) <= 1.1 * _characters(width, size)
            and sum(least_widths(grid)) <= 0.92 * _characters(width, size)
        ),
        most,
    )
    rows = [list(grid.columns), *grid.texts()]
    table = shapes.add_table(
        len(rows), len(grid.columns), *map(Inches, (left, top, width, 1))
    ).table
    for column, share in zip(
        table.columns, column_shares(grid, _characters(width, size)), strict=True
    ):
        column.width = Inches(width * share)
    for at, (row, texts, height) in enumerate(zip(table.rows, rows, heights(size), strict=True)):
        row.height = Inches(height)
        for cell, text, numeric in zip(row.cells, texts, grid.numeric, strict=True):
            cell.margin_left = cell.margin_right = Inches(0.06)
            cell.margin_top = cell.margin_bottom = Inches(0.03)
            cell.vertical_anchor = MSO_ANCHOR.MIDDLE
            cell.fill.solid()
            cell.fill.fore_color.rgb = colour(
                "#dfe5ec" if not at else "#ffffff" if at % 2 else theme.PALE
            )
            level = level_of(text)
            look = Paragraph(
                text or " ",
                tone=LIGHTS[level][1] if level else theme.INK,
                bold=not at or bool(level),
            )
            write(cell.text_frame, [look], size, PP_ALIGN.RIGHT if numeric else PP_ALIGN.LEFT)
            cell.text_frame.paragraphs[0].font.size = Pt(size)  # or an empty cell would be taller
    return sum(heights(size))
