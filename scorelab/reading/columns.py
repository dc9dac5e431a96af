"""Decide whether a column of cells holds numbers, dates or labels."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from scorelab.errors import InputError, counted, listed, quoted
from scorelab.reading import vocabulary
from scorelab.reading.cells import coded, is_coded, is_text, probe_of, recoded
from scorelab.reading.dates import NO_DATE, is_date, placeholders, read_dates
from scorelab.reading.gaps import GAPS, GAPS_AMONG_VALUES
from scorelab.reading.grades import band_order, rating_order
from scorelab.reading.notes import DECIMAL_REMEDIES, ORDER_REMEDIES, Note, as_text
from scorelab.reading.numbers import Readings, read_numbers
from scorelab.reading.options import DateOrder, Decimal, ReadOptions
from scorelab.stats.inputs import Array

_LONGEST_SCALE = 40
# Words among values are strays if they are this rare, or of at most this many kinds.
_STRAY_SHARE, _STRAY_KINDS = 0.05, 2


@dataclass
class TypedColumns:
    frame: pd.DataFrame
    notes: list[Note] = field(default_factory=list)
    # Columns that cannot be used until an option settles them, each with its message.
    unsettled: dict[str, str] = field(default_factory=dict)
    percentages: set[str] = field(default_factory=set)
    # The words that were read as missing among a column's numbers, by row.
    words: dict[str, pd.Series] = field(default_factory=dict)
    decimal: Decimal | None = None
    date_order: DateOrder | None = None


def _among(texts: pd.Index, words: frozenset[str]) -> Array:
    cells = pa.array(texts, pa.large_string())
    lower = pc.ascii_lower if texts.str.isascii().all() else pc.utf8_lower
    return np.array(pc.is_in(lower(cells), pa.array(words, pa.large_string())))


class _Probe:
    """What a few of a text column's cells say about all of them."""

    def __init__(self, column: pd.Series) -> None:
        cells = pd.Index(probe_of(column).to_numpy(), dtype="str")
        self._cells = list(cells[~_among(cells, GAPS_AMONG_VALUES)])
        self._column = column

    @cached_property
    def may_hold_numbers(self) -> bool:
        return (
            len(self._cells) < 20
            or read_numbers(self._cells, short_minus=True).is_number.mean() > 0.2
        )

    @cached_property
    def may_hold_dates(self) -> bool:
        cells = self._cells or list(map(str, probe_of(self._column.drop_duplicates())))
        return sum(map(is_date, cells)) > len(cells) / 2


