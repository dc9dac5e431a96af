"""Each row's fate from its date of default, worked out in the engine as `sample/steps/fates.py` does."""

from __future__ import annotations

from dataclasses import replace

import narwhals.stable.v2 as nw
import numpy as np
import pandas as pd

from scorelab.engines.days import FAR, Days, day, days_in, days_of, month, number_of, on_day
from scorelab.engines.lazy import Lazy, collected, distinct, flag, without
from scorelab.engines.obligors import id_of
from scorelab.engines.plan import Plan
from scorelab.errors import InputError, quoted
from scorelab.reading.facts import FATE, MONTHS, NEXT_DEFAULT, Fate
from scorelab.reading.grouped import KnownDays
from scorelab.reading.notes import Note
from scorelab.reading.options import ReadOptions
from scorelab.reading.sources import from_frame
from scorelab.sample.guesses.as_of import known_up_to
from scorelab.sample.steps.default_dates import days_from_months, name_months_alone
from scorelab.sample.windows import DAY, are_month_ends
from scorelab.spec.spec import Spec
from scorelab.stats.inputs import Array

_MOST_REPEATED = 1_000_000
_OWN, _SCORED, _NEXT = nw.col("own"), nw.col("scored"), nw.col("next")


def _in_proportion(values: Array, rows: Array) -> Array:
    """Each value as often as it has rows, or proportionally less often. None is lost."""
    share = min(_MOST_REPEATED / max(rows.sum(), 1), 1)
    return np.repeat(values, np.ceil(rows * share).astype(np.int64))


def _from_months(
    lazy: Lazy, plan: Plan, name: str, scored: Days, options: ReadOptions
) -> tuple[nw.Expr, tuple[Note, ...]]:
    months = (
        without(lazy.column(name, numeric=True), plan.codes(lazy, name)).cast(nw.Float64).ceil()
    )
    found = collected(lazy.unjoined.select(value=months).group_by("value").agg(size=nw.len()))
    sizes = found["size"].to_numpy(np.int64)
    values = _in_proportion(found["value"].to_numpy(float), sizes)
    table = from_frame(pd.DataFrame({name: values}), options)
    days_from_months(table, table.frame.columns[0], np.zeros(len(values), DAY))  # for its refusals
    wanted = None if are_month_ends(scored.distinct) else day(_SCORED)
    read = from_frame(pd.DataFrame({name: found["value"]}), options, sizes=sizes)
    notes = tuple(note for note in read.column_notes if note.column)
    return on_day(month(_SCORED) + months, wanted), notes


def _from_dates(
    lazy: Lazy, plan: Plan, name: str, scored: Days, options: ReadOptions
) -> tuple[nw.Expr, tuple[Note, ...]]:
    own = days_in(lazy, name, plan.codes(lazy, name), options)
    if name_months_alone(own.distinct, scored.distinct):
        return on_day(month(own.number), None), own.notes
    return own.number, own.notes


def _with_next_default(frame: nw.LazyFrame, defaults: nw.LazyFrame, most: int) -> nw.LazyFrame:
    """With the obligor's first default after the score, which is `FAR` if all of them came before.

    An obligor's defaults cut time into stretches, and a row meets the one in which it was scored.
    There are at `most` so many defaults.
    """
    earlier = defaults.rename({"own": "since"})
    ends = nw.concat(
        [defaults, distinct(defaults.select("owner")).with_columns(own=nw.lit(FAR, nw.Float64))]
    )
    since = nw.when(nw.col("since") < _OWN).then(nw.col("since")).otherwise(-FAR)
    pairs = ends.join(earlier, on="owner").with_columns(since=since)
    stretches = pairs.group_by("owner", "own").agg(nw.col("since").max()).rename({"own": "next"})
    scored = _SCORED.fill_null(0.0)
    is_within = (nw.col("since") <= scored) & (scored < _NEXT)
    # The limit cuts nothing off. It tells DuckDB which side of the join is the small one.
    stretches = stretches.head(2 * most + 1)
    joined = frame.join(stretches, on="owner", how="left").filter(_NEXT.is_null() | is_within)
    # A row without an ID has its own default alone.
    alone = nw.when(_OWN > _SCORED).then(_OWN).otherwise(nw.when(~_OWN.is_null()).then(FAR))
    return joined.with_columns(next=nw.when(_NEXT.is_null()).then(alone).otherwise(_NEXT))


def _default_days(defaults: nw.LazyFrame) -> Array:
    found = collected(defaults.group_by("own").agg(size=nw.len()))
    return np.sort(np.repeat(days_of(found["own"].to_numpy()), found["size"].to_numpy(np.int64)))


def with_fates(
    lazy: Lazy, plan: Plan, name: str, spec: Spec, options: ReadOptions
) -> tuple[Lazy, Plan, KnownDays, tuple[Note, ...]]:
    """`name` is the column with the date or the month of default, and the notes are the reader's on it."""
    if plan.date is None:
        raise InputError("To build the outcome, name the date of each score (--date).")
    scored = days_in(lazy, plan.date, plan.codes(lazy, plan.date), options)
    if not len(scored.distinct):
        raise InputError(f"No row can be used, since {quoted(plan.date)} has no dates.")
    read = _from_dates if spec.recipe.definition.default_date else _from_months
    own, notes = read(lazy, plan, name, scored, options)
    frame = lazy.frame.with_columns(scored=scored.number).with_columns(own=own)
    dated = frame.filter(~_OWN.is_null())
    if plan.id:
        owner = id_of(lazy, plan.id, plan.declared(plan.id))
        dated = dated.select(_OWN, owner=owner).select("owner", "own")
        defaults = distinct(dated.drop_nulls())
        events = _default_days(nw.concat([defaults, dated.filter(nw.col("owner").is_null())]))
        frame = _with_next_default(frame.with_columns(owner=owner), defaults, len(events))
    else:
        events = _default_days(dated)
        frame = frame.with_columns(next=nw.when(_OWN <= _SCORED).then(FAR).otherwise(_OWN))
    days = KnownDays(events, _in_proportion(scored.distinct, scored.rows))
    as_of = np.datetime64(spec.roles.as_of or str(known_up_to(days.defaults, days.scored)))
    last = float(number_of(np.array([as_of]))[0])
    months = month(_NEXT) - month(_SCORED)
    begun = flag(day(_NEXT) > day(_SCORED))
    months = months.clip(1) if are_month_ends(scored.distinct) else months + begun
    frame = frame.with_columns(months=nw.when(last >= _NEXT).then(months))
    is_own = (_OWN == _NEXT).fill_null(False)
    bad = nw.when(is_own).then(int(Fate.BAD)).otherwise(int(Fate.BORROWED))
    good = nw.when(_NEXT.is_null()).then(int(Fate.NEVER_DEFAULTS)).otherwise(int(Fate.GOOD))
    later = nw.when(nw.col("months") <= spec.roles.months).then(bad).otherwise(good)
    frame = frame.with_columns(
        fate=nw.when(_OWN <= _SCORED).then(int(Fate.IN_DEFAULT)).otherwise(later)
    )
    plan = replace(
        plan,
        last_day=int(str(as_of)[-2:]),
        dividing=plan.dividing | {FATE: nw.col("fate")},
        apart={MONTHS: nw.col("months")},
        of_sampled={NEXT_DEFAULT: nw.when(last >= _NEXT).then(_NEXT)},
    )
    return lazy.joined(frame), plan, days, notes
