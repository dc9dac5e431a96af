"""An extract that hides defaults, or seems to hold more, does not pass in silence."""

import numpy as np
import pandas as pd
import pytest

from tests.books import lights, record_of
from tests.extracts import DATED, LOANS, PANEL, flags_of, loans, panel, split_off_list

GUESSED = PANEL | {"default_when": None}
LISTED = LOANS | {"id": "id", "as_of": "2024-12-31"}


def labelled(frame, default, late="30 days late"):
    return frame.assign(dpd=np.select([frame.dpd >= 90, frame.dpd > 0], [default, late], "Current"))


@pytest.mark.parametrize(
    "label",
    ["DPD 90+", "Late (>90 days)", "Doubtful", "Stage 3", "UTP", "Foreclosure", "91-120", "90+"],
)
def test_a_bank_s_usual_words_for_a_default_count(label):
    frame = labelled(panel(), label, "61-90")
    assert flags_of(frame, **GUESSED) == flags_of(panel(), **PANEL)
    assert "data.states" not in lights(record_of(frame, **GUESSED))


def test_a_bound_that_two_bands_share_belongs_to_the_higher():
    assert flags_of(labelled(panel(), "90+", "61-90"), **PANEL) == flags_of(panel(), **PANEL)


def test_an_unknown_state_is_a_doubt_until_the_defaults_are_named():
    frame = labelled(panel(), "Default")
    frame.loc[(frame.dpd == "Default") & (frame.score < 600), "dpd"] = "Workout unit"
    assert lights(record_of(frame, **GUESSED))["data.states"] == "amber"
    assert "data.states" not in lights(record_of(frame, **PANEL | {"default_when": "Default"}))


def hidden(frame):
    """The rows of every other obligor, from its first default on."""
    return (frame.dpd >= 90).groupby(frame.id).cummax() & (frame.score % 2 == 0)


@pytest.mark.parametrize(
    ("spoil", "check"),
    [
        (lambda rows: rows[~hidden(rows)], "data.vanished_in_arrears"),
        (lambda rows: rows.assign(dpd=rows.dpd.mask(hidden(rows))), "data.states"),
        (
            lambda rows: rows.assign(date=rows.date.mask(hidden(rows) & (rows.dpd == 90))),
            "data.undated_defaults",
        ),
    ],
)
def test_a_history_that_loses_its_defaults_is_a_doubt(spoil, check):
    frame = panel(obligors=400)
    assert check not in lights(record_of(frame, **PANEL))
    assert lights(record_of(spoil(frame), **PANEL))[check] == "amber"


@pytest.mark.parametrize("as_of", [None, "2024-12-31"])
@pytest.mark.parametrize(
    ("lost", "words"),
    [("default_date < '2022-07'", "Up to 2022-06"), ("default_date > '2024-05-31'", "From 2024-0")],
)
def test_months_that_lack_their_defaults_are_a_doubt(lost, words, as_of):
    frame, options = loans(rows=20_000), DATED | {"as_of": as_of}
    assert "data.thin_defaults" not in lights(record_of(frame, **options))
    frame.loc[
        frame.query(lost).iloc[lambda rows: np.arange(len(rows)) % 20 > 0].index, "default_date"
    ] = pd.NaT
    (found,) = (
        f for f in record_of(frame, **options)["findings"] if f["id"] == "data.thin_defaults"
    )
    assert found["level"] == "amber" and found["text"].startswith(words)


def test_a_default_that_names_only_its_month_follows_that_month_s_score():
    frame = loans()
    months = frame.default_date.dt.to_period("M")
    at_the_end = frame.assign(default_date=months.dt.end_time.dt.normalize())
    assert flags_of(frame.assign(default_date=months.dt.start_time), **DATED) == flags_of(
        at_the_end, **DATED
    )


def test_a_list_may_repeat_a_default_for_each_month_that_it_lasts():
    rows = (
        panel()
        .groupby("id")
        .filter(lambda rows: (rows.dpd >= 90).astype(int).is_monotonic_increasing)
    )
    every = rows.loc[rows.dpd >= 90, ["id", "date"]].rename(columns={"date": "default_date"})
    options = {"id": "id", "date": "date", "score": "score", "as_of": "2023-12-31"}
    once = flags_of(rows, **options, defaults=every.drop_duplicates("id"))
    assert 1 in once.values() and flags_of(rows, **options, defaults=every) == once


@pytest.mark.parametrize("name", ["Cure date", "End date", "Return to performing"])
def test_a_case_before_its_cure_is_in_default_even_if_it_defaults_again(name):
    frame, defaults = split_off_list(loans())
    id, day = frame.query("date < '2023' and id not in @defaults.id").iloc[0][["id", "date"]]
    days = [day + pd.Timedelta(days=each) for each in (-30, 200, 60, 300)]
    twice = pd.DataFrame({"id": id, "default_date": days[:2], name: days[2:]})
    assert (id, day) not in flags_of(frame, **LISTED, defaults=pd.concat([defaults, twice]))


def test_the_day_of_the_event_is_preferred_to_that_of_its_report():
    frame, defaults = split_off_list(loans())
    both = defaults.assign(reported=defaults.default_date + pd.Timedelta(days=80))
    both.columns = ["id", "Event date", "Default reported date"]
    assert flags_of(frame, **LISTED, defaults=both) == flags_of(loans(), **DATED)


def test_a_list_of_all_loans_counts_those_that_it_flags():
    frame = loans()
    every = frame[["id"]].assign(
        date=frame.default_date.fillna(frame.date + pd.Timedelta(days=9)),
        defaulted=frame.default_date.notna().astype(int),
    )
    assert flags_of(split_off_list(frame)[0], **LISTED, defaults=every) == flags_of(frame, **DATED)


def test_a_flag_that_stays_on_after_a_default_is_no_year_s_outcome():
    frame = panel(obligors=600)
    frame["default"] = (frame.pop("dpd") >= 90).groupby(frame.id).cummax().astype(int)
    record = record_of(frame, outcome="default", score="score", id="id", date="date")
    assert lights(record)["data.raw_extract"] == "amber"


def test_a_word_among_numbered_states_is_no_doubt_once_a_rule_explains_it(tmp_path):
    frame = panel().astype({"dpd": object})
    frame.loc[frame.groupby("id").tail(1).query("dpd == 0").index, "dpd"] = "NR"
    frame.to_csv(path := tmp_path / "history.csv", index=False)
    assert "data.stray_words" not in lights(record_of(path, **PANEL, left_when="NR"))


def test_an_appended_file_in_another_unit_is_a_doubt():
    frame = loans()
    first, second = frame[:3000], frame[3000:]
    assert "data.appended" not in lights(record_of(first, **DATED, append=[second]))
    record = record_of(first, **DATED, append=[second.assign(pd=second.pd * 100)])
    assert lights(record)["data.appended"] == "amber"