class _Cells:
    """A text column's distinct cells, each with the number of rows that hold it."""

    def __init__(self, name: str, column: pd.Series) -> None:
        self.name = name
        column = column if is_coded(column) else coded(column)
        self.codes = column.cat.codes.to_numpy()
        cells = column.cat.categories
        self.rows = np.bincount(np.add(self.codes, 1, dtype=np.intp), minlength=len(cells) + 1)[1:]
        self.texts = cells.astype("str")
        # A workbook's own numbers, among its text cells.
        self.stored = np.full(len(cells), np.nan)
        if cells.dtype == object:
            self.stored[:] = [cell if isinstance(cell, float) else np.nan for cell in cells]

    @cached_property
    def has_short_minus(self) -> bool:
        return bool(self.texts.str.fullmatch(r"\d\d?[-−–]").any())

    def _is_notched(self) -> bool:
        """Whether 4- is a grade, and not minus 4."""
        if len(self.texts) > _LONGEST_SCALE:
            return False
        named = vocabulary.GRADE.search(vocabulary.as_words(self.name))
        return bool(named or self.texts.str.fullmatch(r"(?i)\d\d?\+|s?d|default").any())

    def readings(self) -> Readings:
        found = read_numbers(
            self.texts.array, short_minus=self.has_short_minus and not self._is_notched()
        )
        is_stored = ~np.isnan(self.stored)
        found.point[is_stored] = found.comma[is_stored] = self.stored[is_stored]
        return found

    def words(self, is_value: Array) -> Array:
        return ~is_value & ~_among(self.texts, GAPS_AMONG_VALUES) & (self.rows > 0)

    def share_of_words(self, is_value: Array) -> float:
        words = self.rows[self.words(is_value)].sum()
        return float(words / max(words + self.rows[is_value].sum(), 1))

    def are_grades(self, is_value: Array) -> bool:
        """In 1, 2, 3, 4+, 4-, D no cell is a stray."""
        labels = self.texts[(is_value & (self.rows > 0)) | self.words(is_value)]
        order = rating_order(list(labels)) if len(labels) <= _LONGEST_SCALE else None
        return order is not None and len(order) > max(is_value.sum(), 3)

    def are_ids(self, is_value: Array) -> bool:
        """Among 00087 and 00089, 00088E is no stray word. Nor can a float hold 17 digits."""
        if self.texts.str.fullmatch(r"\d{17,}|9\d{15}").sum() > _LONGEST_SCALE:
            return True
        words, spoken = self.texts[self.words(is_value)], vocabulary.as_words(self.name)
        if not len(words) or not words.str.contains(r"\d").all():
            return False
        is_named = vocabulary.IDENTIFIER.search(spoken) or any(
            p.fullmatch(spoken) for p in vocabulary.OBLIGOR_IDS
        )
        is_padded = (
            self.texts[is_value].str.match(r"0\d{3}").any()
            and self.texts[is_value].str.isdigit().all()
        )
        return bool(is_named or is_padded)

    def missing_letters(self, is_value: Array, declared: Sequence[str]) -> Array:
        """SAS writes a kind of gap as M or .M. Beside a few numbers, a bare letter may be a grade."""
        words, letters = self.words(is_value), np.zeros(len(is_value), bool)
        texts = self.texts[words]
        is_sure = texts.str.fullmatch(r"\.[A-Za-z_]") | texts.str.upper().isin(declared)
        is_bare = texts.str.fullmatch(r"\.?[A-Z_]").all() and is_value.sum() > _LONGEST_SCALE
        letters[words] = is_sure | is_bare
        return letters

    def are_values(self, is_value: Array) -> bool:
        if self.words(is_value).any() and self.are_grades(is_value):
            return False
        share = self.share_of_words(is_value)
        few_kinds = self.words(is_value).sum() <= _STRAY_KINDS
        return bool(self.rows[is_value].any()) and (
            share <= _STRAY_SHARE or (few_kinds and share <= 0.5)
        )

    def strays(self, is_value: Array, kind: str) -> list[Note]:
        words = self.words(is_value)
        if not words.any():
            return []
        text = (
            f"{quoted(self.name)} holds {kind}, but {listed(self.texts[words], 3)} in "
            f"{counted(self.rows[words].sum(), 'row')}, read as missing. To keep them, read the "
            "column as text (--as-text)."
        )
        return [Note("stray_words", text, self.name, True, (as_text(self.name),))]

    def words_by_row(self, is_value: Array) -> pd.Series:
        rows = np.flatnonzero(self.spread(self.words(is_value), False))
        return pd.Series(self.texts[self.codes[rows]], rows)

    def spread(self, values: Array, gap: object) -> Array:
        return np.append(values, np.array([gap], values.dtype))[self.codes]

    def labels(self) -> pd.Categorical:
        unused = _among(self.texts, GAPS) | (self.rows == 0)
        if unused.any() or not np.isnan(self.stored).all():
            return recoded(self.codes, self.texts.where(~unused, ""))
        return pd.Categorical.from_codes(self.codes, self.texts, validate=False)


