"""A table's column as the numbers, dates or ranking that a role needs."""

from __future__ import annotations

from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from scorelab.errors import InputError, listed, quoted
from scorelab.reading.cells import is_text
from scorelab.reading.dates import dates_from_numbers
from scorelab.reading.gaps import GAPS_AMONG_VALUES
from scorelab.reading.grades import NOT_RATED, check_grade_count, grade_keys, usual_order
from scorelab.reading.table import Table, column_of, kind_of
from scorelab.reading.vocabulary import label_key
from scorelab.sample.labels import labels_of
from scorelab.spec.roles import Score
from scorelab.stats.cases import Ranking, rank
from scorelab.stats.inputs import Array, gaps


def numbers_of(table: Table, name: str) -> Array:
    column = column_of(table, name)
    if kind_of(column) == "number":
        return column.to_numpy()
    if kind_of(column) == "date":
        raise InputError(f"{quoted(name)} must hold numbers, but holds dates.")
    if words := labels_of(table, name).real_names:
        raise InputError(f"{quoted(name)} must hold numbers, but holds {listed(words, 3)}.")
    return np.full(len(column), np.nan)


def dates_of(table: Table, name: str) -> tuple[Array, str | None]:
    """The column's dates, and the form that they had if they were written as numbers."""
    column = column_of(table, name)
    if kind_of(column) == "date":
        return column.to_numpy(), None
    if kind_of(column) == "number":
        return table.memo.get(
            ("dates", name),
            lambda: dates_from_numbers(column.to_numpy(), name, sas_days=table.detected.sas_days),
        )
    found = listed(labels_of(table, name).names, 3) or "nothing"
    raise InputError(f"{quoted(name)} must hold dates, such as 2015-12-31, but holds {found}.")


def order_of(table: Table, name: str) -> tuple[str, ...] | None:
    """The usual order of a column's labels, unless it was stored with one of its own."""
    names = labels_of(table, name).real_names
    usual, spelling = usual_order(names), {label_key(label): label for label in names}
    stored = tuple(
        spelling[key]
        for label in table.orders.get(name, ())
        if (key := label_key(label)) in spelling
    )
    if usual and tuple(label for label in stored if label in usual) in (usual, usual[::-1]):
        return usual
    return stored if len(stored) == len(names) > 0 else usual


def grade_order(table: Table, score: Score) -> tuple[str, ...]:
    """The order that the user gave or else the usual one; empty for a column of numbers."""
    if score.order or kind_of(column_of(table, score.column)) != "text":
        return score.order
    names = labels_of(table, score.column).real_names
    check_grade_count(score.column, len(names))
    order = order_of(table, score.column) if names else ()
    if order is None:
        raise InputError(
            f"{quoted(score.column)} holds labels with no usual order: {listed(names)}. "
            "Give their order, best first (--order), or choose a column of numbers."
        )
    return order


def _grade_numbers(table: Table, name: str, order: tuple[str, ...]) -> Array:
    labels = labels_of(table, name)
    position = {label_key(grade): at for at, grade in enumerate(order, 1)}
    if len(position) < len(order):
        raise InputError(f"The order of {quoted(name)} names a grade twice.")
    for (grade, key), (after, its) in pairwise(zip(order, grade_keys(list(order)), strict=True)):
        if key == its:  # two agencies' names for one grade
            position[label_key(after)] = position[label_key(grade)]
    known = position.keys() | NOT_RATED | GAPS_AMONG_VALUES
    if unplaced := [label for label in labels.names if label_key(label) not in known]:
        raise InputError(f"The order of {quoted(name)} lacks {listed(unplaced)}.")
    places = [position.get(label_key(label), np.nan) for label in labels.names]
    return np.array([*places, np.nan])[labels.codes]


def score_values(table: Table, score: Score) -> Array:
    """The score as numbers, with NaN for gaps. A grade is its place in the order, from 1."""
    if order := grade_order(table, score):
        key = ("grades", score.column, order)
        return table.memo.get(key, lambda: _grade_numbers(table, score.column, order))
    return numbers_of(table, score.column)


def has_gaps(table: Table, score: Score) -> bool:
    key = "gaps", score.column, score.order
    return table.memo.get(key, lambda: bool(gaps(score_values(table, score)).any()))


def ranking_of(table: Table, score: Score) -> Ranking:
    """The whole column's ranking, sorted once for all pages. Rows with a gap have no valid place."""

    def sort() -> Ranking:
        values = score_values(table, score)
        absent = gaps(values)
        if not absent.any():
            return rank(values)
        present = rank(values[~absent])
        place = np.zeros(len(values), np.intp)
        place[~absent] = present.place
        return Ranking(present.levels, place)

    return table.memo.get(("ranking", score.column, grade_order(table, score)), sort)


def obligor_codes(table: Table, name: str) -> Array:
    """One code an obligor. A row without an ID is an obligor of its own."""

    def number() -> Array:
        column = column_of(table, name)
        # A hash table that starts small stays in the processor's cache, where IDs repeat.
        codes, ids = pd.factorize(column if is_text(column) else column.to_numpy(), size_hint=1024)
        blank: Any = (
            np.flatnonzero(pd.Index(ids).astype("str").str.lower().isin(GAPS_AMONG_VALUES))
            if is_text(column)
            else []
        )
        absent = (codes < 0) | np.isin(codes, blank)
        codes[absent] = len(ids) + np.arange(absent.sum())
        return codes

    return table.memo.get(("obligors", name), number)
