"""Obligors' defaults, and what they make of a case at a date."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from scorelab.errors import InputError, counted, mendable, quoted
from scorelab.reading.notes import as_special
from scorelab.reading.table import Table, column_of
from scorelab.sample.steps.timeline import FOREVER, Timeline, keys_of
from scorelab.sample.values import dates_of, numbers_of
from scorelab.sample.windows import DAY, distinct_days, last_days, month_numbers, months_later
from scorelab.stats.inputs import Array

NO_DAY = np.datetime64("NaT", "D")
_LONGEST_MONTHS = 1200


@dataclass(frozen=True, eq=False)
class Defaults:
    """One entry for each time that an obligor enters default."""

    owner: Array
    start: Array
    # The day of its cure, where that is known.
    end: Array
    # The dates that show how far the source reaches, also those of other obligors.
    known: Array
    tells_of_cures: bool = True

    def around(self, owner: Array, days: Array) -> tuple[Array, Array]:
        """For each obligor and day: its next default or NaT, and whether an earlier one may still last."""
        order = np.argsort(keys := keys_of(self.owner, self.start))
        at = np.searchsorted(keys[order], wanted := keys_of(owner, days), "right")
        owners, starts = np.append(self.owner[order], -1), np.append(self.start[order], NO_DAY)
        lasting = np.maximum.accumulate(keys_of(self.owner, self.end)[order])
        is_within = np.append(lasting, np.iinfo(np.int64).min)[at - 1] > wanted
        return np.where(owners[at] == owner, starts[at], NO_DAY), is_within


def event_days(table: Table, name: str) -> Array:
    if column_of(table, name).isna().all():
        return np.full(len(table.frame), NO_DAY)
    return dates_of(table, name)[0].astype(DAY)


def name_months_alone(events: Array, scored: Array) -> bool:
    """Whether the events lack the days that the scores have."""

    def lack_days(days: Array) -> bool:
        distinct = distinct_days(days[~np.isnat(days)])[1]
        return len(distinct) > 2 and bool((distinct == distinct.astype("datetime64[M]")).all())

    return lack_days(events) and not lack_days(scored)


def with_days(events: Array, scored: Array) -> Array:
    """A month alone is read as its 1st, before that month's scores. It becomes its last day."""
    if not name_months_alone(events, scored):
        return events
    dated, events = ~np.isnat(events), events.copy()
    events[dated] = last_days(month_numbers(events[dated]))
    return events


def days_from_months(table: Table, name: str, dates: Array) -> Array:
    months = numbers_of(table, name).astype(float)
    filled = ~np.isnan(months)
    if (np.abs(months[filled]) > _LONGEST_MONTHS).any():
        raise InputError(
            f"{quoted(name)} reaches {months[filled][np.abs(months[filled]).argmax()]:.15g}, "
            "which is no number of "
            "months. If it holds dates, name it as the date of default (--default-date). If that is a code, "
            "declare it (--special)."
        )
    codes, rows = np.unique(months[months <= 0], return_counts=True)
    if len(codes) and rows.max() > len(months) / 2:
        code = float(codes[rows.argmax()])
        raise mendable(
            f"{quoted(name)} is {code:g} in {counted(rows.max(), 'row')}, which would all be in default "
            "at the start. If that stands for no default, declare it as special (--special).",
            as_special("Read as no default", name, [code]),
        )
    later = months_later(dates, np.ceil(np.nan_to_num(months)).astype(np.int64))
    return np.where(filled, later, NO_DAY)


def of_rows(owner: Array, days: Array) -> Defaults:
    """Each row's own date. Its end is its start, since only a row's own date sets that row aside."""
    dated = ~np.isnat(days)
    distinct = np.unique(keys_of(owner[dated], days[dated]), return_index=True)[1]
    start = days[dated][distinct]
    return Defaults(owner[dated][distinct], start, start, start)


def with_those_of_others(defaults: Defaults, days: Array) -> Defaults:
    """With the defaults of obligors that an engine knows, and no row here belongs to."""
    start = np.concatenate((defaults.start, days))
    return Defaults(np.concatenate((defaults.owner, np.full(len(days), -2))), start, start, start)


def of_history(timeline: Timeline, in_default: Array) -> Defaults:
    state = in_default[timeline.rows]
    continues = np.append(False, timeline.goes_on[:-1] & state[:-1])
    entries = np.flatnonzero(state & ~continues)
    # The first entry after each default that is not its continuation.
    others = np.append(np.flatnonzero(~(state & continues)), len(state))
    last = others[np.searchsorted(others, entries, "right")] - 1
    end = np.where(timeline.goes_on[last], np.roll(timeline.days, -1)[last], FOREVER)
    return Defaults(timeline.owner[entries], timeline.days[entries], end, timeline.days)
