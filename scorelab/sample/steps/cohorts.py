"""The candidates for a sample: an extract's rows, or its obligors at the ends of periods."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
import pandas as pd

from scorelab.errors import InputError, counted, quoted
from scorelab.reading import vocabulary as words
from scorelab.reading.stack import with_built_columns
from scorelab.reading.table import Table, kind_of
from scorelab.sample.guesses.as_of import known_up_to, without_strays
from scorelab.sample.steps.making import Making
from scorelab.sample.steps.states import States
from scorelab.sample.steps.timeline import Timeline, period_ends, timeline_of
from scorelab.sample.values import score_values
from scorelab.sample.windows import last_days, month_numbers
from scorelab.spec.choosing import recalled_scores
from scorelab.spec.roles import Score
from scorelab.stats.inputs import Array

_EVERY = {1: "month", 3: "quarter", 6: "half year", 12: "year"}
_STALE_DAYS, _MANY_STALE = np.timedelta64(731, "D"), 0.1
_MOST_CANDIDATES = 50_000_000


@dataclass(frozen=True, eq=False)
class Candidates:
    source: Array
    # NaT where a row has no date.
    dates: Array | None = None
    # The rows that made none, by reason.
    unused: dict[str, int] = field(default_factory=dict)


def _risk(table: Table, score: Score) -> Array:
    """Higher is worse, and a gap says least."""
    values = score_values(table, score).astype(float)
    return np.nan_to_num(-values if score.higher_is == "safer" else values, nan=-np.inf)


def _severity(table: Table, states: States, making: Making, rows: Array) -> Sequence[Array]:
    roles, status = making.roles, making.definition.status
    if status and kind_of(table.frame[status]) == "text":
        # A word for a default or an exit has no place in the grades' order, and would hide it.
        grades = table.frame[status].mask(states.in_default | states.has_left)
        ordered = with_built_columns(table, {status: grades})
    else:
        ordered = table
    graded = [Score(roles.grade, None, roles.grade_order)] if roles.grade else []
    ranked = recalled_scores(graded, [*making.scores, *roles.scores])
    ranks = [(states.in_default * 1.0 - states.has_left)[rows]]
    for score in (*ranked, *map(Score, filter(None, (status, roles.pd)))):
        with suppress(InputError):  # labels with no order
            ranks.append(_risk(ordered, score)[rows])
    for score in recalled_scores(roles.scores[:1], making.scores):
        is_points = kind_of(table.frame[score.column]) == "number" and score.column != roles.grade
        is_points &= not words.PD.search(words.as_words(score.column))
        with suppress(InputError):
            usual = replace(
                score, higher_is=score.higher_is or ("safer" if is_points else "riskier")
            )
            ranks.append(_risk(ordered, usual)[rows])
    # So that the order of the rows and the columns decides nothing.
    cells = table.frame.iloc[rows][sorted(table.frame)]
    return [*ranks, pd.util.hash_pandas_object(cells, index=False).to_numpy().astype(float)]


def history_of(
    table: Table, rows: Array, owner: Array, days: Array, states: States, making: Making
) -> Timeline:
    timeline, conflicts = timeline_of(rows, owner, days, partial(_severity, table, states, making))
    if conflicts:
        making.say(
            "conflicts",
            f"An obligor has several states on one date in {counted(conflicts, 'case')}. "
            "The worst counts, and any grade beats a withdrawal.",
        )
    spacing, is_regular = timeline.usual_spacing
    given = making.definition.history
    making.define(history=given or ("panel" if is_regular else "changes"))
    if making.definition.history == "panel":
        timeline = replace(timeline, spacing=spacing)
        said = (
            f"the file is a panel with a row every {_EVERY[spacing]}, "
            "so an obligor whose rows stop has left"
        )
    else:
        said = "the file lists changes, so a row holds until the obligor's next one"
    if not given:
        making.guess("history", f"Guessed that {said} (set with --history).")
    return timeline


def end_of(timeline: Timeline) -> np.datetime64:
    """The last day that the history speaks for."""
    if not timeline.spacing:
        return known_up_to(timeline.days, timeline.days)
    last = without_strays(timeline.days)[-1:]
    month = month_numbers(last)
    # A row dated 2024Q1 or 2024 is read as its period's first day.
    is_first_day = last[0] == last_days(month - 1)[0] + 1 and month[0] % timeline.spacing == 0
    is_aligned = is_first_day and not (timeline.months % timeline.spacing).any()
    return last_days(month + (timeline.spacing - 1 if is_aligned else 0))[0]


def at_period_ends(
    timeline: Timeline, last: np.datetime64, states: States, making: Making, *, carry: bool
) -> Candidates:
    unit = making.definition.snapshots
    assert unit
    ends, present = period_ends(timeline.days.min(), last, unit), ~states.has_left[timeline.rows]
    if (
        not timeline.spacing
        and carry
        and len(ends) * len(np.unique(timeline.owner)) > _MOST_CANDIDATES
    ):
        raise InputError(
            f"Cohorts at {len(ends):,} {unit} ends would be too many rows. "
            "Choose a longer period (--snapshots)."
        )
    entries, dates = timeline.standing(ends, present, carry=carry)
    if not len(entries):
        why = "" if carry else " A ready-made outcome cannot be carried forward to one."
        raise InputError(
            f"No row of {quoted(making.roles.date)} stands at a {unit}'s end (--snapshots).{why}"
        )
    stale = float(np.mean(dates - timeline.days[entries] > _STALE_DAYS))
    if stale > _MANY_STALE and not states.has_left.any():
        making.say(
            "stale_rows",
            f"{stale:.0%} of the cases rest on a row that is over two years old, and no state says that "
            "an obligor has left (--left-when). If they had left, the default rate is too low.",
            doubt=True,
        )
    standing = int(np.count_nonzero(np.diff(entries))) + 1
    unused = {"has left": int((~present).sum()), f"at no {unit} end": int(present.sum()) - standing}
    return Candidates(timeline.rows[entries], dates, unused)
