"""The Summary section: the verdict, from the findings of the others."""

from __future__ import annotations

from collections import Counter
from dataclasses import fields, replace

from scorelab.errors import InputError, counted, joined
from scorelab.progress import tracked
from scorelab.reading.table import Table
from scorelab.report.catalogue import ANALYSES, judging, section_of
from scorelab.review.analysis import Analysis
from scorelab.review.findings import Finding, coloured, light_of, theme_lights, worst_first
from scorelab.review.formats import SIGNIFICANT, TEXT
from scorelab.review.levels import doubt, untested
from scorelab.review.samples import need_something_to_test, reviewed_sample
from scorelab.review.section import Grid, KeyFigure, Part, Section
from scorelab.review.settings import Settings
from scorelab.review.thresholds import SMALLEST_SIZES, TITLES, Thresholds


def _headline(findings: list[Finding], settings: Settings) -> str:
    levels, lights = Counter(finding.level for finding in findings), theme_lights(findings)
    whose = "scorelab's default" if settings.thresholds == Thresholds() else "the edited"
    text = (
        f"Overall {light_of(findings)}: {counted(len(coloured(findings)), 'finding')}, "
        f"of which {levels['red']} red, "
        f"{levels['amber']} amber and {levels['green']} green, on {whose} thresholds."
    )
    tried = {finding.theme for finding in findings}
    if unlit := [theme for theme, light in lights.items() if theme in tried and not light]:
        text += f" No test of {joined(unlit)} was conclusive."
    return text


def _without_result(analysis: Analysis, error: InputError, settings: Settings) -> Finding:
    found = doubt if analysis.asked(settings) else untested
    return found(f"{analysis.theme}.no_{analysis.name}", f"{analysis.title} has no result. {error}")


def summary_section(table: Table, settings: Settings) -> Section:
    """Its findings are those with a light, and then the tests that earned none."""
    need_something_to_test(sample := reviewed_sample(table, settings))
    sections, findings = {}, []
    for name in tracked(judging(settings), "Working out the sections"):
        try:
            sections[name] = section_of(name, table, settings)
            found = list(sections[name].findings)
        except InputError as error:
            unasked = ANALYSES[name].optional and not ANALYSES[name].asked(settings)
            found = [] if unasked else [_without_result(ANALYSES[name], error, settings)]
        findings += [replace(f, page=name) for f in found if f.level != "note" or f.inconclusive]
    # A doubt about the data stands in several sections, and first under Data.
    firsts = {(found.id, found.subject): found for found in reversed(findings)}
    findings = worst_first(found for found in findings if firsts[found.id, found.subject] is found)
    if not sections.keys() - {"data"} or not coloured(findings):
        failures = (f.text for f in findings if f.page not in sections)
        raise InputError(next(failures, "A summary needs a score, a PD or an LGD to judge."))
    figures = [
        figure
        for name, section in sections.items()
        for figure in section.figures[: ANALYSES[name].summary_figures]
    ]
    return Section(
        "Summary",
        _headline(findings, settings),
        [
            *figures,
            KeyFigure(
                "Cases",
                f"{sample.cases.size:,}",
                counted(sample.cases.obligors, "obligor") if sample.cases.clustered else "",
            ),
        ],
        next((section.chart for section in sections.values() if section.chart), None),
        findings,
        [Part("Thresholds", lambda: [thresholds_grid(settings.thresholds)])],
    )


def thresholds_grid(thresholds: Thresholds) -> Grid:
    rows = [
        (
            TITLES[f.name] + ": matters from" * (f.name in SMALLEST_SIZES),
            getattr(thresholds, f.name),
            getattr(Thresholds, f.name),
        )
        for f in fields(thresholds)
    ]
    caption = "The defaults are scorelab's own, not a supervisor's."
    return Grid(
        "Thresholds",
        {"Threshold": TEXT, "In use": SIGNIFICANT, "Default": SIGNIFICANT},
        rows,
        caption,
    )
