"""Phrases that several topics use."""

from __future__ import annotations

from scorelab.review.formats import share
from scorelab.review.settings import Settings
from scorelab.sample.roles import Score


def direction_words(score: Score) -> str:
    if score.order:
        return f"{score.order[-1]} is {score.higher_is} than {score.order[0]}"
    return f"higher is {score.higher_is}"


def interval_words(settings: Settings, ends: str) -> str:
    return f"{share(settings.confidence_level)} interval {ends}"
