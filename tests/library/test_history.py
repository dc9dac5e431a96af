"""A model's history, from the command line and from Python."""

import io
import json
import stat
from dataclasses import replace

import openpyxl
import pandas as pd
import pytest
from pptx import Presentation
from pypdf import PdfReader
from pytest import approx

import scorelab
from scorelab.cli import main
from scorelab.errors import InputError
from scorelab.export.models_report import models_report
from scorelab.library.database import library_path
from scorelab.library.history import filed_review, trend_plots
from scorelab.library.models import delete_simulated, histories, history_of, overview
from scorelab.library.overview import direction_of, overview_grid, overview_headline
from scorelab.library.simulated import add_simulated
from tests.libraries import COLUMNS, extract, filed, listing
from tests.samples import HOSTILE, ROOT

STORED = ROOT / "tests/stored"


def test_without_a_model_nothing_is_written(library, command, capsys):
    scorelab.validate(extract(2021), **COLUMNS, library=library.path)
    assert command("review", extract(2021)).status == 0
    assert listing(capsys) == [] and not library.path.parent.exists()


def test_the_user_s_own_library_is_in_their_data_folder(monkeypatch, tmp_path):
    monkeypatch.delenv("SCORELAB_LIBRARY")
    monkeypatch.setattr("platformdirs.user_data_path", lambda name, **_: tmp_path / name)
    assert library_path() == tmp_path / "scorelab" / "library.sqlite"
    assert library_path(tmp_path) == tmp_path / "library.sqlite"


def test_the_next_review_needs_no_flag_and_is_compared_with_the_last(library, command, capsys):
    first = filed(2021, threshold={"gini_amber": 0.9}, purpose="capital", exclude="Score<480")
    second = command("review", extract(2022, 2), "--model", " sme ", "--json").json
    assert (second["purpose"], second["review"]["policy"]["gini_amber"]) == ("capital", 0.9)
    assert "excluded, Score is under 480" in second["rows"]["dropped"]
    assert second["since"]["verdict"] == first.verdict and not second["since"]["cautions"]
    (model,) = listing(capsys)
    assert model["name"] == "SME"
    assert [(each["period"], each["verdict"], each["themes"]) for each in model["reviews"]] == [
        (each["period"], each["verdict"], each["themes"]) for each in (first.to_dict(), second)
    ]
    assert stat.S_IMODE(library.path.stat().st_mode) == 0o600


def test_a_flag_overrules_the_model_and_another_model_has_its_own_thresholds(library):
    filed(2021, threshold={"gini_amber": 0.9})
    policies = [
        scorelab.validate(extract(2022), **options).to_dict()["review"]["policy"]["gini_amber"]
        for options in ({"model": "Cards"}, {"model": "SME", "threshold": {"gini_amber": 0.5}})
    ]
    assert policies == [0.4, 0.5]


def test_last_time_s_filter_and_as_of_date_stay_behind(library):
    filed(2021, segment="Segment", only_segment="Trade", as_of="2022-12-31")
    assert scorelab.validate(extract(2022), model="SME").to_dict()["rows"]["used"] == 2000


def test_a_score_that_has_flipped_is_red(library):
    filed(2021)
    flipped = extract(2022).assign(Score=lambda rows: -rows.Score)
    assert scorelab.validate(flipped, model="SME").themes["discrimination"] == "red"


def test_a_run_that_fails_files_nothing(library, command, capsys):
    filed(2021)
    done = command("review", extract(2022).drop(columns="PD"), "--model", "SME")
    assert done.status == 2 and '"PD"' in done.err
    assert len(listing(capsys)[0]["reviews"]) == 1


def test_an_older_period_takes_its_place_and_not_the_settings(library, capsys):
    filed(2021), filed(2023, purpose="provisions")
    between = filed(2022, 3, purpose="capital").to_dict()
    assert between["since"]["figures"]["data"] == "2,000" and between["since"]["verdict"] == "green"
    assert [each["period"][:4] for each in listing(capsys)[0]["reviews"]] == [
        "2021",
        "2022",
        "2023",
    ]
    assert scorelab.validate(extract(2024), model="SME").to_dict()["purpose"] == "provisions"


def test_the_same_file_again_is_a_correction_and_a_new_entry(library, capsys):
    filed(2021), filed(2022, 3)
    again = filed(2022, 3, purpose="provisions").to_dict()
    assert again["since"]["verdict"] == "green"  # 2021, and not the review that it corrects
    links = [(r["id"], r["corrects"], r["corrected_by"]) for r in listing(capsys)[0]["reviews"]]
    assert links == [(1, None, None), (2, None, 3), (3, 2, None)]
    assert [entry.id for entry in overview(library)[0].entries] == [1, 3]
    assert listing(capsys, "--delete", 3)[0]["reviews"][-1]["corrected_by"] is None
    assert scorelab.validate(extract(2023), model="SME").to_dict()["purpose"] == "decisions"


