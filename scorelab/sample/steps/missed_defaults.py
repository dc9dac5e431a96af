"""Signs that an extract does not hold all the defaults of its cases."""

from __future__ import annotations

import numpy as np

from scorelab.errors import counted, quoted
from scorelab.reading.built import Fates
from scorelab.sample.guesses.state_labels import nearly_in_default
from scorelab.sample.steps.extract import Extract
from scorelab.sample.steps.making import Making
from scorelab.sample.steps.outcome import development_rows
from scorelab.sample.steps.rules import Rule, matching
from scorelab.sample.steps.timeline import keys_of
from scorelab.sample.support import full_sizes, obligors_of_rows
from scorelab.sample.windows import month_numbers
from scorelab.stats.inputs import Array

_FEW, _MANY_UNPLACED, _MANY_VANISHED, _MANY_FADED = 5, 0.05, 0.1, 0.25
# A stretch is doubted if so many defaults were to be expected in it, and so small a share of them came.
_MANY_EXPECTED, _FAR_FEWER = 20, 0.2


def check_history(extract: Extract, making: Making) -> None:
    table, states, timeline = extract.table, extract.states, extract.timeline
    name = str(making.definition.status)
    assert timeline
    unplaced = states.in_default & ~extract.usable & ~development_rows(table, making.roles)
    if unplaced.any():
        text = (
            f"{counted(unplaced.sum(), 'row')} in default lack a date or an ID, and do not count."
        )
        is_many = unplaced.sum() > _MANY_UNPLACED * states.in_default.sum()
        making.say("undated_defaults", text, doubt=is_many)
    rows, owner = timeline.rows, timeline.owner
    defaulters = np.unique(owner[states.in_default[rows]])
    is_blank = matching(table, name, Rule("=", ""))[rows] & ~states.has_left[rows]
    is_silent = is_blank | states.has_left[rows]
    # Each obligor's last entry that gives a state, if the history goes on without it.
    told = np.flatnonzero(~is_silent)
    last = told[np.append(owner[told][1:] != owner[told][:-1], True)] if len(told) else told
    has_stopped = bool(timeline.spacing) & (timeline.months[last] < timeline.months.max())
    last = last[(timeline.goes_on[last] | has_stopped) & ~np.isin(owner[last], defaulters)]
    vanished = int(nearly_in_default(table, name)[rows[last]].sum())
    if vanished >= max(_FEW, _MANY_VANISHED * len(defaulters)):
        making.say(
            "vanished_in_arrears",
            f"{counted(vanished, 'obligor')} were last seen at least 60 days past due, and count as "
            f"good, beside {len(defaulters):,} that default. If they were written off or moved to "
            "another book, the default rate is too low.",
            doubt=True,
        )
    faded = int((timeline.goes_on[last] & np.roll(is_blank, -1)[last]).sum())
    is_usual = is_blank.mean() > 0.5  # many files leave the sound state blank
    if faded >= max(_FEW, _MANY_FADED * len(defaulters)) and not is_usual:
        text = f"The histories of {counted(faded, 'obligor')} end in a blank {quoted(name)}"
        making.say("states", f"{text}. If they defaulted, the default rate is too low.", doubt=True)


def _by_calendar_month(
    starts: Array, ages: Array, cases: Array, window: int, last: int
) -> tuple[Array, Array]:
    """The defaults up to that month, and those that the cases' ages lead one to expect."""
    is_seen = (ages <= window) & (starts + ages <= last)
    sizes, ages = np.bincount(starts, cases, last + 1)[: last + 1], ages[is_seen].astype(int)
    reached = np.cumsum(sizes)[::-1]  # by age, the cases that have been observed so long
    hazards = np.bincount(ages, cases[is_seen], last + 1) / np.maximum(reached, 1)
    came = np.bincount(starts[is_seen] + ages, cases[is_seen], last + 1)
    return came, np.convolve(sizes, hazards[: window + 1])[: last + 1]


def _thin_start(came: Array, expected: Array) -> tuple[int, float, float] | None:
    """The first months that lack most defaults, beside the others: how many, and the two counts."""
    before, due = np.cumsum(came), np.cumsum(expected)
    others = due[-1] - due
    due = due * (before[-1] - before) / np.maximum(others, 1e-9)
    is_thin = (
        (due >= _MANY_EXPECTED) & (before <= _FAR_FEWER * due) & (others >= expected.sum() / 4)
    )
    if not is_thin.any():
        return None
    at = int(np.argmax(np.where(is_thin, _FAR_FEWER * due - before, -1)))
    return at + 1, before[at], due[at]


def check_coverage(
    extract: Extract, rows: Array, dates: Array, fates: Fates, making: Making
) -> None:
    """A register that began late, or an extract that is older than it seems, flatters the book."""
    window = making.roles.months
    last = int(month_numbers(np.array([making.roles.as_of], "datetime64[D]") + 1)[0]) - 1
    is_earlier = development_rows(extract.table, making.roles)[rows]
    sizes = full_sizes(extract.table)[rows]
    for whose, part in ("", ~is_earlier), (" of the development sample", is_earlier):
        is_bad = part & (fates.months >= 1) & (fates.months <= window)
        if not is_bad.any():
            continue
        starts = month_numbers(dates[part])
        if (first := int(starts.min())) >= last:
            continue
        ages = np.where(is_bad, fates.months, np.inf)[part]
        came, expected = _by_calendar_month(starts - first, ages, sizes[part], window, last - first)
        # In a panel, one default marks several cases.
        keys = keys_of(extract.owner[rows[is_bad]], fates.defaulted_on[is_bad])
        came = came * obligors_of_rows(extract.table, rows[is_bad], keys) / sizes[is_bad].sum()
        if found := _thin_start(came, expected):
            when = f"Up to {np.datetime64(first + found[0] - 1, 'M')}"
            cause = "If they were not yet recorded, exclude the cases before (--exclude)."
        elif found := _thin_start(came[::-1], expected[::-1]):
            when = f"From {np.datetime64(last - found[0] + 1, 'M')} on"
            cause = "If they are not yet known, give an earlier day (--as-of)."
        else:
            continue
        making.say(
            "thin_defaults",
            f"{when}, the cases{whose} have about {counted(found[1], 'default')}, where the other "
            f"months lead one to expect {found[2]:,.0f}. {cause}",
            doubt=True,
        )
