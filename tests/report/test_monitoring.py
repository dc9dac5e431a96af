"""Stability is of every scored row, whether or not its outcome is known."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import scorelab
from scorelab.errors import InputError
from tests.books import EXTRACT_ROLES, extract, lights, record_of
from tests.samples import CASES, finding

GROUPED = {"outcome": "Defaults", "obligors": "Obligors", "pd": "PD", "grade": "Grade"}
NOT_TESTED = "Performance was not tested"


def psi(before, now):
    before, now = before / before.sum(), now / now.sum()
    return float(((now - before) * np.log(now / before)).sum())


def years(shift=0.0):
    """Two finished years, and a third whose scores are that many deviations lower."""
    newest = extract(3000, year=2023).assign(score=lambda f: f.score - 50 * shift)
    frame = pd.concat([extract(3000, year=2021), extract(3000, year=2022), newest])
    return frame.drop(columns="ead").reset_index(drop=True)


def test_the_newest_cohort_counts_before_it_has_outcomes():
    frame = pd.read_csv(source := CASES / "newest_cohort_shifted.csv")
    record = record_of(source, **GROUPED, date="Date", split="Sample", as_of="2024-12-31")
    parts = frame[frame.Sample == "development"], frame[frame.Date >= "2024"]
    by_hand = psi(*(part.groupby("Grade").Obligors.sum() for part in parts))
    found = finding(record, "stability.psi_periods")
    assert (found["level"], found["slices"]) == ("red", ["2024"])
    assert found["value"] == approx(by_hand) == approx(0.9226, abs=1e-4)
    assert record["cases"] == 4000 and record["themes"]["calibration"] == "green"


@pytest.mark.parametrize(
    ("blank", "options"),
    [(np.nan, {}), (0, {"as_of": "2023-12-31"}), (np.nan, {"as_of": "2023-12-31"})],
)
def test_unfinished_rows_count_for_stability_and_not_for_performance(blank, options):
    frame = years(shift=1)
    frame["default"] = frame.default.mask(frame.date >= "2023", blank)
    record = record_of(frame, **EXTRACT_ROLES, date="date", **options)
    assert record["rows"]["dropped"] == {"unfinished outcome": 3000}
    assert (record["themes"]["stability"], record["themes"]["data"]) == ("red", "green")
    assert [each["name"] for each in record["psi_by_period"]] == ["2022", "2023"]


def test_a_file_without_outcomes_is_set_against_development():
    review = scorelab.validate(
        CASES / "no_outcome_now.csv", score="score", development=CASES / "no_outcome_dev.csv"
    )
    assert {name for name, level in review.themes.items() if level} == {"data", "stability"}
    assert review.verdict == "red"
    assert repr(review).splitlines()[2].startswith(NOT_TESTED)


@pytest.mark.parametrize(("shift", "verdict"), [(0, "green"), (1, "red")])
@pytest.mark.parametrize(
    ("change", "options"),
    [
        (lambda f: f.drop(columns="default"), {}),
        (lambda f: f.assign(default=np.nan), {"outcome": "default"}),
        (lambda f: f.assign(default=0), {"outcome": "default", "as_of": "2021-06-30"}),
    ],
)
def test_a_book_without_a_finished_outcome_is_set_against_its_first_period(
    change, options, shift, verdict
):
    review = scorelab.validate(
        change(years(shift)), score="score", pd="pd", grade="grade", date="date", **options
    )
    record = review.to_dict()
    assert (review.verdict, record["calibration"], record["scores"]) == (verdict, None, None)
    assert NOT_TESTED in repr(review)


def test_a_filter_on_the_unfinished_period_monitors_it():
    frame = years(1).assign(default=lambda f: f.default.mask(f.date >= "2023"))
    review = scorelab.validate(
        frame, **EXTRACT_ROLES, date="date", only_period="2023", period="quarter"
    )
    assert NOT_TESTED in repr(review)


def test_a_grade_table_without_defaults_counts_its_obligors():
    frame = pd.DataFrame(
        {"year": [2022] * 2 + [2023] * 2, "grade": list("ABAB"), "n": [800, 200, 500, 500]}
    )
    record = record_of(frame, grade="grade", obligors="n", date="year")
    by_hand = psi(np.array([800, 200]), np.array([500, 500]))
    assert (record["cases"], finding(record, "stability.psi_periods")["value"]) == (
        2000,
        approx(by_hand),
    )


def test_with_nothing_to_compare_with_the_outcome_is_asked_for():
    with pytest.raises(InputError, match=r"Name the outcome.*stability alone"):
        scorelab.validate(years(), score="score")


def test_a_forgotten_outcome_is_named_in_the_summary():
    assert lights(record_of(years(), score="score", date="date"))["data.unused_outcome"] == "amber"


def test_an_estimated_lgd_is_no_forgotten_outcome():
    frame = years()[["score", "date"]].assign(**{"Estimated LGD": lambda f: f.score.rank(pct=True)})
    assert "data.unused_outcome" not in lights(record_of(frame, score="score", date="date"))


def test_a_stale_as_of_date_does_not_hide_known_defaults():
    record = record_of(years(), **EXTRACT_ROLES, date="date", as_of="2021-06-30")
    assert lights(record)["data.stale_as_of"] == "amber"


@pytest.mark.slow
@pytest.mark.parametrize("ending", ["pdf", "docx", "pptx", "xlsx", "html", "txt"])
def test_every_document_of_a_monitored_book_is_written(tmp_path, ending):
    frame = years(1).drop(columns="default")
    scorelab.validate(frame, score="score", grade="grade", date="date").save(
        path := tmp_path / f"a.{ending}"
    )
    assert path.stat().st_size > 1000


def test_a_period_with_a_handful_of_cases_has_no_psi():
    frame = pd.concat([years()[:6000], years(5)[-2:]])
    record = record_of(frame, **EXTRACT_ROLES, date="date")
    assert [each["name"] for each in record["psi_by_period"]] == ["2022"]
    assert max(record["review"]["figures"]["psis"].values()) < 0.1


def test_one_psi_has_one_light_for_the_whole_sample_and_for_its_period():
    before, now = (
        extract(3000),
        extract(3000, year=2023).assign(score=lambda f: f.score - 30, date=2023),
    )
    record = record_of(now, **EXTRACT_ROLES, date="date", period="year", development=before)
    whole, period = (
        finding(record, "stability.psi", "score"),
        finding(record, "stability.psi_periods"),
    )
    assert (whole["value"], whole["level"]) == (approx(period["value"]), period["level"]) and whole[
        "level"
    ] == "red"


def test_the_herfindahl_index_needs_no_development_sample():
    frame = extract()
    shares = frame.grade.value_counts(normalize=True)
    index = 1 + np.log((shares**2).sum()) / np.log(len(shares))
    assert record_of(frame, **EXTRACT_ROLES, grade="grade")["concentration"][
        "herfindahl"
    ] == approx(index)


@pytest.mark.parametrize("known", [lambda f: f.default.mask(f.date >= "2023-10"), lambda f: np.nan])
def test_a_new_quarter_is_not_diluted_by_its_year(known):
    frame = years()
    frame["score"] -= 50 * (frame.date >= "2023-10")
    record = record_of(frame.assign(default=known), **EXTRACT_ROLES, date="date", period="year")
    found = finding(record, "stability.psi_periods")
    assert found["level"] == "red" and "2023-10 to 2023-12" in found["text"]


def test_an_early_default_does_not_finish_its_cohort():
    frame = years().assign(default=lambda f: f.default.mask((f.date >= "2023") & (f.default == 0)))
    record = record_of(frame, **EXTRACT_ROLES, date="date")
    assert (record["rows"]["dropped"], record["verdict"]) == ({"unfinished outcome": 3000}, "green")


def test_a_grade_tables_blank_last_year_is_no_year_without_defaults():
    frame = pd.DataFrame(
        {"Year": [2022, 2022, 2023, 2023], "Grade": list("ABAB"), "PD": [0.01, 0.1] * 2}
    )
    frame = frame.assign(Obligors=1000, Defaults=[10, 100, None, None])
    record = record_of(frame, **GROUPED, date="Year", purpose="provisions")
    assert (record["cases"], record["verdict"]) == (2000, "green")


@pytest.mark.parametrize(
    ("pds", "verdict"),
    [
        (lambda f: (2 * f.pd).clip(upper=0.9), "green"),
        (lambda f: f.pd / 10, "amber"),
        (lambda f: 0.02, "red"),
        (lambda f: 3 * f.pd.to_numpy()[::-1] / 10, "red"),
    ],
)
def test_a_broken_pd_does_not_pass_for_a_recalibration(pds, verdict):
    now = extract().drop(columns="default").assign(pd=pds)
    assert (
        scorelab.validate(now, score="score", pd="pd", development=extract(year=2018)).verdict
        == verdict
    )


def test_a_file_without_an_outcome_needs_no_column_named():
    assert NOT_TESTED in repr(scorelab.validate(years().drop(columns="default")))


def test_the_loss_of_the_best_cases_is_no_cut_off():
    now = extract().query("score < 625")[["score"]]
    for direction in None, "safer":
        found = lights(
            record_of(now, score="score", higher_is=direction, development=extract(year=2018))
        )
        assert found["stability.psi"] == "red"


def test_a_shift_that_lasts_is_not_history():
    frame = years().assign(score=lambda f: f.score - np.where(f.date < "2023", 24, 21))
    record = record_of(frame, **EXTRACT_ROLES, date="date", development=extract(year=2018))
    assert "history" not in finding(record, "stability.psi_periods")["text"]
