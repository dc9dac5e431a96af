"""Each format is read back by another library and compared with the sections on screen."""

import datetime
import hashlib
import html
import io
import re
import zipfile
from pathlib import Path

import docx
import openpyxl
import pptx
import pypdf
import pytest
from pytest import approx

import scorelab
from scorelab.checks.section import Grid
from scorelab.export.documents import FORMATS, document
from scorelab.report.judgements import keys_of
from scorelab.report.pack import available_sections
from scorelab.sample.demo import PORTFOLIO, demo_file
from scorelab.spec.sign_off import Judgement, Recommendation, SignOff
from scorelab.spec.spec import Selection
from scorelab.ui.files import File
from scorelab.ui.opening import open_demo, open_sample
from scorelab.ui.workspace import Workspace
from tests.samples import GRADE_TABLE, HOSTILE, hostile_book, reference


def slide_texts(slide):
    if slide.has_notes_slide:
        yield slide.notes_slide.notes_text_frame.text
    for shape in slide.shapes:
        if shape.has_text_frame:
            yield shape.text_frame.text
        if shape.has_table:
            yield from (cell.text for cell in shape.table.iter_cells())


def cells_of(content):
    book = openpyxl.load_workbook(io.BytesIO(content))
    return [
        cell
        for sheet in book
        for row in sheet.iter_rows()
        for cell in row
        if cell.value is not None
    ]


READERS = {
    ".pdf": lambda content: (
        page.extract_text() for page in pypdf.PdfReader(io.BytesIO(content)).pages
    ),
    ".pptx": lambda content: (
        t for slide in pptx.Presentation(io.BytesIO(content)).slides for t in slide_texts(slide)
    ),
    ".docx": lambda content: docx.Document(io.BytesIO(content)).element.xpath("//w:t/text()"),
    ".html": lambda content: [
        html.unescape(re.sub(r"(?s)<script.*?</script>|<[^>]*>", " ", content.decode()))
    ],
    ".xlsx": lambda content: (str(cell.value) for cell in cells_of(content)),
}


def squeezed(*texts):
    return re.sub(r"[\s\u200b]", "", "".join(texts))


def judge(workspace, reason, text, owner):
    key, due = keys_of(workspace.loaded())["sample"], datetime.date(2027, 6, 30)
    workspace.change("pack.judgements", (Judgement("verdict", None, "amber", reason, "red", key),))
    workspace.change("pack.recommendations", (Recommendation(text, owner, due, key),))
    workspace.change("pack.appendix", True)


def every_format(workspace):
    pack = workspace.run().pack(available_sections(workspace.spec))
    return pack, {ending: document(pack, ending) for ending in FORMATS}


@pytest.fixture(scope="module")
def demo():
    workspace = Workspace()
    open_demo(workspace, PORTFOLIO)
    predictors = "Return on assets", "Equity / assets", "Interest cover", "Current ratio"
    workspace.change("selection", Selection(predictors))
    workspace.change(
        "pack",
        SignOff(
            "Annual review", "SME PD", "Validation unit", "Fit for use.", None, {"lgd": "Prudent."}
        ),
    )
    judge(workspace, "An add-on is in force.", "Recalibrate.", "Modelling unit")
    return workspace, *every_format(workspace)


@pytest.mark.slow
@pytest.mark.parametrize("ending", FORMATS)
def test_the_pages_figures_are_in_the_pack_and_no_row_is(demo, ending):
    workspace, pack, files = demo
    text = squeezed(*READERS[ending](files[ending]))
    expected = [finding.text for finding in pack.summary.findings]
    for name in set(available_sections(workspace.spec)):
        expected += [figure.value for figure in workspace.section(name).figures[:4]]
    expected += [
        hashlib.sha256(demo_file(PORTFOLIO)).hexdigest(),
        scorelab.__version__,
        "Seed",
        "12,037",
        "7,963",
    ]
    expected += ["Annual review", "SME PD", "Validation unit", "Fit for use.", "Prudent."]
    expected += [
        "An add-on is in force.",
        "Recalibrate.",
        "Modelling unit",
        "2027-06-30",
        "computed light for SME PD is red",
    ]
    assert [each for each in expected if squeezed(each) not in text] == []
    assert "SIM-" not in text
    assert b"Reject up to" not in files[ending]


