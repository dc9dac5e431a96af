"""When the shape of an ROC curve can be read."""

from __future__ import annotations

from scorelab.review.results import auc_of, fit_of
from scorelab.review.settings import Settings
from scorelab.sample.roles import Score
from scorelab.sample.sample import Sample

_LOWEST_READABLE_GINI, _HIGHEST_READABLE_GINI = 0.1, 0.95
_FEWEST_SCORES_FOR_SHAPE = 4


def why_shape_says_nothing(sample: Sample, score: Score, settings: Settings) -> str | None:
    fit, result = fit_of(sample, score), auc_of(sample, score)
    if fit.undefined or result.undefined:
        return fit.undefined or "there are too few cases"
    if result.gini_interval(settings.confidence_level).low <= 0:
        return "the Gini is not clearly above 0"
    if not _LOWEST_READABLE_GINI <= result.gini <= _HIGHEST_READABLE_GINI:
        return f"the Gini is too near {round(result.gini):.0%}"
    if len(sample.tally(score).scores) < _FEWEST_SCORES_FOR_SHAPE:
        return "the score has too few distinct values"
    return None
