"""Whether a file looks like a raw extract, and the step that would make a sample of it."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from scorelab.errors import InputError, Remedy, counted, quoted
from scorelab.reading import vocabulary as words
from scorelab.reading.table import Table
from scorelab.sample.guesses.default_columns import about_column, building_remedy, default_columns
from scorelab.sample.guesses.obligors import id_columns
from scorelab.sample.guesses.state_labels import usual_default_rules
from scorelab.sample.labels import labels_of
from scorelab.sample.steps.default_dates import days_from_months, event_days
from scorelab.sample.steps.outcome import bad_rows
from scorelab.sample.steps.timeline import Timeline, timeline_of
from scorelab.sample.values import dates_of, obligor_codes
from scorelab.sample.windows import DAY, months_later
from scorelab.spec.recipe import Definition
from scorelab.spec.roles import Roles
from scorelab.stats.inputs import Array

_MANY_LATE, _FEWEST_RUNS, _MANY_ODD = 0.05, 10, 0.5


@dataclass(frozen=True)
class Offer:
    text: str
    remedy: Remedy
    # Whether the review is wrong, or lacks its outcome, without it.
    is_pressing: bool = True


def _is_bad(table: Table, roles: Roles) -> Array | None:
    if roles.monitoring or roles.kind != "labels" or not (roles.outcome and roles.bad):
        return None
    return bad_rows(table, roles, labels_of(table, roles.outcome))


def _of_default_column(table: Table, roles: Roles, found: Definition) -> Offer:
    (looks, flag), remedy = about_column(found), building_remedy(found)
    if (is_bad := _is_bad(table, roles)) is None or not roles.date:
        return Offer(
            f"{looks}. The outcome can be built from it ({flag}).", remedy, not roles.outcome
        )
    scored = dates_of(table, roles.date)[0].astype(DAY)
    days = (
        event_days(table, found.default_date)
        if found.default_date
        else days_from_months(table, str(found.default_month), scored)
    )
    ends = months_later(scored, roles.months)
    late, missed = (
        int((is_bad & (days > ends)).sum()),
        int((~is_bad & (days > scored) & (days <= ends)).sum()),
    )
    if max(late, missed) <= _MANY_LATE * is_bad.sum():
        text = f"{looks}. An outcome that is built from it also gives the vintages ({flag})."
        return Offer(text, remedy, is_pressing=False)
    window = counted(roles.months, "month")
    fault = (
        f"{late:,} of the {counted(is_bad.sum(), 'bad')} in {quoted(roles.outcome)} defaulted only "
        f"after {window}"
        if late >= missed
        else f"{counted(missed, 'good')} in {quoted(roles.outcome)} defaulted within {window}"
    )
    return Offer(f"{looks}, and by it {fault}. Build the outcome from it ({flag}).", remedy)


def plain_timeline(table: Table, id: str, date: str, among: Array | None = None) -> Timeline:
    days = dates_of(table, date)[0].astype(DAY)
    rows = np.flatnonzero(~np.isnat(days) if among is None else ~np.isnat(days) & among)
    if not len(rows):
        raise InputError("No row has a date.")
    return timeline_of(rows, obligor_codes(table, id), days, lambda rows: [rows * 0, rows])[0]


def _is_a_state(table: Table, roles: Roles, id: str, is_bad: Array) -> bool:
    """In a monthly panel, a default within the year marks twelve rows on end, and a state fewer or more."""
    owner = obligor_codes(table, id)
    has_bad = np.bincount(owner[is_bad], minlength=owner.max() + 1) > 0
    timeline = plain_timeline(table, id, str(roles.date), has_bad[owner])
    spacing, is_regular = timeline.usual_spacing
    if not is_regular or roles.months < 4 * spacing:
        return False
    if words.STATE.search(words.as_words(str(roles.outcome))):
        return True
    bad, is_first = is_bad[timeline.rows], np.append(True, ~timeline.goes_on[:-1])
    starts = np.flatnonzero(bad & (is_first | ~np.roll(bad, 1)))
    ends = np.flatnonzero(bad & (~timeline.goes_on | ~np.roll(bad, -1)))
    months = (ends - starts + 1) * spacing
    is_seen, has_ended = ~is_first[starts], timeline.months[ends] < timeline.months.max()
    is_short, is_long = (2 * months < roles.months) & has_ended, months > roles.months + spacing
    is_odd = (is_short | is_long)[is_seen & (has_ended | is_long)]
    return len(is_odd) >= _FEWEST_RUNS and is_odd.mean() >= _MANY_ODD


def _state_columns(table: Table, roles: Roles) -> Iterator[str]:
    for pattern in words.ARREARS, words.STATE:
        for name in sorted(table.frame):
            spoken = words.as_words(name)
            if pattern.search(spoken) and not words.SUMMED_UP.search(spoken):
                yield name
    yield from filter(None, [roles.grade, *(score.column for score in roles.scores[:1])])


def _of_history(table: Table, roles: Roles) -> Iterator[Offer]:
    id = roles.id or next(iter(() if roles.no_id else id_columns(table)), None)
    if not (id and roles.date) or obligor_codes(table, id).max() + 1 == len(table.frame):
        return
    if (is_bad := _is_bad(table, roles)) is not None:
        if is_bad.any() and _is_a_state(table, roles, id, is_bad):
            found = Definition(status=roles.outcome, default_when=roles.bad or ())
            yield Offer(
                f"{quoted(roles.outcome)} looks like the state at each date, and not like a default within "
                f"{counted(roles.months, 'month')}. If so, build the outcome from it (--status).",
                building_remedy(found),
            )
        return
    if roles.outcome and not roles.monitoring and roles.kind:
        return
    is_panel = plain_timeline(table, id, roles.date).usual_spacing[1]
    names = (name for name in _state_columns(table, roles) if name not in table.unsettled)
    status = next((name for name in names if usual_default_rules(table, name)), None)
    cohorts = Definition(status=status, snapshots=None if is_panel else "year")
    if status and is_panel:
        text = (
            f"{quoted(status)} looks like each obligor's state over time. "
            "The outcome can be built from it (--status)."
        )
        yield Offer(text, building_remedy(cohorts), not roles.outcome)
    elif not is_panel and (status or roles.grade) and not roles.outcome:
        text = (
            "This looks like a history of ratings, with a row for each change. "
            "Cohorts can be formed from it (--snapshots year)."
        )
        yield Offer(text, building_remedy(cohorts, "Form cohorts at year ends"), status is not None)


def _offers(table: Table, roles: Roles) -> list[Offer]:
    offers: list[Offer] = []
    for found in default_columns(table)[:1]:
        with suppress(
            InputError
        ):  # the reader, or the Periods section, says what is wrong with the dates
            offers.append(_of_default_column(table, roles, found))
    with suppress(InputError):
        offers += [] if offers else _of_history(table, roles)
    return offers


def offers_of(table: Table, roles: Roles) -> list[Offer]:
    is_built = table.built and table.built.fates
    if (
        is_built
        or table.layout
        or roles.kind in ("grouped", "classes")
        or roles.outcome == (roles.lgd_realised or "")
    ):
        return []
    roles = replace(roles, inputs=(), scores=roles.scores[:1])
    return table.memo.get(("offers", roles), lambda: _offers(table, roles))
