"""What became of each candidate: in default at the start, bad, good, gone or unfinished."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np

from scorelab.cores import both
from scorelab.errors import counted, quoted
from scorelab.reading.built import Fates
from scorelab.reading.facts import FATE, MONTHS, NEXT_DEFAULT, Fate
from scorelab.reading.table import Table, find_column
from scorelab.sample.guesses.as_of import expected_until, known_up_to
from scorelab.sample.steps.cohorts import end_of
from scorelab.sample.steps.default_dates import (
    NO_DAY,
    Defaults,
    days_from_months,
    event_days,
    of_history,
    of_rows,
    with_days,
    with_those_of_others,
)
from scorelab.sample.steps.default_list import listed_defaults
from scorelab.sample.steps.extract import Extract
from scorelab.sample.steps.making import Making
from scorelab.sample.steps.timeline import FOREVER
from scorelab.sample.support import fact_of, full_sizes, obligors_of_rows, source_rows
from scorelab.sample.values import obligor_codes
from scorelab.sample.windows import (
    DAY,
    are_month_ends,
    distinct_days,
    last_days,
    month_numbers,
    months_later,
    months_until,
)
from scorelab.stats.inputs import Array

_FEW_DEFAULTS, _MANY_EXPECTED, _MANY_EARLIER = 5, 10, 0.25
_A_MONTH = np.timedelta64(28, "D")


@dataclass(frozen=True, eq=False)
class Source:
    defaults: Defaults
    # What happens to a bad case, such as 'the date in "Charged off" falls'.
    words: str
    # Each row's own date of default, where the rows hold them.
    own: Array | None = None


def source_of(extract: Extract, making: Making) -> Source:
    table, definition = extract.table, making.definition
    if definition.status:
        assert extract.timeline
        defaults = of_history(extract.timeline, extract.states.in_default)
        return Source(defaults, extract.states.default_words)
    if definition.from_list:
        defaults = listed_defaults(table, extract.days[extract.usable], making)
        return Source(defaults, f"{quoted(table.further_sources[-1].name)} lists a default")
    name = find_column(table, str(definition.default_date or definition.default_month))
    if definition.default_date:
        making.define(default_date=name)
        own = with_days(event_days(table, name), extract.days)
    else:
        making.define(default_month=name)
        own = days_from_months(table, name, extract.days)
    defaults = of_rows(extract.owner, own)
    if table.groups and table.groups.days:
        defaults = with_those_of_others(defaults, table.groups.days.defaults)
    if not len(defaults.start):
        making.say(
            "undated_defaults",
            f"{quoted(name)} is blank throughout, so no case is bad.",
            doubt=True,
        )
    return Source(defaults, f"{quoted(name)} shows a default", own)


def never_default(extract: Extract, source: Source) -> Array:
    """The rows whose obligor has no default at all."""
    never = ~np.isin(extract.owner, source.defaults.owner)
    if (fates := fact_of(extract.table, FATE)) is None:
        return never
    return np.where(np.isnan(fates), never, fates == Fate.NEVER_DEFAULTS)


def worked_by_engine(table: Table) -> Array:
    """The rows whose fate an engine has worked out."""
    fates = fact_of(table, FATE)
    return np.zeros(len(table.frame), bool) if fates is None else ~np.isnan(fates)


def settle_as_of(extract: Extract, defaults: Defaults, making: Making) -> None:
    roles, is_history = making.roles, bool(making.definition.status)
    groups, scored = (
        extract.table.groups,
        extract.days[extract.usable & ~worked_by_engine(extract.table)],
    )
    if groups and groups.days:
        scored = np.concatenate((scored, groups.days.scored))
    found = (
        end_of(extract.timeline)
        if is_history and extract.timeline
        else known_up_to(defaults.known, scored)
    )
    making.fix(as_of=roles.as_of or str(found))
    if not roles.as_of:
        making.guess(
            "as_of",
            f"Guessed that defaults are known up to {found}, where the "
            f"{'history ends' if is_history else 'dates end'} (set with --as-of).",
        )
    as_of = np.datetime64(making.roles.as_of)
    if later := int((defaults.start > as_of).sum()):
        text = f"Not counted: {counted(later, 'default')} dated after {as_of}, up to {defaults.start.max()}"
        making.say("later_defaults", f"{text} (--as-of).", doubt=later >= _FEW_DEFAULTS)
    # A window that ends beyond the extract would count as finished, and as good.
    reach = min(as_of, months_later(scored.max(keepdims=True), roles.months)[0])
    known = np.sort(defaults.start[defaults.start <= found])
    missed = expected_until(known, reach) - expected_until(known, found) if len(known) else 0
    is_cut = is_history and making.definition.history == "panel" and reach - found >= _A_MONTH
    if missed >= _MANY_EXPECTED or is_cut:
        making.say(
            "ends_early",
            f"Defaults are said to be known up to {as_of}, "
            f"but the {'history ends' if is_history else 'dates end'} "
            f"on {found} (--as-of). If later defaults are missing, the book looks better than it is.",
            doubt=True,
        )


def _later_rows(extract: Extract, owner: Array, dates: Array, months: int) -> tuple[Array, Array]:
    """Each case's row at the end of its window or −1, and whether the history reaches that far."""
    if (timeline := extract.timeline) is None:
        return np.full(len(owner), -1), np.zeros(len(owner), bool)
    codes, days = distinct_days(dates)
    ends = months_later(days, months)
    ends = (last_days(month_numbers(ends)) if timeline.spacing else ends)[codes]
    entries, followed = timeline.at(owner, ends), ends <= extract.end
    later = timeline.rows[entries]
    return np.where(
        followed & (entries >= 0) & ~extract.states.has_left[later], later, -1
    ), followed


