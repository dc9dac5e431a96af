"""What must always hold, whatever a user does in the dashboard, and in whatever order."""

import datetime
import json
import tempfile
from operator import attrgetter
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule
from scipy.special import expit

import scorelab
from scorelab.cli import main
from scorelab.export.json_text import to_json
from scorelab.report.judgements import keys_of, problems_under
from scorelab.report.review_file import save_review
from scorelab.spec.roles import Score
from scorelab.spec.sign_off import Judgement, Recommendation, SignOff
from scorelab.spec.spec import FittedModel, HealingChoice, Selection, ThreeClasses
from scorelab.ui.files import File
from scorelab.ui.opening import open_review, open_sample
from scorelab.ui.workspace import Workspace


def simulated_file(seed, rows=1200):
    """Two outcomes that the score ranks opposite ways, a PD too low in one segment, and a poor LGD."""
    rng = np.random.default_rng(seed)
    risk, other, noise = rng.normal(size=(3, rows))
    pds, segment = expit(1.2 * risk - 2.2), rng.choice(["Trade", "Farming"], rows)
    bad = rng.random(rows) < pds * np.where(segment == "Farming", 2, 1)
    loss = rng.random(rows)
    columns = {
        "Score": -risk.round(3),
        "PD": pds.round(4),
        "Default": bad * 1,
        "Repaid early": (rng.random(rows) < expit(-risk - 1.5)) * 1,
        "Segment": segment,
        "Date": rng.choice(["2022-06-30", "2023-06-30", "2024-06-30"], rows),
        "Rival": np.where(other > 0.5, np.nan, noise - risk).round(3),
        "Ratio": (risk + other).round(3),
        "Estimated LGD": (1 - loss + noise / 9).clip(0, 1).round(3),
        "Realised LGD": np.where(bad, loss.round(3), np.nan),
    }
    wait = pd.to_timedelta(rng.integers(1, 500, rows), "D")
    columns["Written off"] = (pd.to_datetime(columns["Date"]) + wait).where(bad)
    return File(f"book {seed}.csv", pd.DataFrame(columns).to_csv(index=False).encode())


FILES = [simulated_file(seed) for seed in range(2)]
TRIAL = FittedModel("Trial", Selection(("Ratio",)), ("Ratio",), 0.95, 0)
LOOKS = {
    "view.roc_band": [True],
    "view.log_axis": [True],
    "view.concordance_of_lgd": [True],
    "best_share": [0.3],
    "policy.rejection_rate": [0.4],
    "tuned_healings": [(HealingChoice("Ratio", "phi", 0.5),)],
    "selection": [Selection(("Ratio",))],
    "fitted": [(TRIAL,), ()],
    "three_classes": [
        ThreeClasses("Realised LGD", cuts=(0.1, 0.5), scores=(Score("Score"),)),
        ThreeClasses("Realised LGD", cuts=(0.2, 0.8), model="probabilities"),
        ThreeClasses("Ratio", cuts=(-1, 1), scores=(Score("PD"),)),
    ],
}
EDITS = {
    "roles.outcome": ["Default", "Repaid early"],
    "roles.scores": [(), (Score("Score"),), (Score("Ratio"),), (Score("Score", "riskier"),)],
    "roles.bad": [("0",), ("1",)],
    "roles.pd": ["PD"],
    "roles.date": [None, "Date"],
    "roles.segment": [None, "Segment"],
    "roles.as_of": [None, "2024-12-31"],
    "recipe.exclude": [(), ("Ratio>2 # outliers",)],
    "initial.gini": [None, 0.8],
    "policy.correlation": [None, 0.05],
    "policy.p_red": [0.001],
}


def one_of(options):
    return st.sampled_from([(path, value) for path, values in options.items() for value in values])


def comparable(record):
    """The notes alone name flags and say how the files came."""
    return json.loads(to_json(record)) | {"notes": None}


