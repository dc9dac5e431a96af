"""Every statistic, under every change to a sample that should leave it alone."""

import numpy as np
import pandas as pd
import pytest

import scorelab
from scorelab.stats.phi_psi import best_parameter
from tests.samples import simulated


def on_tally(statistic):
    def compute(outcome, score, other, **options):
        return statistic(scorelab.tally(outcome, score, **options))

    return compute


def fields(result, *names):
    return np.hstack([getattr(result, name) for name in names])


def paired(outcome, score, other, **options):
    return fields(scorelab.compare_paired(outcome, score, other, **options), "z", "p_value")


def unpaired(outcome, score, other, **options):
    tallies = (scorelab.tally(outcome, column, **options) for column in (score, other))
    return scorelab.compare_unpaired(*tallies).z


def concordance(outcome, score, other, higher_is="safer", **options):
    result = scorelab.concordance(outcome, score, higher_is=higher_is, **options)
    test = scorelab.compare_concordance(outcome, score, other, higher_is=higher_is, **options)
    rga = () if "weight" in options else ("rga", "rga_normalised")
    return [*fields(result, "c_index", "somers_d", "std_error", *rga), test.z, *result.curve().y]


def three_classes(outcome, score, other, bad, higher_is="safer", **options):
    """The bads whose other score is on its risky side make the high class."""
    risky = other < 0 if higher_is == "safer" else other > 1
    classes = np.isin(outcome, bad) * (1 + risky)
    options |= {"classes": [0, 1, 2], "higher_is": higher_is}
    tally = scorelab.tally_classes(classes, score, **options)
    return [
        *fields(scorelab.vus(tally), "value", "ecdf", "std_error"),
        *scorelab.youden(tally).true_class_rates,
        *scorelab.roc_surface(tally, 8).middle.ravel().round(9),
        scorelab.compare_vus(classes, score, other, **options).z,
    ]


AUC_FIELDS = "value", "by_trapezoids", "by_ranks", "std_error", "rank_sum_goods", "rank_sum_bads"
STATISTICS = {
    "auc": on_tally(lambda t: fields(scorelab.auc(t), *AUC_FIELDS)),
    "pairs": on_tally(lambda t: fields(scorelab.auc(t).pairs, "concordant", "discordant", "tied")),
    "ks": on_tally(lambda t: scorelab.ks(t).value),
    "roc": on_tally(lambda t: fields(scorelab.roc_curve(t), "x", "y")),
    "cap": on_tally(lambda t: fields(scorelab.cap_curve(t), "x", "y")),
    "lift": on_tally(lambda t: scorelab.lift(t, 0.1)),
    "cut_off": on_tally(lambda t: fields(scorelab.cut_off(t, 0.2), "fall", "goods_rejected")),
    "gains": on_tally(lambda t: fields(scorelab.gains(t), "bad_rate", "lift")),
    "h_measure": on_tally(scorelab.h_measure),
    "binormal": on_tally(lambda t: fields(scorelab.fit_binormal(t), "shape", "rms")),
    "shape_interval": on_tally(
        lambda t: scorelab.fit_binormal(t).confidence_interval(n_resamples=20)
    ),
    "bootstrap": on_tally(lambda t: scorelab.bootstrap(t, n_resamples=20).values),
    "second_order": on_tally(lambda t: fields(scorelab.second_order(t), "lar", "rar", "sigma_ar")),
    "best_parameter": on_tally(lambda t: best_parameter(t, "psi")),
    "three_classes": three_classes,
    "concordance": concordance,
    "paired": paired,
    "unpaired": unpaired,
}

BAD, SCORE = simulated(300, 0.3, decimals=1)
_rng = np.random.default_rng(1)
OTHER = (SCORE + _rng.normal(size=300)).round(1)
ORDER, COUNT, WEIGHT = _rng.permutation(300), _rng.integers(0, 4, 300), _rng.lognormal(size=300)
PLAIN = {"outcome": BAD, "score": SCORE, "other": OTHER, "bad": 1}
REPEATED = {name: np.repeat(PLAIN[name], COUNT) for name in ("outcome", "score", "other")}

SAME_SAMPLE = {
    "row order": ({}, {"outcome": BAD[ORDER], "score": SCORE[ORDER], "other": OTHER[ORDER]}),
    "rising transform": ({}, {"score": np.exp(SCORE), "other": OTHER**3}),
    "falling transform": ({}, {"score": -SCORE, "other": np.exp(-OTHER), "higher_is": "riskier"}),
    "counts": (REPEATED, {"count": COUNT}),
    "counts with weights": (
        REPEATED | {"weight": np.repeat(WEIGHT, COUNT)},
        {"count": COUNT, "weight": WEIGHT},
    ),
    "unit of the weights": ({"weight": WEIGHT}, {"weight": WEIGHT * 1000}),
    "text labels": ({}, {"outcome": np.where(BAD, "default", "paid"), "bad": "default"}),
    "boolean labels": ({}, {"outcome": BAD == 0, "bad": False}),
    "two bad labels": ({}, {"outcome": BAD * (1 + ORDER % 2), "bad": [1, 2]}),
    "lists": ({}, {"outcome": BAD.tolist(), "score": SCORE.tolist()}),
    "series": ({}, {"outcome": pd.Series(BAD, ORDER, "category"), "score": pd.Series(SCORE)}),
}


@pytest.mark.parametrize("change", SAME_SAMPLE)
@pytest.mark.parametrize("statistic", STATISTICS)
def test_invariance(statistic, change):
    before, after = (STATISTICS[statistic](**PLAIN | form) for form in SAME_SAMPLE[change])
    assert np.isfinite(before).all()
    np.testing.assert_allclose(after, before, rtol=1e-6)
