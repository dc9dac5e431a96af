"""The library under a kill, a full disk, several writers, damage and a later release."""

import shutil
import sqlite3
import subprocess
import sys
import time
from contextlib import closing

import pytest

from scorelab.cli import main
from scorelab.library.database import Library
from scorelab.library.drafts import drafts_of, load_draft
from scorelab.library.history import filed_review
from scorelab.library.models import histories
from scorelab.library.policies import named_policies
from scorelab.ui.saving import carry_on, save
from tests.libraries import desk, extract, file_of, filed, listing
from tests.processes import SCORELAB
from tests.samples import ROOT

SAVER = """
import sys
from pathlib import Path
from scorelab.library.database import Library
from scorelab.library.drafts import Draft, Mark, Revision, save_draft
from scorelab.spec.spec import Spec

library, last = Library(Path(sys.argv[1])), Revision()
while True:
    step = str(last.number + 1)
    draft = Draft(Mark("book.csv", step), Spec(), keeps_sample=True)
    last = save_draft(library, "", last, draft, {step: step.encode() * 8_000_000})
    print(last.number, flush=True)
"""


@pytest.mark.slow
def test_a_process_that_is_killed_in_a_save_leaves_the_last_whole_one(library):
    filed(2021)
    journal, caught = library.path.with_name("library.sqlite-journal"), 0
    for delay in 0, 0.002, 0.005, 0.01, 0.02:
        with subprocess.Popen(
            [sys.executable, "-c", SAVER, library.path], stdout=subprocess.PIPE
        ) as saver:
            saver.stdout.readline()
            while not journal.exists():
                time.sleep(0.0002)
            time.sleep(delay)
            saver.kill()
            confirmed = 1 + len(saver.stdout.readlines())
        caught += journal.exists()
        revision, draft, files = load_draft(library, "", drafts_of(library, "")[0].revision.id)
        assert revision.number >= confirmed and draft.sample.sha256 == str(revision.number)
        assert files == {draft.sample.sha256: draft.sample.sha256.encode() * 8_000_000}
    filed(2022)
    assert caught and len(histories(library)[0].entries) == 2


def test_a_full_disk_loses_nothing_and_the_work_is_saved_once_there_is_room(library, monkeypatch):
    workspace = desk(library, file_of(extract(2021)))
    workspace.change("pack.conclusion", "First.")
    save(workspace)
    connect = sqlite3.connect

    def on_a_full_disk(*arguments, **options):
        (connection := connect(*arguments, **options)).execute("PRAGMA max_page_count = 1")
        return connection

    with monkeypatch.context() as patch:
        patch.setattr(sqlite3, "connect", on_a_full_disk)
        workspace.change("pack.conclusion", "Second. " * 9000)
        save(workspace)
        assert "the disk is full" in workspace.keeping.trouble
        assert (
            load_draft(library, "", workspace.keeping.revision.id)[1].choices.pack.conclusion
            == "First."
        )
    save(workspace)
    draft = load_draft(library, "", workspace.keeping.revision.id)[1]
    assert draft.choices == workspace.choices and not workspace.keeping.trouble


@pytest.mark.slow
def test_a_file_that_may_not_grow_refuses_the_filing_whole(library, tmp_path, capsys):
    resource = pytest.importorskip("resource")
    filed(2021)
    before = library.path.read_bytes()
    extract(2022).to_csv(path := tmp_path / "next.csv", index=False)
    done = subprocess.run(
        [*SCORELAB, "review", path, "--model", "SME"],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (len(before),) * 2),
        capture_output=True,
        text=True,
    )
    assert done.returncode == 2 and "the disk is full" in done.stderr
    assert len(listing(capsys)[0]["reviews"]) == 1 and library.path.read_bytes() == before


WRITER = """
import sys
from tests.libraries import filed
print(flush=True), input()
for year in range(2000 + int(sys.argv[1]), 2020, 4):
    filed(year)
"""


@pytest.mark.slow
def test_four_writers_at_once_on_a_new_library(library, capsys):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "cwd": ROOT}
    writers = [
        subprocess.Popen([sys.executable, "-c", WRITER, str(at)], **pipes) for at in range(4)
    ]
    for writer in writers:
        writer.stdout.readline()
    for writer in writers:
        writer.stdin.write(b"\n"), writer.stdin.flush()
    assert [writer.communicate() and writer.returncode for writer in writers] == [0] * 4
    (model,) = listing(capsys)
    assert [int(each["period"][:4]) for each in model["reviews"]] == list(range(2000, 2020))


def run_sql(path, statement):
    with closing(sqlite3.connect(path)) as connection, connection:
        connection.execute(statement)


def another_program_s(path):
    path.unlink()
    run_sql(path, "CREATE TABLE notes (text)")


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda path: path.write_bytes(b"Not a database. " * 99), "is damaged, or is no library"),
        (lambda path: path.write_bytes(path.read_bytes()[:30_000]), "is damaged"),
        (
            lambda path: path.write_bytes(
                path.read_bytes()[:4096].ljust(path.stat().st_size, b"x")
            ),
            "damaged",
        ),
        (lambda path: run_sql(path, "UPDATE reviews SET entry = '{'"), "is damaged"),
        (lambda path: run_sql(path, "UPDATE reviews SET entry = 7"), "is damaged"),
        (lambda path: run_sql(path, "PRAGMA user_version = 2"), "has format 2.*Upgrade scorelab"),
        (another_program_s, "is no library"),
    ],
)
def test_a_library_that_cannot_be_used_is_left_as_it_is(library, command, capsys, spoil, words):
    filed(2021)
    spoil(library.path)
    before = library.path.read_bytes()
    with pytest.raises(ValueError, match=words):
        filed(2022)
    assert main(["models"]) == 2 and command("review", extract(2022)).status == 0
    assert library.path.read_bytes() == before and len(list(library.path.parent.iterdir())) == 1


def test_the_dashboard_reviews_on_beside_a_damaged_library(library):
    filed(2021)
    content = bytearray(library.path.read_bytes())
    content[8192:12288] = b"x" * 4096  # a table that no draft needs
    library.path.write_bytes(content)
    workspace = desk(Library(library.path), file_of(extract(2022)))
    workspace.change("pack.title", "Annual review")
    save(workspace)
    assert "is damaged" in workspace.keeping.trouble and workspace.run().story.light.level
    assert library.path.read_bytes() == content


def test_the_stored_library_opens_whole(library, capsys):
    library.path.parent.mkdir()
    shutil.copy(ROOT / "tests/stored/library-1.sqlite", library.path)
    (model,) = histories(library)
    assert [(e.period[:4], e.light.level, e.corrects) for e in model.entries] == [
        ("2021", "green", None),
        ("2022", "red", None),
        ("2022", "amber", 2),
    ]
    last = filed_review(library, model.entries[-1])
    assert last.words.conclusion == "Fit for use with an add-on." and last.story.since
    assert last.story.review.judged[0].by == "Validation"
    assert [(a.text, a.note) for a in model.actions] == [
        ("Recalibrate.", ""),
        ("Document it.", "Done."),
    ]
    assert named_policies(library)["Strict"]["gini_amber"] == 0.5
    carry_on(workspace := desk(library), drafts_of(library, "")[0].revision.id)
    assert workspace.spec.pack.title == "Still a draft" and workspace.run().story.since
    assert len(filed(2024).to_dict()["recommendations"]) == 1
