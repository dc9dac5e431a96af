"""The deck and the Word report, on scorelab's own styles and on an organisation's."""

import datetime
import io
import zipfile

import docx
import pptx
import pytest
from docx.shared import Cm
from pptx.util import Inches
from pytest import approx

from scorelab.charts.spec import Plot
from scorelab.errors import InputError
from scorelab.export.documents import document
from scorelab.export.slide import titled
from scorelab.export.storyboard import storyboard
from scorelab.export.table_layout import filled
from scorelab.export.templates import load_template
from scorelab.report.pack import chosen_sections
from scorelab.sample.demo import PORTFOLIO
from scorelab.ui.files import File
from scorelab.ui.opening import open_demo, open_sample
from scorelab.ui.workspace import Workspace
from tests.samples import GRADE_TABLE, GROUPED


@pytest.fixture(scope="module")
def demo():
    open_demo(workspace := Workspace(), PORTFOLIO)
    return workspace


@pytest.fixture(scope="module")
def small():
    open_sample(workspace := Workspace(), File("grades.csv", GRADE_TABLE.encode()))
    return workspace.run().pack(chosen_sections(workspace.spec))


def saved(file):
    file.save(content := io.BytesIO())
    return content.getvalue()


def edited(content, name, old, new):
    with (
        zipfile.ZipFile(io.BytesIO(content)) as source,
        zipfile.ZipFile(copy := io.BytesIO(), "w") as target,
    ):
        for part in source.namelist():
            target.writestr(
                part,
                source.read(part).replace(old, new) if part.startswith(name) else source.read(part),
            )
    return copy.getvalue()


def assert_inside(deck):
    for slide in deck.slides:
        assert slide.shapes.title.is_placeholder and slide.shapes.title.text
        for shape in slide.shapes:
            assert 0 <= shape.left <= shape.left + shape.width <= deck.slide_width
            assert 0 <= shape.top <= shape.top + shape.height <= deck.slide_height
            assert not shape.is_placeholder or shape.text_frame.text


def test_the_deck_tells_the_story_once(demo):
    pack = demo.run().pack()
    deck, slides = pptx.Presentation(io.BytesIO(document(pack, ".pptx"))), storyboard(pack)
    assert (
        len(deck.slides) == len(slides) + 1 <= 12
    )  # two to spare, for the last review and the recommendations
    assert_inside(deck)
    charts = [slide.exhibit.title for slide in slides if isinstance(slide.exhibit, Plot)]
    assert len(set(charts)) == len(charts) == 5
    titles = [slide.shapes.title.text for slide in deck.slides]
    assert {each.text.removesuffix(".") for each in pack.story.problems} <= set(titles)
    notes = " ".join(slide.notes_slide.notes_text_frame.text for slide in list(deck.slides)[1:])
    assert [found.text for found in pack.story.findings if found.text not in notes] == []
    assert deck.slide_width / deck.slide_height == approx(16 / 9, abs=1e-3)
    assert max(s.left + s.width for s in deck.slide_master.placeholders) > 0.9 * deck.slide_width
    assert abs(deck.core_properties.created.date() - datetime.date.today()).days <= 1
    (chart,) = (
        s.chart
        for s in deck.slides[titles.index("The model ranks risk well overall")].shapes
        if s.has_chart
    )
    line = demo.section("roc").chart.series[1]
    assert chart.series[1].values[: len(line.y)] == approx(line.y, abs=1e-6)


@pytest.mark.slow
def test_the_appendix_adds_the_rest_of_the_evidence(command, tmp_path):
    def titles(*flags):
        assert (
            command("review", GRADE_TABLE, *GROUPED, "--out", tmp_path / "a.pptx", *flags).status
            == 0
        )
        assert_inside(deck := pptx.Presentation(tmp_path / "a.pptx"))
        return [slide.shapes.title.text for slide in deck.slides]

    short, long = titles(), titles("--appendix")
    assert long[: len(short)] == short and "AUC three ways" in long[len(short) :]


def test_a_sentence_too_long_for_a_title_stands_whole_under_a_short_one():
    title, (point,) = titled(sentence := f"The PD is too low, where {'x ' * 80}.", "The PD is off")
    assert (title, point.text) == ("The PD is off", sentence)


def test_no_page_of_a_long_table_is_a_scrap():
    assert list(map(len, filled(range(27), [1] * 27, 26))) == [14, 13]


