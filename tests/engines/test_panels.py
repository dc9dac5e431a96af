"""Obligors with many rows, money and a recipe on an engine, beside the review of the rows."""

import json

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.special import ndtri

import scorelab
from scorelab import InputError
from scorelab.engines import lazy, obligors
from scorelab.engines.days import days_of, number_of
from tests.engines.comparing import duck, figures, lights
from tests.engines.panels import DATED, FLAGGED, GRADES, ROLES, panel
from tests.samples import finding

EXACT = "rows", "cases", "waterfall", "concentration"
EVERY = (
    *EXACT,
    "obligors",
    "scores",
    "comparisons",
    "cut_off",
    "calibration",
    "migration",
    "segments",
)
SCALE = pd.DataFrame(
    {
        "Grade": GRADES[::-1],
        "PD": [0.01, 0.03, 0.05, 0.1, 1],
        "Score from": [1, 0.3, -0.5, -1.3, -2.5],
    }
)


def both(on, frame, **roles):
    return [scorelab.validate(each, **roles).to_dict() for each in (on(frame), frame)]


def assert_alike(mine, rows, *keys):
    assert figures(mine, *keys) == approx(figures(rows, *keys), rel=1e-6, abs=1e-9)


def small(**more):
    return panel(300, 24, **more)


@pytest.fixture
def a_fifth(monkeypatch):
    """Of a small panel's rows."""
    monkeypatch.setattr(obligors, "SAMPLED_ROWS", 1200)


@pytest.mark.slow
def test_a_sample_of_all_the_obligors_gives_the_very_review_of_the_rows(on_engine):
    rules = ["ead<8000", "day<2021-03", "segment=SME"]
    mine, rows = both(on_engine, panel(600), **DATED, exclude=rules, as_of="2023-09-17")
    assert_alike(mine, rows, *EVERY, "vintages")
    assert lights(mine) == lights(rows) and rows["vintages"]["early"]
    assert mine["default_definition"] == rows["default_definition"]


def errors(record):
    """Each standard error, as far as the record gives it away."""
    first, second = record["scores"]
    swap, calibration = record["cut_off"]["swap_sets"][0], record["calibration"]
    parts = calibration["portfolio"], *calibration["segments"], *calibration["grades"]
    z = [record["comparisons"][0]["z"], swap["z"], *(ndtri(each["jeffreys_p"]) for each in parts)]
    widths = [np.ptp(each["scores"][0]["gini_interval"]) for each in record["segments"]]
    return np.array(
        [first["std_error"], second["std_error"], first["c_index_std_error"], *widths]
    ), np.array(z)


@pytest.mark.slow
def test_errors_from_a_part_of_the_obligors_come_within_a_tenth(on_engine, monkeypatch):
    frame, sizes = panel(12_000, 18, decimals=6).drop(columns="defaulted"), []
    monkeypatch.setattr(obligors, "SAMPLED_ROWS", 50_000)
    monkeypatch.setattr(
        obligors,
        "collected",
        lambda each: sizes.append(len(found := lazy.collected(each))) or found,
    )
    mine, rows = both(on_engine, frame, **FLAGGED)
    assert max(sizes) == approx(50_000, rel=0.1) and len(frame) > 180_000
    (own, z), (true, true_z) = errors(mine), errors(rows)
    assert own == approx(true, rel=0.1)
    assert z == approx(true_z, rel=0.1, abs=0.1)
    assert_alike(mine, rows, *EXACT)
    assert mine["obligors"]["n"] == rows["obligors"]["n"]
    assert mine["themes"] == rows["themes"] and mine["themes"]["calibration"] == "red"
    for key in "up", "level", "down":
        assert mine["migration"][key] == approx(rows["migration"][key], abs=0.02)
    assert np.sum(mine["migration"]["counts"]) == approx(
        np.sum(rows["migration"]["counts"]), rel=0.05
    )
    sets, true_sets = (each["cut_off"]["swap_sets"][0] for each in (mine, rows))
    assert sets["swapped_in"]["n"] == approx(true_sets["swapped_in"]["n"], rel=0.2)
    money, true_money = (
        [s["amount_avoided"] for s in each["cut_off"]["scores"]] for each in (mine, rows)
    )
    assert money == approx(true_money, rel=0.005)


