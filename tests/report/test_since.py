"""A saved result, and what has changed since it."""

import datetime
import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import strategies as st

import scorelab
from scorelab.errors import InputError
from scorelab.export import html_story
from scorelab.export.json_text import to_json
from scorelab.report.judgements import keys_of
from scorelab.report.key_figures import by_theme
from scorelab.report.result import load_result, story_record
from scorelab.report.review_file import save_review
from scorelab.report.story import story_of
from scorelab.report.summary import decision_grids
from scorelab.sample.demo import PORTFOLIO, independent_book
from scorelab.spec.sign_off import Judgement, Recommendation, SignOff
from scorelab.ui.files import File
from scorelab.ui.opening import open_demo, open_earlier
from scorelab.ui.workspace import Workspace
from tests.fuzzing import fuzz
from tests.samples import GRADE_TABLE, GROUPED, ROOT, simulated
from tests.workspaces import REASON, judged, replayed, workspace_of

MENDED = GRADE_TABLE.replace("BB,2%", "BB,4%")


def since(command, tmp_path, then, now, *flags):
    (path := tmp_path / "last.json").write_text(command("review", then, *GROUPED, "--json").out)
    record = command("review", now, *(flags or GROUPED), "--earlier", path, "--json").json["since"]
    return [(each["id"], each["status"]) for each in record["findings"]]


@pytest.mark.parametrize(
    ("then", "now", "status"),
    [
        (MENDED, GRADE_TABLE, "new"),
        (GRADE_TABLE, GRADE_TABLE, "still open"),
        (GRADE_TABLE, MENDED, "closed"),
    ],
)
def test_findings_since_the_last_review(command, tmp_path, then, now, status):
    assert since(command, tmp_path, then, now) == [("calibration.grades", status)]


def test_a_finding_that_was_not_tested_again_is_not_closed(command, tmp_path):
    without_pd = *GROUPED[:4], "--score", "Grade"
    assert since(command, tmp_path, GRADE_TABLE, MENDED, *without_pd) == [
        ("calibration.grades", "not settled")
    ]


@pytest.mark.parametrize(
    ("id", "change"),
    [
        ("calibration.segments", {"only_segment": ["Trade", "Services"]}),
        ("stability.psi", {"split": None}),
        ("data.missing_pds", {"pd": None}),
    ],
)
def test_a_problem_that_is_out_of_sight_is_not_closed(tmp_path, id, change):
    book = independent_book()[["Default", "Champion", "PD", "Segment", "Sample", "Rating date"]]
    book["Debt"] = book.Champion + 100 * (book.Sample == "Validation")
    book.loc[book.index % 4 == 0, "PD"] = None
    roles = {"outcome": "Default", "score": "Champion", "pd": "PD", "segment": "Segment"}
    roles |= {"split": "Sample", "date": "Rating date"}
    scorelab.validate(book, **roles, out=(last := tmp_path / "last.json"))
    book = book[book.Sample == "Validation"] if "split" in change else book
    changes = scorelab.validate(book, **roles | change, earlier=last).to_dict()["since"]["findings"]
    assert [each["status"] for each in changes if each["id"] == id] == ["not settled"]


def test_an_overruled_finding_is_still_open(command, tmp_path):
    workspace, last = judged("calibration.grades", "PD", "green"), tmp_path / "last.json"
    replayed(command, tmp_path, workspace, GRADE_TABLE, "--out", last)
    record = replayed(command, tmp_path, workspace, GRADE_TABLE, "--json", "--earlier", last).json
    assert [each["status"] for each in record["since"]["findings"]] == ["still open"]
    open_earlier(workspace, File("last.json", last.read_bytes()))
    assert "green by judgement (computed: red)" in workspace.run().story.trend


def test_a_renamed_column_keeps_its_finding(command, tmp_path):
    flags = [flag.replace("PD", "PD25") for flag in GROUPED]
    now = GRADE_TABLE.replace("PD", "PD25")
    assert since(command, tmp_path, GRADE_TABLE, now, *flags) == [
        ("calibration.grades", "still open")
    ]


