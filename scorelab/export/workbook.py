"""The pack as a workbook: one sheet a section, with every table as real numbers."""

from __future__ import annotations

import io
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from itertools import accumulate, chain, count, zip_longest
from typing import Any

import xlsxwriter

from scorelab.charts import theme
from scorelab.checks.findings import worst_first
from scorelab.checks.formats import FOUR, P_VALUE, TEXT
from scorelab.checks.section import Grid, Section
from scorelab.export.table_layout import column_widths, line_count
from scorelab.report.key_figures import figure_words
from scorelab.report.pack import Chapter, Pack
from scorelab.report.summary import decision_grids, themes_grid
from scorelab.spec.sign_off import SignOff

_LOOKS: dict[str, dict[str, Any]] = {
    "heading": {"bold": True, "font_size": 14, "font_color": theme.BLUE},
    "title": {"bold": True},
    "caption": {"font_color": theme.MUTED},
    "plain": {},
}
_HEADER = {"bold": True, "bottom": 1, "bg_color": theme.PALE, "text_wrap": True}
# In characters: what fits a laptop's screen, the narrowest column, and a list's last column.
_SCREEN, _NARROWEST, _SENTENCES = 130, 12, 90
_LINE_POINTS, _TALLEST_ROW = 15, 409


def _sheet_name(name: str, taken: Iterable[str]) -> str:
    """Excel allows 31 characters, not all signs, and keeps "History" for itself."""
    plain = " ".join(re.sub(r"[\[\]:*?/\\']|[^\0-\uffff]", " ", name).split()) or "Sheet"
    used = {each.lower() for each in (*taken, "History")}
    names = (
        plain[: 31 - len(end)].rstrip() + end for end in chain([""], map(" ({})".format, count(2)))
    )
    return next(each for each in names if each.lower() not in used)


class _Writer:
    """Text goes in through `write_string` alone, so that none of it can become a formula."""

    def __init__(self, book: Any) -> None:
        self.book = book
        self.look = cache(lambda **properties: book.add_format(properties))

    def start(self, name: str, grids: Sequence[Grid]) -> None:
        self.sheet = self.book.add_worksheet(_sheet_name(name, self.book.sheetnames))
        self.row, self.merged_row = 0, -1
        self.sheet.hide_gridlines(2)
        self.sheet.set_landscape()
        self.sheet.fit_to_pages(1, 0)
        widths = [column_widths(grid) for grid in grids]
        self.widths = [
            max(_NARROWEST, max(column) + 2) for column in zip_longest(*widths, fillvalue=0)
        ]
        while sum(self.widths) < _SCREEN:
            self.widths.append(_NARROWEST)
        for at, width in enumerate(self.widths):
            self.sheet.set_column(at, at, width)

    def spread(self, at: int, text: str, **look: Any) -> int:
        """Text with nothing to its right wraps at the screen's edge. Gives its number of lines."""
        edge = next(n for n, right in enumerate(accumulate(self.widths)) if right >= _SCREEN)
        lines = line_count(text, sum(self.widths[at : max(at, edge) + 1]))
        form = self.look(**look, text_wrap=lines > 1)
        if lines > 1 and edge > at:
            self.sheet.merge_range(self.row, at, self.row, edge, "", form)
            self.merged_row = self.row
        self.sheet.write_string(self.row, at, text, form)
        return lines

    def heighten(self, lines: int) -> None:
        """Excel fits a row's height to its text, unless it has merged cells."""
        if self.row == self.merged_row:
            self.sheet.set_row(self.row, min(lines * _LINE_POINTS, _TALLEST_ROW))

    def line(self, text: str, look: str = "plain") -> None:
        for paragraph in text.splitlines():
            self.heighten(self.spread(0, paragraph, valign="top", **_LOOKS[look]))
            self.row += 1

    def grid(self, grid: Grid) -> None:
        self.row += 1
        self.line(grid.title, "title")
        sides = ["right" if numeric else "left" for numeric in grid.numeric]
        looks = [
            {"align": side, "indent": int(at > 0 and side == "left")}
            for at, side in enumerate(sides)
        ]
        for at, name in enumerate(grid.columns):
            self.sheet.write_string(self.row, at, name, self.look(**_HEADER, **looks[at]))
        for cells in grid.rows:
            self.row += 1
            lines = 1
            for at, (cell, form) in enumerate(zip(cells, grid.columns.values(), strict=True)):
                if not (cell is None or isinstance(cell, str | tuple)) and math.isfinite(cell):
                    look = self.look(num_format=form.excel, valign="top")
                    self.sheet.write_number(self.row, at, cell, look)
                elif at == len(cells) - 1 and sides[at] == "left":
                    lines = max(lines, self.spread(at, form(cell), valign="top", **looks[at]))
                else:
                    look = self.look(valign="top", text_wrap=True, **looks[at])
                    self.sheet.write_string(self.row, at, form(cell), look)
                    lines = max(lines, line_count(form(cell), self.widths[at] - 1))
            self.heighten(lines)
        self.row += 1
        self.line(grid.caption, "caption")

    def list_sheet(self, name: str, grid: Grid) -> None:
        """A sheet that is one table from its first cell on, to be filtered or read by a program."""
        self.start(name, [grid])
        last = len(grid.columns) - 1
        self.widths[last] = max(_SENTENCES, _SCREEN - sum(self.widths[:last]))  # so nothing merges
        self.sheet.set_column(last, last, self.widths[last])
        self.row = -1
        self.grid(grid)
        self.sheet.autofilter(0, 0, len(grid.rows), last)
        self.sheet.freeze_panes(1, 0)

    def section(
        self, section: Section, remark: str, grids: Sequence[Grid], first: Sequence[Grid] = ()
    ) -> None:
        self.start(section.title, [*first, *grids])
        self.line(section.title, "heading")
        self.line(section.headline)
        self.line(remark)
        for figure in section.figures:
            self.line(f"{figure.label}: {figure_words(figure)}", "caption")
        for grid in first:
            self.grid(grid)
        if section.findings:
            rows = [
                (finding.level.title(), finding.told) for finding in worst_first(section.findings)
            ]
            self.grid(Grid("Findings", {"Level": TEXT, "Finding": TEXT}, rows))
        for grid in grids:
            self.grid(grid)