def test_a_deleted_review_leaves_no_trace(library, capsys):
    filed(2021, model="Quite particular"), filed(2021)
    assert [model["name"] for model in listing(capsys, "--delete", 1)] == ["SME"]
    assert b"particular" not in library.path.read_bytes()


def test_no_id_reaches_the_library(library, command):
    frame = extract(2021).astype({"Score": object})
    frame.loc[5, "Score"] = frame.Customer[5]  # a cell that has slipped
    flags = [f"--{name}={column}" for name, column in COLUMNS.items()]
    assert "SECRET" in command("review", frame, *flags, "--model", "SME", "--json").out
    assert command("review", extract(2022), "--model", "SME").status == 0
    assert b"SECRET" not in library.path.read_bytes()


def test_a_review_can_be_exported_and_imported(library, capsys, tmp_path):
    record = filed(2021, 2, purpose="provisions").to_dict()
    result, settings = tmp_path / "result.json", tmp_path / "review.json"
    assert (
        main(["models", "--export", "1", "--out", str(result), "--save-settings", str(settings)])
        == 0
    )
    assert json.loads(result.read_text()) == record | {"notes": []}
    for _ in range(2):
        (copy,) = listing(capsys, "--model", "Copy", "--import", result, settings)
    assert [each["themes"] for each in copy["reviews"]] == [record["themes"]]
    later = scorelab.validate(extract(2022), model="Copy").to_dict()
    assert (later["purpose"], later["since"]["verdict"]) == ("provisions", record["verdict"])


def test_released_results_and_review_files_can_be_imported(library, capsys, tmp_path):
    first = json.loads((STORED / "results-1.json").read_text())["review"]["result"]
    (oldest := tmp_path / "oldest.json").write_text(json.dumps(first))
    files = [oldest, STORED / "result-1-judged.json", *sorted(STORED.glob("golden/*.json"))]
    (model,) = listing(capsys, "--model", "Old", "--import", *files, *STORED.glob("review-1*.json"))
    by_id = sorted(model["reviews"], key=lambda each: each["id"])
    records = [json.loads(path.read_text(encoding="utf-8")) for path in files]
    assert [each["verdict"] for each in by_id] == [each["verdict"] for each in records]
    assert by_id[0]["figures"]["shape"] == approx(first["scores"][0]["binormal"]["shape"])
    assert model["actions"]
    for entry in history_of(library, "Old").entries:
        assert filed_review(library, entry).story.headline
    assert models_report(library, histories(library), ".pptx")


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--model", "Other"], 'no model named "Other". Its models are "SME"'),
        (["--delete", "7"], "no review number 7"),
        (["--export", str(10**30)], "no review number"),
        (["--import", __file__], "also needs --model"),
        (["--model", "SME", "--import", __file__], "cannot be imported"),
        (["--out", "models.docx"], "must end in one of"),
        (["--model", " "], "Give the model a name"),
    ],
)
def test_a_mistake_is_named(library, capsys, flags, words):
    filed(2021)
    assert main(["models", *flags]) == 2 and words in capsys.readouterr().err


def test_monitoring_does_not_turn_a_red_model_green(library):
    filed(2021, 3)
    unknown = extract(2022).assign(Default=None)
    assert scorelab.validate(unknown, model="SME").verdict == "green"
    (model,) = models = overview(library)
    cells = dict(zip(overview_grid(models).columns, overview_grid(models).rows[0], strict=True))
    assert cells["Calibration"] == "■ Red (earlier)" and "monitoring" in cells["Last review"]
    assert direction_of(model) == "Not comparable" and "1 red" in overview_headline(models)


@pytest.mark.parametrize(
    ("then", "now", "word"), [(1, 3, "Worse"), (3, 1, "Better"), (3, 3, "Same")]
)
def test_the_direction_since_last_time(library, then, now, word):
    filed(2021, then), filed(2023, now)
    assert direction_of(overview(library)[0]).endswith(word)


def test_the_charts_follow_the_filed_figures(library):
    records = [filed(year).to_dict() for year in (2021, 2022, 2023)]
    lines = {s.name: s.y for plot in trend_plots(history_of(library, "SME")) for s in plot.series}
    assert lines["Gini"] == approx([each["scores"][0]["gini"] for each in records])
    assert lines["Shape"] == approx([each["scores"][0]["binormal"]["shape"] for each in records])
    rates = [each["calibration"]["portfolio"]["default_rate"] for each in records]
    assert lines["Default rate"] == approx(rates) and len(lines["PSI"]) == 3


@pytest.mark.slow
def test_all_models_export_as_one_file_with_their_names_as_text(library, tmp_path):
    names = [
        "History",
        "A/B [x]: one of two long names, first",
        "A/B [x]: one of two long names, second",
    ]
    names += [" ".join(each.split())[:100] for each in HOSTILE if each.isprintable()]
    for name in names:
        filed(2021, model=name), filed(2022, 2, model=name)
    for ending in ".pdf", ".pptx", ".xlsx":
        assert main(["models", "--out", str(tmp_path / f"models{ending}")]) == 0
    book = openpyxl.load_workbook(tmp_path / "models.xlsx")
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert len(book.sheetnames) == len(names) + 1 and all(cell.data_type != "f" for cell in cells)
    assert set(names) <= {cell.value for cell in cells}
    assert len(Presentation(tmp_path / "models.pptx").slides) >= 2 * len(names) + 2
    pages = PdfReader(io.BytesIO((tmp_path / "models.pdf").read_bytes())).pages
    assert f"{len(names)} models: {len(names)} red" in pages[1].extract_text()


