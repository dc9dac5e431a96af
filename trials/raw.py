"""Simulated raw extracts, whose outcome scorelab builds: new loans with a date of default, and arrears."""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy.special import expit

from scorelab.stats.inputs import Array
from trials.books import Book, Generator

_AS_OF, _MONTHS = pd.Timestamp(2024, 12, 31), 36


def _pds(scores: Array) -> Array:
    """About 3%, at a Gini of about 60%."""
    return expit(-4.1 - 1.2 * scores)


def new_loans(rng: Generator, since: str = "2025", times: float = 1) -> Book:
    """10,000 loans a year for three years. Those opened since that day default at `times` their PD."""
    opened = _AS_OF - pd.to_timedelta(rng.integers(0, 1096, 30_000), "D")
    pds = _pds(scores := rng.normal(size=len(opened)))
    chances = np.minimum(pds * np.where(opened >= since, times, 1), 0.99)
    wait = np.ceil(np.minimum(rng.exponential(365.25 / -np.log1p(-chances)), 9999))
    default = opened + pd.to_timedelta(wait, "D")
    frame = pd.DataFrame({"Date": opened, "Score": scores, "PD": pds})
    options = {"date": "Date", "score": "Score", "higher_is": "safer", "pd": "PD"}
    frame["Defaulted"] = default.where(default <= _AS_OF)
    return frame, options | {"default_date": "Defaulted", "as_of": "2024-12-31"}


def arrears(rng: Generator, since: int = _MONTHS, times: float = 1) -> Book:
    """4,000 obligors a month, with a new one for each default. From that month, at `times` the PD."""
    obligor, scores, parts = np.arange(4000), rng.normal(size=4000), []
    in_default = np.zeros(len(obligor), bool)
    for month, day in enumerate(pd.date_range(end=_AS_OF, periods=_MONTHS, freq="ME")):
        parts.append(
            {
                "ID": obligor,
                "Date": day,
                "Score": scores,
                "PD": _pds(scores),
                "DPD": 90 * in_default,
            }
        )
        chances = 1 - (1 - _pds(scores)) ** ((times if month >= since else 1) / 12)
        obligor = np.where(in_default, obligor + len(obligor), obligor)
        scores = np.where(in_default, rng.normal(size=len(scores)), scores)
        in_default = (rng.random(len(scores)) < chances) & ~in_default
    options = {"id": "ID", "date": "Date", "score": "Score", "higher_is": "safer", "pd": "PD"}
    options |= {"status": "DPD", "default_when": ">=90", "snapshots": "quarter"}
    return pd.concat(map(pd.DataFrame, parts), ignore_index=True), options
