"""A review on an engine, of a folder or of a grouped file is the review of the rows."""

import json
import sys
from decimal import Decimal

import duckdb
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from deltalake import write_deltalake
from pytest import approx

import scorelab
from scorelab.engines import aggregate, lazy
from scorelab.reading import limits
from scorelab.sample.demo import independent_book
from tests.engines.comparing import duck, figures, lights
from tests.samples import ROOT, finding

ROLES = {
    "outcome": "status",
    "score": ["m.score", "other"],
    "higher_is": "safer",
    "pd": "pd",
    "grade": "grade",
}
ROLES |= {"segment": "segment", "date": "day", "split": "part", "special": -999}


def book(rows=30_000, decimals=1):
    """Simulated. The PD is too low in one segment, an input drifts, and some rows are unfit for use."""
    rng = np.random.default_rng(3)
    segment, day = (
        rng.choice(["SME", "Retail"], rows),
        np.datetime64("2021-01-01") + rng.integers(0, 730, rows),
    )
    score = rng.normal(size=rows).round(decimals)
    pds = (1 / (1 + np.exp(3 + score))).round(decimals + 3)
    bad, late = (
        rng.random(rows) < pds * np.where(segment == "SME", 1.5, 0.7),
        day >= np.datetime64("2021-07-01"),
    )
    frame = pd.DataFrame(
        {"status": np.where(bad, "bad", "good"), "m.score": score, "pd": pds, "segment": segment}
    )
    frame = frame.assign(
        other=(score + rng.normal(size=rows)).round(decimals),
        grade=np.array(["CCC", "B", "BB", "BBB", "A"])[np.digitize(score, [-1.3, -0.5, 0.3, 1])],
        day=day.astype("datetime64[us]"),
        part=np.where(late, "validation", "development"),
        ratio=(rng.normal(size=rows) + 0.45 * late).round(decimals),
        region=rng.choice(["North", "South"], rows),
    )
    frame.loc[::97, "other"], frame.loc[1::89, "m.score"], frame.loc[2::83, "status"] = (
        np.nan,
        -999,
        None,
    )
    frame.loc[3::101, ["status", "grade", "pd"]] = "bad", "D", 1
    return frame


EVERY = (
    "rows",
    "cases",
    "scores",
    "comparisons",
    "cut_off",
    "calibration",
    "development",
    "segments",
    "periods",
)


def test_few_values_give_the_very_figures_of_the_rows(on_engine):
    mine, rows = (
        scorelab.validate(each, **ROLES).to_dict() for each in (on_engine(book()), book())
    )
    assert figures(mine, *EVERY) == approx(figures(rows, *EVERY), rel=1e-6, abs=1e-9)
    assert lights(mine) == lights(rows) and mine["verdict"] == "red"


@pytest.mark.slow
def test_fine_scores_stay_within_their_bound_and_only_groups_come_back(on_engine, monkeypatch):
    frame, roles, sizes = book(decimals=9), ROLES | {"date": None}, []
    monkeypatch.setattr(aggregate, "EXACT_SCORES", 256)
    monkeypatch.setattr(aggregate, "_GROUPS_A_SCORE", 1000)
    monkeypatch.setattr(aggregate, "_INPUT_CELLS", (256, 256))
    monkeypatch.setattr(
        aggregate,
        "collected",
        lambda each: sizes.append(len(found := lazy.collected(each))) or found,
    )
    mine, rows = (scorelab.validate(each, **roles).to_dict() for each in (on_engine(frame), frame))
    for grouped, exact in zip(mine["scores"], rows["scores"], strict=True):
        assert 0 < abs(grouped["auc"] - exact["auc"]) <= grouped["error_bound"] < 0.004
    for key in "grades", "segments", "portfolio":
        assert figures(mine["calibration"], key) == approx(
            figures(rows["calibration"], key), rel=1e-6
        )
    psis = (
        {each["name"]: each["psi"] for each in record["development"]["psi"]}
        for record in (mine, rows)
    )
    assert next(psis) == approx(next(psis), abs=0.004)
    assert mine["rows"] == rows["rows"] and mine["themes"] == rows["themes"]
    assert (
        mine["comparisons"][0]["z"] is None
        and "paired tests" in finding(mine, "data.needs_rows")["text"]
    )
    assert "unpaired test" in finding(mine, "discrimination.challenger")["text"]
    assert max(sizes) < len(frame) / 4


