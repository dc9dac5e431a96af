"""Simulated panels as banks store them. The same call on the rows in memory is the oracle."""

from decimal import Decimal

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import scorelab
from scorelab.engines import aggregate, obligors

duckdb, pl = pytest.importorskip("duckdb"), pytest.importorskip("polars")

OBLIGORS, QUARTERS = 300, 8
DATED = {
    "id": "ID",
    "date": "Date",
    "score": "Score",
    "default_date": "Defaulted",
    "as_of": "2023-12-31",
}


def on_polars(frame):
    return pl.from_pandas(frame).lazy()


@pytest.fixture(autouse=True)
def _a_part_is_sampled(monkeypatch):
    monkeypatch.setattr(obligors, "SAMPLED_ROWS", 700)


def panel():
    """Only an obligor's last row has its date of default."""
    rng = np.random.default_rng(0)
    risk = rng.normal(size=OBLIGORS)
    last = rng.geometric(1 / (1 + np.exp(3.2 - risk))) - 1
    dates = pd.date_range("2021-03-31", periods=QUARTERS, freq="QE")
    owner, at = np.nonzero(np.arange(QUARTERS) <= last[:, None])
    frame = pd.DataFrame({"ID": owner + 1, "Date": dates[at]})
    frame["Score"] = (600 - 40 * risk[owner]).round()
    frame["Defaulted"] = (frame["Date"] + pd.Timedelta(days=40)).where(at == last[owner])
    return frame


def loans(rows=2000):
    rng = np.random.default_rng(1)
    risk = rng.normal(size=rows)
    pds = 1 / (1 + np.exp(2 - risk))
    frame = pd.DataFrame({"Bad": (rng.random(rows) < pds).astype(int), "Score": -risk})
    return frame.assign(PD=pds.round(2).clip(0.01), Points=(600 - 20 * risk).round())


def counts(review):
    return review.to_dict()["waterfall"]


def notes_with(review, words):
    return [note for note in review.notes if words in note]


def long_decimals(frame):
    return frame["ID"].map(lambda number: Decimal(10**20 + number))


def padded_later(frame):
    return "C" + frame["ID"].astype(str) + np.where(frame["Date"] > "2022", "  ", "")


@pytest.mark.slow
@pytest.mark.parametrize("engine", [lambda frame: frame, duckdb.from_df, on_polars])
@pytest.mark.parametrize("written", [long_decimals, padded_later])
def test_the_way_an_id_is_stored_changes_no_count(written, engine):
    frame = panel()
    review = scorelab.validate(engine(frame.assign(ID=written(frame))), **DATED)
    assert counts(review) == counts(scorelab.validate(frame, **DATED))
    assert review.to_dict()["obligors"]["n"] == OBLIGORS


@pytest.mark.parametrize("kind", [pa.int64(), pa.decimal128(20, 0)])
def test_long_ids_with_a_gap_stay_apart_in_a_parquet_file(kind, tmp_path):
    ids = pa.array([None, *range(10**18, 10**18 + 99)], kind)
    pq.write_table(pa.table({"ID": ids, "Score": range(100)}), tmp_path / "book.parquet")
    assert scorelab.read_table(tmp_path / "book.parquet").frame["ID"].nunique() == 99


@pytest.mark.slow
@pytest.mark.parametrize(("text", "code"), [("-999", -999), ("000000", 0)])
def test_a_special_code_among_ids_in_text_is_no_obligor(text, code):
    frame = panel()
    frame["ID"] = frame["ID"].astype(str).mask(frame["ID"] % 10 == 0, text)
    rows, groups = (
        scorelab.validate(source, **DATED, special=code)
        for source in (frame, duckdb.from_df(frame))
    )
    assert counts(groups) == counts(rows)
    assert groups.themes["discrimination"] == rows.themes["discrimination"] == "green"


def pds_in_text(frame, chosen):
    pds = frame["PD"].mask(chosen & (frame["Bad"] == 1), 1)
    return frame.assign(PD=pds.map("{:.0%}".format)), {}


def words_among_points(frame, chosen):
    points = frame["Points"].astype(str).mask(chosen, "thin file")
    return frame.assign(Points=points), {"score": ["Score", "Points"]}


