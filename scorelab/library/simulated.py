"""A few simulated models with six years of reviews, to show what a library is for."""

from __future__ import annotations

import datetime
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.special import expit

from scorelab.library.database import Library
from scorelab.library.filing import file_review
from scorelab.library.models import histories
from scorelab.progress import tracked
from scorelab.reading.options import ReadOptions
from scorelab.reading.reader import read_bytes
from scorelab.report.judgements import keys_of
from scorelab.report.review import Review
from scorelab.report.run import Run
from scorelab.sample.book import resolve
from scorelab.spec.roles import Roles, Score
from scorelab.spec.sign_off import Recommendation, SignOff
from scorelab.spec.spec import Spec

_YEARS, _ROWS = 6, 8000
_ROLES = Roles(
    "Default",
    "labels",
    ("1",),
    scores=(Score("Score", "safer"),),
    split="Sample",
    development=("Development",),
    pd="PD",
    pd_unit="fraction",
    date="Date",
    no_inputs=True,
)


@dataclass(frozen=True)
class _Fate:
    """How far the book has moved from its development sample in each year."""

    name: str
    intercept: float
    # In the log-odds of default, in the score's slope, and in the mean score.
    excess: tuple[float, ...] = (0,) * _YEARS
    decay: tuple[float, ...] = (0,) * _YEARS
    shift: tuple[float, ...] = (0,) * _YEARS
    # What will be done, by whom, and in how many days from today.
    action: tuple[str, str, int] | None = None


_FATES = (
    _Fate("Simulated mortgages", -4.2),
    _Fate(
        "Simulated SME loans",
        -3.6,
        excess=(0, 0, 0.05, 0.1, 0.25, 0.5),
        action=("Recalibrate the PD.", "Credit modelling", -40),
    ),
    _Fate(
        "Simulated credit cards",
        -3.2,
        shift=(0, 0.05, 0.1, 0.15, 0.25, 0.4),
        action=("Find out why the applicants have changed.", "Retail risk", 60),
    ),
    _Fate("Simulated leasing", -3.5, decay=(0, 0.1, 0.3, 0.45, 0.5, 0)),
)


def _rows(fate: _Fate, year: int, age: int | None, seed: list[int]) -> pd.DataFrame:
    """Without an age, the development sample."""
    rng = np.random.default_rng(seed)
    excess, decay, shift = (
        0 if age is None else each[age] for each in (fate.excess, fate.decay, fate.shift)
    )
    risk = rng.normal(shift, size=_ROWS)
    seen = np.sqrt(1 - decay) * risk + np.sqrt(decay) * rng.normal(size=_ROWS)
    columns = {
        "Sample": "Development" if age is None else "Validation",
        "Date": f"{year}-12-31",
        "Score": (600 - 50 * seen).round(),
        "PD": expit(fate.intercept + 1.2 * seen).round(5),
        "Default": (rng.random(_ROWS) < expit(fate.intercept + 1.2 * risk + excess)).astype(int),
    }
    return pd.DataFrame(columns)


def _run(fate: _Fate, age: int, earlier: Review | None) -> Run:
    today, at = datetime.date.today(), _FATES.index(fate)
    first = today.year - _YEARS - 1
    frame = pd.concat(
        [_rows(fate, first - 1, None, [at]), _rows(fate, first + age, age, [at, age + 1])]
    )
    table = read_bytes(
        frame.to_csv(index=False).encode(), f"simulated {first + age}.csv", ReadOptions()
    )
    spec = Spec(roles=_ROLES, to_guess=(), pack=SignOff(model=fate.name))
    book = resolve(table, spec)
    if fate.action and age == _YEARS - 1:
        text, owner, days = fate.action
        action = Recommendation(text, owner, today + datetime.timedelta(days), **keys_of(book))
        book = book.with_pack(replace(spec.pack, recommendations=(action,)))
    return Run(book, earlier)


def add_simulated(library: Library) -> None:
    """Those that the library lacks."""
    absent = [fate for fate in _FATES if not histories(library, fate.name)]
    steps, earlier = [(fate, age) for fate in absent for age in range(_YEARS)], None
    for fate, age in tracked(steps, "Reviewing the simulated models"):
        run = _run(fate, age, earlier if age else None)
        file_review(library, run, author="scorelab's demo", simulated=True)
        earlier = run.story.review
