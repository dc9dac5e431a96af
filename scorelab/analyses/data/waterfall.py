"""From the rows read to the cases used, with the defaults that each step removes."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from scorelab.checks.analysis import Record
from scorelab.checks.counts import count_bads
from scorelab.checks.formats import COUNT, TEXT
from scorelab.checks.section import Grid
from scorelab.checks.shared_results import per_sample
from scorelab.errors import InputError, counted, listed, quoted
from scorelab.reading.built import Built
from scorelab.sample.drops import DEVELOPMENT
from scorelab.sample.sample import Sample, common_rows
from scorelab.sample.steps.outcome import outcome_counts
from scorelab.sample.steps.selection import dropped_rows
from scorelab.sample.support import row_sizes, source_rows
from scorelab.sample.values import numbers_of
from scorelab.spec.spec import Spec
from scorelab.stats.inputs import Array

READ, USED = "Read", "Used"


@dataclass(frozen=True)
class Line:
    """`rows` and `defaults` are what the step takes out, adds or ends with."""

    step: str
    rows: int
    defaults: int | None
    remaining: int


def bads_of_candidates(sample: Sample, built: Built) -> Array | None:
    """An unfinished case counts if it has defaulted already."""
    if built.definition and built.fates:
        bads = built.fates.months <= sample.roles.months
        bads[built.kept] |= sample.table.frame[str(sample.roles.outcome)].to_numpy() == 1
        if count := sample.roles.count:
            return bads * np.nan_to_num(numbers_of(built.extract, count)[built.source])
        return bads if (sizes := row_sizes(built.extract, built.source)) is None else bads * sizes
    with suppress(InputError):
        if sample.binary:
            return outcome_counts(built.extract, sample.roles)[0][built.source]
    return None


def _total(bads: Array | None, rows: Array | slice) -> int | None:
    return None if bads is None else int(bads[rows].sum())


def _removals(sample: Sample) -> Iterator[tuple[str, int, int | None]]:
    """The rows are negative where a step adds some."""
    table, built = sample.table, sample.table.built
    unread = (built.extract if built else table).dropped | (built.unused if built else {})
    yield from ((f"Dropped: {why}", rows, None) for why, rows in unread.items())
    bads = outcome_counts(table, sample.roles)[0] if sample.binary and not built else None
    if built:
        bads = bads_of_candidates(sample, built)
        if built.carried:
            yield "Added: carried forward to a later period's end", -built.carried, None
        for step in built.steps:
            defaults = _total(bads, step.removed) if step.is_rule else None
            yield f"Dropped: {step.words}", step.size, defaults
        bads = None if bads is None else bads[built.kept]
    for why, rows in dropped_rows(table, sample.roles, sample.exclusions):
        words = "Development sample" if why == DEVELOPMENT else f"Dropped: {why}"
        yield words, source_rows(table, rows), _total(bads, rows)


@per_sample
def waterfall_of(sample: Sample) -> list[Line]:
    left = sample.row_count.read
    lines = [Line(READ, left, None, left)]
    for step, rows, defaults in _removals(sample):
        lines.append(Line(step, abs(rows), defaults, left := left - rows))
    return [*lines, Line(USED, left, count_bads(sample)[0] if sample.binary else None, left)]


def definition_of(sample: Sample) -> str:
    """The default definition in one sentence; empty where the outcome is no default."""
    roles, built = sample.roles, sample.table.built
    if built and built.definition:
        return built.definition
    if not sample.binary:
        return ""
    name = quoted(roles.outcome)
    given = (
        f"{name} counts the defaults"
        if roles.kind == "grouped"
        else f"A case is bad if {name} is {listed(roles.bad or ())}"
    )
    return f"{given}, as the file has it" + (
        f", within {counted(roles.months, 'month')}." if roles.window else "."
    )


def rows_grid(sample: Sample) -> Grid:
    rows = [(each.step, each.rows, each.defaults, each.remaining) for each in waterfall_of(sample)]
    grid = Grid(
        "Rows",
        {"Step": TEXT, "Number": COUNT, "Defaults among them": COUNT, "Remaining": COUNT},
        rows,
        f"Step by step, from the rows read to those used. {definition_of(sample)}".strip(),
    )
    return grid if any(row[2] is not None for row in rows) else grid.without("Defaults among them")


def waterfall_record(sample: Sample, spec: Spec) -> list[Record]:
    return [vars(each) for each in waterfall_of(common_rows(sample.base or sample))]


def definition_record(sample: Sample, spec: Spec) -> str | None:
    return definition_of(sample) or None