def code_among_points(frame, chosen):
    points = frame["Points"].astype(str).mask(chosen, "-999")
    return frame.assign(Points=points), {"score": ["Score", "Points"], "special": -999}


def code_in_single_precision(frame, chosen):
    coded = {name: frame[name].mask(chosen, -999.9).astype("float32") for name in ("Points", "PD")}
    coded["PD"] += np.where(chosen, 0, frame.index / 1e6).astype("float32")
    return frame.assign(**coded), {"score": ["Score", "Points"], "special": -999.9}


@pytest.mark.parametrize(
    "spoil", [pds_in_text, words_among_points, code_among_points, code_in_single_precision]
)
def test_rows_that_one_column_takes_out_leave_the_other_scores_right(spoil, monkeypatch):
    monkeypatch.setattr(aggregate, "EXACT_SCORES", 256)  # so that the columns are grouped apart
    frame, options = spoil(frame := loans(), frame.index % 4 == 0)
    options = {"outcome": "Bad", "score": "Score", "pd": "PD"} | options
    rows, groups = (
        scorelab.validate(source, **options).to_dict()["scores"][0]
        for source in (frame, on_polars(frame))
    )
    assert groups["error_bound"] > 0
    assert groups["auc"] == pytest.approx(rows["auc"], abs=0.003)


def test_the_readers_notes_count_rows_and_not_groups():
    frame = loans().assign(Points=lambda rows: rows["Points"].mask(rows.index % 4 == 0, -999))
    review = scorelab.validate(on_polars(frame), outcome="Bad", score="Points")
    assert notes_with(review, '"Points" holds -999 in 500 rows')


@pytest.mark.slow
def test_words_among_the_dates_of_default_are_a_doubt():
    frame = panel()
    is_word = frame["Defaulted"].notna() & (frame["ID"] % 9 == 0)
    frame["Defaulted"] = frame["Defaulted"].dt.strftime("%Y-%m-%d").mask(is_word, "legal")
    review = scorelab.validate(duckdb.from_df(frame), **DATED)
    assert notes_with(review, f'"legal" in {is_word.sum()} rows')
    assert "data.stray_words" in set(review.findings["id"])


@pytest.mark.slow
@pytest.mark.parametrize("in_every_row", [False, True])
def test_a_default_that_only_the_other_sample_dates_is_a_doubt(in_every_row):
    frame = panel()
    if in_every_row:
        frame["Defaulted"] = frame.groupby("ID")["Defaulted"].transform("max")
    earlier, later = (on_polars(part) for _, part in frame.groupby(frame["Date"].dt.year))
    review = scorelab.validate(later, **DATED, development=earlier)
    assert ("data.defaults_apart" in set(review.findings["id"])) is not in_every_row
    assert notes_with(review, "The two samples share about ")
    assert not notes_with(review, "has no values for")


@pytest.mark.slow
def test_a_named_input_is_kept_or_named_as_not_tested():
    frame = panel()
    frame["Product key"] = (frame["ID"] + frame["Date"].dt.year) % 2 * (frame["Date"] > "2022")
    frame["Postcode"] = "P" + frame.index.astype(str)
    review = scorelab.validate(on_polars(frame), **DATED, input=["Product key", "Postcode"])
    assert review.themes["stability"] == "red"
    assert notes_with(review, 'the PSI of "Postcode"')


@pytest.mark.slow
def test_conflicting_grades_are_said_to_be_counted_in_the_sample(tmp_path):
    frame = pd.concat([panel().assign(Grade=grade) for grade in "AB"])
    review = scorelab.validate(on_polars(frame), **DATED, grade="Grade")
    review.save(tmp_path / "pack.html")
    assert "cases of the sampled obligors. Migration" in (tmp_path / "pack.html").read_text("utf-8")


@pytest.mark.parametrize("engine", [lambda frame: frame, on_polars])
def test_a_date_is_refused_as_an_input(engine):
    """It would take the PSIs of all the other columns with it."""
    frame = panel().assign(Opened=pd.Timestamp("2015-01-01"))
    with pytest.raises(scorelab.InputError, match='"Opened" holds dates'):
        scorelab.validate(engine(frame), **DATED, input="Opened")
