"""A small review in the dashboard's workspace, with no browser."""

import datetime

import numpy as np
import pandas as pd
from scipy.special import expit

from scorelab.report.judgements import keys_of
from scorelab.report.review_file import save_review
from scorelab.spec.roles import Score
from scorelab.spec.sign_off import Judgement, Recommendation
from scorelab.ui.files import File
from scorelab.ui.opening import open_sample
from scorelab.ui.workspace import Workspace
from tests.samples import GRADE_TABLE

REASON = "An add-on is in force."


def workspace_of(text=GRADE_TABLE):
    open_sample(workspace := Workspace(), File("grades.csv", text.encode()))
    return workspace


def judged(target, subject, level, computed="red"):
    workspace = workspace_of()
    key = keys_of(workspace.loaded())["sample"]
    workspace.change("pack.judgements", (Judgement(target, subject, level, REASON, computed, key),))
    due = datetime.date(2027, 6, 30)
    workspace.change(
        "pack.recommendations", (Recommendation("Recalibrate.", "Modelling", due, key),)
    )
    return workspace


def replayed(command, tmp_path, workspace, text, *flags):
    (path := tmp_path / "review.json").write_text(save_review(workspace.loaded()))
    (sample := tmp_path / "grades.csv").write_bytes(text.encode())
    return command("review", sample, "--settings", path, *flags)


SCORE = "Application scorecard for corporate customers 2021 ({})"
INPUT = "Utilisation of the revolving facilities over the last twelve months"


def prose(label, words):
    """Each word occurs once, so a test can see any that is lost."""
    return " ".join(f"{label}{at}" for at in range(words))


def long_book():
    """Simulated: 36 months, 20 grades and long names, a PD and an LGD too low, and an input that drifts."""
    rng, size = np.random.default_rng(0), 14_000
    month, risk = rng.integers(0, 36, size), rng.normal(size=size)
    grade = np.digitize(risk, np.linspace(-2.2, 2.2, 19)) + 1
    pds = pd.Series(expit(risk - 2.8)).groupby(grade).transform("mean")
    bad, estimate = rng.random(size) < 1.7 * pds, rng.uniform(0.1, 0.6, size)
    scores = {
        SCORE.format(kind): noise * rng.normal(size=size) - risk
        for kind, noise in (("production", 0.8), ("challenger", 0.1), ("vendor bureau", 1))
    }
    kinds = "Northern Europe", "manufacturing and wholesale trade", "seasonal repayment plans"
    return pd.DataFrame(
        scores
        | {
            "Grade": grade,
            "PD": pds,
            "Default": bad.astype(int),
            "Date": [f"{2021 + each // 12}-{1 + each % 12:02d}-15" for each in month],
            "Segment": rng.choice(
                [f"Commercial real estate and other lending, {k}" for k in kinds], size
            ),
            INPUT: rng.normal(size=size) + (month > 29),
            "Estimate": np.where(bad, estimate, np.nan),
            "Realised": np.where(bad, estimate + rng.normal(0.15, 0.15, size), np.nan),
        }
    )


def wordy_review():
    workspace = workspace_of(long_book().to_csv(index=False))
    scores = tuple(Score(name, "safer") for name in long_book().columns[:3])
    roles = {"outcome": "Default", "scores": scores, "grade": "Grade", "pd": "PD", "date": "Date"}
    roles |= {"segment": "Segment", "lgd_estimate": "Estimate", "lgd_realised": "Realised"}
    for name, value in (roles | {"inputs": (INPUT,)}).items():
        workspace.change(f"roles.{name}", value)
    workspace.change("period", "month")
    key = keys_of(workspace.loaded())["sample"]
    targets = ("verdict", None), ("stability", None), ("calibration.segments", "PD")
    judgements = (
        Judgement(*target, "amber", prose(f"Reason{at}x", 90), "red", key)
        for at, target in enumerate(targets)
    )
    due = datetime.date(2027, 6, 30)
    action = Recommendation(prose("Action", 70), "Modelling", due, key, problem="losses.mean")
    comments = {
        name: prose(name, 80) for name in ("data", "roc", "calibration", "periods", "concordance")
    }
    words = {"conclusion": prose("Word", 300), "comments": comments, "model": SCORE.format("2024")}
    for name, value in (
        words | {"judgements": (*judgements,), "recommendations": (action,)}
    ).items():
        workspace.change(f"pack.{name}", value)
    return workspace