@pytest.mark.slow
def test_what_is_estimated_says_so(a_fifth, tmp_path):
    review = scorelab.validate(duck(small(decimals=6)), **DATED)
    record = review.to_dict()
    assert "estimated paired test" in finding(record, "discrimination.challenger")["text"]
    assert {"comparisons", "migration", "vintages.horizons"} < set(record["estimated"])
    assert "of about" in " ".join(review.notes)
    review.save(page := tmp_path / "review.html")
    for words in "went down. That is", "The errors are", "The sets are", "Gini by horizon, are":
        assert f"{words} estimated from a sample of whole obligors" in page.read_text(
            encoding="utf-8"
        )


@pytest.mark.slow
def test_the_order_of_the_rows_changes_neither_the_sample_nor_the_digest(a_fifth):
    frame = small()
    one, other = (
        scorelab.validate(duck(each), **DATED)
        for each in (frame, frame.sample(frac=1, random_state=0))
    )
    assert_alike(one.to_dict(), other.to_dict(), *EVERY, "vintages")
    assert one._job.run.book.table.sources == other._job.run.book.table.sources


def test_the_sample_keeps_the_counts_and_the_vintages_exact(a_fifth):
    mine, rows = both(duck, small(), **DATED)
    assert_alike(mine, rows, *EXACT)
    assert_alike(mine["vintages"], rows["vintages"], "cohorts")
    assert [each["auc"] for each in mine["scores"]] == approx(
        [each["auc"] for each in rows["scores"]]
    )


def loans():
    """Scored on any day. An obligor's loans default on days of their own, if at all."""
    rng, size = np.random.default_rng(4), 5000
    day = np.datetime64("2020-01-01") + rng.integers(0, 1300, size)
    later = day + rng.integers(-40, 700, size)
    frame = pd.DataFrame(
        {
            "customer": pd.array(rng.integers(0, 3000, size), "Int64"),
            "day": day.astype("datetime64[us]"),
            "score": rng.normal(size=size).round(1),
            "defaulted": np.where(rng.random(size) < 0.12, later, np.datetime64("NaT", "D")).astype(
                "datetime64[us]"
            ),
        }
    )
    frame.loc[::40, "customer"], frame.loc[1::300, "day"] = None, pd.NaT
    return frame


def written(form, *names):
    def write(frame):
        texts = {name: frame[name].dt.strftime(form) for name in names}
        return frame.assign(
            **texts if "-" in form else {n: pd.to_numeric(t) for n, t in texts.items()}
        )

    return write


FORMS = {
    "dates": lambda frame: frame,
    "numbers": written("%Y%m%d", "defaulted"),
    "months alone": written("%b-%Y", "defaulted"),
    "placeholders": lambda frame: frame.fillna({"defaulted": pd.Timestamp("2199-12-31")}),
}
LOANS = {"score": "score", "higher_is": "safer", "date": "day", "id": "customer"}


def notes_on_defaults(record):
    return {
        note
        for note in record["notes"]
        if "default" in note and "estimated" not in note and "read as" not in note
    }


def assert_same_fates(on, frame):
    mine, rows = both(on, frame, **LOANS, default_date="defaulted")
    assert_alike(mine, rows, "rows", "waterfall", "scores", "obligors")
    assert_alike(mine["vintages"], rows["vintages"], "cohorts", "early")
    assert notes_on_defaults(mine) == notes_on_defaults(rows)
    assert "from another row" in " ".join(mine["notes"])


@pytest.mark.slow
def test_dates_of_default_mean_what_they_do_in_memory(on_engine):
    assert_same_fates(on_engine, written("%Y-%m-%d %H:%M", "day", "defaulted")(loans()))


@pytest.mark.slow
@pytest.mark.parametrize("form", FORMS)
def test_dates_of_default_in_other_forms(form):
    assert_same_fates(duck, FORMS[form](loans()))


