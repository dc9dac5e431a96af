"""The outcome and the cohorts of a raw extract, against a literal loop and published counts."""

from collections import Counter

import numpy as np
import pandas as pd
import pytest

import scorelab
from scorelab.errors import InputError
from tests.books import lights, record_of
from tests.extracts import (
    DATED,
    GRADES,
    HISTORY,
    LOANS,
    OUTCOME,
    PANEL,
    actions,
    flags_of,
    later,
    literal_cases,
    loans,
    panel,
    rating_severity,
    rows_of,
    split_off_list,
)
from tests.samples import CASES, reference

FREQUENCIES = {"year": "YE", "quarter": "QE", "month": "ME"}


def ends_of(frame, unit, last):
    return unit and pd.date_range(frame.date.min(), last, freq=FREQUENCIES[unit])


def only_flags(cases):
    return {case: flag for case, (flag, _) in cases.items()}


def said(record, words):
    return [note for note in record["notes"] if words in note]


@pytest.mark.parametrize(
    ("seed", "unit", "window"),
    [
        (0, "year", 12),
        (1, "quarter", 12),
        (2, "month", 7),
        (3, "year", 24),
        (4, None, 12),
        (5, None, 6),
    ],
)
def test_a_history_of_ratings_gives_what_a_loop_gives(seed, unit, window):
    frame, as_of = actions(seed, 60), "2022-12-31"
    cases = literal_cases(
        frame, "rating", rating_severity, ends_of(frame, unit, as_of), window, as_of
    )
    assert {0, 1, None} == {flag for flag, _ in cases.values()}
    assert flags_of(frame, **HISTORY, snapshots=unit, window=window, as_of=as_of) == only_flags(
        cases
    )


@pytest.mark.parametrize(
    ("seed", "step", "unit", "window"),
    [
        (0, 1, "year", 12),
        (1, 1, "month", 12),
        (2, 1, None, 5),
        (3, 3, "quarter", 12),
        (4, 3, "year", 6),
    ],
)
def test_a_panel_of_arrears_gives_what_a_loop_gives(seed, step, unit, window):
    frame, as_of = panel(seed, 60, step), "2023-12-31"
    starts = ends_of(frame, unit, as_of)
    cases = literal_cases(frame, "dpd", lambda days: days + 10, starts, window, as_of, stops=True)
    assert {0, 1, None} == {flag for flag, _ in cases.values()}
    assert flags_of(frame, **PANEL, snapshots=unit, window=window) == only_flags(cases)


@pytest.mark.parametrize(
    "written",
    [
        lambda days: days - pd.offsets.MonthBegin(1),
        lambda days: days.dt.year * 100 + days.dt.month,
        lambda days: days + pd.Timedelta(days=1) - pd.offsets.BDay(1),
    ],
    ids=["first days", "YYYYMM", "last working days"],
)
@pytest.mark.parametrize("unit", ["quarter", None])
def test_a_panels_months_count_and_not_its_days(written, unit):
    frame = panel()
    usual, other = (
        rows_of(each, **PANEL, snapshots=unit)
        for each in (frame, frame.assign(date=written(frame.date)))
    )
    assert other[OUTCOME].equals(usual[OUTCOME])


def test_migration_follows_the_cohorts():
    frame, as_of = actions(7), "2022-12-31"
    cases = literal_cases(
        frame, "rating", rating_severity, ends_of(frame, "year", as_of), 12, as_of
    )
    starts = {
        case: end
        for case, (_, end) in literal_cases(
            frame, "rating", rating_severity, ends_of(frame, "year", as_of), 0, as_of
        ).items()
    }
    moves = Counter(
        (starts[case], "D" if flag else end)
        for case, (flag, end) in cases.items()
        if flag is not None
    )
    counts = [[moves[first, second] for second in (*GRADES, "D", "NR")] for first in GRADES]
    assert (
        record_of(frame, **HISTORY, snapshots="year", as_of=as_of)["migration"]["counts"] == counts
    )
    bare = {"id": "id", "date": "date", "grade": "rating", "as_of": as_of}
    assert record_of(frame, **bare, snapshots="year")["migration"]["counts"] == counts
    assert record_of(frame, **bare)["migration"]["counts"] == counts


