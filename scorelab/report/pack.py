"""A pack's contents, worked out once for all formats."""

from __future__ import annotations

import datetime
from collections.abc import Sequence
from dataclasses import dataclass, replace

from scorelab.analyses.data.waterfall import definition_of
from scorelab.charts.spec import Plot
from scorelab.charts.theme import Badge
from scorelab.checks.data_flaws import without_a_false_all_clear
from scorelab.checks.findings import Finding, worst_first
from scorelab.checks.section import Exhibit, Grid, Section, chart_among, part_of
from scorelab.errors import InputError, without_flags
from scorelab.progress import tracked
from scorelab.reading.table import Table
from scorelab.report.catalogue import ANALYSES, has_nothing_to_show, judging, section_of
from scorelab.report.plain_words import capitalised
from scorelab.report.provenance import provenance
from scorelab.report.story import Story
from scorelab.report.summary import summary_section
from scorelab.sample.book import Book
from scorelab.sample.sample import Sample
from scorelab.sample.steps.filtering import scope_words
from scorelab.spec.policy import PURPOSES
from scorelab.spec.sign_off import SignOff
from scorelab.spec.spec import Spec
from scorelab.spec.view import View


@dataclass(frozen=True, eq=False)
class Chapter:
    section: Section
    comment: str
    # Each part's exhibits, by its title.
    parts: dict[str, list[Exhibit]]
    name: str
    # Its heading's level, and paragraphs that each stand under a label.
    depth: int = 1
    remarks: Sequence[tuple[str, str]] = ()
    # A light and its sentence, which stand first.
    lead: tuple[Badge, str] | None = None

    @property
    def said(self) -> list[tuple[str, str]]:
        return [each for each in (*self.remarks, ("Comment", self.comment)) if each[1].strip()]

    def chart_of(self, found: Finding) -> Plot | None:
        part = part_of(self.section, found)
        return chart_among(self.section, found, self.parts[part.title] if part else ())

    @property
    def exhibits(self) -> list[Exhibit]:
        """All but the section's main chart."""
        return [
            *filter(None, [self.section.beside]),
            *(e for part in self.parts.values() for e in part),
        ]


@dataclass(frozen=True, eq=False)
class Pack:
    choice: SignOff
    # The lines under the title.
    cover: list[str]
    summary: Section
    chapters: list[Chapter]
    # The sample's own lines come first, and then the settings.
    provenance: Grid
    lines_of_sample: int
    # None where there is no verdict, as in a screening.
    story: Story | None
    # The sections that the story draws on, by name, whether or not they are among the chapters.
    evidence: dict[str, Chapter]
    # What counts as a default, and the filter.
    scope: Sequence[tuple[str, str]] = ()

    def chart_of(self, found: Finding) -> Plot | None:
        chapter = self.evidence.get(found.page or "")
        return chapter.chart_of(found) if chapter else None

    @property
    def conclusion(self) -> str:
        if self.choice.conclusion.strip() or self.story is None:
            return self.choice.conclusion
        return f"{self.story.fitness} That follows from the lights: the validator has written no conclusion."


def available_sections(spec: Spec) -> list[str]:
    return [name for name, analysis in ANALYSES.items() if analysis.suits(spec)]


def chosen_sections(spec: Spec) -> list[str]:
    chosen = spec.pack.sections
    if chosen is None:
        unasked = (name for name, analysis in ANALYSES.items() if analysis.in_pack(spec))
        chosen = (*judging(spec), *unasked)
    return [name for name in available_sections(spec) if name in chosen]


def _for_a_committee(section: Section) -> Section:
    findings = [
        replace(found, text=without_flags(found.text), plain=without_flags(found.plain))
        for found in section.findings
    ]
    return replace(section, headline=without_flags(section.headline), findings=findings)


def _chapter(book: Book, view: View, name: str, section: Section | None) -> Chapter:
    comment = book.spec.pack.as_printed().comments.get(name, "")
    try:
        section = section if section and view == View() else section_of(name, book, view)
        parts = {part.title: list(part.exhibits()) for part in section.parts}
    except InputError as error:
        section, parts = Section(ANALYSES[name].title, f"This section has no result. {error}"), {}
    return Chapter(_for_a_committee(section), comment, parts, name)


def _overview(chapters: dict[str, Chapter]) -> Section:
    """Stands in for the summary where there is no model to give a verdict on."""
    lead = next(
        (c.section for name, c in chapters.items() if name != "data"),
        Section("", "No analysis was chosen."),
    )
    findings: list[Finding] = [
        replace(f, page=name) for name, c in chapters.items() for f in c.section.findings
    ]
    findings = without_a_false_all_clear(findings)
    return Section("Summary", lead.headline, lead.figures, None, worst_first(findings))


def _cover(table: Table, spec: Spec, story: Story | None) -> list[str]:
    choice, scope = spec.pack, scope_words(spec.scope)
    model = story.review.subject.label if story else choice.model
    period = story.review.period if story else ""
    lines = [model and f"Model: {model}", period and f"Period: {period}", f"Sample: {table.name}"]
    lines += [
        f"Purpose: {PURPOSES[spec.policy.purpose]}" if story else "",
        scope and f"Filtered to {scope}",
        choice.author,
    ]
    if spec.roles.monitoring:
        lines.insert(0, "Data and stability only: performance was not tested")
    return [*filter(None, lines), datetime.date.today().isoformat()]


def _scope(book: Book, sample: Sample, story: Story) -> list[tuple[str, str]]:
    review = story.review
    lines = {
        "Model": review.subject.label,
        "Purpose": capitalised(PURPOSES[review.policy.purpose]),
        "Period": review.period,
        "Sample": book.table.name,
        "Filter": capitalised(scope_words(book.spec.scope)),
        "Default definition": definition_of(sample),
    }
    return [(label, text) for label, text in lines.items() if text]


def build_pack(
    book: Book,
    view: View,
    sample: Sample,
    sections: list[str],
    story: Story | None,
    built: dict[str, Section],
) -> Pack:
    """`sample` gives the row counts. The story covers every section `built`, also those left out."""
    shown = [name for name in sections if name in built or not has_nothing_to_show(name, book)]
    of_strengths = ["cutoffs"] if story and story.review.strengths else []
    evidence = {
        name: _chapter(book, view, name, built.get(name))
        for name in tracked(
            list(dict.fromkeys([*shown, *built, *of_strengths])), "Gathering the evidence"
        )
    }
    chapters = {name: evidence[name] for name in shown}
    summary = _for_a_committee(summary_section(story) if story else _overview(chapters))
    return Pack(
        book.spec.pack.as_printed(),
        _cover(book.table, book.spec, story),
        summary,
        list(chapters.values()),
        *provenance(sample, book.spec, sections),
        story and replace(story, review=replace(story.review, findings=tuple(summary.findings))),
        evidence,
        _scope(book, sample, story) if story else (),
    )
