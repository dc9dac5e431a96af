"""The Summary section: the verdict, from the findings of the others."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace

from scorelab.errors import InputError, counted
from scorelab.progress import tracked
from scorelab.reading.table import Table
from scorelab.report.catalogue import ANALYSES, judging, reviewed_sample
from scorelab.review.section import Finding, KeyFigure, Part, Section, worst_first
from scorelab.review.settings import Settings
from scorelab.review.thresholds import Thresholds, thresholds_grid
from scorelab.sample.sample import need_varying_outcome

# How many of a section's own key figures the summary repeats.
_FIGURES = {"roc": 2, "concordance": 2, "calibration": 2}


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
            sections[name] = ANALYSES[name].build(table, settings)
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
        for name, count in _FIGURES.items()
        if name in sections
        for figure in sections[name].figures[:count]
    ]
    return Section(
        "Summary",
        _headline(findings, settings),
        [*figures, KeyFigure("Cases", f"{sample.cases.size:,}")],
        next((section.chart for section in sections.values() if section.chart), None),
        findings,
        [Part("Thresholds", lambda: [thresholds_grid(settings.thresholds)])],
    )
