"""The story as a row of slides, for PowerPoint and for the browser alike."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from scorelab.analyses.discrimination.roc import DISTRIBUTIONS
from scorelab.charts.spec import Heatmap, Plot, heat_map, shortened
from scorelab.charts.theme import BADGES, Badge
from scorelab.checks.check import THEMES, check_of
from scorelab.checks.declared import Stability
from scorelab.checks.findings import Finding, coloured, problems, worst_first
from scorelab.checks.formats import TEXT
from scorelab.checks.section import Exhibit, Grid, KeyFigure, chart_of
from scorelab.errors import counted
from scorelab.export.table_layout import column_widths, filled, pages, pieces
from scorelab.report.catalogue import ANALYSES
from scorelab.report.key_figures import figure_words
from scorelab.report.pack import Chapter, Pack
from scorelab.report.plain_words import first_sentence, plainly
from scorelab.report.problems import Problem
from scorelab.report.review import Light
from scorelab.report.story import Point, Story, Theme
from scorelab.report.summary import judgement_grids, recommendation_grids, since_grids

_TITLE_CHARACTERS, _MOST_POINTS, _MOST_FIGURES, _SHORT_REMARK = 125, 4, 2, 220
_TABLE_CHARACTERS, _TABLE_LINES = 120, 15
_SMALL_TABLE_CHARACTERS, _SMALL_TABLE_ROWS, _MOST_MAP_ROWS = 95, 12, 10
_PAUSE = re.compile(r"[.:;] |, (?:where|which|against|but) ")
# The section whose chart suits a theme best. Any other follows in the menu's order.
_LEADS = {"discrimination": "roc", "stability": "periods", "losses": "lgd"}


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


def titled(sentence: str) -> str:
    """Short enough for two lines: cut at the last pause that fits."""
    text = " ".join(sentence.split()).removesuffix(".")
    if len(text) <= _TITLE_CHARACTERS:
        return text
    pauses = [
        found.start() for found in _PAUSE.finditer(text) if 20 < found.start() <= _TITLE_CHARACTERS
    ]
    return text[: pauses[-1]] if pauses else shortened(text, _TITLE_CHARACTERS)


def _is_short(remark: str) -> bool:
    return len(remark) <= _SHORT_REMARK and remark.count("\n") < 3


def table_slides(title: str, label: str, grid: Grid, notes: Sequence[str] = ()) -> Iterator[Slide]:
    parts = [
        page
        for piece in pieces(grid, _TABLE_CHARACTERS)
        for page in pages(piece, _TABLE_CHARACTERS, _TABLE_LINES)
    ]
    for at, part in enumerate(parts):
        yield Slide(
            titled(title) + " (continued)" * bool(at),
            label,
            exhibit=part,
            notes=() if at else notes,
        )


def _prose_slides(title: str, label: str, text: str) -> Iterator[Slide]:
    paragraphs = [piece for line in text.splitlines() for piece in textwrap.wrap(line, 700)]
    costs = [len(each) // 100 + 1.5 for each in paragraphs]
    for at, shown in enumerate(filled(paragraphs, costs, 13)):
        yield Slide(title + " (continued)" * bool(at), label, points=list(map(Point, shown)))


class _Evidence:
    """Hands out each chart and table once."""

    def __init__(self, chapters: dict[str, Chapter]) -> None:
        self.chapters = chapters
        self.used: list[Exhibit] = []

    def take(self, options: Iterable[Exhibit | None]) -> Exhibit | None:
        for each in filter(None, options):
            fits = isinstance(each, Plot) or (
                0 < len(each.rows) <= _SMALL_TABLE_ROWS
                and sum(column_widths(each)) <= _SMALL_TABLE_CHARACTERS
            )
            if fits and each not in self.used:
                self.used.append(each)
                return each
        return None

    def behind(self, found: Finding) -> list[Exhibit | None]:
        """What shows this finding, best first."""
        if (chapter := self.chapters.get(found.page or "")) is None:
            return []
        shown = chapter.parts.get(found.part or "", [])
        if found.check is Stability.psi:
            return [chart_of(found, shown), *shown[-1:]]
        return [
            chart_of(found, shown),
            chapter.section.chart,
            *shown,
            *next(iter(chapter.parts.values()), []),
        ]

    def chapters_of(self, theme: str, findings: Sequence[Finding]) -> list[Chapter]:
        names = {"data"} if theme == "data" else {found.page for found in findings}
        found = [chapter for name, chapter in self.chapters.items() if name in names]
        return sorted(found, key=lambda chapter: chapter.name != _LEADS.get(theme))


def _said(story: Story, found: Finding) -> list[Point]:
    """What the title of a problem's slide has left unsaid."""
    point = story.point(found)
    cut_short = titled(point.text) != point.text.removesuffix(".")
    said = [
        point.text * cut_short,
        found.overruled
        and f"The validator's reason: {shortened(found.overruled[1], _SHORT_REMARK)}",
    ]
    return [Point(text) for text in said if text]