def test_a_history_without_a_default_still_has_its_migration():
    frame = actions().query("rating != 'D'")
    record = record_of(frame, id="id", date="date", grade="rating", snapshots="year")
    counts = np.array(record["migration"]["counts"])
    last = frame.date.max() + pd.offsets.MonthEnd(0)
    cases = literal_cases(frame, "rating", rating_severity, ends_of(frame, "year", last), 12, last)
    finished = [end for flag, end in cases.values() if flag is not None]
    assert (counts.sum(), counts[:, -1].sum()) == (len(finished), finished.count("NR"))
    assert record["themes"]["discrimination"] is None


def test_the_order_of_rows_and_columns_changes_nothing():
    frame = actions(3).assign(exposure=lambda rows: np.arange(len(rows)))
    turned = frame.iloc[::-1, ::-1]
    first, second = (rows_of(each, **HISTORY, snapshots="quarter") for each in (frame, turned))
    columns = ["id", "date", "rating", "exposure", OUTCOME]
    first, second = (
        each[columns].sort_values(columns[:2], ignore_index=True) for each in (first, second)
    )
    assert first.astype(str).equals(second.astype(str))


@pytest.mark.parametrize("window", [12, 5])
def test_a_date_a_month_and_a_list_give_what_a_loop_gives(window):
    frame = loans(rows=1500)
    frame.loc[:4, "default_date"] = frame.date[:5] - pd.to_timedelta([0, 1, 40, 0, 0], "D")
    frame.loc[3:4, ["date", "default_date"]] = pd.to_datetime(
        ["2022-03-15", "2023-03-15"]
    ).to_numpy()
    frame.loc[4, "default_date"] += pd.Timedelta(days=1)
    expected = {}
    for row in frame.itertuples():
        end = later(row.date, window, month_ends=False)
        if not row.default_date <= row.date:
            expected[row.id, row.date] = int(row.default_date <= end) if end.year < 2025 else None
    options = LOANS | {"as_of": "2024-12-31", "window": window, "id": "id"}
    assert flags_of(frame, **options, default_date="default_date") == expected
    scores, defaults = split_off_list(frame)
    assert flags_of(scores, **options, defaults=defaults) == expected
    months = [
        np.nan
        if pd.isna(day)
        else next(n for n in range(-2, 99) if later(start, n, month_ends=False) >= day)
        for start, day in zip(frame.date, frame.default_date, strict=True)
    ]
    assert flags_of(scores.assign(months=months), **options, default_month="months") == expected


def test_the_public_rating_history():
    options = {
        "id": "CustomerId",
        "date": "Date",
        "score": "Rating",
        "grade": "Rating",
        "as_of": "2005-12-31",
    }
    record = record_of(
        reference("rating_actions.csv"),
        **options,
        status="Rating",
        default_when="D",
        left_when="NR",
        snapshots="year",
    )
    cohorts = [(507, 3), (811, 12), (1062, 14), (1218, 8), (1265, 2), (1318, 1)]
    assert [(each["n"], each["bads"]) for each in record["periods"]] == cohorts
    counts = np.array(record["migration"]["counts"])
    assert (np.trace(counts), counts[:, -1].sum()) == (5248, 267)
    assert record["scores"][0]["auc"] == pytest.approx(0.885106, abs=1e-6)
    assert said(record, "on one date in 64 cases")
    assert said(record, "267 of the 6,181 cases left")


def test_the_public_loan_book():
    rating = "ProsperRating (Alpha)"
    record = record_of(
        reference("prosper_listings.csv"),
        date="LoanOriginationDate",
        id="LoanNumber",
        score=rating,
        default_month="LoanFirstDefaultedCycleNumber",
        as_of="2014-03-10",
        exclude=f"{rating}=",
        drop_duplicates=True,
    )
    assert [line["rows"] for line in record["waterfall"]] == [2765, 672, 3, 1126, 964]
    assert record["waterfall"][-1]["defaults"] == 56
    assert record["scores"][0]["auc"] == pytest.approx(0.681246, abs=1e-6)
    assert said(record, '"Defaulted" in 3 rows with no month')


