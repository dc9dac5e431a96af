"""Phrases that several topics use."""

from __future__ import annotations

from collections.abc import Sequence

from scorelab.checks.findings import Finding, problems, worst_first
from scorelab.checks.formats import share
from scorelab.errors import counted, joined, shortened
from scorelab.spec.roles import Score
from scorelab.spec.spec import Spec


def direction_words(score: Score) -> str:
    if score.order:
        return f"{score.order[-1]} is {score.higher_is} than {score.order[0]}"
    return f"higher is {score.higher_is}"


SCORE_INTERVAL, LOGIT_INTERVAL = "score", "logit"


def interval_words(spec: Spec, ends: str, method: str = "") -> str:
    return " ".join(filter(None, (share(spec.policy.confidence_level), method, "interval", ends)))


UNADJUSTED = "The p-values in this table are not adjusted for the number of tests."


def lead_of(findings: Sequence[Finding]) -> str:
    """A section's answer in plain words: its worst finding, or its first if nothing is wrong."""
    return (problems(worst_first(findings)) or findings)[0].sentence


def named_parts(noun: str, names: list[str]) -> str:
    """Such as "grades BB and B"."""
    if len(names) > 3:
        return counted(len(names), noun)
    return f"{noun}{'s' * (len(names) > 1)} {joined([shortened(name) for name in names])}"


PAST = "That is history, since it lies before the latest twelve months."
HISTORY = "That is history: the latest twelve months have done clearly better."


def too(*gaps: float) -> str:
    """Of estimates, by what came about less each of them."""
    return "too low" if min(gaps) >= 0 else "too high" if max(gaps) < 0 else "too low or too high"