def _as_the_engine_found(
    table: Table, rows: Array, following: Array, months: Array, in_default: Array, borrowed: Array
) -> None:
    """Its groups have no dates of default, but their fates."""
    assert table.groups
    at = np.flatnonzero(worked_by_engine(table)[rows])
    fate, age, day = (table.groups.facts[each][rows[at]] for each in (FATE, MONTHS, NEXT_DEFAULT))
    following[at] = np.where(np.isnan(day), NO_DAY, np.nan_to_num(day).astype(np.int64).view(DAY))
    months[at] = np.where(np.isnan(age), np.inf, age)
    in_default[at], borrowed[at] = fate == Fate.IN_DEFAULT, fate == Fate.BORROWED


def _tell_of_defaults_apart(
    owner: Array, dates: Array, following: Array, is_good: Array, making: Making
) -> None:
    """An engine works out each sample's fates alone. The sampled obligors show if that loses a default."""
    due = of_rows(owner, following).around(owner, dates)[0]
    at = np.flatnonzero(is_good & ~np.isnat(due))
    months = months_until(dates[at], due[at], whole_months=are_month_ends(dates))
    if (months <= making.roles.months).any():
        text = (
            "Some cases count as good, though the other sample dates a default within their window. "
            "An engine takes defaults from a sample's own rows, so give both samples as one (--split)."
        )
        making.say("defaults_apart", text, doubt=True)


def fates_of(
    extract: Extract, source: Source | None, rows: Array, dates: Array, making: Making
) -> tuple[Fates, Array, Array]:
    """With the cases in default at the start, and each case's row at the end of its window or −1."""
    roles, owner, timeline = making.roles, extract.owner[rows], extract.timeline

    def defaults() -> tuple[Array, Array]:
        if source is None:
            return np.full(len(rows), NO_DAY), np.zeros(len(rows), bool)
        return source.defaults.around(owner, dates)

    (following, in_default), (later, followed) = both(
        defaults, partial(_later_rows, extract, owner, dates, roles.months), len(rows)
    )
    following[following > np.datetime64(roles.as_of or FOREVER)] = NO_DAY
    months, due = np.full(len(rows), np.inf), np.flatnonzero(~np.isnat(following))
    is_panel = bool(making.definition.status and timeline and timeline.spacing)
    months[due] = months_until(
        dates[due], following[due], whole_months=is_panel or are_month_ends(dates)
    )
    is_bad = months <= roles.months
    if source and source.own is not None:
        in_default = source.own[rows] <= dates
        borrowed = is_bad & ~in_default & (source.own[rows] != following)
        if fact_of(extract.table, FATE) is not None:
            _as_the_engine_found(extract.table, rows, following, months, in_default, borrowed)
            if extract.table.development:
                is_good = ~in_default & (months > roles.months)
                _tell_of_defaults_apart(owner, dates, following, is_good, making)
        if cases := int(full_sizes(extract.table)[rows[borrowed]].sum()):
            text = (
                f"{counted(cases, 'bad case')} took the default from another row of the same "
                f"{quoted(roles.id) if roles.id else 'obligor'}."
            )
            making.say("shared_defaults", text)
    elif source and not source.defaults.tells_of_cures:  # to default again, it must have been cured
        in_default &= ~is_bad
    months[in_default] = 0 if roles.keep_defaulted else np.inf
    return Fates(following, months, followed, followed & (later < 0) & ~is_bad), in_default, later


def tell_of_earlier_defaults(
    table: Table, rows: Array, in_default: Array, months: Array, making: Making
) -> None:
    """In a history they are usual, and the waterfall counts them."""
    if making.definition.status or not in_default.any():
        return
    name = making.roles.id
    owner = obligor_codes(table, name) if name else np.arange(len(table.frame))
    # An obligor that was bad at an earlier date has been counted. Any other default is lost.
    bad, early = rows[(months <= making.roles.months) & ~in_default], rows[in_default]
    uncounted = early[~np.isin(owner[early], owner[bad])]
    lost, counted_bads = (obligors_of_rows(table, each, owner[each]) for each in (uncounted, bad))
    is_many = lost >= _FEW_DEFAULTS and lost > _MANY_EARLIER * (lost + counted_bads)
    cases = source_rows(table, early) if table.groups else len(early)
    fate = "kept as bads" if making.roles.keep_defaulted else "set aside"
    text = (
        f"A default is dated on or before the score in {counted(cases, 'case')}, "
        f"{fate} as already in default."
    )
    advice = " That is much of all defaults: check that the date is the score's own."
    making.say("earlier_defaults", text + (advice if is_many else ""), doubt=is_many)
