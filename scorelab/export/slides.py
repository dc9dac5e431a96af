"""The pack as 16:9 slides: one finding a slide, with the finding as its title."""

from __future__ import annotations

import io
import textwrap
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from pptx import Presentation
from pptx.enum.text import MSO_ANCHOR, PP_ALIGN
from pptx.util import Inches, Pt

from scorelab.charts import theme
from scorelab.charts.spec import Plot, shortened
from scorelab.charts.theme import LIGHTS
from scorelab.export.html_parts import BADGES
from scorelab.export.slide_charts import Box, add_chart, colour
from scorelab.export.table_layout import column_widths, pieces
from scorelab.report.pack import Chapter, Pack
from scorelab.review.findings import worst_first
from scorelab.review.formats import TEXT
from scorelab.review.levels import note
from scorelab.review.section import Exhibit, Grid

_WIDTH, _HEIGHT, _MARGIN = 13.333, 7.5, 0.6
_INNER = _WIDTH - 2 * _MARGIN
_TITLE_ONLY = 5
_TONES = {level: front for level, (_, front) in LIGHTS.items()}
_BODY_TOP, _BODY_HEIGHT, _EVIDENCE_WIDTH = 1.75, 5.2, 8.4
_CHARACTERS_AN_INCH, _LINE_INCHES, _CELL_INCHES = 11.5, 0.2, 0.11
_TEXT_LINES, _COMMENT_LINES, _MOST_FIGURES = 14, 5, 4
# Text, its size in points, its colour, and whether it is bold.
Run = tuple[str, float, str, bool]


def _write(frame: Any, runs: Sequence[Run], align: Any = PP_ALIGN.LEFT) -> None:
    frame.word_wrap = True
    for at, (text, size, tone, bold) in enumerate(run for run in runs if run[0]):
        paragraph = frame.add_paragraph() if at else frame.paragraphs[0]
        paragraph.alignment, run = align, paragraph.add_run()
        run.text, run.font.size, run.font.bold, run.font.color.rgb = (
            text,
            Pt(size),
            bold,
            colour(tone),
        )


def _lines(text: str, characters: float) -> list[str]:
    return [
        line
        for part in text.splitlines()
        for line in textwrap.wrap(part, max(int(characters), 1)) or [""]
    ]


class _Deck:
    def __init__(self) -> None:
        self.file = Presentation()
        self.file.slide_width, self.file.slide_height = Inches(_WIDTH), Inches(_HEIGHT)

    def text(self, box: Box, runs: Sequence[Run], align: Any = PP_ALIGN.LEFT) -> None:
        _write(self.shapes.add_textbox(*map(Inches, box)).text_frame, runs, align)

    def _start(self, title: str, box: Box, size: float, tone: str) -> None:
        self.shapes: Any = self.file.slides.add_slide(self.file.slide_layouts[_TITLE_ONLY]).shapes
        placed = self.shapes.title
        placed.left, placed.top, placed.width, placed.height = map(Inches, box)
        placed.text_frame.vertical_anchor = MSO_ANCHOR.MIDDLE
        _write(placed.text_frame, [(shortened(" ".join(title.split()), 420), size, tone, True)])

    def cover(self, title: str, lines: Sequence[str]) -> None:
        self._start(title, (1, 1.4, 11.3, 2.2), 40 if len(title) < 90 else 22, theme.BLUE)
        self.text(
            (1, 3.8, 11.3, 3), [(shortened(line, 170), 18, theme.INK, False) for line in lines]
        )

    def slide(self, title: str, section: str, level: str | None = None) -> None:
        size = 24 if len(title) <= 140 else 19 if len(title) <= 250 else 14
        self._start(title, (_MARGIN, 0.6, _INNER, 1.05), size, theme.INK)
        badge = f"{BADGES[level]}  ·  " if level in BADGES else ""
        self.text(
            (_MARGIN, 0.25, _INNER, 0.4), [(badge + section, 14, _TONES[level or "note"], True)]
        )
        number: Run = str(len(self.file.slides)), 11, theme.MUTED, False
        self.text((_WIDTH - 1.6, 7.0, 1, 0.3), [number], PP_ALIGN.RIGHT)

    def prose(self, title: str, section: str, text: str) -> None:
        lines = _lines(text, 105)
        for start in range(0, len(lines), _TEXT_LINES):
            self.slide(title, section)
            shown = (
                text.splitlines()
                if len(lines) <= _TEXT_LINES
                else lines[start : start + _TEXT_LINES]
            )
            self.text(
                (_MARGIN, _BODY_TOP, _INNER, _BODY_HEIGHT),
                [(line or " ", 18, theme.INK, False) for line in shown],
            )

    def table(
        self, grid: Grid, width: float, top: float = _BODY_TOP, shares: Sequence[int] = ()
    ) -> int:
        """Draw as many rows as fit, and say how many that was."""
        shares = shares or column_widths(grid)
        inches = [width * share / sum(shares) for share in shares]
        rows: list[tuple[list[str], float]] = []
        for texts in list(grid.columns), *grid.texts():
            cells = [shortened(text, 900) for text in texts]
            lines = max(
                len(_lines(cell, (room - 0.1) * _CHARACTERS_AN_INCH))
                for cell, room in zip(cells, inches, strict=True)
            )
            height = _CELL_INCHES + _LINE_INCHES * max(lines, 1)
            if (
                len(rows) > 1
                and top + height + sum(used for _, used in rows) > _BODY_TOP + _BODY_HEIGHT
            ):
                break
            rows.append((cells, height))
        table = self.shapes.add_table(
            len(rows), len(inches), *map(Inches, (_MARGIN + 0.1, top, width, 1))
        ).table
        for column, room in zip(table.columns, inches, strict=True):
            column.width = Inches(room)
        tones = {badge: _TONES[level] for level, badge in BADGES.items()}
        for at, (row, (cells, height)) in enumerate(zip(table.rows, rows, strict=True)):
            row.height = Inches(height)
            for cell, text, numeric in zip(row.cells, cells, grid.numeric, strict=True):
                cell.margin_left = cell.margin_right = Inches(0.05)
                cell.fill.solid()
                cell.fill.fore_color.rgb = colour(
                    "#dfe5ec" if not at else "#ffffff" if at % 2 else "#f3f5f8"
                )
                run = text or " ", 12, tones.get(text, theme.INK), not at or text in tones
                _write(cell.text_frame, [run], PP_ALIGN.RIGHT if numeric else PP_ALIGN.LEFT)
        return len(rows) - 1

    def long_table(self, title: str, section: str, grid: Grid, shares: Sequence[int]) -> None:
        while True:
            self.slide(title, section)
            grid = replace(grid, rows=grid.rows[self.table(grid, _INNER - 0.1, shares=shares) :])
            if not grid.rows:
                return

    def evidence(self, shown: Exhibit, width: float) -> None:
        title = shortened(shown.title, 64)
        if isinstance(shown, Plot):
            add_chart(self.shapes, shown, (_MARGIN, _BODY_TOP + 0.3, width, _BODY_HEIGHT - 0.2))
        elif (drawn := self.table(shown, width, _BODY_TOP + 0.4)) < len(shown.rows):
            title = f"{shortened(title, 40)}: the first {drawn} of {len(shown.rows)} rows"
        self.text((_MARGIN, _BODY_TOP - 0.05, width, 0.35), [(title, 14, theme.INK, True)])


