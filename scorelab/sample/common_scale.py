"""Several columns of grades on one scale."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np

from scorelab.errors import InputError, listed, quoted
from scorelab.reading.gaps import GAPS_AMONG_VALUES
from scorelab.reading.grades import (
    NOT_RATED,
    check_grade_count,
    grade_keys,
    rating_order,
    usual_order,
)
from scorelab.reading.table import Table, kind_of
from scorelab.reading.vocabulary import EXITS, label_key
from scorelab.sample.labels import Labels, labels_of
from scorelab.sample.pds import pds_of
from scorelab.sample.sample import Sample
from scorelab.sample.steps.predictions import grade_marks
from scorelab.stats.inputs import Array

DEFAULT, LEFT = -2, -1


@dataclass(frozen=True, eq=False)
class CommonScale:
    """The live grades, best first. Each column's rows have a place among them, DEFAULT or LEFT."""

    grades: list[str]
    places: list[Array]


def _best_first(sample: Sample, grades: list[str], place: Array, ordered: bool) -> Array:
    """Which end is the best shows in the score's direction, or else in the PDs or the outcomes."""
    roles, cases, order = sample.roles, sample.cases, np.arange(len(grades))
    own = next((score for score in roles.scores if score.column == roles.grade), None)
    if ordered and own and own.higher_is:
        return order[::-1] if own.higher_is == "safer" else order
    if ordered and kind_of(sample.table.frame[roles.grade]) == "text" and rating_order(grades):
        return order
    risk = (
        np.nan_to_num(pds_of(sample.table, roles)[sample.rows])
        if roles.pd
        else cases.outcome.astype(float)
    )
    mass, known = cases.full_mass, place >= 0
    sizes, sums = (
        np.bincount(place[known], each[known], len(grades)) for each in (mass, mass * risk)
    )
    if not ordered:
        return np.argsort(
            np.where(sizes > 0, sums / np.maximum(sizes, 1e-300), np.inf), kind="stable"
        )
    falls = sizes.any() and (order - np.average(order, weights=sizes)) @ sums < 0
    return order[::-1] if falls else order


def _states(table: Table, name: str) -> tuple[Labels, Array, Array]:
    """The column's labels, which of them are live grades, and the rows that are in default."""
    labels, in_default = labels_of(table, name), np.zeros(len(table.frame), bool)
    check_grade_count(name, len(labels.names))
    for mark in grade_marks(table, name):
        in_default |= mark.rows & mark.sure
    gone = NOT_RATED | GAPS_AMONG_VALUES | EXITS
    live = np.array([label_key(label) not in gone for label in labels.names], bool)
    live[np.unique(labels.codes[in_default & (labels.codes >= 0)])] = False
    return labels, live, in_default


def common_scale(sample: Sample, columns: Sequence[str]) -> CommonScale:
    """The first column is the grade. Raises if another shares no grade with it."""
    states = [_states(sample.table, name) for name in columns]
    names = [list(compress(labels.names, live)) for labels, live, _ in states]
    every = [name for each in names for name in each]
    key_of = dict(zip(every, grade_keys(every), strict=True))
    spelling = {key_of[name]: name for name in reversed(every)}
    for name, own in zip(columns[1:], names[1:], strict=True):
        if not {key_of[label] for label in own} & {key_of[label] for label in names[0]}:
            raise InputError(
                f"{quoted(name)} shares no grade with {quoted(columns[0])}: "
                f"it holds {listed(own, 3) or 'none'}."
            )
    given = sample.roles.order_given(columns[0])
    grades = list(spelling.values())
    order = (
        [name for name in given if name in grades]
        if set(grades) <= set(given)
        else usual_order(grades)
    )
    if all(labels.numeric for labels, _, _ in states) and not given:
        order = sorted(grades, key=float)
    grades = list(order or grades)

    def places(grades: list[str], labels: Labels, live: Array, in_default: Array) -> Array:
        at = {key_of[grade]: place for place, grade in enumerate(grades)}
        of_labels = [
            at[key_of[name]] if alive else LEFT
            for name, alive in zip(labels.names, live, strict=True)
        ]
        place = np.array([*of_labels, LEFT])[labels.codes]
        place[in_default] = DEFAULT
        return place

    grades = [
        grades[at]
        for at in _best_first(sample, grades, places(grades, *states[0])[sample.rows], bool(order))
    ]
    return CommonScale(grades, [places(grades, *each) for each in states])
