"""A review's table from a folder, or from a frame that stays in its engine."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from scorelab.engines.aggregate import Plan, aggregate
from scorelab.engines.folders import in_duckdb, naming_the_cause, open_folder
from scorelab.engines.grid import has_too_many
from scorelab.engines.hidden_by_grouping import repeated_id, with_oversights
from scorelab.engines.lazy import Lazy
from scorelab.errors import InputError, listed, quoted
from scorelab.reading.frames import from_arrow
from scorelab.reading.grouped import EngineGroups
from scorelab.reading.notes import Note
from scorelab.reading.options import ReadOptions
from scorelab.reading.sources import ENGINE, Reader, from_frame, is_path
from scorelab.reading.table import Source, Table
from scorelab.sample.support import NEEDING_ROWS, refuse_on_groups
from scorelab.spec.roles import Roles
from scorelab.spec.spec import Spec

_MEMORY, _FEW_WEIGHTS = "512MB", 100


def _has_values(lazy: Lazy, name: str) -> bool:
    return has_too_many(lazy.alone(name), "value", 0)


def _plan(lazy: Lazy, spec: Spec, options: ReadOptions, *, development: bool) -> Plan:
    """A development sample may have other names, and lack columns."""
    roles, matched = spec.roles, spec.development_file.columns if development else {}
    if roles.outcome is None:
        raise InputError(
            "An engine gives no rows to guess from. Name the columns, such as --outcome and --score. "
            "Where no outcome is known yet, name a blank column as the outcome."
        )
    if roles.count or roles.obligors or roles.goods:
        raise InputError("This sample is grouped already, so it needs no engine. Collect it first.")

    def own(*names: str | None) -> tuple[str, ...]:
        found = (
            lazy.find(matched.get(name, name)) if development else lazy.named(name)
            for name in filter(None, names)
        )
        return tuple(dict.fromkeys(filter(None, found)))

    for name in own(roles.weight):
        if has_too_many(lazy.alone(name, numeric=True), "value", _FEW_WEIGHTS):
            raise InputError(
                f"An engine can keep up to {_FEW_WEIGHTS} different weights, and {quoted(name)} has more."
            )
    # A misspelt name is refused, even where its column will not be used.
    own(roles.exposure)
    losses = own(roles.lgd_estimate, roles.lgd_realised)
    if development and (len(losses) < 2 or not all(map(partial(_has_values, lazy), losses))):
        losses = ()
    return Plan(
        lazy.named(matched.get(roles.outcome, roles.outcome)),
        own(*(score.column for score in roles.scores))
        if roles.scores
        else own(roles.stand_in_score),
        own(roles.segment, roles.split, roles.weight),
        next(iter(own(roles.date)), None),
        next(iter(own(roles.pd)), None),
        own(roles.grade, roles.next_grade, roles.model_grade, roles.external_grade),
        inputs=bool(roles.split or roles.date or development),
        left_out=own(roles.id, roles.lgd_realised),
        special=(
            *((None, code) for code in options.special),
            *((lazy.find(name) or name, code) for name, code in options.special_in),
        ),
        last_day=int(roles.as_of[-2:]) if roles.as_of else None,
        losses=losses,
    )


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
    refuse_on_groups(spec.recipe)
    plan, roles = _plan(lazy, spec, options, development=development), spec.roles
    found = aggregate(lazy, replace(plan, inputs=plan.inputs or compared))
    table = from_frame(found.frame, options, name)
    names = dict(zip(found.frame, table.frame, strict=True))
    untested = [lost for role, lost in NEEDING_ROWS.items() if getattr(roles, role)]
    untested += [f"the PSI of {listed(found.skipped)}"] * bool(found.skipped)
    mixed = {names[column]: values for column, values in found.mixed.items()}
    digest = hashlib.sha256(table.sources[0].sha256.encode() + found.sizes.tobytes()).hexdigest()
    return replace(
        table,
        sources=(Source(name, digest, ENGINE),),
        layout=with_oversights(found.layout, lazy, roles).renamed(names),
        groups=EngineGroups(found.sizes, mixed, tuple(untested), found.lacks_losses),
    )


def with_repeats_in_memory(table: Table, parts: Iterable[Table], roles: Roles) -> Table:
    """Beside an engine's groups, no test can allow for the IDs of a sample that is in memory either."""
    names = (repeated_id(Lazy(part.frame), roles) for part in parts if part.layout is None)
    if table.layout and (name := next(filter(None, names), None)):
        return replace(table, layout=replace(table.layout, repeated_id=name))
    return table


def engine_reader(
    source: Any, spec: Spec | None, *, development: bool, compared: bool
) -> Reader | None:
    """None for a file that the ordinary reader can take. `settings` is None unless it is for a review."""
    grouped = partial(grouped_table, development=development, compared=compared)
    if not is_path(source):
        return partial(grouped, Lazy(source), "Data frame", spec)
    try:
        folder = open_folder(path := Path(source))
    except InputError:
        if Path(source).is_dir():
            raise
        return None
    if path.is_file() and folder.fits_in_memory:
        return None

    def read(options: ReadOptions) -> Table:
        if folder.fits_in_memory:
            with naming_the_cause():
                table = from_frame(from_arrow(folder.rows()), options, path.resolve().name)
        else:
            with in_duckdb(folder, _MEMORY) as lazy:
                table = grouped(lazy, path.resolve().name, spec, options)
        notes = (Note("other_files", text) for text in folder.notes)
        return replace(table, column_notes=(*table.column_notes, *notes))

    return read
