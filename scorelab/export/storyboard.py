"""The story as a row of slides, for PowerPoint and for the browser alike."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from scorelab.charts.spec import Heatmap, Plot, heat_map
from scorelab.charts.theme import BADGES, Badge
from scorelab.checks.findings import Finding, coloured, worst_first
from scorelab.checks.formats import TEXT
from scorelab.checks.section import Exhibit, Grid, KeyFigure
from scorelab.errors import counted
from scorelab.export.slide import Slide, spilled, table_slides, text_slides, titled
from scorelab.export.table_layout import column_widths
from scorelab.report.key_figures import figure_of, figure_words
from scorelab.report.pack import Pack
from scorelab.report.plain_words import first_sentence, main_finding, plainly
from scorelab.report.problems import Problem
from scorelab.report.review import Light
from scorelab.report.story import Point, Story, Theme, action_point
from scorelab.report.summary import STATUSES, since_grids
from scorelab.spec.policy import PURPOSES

_MOST_PASSES, _MOST_FIGURES, _MOST_PROBLEMS, _SHORT_REMARK = 3, 2, 4, 220
_SMALL_TABLE_CHARACTERS, _SMALL_TABLE_ROWS, _MOST_MAP_ROWS = 95, 12, 10
# What fits in the place of one problem.
_UNTESTED_CHARACTERS = 130


def _fits(shown: Exhibit) -> bool:
    """Whether it leaves room for words beside it."""
    return isinstance(shown, Plot) or (
        0 < len(shown.rows) <= _SMALL_TABLE_ROWS
        and sum(column_widths(shown)) <= _SMALL_TABLE_CHARACTERS
    )


def _first_rows(shown: Plot | None) -> Plot | None:
    """A heat map of all the inputs could not be read from the back. Those that moved come first."""
    if shown is None or shown.y.title or not isinstance(cells := shown.series[0], Heatmap):
        return shown
    if len(cells.z) <= _MOST_MAP_ROWS:
        return shown
    rows = replace(shown.y, labels=shown.y.labels[:_MOST_MAP_ROWS])
    caption = f"{first_sentence(shown.caption)} These are the first {_MOST_MAP_ROWS} columns."
    shades, texts = cells.z[:_MOST_MAP_ROWS], cells.texts[:_MOST_MAP_ROWS]
    return heat_map(shown.title, shown.x, rows, shades, texts, caption)


def _reasons(reason: str) -> list[Point]:
    return [Point(f"The validator's reason: {reason}")] if reason else []


def _notes(findings: Sequence[Finding]) -> list[str]:
    return [f"{BADGES[found.level]}: {found.told}" for found in findings]


def _has_room_for_untested(story: Story) -> bool:
    """On the summary's slide, where a green must not stand without it."""
    return len(story.untested) <= _UNTESTED_CHARACTERS * (_MOST_PROBLEMS - len(story.problems))


def summary_slides(story: Story, conclusion: str) -> Iterator[Slide]:
    points = [replace(story.point(each.lead), text=each.text) for each in story.problems]
    if len(points) > _MOST_PROBLEMS:
        more = len(points) - _MOST_PROBLEMS + 1
        points[-more:] = [Point(f"There are {more} more problems, none of them worse.")]
    conclusion, is_short = conclusion.strip(), len(conclusion) <= _SHORT_REMARK
    said = [Point(f"Conclusion: {conclusion}")] * (is_short and bool(conclusion))
    how = " by the validator's judgement" if story.light.beside else ""
    title, whole = titled(story.headline, f"Overall {story.light.level}{how}")
    points = [*whole, *said, *_reasons(story.light.reason), *points]
    points += map(Point, story.limits if _has_room_for_untested(story) else ())
    notes = [story.headline, story.basis, story.trend, story.untested, conclusion]
    yield from spilled(Slide(title, "", points=points, themes=story.themes, notes=notes))
    if not is_short:
        yield from text_slides("The validator's conclusion", conclusion)


