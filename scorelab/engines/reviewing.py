"""From a review's spec to the table of groups that an engine gives for it."""

from __future__ import annotations

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from scorelab.engines.aggregate import Aggregate, aggregate
from scorelab.engines.days import days_of
from scorelab.engines.fates import with_fates
from scorelab.engines.grid import has_too_many
from scorelab.engines.hidden_by_grouping import repeated_id, weight_columns
from scorelab.engines.lazy import Lazy, collected, exactly_among, named_among
from scorelab.engines.plan import Plan
from scorelab.engines.recipe import meeting, with_scale
from scorelab.errors import InputError, listed, quoted
from scorelab.reading.facts import MEETS, NEXT_DEFAULT, Fact, about, renamed
from scorelab.reading.grouped import EngineGroups, KnownDays
from scorelab.reading.header import tidy_name
from scorelab.reading.notes import Note
from scorelab.reading.options import ReadOptions
from scorelab.reading.sources import ENGINE, from_frame
from scorelab.reading.table import Source, Table
from scorelab.sample.steps.rules import Exclusion, exclusion
from scorelab.sample.support import BY_ID, IN_MONEY, refuse_on_groups
from scorelab.spec.spec import Spec
from scorelab.stats.inputs import Array

_FEW_WEIGHTS = 100


@dataclass(frozen=True)
class Columns:
    """A sample's own names for a spec's. A development sample may have others, and lack columns."""

    names: Sequence[str]
    spec: Spec
    development: bool

    @property
    def _matched(self) -> dict[str, str]:
        return self.spec.development_file.columns if self.development else {}

    def one(self, name: str | None) -> str | None:
        if name is None:
            return None
        found = named_among(self.names, self._matched.get(name, name))
        return found if self.development else exactly_among(self.names, found or name)

    def own(self, *names: str | None) -> tuple[str, ...]:
        return tuple(dict.fromkeys(filter(None, map(self.one, names))))

    def exclusion(self, text: str) -> Exclusion | None:
        """None if a development sample lacks its column."""
        known = dict.fromkeys((*(tidy_name(str(name)) for name in self.names), *self._matched))
        try:
            found = exclusion(Table(pd.DataFrame(columns=list(known)), {}, (), ()), text)
        except InputError:
            if self.development:
                return None
            raise
        return replace(found, column=own) if (own := self.one(found.column)) else None


def _has_values(lazy: Lazy, name: str) -> bool:
    return len(collected(lazy.alone(name).drop_nulls().head(1))) > 0


def _check(lazy: Lazy, columns: Columns) -> None:
    roles = columns.spec.roles
    refuse_on_groups(columns.spec.recipe, on_engine=True)
    if not (roles.outcome or roles.scores or roles.stand_in_score):
        raise InputError(
            "An engine gives no rows to guess from. Name the columns, such as --outcome and --score."
        )
    if roles.count or roles.obligors or roles.goods:
        raise InputError("This sample is grouped already, so it needs no engine. Collect it first.")
    for name in columns.own(roles.weight):
        if has_too_many(lazy.alone(name, numeric=True), "value", _FEW_WEIGHTS):
            raise InputError(
                f"An engine can keep up to {_FEW_WEIGHTS} different weights, and {quoted(name)} has more."
            )


def _plan(lazy: Lazy, columns: Columns, options: ReadOptions) -> Plan:
    roles, own, one = columns.spec.roles, columns.own, columns.one
    losses = own(roles.lgd_estimate, roles.lgd_realised)
    if columns.development and (
        len(losses) < 2 or not all(map(partial(_has_values, lazy), losses))
    ):
        losses = ()
    outcome, exposure = one(roles.outcome), one(roles.exposure)
    if roles.outcome and not (outcome or columns.spec.recipe.definition.makes_outcome):
        lazy.exactly(roles.outcome)
    name = one(roles.id) if roles.id else repeated_id(lazy, roles)
    return Plan(
        outcome,
        own(*(score.column for score in roles.scores))
        if roles.scores
        else own(roles.stand_in_score),
        own(roles.segment, roles.split, roles.weight),
        one(roles.date),
        one(roles.pd),
        own(roles.grade, roles.next_grade, roles.model_grade, roles.external_grade),
        inputs=bool(roles.split or roles.date or columns.development),
        left_out=own(roles.id, roles.lgd_realised),
        special=(
            *((None, code) for code in options.special),
            *((lazy.find(name) or name, code) for name, code in options.special_in),
        ),
        last_day=int(roles.as_of[-2:]) if roles.as_of else None,
        losses=losses,
        exposure=exposure if exposure and lazy.types[exposure].is_numeric() else None,
        id=name if name and _has_values(lazy, name) else None,
        sampled_by=own(roles.segment, roles.split),
        named_inputs=own(*roles.inputs),
    )


