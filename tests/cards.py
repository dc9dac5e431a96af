"""Simulated applicants with every kind of factor that a scorecard meets."""

import numpy as np
import pandas as pd
from scipy.special import expit

JOBS = {"Office": -0.6, "O'Brien \\ sons": 0.0, "Łódź": 0.7}


def applicants(seed=0, rows=6000, shift=0.0):
    """With the true log-odds of a bad. `shift` moves the income."""
    rng = np.random.default_rng(seed)
    income, growth, noise, bureau = rng.normal(size=(4, rows)) + np.array([[shift], [0], [0], [0]])
    job, flag = rng.choice(list(JOBS), rows), rng.random(rows) < 0.2
    is_blank, is_coded = rng.random((2, rows)) < 0.08
    odds = -2.8 - 0.9 * income + 0.45 * growth**2 + pd.Series(job).map(JOBS).to_numpy() + 0.8 * flag
    odds += np.select([is_coded, is_blank], [-1.2, 1.2], -0.5 * bureau)
    frame = pd.DataFrame(
        {
            "income": np.exp(10 + income / 2).round(),
            "growth": growth.round(4),
            "bureau": np.select([is_coded, is_blank], [-999, np.nan], (600 + 50 * bureau).round()),
            "job": job,
            "flag": flag,
            "noise": noise.round(4),
        }
    )
    return frame, (rng.random(rows) < expit(odds)).astype(int), odds


def strangers():
    """Gaps, a code, an unseen category, and values out of range."""
    frame = applicants(1, 60)[0]
    frame.loc[:5, "income"] = [np.nan, 0, 1e12, -5, np.inf, -np.inf]
    frame.loc[6:11, "job"] = [None, "Farmer", "", " Office ", "office", "x'; --"]
    frame.loc[15:17, "job"] = ["Office\t", "\xa0Office\xa0", "\xa0"]
    frame.loc[12:14, "bureau"] = [-999, -888, np.nan]
    return frame