def test_a_lifetime_flag_is_pointed_to_its_dates_and_mended_by_them():
    options = {
        "outcome": "Default",
        "pd": "PD",
        "grade": "Grade",
        "date": "Date",
        "as_of": "2024-12-31",
    }
    as_it_is = record_of(CASES / "lifetime_defaults.csv", **options)
    assert said(as_it_is, '"DefaultDate" looks like the date of default, and by it 238 of the 380')
    built = record_of(CASES / "lifetime_defaults.csv", **options, default_date="DefaultDate")
    assert (built["verdict"], built["waterfall"][-1]["defaults"]) == ("green", 142)


@pytest.mark.parametrize(
    ("name", "written"),
    [
        ("default_date", lambda days: days),
        ("CO", lambda days: (days.dt.year * 10_000 + days.dt.month * 100 + days.dt.day).fillna(0)),
        ("ChargeOff", lambda days: days.dt.year * 100 + days.dt.month),
        ("writeoff_dt", lambda days: (days - pd.Timestamp(1899, 12, 30)).dt.days),
        ("months_to_default", lambda days: days.dt.month),
    ],
)
def test_the_time_of_a_default_is_never_taken_for_an_outcome(name, written):
    frame = loans(rows=500)
    frame = frame.drop(columns="default_date").assign(**{name: written(frame.default_date)})
    with pytest.raises(InputError, match="of default, and not like an outcome"):
        scorelab.validate(frame, outcome=name, score="score")


def test_the_guessed_as_of_date_is_where_the_defaults_end():
    def guessed(frame):
        (note,) = said(record_of(frame, **LOANS, default_date="default_date"), "known up to")
        return note.split("known up to ")[1][:10]

    frame = loans()
    assert guessed(frame) == "2024-12-31"
    stale = frame.assign(default_date=frame.default_date.where(frame.default_date < "2023-07-01"))
    assert guessed(stale) == "2023-06-30"
    frame.loc[0, "default_date"] = pd.Timestamp(2042, 3, 1)
    assert guessed(frame) == "2024-12-31"
    assert lights(record_of(stale, **DATED))["data.ends_early"] == "amber"


def test_a_rule_takes_out_cases_but_never_the_default_of_one_that_stays():
    frame = panel()
    whole, ruled = (flags_of(frame, **PANEL, exclude=rules) for rules in ([], ["dpd>=60"]))
    late = set(frame.query("dpd >= 60").set_index(["id", "date"]).index)
    assert ruled == {case: flag for case, flag in whole.items() if case not in late}


def test_a_blank_row_takes_a_later_default_of_its_obligor_but_no_earlier_one():
    frame = pd.concat(
        [
            loans(rows=300),
            pd.DataFrame(
                {
                    "id": 7,
                    "date": pd.to_datetime(["2021-01-31", "2021-06-30", "2022-06-30"]),
                    "score": 600,
                    "pd": 0.1,
                    "default_date": pd.to_datetime([None, "2021-09-01", None]),
                }
            ),
        ]
    )
    assert rows_of(frame, **DATED, id="id").query("id == 7")[OUTCOME].tolist() == [1, 1, 0]


def test_cases_in_default_at_the_start_can_be_kept_as_bads():
    frame = panel()
    without, kept = (record_of(frame, **PANEL, keep_defaulted=keep) for keep in (False, True))
    in_default = len(frame.query("dpd >= 90 and date <= '2022-12-31'"))
    assert (
        kept["waterfall"][-1]["defaults"] - without["waterfall"][-1]["defaults"] == in_default > 0
    )


def test_in_a_panel_one_missed_row_is_no_exit_and_the_guess_can_be_overruled():
    frame = panel()
    gone = frame[frame.date != "2021-12-31"]
    usual, bridged = (flags_of(each, **PANEL, snapshots="year") for each in (frame, gone))
    november, january = (
        frame[frame.date == day].set_index("id").dpd for day in ("2021-11-30", "2022-01-31")
    )
    stayers = {id for id in november.index.intersection(january.index) if november[id] < 90}
    assert {id for id, day in bridged if day.year == 2021} == stayers
    assert len(flags_of(frame, **PANEL, snapshots="year", history="changes")) > len(usual)