@pytest.mark.parametrize(
    "more",
    [
        {"as_of": "2023-02-28", "window": 6},
        pytest.param({"keep_defaulted": True}, marks=pytest.mark.slow),
        pytest.param({"id": None, "no_id": True}, marks=pytest.mark.slow),
    ],
)
def test_months_of_default(more):
    frame = loans().assign(defaulted=lambda f: ((f.defaulted - f.day).dt.days / 30).round(1))
    mine, rows = both(duck, frame, **LOANS | more, default_month="defaulted")
    assert_alike(mine, rows, "rows", "waterfall", "scores")
    assert_alike(mine["vintages"], rows["vintages"], "cohorts", "early")
    assert notes_on_defaults(mine) == notes_on_defaults(rows)


@pytest.mark.slow
def test_an_extract_that_hides_defaults_is_doubted_on_an_engine_too(monkeypatch):
    frame = panel(3000)
    frame.loc[frame.defaulted < "2022-01-01", "defaulted"] = pd.NaT
    monkeypatch.setattr(obligors, "SAMPLED_ROWS", 20_000)
    mine, rows = both(duck, frame, **DATED)
    for id in "data.thin_defaults", "data.undated_defaults":
        assert finding(mine, id)["level"] == finding(rows, id)["level"] == "amber"
    assert (
        finding(mine, "data.undated_defaults")["text"]
        == finding(rows, "data.undated_defaults")["text"]
    )


def test_days_as_numbers_and_back():
    days = np.arange("1959-11-01", "1972-04-01", dtype="datetime64[D]")
    assert (days_of(numbers := number_of(days)) == days).all() and (np.diff(numbers) > 0).all()


@pytest.mark.slow
@pytest.mark.parametrize(
    "rule",
    [
        "ead>=30000 # large",
        "ead=",
        "score!=0.5",
        "score=-999",
        "segment!=sme",
        "day=2021Q2",
        "month<=2021-06-30",
        "band>=90",
        "name=n7",
        "name=",
        "staff=true",
    ],
)
def test_an_exclusion_meets_the_rows_that_it_meets_in_memory(rule, a_fifth, monkeypatch):
    monkeypatch.setattr("scorelab.engines.recipe._MOST_LABELS", 100)
    frame = small().drop(columns="defaulted")
    frame["month"] = frame.day.dt.strftime("%Y%m").astype(int)
    frame["band"] = np.resize(["0-29", "30-89", "90+"], len(frame))
    frame["name"], frame["staff"] = "N" + (frame.index % 500).astype(str), frame.index % 9 == 0
    frame.loc[::31, ["ead", "name"]], frame.loc[1::37, "score"] = None, -999
    mine, rows = both(duck, frame, **FLAGGED, exclude=rule, special=-999)
    assert_alike(mine, rows, *EXACT)
    assert rows["waterfall"][1]["rows"] > 0 and mine["scores"][0]["auc"] == approx(
        rows["scores"][0]["auc"]
    )


def test_an_exclusion_that_takes_the_defaults_is_amber(a_fifth):
    frame = small().assign(watched=lambda f: f.bad * (f.score < 0))
    mine, rows = both(duck, frame, **FLAGGED, exclude="watched=1")
    assert finding(mine, "data.excluded_defaults") == finding(rows, "data.excluded_defaults")


@pytest.mark.slow
@pytest.mark.parametrize(("scale", "grade"), [(SCALE, None), (SCALE[:4], "grade")])
def test_a_master_scale_grades_fine_scores_exactly(on_engine, scale, grade, a_fifth):
    frame = small(decimals=6).drop(columns=["pd", "defaulted"])
    mine, rows = both(
        on_engine, frame, **FLAGGED | {"pd": None, "grade": grade}, master_scale=scale
    )
    assert_alike(mine, rows, *EXACT)
    tables = (
        [
            (each["grade"], each["n"], each["bads"], round(each["pd"], 9))
            for each in record["calibration"]["grades"]
        ]
        for record in (mine, rows)
    )
    assert next(tables) == next(tables)
    assert finding(mine, "data.off_the_scale")["level"] == "amber"


@pytest.mark.slow
def test_a_book_without_outcomes_is_monitored(on_engine):
    frame = panel(600).drop(columns=["bad", "defaulted"])
    frame.loc[frame.day > "2023", "score"] -= 1
    mine, rows = both(on_engine, frame, **ROLES)
    assert lights(mine) == lights(rows) and mine["themes"]["stability"] == "red"
    assert mine["themes"]["discrimination"] is None
    assert_alike(mine, rows, "rows", "cases", "migration")


