"""The names in a recipe, a scorecard and a library stay text in every file that is written."""

import io

import pandas as pd
import pytest

from scorelab.export.built_rows import built_rows
from scorelab.export.card_files import card_workbook, scored_rows
from scorelab.export.documents import FORMATS, document
from scorelab.export.models_report import MODEL_FORMATS, models_report
from scorelab.library.database import Library
from scorelab.library.models import histories
from tests.export.test_pack import READERS, cells_of, squeezed
from tests.hostile import FORMULA, GRADES, LINK, MODEL, SCRIPT, TYPST, hostile_review

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def workspace(tmp_path_factory):
    return hostile_review(Library(tmp_path_factory.mktemp("hostile") / "library"))


@pytest.fixture(scope="module")
def pack(workspace):
    workspace.change("pack.conclusion", "")  # which would hold every name
    workspace.change("pack.appendix", True)
    return workspace.run().pack(["data", "calibration", "vintages", "scorecard"])


def check(content, ending, *names):
    text = squeezed(*READERS[ending](content))
    assert [name for name in names if squeezed(name) not in text] == []
    if ending == ".xlsx":
        assert not any(cell.data_type == "f" or cell.hyperlink for cell in cells_of(content))


@pytest.mark.parametrize("ending", FORMATS)
def test_in_the_pack(pack, ending):
    check(document(pack, ending), ending, *GRADES, TYPST, MODEL)


@pytest.mark.parametrize("ending", MODEL_FORMATS)
def test_in_the_report_of_all_models(workspace, ending):
    report = models_report(workspace.library, histories(workspace.library), ending)
    check(report, ending, MODEL, SCRIPT, TYPST, LINK)


def test_in_the_scorecard_s_workbook(workspace):
    workbook = card_workbook(workspace.spec.scorecard, workspace.section("scorecard"))
    check(workbook, ".xlsx", FORMULA, LINK)


def test_in_the_saved_rows(workspace):
    for content in (
        built_rows(workspace.sample()),
        scored_rows(workspace.table, workspace.spec.scorecard),
    ):
        cells = pd.read_csv(io.BytesIO(content), header=None, dtype=str).stack().dropna()
        assert f"'{FORMULA}" in set(cells)
        assert not cells.str.startswith("=").any()
