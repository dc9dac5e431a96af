"""The whole product on simulated files: reading, the browser, the command line and the pack."""

from __future__ import annotations

import json
import shlex
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
import pyarrow.csv
from playwright.sync_api import Playwright, expect, sync_playwright

import scorelab
from benchmarks.measure import (
    BAD_RATE,
    MILLION,
    Line,
    agree,
    race,
    run_scorelab,
    scored,
    scratch,
    seconds,
    under,
    within,
)
from scorelab.export.documents import FORMATS, document
from scorelab.models.selection import Modeller
from scorelab.models.splitting import split
from scorelab.reading.options import ReadOptions
from scorelab.reading.reader import file_bytes, read_bytes
from scorelab.report.pack import available_sections
from scorelab.sample.demo import PORTFOLIO
from scorelab.ui.files import File
from scorelab.ui.opening import open_demo, open_sample
from scorelab.ui.workspace import Workspace
from tests.browser.harness import User, launch
from tests.processes import running


def _book(folder: Path, rows: int, ratios: int) -> Path:
    bad, score = scored(rows)
    rng, path = np.random.default_rng(1), folder / f"book-{rows}.csv"
    columns = {
        "default": bad.astype(int),
        "score": -score,
        "pd": (1 / (1 + np.exp(3.7 - 1.2 * score))).round(5),
    }
    columns["segment"] = np.array(["Retail", "SME", "Corporate"])[rng.integers(0, 3, rows)]
    columns["date"] = np.datetime64("2022-01-01") + rng.integers(0, 1000, rows)
    columns |= {f"ratio {at}": rng.normal(size=rows).round(4) for at in range(ratios)}
    pyarrow.csv.write_csv(
        pyarrow.table(columns), path, pyarrow.csv.WriteOptions(quoting_style="none")
    )
    return path


def _reading(work: str, path: Path, target: float | None) -> Line:
    (mine, bare), (table, frame) = race(
        lambda: scorelab.read_table(path), lambda: pd.read_csv(path), rounds=15
    )
    numbers = frame.select_dtypes("number")
    agree(table.frame[numbers.columns], numbers, 0)
    return within(work, mine, "pandas.read_csv", bare, target)


def reading() -> Iterator[Line]:
    with scratch() as folder:
        path = _book(folder, MILLION, 15)
        yield _reading("Reading a 1M-row, 20-column CSV", path, 1.5)
        (mine, bare), _ = race(
            lambda: read_bytes(file_bytes(path), path.name, ReadOptions()),
            lambda: pd.read_csv(path),
            rounds=15,
        )
        yield within(
            "The same for a review: loaded whole, with its SHA-256",
            mine,
            "pandas.read_csv",
            bare,
            None,
        )
        frame = pd.read_csv(path)
        frame.insert(0, "loan", [f"L{number:08d}" for number in frame.index])
        frame.to_csv(path, index=False, encoding="utf-8-sig", lineterminator="\r\n")
        yield _reading("The same as Excel saves it, with loan numbers", path, None)
        yield _reading("Its first 5 columns alone", _book(folder, MILLION, 0), None)


def _to_roc(user: User) -> float:
    start = time.perf_counter()
    menu = user.page.get_by_test_id("stSidebarNav")
    menu.get_by_role("link", name="ROC and shape", exact=True).click()
    user.page.wait_for_function(
        "title => [...document.querySelectorAll('.ytitle')].some(each => each.textContent == title)",
        arg="Share of bads rejected",
    )
    return time.perf_counter() - start


def _upload_to_roc(user: User, path: Path) -> float:
    start = time.perf_counter()
    user.page.locator("input[type=file]").first.set_input_files(path)
    user.page.wait_for_function("document.body.innerText.includes('rows are used')", polling=50)
    _to_roc(user)
    return time.perf_counter() - start


@contextmanager
def _new_user(playwright: Playwright) -> Iterator[User]:
    """At a new server, with its library open, in a new browser that has loaded the first page."""
    with running() as started, launch(playwright) as chromium:
        user = User(chromium, started.address).enter(started.link)
        # Plotly loads while a user chooses the file, which is not timed.
        user.page.get_by_test_id("stPlotlyChart").wait_for(state="attached")
        yield user.settle()


def browser() -> Iterator[Line]:
    with scratch() as folder, sync_playwright() as playwright:
        path, uploads, reads = _book(folder, MILLION, 15), [], []
        for _ in range(3):
            with _new_user(playwright) as user:
                uploads.append(_upload_to_roc(user, path))
            reads += race(lambda: pd.read_csv(path), rounds=2)[0]
        work = "The 20-column CSV in the browser, from upload to ROC"
        yield within(work, min(uploads), "`read_csv`", min(reads), 6)
        with _new_user(playwright) as user:
            _upload_to_roc(user, path)
            yield from _later_steps(user)


