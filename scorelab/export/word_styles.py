"""An empty Word document, scorelab's or an organisation's, with every style that a report needs."""

from __future__ import annotations

import io
import re
from collections.abc import Iterable
from typing import Any
from xml.sax.saxutils import quoteattr

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_TAB_ALIGNMENT, WD_TAB_LEADER
from docx.opc.part import XmlPart
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Cm, Pt, RGBColor

from scorelab.charts import theme
from scorelab.errors import InputError
from scorelab.export.template_content import show_signature

# Size in points, colour, whether bold, and points before and after.
_LOOKS = {
    "Title": (28, theme.BLUE, True, 40, 14),
    "Subtitle": (13, theme.INK, False, 0, 5),
    "Heading 1": (17, theme.BLUE, True, 22, 6),
    "Heading 2": (12, theme.INK, True, 12, 4),
    "TOC Heading": (17, theme.BLUE, True, 30, 6),
    "toc 1": (10.5, theme.INK, False, 0, 5),
    "Caption": (9.5, theme.INK, True, 10, 3),
    "Table Text": (8.5, theme.INK, False, 1.5, 1.5),
    "Source Note": (8, theme.MUTED, False, 2, 8),
    "Finding": (10, theme.INK, False, 0, 4),
}
_OWN_STYLES = "Table Text", "Source Note", "Finding"
# The schema's order of the settings from updateFields on, and the version that Word needs no mode for.
_LAST_SETTINGS = [
    *("updateFields", "hdrShapeDefaults", "footnotePr", "endnotePr", "compat", "docVars", "rsids"),
    *(
        "mathPr",
        "attachedSchema",
        "themeFontLang",
        "clrSchemeMapping",
        "doNotIncludeSubdocsInStats",
    ),
    *("doNotAutoCompressPictures", "shapeDefaults", "decimalSymbol", "listSeparator"),
]
_WORD_2013 = 15
_WORD_ALONE = (
    '<mc:AlternateContent xmlns:mc="http://schemas.openxmlformats.org/markup-compatibility/2006" '
    'xmlns:w15="http://schemas.microsoft.com/office/word/2012/wordml">'
    '<mc:Choice Requires="w15"/><mc:Fallback/></mc:AlternateContent>'
)
_PAGE_FIELD = re.compile(r'(instr="|instrText[^>]*>)\s*PAGE\b')


def element(name: str, inner: str = "", /, **attributes: object) -> Any:
    given = " ".join(f"w:{key}={quoteattr(str(value))}" for key, value in attributes.items())
    return parse_xml(f"<w:{name} {nsdecls('w')} {given}>{inner}</w:{name}>")


def tint(font: Any, tone: str) -> None:
    font.color.rgb = RGBColor(*theme.rgb(tone))


def field_mark(paragraph: Any, kind: str, code: str = "") -> None:
    paragraph.add_run().element.append(element("fldChar", fldCharType=kind))
    if code:
        paragraph.add_run().element.append(element("instrText", code))
        field_mark(paragraph, "separate")


def for_word_alone(runs: Iterable[Any]) -> None:
    """Other programs pass over these runs' content."""
    for run in runs:
        wrapper = parse_xml(_WORD_ALONE)
        wrapper[0].extend(list(run.element))
        run.element.append(wrapper)


def add_field(paragraph: Any, code: str, shown: str) -> None:
    field_mark(paragraph, "begin", code)
    paragraph.add_run(shown)
    field_mark(paragraph, "end")


