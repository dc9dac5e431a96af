"""A monthly panel on DuckDB: its time and memory, and how close its estimates come to those of all rows."""

from __future__ import annotations

import json
import shlex
from collections.abc import Iterator
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd

import scorelab
from benchmarks.measure import MILLION, Line, agree, run_scorelab, scratch, seconds

_MONTHS = 50
_FLAGS = shlex.split(
    "--id customer --date day --default-date defaulted --score score --score challenger "
    "--higher-is safer --segment segment --exposure exposure --exclude exposure<1000 --json"
)
_SCALE = pd.DataFrame(
    {
        "Grade": ["A", "B", "C", "D", "E", "F"],
        "PD": [0.01, 0.02, 0.035, 0.06, 0.11, 0.22],
        "Score from": [1.2, 0.6, 0, -0.6, -1.2, -99],
    }
)


def _normal(key: str) -> str:
    one, other = (f"((hash({key}, {salt}) % 1000000007) + 0.5) / 1000000007" for salt in (1, 2))
    return f"(sqrt(-2 * ln({one})) * cos(2 * pi() * {other}))"


def _panel(folder: Path, rows: int) -> Path:
    """Simulated, one month's rows after another. An obligor stays in the file after its default."""
    obligors = f"""
        SELECT *, DATE '2020-01-31' + least(-365 * ln((hash(customer, 9) % 1000003 + 0.5) / 1000003)
                                            * (1 + exp(3.2 + risk)), 9999)::INT AS ends
        FROM (SELECT range AS customer, {_normal("range")} AS risk, {_normal("range, 3")} AS bias,
                     {_normal("range, 4")} AS size FROM range({rows // _MONTHS}))"""
    query = f"""
        SELECT customer, last_day(DATE '2020-01-01' + to_months(month::INT)) AS day,
               CASE WHEN ends < DATE '2024-03-01' THEN ends END AS defaulted,
               risk + 0.2 * {_normal("customer, month, 5")} AS score, score + 0.5 * bias AS challenger,
               CASE WHEN customer % 100 = 0 THEN 'Ships' WHEN customer % 3 = 0 THEN 'SME'
                    ELSE 'Retail' END AS segment,
               round(exp(9 + size - month / 100)) AS exposure
        FROM range({_MONTHS}) AS months(month), ({obligors})"""
    duckdb.execute(f"COPY ({query}) TO ?", [str(path := folder / "panel.parquet")])
    return path


def _errors(record: dict) -> np.ndarray:
    scores, segments = record["scores"], record["segments"]
    paired = (scores[0]["auc"] - scores[1]["auc"]) / record["comparisons"][0]["z"]
    widths = (np.ptp(each["scores"][0]["gini_interval"]) for each in segments)
    return np.array([*(each["std_error"] for each in scores), paired, *widths])


def panel_errors() -> Iterator[Line]:
    roles = {"id": "customer", "date": "day", "default_date": "defaulted", "segment": "segment"}
    options = roles | {"score": ["score", "challenger"], "higher_is": "safer"}
    with scratch() as folder:
        path = _panel(folder, 10 * MILLION)
        mine, rows = (
            scorelab.validate(each, **options).to_dict()
            for each in (duckdb.read_parquet(str(path)), path)
        )
    agree(mine["cases"], rows["cases"], 0)
    worst = float(np.abs(_errors(mine) / _errors(rows) - 1).max())
    yield Line(
        "A panel of 10M rows on DuckDB: the errors of two AUCs, their difference and three segments",
        f"at most {worst:.1%} from those of all the rows",
        "within 10%",
        worst <= 0.1,
    )


def panel() -> Iterator[Line]:
    with scratch() as folder:
        _SCALE.to_csv(scale := folder / "scale.csv", index=False)
        path = _panel(folder, 100 * MILLION)
        took, peak, printed = run_scorelab("review", path, *_FLAGS, "--master-scale", scale)
    record = json.loads(printed)
    agree(record["rows"]["read"], 100 * MILLION, 0)
    assert record["themes"]["calibration"] and record["migration"] and record["vintages"]
    yield Line(
        "`scorelab review` of a panel of 100M rows, with dates of default, an exclusion, a master "
        "scale, two scores and exposures",
        f"{seconds(took)}; peak memory {peak:.2f} GB",
        "< 2 GB",
        peak < 2,
    )
