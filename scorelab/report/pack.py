"""A pack's contents, worked out once for all formats."""

from __future__ import annotations

import datetime
from dataclasses import dataclass, replace

from scorelab.errors import InputError, without_flags
from scorelab.reading.table import Table
from scorelab.report.catalogue import ANALYSES, has_nothing_to_show, judging, section_of
from scorelab.report.provenance import provenance
from scorelab.report.summary import summary_section
from scorelab.review.findings import Finding, worst_first
from scorelab.review.scope import scope_words
from scorelab.review.section import Exhibit, Grid, Section
from scorelab.review.settings import PackChoice, Settings
from scorelab.sample.sample import Sample


@dataclass(frozen=True, eq=False)
class Chapter:
    section: Section
    comment: str
    # Each part's exhibits, by its title.
    parts: dict[str, list[Exhibit]]

    @property
    def exhibits(self) -> list[Exhibit]:
        """All but the section's main chart."""
        return [
            *filter(None, [self.section.beside]),
            *(e for part in self.parts.values() for e in part),
        ]


@dataclass(frozen=True, eq=False)
class Pack:
    choice: PackChoice
    # The lines under the title.
    cover: list[str]
    summary: Section
    chapters: list[Chapter]
    provenance: Grid


def available_sections(settings: Settings) -> list[str]:
    return [name for name, analysis in ANALYSES.items() if analysis.applies(settings)]


def chosen_sections(settings: Settings) -> list[str]:
    chosen = settings.pack.sections
    if chosen is None:
        unasked = (name for name, analysis in ANALYSES.items() if analysis.in_pack(settings))
        chosen = (*judging(settings), *unasked)
    return [name for name in available_sections(settings) if name in chosen]


def _for_a_committee(section: Section) -> Section:
    findings = [replace(found, text=without_flags(found.text)) for found in section.findings]
    return replace(section, headline=without_flags(section.headline), findings=findings)


def _chapter(table: Table, settings: Settings, name: str) -> Chapter:
    comment = settings.pack.comments.get(name, "")
    try:
        section = section_of(name, table, settings)
        parts = {part.title: list(part.exhibits()) for part in section.parts}
    except InputError as error:
        section, parts = Section(ANALYSES[name].title, f"This section has no result. {error}"), {}
    return Chapter(_for_a_committee(section), comment, parts)


def _overview(chapters: dict[str, Chapter]) -> Section:
    """Stands in for the summary where there is no model to give a verdict on."""
    lead = next(
        (c.section for name, c in chapters.items() if name != "data"),
        Section("", "No analysis was chosen."),
    )
    findings: list[Finding] = [
        replace(f, page=name) for name, c in chapters.items() for f in c.section.findings
    ]
    return Section("Summary", lead.headline, lead.figures, None, worst_first(findings))


def build_pack(
    table: Table, settings: Settings, sample: Sample, sections: list[str], *, verdict: bool = True
) -> Pack:
    """`sample` gives the row counts. The verdict covers every section, also those left out."""
    chapters = {
        name: _chapter(table, settings, name)
        for name in sections
        if not has_nothing_to_show(name, table, settings)
    }
    try:
        summary = summary_section(table, settings) if verdict else _overview(chapters)
    except InputError:
        summary = _overview(chapters)
    choice, scope = settings.pack, scope_words(settings.scope)
    cover = [choice.model, choice.author, f"Sample: {table.name}", scope and f"Filtered to {scope}"]
    cover.append(datetime.date.today().isoformat())
    return Pack(
        choice,
        list(filter(None, cover)),
        _for_a_committee(summary),
        list(chapters.values()),
        provenance(sample, settings, sections),
    )
