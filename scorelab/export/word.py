"""The pack as a Word report, with real headings, contents, captions and tables."""

from __future__ import annotations

import io
from collections import Counter
from itertools import pairwise
from typing import Any

from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml.ns import qn
from docx.shared import Inches
from docx.table import _Cell

from scorelab.charts import theme
from scorelab.charts.spec import Plot
from scorelab.charts.static_figure import picture
from scorelab.charts.theme import BADGES, LIGHTS, Badge, level_of
from scorelab.checks.check import Level
from scorelab.checks.findings import worst_first
from scorelab.checks.formats import TEXT, unbroken
from scorelab.checks.section import Grid, Section
from scorelab.export.table_layout import column_shares, pieces
from scorelab.export.templates import sign
from scorelab.export.word_styles import Report, add_field, element, field_mark, for_word_alone, tint
from scorelab.report.outline import report_chapters
from scorelab.report.pack import Chapter, Pack
from scorelab.report.story import Story
from scorelab.report.summary import themes_grid
from scorelab.spec.sign_off import SignOff

_CHARACTERS_AN_INCH, _ROWS_KEPT_TOGETHER = 15, 4
_SET_OFF = Inches(0.1)
_RULES = "".join(
    f'<w:{side} w:val="single" w:sz="4" w:color="D9DEE5"/>' for side in ("bottom", "insideH")
)
_MARGINS = '<w:left w:w="50" w:type="dxa"/><w:right w:w="50" w:type="dxa"/>'


class _Writer:
    def __init__(self, report: Report) -> None:
        self.report, self.paragraph = report, report.paragraph
        self.numbers: Counter[str] = Counter()
        self.headings: list[str] = []

    def heading(self, text: str, *, new_page: bool = False) -> None:
        paragraph, number = self.paragraph(text, "Heading 1"), len(self.headings)
        paragraph.paragraph_format.page_break_before = new_page or None
        paragraph.runs[0].element.addprevious(
            element("bookmarkStart", id=9000 + number, name=_anchor(number))
        )
        paragraph.runs[0].element.addnext(element("bookmarkEnd", id=9000 + number))
        self.headings.append(text)

    def contents(self, before: Any) -> None:
        """The program that lays out the pages fills in their numbers.

        LibreOffice would not do so within a table of contents, so only Word sees it as one.
        """
        before.insert_paragraph_before("Contents", self.report.styles["TOC Heading"])
        for number, text in enumerate(self.headings):
            entry = before.insert_paragraph_before("", self.report.styles["toc 1"])
            if not number:
                field_mark(entry, "begin", r'TOC \o "1-1" \h \z')
                for_word_alone(entry.runs)
            run, link = entry.add_run(text).element, element("hyperlink", anchor=_anchor(number))
            run.addprevious(link)
            link.append(run)
            entry.add_run("\t")
            add_field(entry, rf"PAGEREF {_anchor(number)} \h", "")
        field_mark(entry, "end")
        for_word_alone(entry.runs[-1:])
        self.report.setting("updateFields").set(qn("w:val"), "true")

    def caption(self, kind: str, title: str) -> None:
        self.numbers[kind] += 1
        paragraph = self.paragraph(f"{kind} ", "Caption")
        paragraph.paragraph_format.keep_with_next = True
        add_field(paragraph, rf"SEQ {kind} \* ARABIC", str(self.numbers[kind]))
        paragraph.add_run(f". {title}")

    def lit(self, text: str, level: Level | None) -> None:
        paragraph = self.paragraph("", "Finding")
        badge = paragraph.add_run(f"{BADGES[level]}\t")
        badge.bold = True
        tint(badge.font, LIGHTS[level or "note"][1])
        paragraph.add_run(text)

    def lead(self, light: Badge, sentence: str) -> None:
        paragraph = self.paragraph()
        paragraph.paragraph_format.keep_with_next = True
        badge = paragraph.add_run(f"{light}. ")
        badge.bold = True
        tint(badge.font, LIGHTS[light.level][1])
        paragraph.add_run(sentence)

    def remark(self, label: str, text: str) -> None:
        if text.strip():
            paragraph = self.paragraph()
            paragraph.add_run(f"{label}: ").bold = True
            paragraph.add_run(text)

    def _cell(self, cell: Any, text: str, *, numeric: bool, heads: bool, stays: bool) -> None:
        paragraph, level = cell.paragraphs[0], level_of(text)
        # Setting it by name would look through all the styles for every cell.
        paragraph._p.style = self.report.styles["Table Text"].style_id
        if numeric:
            paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT
        if stays:
            paragraph.paragraph_format.keep_with_next = True
        run = paragraph.add_run(unbroken(text))
        if heads or level:
            back, front = LIGHTS[level] if level else (theme.PALE, theme.INK)
            run.bold = True
            tint(run.font, front)
            cell._tc.get_or_add_tcPr().append(element("shd", val="clear", fill=back[1:]))

    def _rows(self, grid: Grid) -> None:
        rows, inches = [list(grid.columns), *grid.texts()], self.report.inches
        table = self.report.file.add_table(len(rows), len(grid.columns))
        table._tbl.tblPr.append(element("tblBorders", _RULES))
        table._tbl.tblPr.append(element("tblLayout", type="fixed"))
        table._tbl.tblPr.append(element("tblCellMar", _MARGINS))
        table._tbl.tblPr.append(table._tbl.tblPr.find(qn("w:tblLook")))  # the schema wants it last
        widths = [
            Inches(inches * share) for share in column_shares(grid, inches * _CHARACTERS_AN_INCH)
        ]
        for column, width in zip(table.columns, widths, strict=True):
            column.width = width
        # Text that starts where a number ends would read as one with it.
        after_numbers = [one and not other for one, other in pairwise([False, *grid.numeric])]
        for at, (row, texts) in enumerate(zip(table._tbl.tr_lst, rows, strict=True)):
            row.get_or_add_trPr().extend(map(element, ["cantSplit", *["tblHeader"] * (not at)]))
            near_an_end = min(at, len(rows) - 1 - at) < _ROWS_KEPT_TOGETHER
            stays = near_an_end and (at < len(rows) - 1 or bool(grid.caption))
            for place, text, width, numeric, set_off in zip(
                row.tc_lst, texts, widths, grid.numeric, after_numbers, strict=True
            ):
                place.width, cell = width, _Cell(place, table)
                self._cell(cell, text, numeric=numeric, heads=not at, stays=stays)
                if set_off:
                    cell.paragraphs[0].paragraph_format.left_indent = _SET_OFF

    def table(self, whole: Grid) -> None:
        for grid in pieces(whole, int(self.report.inches * _CHARACTERS_AN_INCH)):
            self.caption("Table", grid.title)
            if grid.rows:
                self._rows(grid)
            self.paragraph(grid.caption, "Source Note")

    def chart(self, plot: Plot) -> None:
        self.caption("Figure", plot.title)
        size = (
            min(self.report.inches, 4.4 if plot.square else 6.5),
            3.9 if plot.square or plot.z else max(3, 0.16 * len(plot.y.ticks) + 1),
        )
        paragraph = self.paragraph()
        paragraph.paragraph_format.keep_with_next = bool(plot.caption)
        drawn = paragraph.add_run().add_picture(
            io.BytesIO(picture(plot, "png", size, 8)), Inches(size[0])
        )
        drawn._inline.docPr.set("descr", plot.title)
        if plot.caption:
            self.paragraph(plot.caption, "Source Note")

    def section(self, section: Section) -> None:
        if section.headline:
            self.paragraph(section.headline).paragraph_format.keep_with_next = True
        for found in worst_first(section.findings):
            self.lit(found.told, found.level)
        if rows := [(figure.label, figure.value, figure.detail) for figure in section.figures]:
            self.table(
                Grid(
                    f"Key figures: {section.title}",
                    dict.fromkeys(("Figure", "Value", "Detail"), TEXT),
                    rows,
                )
            )
        if section.chart:
            self.chart(section.chart)

    def story(self, story: Story, conclusion: str) -> None:
        self.paragraph().add_run(story.headline).bold = True
        if story.trend:
            self.paragraph(story.trend)
        self.remark("The validator's reason", story.light.reason)
        self.remark("Conclusion", conclusion)
        self.table(themes_grid(story))
        for title, points in story.lists:
            self.paragraph(title, "Heading 2")
            for point in points:
                if point.level:
                    self.lit(point.told, point.level)
                else:
                    self.paragraph(point.told)

    def chapter(self, chapter: Chapter) -> None:
        if chapter.depth == 1:
            self.heading(chapter.section.title)
        else:
            self.paragraph(chapter.section.title, "Heading 2")
        if chapter.lead:
            self.lead(*chapter.lead)
        self.section(chapter.section)
        for label, text in chapter.said:
            self.remark(label, text)
        for each in chapter.exhibits:
            self.chart(each) if isinstance(each, Plot) else self.table(each)


