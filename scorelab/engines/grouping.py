"""Turn Parquet files of any size into a small grouped sample, through DuckDB."""

from __future__ import annotations

import glob
import io
import tempfile
from dataclasses import dataclass
from pathlib import Path

import narwhals.stable.v2 as nw
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet

from scorelab.engines.frames import (
    collected,
    error_bound,
    has_too_many,
    lazy_frame,
    quantile_cell,
    with_null_gaps,
)
from scorelab.errors import InputError, counted, quoted
from scorelab.reading.binary.typed_formats import NOTE_KEY
from scorelab.reading.frames import raw_frame
from scorelab.reading.header import unique_names
from scorelab.reading.options import ReadOptions
from scorelab.reading.reader import build_table
from scorelab.reading.table import Source
from scorelab.sample.labels import labels_of
from scorelab.sample.roles import Roles
from scorelab.sample.settle import settle_outcome

MOST_GROUPED_SCORES, MOST_GROUPS = 4096, 5_000_000


@dataclass(frozen=True)
class Grouping:
    outcome: str
    score: str
    bad: tuple[str, ...]
    leave_out: tuple[str, ...] = ()
    date: str | None = None
    # Further columns to keep, such as the segment.
    kept: tuple[str, ...] = ()

    @property
    def columns(self) -> list[str]:
        return [self.outcome, self.score, *self.kept, *filter(None, [self.date])]


def _groups(frame: nw.LazyFrame, plan: Grouping) -> pd.DataFrame:
    """The columns are renamed, so that none of the user's can clash with a computed one."""
    schema, kept = frame.collect_schema(), {f"kept {name}": nw.col(name) for name in plan.kept}
    for name in plan.columns:
        if schema[name].is_nested():
            raise InputError(f"{quoted(name)} holds lists or records, which cannot be grouped.")
    if plan.date:
        dated = schema[plan.date] == nw.Date or schema[plan.date] == nw.Datetime
        kept[f"kept {plan.date}"] = (
            nw.col(plan.date).dt.truncate("1mo") if dated else nw.col(plan.date)
        )
    outcome, score = (
        with_null_gaps(frame, name, numeric=False) for name in (plan.outcome, plan.score)
    )
    frame = frame.select(outcome=outcome, score=score, **kept)
    gridded = schema[plan.score].is_numeric() and has_too_many(frame, "score", MOST_GROUPED_SCORES)
    cell = quantile_cell(frame, "score", MOST_GROUPED_SCORES) if gridded else nw.col("score")
    grouped = frame.with_columns(cell=cell).group_by("outcome", "cell", *kept)
    groups = collected(
        grouped.agg(rows=nw.len(), low=nw.col("score").min(), high=nw.col("score").max()).head(
            MOST_GROUPS + 1
        )
    )
    if groups.empty or len(groups) > MOST_GROUPS:
        raise InputError(
            f"The files give no rows, or over {MOST_GROUPS:,} groups: keep fewer or coarser columns."
        )
    return groups


def _sample(groups: pd.DataFrame, plan: Grouping) -> tuple[pd.DataFrame, list[str]]:
    notes: list[str] = []
    outcomes = raw_frame(groups[["outcome"]].set_axis([plan.outcome], axis=1), ReadOptions())
    table = build_table(outcomes, Source("", "", "parquet"), ReadOptions())
    name = table.frame.columns[0]
    labels = labels_of(table, name)
    roles = settle_outcome(table, Roles(name, "labels", plan.bad, plan.leave_out), notes)
    is_bad = labels.among(roles.bad or ())
    judged = is_bad | ~(labels.gaps | labels.among(roles.leave_out))
    rows = groups["rows"].astype(np.int64)
    notes.append(
        f"Grouped by scorelab from {counted(rows.sum(), 'row')}, less {rows[~judged].sum():,} whose "
        "outcome is missing or left out."
    )
    groups = groups.assign(bads=rows * is_bad, goods=rows * ~is_bad)[judged]
    cells = groups.groupby("cell").agg({"low": "min", "high": "max", "bads": "sum", "goods": "sum"})
    if (mixed := (cells["low"] != cells["high"]).to_numpy()).any():
        bound = error_bound(cells["bads"].to_numpy(), cells["goods"].to_numpy(), mixed)
        rounded_up = bound * 1.005  # printing three digits must not understate it
        notes.append(
            f"{quoted(plan.score)} was grouped on a quantile grid of {len(cells):,} cells, each shown by "
            f"its highest value. That moves the whole sample's AUC by at most {rounded_up:.3g}."
        )
    keys = ["score", *(column for column in groups if column.startswith("kept "))]
    groups = groups.assign(score=groups["cell"].map(cells["high"]), obligors=rows)
    sample = groups.groupby(keys, dropna=False)[["obligors", "bads"]].sum().reset_index()
    names = [plan.score, *(key.removeprefix("kept ") for key in keys[1:]), "Obligors", "Defaults"]
    return sample.set_axis(unique_names(names)[0], axis=1), notes


def _files(source: Path) -> list[Path]:
    files = sorted(source.rglob("*.parquet")) if source.is_dir() else [source] * source.is_file()
    if not files:
        raise InputError(f"{quoted(source, 200)} is not a Parquet file or a folder that holds one.")
    return files


def _time_zone(file: Path, date: str | None) -> str:
    """Months end at midnight in the zone that the file was written in."""
    schema = pyarrow.parquet.read_schema(file)
    return (date in schema.names and getattr(schema.field(date).type, "tz", None)) or "UTC"


def group_parquet(source: Path, plan: Grouping, memory: str) -> tuple[bytes, list[str]]:
    """The grouped sample as Parquet, and the notes that it also carries inside."""
    try:
        import duckdb
    except ImportError as error:
        raise InputError("Grouping needs DuckDB. Install it with: pip install duckdb") from error
    try:
        with tempfile.TemporaryDirectory() as spill:
            offline = {"autoinstall_known_extensions": False, "preserve_insertion_order": False}
            with duckdb.connect(
                config={"memory_limit": memory, "temp_directory": spill, **offline}
            ) as engine:
                engine.execute("SET enable_progress_bar = false")
                files = _files(source)
                paths = [glob.escape(str(file.resolve())) for file in files]
                engine.execute("SET TimeZone = ?", [_time_zone(files[0], plan.date)])
                relation = engine.read_parquet(paths, union_by_name=True, hive_partitioning=True)
                groups = _groups(lazy_frame(relation, plan.columns), plan)
    except (duckdb.Error, pa.ArrowException, OSError) as error:
        raise InputError(
            f"DuckDB could not group the files: {str(error).splitlines()[0]}"
        ) from error
    sample, notes = _sample(groups, plan)
    table, content = pa.Table.from_pandas(sample, preserve_index=False), io.BytesIO()
    pyarrow.parquet.write_table(table.replace_schema_metadata({NOTE_KEY: " ".join(notes)}), content)
    return content.getvalue(), notes
