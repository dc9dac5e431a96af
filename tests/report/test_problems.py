"""One cause is one problem, and its evidence shows it."""

import io
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from docx import Document
from scipy.special import expit

import scorelab
from scorelab.checks.check import THEMES
from scorelab.checks.findings import Finding
from scorelab.checks.section import led_by
from scorelab.export.documents import document
from scorelab.report.outline import report_chapters
from scorelab.report.problems import problems_of
from scorelab.sample.demo import DEMOS
from scorelab.ui.opening import open_demo
from scorelab.ui.workspace import Workspace
from tests.workspaces import judged


def grouped(*findings):
    return [
        [found.id.partition(".")[2] for found in each.findings] for each in problems_of(findings)
    ]


def pd_finding(name, value=0.5, level="red", **more):
    return Finding(f"calibration.{name}", level, "It is off.", "PD", value, **more)


def test_a_level_that_is_off_overall_takes_in_its_parts():
    parts = pd_finding("segments"), pd_finding("periods", level="amber")
    assert grouped(*parts, pd_finding("portfolio")) == [["portfolio", "segments", "periods"]]
    assert grouped(*parts) == [["segments"], ["periods"]]


def test_a_part_that_is_off_the_other_way_or_was_judged_stands_alone():
    whole, judged = (
        pd_finding("portfolio"),
        pd_finding("grades", level="green", overruled=("red", "Known.")),
    )
    assert grouped(whole, pd_finding("segments", -0.5), judged) == [
        ["portfolio"],
        ["segments"],
        ["grades"],
    ]


def test_a_problem_is_as_bad_as_its_worst_finding():
    (problem,) = problems_of([pd_finding("segments"), pd_finding("portfolio", level="amber")])
    assert (problem.level, problem.also) == ("red", "It also shows in the PD of the whole book.")


def test_one_shortfall_of_the_lgd_is_one_problem():
    rng = np.random.default_rng(0)
    estimate = rng.uniform(0.1, 0.6, 3000)
    frame = pd.DataFrame(
        {
            "estimate": estimate,
            "realised": estimate + 0.15 + rng.normal(0, 0.1, 3000),
            "segment": rng.choice(["A", "B"], 3000),
            "date": rng.choice(["2022-12-31", "2023-12-31"], 3000),
        }
    )
    roles = {
        "lgd_estimate": "estimate",
        "lgd_realised": "realised",
        "segment": "segment",
        "date": "date",
    }
    (problem,) = scorelab.validate(frame, **roles).to_dict()["problems"]
    assert (problem["theme"], problem["level"], problem["findings"][0]) == (
        "losses",
        "red",
        "losses.mean",
    )
    assert len(problem["findings"]) >= 4


def test_the_demo_s_problems_lead_their_pages_and_the_report():
    open_demo(workspace := Workspace(), DEMOS[0])
    leads = [each.lead for each in workspace.run().story.problems]
    charts = ["PD against the default rate by segment", "Debt / EBITDA then and now"]
    assert [led_by(workspace.section(found.page), found).chart.title for found in leads] == charts
    (card,) = (each.figure for each in workspace.run().story.themes if each.name == "calibration")
    assert (card.value, card.detail) == ("+53%", "Construction")
    report = Document(io.BytesIO(document(workspace.run().pack(), ".docx")))
    assert [shape._inline.docPr.get("descr") for shape in report.inline_shapes][:2] == charts
    headings = [each.text for each in report.paragraphs if each.style.name == "Heading 1"]
    assert headings[:11] == [
        "Summary",
        "Scope",
        "Problem 1: the PD by segment",
        "Problem 2: the shift of Debt / EBITDA",
        "Every test",
        "Sign-off",
        *(theme.title() for theme in THEMES),
    ]
    assert all(each.startswith("Appendix") for each in headings[11:])


def test_only_a_model_that_takes_decisions_is_told_at_a_cut_off():
    open_demo(workspace := Workspace(), DEMOS[0])
    assert "Rejecting the riskiest" in " ".join(workspace.run().story.review.strengths)
    workspace.change("policy.purpose", "capital")
    assert workspace.run().story.review.strengths == ()


def book(times, drifting=(), size=24_000):
    """Simulated. `times` is each year's default rate over its PD."""
    rng = np.random.default_rng(0)
    year = rng.integers(0, len(times), size)
    inputs = {name: rng.normal(size=size) + 1.5 * (name in drifting) * (year > 0) for name in "abc"}
    pds = expit(inputs["a"] + inputs["b"] - 3.5)
    columns = {"pd": pds, "score": -pds, "grade": np.digitize(pds, [0.01, 0.03, 0.1, 0.2])}
    bad = rng.random(size) < pds * np.array(times)[year]
    return pd.DataFrame(
        inputs | columns | {"bad": bad * 1, "date": [f"{2020 + y}-06-30" for y in year]}
    )


def problems(frame, **more):
    roles = {"outcome": "bad", "score": "score", "pd": "pd", "grade": "grade", "date": "date"}
    return scorelab.validate(frame, **roles, input=list("abc"), **more).to_dict()["problems"]


@pytest.mark.parametrize(
    ("times", "ending"),
    [
        ((1.6, 1.6, 1.6, 1.6), " (2020 to 2023)."),
        ((1, 1, 2.2, 2.2), "; the gap opened around 2022."),
        ((1.5, 1.5, 1.5, 2.6), "; the gap widened around 2023."),
    ],
)
def test_a_problem_says_since_when_in_one_sentence(times, ending):
    (problem,) = (each for each in problems(book(times)) if each["theme"] == "calibration")
    assert problem["text"].endswith(ending) and ". " not in problem["text"]


@pytest.mark.parametrize(("drifting", "least"), [("c", 2), ("a", 5)])
def test_one_input_s_drift_is_one_problem_with_all_that_it_moves(drifting, least):
    frame = book((1, 1, 1), drifting)
    found = problems(frame[frame.date > "2021"], development=frame[frame.date < "2021"])
    (problem,) = (each for each in found if any("psi" in id for id in each["findings"]))
    assert len(problem["findings"]) >= least and "PSI of" in problem["text"]


def test_findings_that_are_overruled_for_one_reason_stay_one_problem():
    whole, part = (
        pd_finding(name, level="amber", overruled=("red", "An add-on."))
        for name in ("portfolio", "grades")
    )
    assert grouped(whole, part) == [["portfolio", "grades"]]


def test_the_parts_stay_one_problem_when_the_whole_book_s_finding_is_overruled():
    whole = pd_finding("portfolio", level="green", overruled=("red", "An add-on."))
    parts = pd_finding("grades"), pd_finding("segments")
    assert grouped(whole, *parts) == [["grades", "segments"], ["portfolio"]]


def test_an_action_stands_under_the_problem_that_it_answers():
    def action_under_the_problem(key):
        workspace = judged("verdict", None, "amber")
        (action,) = workspace.spec.pack.recommendations
        workspace.change("pack.recommendations", (replace(action, problem=key),))
        _, problem, *_ = report_chapters(workspace.run().pack())
        return dict(problem.said)["Action"]

    assert (
        action_under_the_problem("calibration.grades") == "Recalibrate. (Modelling, by 2027-06-30)"
    )
    assert action_under_the_problem("").startswith("None is recorded")


def test_a_theme_opens_with_its_light_even_where_one_section_is_all_of_it():
    chapters = report_chapters(judged("verdict", None, "amber").run().pack())
    light, sentence = next(each.lead for each in chapters if each.section.title == "Calibration")
    assert light.level == "red" and sentence.startswith("The PD")
