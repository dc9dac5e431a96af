"""The summary as HTML, for the Summary page, the presentation, the HTML pack and notebooks."""

from __future__ import annotations

from collections.abc import Sequence

from scorelab.charts.spec import shortened
from scorelab.charts.theme import LIGHTS
from scorelab.export.html_parts import badge, explained, findings, table, tag
from scorelab.report.story import Point, Story, Theme
from scorelab.report.summary import decision_grids


def verdict(story: Story) -> str:
    reason = story.light.reason and f"The validator's reason: {shortened(story.light.reason, 300)}"
    details = " ".join(filter(None, (story.basis, story.trend, reason)))
    inner = tag("p", story.headline, "verdict-line") + tag("p", details, "verdict-basis")
    return f'<div class="sl-verdict sl-{story.light.level}">{inner}</div>'


def _card(theme: Theme) -> str:
    figure, level = theme.figure, theme.light.level or "note"
    heading = (
        f'<div class="sl-theme-name">{tag("span", theme.title)}{badge(theme.light.level)}</div>'
    )
    numbers = ""
    if figure:
        label = " · ".join(filter(None, (figure.label, figure.detail)))
        numbers = (
            tag("div", figure.value, "value") + f'<div class="sl-detail">{explained(label)}</div>'
        )
    asides = tag("div", " · ".join(filter(None, (theme.light.beside, theme.then))), "aside")
    return (
        f'<div class="sl-figure" style="border-top-color:{LIGHTS[level][1]}">'
        f"{heading}{numbers}{tag('p', theme.sentence, 'sentence')}{asides}</div>"
    )


def cards(themes: Sequence[Theme]) -> str:
    return f'<div class="sl-themes">{"".join(map(_card, themes))}</div>'


def point(each: Point) -> str:
    lit = badge(each.level) if each.level and each.level != "note" else ""
    said = f"{tag('span', each.text)} {tag('span', each.aside, 'aside')}"
    return f'<div class="sl-finding">{lit}<span>{said}</span></div>'


def listed_points(title: str, points: Sequence[Point]) -> str:
    return tag("p", title, "title") + "".join(map(point, points))


def lights(story: Story, more: str = "") -> str:
    return f'<div class="sl-story">{verdict(story)}{cards(story.themes)}{more}</div>'


def whole(story: Story) -> str:
    lists = "".join(listed_points(*each) for each in story.lists)
    tables = "".join(map(table, decision_grids(story)))
    every = f"<details><summary>Every test</summary>{findings(story.findings)}</details>"
    return lights(story, f"<div>{lists}</div>{tables}{every}")
