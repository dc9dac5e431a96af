"""What the ROC curves say, in sentences that respect their uncertainty."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from scorelab.review.counts import FEW_CASES, has_few_cases
from scorelab.review.formats import PERCENT, TWO, p_is, points, share, span
from scorelab.review.results import (
    auc_of,
    fit_of,
    is_fitted_here,
    paired_test,
    per_sample,
    shape_interval,
)
from scorelab.review.section import Finding
from scorelab.review.settings import Settings
from scorelab.review.shape import why_shape_says_nothing
from scorelab.review.words import direction_words, interval_words
from scorelab.sample.roles import Score
from scorelab.sample.sample import Sample
from scorelab.stats.curves import crossings, roc_curve
from scorelab.stats.tally import runs

_SLIGHT_SHAPE = 1.1


def strength(sample: Sample, score: Score, settings: Settings) -> str:
    """What the model is better at, as the end of a sentence about it."""
    if reason := why_shape_says_nothing(sample, score, settings):
        return f"has no shape worth reading, because {reason}"
    shape = fit_of(sample, score).shape
    low, high = shape_interval(sample, score, settings.confidence_level, settings.seed)
    degree = "slightly " if 1 / _SLIGHT_SHAPE < shape < _SLIGHT_SHAPE else ""
    if high < 1:
        return f"is {degree}better at finding the worst"
    if low > 1:
        return f"is {degree}better at finding the best"
    return "is not clearly better at finding either the worst or the best"


def gini_finding(sample: Sample, score: Score, settings: Settings) -> Finding:
    result = auc_of(sample, score)
    low, high = interval = result.gini_interval(settings.confidence_level)
    stated = f"{score.column} has a Gini of {PERCENT(result.gini)}"
    if is_fitted_here(sample, score):  # a trial must not colour the verdict on the real model
        return Finding("note", f"{stated} ({span(interval, PERCENT)}).")
    if result.undefined:
        return Finding("amber", f"{stated}, with no interval: {result.undefined}.")
    stated += f" ({span(interval, PERCENT)})"
    if len(sample.tally(score).scores) == 1:
        return Finding("red", f"{score.column} is the same for every case, so it ranks nothing.")
    if has_few_cases(sample):
        text = f"{stated}, but with fewer than {FEW_CASES} cases in a class that interval is rough."
        return Finding("amber", text + f" Check that {direction_words(score)}." * (result.gini < 0))
    if high < 0:
        return Finding("red", f"{stated}: it ranks backwards. Check that {direction_words(score)}.")
    limits = settings.thresholds
    level = limits.of_gini(result.gini, interval)
    if low <= 0:
        return Finding(level, f"{stated}, which cannot be told from chance.")
    if low == high:
        return Finding("amber", f"{stated}. With no misranked pair, the interval is too narrow.")
    if level == "red":
        return Finding(
            level, f"{stated}, clearly below the red threshold of {share(limits.gini_red)}."
        )
    if result.gini < limits.gini_amber:
        return Finding(level, f"{stated}, below the amber threshold of {share(limits.gini_amber)}.")
    if level == "amber":
        return Finding(
            level, f"{stated}, too uncertain to rule out a Gini under {share(limits.gini_red)}."
        )
    return Finding(level, f"{stated}, above the threshold of {share(limits.gini_amber)}.")


def comparison_finding(sample: Sample, first: Score, second: Score, settings: Settings) -> Finding:
    test = paired_test(sample, first, second)
    both = f"{first.column} and {second.column}"
    if test.undefined:
        return Finding("note", f"{both} have no paired test: {test.undefined}.")
    ahead, behind = (first, second) if test.difference > 0 else (second, first)
    evidence = f"{points(2 * test.difference)} of Gini, paired test {p_is(test.p_value)}"
    if test.p_value >= 1 - settings.confidence_level:
        return Finding("green", f"{both} do not differ clearly ({evidence}).")
    # The first score is the model under review.
    return Finding(
        "green" if ahead is first else "amber",
        f"{ahead.column} ranks better than {behind.column} ({evidence}).",
    )


@per_sample
def crossing_findings(sample: Sample, first: Score, second: Score) -> list[Finding]:
    return list(_crossing_findings(sample, first, second))


def _crossing_findings(sample: Sample, first: Score, second: Score) -> Iterator[Finding]:
    tally = sample.tally(first)
    one, other = (roc_curve(runs(sample.tally(score))) for score in (first, second))
    # A lead smaller than one standard error of a curve's height is noise.
    tolerance = max(0.005, 0.5 / math.sqrt(tally.n_bads))
    found = crossings(one, other, tolerance)
    curves = f"The curves of {first.column} and {second.column}"
    if not found:
        yield Finding("note", f"{curves} do not cross by more than their noise.")
        return
    before = np.linspace(0, found[0], 500)
    gap = np.interp(before, one.x, one.y) - np.interp(before, other.x, other.y)
    early, late = (first, second) if gap[np.argmax(np.abs(gap))] > 0 else (second, first)
    rejected = found[0] + tally.bad_rate * (np.interp(found[0], one.x, one.y) - found[0])
    text = (
        f"{curves} cross where {PERCENT(found[0])} of goods are rejected ({PERCENT(rejected)} of "
        f"all cases). Before that {early.column} catches more bads; after it, {late.column}."
    )
    if found[1:]:
        text += f" They cross again at {', '.join(map(PERCENT, found[1:]))} of goods."
    yield Finding("note", text)


def shape_detail(sample: Sample, score: Score, settings: Settings) -> str:
    if reason := why_shape_says_nothing(sample, score, settings):
        return f"Not meaningful: {reason}"
    interval = shape_interval(sample, score, settings.confidence_level, settings.seed)
    return interval_words(settings, span(interval, TWO))