def _later_steps(user: User) -> Iterator[Line]:
    user.visit("Cut-offs")
    moves, returns = [], []
    for percent in range(11, 16):
        user.settle()
        start = time.perf_counter()
        user.main.get_by_role("slider", name="Rejection rate").press("ArrowRight")
        user.page.wait_for_function(f"document.body.innerText.includes('riskiest {percent}%')")
        moves.append(time.perf_counter() - start)
    for _ in range(5):
        user.visit("Cut-offs")
        returns.append(_to_roc(user))
    expect(user.figure("Gini")).to_contain_text("60.")
    yield under("A moved slider there, median of 5", float(np.median(moves)), 0.5)
    yield under("A page seen before, median of 5", float(np.median(returns)), 0.5)


def scaling() -> Iterator[Line]:
    flags = (
        "--outcome",
        "default",
        "--score",
        "score",
        "--pd",
        "pd",
        "--segment",
        "segment",
        "--date",
        "date",
    )
    with scratch() as folder:
        small, large = (
            run_scorelab("review", _book(folder, rows, 0), *flags)
            for rows in (MILLION, 10 * MILLION)
        )
    work = "`scorelab review` of a 10M-row CSV with score, PD, segment and date"
    yield within(work, large[0], "1M rows", small[0], 13)
    yield Line("Its peak memory", f"{large[1]:.2f} GB", "< 3 GB", large[1] < 3)


def hundred_million() -> Iterator[Line]:
    normal = "sqrt(-2 * ln(1 - random())) * cos(2 * pi() * random())"
    rows = f"""
        SELECT bad, score, score + 0.5 * {normal} AS challenger, 1 / (1 + exp(3.664 + 1.2 * score)) AS pd,
               segment, day, CASE WHEN year(day) = 2022 THEN 'Development' ELSE 'Validation' END AS part
        FROM (SELECT *, {normal} - 1.2 * bad AS score
              FROM (SELECT (random() < {BAD_RATE})::INT AS bad,
                           ['Retail', 'SME', 'Corporate'][1 + range % 3] AS segment,
                           DATE '2022-01-01' + (range // 100000)::INT AS day FROM range({100 * MILLION})))"""
    with scratch() as folder:
        source = folder / "book.parquet"
        duckdb.execute(f"COPY ({rows}) TO ?", [str(source)])
        flags = shlex.split("--outcome bad --bad 1 --score score --segment segment --date day")
        more = shlex.split("--score challenger --pd pd --split part --higher-is safer --json")
        whole, peak, printed = run_scorelab("review", source, *flags, *more)
        took, memory, _ = run_scorelab(
            "group", source, *flags, "--memory", "1GB", "--out", out := folder / "small.parquet"
        )
        record = json.loads(
            run_scorelab(
                "review",
                out,
                "--outcome",
                "Defaults",
                "--obligors",
                "Obligors",
                "--score",
                "score",
                "--json",
            )[2]
        )
    bound = float(" ".join(record["notes"]).partition("AUC by at most ")[2].split()[0].rstrip("."))
    agree(
        record["scores"][0]["auc"], 0.801928, bound + 5 * record["scores"][0]["std_error"]
    )  # Φ(1.2/√2)
    measured = f"{seconds(took)}; peak memory {memory:.2f} GB; AUC within {bound:.1e}"
    yield Line("`scorelab group` of 100M Parquet rows", measured, "< 2 GB", memory < 2)
    first = json.loads(printed)["scores"][0]
    agree(first["auc"], 0.801928, first["error_bound"] + 5 * first["std_error"])
    yield Line(
        "`scorelab review` of those rows, with two scores, PD, segment, date and development",
        f"{seconds(whole)}; peak memory {peak:.2f} GB; AUC within {first['error_bound']:.1e}",
        "< 2 GB",
        peak < 2,
    )


def pack() -> Iterator[Line]:
    def build(ending: str) -> bytes:
        workspace = Workspace()
        open_demo(workspace, PORTFOLIO)
        sections = available_sections(workspace.spec)
        return document(workspace.run().pack(sections), ending)

    for ending, (name, *_) in FORMATS.items():
        yield under(
            f"The demo's full pack from a fresh sample: {name}",
            race(partial(build, ending), rounds=1)[0][0],
            10,
        )


def subsets() -> Iterator[Line]:
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.normal(size=(15_000, 9))).add_prefix("x")
    names, workspace = list(frame), Workspace()
    frame["bad"] = (rng.logistic(size=15_000) < 0.4 * frame.sum(axis=1) - 3).astype(int)
    open_sample(workspace, File("book", frame.to_parquet()))
    (took,), _ = race(
        lambda: Modeller(*split(workspace.sample(), 0, False), names).subsets(names, 0), rounds=1
    )
    yield Line("All 511 subsets of 9 predictors, 15,000 rows", seconds(took))
