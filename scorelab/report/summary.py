"""The Summary section: the verdict, from the findings of the others."""

from __future__ import annotations

from collections import Counter
from dataclasses import fields, replace

from scorelab.errors import InputError, counted
from scorelab.progress import tracked
from scorelab.reading.table import Table
from scorelab.report.catalogue import ANALYSES, judging, section_of
from scorelab.review.formats import SIGNIFICANT, TEXT
from scorelab.review.samples import reviewed_sample
from scorelab.review.section import Finding, Grid, KeyFigure, Part, Section, worst_first
from scorelab.review.settings import Settings
from scorelab.review.thresholds import TITLES, Thresholds
from scorelab.sample.sample import need_varying_outcome


def _headline(findings: list[Finding], settings: Settings) -> str:
    levels = Counter(finding.level for finding in findings)
    whose = "scorelab's default" if settings.thresholds == Thresholds() else "the edited"
    return (
        f"Overall {findings[0].level}: {counted(len(findings), 'finding')}, of which {levels['red']} red, "
        f"{levels['amber']} amber and {levels['green']} green, on {whose} thresholds."
    )


def summary_section(table: Table, settings: Settings) -> Section:
    need_varying_outcome(sample := reviewed_sample(table, settings))
    sections, findings = {}, []
    for name in tracked(judging(settings), "Working out the sections"):
        try:
            sections[name] = section_of(name, table, settings)
        except InputError as error:
            findings.append(
                Finding("amber", f"{ANALYSES[name].title} has no result. {error}", name)
            )
        else:
            findings += [
                replace(f, page=name) for f in sections[name].findings if f.level != "note"
            ]
    if not sections.keys() - {"data"} or not findings:
        raise InputError(
            findings[0].text if findings else "A summary needs a score, a PD or an LGD to judge."
        )
    findings = worst_first(findings)
    figures = [
        figure
        for name, section in sections.items()
        for figure in section.figures[: ANALYSES[name].summary_figures]
    ]
    return Section(
        "Summary",
        _headline(findings, settings),
        [*figures, KeyFigure("Cases", f"{sample.cases.size:,}")],
        next((section.chart for section in sections.values() if section.chart), None),
        findings,
        [Part("Thresholds", lambda: [thresholds_grid(settings.thresholds)])],
    )


def thresholds_grid(thresholds: Thresholds) -> Grid:
    rows = [
        (TITLES[f.name], getattr(thresholds, f.name), getattr(Thresholds, f.name))
        for f in fields(thresholds)
    ]
    caption = "The defaults are scorelab's own, not a supervisor's."
    return Grid(
        "Thresholds",
        {"Threshold": TEXT, "In use": SIGNIFICANT, "Default": SIGNIFICANT},
        rows,
        caption,
    )