@pytest.mark.slow
def test_simulated_models_are_marked_and_go_alone(library):
    filed(2021)
    add_simulated(library), add_simulated(library)
    models = histories(library)
    assert [len(model.entries) for model in models] == [6, 6, 6, 6, 1]
    assert all(("Simulated" in model.title) == model.simulated for model in models)
    assert replace(models[-1], simulated=True).title == "SME (simulated)"
    with pytest.raises(InputError, match="is a simulated model"):
        filed(2022, model=models[0].name)
    delete_simulated(library)
    assert [model.name for model in histories(library)] == ["SME"]


def row_of(library):
    grid = overview_grid(overview(library))
    return dict(zip(grid.columns, grid.rows[0], strict=True))


def undated(year, times=1):
    return scorelab.validate(extract(year, times).drop(columns="Date"), model="SME")


def monitored(year):
    return scorelab.validate(extract(year).assign(Default=None), model="SME")


@pytest.mark.parametrize(
    "steps",
    [
        lambda: (undated(2021), filed(2023, 3)),
        lambda: (undated(2021), undated(2023, 3), undated(2021)),
        lambda: (filed(2021), monitored(2026), filed(2023, 3)),
        lambda: (
            filed(2021),
            filed(2023, 3),
            filed(2023, 3.01, exclude="Score<470", purpose="decisions"),
        ),
    ],
)
def test_a_model_that_has_turned_red_says_so_in_whatever_order_it_was_filed(library, steps):
    steps()
    assert "Red" in row_of(library)["Overall"] and "Worse" in row_of(library)["Since last time"]


def test_one_segment_s_review_does_not_lift_the_whole_book_s_light(library):
    frame = extract(2021).assign(
        Default=lambda rows: rows.Default | (extract(2021, 4).Default & (rows.Segment == "Trade"))
    )
    for scope in None, "Farming":
        last = scorelab.validate(
            frame, **COLUMNS, segment="Segment", only_segment=scope, model="SME"
        )
    assert last.themes["calibration"] == "green" and row_of(library)["Overall"] == "■ Red (earlier)"


def test_a_back_test_is_compared_with_the_last_one_and_gives_the_settings(library):
    filed(2021, 3), monitored(2022), monitored(2026)
    assert filed(2023, 3, purpose="provisions").to_dict()["since"]["verdict"] == "red"
    assert monitored(2027).to_dict()["purpose"] == "provisions"


def test_a_back_filled_as_of_date_takes_its_own_place(library, capsys):
    book = pd.concat([extract(2021), extract(2023, 3)])
    for day in "2024-12-31", "2022-12-31":
        last = scorelab.validate(book, **COLUMNS, as_of=day, model="SME")
    assert last.to_dict()["since"] is None and "Red" in row_of(library)["Overall"]


def test_another_file_of_a_filed_period_is_named_and_can_correct_it(library, capsys):
    filed(2021)
    assert any("no. 1 ends in the same month" in note for note in filed(2021, 2).notes)
    filed(2021, 3, corrects=2)
    assert [each["corrected_by"] for each in listing(capsys)[0]["reviews"]] == [None, 3, None]
    with pytest.raises(InputError, match="no review number 2 that still stands"):
        filed(2021, 4, corrects=2)


def test_imported_settings_outlive_a_deleted_review(library, capsys, tmp_path):
    scorelab.validate(
        extract(2021), **COLUMNS, purpose="capital", save_settings=tmp_path / "r.json"
    )
    listing(capsys, "--model", "SME", "--import", tmp_path / "r.json")
    filed(2022, purpose="provisions")
    listing(capsys, "--delete", 1)
    assert filed(2023).to_dict()["purpose"] == "capital"


@pytest.mark.parametrize("bad", [None, 1])
def test_an_outcome_code_that_the_model_has_not_met_is_a_doubt(library, bad):
    filed(2021, bad=bad)
    recoded = extract(2022, 2).assign(Default=lambda rows: rows.Default * (1 + rows.index % 2))
    assert scorelab.validate(recoded, model="SME").themes["data"] == "amber"


def test_monitoring_says_what_it_needs_and_then_what_has_moved():
    quarter = extract(2022).drop(columns="Default")
    quarter = quarter.assign(Score=quarter.Score - 40, PD=(quarter.PD * 2).clip(upper=0.9))

    def said(**options):
        review = scorelab.validate(quarter, score="Score", pd="PD", date="Date", **options)
        return " ".join(review.findings.text)

    assert "Add a development sample" in said(period="year")
    compared = said(development=extract(2021), segment="Segment")
    assert "Apart from the model's outputs, none of the other columns has moved" in compared