RELEASED = json.loads((ROOT / "tests/stored/results-1.json").read_text())["review"]["result"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_result_of_the_first_release_gives_its_figures(encoding):
    workspace = workspace_of()
    open_earlier(workspace, File("last.json", json.dumps(RELEASED).encode(encoding)))
    story = workspace.run().story
    gini = f"{RELEASED['scores'][0]['gini']:.1%}"
    assert story.themes[1].then == f"Last time: {gini}"
    assert story.trend.startswith(
        f"The last review was {RELEASED['verdict']}. The earlier result is of"
    )
    assert story.since.changes == [] and '"Champion"' in story.since.cautions[0]


def test_the_wrong_file_as_the_earlier_result_is_named(command, tmp_path):
    workspace = workspace_of()
    (path := tmp_path / "review.json").write_text(save_review(workspace.loaded()))
    run = command("review", GRADE_TABLE, *GROUPED, "--earlier", path)
    assert run.status == 2 and '"review.json" cannot be used. This is a review file' in run.err
    scorelab.validate(tmp_path / "sample.csv", out=path)
    with pytest.raises(InputError, match="will not be overwritten"):
        scorelab.validate(tmp_path / "sample.csv", earlier=path, out=path)


def paths(record, path=()):
    items = (
        record.items()
        if isinstance(record, dict)
        else enumerate(record[:2])
        if isinstance(record, list)
        else ()
    )
    return [path, *(each for key, item in items for each in paths(item, (*path, key)))]


ODD = st.sampled_from(
    [None, True, -1, 1e308, 10**400, "", "red", "x" * 999, [], {}, [None], [{}], {"a": 1}]
)


@pytest.mark.slow
def test_a_damaged_result_is_compared_or_refused():
    def attempt(data):
        record = json.loads(
            (ROOT / "tests/stored/result-1-judged.json").read_text(encoding="utf-8")
        )
        *within, last = data.draw(
            st.sampled_from([path for path in paths(record) if 0 < len(path) < 4])
        )
        place = record
        for key in within:
            place = place[key]
        place[last] = data.draw(ODD)
        earlier = load_result(json.dumps(record).encode())
        (workspace := workspace_of()).earlier = "last.json", earlier
        grids = list(decision_grids(workspace.run().story))
        assert grids and all(grid.texts() for grid in grids)

    fuzz(attempt, 60)


def by_segment(**times):
    """A grade table. A segment has how many times its PD it defaults, and perhaps a grade's size."""
    rows = []
    for name, each in ({"Trade": (1, 40_000), "Farming": 1, "Retail": 1} | times).items():
        factor, size = each if isinstance(each, tuple) else (each, 4000)
        for grade, rate in (("A", 0.005), ("B", 0.02), ("C", 0.1)) if factor else ():
            rows.append((name, grade, rate, size, round(size * rate * factor)))
    return pd.DataFrame(rows, columns=["Segment", "Grade", "PD", "Obligors", "Defaults"])


SEGMENTED = {"outcome": "Defaults", "obligors": "Obligors", "pd": "PD", "segment": "Segment"}


def as_released(record):
    """As the second release wrote it."""
    for found in *record["findings"], *record["inconclusive"]:
        del found["slices"], found["cleared"], found["plain"]
    del record["review"]


def without_words(record):
    for found in record["findings"]:
        found["text"] = found["plain"] = 'Unreadable "Trade".'


@pytest.mark.parametrize("edit", [as_released, without_words])
@pytest.mark.parametrize(
    ("then", "now", "expected"),
    [
        ({"Farming": 1.6}, {"Retail": 1.6}, {"new": ["Retail"], "closed": ["Farming"]}),
        (
            {"Farming": 1.6},
            {"Farming": 1.6, "Retail": 1.6},
            {"new": ["Retail"], "still open": ["Farming"]},
        ),
        (
            {"Farming": 1.6, "Retail": 1.6},
            {"Retail": 1.6},
            {"still open": ["Retail"], "closed": ["Farming"]},
        ),
        ({"Farming": 1.6}, {"Farming": None}, {"not settled": ["Farming"]}),
        ({"Farming": 1.6}, {"Farming": (1, 40)}, {"not settled": ["Farming"]}),
        (
            {"Farming": 1.6},
            {"Farming": None, "Retail": 1.6},
            {"new": ["Retail"], "not settled": ["Farming"]},
        ),
    ],
)
def test_problems_are_compared_by_their_slices(tmp_path, edit, then, now, expected):
    edit(record := scorelab.validate(by_segment(**then), **SEGMENTED).to_dict())
    (last := tmp_path / "last.json").write_text(json.dumps(record))
    changes = scorelab.validate(by_segment(**now), **SEGMENTED, earlier=last).to_dict()["since"]
    of_segments = (each for each in changes["findings"] if each["id"] == "calibration.segments")
    assert {each["status"]: each["slices"] for each in of_segments} == expected


@pytest.mark.parametrize("edit", [as_released, without_words])
@pytest.mark.parametrize(("is_mended", "status"), [(True, "closed"), (False, "not settled")])
def test_deleting_a_weak_segment_does_not_close_it(tmp_path, edit, is_mended, status):
    bad, score = simulated(30_000, shift=1.3)
    book = pd.DataFrame({"bad": bad, "score": score, "segment": np.resize(list("xyyzzzz"), 30_000)})
    weak = book.assign(score=book.score.mask(book.segment == "x", score[::-1]))
    edit(record := scorelab.validate(weak).to_dict())
    (last := tmp_path / "last.json").write_text(json.dumps(record))
    now = scorelab.validate(book if is_mended else weak[weak.segment != "x"], earlier=last)
    assert [(c["id"], c["status"], c["slices"]) for c in now.to_dict()["since"]["findings"]] == [
        ("discrimination.weak_segments", status, ["x"]),
        ("discrimination.segments", status, ["x"]),
    ]


@pytest.mark.parametrize(
    ("names", "column", "is_other"),
    [(("", ""), "PD25", True), (("SME", "Cards"), "PD", True), (("SME", "sme"), "PD25", False)],
)
def test_a_result_of_another_model_gets_a_caution_and_closes_nothing(names, column, is_other):
    then, now = workspace_of(), workspace_of(MENDED.replace("PD", column))
    for workspace, name in zip((then, now), names, strict=True):
        workspace.change("pack.model", name)
    now.change("roles.pd", column)
    open_earlier(now, File("last.json", to_json(then.run().record()).encode()))
    record, trend = now.run().record(), now.run().story.trend
    assert ("another model" in trend) == ("another model" in str(record["notes"])) == is_other
    statuses = [each["status"] for each in record["since"]["findings"]]
    assert statuses == ["not settled" if is_other else "closed"]


def test_a_saved_review_loads_as_it_was_and_tells_its_story_without_the_data():
    open_demo(workspace := Workspace(), PORTFOLIO)
    keys, due = keys_of(workspace.book), datetime.date(2027, 6, 30)
    targets = ("calibration.segments", "PD"), ("stability", None)
    judgements = tuple(Judgement(*each, "green", REASON, "red", **keys) for each in targets)
    workspace.change(
        "pack",
        SignOff(
            model="SME",
            judgements=judgements,
            recommendations=(Recommendation("Recalibrate.", "Modelling", due, **keys),),
        ),
    )
    workspace.change("policy.psi_amber", 0.11)
    story = (run := workspace.run()).story
    loaded = story_of(load_result(to_json(run.record()).encode()))
    # A finding's value may be a count, which loads as the equal float.
    assert json.loads(to_json(story_record(loaded))) == json.loads(to_json(story_record(story)))
    assert replace(loaded.review, findings=()) == replace(story.review, findings=())
    assert html_story.whole(loaded) == html_story.whole(story)


def test_the_key_figures_of_a_released_result_are_those_of_today():
    stored = load_result((ROOT / "tests/stored/golden/grades.json").read_bytes())
    assert by_theme(stored.figures) == by_theme(workspace_of().run().story.review.figures)
    assert [found.slices for found in stored.findings if found.is_problem] == [("BB",)]
