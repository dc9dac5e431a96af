"""Simulated books, sound or with one planted fault. Every PD is the true one unless said otherwise."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from scorelab.stats.inputs import Array

BAD_RATE, GINI = 0.03, 0.61
SEGMENTS = np.array(["North", "East", "South", "West"])
# The scores at which one grade gives way to the next.
_TEN_GRADES = ndtri(np.array([0.02, 0.06, 0.13, 0.24, 0.38, 0.54, 0.7, 0.84, 0.94]))
_SEVEN_GRADES = ndtri(np.array([0.03, 0.11, 0.27, 0.55, 0.8, 0.94]))
ROLES = {
    "outcome": "Default",
    "bad": 1,
    "score": "Score",
    "higher_is": "safer",
    "pd": "PD",
    "grade": "Grade",
}
BACK_TESTS = {"segment": "Segment", "date": "Date", "period": "quarter", "split": "Sample"}
BACK_TESTS |= {"lgd_estimate": "Estimated LGD", "lgd_realised": "Realised LGD"}
# A frame, and the options with which to review it.
Book = tuple[pd.DataFrame, dict[str, Any]]
Generator = np.random.Generator


def separation(gini: Any) -> Any:
    """How far the bads' scores lie below the goods', where both are standard normal."""
    return math.sqrt(2) * ndtri((np.asarray(gini) + 1) / 2)


def graded(score: Array, gini: Any, edges: Array = _TEN_GRADES) -> tuple[Array, Array]:
    """Each case's grade, from 1 for the safest, and that grade's true PD."""
    place, bounds = np.searchsorted(edges, score), np.concatenate(([-np.inf], edges, [np.inf]))
    low, high, shift = bounds[place], bounds[place + 1], separation(gini)
    bads = BAD_RATE * (ndtr(high + shift) - ndtr(low + shift))
    return len(edges) + 1 - place, bads / (bads + (1 - BAD_RATE) * (ndtr(high) - ndtr(low)))


def with_losses(rng: Generator, frame: pd.DataFrame) -> pd.DataFrame:
    """An unbiased estimate, and a realised LGD that piles up near 0 and 1."""
    bad = frame.Default.to_numpy() == 1
    estimate, realised = np.full((2, len(frame)), np.nan)
    estimate[bad] = 0.05 + 0.9 * rng.beta(2.5, 3, bad.sum())
    realised[bad] = rng.beta(1.5 * estimate[bad], 1.5 * (1 - estimate[bad]))
    return frame.assign(**{"Estimated LGD": estimate, "Realised LGD": realised})


def obligors(
    rng: Generator,
    rows: int,
    first_year: int,
    gini: float = GINI,
    last_segment: float | None = None,
) -> pd.DataFrame:
    """Independent obligors over eight quarters. `last_segment` is the Gini in the last segment."""
    segment = rng.integers(len(SEGMENTS), size=rows)
    ginis = np.array([gini] * (len(SEGMENTS) - 1) + [last_segment or gini])[segment]
    bad = rng.random(rows) < BAD_RATE
    score = rng.normal(size=rows) - bad * separation(ginis)
    grade, pds = graded(score, ginis)
    months = np.datetime64(f"{first_year}-01") + 3 * rng.integers(8, size=rows)
    columns = {"Default": bad.astype(int), "Score": score, "Grade": grade, "PD": pds}
    columns |= {
        "Segment": pd.Categorical.from_codes(segment, SEGMENTS),
        "Date": months.astype("datetime64[s]"),
    }
    return with_losses(rng, pd.DataFrame(columns).assign(Input=score + rng.normal(size=rows)))


def together(development: pd.DataFrame, now: pd.DataFrame, **options: Any) -> Book:
    part = np.repeat([0, 1], [len(development), len(now)])
    # The PDs of that time are not in the file, as they play no part in the back-tests.
    frame = pd.concat([development.assign(PD=np.nan), now], ignore_index=True)
    frame["Sample"] = pd.Categorical.from_codes(part, ["Development", "Validation"])
    return frame, ROLES | BACK_TESTS | options


def plain(
    rng: Generator, rows: int = 10_000, development_rows: int | None = None, **fault: Any
) -> Book:
    return together(
        obligors(rng, development_rows or rows, 2019), obligors(rng, rows, 2022, **fault)
    )


def with_low_pds(book: Callable[[Generator], Book], rng: Generator) -> Book:
    frame, options = book(rng)
    return frame.assign(PD=0.7 * frame.PD), options


def with_challenger(rng: Generator, noise: float | None) -> Book:
    """A challenger as good as the model, or the model's score with that much noise added."""
    frame, options = plain(rng)
    fresh, shift = rng.normal(size=len(frame)), frame.Default * separation(GINI)
    equal = 0.8 * (frame.Score + shift) + 0.6 * fresh - shift
    frame["Challenger"] = equal if noise is None else frame.Score + noise * fresh
    return frame, options | {"score": ["Score", "Challenger"]}


def grade_table(rng: Generator) -> Book:
    """Seven rows for 6,000 obligors, with the true Gini of those grades typed in as the initial one."""
    bounds = np.concatenate(([-np.inf], _SEVEN_GRADES, [np.inf]))
    goods, bads = np.diff(ndtr(bounds)), np.diff(ndtr(bounds + separation(GINI)))
    shares = (1 - BAD_RATE) * goods + BAD_RATE * bads
    cases, pds = rng.multinomial(6000, shares), BAD_RATE * bads / shares
    frame = pd.DataFrame(
        {
            "Grade": list("GFEDCBA"),
            "PD": pds,
            "Obligors": cases,
            "Defaults": rng.binomial(cases, pds),
        }
    )
    gini = 2 * goods @ (np.cumsum(bads) - bads / 2) - 1
    return frame, {
        "outcome": "Defaults",
        "obligors": "Obligors",
        "pd": "PD",
        "grade": "Grade",
        "initial_gini": gini,
    }
