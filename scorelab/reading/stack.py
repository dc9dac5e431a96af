"""A development file and a validation file as one table with a column that tells them apart."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from scorelab.errors import InputError, listed, quoted
from scorelab.reading.facts import STANDS_FOR, Fact, renamed
from scorelab.reading.grouped import EngineGroups, KnownDays, Layout
from scorelab.reading.header import tidy_name, unique_names
from scorelab.reading.joined_columns import column_in, joined_column
from scorelab.reading.notes import Note
from scorelab.reading.options import FILE_OPTIONS, DevelopmentFile, ReadOptions
from scorelab.reading.sources import Reader
from scorelab.reading.table import Table, find_column, with_frame
from scorelab.stats.inputs import Array

DEVELOPMENT_LABEL = "development"
_FLAG = re.compile(rf"\(--(?=(?:{'|'.join(FILE_OPTIONS).replace('_', '-')})\b)")


def _about_development(message: str) -> str:
    return "Development file: " + _FLAG.sub("(--development-", message)


@contextmanager
def _in_development() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(_about_development(str(error))) from error


def twins(names: list[str], development: Table, own: DevelopmentFile) -> dict[str, str]:
    """The development file's column for each of the sample's that has one."""
    theirs = list(development.frame)
    twin = {name.casefold(): name for name in theirs} | {name: name for name in theirs}

    def spelled(name: str) -> str | None:
        return twin.get(name, twin.get(tidy_name(name).casefold()))

    found = {name: spelled(own.columns.get(name, name)) or spelled(name) for name in names}
    return {name: other for name, other in found.items() if other is not None}


def check_development_column(table: Table, name: str) -> None:
    with _in_development():
        find_column(table.development or table, name)


def _read(read: Reader, shared: ReadOptions, own: DevelopmentFile) -> Table:
    options = replace(
        own.reading,
        special=shared.special,
        special_letters=shared.special_letters,
        special_in=(),
        text_columns=(),
    )
    table = read(options)
    texts = tuple(twins(list(shared.text_columns), table, own).values())
    twin = twins([name for name, _ in shared.special_in], table, own)
    codes = tuple((twin[name], code) for name, code in shared.special_in if name in twin)
    return read(replace(options, text_columns=texts, special_in=codes)) if texts or codes else table


def _notes(validation: Table, development: Table, twin: dict[str, str]) -> list[Note]:
    name_of = {other: name for name, other in twin.items()}
    notes = [
        Note(
            f"development_{note.kind}",
            _about_development(note.text),
            note.column and name_of[note.column],
            note.warning,
        )
        for note in development.column_notes
        if note.column is None or note.column in name_of
    ]
    mine, theirs = ((t.sources[0].sha256, t.detected.sheet) for t in (validation, development))
    if mine == theirs:
        text = "The development file is the sample itself, so nothing will seem to have changed."
        advice = " Set its sheet (--development-sheet)." * (len(development.sheets) > 1)
        notes.append(Note("same_file", text + advice, warning=True))
    return notes


def _unmet_matches(own: DevelopmentFile, twin: dict[str, str]) -> list[Note]:
    return [
        Note(
            "unmatched_column",
            f"The development file has no column {quoted(its)} to match with {quoted(mine)}.",
            mine,
        )
        for mine, its in own.columns.items()
        if twin.get(mine, "").casefold() != tidy_name(its).casefold()
    ]


def with_development(
    validation: Table, read: Reader, shared: ReadOptions, own: DevelopmentFile
) -> Table:
    """The validation file's columns over both files' rows, and a last one that tells them apart."""
    with _in_development():
        development = _read(read, shared, own)
    matched = list(twins(list(validation.frame), development, own).values())
    spare = with_frame(development, development.frame.drop(columns=matched))
    return replace(
        _together(validation, development, own),
        development_spare=spare,
        appended=validation.appended,
    )


def development_mark(table: Table) -> str | None:
    return table.frame.columns[-1] if table.development else None


def with_built_columns(table: Table, columns: dict[str, Any]) -> Table:
    """They replace any of their names, and stand before the development file's mark."""
    # A new frame, since pandas warns of each column that is inserted among a hundred others.
    every = dict(table.frame.items()) | dict(pd.DataFrame(columns, table.frame.index).items())
    if mark := development_mark(table):
        every[mark] = every.pop(mark)
    frame = pd.DataFrame(every, copy=False)
    special, words, unsettled = (
        {name: each for name, each in by_name.items() if name not in columns}
        for by_name in (table.special, table.words, table.unsettled)
    )
    return with_frame(
        table,
        frame,
        special=special,
        words=words,
        unsettled=unsettled,
        percentages=table.percentages.difference(columns),
    )


