"""What a report that can be signed holds before its sections."""

from __future__ import annotations

from collections.abc import Iterator

from scorelab.charts.theme import Badge
from scorelab.checks.formats import TEXT
from scorelab.checks.section import Exhibit, Grid, Section, chart_of
from scorelab.report.pack import Chapter, Pack
from scorelab.report.plain_words import capitalised, topic_of
from scorelab.report.problems import Problem
from scorelab.report.story import Story
from scorelab.report.summary import thresholds_grid

_LINE = "_" * 28


def _chapter(section: Section, *exhibits: Exhibit) -> Chapter:
    return Chapter(section, "", {"": list(exhibits)}, "")


def _of_problem(number: int, problem: Problem, pack: Pack) -> Chapter:
    found, chart = problem.lead, None
    if chapter := pack.evidence.get(found.page or ""):
        chart = chart_of(found, chapter.parts.get(found.part or "", []))
        chart = chart or (None if found.check.per_column and found.part else chapter.section.chart)
    title = f"Problem {number}: {topic_of(found.id, found.subject)}"
    return _chapter(Section(title, problem.text, chart=chart, findings=problem.findings))


def _every_test(story: Story) -> Chapter:
    rows = [
        (capitalised(topic_of(found.id, found.subject)), Badge(found.level), found.told)
        for found in story.findings
        if found.theme != "data"
    ]
    grid = Grid("Tests and their results", dict.fromkeys(("Test", "Light", "Result"), TEXT), rows)
    return _chapter(Section("Every test", story.basis), grid, thresholds_grid(story.review.policy))


def _sign_off(author: str) -> Chapter:
    rows = [
        (role, name or _LINE, _LINE, _LINE)
        for role, name in (("Validator", author), ("Reviewer", ""), ("Model owner", ""))
    ]
    grid = Grid("Signatures", dict.fromkeys(("Role", "Name", "Date", "Signature"), TEXT), rows)
    return _chapter(
        Section("Sign-off", "The signatures cover this report and its appendices."), grid
    )


def opening_chapters(pack: Pack) -> Iterator[Chapter]:
    """Doubts about the data have no chart, and stand in the summary and under Data."""
    if (story := pack.story) is None:
        return
    shown = (each for each in story.problems if each.lead.theme != "data")
    yield from (_of_problem(number, each, pack) for number, each in enumerate(shown, 1))
    yield _every_test(story)
    yield _sign_off(pack.choice.author)
