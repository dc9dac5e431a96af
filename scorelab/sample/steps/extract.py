"""An extract's rows as the steps see them: obligors, dates, states, and the history that they make."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from scorelab.errors import InputError, counted, quoted
from scorelab.reading.table import Table, find_column, kind_of
from scorelab.sample.drops import Drop, by_reason
from scorelab.sample.guesses.obligors import id_columns
from scorelab.sample.guesses.state_labels import usual_default_rules
from scorelab.sample.steps.cohorts import Candidates, at_period_ends, end_of, history_of
from scorelab.sample.steps.making import Making
from scorelab.sample.steps.rules import Rule, matching
from scorelab.sample.steps.states import States, exits_of, no_states, states_of
from scorelab.sample.steps.timeline import Timeline
from scorelab.sample.support import full_sizes, source_rows
from scorelab.sample.values import dates_of, obligor_codes, order_of
from scorelab.sample.windows import DAY
from scorelab.stats.inputs import Array


@dataclass(frozen=True, eq=False)
class Extract:
    """What the steps need of each row, and of the history that the rows make."""

    table: Table
    owner: Array
    days: Array
    # The rows with a date, and an ID where one is needed, whose outcome is to be built.
    usable: Array
    states: States
    timeline: Timeline | None = None
    # The last day that the history speaks for.
    end: np.datetime64 | None = None


def need_id(table: Table, making: Making) -> None:
    if making.roles.id:
        return
    if making.roles.no_id or not (names := id_columns(table)):
        raise InputError(
            "A history, a list of defaults and duplicates need the obligor's ID (--id)."
        )
    making.guess("id", f"Guessed that {quoted(names[0])} is the obligor's ID (set with --id).")
    making.fix(id=names[0])


def states_in(table: Table, making: Making) -> States:
    """A history of ratings is its own status."""
    definition, roles = making.definition, making.roles
    rating = roles.grade or next((score.column for score in roles.scores), None)
    if definition.status:
        making.define(status=find_column(table, definition.status))
    elif rating and not definition.makes_outcome:
        is_bare = definition.snapshots and not roles.outcome and usual_default_rules(table, rating)
        if definition.default_when or is_bare:
            making.define(status=rating)
    if status := making.definition.status:
        if (
            not (rating or roles.pd)
            and order_of(table, status)
            and kind_of(table.frame[status]) == "text"
        ):
            making.fix(grade=status)
        return states_of(table, status, making)
    if definition.default_when or (definition.left_when and not (rating and definition.snapshots)):
        raise InputError("A rule for a default or an exit needs the column of states (--status).")
    return exits_of(table, rating, making) if rating and definition.snapshots else no_states(table)


_MANY_UNPLACED = 0.05


def _usable(
    table: Table, days: Array, passing: Array, making: Making, *, needs_id: bool
) -> tuple[Array, dict[str, int]]:
    roles, usable, unused = making.roles, ~passing, {}
    absent = {roles.date: np.isnat(days)}
    if needs_id:
        absent[roles.id] = matching(table, str(roles.id), Rule("=", ""))
    for name, rows in absent.items():
        unused[str(Drop("missing", name))] = source_rows(table, usable & rows)
        usable = usable & ~rows
    unused = {why: rows for why, rows in unused.items() if rows}
    if not usable.any():
        raise InputError(f"No row can be used ({by_reason(unused)}).")
    if (lost := sum(unused.values())) > _MANY_UNPLACED * full_sizes(table).sum():
        making.say(
            "unplaced_rows",
            f"{counted(lost, 'row')} cannot be given an outcome ({by_reason(unused)}).",
            doubt=True,
        )
    return usable, unused


def extract_of(
    table: Table, states: States, passing: Array, making: Making
) -> tuple[Extract, dict[str, int]]:
    definition, roles = making.definition, making.roles
    is_history = bool(definition.status or definition.snapshots)
    days = dates_of(table, str(roles.date))[0].astype(DAY)
    owner = obligor_codes(table, roles.id) if roles.id else np.arange(len(days))
    usable, unused = _usable(
        table, days, passing, making, needs_id=is_history or definition.from_list
    )
    if not is_history:
        return Extract(table, owner, days, usable, states), unused
    timeline = history_of(table, np.flatnonzero(usable), owner, days, states, making)
    end = end_of(timeline)
    if definition.status and roles.as_of and not timeline.spacing:  # no row means no change
        end = max(end, np.datetime64(roles.as_of))
    return Extract(table, owner, days, usable, states, timeline, end), unused


def candidates_of(extract: Extract, making: Making) -> Candidates:
    timeline, states = extract.timeline, extract.states
    if timeline and extract.end is not None and making.definition.snapshots:
        carry = making.definition.makes_outcome or not making.roles.outcome
        found = at_period_ends(timeline, extract.end, states, making, carry=carry)
        merged = {"another row of its ID and date": int(extract.usable.sum()) - len(timeline.rows)}
        return replace(found, unused=merged | found.unused)
    rows = np.flatnonzero(extract.usable & ~states.has_left)
    return Candidates(
        rows, extract.days[rows], {"has left": int((extract.usable & states.has_left).sum())}
    )
