"""The story's tables, and the story as a section."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from scorelab.charts.theme import Badge
from scorelab.checks.formats import SIGNIFICANT, TEXT, Cell, share
from scorelab.checks.section import Grid, Part, Section
from scorelab.report.key_figures import by_theme, figure_words
from scorelab.report.plain_words import capitalised
from scorelab.report.review import Light
from scorelab.report.story import Story
from scorelab.spec.policy import GROUPS, IN_PERCENT, LIMITS, SMALLEST_SIZES, Policy
from scorelab.spec.sign_off import VERDICT

DECISIONS = "Judgements and follow-up"
STATUSES = {
    "in force": "In force",
    "last time's": "Made on an earlier sample, and changes no light",
    "set aside": "Set aside: made under another filter, outcome or score",
    "lapsed": "Lapsed: that light has gone or got worse",
}


def _texts(
    title: str, headings: Sequence[str], rows: Sequence[Sequence[Cell]], caption: str = ""
) -> Grid:
    return Grid(title, dict.fromkeys(headings, TEXT), rows, caption)


def _light_words(light: Light | None) -> str:
    return light.words if light else ""


def themes_grid(story: Story) -> Grid:
    rows = [
        (
            each.title,
            each.light.words,
            f"{each.figure.label} {figure_words(each.figure)}" if each.figure else "",
            each.sentence,
        )
        for each in story.themes
    ]
    return _texts("Themes", ("Theme", "Light", "Key figure", "In short"), rows)


def _less_plain(grid: Grid, plain: dict[str, str]) -> list[Grid]:
    """Without the columns in which every row says the usual thing. No rows make no table."""
    columns = dict(zip(grid.columns, zip(*grid.rows, strict=True), strict=False))
    idle = [name for name, usual in plain.items() if set(columns.get(name, ())) == {usual}]
    return [grid.without(*idle)] if grid.rows else []


def judgement_grids(story: Story) -> list[Grid]:
    rows = [
        (
            topic,
            Badge(each.computed_level),
            Badge(each.level),
            each.reason,
            each.by,
            STATUSES[each.status],
        )
        for topic, each in story.judgements
    ]
    headings = "Light", "Computed", "Judged", "Reason", "By", "Status"
    grid = _texts("The validator's judgements", headings, rows)
    return _less_plain(grid, {"By": "", "Status": STATUSES["in force"]})


def recommendation_grids(story: Story) -> list[Grid]:
    rows = [
        (
            each.text,
            each.owner,
            each.due.isoformat(),
            "This review" if each.this_sample else "An earlier review",
            each.state,
        )
        for each in story.review.actions
    ]
    grid = _texts("Recommendations", ("What will be done", "Owner", "Due", "From", "State"), rows)
    return _less_plain(grid, {"From": "This review", "State": "Open"})


def since_grids(story: Story) -> list[Grid]:
    if (since := story.since) is None:
        return []
    before = by_theme(since.earlier.figures)
    rows = [
        (
            "Overall",
            _light_words(since.earlier.lights.get(VERDICT)),
            _light_words(story.light),
            "",
            "",
            "",
        )
    ]
    for each in story.themes:
        then = before.get(each.name)
        label = " / ".join(
            dict.fromkeys(figure.label for figure in (then, each.usual_figure) if figure)
        )
        lights = _light_words(since.earlier.lights.get(each.name)), _light_words(each.light)
        rows.append(
            (each.title, *lights, label, figure_words(then), figure_words(each.usual_figure))
        )
    headings = "Theme", "Light then", "Light now", "Key figure", "Then", "Now"
    changes = [
        (
            capitalised(each.status),
            each.then and Badge(each.then),
            each.now and Badge(each.now),
            each.text,
        )
        for each in since.changes
    ]
    grids = [_texts("Since the last review", headings, rows, " ".join(since.cautions))]
    if changes:
        grids.append(_texts("Findings then and now", ("Status", "Then", "Now", "Finding"), changes))
    return grids


def decision_grids(story: Story) -> list[Grid]:
    """What follows the summary in every document."""
    return [*judgement_grids(story), *recommendation_grids(story), *since_grids(story)]


def thresholds_grid(policy: Policy) -> Grid:
    rows = [
        (
            limit["title"] + (": matters from" if name in SMALLEST_SIZES else ""),
            *(
                share(each) if name in IN_PERCENT else each
                for each in (getattr(policy, name), getattr(Policy, name))
            ),
            limit["about"],
        )
        for group in GROUPS
        for name, limit in LIMITS.items()
        if limit["group"] == group
    ]
    columns = {"Threshold": TEXT, "In use": SIGNIFICANT, "Default": SIGNIFICANT, "Meaning": TEXT}
    return Grid("Thresholds", columns, rows, "The defaults are scorelab's own, not a supervisor's.")


def summary_section(story: Story) -> Section:
    """For the formats that list every finding: the terminal and the workbook."""
    said = story.headline, story.basis, story.trend, *story.review.strengths, story.untested
    return Section(
        "Summary",
        " ".join(filter(None, said)),
        findings=story.findings,
        parts=[
            Part("Decisions", partial(decision_grids, story)),
            Part("Thresholds", lambda: [thresholds_grid(story.review.policy)]),
        ],
        beside=themes_grid(story),
    )