@pytest.mark.slow
@pytest.mark.parametrize(
    "written",
    [
        lambda day: day,
        lambda day: day.dt.strftime("%Y-%m-%d"),
        lambda day: day.dt.strftime("%Y%m%d").astype(int),
    ],
)
def test_an_as_of_date_within_a_month_and_sampling_weights(written):
    frame = book(8000).assign(
        day=lambda f: written(f.day), w=lambda f: np.where(f.status == "bad", 1, 3)
    )
    roles = ROLES | {"as_of": "2023-08-17", "weight": "w", "weights_are": "sampling"}
    mine, rows = (scorelab.validate(each, **roles).to_dict() for each in (duck(frame), frame))
    keys = "rows", "calibration", "periods"
    assert figures(mine, *keys) == approx(figures(rows, *keys), rel=1e-6, abs=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize("earlier", [duck, lambda frame: frame])
def test_a_development_sample_of_its_own(earlier):
    before, now = (part.drop(columns="part") for _, part in book(8000).groupby("part"))
    before, roles = (
        before.rename(columns={"other": "old"}),
        ROLES | {"split": None, "date": None, "development_column": {"other": "old"}},
    )
    mine = scorelab.validate(duck(now), development=earlier(before), **roles).to_dict()
    rows = scorelab.validate(now, development=before, **roles).to_dict()
    assert figures(mine, "rows", "development") == approx(
        figures(rows, "rows", "development"), rel=1e-6
    )


LGD = ROLES | {"lgd_estimate": "lgd", "lgd_realised": "loss"}


def with_losses(frame, pooled=False, performing=0.0):
    """Simulated. The highest estimates are too low, and a tenth of the defaults cure."""
    rng, rows = np.random.default_rng(5), len(frame)
    lgd = rng.choice([0.15, 0.3, 0.55], rows) if pooled else rng.uniform(0.05, 0.7, rows)
    loss = np.clip(np.where(lgd > 0.5, 1, lgd) + rng.normal(0, 0.2, rows), 0, 1)
    loss[rng.random(rows) < 0.1] = 0
    return frame.assign(lgd=lgd, loss=np.where(frame.status == "bad", loss, performing))


@pytest.mark.parametrize(
    "kind",
    [
        {},
        pytest.param({"pooled": True}, marks=pytest.mark.slow),
        pytest.param({"performing": np.nan}, marks=pytest.mark.slow),
    ],
)
def test_the_lgd_gives_the_very_figures_of_the_rows(on_engine, kind):
    frame = with_losses(book(12_000), **kind)
    mine, rows = (scorelab.validate(each, **LGD).to_dict() for each in (on_engine(frame), frame))
    assert figures(mine, "lgd") == approx(figures(rows, "lgd"), rel=1e-6, abs=1e-9)
    losses = [
        {each["id"]: each["text"] for each in record["findings"] if each["theme"] == "losses"}
        for record in (mine, rows)
    ]
    assert losses[0] == losses[1] and lights(mine) == lights(rows)
    assert finding(mine, "losses.pools")["level"] == "red"


@pytest.mark.slow
def test_performing_loans_come_back_as_groups_beside_the_lgd(monkeypatch):
    frame, sizes = with_losses(book())[["status", "grade", "lgd", "loss"]], []
    monkeypatch.setattr(
        aggregate,
        "collected",
        lambda each: sizes.append(len(found := lazy.collected(each))) or found,
    )
    roles = {"outcome": "status", "grade": "grade", "lgd_estimate": "lgd", "lgd_realised": "loss"}
    assert scorelab.validate(duck(frame), **roles).themes["losses"] == "red"
    assert max(sizes) < len(frame) / 4


@pytest.mark.slow
@pytest.mark.parametrize(
    "now_on, before_on", [(duck, duck), (duck, pd.DataFrame), (pd.DataFrame, duck)]
)
def test_the_lgd_against_a_development_sample_of_its_own(now_on, before_on):
    before, now = (part.drop(columns="part") for _, part in with_losses(book(8000)).groupby("part"))
    roles = LGD | {"split": None, "date": None}
    mine = scorelab.validate(now_on(now), development=before_on(before), **roles).to_dict()
    rows = scorelab.validate(now, development=before, **roles).to_dict()
    assert figures(mine, "lgd") == approx(figures(rows, "lgd"), rel=1e-6)
    assert 0.5 < mine["lgd"]["initial_gauc"] < 1


@pytest.mark.parametrize("as_text", [True, False])
def test_an_lgd_that_cannot_be_grouped_is_not_green(monkeypatch, as_text):
    frame = with_losses(book(8000)).query("pd < 1")
    if as_text:
        frame["loss"] = frame["loss"].map("{:.0%}".format)
    else:
        monkeypatch.setattr(aggregate, "MOST_LOSS_GROUPS", 100)
    roles = {"outcome": "status", "score": "m.score", "higher_is": "safer", "special": -999}
    assert scorelab.validate(duck(frame), **roles).verdict == "green"
    record = scorelab.validate(
        duck(frame), **roles, lgd_estimate="lgd", lgd_realised="loss"
    ).to_dict()
    assert finding(record, "data.ungrouped_losses")["level"] == record["verdict"] == "amber"
    assert record["themes"]["losses"] is None


def test_an_exposure_that_is_text_is_named_as_not_tested():
    review = scorelab.validate(duck(book(6000).assign(ead="100 EUR")), **ROLES, exposure="ead")
    assert "needs the rows: the figures by exposure" in " ".join(repr(review).split())
    assert review.themes["calibration"] == "red"


@pytest.mark.parametrize(
    ("run", "roles", "words"),
    [
        (scorelab.validate, {}, "Name the columns"),
        (scorelab.validate, {"outcome": "pd", "score": "other"}, "an amount needs the rows"),
        (scorelab.validate, ROLES | {"weight": "pd"}, "different weights"),
        (scorelab.validate, ROLES | {"segment": "sector"}, 'No column is named "sector"'),
        (scorelab.screen, {"outcome": "status"}, "Only a review"),
    ],
)
def test_what_an_engine_cannot_do_is_refused(run, roles, words):
    with pytest.raises(scorelab.InputError, match=words):
        run(duck(book(500, decimals=6)), **roles)


FLAGS = (
    "--score",
    "m.score",
    "--score",
    "other",
    "--pd",
    "pd",
    "--grade",
    "grade",
    "--segment",
    "segment",
    "--date",
    "day",
    "--split",
    "part",
)


@pytest.mark.slow
@pytest.mark.parametrize("most_rows", [limits.MOST_ROWS, 100])
def test_a_folder_within_and_past_the_limits(command, tmp_path, monkeypatch, most_rows):
    (frame := book(8000)).to_parquet(
        folder := tmp_path / "book.parquet", partition_cols=["segment"]
    )
    for dead in (
        "_temporary/0/a.parquet",
        ".trash/a.parquet",
        "segment=SME/_a.parquet",
        "segment=SME/.a.parquet",
    ):
        (folder / dead).parent.mkdir(parents=True, exist_ok=True)
        frame.drop(columns="segment").to_parquet(folder / dead)
    (folder / "notes.txt").write_text("Made on Monday")
    rows = scorelab.validate(frame, **ROLES).to_dict()
    monkeypatch.setattr(limits, "MOST_ROWS", most_rows)
    monkeypatch.setattr(limits, "check_shape", lambda *_: None)
    run = command("review", folder, "--outcome", "status", *FLAGS, "--special", "-999", "--json")
    assert figures(run.json, *EVERY) == approx(figures(rows, *EVERY), rel=1e-6, abs=1e-9)
    assert '"notes.txt"' in run.err


def test_a_stored_grouped_file_opens_with_its_layout(command):
    stored, counts = (
        ROOT / "tests/stored/grouped-1.parquet",
        ("--outcome", "Defaults", "--obligors", "Obligors"),
    )
    record = command(
        "review", stored, *counts, "--score", "Champion", "--split", "Sample", "--json"
    ).json
    rows = scorelab.validate(
        independent_book(), outcome="Default", score="Champion", split="Sample"
    ).to_dict()
    assert record["scores"][0]["auc"] == approx(rows["scores"][0]["auc"])
    assert (
        "apart from the other columns"
        in command("review", stored, *counts, "--score", "Champion", "--segment", "Guarantee").err
    )


def grouped(command, source, *flags):
    run = command(
        "group",
        source,
        "--outcome",
        "status",
        "--bad",
        "bad",
        *flags,
        "--out",
        out := source.parent / "small.parquet",
    )
    return out if run.status == 0 else run.err


def test_a_grouped_file_holds_the_whole_review_and_refuses_what_it_cannot_know(command, tmp_path):
    frame = book(8000).query("`m.score` > -99").dropna(subset="status")
    frame.to_parquet(source := tmp_path / "book.parquet")
    out, counts = (
        grouped(command, source, *FLAGS),
        ("--outcome", "Defaults", "--obligors", "Obligors"),
    )
    mine, rows = (
        command("review", out, *counts, *FLAGS, "--json").json,
        scorelab.validate(frame, **ROLES).to_dict(),
    )
    assert figures(mine, *EVERY[1:]) == approx(figures(rows, *EVERY[1:]), rel=1e-6, abs=1e-9)
    assert command("review", out, "--json").json["verdict"] == rows["verdict"]
    assert (
        "apart from the other columns"
        in command("review", out, *counts, "--score", "other", "--segment", "region").err
    )
    assert "needs the rows" in command("screen", out, *counts).err


def test_a_delta_table_is_read_through_its_log(command, tmp_path, monkeypatch):
    frame, path = book(4000).dropna(), tmp_path / "table"
    write_deltalake(path, frame.assign(other=-frame.other), partition_by=["segment"])
    write_deltalake(path, frame, mode="overwrite", partition_by=["segment"])
    roles = {"score": "other", "higher_is": "safer", "segment": "segment"}
    small = grouped(command, path, "--score", "other", "--segment", "segment")
    rows = scorelab.validate(frame, outcome="status", **roles).to_dict()
    for mine in (
        scorelab.validate(path, outcome="status", **roles),
        scorelab.validate(small, outcome="Defaults", obligors="Obligors", **roles),
    ):
        assert figures(mine.to_dict(), "cases", "segments") == approx(
            figures(rows, "cases", "segments")
        )
    assert "is a Delta table" in grouped(command, path / "segment=SME", "--score", "other")
    features = ["deletionVectors", "timestampNtz"]
    log = {
        "protocol": {
            "minReaderVersion": 3,
            "minWriterVersion": 7,
            "readerFeatures": features,
            "writerFeatures": features,
        }
    }
    (path / "_delta_log" / f"{2:020d}.json").write_text(json.dumps(log))
    assert "deletionVectors" in grouped(command, path, "--score", "other")
    monkeypatch.setitem(sys.modules, "deltalake", None)
    assert "pip install deltalake" in grouped(command, path, "--score", "other")


@pytest.mark.parametrize(
    ("mark", "name"),
    [
        ("metadata/v1.metadata.json", "Iceberg"),
        (".hoodie/x", "Hudi"),
        ("data/inner/_delta_log/x", "Delta"),
        ("_spark_metadata/0", "Spark stream"),
    ],
)
def test_other_table_formats_are_refused_by_name(command, tmp_path, mark, name):
    for file in mark, "data/a":
        (tmp_path / "table" / file).parent.mkdir(parents=True, exist_ok=True)
    (tmp_path / "table" / mark).write_text("{}")
    book(200).to_parquet(tmp_path / "table/data/a.parquet")
    assert name in grouped(command, tmp_path / "table", "--score", "other")
    assert name in command("review", tmp_path / "table").err


@pytest.mark.parametrize("zone", ["+05:30", "-03:00", "Asia/Tokyo"])
def test_fixed_offsets_and_decimals(command, tmp_path, zone):
    days = pd.to_datetime(["2024-01-01 00:10", "2024-03-31 23:50"]).tz_localize(zone)
    columns = {
        "status": ["bad", "good"],
        "a.b": [Decimal("1.25"), Decimal("2.50")],
        "day": days,
        "rate": [Decimal("0.10")] * 2,
    }
    pq.write_table(pa.table(columns), source := tmp_path / "book.parquet")
    found = scorelab.read_table(
        grouped(command, source, "--score", "a.b", "--date", "day", "--keep", "rate")
    ).frame
    assert (found.day.dt.month.tolist(), found["a.b"].tolist(), found.rate[0]) == (
        [1, 3],
        [1.25, 2.5],
        0.1,
    )


@pytest.mark.slow
def test_the_lgds_pools_may_be_the_segments_and_development_may_have_no_losses():
    frame = with_losses(book(8000), pooled=True)
    before, now = (part.drop(columns="part") for _, part in frame.groupby("part"))
    before, roles = before.assign(loss=None), LGD | {"split": None, "date": None, "segment": "lgd"}
    mine = scorelab.validate(duck(now), development=duckdb.from_df(before), **roles).to_dict()
    rows = scorelab.validate(now, development=before, **roles).to_dict()
    assert figures(mine, "lgd") == approx(figures(rows, "lgd"), rel=1e-6)
    assert mine["themes"]["losses"] == "red"
