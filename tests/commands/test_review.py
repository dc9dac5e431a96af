import json
import os
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from scorelab import read_table
from tests.samples import ZENG_BAD, ZENG_SCORE, reference, simulated

ZENG = pd.DataFrame({"score": ZENG_SCORE, "bad": ZENG_BAD})
PLAIN = "--outcome", "bad", "--score", "score"
TAIWAN = "default payment next month"


@pytest.mark.parametrize(
    ("file", "outcome", "score", "direction", "used", "area"),
    [
        ("lendingclub_2007_2011_grade.csv", "loan_status", "grade", "riskier", 42535, 0.6560966685),
        ("taiwan_default.xlsx", TAIWAN, "LIMIT_BAL", "safer", 30000, 0.6178026427),
        ("taiwan_default.xlsx", TAIWAN, "PAY_0", "riskier", 30000, 0.6897101700),
        ("taiwan_default_two_headers.csv", TAIWAN, "LIMIT_BAL", "safer", 30000, 0.6178026427),
        ("taiwan_default_two_headers.csv", TAIWAN, "PAY_0", "riskier", 30000, 0.6897101700),
        ("hmeq.sas7bdat", "BAD", "DEBTINC", "riskier", 4693, 0.6508904660),
        ("SouthGermanCredit.asc", "credit_risk", "duration", "riskier", 1000, 0.6285928571),
        ("aSAH.csv", "outcome", "wfns", "riskier", 113, 0.8236788618),
    ],
)
def test_real_files_with_no_option_set(command, file, outcome, score, direction, used, area):
    run = command("review", reference(file), "--outcome", outcome, "--score", score, "--json")
    (result,), rows = run.json["scores"], run.json["rows"]
    assert (result["auc"], result["higher_is"]) == (approx(area, abs=1e-10), direction)
    assert rows["used"] == used == rows["read"] - sum(rows["dropped"].values())
    assert "Guessed that bad is" in run.err
    assert f"is {direction}" in run.err


@pytest.mark.parametrize(
    ("file", "shape"),
    [
        ("polish_5year.csv", (5910, 65)),
        ("lendingclub_lgd.csv", (241, 11)),
        ("EOC.csv", (278, 6)),
        ("AL.csv", (118, 15)),
    ],
)
def test_the_other_real_files_open(file, shape):
    assert read_table(reference(file)).frame.shape == shape


def test_lendingclub_ks_and_shape(command):
    file = reference("lendingclub_2007_2011_grade.csv")
    run = command("review", file, "--outcome", "loan_status", "--score", "grade", "--json")
    (result,) = run.json["scores"]
    assert result["ks"] == approx(0.2353558301, abs=1e-10)
    assert result["binormal"] == approx({"shape": 1.0539, "rms": 0.0049}, abs=1e-4)


def test_gaps_that_go_with_the_outcome(command):
    flags = "--outcome", "class", "--score", "Attr21", "--score", "Attr1"
    run = command("review", reference("polish_5year.csv"), *flags)
    assert '"Attr21" go with the outcome: 99 of the 103' in run.err
    assert '"Attr1" go with' not in run.err
    assert "common rows" in run.err


def test_table_and_json_agree(command, tmp_path):
    run = command(
        "review", ZENG, *PLAIN, "--bad", "1", "--higher-is", "safer", "--out", tmp_path / "r.json"
    )
    assert (run.status, run.err) == (0, "")
    assert "22.5%" in run.out
    record = json.loads((tmp_path / "r.json").read_text())
    assert record["format"] == 1
    assert record["scores"][0]["pairs"] == {"concordant": 23, "discordant": 14, "tied": 3}


@pytest.mark.parametrize(
    "flags",
    [("--outcome", "defaults", "--obligors", "n"), ("--outcome", "defaults", "--goods", "goods")],
)
def test_a_grouped_sample_equals_its_rows(command, flags):
    table = (
        "grade,n,defaults,goods\nBB,60,9,51\nAAA,40,0,40\nB,0,0,0\nA+,100,3,97\nTotal,200,12,188\n"
    )
    counted = "grade,bad,n\nAAA,0,40\nA+,1,3\nA+,0,97\nBB,1,9\nBB,0,51\n"
    rows = read_table(counted.encode()).frame.pipe(lambda f: f.loc[f.index.repeat(f.n)])
    common = "--score", "grade", "--json"

    def figures(*arguments):
        scores = command("review", *arguments, *common).json["scores"]
        return pd.json_normalize(scores).select_dtypes("number").iloc[0].to_dict()

    expected = approx(figures(rows, "--outcome", "bad"), rel=1e-9)
    assert figures(table, *flags) == expected
    assert figures(counted, "--outcome", "bad", "--count", "n") == expected


def test_every_row_is_accounted_for(command):
    text = (
        "score,bad,w\n1, BAD ,1\n2,bad,3\n3,Good,1\n1.5,good,1\n4,Current,1\n5,NA,1\n,good,1\n"
        "6,good,\n7,good,0\n,,\n"
    )
    record = command("review", text, *PLAIN, "--weight", "w", "--json").json
    dropped = {"empty row": 1, "outcome left out": 1, "missing outcome": 1, "missing w": 1}
    assert record["rows"] == {
        "read": 10,
        "used": 4,
        "dropped": dropped | {"w is 0": 1, "missing score": 1},
    }
    assert record["scores"][0]["auc"] == approx(5 / 8)


