"""A review's figures under the stable keys of `--json`."""

from __future__ import annotations

from dataclasses import asdict
from typing import Any

from scorelab.analyses.factors.screening import screened, set_aside
from scorelab.analyses.three_classes.classes import ClassView
from scorelab.analyses.three_classes.surface import (
    chosen_cuts,
    class_views,
    estimates_of,
    volume_of,
    volume_test,
)
from scorelab.report.backtest_records import backtest_records
from scorelab.review.results import (
    auc_of,
    concordance_of,
    concordance_test,
    fit_of,
    paired_test,
    score_pairs,
    scores_of,
    second_order_of,
)
from scorelab.review.settings import Settings
from scorelab.sample.roles import Score
from scorelab.sample.sample import Sample, need_varying_outcome
from scorelab.stats.curves import ks
from scorelab.stats.inference import Comparison
from scorelab.stats.vus import pairwise_aucs

Record = dict[str, Any]
FORMAT = 1


def common_record(sample: Sample, notes: list[str]) -> Record:
    count = sample.row_count
    rows = {"read": count.read, "used": count.used, "dropped": count.dropped}
    return {"format": FORMAT, "rows": rows, "notes": notes}


def _binary_record(sample: Sample, score: Score, settings: Settings) -> Record:
    result, fit = auc_of(sample, score), fit_of(sample, score)
    return {
        "auc": result.value,
        "gini": result.gini,
        "gini_interval": result.gini_interval(settings.confidence_level),
        "std_error": result.std_error,
        "ks": ks(sample.tally(score)).value,
        "pairs": asdict(result.pairs),
        "binormal": {"shape": fit.shape, "rms": fit.rms},
        "lar": second_order_of(sample, score).lar,
        "rar": second_order_of(sample, score).rar,
    }


# An amount has no ROC curve, but its record keeps the same keys.
_NO_BINARY_RECORD = dict.fromkeys(
    ("auc", "gini", "gini_interval", "std_error", "ks", "lar", "rar")
) | {
    "pairs": dict.fromkeys(("concordant", "discordant", "tied")),
    "binormal": dict.fromkeys(("shape", "rms")),
}


def _score_record(sample: Sample, score: Score, settings: Settings) -> Record:
    result = concordance_of(sample, score)
    measures = "c_index", "c_rescaled", "rga", "rga_normalised", "somers_d"
    return (
        {"name": score.column, "higher_is": score.higher_is}
        | (_binary_record(sample, score, settings) if sample.binary else _NO_BINARY_RECORD)
        | {name: getattr(result, name) for name in measures}
        | {"c_index_std_error": result.std_error}
    )


def _test_record(first: str, second: str, test: Comparison) -> Record:
    return {"first": first, "second": second, "z": test.z, "p_value": test.p_value}


def _comparison_record(sample: Sample, first: Score, second: Score) -> Record:
    test = (paired_test if sample.binary else concordance_test)(sample, first, second)
    return _test_record(first.column, second.column, test)


def review_record(sample: Sample, settings: Settings) -> Record:
    need_varying_outcome(sample)
    return {
        "scores": [_score_record(sample, score, settings) for score in scores_of(sample)],
        "comparisons": [_comparison_record(sample, *pair) for pair in score_pairs(sample)],
    } | backtest_records(sample, settings)


def screen_record(sample: Sample, settings: Settings) -> Record:
    factors = [
        {
            "name": found.name,
            "higher_is": found.higher_is,
            "gini": found.area.gini,
            "gini_interval": found.area.gini_interval(settings.confidence_level),
            "shape": found.shape,
            "lar": found.second_order and found.second_order.lar,
            "rar": found.second_order and found.second_order.rar,
            "information_value": found.information_value,
            "share_missing": found.share_missing,
            "paper_verdict": found.paper_verdict,
            "verdict": found.verdict,
            "parameter": found.parameter,
            "healed_gini": found.healed_gini,
            "out_of_fold_gini": found.out_of_fold_gini,
            "p_value": found.p_value,
        }
        for found in screened(sample, settings).values()
    ]
    return {"factors": factors, "set_aside": set_aside(sample)}


def _volume_record(sample: Sample, view: ClassView, settings: Settings) -> Record:
    result, estimates = volume_of(sample, view), asdict(estimates_of(sample, view))
    cuts = chosen_cuts(sample, view, None)
    return {
        "name": view.score.column,
        "higher_is": view.score.higher_is,
        "class_sizes": view.tally.sizes,
        "undefined": estimates.pop("undefined"),
        "vus": estimates,
        "std_error": result.std_error,
        "interval": result.confidence_interval(settings.confidence_level),
        "p_value": result.p_value,
        "youden": {"cut_offs": cuts.scores, "confusion": cuts.confusion},
        "pairwise_auc": {
            "_".join(pair): area.value for pair, area in pairwise_aucs(view.tally).items()
        },
    }


def vus_record(sample: Sample, settings: Settings) -> Record:
    """The first score's figures stand at the top level."""
    first, *others = class_views(sample, settings)
    tests = {other.score.column: volume_test(sample, first, other) for other in others}
    return _volume_record(sample, first, settings) | {
        "other_scores": [_volume_record(sample, view, settings) for view in others],
        "comparisons": [
            _test_record(first.score.column, name, test) for name, test in tests.items()
        ],
    }
