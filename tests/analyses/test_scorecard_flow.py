"""From the short list to a challenger, with tuned healings and suspected leaks."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from scorelab.analyses.factors.scorecard import card_on_show, card_section, selection_of
from scorelab.analyses.factors.short_list import short_list, short_list_exhibits, suspected_leaks
from scorelab.charts.spec import Histogram
from scorelab.spec.spec import ClassModelling, HealingChoice, Selection, ThreeClasses
from scorelab.spec.view import View
from scorelab.ui.fitted_models import model_on_show
from tests.commands.test_fit import book
from tests.libraries import desk, file_of


@pytest.fixture
def workspace():
    frame = book().assign(
        fees=lambda rows: rows.bad * 9 + rows.noise, pay=lambda rows: 2 * rows.income + rows.noise
    )
    return desk(None, file_of(frame))


def state(workspace):
    return workspace.sample(), workspace.spec


def test_it_starts_from_the_short_list_without_the_leak(workspace):
    factors = selection_of(*state(workspace)).factors
    assert factors == tuple(short_list(*state(workspace))) and "fees" not in factors


def test_the_model_that_is_added_is_the_one_on_show(workspace):
    tested, model = card_on_show(*state(workspace)), model_on_show(*state(workspace))
    workspace.change("fitted", (model,))
    workspace.change("seed", 5)
    scores = workspace.run().record()["scores"]
    workspace.change("seed", 0)
    assert f"{scores[1]['gini']:.1%}" == card_section(*state(workspace)).figures[0].value
    assert scores[1]["name"] == "Model 1 (fitted here)" and model.predictors == tuple(
        tested.card.names
    )


def test_a_leak_stays_marked_until_it_is_accepted_and_that_can_be_undone(workspace):
    workspace.change("short_list", ("fees", "income"))
    assert short_list_exhibits(*state(workspace))[0].rows[0][1] == "A leak?"
    workspace.change("selection", Selection(("fees", "income")))
    workspace.change("fitted", (model_on_show(*state(workspace)),))

    def is_marked():
        return any(
            "with a suspected leak" in point.text for point in workspace.run().story.attention
        )

    for marked in True, False, True:
        assert is_marked() == marked == ("fees" in suspected_leaks(*state(workspace)))
        workspace.apply(card_section(*state(workspace)).findings[0].remedies[0])


def test_an_edited_short_list_keeps_what_each_factor_stands_for(workspace):
    suggested = short_list(*state(workspace))
    workspace.change("short_list", tuple(name for name in suggested if name != "flag"))
    edited = short_list(*state(workspace))
    assert any(edited.values()) and edited == {name: suggested[name] for name in edited}


def test_a_tuned_healing_reaches_the_light_the_short_list_and_the_card(workspace):
    def seen():
        light = next(
            f.level
            for f in workspace.section("healing").findings
            if f.id == "discrimination.healing"
        )
        row = next(
            row for row in short_list_exhibits(*state(workspace))[0].rows if row[0] == "growth"
        )
        return light, row[2], card_on_show(*state(workspace)).card

    workspace.view = View(healed_factor="growth")
    before = seen()
    workspace.change("tuned_healings", (HealingChoice("growth", "psi", 0.001),))
    after = seen()
    assert (
        (before[0], after[0]) == ("green", "amber")
        and after[1] < before[1] - 0.1
        and after[2] != before[2]
    )


def test_the_only_strong_factor_among_few_is_no_leak():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.normal(size=(4000, 5)), columns=list("abcde"))
    frame["bad"] = (rng.logistic(size=4000) < -2.5 + 1.5 * frame.a) * 1
    (workspace := desk(None, file_of(frame))).change("roles.scores", ())
    assert suspected_leaks(*state(workspace)) == {}
    verdicts = workspace.section("screening").parts[0].exhibits()[0]
    assert "No clear power" in [
        row[list(verdicts.columns).index("Verdict")] for row in verdicts.rows
    ]


def test_a_factor_s_view_has_its_figures_and_a_histogram_of_even_bins(workspace):
    workspace.view = View(opened_factor="growth")
    figures, plot, *_ = workspace.section("screening").parts[1].exhibits()
    goods = plot.series[0]
    assert {"Gini", "IV", "Missing"} <= figures.columns.keys() and isinstance(goods, Histogram)
    assert (
        np.ptp(np.diff(goods.x)) < 1e-9
        and max(goods.y) > 4 * min(goods.y)
        and sum(goods.y) == approx(1)
    )


def test_the_surface_s_woe_threshold_follows_the_high_cut_in_any_unit():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.normal(size=(3000, 2)), columns=["cover", "age"])
    loss = 1 / (1 + np.exp(2 * frame.cover + frame.age + rng.normal(size=3000)))

    def headline(unit):
        workspace = desk(None, file_of(frame.assign(loss=unit * loss)))
        modelling = ClassModelling(("cover", "age"))
        workspace.change(
            "three_classes",
            ThreeClasses(
                "loss", cuts=(0.2 * unit, 0.7 * unit), model="fitted", modelling=modelling
            ),
        )
        workspace.view = View(trial_in_front=True)
        return workspace.section("surface").figures[0].value

    assert headline(1) == headline(100)
