"""Work in the dashboard outlives a restart, another file and another tab."""

import datetime
import io
from dataclasses import replace

import docx
import pytest

import scorelab
from scorelab.export.json_text import to_json
from scorelab.library.actions import save_action
from scorelab.library.drafts import drafts_of
from scorelab.library.history import filed_review
from scorelab.library.models import history_of, overview
from scorelab.library.overview import direction_of, overview_headline
from scorelab.report.review_file import save_review
from scorelab.sample.demo import ZENG
from scorelab.ui.files import File
from scorelab.ui.filing import correct, expect_next_extract, file_work, left_out, refresh_actions
from scorelab.ui.opening import (
    open_appended,
    open_demo,
    open_development,
    open_earlier,
    open_review,
    open_sample,
    open_template,
)
from scorelab.ui.saving import carry_on, discard, hand_in, save, undo
from tests.libraries import COLUMNS, desk, extract, file_of, filed, recommend

BOOK, NEXT, OLD = (file_of(extract(year), f"{year}.csv") for year in (2021, 2022, 2019))


def written(library, file=BOOK, words="Fit for use.", owner=""):
    workspace = desk(library, file, owner)
    workspace.change("pack.conclusion", words)
    save(workspace)
    return workspace


def restarted(library, at=0):
    carry_on(workspace := desk(library), drafts_of(library, "")[at].revision.id)
    return workspace


def test_a_file_that_is_only_looked_at_leaves_no_draft(library):
    workspace = desk(library, BOOK)
    workspace.change("view.log_axis", True)
    workspace.opened["panel"] = "Every test"
    save(workspace)
    assert not library.path.exists()


def test_a_restart_brings_back_every_choice_word_template_and_earlier_result(library):
    before, template = written(library), io.BytesIO()
    docx.Document().save(template)
    open_template(before, File("house.docx", template.getvalue()))
    open_earlier(before, File("last.json", to_json(desk(None, OLD).run().record()).encode()))
    open_development(before, OLD), open_appended(before, NEXT), recommend(before)
    before.change("policy.gini_amber", 0.7)
    before.typed["judgement: Reason"] = "Half a sentence"
    save(before)
    assert b"SECRET" not in library.path.read_bytes()
    after = restarted(library)
    assert [mark.name for mark in after.inbox.awaited.missing] == [
        "2021.csv",
        "2019.csv",
        "2022.csv",
    ]
    for file in NEXT, File("other.csv", b"a,b\n1,2\n"), OLD:
        hand_in(after, file)
    assert after.book is None
    hand_in(after, File("renamed.csv", BOOK.content))
    assert (after.choices, after.typed, after.templates) == (
        before.choices,
        before.typed,
        before.templates,
    )
    assert to_json(after.run().record()) == to_json(before.run().record())
    after.change("pack.title", "Annual review")
    save(after)
    assert len(drafts_of(library, "")) == 1


def test_a_kept_sample_needs_no_upload_and_goes_when_it_is_no_longer_wanted(library):
    workspace = written(library)
    workspace.keeps_sample = True
    save(workspace)
    after = restarted(library)
    assert after.spec.pack.conclusion == "Fit for use." and after.files.sample == BOOK
    after.keeps_sample = False
    save(after)
    assert b"SECRET" not in library.path.read_bytes()


def test_a_demo_s_draft_needs_no_upload(library):
    open_demo(workspace := desk(library), ZENG)
    workspace.change("pack.title", "Thirteen rows")
    save(workspace)
    assert restarted(library).spec.pack.title == "Thirteen rows"


def test_a_changed_file_can_stand_in_and_the_words_are_marked(library):
    written(library)
    workspace = restarted(library)
    hand_in(workspace, NEXT, workspace.inbox.awaited.missing[0])
    save(workspace)
    assert workspace.spec.pack.as_printed().conclusion != "Fit for use."
    assert [each.label for each in drafts_of(library, "")] == ["2022.csv", "2021.csv"]


def test_two_tabs_on_one_draft_keep_both(library):
    first, second = written(library), restarted(library)
    hand_in(second, BOOK)
    for tab, title in (first, "One"), (second, "Two"), (first, "One again"):
        tab.change("pack.title", title)
        save(tab)
    assert "both are kept" in second.inbox.news
    assert [restarted(library, at).inbox.awaited.draft.choices.pack.title for at in (0, 1)] == [
        "One again",
        "Two",
    ]


