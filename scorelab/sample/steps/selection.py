"""The rows that the roles make usable, as cases, and an account of the others."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from scorelab.errors import InputError, counted, quoted
from scorelab.reading.facts import STANDS_FOR
from scorelab.reading.table import Table
from scorelab.sample.drops import (
    DEVELOPMENT,
    UNFINISHED,
    VALIDATION,
    Drop,
    Exclusions,
    RowCount,
    by_reason,
)
from scorelab.sample.labels import labels_of
from scorelab.sample.steps.outcome import development_rows, group_counts, outcome_of
from scorelab.sample.support import fact_of, row_sizes, source_rows
from scorelab.sample.values import numbers_of, obligor_codes, score_values
from scorelab.spec.roles import Roles
from scorelab.stats.cases import Cases
from scorelab.stats.inputs import Array, checked_counts, checked_weights, gaps, narrowed


def _exclusions(
    table: Table, roles: Roles, others: Exclusions, development: bool
) -> Iterator[tuple[Drop, Array]]:
    if roles.split:
        is_development = development_rows(table, roles)
        yield Drop("missing", roles.split), labels_of(table, roles.split).codes < 0
        yield (VALIDATION, ~is_development) if development else (DEVELOPMENT, is_development)
    yield from others.items()
    for column in filter(None, (roles.obligors, roles.count, roles.weight)):
        yield Drop("missing", column), gaps(numbers_of(table, column))
    for column in filter(None, (roles.obligors, roles.count, roles.weight)):
        yield Drop("zero", column), numbers_of(table, column) == 0
    if roles.goods and roles.outcome:
        empty = group_counts(table, roles.goods) + group_counts(table, roles.outcome) == 0
        yield Drop("no obligors"), empty
    for score in roles.scores:
        yield Drop("missing", score.column), gaps(score_values(table, score))


def _ungrouped(table: Table, roles: Roles, rows: Array, defaults: Array) -> tuple[Array, Cases]:
    other = roles.obligors or roles.goods
    if other is None or (roles.obligors and roles.goods) or roles.count:
        raise InputError(
            "A grouped sample needs its defaults and either its obligors or its goods, and no count."
        )
    bads = checked_counts(defaults, quoted(roles.outcome))
    goods = checked_counts(group_counts(table, other)[rows], quoted(other))
    if roles.obligors:
        goods = goods - bads
        if (goods < 0).any():
            raise InputError(
                f"{quoted(roles.outcome)} exceeds {quoted(other)} in "
                f"{counted((goods < 0).sum(), 'row')}. Are the two columns swapped?"
            )
    count = np.concatenate((bads, goods))
    is_bad = np.arange(len(count)) < len(rows)
    return np.tile(rows, 2)[count > 0], Cases(is_bad[count > 0], count[count > 0])


def check_distinct(roles: Roles) -> None:
    columns = [score.column for score in roles.scores]
    if roles.outcome and roles.outcome in (
        *columns,
        roles.obligors,
        roles.goods,
        roles.count,
        roles.weight,
        roles.id,
    ):
        raise InputError(f"{quoted(roles.outcome)} is the outcome, so it can have no other role.")
    if roles.id and roles.kind == "grouped":
        raise InputError(
            "A grouped sample's row holds many obligors, so it can have no obligor ID (--id)."
        )
    if len(set(columns)) < len(columns):
        raise InputError("The same column is given as a score twice.")


def dropped_rows(
    table: Table, roles: Roles, exclusions: Exclusions
) -> Iterator[tuple[Drop, Array]]:
    """The validation sample's drops in their order, each with the rows that it is the first reason for."""
    exclusions = _with_outcome(table, roles, exclusions, True)[1]
    usable = np.ones(len(table.frame), bool)
    for reason, excluded in _exclusions(table, roles, exclusions, False):
        if (lost := usable & excluded).any():
            yield reason, lost
            usable = usable & ~excluded


def _with_outcome(
    table: Table, roles: Roles, exclusions: Exclusions, with_outcome: bool
) -> tuple[Array, Exclusions]:
    with_outcome = with_outcome and not roles.monitoring
    if with_outcome or (roles.kind == "grouped" and roles.outcome):
        outcome, without_outcome = outcome_of(table, roles)
    else:
        outcome, without_outcome = np.zeros(len(table.frame), bool), {}
    if with_outcome:
        return outcome, exclusions | without_outcome
    return outcome, {why: rows for why, rows in exclusions.items() if why != UNFINISHED}


def selected(
    table: Table, roles: Roles, exclusions: Exclusions, development: bool, with_outcome: bool
) -> tuple[Array, Cases, RowCount]:
    with_outcome = with_outcome and not roles.monitoring
    outcome, exclusions = _with_outcome(table, roles, exclusions, with_outcome)
    usable, dropped = np.ones(len(outcome), bool), Counter[Drop]()
    for reason, excluded in _exclusions(table, roles, exclusions, development):
        if lost := source_rows(table, usable & excluded):
            dropped[reason] += lost
            usable &= ~excluded
    rows = narrowed(np.flatnonzero(usable))
    carried = table.built.carried if table.built else 0
    row_count = RowCount(source_rows(table, usable), dict(dropped), table.dropped, carried)
    if not len(rows):
        raise InputError(f"No row can be used ({by_reason(row_count.in_words())}).")
    if roles.kind == "grouped" and roles.outcome:
        rows, cases = _ungrouped(table, roles, rows, outcome[rows])
    elif column := roles.count or roles.obligors:
        counts = checked_counts(numbers_of(table, column)[rows], quoted(column))
        cases = Cases(outcome[rows], counts)
    else:
        cases = Cases(outcome[rows], row_sizes(table, rows))
    if roles.weight:
        weights = checked_weights(numbers_of(table, roles.weight)[rows], quoted(roles.weight))
        cases = replace(cases, weight=weights)
    if roles.id:
        cases = replace(cases, obligor=obligor_codes(table, roles.id)[rows])
        if (stands_for := fact_of(table, STANDS_FOR)) is not None:
            cases = replace(cases, stands_for=stands_for[rows])
    return (
        rows,
        cases if with_outcome else replace(cases, outcome=np.zeros(len(rows), bool)),
        row_count,
    )
