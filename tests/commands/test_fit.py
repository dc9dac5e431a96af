"""From `scorelab fit` to next year's review with the saved scorecard."""

import numpy as np
import openpyxl
import pandas as pd
import pytest
from pytest import approx
from sklearn.metrics import roc_auc_score

import scorelab
from scorelab.errors import InputError
from tests.cards import JOBS, applicants

FLAGS = "--outcome", "bad", "--special", "-999"


def book(seed=0, **options):
    frame, bad, odds = applicants(seed, **options)
    champion = -odds + np.random.default_rng([seed, 1]).normal(0, 2, len(bad))
    return frame.assign(
        id=[f"C{seed}-{at}" for at in frame.index], score=champion.round(3), bad=bad
    )


@pytest.fixture
def saved(command, tmp_path):
    path = tmp_path / "card.json"
    assert command("fit", book(), *FLAGS, "--score", "score", "--out", path).status == 0
    return path


def test_the_command_and_python_fit_one_card(saved):
    frame, bad, _ = applicants()
    own = scorelab.Scorecard(special=[-999]).fit(frame, bad)
    loaded = scorelab.Scorecard.from_json(saved.read_text())
    assert loaded.points(book(1)).to_numpy() == approx(own.points(book(1)).to_numpy())


def test_the_other_files(command, saved, tmp_path):
    flags = *FLAGS, "--score", "score", "--id", "id", "--save-sample", tmp_path / "scored.csv"
    assert (
        command("fit", book(), *flags, "--out", tmp_path / "card.sql", "--dialect", "tsql").status
        == 0
    )
    assert "SELECT\n[id],\n(" in (tmp_path / "card.sql").read_text(encoding="utf-8")
    card, scored = (
        scorelab.Scorecard.from_json(saved.read_text()),
        pd.read_csv(tmp_path / "scored.csv"),
    )
    assert scored.Points.to_numpy() == approx(card.points(book()).to_numpy())
    assert (
        scored["Reason 1"].fillna("").tolist()
        == card.reasons(book())["Reason 1"].astype(object).fillna("").tolist()
    )
    assert command("fit", book(), *flags, "--out", tmp_path / "card.xlsx").status == 0
    sheet = openpyxl.load_workbook(tmp_path / "card.xlsx")["Points"]
    points = [
        row[4] for row in sheet.iter_rows(values_only=True) if isinstance(row[4], int | float)
    ]
    assert points == approx(card.table.points.tolist())


def test_only_the_development_sample_trains_it(command, tmp_path):
    both = pd.concat([book().assign(part="Development"), book(1).assign(part="Validation")])
    out = tmp_path / "split.json"
    record = command(
        "fit", both, *FLAGS, "--score", "score", "--split", "part", "--json", "--out", out
    ).json
    own = scorelab.Scorecard(special=[-999]).fit(*applicants()[:2])
    assert record["gini"] == approx(2 * roc_auc_score(book(1).bad, -own.points(book(1))) - 1)
    notes = scorelab.validate(
        tmp_path / "sample.csv", outcome="bad", split="part", scorecard=out
    ).notes
    assert not any("flattered" in note for note in notes)


def test_a_suspected_leak_is_left_out_or_stays_marked(command, tmp_path):
    def leaky(seed):
        return book(seed).assign(fees=lambda rows: rows.bad * 9 + rows.noise)

    def factors(*flags):
        record = command(
            "fit", leaky(0), *FLAGS, *flags, "--json", "--out", tmp_path / "card.json"
        ).json
        review = scorelab.validate(
            leaky(1), outcome="bad", score="score", scorecard=tmp_path / "card.json"
        )
        return [each["name"] for each in record["factors"]], review.to_dict()["scores"][1]["name"]

    assert "fees" not in factors()[0]
    assert factors("--factor", "fees") == (["fees"], "Scorecard, with a suspected leak")
    assert factors("--accept", "fees")[1] == "Scorecard"


def test_next_year_it_is_a_challenger_that_changes_no_other_light(command, saved, tmp_path):
    flags = "--outcome", "bad", "--score", "score", "--json"
    before = command("review", book(1), *flags).json
    after = command(
        "review", book(1), *flags, "--scorecard", saved, "--save-settings", tmp_path / "r.json"
    ).json
    points = scorelab.Scorecard.from_json(saved.read_text()).points(book(1))
    assert after["scores"][1]["auc"] == approx(roc_auc_score(book(1).bad, -points))
    lights = [
        {f["id"]: f["level"] for f in each["findings"] if "challenger" not in f["id"]}
        for each in (before, after)
    ]
    assert lights[0] == lights[1] and after["themes"]["discrimination"] != "green"
    saved.unlink()
    assert (
        command("review", book(1), "--settings", tmp_path / "r.json", "--json").json["scores"]
        == after["scores"]
    )


def test_it_is_monitored_by_each_factor_s_shift_without_outcomes(saved):
    now = (
        book(1, shift=-0.5)
        .drop(columns=["bad", "score"])
        .assign(date=["2023-12-31", "2024-12-31"] * 3000)
    )
    now.loc[:600, "job"] = "Farmer"
    review = scorelab.validate(now, date="date", scorecard=saved, special=-999)
    card, record = scorelab.Scorecard.from_json(saved.read_text()), review.to_dict()["scorecard"]
    assert record["shift"] == approx(card.points(now).mean() - card.points(book()).mean())
    assert min(record["factors"], key=lambda each: each["shift"])["name"] == "income"
    assert any('is new to the scorecard: "Farmer"' in note for note in review.notes)
    assert "Saved scorecard: Shift in points" in review.tables