@pytest.mark.slow
def test_the_pdf_has_a_one_page_summary_and_vector_charts(demo):
    pages = pypdf.PdfReader(io.BytesIO(demo[2][".pdf"])).pages
    assert pages[1].extract_text().startswith("Summary")
    assert all(
        words in pages[0].extract_text()
        for words in ("SME PD", "2022 to 2024", "Amber", "Computed: red")
    )
    assert all(words in pages[1].extract_text() for words in ("An add-on", "Conclusion"))
    assert any("Problem 1" in page.extract_text() for page in pages[2:4])
    assert f"2 / {len(pages)}" in pages[1].extract_text()
    assert not any(page.images for page in pages)


@pytest.mark.slow
def test_the_workbook_has_every_table_as_numbers(demo):
    _, pack, files = demo
    numbers = [cell for cell in cells_of(files[".xlsx"]) if cell.data_type == "n"]
    grids = [
        shown for chapter in pack.chapters for shown in chapter.exhibits if isinstance(shown, Grid)
    ]
    cells = (cell for grid in grids for row in grid.rows for cell in row)
    assert [cell.value for cell in numbers if cell.parent.title != "Findings"] == approx(
        [c for c in cells if not isinstance(c, str | tuple | None) and c == c]
    )
    assert {"0.0%", "#,##0"} <= {cell.number_format for cell in numbers}


@pytest.mark.slow
def test_the_workbook_wraps_long_sentences_and_keeps_its_findings_sortable(demo):
    long = [cell for cell in cells_of(demo[2][".xlsx"]) if len(str(cell.value)) > 170]
    assert {"Cover", "Summary"} <= {cell.parent.title for cell in long}
    for cell in long:
        assert cell.alignment.wrap_text
        if cell.coordinate in cell.parent.merged_cells:
            assert cell.parent.row_dimensions[cell.row].height >= 30
    assert not long[0].parent.parent["Findings"].merged_cells.ranges


@pytest.fixture(scope="module")
def hostile():
    workspace, (content, roles) = Workspace(), hostile_book()
    open_sample(workspace, File("=cmd.csv", content), roles=roles)
    comments = {"roc": "\n".join(HOSTILE), "lgd": "bell\a"}
    workspace.change("pack", SignOff(*HOSTILE[:3], " ".join(HOSTILE), None, comments))
    judge(workspace, " ".join(HOSTILE), HOSTILE[0], HOSTILE[1])
    return every_format(workspace)[1]


@pytest.mark.slow
@pytest.mark.parametrize("ending", FORMATS)
def test_users_text_stays_text(hostile, ending):
    text = squeezed(*READERS[ending](hostile[ending]))
    assert [each for each in HOSTILE if squeezed(each) not in text] == []


@pytest.mark.slow
def test_no_workbook_holds_a_formula_or_a_link(hostile):
    with zipfile.ZipFile(io.BytesIO(hostile[".pptx"])) as deck:
        embedded = [
            cell
            for name in deck.namelist()
            if name.endswith(".xlsx")
            for cell in cells_of(deck.read(name))
        ]
    for cells in embedded, cells_of(hostile[".xlsx"]):
        assert "=1+1" in [cell.value for cell in cells]
        assert not any(cell.data_type == "f" or cell.hyperlink for cell in cells)


@pytest.mark.parametrize(
    ("name", "file", "flags", "words"),
    [
        ("screen", "polish_5year.csv", ("--outcome", "class"), "from 5.5% to 31.6%"),
        ("vus", "EOC.csv", ("--outcome", "D.full", "--score", "CA125"), "VUS of 0.566"),
    ],
)
def test_out_on_the_other_commands(command, tmp_path, name, file, flags, words):
    assert command(name, reference(file), *flags, "--out", tmp_path / "pack.pdf").status == 0
    assert squeezed(words) in squeezed(*READERS[".pdf"]((tmp_path / "pack.pdf").read_bytes()))


def test_a_failed_export_leaves_the_old_file_whole(command, tmp_path, monkeypatch):
    def disk_full(path, content):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    (out := tmp_path / "pack.xlsx").write_text("last quarter")
    monkeypatch.setattr(Path, "write_bytes", disk_full)
    run = command(
        "review",
        GRADE_TABLE,
        "--outcome",
        "Defaults",
        "--obligors",
        "Obligors",
        "--pd",
        "PD",
        "--out",
        out,
    )
    assert (run.status, out.read_text()) == (2, "last quarter")
    assert {path.name for path in tmp_path.iterdir()} == {"pack.xlsx", "sample.csv"}
