import json
from dataclasses import replace

import msgspec
import pytest

from scorelab.errors import InputError
from scorelab.report.catalogue import section_of
from scorelab.report.review_file import load_review, save_review
from scorelab.sample.demo import independent_book
from scorelab.spec.view import View
from scorelab.ui.files import File
from scorelab.ui.opening import open_development, open_review, open_sample
from scorelab.ui.workspace import Workspace
from tests.samples import GRADE_TABLE, ROOT

STORED = ROOT / "tests/stored/review-1.json"

# The sample that the stored review was saved with.
BOOK = independent_book().to_csv(index=False, lineterminator="\n").encode()


def restored(content, review=None):
    workspace = Workspace()
    open_sample(workspace, File("book.csv", content))
    open_review(workspace, File("review.json", review or STORED.read_bytes()))
    return workspace


def is_within(old, new):
    if isinstance(old, dict):
        return all(is_within(value, new[key]) for key, value in old.items())
    if isinstance(old, list):
        return len(old) == len(new) and all(map(is_within, old, new))
    return old == new


def assert_opened_whole(stored, workspace):
    """Each entry of format 1 is in the spec or on show, and the spec comes back from format 2."""
    old, spec, view = json.loads(stored)["settings"], workspace.spec, workspace.view
    now = json.loads(msgspec.json.encode(spec))
    now |= vars(view) | now["policy"] | {"thresholds": now["policy"]}
    tuned = {each["factor"]: each for each in now["tuned_healings"]}
    untuned = {"factor": view.healed_factor, "fold": None, "parameter": None}
    now["healing"] = tuned.pop(view.healed_factor, untuned)
    now["tuned_healings"] = list(tuned.values())
    if old.get("three_classes"):
        now["three_classes"]["guessed"] = spec.reviewed_classes is None
    assert is_within(old, now)
    open_review(workspace, File("again", save_review(workspace.loaded()).encode()))
    assert replace(workspace.spec, remembered=spec.remembered) == spec


def test_format_one_with_tuned_healings_and_words_under_two_filters():
    stored = STORED.with_name("review-1-tuned.json").read_bytes()
    assert_opened_whole(stored, workspace := restored(BOOK, stored))
    assert (
        workspace.spec.pack.as_printed().conclusion
        == "Written about an earlier sample: Fit for use."
    )
    assert [each.parameter for each in workspace.spec.tuned_healings] == [0.4, 0.7]
    for segments, statuses, level in (
        (("Construction",), ["set aside", "in force"], "amber"),
        ((), ["in force", "set aside"], "green"),
    ):
        workspace.change("scope.segments", segments)
        review = workspace.run().story.review
        assert [each.status for each in review.judged] == statuses
        assert [each.this_sample for each in review.actions] == [True, True]
        assert review.lights["verdict"].level == level


def test_format_one_with_a_pd_and_no_score_keeps_its_judgement(command):
    stored = STORED.with_name("review-1-no-score.json")
    record = command("review", GRADE_TABLE, "--settings", stored, "--json").json
    assert (record["verdict"], record["judgements"][0]["status"]) == ("amber", "in force")
    assert restored(GRADE_TABLE.encode(), stored.read_bytes()).run().story.light.level == "amber"


def test_format_one_opens_whole_and_the_command_line_agrees(command):
    workspace = restored(BOOK)
    assert_opened_whole(STORED.read_bytes(), workspace)
    record = command("review", BOOK.decode(), "--settings", STORED, "--json").json
    on_screen = workspace.run().story.findings
    assert [finding["text"] for finding in record["findings"] + record["inconclusive"]] == [
        finding.text for finding in on_screen
    ]
    assert [score["name"] for score in record["scores"]][-1] == "Model 1 (fitted here)"
    volume = command("vus", BOOK.decode(), "--settings", STORED, "--json").json["vus"]
    assert (
        f"{volume['mann_whitney']:.3f}"
        == section_of("surface", workspace.book, View(trial_in_front=True)).figures[0].value
    )


def test_next_quarter_names_what_is_missing(command):
    later = independent_book().iloc[::2].drop(columns=["Challenger", "PD", "Current ratio"])
    workspace = restored(later.to_csv(index=False).encode())
    assert 'lacks: "Challenger", "Current ratio", "PD"' in workspace.book.notes[0]
    assert "another sample" in workspace.inbox.review_notes[0]
    assert workspace.section("roc").figures[0].label == "Gini · Champion"
    run = command("review", later, "--settings", STORED)
    assert (run.status, run.err.strip()[-24:]) == (2, 'cks: "Challenger", "PD".')


def test_a_review_may_come_before_its_sample():
    workspace = Workspace()
    open_review(workspace, File("review.json", STORED.read_bytes()))
    open_sample(workspace, File("book.csv", BOOK))
    assert workspace.spec == restored(BOOK).spec


def test_flags_are_saved_and_overrule(command, tmp_path):
    book, review = independent_book().head(3000), tmp_path / "review.json"
    first = command(
        "review",
        book,
        "--outcome",
        "Default",
        "--score",
        "Grade",
        "--json",
        "--save-settings",
        review,
    )
    assert (
        command("review", book, "--settings", review, "--json").json["scores"]
        == first.json["scores"]
    )
    flipped = command("review", book, "--settings", review, "--higher-is", "safer", "--json").json
    assert flipped["scores"][0]["gini"] == pytest.approx(-first.json["scores"][0]["gini"])
    repeated = command(
        "review",
        book.assign(Default=1 - book.Default),
        "--settings",
        review,
        "--score",
        "Grade",
        "--json",
    )
    assert "Guessed" not in repeated.err
    assert "SIM-" not in review.read_text()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"format": 1', '"format": 3', "Upgrade scorelab"),
        ('"review"', '"healing"', "not a review"),
        ('"seed": 3', '"seed": "3"', "damaged"),
        ('"gini_amber"', '"gini_ambre"', "does not know: gini_ambre"),
        ('"confidence_level": 0.9', '"confidence_level": 90', "must be a fraction"),
        ("{", "", "not JSON"),
    ],
)
def test_a_damaged_review_changes_nothing(old, new, message):
    workspace = restored(b"score,bad\n1,1\n2,0\n", STORED.read_text().replace(old, new).encode())
    assert message in workspace.inbox.refusal
    assert workspace.spec.roles.outcome == "bad"


def test_format_one_with_a_development_file():
    stored = STORED.with_name("review-1-development-file.json").read_bytes()
    workspace = restored(b"score,bad\n1,1\n2,0\n3,1\n4,0\n5,0\n", stored)
    earlier = File("earlier.csv", b"points;bad\n1,125;2\n2,125;1\n3,125;1\n")
    open_development(workspace, earlier)
    assert workspace.section("development").figures[0].detail == "100.0% at development"
    assert_opened_whole(stored, workspace)


@pytest.mark.parametrize(
    ("written", "words"),
    [
        ('"1"', 'without quotation marks, such as 2, but is "1"'),
        ("true", "damaged"),
        ("99", "Upgrade"),
    ],
)
def test_a_format_that_is_no_number_is_not_taken_for_a_later_one(written, words):
    stored = (ROOT / "tests/stored/review-1.json").read_text()
    with pytest.raises(InputError, match=words):
        load_review(stored.replace('"format": 1', f'"format": {written}').encode())