def test_its_own_rows_flatter_it(command, saved):
    assert "flattered" in command("review", book(), "--outcome", "bad", "--scorecard", saved).err


def test_a_fitted_card_can_be_passed_in_python():
    card = scorelab.Scorecard().fit(*applicants()[:2])
    assert (
        scorelab.validate(book(1), outcome="bad", scorecard=card).to_dict()["scores"][0]["name"]
        == "Scorecard"
    )
    with pytest.raises(InputError, match='lacks: "income"'):
        scorelab.validate(
            book(1).drop(columns="income"), outcome="bad", score="score", scorecard=card
        )


@pytest.mark.parametrize(
    ("name", "flags", "words"),
    [
        ("fit", ["--out", "card.pdf"], "must end in one of"),
        ("fit", ["--factor", "id"], "an identifier"),
        ("fit", ["--factor", "noise"], "has clear power"),
        ("fit", ["--dialect", "access"], "dialect must be one of"),
        ("fit", ["--most-factors", "0"], "from 1 to 50"),
        ("review", ["--scorecard", __file__], "is not a saved scorecard"),
    ],
)
def test_a_mistake_is_named(command, name, flags, words):
    done = command(name, book(), "--outcome", "bad", *flags)
    assert done.status == 2 and words in done.err


def fitted(command, tmp_path, frame, *flags):
    assert command("fit", frame, *FLAGS, *flags, "--out", tmp_path / "card.json").status == 0
    return tmp_path / "card.json"


def test_its_own_rows_give_no_light_in_whatever_file_they_are(command, tmp_path):
    book(1).to_csv(more := tmp_path / "more.csv", index=False)
    card = fitted(command, tmp_path, book(), "--score", "score", "--append", more)
    review = scorelab.validate(more, outcome="bad", score="score", scorecard=card)
    assert review.verdict == scorelab.validate(more, outcome="bad", score="score").verdict
    assert "its lead has no light" in " ".join(review.notes)
    assert (
        scorelab.validate(more, outcome="bad", scorecard=card).to_dict()["themes"]["data"]
        == "amber"
    )


def test_a_later_year_of_the_same_file_is_not_flattered(command, tmp_path):
    frame, dated = (
        book().assign(date=["2020-12-31", "2021-12-31"] * 3000),
        ("--score", "score", "--date", "date"),
    )
    card = fitted(command, tmp_path, frame, *dated, "--only-period", "2020")
    for year, is_flattered in ("2020", True), ("2021", False):
        record = command(
            "review", frame, *FLAGS, *dated, "--only-period", year, "--scorecard", card, "--json"
        ).json
        assert ("flattered" in " ".join(record["notes"])) == is_flattered
        assert any("challenger" in found["id"] for found in record["findings"]) != is_flattered


@pytest.mark.parametrize(
    ("jobs", "flags"),
    [(["01", "02", "47.10"], ["--as-text", "job"]), (["Office", "-999", "Farm\xa0"], [])],
)
def test_categories_get_the_points_that_they_were_fitted_with(command, tmp_path, jobs, flags):
    frame = book().replace({"job": dict(zip(JOBS, jobs, strict=True))})
    card = fitted(
        command, tmp_path, frame, "--factor", "job", "--save-sample", tmp_path / "rows.csv", *flags
    )
    record = command(
        "review", frame, *FLAGS, "--score", "score", "--scorecard", card, "--json"
    ).json
    assert record["scorecard"]["shift"] == approx(0, abs=1e-9)
    rows = pd.read_csv(tmp_path / "rows.csv")
    assert rows.Points.tolist() == approx(
        scorelab.Scorecard.from_json(card.read_text()).points(frame).tolist()
    )
    assert rows.job.notna().all()


def test_new_gaps_in_a_category_are_named(saved):
    now = book(1).assign(job=lambda rows: rows.job.where(rows.index % 2 == 0))
    notes = scorelab.validate(now, outcome="bad", score="score", scorecard=saved).notes
    assert '"job" is blank in 50%' in " ".join(notes)


def test_a_card_without_a_factor_is_refused():
    frame = book()
    card = scorelab.Scorecard().fit(frame[["noise"]], frame.bad)
    with pytest.raises(scorelab.InputError, match="has no factor"):
        scorelab.validate(frame, outcome="bad", score="score", scorecard=card)


def test_the_champion_s_pd_is_no_factor_unless_it_is_asked_for(command):
    frame = book().assign(PD=1 / (1 + np.exp(-applicants(0)[2])))

    def fitted(*flags):
        record = command("fit", frame, *FLAGS, "--score", "score", "--json", *flags).json
        return {each["name"] for each in record["factors"]}, " ".join(record["notes"])

    names, notes = fitted()
    assert names == fitted("--pd", "PD")[0] and "PD" not in names
    assert 'output, going by the name: "PD"' in notes
    assert fitted("--factor", "PD")[0] == {"PD"}


def test_a_factor_that_is_named_like_a_score_stays_and_is_pointed_out(command):
    frame = book().assign(bureau_score=applicants(0)[2] + np.arange(len(book())) % 3)
    record = command("fit", frame, *FLAGS, "--score", "score", "--json").json
    assert "bureau_score" in {each["name"] for each in record["factors"]}
    assert 'named like a score: "bureau_score"' in " ".join(record["notes"])
