"""A folder of Parquet files, read as the engine that wrote it would read it."""

from __future__ import annotations

import glob
import os
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute
import pyarrow.dataset as ds
import pyarrow.fs
import pyarrow.parquet

from scorelab.engines.lazy import Lazy, is_saved_index, sql_name
from scorelab.errors import InputError, listed, quoted
from scorelab.reading import limits
from scorelab.reading.container import is_parquet

# In these, a log says which of the files are alive.
_TABLE_FORMATS = {
    "metadata/*.metadata.json*": "an Apache Iceberg table",
    ".hoodie": "an Apache Hudi table",
    "snapshot/snapshot-*": "an Apache Paimon table",
    "_versions": "a Lance data set",
    "_spark_metadata": "the output of a Spark stream",
    "delta_[0-9]*_[0-9]*": "a transactional Hive table",
    "base_[0-9][0-9][0-9][0-9][0-9][0-9][0-9]*": "a transactional Hive table",
}
_DELTA_LOG = "_delta_log"
_OFFSET = re.compile(r"(?:UTC|GMT)?([+-])(\d\d?):?(\d\d)?")
_READABLE_FEATURES = {"timestampNtz", "vacuumProtocolCheck", "v2Checkpoint"}


@dataclass(frozen=True, eq=False)
class Folder:
    """`files` is empty for a Delta table, whose log has chosen the files of `dataset`."""

    dataset: Any
    files: list[Path]
    notes: list[str]

    def rows(self) -> pa.Table:
        """As in DuckDB and Spark, files may spell a column's name in different cases."""
        whole = self.dataset.to_table()
        spellings: dict[str, list[str]] = {}
        for name in whole.column_names:
            if not is_saved_index(name):
                spellings.setdefault(name.casefold(), []).append(name)
        columns = {}
        for names in spellings.values():
            if len(names) > 1 and not any(
                len(set(names) & set(part.physical_schema.names)) > 1
                for part in self.dataset.get_fragments()
            ):
                columns[names[0]] = pyarrow.compute.coalesce(*(whole[name] for name in names))
            else:
                columns |= {name: whole[name] for name in names}
        return pa.table(columns)

    @cached_property
    def fits_in_memory(self) -> bool:
        parts = [fragment.metadata for fragment in self.dataset.get_fragments()]
        rows = sum(part.num_rows for part in parts)
        unpacked = sum(
            part.row_group(at).total_byte_size
            for part in parts
            for at in range(part.num_row_groups)
        )
        cells = rows * len(self.dataset.schema)
        return (
            rows <= limits.MOST_ROWS
            and cells <= limits.MOST_CELLS
            and unpacked <= limits.MOST_FILE_BYTES
        )


def _is_hidden(name: str) -> bool:
    return name.startswith(".") or (name.startswith("_") and "=" not in name)


def _refuse_tables(folder: Path) -> None:
    for pattern, kind in _TABLE_FORMATS.items():
        if any(folder.glob(pattern)):
            raise InputError(
                f"{quoted(folder, 200)} is {kind}, whose folder also holds dead files. Export it to plain "
                "Parquet, or pass it to scorelab.validate as a frame of an engine that can read it."
            )
    if (folder / _DELTA_LOG).is_dir():
        raise InputError(
            f"{quoted(folder, 200)} is a Delta table, which is read whole and alone. Name that folder."
        )


def _files(source: Path) -> tuple[list[Path], list[str]]:
    found, seen = [], set()
    for above in source.resolve().parents:  # one partition of a table holds dead files too
        if any((above / mark).is_dir() for mark in (_DELTA_LOG, ".hoodie")) or any(
            above.glob("metadata/*.metadata.json")
        ):
            _refuse_tables(above)
    for folder, inner, names in os.walk(source, onerror=_raise, followlinks=True):
        if (real := Path(folder).resolve()) in seen:
            raise InputError(
                f"A link leads to {quoted(real, 200)} a second time, so its rows would count twice."
            )
        seen.add(real)
        _refuse_tables(Path(folder))
        inner[:] = sorted(name for name in inner if not _is_hidden(name))
        found += [Path(folder, name) for name in sorted(names) if not name.startswith((".", "_"))]
    # A file of that name that is damaged must stop the run, and not be passed over.
    others = {file for file in found if file.suffix != ".parquet" and not is_parquet(file)}
    notes = [
        f"Not read, since they are not Parquet files: {listed(sorted(file.name for file in others))}."
    ]
    return [file for file in found if file not in others], notes * bool(others)


