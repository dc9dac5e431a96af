"""Whatever comes beside a sample is used soundly or refused in words: files, rules and the library."""

import json
import shutil
import sqlite3
from contextlib import closing
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pytest
from hypothesis import strategies as st

import scorelab
from scorelab import InputError
from scorelab.commands.arguments import command_parser
from scorelab.commands.models import models
from scorelab.export.json_text import to_json
from scorelab.library.database import Library
from scorelab.library.drafts import drafts_of, load_draft
from scorelab.library.history import filed_review, trend_plots
from scorelab.library.importing import import_files
from scorelab.library.models import histories
from scorelab.report.review_file import load_review, save_review
from scorelab.report.summary import summary_section
from scorelab.sample.pds import DIVISORS
from scorelab.sample.steps.rules import Rule, exclusion, matching, state_rule
from scorelab.sample.steps.scale_file import read_scale
from scorelab.ui.files import File
from scorelab.ui.opening import open_review
from tests import extracts
from tests.fuzzing import PIECES, TOKENS, changed, damaged, fuzz
from tests.libraries import desk, file_of, recommend
from tests.sample.test_exclusions import TABLE
from tests.samples import ROOT

LOANS = extracts.loans(rows=300, times=lambda days: 3).round({"pd": 4})
SCORES, DEFAULTS = extracts.split_off_list(LOANS)
CELLS = st.sampled_from(
    [
        *PIECES,
        "",
        "0",
        "-1",
        "1",
        "100",
        "600",
        "1e308",
        "-inf",
        "5%",
        "A",
        "D",
        "1001",
        "600-649",
        "<550",
        "0001-01-01",
        "9999-12-31",
        "2022-02-30",
        "202203",
        "44927",
        "2022-03-01T10:00+02:00",
    ]
)


def spoilt(data, frame):
    """As a CSV file with damaged bytes, or with strange cells, columns or rows."""
    if not data.draw(st.integers(0, 3)):
        return File("spoilt.csv", damaged(data, file_of(frame).content, TOKENS))
    cells = frame.astype(object)
    for _ in range(data.draw(st.integers(1, 3))):
        first = data.draw(st.integers(0, len(cells) - 1))
        rows = data.draw(st.sampled_from([first, slice(first, None), slice(None)]))
        cells.iloc[rows, data.draw(st.integers(0, cells.shape[1] - 1))] = data.draw(CELLS)
    return file_of(cells[: data.draw(st.sampled_from([None, None, None, 2, 1, 0]))])


def review_of(frame, flag, file, **options):
    with TemporaryDirectory() as folder:
        (path := Path(folder, file.name)).write_bytes(file.content)
        record = scorelab.validate(frame, **{flag: path}, **options).to_dict()
    rows = json.loads(to_json(record), parse_constant=pytest.fail)["rows"]
    assert rows["read"] == rows["used"] + sum(rows["dropped"].values())
    return record


def master_scale(data):
    file = spoilt(data, extracts.SCALE.assign(**{"Score to": [None, 649, 599, 549]}))
    scale = read_scale(file.reader)
    pds = [band.pd / DIVISORS[scale.unit] for band in scale.bands]
    assert pds == sorted(pds) and pds[0] >= 0 and pds[-1] <= 1
    record = review_of(LOANS, "master_scale", file, **extracts.DATED | {"pd": None})
    assert record["rows"]["read"] == len(LOANS)


def list_of_defaults(data):
    file = spoilt(data, DEFAULTS.assign(cure_date=DEFAULTS.default_date + np.timedelta64(200, "D")))
    record = review_of(SCORES, "defaults", file, **extracts.LOANS, id="id", as_of="2024-12-31")
    assert record["rows"]["read"] == len(SCORES)


def appended_file(data):
    record = review_of(LOANS[:280], "append", spoilt(data, LOANS[280:]), **extracts.DATED)
    assert record["rows"]["read"] >= 280


def history_of_states(data):
    file = spoilt(data, extracts.actions(obligors=40))
    record = scorelab.validate(
        scorelab.read_table(file.content), **extracts.HISTORY, snapshots="year"
    ).to_dict()
    assert record["verdict"] in ("green", "amber", "red")


FACTORS = LOANS.assign(
    job=np.where(LOANS.default_date.notna() & (LOANS.id % 3 > 0), "Trade", "Office"),
    income=LOANS.score.mask(LOANS.id % 9 == 0, -999),
)


@cache
def card():
    fitted = scorelab.Scorecard(special=[-999]).fit(
        FACTORS[["job", "income"]], FACTORS.default_date.notna()
    )
    return fitted.to_json()


def scorecard(data):
    text = changed(data, json.loads(card()))
    loaded = scorelab.Scorecard.from_json(text)
    assert np.isfinite(loaded.points(FACTORS)).all()
    assert "nan" not in loaded.to_sql() and loaded.to_json()
    review_of(FACTORS, "scorecard", File("card.json", text.encode()), **extracts.DATED)