class _Teller:
    """Tells each comment and each theme's reason once, beside the first evidence that it is about."""

    def __init__(self, pack: Pack, story: Story) -> None:
        self.pack, self.story = pack, story
        self.comments = {name: c for name, c in pack.evidence.items() if c.comment.strip()}
        self.untold = {each.name: each for each in story.themes}

    def _comment(self, page: str | None) -> list[Point]:
        chapter = self.comments.pop(page or "", None)
        return [Point(f"Comment: {chapter.comment}")] if chapter else []

    def _of_theme(self, name: str) -> list[Finding]:
        return [found for found in self.story.findings if found.theme == name]

    def _first_of(self, name: str) -> tuple[list[Point], list[str]]:
        """What a theme's first slide adds: the reason for its light, and all its findings as notes."""
        if (theme := self.untold.pop(name, None)) is None:
            return [], []
        reason = (
            theme.light.reason and f"{theme.title} is {theme.light.level}. {theme.light.reason}"
        )
        return _reasons(reason), _notes(self._of_theme(name))

    def _figures(self, found: Finding) -> Sequence[KeyFigure]:
        if (own := figure_of(found)) and found.is_problem:
            return [own]
        chapter = self.pack.evidence.get(found.page or "")
        is_main = chapter and chapter.chart_of(found) is chapter.section.chart
        return chapter.section.figures[:_MOST_FIGURES] if chapter and is_main else ()

    def scope(self) -> Iterator[Slide]:
        story, chapter = self.story, self.pack.evidence.get("data")
        light = story.review.lights.get("data")
        doubts = [each for each in story.problems if each.lead.theme == "data"]
        reason, notes = self._first_of("data")
        defined = [text for label, text in self.pack.scope if label == "Default definition"]
        points = [
            *map(Point, filter(None, (story.basis, *defined))),
            *([] if doubts else reason),
            *self._comment("data"),
        ]
        title, steps = "What was reviewed", chapter.exhibits[0] if chapter else None
        if isinstance(steps, Grid):
            steps = replace(steps, caption="")
            if not _fits(steps):
                yield from table_slides("From the rows read to the cases used", "Scope", steps)
        shown = steps if steps and _fits(steps) else None
        yield Slide(title, "Scope", exhibit=shown, points=points, notes=notes)
        limits = [] if _has_room_for_untested(story) else list(map(Point, story.limits))
        if doubts:
            points = [each for problem in doubts for each in self._doubt(problem)]
            title = f"The checks raise {counted(len(doubts), 'doubt')} about the data"
            title += ", and not everything could be tested" if limits else ""
            yield Slide(title, "Data", light, points=[*points, *reason, *limits])
        elif limits:
            yield Slide("What this review cannot say", "Scope", points=limits)

    def _doubt(self, problem: Problem) -> list[Point]:
        return [self.story.problem_point(problem), *self._answers(problem)]

    def _answers(self, problem: Problem) -> list[Point]:
        overruled, actions = problem.lead.overruled, self.story.actions_for(problem)
        done = [Point(f"Action: {action_point(each).told}") for each in actions]
        if not done and problem.usual_response:
            done = [Point(problem.usual_response)]
        return [*_reasons(overruled[1] if overruled else ""), *done]

    def problem(self, problem: Problem) -> Slide:
        found, since = problem.lead, self.story.since
        title, whole = titled(problem.text, problem.title)
        reason, notes = self._first_of(found.theme)
        said = map(Point, filter(None, (problem.remark, problem.also)))
        return Slide(
            title,
            ", ".join(filter(None, (found.theme.title(), since.status(found) if since else ""))),
            Light(found.level, found.computed, found.overruled[1] if found.overruled else ""),
            _first_rows(self.pack.chart_of(found)),
            self._figures(found),
            [*whole, *said, *self._answers(problem), *reason, *self._comment(found.page)],
            notes=list(dict.fromkeys([*_notes(problem.findings), *notes])),
        )

    def theme(self, theme: Theme) -> Iterator[Slide]:
        """A theme's problems speak for it. How well the model ranks is shown in any case."""
        findings = self._of_theme(theme.name)
        main = main_finding(theme.name, findings) or next(iter(findings), None)
        if main is None or main.is_problem:
            return
        if theme.name not in self.untold and theme.name != "discrimination":
            return
        passes = [found for found in coloured(findings) or findings if not found.is_problem]
        passes.sort(key=lambda found: (found is not main, found.page != main.page))
        reason, notes = self._first_of(theme.name)
        title, whole = titled(theme.sentence, theme.title)
        said = [*reason, *self._comment(main.page)]
        yield Slide(
            title,
            theme.title,
            theme.light,
            _first_rows(self.pack.chart_of(main)),
            self._figures(main),
            [*whole, *map(self.story.point, passes[: 1 if said else _MOST_PASSES - 1]), *said],
            notes=notes,
        )

    def strengths(self) -> Iterator[Slide]:
        if self.story.review.strengths and (chapter := self.pack.evidence.get("cutoffs")):
            first, *rest = self.story.review.strengths
            title, whole = titled(first, "What the model is worth")
            yield Slide(
                title,
                "At the cut-off",
                exhibit=chapter.section.chart,
                points=[*whole, *map(Point, rest), *self._comment("cutoffs")],
                notes=[first, *(found.told for found in chapter.section.findings)],
            )

    def the_rest(self) -> Iterator[Slide]:
        """Whatever the validator wrote that has stood beside no evidence."""
        points = [Point(f"{c.section.title}: {c.comment}") for c in self.comments.values()]
        for name in list(self.untold):
            points += self._first_of(name)[0]
        told = {(found.id, found.subject) for found in self.story.findings if found.is_problem}
        for topic, each in self.story.judgements:
            is_told = each.target in self.story.review.lights or (each.target, each.subject) in told
            if each.status != "in force" or not is_told:
                points.append(Point(f"{topic}: {each.reason}", each.level, STATUSES[each.status]))
        if points:
            notes = _notes([f for f in self.story.findings if f.overruled])
            yield Slide("The validator's further remarks", "", points=points, notes=notes)

    def slides(self) -> Iterator[Slide]:
        story = self.story
        yield from self.scope()
        yield from (self.problem(each) for each in story.problems if each.lead.theme != "data")
        for theme in story.themes:
            yield from self.theme(theme)
            if theme.name == "discrimination":
                yield from self.strengths()
        yield from self.the_rest()
        if grids := since_grids(story):
            rows = (row for grid in grids[1:] for row in grid.texts())
            changes = [": ".join(filter(None, (row[0], row[-1]))) for row in rows]
            title, whole = titled(story.trend, grids[0].title)
            grid = replace(grids[0], caption=story.trend if whole else "")
            yield from table_slides(title, "", grid, changes)
        if actions := story.review.actions:
            title = f"What will be done: {counted(len(actions), 'recommendation')}"
            yield Slide(title, "", points=list(map(action_point, actions)))


