"""A simulated monthly panel, with a date of default beside its flag."""

import numpy as np
import pandas as pd

GRADES = np.array(["CCC", "B", "BB", "BBB", "A"])
FLOORS = [-1.3, -0.5, 0.3, 1]
ROLES = {"score": ["score", "other"], "higher_is": "safer", "pd": "pd", "grade": "grade"}
ROLES |= {"segment": "segment", "date": "day", "id": "customer", "exposure": "ead"}
FLAGGED, DATED = ROLES | {"outcome": "bad"}, ROLES | {"default_date": "defaulted"}


def panel(obligors=1200, months=30, seed=0, decimals=1):
    """The PD is too low in a small segment. Obligors come and go, and none is cured."""
    rng, shape = np.random.default_rng(seed), (obligors, months)
    score = rng.normal(size=(obligors, 1)) + rng.normal(0, 0.1, shape).cumsum(axis=1)
    pds = 1 / (1 + np.exp(3 + score))
    segment = rng.choice(["Retail", "SME", "Ships"], obligors, p=[0.6, 0.35, 0.05])
    hazard = 1 - (1 - pds * np.where(segment == "Ships", 2, 1)[:, None].clip(max=0.9 / pds)) ** (
        1 / 12
    )
    hazard = np.hstack((hazard, np.repeat(hazard[:, -1:], 12, axis=1)))
    hit = rng.random(hazard.shape) < hazard
    last = np.where(hit.any(axis=1), hit.argmax(axis=1), 10_000)[:, None]
    age, first = np.arange(months), rng.integers(-months, months // 2, (obligors, 1))
    ends = (np.datetime64("2021-02") + np.arange(months + 13)).astype("datetime64[D]") - 1
    day = ends[np.minimum(last, months + 11) + 1] - rng.integers(0, 25, (obligors, 1))
    columns = {
        "customer": 10**17 + 7 * np.arange(obligors)[:, None],
        "day": ends[:months].astype("datetime64[us]"),
        "segment": segment[:, None],
        "score": score.round(decimals),
        "other": (score + rng.normal(0, 0.6, (obligors, 1))).round(decimals),
        "pd": pds.round(decimals + 2),
        "grade": GRADES[np.digitize(score, FLOORS)],
        "ead": (rng.lognormal(10, 1, (obligors, 1)) * rng.uniform(0.9, 1.1, shape)).round(),
        "bad": (last - age < 12).astype(int),
        "defaulted": np.where(last < 10_000, day, np.datetime64("NaT", "D")).astype(
            "datetime64[us]"
        ),
    }
    present = (age >= first) & (age <= last)
    return pd.DataFrame(
        {name: np.broadcast_to(values, shape)[present] for name, values in columns.items()}
    )