class Dashboard(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.workspace, self.words, self.chosen = Workspace(), 0, {}

    @property
    def review(self):
        return self.workspace.run().story.review

    def own_lights(self):
        found = self.review.findings
        return {(f.id, f.subject): (f.computed, f.text) for f in found if not f.check.compares}

    @initialize()
    def start(self):
        open_sample(self.workspace, FILES[0])

    @rule(file=st.sampled_from(FILES))
    def upload_and_take_the_work_over(self, file):
        is_another = file is not self.workspace.files.sample
        self.workspace.change("pack.title", "Annual review")
        before = self.workspace.spec
        open_sample(self.workspace, file)
        open_review(self.workspace, self.workspace.inbox.previous_review)
        assert (self.workspace.spec.roles, self.workspace.spec.policy) == (
            before.roles,
            before.policy,
        )
        assert self.workspace.spec.pack.recommendations == before.pack.recommendations
        if is_another:
            self.workspace.change("pack", SignOff())
            self.words = 0

    @rule(edit=one_of(EDITS))
    def edit(self, edit):
        if edit[0] in (
            "roles.outcome",
            "roles.bad",
            "roles.date",
        ):  # a built outcome hides or needs these
            self.workspace.change("recipe.definition.default_date", None)
        self.workspace.change(*edit)
        self.chosen[edit[0]] = edit[1]
        assert self.workspace.inbox.refusal is None
        assert attrgetter(edit[0])(self.workspace.choices) == edit[1]

    @precondition(lambda self: self.workspace.spec.roles.date)
    @rule(column=st.sampled_from([None, "Written off"]))
    def build_the_outcome_or_take_the_files_own(self, column):
        self.workspace.change("recipe.definition.default_date", column)
        assert (self.workspace.spec.roles.outcome in ("Default", "Repaid early")) == (
            column is None
        )

    @rule(look=one_of(LOOKS))
    def look(self, look):
        before = self.own_lights()
        self.workspace.change(*look)
        assert self.own_lights() == before

    @rule()
    def add_a_challenger_with_gaps(self):
        if scores := self.workspace.book.named.roles.scores[:1]:
            self.workspace.change("roles.scores", scores)
            before = self.own_lights()
            self.workspace.change("roles.scores", (*scores, Score("Rival")))
            assert self.own_lights() == before

    @precondition(lambda self: self.workspace.spec.roles.segment)
    @rule(segments=st.sampled_from([(), ("Trade",)]))
    def filter(self, segments):
        self.workspace.change("scope.segments", segments)

    @rule()
    def sign(self):
        keys, review, pack = keys_of(self.workspace.book), self.review, self.workspace.spec.pack
        covers = problems_under("verdict", None, review.findings)
        computed = review.lights["verdict"].computed
        reason = f"Add-on {self.words}."  # those with one reason are told once
        judgement = Judgement("verdict", None, "amber", reason, computed, covers=covers, **keys)
        action = Recommendation("Recalibrate.", "Modelling", datetime.date(2027, 6, 30), **keys)
        self.workspace.change("pack.judgements", (*pack.judgements, judgement))
        self.workspace.change("pack.recommendations", (*pack.recommendations, action))
        self.words += 1
        assert self.review.lights["verdict"].level == "amber"

    @rule()
    def save_and_restart(self):
        record = comparable(self.workspace.run().record())
        file, saved = self.workspace.files.sample, save_review(self.workspace.book).encode()
        open_review(restarted := Workspace(), File("review.json", saved))
        open_sample(restarted, file)
        assert comparable(restarted.run().record()) == record
        self.workspace = restarted
        with tempfile.TemporaryDirectory() as folder:
            (book := Path(folder, file.name)).write_bytes(file.content)
            (kept := Path(folder, "review.json")).write_bytes(saved)
            assert comparable(scorelab.validate(book, settings=kept).to_dict()) == record
            assert (
                main(["review", str(book), "--settings", str(kept), "--out", f"{kept}.json"]) == 0
            )
            assert comparable(json.loads(Path(f"{kept}.json").read_text())) == record

    @invariant()
    def a_guessed_direction_is_that_of_todays_outcome(self):
        chosen = self.chosen.get("roles.scores", ())
        if self.workspace.spec.roles.scores[0].column in ("Score", "Ratio") and not any(
            s.higher_is for s in chosen
        ):
            assert self.review.figures.gini > 0

    @invariant()
    def nothing_written_is_hidden_or_dated_anew(self):
        story = self.workspace.run().story
        assert [each.this_sample for each in story.review.actions] == [True] * self.words
        statuses = [each.status for each in story.review.judged]
        assert len(statuses) == self.words and "last time's" not in statuses
        shown = dict(story.decided).get("The validator's judgement", [])
        assert len(shown) == self.words - statuses.count("lapsed")

    @invariant()
    def every_row_is_accounted_for(self):
        assert self.workspace.run().sample.row_count.read == 1200


Dashboard.TestCase.settings = settings(max_examples=25, stateful_step_count=12)
TestDashboard = pytest.mark.slow(Dashboard.TestCase)
