"""Whether what screening, healing and model selection report holds on fresh rows."""

from __future__ import annotations

import zlib
from operator import attrgetter

import numpy as np
import pandas as pd
from scipy.special import expit

import scorelab
from scorelab.models.selection import Modeller
from scorelab.models.splitting import split
from scorelab.sample.sample import build_sample
from scorelab.spec.roles import Roles
from scorelab.stats.inputs import Array

_ROWS, _FRESH_ROWS, _NOISE_FACTORS, _BENT_FACTORS = 2000, 30_000, 20, 8
_SLOPES = np.array([0.45, 0.35, 0.25, 0.2, 0.15, 0.1, 0, 0])


def _gini(bad: Array, safer: Array) -> float:
    return scorelab.auc(scorelab.tally(bad, safer, higher_is="safer")).gini


def subset_flattery(run: int) -> tuple[float, float]:
    """The chosen subset's test Gini less its true one: chosen by cross-validation, and on the test rows."""
    random = np.random.default_rng([zlib.crc32(b"subsets"), run])
    values = random.normal(size=(_ROWS + _FRESH_ROWS, len(_SLOPES)))
    bad = random.random(len(values)) < expit(values @ _SLOPES - 3)
    frame = pd.DataFrame(values).add_prefix("x")
    names, table = list(frame), scorelab.read_table(frame.assign(bad=bad.astype(int)).to_parquet())
    sample = build_sample(table, Roles("bad", "labels", bad=("1",))).subset(np.arange(_ROWS))
    modeller = Modeller(*split(sample, run, own=False), names)
    subsets = modeller.subsets(names, run)
    picks = (max(subsets, key=attrgetter(by)) for by in ("training_gini", "somers_d"))
    ours, papers = (
        each.somers_d - _gini(bad[_ROWS:], -modeller.predicted(each.predictors)[_ROWS:])
        for each in picks
    )
    return ours, papers


def healing_flattery(run: int) -> tuple[float, float]:
    """The best U-shaped factor's Gini less its true one: on the validation rows, and where it was fitted."""
    random = np.random.default_rng([zlib.crc32(b"healing"), run])
    values = random.normal(size=(2 * _ROWS + _FRESH_ROWS, _BENT_FACTORS))
    frame = pd.DataFrame(values).add_prefix("x")
    frame["bad"] = (random.random(len(frame)) < expit(0.2 * (values**2).sum(axis=1) - 5)) * 1
    before, now, fresh = frame[:_ROWS], frame[_ROWS : 2 * _ROWS], frame[2 * _ROWS :]
    factors = scorelab.screen(now, outcome="bad", bad=1, development=before).to_dict()["factors"]
    found = max(factors, key=lambda each: each["healed_gini"] or 0)
    name, fold = found["name"], found["verdict"]
    healing = scorelab.Healing(fold if fold in ("phi", "psi") else "keep").fit(
        before[name], before.bad
    )
    truth, fitted = (_gini(rows.bad, healing.transform(rows[name])) for rows in (fresh, before))
    return found["validation_gini_as_used"] - truth, fitted - truth


def noise_verdicts(run: int) -> tuple[float, float]:
    """The share of pure-noise factors that are healed or rejected: by scorelab, and by the paper's rule."""
    random = np.random.default_rng([zlib.crc32(b"noise"), run])
    frame = pd.DataFrame(random.normal(size=(_ROWS, _NOISE_FACTORS))).add_prefix("x")
    frame["bad"] = (random.random(_ROWS) < 0.05).astype(int)
    found = scorelab.screen(frame, outcome="bad", bad=1).to_dict()["factors"]
    ours, papers = (
        np.mean([each[key] != "keep" for each in found]) for key in ("verdict", "paper_verdict")
    )
    return float(ours), float(papers)


FACTOR_TRIALS = {
    "Best subset: test Gini less true Gini": subset_flattery,
    "Healing: reported Gini less true Gini": healing_flattery,
    "Noise factors healed or rejected": noise_verdicts,
}
