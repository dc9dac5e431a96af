"""Simulated raw extracts, and the definition of a case as a literal loop over obligors."""

import numpy as np
import pandas as pd
from dateutil.relativedelta import relativedelta
from scipy.special import expit

from scorelab.api.inputs import load
from scorelab.api.options import given_options
from scorelab.checks.samples import main_sample
from scorelab.export.built_rows import built_frame

GRADES = ["AA", "A", "BBB", "BB", "B"]
OUTCOME = "Default within 12 months"
HISTORY = {"id": "id", "date": "date", "status": "rating", "grade": "rating", "score": "rating"}
PANEL = {"id": "id", "date": "date", "status": "dpd", "default_when": ">=90", "score": "score"}
LOANS = {"date": "date", "score": "score", "higher_is": "safer", "pd": "pd"}
DATED = LOANS | {"default_date": "default_date", "as_of": "2024-12-31"}
SCALE = pd.DataFrame(
    {"Grade": list("ABCD"), "PD": [0.01, 0.03, 0.08, 0.2], "Score from": [650, 600, 550, None]}
)


def actions(seed=0, obligors=150):
    """Ratings on any day, with defaults, cures, withdrawals, returns, and two states on one date."""
    random, rows = np.random.default_rng(seed), []
    for id in range(obligors):
        day = pd.Timestamp(2018, 1, 1) + pd.Timedelta(days=int(random.integers(0, 900)))
        while day <= pd.Timestamp(2022, 12, 31):
            rows.append((id, day, random.choice([*GRADES, "D", "NR"])))
            day += pd.Timedelta(days=int(random.choice([0, random.integers(1, 600)], p=[0.1, 0.9])))
            if random.random() < 0.2:
                day += pd.offsets.YearEnd(0) if random.random() < 0.5 else pd.offsets.MonthEnd(0)
    return pd.DataFrame(rows, columns=["id", "date", "rating"]).sample(frac=1, random_state=seed)


def panel(seed=0, obligors=150, step=1):
    """Days past due at month ends. Some obligors leave, and some are cured."""
    random, rows = np.random.default_rng(seed), []
    ends = pd.date_range("2020-01-31", "2023-12-31", freq="ME")[step - 1 :: step]
    for id in range(obligors):
        first, days, score = random.integers(0, len(ends) // 2), 0, int(random.normal(600, 50))
        for day in ends[first : first + random.integers(2, 2 * len(ends))]:
            slips = random.random() < (0.7 if days else expit(-2.5 - (score - 600) / 40))
            rows.append((f"C{id}", day, score, days := (days + 30 * step) * slips))
    return pd.DataFrame(rows, columns=["id", "date", "score", "dpd"])


def loans(seed=0, rows=6000, times=lambda days: 1):
    """Four years of new loans, known up to 2024-12-31. `times` scales each one's true PD."""
    random = np.random.default_rng(seed)
    days = pd.Timestamp(2021, 1, 1) + pd.to_timedelta(random.integers(0, 1461, rows), "D")
    score = random.normal(600, 50, rows).round()
    pds = expit(-2.8 - (score - 600) / 45)
    wait = random.exponential(365 / -np.log1p(-np.minimum(pds * times(days), 0.99)))
    default = days + pd.to_timedelta(np.ceil(np.minimum(wait, 9000)), "D")
    columns = {"id": 1000 + np.arange(rows), "date": days, "score": score, "pd": pds}
    return pd.DataFrame(columns | {"default_date": default.where(default <= "2024-12-31")})


def split_off_list(frame):
    defaults = frame.loc[frame.default_date.notna(), ["id", "default_date"]]
    return frame.drop(columns="default_date"), defaults


def later(day, months, *, month_ends):
    day += relativedelta(months=months)
    return day + pd.offsets.MonthEnd(0) if month_ends else day


def literal_cases(frame, state, severity, starts, months, as_of, *, stops=False):
    """For each obligor and start: 1, 0, or None if it is unfinished, and its state at the window's end.

    `severity` ranks a state: below 0 it has left, and from 100 it is in default.
    """
    cases = {}
    for id, rows in frame.groupby("id"):
        history = {day: max(same[state], key=severity) for day, same in rows.groupby("date")}

        def at(day, history=history):
            known = [each for each in history if each <= day]
            return None if not known or (stops and day > max(history)) else history[max(known)]

        for start in history if starts is None else starts:
            if at(start) is None or not 0 <= severity(at(start)) < 100:
                continue
            end = later(start, months, month_ends=stops or starts is not None)
            is_bad = any(start < day <= end and severity(s) >= 100 for day, s in history.items())
            cases[id, start] = int(is_bad) if end <= pd.Timestamp(as_of) else None, at(end)
    return cases


def rating_severity(rating):
    return {"D": 100, "NR": -1}.get(rating) or GRADES.index(rating)


def book_of(source, **options):
    return load("review", source, given_options("review", options))[0]


def rows_of(source, **options):
    return built_frame(main_sample(book_of(source, **options)))


def flags_of(source, **options):
    rows = rows_of(source, **options)
    outcome = rows[f"Default within {options.get('window', 12)} months"]
    return dict(
        zip(
            zip(rows.id, rows.date, strict=True),
            outcome.astype(object).where(outcome.notna(), None),
            strict=True,
        )
    )
