"""A simulated raw extract: loans month by month, with a score and days past due, and no outcome."""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy.special import expit

from scorelab.sample.windows import last_days
from scorelab.spec.recipe import Band, Definition, MasterScale, Recipe
from scorelab.stats.inputs import Array

_SEED, _LOANS, _MONTHS, _FIRST_MONTH = 11, 7000, 48, (2021 - 1970) * 12
_MONTHS_TO_DEFAULT, _LEAVING, _LATE_AND_CURED, _STAFF = 3, 0.008, 0.02, 0.02
# From this month on, arrears start twice as often as the score says.
_DOWNTURN, _TIMES = 39, 2.2
_FLOORS = 720, 680, 640, 600, 560, None
_PDS = 0.006, 0.014, 0.029, 0.058, 0.11, 0.21

RECIPE = Recipe(
    Definition(status="Days past due", default_when=(">=90",), snapshots="quarter"),
    MasterScale(
        "Simulated master scale",
        tuple(
            Band(f"R{at}", pd, low)
            for at, (pd, low) in enumerate(zip(_PDS, _FLOORS, strict=True), 1)
        ),
    ),
    exclude=("Product=Staff loan # outside the model's scope",),
)


def _arrears(rng: np.random.Generator, scores: Array, opened: Array) -> Array:
    """Days past due by loan and month, and NaN where the loan is not in the book."""
    month = np.arange(_MONTHS)
    chance = expit(-3.3 - (scores - 640) / 55) / 12 * np.where(month >= _DOWNTURN, _TIMES, 1)

    def first(happens: Array) -> Array:
        happens &= month >= opened[:, None]
        return np.where(happens.any(axis=1), happens.argmax(axis=1), 10 * _MONTHS)[:, None]

    slips, leaves = (first(rng.random(scores.shape) < each) for each in (chance, _LEAVING))
    days = np.where(
        month > slips, 30 * (month - slips), 30 * (rng.random(scores.shape) < _LATE_AND_CURED)
    )
    last = np.where(slips <= leaves, slips + _MONTHS_TO_DEFAULT + 2, leaves)
    return np.where((month >= opened[:, None]) & (month <= last), days, np.nan)


def raw_extract() -> pd.DataFrame:
    rng = np.random.default_rng(_SEED)
    opened = np.maximum(rng.integers(-30, _MONTHS, _LOANS), 0)
    wander = np.cumsum(rng.normal(0, 4, (_LOANS, _MONTHS)), axis=1)
    scores = (
        rng.normal(650, 55, (_LOANS, 1)) + wander - wander[np.arange(_LOANS), opened][:, None]
    ).round()
    days = _arrears(rng, scores, opened)
    loan, month = np.nonzero(~np.isnan(days))
    product = rng.choice(
        ["Car loan", "Personal loan", "Staff loan"], _LOANS, p=[0.4, 0.6 - _STAFF, _STAFF]
    )
    return pd.DataFrame(
        {
            "Loan ID": np.array([f"SIM-{number:05d}" for number in range(1, _LOANS + 1)])[loan],
            "Month end": np.datetime_as_string(last_days(_FIRST_MONTH + month)),
            "Product": product[loan],
            "Score": scores[loan, month].astype(int),
            "Days past due": days[loan, month].astype(int),
        }
    )
