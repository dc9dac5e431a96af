"""A scorecard as JSON, and as the rows of its table."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from scorelab import stored
from scorelab.reading.numbers import number_text
from scorelab.spec.card import Card, Term
from scorelab.stats.inputs import Array

_KIND, _FORMAT = "scorecard", 1
BASE = "Base points"
COLUMNS = "Factor", "Value", "Evidence", "Coefficient", "Points"


def card_json(card: Card) -> str:
    return stored.dumps(_KIND, _FORMAT, card)


def load_card(text: str | bytes) -> Card:
    return stored.loads(text, _KIND, _FORMAT, Card)


def shares_of(card: Card) -> Array:
    """Of the spread of the points, were the factors to move together."""
    spreads = np.array([abs(term.coefficient) * term.spread for term in card.terms])
    return spreads / (spreads.sum() or 1)


def _lines(term: Term) -> Iterator[tuple[str, float]]:
    names = list(term.categories) or list(map(number_text, term.values))
    if len(term.values) > 1:
        names[0], names[-1] = f"{names[0]} or less", f"{names[-1]} or more"
    elif term.values:
        names = ["Any number"]
    yield from zip(names, term.evidence, strict=True)
    yield from ((f"Code {number_text(code)}", each) for code, each in term.special)
    if term.categories:
        yield "Any other", 0
    yield "Missing", term.missing


def table_rows(card: Card) -> list[tuple[str, str, float | None, float | None, float]]:
    """Between two numbers of a factor, the points run in a straight line."""
    return [
        (BASE, "", None, None, card.base_points),
        *(
            (term.name, value, evidence, term.coefficient, card.weight(term) * evidence)
            for term in card.terms
            for value, evidence in _lines(term)
        ),
    ]