def _first_rows(shown: Exhibit | None) -> Exhibit | None:
    """A heat map of all the inputs could not be read from the back. Those that moved come first."""
    if not isinstance(shown, Plot) or not isinstance(cells := shown.series[0], Heatmap):
        return shown
    rows = replace(shown.y, labels=shown.y.labels[:_MOST_MAP_ROWS])
    return heat_map(
        shown.title,
        shown.x,
        rows,
        cells.z[:_MOST_MAP_ROWS],
        cells.texts[:_MOST_MAP_ROWS],
        first_sentence(shown.caption),
    )


def _problem(story: Story, problem: Problem, evidence: _Evidence) -> Slide:
    found = problem.lead
    exhibit, chapter = (
        evidence.take(evidence.behind(found)),
        evidence.chapters.get(found.page or ""),
    )
    of_whole_section = chapter is not None and exhibit in (None, chapter.section.chart)
    return Slide(
        titled(plainly(found)),
        ", ".join(
            filter(None, (found.theme.title(), story.since.status(found) if story.since else ""))
        ),
        Light(found.level, found.computed, found.overruled[1] if found.overruled else ""),
        _first_rows(exhibit) if found.check is Stability.psi_periods else exhibit,
        chapter.section.figures[:_MOST_FIGURES] if chapter and of_whole_section else (),
        _said(story, found)
        + [Point(found.text)] * (exhibit is None)
        + [Point(problem.also)] * bool(problem.also),
        notes=[each.told for each in problem.findings],
    )


def _theme(story: Story, theme: Theme, evidence: _Evidence) -> Slide:
    findings = [found for found in story.findings if found.theme == theme.name]
    chapters = evidence.chapters_of(theme.name, findings)
    charts = [chapter.section.chart for chapter in chapters]
    others = [each for chapter in chapters for each in chapter.exhibits]
    # Where a problem has taken the ROC curve, the classes' scores tell a committee the most.
    classes = [each for chapter in chapters[:1] for each in chapter.parts.get(DISTRIBUTIONS, [])]
    # Under a title that tells of a problem, another section's chart would mislead.
    troubled = {found.page for found in problems(findings)}
    own = [each for c in chapters if c.name in troubled for each in (c.section.chart, *c.exhibits)]
    exhibit = evidence.take(
        own
        if own and theme.name in ("stability", "losses")
        else [
            *charts[:1],
            *classes[:1],
            *(others[:1] if len(chapters) == 1 else ()),
            *charts,
            *others,
        ]
    )
    comments = [
        f"{c.section.title}: {c.comment}"
        for c in chapters
        if c.comment.strip() and ANALYSES[c.name].theme == theme.name
    ]
    remarks = [
        theme.light.reason and f"The validator's reason: {theme.light.reason}",
        *comments[:1],
    ]
    remarks = [each for each in remarks if each and _is_short(each)]
    of_lead = sorted(findings, key=lambda found: [c.name for c in chapters[:1]] != [found.page])
    beneath = [found for each in story.problems for found in each.findings[1:]]
    points = [
        story.point(f) for f in worst_first(coloured(of_lead) or findings) if f not in beneath
    ]
    if theme.name == "data":
        notes = (
            found
            for chapter in chapters
            for found in chapter.section.findings
            if found.level == "note"
        )
        doubts = (found for found in findings if found.overruled or problems([found]))
        points = [*map(story.point, doubts), Point(story.basis), *map(story.point, notes)]
    figures = [figure for chapter in chapters[:1] for figure in chapter.section.figures]
    return Slide(
        titled(theme.sentence),
        theme.title,
        theme.light,
        exhibit,
        figures[3:]
        if theme.name == "data"
        else ([each for each in figures if each.colour] or figures)[:_MOST_FIGURES],
        [*points[: max(_MOST_POINTS - len(remarks), 2)], *map(Point, remarks)],
        notes=[*(f"{BADGES[found.level]}: {found.told}" for found in findings), *comments],
    )


def _strengths(story: Story, evidence: _Evidence) -> Iterator[Slide]:
    if story.review.strengths and (chapter := evidence.chapters.get("cutoffs")):
        first, *rest = story.review.strengths
        yield Slide(
            titled(first),
            "At the cut-off",
            exhibit=evidence.take([chapter.section.chart]),
            figures=chapter.section.figures[:_MOST_FIGURES],
            points=list(map(Point, rest)),
            notes=[first, *(found.told for found in chapter.section.findings), chapter.comment],
        )


def summary_slide(story: Story, conclusion: str) -> Slide:
    reason = story.light.reason and f"The validator's reason: {story.light.reason}"
    remarks = [
        each for each in (reason, conclusion.strip(), story.trend) if each and _is_short(each)
    ]
    points, room = (
        story.attention or list(map(Point, story.review.strengths[:2])),
        max(_MOST_POINTS + 1 - len(remarks), 3),
    )
    if len(points) > room:
        points[room - 1 :] = [
            Point(f"{len(points) - room + 1} more problems follow, none of them worse.")
        ]
    if len(points) + len(remarks) < _MOST_POINTS and _is_short(story.untested):
        remarks += [story.untested] * bool(story.untested)
    notes = [story.headline, story.basis, story.untested, reason, conclusion]
    return Slide(
        titled(story.headline),
        "",
        points=[*points, *map(Point, remarks)],
        themes=story.themes,
        notes=notes,
    )