def _findings_grid(summary: Section) -> Grid:
    rows = [
        (
            f.id,
            f.subject,
            f.theme,
            f.level,
            *(None if math.isnan(x) else x for x in (f.value, f.p_value, f.adjusted_p)),
            f.told,
        )
        for f in summary.findings
    ]
    columns = dict.fromkeys(("Id", "Subject", "Theme", "Level"), TEXT)
    columns |= {"Value": FOUR, "p-value": P_VALUE, "Adjusted p": P_VALUE, "Finding": TEXT}
    return Grid("", columns, rows)


@contextmanager
def _writing(content: io.BytesIO, choice: SignOff) -> Iterator[_Writer]:
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        book.set_properties({"title": choice.title, "author": choice.author})
        yield _Writer(book)


def _write_chapters(writer: _Writer, chapters: Iterable[Chapter]) -> None:
    for chapter in chapters:
        grids = [shown for shown in chapter.exhibits if isinstance(shown, Grid)]
        writer.section(chapter.section, chapter.comment, grids)


def chapters_workbook(choice: SignOff, cover: Sequence[str], chapters: Sequence[Chapter]) -> bytes:
    """The cover's lines stand on the first sheet."""
    with _writing(content := io.BytesIO(), choice) as writer:
        _write_chapters(writer, [replace(chapters[0], comment="\n".join(cover)), *chapters[1:]])
    return content.getvalue()


def to_workbook(pack: Pack) -> bytes:
    with _writing(content := io.BytesIO(), pack.choice) as writer:
        writer.start("Cover", [pack.provenance])
        writer.line(pack.choice.title, "heading")
        writer.line("\n".join(pack.cover))
        writer.grid(pack.provenance)
        tables = [themes_grid(pack.story), *decision_grids(pack.story)] if pack.story else []
        writer.section(pack.summary, pack.choice.conclusion, [], tables)
        writer.list_sheet("Findings", _findings_grid(pack.summary))
        _write_chapters(writer, pack.chapters)
    return content.getvalue()