@cache
def review_file():
    with TemporaryDirectory() as folder:
        (path := Path(folder, "card.json")).write_text(card(), encoding="utf-8")
        options = {"master_scale": extracts.SCALE, "exclude": "score<480", "scorecard": path}
        book = extracts.book_of(FACTORS, **extracts.DATED | {"pd": None}, **options, id="id")
    open_review(workspace := desk(None, file_of(FACTORS)), File("r", save_review(book).encode()))
    recommend(workspace)
    return save_review(workspace.loaded())


def review_file_of_format_2(data):
    record = json.loads(review_file())
    part = record["settings"]["recipe"] if data.draw(st.booleans()) else None
    content = changed(data, record, part).encode()
    load_review(content)
    open_review(workspace := desk(None, file_of(FACTORS)), File("review.json", content))
    assert workspace.run().pack().chapters
    assert load_review(save_review(workspace.loaded()).encode())


def read_whole(library):
    """All that the command and the Models page show of it."""
    assert models(command_parser("models").parse_args(["--library", str(library.path)])) == 0
    for model in histories(library):
        flags = ["--library", str(library.path), f"--model={model.name}"]
        assert models(command_parser("models").parse_args(flags)) == 0
        list(trend_plots(model))
        for entry in model.entries:
            assert summary_section(filed_review(library, entry).story).headline
    for draft in drafts_of(library, ""):
        load_draft(library, "", draft.revision.id)


@cache
def result():
    return to_json(scorelab.validate(LOANS, **extracts.DATED).to_dict())


def imported_file(data):
    """What has been taken in can always be read again."""
    record = json.loads(result())
    kept = "format", "rows", "verdict", "themes", "period", "findings", "review"
    older = json.loads((ROOT / "tests/stored/result-1-judged.json").read_text(encoding="utf-8"))
    choice = [{key: record[key] for key in kept}, older, json.loads(review_file())]
    content = changed(data, choice[data.draw(st.integers(0, 2))]).encode()
    with TemporaryDirectory() as folder:
        import_files(library := Library(Path(folder, "library")), "SME", [("last.json", content)])
        try:
            import_files(library, "SME", [("next.json", result().encode())])
            read_whole(library)
        except InputError as error:
            pytest.fail(f"The import has spoilt the library: {error}")


def _with_a_strange_cell(data, path):
    with closing(sqlite3.connect(path)) as connection, connection:
        table = data.draw(st.sampled_from(["models", "reviews", "documents", "actions", "drafts"]))
        found = connection.execute(f"SELECT rowid, * FROM {table}")
        row = data.draw(st.sampled_from(found.fetchall()))
        at = data.draw(st.integers(2, len(row) - 1))
        value = data.draw(st.sampled_from(["", "x", b"\xff", b"{}", 0, -1, 99]))
        if isinstance(row[at], bytes) and row[at].startswith(b"{") and data.draw(st.integers(0, 3)):
            value = changed(data, json.loads(row[at])).encode()
        update = f"UPDATE OR IGNORE {table} SET {found.description[at][0]} = ? WHERE rowid = ?"
        connection.execute(update, (value, row[0]))


def library_file(data):
    with TemporaryDirectory() as folder:
        path = Path(
            shutil.copyfile(ROOT / "tests/stored/library-1.sqlite", Path(folder, "library"))
        )
        if data.draw(st.integers(0, 2)):
            _with_a_strange_cell(data, path)
        else:
            content, random = (
                bytearray(path.read_bytes()),
                data.draw(st.randoms(use_true_random=True)),
            )
            for _ in range(random.choice([1, 10, 100])):
                content[random.randrange(len(content))] = random.randrange(256)
            path.write_bytes(content)
        before = path.read_bytes()
        try:
            read_whole(Library(path))
        finally:
            assert path.read_bytes() == before


VALUES = st.one_of(
    CELLS,
    st.sampled_from(["2020", "2020Q2", "2020-06", "Staff", "'SME'", "-9", "nan", "9" * 400]),
    st.text("0129-.,%Qe<=># ²٣x/'", max_size=12),
)


def rule(data):
    column = data.draw(st.sampled_from(list(TABLE.frame)))
    text = data.draw(st.sampled_from(["=", "!=", "<", "<=", ">", "≥", " == ", ""])) + data.draw(
        VALUES
    )
    opposites = {"=": "!=", "!=": "=", "<": ">=", ">=": "<", ">": "<=", "<=": ">"}
    if data.draw(st.booleans()):
        parsed = state_rule(TABLE, column, text)
    else:
        column, parsed, _ = vars(exclusion(TABLE, column + text)).values()
    meets = matching(TABLE, column, parsed)
    others = matching(TABLE, column, Rule(opposites[parsed.operator], parsed.value))
    gaps = matching(TABLE, column, Rule("=", ""))
    assert meets.dtype == bool and (meets != others)[~gaps].all() and not (meets & others).any()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("attempt", "examples"),
    [
        (master_scale, 60),
        (list_of_defaults, 30),
        (appended_file, 25),
        (history_of_states, 20),
        (scorecard, 60),
        (review_file_of_format_2, 60),
        (imported_file, 50),
        (library_file, 50),
    ],
)
def test_a_damaged_file(attempt, examples):
    fuzz(attempt, examples)


def test_a_row_meets_either_a_rule_or_its_opposite():
    fuzz(rule, 100)
