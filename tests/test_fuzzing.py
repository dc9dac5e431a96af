"""Damaged files and stored formats either load or raise the one error that users are shown."""

import contextlib
import io
import json

import numpy as np
import pyarrow.parquet
import pytest
from hypothesis import given
from hypothesis import strategies as st

import scorelab
from scorelab import Healing, InputError
from scorelab.reading.grouped import LAYOUT_KEY
from scorelab.report.pack import available_sections
from scorelab.sample.demo import PORTFOLIO
from scorelab.ui.files import File
from scorelab.ui.opening import open_review, open_sample
from scorelab.ui.workspace import Workspace
from tests.fuzzing import TOKENS, changed, damaged, fuzz
from tests.reading.test_dialects import WRITERS, written
from tests.samples import GRADE_TABLE, ROOT

pytestmark = pytest.mark.slow


def open_and_account(content):
    workspace = Workspace()
    open_sample(workspace, File("fuzzed", content))
    assert (workspace.table is None) == (workspace.inbox.error is not None)
    with contextlib.suppress(InputError):  # it is a table, but may be no sample
        count, table = workspace.sample().row_count, workspace.table
        assert count.read == len(table.frame) + sum(table.dropped.values())
        workspace.section("data")
    return workspace


def test_scraps_of_text():
    scraps = st.lists(TOKENS, max_size=40).map(b"".join)
    fuzz(lambda data: open_and_account(data.draw(scraps)).loaded(), 400)


def test_a_damaged_table():
    fuzz(lambda data: open_and_account(damaged(data, GRADE_TABLE.encode(), TOKENS)).sample(), 300)


@pytest.mark.parametrize("suffix", WRITERS)
def test_a_damaged_container(suffix, tmp_path):
    content = written(suffix, tmp_path)
    assert open_and_account(content).table

    @given(st.data())
    def check(data):
        open_and_account(damaged(data, content, st.binary(max_size=6)))

    check()


def test_a_line_of_dashes_is_no_table():
    assert open_and_account(b"---").inbox.error


def edited(data, name):
    return changed(data, json.loads((ROOT / "tests/stored" / name).read_text()))


def test_an_edited_healing():
    def attempt(data):
        healing = Healing.from_json(edited(data, "healing-1.json"))
        scores = healing.transform([-np.inf, 1.5, np.nan, -9, 1e300])
        assert ((scores >= 0) & (scores <= 1)).all()
        assert not any(word in "".join(healing.to_sql().values()) for word in ("nan", "inf"))

    fuzz(attempt, 400)


def test_an_edited_layout_of_a_grouped_file():
    table = pyarrow.parquet.read_table(ROOT / "tests/stored/grouped-1.parquet")

    def attempt(data):
        layout = changed(data, json.loads(table.schema.metadata[LAYOUT_KEY]))
        pyarrow.parquet.write_table(
            table.replace_schema_metadata({LAYOUT_KEY: layout}), file := io.BytesIO()
        )
        review = scorelab.validate(
            scorelab.read_table(file.getvalue()),
            outcome="Defaults",
            obligors="Obligors",
            score="Champion",
            split="Sample",
        )
        assert review.verdict in ("green", "amber", "red")

    fuzz(attempt, 60)


BOOK = PORTFOLIO.build().iloc[::6].to_csv(index=False).encode()


def test_an_edited_review():
    def attempt(data):
        workspace = Workspace()
        open_sample(workspace, File("book.csv", BOOK))
        open_review(workspace, File("review.json", edited(data, "review-1.json").encode()))
        if workspace.inbox.refusal:
            raise InputError(workspace.inbox.refusal)
        sections = available_sections(workspace.spec)
        assert len(workspace.run().pack(sections).chapters) == len(sections)

    fuzz(attempt, 25)


def test_a_fitted_model_that_names_a_stranger():
    record = json.loads((ROOT / "tests/stored/review-1.json").read_text())
    record["settings"]["fitted"][0]["predictors"][0] = "PD"
    open_sample(workspace := Workspace(), File("book.csv", BOOK))
    open_review(workspace, File("review.json", json.dumps(record).encode()))
    with pytest.raises(InputError, match="not among"):
        workspace.section("roc")