def _decisions(story: Story) -> Iterator[Slide]:
    if grids := since_grids(story):
        changes = [
            ": ".join(filter(None, (row[0], row[-1]))) for grid in grids[1:] for row in grid.texts()
        ]
        yield from table_slides(story.trend, "", grids[0], changes)
    overruled = sum(each.status == "in force" for each in story.review.judged)
    # Most reasons stand beside their light already, and need no slide of their own.
    told = all(
        each.status == "in force"
        and _is_short(each.reason)
        and (each.target in THEMES or check_of(each.target).theme != "data")
        for each in story.review.judged
    )
    for grid in () if told else judgement_grids(story):
        title = (
            f"The validator has overruled {counted(overruled, 'light')}"
            if overruled
            else "No earlier judgement changes a light of this review"
        )
        yield from table_slides(title, "", grid)
    for grid in recommendation_grids(story):
        yield from table_slides(
            f"What will be done: {counted(len(grid.rows), 'recommendation')}", "", grid
        )


def _waterfall(pack: Pack, evidence: _Evidence) -> Iterator[Slide]:
    """Where the sample was built. A ready-made sample's few steps stand on the slide of its data."""
    if pack.is_built and (chapter := evidence.chapters.get("data")):
        for grid in (each for each in chapter.exhibits if isinstance(each, Grid)):
            evidence.used.append(grid)
            yield from table_slides(chapter.section.headline, "The sample", grid, [grid.caption])


def _told(story: Story, pack: Pack, evidence: _Evidence) -> Iterator[Slide]:
    yield summary_slide(story, conclusion := pack.choice.conclusion)
    if not _is_short(conclusion):
        yield from _prose_slides("The validator's conclusion", "", conclusion)
    yield from _waterfall(pack, evidence)
    # Problems have the first pick of the charts. Doubts about the data have none, and share a slide.
    wrong = [each for each in story.problems if each.lead.theme != "data"]
    of_problems = [(each.lead.theme, _problem(story, each, evidence)) for each in wrong]
    for theme in story.themes:
        if any(found.theme == theme.name for found in story.findings):
            yield _theme(story, theme, evidence)
        yield from (slide for name, slide in of_problems if name == theme.name)
        if theme.name == "discrimination":
            yield from _strengths(story, evidence)
    yield from _decisions(story)


def _chapters(pack: Pack, evidence: _Evidence) -> Iterator[Slide]:
    """Where there is no verdict to tell, each section has a slide."""
    yield from _prose_slides("Conclusion", "", pack.choice.conclusion)
    for chapter in pack.chapters:
        section = chapter.section
        yield Slide(
            titled(section.headline),
            section.title,
            exhibit=evidence.take([section.chart, *chapter.exhibits]),
            figures=section.figures[:_MOST_FIGURES],
            points=[
                Point(plainly(f), f.level)
                for f in worst_first(section.findings)[: _MOST_POINTS - 1]
            ],
            notes=[section.headline, *(found.told for found in section.findings), chapter.comment],
        )


def _appendix(pack: Pack, evidence: _Evidence) -> Iterator[Slide]:
    for chapter in pack.chapters:
        section, label = chapter.section, f"Appendix: {chapter.section.title}"
        rows: list[tuple[str, str]] = [
            (Badge(found.level), found.told) for found in worst_first(section.findings)
        ]
        rows += [(figure.label, figure_words(figure)) for figure in section.figures]
        grid = Grid("", {"": TEXT, "Finding or figure": TEXT}, rows or [("", section.headline)])
        yield from table_slides(
            f"{section.title}: findings and figures", label, grid, section.method
        )
        yield from _prose_slides(f"Comment on {section.title}", label, chapter.comment)
        for shown in filter(None, (section.chart, *chapter.exhibits)):
            if shown in evidence.used:
                continue
            if isinstance(shown, Plot):
                yield Slide(titled(shown.title), label, exhibit=shown)
            elif shown.rows:
                yield from table_slides(shown.title, label, shown)


def _provenance(pack: Pack) -> Slide:
    rows = pack.provenance.texts()
    main = replace(pack.provenance, rows=rows[: pack.lines_of_sample])
    comments = [
        f"Comment on {c.section.title}: {c.comment}" for c in pack.chapters if c.comment.strip()
    ]
    return Slide(
        "How to reproduce this review", "", exhibit=main, notes=[*map(": ".join, rows), *comments]
    )


def storyboard(pack: Pack, *, for_the_record: bool = True) -> list[Slide]:
    """Everything after the cover. `for_the_record` adds the provenance, and the appendix if it is chosen."""
    evidence = _Evidence(pack.evidence)
    slides = list(_told(pack.story, pack, evidence) if pack.story else _chapters(pack, evidence))
    if for_the_record:
        slides += [_provenance(pack), *(_appendix(pack, evidence) if pack.choice.appendix else ())]
    elif pack.story:  # the last slide stays on the screen while the committee talks
        slides.append(replace(slides[0], label="To decide"))
    return slides
