"""Timing, agreement and the lines of the table."""

from __future__ import annotations

import math
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from tests.processes import SCORELAB

BAD_RATE, MILLION, GIGABYTE = 0.05, 1_000_000, 10**9


@dataclass(frozen=True)
class Line:
    work: str
    measured: str
    target: str = ""
    met: bool | None = None

    def __str__(self) -> str:
        verdict = {True: "met", False: "**missed**", None: ""}[self.met]
        return f"| {self.work} | {self.measured} | {self.target} | {verdict} |"


def scored(rows: int) -> tuple[np.ndarray, np.ndarray]:
    """Simulated: who is bad, and a continuous score for which higher is riskier."""
    rng = np.random.default_rng(0)
    bad = rng.random(rows) < BAD_RATE
    return bad, rng.normal(size=rows) + 1.2 * bad


def race(*runners: Callable[[], Any], rounds: int = 5) -> tuple[list[float], list[Any]]:
    """Each runner's best time and its answer. They take turns, so that all meet the same machine."""
    best, answers = [math.inf] * len(runners), [None] * len(runners)
    for _ in range(rounds):
        for at, run in enumerate(runners):
            start = time.perf_counter()
            answers[at] = run()
            best[at] = min(best[at], time.perf_counter() - start)
    return best, answers


def agree(mine: Any, theirs: Any, tolerance: float = 1e-9) -> None:
    np.testing.assert_allclose(mine, theirs, rtol=0, atol=tolerance)


def seconds(value: float) -> str:
    return f"{1000 * value:.0f} ms" if value < 1 else f"{value:.1f} s"


def faster(work: str, mine: float, peer: str, theirs: float, target: float) -> Line:
    measured = f"{seconds(mine)}; {peer} {seconds(theirs)}: {theirs / mine:.1f}× its speed"
    return Line(work, measured, f"≥ {target:g}×", theirs / mine >= target)


def within(work: str, mine: float, yardstick: str, theirs: float, target: float | None) -> Line:
    measured = f"{seconds(mine)}; {yardstick} {seconds(theirs)}: {mine / theirs:.2f}× its time"
    return (
        Line(work, measured)
        if target is None
        else Line(work, measured, f"≤ {target:g}×", mine / theirs <= target)
    )


def under(work: str, mine: float, target: float) -> Line:
    return Line(work, seconds(mine), f"≤ {target:g} s", mine <= target)


_GO_BETWEEN = """import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss, file=sys.stderr)"""


@contextmanager
def scratch() -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as name:
        yield Path(name)


def run_scorelab(*arguments: object) -> tuple[float, float, str]:
    """A command's seconds, peak memory in GB, and output."""
    start = time.perf_counter()
    # Through a small go-between, since a child starts with its parent's peak memory on record.
    command = [sys.executable, "-c", _GO_BETWEEN, *SCORELAB, *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    return time.perf_counter() - start, int(done.stderr.split()[-1]) * 1024 / GIGABYTE, done.stdout
