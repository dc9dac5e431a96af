"""The PSI must see any real change, and no false one."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import scorelab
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


@pytest.mark.parametrize(("first_rows", "baseline"), [(4, "2021"), (400, "2019")])
def test_a_few_early_rows_are_no_baseline(first_rows, baseline):
    frame = over_years({2019: first_rows, 2021: 3000, 2022: 3000})
    record = scorelab.validate(frame, outcome="bad", score="s", date="day", period="year").to_dict()
    found = finding(record, "stability.psi_periods")
    assert found["level"] == "amber" and f'since {baseline} for "x"' in found["text"]


@pytest.mark.parametrize("date", ["day", None])
def test_a_count_of_periods_is_no_input_but_a_term_in_months_is(date):
    frame = over_years(dict.fromkeys(range(2019, 2023), 1000))
    late, term = frame["day"].dt.year > 2020, np.resize(np.arange(1, 5), len(frame))
    frame = frame.assign(
        part=np.where(late, "validation", "development"),
        period=frame["day"].dt.year - 2018,
        month=term * np.where(late, 30, 1),  # a term, given in days by mistake
        year=term + late,
    ).sample(frac=1, random_state=0)
    found = psis(scorelab.validate(frame, outcome="bad", score="s", split="part", date=date))
    assert found.keys() == {"s", "x", "month", "year"}
