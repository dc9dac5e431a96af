"""A review's table from a folder, or from a frame that stays in its engine."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from scorelab.engines.folders import in_duckdb, naming_the_cause, open_folder
from scorelab.engines.hidden_by_grouping import repeated_id
from scorelab.engines.lazy import Lazy
from scorelab.engines.reviewing import Columns, grouped_table
from scorelab.errors import InputError
from scorelab.reading.facts import MEETS, about
from scorelab.reading.frames import from_arrow
from scorelab.reading.notes import Note
from scorelab.reading.options import ReadOptions
from scorelab.reading.sources import Reader, from_frame, is_path
from scorelab.reading.table import Table
from scorelab.sample.steps.rules import matching
from scorelab.spec.spec import Spec

_MEMORY = "512MB"


def with_part_in_memory(table: Table, parts: Sequence[Table], spec: Spec) -> Table:
    """What an engine has worked out for its sample, the other needs too. The development sample is last."""
    assert table.groups and table.layout
    parts = parts[0], parts[-1]
    facts, words, layout = dict(table.groups.facts), dict(table.groups.exclusions), table.layout
    is_earlier = np.arange(len(table.frame)) >= len(parts[0].frame)
    for part, rows in zip(parts, (~is_earlier, is_earlier), strict=True):
        if part.layout:
            continue
        columns = Columns(list(part.frame), spec, development=part is parts[-1])
        for text in spec.recipe.exclude:
            meets = facts.get(about(MEETS, text), np.zeros(len(rows))).copy()
            found = columns.exclusion(text)
            if found and not (part is parts[-1] and part.frame[found.column].isna().all()):
                meets[rows] = matching(part, found.column, found.rule)
            facts[about(MEETS, text)] = meets
            words |= {text: str(found)} if found and part is parts[0] else {}
        name, kept = (
            repeated_id(Lazy(part.frame), spec.roles),
            columns.own(*table.frame) if columns.development else part.frame,
        )
        if name and name not in kept:
            layout = replace(layout, repeated_id=name)
    return replace(
        table, layout=layout, groups=replace(table.groups, facts=facts, exclusions=words)
    )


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