@pytest.mark.parametrize(
    ("written", "rules"),
    [
        (
            lambda days: pd.cut(
                days, [-1, 0, 30, 60, 89, 9999], labels=["Current", "1-30", "31-60", "61-89", "90+"]
            ).astype(str),
            {},
        ),
        (lambda days: np.where(days >= 90, "Charged off", "Current"), {"default_when": None}),
        (
            lambda days: days.astype(object).where(days < 120, "WO"),
            {"default_when": [">=90", "WO"]},
        ),
    ],
    ids=["bands", "labels", "a word among numbers"],
)
def test_states_as_banks_write_them(written, rules):
    frame = panel()
    assert flags_of(frame.assign(dpd=written(frame.dpd)), **PANEL | rules) == flags_of(
        frame, **PANEL
    )


def test_a_code_for_having_left_is_no_default():
    frame = panel()
    exits = frame.groupby("id").tail(1).query("date < '2023' and dpd == 0")
    exits = exits.assign(date=exits.date + pd.offsets.MonthEnd(1), dpd=999)
    assert flags_of(pd.concat([frame, exits]), **PANEL, left_when="999") == flags_of(frame, **PANEL)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (PANEL | {"default_when": "DEF"}, '"dpd" never is "DEF", so no obligor would default'),
        (PANEL | {"default_when": ">=ninety"}, 'holds numbers, but "ninety" is none'),
        (PANEL | {"default_when": ">="}, "A value must follow"),
        (PANEL | {"default_when": "90", "left_when": "90"}, "both a default and an exit"),
        (PANEL | {"status": "arrears"}, 'No column is named "arrears"'),
        (PANEL | {"status": "score", "default_when": None}, "Say which states"),
        (PANEL | {"default_month": "dpd"}, "come from one place"),
        (PANEL | {"date": None}, "name the date"),
        (PANEL | {"id": None, "no_id": True}, "need the obligor's ID"),
        (
            PANEL | {"status": None, "default_when": None, "default_month": "dpd"},
            "would all be in default",
        ),
    ],
)
def test_what_cannot_be_built_is_refused_by_its_cause(options, words):
    with pytest.raises(InputError, match=words):
        scorelab.validate(panel(), **options)


@pytest.mark.parametrize("is_prepared", [True, False])
def test_a_development_file_may_be_raw_too_or_prepared_already(is_prepared):
    earlier = loans(1).query("date < '2023'")
    bad = earlier.default_date <= earlier.date + pd.DateOffset(months=12)
    given = earlier[["score", "pd"]].assign(bad=bad.astype(int)) if is_prepared else earlier
    record = record_of(loans().assign(id=lambda rows: rows.id + 10**6), **DATED, development=given)
    line = next(each for each in record["waterfall"] if each["step"] == "Development sample")
    assert line["rows"] == len(earlier)
    assert (
        said(record, f"of which {len(earlier):,} are used, with {bad.sum()} bads")
        or line["defaults"] == bad.sum()
    )
    assert lights(record)["discrimination.fall"] == "green"


def test_a_state_at_each_date_is_not_taken_for_a_year_s_outcome_in_silence():
    frame = panel(obligors=400)
    options = {"outcome": "default", "score": "score", "id": "id", "date": "date"}
    state = frame.assign(default=(frame.dpd >= 90).astype(int)).drop(columns="dpd")
    assert lights(record_of(state, **options))["data.raw_extract"] == "amber"
    forward = rows_of(frame, **PANEL).rename(columns={OUTCOME: "default"})[[*options.values()]]
    assert "data.raw_extract" not in lights(record_of(forward, **options))


@pytest.mark.parametrize(("default", "exit"), [("D", "Withdrawn"), ("Written off", "Repaid")])
def test_the_worst_grade_of_a_date_counts_whatever_defaults_and_exits_are_called(default, exit):
    frame = actions(obligors=400)
    usual = rows_of(frame, **HISTORY, snapshots="year")
    renamed = frame.replace({"rating": {"D": default, "NR": exit}})
    rows = rows_of(renamed, **HISTORY, snapshots="year", default_when=default, left_when=exit)
    assert rows.rating.tolist() == usual.rating.tolist()
