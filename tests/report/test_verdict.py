"""What does and does not colour the verdict, on simulated books."""

import re

import numpy as np
import pandas as pd
import pytest

import scorelab
from scorelab.report.catalogue import judge_of, section_of
from scorelab.sample.book import resolve
from scorelab.sample.demo import PORTFOLIO, independent_book
from scorelab.spec.spec import Spec
from scorelab.ui.opening import open_demo
from scorelab.ui.workspace import Workspace
from tests.samples import finding, sample_of, simulated
from tests.workspaces import workspace_of
from trials import books


def reviewed(book, **options):
    frame, own = book
    return scorelab.validate(frame, **own | options)


def rng():
    return np.random.default_rng(0)


def test_the_family_is_no_smaller_than_its_tests_and_pages_agree_with_the_summary():
    workspace = Workspace()
    open_demo(workspace, PORTFOLIO)
    findings = workspace.run().story.findings
    of_family = [f for f in findings if not f.check.stands_alone]
    adjusted = {f.id for f in of_family if f.adjusted_p > f.p_value} - {"stability.psi_others"}
    alone = {f.id for f in findings if f.adjusted_p == f.p_value < 1}
    assert alone == {"calibration.portfolio", "discrimination.fall", "losses.mean", "losses.money"}
    assert 6 < len(adjusted) <= judge_of(workspace.spec).family
    for found in findings:
        on_page = {
            (f.id, f.subject): (f.level, f.text) for f in workspace.section(found.page).findings
        }
        assert on_page[found.id, found.subject] == (found.level, found.text)


def test_only_a_challenger_that_wins_colours_the_verdict():
    frame, options = books.with_challenger(rng(), noise=30)
    frame.loc[frame.Sample == "Validation", "Challenger"] += 99
    weak = reviewed((frame, options)).findings
    assert set(weak[weak.subject == "Challenger"]["level"]) == {"green"}
    beaten = reviewed(books.with_challenger(rng(), noise=0.7), score=["Challenger", "Score"])
    assert finding(beaten, "discrimination.challenger")["level"] == "amber"


def test_an_amounts_challenger_too():
    generator = rng()
    frame = pd.DataFrame({"loss": generator.random(500), "noise": generator.random(500)})
    frame = frame.assign(good=frame.loss + frame.noise / 2, fair=frame.loss + 2 * frame.noise)
    options = {"outcome": "loss", "higher_is": "riskier"}
    assert scorelab.validate(frame, score=["good", "noise"], **options).verdict == "green"
    assert scorelab.validate(frame, score=["fair", "good"], **options).verdict == "amber"


def huge_table(excess):
    pds = np.array([0.005, 0.02, 0.08])
    frame = pd.DataFrame(
        {"grade": list("ABC"), "pd": pds, "n": 10**6, "d": (10**6 * pds * excess).round()}
    )
    return frame, {"outcome": "d", "obligors": "n", "pd": "pd", "grade": "grade"}


def test_a_small_fault_on_a_huge_book():
    review = reviewed(huge_table(1.04))
    assert [finding(review, f"calibration.{id}")["level"] for id in ("portfolio", "grades")] == [
        "note",
        "note",
    ]
    assert (review.verdict, review.themes["calibration"]) == ("green", "green")
    assert "the least that matters" in finding(review, "calibration.portfolio")["text"]
    assert reviewed(huge_table(1.04), threshold="smallest_pd_gap=0.03").verdict == "red"


def test_a_small_book_earns_no_green_for_what_it_could_not_see():
    review = reviewed(books.plain(rng(), rows=600))
    assert finding(review, "discrimination.fall")["level"] == "note"
    assert re.search(
        r"with \d\d defaults, only a fall of \d\d points would show", str(review.to_dict()["notes"])
    )
    assert review.themes["calibration"] is None
    assert "but calibration and losses could not be settled" in " ".join(repr(review).split())


def test_the_two_sample_test_colours_and_the_ecbs_is_shown():
    review = reviewed(books.plain(rng()))
    score, grade = review.to_dict()["development"]["scores"]
    assert (
        finding(review, "discrimination.fall")["p_value"]
        == score["two_sample_p"]
        != score["p_value"]
    )
    assert grade["name"] == "Grade"
    assert (
        review.tables["Against development: Discrimination against development"]["ECB p"][0]
        == score["p_value"]
    )


def roc_of(bad, score):
    sample = sample_of(pd.DataFrame({"bad": bad, "s": score}), "bad", "s")
    return section_of("roc", resolve(sample.table, Spec(roles=sample.roles)))


def test_a_symmetric_model_on_seven_grades_is_not_better_at_the_best():
    bad, score = simulated(200_000, 0.03, shift=1.81)
    section = roc_of(bad, pd.qcut(score, 7, labels=False))
    assert float(section.figures[2].value) > 1.4
    assert re.match(r"By likelihood (0\.9|1\.0)", section.figures[2].detail)
    assert "is better at" not in section.headline


@pytest.mark.parametrize(
    ("rows", "spread", "words"),
    [
        (500_000, 1.03, "about as good"),
        (5000, 1.5, "better at finding the worst"),
        (5000, 0.6, "better at finding the best"),
        (350, 1.5, "fewer than 50 defaults"),
    ],
)
def test_the_shapes_sentence(rows, spread, words, monkeypatch):
    monkeypatch.delattr("scorelab.stats.bootstrap._resamples")
    assert words in roc_of(*simulated(rows, shift=1.3, spread=spread)).headline


def test_a_typed_shape_may_be_of_either_fit():
    bad, score = simulated(100_000, 0.03, shift=1.81)
    frame = pd.DataFrame({"bad": bad, "s": pd.qcut(score, 7, labels=False)})
    options = {"outcome": "bad", "score": "s", "initial_gini": 0.7}
    papers = scorelab.fit_binormal(scorelab.tally(frame.bad, frame.s)).shape
    levels = [
        finding(scorelab.validate(frame, **options, initial_shape=typed), "stability.shape")[
            "level"
        ]
        for typed in (1, papers, 0.6)
    ]
    assert levels == ["green", "green", "amber"]


def test_the_demo_shows_what_was_planted_and_nothing_else():
    open_demo(workspace := Workspace(), PORTFOLIO)
    story = workspace.run().story
    assert [(f.id, f.level) for f in story.findings if f.level in ("red", "amber")] == [
        ("calibration.segments", "red"),
        ("stability.psi", "amber"),
    ]
    first, second = (point.text for point in story.attention)
    assert "Construction" in first and "Debt / EBITDA" in second
    said = " ".join(
        [
            *(p.text for _, points in story.lists for p in points),
            *(t.sentence for t in story.themes),
        ]
    )
    assert "p =" not in said and "p <" not in said and "from 6.11% to 3.52%" in said
    assert "overridden" in " ".join(f.text for f in workspace.section("migration").findings)
    assert list(PORTFOLIO.build())[:-1] == list(independent_book())


def test_what_was_not_tested_is_named():
    story = workspace_of().run().story
    assert all(
        words in story.untested for words in ("no development sample", "no date", "realised LGD")
    )
    assert [theme.name for theme in story.themes] == ["data", "discrimination", "calibration"]
