"""Which column names the obligor, and what the weights stand for."""

from __future__ import annotations

import re
from collections.abc import Collection
from dataclasses import replace

import pandas as pd

from scorelab.choices import WeightKind
from scorelab.errors import quoted
from scorelab.reading import vocabulary as words
from scorelab.reading.table import Table, kind_of
from scorelab.sample.guesses.guess import Guess
from scorelab.sample.steps.outcome import development_rows
from scorelab.sample.support import sampled_id
from scorelab.sample.values import numbers_of
from scorelab.spec.roles import Roles, columns_in_use

_FEWEST_IDS, _MOST_ROWS_AN_ID = 10, 400
_FEW_WEIGHTS, _LARGEST_SAMPLING_WEIGHT = 30, 1000


def _could_be_ids(table: Table, name: str) -> bool:
    column = table.frame[name]
    if name in table.unsettled or kind_of(column) == "date":
        return False
    if kind_of(column) == "number" and (column.iloc[:1000].dropna() % 1).any():
        return False
    distinct = column.nunique()
    return distinct >= _FEWEST_IDS and column.count() <= _MOST_ROWS_AN_ID * distinct


def _is_named(name: str, pattern: re.Pattern[str]) -> bool:
    return bool(pattern.fullmatch(words.as_words(name).replace("-", " ")))


def is_id_column(table: Table, name: str) -> bool:
    """Named and filled like the ID of an obligor or a loan."""
    return is_named_as_id(name) and table.memo.get(("id", name), lambda: _could_be_ids(table, name))


def named_as_ids(names: Collection[str]) -> list[str]:
    """The obligor's first."""
    return [name for pattern in words.OBLIGOR_IDS for name in names if _is_named(name, pattern)]


def id_columns(table: Table) -> list[str]:
    return [name for name in named_as_ids(table.frame.columns) if is_id_column(table, name)]


def _repeats(table: Table, roles: Roles, name: str) -> bool:
    column = table.frame[name]
    if name.casefold() == "id":  # two files may each just number their rows
        column = column[~development_rows(table, roles)]
    return column.nunique() < column.count()


def settle_id(table: Table, roles: Roles, guesses: list[Guess]) -> Roles:
    if roles.id or roles.no_id or roles.obligors or roles.goods or roles.count:
        return roles
    free = (name for name in id_columns(table) if name not in columns_in_use(roles))
    repeating = (name for name in free if _repeats(table, roles, name))
    if (name := sampled_id(table) or next(repeating, None)) is None:
        return roles
    guesses.append(
        Guess(
            "id",
            f"Guessed that {quoted(name)} is the obligor's ID, and it repeats (set with --id or --no-id).",
        )
    )
    return replace(roles, id=name)


def _weight_kind(table: Table, name: str) -> tuple[WeightKind, str]:
    spoken, weights = words.as_words(name), pd.Series(numbers_of(table, name)).dropna()
    if words.SAMPLING_WEIGHT.search(spoken):
        return "sampling", "of its name"
    if words.AMOUNT.search(spoken):
        return "exposure", "of its name"
    if weights.max() > _LARGEST_SAMPLING_WEIGHT:
        return "exposure", "its values are large"
    if words.WEIGHT.search(spoken):
        return "sampling", "of its name and its small values"
    if weights.nunique() <= min(_FEW_WEIGHTS, len(weights) / 2):
        return "sampling", "it has few values"
    return "exposure", "it has many values"


def settle_weights(table: Table, roles: Roles, guesses: list[Guess]) -> Roles:
    if roles.weight is None or roles.weights_are:
        return roles
    kind, reason = _weight_kind(table, roles.weight)
    guesses.append(
        Guess(
            "weights_are",
            f"Guessed that {quoted(roles.weight)} holds {kind} weights, "
            f"because {reason} (set with --weights-are).",
        )
    )
    return replace(roles, weights_are=kind)


def is_named_as_id(name: str) -> bool:
    return bool(named_as_ids([name]))