def _with_exclusions(
    lazy: Lazy, plan: Plan, columns: Columns, options: ReadOptions
) -> tuple[Plan, dict[str, str]]:
    dividing, words = dict(plan.dividing), {}
    for text in columns.spec.recipe.exclude:
        found = columns.exclusion(text)
        if found and (not columns.development or _has_values(lazy, found.column)):
            dividing[about(MEETS, text)] = meeting(lazy, plan, found.column, found.rule, options)
            words[text] = str(replace(found, column=tidy_name(found.column)))
    return replace(plan, dividing=dividing), words


def _default_column(lazy: Lazy, columns: Columns) -> str | None:
    definition = columns.spec.recipe.definition
    if not (asked := definition.default_date or definition.default_month):
        return None
    name = columns.one(asked)
    if name is None or (columns.development and not _has_values(lazy, name)):
        raise InputError(
            f"On an engine, it needs {quoted(asked)} too. One that has its outcome already must be in memory."
        )
    return name


def _facts(found: Aggregate, names: dict[str, str]) -> dict[Fact, Array]:
    facts = {renamed(fact, names): values for fact, values in found.facts.items()}
    numbers = facts.get(NEXT_DEFAULT, np.full(len(found.sizes), np.nan))
    days = days_of(np.nan_to_num(numbers)).astype(np.int64)
    return facts | {NEXT_DEFAULT: np.where(np.isnan(numbers), np.nan, days)}


def _untested(plan: Plan, found: Aggregate, columns: Columns, *, has_fates: bool) -> list[str]:
    roles, untested = columns.spec.roles, []
    if columns.one(roles.exposure) and not plan.exposure:
        untested.append(IN_MONEY)
    if plan.id and not found.has_obligors:
        untested.append(BY_ID)
    if has_fates and not found.has_obligors:
        untested.append("the Gini by horizon")
    if found.skipped:
        untested.append(f"the PSI of {listed(found.skipped)}")
    return untested


def grouped_table(
    lazy: Lazy,
    name: str,
    spec: Spec | None,
    options: ReadOptions,
    *,
    development: bool,
    compared: bool,
) -> Table:
    """`compared` says that a development sample will join it, so that its inputs are wanted."""
    if spec is None:
        raise InputError(
            "Only a review can run on an engine. Collect a part of the rows that fits in memory."
        )
    _check(lazy, columns := Columns(list(lazy.alias), spec, development))
    plan = _plan(lazy, columns, options)
    plan, exclusions = _with_exclusions(lazy, plan, columns, options)
    if scale := spec.recipe.master_scale:
        plan = with_scale(lazy, plan, columns.one(spec.roles.grade), scale, options)
    days: KnownDays | None = None
    notes: tuple[Note, ...] = ()
    if of_defaults := _default_column(lazy, columns):
        lazy, plan, days, notes = with_fates(lazy, plan, of_defaults, spec, options)
    left_out = (*plan.left_out, *filter(None, (plan.id, of_defaults)))
    found = aggregate(lazy, replace(plan, inputs=plan.inputs or compared, left_out=left_out))
    # The review looks for these columns, though the engine has used their values or cannot keep them.
    blank = filter(
        None, (of_defaults, None if plan.id else columns.one(spec.roles.id), *plan.named_inputs)
    )
    frame = found.frame.assign(**{each: np.nan for each in blank if each not in found.frame})
    table = from_frame(frame, options, name, found.sizes)
    names = dict(zip(frame, table.frame, strict=True)) | {n: n for n in plan.added_to_grades}
    digest = hashlib.sha256(table.sources[0].sha256.encode() + found.sizes.tobytes()).hexdigest()
    layout = replace(
        found.layout.renamed(names),
        repeated_id=None if found.has_obligors else plan.id,
        weights=weight_columns(lazy),
    )
    groups = EngineGroups(
        found.sizes,
        {names[column]: values for column, values in found.mixed.items()},
        tuple(_untested(plan, found, columns, has_fates=days is not None)),
        found.lacks_losses,
        names[plan.id] if plan.id and found.has_obligors else None,
        _facts(found, names),
        exclusions,
        days,
        of_defaults and names[of_defaults],
    )
    return replace(
        table,
        column_notes=(*table.column_notes, *notes),
        sources=(Source(name, digest, ENGINE),),
        layout=layout,
        groups=groups,
    )