def test_losses_in_money_count_the_large_loans():
    rng, size = np.random.default_rng(2), 3000
    frame = pd.DataFrame({"ead": rng.lognormal(10, 1.5, size), "lgd": rng.choice([0.3, 0.5], size)})
    frame["loss"] = 1.0 * (
        rng.random(size) < frame.lgd + 0.35 * (frame.ead > frame.ead.quantile(0.95))
    )
    frame = frame.assign(bad=np.resize([1, 1, 0], size), score=rng.integers(0, 9, size))
    frame.loc[::50, "ead"] = -5
    roles = {
        "outcome": "bad",
        "bad": 1,
        "score": "score",
        "lgd_estimate": "lgd",
        "lgd_realised": "loss",
    }
    mine, rows = both(duck, frame, **roles, exposure="ead")
    assert_alike(mine, rows, "lgd", "cut_off")
    assert finding(mine, "losses.money")["text"] == finding(rows, "losses.money")["text"]
    assert "missing or negative in 60 rows" in " ".join(mine["notes"])


@pytest.mark.slow
@pytest.mark.parametrize("on_engine", [(True, False), (False, True), (True, True)])
def test_a_recipe_holds_for_both_samples_wherever_they_are(on_engine):
    frame = panel(500)
    frames = frame[frame.day > "2022"], frame[frame.day < "2022"].rename(columns={"ead": "amount"})
    now, before = (
        duck(each) if is_on else each for each, is_on in zip(frames, on_engine, strict=True)
    )
    roles = DATED | {"exclude": "ead<8000", "development_column": {"ead": "amount"}}
    mine = scorelab.validate(now, development=before, **roles).to_dict()
    rows = scorelab.validate(frames[0], development=frames[1], **roles).to_dict()
    assert_alike(mine, rows, *EXACT, "obligors", "scores", "calibration")
    assert lights(mine) == lights(rows)
    assert_alike(mine["development"], rows["development"], "scores")


@pytest.mark.slow
def test_rows_without_an_id_stay_independent(monkeypatch):
    frame = (
        panel(6000, 12)
        .drop(columns="defaulted")
        .assign(customer=lambda f: "C" + f.customer.astype(str))
    )
    frame.loc[frame.score.groupby(frame.customer).transform("size") < 12, "customer"] = "n/a"
    monkeypatch.setattr(obligors, "SAMPLED_ROWS", 15_000)
    mine, rows = both(duck, frame, **FLAGGED)
    assert mine["obligors"]["n"] == rows["obligors"]["n"]
    assert errors(mine)[0] == approx(errors(rows)[0], rel=0.1)


def test_an_id_that_stands_for_none_gives_no_light_until_it_is_declared(a_fifth):
    frame = small().drop(columns="defaulted")
    frame.loc[::5, "customer"] = 0
    record = scorelab.validate(duck(frame), **FLAGGED).to_dict()
    assert finding(record, "data.ungrouped_obligors")["level"] == "amber"
    assert record["themes"]["calibration"] is None
    declared = scorelab.validate(duck(frame), **FLAGGED, special="customer=0").to_dict()
    assert "data.ungrouped_obligors" not in json.dumps(declared["findings"])


@pytest.mark.parametrize(
    ("step", "words"),
    [
        ({"status": "grade", "default_when": "CCC"}, "--status|status"),
        ({"outcome": "bad", "snapshots": "year"}, "Cohorts"),
        ({"outcome": "bad", "drop_duplicates": True}, "duplicates"),
        ({"defaults": pd.DataFrame({"customer": [1], "date": ["2021-01-01"]})}, "list of defaults"),
        ({"outcome": "bad", "append": pd.DataFrame({"bad": [1]})}, "cannot be joined"),
        ({"outcome": "bad", "save_sample": "rows.csv"}, "Saving the sample"),
    ],
)
def test_a_step_that_needs_the_rows_is_refused_by_name(step, words, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError, match=words):
        scorelab.validate(duck(panel(100, 3)), **ROLES, **step)
