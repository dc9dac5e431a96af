"""What a user waits for: the whole review, with every back-test and every step that suits the file."""

from __future__ import annotations

import compileall
import json
import os
import shlex
import subprocess
import sys
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow.csv
from scipy.special import expit, logit
from threadpoolctl import threadpool_limits

import scorelab
from benchmarks.measure import BAD_RATE, MILLION, Line, agree, faster, race, scored, scratch, within
from scorelab.api.inputs import load
from scorelab.api.options import given_options, options_for
from scorelab.charts.plotly_figure import figure
from scorelab.charts.spec import Plot
from scorelab.commands.arguments import command_parser
from scorelab.reading.table import with_columns
from scorelab.report.pack import available_sections
from scorelab.sample.book import Book
from scorelab.ui.menu import TITLES
from scorelab.ui.workspace import Workspace
from tests.processes import SCORELAB

ROLES = shlex.split(
    "--outcome default --bad 1 --score score challenger --higher-is safer --pd pd --grade grade "
    "--model-grade model_grade --segment segment --date date --split sample --exposure exposure "
    "--lgd-estimate lgd_estimate --lgd-realised lgd_realised"
)
_SMALLEST_EXPOSURE = 5000  # 0.6% of the rows have less
# The as-of date leaves no outcome unfinished, so that it takes no work away.
SETTINGS = [
    *shlex.split("--purpose capital --as-of 2025-12-31 --input"),
    *(f"ratio {number}" for number in range(7)),
    *("--exclude", f"exposure<{_SMALLEST_EXPOSURE} # Immaterial"),
]
WITH_ID = shlex.split("--id obligor_id --drop-duplicates")
HISTORY = shlex.split(
    "--id obligor_id --date date --status dpd --default-when >=90 --snapshots month --score score "
    "--higher-is safer --pd pd --grade grade --segment segment --exposure exposure"
)
_GRADES = np.array(["CC", "CCC", "B", "BB", "BBB", "A", "AA"])
_FLOORS, _YEARS = [-2, -1.3, -0.7, 0, 0.6, 1.3], 5
_GRADE_PDS = [0.32, 0.15, 0.075, 0.037, 0.018, 0.009, 0.003]
_EVIDENTLY = Path(__file__).parents[1] / ".venv-evidently"


