"""A small seeded part of `make trials`, with limits that allow for so few runs."""

import numpy as np
import pytest
from scipy import stats

from tests.samples import ROOT
from trials.coverage import MEASURES, coverage_of
from trials.factors import FACTOR_TRIALS
from trials.lights import TRIALS, rates_of

pytestmark = pytest.mark.slow


def at_most(rate, runs):
    return stats.binom.ppf(0.99, runs, rate) / runs


@pytest.mark.parametrize(
    ("name", "runs"),
    [
        ("small", 40),
        ("base", 60),
        ("table", 200),
        ("monthly", 15),
        ("loans", 20),
        ("oversampled", 40),
        ("unfinished", 20),
        ("six-years", 10),
        ("margin", 15),
        ("provisions", 15),
        ("ageing-named", 15),
        ("regraded", 15),
    ],
)
def test_a_sound_book_is_mostly_green(name, runs):
    rates = rates_of(name, runs)
    assert rates.not_green <= at_most(0.2, runs)
    assert rates.red <= at_most(0.04, runs)
    if TRIALS[name].exact:
        assert rates.tests
        assert [id for id in rates.tests if rates.significant(id) > at_most(0.065, runs)] == []


@pytest.mark.parametrize("name", ["waves", "long-run", "accepted", "ageing", "history"])
def test_a_sound_book_that_calls_for_a_look_is_seldom_red(name):
    assert rates_of(name, 15).red <= at_most(0.05, 15)


@pytest.mark.parametrize(
    ("name", "power"),
    [
        ("low-pd", 0.95),
        ("weak-segment", 0.9),
        ("fall", 0.85),
        ("mispriced", 0.95),
        ("short-pool", 0.9),
        ("bad-half", 0.95),
        ("newest", 0.99),
        ("large-loans", 0.95),
        ("reversed", 0.9),
    ],
)
def test_a_planted_fault_is_named(name, power):
    assert 1 - rates_of(name, 20).alarm(TRIALS[name].fault) <= at_most(1 - power, 20)


@pytest.mark.parametrize(("measure", "population"), [("Gini", 12), ("C index", 4), ("VUS", 4)])
def test_the_intervals_cover_where_the_normal_one_does_not(measure, population):
    ours, normal = coverage_of(measure, 300, population).T
    assert 1 - ours.min() <= at_most(0.1, 300)
    assert ours[0] > normal[0]


def test_the_manual_has_every_trial():
    page = (ROOT / "docs/trials.md").read_text(encoding="utf-8")
    titles = [*(trial.title for trial in TRIALS.values()), *FACTOR_TRIALS, *MEASURES]
    assert [title for title in titles if f"| {title} |" not in page] == []


@pytest.mark.parametrize("title", FACTOR_TRIALS)
def test_what_is_reported_of_factors_does_not_flatter(title):
    def flatters(gaps):
        return gaps.mean() >= 0.01 + 2.5 * stats.sem(gaps)

    ours, unguarded = np.transpose([FACTOR_TRIALS[title](run) for run in range(25)])
    assert not flatters(ours)
    assert flatters(unguarded)
