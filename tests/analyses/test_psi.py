"""The PSI must see any real change, and no false one."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import scorelab
from tests.books import EXTRACT_ROLES, extract, extract_record, lights, years_of_extracts
from tests.samples import CASES, finding, simulated


def psis(review):
    return {each["name"]: each["psi"] for each in review.to_dict()["development"]["psi"]}


def of_files(name, **options):
    now, earlier = (CASES / f"psi_{name}_{part}.csv" for part in ("now", "dev"))
    return psis(
        scorelab.validate(
            now, outcome="default", bad=1, score="score", development=earlier, **options
        )
    )


def of_column(before, now, rows=2000, **options):
    bad, score = simulated(rows, 0.2, shift=1.5)
    earlier, later = (
        pd.DataFrame({"bad": bad, "s": score, "x": np.resize(values, rows)})
        for values in (before, now)
    )
    return scorelab.validate(later, outcome="bad", score="s", development=earlier, **options)


def test_new_grades():
    options = {"outcome": "defaults", "obligors": "obligors", "score": "grade", "split": "sample"}
    assert psis(scorelab.validate(CASES / "psi_new_grades.csv", **options))["grade"] == approx(
        1.763, abs=5e-4
    )


def test_values_codes_and_words_are_bins():
    expected = {"score": 0, "product": 2.317, "arrears": 0.608, "bureau": 1.372, "status": 1.372}
    assert of_files("blind", special=[-999, -998]) == approx(expected, abs=5e-4)


def test_a_column_is_typed_once_for_both_files():
    assert of_files("false_alarm") == approx({"score": 0, "owner": 0, "status": 0.002}, abs=5e-4)


@pytest.mark.parametrize(
    ("before", "now"),
    [
        (["Y", "N", "N"], [1, 0, 0]),
        ([1, 0, 0], [True, False, False]),
        (["yes", "no", "no"], ["TRUE", "FALSE", "FALSE"]),
        (np.float32([0.1, 0.3, 0.7]), [0.1, 0.3, 0.7]),
        ([0.01, 0.02, 0.04], [0.012, 0.024, 0.048]),
        (["a", "B ", "c"], ["A", "b", "C"]),
    ],
)
def test_the_same_values_written_otherwise(before, now):
    assert psis(of_column(before, now))["x"] == approx(0, abs=1e-12)


@pytest.mark.parametrize(
    ("before", "now"),
    [
        ([0.5, 1.5], [0.5, 1.5, 1.6]),
        ([1, 2, 3], [1, 2, 4]),
        ([0, 1], np.linspace(0, 1, 500)),
        (["a", "b", "c", "-9"], ["a", "b", "c", "-8"]),
    ],
)
def test_a_change_among_few_values(before, now):
    assert psis(of_column(before, now, special=[-9, -8]))["x"] > 1


def test_values_beyond_the_range_are_told_with_the_readers_doubt():
    before = np.linspace(0, 100, 2000)
    review = of_column(before, np.where(before > 92, 9999, before))
    found = finding(review, "stability.psi", "x")
    assert (found["value"], found["level"]) == (approx(0, abs=1e-9), "amber")
    assert "8% of its values lie beyond the development range" in found["text"]
    assert "holds 9999" in found["text"]


def over_years(rows_by_year, **columns):
    """Simulated, with `x` one standard deviation higher in the last year."""
    year = np.repeat(list(rows_by_year), list(rows_by_year.values()))
    bad, score = simulated(len(year), 0.2, shift=1.5)
    x = np.random.default_rng(1).normal(size=len(year)) + (year == year.max())
    dates = pd.to_datetime(pd.Series(year).astype(str) + "-06-30")
    return pd.DataFrame({"bad": bad, "s": score, "x": x, "day": dates} | columns)


def by_period(frame, **options):
    review = scorelab.validate(frame, outcome="bad", score="s", date="day", **options)
    return finding(review.to_dict(), "stability.psi_periods")


@pytest.mark.parametrize(
    ("rows", "baseline"),
    [
        ((4, 3000, 3000), "the period 2019 to 2020"),
        ((400, 3000, 3000), "2019"),
        ((300, 600, 12_000), "2019"),
    ],
)
def test_a_few_early_rows_are_pooled_into_the_baseline(rows, baseline):
    found = by_period(over_years(dict(zip((2019, 2020, 2021), rows, strict=True))))
    assert found["level"] == "amber" and f'since {baseline} for "x"' in found["text"]


@pytest.mark.parametrize("strays", [3, 12, 25])
def test_no_drift_is_judged_against_a_few_rows(strays):
    frame = over_years({2019: strays, 2021: 4000}).drop(columns="x")
    assert by_period(frame, period="year")["level"] == "note"


def test_stray_dates_do_not_hide_the_months():
    frame = over_years({2015: 3, 2021: 4000})
    month = np.resize(np.arange(12), len(frame))
    frame["day"] = pd.to_datetime({"year": frame["day"].dt.year, "month": month + 1, "day": 1})
    found = by_period(frame.assign(x=frame["x"] + (month > 7)))
    assert found["level"] == "amber" and "In some months" in found["text"]


def months_with(date, **columns):
    """Simulated: 24 months but for a gap of two, of which the first year is for development."""
    month = np.resize(np.delete(np.arange(24), [10, 11]), 4400)
    bad, score = simulated(len(month), 0.2, shift=1.5)
    frame = pd.DataFrame(
        {"bad": bad, "s": score, "part": np.where(month < 12, "development", "now")}
    )
    frame["day"] = (np.datetime64("2020-01") + month).astype("datetime64[s]")
    frame = frame.assign(**{name: make(month) for name, make in columns.items()})
    frame.loc[30, "day"] = frame["day"][0]
    return psis(scorelab.validate(frame, outcome="bad", score="s", split="part", date=date)).keys()


def test_a_count_of_periods_is_no_input():
    assert months_with(None, period_no=lambda month: month + 1, t=lambda month: 3 * month) == {"s"}
    assert months_with("day", age=lambda month: month + 7, part_of_year=lambda m: m % 12 + 1) == {
        "s"
    }


@pytest.mark.parametrize("date", ["day", None])
def test_an_input_that_is_named_for_time_keeps_its_psi(date):
    term = np.random.default_rng(0).integers(1, 5, 4400)
    inputs = {
        "month": lambda month: term * np.where(month < 12, 1, 30),  # now in days
        "year": lambda month: term + (month >= 12),
        "paid_last_month": lambda month: np.where(month < 12, term % 2, 1),
        "late_last_year": lambda month: (term - 1) * (month >= 12),
        "bankruptcies": lambda month: term * (np.arange(4400) % 151 == 0),
    }
    assert months_with(date, **inputs) == {"s", *inputs}


@pytest.mark.parametrize("factor", [100, 10_000])
def test_a_development_pd_in_another_unit_has_not_moved(factor, tmp_path):
    frame = extract()
    review = scorelab.validate(
        frame, outcome="default", pd="pd", development=frame.assign(pd=frame.pd * factor)
    )
    assert review.to_dict()["themes"]["stability"] == "green"
    review.save(tmp_path / "review.txt")
    assert "in another unit" in " ".join((tmp_path / "review.txt").read_text("utf-8").split())


def test_one_large_loan_does_not_move_the_population():
    before, now = extract(6000, year=2020), extract(6000)
    before.loc[0, "ead"] = before.ead.sum() / 3
    found = extract_record(now, outcome="default", score="pd", weight="ead", development=before)
    assert found["themes"]["stability"] != "red"


def test_a_master_scale_that_shifts_a_little_each_year_is_stable():
    frame = years_of_extracts((8000, 1), (8000, 1), (8000, 1))
    frame["pd"] = frame.groupby(["grade", frame.date.dt.year]).pd.transform("mean")
    found = extract_record(frame, outcome="default", pd="pd", grade="grade", date="date")
    assert lights(found)["stability.psi_periods"] == "green"


@pytest.mark.parametrize("endless", [np.inf, 1e20])
def test_a_file_sorted_by_a_ratio_without_end_keeps_its_drift(endless):
    frame = extract(24_000).assign(sample=np.repeat(["Development", "Validation"], 12_000))
    frame["cover"] = frame.ead.mask(frame.index % 100 < np.repeat([2, 45], 12_000), endless)
    found = extract_record(
        frame.sort_values("cover", ascending=False), **EXTRACT_ROLES, split="sample", input="cover"
    )
    (psi,) = (each["psi"] for each in found["development"]["psi"] if each["name"] == "cover")
    assert (psi > 0.25, found["verdict"]) == (True, "red")
