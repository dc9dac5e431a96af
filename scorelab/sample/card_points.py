"""A scorecard's points for some rows. The SQL in `models/sql.py` follows the same rules."""

from __future__ import annotations

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy.special import expit

from scorelab.errors import InputError, quoted
from scorelab.reading.cells import is_text
from scorelab.reading.numbers import number_text
from scorelab.reading.special import spellings
from scorelab.reading.table import Table
from scorelab.reading.vocabulary import TRUTH_VALUES
from scorelab.spec.card import Card, Term
from scorelab.stats.inputs import Array

Columns = Mapping[str, pd.Series]
_MOST_REASONS = 3
# The tab and the non-breaking space.
OTHER_SPACES = 9, 160
_AS_SPACES = dict.fromkeys(OTHER_SPACES, " ")
# A smaller loss than this share of the points to double is no reason.
_SMALLEST_REASON = 0.05


def _text_of(value: object) -> str:
    if isinstance(value, bool | np.bool_):
        return str(value).lower()
    return (
        number_text(float(value))
        if isinstance(value, float)
        else str(value).translate(_AS_SPACES).strip(" ")
    )


def coded_texts(column: pd.Series) -> tuple[Array, list[str]]:
    """Each row's place among the distinct texts, or −1 for a gap. Spaces at the ends do not count."""
    try:
        codes, distinct = pd.factorize(column)
    except TypeError:  # cells that are lists or dicts
        codes, distinct = pd.factorize(column.map(str, na_action="ignore"))
    places, texts = pd.factorize(
        pd.Series([_text_of(each) or None for each in distinct], dtype=object)
    )
    return np.append(places, -1)[codes], list(texts)


def as_floats(column: pd.Series, name: str) -> Array:
    if column.dtype.kind in "biuf":
        return column.to_numpy(float, na_value=np.nan)
    if column.dtype.kind in "mMc":
        raise InputError(
            f"The scorecard needs real numbers in {quoted(name)}, but it holds others."
        )
    codes, texts = coded_texts(column)
    try:
        numbers = [float(TRUTH_VALUES.get(text.lower(), text)) for text in texts]
    except ValueError as error:
        found = str(error).rpartition(": ")[2].strip("'")
        raise InputError(
            f"The scorecard needs numbers in {quoted(name)}, but it has {quoted(found)}."
        ) from None
    return np.array([*numbers, math.nan])[codes]


def evidence_of(term: Term, column: pd.Series) -> Array:
    if term.form == "categories":
        (codes, texts), known = (
            coded_texts(column),
            dict(zip(term.categories, term.evidence, strict=True)),
        )
        return np.array([*(known.get(text, 0) for text in texts), term.missing])[codes]
    numbers = as_floats(column, term.name)
    evidence = np.interp(numbers, term.values, term.evidence)
    evidence[np.isnan(numbers)] = term.missing
    for code, own in term.special:
        evidence[np.isin(numbers, spellings(code))] = own
    return evidence


def factor_points(card: Card, columns: Columns, rows: int) -> Array:
    """One row a factor."""
    points = [card.weight(term) * evidence_of(term, columns[term.name]) for term in card.terms]
    return np.array(points).reshape(len(points), rows)


def total_points(card: Card, by_factor: Array) -> Array:
    # Term by term, so that equal rows give equal points whatever their position.
    return sum(by_factor, np.full(by_factor.shape[1], card.base_points))


def pds_at(card: Card, points: Array) -> Array:
    return expit((card.scale.offset - points) / card.scale.factor)


def usual_points(card: Card) -> Array:
    return np.array([card.weight(term) * term.mean for term in card.terms])


def reasons_of(
    card: Card, by_factor: Array, most: int = _MOST_REASONS
) -> dict[str, pd.Categorical]:
    """The factors on which each row loses most against the mean of the rows that fitted the card."""
    lost = usual_points(card)[:, None] - by_factor
    order = np.argsort(-lost, axis=0, kind="stable")[:most]
    counts = np.take_along_axis(lost, order, 0) > _SMALLEST_REASON * card.scale.points_to_double
    return {
        f"Reason {at}": pd.Categorical.from_codes(places, card.names)
        for at, places in enumerate(np.where(counts, order, -1), 1)
    }


def _as_categories(column: pd.Series, term: Term) -> pd.Series:
    """The reader takes 01 and 47.10 for numbers, where a file holds nothing else."""
    numbers = pd.to_numeric(pd.Series(term.categories, term.categories), errors="coerce").dropna()
    written = {number: text for text, number in numbers.drop_duplicates(keep=False).items()}
    return column.map(written).astype(object).where(column.isin(written), column)


def table_column(table: Table, name: str, known: Term | None = None) -> pd.Series:
    """With its special codes back in it. One that the card does not know stays a gap."""
    column, codes = table.frame[name], table.special.get(name)
    if name in table.unsettled:
        raise InputError(table.unsettled[name])
    if codes is not None and known and known.form != "categories":
        codes = codes[codes.isin([code for code, _ in known.special])]
    column = column if codes is None else column.fillna(codes)
    is_category = known.form == "categories" if known else is_text(column)
    if known and is_category and column.dtype.kind in "iuf":
        column = _as_categories(column, known)
    if is_category and (words := table.words.get(name)) is not None:
        column = column.astype(object).fillna(words)
    return column
