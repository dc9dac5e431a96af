"""A slide's content, and how what is too much for one goes on to the next. Nothing is cut."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from scorelab.charts.spec import Plot
from scorelab.checks.section import Exhibit, Grid, KeyFigure
from scorelab.export.table_layout import filled, line_count, pages, pieces
from scorelab.report.review import Light
from scorelab.report.story import Point, Theme

_TITLE_CHARACTERS, _PARAGRAPH_CHARACTERS = 130, 700
_TABLE_CHARACTERS, _TABLE_LINES = 120, 15
# The room for text in characters and lines: on a slide of its own, beside an exhibit, and under the cards.
_WHOLE, _BESIDE, _UNDER = (100, 16), (42, 19), (115, 8)
_FIGURE_LINES, _GAP = 3.5, 0.5


@dataclass(frozen=True, eq=False)
class Slide:
    """`label` names its part of the review, and `light` stands beside that."""

    title: str
    label: str
    light: Light | None = None
    exhibit: Exhibit | None = None
    figures: Sequence[KeyFigure] = ()
    points: Sequence[Point] = ()
    themes: Sequence[Theme] = ()
    notes: Sequence[str] = ()
    # Several small charts, in place of one exhibit.
    panels: Sequence[Plot] = ()

    @property
    def labelled(self) -> str:
        return f"{self.label}: {self.light.words}" if self.light else self.label


def titled(sentence: str, otherwise: str) -> tuple[str, list[Point]]:
    """The sentence as a title if it fits two lines whole. If not, it stands under a shorter one."""
    text = " ".join(sentence.split()).removesuffix(".")
    if len(text) <= _TITLE_CHARACTERS and "…" not in text:
        return text, []
    return otherwise, [Point(sentence)]


def _paragraphs(point: Point) -> list[Point]:
    lines = point.text.splitlines()
    texts = [piece for line in lines for piece in textwrap.wrap(line, _PARAGRAPH_CHARACTERS)]
    if len(texts) == 1:
        return [point]
    return [
        Point(text, None if at else point.level, point.aside * (at == len(texts) - 1))
        for at, text in enumerate(texts)
    ]


def _lines(point: Point, characters: int) -> float:
    return line_count("■ Amber " * bool(point.level) + point.told, characters) + _GAP


def spilled(slide: Slide) -> Iterator[Slide]:
    characters, room = _UNDER if slide.themes else _BESIDE if slide.exhibit else _WHOLE
    left, kept = room - _FIGURE_LINES * len(slide.figures), []
    rest = [each for point in slide.points for each in _paragraphs(point)]
    while rest and (left := left - _lines(rest[0], characters)) >= 0:
        kept.append(rest.pop(0))
    yield replace(slide, points=kept)
    for points in (
        filled(rest, [_lines(each, _WHOLE[0]) for each in rest], _WHOLE[1]) if rest else ()
    ):
        yield Slide(f"{slide.title} (continued)", slide.label, slide.light, points=points)


def text_slides(title: str, text: str) -> Iterator[Slide]:
    if text.strip():
        yield from spilled(Slide(title, "", points=[Point(text)]))


def table_slides(title: str, label: str, grid: Grid, notes: Sequence[str] = ()) -> Iterator[Slide]:
    parts = [
        page
        for piece in pieces(grid, _TABLE_CHARACTERS)
        for page in pages(piece, _TABLE_CHARACTERS, _TABLE_LINES)
    ]
    for at, part in enumerate(parts):
        heading = title.removesuffix(".") + " (continued)" * bool(at)
        yield Slide(heading, label, exhibit=part, notes=() if at else notes)