def test_a_stale_tab_does_not_discard_what_another_has_written(library):
    first, second = written(library), restarted(library)
    hand_in(second, BOOK)
    second.change("pack.title", "Newer")
    save(second), discard(first)
    assert len(drafts_of(library, "")) == 1


def test_a_draft_is_its_author_s(library):
    id = written(library, owner="first").keeping.revision.id
    carry_on(other := desk(library, BOOK, "second"), id)
    assert drafts_of(library, "second") == [] and other.spec.pack.conclusion == ""


@pytest.mark.parametrize("has_library", [True, False])
@pytest.mark.parametrize(
    "replace_it",
    [
        lambda workspace: open_sample(workspace, NEXT),
        lambda workspace: (open_demo(workspace, ZENG), open_sample(workspace, NEXT)),
        lambda workspace: open_review(
            workspace, File("r.json", save_review(desk(None, BOOK).book).encode())
        ),
    ],
)
def test_whatever_replaces_work_can_be_undone(library, has_library, replace_it):
    workspace = written(library if has_library else None)
    open_development(workspace, OLD)
    workspace.typed["new action: Owner"] = "Mod"
    before = workspace.work
    replace_it(workspace)
    workspace.change("pack.title", "Second thoughts")
    save(workspace)
    assert workspace.spec.pack.conclusion == "" and len(drafts_of(library, "")) == 2 * has_library
    undo(workspace)
    assert workspace.work == before and workspace.spec.roles.split
    undo(workspace)
    assert workspace.spec.pack.title == "Second thoughts"


def test_edited_thresholds_do_not_follow_to_another_file(library):
    workspace = desk(library, BOOK)
    workspace.change("policy.gini_amber", 0.1 + 0.2)
    open_sample(workspace, NEXT)
    assert workspace.spec.policy.gini_amber == 0.4


def first_review(library):
    workspace = written(library)
    for path, value in {
        "pack.model": "SME",
        "pack.title": "Review of 2021",
        "policy.gini_amber": 0.7,
        "recipe.exclude": ("Score<480",),
        "roles.as_of": "2022-12-31",
        "scope.segments": ("Trade",),
    }.items():
        workspace.change(path, value)
    actions = recommend(workspace), recommend(workspace, "Document it.", datetime.date(2199, 1, 1))
    return workspace, file_work(workspace), actions


def next_review(library, file=NEXT):
    expect_next_extract(workspace := desk(library), "SME")
    open_sample(workspace, file)
    return workspace


def test_the_next_review_brings_what_is_the_model_s_and_no_more(library):
    first, entry, (late, done) = first_review(library)
    assert drafts_of(library, "") == [] and not first.has_work
    assert overview_headline(overview(library)).endswith("1 action is overdue.")
    save_action(library, "SME", done.with_edit(closed=datetime.date.today(), note="Written."))
    spec, story = (workspace := next_review(library)).spec, workspace.run().story
    assert (spec.policy.gini_amber, spec.recipe, spec.roles.pd) == (0.7, first.spec.recipe, "PD")
    assert (spec.scope.segments, spec.roles.as_of, spec.pack.conclusion) == ((), None, "")
    assert spec.pack.title == "Model validation" and story.since.earlier.period == entry.period
    assert [(a.text, a.overdue, a.this_sample) for a in story.review.actions] == [
        (late.text, True, False)
    ]
    assert "Overdue" in dict(story.decided)["What will be done"][0].aside
    # What was filed does not change with it.
    assert [a.closed for a in filed_review(library, entry).story.review.actions] == [None, None]


def test_an_action_s_latest_edit_counts_wherever_it_was_made(library):
    _, _, (late, other) = first_review(library)
    workspace = next_review(library)
    workspace.change("pack.recommendations", (late, other.with_edit(owner="Audit")))
    save_action(library, "SME", late.with_edit(closed=datetime.date.today(), note="Refitted."))
    file_work(workspace)
    assert [(a.owner, a.note) for a in history_of(library, "SME").actions] == [
        ("Modelling", "Refitted."),
        ("Audit", ""),
    ]
    assert [each["owner"] for each in filed(2023).to_dict()["recommendations"]] == ["Audit"]
    with pytest.raises(ValueError, match="note"):
        late.with_edit(closed=datetime.date.today())


