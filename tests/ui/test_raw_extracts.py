"""A recipe in the dashboard, in the review file, and in every document."""

import io
import json
import zipfile

import pandas as pd
import pytest

import scorelab
from scorelab.analyses.data.histories import histories_grid
from scorelab.checks.declared import Data
from scorelab.errors import InputError
from scorelab.export.json_text import to_json
from scorelab.report.judgements import keys_of
from scorelab.report.review_file import save_review
from scorelab.sample.demo import RAW
from scorelab.ui.files import File
from scorelab.ui.opening import (
    open_appended,
    open_defaults,
    open_demo,
    open_master_scale,
    open_review,
    open_sample,
    remove_appended,
)
from scorelab.ui.workspace import Workspace
from tests.books import lights
from tests.extracts import DATED, OUTCOME, PANEL, SCALE, actions, loans, panel, split_off_list


def file_of(frame, name="book.csv"):
    return File(name, frame.to_csv(index=False).encode())


def opened(frame):
    open_sample(workspace := Workspace(), file_of(frame))
    return workspace


def figures(record):
    return json.loads(to_json(record)) | {"notes": None}


@pytest.mark.parametrize(
    "frame",
    [loans(), actions(), panel(), loans().assign(default=lambda rows: rows.default_date.notna())],
    ids=["a date", "ratings", "arrears", "a lifetime flag"],
)
def test_one_button_builds_the_sample(frame):
    workspace = opened(frame)
    (offer,) = (
        found for found in workspace.section("data").findings if found.check is Data.raw_extract
    )
    workspace.apply(offer.remedies[0])
    assert workspace.spec.roles.outcome == OUTCOME
    assert Data.raw_extract not in [found.check for found in workspace.section("data").findings]
    grid = histories_grid(
        workspace.table, workspace.spec.roles, workspace.spec.recipe.definition.status
    )
    flags = " ".join(row[2] for row in grid.rows)
    assert all(flag in flags for flag in ("bad (", "good (", "unfinished ("))


def test_next_quarter_needs_no_setting_again(tmp_path):
    scores, defaults = split_off_list(frame := loans().drop(columns="pd"))
    workspace = opened(scores[scores.date < "2024-10"])
    open_defaults(workspace, file_of(defaults[defaults.default_date < "2024-10"], "defaults.csv"))
    open_master_scale(workspace, file_of(SCALE, "scale.csv"))
    workspace.change("recipe.exclude", ("score<480 # manual review",))
    workspace.change("recipe.drop_duplicates", True)
    assert workspace.spec.roles.as_of == "2024-09-30"
    (kept := tmp_path / "review.json").write_text(save_review(workspace.loaded()))
    assert "1001" not in kept.read_text()

    with pytest.raises(InputError, match="takes its defaults from a list"):
        scorelab.validate(scores, settings=kept)
    record = scorelab.validate(scores, settings=kept, defaults=defaults).to_dict()
    finished = frame.query("date < '2024' and score >= 480")
    assert (record["cases"], record["calibration"]["portfolio"]["n"]) == (len(finished),) * 2

    open_review(again := Workspace(), File("review.json", kept.read_bytes()))
    open_sample(again, file_of(scores))
    assert "takes its defaults from a list" in str(again.book.error)
    open_defaults(again, file_of(defaults, "Data frame"))
    assert figures(again.run().record()) == figures(record)


def test_a_change_of_mind_leaves_nothing_behind():
    frame = loans().assign(early=lambda rows: rows.score > 640)
    workspace = opened(frame)
    workspace.change("roles.outcome", "early", pd="pd")
    before, keys = figures(workspace.run().record()), keys_of(workspace.loaded())
    workspace.change("recipe.definition.default_date", "default_date")
    open_master_scale(workspace, file_of(SCALE))
    open_appended(workspace, more := file_of(loans(1).assign(early=False), "more.csv"))
    assert keys_of(workspace.loaded())["sample"] != keys["sample"]
    open_review(workspace, File("review.json", save_review(workspace.loaded()).encode()))
    remove_appended(workspace, more)
    workspace.change("recipe.master_scale", None)
    workspace.change("recipe.definition.default_date", None)
    assert figures(workspace.run().record()) == before
    assert keys_of(workspace.loaded()) == keys


