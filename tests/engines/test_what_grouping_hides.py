"""Ordinary extracts whose flaws must not vanish when the rows are grouped. All are simulated."""

import datetime

import duckdb
import numpy as np
import pandas as pd
import pytest
from pytest import approx

import scorelab
from scorelab import InputError
from scorelab.reading import limits
from tests.samples import ROOT, finding, link_to

ROLES = {"score": "score", "higher_is": "safer", "pd": "pd"}


def book(rows=8000, seed=0):
    rng = np.random.default_rng(seed)
    pds = 1 / (1 + np.exp(3.2 + (score := rng.normal(size=rows))))
    return pd.DataFrame({"bad": (rng.random(rows) < pds) * 1.0, "score": score, "pd": pds})


def reviewed(source, **more):
    return scorelab.validate(source, **{"outcome": "bad", "bad": 1} | ROLES | more).to_dict()


@pytest.fixture
def grouped(command, tmp_path):
    def review(frame, *flags, **more):
        frame.to_parquet(source := tmp_path / "book.parquet")
        named = "--outcome", "bad", "--bad", 1, "--score", "score", "--pd", "pd"
        out = tmp_path / "small.parquet"
        assert command("group", source, *named, *flags, "--out", out).status == 0
        return scorelab.validate(
            out, outcome="Defaults", obligors="Obligors", **ROLES, **more
        ).to_dict()

    return review


@pytest.fixture(params=["engine", "grouped file"])
def either(request, grouped):
    return (
        grouped
        if request.param == "grouped file"
        else lambda frame: reviewed(duckdb.from_df(frame))
    )


@pytest.mark.slow
@pytest.mark.parametrize("unit", [1, 100])
def test_a_capped_pd_takes_its_own_scores_with_it(either, unit):
    frame = book()
    frame.loc[:99, ["bad", "pd"]] = 1, 0.9999
    frame["pd"] *= unit
    assert either(frame)["scores"][0]["gini"] == approx(
        reviewed(frame[100:])["scores"][0]["gini"], abs=0.002
    )


def test_a_broken_outcome_feed(either):
    frame = book()
    frame.loc[frame.index % 5 < 2, "bad"] = None
    record = either(frame)
    assert finding(record, "data.incomplete_rows")["value"] == approx(0.4)
    assert record["themes"]["calibration"] is None


def test_a_broken_development_feed_in_a_grouped_file(grouped):
    frame = book().assign(part=np.resize(["development", "validation"], 8000))
    frame.loc[frame.index % 10 == 0, "bad"] = None
    record = grouped(frame, "--split", "part", split="part")
    assert finding(record, "data.development_rows")["value"] == approx(0.2)
    assert "data.incomplete_rows" not in [each["id"] for each in record["findings"]]


def test_a_sampling_weight_that_is_not_used(either):
    frame = book().assign(sampling_weight=lambda f: 5 - 4 * f.bad)
    assert finding(either(frame), "data.unused_weight")["level"] == "amber"


def panel():
    return pd.concat([book(700).assign(customer_id=range(700))] * 12, ignore_index=True)


def test_repeated_obligors_in_a_grouped_file(grouped):
    record = grouped(panel())
    assert finding(record, "data.ungrouped_obligors")["level"] == record["verdict"] == "amber"


def test_an_engine_guesses_an_id_that_repeats():
    mine, rows = reviewed(duckdb.from_df(panel())), reviewed(panel())
    assert mine["obligors"] == rows["obligors"] and mine["themes"] == rows["themes"]
    assert mine["scores"][0]["std_error"] == approx(rows["scores"][0]["std_error"], rel=0.01)


@pytest.mark.slow
@pytest.mark.parametrize("on_engine", [(False, True), (True, False), (True, True)])
@pytest.mark.parametrize("repeating", [0, 1])
def test_repeated_obligors_in_one_of_two_samples(on_engine, repeating):
    frames = [book(seed=1).assign(customer_id=range(8000))] * 2
    frames[repeating] = panel()
    now, before = (
        duckdb.from_df(f) if lazy else f for f, lazy in zip(frames, on_engine, strict=True)
    )
    mine = reviewed(now, development=before, id="customer_id")
    rows = reviewed(frames[0], development=frames[1], id="customer_id")
    assert mine["obligors"] == rows["obligors"]
    assert finding(mine, "discrimination.fall")["p_value"] == approx(
        finding(rows, "discrimination.fall")["p_value"], rel=0.05
    )


def test_repeats_that_the_sample_on_the_engine_has_no_column_for():
    record = reviewed(duckdb.from_df(book(seed=1)), development=panel())
    assert finding(record, "data.ungrouped_obligors")["level"] == "amber"