def _raise(error: OSError) -> None:
    raise error


def _delta(path: Path) -> Any:
    try:
        from deltalake import DeltaTable
        from deltalake.exceptions import DeltaError
    except ImportError as error:
        raise InputError(
            f"{quoted(path, 200)} is a Delta table. To read it, install: pip install deltalake"
        ) from error
    try:
        table = DeltaTable(str(path.resolve()))
        protocol = table.protocol()
        features = {
            *(protocol.reader_features or ()),
            *["columnMapping"] * (protocol.min_reader_version == 2),
        }
        if unread := sorted(features - _READABLE_FEATURES):
            raise InputError(
                f"This Delta table uses {listed(unread)}. Pass it to scorelab.validate as a Spark frame."
            )
        local = pyarrow.fs.SubTreeFileSystem(str(path.resolve()), pyarrow.fs.LocalFileSystem())
        return table.to_pyarrow_dataset(filesystem=local)
    except DeltaError as error:
        raise InputError(f"The Delta table cannot be read: {str(error).splitlines()[0]}") from error


@contextmanager
def naming_the_cause() -> Iterator[None]:
    try:
        yield
    except (pa.ArrowException, OSError) as error:
        raise InputError(
            f"The Parquet files cannot be read: {str(error).splitlines()[0]}"
        ) from error


def open_folder(source: Path) -> Folder:
    """It may be a single file too."""
    with naming_the_cause():
        if (source / _DELTA_LOG).is_dir():
            return Folder(_delta(source), [], [])
        files, notes = _files(source) if source.is_dir() else ([source] * source.is_file(), [])
        if not files:
            raise InputError(
                f"{quoted(source, 200)} is not a Parquet file or a folder that holds one."
            )
        form = ds.ParquetFileFormat(coerce_int96_timestamp_unit="us")
        opened = partial(
            ds.dataset, list(map(str, files)), format=form, partition_base_dir=str(source)
        )
        first = opened(partitioning="hive" if source.is_dir() else None)
        own = pa.unify_schemas(
            [part.physical_schema for part in first.get_fragments()], promote_options="permissive"
        )
        partitions = [field for field in first.schema if field.name not in own.names]
        divided = ds.partitioning(pa.schema(partitions), flavor="hive") if partitions else None
        return Folder(
            opened(schema=pa.schema([*own, *partitions]), partitioning=divided),
            files,
            notes,
        )


def _local_time(field: pa.Field) -> str:
    """Months end at midnight in the zone that the column was written in."""
    name, zone = sql_name(field.name), getattr(field.type, "tz", None)
    if not zone:
        return name
    if offset := _OFFSET.fullmatch(zone):
        sign, hours, minutes = offset.groups()
        shift = f"{sign} INTERVAL {60 * int(hours) + int(minutes or 0)} MINUTE"
        return f"timezone('UTC', {name}) {shift} AS {name}"
    literal = zone.replace("'", "''")
    return f"timezone('{literal}', {name}) AS {name}"


@contextmanager
def in_duckdb(folder: Folder, memory: str) -> Iterator[Lazy]:
    """Beyond `memory`, DuckDB spills to a temporary folder that is then removed."""
    try:
        import duckdb
    except ImportError as error:
        raise InputError("Grouping needs DuckDB. Install it with: pip install duckdb") from error
    config: Any = {
        "autoinstall_known_extensions": False,
        "preserve_insertion_order": False,
        "memory_limit": memory,
    }
    try:
        with (
            naming_the_cause(),
            tempfile.TemporaryDirectory() as spill,
            duckdb.connect(config=config | {"temp_directory": spill}) as engine,
        ):
            engine.execute("SET enable_progress_bar = false")
            paths = [glob.escape(str(file.absolute())) for file in folder.files]
            rows = (
                engine.read_parquet(paths, union_by_name=True, hive_partitioning=True)
                if paths
                else engine.from_arrow(folder.dataset)
            )
            fields = {field.name: field for field in folder.dataset.schema}
            yield Lazy(
                rows.project(
                    ", ".join(
                        _local_time(fields[name]) if name in fields else sql_name(name)
                        for name in rows.columns
                    )
                )
            )
    except duckdb.Error as error:
        raise InputError(
            f"DuckDB could not group the files: {str(error).splitlines()[0]}"
        ) from error
