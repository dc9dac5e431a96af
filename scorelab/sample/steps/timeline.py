"""Each obligor's rows in the order of time, and how long each of them holds."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from scorelab.choices import Unit
from scorelab.sample.periods import MONTHS
from scorelab.sample.windows import last_days, month_numbers
from scorelab.stats.cases import first_of_each
from scorelab.stats.inputs import Array

FOREVER = np.datetime64("2200-01-01")
_ONE_DAY, _DAYS_AN_OBLIGOR = np.timedelta64(1, "D"), 2**18
_SPACINGS, _MOSTLY_REGULAR = (1, 3, 6, 12), 0.8


def keys_of(owner: Array, days: Array) -> Array:
    """One number that sorts by obligor and then by day."""
    return owner.astype(np.int64) * _DAYS_AN_OBLIGOR + days.view(np.int64)


@dataclass(frozen=True, eq=False)
class Timeline:
    """One entry for each obligor and date."""

    rows: Array
    owner: Array
    days: Array
    # The months between an obligor's rows in a panel; 0 where a row holds until the next.
    spacing: int = 0

    @cached_property
    def months(self) -> Array:
        return month_numbers(self.days)

    @cached_property
    def goes_on(self) -> Array:
        """Whether the next entry is the same obligor's."""
        return np.append(self.owner[1:] == self.owner[:-1], False)

    @cached_property
    def usual_spacing(self) -> tuple[int, bool]:
        """The commonest step between an obligor's rows, and whether they keep to it as a panel's do."""
        steps = np.diff(self.months)[self.goes_on[:-1]]
        if not len(steps := steps[steps > 0]):
            return 1, False
        shares = [float(np.mean(steps == months)) for months in _SPACINGS]
        return _SPACINGS[np.argmax(shares)], max(shares) >= _MOSTLY_REGULAR

    @cached_property
    def until(self) -> Array:
        """The last day on which each holds. In a panel, one row that is missed is no exit."""
        before_next = np.roll(self.days, -1) - _ONE_DAY
        if not self.spacing:
            return np.where(self.goes_on, before_next, FOREVER)
        is_near = self.goes_on & (np.roll(self.months, -1) - self.months <= 2 * self.spacing)
        return np.where(is_near, before_next, last_days(self.months + self.spacing - 1))

    def at(self, owner: Array, days: Array) -> Array:
        """The entry that holds for each obligor on its day, or −1."""
        found = np.searchsorted(keys_of(self.owner, self.days), keys_of(owner, days), "right") - 1
        holds = (found >= 0) & (self.owner[found] == owner) & (self.until[found] >= days)
        return np.where(holds, found, -1)

    def standing(self, ends: Array, among: Array, *, carry: bool) -> tuple[Array, Array]:
        """Each entry once for each of these days on which it holds, with that day."""
        until = self.until if carry else np.minimum(self.until, last_days(self.months))
        first = np.searchsorted(ends, self.days)
        times = (np.searchsorted(ends, until, "right") - first) * among
        entries = np.repeat(np.arange(len(times)), times)
        return entries, ends[(first - np.cumsum(times) + times)[entries] + np.arange(len(entries))]


def period_ends(first: np.datetime64, last: np.datetime64, unit: Unit) -> Array:
    ends = month_numbers(np.array([first, last]))
    months = np.arange(ends[0], ends[1] + 1)
    days = last_days(months[(months + 1) % MONTHS[unit] == 0])
    return days[days <= last]


def timeline_of(
    rows: Array, owner: Array, days: Array, severity: Callable[[Array], Sequence[Array]]
) -> tuple[Timeline, int]:
    """Of an obligor's rows on one date the worst counts. Also gives how many such dates are in conflict.

    `severity` gives the keys of some rows, the weightiest first. Only the last does not make a conflict.
    """
    keys, conflicts = keys_of(owner[rows], days[rows]), 0
    if (keys[1:] < keys[:-1]).any():
        order = np.argsort(keys, kind="stable")
        rows, keys = rows[order], keys[order]
    if not (first := first_of_each(keys)).all():
        shared = np.flatnonzero(~first | np.append(~first[1:], False))
        ranks = severity(rows[shared])
        order = np.lexsort([*(-rank for rank in reversed(ranks)), keys[shared]])
        rows = rows.copy()
        rows[shared] = rows[shared[order]]
        differs = np.logical_or.reduce([rank[order][1:] != rank[order][:-1] for rank in ranks[:-1]])
        conflicts = len(np.unique(keys[shared][1:][differs & ~first[shared][1:]]))
        rows = rows[first]
    return Timeline(rows, owner[rows], days[rows]), conflicts