def test_blank_ids_and_a_stray_duplicate_hide_no_red(either):
    frame = book().assign(customer_id=lambda f: f.index.astype(str), pd=lambda f: f.pd / 2)
    frame.loc[:500, "customer_id"], frame.loc[600, "customer_id"] = " ", "601"
    assert either(frame)["verdict"] == "red"


def test_an_input_with_too_many_labels_is_named():
    frame = book().assign(
        part=np.resize(["development", "now"], 8000), income=lambda f: f.pd.astype(str)
    )
    assert 'the PSI of "income"' in " ".join(reviewed(duckdb.from_df(frame), split="part")["notes"])


def test_a_lead_that_only_the_paired_test_would_see_is_not_green():
    frame = book().assign(better=lambda f: f.score)
    frame["score"] += 0.45 * np.random.default_rng(1).normal(size=len(frame))
    levels = [
        finding(reviewed(source, score=["score", "better"]), "discrimination.challenger")["level"]
        for source in (frame, duckdb.from_df(frame))
    ]
    assert levels == ["amber", "note"]


def test_a_special_code_must_be_named_when_grouping(grouped):
    frame = book()
    frame.loc[::50, "score"] = -1
    assert grouped(frame, "--special", "-1", special=-1)["cases"] == 8000 - 160
    with pytest.raises(InputError, match="grouped without that special code"):
        grouped(frame, special=-1)


def test_a_grouped_month_is_unfinished_if_any_of_its_days_is(grouped):
    frame = book().assign(day=np.resize(pd.to_datetime(["2023-05-31", "2023-06-30"]), 8000))
    assert grouped(frame, "--date", "day", date="day", as_of="2024-06-15")["cases"] == 4000


def test_placeholders_in_a_column_of_dates():
    days = [datetime.date(1, 1, 1), datetime.date(9999, 12, 31), *[datetime.date(2023, 5, 31)] * 38]
    record = reviewed(duckdb.from_df(book().assign(day=days * 200)), date="day")
    assert record["themes"]["data"] == "green"


@pytest.mark.parametrize("most_rows", [limits.MOST_ROWS, 7000])
def test_linked_partitions_and_headings_in_another_case(tmp_path, monkeypatch, most_rows):
    monkeypatch.setattr(limits, "MOST_ROWS", most_rows)
    monkeypatch.setattr(limits, "check_shape", lambda *_: None)
    for folder in (inside := tmp_path / "book/year=2023"), (outside := tmp_path / "archive"):
        folder.mkdir(parents=True)
    book(4000).to_parquet(inside / "a.parquet")
    book(4000, 1).rename(columns=str.upper).to_parquet(outside / "b.parquet")
    link_to(outside, tmp_path / "book/year=2024")
    record = reviewed(tmp_path / "book", segment="year")
    assert [each["n"] for each in record["calibration"]["segments"]] == [4000, 4000]
    link_to(outside, tmp_path / "book/again")
    with pytest.raises(InputError, match="count twice"):
        reviewed(tmp_path / "book")


def test_a_grouped_file_that_is_read_first_refuses_a_new_code_too():
    table = scorelab.read_table(ROOT / "tests/stored/grouped-1.parquet")
    with pytest.raises(InputError, match="grouped without that special code"):
        scorelab.validate(
            table, outcome="Defaults", obligors="Obligors", score="Champion", special=600
        )


def on_duckdb(frame):
    return duckdb.from_df(frame)


@pytest.mark.parametrize("score", ["score", None])
def test_a_pd_with_a_floor_keeps_its_bads_and_goods_together(score):
    frame = book(20_000)
    frame["pd"] = frame["pd"].clip(lower=0.025)
    frame["bad"] = (np.random.default_rng(1).random(len(frame)) < frame["pd"]) * 1
    more = {} if score else {"score": None, "higher_is": None}
    mine, rows = (reviewed(each, **more) for each in (on_duckdb(frame), frame))
    assert mine["calibration"]["grades"][0] == approx(rows["calibration"]["grades"][0])
    assert mine["themes"] == rows["themes"]
    assert (
        abs(mine["scores"][0]["auc"] - rows["scores"][0]["auc"]) <= mine["scores"][0]["error_bound"]
    )


@pytest.mark.parametrize("usual", [0.0, 350.0, 9000.0])
def test_a_common_value_is_the_same_in_both_samples(usual):
    def with_arrears(seed):
        rng = np.random.default_rng([seed, 1])
        arrears = np.where(rng.random(8000) < 0.6, usual, rng.exponential(500, 8000))
        return book(seed=seed).assign(arrears=arrears)

    now, before = with_arrears(1), with_arrears(2)
    mine, rows = (
        {each["name"]: each["psi"] for each in record["development"]["psi"]}
        for record in (
            reviewed(on_duckdb(now), development=on_duckdb(before)),
            reviewed(now, development=before),
        )
    )
    assert mine["arrears"] == approx(rows["arrears"], abs=0.002)
