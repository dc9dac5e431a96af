"""Each shortcut that large samples take gives what the plain way gives. All are simulated."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from pytest import approx
from sklearn.metrics import roc_curve

import scorelab
from scorelab import cores
from scorelab.models import factors
from scorelab.models.factors import Factor, candidates
from scorelab.models.woe import woe_out_of_fold
from scorelab.sample.demo import PORTFOLIO
from scorelab.sample.sample import rebuilt
from scorelab.spec.roles import Score
from scorelab.stats import cases
from scorelab.stats.cases import Cases, Ranking, Sorting, rank
from scorelab.stats.tally import runs, tally_ranked
from tests.samples import sample_of, simulated, tied_samples


def near(record):
    if isinstance(record, dict):
        return {key: near(each) for key, each in record.items()}
    if isinstance(record, list):
        return list(map(near, record))
    return approx(record, rel=1e-9) if isinstance(record, float) else record


@pytest.mark.parametrize("command", [scorelab.validate, scorelab.screen])
def test_threads_and_packed_sorts_change_no_figure(command, monkeypatch):
    frame = PORTFOLIO.build().iloc[::3]
    with monkeypatch.context() as plain:
        plain.setattr(Ranking, "around", lambda ranking, is_bad: ranking)
        expected = command(frame).to_dict()
    monkeypatch.setattr(cases, "_PACKED_FROM", 2000)
    monkeypatch.setattr(cores, "_ROWS_WORTH_SHARING", range(10**6))
    assert command(frame).to_dict() == near(expected)


@pytest.mark.parametrize("higher_is", ["safer", "riskier"])
def test_merged_levels_keep_the_roc_curve_of_any_subset(higher_is):
    bad, score = simulated(3000, bad_rate=0.05, decimals=3)
    whole = rank(score).around(bad == 1).facing(higher_is)
    assert len(whole.levels) <= 2 * bad.sum() + 1
    for rows in np.arange(3000), np.arange(0, 3000, 7), np.flatnonzero(score > -1):
        tally = runs(tally_ranked(Cases(bad[rows] == 1), whole.take(rows)))
        risk = score[rows] * (1 if higher_is == "riskier" else -1)
        goods, bads, _ = roc_curve(bad[rows], risk, drop_intermediate=False)
        corners = np.column_stack(
            [np.cumsum(each) / each.sum() for each in (tally.goods, tally.bads)]
        )
        assert {*map(tuple, corners)} <= {*zip(goods, bads, strict=True)}
        assert scorelab.auc(tally).value == approx(np.trapezoid(bads, goods))


@given(tied_samples(scores=2))
def test_a_sorting_sums_each_level(sample):
    _, score, mass = sample
    sums = pd.Series(mass).groupby(score).sum()
    assert Sorting(score, "safer").totals(mass).tolist() == sums.tolist()
    assert Sorting(score, "riskier").totals(mass).tolist() == sums.tolist()[::-1]


def test_counting_categories_gives_the_gini_of_their_rows():
    bad, score = simulated()
    values = np.where(score > 1.5, np.nan, np.digitize(score, [-1, -0.3, 0, 0.2]))
    factor = Factor("region", values, list("abcde"))
    one_by_one = Cases(bad == 1, np.ones(len(bad), int))
    assert woe_out_of_fold(factor, Cases(bad == 1), 0) == approx(
        woe_out_of_fold(factor, one_by_one, 0), rel=1e-12
    )


def test_a_few_rows_never_pass_a_column_that_all_rows_refuse(monkeypatch):
    (bad, score), at = simulated(8000), np.arange(8000)
    columns = {
        "ratio": score,
        "copy": score,
        "age": 18 + at * 37 % 61,
        "region": np.array(list("abc"))[at % 3],
        "rare": at == 1,
        "constant": 1.5,
        "account": 10**8 + at % 997 * 13,
        "batch id": at % 499 * 7,
        "name": [f"n{each % 3001}" for each in at],
        "recovery": np.where(bad, score + 1, np.nan),
        "goods only": np.where(bad, np.nan, score + 1),
    }
    frame = pd.DataFrame({"bad": bad, **columns})
    quick = candidates(sample_of(frame))
    monkeypatch.setattr(factors, "_is_plainly_a_factor", lambda sample, name: False)
    assert quick == candidates(sample_of(frame))
    assert [name for name, why in quick.items() if not why] == ["ratio", "age", "region", "rare"]


def test_samples_share_their_rows_only_where_the_scores_have_the_same_gaps():
    bad, score = simulated(100)
    gappy = np.where(np.arange(100) < 10, np.nan, score)
    frame = pd.DataFrame({"bad": bad, "first": score, "second": score**3, "gappy": gappy})
    sample = sample_of(frame, "bad", "first")

    def under(name):
        return rebuilt(sample, replace(sample.roles, scores=(Score(name, "safer"),)))

    assert under("second").rows is sample.rows
    assert under("gappy").rows.tolist() == list(range(10, 100))


@pytest.mark.parametrize("kind", [np.int16, np.int64])
def test_whole_points_are_ranked_without_a_sort(kind):
    points = np.random.default_rng(0).choice([-30_000, *range(-50, 900, 3), 30_000], 200_000)
    levels, place = np.unique(points, return_inverse=True)
    found = rank(points.astype(kind))
    assert np.array_equal(found.levels, levels)
    assert np.array_equal(found.place, place)
