"""The pieces of a section as HTML, for the pages and the HTML pack. All text is escaped here."""

from __future__ import annotations

import re
from collections.abc import Sequence
from html import escape
from importlib.resources import files

from scorelab.charts.theme import BADGES, GUIDE, LIGHTS, Badge, level_of
from scorelab.checks.check import Level
from scorelab.checks.findings import Finding, worst_first
from scorelab.checks.formats import unbroken
from scorelab.checks.glossary import GLOSSARY
from scorelab.checks.section import Grid, KeyFigure, Section
from scorelab.errors import without_flags

STYLE = (files("scorelab.export") / "section.css").read_text(encoding="utf-8") + "".join(
    f".sl-{level} {{ background: {back}; color: {front}; }}\n"
    for level, (back, front) in LIGHTS.items()
)


_TERM = re.compile(rf"\b({'|'.join(map(re.escape, sorted(GLOSSARY, key=len, reverse=True)))})\b")


def tag(name: str, text: str, style: str = "") -> str:
    opening = f'{name} class="sl-{style}"' if style else name
    return f"<{opening}>{escape(unbroken(text))}</{name}>" if text else ""


def explained(text: str) -> str:
    """Escaped, with each term of the glossary explaining itself on hover."""
    pieces = _TERM.split(text)
    return "".join(
        f'<abbr title="{escape(GLOSSARY[piece])}">{escape(piece)}</abbr>'
        if at % 2
        else escape(piece)
        for at, piece in enumerate(pieces)
    )


def _detail(text: str) -> str:
    return text and f'<div class="sl-detail">{explained(unbroken(text))}</div>'


def key_figures(figures: Sequence[KeyFigure]) -> str:
    cards = (
        f'<div class="sl-figure" style="border-top-color:{figure.colour or GUIDE}">'
        f"<div class='sl-label'>{explained(figure.label)}</div>{tag('div', figure.value, 'value')}"
        f"{_detail(figure.detail)}</div>"
        for figure in figures
    )
    return f'<div class="sl-figures">{"".join(cards)}</div>'


def answer(section: Section) -> str:
    return tag("p", section.headline, "headline") + key_figures(section.figures)


def badge(level: Level | None) -> str:
    return f'<span class="sl-badge sl-{level or "note"}">{BADGES[level]}</span>'


def lead(light: Badge, sentence: str) -> str:
    lit = tag("span", light, f"badge sl-{light.level}")
    return f'<p class="sl-headline">{lit} {escape(sentence)}</p>'


def finding(found: Finding) -> str:
    return f'<div class="sl-finding">{badge(found.level)}{tag("span", without_flags(found.told))}</div>'


def findings(found: Sequence[Finding]) -> str:
    return f"<div>{''.join(map(finding, worst_first(found)))}</div>"


def _cell(text: str) -> str:
    level = level_of(text)
    return tag("span", text, f"lit sl-{level}") if level else escape(text)


def table(grid: Grid) -> str:
    def row(cell_tag: str, cells: Sequence[str]) -> str:
        written = explained if cell_tag == "th" else _cell
        aligned = zip(cells, grid.numeric, strict=True)
        inner = (
            f"<{cell_tag}{' class=sl-number' * right}>{written(cell)}</{cell_tag}>"
            for cell, right in aligned
        )
        return f"<tr>{''.join(inner)}</tr>"

    if not grid.rows:
        return tag("p", grid.title, "title") + tag("p", grid.caption, "caption")
    body = "".join(row("td", cells) for cells in grid.texts())
    return (
        f'{tag("p", grid.title, "title")}<div class="sl-scroll"><table class="sl-table">'
        f"<thead>{row('th', list(grid.columns))}</thead><tbody>{body}</tbody></table></div>"
        f"{tag('p', grid.caption, 'caption')}"
    )


def method(section: Section) -> str:
    paragraphs = [tag("p", text) for text in section.method]
    return "".join(paragraphs + [tag("p", source, "caption") for source in section.sources])
