"""Which rows of a history say that the obligor is in default, or has left."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from scorelab.errors import InputError, counted, listed, quoted
from scorelab.reading import vocabulary as words
from scorelab.reading.grades import NOT_RATED, band_of
from scorelab.reading.table import Table, column_of, kind_of
from scorelab.reading.vocabulary import label_key
from scorelab.sample.guesses.bad_labels import named_bad
from scorelab.sample.labels import labels_of
from scorelab.sample.steps.making import Making
from scorelab.sample.steps.predictions import grade_marks
from scorelab.sample.steps.rules import Rule, matching, state_rule
from scorelab.stats.inputs import Array

USUAL_ARREARS = ">=90"
_MANY_BLANK, _MOST_LABELS = 0.2, 200


@dataclass(frozen=True, eq=False)
class States:
    in_default: Array
    has_left: Array
    # Such as "DPD is 90 or more".
    default_words: str = ""


def _labels(table: Table, column: str) -> list[str]:
    """With the words among a column's numbers."""
    strays = table.words.get(column)
    is_worded = kind_of(column_of(table, column)) == "text" or column in table.meanings
    own = labels_of(table, column).real_names if is_worded else []
    return [*own, *([] if strays is None else pd.unique(strays))][:_MOST_LABELS]


def default_labels(table: Table, column: str) -> list[str]:
    """Those that can mean nothing but a default."""
    names = _labels(table, column)
    if not names:
        return []
    marked = np.logical_or.reduce(
        [np.zeros(len(table.frame), bool), *(m.rows for m in grade_marks(table, column) if m.sure)]
    )
    grades = [
        name
        for name in filter(words.DEFAULT_GRADE.fullmatch, names)
        if marked[matching(table, column, Rule("=", name))].any()
    ]
    return list(dict.fromkeys([*grades, *named_bad(labels_of(table, column), names)]))


def exit_labels(table: Table, column: str) -> list[str]:
    return [name for name in _labels(table, column) if label_key(name) in NOT_RATED | words.EXITS]


def usual_default_rules(table: Table, column: str) -> list[str]:
    values, rules = column_of(table, column), default_labels(table, column)
    is_number = kind_of(values) == "number"
    if words.ARREARS.search(words.as_words(column)):
        if is_number or any(map(band_of, _labels(table, column))):
            rules.insert(0, USUAL_ARREARS)
    elif not rules and values.nunique() == 2:
        names = labels_of(table, column).real_names
        is_flag = words.BAD_OUTCOME.search(words.as_words(column))
        rules += [name for name in names if is_flag and label_key(name) in words.YES]
    return rules


def _meeting_any(table: Table, column: str, rules: list[Rule]) -> Array:
    none = np.zeros(len(table.frame), bool)
    return np.logical_or.reduce([none, *(matching(table, column, rule) for rule in rules)])


def _check_labels(table: Table, column: str, rules: list[Rule], making: Making) -> None:
    """A misspelt state of default would leave a book without defaults."""
    absent = [r.value for r in rules if r.is_label and not matching(table, column, r).any()]
    if not absent:
        return
    text = f"{quoted(column)} never is {listed(absent)}"
    if len(absent) == len(rules):
        labels = _labels(table, column) or labels_of(table, column).names
        raise InputError(
            f"{text}, so no obligor would default (--default-when). It holds {listed(labels, 12)}."
        )
    making.say("states", f"{text}, which is named as a default.")


def _check_the_rest(table: Table, column: str, states: States, making: Making) -> None:
    performing, values = ~states.in_default & ~states.has_left, column_of(table, column)
    missed = [
        name
        for name in default_labels(table, column)
        if performing[matching(table, column, Rule("=", name))].any()
    ]
    if missed:
        text = (
            f"In {quoted(column)}, {listed(missed)} reads like a default, but does not count as one"
        )
        making.say("states", f"{text} (--default-when).", doubt=True)
    least = values[states.in_default].min() if kind_of(values) == "number" else np.nan
    is_threshold = not np.isnan(least) and least > values.min()
    if is_threshold and (beyond := int((performing & (values > least).to_numpy()).sum())):
        making.say(
            "states",
            f"{quoted(column)} is above {least:g} in {counted(beyond, 'row')} that count as "
            f'performing. If they are in default too, write the rule as ">={least:g}" (--default-when).',
            doubt=True,
        )
    if blank := int((performing & matching(table, column, Rule("=", ""))).sum()):
        text = f"{quoted(column)} is blank in {counted(blank, 'row')}, taken as performing."
        making.say("states", text, doubt=blank > _MANY_BLANK * len(values) and (values == 0).any())


def _rules(table: Table, column: str, making: Making, flag: str, usual: list[str]) -> list[Rule]:
    given = getattr(making.definition, flag)
    making.define(**{flag: given or tuple(usual)})
    rules = [state_rule(table, column, text) for text in given or usual]
    if rules and not given:
        state = "is in default" if flag == "default_when" else "has left"
        making.guess(
            flag,
            f"Guessed that an obligor {state} where {_either(column, rules)} (set with "
            f"--{flag.replace('_', '-')}).",
        )
    return rules


def _either(column: str, rules: list[Rule]) -> str:
    return f"{quoted(column)} is {', or '.join(map(str, rules))}"


def no_states(table: Table) -> States:
    return States(none := np.zeros(len(table.frame), bool), none)


def exits_of(table: Table, column: str, making: Making) -> States:
    """For a history whose defaults come from elsewhere."""
    rules = _rules(table, column, making, "left_when", exit_labels(table, column))
    return replace(no_states(table), has_left=_meeting_any(table, column, rules))


def states_of(table: Table, column: str, making: Making) -> States:
    left = set(map(label_key, making.definition.left_when))
    usual = [rule for rule in usual_default_rules(table, column) if label_key(rule) not in left]
    if not (defaults := _rules(table, column, making, "default_when", usual)):
        raise InputError(
            f"Say which states of {quoted(column)} are a default, "
            'by a label or by a comparison such as ">=90" '
            f"(--default-when). It holds {listed(labels_of(table, column).real_names, 12)}."
        )
    _check_labels(table, column, defaults, making)
    named = {label_key(rule.value) for rule in defaults if rule.is_label}
    usual = [name for name in exit_labels(table, column) if label_key(name) not in named]
    exits = _rules(table, column, making, "left_when", usual)
    if both := [rule.value for rule in exits if rule.is_label and label_key(rule.value) in named]:
        raise InputError(f"{listed(both)} cannot be both a default and an exit (--left-when).")
    # A code for having left, such as 999, may well meet ">=90".
    is_coded_exit = _meeting_any(table, column, [rule for rule in exits if rule.is_label])
    in_default = _meeting_any(table, column, defaults) & ~is_coded_exit
    has_left = _meeting_any(table, column, exits) & ~in_default
    states = States(in_default, has_left, _either(column, defaults))
    _check_the_rest(table, column, states, making)
    return states