def _chapters(pack: Pack) -> Iterator[Slide]:
    """Where there is no verdict to tell, each section has a slide."""
    yield from text_slides("Conclusion", pack.choice.conclusion)
    for chapter in pack.chapters:
        section = chapter.section
        title, whole = titled(section.headline, section.title)
        findings = [Point(plainly(f), f.level) for f in worst_first(section.findings)]
        comment = [Point(f"Comment: {chapter.comment}")] * bool(chapter.comment.strip())
        yield Slide(
            title,
            section.title,
            exhibit=next(filter(_fits, filter(None, (section.chart, *chapter.exhibits))), None),
            figures=section.figures[:_MOST_FIGURES],
            points=[*whole, *findings[:_MOST_PASSES], *comment],
            notes=[section.headline, *_notes(section.findings)],
        )


def _appendix(pack: Pack, used: Sequence[Exhibit | None]) -> Iterator[Slide]:
    for chapter in pack.chapters:
        section, label = chapter.section, f"Appendix: {chapter.section.title}"
        rows: list[tuple[str, str]] = [
            (Badge(found.level), found.text) for found in worst_first(section.findings)
        ]
        rows += [(figure.label, figure_words(figure)) for figure in section.figures]
        grid = Grid("", {"": TEXT, "Finding or figure": TEXT}, rows or [("", section.headline)])
        yield from table_slides(
            f"{section.title}: findings and figures", label, grid, section.method
        )
        for shown in filter(None, (section.chart, *chapter.exhibits)):
            if shown in used:
                continue
            if isinstance(shown, Plot):
                yield Slide(shown.title, label, exhibit=shown)
            elif shown.rows:
                yield from table_slides(shown.title, label, shown)


def _provenance(pack: Pack) -> Iterator[Slide]:
    rows = pack.provenance.texts()
    main = replace(pack.provenance, rows=rows[: pack.lines_of_sample])
    return table_slides("How to reproduce this review", "", main, list(map(": ".join, rows)))


def storyboard(pack: Pack, *, for_the_record: bool = True) -> list[Slide]:
    """Everything after the cover. `for_the_record` adds the provenance, and the appendix if it is chosen."""
    story = pack.story
    slides = list(summary_slides(story, pack.choice.conclusion)) if story else []
    told = _Teller(pack, story).slides() if story else _chapters(pack)
    slides += [each for slide in told for each in spilled(slide)]
    if for_the_record:
        used = [slide.exhibit for slide in slides]
        slides += [*_provenance(pack), *(_appendix(pack, used) if pack.choice.appendix else ())]
    elif story:  # the last slide stays on the screen while the committee talks
        use = PURPOSES[story.review.policy.purpose]
        question = f"Is the model fit for {use}? The overall light is {story.light.level}"
        slides.append(replace(slides[0], title=question, label="To decide"))
    return slides