def test_development_as_a_column_or_as_a_file(command, tmp_path):
    bad, score = simulated(200)
    earlier = pd.DataFrame({"bad": bad, "score": score})
    earlier.rename(columns=str.upper).to_csv(
        tmp_path / "dev.csv", sep=";", decimal=",", index=False
    )
    both = pd.concat([ZENG.assign(part="test"), earlier.assign(part="train")])
    as_column = command("review", both, *PLAIN, "--split", "part", "--json").json
    as_file = command("review", ZENG, *PLAIN, "--development", tmp_path / "dev.csv", "--json").json
    assert as_column["scores"][0]["auc"] == 0.6125
    assert as_column | {"notes": []} == as_file | {"notes": []}


def test_the_users_own_order_and_directions(command):
    text = "tier,pts,bad\ngold,9,0\ntin,1,1\nsilver,5,0\nsilver,4,1\n"
    flags = "--outcome", "bad", "--score", "tier", "--score", "pts", "--json"
    assert "no usual order" in command("review", text, *flags).err
    ways = "--order", "gold,silver,tin", "--higher-is", "riskier", "--higher-is", "riskier"
    assert [s["auc"] for s in command("review", text, *flags, *ways).json["scores"]] == [0.875, 0]


def test_warnings(command):
    assert "Most of the sample is bad" in command("review", ZENG, *PLAIN, "--bad", "0").err
    perfect = pd.DataFrame({"score": range(100), "bad": np.arange(100) < 20})
    run = command("review", perfect, *PLAIN, "--json")
    assert "may leak the outcome" in run.err
    assert run.json["scores"][0]["binormal"] == {"shape": None, "rms": None}


@pytest.mark.parametrize(
    ("text", "flags", "message"),
    [
        ("scores,bad\n1,1\n2,0\n", (), 'Did you mean "scores"'),
        ("score,bad\n1,0\n2,0\n", ("--bad", "1"), "no bads"),
        ("score,bad\n1,0\n2,0\n", (), "no bads"),
        ("score,bad\n1,1\n2,1\n", (), "no goods"),
        ("score,bad\n,0\nNA,1\n", (), "missing score: 2"),
        ("score,bad\n1,0\n2,1\n", ("--bad", "yes"), 'has no label "yes"'),
        ("score,bad,n\n1,0,1.5\n2,1,1\n", ("--count", "n"), "whole numbers"),
        ("score,bad,n\n1,5,3\n2,1,9\n", ("--obligors", "n"), "exceeds"),
        (
            "score,bad\n1,0\n2,1\n",
            ("--higher-is", "safer", "--higher-is", "safer"),
            "once for each",
        ),
        ("score,bad\n1,0\n2,1\n", ("--out", "no/such/folder.json"), "cannot be written"),
    ],
)
def test_bad_input_gives_one_message_and_status_two(command, text, flags, message):
    run = command("review", text, *PLAIN, *flags)
    assert (run.status, run.out, run.err.count("\n")) == (2, "", 1)
    assert message in run.err


@pytest.mark.slow
@pytest.mark.parametrize(("limit", "status"), [("0.01", 0), ("0.99", 1)])
def test_a_reader_that_stops_early_changes_no_exit_status(tmp_path, limit, status):
    rng = np.random.default_rng(0)
    bad = rng.random(500) < 0.3
    frame = pd.DataFrame({"bad": bad.astype(int), "score": rng.normal(size=500) - 2 * bad})
    frame.to_csv(file := tmp_path / "book.csv", index=False)
    flags = "--fail-on", "amber", "--threshold", f"gini_amber={limit}", "--threshold", "gini_red=0"
    script = "import sys; from scorelab.cli import main; sys.exit(main())"
    reading_end, writing_end = os.pipe()
    os.close(reading_end)
    done = subprocess.run(
        [sys.executable, "-c", script, "review", file, *PLAIN, *flags],
        stdout=writing_end,
        stderr=subprocess.PIPE,
        text=True,
        check=False,
    )
    os.close(writing_end)
    assert done.returncode == status
    assert "Error" not in done.stderr


def loaded_by(code):
    script = f"import sys\ntry:\n  {code}\nfinally:\n  print(*sys.modules, file=sys.stderr)"
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    return set(done.stderr.split())


@pytest.mark.slow
def test_nothing_is_loaded_before_it_is_used(tmp_path):
    ZENG.to_csv(file := tmp_path / "zeng.csv")
    heavy = {"streamlit", "plotly", "matplotlib", "statsmodels", "scipy.stats", "typst", "narwhals"}
    assert not loaded_by("import scorelab; scorelab.tally([0, 1], [1, 2])") & {*heavy, "pandas"}
    assert "numpy" not in loaded_by("from scorelab.cli import main; main(['--help'])")
    review = loaded_by(f"from scorelab.cli import main; main({['review', str(file), *PLAIN]})")
    assert "pandas" in review
    assert not review & heavy


def test_a_dash_in_a_grade_table_is_no_defaults(command):
    text = "grade,n,defaults\nA,100,-\nB,200,\nC,100,10\nD,50,15\nE,50,25\n"
    run = command(
        "review", text, "--outcome", "defaults", "--obligors", "n", "--score", "grade", "--json"
    )
    assert run.json["scores"][0]["auc"] == approx(41 / 45)
    assert "read as a count of 0" in run.err


def test_a_word_among_zeros_and_ones_can_be_left_out(command):
    run = command(
        "review",
        "score,bad\n1,1\n2,0\n3,I\n4,0\n",
        *PLAIN,
        "--bad",
        "1.0",
        "--leave-out",
        "I",
        "--json",
    )
    assert run.json["rows"]["used"] == 3


def test_loan_numbers_are_no_grades(command):
    frame = pd.DataFrame({"loan": [f"L{at}" for at in range(200)], "bad": [0, 1] * 100})
    run = command("review", frame, "--outcome", "bad", "--score", "loan")
    assert (run.status, "too many for grades" in run.err) == (2, True)
