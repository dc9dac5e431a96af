"""Rules, duplicates, and the waterfall that accounts for them."""

import numpy as np
import pandas as pd
import pytest

import scorelab
from scorelab.errors import InputError
from scorelab.sample.steps.rules import exclusion, matching
from tests.books import lights, record_of
from tests.extracts import DATED, HISTORY, OUTCOME, PANEL, actions, loans, panel, rows_of

TABLE = scorelab.read_table(
    b"n,kind,day,rate,a>=b,month\n1,Staff,2020-01-31,5%,1,202001\n2,SME,2020-06-30,10%,0,202006\n"
    b",,,20%,1,202012\n-9,a=b # c,2021-01-01,0.5%,0,202101\n",
    special=[-9],
)


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("n=1", [0]),
        ("N == 1.0", [0]),
        ("n!=1", [1, 2, 3]),
        ("n<>1", [1, 2, 3]),
        ("n<2", [0]),
        ("n>=2 # too high", [1]),
        ("n=", [2, 3]),
        ("n= # unknown", [2, 3]),
        ("n!=", [0, 1]),
        ("n=-9", [3]),
        ("kind=staff", [0]),
        ("kind='SME'", [1]),
        ("kind=", [2]),
        ("day<2020-06-30", [0]),
        ("day<=2020-06", [0, 1]),
        ("day=2020", [0, 1]),
        ("day>2020", [3]),
        ("day>=30.06.2020", [1, 3]),
        ("day=2020Q2", [1]),
        ("rate>=10%", [1, 2]),
        ("rate<0.01", [3]),
        ("a>=b=1", [0, 2]),
        ("month>202006", [2, 3]),
        ("month<2020-07-01", [0, 1]),
    ],
)
def test_the_rows_that_a_rule_meets(text, rows):
    found = exclusion(TABLE, text)
    assert np.flatnonzero(matching(TABLE, found.column, found.rule)).tolist() == rows


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("staff", "Write a column"),
        ("knd=Staff", 'Did you mean "kind"'),
        ("kind>Staff", "holds labels"),
        ("n>", "A value must follow"),
        ("n=>1", 'holds numbers, but ">1" is none'),
        ("day<soon", "holds dates"),
        ("__import__('os')=1", "No column is named"),
    ],
)
def test_a_rule_that_cannot_be_meant_is_refused(text, words):
    with pytest.raises(InputError, match=words):
        matching(TABLE, (found := exclusion(TABLE, text)).column, found.rule)


def test_the_waterfall_counts_what_each_step_removes():
    frame = loans().assign(kind=lambda rows: np.where(rows.id % 10, "Usual", "Staff"))
    frame.loc[frame.id % 37 == 0, "score"] = np.nan
    frame = pd.concat([frame, frame.head(200)], ignore_index=True)
    rules = {"kind=Staff": "not in scope", "pd>0.5": None}
    record = record_of(frame, **DATED, id="id", exclude=rules, drop_duplicates=True)
    frame["bad"] = frame.default_date <= frame.date + pd.DateOffset(months=12)
    expected = [("Read", len(frame), None, len(frame))]
    for step, takes in {
        "excluded, kind is Staff (not in scope)": lambda rows: rows.kind == "Staff",
        "excluded, pd is over 0.5": lambda rows: rows.pd > 0.5,
        "duplicate": lambda rows: rows.duplicated(["id", "date"]),
        "unfinished outcome": lambda rows: rows.date > "2023-12-31",
        "missing score": lambda rows: rows.score.isna(),
    }.items():
        gone, frame = frame[takes(frame)], frame[~takes(frame)]
        expected.append((f"Dropped: {step}", len(gone), gone.bad.sum(), len(frame)))
    expected.append(("Used", len(frame), frame.bad.sum(), len(frame)))
    assert [tuple(line.values()) for line in record["waterfall"]] == expected


@pytest.mark.parametrize(("frame", "options"), [(actions(), HISTORY), (panel(), PANEL)])
@pytest.mark.parametrize("unit", ["year", "month", None])
def test_every_row_of_a_history_is_accounted_for(frame, options, unit):
    record = record_of(frame, **options, snapshots=unit, exclude="date<2020-06")
    rows, lines = record["rows"], record["waterfall"]
    assert rows["read"] == lines[0]["rows"] == len(frame)
    assert rows["read"] + rows.get("carried", 0) == rows["used"] + sum(rows["dropped"].values())
    assert lines[-1]["rows"] == rows["used"] == record["cases"]


@pytest.mark.parametrize(
    ("rule", "is_doubted"),
    [("id<1500", False), ("id<4000", True), ("pd>0.35", True), ("default_date>2024-08", True)],
)
def test_exclusions_that_take_many_defaults_are_a_doubt(rule, is_doubted):
    assert (
        "data.excluded_defaults" in lights(record_of(loans(), **DATED, exclude=rule))
    ) == is_doubted


def test_a_file_that_came_twice_is_no_doubt_once_its_duplicates_are_gone():
    record = record_of(pd.concat([loans()] * 2), **DATED, drop_duplicates=True)
    assert record["themes"]["data"] == "green"
    assert record["cases"] == record_of(loans(), **DATED)["cases"]


def test_rules_work_on_a_ready_made_outcome_and_take_its_third_label_away():
    frame = rows_of(loans(), **DATED)[["score", OUTCOME]].set_axis(["score", "status"], axis=1)
    frame["status"] = frame.status.map({0: "Paid", 1: "Lost"}).fillna("Running")
    record = record_of(frame, outcome="status", bad="Lost", score="score", exclude="status=Running")
    assert [line["defaults"] for line in record["waterfall"]] == [
        None,
        0,
        (frame.status == "Lost").sum(),
    ]
    assert record["themes"]["data"] == "green"


def test_a_column_s_name_may_end_in_a_sign():
    table = scorelab.read_table(b"<limit>,n\n1,5\n2,6\n")
    assert str(exclusion(table, "<limit>=2")) == "<limit> is 2"
    assert str(exclusion(table, "n>=6")) == "n is 6 or more"
