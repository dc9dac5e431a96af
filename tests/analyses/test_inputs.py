"""Whose drift counts: the model's outputs and inputs, on the range that both samples share."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from scorelab.errors import InputError
from tests.books import EXTRACT_ROLES, extract, lights, record_of
from tests.samples import CASES, finding


def compared(now, before=None, **options):
    before = extract(year=2018) if before is None else before
    return record_of(now, **EXTRACT_ROLES | options, grade="grade", development=before)


def problems(record):
    return [
        (f["id"], f["subject"], f["level"])
        for f in record["findings"]
        if f["level"] != "green" and f["id"] != "discrimination.gini"
    ]


@pytest.mark.parametrize(
    ("options", "verdict"),
    [({}, "amber"), ({"no_inputs": True}, "green"), ({"input": "extractbatch"}, "red")],
)
def test_only_an_input_is_red_for_its_drift(options, verdict):
    roles = {"outcome": "Default", "pd": "PD", "grade": "Grade", "split": "Sample"}
    assert record_of(CASES / "column_outside_model.csv", **roles, **options)["verdict"] == verdict


def with_columns(frame, shift):
    noise = np.random.default_rng(shift).normal(size=(3, len(frame)))
    return frame.assign(age=noise[0] + shift, balance=noise[1] + shift, income=noise[2])


def test_unnamed_columns_are_one_problem_that_asks():
    record = compared(with_columns(extract(), 2), with_columns(extract(year=2018), 0), date="date")
    assert problems(record) == [("stability.psi_others", None, "amber")]
    assert "--input" in finding(record, "stability.psi_others")["text"]


def test_the_inputs_that_moved_with_the_score_are_named():
    now = with_columns(extract(), 2).assign(score=lambda f: f.score - 50)
    record = compared(now, with_columns(extract(year=2018), 0), input=["age", "income"])
    assert (
        'Of the inputs, "age" moved with it.' in finding(record, "stability.psi", "score")["text"]
    )
    assert "balance" not in str(problems(record))


@pytest.mark.parametrize(
    ("options", "words"),
    [({"input": "nowhere"}, 'named "nowhere"'), ({"input": "ead", "no_inputs": True}, "no_inputs")],
)
def test_inputs_that_cannot_be_meant_are_refused(options, words):
    with pytest.raises(InputError, match=words):
        compared(extract(), **options)


def test_a_margin_on_the_pd_is_no_drift():
    record = compared(extract().assign(pd=lambda f: (2 * f.pd).clip(upper=0.9)), date="date")
    (psi,) = (each["psi"] for each in record["development"]["psi"] if each["name"] == "pd")
    assert psi > 0.25 and record["themes"]["stability"] == "green"


def test_after_a_cut_off_the_samples_are_compared_on_their_common_range():
    before, now = extract(20_000, year=2018), extract(20_000).query("score >= 571")
    record, kept = compared(now, before), before.query("score >= 571")
    assert problems(record) == [("stability.cut_off", "score", "amber")]
    assert finding(record, "stability.cut_off")["value"] == approx(1 - len(kept) / len(before))
    initial = record["development"]["scores"][0]["initial_auc"]
    goods, bads = (kept.score[kept.default == each] for each in (0, 1))
    assert initial == approx(stats.mannwhitneyu(goods, bads).statistic / len(goods) / len(bads))


@pytest.mark.parametrize("shift", [25, 50, 100, 150])
def test_a_shift_to_the_safe_side_is_no_cut_off(shift):
    found = lights(compared(extract().assign(score=lambda f: f.score + shift)))
    assert "stability.cut_off" not in found and found["stability.psi"] in ("amber", "red")


def test_overrides_do_not_hide_a_cut_off():
    now = extract(20_000).query("score >= 571 or index % 7 == 0")
    assert problems(compared(now, extract(20_000, year=2018))) == [
        ("stability.cut_off", "score", "amber")
    ]


@pytest.mark.parametrize("squeeze", [0.3, 0.5, 0.7])
def test_a_squeezed_score_is_no_cut_off(squeeze):
    now = extract().assign(score=lambda f: (600 + squeeze * (f.score - 600)).round())
    assert "stability.cut_off" not in lights(compared(now))
