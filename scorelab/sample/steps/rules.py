"""A user's rule about a column's values. It is parsed, and never evaluated as code."""

from __future__ import annotations

import math
import operator
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from scorelab.errors import InputError, listed, quoted
from scorelab.reading.dates import is_date, read_dates
from scorelab.reading.grades import band_of
from scorelab.reading.numbers import read_numbers
from scorelab.reading.table import Table, column_of, find_column, kind_of
from scorelab.reading.vocabulary import TRUTH_VALUES, label_key
from scorelab.sample.labels import labels_of
from scorelab.sample.values import dates_of
from scorelab.sample.windows import DAY
from scorelab.spec.recipe import REASON_MARK
from scorelab.stats.inputs import Array

_SPELLINGS = {"==": "=", "<>": "!=", "≠": "!=", "≥": ">=", "≤": "<="}
_OPERATOR = re.compile(r"==|!=|<>|<=|>=|[=<>≠≥≤]")
_COMPARISONS: dict[str, Callable[[Any, Any], Any]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_WORDS = {
    "=": "{}",
    "!=": "not {}",
    "<": "under {}",
    "<=": "{} or less",
    ">": "over {}",
    ">=": "{} or more",
}
_PERIOD = re.compile(r"(19|20)\d\d(Q[1-4]|-(0[1-9]|1[0-2]))?", re.IGNORECASE)


@dataclass(frozen=True)
class Rule:
    """An empty value is a gap."""

    operator: str
    value: str

    @property
    def is_label(self) -> bool:
        return self.operator == "="

    def __str__(self) -> str:
        return _WORDS[self.operator].format(self.value or "blank")


@dataclass(frozen=True)
class Exclusion:
    column: str
    rule: Rule
    reason: str

    def __str__(self) -> str:
        return f"{self.column} is {self.rule}" + (f" ({self.reason})" if self.reason else "")


def _rule(mark: str, value: str) -> Rule:
    value = value.strip()
    if len(value) > 1 and value[0] == value[-1] and value[0] in "\"'":
        value = value[1:-1]
    rule = Rule(_SPELLINGS.get(mark, mark), value)
    if not value and rule.operator in _COMPARISONS:
        raise InputError(f"A value must follow {mark} in a rule.")
    return rule


def state_rule(table: Table, column: str, text: str) -> Rule:
    """A label or a comparison. A label of the column, such as >90, is that label."""
    text, is_text = text.strip(), kind_of(column_of(table, column)) == "text"
    if is_text and label_key(text) in map(label_key, labels_of(table, column).names):
        return Rule("=", text)
    mark = _OPERATOR.match(text)
    return _rule(mark[0], text[mark.end() :]) if mark else _rule("=", text)


def exclusion(table: Table, text: str) -> Exclusion:
    """A column's name may hold an operator's sign, so the longest name that fits is meant."""
    marks = [mark for at in range(len(text)) if (mark := _OPERATOR.match(text, at))]
    first_error = None
    for mark in reversed(marks):
        try:
            column = find_column(table, text[: mark.start()].strip())
        except InputError as error:
            first_error = error
        else:
            value, _, reason = f"{text[mark.end() :]} ".partition(REASON_MARK)
            return Exclusion(column, _rule(mark[0], value), reason.strip())
    cause = (
        first_error or "Write a column, one of = != < <= > >=, and a value, as in Product=Staff."
    )
    raise InputError(f"The exclusion {quoted(text)} cannot be used. {cause}")


def number_in_rule(table: Table, text: str) -> float:
    found = read_numbers([TRUTH_VALUES.get(label_key(text), text)])
    # A point in a rule is a decimal point, whatever the file has. A comma follows the file.
    return float(found.under("." if "." in text else table.detected.decimal or ".")[0])


def _on_dates(table: Table, column: str, rule: Rule) -> Array:
    """A year, a quarter or a month stands for all its days."""
    if _PERIOD.fullmatch(rule.value):
        period = pd.Period(rule.value)
        first, last = (np.datetime64(each.date()) for each in (period.start_time, period.end_time))
    else:
        first = last = read_dates([rule.value], table.detected.date_order, column)[0].astype(DAY)[0]
    if np.isnat(first):
        raise InputError(
            f"{quoted(column)} holds dates, but {quoted(rule.value)} is none. Write it as 2024-12-31."
        )
    days = dates_of(table, column)[0].astype(DAY)
    if rule.is_label:
        return (days >= first) & (days <= last)
    return _COMPARISONS[rule.operator](days, last if rule.operator in ("<=", ">") else first)


def _on_numbers(table: Table, column: str, rule: Rule) -> Array:
    """A rule that names a special code or a stray word still finds its rows."""
    values, number = table.frame[column].to_numpy(), number_in_rule(table, rule.value)
    if rule.is_label and not _OPERATOR.match(rule.value):  # => is a slip for >=
        if not math.isnan(number):
            # A float cannot tell long IDs apart.
            is_whole = values.dtype.kind in "iu" and rule.value.isascii() and rule.value.isdigit()
            found = values == (int(rule.value) if is_whole else number)
            if (codes := table.special.get(column)) is not None:
                found[codes.index[codes == number]] = True
            return found
        if table.meanings.get(column):
            return labels_of(table, column).among([rule.value])
        return np.zeros(len(values), bool)
    if math.isnan(number):
        raise InputError(f"{quoted(column)} holds numbers, but {quoted(rule.value)} is none.")
    return _COMPARISONS[rule.operator](values, number)


def ends_of_band(label: str) -> tuple[float, float] | None:
    """The least and the greatest value of a band such as 30-59, <30 or >90."""
    if (band := band_of(label)) is None:
        return None
    low, high = band
    key = label_key(label)
    if re.match(r">(?!=)|over|above|more than", key):
        low = math.nextafter(low, math.inf)
    if re.search(r"<(?!=)|^(under|below|less than)", key):
        high = math.nextafter(high, -math.inf)
    return low, high


def _on_labels(table: Table, column: str, rule: Rule) -> Array:
    labels = labels_of(table, column)
    if rule.is_label:
        return labels.among([rule.value])
    number, compare = number_in_rule(table, rule.value), _COMPARISONS[rule.operator]
    bands = {name: ends for name in labels.real_names if (ends := ends_of_band(name))}
    if math.isnan(number) or (labels.real_names and not bands):
        raise InputError(
            f"{quoted(column)} holds labels, so it cannot be {rule}. "
            f"Name each label in a rule of its own: {listed(labels.real_names)}."
        )
    starts = {low for low, high in bands.values() if low < high}
    for name, (low, high) in bands.items():
        if low < high and high in starts:  # of 61-90 and 90+, the second holds 90
            bands[name] = low, math.nextafter(high, -math.inf)
    inside = {name: {compare(end, number) for end in ends} for name, ends in bands.items()}
    if split := [name for name, answers in inside.items() if len(answers) > 1]:
        raise InputError(
            f"In {quoted(column)}, only a part of {listed(split)} is {rule}. "
            "Move the limit to the end of a band, or name each label in a rule of its own."
        )
    return labels.among(name for name, answers in inside.items() if all(answers))


def matching(table: Table, column: str, rule: Rule) -> Array:
    """The rows that meet the rule. A gap is unequal to every value, and neither above nor below it."""
    if rule.operator == "!=":
        return ~matching(table, column, Rule("=", rule.value))
    values = column_of(table, column)
    kind, strays = kind_of(values), table.words.get(column)
    if not rule.value:
        return labels_of(table, column).gaps if kind == "text" else values.isna().to_numpy()
    if kind == "number" and is_date(rule.value):
        with suppress(InputError):  # such as 202412 against 2024-12-31
            return _on_dates(table, column, rule)
    found = {"date": _on_dates, "number": _on_numbers, "text": _on_labels}[kind](
        table, column, rule
    )
    if rule.is_label and strays is not None:
        found[strays.index[strays.map(label_key) == label_key(rule.value)]] = True
    return found