@pytest.mark.slow
@pytest.mark.parametrize("inches", [(10, 7.5), (10, 5.625), (8.27, 11.69), (26.6, 15)])
def test_an_organisations_slides_of_any_size(small, inches):
    own = pptx.Presentation()
    for holder in own.slide_master, *own.slide_layouts:
        for box in holder.element.xpath(".//p:sp//a:xfrm"):
            box.x, box.cx = (round(each * inches[0] / 10) for each in (box.x, box.cx))
            box.y, box.cy = (round(each * inches[1] / 7.5) for each in (box.y, box.cy))
    own.slide_width, own.slide_height = map(Inches, inches)
    own.slide_layouts.remove(own.slide_layouts[5])  # the one with a title alone
    own.slides.add_slide(own.slide_layouts[0]).shapes.title.text = "Sample slide"
    as_potx = edited(saved(own), "[Content", b"presentation.main", b"template.main")
    content = document(small, ".pptx", load_template(as_potx))
    assert_inside(deck := pptx.Presentation(io.BytesIO(content)))
    assert (deck.slide_width, deck.slide_height) == (own.slide_width, own.slide_height)
    assert deck.slides[0].shapes.title.text == "Model validation"
    assert len(names := zipfile.ZipFile(io.BytesIO(content)).namelist()) == len(set(names))


def assert_structured(report):
    styles = [(each.style.name, each.text) for each in report.paragraphs]
    headings = [text for style, text in styles if style == "Heading 1"]
    assert headings[0] == "Summary" and "Calibration" in headings
    assert [text.strip() for style, text in styles if style.lower() == "toc 1"] == headings
    assert report.element.xml.count("PAGEREF") == len(headings)
    assert ">PAGE<" in report.sections[-1].footer._element.xml
    captions = [text for style, text in styles if style == "Caption"]
    assert sum(text.startswith("Table") for text in captions) == len(report.tables)
    assert sum(text.startswith("Figure") for text in captions) == len(report.inline_shapes) > 3
    assert "TOC \\o" in report.element.xml and "SEQ Table" in report.element.xml
    assert ["BB", "1,000", "38"] in [
        [cell.text for cell in row.cells[:3]] for table in report.tables for row in table.rows
    ]


def test_word_has_real_headings_contents_captions_and_tables(small):
    assert_structured(docx.Document(io.BytesIO(document(small, ".docx"))))


@pytest.mark.slow
def test_a_word_template_without_the_styles_keeps_its_header_and_page(small):
    own = docx.Document()
    own.add_paragraph("Sample text")
    own.sections[0].header.paragraphs[0].text = "Our bank"
    own.add_section().page_width = Cm(17)
    for name in "Heading 1", "Caption", "Title":
        own.styles[name].delete()
    report = docx.Document(io.BytesIO(document(small, ".docx", load_template(saved(own)))))
    assert_structured(report)
    assert report.sections[0].header.paragraphs[0].text == "Our bank"
    assert report.sections[0].page_width == own.sections[1].page_width
    assert "Sample text" not in report.element.xml


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (lambda: b"", "no Office file"),
        (lambda: saved(docx.Document())[:2000], "damaged"),
        (lambda: b"\xd0\xcf\x11\xe0" + bytes(600), "password"),
        (
            lambda: edited(saved(docx.Document()), "word/document", b"</w:body>", b""),
            "damaged Word file",
        ),
        (
            lambda: edited(
                saved(docx.Document()),
                "[Content",
                b"wordprocessingml.document.main",
                b"macroEnabled",
            ),
            "macro",
        ),
        (
            lambda: edited(
                edited(saved(pptx.Presentation()), "ppt/slideL", b'"title"', b'"body"'),
                "ppt/slideL",
                b"ctrTitle",
                b"body",
            ),
            "title placeholder",
        ),
    ],
)
def test_a_template_that_cannot_be_used_says_why(content, words):
    with pytest.raises(InputError, match=words):
        load_template(content())


@pytest.mark.parametrize(
    ("out", "words"),
    [("a.pptx", "is for .docx"), ("a.pdf", "also needs --out"), ("own.docx", "overwritten")],
)
def test_a_template_is_never_passed_over_or_overwritten(command, tmp_path, out, words):
    docx.Document().save(tmp_path / "own.docx")
    run = command(
        "review",
        GRADE_TABLE,
        *GROUPED,
        "--template",
        tmp_path / "own.docx",
        "--out",
        tmp_path / out,
    )
    assert run.status == 2 and words in run.err