def _anchor(number: int) -> str:
    return f"_Toc9{number:05d}"


def to_word(pack: Pack, template: bytes | None = None) -> bytes:
    writer = _Writer(report := Report(template))
    writer.paragraph(pack.choice.title, "Title")
    for line in [f"Verdict: {pack.story.light.words}", *pack.cover] if pack.story else pack.cover:
        writer.paragraph(line, "Subtitle")
    writer.heading("Summary", new_page=True)
    first = report.file.paragraphs[-1]
    if pack.story:
        writer.story(pack.story, pack.conclusion)
    else:
        writer.remark("Conclusion", pack.conclusion)
        writer.section(pack.summary)
    for chapter in report_chapters(pack):
        writer.chapter(chapter)
    writer.heading("Appendix: methods and sources")
    for section in (chapter.section for chapter in pack.chapters if chapter.section.method):
        writer.paragraph(section.title, "Heading 2")
        for text, style in [
            *((each, None) for each in section.method),
            *((each, "Source Note") for each in section.sources),
        ]:
            writer.paragraph(text, style)
    writer.heading("Appendix: how to reproduce this report")
    writer.table(pack.provenance)
    writer.contents(before=first)
    sign(report.file.core_properties, pack.choice)
    return report.saved()


def try_out(template: bytes) -> None:
    writer = _Writer(report := Report(template))
    for style in report.styles:
        writer.paragraph("Trial", style)
    writer.heading("Trial")
    writer.table(Grid("Trial", {"Trial": TEXT}, [["Trial"]]))
    writer.contents(before=report.file.paragraphs[0])
    sign(report.file.core_properties, SignOff())
    report.saved()
