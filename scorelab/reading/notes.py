"""What the reader tells the user."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, cast

from scorelab.errors import Remedy, counted, joined, listed


@dataclass(frozen=True)
class Note:
    """Something the reader did or saw; a warning if it may change a result."""

    kind: str
    text: str
    column: str | None = None
    warning: bool = False
    remedies: tuple[Remedy, ...] = ()


def choices_of(path: str, labels: Mapping[Any, str]) -> tuple[Remedy, ...]:
    return tuple(Remedy(label, path, value) for value, label in labels.items())


DECIMAL_REMEDIES = choices_of("reading.decimal", {".": "Decimal point", ",": "Decimal comma"})
ORDER_REMEDIES = choices_of(
    "reading.date_order", {"day-first": "Day first", "month-first": "Month first"}
)


def _joined_remedies(notes: Sequence[Note]) -> tuple[Remedy, ...]:
    """Those that add to one setting become one."""
    every = list(dict.fromkeys(remedy for note in notes for remedy in note.remedies))
    if not every or not all(remedy.adds for remedy in every):
        return tuple(every)
    return (
        replace(
            every[0], value=tuple(value for remedy in every for value in cast(tuple, remedy.value))
        ),
    )


def _as_one(notes: Sequence[Note]) -> Note:
    columns, remedies = list(dict.fromkeys(note.column for note in notes)), _joined_remedies(notes)
    if notes[0].kind == "special_code":
        codes = sorted({code for _, code in cast(tuple, remedies[0].value)})
        text = (
            f"{counted(len(columns), 'column')} hold "
            f"{joined([f'{code:.15g}' for code in codes])} apart from their other "
            f"values: {listed(columns, 4)}. If those are codes, declare them as special (--special)."
        )
    else:
        text = f"{notes[0].text} The like goes for {listed(columns[1:], 4)}."
    return Note(notes[0].kind, text, None, notes[0].warning, remedies)


def merged_notes(notes: Iterable[Note]) -> list[Note]:
    """Like notes on several columns become one."""
    alike: dict[object, list[Note]] = {}
    for at, note in enumerate(notes):
        alike.setdefault((note.kind, note.warning) if note.column else at, []).append(note)
    found: list[Note] = []
    for group in alike.values():
        many = len({note.column for note in group}) > (1 if group[0].kind == "special_code" else 2)
        found += [_as_one(group)] if many else group
    return found


def as_special(label: str, column: str, codes: Iterable[float]) -> Remedy:
    return Remedy(label, "reading.special_in", tuple((column, code) for code in codes), adds=True)


def as_text(column: str) -> Remedy:
    return Remedy("Read as text", "reading.text_columns", (column,), adds=True)
