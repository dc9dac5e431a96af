"""The scorecard beside optbinning's, out of fold on four public samples."""

from __future__ import annotations

import os
import time
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import chdtrc
from sklearn.metrics import roc_auc_score
from sklearn.model_selection import StratifiedKFold

import scorelab
from benchmarks.measure import Line, faster
from scorelab.models.logistic import Design, log_odds
from scorelab.stats.cases import Cases

Scorer = Callable[[pd.DataFrame], np.ndarray]
Fitter = Callable[[pd.DataFrame, np.ndarray], Scorer]


def _samples(folder: Path) -> Iterator[tuple[str, pd.DataFrame, np.ndarray]]:
    """Each with its outcome taken out, and the Polish ratios without the one whose gaps leak."""
    for name, file, outcome, bad, others in (
        ("hmeq", "hmeq.sas7bdat", "BAD", 1, []),
        ("Polish", "polish_5year.csv", "class", 1, ["Attr21"]),
        ("Taiwan", "taiwan_default_two_headers.csv", "default payment next month", 1, ["ID"]),
        ("South German", "SouthGermanCredit.asc", "credit_risk", 0, []),
    ):
        frame = scorelab.read_table(folder / file).frame
        texts = dict.fromkeys(frame.select_dtypes(exclude="number"), object)
        yield (
            name,
            frame.drop(columns=[outcome, *others]).astype(texts),
            (frame[outcome] == bad).to_numpy(),
        )


def _own(frame: pd.DataFrame, bad: np.ndarray, *, heals: bool = True) -> Scorer:
    healings = None if heals else dict.fromkeys(frame.select_dtypes("number"), "keep")
    card = scorelab.Scorecard(healings=healings).fit(frame, bad)
    return lambda rows: card.predict_proba(rows)[:, 1]


def _unhealed(frame: pd.DataFrame, bad: np.ndarray) -> Scorer:
    return _own(frame, bad, heals=False)


def _peer(frame: pd.DataFrame, bad: np.ndarray) -> Scorer:
    """Its default bins, with up to ten factors chosen forward at 1% and no check of signs."""
    from optbinning import BinningProcess

    texts = list(frame.select_dtypes(exclude="number"))
    process = BinningProcess(list(frame), categorical_variables=texts).fit(frame, bad.astype(int))

    def coded(rows: pd.DataFrame) -> np.ndarray:
        return process.transform(rows, metric_missing="empirical").to_numpy().T

    design = Design(coded(frame), Cases(bad))
    model = design.fit([])
    while (
        len(model.columns) < 10
        and chdtrc(1, (tests := np.nan_to_num(design.entry_tests(model))).max()) < 0.01
    ):
        model = design.fit([*model.columns, int(tests.argmax())], model)
    return lambda rows: log_odds(model, design.standardised(coded(rows)))


def _out_of_fold(fit: Fitter, frame: pd.DataFrame, bad: np.ndarray) -> tuple[float, float]:
    """The mean Gini of five folds, and the seconds that fitting took."""
    ginis, seconds = [], 0.0
    for training, test in StratifiedKFold(5, shuffle=True, random_state=0).split(frame, bad):
        start = time.perf_counter()
        score = fit(frame.iloc[training], bad[training])
        seconds += time.perf_counter() - start
        ginis.append(2 * roc_auc_score(bad[test], score(frame.iloc[test])) - 1)
    return float(np.mean(ginis)), seconds


def scorecard() -> Iterator[Line]:
    if not (folder := os.environ.get("SCORELAB_REFERENCE_DATA")):
        yield Line("A scorecard", "not run: SCORELAB_REFERENCE_DATA is not set")
        return
    results = []
    for name, frame, bad in _samples(Path(folder)):
        with warnings.catch_warnings(action="ignore"):
            results.append([_out_of_fold(fit, frame, bad) for fit in (_own, _unhealed, _peer)])
        (own, _), (plain, _), (peer, _) = results[-1]
        measured = f"{own:.1%}; without healing {plain:.1%}; optbinning {peer:.1%}"
        yield Line(
            f"A scorecard's Gini out of fold: {name}",
            measured,
            "within 2 points",
            own > peer - 0.02,
        )
    (own, mine), (plain, _), (peer, theirs) = np.mean(results, axis=0)
    yield Line(
        "Their mean",
        f"{own:.1%}; without healing {plain:.1%}; optbinning {peer:.1%}",
        "level",
        own >= peer,
    )
    yield faster("Fitting those five folds, mean of the four", mine, "optbinning", theirs, 5)