class Report:
    """A template, emptied by `load_template`, gives its styles, page layout, headers and footers."""

    def __init__(self, template: bytes | None = None) -> None:
        self.file: Any = docx.Document(io.BytesIO(template) if template else None)
        if not template:
            self._own_page()
        page = self.file.sections[-1]
        margins = (page.left_margin or Cm(2)) + (page.right_margin or Cm(2))
        self.inches = ((page.page_width or Cm(21)) - margins) / Cm(2.54)
        if self.inches < 2:
            raise InputError("Its pages leave less than 5 cm between their margins.")
        self.styles = {name: self._style(name, restyle=not template) for name in _LOOKS}

    def _own_page(self) -> None:
        page, normal = self.file.sections[0], self.file.styles["Normal"]
        page.page_width, page.page_height = Cm(21), Cm(29.7)
        page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = Cm(2)
        page.different_first_page_header_footer = True
        normal.font.name, normal.font.size = "Calibri", Pt(10.5)
        normal.paragraph_format.space_after, normal.paragraph_format.line_spacing = Pt(6), 1.05

    def _number_the_pages(self) -> None:
        """Unless the template does."""
        page = self.file.sections[-1]
        used = (each for each in (page.header, page.footer) if not each.is_linked_to_previous)
        if not any(_PAGE_FIELD.search(each._element.xml) for each in used):
            last = page.footer.paragraphs[-1:]
            footer = last[0] if last and not len(last[0].runs) else page.footer.add_paragraph()
            footer.alignment = WD_ALIGN_PARAGRAPH.RIGHT
            add_field(footer, "PAGE", "1")

    def _style(self, name: str, *, restyle: bool) -> Any:
        named = {(each.name or "").lower(): each for each in reversed(list(self.file.styles))}
        # A template may have given the name to a style of characters or tables.
        free = name
        while (style := named.get(free.lower())) and style.type != WD_STYLE_TYPE.PARAGRAPH:
            free += " Paragraph"
        if style is not None and not restyle:
            return style
        if style is None:
            ids = {each.style_id for each in self.file.styles}
            style = self.file.styles.add_style(
                free, WD_STYLE_TYPE.PARAGRAPH, builtin=free == name and name not in _OWN_STYLES
            )
            while style.style_id in ids:
                style.style_id += "0"
            style.base_style = self.file.styles.default(WD_STYLE_TYPE.PARAGRAPH)
            if name.startswith("Heading"):
                style.element.get_or_add_pPr().append(element("outlineLvl", val=int(name[-1]) - 1))
        (size, tone, bold, before, after), form = _LOOKS[name], style.paragraph_format
        style.font.size, style.font.bold, style.font.italic = Pt(size), bold, False
        tint(style.font, tone)
        form.space_before, form.space_after, form.keep_with_next = Pt(before), Pt(after), bold
        if name == "Finding":
            form.left_indent, form.first_line_indent = Cm(1.8), Cm(-1.8)
        if name == "toc 1":
            form.tab_stops.add_tab_stop(
                Cm(2.54 * self.inches), WD_TAB_ALIGNMENT.RIGHT, WD_TAB_LEADER.DOTS
            )
        return style

    def paragraph(self, text: str = "", style: str | None = None) -> Any:
        return self.file.add_paragraph(text, style and self.styles[style])

    def setting(self, name: str) -> Any:
        """The document's setting, which is added in its place if it is absent."""
        settings = self.file.settings.element
        if (found := settings.find(qn(f"w:{name}"))) is None:
            later = _LAST_SETTINGS[_LAST_SETTINGS.index(name) :]
            after = (at for at, each in enumerate(settings) if each.tag.rpartition("}")[2] in later)
            settings.insert(next(after, len(settings)), found := element(name))
        return found

    def _leave_compatibility_mode(self) -> None:
        compatibility = self.setting("compat")
        for old in compatibility.findall(f"*[@{qn('w:name')}='compatibilityMode']"):
            compatibility.remove(old)
        uri = "http://schemas.microsoft.com/office/word"
        compatibility.append(
            element("compatSetting", name="compatibilityMode", uri=uri, val=_WORD_2013)
        )

    def _trees(self) -> list[Any]:
        return [part.element for part in self.file.part.package.parts if isinstance(part, XmlPart)]

    def _number_the_drawings(self) -> None:
        """python-docx numbers the body's alone, and Word offers to repair a file in which two agree."""
        drawings = (each for tree in self._trees() for each in tree.iter(qn("wp:docPr")))
        for number, drawing in enumerate(drawings, 1):
            drawing.set("id", str(number))

    def saved(self) -> bytes:
        self._leave_compatibility_mode()
        self._number_the_pages()
        self._number_the_drawings()
        signed = self.file.core_properties
        for tree in self._trees():
            if tree.tag in (qn("w:hdr"), qn("w:ftr")):
                show_signature(tree, signed.title, signed.author)
        self.file.save(content := io.BytesIO())
        return content.getvalue()
