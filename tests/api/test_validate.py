"""The whole review from Python."""

import decimal
import inspect
import json
import re
import sys

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import polars as pl
import pytest
from pytest import approx

import scorelab
from scorelab.errors import InputError
from scorelab.sample.demo import PORTFOLIO
from tests.samples import HOSTILE, finding, simulated

OPTIONS = {"outcome": "Default", "score": ["Champion", "Challenger"], "pd": "PD", "grade": "Grade"}
OPTIONS |= {"split": "Sample", "segment": "Segment", "date": "Rating date"}
OPTIONS |= {"lgd_estimate": "Estimated LGD", "lgd_realised": "Realised LGD"}


def flags_of(options):
    for name, value in options.items():
        yield from (f"--{name.replace('_', '-')}", *(value if isinstance(value, list) else [value]))


@pytest.fixture(scope="module")
def book():
    return PORTFOLIO.build().iloc[::3].reset_index(drop=True)


@pytest.fixture(scope="module")
def review(book):
    return scorelab.validate(book, **OPTIONS)


def test_a_frame_gives_what_the_command_prints(command, book, review):
    assert review.to_dict() == command("review", book, *flags_of(OPTIONS), "--json").json
    screened = scorelab.screen(book, outcome="Default")
    assert screened.to_dict() == command("screen", book, "--outcome", "Default", "--json").json
    assert (screened.verdict, "Screening: Long list" in screened.tables) == (None, True)


def as_decimals(column):
    return column.map(lambda value: decimal.Decimal(str(value)), na_action="ignore")


