"""A section: one analysis as the page, the command line and every export show it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import compress

from scorelab.charts.spec import Plot
from scorelab.checks.causes import Chart
from scorelab.checks.findings import Finding
from scorelab.checks.formats import Cell, Format


@dataclass(frozen=True)
class KeyFigure:
    label: str
    value: str
    detail: str = ""
    colour: str | None = None


@dataclass(frozen=True, eq=False)
class Grid:
    """A table. Its cells stay numbers until an export formats them; NaN is undefined."""

    title: str
    columns: dict[str, Format]
    rows: Sequence[Sequence[Cell]]
    caption: str = ""

    @cached_property
    def _texts(self) -> list[list[str]]:
        forms = self.columns.values()
        return [[form(cell) for form, cell in zip(forms, row, strict=True)] for row in self.rows]

    def texts(self) -> list[list[str]]:
        return [list(row) for row in self._texts]

    def without(self, *names: str) -> Grid:
        kept = [name not in names for name in self.columns]
        rows = [list(compress(row, kept)) for row in self.rows]
        return replace(self, columns=dict(compress(self.columns.items(), kept)), rows=rows)

    @property
    def numeric(self) -> list[bool]:
        return [bool(form.spec) for form in self.columns.values()]


Exhibit = Plot | Grid


@dataclass(frozen=True, eq=False)
class Part:
    """Evidence under one heading. It is worked out only when something shows it."""

    title: str
    exhibits: Callable[[], Sequence[Exhibit]]
    # The checks that name this chart have their evidence here.
    chart: Chart | None = None


@dataclass(frozen=True, eq=False)
class Section:
    title: str
    headline: str
    figures: Sequence[KeyFigure] = ()
    chart: Plot | None = None
    findings: Sequence[Finding] = ()
    parts: Sequence[Part] = ()
    method: Sequence[str] = ()
    sources: Sequence[str] = ()
    # A small table that belongs next to the chart.
    beside: Grid | None = None
    # The columns that it judges, beyond its findings' subjects.
    columns: Sequence[str] = ()


def part_of(section: Section, found: Finding) -> Part | None:
    chart = found.check.chart
    return next((each for each in section.parts if chart and each.chart is chart), None)


def chart_among(section: Section, found: Finding, of_its_part: Iterable[Exhibit]) -> Plot | None:
    """The chart that shows a finding: its part's, or else the main one. Another column's would mislead."""
    if found.check.chart is None:
        return None
    plots = [each for each in (*of_its_part, section.chart) if isinstance(each, Plot)]
    if not any(each.about for each in plots) or found.check.chart is not Chart.DRIFT:
        return next(iter(plots), None)
    return next((each for name in found.about for each in plots if each.about == name), None)


def led_by(section: Section, found: Finding | None) -> Section:
    """With this finding's sentence and chart in front. The usual chart becomes the first part."""
    if found is None:
        return section
    part, usual = part_of(section, found), section.chart
    shown = part.exhibits() if part else ()
    chart = chart_among(section, found, shown) or usual
    if chart is not usual or section.headline in (each.sentence for each in section.findings):
        section = replace(section, headline=found.sentence)
    if chart is usual:
        return section
    rest = [each for each in shown if each is not chart]
    parts = [Part(usual.title, lambda: [usual])] if usual else []
    parts += [
        replace(each, exhibits=lambda: rest) if each is part else each
        for each in section.parts
        if rest or each is not part
    ]
    return replace(section, chart=chart, parts=parts)


def abridged(text: str, short: Mapping[str, str]) -> str:
    for name in sorted(short, key=len, reverse=True):
        text = text.replace(name, short[name])
    return text


def with_short_names(section: Section, short: Mapping[str, str]) -> Section:
    """In all that a committee reads. A finding's own text and the tables keep the full names."""
    brief = partial(abridged, short=short)
    return replace(
        section,
        headline=brief(section.headline),
        figures=[replace(each, label=brief(each.label)) for each in section.figures],
        findings=[replace(found, plain=brief(found.sentence)) for found in section.findings],
    )
