"""A model's simulated extracts, and a workspace that has a library."""

import datetime
import json

import numpy as np
import pandas as pd
from scipy.special import expit

import scorelab
from scorelab.cli import main
from scorelab.report.judgements import keys_of
from scorelab.spec.sign_off import Recommendation
from scorelab.ui.files import File
from scorelab.ui.opening import open_sample
from scorelab.ui.workspace import Visitor, Workspace

COLUMNS = {"outcome": "Default", "score": "Score", "pd": "PD", "date": "Date", "id": "Customer"}
PAST = datetime.date(2020, 6, 30)


def extract(year, times=1, rows=2000):
    """`times` scales the true PD."""
    rng = np.random.default_rng(year)
    risk = rng.normal(size=rows)
    pds = expit(1.3 * risk - 3)
    columns = {
        "Customer": [f"SECRET-{year}-{at}" for at in range(rows)],
        "Date": rng.choice([f"{year}-06-30", f"{year}-12-31"], rows),
        "Segment": rng.choice(["Trade", "Farming"], rows),
        "Score": (600 - 50 * risk).round(),
        "PD": pds.round(4),
        "Default": (rng.random(rows) < times * pds) * 1,
    }
    return pd.DataFrame(columns)


def file_of(frame, name="book.csv"):
    return File(name, frame.to_csv(index=False).encode())


def filed(year, times=1, model="SME", **options):
    return scorelab.validate(extract(year, times), model=model, **COLUMNS | options)


def listing(capsys, *flags):
    capsys.readouterr()
    assert main(["models", "--json", *map(str, flags)]) == 0
    return json.loads(capsys.readouterr().out)["models"]


def desk(library, file=None, owner=""):
    workspace = Workspace(visitor=Visitor(library, owner, owner))
    if file:
        open_sample(workspace, file)
    return workspace


def recommend(workspace, text="Recalibrate.", due=PAST):
    action = Recommendation(text, "Modelling", due, **keys_of(workspace.book))
    workspace.change("pack.recommendations", (*workspace.spec.pack.recommendations, action))
    return action