def _numbers(
    cells: _Cells, found: Readings, chosen: Decimal | None, in_file: Decimal | None
) -> tuple[Array, list[Note]]:
    name, own = quoted(cells.name), found.evidence
    notes: list[Note] = []
    decimal = chosen or (next(iter(own)) if len(own) == 1 else None if own else in_file)
    if found.ambiguous.any() and not chosen and len(own) != 1:
        at = int(np.argmax(found.ambiguous))
        example = quoted(cells.texts[at])
        if decimal is None:
            raise InputError(
                f"In {name}, {example} could be {found.point[at]:g} or {found.comma[at]:g}. "
                "Set the decimal mark (--decimal point or comma)."
            )
        text = (
            f"In {name}, {example} was read as {found.under(decimal)[at]:g}. "
            "If that is wrong, set the decimal mark (--decimal)."
        )
        notes.append(Note("decimal_mark", text, cells.name, True, DECIMAL_REMEDIES))
    if found.ambiguous.any() and chosen and own and chosen not in own:
        at = int(np.argmax(found.ambiguous))
        text = (
            f"In {name}, {quoted(cells.texts[at])} was read as {found.under(chosen)[at]:g}, as the "
            "decimal mark that was set demands (--decimal). Its other numbers have the other mark."
        )
        notes.append(Note("decimal_mark", text, cells.name, True, DECIMAL_REMEDIES))
    if len(own) > 1:
        notes.append(
            Note(
                "decimal_mark", f"{name} mixes decimal points and decimal commas.", cells.name, True
            )
        )
    values = found.under(decimal or ".")
    if cells.has_short_minus and len(cells.texts) <= _LONGEST_SCALE and (values < 0).any():
        text = (
            f"In {name}, a minus after a number was read as its sign. If these "
            "are grades, read the column as text (--as-text)."
        )
        # A scale seldom has a grade 0.
        notes.append(
            Note(
                "trailing_minus", text, cells.name, not (values == 0).any(), (as_text(cells.name),)
            )
        )
    if (found.percent & found.is_number).any():
        bare = found.is_number & ~found.percent & (values != 0)
        text = f"{name} holds percentages, read as fractions: 5% is 0.05."
        if bare.any():
            text += (
                f" Cells with no sign, such as {listed(cells.texts[bare], 1)}, were not divided."
            )
        notes.append(Note("percentages", text, cells.name, warning=bool(bare.any())))
    return cells.spread(values, np.nan), notes


def _letters_note(cells: _Cells, letters: Array) -> list[Note]:
    text = (
        f"In {quoted(cells.name)}, {listed(cells.texts[letters], 4)} in "
        f"{counted(cells.rows[letters].sum(), 'row')} were read as SAS's codes for a missing value."
    )
    return [Note("missing_letters", text, cells.name)] if letters.any() else []


def _other_order(cells: _Cells, dates: Array, order: DateOrder | None) -> list[Note]:
    unread = cells.texts[cells.words(~np.isnat(dates))]
    if (example := next(filter(is_date, unread), None)) is None:
        return []
    text = (
        f"In {quoted(cells.name)}, {quoted(example)} is no {order} date. "
        "Check the date order (--date-order)."
    )
    return [Note("date_order", text, cells.name, True, ORDER_REMEDIES)]


def _short_years(cells: _Cells, dates: Array) -> list[Note]:
    short = np.flatnonzero(~cells.texts.str.contains(r"\d{4}") & ~np.isnat(dates))
    if not len(short):
        return []
    text = (
        f"{quoted(cells.name)} has two-digit years, taken to stand last: "
        f"{quoted(cells.texts[short[0]])} was read as {dates[short[0]].astype('datetime64[D]')}."
    )
    return [Note("short_years", text, cells.name, warning=True)]


def _without_placeholders(name: str, dates: Array) -> tuple[Array, list[Note]]:
    if not (found := placeholders(dates)).any():
        return dates, []
    examples = listed(np.unique(dates[found].astype("datetime64[D]")), 2)
    text = f"{quoted(name)} holds {examples} in {counted(found.sum(), 'row')}, read as no date."
    return np.where(found, NO_DATE.astype(dates.dtype), dates), [
        Note("placeholder_dates", text, name)
    ]