def _beside(chapter: Chapter) -> list[Run]:
    runs: list[Run] = []
    for figure in chapter.section.figures[:_MOST_FIGURES]:
        runs += [
            (shortened(figure.label, 42), 12, theme.MUTED, False),
            (figure.value, 22, figure.colour or theme.INK, True),
        ]
        runs += [(shortened(figure.detail, 80), 11, theme.MUTED, False), (" ", 6, theme.INK, False)]
    return runs


def _chapter(deck: _Deck, chapter: Chapter) -> None:
    section = chapter.section
    judged = [
        found
        for found in worst_first(section.findings)
        if found.level != "note" or found.inconclusive
    ]
    comment = (
        " ".join(chapter.comment.split())
        if len(_lines(chapter.comment, 36)) <= _COMMENT_LINES
        else ""
    )
    unshown = chapter.comment
    for found in judged or [note("data.headline", section.headline)]:
        heading = found.text, section.title, found.level if judged else None
        options = [*chapter.parts.get(found.part or "", []), section.chart, *chapter.exhibits]
        shown = next(filter(None, options), None)
        if (
            isinstance(shown, Grid)
            and sum(column_widths(shown)) > _EVIDENCE_WIDTH * _CHARACTERS_AN_INCH
        ):
            for piece in pieces(shown, int(_INNER * _CHARACTERS_AN_INCH)):
                deck.slide(*heading)
                deck.evidence(piece, _INNER - 0.1)
            continue
        deck.slide(*heading)
        if shown:
            deck.evidence(shown, _EVIDENCE_WIDTH)
        deck.text(
            (9.4, _BODY_TOP, 3.4, _BODY_HEIGHT),
            [*_beside(chapter), (comment, 13, theme.INK, False)],
        )
        if comment:
            comment = unshown = ""
    deck.prose("Comment", section.title, unshown)


def to_slides(pack: Pack) -> bytes:
    deck, content = _Deck(), io.BytesIO()
    deck.cover(pack.choice.title, pack.cover)
    findings = [(BADGES[found.level], found.text) for found in pack.summary.findings]
    deck.long_table(
        pack.summary.headline,
        "Summary",
        Grid("", {"Level": TEXT, "Finding": TEXT}, findings),
        (1, 11),
    )
    deck.prose("Conclusion", "Summary", pack.choice.conclusion)
    for chapter in pack.chapters:
        _chapter(deck, chapter)
    deck.long_table("How to reproduce this pack", "Appendix", pack.provenance, (1, 6))
    properties = deck.file.core_properties
    properties.title, properties.author = pack.choice.title[:255], pack.choice.author[:255]
    properties.last_modified_by = properties.comments = ""
    deck.file.save(content)
    return content.getvalue()
