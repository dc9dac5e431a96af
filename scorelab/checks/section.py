"""A section: one analysis as the page, the command line and every export show it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress

from scorelab.charts.spec import Plot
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


def chart_of(found: Finding, shown: Iterable[Exhibit]) -> Plot | None:
    """The chart that shows a finding, among the exhibits of its part. Another column's would mislead."""
    plots = (each for each in shown if isinstance(each, Plot))
    return next((each for each in plots if each.about in ("", found.subject)), None)


def led_by(section: Section, found: Finding | None) -> Section:
    """With this finding's chart in front. The section's usual chart becomes its first part."""
    part = next((each for each in section.parts if found and each.title == found.part), None)
    if not (found and part and (chart := chart_of(found, shown := part.exhibits()))):
        return section
    rest, usual = [each for each in shown if each is not chart], section.chart
    parts = [Part(usual.title, lambda: [usual])] if usual else []
    parts += [
        Part(each.title, lambda: rest) if each is part else each
        for each in section.parts
        if rest or each is not part
    ]
    return replace(section, chart=chart, parts=parts)