def _why_labels(cells: _Cells, found: Readings | None) -> list[Note]:
    if found is None or not found.is_number.any() or cells.share_of_words(found.is_number) > 0.7:
        return []
    # A plain list of numbers with one word among them may as well be a mistake.
    is_notched = cells.words(found.is_number).sum() > 1
    if (is_notched and cells.are_grades(found.is_number)) or (
        len(cells.texts) <= _LONGEST_SCALE
        and band_order(list(cells.texts[~_among(cells.texts, GAPS_AMONG_VALUES)]))
    ):
        return []
    words = listed(cells.texts[cells.words(found.is_number)], 3)
    text = f"{quoted(cells.name)} mixes numbers with {words}, so it was read as labels."
    return [Note("read_as_labels", text, cells.name, warning=True)]


def type_columns(
    frame: pd.DataFrame, options: ReadOptions, usual_decimal: Decimal | None
) -> TypedColumns:
    typed = TypedColumns(frame, date_order=options.date_order)
    columns = {name: frame[name] for name in frame}
    probes = {name: _Probe(column) for name, column in columns.items() if is_text(column)}
    texts = {}
    for name, probe in probes.items():
        if is_coded(column := columns[name]) or probe.may_hold_numbers or probe.may_hold_dates:
            texts[name] = _Cells(name, column)
        else:
            columns[name] = column.mask(_among(pd.Index(column), GAPS))
    readings = {
        name: cells.readings()
        for name, cells in texts.items()
        if name not in options.text_columns and probes[name].may_hold_numbers
    }
    readings = {
        name: found for name, found in readings.items() if not texts[name].are_ids(found.is_number)
    }
    letters = {
        name: texts[name].missing_letters(found.is_number, options.special_letters)
        for name, found in readings.items()
    }
    numeric = {
        name
        for name, found in readings.items()
        if found.is_number.any() and texts[name].are_values(found.is_number | letters[name])
    }
    evidence = {mark for name in numeric for mark in readings[name].evidence}
    if len(evidence) == 1:
        usual_decimal = evidence.pop()
    elif evidence:
        usual_decimal = None
    typed.decimal = options.decimal or usual_decimal
    for name, cells in texts.items():
        values: Array | None = None
        try:
            if name in numeric:
                values, notes = _numbers(cells, readings[name], options.decimal, usual_decimal)
                notes[:0] = cells.strays(readings[name].is_number | letters[name], "numbers")
                notes += _letters_note(cells, letters[name])
                if cells.words(readings[name].is_number).any():
                    typed.words[name] = cells.words_by_row(readings[name].is_number)
                if readings[name].percent.any():
                    typed.percentages.add(name)
            elif name not in options.text_columns and probes[name].may_hold_dates:
                dates, order = read_dates(list(cells.texts), options.date_order, name)
                typed.date_order = typed.date_order or order
                values, notes = cells.spread(dates, "NaT"), cells.strays(~np.isnat(dates), "dates")
                notes = _other_order(cells, dates, order) + notes
                notes += _short_years(cells, dates)
            else:
                notes = _why_labels(cells, readings.get(name))
        except InputError as doubt:
            typed.unsettled[name] = str(doubt)
            notes = [
                Note(
                    "ambiguous",
                    str(doubt),
                    name,
                    True,
                    DECIMAL_REMEDIES if name in numeric else ORDER_REMEDIES,
                )
            ]
        columns[name] = cells.labels() if values is None else values
        typed.notes += notes
    for name, column in columns.items():
        if column.dtype.kind == "M":
            columns[name], notes = _without_placeholders(name, np.asarray(column))
            typed.notes += notes
    typed.frame = pd.DataFrame(columns, copy=False)
    return typed