def test_a_file_that_cannot_be_used_changes_nothing():
    workspace = opened(loans())
    workspace.change("recipe.definition.default_date", "default_date")
    before = workspace.choices, workspace.files
    for step in open_appended, open_defaults, open_master_scale:
        workspace.inbox.refusal = None
        step(workspace, File("empty.csv", b""))
        assert '"empty.csv" was not loaded' in workspace.inbox.refusal
        assert (workspace.choices, workspace.files) == before


def test_the_demo_shows_what_was_planted_and_nothing_else():
    open_demo(workspace := Workspace(), RAW)
    story = workspace.run().story
    assert [(f.id, f.level) for f in story.findings if f.is_problem] == [
        ("stability.vintages", "red")
    ]
    assert "after 6 months" in next(t for t in story.themes if t.name == "stability").figure.label


def test_one_year_of_migration_is_only_on_show():
    workspace = opened(actions())
    workspace.change("recipe.definition.snapshots", "year")
    pooled = workspace.section("migration")
    workspace.change("view.migration_year", "2020")
    one = workspace.section("migration")
    starts = (workspace.table.frame.date == "2020-12-31").sum()
    assert sum(sum(row[1:]) for row in one.parts[0].exhibits()[0].rows) == starts
    assert [found.text for found in one.findings] == [found.text for found in pooled.findings]


def test_a_new_exclusion_closes_no_finding(tmp_path):
    frame = loans(times=lambda days: 1).assign(
        pd=lambda rows: rows.pd.where(rows.id % 2 == 0, rows.pd / 9)
    )
    frame["odd"] = frame.id % 2
    scorelab.validate(frame, **DATED, out=(earlier := tmp_path / "result.json"))
    record = scorelab.validate(frame, **DATED, exclude="odd=1", earlier=earlier).to_dict()
    assert lights(record)["calibration.portfolio"] != "red"
    assert "closed" not in [each["status"] for each in record["since"]["findings"]]


@pytest.mark.slow
@pytest.mark.parametrize("ending", [".html", ".docx", ".pptx", ".xlsx", ".txt"])
def test_every_document_has_the_waterfall_and_the_definition_but_no_obligor(tmp_path, ending):
    frame = panel().assign(id=lambda rows: "Secret " + rows.id)
    scorelab.validate(
        frame,
        **PANEL,
        exclude="score<500 # <b>thin</b> files",
        out=(path := tmp_path / f"pack{ending}"),
    )
    content = path.read_bytes()
    if ending.endswith("x"):
        with zipfile.ZipFile(io.BytesIO(content)) as parts:
            content = b"".join(
                parts.read(name) for name in parts.namelist() if "notesSlide" not in name
            )
    reason = b"<b>thin" if ending == ".txt" else b"&lt;b&gt;thin"
    assert all(words in content for words in (b"already in default", b"Defaults among", reason))
    assert b"is 90 or more" in b" ".join(content.split())
    assert b"Secret" not in content


@pytest.mark.parametrize("ending", [".csv", ".parquet"])
def test_the_saved_rows_give_the_same_figures_again(command, tmp_path, ending):
    frame = panel().assign(name="=cmd()")
    flags = ["--id", "id", "--date", "date", "--score", "score", "--json"]
    path = tmp_path / f"rows{ending}"
    built = command(
        "review", frame, *flags, "--status", "dpd", "--snapshots", "quarter", "--save-sample", path
    ).json
    again = command("review", path, *flags, "--outcome", OUTCOME).json
    assert (again["cases"], again["scores"]) == (built["cases"], built["scores"])
    rows = pd.read_csv(path) if ending == ".csv" else pd.read_parquet(path)
    assert rows.score.tolist() == frame.score[rows["Row of the extract"] - 1].tolist()
    assert set(rows.name) == {"'=cmd()" if ending == ".csv" else "=cmd()"}
    assert "will not be overwritten" in command("review", path, *flags, "--save-sample", path).err
