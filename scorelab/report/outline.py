"""The order of a report that can be signed, from its summary on. PDF, Word and HTML follow it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from scorelab.checks.findings import Finding
from scorelab.checks.formats import TEXT
from scorelab.checks.section import Exhibit, Grid, Section
from scorelab.report.catalogue import ANALYSES
from scorelab.report.every_test import light_of, tally_words, tests_grid
from scorelab.report.pack import Chapter, Pack
from scorelab.report.plain_words import topic_of
from scorelab.report.problems import Problem
from scorelab.report.story import Story, action_point
from scorelab.report.summary import DECISIONS, decision_grids, thresholds_grid

_LINE = "_" * 22


def _chapter(title: str, headline: str, *exhibits: Exhibit, depth: int = 1) -> Chapter:
    return Chapter(Section(title, headline), "", {"": list(exhibits)}, "", depth)


def _scope(pack: Pack, story: Story) -> Chapter:
    waterfall = pack.evidence["data"].exhibits if "data" in pack.evidence else []
    steps = [replace(each, caption="") for each in waterfall]
    facts = Grid("What was reviewed", {"Item": TEXT, "Value": TEXT}, pack.scope)
    return _chapter("Scope", story.basis, facts, *steps)


def action_words(story: Story, problem: Problem) -> str:
    if actions := story.actions_for(problem):
        return "\n".join(action_point(each).told for each in actions)
    return f"None is recorded yet. {problem.usual_response}".rstrip()


def _problem(number: int, problem: Problem, pack: Pack, story: Story) -> Chapter:
    found = problem.lead
    topic = "a doubt about the data" if found.theme == "data" else topic_of(found.id, found.subject)
    section = Section(
        f"Problem {number}: {topic}",
        "",
        chart=pack.chart_of(found),
        findings=[replace(each, overruled=None) for each in problem.findings[1:]],
    )
    reason = "The validator's reason", found.overruled[1] if found.overruled else ""
    remarks = [reason, ("Action", action_words(story, problem))]
    lead = light_of(found), f"{problem.text} {problem.remark}".rstrip()
    return Chapter(section, "", {}, "", remarks=remarks, lead=lead)


def _sign_off(author: str) -> Chapter:
    rows = [
        (role, name or _LINE, _LINE, _LINE)
        for role, name in (("Validator", author), ("Reviewer", ""), ("Model owner", ""))
    ]
    grid = Grid("Signatures", dict.fromkeys(("Role", "Name", "Date", "Signature"), TEXT), rows)
    return _chapter("Sign-off", "The signatures cover this report and its appendices.", grid)


def _heading_over(chapter: Chapter) -> str:
    """Its theme. The factors' sections have none."""
    analysis = ANALYSES[chapter.name]
    if analysis.group == ANALYSES["screening"].group:
        return analysis.group
    themes = (found.theme for found in chapter.section.findings if found.theme != "data")
    # Three classes may be those of a loss or of any other outcome.
    return (next(themes, analysis.theme) if chapter.name == "surface" else analysis.theme).title()


def _opening(chapter: Chapter, told: Sequence[Finding], drawn: list[Exhibit]) -> Chapter:
    """Without what the report has said already. Its sentence must be the one that its chart shows."""
    section, said = chapter.section, {(found.id, found.subject) for found in told}
    headline = section.headline
    if headline in (found.sentence for found in section.findings):
        shown = (each for each in section.findings if chapter.chart_of(each) is section.chart)
        headline = next((found.sentence for found in shown), headline)
    brief = replace(
        section,
        headline=headline,
        chart=None if section.chart in drawn else section.chart,
        findings=[found for found in section.findings if (found.id, found.subject) not in said],
        beside=None,
    )
    return replace(chapter, section=brief, parts={}, depth=2)


def _themes(pack: Pack, story: Story, drawn: list[Exhibit]) -> Iterator[Chapter]:
    leads = {each.title: (each.light.words, each.sentence) for each in story.themes}
    under: dict[str, list[Chapter]] = {title: [] for title in leads}
    for chapter in pack.chapters:
        opening = _opening(chapter, story.findings, drawn)
        under.setdefault(_heading_over(chapter), []).append(opening)
    for title, chapters in under.items():
        if [each.section.title for each in chapters] == [title]:
            yield replace(chapters[0], depth=1, lead=leads.get(title))
        elif chapters:
            yield replace(_chapter(title, ""), lead=leads.get(title))
            yield from chapters


def _further_evidence(pack: Pack, drawn: list[Exhibit]) -> Iterator[Chapter]:
    rest = {
        chapter.section.title: [each for each in chapter.exhibits if each not in drawn]
        for chapter in pack.chapters
        if chapter.name != "data"
    }
    if any(rest.values()):
        yield _chapter("Appendix: further evidence", "")
        yield from (_chapter(title, "", *shown, depth=2) for title, shown in rest.items() if shown)


def report_chapters(pack: Pack) -> Iterator[Chapter]:
    if (story := pack.story) is None:
        yield from pack.chapters
        return
    yield _scope(pack, story)
    problems = [_problem(at, each, pack, story) for at, each in enumerate(story.problems, 1)]
    yield from problems
    if grids := decision_grids(story):
        yield _chapter(DECISIONS, "", *grids)
    yield _chapter("Every test", tally_words(story), tests_grid(story))
    yield _sign_off(pack.choice.author)
    drawn: list[Exhibit] = [each.section.chart for each in problems if each.section.chart]
    yield from _themes(pack, story, drawn)
    yield from _further_evidence(pack, drawn)
    yield _chapter("Appendix: thresholds", "", thresholds_grid(story.review.policy))