def _joined_layout(validation: Table, development: Table, twin: dict[str, str]) -> Layout | None:
    theirs = development.layout and development.layout.renamed(
        {its: name for name, its in twin.items()}
    )
    if validation.layout and theirs:
        return replace(
            validation.layout, repeated_id=validation.layout.repeated_id or theirs.repeated_id
        )
    # The rows that the development file lacks are counted on its own layout.
    return validation.layout or (theirs and replace(theirs, without_outcome={}))


def _facts_of(table: Table, names: dict[str, str]) -> dict[Fact, Array]:
    if table.groups is None:
        return {STANDS_FOR: np.ones(len(table.frame))}
    return {renamed(fact, names): values for fact, values in table.groups.facts.items()}


def _joined_groups(
    validation: Table, development: Table, twin: dict[str, str]
) -> EngineGroups | None:
    tables, names = (validation, development), {its: name for name, its in twin.items()}
    if not (parts := [table.groups for table in tables if table.groups]):
        return None
    sizes = [
        table.groups.sizes if table.groups else np.ones(len(table.frame), np.int64)
        for table in tables
    ]
    facts = _facts_of(validation, {}), _facts_of(development, names)

    def of_both(fact: Fact) -> Array:
        both = zip(facts, sizes, strict=True)
        return np.concatenate([own.get(fact, np.full(len(rows), np.nan)) for own, rows in both])

    days = [part.days for part in parts if part.days]
    ids = (validation.groups.id if validation.groups else None, names.get(parts[-1].id or ""))
    return replace(
        parts[0],
        sizes=np.concatenate(sizes),
        mixed=parts[0].mixed if validation.groups else {},
        lacks_losses=any(part.lacks_losses for part in parts),
        id=next(filter(None, ids), None),
        facts={fact: of_both(fact) for fact in facts[0] | facts[1]},
        exclusions=parts[-1].exclusions | parts[0].exclusions,
        days=KnownDays(
            np.concatenate([each.defaults for each in days]),
            np.concatenate([each.scored for each in days]),
        )
        if days
        else None,
    )


def _together(validation: Table, development: Table, own: DevelopmentFile) -> Table:
    mine, theirs = validation.frame, development.frame
    columns, absent, twin = {}, [], twins(list(mine), development, own)
    notes = _notes(validation, development, twin) + _unmet_matches(own, twin)
    unsettled = dict(validation.unsettled)
    for name in mine:
        now, other = column_in(validation, name), twin.get(name)
        if other is None or theirs[other].isna().all():
            if not (other and development.groups and other == development.groups.of_defaults):
                absent.append(name)
            columns[name] = replace(now, values=now.values.reindex(range(len(mine) + len(theirs))))
            continue
        columns[name] = joined_column(now, earlier := column_in(development, other))
        if other in development.unsettled:
            unsettled.setdefault(name, _about_development(development.unsettled[other]))
        elif now.kind != earlier.kind and (
            columns[name].kind == "text" or columns[name].words is not None
        ):
            how = "labels" if columns[name].kind == "text" else "numbers, with the words as missing"
            text = f"{quoted(name)} holds different kinds of value in the two files: read as {how}."
            notes.append(Note("mixed_kinds", text, name, warning=True))
    if absent:
        spare = [other for other in theirs if other not in twin.values()]
        advice = f" If they are among its {listed(spare)}, match them (--development-column)."
        text = f"The development file has no values for {listed(absent)}.{advice * bool(spare)}"
        notes.append(Note("absent_columns", text))
    split = unique_names([*mine, "Sample"])[0][-1]
    part = pd.Categorical.from_codes(
        np.repeat([0, 1], [len(mine), len(theirs)]), ["validation", DEVELOPMENT_LABEL]
    )
    reasons = validation.dropped | development.dropped
    return Table(
        pd.DataFrame(
            {name: each.values for name, each in columns.items()} | {split: part}, copy=False
        ),
        {r: validation.dropped.get(r, 0) + development.dropped.get(r, 0) for r in reasons},
        (*validation.column_notes, *notes),
        validation.sources + development.sources,
        validation.detected,
        validation.sheets,
        unsettled,
        {name: each.special for name, each in columns.items() if each.special is not None},
        {name: each.words for name, each in columns.items() if each.words is not None},
        validation.percentages,
        validation.orders,
        validation.meanings,
        development=replace(
            development, frame=theirs.iloc[:0].copy(), special={}, words={}, groups=None
        ),
        layout=_joined_layout(validation, development, twin),
        groups=_joined_groups(validation, development, twin),
    )
