"""The storyboard as a PowerPoint file."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from scorelab.charts import theme
from scorelab.charts.spec import Plot
from scorelab.charts.theme import BADGES, LIGHTS
from scorelab.checks.section import Exhibit, KeyFigure
from scorelab.export.slide import Slide
from scorelab.export.slide_charts import Box, add_chart
from scorelab.export.slide_master import Deck, box_of
from scorelab.export.slide_text import Paragraph, add_table, add_text, fitting, title_size, write
from scorelab.export.storyboard import storyboard
from scorelab.export.table_layout import line_count
from scorelab.export.templates import sign
from scorelab.report.pack import Pack
from scorelab.report.review import Light
from scorelab.report.story import Point, Theme
from scorelab.spec.sign_off import SignOff

_EVIDENCE_SHARE, _CARDS_SHARE = 0.62, 0.54
_CAPTION_CHARACTERS_AN_INCH = 12


def _points(points: Sequence[Point]) -> list[Paragraph]:
    return [Paragraph(point.told, above=0.6, level=point.level) for point in points]


def _figures(figures: Sequence[KeyFigure]) -> Iterator[Paragraph]:
    for figure in figures:
        yield Paragraph(figure.label, 0.85, above=0.5)
        yield Paragraph(figure.value, 1.6, figure.colour, True)
        yield Paragraph(figure.detail, 0.75)


def _card(each: Theme) -> list[Paragraph]:
    ink, figure = theme.INK, each.figure or KeyFigure("", "")
    return [
        Paragraph(each.title, 1.1, ink, True),
        Paragraph(BADGES[each.light.level], 1, LIGHTS[each.light.level or "note"][1], True),
        Paragraph(figure.value, 1.6, ink, True, 0.3),
        Paragraph(" · ".join(filter(None, (figure.label, figure.detail))), 0.8, ink),
        Paragraph(" · ".join(filter(None, (each.light.beside, each.then))), 0.8, ink),
        Paragraph(each.sentence, 1, ink, above=0.5),
    ]


def _cards(shapes: Any, themes: Sequence[Theme], box: Box, scale: float) -> None:
    left, top, width, height = box
    gap = 0.12 * scale
    one = (width + gap) / len(themes) - gap
    size = min(fitting(_card(each), (0, 0, one, height), 16 * scale) for each in themes)
    for at, each in enumerate(themes):
        place = left + at * (one + gap), top, one, height
        add_text(shapes, place, _card(each), size, LIGHTS[each.light.level or "note"][0])


def _exhibit(shapes: Any, shown: Exhibit, box: Box, scale: float, *, named: bool) -> None:
    left, top, width, height = box
    lines = line_count(shown.caption, _CAPTION_CHARACTERS_AN_INCH * width / scale)
    heading, foot = 0.38 * scale * named, (0.12 + 0.2 * lines) * scale * bool(shown.caption)
    over, title = (left, top, width, heading), [Paragraph(shown.title * named, bold=True)]
    add_text(shapes, over, title, fitting(title, over, 14 * scale))
    inner = left, top + heading, width, height - heading - foot
    if isinstance(shown, Plot):
        add_chart(shapes, shown, inner, 13 * scale)
    drawn = inner[3] if isinstance(shown, Plot) else add_table(shapes, shown, inner, 16 * scale)
    under, caption = (left, inner[1] + drawn, width, foot), [Paragraph(shown.caption)]
    add_text(shapes, under, caption, fitting(caption, under, 11 * scale))


def _title(deck: Deck, holder: Any, text: str, most: float, tone: str) -> None:
    look = Paragraph(text or " ", tone=tone if deck.is_own else None)
    write(holder.text_frame, [look], title_size(text, box_of(holder), most * deck.scale))


def _slide(deck: Deck, slide: Slide) -> None:
    made, title, _ = deck.add()
    shapes, scale, (left, top, width, height) = made.shapes, deck.scale, deck.room
    _title(deck, title, slide.title, 26, theme.INK)
    if notes := "\n".join(filter(None, slide.notes)):
        deck.annotate(made, notes)
    if label := slide.labelled:
        back, front = LIGHTS[(slide.light and slide.light.level) or "note"]
        box = left + 0.08, top, min((0.11 * len(label) + 0.35) * scale, width), 0.34 * scale
        lit = [Paragraph(label, tone=front, bold=True)]
        add_text(shapes, box, lit, fitting(lit, box, 14 * scale), back)
        shapes[-1].text_frame.word_wrap = False  # in a wide font, it would wrap into the evidence
        top, height = top + 0.44 * scale, height - 0.44 * scale
    beside = [*_figures(slide.figures), *_points(slide.points)]
    if slide.themes:
        _cards(shapes, slide.themes, (left, top, width, taken := _CARDS_SHARE * height), scale)
        top, height = top + taken + 0.15 * scale, height - taken - 0.15 * scale
    across, down = min(len(slide.panels), 2), (len(slide.panels) + 1) // 2
    for at, panel in enumerate(slide.panels):
        place = left + at % 2 * width / across, top + at // 2 * height / down
        _exhibit(shapes, panel, (*place, width / across, height / down), 0.85 * scale, named=True)
    if shown := slide.exhibit:
        taken = width * (_EVIDENCE_SHARE if beside else 1)
        heads_itself = not isinstance(shown, Plot) and shown.title in shown.columns
        named = bool(slide.light or beside) and not heads_itself
        _exhibit(shapes, shown, (left, top, taken, height), scale, named=named)
        left, width = left + taken + 0.25 * scale, width - taken - 0.25 * scale
    if beside:
        box = left, top, width, height
        add_text(shapes, box, beside, fitting(beside, box, (16 if slide.exhibit else 18) * scale))


def _cover(deck: Deck, choice: SignOff, cover: Sequence[str], light: Light | None) -> None:
    made, title, subtitle = deck.add(cover=True)
    _title(deck, title, choice.title, 40, theme.BLUE)
    tone = theme.INK if deck.is_own else None
    lines = [Paragraph(line, tone=tone, above=0.2) for line in cover]
    if light:
        front = LIGHTS[light.level or "note"][1] if deck.is_own else None
        lines.insert(0, Paragraph(f"Verdict: {light.words}", 1.2, front, True))
    box = box_of(subtitle) if subtitle else deck.room
    size = fitting(lines, box, 20 * deck.scale)
    if subtitle:
        write(subtitle.text_frame, lines, size)
    else:
        add_text(made.shapes, box, lines, size)


def deck_of(
    choice: SignOff,
    cover: Sequence[str],
    verdict: Light | None,
    slides: Iterable[Slide],
    template: bytes | None,
) -> bytes:
    deck = Deck(template)
    _cover(deck, choice, cover, verdict)
    for slide in slides:
        _slide(deck, slide)
    sign(deck.file.core_properties, choice)
    return deck.saved()


def to_slides(pack: Pack, template: bytes | None = None) -> bytes:
    verdict = pack.story.light if pack.story else None
    return deck_of(pack.choice, pack.cover, verdict, storyboard(pack), template)


def try_out(template: bytes) -> None:
    deck = Deck(template)
    for is_cover in True, False:
        made, title, _ = deck.add(cover=is_cover)
        _title(deck, title, "Trial", 26, theme.INK)
        deck.annotate(made, "Trial")
    sign(deck.file.core_properties, SignOff())
    deck.saved()