def test_a_correction_is_a_new_entry_and_loses_no_action(library):
    _, entry, (kept, _) = first_review(library)
    correct(workspace := desk(library), "SME", entry)
    hand_in(workspace, BOOK)
    workspace.change(
        "pack", replace(workspace.spec.pack, conclusion="Unfit.", recommendations=(kept,))
    )
    workspace.change("scope.segments", ())
    assert file_work(workspace).corrects == entry.id
    model = history_of(library, "SME")
    assert [filed_review(library, e).words.conclusion for e in model.entries] == [
        "Fit for use.",
        "Unfit.",
    ]
    assert len(model.actions) == 2 and len(model.standing) == 1


def test_undo_comes_round_to_every_piece_of_work():
    workspace = written(None, BOOK, "first")
    for file, words in (NEXT, "second"), (OLD, "third"):
        open_sample(workspace, file)
        workspace.change("pack.conclusion", words)
    assert [undo(workspace) or workspace.spec.pack.conclusion for _ in range(3)] == [
        "second",
        "first",
        "third",
    ]


def test_a_draft_that_another_tab_discarded_is_saved_again(library):
    first, second = written(library), restarted(library)
    hand_in(second, BOOK), discard(second), save(first)
    assert len(drafts_of(library, "")) == 1


def test_a_correction_knows_what_it_corrects_after_a_restart(library):
    correct(workspace := desk(library), "SME", first_review(library)[1])
    hand_in(workspace, NEXT, workspace.inbox.awaited.missing[0]), save(workspace)
    hand_in(workspace := restarted(library), NEXT)
    assert file_work(workspace).corrects == 1


def test_an_action_that_is_closed_elsewhere_is_closed_in_the_draft(library):
    _, _, (late, _) = first_review(library)
    workspace = next_review(library)
    save_action(library, "SME", late.with_edit(closed=datetime.date.today(), note="Refitted."))
    refresh_actions(workspace)
    assert workspace.spec.pack.recommendations[0].note == "Refitted."


def test_under_another_name_a_review_leaves_the_first_model_s_history_behind(library):
    first_review(library)
    (workspace := next_review(library)).change("pack.model", "Mortgages")
    story = filed_review(library, file_work(workspace)).story
    assert (story.since, story.review.actions) == (None, ())


def test_to_leave_the_development_file_out_makes_no_model_better(library):
    filed(2021, development=extract(2019).assign(Score=lambda rows: rows.Score + 60))
    workspace = next_review(library, file_of(extract(2023)))
    assert left_out(workspace, "SME") == ["a development file"]
    file_work(workspace)
    assert direction_of(overview(library)[0]) == "Not comparable"


@pytest.mark.parametrize("absent", [["Default"], ["Default", "PD"]])
def test_a_monitored_quarter_takes_no_test_from_the_next_back_test(library, absent):
    def worded(year, times=1):
        rows = extract(year, times)
        return rows.assign(Default=rows.Default.map({0: "x", 1: "y"}))

    scorelab.validate(worded(2021), **COLUMNS, bad="y", model="SME")
    for year in 2022, 2023:
        quarter = next_review(library, file_of(extract(year).drop(columns=absent)))
        quarter.change("policy.gini_amber", 0.45)
        assert file_work(quarter).monitoring
    annual = next_review(library, file_of(worded(2024, 3)))
    assert (annual.choices.roles.bad, annual.spec.policy.gini_amber) == (("y",), 0.45)
    assert annual.run().record()["themes"]["calibration"] == "red"
    assert scorelab.validate(worded(2024, 3), model="SME").themes["calibration"] == "red"


def test_a_monitored_quarter_keeps_the_rule_for_a_default(library):
    def dated(year, times=1):
        rows = extract(year, times)
        days = f"{year + 1}-03-31"
        return rows.assign(Ended=rows.pop("Default").map({1: days}))

    columns = {name: COLUMNS[name] for name in ("score", "pd", "date")}
    scorelab.validate(dated(2021), **columns, default_date="Ended", as_of="2022-12-31", model="SME")
    quarter = next_review(library, file_of(extract(2022).drop(columns="Default")))
    quarter.change("recipe.definition.default_date", None)
    assert file_work(quarter).monitoring
    annual = scorelab.validate(dated(2023, 3), as_of="2024-12-31", model="SME")
    assert annual.themes["calibration"] == "red"


def test_a_back_test_that_is_filed_without_a_column_gives_it_up(library):
    filed(2021)
    file_work(next_review(library, file_of(extract(2022).drop(columns="PD"))))
    assert next_review(library, file_of(extract(2023))).spec.roles.pd is None
