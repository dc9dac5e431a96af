"""The summary as HTML, for the Summary page, the presentation, the HTML pack and notebooks."""

from __future__ import annotations

from collections.abc import Sequence

from scorelab.charts.theme import LIGHTS
from scorelab.errors import counted
from scorelab.export.html_parts import badge, explained, findings, table, tag
from scorelab.report.story import Point, Story, Theme
from scorelab.report.summary import decision_grids


def verdict(story: Story) -> str:
    reason = story.light.reason and f"The validator's reason: {story.light.reason}"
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
    if each.beneath:
        more = tag("summary", f"{counted(len(each.beneath), 'more finding')} with this cause")
        said += f'<details class="sl-beneath">{more}{findings(each.beneath)}</details>'
    return f'<div class="sl-finding">{lit}<div>{said}</div></div>'


def listed_points(title: str, points: Sequence[Point]) -> str:
    return tag("p", title, "title") + "".join(map(point, points))


def lights(story: Story, more: str = "") -> str:
    return f'<div class="sl-story">{verdict(story)}{cards(story.themes)}{more}</div>'


def lists(story: Story) -> str:
    return f"<div>{''.join(listed_points(*each) for each in story.lists)}</div>"


def whole(story: Story) -> str:
    tables = "".join(map(table, decision_grids(story)))
    every = f"<details><summary>Every test</summary>{findings(story.findings)}</details>"
    return lights(story, lists(story) + tables + every)
