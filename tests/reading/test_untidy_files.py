"""Codes, workbooks, stored dates, signs, orders and stray bytes. All the files are simulated."""

import gzip
import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pyreadstat
import pytest
import xlwt
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import scorelab
from scorelab import InputError, read_table
from scorelab.commands.terminal import say
from scorelab.reading.grades import usual_order
from tests.samples import CASES

FLAGGED = {"outcome": "default", "bad": 1}


def said(table):
    return " ".join(note.text for note in table.notes)


def reviewed(source, **options):
    return scorelab.validate(
        CASES / source if isinstance(source, str) else source, **options
    ).to_dict()


def csv(**columns):
    return pd.DataFrame(columns).to_csv(index=False).encode()


def test_like_hints_merge_and_name_every_code():
    (note,) = read_table(CASES / "bureau_codes.csv").notes
    assert "12 columns hold -9 and -8" in note.text
    assert "-9, -8 and -7" in said(read_table(CASES / "codes_7_8_9.csv"))
    assert "96 and 98" in said(read_table(csv(late=[*np.resize(range(6), 200), 96, 98, 98])))


def test_a_capped_score_is_not_taken_for_a_code():
    assert '"score"' not in said(read_table(CASES / "special_code_one_column.csv"))


def test_a_code_can_belong_to_one_column_and_spares_the_outcome():
    options = FLAGGED | {"score": "score"}
    for special in "bureau_score=999", 0:
        found = reviewed("special_code_one_column.csv", **options, special=[special])
        assert found["scores"][0]["gini"] == approx(0.537, abs=5e-4)


def test_a_bare_code_spares_counts_and_weights():
    frame = pd.DataFrame({"x": [1, 2, 3, 4, 9], "default": [1, 0, 1, 0, 0], "n": 9, "w": 9})
    found = reviewed(frame, **FLAGGED, score="x", count="n", weight="w", special=[9])
    assert found["rows"]["dropped"] == {"missing x": 1}


def test_a_code_matches_in_single_precision():
    frame = pd.DataFrame({"x": np.float32([1.5, 2.5, -999.9, 3.25])})
    assert read_table(frame.to_parquet(), special=[-999.9]).frame.x.isna().sum() == 1


def test_a_merged_cell_holds_for_its_range():
    frame = read_table(CASES / "merged_year.xlsx").frame
    assert frame.groupby("Year").Obligors.sum().tolist() == [84, 80, 76]
    assert read_table(CASES / "merged_segment.xlsx").frame.Segment.notna().all()


def test_a_merged_cell_in_an_old_workbook():
    book, file = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("data")
    for row, cells in enumerate([("score", "bad"), (1, 0), (2, 1), (3, 0)]):
        for column, cell in enumerate(cells, 1):
            sheet.write(row, column, cell)
    sheet.write(0, 0, "segment")
    sheet.write_merge(1, 3, 0, 0, "SME")
    book.save(file)
    assert read_table(file.getvalue()).frame.segment.tolist() == ["SME"] * 3


def test_hidden_rows_and_uncalculated_formulas_are_named():
    table = read_table(CASES / "filtered.xlsx")
    assert (len(table.frame), "163 hidden" in said(table)) == (240, True)
    with pytest.raises(InputError, match="never calculated"):
        reviewed("formula_uncached.xlsx", outcome="Default", pd="PD")
    assert "never calculated" in " ".join(reviewed("formula_uncached.xlsx")["notes"])


def test_a_far_cell_costs_no_more_than_a_near_one():
    assert len(read_table(CASES / "stray_cell.xlsx").frame.dropna(subset="s")) == 200
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in ("score", "bad"), (1, 0), (2, 1), (3, 0):
        book.active.append(row)
    book.active["XFD1048576"] = "x"
    book.save(file)
    assert read_table(file.getvalue()).frame.score.dropna().tolist() == [1, 2, 3]


