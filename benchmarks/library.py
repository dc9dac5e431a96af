"""The library's statistics, each beside a peer or a yardstick in one process."""

from __future__ import annotations

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd
from sklearn.metrics import roc_auc_score
from sklearn.model_selection import StratifiedKFold

import scorelab
from benchmarks.measure import MILLION, Line, agree, faster, race, scored, within
from scorelab.models.factors import Factor
from scorelab.models.screening import screen
from scorelab.stats.cases import Cases


def _auc(bad: np.ndarray, score: np.ndarray) -> float:
    return scorelab.auc(scorelab.tally(bad, score, higher_is="riskier")).value


def _auc_lines(millions: int) -> Iterator[Line]:
    import rapidstats

    bad, score = scored(millions * MILLION)
    (mine, rapid, scikit, sort), answers = race(
        lambda: _auc(bad, score),
        lambda: rapidstats.metrics.roc_auc(bad, score),
        lambda: roc_auc_score(bad, score),
        lambda: np.sort(score),
    )
    agree(answers[0], answers[1:3])
    work = f"Tally and AUC, {millions}M rows"
    yield faster(work, mine, "rapidstats", rapid, 1)
    yield faster(work, mine, "scikit-learn", scikit, 4)
    yield within(work, mine, "a bare sort", sort, None)


def auc() -> Iterator[Line]:
    yield from _auc_lines(1)
    yield from _auc_lines(10)


def bootstrap() -> Iterator[Line]:
    import rapidstats

    bad, score = scored(100_000)

    def peer(sampling: Literal["poisson", "multinomial"]) -> tuple[float, ...]:
        # At this size its Poisson sampling crashes the process unless it works in chunks.
        chunks = 100 if sampling == "poisson" else None
        return rapidstats.Bootstrap(
            1000, sampling_method=sampling, seed=0, chunksize=chunks
        ).roc_auc(bad, score)[::2]

    (mine, *theirs), answers = race(
        lambda: scorelab.bootstrap(
            scorelab.tally(bad, score, higher_is="riskier")
        ).confidence_interval(),
        lambda: peer("poisson"),
        lambda: peer("multinomial"),
        rounds=3,
    )
    agree(answers[0], answers[1], 0.002)
    yield faster("Bootstrap of the AUC, 100k rows × 1,000", mine, "rapidstats", min(theirs), 5)


def delong() -> Iterator[Line]:
    from MLstatkit import Delong_test

    bad, first = scored(MILLION)
    second = first + 0.2 * np.random.default_rng(1).normal(size=MILLION)
    (mine, theirs), answers = race(
        lambda: scorelab.compare_paired(bad, first, second, higher_is="riskier").z,
        lambda: Delong_test(bad.astype(int), first, second, return_ci=False, return_auc=False)[0],
        rounds=3,
    )
    agree(abs(answers[0]), abs(answers[1]), 1e-6)
    yield faster("Paired DeLong, 1M rows", mine, "MLstatkit", theirs, 10)


def concordance() -> Iterator[Line]:
    from safeaipackage.core import rga

    rng = np.random.default_rng(0)
    outcome = rng.random(MILLION)
    predicted = outcome + rng.normal(size=MILLION)

    def both() -> tuple[float, float]:
        result = scorelab.concordance(outcome, predicted, higher_is="riskier")
        return result.c_rescaled, result.rga_normalised

    (mine, theirs), answers = race(both, lambda: rga(outcome, predicted), rounds=3)
    agree(answers[0][0], answers[1])
    yield faster("C index and RGA, 1M rows", mine, "safeaipackage", theirs, 8)


def _optbinning_out_of_fold(values: np.ndarray, bad: np.ndarray) -> float:
    from optbinning import OptimalBinning

    values, bad, ginis = values[~np.isnan(values)], bad[~np.isnan(values)], []
    for training, test in StratifiedKFold(5, shuffle=True, random_state=0).split(values, bad):
        coded = OptimalBinning().fit(values[training], bad[training]).transform(values[test])
        ginis.append(1 - 2 * roc_auc_score(bad[test], coded))
    return float(np.mean(ginis))


def screening() -> Iterator[Line]:
    from optbinning import BinningProcess

    work = "Screening the 64 Polish ratios"
    if not (folder := os.environ.get("SCORELAB_REFERENCE_DATA")):
        yield Line(work, "not run: SCORELAB_REFERENCE_DATA is not set")
        return
    frame = pd.read_csv(Path(folder, "polish_5year.csv"))
    bad = frame.pop("class").to_numpy()
    (mine, theirs), (results, process) = race(
        lambda: screen(
            (Factor(name, frame[name].to_numpy()) for name in frame), Cases(bad == 1), 0.95, 0
        ),
        lambda: BinningProcess(list(frame)).fit(frame, bad),
        rounds=3,
    )
    # The two bin differently, so they can agree only on which factors are strong.
    values = pd.Series([found.information_value for found in results])
    agree(values.corr(process.summary()["iv"].astype(float), method="spearman"), 1, 0.1)
    yield faster(work, mine, "optbinning", theirs, 20)
    for found in filter(lambda found: found.fold, results):
        binned = _optbinning_out_of_fold(frame[found.name].to_numpy(), bad)
        yield Line(
            f"Out-of-fold Gini of {found.name}",
            f"healed {found.out_of_fold_gini:.1%}; optbinning {binned:.1%}",
        )


def shapes() -> Iterator[Line]:
    bad, score = scored(MILLION)
    classes = np.digitize(score + np.random.default_rng(1).normal(size=MILLION), [-0.5, 1])

    def shape() -> object:
        tally = scorelab.tally(bad, score, higher_is="riskier")
        return scorelab.second_order(tally), scorelab.fit_binormal(tally)

    def volume() -> object:
        return scorelab.vus(
            scorelab.tally_classes(classes, score, classes=[0, 1, 2], higher_is="riskier")
        )

    (yardstick, of_shape, of_volume), _ = race(lambda: _auc(bad, score), shape, volume, rounds=9)
    yield within(
        "Tally, LAR, RAR and binormal fit, 1M rows", of_shape, "tally and AUC", yardstick, 3
    )
    yield within("Tally and VUS with its error, 1M rows", of_volume, "tally and AUC", yardstick, 3)
