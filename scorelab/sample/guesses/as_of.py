"""The day up to which a raw extract knows of defaults."""

from __future__ import annotations

import numpy as np

from scorelab.sample.windows import last_days, month_numbers
from scorelab.stats.inputs import Array

_YEAR = np.timedelta64(365, "D")
# A stretch in which so many events were to be expected, and none came, lies beyond the extract.
_TELLING, _STRAYS, _STRAY_SHARE = 5, 2, 0.002


def expected_until(events: Array, day: np.datetime64) -> float:
    """From the last of the sorted events to that day, at the rate of the year before it."""
    recent = len(events) - np.searchsorted(events, events[-1] - _YEAR, "right") - 1
    return float(recent * ((day - events[-1]) / _YEAR))


def without_strays(events: Array) -> Array:
    """Sorted, and less a few that lie far beyond the others, as a slip in the year does."""
    events = np.sort(events.view(np.int64)).view(events.dtype)  # dates sort ten times slower
    for strays in range(min(max(_STRAYS, int(_STRAY_SHARE * len(events))), len(events) - 1), 0, -1):
        usual, stray = events[:-strays], events[-strays]
        if stray - usual[-1] > _YEAR / 4 and expected_until(usual, stray) > _TELLING:
            return usual
    return events


def known_up_to(events: Array, scored: Array) -> np.datetime64:
    """The last date of the extract, unless its defaults stop clearly before that."""
    last_scored = without_strays(scored)[-1]
    if not len(events):
        return last_scored
    events = without_strays(events)
    months = month_numbers(events)
    month_end = last_days(months[-1:])[0]
    has_no_days = len(events) > _STRAYS and (events - last_days(months - 1)).astype(int).max() == 1
    days = [events[-1], *([month_end] if has_no_days else [])]
    days += [day for day in (month_end, last_scored) if expected_until(events, day) < _TELLING]
    return max(days)