def book(folder: Path, rows: int) -> Path:
    """20 simulated columns. Each obligor has ten rows, half a year apart; two years are for development."""
    rng, (bad, risk), at = np.random.default_rng(2), scored(rows), np.arange(rows)
    half_year, grade = at % (2 * _YEARS), np.digitize(-risk, _FLOORS)
    estimate = np.where(bad, rng.beta(2.5, 3, rows), np.nan)
    columns = {
        "default": bad.astype(int),
        "score": -risk,
        "challenger": -risk + 0.5 * rng.normal(size=rows),
        "pd": expit(logit(BAD_RATE) + 1.2 * risk - 0.72).round(5),
        "grade": _GRADES[grade],
        "model_grade": _GRADES[
            np.clip(grade + rng.choice([-1, 0, 1], rows, p=[0.04, 0.92, 0.04]), 0, 6)
        ],
        "segment": np.array(["Retail", "SME", "Corporate"])[at // (2 * _YEARS) % 3],
        "date": (np.datetime64("2020-01") + 6 * half_year).astype("datetime64[D]"),
        "sample": np.where(half_year < 4, "Development", "Validation"),
        "obligor_id": 10_000_000 + at // (2 * _YEARS),
        "exposure": rng.lognormal(11, 1, rows).round(),
        "lgd_estimate": estimate.round(4),
        "lgd_realised": np.clip(estimate + 0.25 * rng.normal(size=rows), 0, 1).round(4),
    }
    for number in range(7):  # some rank, some are noise, and one needs healing
        spread = np.where(bad & (number == 6), 1.6, 1)
        columns[f"ratio {number}"] = (
            spread * rng.normal(size=rows) - 0.15 * (number % 3) * bad
        ).round(4)
    table = pyarrow.table(
        {name: pyarrow.array(values, from_pandas=True) for name, values in columns.items()}
    )
    pyarrow.csv.write_csv(
        table, path := folder / f"whole-{rows}.csv", pyarrow.csv.WriteOptions(quoting_style="none")
    )
    return path


def _flags(folder: Path) -> list[str]:
    """All that a review of `book` is given, but for its ID."""
    scale = pd.DataFrame({"grade": _GRADES, "pd": _GRADE_PDS})
    scale[::-1].to_csv(path := folder / "scale.csv", index=False)
    return [*ROLES, *SETTINGS, "--master-scale", str(path)]


def _process(*command: object, **environment: str) -> Callable[[], bytes]:
    # As pip leaves a package, and has left the yardstick's, even where Python may write no bytecode.
    compileall.compile_dir(Path(scorelab.__file__).parent, quiet=1)
    return lambda: (
        subprocess.run(
            list(map(str, command)), env=os.environ | environment, capture_output=True, check=True
        ).stdout
    )


def small() -> Iterator[Line]:
    with scratch() as folder:
        review = *SCORELAB, "review", book(folder, 2000), *_flags(folder), *WITH_ID
        (imports, plain, with_pdf), _ = race(
            _process(sys.executable, "-c", "import pandas, scipy.special"),
            _process(*review),
            _process(*review, "--out", folder / "pack.pdf"),
        )
    yardstick = "importing pandas and scipy.special"
    yield within("`scorelab review`, 2,000 rows, whole process", plain, yardstick, imports, 2)
    yield within("The same with its PDF", with_pdf, "those imports", imports, 4)


def large() -> Iterator[Line]:
    with scratch() as folder:
        path = book(folder, MILLION)
        review = *SCORELAB, "review", path, *_flags(folder)
        (bare, whole, without_id, screen), _ = race(
            _process(sys.executable, "-c", f"import pandas; pandas.read_csv({str(path)!r})"),
            _process(*review, *WITH_ID),
            _process(*review, "--no-id"),
            _process(*SCORELAB, "screen", path, "--outcome", "default", "--no-id"),
            rounds=5,
        )
    yield within(
        "`scorelab review`, 1M rows, 20 columns", whole, "a `pandas.read_csv` process", bare, 2.5
    )
    yield within("That review, with its 100,000 obligors", whole, "with no ID", without_id, 1.5)
    yield within("`scorelab screen`, 1M rows, 20 columns", screen, "that process", bare, 4)


def _evidently_python() -> Path:
    """Evidently needs pandas 2, so it has an environment of its own, which is kept for the next run."""
    python = _EVIDENTLY / "bin" / "python"
    if not python.exists():
        _process(sys.executable, "-m", "venv", _EVIDENTLY)()
    _process(python, "-m", "pip", "install", "evidently==0.7.23", "pandas<3")()
    return python


def as_html() -> Iterator[Line]:
    peer = _evidently_python(), "-P", Path(__file__).with_name("evidently_report.py")
    no_telemetry = {"DO_NOT_TRACK": "1", "EVIDENTLY_DISABLE_TELEMETRY": "1"}
    with scratch() as folder:
        path = book(folder, MILLION)
        review = *SCORELAB, "review", path, *_flags(folder), *WITH_ID
        (mine, theirs), (record, auc) = race(
            _process(*review, "--json", "--out", folder / "mine.html"),
            _process(*peer, path, _SMALLEST_EXPOSURE, folder / "theirs.html", **no_telemetry),
            rounds=3,
        )
    # Evidently ranks by the PD, which is the score rounded.
    agree(json.loads(record)["scores"][0]["auc"], float(auc), 1e-5)
    yardstick = "Evidently's drift and classification report"
    yield faster("`scorelab review` of 1M rows as HTML", mine, yardstick, theirs, 10)


def monthly_history(folder: Path, rows: int, ratios: int = 0, months: int = 40) -> Path:
    """Eight simulated columns and the ratios, one month's rows after another. No default is cured."""
    rng, obligors = np.random.default_rng(3), rows // months
    risk = rng.normal(size=obligors) + np.cumsum(rng.normal(0, 0.08, (months, obligors)), axis=0)
    pds = expit(logit(BAD_RATE) + 1.2 * risk - 0.72)
    in_default = np.maximum.accumulate(rng.random(risk.shape) < pds / 12, axis=0)
    ends = (np.datetime64("2021-02") + np.arange(months)).astype("datetime64[D]") - 1
    columns = {
        "obligor_id": np.tile(10_000_000 + np.arange(obligors), months),
        "date": np.repeat(ends, obligors),
        "segment": np.tile(
            np.array(["Retail", "SME", "Corporate"])[np.arange(obligors) % 3], months
        ),
        "score": (600 - 50 * risk).round().astype(int).ravel(),
        "pd": pds.round(5).ravel(),
        "grade": _GRADES[np.digitize(-risk, _FLOORS)].ravel(),
        "exposure": rng.lognormal(11, 1, risk.size).round(),
        "dpd": np.where(in_default, 90, 30 * (rng.random(risk.shape) < 0.03)).ravel(),
    }
    for number in range(ratios):
        columns[f"ratio {number}"] = (rng.normal(size=risk.shape) + 0.2 * risk).round(4).ravel()
    options = pyarrow.csv.WriteOptions(quoting_style="none")
    pyarrow.csv.write_csv(pyarrow.table(columns), path := folder / "history.csv", options)
    return path


def raw_extract() -> Iterator[Line]:
    for ratios in 12, 0:
        with scratch() as folder:
            path = monthly_history(folder, 2 * MILLION, ratios)
            (bare, built), _ = race(
                _process(sys.executable, "-c", f"import pandas; pandas.read_csv({str(path)!r})"),
                _process(*SCORELAB, "review", path, *HISTORY),
                rounds=5,
            )
        title = f"`scorelab review`, 2M monthly rows of {8 + ratios} columns, in monthly cohorts"
        yield within(title, built, "a `pandas.read_csv` process", bare, 5)


def _first_visit(found: Book, name: str) -> None:
    """With nothing worked out by another page, and with the charts made ready for the browser."""
    workspace = Workspace(book=replace(found, table=with_columns(found.table, {})))
    if name == "summary":
        assert workspace.run().story.themes
        return
    section = workspace.section(name)
    for shown in section.chart, *(section.parts[0].exhibits() if section.parts else ()):
        if isinstance(shown, Plot):
            figure(shown).to_json()


def first_visits() -> Iterator[Line]:
    with scratch() as folder:
        path = book(folder, MILLION)
        found, _ = load(
            "review", path, given_options("review", _keywords([*_flags(folder), *WITH_ID]))
        )
        names = [name for name in available_sections(found.spec) if name != "model_selection"]
        visits = (partial(_first_visit, found, name) for name in [*names, "summary"])
        with threadpool_limits(1, "blas"):  # as the scorelab command starts the dashboard
            (bare, *times, summary), _ = race(lambda: pd.read_csv(path), *visits, rounds=5)
    by_time = sorted(zip(times, names, strict=True), reverse=True)
    for took, name in [(summary, "summary"), *by_time[:4]]:
        yield within(
            f"First visit to {TITLES[name]}, 1M rows with an ID", took, "`read_csv`", bare, 3
        )


def _keywords(flags: list[str]) -> dict[str, Any]:
    parsed = command_parser("review").parse_args(["FILE", *flags])
    return {name: getattr(parsed, name) for name in options_for("review")}