@given(st.randoms(use_true_random=False), st.booleans())
def test_a_workbook_is_one_whatever_its_parts_order_and_names(random, renamed):
    def name(text):
        return text.replace(b"workbook.xml", b"main.xml") if renamed else text

    file = io.BytesIO()
    with zipfile.ZipFile(CASES / "merged_year.xlsx") as old, zipfile.ZipFile(file, "w") as new:
        for part in random.sample(old.namelist(), len(old.namelist())):
            new.writestr(name(part.encode()).decode(), name(old.read(part)))
    assert read_table(file.getvalue()).frame.Obligors.sum() == 240


@pytest.mark.parametrize(
    ("write", "form", "stored", "day"),
    [
        (pyreadstat.write_xport, "MONYY7.", 22281, "2021-01-01"),
        (pyreadstat.write_xport, "YYQ6.", 22371, "2021-04-01"),
        (pyreadstat.write_xport, "WORDDATE18.", 22300, "2021-01-20"),
        (pyreadstat.write_dta, "%tm", 733, "2021-02-01"),
        (pyreadstat.write_dta, "%tq", 245, "2021-04-01"),
        (pyreadstat.write_dta, "%tw", 3173, "2021-01-08"),
        (pyreadstat.write_dta, "%tdCCYY.NN.DD", 22300, "2021-01-20"),
        (pyreadstat.write_sav, "MOYR8", 13_828_838_400, "2021-01-01"),
        (pyreadstat.write_sav, "QYR8", 13_828_838_400, "2021-01-01"),
    ],
)
def test_dates_follow_their_stored_format(write, form, stored, day, tmp_path):
    frame = pd.DataFrame({"day": [float(stored)] * 3, "bad": [0, 1, 0]})
    write(frame, path := tmp_path / "sample", variable_format={"day": form})
    assert read_table(path).frame.day.tolist() == [pd.Timestamp(day)] * 3


def test_sas_day_numbers_can_be_declared():
    options = FLAGGED | {"score": "score", "date": "obs_date"}
    with pytest.raises(InputError, match="days since 1960"):
        reviewed("sas_day_numbers.csv", **options)
    found = reviewed("sas_day_numbers.csv", **options, sas_days=True, period="year")
    assert [each["name"] for each in found["periods"]] == ["2021", "2022", "2023"]


def test_value_labels_inform_the_guess_and_can_be_named():
    ginis = [
        reviewed("labels_balanced.sav", outcome="Status", score="Score", higher_is="safer", **bad)
        for bad in ({}, {"bad": "Bad"}, {"bad": 0})
    ]
    assert [each["scores"][0]["gini"] for each in ginis] == [approx(0.395, abs=5e-4)] * 3


def test_a_code_labelled_none_is_a_class_and_one_labelled_missing_is_a_gap(tmp_path):
    frame = pd.DataFrame({"arrears": np.resize([0, 1, 2, 9], 80), "score": np.arange(80)})
    labels = {"arrears": {0: "None", 1: "Late", 2: "Default", 9: "Missing"}}
    pyreadstat.write_sav(frame, path := tmp_path / "book.sav", variable_value_labels=labels)
    rows = scorelab.validate(path, outcome="arrears", bad="Default", score="score").to_dict()[
        "rows"
    ]
    assert (rows["used"], rows["dropped"]) == (60, {"missing outcome": 20})


@given(st.lists(st.integers(-500, 500), min_size=5, max_size=30).filter(lambda v: min(v) < 0))
def test_a_trailing_minus_is_a_sign(values):
    cells = [f"{abs(value)}{'-' * (value < 0)}" for value in values]
    assert read_table(csv(balance=cells, bad=1)).frame.balance.tolist() == values