FORMS = {
    "nullable": lambda f: f.convert_dtypes(),
    "arrow": lambda f: f.convert_dtypes(dtype_backend="pyarrow"),
    "objects": lambda f: f.astype(object),
    "categories": lambda f: f.astype(
        dict.fromkeys(["Grade", "Default", "Segment", "PD"], "category")
    ),
    "booleans": lambda f: f.astype({"Default": bool}),
    "nullable booleans": lambda f: f.astype({"Default": "boolean"}),
    "decimals": lambda f: f.assign(
        PD=as_decimals(f.PD), **{"Realised LGD": as_decimals(f["Realised LGD"])}
    ),
    "sparse": lambda f: f.astype({"Default": "Sparse[int]"}),
    "periods": lambda f: f.assign(**{"Rating date": pd.PeriodIndex(f["Rating date"], freq="M")}),
    "zoned dates": lambda f: f.assign(
        **{"Rating date": pd.DatetimeIndex(f["Rating date"], tz="Asia/Tokyo")}
    ),
    "a repeating index": lambda f: f.set_axis(f.index[::-1] // 7),
    "columns in the index": lambda f: f.set_index(["Obligor ID", "Rating date"]),
    "polars": lambda f: pl.from_pandas(f),
    "polars' own types": lambda f: pl.from_pandas(f).with_columns(
        pl.col("Grade").cast(pl.Enum(["CC", "CCC", "B", "BB", "BBB", "A", "AA"])),
        pl.col("Segment").cast(pl.Categorical),
        pl.col("Default").cast(pl.Boolean),
        pl.col("PD").cast(pl.Decimal(9, 4)),
        pl.col("Rating date").str.to_date(),
    ),
    "a table": lambda f: scorelab.read_table(f.to_csv(index=False).encode()),
}


@pytest.mark.slow
@pytest.mark.parametrize("form", FORMS)
def test_any_form_of_the_same_rows(book, review, form):
    source, before = FORMS[form](book), book.copy()
    found = scorelab.validate(source, **OPTIONS, bad=1).to_dict()
    worded = {"notes": [], "default_definition": None}  # they quote the labels as they are spelt
    assert found | worded == review.to_dict() | worded
    pd.testing.assert_frame_equal(book, before)


def test_findings_are_data(review):
    found, record = review.findings, review.to_dict()
    assert list(found.text) == [each["text"] for each in record["findings"]]
    every = pd.DataFrame([*record["findings"], *record["inconclusive"]])
    assert not every.duplicated(["id", "subject"]).any()
    assert (
        set(every.theme)
        == set(review.themes)
        == {"data", "discrimination", "calibration", "stability", "losses"}
    )
    assert review.verdict == found.level[0]
    assert review.themes == found.groupby("theme")["level"].first().to_dict()
    assert (
        finding(review, "calibration.portfolio")["p_value"]
        == record["calibration"]["portfolio"]["jeffreys_p"]
    )
    assert (
        finding(review, "discrimination.gini", "Champion")["value"] == record["scores"][0]["gini"]
    )


def test_tables_charts_and_files(review, tmp_path):
    grades = review.tables["Calibration: By grade"]
    assert grades.Cases.iloc[-1] == review.to_dict()["rows"]["used"]
    assert isinstance(chart := review.charts["ROC and shape: ROC curve"], go.Figure)
    assert "Champion" in [trace.name for trace in chart.data]
    review.save(tmp_path / "result.json")
    assert json.loads((tmp_path / "result.json").read_text()) == review.to_dict()
    review.save(str(tmp_path / "pack.xlsx"))
    sheet = pd.read_excel(tmp_path / "pack.xlsx", "Findings", engine="openpyxl")
    assert list(sheet.Id[sheet.Level != "note"]) == list(review.findings.id)
    assert list(sheet.Value[sheet.Level != "note"]) == approx(list(review.findings.value))
    with pytest.raises(InputError, match="must end in"):
        review.save(tmp_path / "pack.doc")


def test_it_shows_itself_with_no_script_and_no_request():
    bad, score = simulated()
    review = scorelab.validate(
        pd.DataFrame({"bad": bad, HOSTILE[1]: score}), outcome="bad", score=HOSTILE[1]
    )
    shown = review._repr_html_()
    assert "Overall green" in shown
    assert {source[:18] for source in re.findall(r'src="([^"]*)', shown)} == {"data:image/svg+xml"}
    assert not re.search("<script|<link|<iframe|url\\(", shown)
    assert "(set with higher_is=)" in shown
    assert "(set with bad=)" in repr(review)


def test_keywords_take_one_value_or_a_list():
    frame = pd.DataFrame({0: ["a, b", "tin", "tin", "gold", -9], "y": [1.0, 1, 0, 0, 1]})
    options = {
        "outcome": ["y"],
        "bad": np.float64(1),
        "score": 0,
        "special": -9,
        "threshold": {"p_red": 0},
    }
    for order in ["gold", "tin", "a, b"], [["gold", "tin", "a, b"]]:
        record = scorelab.validate(frame, **options, order=order).to_dict()
        assert (record["scores"][0]["auc"], record["rows"]["dropped"]) == (0.875, {"missing 0": 1})
    assert {"higher_is", "development_label"} < set(inspect.signature(scorelab.validate).parameters)


@pytest.mark.parametrize("way", [1, -1])
def test_a_categorys_own_order_may_run_either_way(way):
    tiers = pd.Categorical(
        ["tin", "tin", "gold", "silver"], ["gold", "silver", "tin"][::way], ordered=True
    )
    review = scorelab.validate(
        pd.DataFrame({"tier": tiers, "bad": [1, 1, 0, 0]}), outcome="bad", score="tier"
    )
    assert review.to_dict()["scores"][0]["auc"] == 1


def test_with_no_column_named_the_guesses_are_stated(command, book):
    review = scorelab.validate(book)
    assert '--outcome "Default"' in command("review", book).err
    assert 'outcome= "Default"' not in review.notes[0]
    assert "outcome='Default'" in review.notes[0]
    assert [each["name"] for each in review.to_dict()["scores"]] == ["Champion", "Challenger"]


def test_a_development_frame_and_a_review_file(book, tmp_path):
    before, now = (
        book[book.Sample == part].drop(columns="Sample") for part in ("Development", "Validation")
    )
    options = {
        "development": before.rename(columns={"Champion": "Points"}),
        "save_settings": tmp_path / "review.json",
    }
    first = scorelab.validate(
        now,
        outcome="Default",
        score="Champion",
        development_column={"Champion": "Points"},
        **options,
    )
    split = scorelab.validate(book, outcome="Default", score="Champion", split="Sample")
    assert first.to_dict()["development"]["scores"] == split.to_dict()["development"]["scores"]
    again = scorelab.validate(now, settings=tmp_path / "review.json", **options)
    assert "the very sample" in again.notes[0]
    assert again.findings.equals(first.findings)
    assert (
        "another sample"
        in scorelab.validate(now[1:], settings=tmp_path / "review.json", **options).notes[0]
    )


def test_a_table_keeps_its_codes_and_takes_more():
    table = scorelab.read_table(b"s,bad\n1,1\n2,0\n-9,1\n-8,0\n3,0\n,\n", special=[-9])
    rows = scorelab.validate(table, outcome="bad", score="s", special=-8).to_dict()["rows"]
    assert rows == {"read": 6, "used": 3, "dropped": {"empty row": 1, "missing s": 2}}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"scores": "s"}, 'Did you mean "score"'),
        ({"pd": ["a", "b"]}, "pd= takes one column"),
        ({"seed": 1.5}, "seed= takes one whole number"),
        ({"higher_is": "better"}, 'higher_is= must be one of "safer"'),
        ({"sheet": "First"}, "read already"),
        ({"lgd_estimate": "s"}, "lgd_estimate= also needs lgd_realised="),
    ],
)
def test_mistakes_name_the_keyword(options, message):
    with pytest.raises(InputError, match=message):
        scorelab.validate(
            pd.DataFrame({"s": [1, 2], "y": [1, 0]}), outcome="y", score="s", **options
        )


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (pl.LazyFrame({"y": [1]}), "Name the columns"),
        ([1, 2], "not a list"),
        (pd.DataFrame(), "no rows"),
    ],
)
def test_what_is_no_sample(source, message):
    with pytest.raises(InputError, match=message):
        scorelab.validate(source)


def test_the_printed_keywords_repeat_the_guesses():
    frame = PORTFOLIO.build().iloc[::10].rename(columns={"Segment": 'The "segment"'})
    first = scorelab.validate(frame)
    (arguments,) = (
        note.partition("repeat that: ")[2] for note in first.notes if "repeat that" in note
    )
    again = scorelab.validate(frame, **eval(f"dict({arguments})"))
    assert again.findings.equals(first.findings)
    assert "score=['Champion', 'Challenger']" in arguments


def test_saving_memory_on_very_many_rows_changes_no_figure(monkeypatch):
    frame = PORTFOLIO.build().iloc[::3]
    usual = scorelab.validate(frame)
    record, tables = usual.to_dict(), usual.tables
    for name, module in list(sys.modules.items()):
        if name.startswith("scorelab.") and hasattr(module, "VERY_MANY_ROWS"):
            monkeypatch.setattr(module, "VERY_MANY_ROWS", 100)
    sparing = scorelab.validate(frame)
    assert sparing.to_dict() == record
    assert [
        title for title, table in sparing.tables.items() if not table.equals(tables[title])
    ] == []
