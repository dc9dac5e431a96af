"""Which rows of a history say that the obligor is in default, or has left."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from scorelab.errors import InputError, counted, listed, quoted
from scorelab.reading.table import Table, column_of, kind_of
from scorelab.reading.vocabulary import label_key
from scorelab.sample.guesses.state_labels import (
    default_labels,
    exit_labels,
    state_labels,
    unknown_labels,
    usual_default_rules,
)
from scorelab.sample.labels import labels_of
from scorelab.sample.steps.making import Making
from scorelab.sample.steps.rules import Rule, matching, state_rule
from scorelab.stats.inputs import Array

_MANY_BLANK = 0.2


@dataclass(frozen=True, eq=False)
class States:
    in_default: Array
    has_left: Array
    # Such as "DPD is 90 or more".
    default_words: str = ""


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
        labels = state_labels(table, column) or labels_of(table, column).names
        raise InputError(
            f"{text}, so no obligor would default (--default-when). It holds {listed(labels, 12)}."
        )
    making.say("states", f"{text}, which is named as a default.")


def _check_the_rest(
    table: Table, column: str, states: States, making: Making, *, is_guessed: bool
) -> None:
    performing, values = ~states.in_default & ~states.has_left, column_of(table, column)
    sound = [
        name
        for name in state_labels(table, column)
        if performing[matching(table, column, Rule("=", name))].any()
    ]
    if missed := [name for name in default_labels(table, column) if name in sound]:
        text = (
            f"In {quoted(column)}, {listed(missed)} reads like a default, but does not count as one"
        )
        making.say("states", f"{text} (--default-when).", doubt=True)
    elif unknown := unknown_labels(column, sound):
        text = f"In {quoted(column)}, these states count as performing: {listed(unknown, 12)}."
        if is_guessed:
            text += " If one is a default, the rate is too low. Name the defaults (--default-when)."
        making.say("states", text, doubt=is_guessed)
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
    is_guessed = not making.definition.default_when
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
    _check_the_rest(table, column, states, making, is_guessed=is_guessed)
    return states