@pytest.mark.parametrize(
    ("name", "column", "gini"),
    [
        ("trailing_minus_small.csv", "balance", 0.546),
        ("notched_numeric_grades.csv", "rating", 0.621),
        ("moodys_and_sp_mixed.csv", "rating", 0.614),
        ("interval_bands.csv", "rating", 0.653),
    ],
)
def test_signs_and_scales_are_settled_unasked(name, column, gini):
    found = reviewed(name, **FLAGGED, score=column)
    assert (found["scores"][0]["gini"], found["verdict"]) == (approx(gini, abs=5e-4), "green")


SCALES = [
    ("AAA", "Aa1", "A-", "Baa1", "BBB-", "Ba2", "B", "Caa1"),
    ("<600", "600-649", "650-699", "700+"),
    ("under 90", "90 to 119", "120+"),
    ("(-inf, 0.1]", "(0.1, 0.2]", "(0.2, 10.5]", "(10.5, inf]"),
    ("01_AAA", "02_AA", "03_A", "10_C"),
    ("1+", "1", "1-", "2+", "2", "10"),
]


@given(st.sampled_from(SCALES), st.randoms(use_true_random=False))
def test_scales_are_ordered_however_their_labels_come(scale, random):
    assert usual_order(random.sample(scale, len(scale))) == scale


@pytest.mark.parametrize("stored", [False, True])
def test_any_labels_can_be_ordered(stored):
    order = ["fine, really", "shaky", "dire"]
    frame = pd.DataFrame({"view": order * 20, "default": [0, 0, 1] * 19 + [1, 0, 0]})
    if stored:
        frame["view"] = pd.Categorical(frame.view, order, ordered=True)
    found = reviewed(frame, **FLAGGED, score="view", **{} if stored else {"order": ",".join(order)})
    assert found["scores"][0]["gini"] == approx(0.9, abs=0.03)


@given(st.integers(0, 49), st.sampled_from([b"\xe9", b"\x96", b"\xa0"]))
def test_a_stray_byte_leaves_utf_8_as_it_is(row, byte):
    lines = ["Łódź,1".encode()] * 50
    lines[row] = b"caf" + byte + b"s,0"
    table = read_table(b"\n".join([b"town,bad", *lines]))
    assert (table.frame.town == "Łódź").sum() == 49
    assert "UTF-8" in said(table)


@pytest.mark.parametrize(
    ("content", "named"),
    [
        ((CASES / "plain.arff").read_bytes(), "ARFF"),
        (gzip.compress(b"X\n\0\0\0\3\0\4\3\1", mtime=0), "R data file"),
        (b"\xc1\xe2\xc3\xc9\xc9@" * 8 + b"ASCII SPSS PORT FILE", "SPSS portable"),
    ],
)
def test_a_known_format_that_is_not_read_is_named(content, named):
    with pytest.raises(InputError, match=named):
        read_table(content)


def test_a_windows_code_page_gets_no_escapes():
    stream = io.TextIOWrapper(io.BytesIO(), "cp1252")
    say("▆ ΦΨ χ² ≤ −5 Łódź", stream)
    stream.flush()
    text = stream.buffer.getvalue().decode("cp1252").strip()
    assert "\\" not in text
    assert text.endswith("PhiPsi chi² <= -5 Lódz")


@pytest.mark.parametrize("foot", ["", "Source: the register of 2024,,\n", "Note 1,,\nNote 2,,\n"])
@pytest.mark.parametrize(
    "rows",
    [
        "K8,2024-01-31,2024-09-30\nK9,2024-02-15,\nK10,2024-03-20,\nK11,,\n",
        "Acme,31 Jan 2024,\nBolt,15 Feb 2024,\nCole,20 Mar 2024,\nDane,2 May 2024,\n",
    ],
)
def test_the_last_defaults_of_a_list_are_no_footnotes_for_lacking_a_cure(rows, foot):
    table = read_table(f"id,default_date,cure_date\n{rows}{foot}".encode())
    assert table.frame.id.tolist() == [row.split(",")[0] for row in rows.splitlines()]
