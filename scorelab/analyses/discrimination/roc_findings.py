"""What the ROC curves say, in sentences that respect their uncertainty."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from scorelab.checks.counts import has_few_cases
from scorelab.checks.declared import Discrimination
from scorelab.checks.evidence import Skill
from scorelab.checks.findings import Finding
from scorelab.checks.formats import PERCENT, TWO, span
from scorelab.checks.judge import Judge
from scorelab.checks.levels import fault, note
from scorelab.checks.shape import ordinal_fit_of, why_shape_says_nothing
from scorelab.checks.shared_results import (
    auc_of,
    gini_interval,
    is_under_review,
    per_sample,
)
from scorelab.checks.words import direction_words, interval_words
from scorelab.sample.sample import Sample
from scorelab.spec.roles import Score
from scorelab.spec.spec import Spec
from scorelab.stats.curves import crossings, roc_curve
from scorelab.stats.tally import runs

FINDS_THE_WORST, FINDS_THE_BEST = (f"is better at finding the {end}" for end in ("worst", "best"))


def strength(sample: Sample, score: Score, spec: Spec) -> str:
    """What the model is better at, as the end of a sentence about it."""
    if reason := why_shape_says_nothing(sample, score, spec):
        return f"has no shape worth reading, because {reason}"
    fit, notable = ordinal_fit_of(sample, score), 1 + spec.policy.smallest_shape_change
    low, high = fit.confidence_interval(spec.policy.confidence_level)
    if high < 1 and fit.shape <= 1 / notable:
        return FINDS_THE_WORST
    if low > 1 and fit.shape >= notable:
        return FINDS_THE_BEST
    if 1 / notable < low and high < notable:
        return "is about as good at finding the worst as the best"
    return "is not clearly better at finding either the worst or the best"


def gini_finding(sample: Sample, score: Score, spec: Spec, judge: Judge) -> Finding:
    result, counts = auc_of(sample, score), is_under_review(sample, score)
    if len(sample.tally(score).scores) == 1:
        text = f"{score.column} is the same for every case, so it ranks nothing."
        return (fault if counts else note)(Discrimination.gini, text, score.column, 0.0)
    found = judge.skill(
        Skill(
            check=Discrimination.gini,
            subject=score.column,
            value=result.gini,
            counts=counts,
            interval=gini_interval(result, spec.policy.confidence_level),
            stated=f"{score.column} has a Gini of {PERCENT(result.gini)}",
            form=PERCENT,
            direction=direction_words(score),
            undefined=result.undefined,
            few_cases=has_few_cases(sample),
            flawless=result.value == 1,
            is_gini=True,
        )
    )
    return (
        replace(found, plain=found.plain.replace(score.column, "The model", 1)) if counts else found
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
        yield note(
            Discrimination.crossing,
            f"{curves} do not cross by more than their noise.",
            second.column,
        )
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
    yield note(Discrimination.crossing, text, second.column, found[0])


def shape_detail(sample: Sample, score: Score, spec: Spec) -> str:
    if reason := why_shape_says_nothing(sample, score, spec):
        return f"Not meaningful: {reason}"
    fit = ordinal_fit_of(sample, score)
    interval = span(fit.confidence_interval(spec.policy.confidence_level), TWO)
    return f"By likelihood {TWO(fit.shape)}, with a {interval_words(spec, interval)}"
