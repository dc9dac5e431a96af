"""The back-tests as users meet them, on simulated books that are sound or flawed."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats
from sklearn.metrics import brier_score_loss, roc_auc_score

import scorelab
from scorelab.review.drift import auc_changes, concentration_of, shape_change, shifts
from scorelab.review.grade_counts import calibration_of
from scorelab.review.settings import Settings
from scorelab.sample.demo import PORTFOLIO
from scorelab.stats import cases
from scorelab.stats.backtests import decline_p, jeffreys_p
from scorelab.stats.stability import homogeneity_p, psi_p, psi_terms, trend
from scorelab.ui.workspace import File, Workspace
from tests.samples import GRADE_TABLE, sample_of, simulated

ROLES = (
    "--outcome",
    "Default",
    "--score",
    "Champion",
    "--split",
    "Sample",
    "--pd",
    "PD",
    "--grade",
    "Grade",
)
SLICES = "--segment", "Segment", "--date", "Rating date"


@pytest.fixture(scope="module")
def book():
    return PORTFOLIO.build()


def test_the_whole_review_equals_plain_pandas(command, book):
    lgd = "--lgd-estimate", "Estimated LGD", "--lgd-realised", "Realised LGD"
    record = command("review", book, *ROLES, *SLICES, *lgd, "--period", "quarter", "--json").json
    before, now = (book[book.Sample == part] for part in ("Development", "Validation"))

    def area(rows):
        return roc_auc_score(rows.Default, -rows.Champion)

    grades = record["calibration"]["grades"]
    assert [grade["grade"] for grade in grades] == ["AA", "A", "BBB", "BB", "B", "CCC", "CC"]
    for grade in grades:
        rows = now[now.Grade == grade["grade"]]
        n, bads = len(rows), rows.Default.sum()
        assert (grade["n"], grade["bads"]) == (n, bads)
        assert grade["jeffreys_p"] == approx(
            stats.beta.cdf(rows.PD.mean(), bads + 0.5, n - bads + 0.5)
        )
    assert record["calibration"]["brier"] == approx(brier_score_loss(now.Default, now.PD))
    champion, grade = record["development"]["scores"]
    z = (area(before) - area(now)) / record["scores"][0]["std_error"]
    assert (champion["p_value"], grade["name"]) == (approx(stats.norm.sf(z)), "Grade")
    psi = {entry["name"]: entry["psi"] for entry in record["development"]["psi"]}
    first, second = (part.Segment.value_counts(normalize=True) for part in (before, now))
    assert psi["Segment"] == approx(((second - first) * np.log(second / first)).sum())
    assert record["development"]["concentration"]["cv"] == approx(
        stats.variation(now.Grade.value_counts())
    )
    quarters = pd.to_datetime(now["Rating date"]).dt.to_period("Q").astype(str)
    for key, groups in ("segments", now.Segment), ("periods", quarters):
        found = {each["name"]: each["scores"][0]["gini"] for each in record[key]}
        assert found == approx({name: 2 * area(rows) - 1 for name, rows in now.groupby(groups)})
    assert [each["name"] for each in record["segments"] if each["too_few_defaults"]] == [
        "Agriculture"
    ]
    assert not any("Agriculture" in finding["text"] for finding in record["findings"])
    assert record["lgd"]["t_test"]["mean"] == approx(
        (now["Realised LGD"] - now["Estimated LGD"]).mean()
    )


def test_the_filter_narrows_everything_but_the_development_period(command, book):
    only = "--only-segment", "trade", "--only-period", "2023", "--only-period", "2024Q1"
    record = command("review", book, *ROLES, *SLICES, *only, "--json").json
    trade = book[book.Segment == "Trade"]
    now, before = (
        trade[trade["Rating date"].between("2023", "2024-03-31")],
        trade[trade.Sample == "Development"],
    )
    assert record["rows"]["used"] == record["calibration"]["portfolio"]["n"] == len(now)
    assert record["development"]["scores"][0]["initial_auc"] == approx(
        roc_auc_score(before.Default, -before.Champion)
    )
    assert (
        "has no dates in" in command("review", book, *ROLES, *SLICES, "--only-period", "1999").err
    )


GROUPED = "--outcome", "Defaults", "--obligors", "Obligors", "--pd", "PD", "--grade", "Grade"


def test_a_grade_table_and_the_exit_status(command):
    run = command("review", GRADE_TABLE, *GROUPED, "--json")
    worst = run.json["findings"][0]
    assert (run.json["verdict"], worst["section"]) == ("red", "calibration")
    assert '1 grade, even allowing for their number: "BB"' in worst["text"]
    assert command("review", GRADE_TABLE, *GROUPED, "--fail-on", "red").status == 1
    assert (
        command(
            "review", GRADE_TABLE, *GROUPED, "--fail-on", "red", "--threshold", "p_red=0"
        ).status
        == 0
    )
    assert "has fallen" in command("review", GRADE_TABLE, *GROUPED, "--initial-gini", "0.9").out


@pytest.mark.parametrize(("distinct", "grades"), [(30, 30), (31, 10), (2000, 10)])
def test_pds_without_grades(distinct, grades):
    pds = np.resize(np.linspace(0.01, 0.3, distinct), 6200)
    found = calibration_of(
        sample_of(pd.DataFrame({"pd": pds, "bad": np.arange(6200) % 7 == 0}), pd="pd")
    )
    assert (len(found.grades), found.cases.sum()) == (grades, 6200)
    assert (np.diff(found.pds) > 0).all()


def test_a_pd_in_per_cent_is_refused(command):
    assert "percentages" in command("review", GRADE_TABLE.replace("%", ""), *GROUPED).err


def test_grades_out_of_order(command):
    findings = command("review", GRADE_TABLE.replace("1500,4", "1500,90"), *GROUPED, "--json").json[
        "findings"
    ]
    assert "Default rates are clearly out of order: A above BBB." in [
        finding["text"] for finding in findings
    ]


def rejections(p_value_of, runs=1000):
    return np.mean([np.less(p_value_of(seed), 0.05) for seed in range(runs)], axis=0)


def test_jeffreys_keeps_its_size_and_fires():
    defaults = np.random.default_rng(0).binomial(2000, [[0.02], [0.035]], (2, 5000))
    size, power = (jeffreys_p(0.02, 2000, defaults) < 0.05).mean(axis=1)
    assert (size, power) == (approx(0.05, abs=0.015), approx(1, abs=0.02))


def test_the_auc_test_keeps_its_size_and_fires():
    def p_value(seed, shift):
        result = scorelab.auc(scorelab.tally(*simulated(3000, shift=shift, seed=seed)))
        return decline_p(stats.norm.cdf(0.5**0.5), result.value, result.std_error)

    assert rejections(lambda seed: p_value(seed, 1)) == approx(0.05, abs=0.02)
    assert rejections(lambda seed: p_value(seed, 0.7), 100) > 0.95


def test_psi_keeps_its_size():
    def p_value(seed):
        first, second = np.random.default_rng(seed).multinomial([2000, 1000], [0.1] * 10)
        return psi_p(psi_terms(first, second).sum(), 10, 2000, 1000)

    assert rejections(p_value) == approx(0.05, abs=0.02)


def test_the_slice_tests_keep_their_size_and_fire():
    def p_values(seed, shifts):
        areas = [
            scorelab.auc(scorelab.tally(*simulated(1000, shift=s, seed=[seed, at])))
            for at, s in enumerate(shifts)
        ]
        values, errors = np.array([(area.value, area.std_error) for area in areas]).T
        return homogeneity_p(values, errors), trend(np.arange(4), values, errors)[1]

    assert rejections(lambda seed: p_values(seed, [1] * 4), 600) == approx([0.05, 0.05], abs=0.025)
    assert (rejections(lambda seed: p_values(seed, [1.2, 1, 0.8, 0.5]), 100) > 0.9).all()


def then_and_now(seed, squeeze=1.0, **flaw):
    parts = simulated(1500, 0.2, seed=[seed, 0]), simulated(1500, 0.2, seed=[seed, 1], **flaw)
    frame = pd.concat(
        pd.DataFrame({"bad": bad, "score": score * scale, "part": name})
        for name, scale, (bad, score) in zip(("dev", "now"), (1, squeeze), parts, strict=True)
    )
    frame["grade"] = np.digitize(-frame.score, [-1.2, -0.7, -0.2, 0.2, 0.7, 1.2])
    sample = sample_of(frame, "bad", "score", split="part", grade="grade")
    change = auc_changes(sample, Settings())[0]
    return (
        shape_change(change, Settings())[2],
        shifts(sample)[0].p_value,
        concentration_of(sample, Settings().initial).p_value,
    )


def test_shape_psi_and_concentration_stay_quiet_and_fire():
    assert (rejections(then_and_now, 40) <= 0.15).all()
    assert (rejections(lambda seed: then_and_now(seed, 0.55, spread=1.6), 5) == 1).all()


def test_crowding_is_amber_even_where_the_ecb_test_is_blind(command):
    crowded = GRADE_TABLE.replace("2000,17", "200000,1700")
    record = command(
        "review", crowded, *GROUPED, "--initial-cv", "0.65", "--initial-grades", "7", "--json"
    ).json
    assert record["development"]["concentration"]["p_value"] > 0.05
    assert any(f["level"] == "amber" and "have crowded" in f["text"] for f in record["findings"])


def test_four_rows_earn_no_green(command):
    assert (
        "GREEN"
        not in command("review", "s,y\n1,0\n2,0\n3,1\n4,1\n", "--outcome", "y", "--score", "s").out
    )


def test_each_score_is_sorted_once_whichever_pages_are_opened(monkeypatch):
    sorted_columns, sort = [], cases.sorted_rows
    monkeypatch.setattr(
        cases, "sorted_rows", lambda score: sorted_columns.append(score) or sort(score)
    )
    bad, score = simulated(5000)
    frame = pd.DataFrame({"bad": bad, "score": score, "segment": np.resize(["a", "b"], 5000)})
    workspace = Workspace()
    workspace.open(
        File("book", frame.assign(sample=np.resize(["dev", "now", "now"], 5000)).to_parquet())
    )
    for segments in (), ("a",):
        workspace.change("scope.segments", segments)
        for name in "data", "roc", "cutoffs", "concordance", "segments", "development":
            for part in workspace.section(name).parts:
                part.exhibits()
    assert sum(np.isin(column, score).all() for column in sorted_columns) == 1


def monitored(command, tmp_path, change_now=None, change_before=None, *flags):
    """The findings that are not green, for a sound book that has been tampered with."""
    rng, frames = np.random.default_rng(0), []
    for change in change_before, change_now:
        grade = rng.integers(0, 5, 4000)
        frame = pd.DataFrame(
            {"g": np.array(list("ABCDE"))[grade], "pd": 0.02 * 2.0**grade, "flag": 0}
        )
        frame = frame.assign(
            y=(rng.random(4000) < frame.pd) * 1, s=-grade + rng.random(4000), x=rng.random(4000)
        )
        frames.append(change(frame) if change else frame)
    frames[0].to_csv(tmp_path / "dev.csv", index=False)
    roles = (
        "--outcome",
        "y",
        "--score",
        "s",
        "--pd",
        "pd",
        "--grade",
        "g",
        "--threshold",
        "p_amber=0.01",
    )
    record = command(
        "review", frames[1], *roles, "--development", tmp_path / "dev.csv", "--json", *flags
    ).json
    return " ".join(
        f"{f['level']}: {f['text']}" for f in record["findings"] if f["level"] != "green"
    )


@pytest.mark.parametrize(
    ("now", "before", "words"),
    [
        (lambda f: f.assign(pd=f.pd.mask((f.y == 1) & (f.x < 0.1))), None, "Missing PDs go with"),
        (lambda f: f.assign(x=None), None, 'red: The PSI is past its red threshold for "x"'),
        (lambda f: f.assign(flag=(f.x > 0.5) * 1), None, 'red threshold for "flag"'),
        (lambda f: f.assign(s=-f.s), None, "red: s runs the opposite way"),
        (None, lambda f: f.drop(columns="s"), "amber: s cannot be tested"),
        (None, lambda f: f.drop(columns="g"), "amber: Concentration cannot be tested"),
        (lambda f: f.assign(g=None), None, "amber: Concentration cannot be tested"),
    ],
)
def test_a_broken_feed_is_never_green(command, tmp_path, now, before, words):
    assert words in monitored(command, tmp_path, now, before)


def unrated(frame):
    return frame.assign(g=frame.g.mask(frame.x < 0.1, "NR"))


@pytest.mark.parametrize(
    ("now", "before"),
    [(None, None), (lambda f: f.assign(pd=f.pd * 0.999), None), (unrated, unrated)],
)
def test_a_sound_book_stays_green(command, tmp_path, now, before):
    assert monitored(command, tmp_path, now, before) == ""


def test_a_test_that_cannot_run_is_refused_and_empty_grades_count(command):
    assert (
        "also needs --lgd-realised"
        in command("review", GRADE_TABLE, *GROUPED, "--lgd-estimate", "PD").err
    )
    typed = "--initial-cv", "0.3", "--initial-grades", "20", "--json"
    found = command("review", GRADE_TABLE, *GROUPED, *typed).json["development"]["concentration"]
    assert found["cv"] == approx(stats.variation([400, 900, 1500, 2000, 1000, 500, 100] + [0] * 13))
