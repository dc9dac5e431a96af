"""Turn Parquet files of any size into a small grouped sample, through DuckDB."""

from __future__ import annotations

import io
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet

from scorelab import stored
from scorelab.engines.aggregate import Aggregate, aggregate
from scorelab.engines.folders import in_duckdb, open_folder
from scorelab.engines.hidden_by_grouping import repeated_id, weight_columns
from scorelab.engines.plan import Plan
from scorelab.errors import counted, listed, quoted
from scorelab.reading.grouped import LAYOUT_KEY, NOTE_KEY, grid_words
from scorelab.reading.header import unique_names
from scorelab.reading.options import ReadOptions
from scorelab.reading.sources import from_frame
from scorelab.sample.guesses.guess import Guess
from scorelab.sample.guesses.meanings import settle_outcome
from scorelab.sample.labels import labels_of
from scorelab.spec.roles import Roles
from scorelab.stats.inputs import Array
from scorelab.stats.tally import error_bound


def _bound(
    values: pd.Series, bads: Array, goods: Array, mixed: Array, parts: pd.Series | None
) -> float:
    """The highest for any part that a review may take as its whole sample."""
    cases = pd.DataFrame({"value": values, "bads": bads, "goods": goods})
    samples = [cases] if parts is None else [cases, *(part for _, part in cases.groupby(parts))]
    tallies = (each.groupby("value").sum() for each in samples)
    return max(
        error_bound(each["bads"].to_numpy(), each["goods"].to_numpy(), each.index.isin(mixed))
        for each in tallies
    )


def _by_part(rows: Array, frame: pd.DataFrame, split: str | None) -> dict[str, int]:
    if split is None:
        return {"": int(rows.sum())}
    table = from_frame(frame[[split]], ReadOptions())
    parts = labels_of(table, table.frame.columns[0])
    return {name: int(rows[parts.among([name])].sum()) for name in parts.names}


def _sample(
    found: Aggregate, plan: Plan, roles: Roles
) -> tuple[pd.DataFrame, list[str], dict[str, int]]:
    """With obligors and defaults in its last two columns, in place of the outcome.

    Also the notes, and the rows without an outcome in each part of the split.
    """
    assert plan.outcome
    frame, notes = found.frame, list[str]()
    table = from_frame(frame[[plan.outcome]], ReadOptions())
    labels = labels_of(table, name := table.frame.columns[0])
    guesses: list[Guess] = []
    settled = settle_outcome(table, Roles(name, "labels", roles.bad, roles.leave_out), guesses)
    notes += [guess.text for guess in guesses]
    is_bad = labels.among(settled.bad or ())
    judged = is_bad | ~(labels.gaps | labels.among(settled.leave_out))
    bads, goods = found.sizes * is_bad, found.sizes * (judged & ~is_bad)
    lost = found.sizes[~judged].sum()
    less = f", less {lost:,} whose outcome is missing or left out" * bool(lost)
    notes.append(f"Grouped by scorelab from {counted(found.sizes.sum(), 'row')}{less}.")
    if len(found.layout.blocks) > 1:
        notes.append(
            "The scores and inputs were grouped apart, so a row does not show which values came together."
        )
    notes += [f"Left out, with too many values: {listed(found.skipped)}."] * bool(found.skipped)
    for score in filter(lambda score: len(found.mixed.get(score, ())), plan.scores):
        bound = _bound(
            frame[score],
            bads,
            goods,
            found.mixed[score],
            frame[roles.split] if roles.split else None,
        )
        notes.append(
            f"{quoted(score)} was grouped on a quantile grid of {frame[score].nunique():,} cells. "
            f"{grid_words(bound)}"
        )
    kept = frame[list(dict.fromkeys((*plan.scores, *frame.columns[1:])))].copy()
    if plan.date and kept[plan.date].dtype.kind == "M":
        kept[plan.date] = kept[plan.date].to_numpy().astype("datetime64[M]").astype("datetime64[s]")
    counts = pd.DataFrame({"obligors": bads + goods, "bads": bads})[judged]
    sample = counts.groupby([kept[name][judged] for name in kept], dropna=False).sum()
    sample = pd.concat([sample.index.to_frame(index=False), sample.reset_index(drop=True)], axis=1)
    return sample, notes, _by_part(found.sizes * labels.gaps, frame, roles.split)


def group_parquet(source: Path, plan: Plan, roles: Roles, memory: str) -> tuple[bytes, list[str]]:
    """The grouped sample as Parquet, and the notes that it also carries inside. `roles` has labels and ID."""
    folder = open_folder(source)
    with in_duckdb(folder, memory) as lazy:
        coded = (name for name, _ in plan.special)
        for name in filter(None, (*plan.of_model, roles.id, *coded)):
            lazy.exactly(name)
        found = aggregate(lazy, plan)
        layout = replace(
            found.layout, repeated_id=repeated_id(lazy, roles), weights=weight_columns(lazy)
        )
    sample, notes, without_outcome = _sample(found, plan, roles)
    layout = replace(layout, split=roles.split, without_outcome=without_outcome)
    old = list(sample.columns[:-2])
    names, notes = unique_names([*old, "Obligors", "Defaults"])[0], [*folder.notes, *notes]
    saved = stored.dumps("grouping", 1, layout.renamed(dict(zip(old, names, strict=False))))
    table, content = (
        pa.Table.from_pandas(sample.set_axis(names, axis=1), preserve_index=False),
        io.BytesIO(),
    )
    pyarrow.parquet.write_table(
        table.replace_schema_metadata({NOTE_KEY: " ".join(notes), LAYOUT_KEY: saved}), content
    )
    return content.getvalue(), notes
