"""Months by the calendar. Where all dates are month ends, so are the ends of their windows."""

from __future__ import annotations

import numpy as np
import pandas as pd

from scorelab.stats.inputs import Array

DAY = "datetime64[D]"
_MONTH = "datetime64[M]"


def distinct_days(days: Array) -> tuple[Array, Array]:
    """Each day's place among the distinct ones, and those. The calendar is slow, so each is worked once."""
    codes, distinct = pd.factorize(days.view(np.int64), size_hint=1024)
    return codes, distinct.view(days.dtype)


def month_numbers(days: Array) -> Array:
    """Since January 1970."""
    codes, distinct = distinct_days(days)
    return distinct.astype(_MONTH).astype(np.int64)[codes]


def last_days(months: Array) -> Array:
    first = months.min(initial=0)
    every = np.arange(first, months.max(initial=0) + 1)
    return ((every + 1).astype(_MONTH).astype(DAY) - np.timedelta64(1, "D"))[months - first]


def are_month_ends(days: Array) -> bool:
    days = distinct_days(days)[1].astype(DAY)
    days = days[~np.isnat(days)]
    return bool((days == last_days(month_numbers(days))).all())


def months_later(days: Array, months: int | Array) -> Array:
    """A day that the later month lacks becomes its last. NaT stays NaT."""
    if isinstance(months, int):
        codes, distinct = distinct_days(days)
        return months_later(distinct, np.full(len(distinct), months))[codes]
    days = days.astype(DAY)
    dated, later = ~np.isnat(days), days.copy()
    own = month_numbers(days[dated])
    ends = last_days(own + months[dated])
    same_day = last_days(own + months[dated] - 1) + (days[dated] - last_days(own - 1))
    later[dated] = ends if are_month_ends(days) else np.minimum(same_day, ends)
    return later


def months_until(starts: Array, events: Array, *, whole_months: bool) -> Array:
    """The shortest window that holds each later event. With `whole_months`, the days do not count."""
    first, last = month_numbers(starts), month_numbers(events)
    if whole_months:
        return np.maximum(last - first, 1)
    return last - first + (events - last_days(last - 1) > starts - last_days(first - 1))


def months_reached(starts: Array, as_of: np.datetime64) -> Array:
    """The longest window of each that has ended by that day."""
    codes, days = distinct_days(starts.astype(DAY))
    months = month_numbers(np.array([as_of])) - month_numbers(days)
    return (months - (months_later(days, months) > as_of))[codes]
