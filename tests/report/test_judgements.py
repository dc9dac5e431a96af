"""The validator's judgements."""

import json

import pytest

from scorelab.errors import InputError
from scorelab.report.judgements import keys_of, problems_under
from scorelab.report.review_file import load_review, save_review
from scorelab.sample.demo import independent_book
from scorelab.spec.roles import Roles, Score
from scorelab.spec.sign_off import Judgement
from scorelab.ui.files import File
from scorelab.ui.opening import open_earlier, open_review, open_sample
from scorelab.ui.workspace import Workspace
from tests.samples import GRADE_TABLE, ROOT, finding
from tests.workspaces import REASON, judged, replayed, workspace_of


@pytest.mark.parametrize(
    ("target", "subject"), [("calibration.grades", "PD"), ("calibration", None), ("verdict", None)]
)
def test_a_judgement_changes_the_light_of_its_own_sample_alone(command, tmp_path, target, subject):
    workspace = judged(target, subject, "amber")
    same = replayed(command, tmp_path, workspace, GRADE_TABLE, "--json", "--fail-on", "red").json
    assert (same["verdict"], same["computed_verdict"]) == ("amber", "red")
    assert (
        same["computed_themes"]["calibration"]
        == finding(same, "calibration.grades")["computed_level"]
        == "red"
    )
    assert [(each["status"], each["reason"]) for each in same["judgements"]] == [
        ("in force", REASON)
    ]
    other = replayed(
        command,
        tmp_path,
        workspace,
        GRADE_TABLE.replace("400", "401"),
        "--json",
        "--fail-on",
        "red",
    )
    record = json.loads(other.out)
    assert (other.status, record["verdict"], record["themes"]["calibration"]) == (1, "red", "red")
    assert [each["status"] for each in record["judgements"]] == ["last time's"]
    released = "text", "owner", "due", "this_sample"
    assert [{key: each[key] for key in released} for each in record["recommendations"]] == [
        {"text": "Recalibrate.", "owner": "Modelling", "due": "2027-06-30", "this_sample": False}
    ]


def test_an_overruled_finding_has_one_colour_everywhere_and_stays_in_sight():
    workspace = judged("calibration.grades", "PD", "green")
    (on_page,) = (
        f for f in workspace.section("calibration").findings if f.id == "calibration.grades"
    )
    assert on_page.level == "green" and on_page.told.endswith(f"Computed red, overruled: {REASON}")
    assert [(each.level, each.aside) for each in workspace.run().story.attention] == [
        ("green", "Computed: red")
    ]


def test_a_judgement_of_an_amber_does_not_cover_a_red():
    story = judged("verdict", None, "green", computed="amber").run().story
    assert (story.light.level, story.review.judged[0].status) == ("red", "lapsed")


@pytest.mark.parametrize(("target", "subject"), [("calibration", None), ("verdict", None)])
@pytest.mark.parametrize(
    ("flags", "status"),
    [
        (("--confidence", 0.9), "in force"),
        (("--pd", "Low"), "lapsed"),
        (("--bad", 1, 2), "lapsed"),
    ],
)
def test_a_judgement_covers_only_the_problems_that_it_saw(
    command, tmp_path, target, subject, flags, status
):
    book = independent_book()[["Default", "Champion"]].assign(PD=0.04, Low=0.01)
    book.loc[::20, "Default"] = 2
    roles = Roles("Default", "labels", ("1",), scores=(Score("Champion", "safer"),), pd="PD")
    open_sample(
        workspace := Workspace(),
        File("b.csv", (text := book.to_csv(index=False)).encode()),
        roles=roles,
    )
    covers = problems_under(target, subject, workspace.run().story.findings)
    key = keys_of(workspace.loaded())["sample"]
    workspace.change(
        "pack.judgements", (Judgement(target, subject, "green", REASON, "red", key, covers),)
    )
    record = replayed(command, tmp_path, workspace, text, "--json", *flags).json
    assert [each["status"] for each in record["judgements"]] == [status]
    assert record["verdict"] == ("green" if status == "in force" else "red")


@pytest.mark.parametrize("reason", ["", "  \n", "\a"])
def test_a_reason_is_required_also_in_a_review_file(reason):
    workspace = judged("verdict", None, "green")
    saved = save_review(workspace.loaded()).replace(json.dumps(REASON), json.dumps(reason))
    with pytest.raises(InputError, match="Give a reason"):
        load_review(saved.encode())


@pytest.mark.parametrize("name", ["review-1-judged.json", "result-1-judged.json"])
def test_the_stored_samples_with_judgements_open(name):
    content, workspace = (ROOT / "tests/stored" / name).read_bytes(), workspace_of()
    if name.startswith("review"):
        open_review(workspace, File(name, content))
        assert [each.this_sample for each in workspace.run().story.review.actions] == [True]
        assert workspace.run().story.light.words == "▲ Amber (computed: red)"
    else:
        open_earlier(workspace, File(name, content))
        assert (
            workspace.run().story.since.earlier.lights["verdict"].words == "▲ Amber (computed: red)"
        )
