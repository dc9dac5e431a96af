"""What the labels of a history's states mean, as far as their words tell."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from scorelab.reading import vocabulary as words
from scorelab.reading.grades import NOT_RATED, rating_order
from scorelab.reading.table import Table, column_of, kind_of
from scorelab.reading.vocabulary import label_key
from scorelab.sample.guesses.bad_labels import named_bad
from scorelab.sample.labels import labels_of
from scorelab.sample.steps.predictions import grade_marks
from scorelab.sample.steps.rules import Rule, ends_of_band, matching
from scorelab.stats.inputs import Array

_DEFAULT_DAYS, _NEARLY_DEFAULT_DAYS, _MOST_LABELS = 90, 60, 200
USUAL_ARREARS = f">={_DEFAULT_DAYS}"
_DAYS = re.compile(r"(?:[<>≤≥]=? ?|over |under )?\d+(?: ?- ?\d+)? ?\+?")


def state_labels(table: Table, column: str) -> list[str]:
    """With the words among a column's numbers."""
    strays = table.words.get(column)
    is_worded = kind_of(column_of(table, column)) == "text" or column in table.meanings
    own = labels_of(table, column).real_names if is_worded else []
    return [*own, *([] if strays is None else pd.unique(strays))][:_MOST_LABELS]


def _is_of_arrears(column: str) -> bool:
    return bool(words.ARREARS.search(words.as_words(column)))


def _days_late(column: str, label: str) -> tuple[float, float] | None:
    """The least and the most, for a label such as "Late (31-60 days)"."""
    key = label_key(words.as_words(label))
    days = _DAYS.search(key)
    if not days or not (_is_of_arrears(column) or words.LATE.search(key) or days[0].endswith("+")):
        return None
    return ends_of_band(days[0].strip())


def _late_labels(table: Table, column: str, days: float) -> list[str]:
    found = {name: _days_late(column, name) for name in state_labels(table, column)}
    return [name for name, ends in found.items() if ends and ends[0] >= days]


def default_labels(table: Table, column: str) -> list[str]:
    """Those whose words can mean nothing but a default."""
    if not (names := state_labels(table, column)):
        return []
    marked = np.logical_or.reduce(
        [np.zeros(len(table.frame), bool), *(m.rows for m in grade_marks(table, column) if m.sure)]
    )
    grades = [
        name
        for name in filter(words.DEFAULT_GRADE.fullmatch, names)
        if marked[matching(table, column, Rule("=", name))].any()
    ]
    states = [
        name
        for name in names
        if words.DEFAULT_STATE.search(words.as_words(name)) and not words.NEGATED.match(name)
    ]
    return list(dict.fromkeys([*grades, *named_bad(labels_of(table, column), names), *states]))


def exit_labels(table: Table, column: str) -> list[str]:
    exits = NOT_RATED | words.EXITS
    return [name for name in state_labels(table, column) if label_key(name) in exits]


def unknown_labels(column: str, names: list[str]) -> list[str]:
    """Of the states that count as performing, those that nothing shows to be so."""
    if len(names) > 2 and rating_order(names):
        return []

    def is_sound(name: str) -> bool:
        if ends := _days_late(column, name):
            return ends[1] <= _DEFAULT_DAYS
        return bool(words.SOUND_STATE.search(words.as_words(name))) or label_key(name) in words.NO

    # One state beside the defaults can only be the sound one.
    return [name for name in names if not is_sound(name)] if len(names) > 1 else []


def usual_default_rules(table: Table, column: str) -> list[str]:
    values, rules = column_of(table, column), default_labels(table, column)
    if _is_of_arrears(column) and kind_of(values) == "number":
        return [USUAL_ARREARS, *rules]
    rules = list(dict.fromkeys([*_late_labels(table, column, _DEFAULT_DAYS), *rules]))
    if not rules and values.nunique() == 2 and words.BAD_OUTCOME.search(words.as_words(column)):
        return [n for n in labels_of(table, column).real_names if label_key(n) in words.YES]
    return rules


def nearly_in_default(table: Table, column: str) -> Array:
    """The rows that are at least two payments late."""
    values = column_of(table, column)
    if kind_of(values) == "number":
        return (values >= _NEARLY_DEFAULT_DAYS).to_numpy() & _is_of_arrears(column)
    return labels_of(table, column).among(_late_labels(table, column, _NEARLY_DEFAULT_DAYS))
