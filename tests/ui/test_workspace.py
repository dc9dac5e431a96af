import html

import pandas as pd
import pytest

import scorelab
from scorelab.reading.options import DevelopmentFile, ReadOptions
from scorelab.report.review_file import save_review
from scorelab.spec.roles import Score
from scorelab.spec.sign_off import SignOff
from scorelab.spec.spec import FittedModel, Selection
from scorelab.ui.files import File
from scorelab.ui.opening import open_development, open_review, open_sample
from scorelab.ui.workspace import Workspace
from tests.reading.test_reader import workbook
from tests.samples import simulated

ROWS = [["score", "bad"], [1, 1], [2, 0], [3, 1], [4, 0]]


def opened(content):
    open_sample(workspace := Workspace(), File("first", content))
    return workspace


def test_a_look_at_the_wrong_sheet_keeps_the_users_roles():
    workspace = opened(workbook(Data=ROWS, Notes=[["about", "by"], ["x", "y"]]))
    workspace.change("roles.scores", (Score("score", "riskier"),))
    mine = workspace.spec.roles
    for sheet in "Notes", "Data":
        workspace.change("reading.sheet", sheet)
    assert workspace.spec.roles == mine


def test_a_development_workbook_need_not_have_the_samples_sheet():
    workspace = opened(workbook(Q2=ROWS))
    workspace.change("reading.sheet", "Q2")
    open_development(workspace, File("earlier", workbook(Dev=ROWS)))
    assert workspace.sample().row_count.read == 8


def test_comments_survive_another_upload():
    workspace = opened(workbook(Data=ROWS))
    workspace.change("pack.conclusion", "Fit for use.")
    open_sample(workspace, File("second", workbook(Data=ROWS[:-1])))
    open_review(workspace, workspace.inbox.previous_review)
    assert (workspace.table.name, workspace.spec.pack.conclusion) == ("second", "Fit for use.")


def test_remarks_on_another_sample_are_marked_so(tmp_path):
    def printed():
        pack = workspace.run().pack(["roc"])
        return pack.choice.conclusion, pack.chapters[0].comment

    workspace = opened(workbook(Data=ROWS))
    workspace.change("pack", SignOff(conclusion="Fit.", comments={"roc": "Steep."}))
    saved = File("review", save_review(workspace.loaded()).encode())
    open_review(workspace, saved)
    assert printed() == ("Fit.", "Steep.")
    open_sample(workspace, File("second", later := workbook(Data=[*ROWS, [5, 0]])))
    open_review(workspace, saved)
    workspace.change("pack.comments", {"roc": "Flat."})
    assert printed() == ("Written about an earlier sample: Fit.", "Flat.")
    (tmp_path / "later.xlsx").write_bytes(later)
    (tmp_path / "review.json").write_bytes(saved.content)
    review = scorelab.validate(tmp_path / "later.xlsx", settings=tmp_path / "review.json")
    review.save(page := tmp_path / "pack.html")
    assert "Written about an earlier sample: Steep." in html.unescape(
        page.read_text(encoding="utf-8")
    )


def test_a_poor_trial_model_does_not_colour_the_verdict():
    bad, score = simulated(20_000, shift=1.5)
    workspace = opened(
        pd.DataFrame({"bad": bad, "score": score, "noise": score[::-1]}).to_parquet()
    )
    workspace.change("fitted", (FittedModel("Trial", Selection(("noise",)), ("noise",), 0.95, 0),))
    assert workspace.run().story.headline.startswith("Overall green")


def test_a_refused_development_file_waits_for_its_own_options():
    workspace = opened(b"score,bad\n1,1\n2,0\n")
    earlier = File("old", b"score^bad\n3^1\n1,5^0\n" + b"2,5^1\n" * 9)
    open_development(
        workspace, earlier, DevelopmentFile(ReadOptions(delimiter="comma", header_row=1))
    )
    assert "(--development-delimiter)" in workspace.inbox.refusal
    assert (workspace.inbox.refused_development[0], len(workspace.table.frame)) == (earlier, 2)
    open_development(workspace, earlier, DevelopmentFile(ReadOptions(delimiter="^")))
    assert (workspace.inbox.refused_development, len(workspace.table.frame)) == (None, 13)
    open_development(workspace, None)
    assert workspace.spec.development_file == DevelopmentFile()
    assert len(workspace.table.frame) == 2


NOW = b"score,status\n1,Bad\n2,Good\n3,Bad\n4,Good\n5,Good\n"
EARLIER = File("old", b"score,status\n1,Bad\n2,Written off\n3,Good\n4,Good\n5,Late\n6,Good\n")


def initial_gini(workspace):
    return workspace.section("development").figures[0].detail


def test_a_development_file_with_more_labels_is_guessed_afresh():
    workspace = opened(NOW)
    before = workspace.book.guesses
    open_development(workspace, EARLIER)
    roles = workspace.spec.roles
    assert (roles.bad, roles.leave_out) == (("Bad", "Written off"), ("Late",))
    assert initial_gini(workspace) == "100.0% at development"
    open_development(workspace, None)
    assert workspace.book.guesses == before != ()


def test_labels_that_the_user_has_not_seen_are_not_good_in_silence():
    workspace = opened(NOW)
    workspace.change("roles.bad", ("Bad",))
    open_development(workspace, EARLIER)
    found = [
        each.text for each in workspace.section("development").findings if each.level == "amber"
    ]
    assert any('development sample alone: "Late", "Written off"' in text for text in found)


@pytest.mark.parametrize("earlier", [EARLIER, File("old", b"score,status\n1,2\n2,1\n3,1\n")])
def test_a_review_may_come_before_its_development_file(earlier):
    first = opened(NOW)
    open_development(first, earlier)
    second = opened(NOW)
    open_review(second, File("review", save_review(first.loaded()).encode()))
    assert "very sample" in second.inbox.review_notes[0]
    assert second.sample().row_count.used == 5
    open_development(second, earlier)
    assert second.spec.roles == first.spec.roles
