"""What a user may tell the reader, and what the reader tells the user."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal

import pandas as pd

from scorelab.errors import InputError, listed, quoted
from scorelab.stats.inputs import check_choice

Decimal = Literal[".", ","]
DateOrder = Literal["day-first", "month-first"]
DECIMALS = {".": "point", ",": "comma"}
DELIMITERS = {"tab": "\t", "semicolon": ";", "pipe": "|", "comma": ",", "space": " "}
# The options that say how a file is written, and not what its values mean.
FILE_OPTIONS = ("sheet", "encoding", "delimiter", "decimal", "header_row", "date_order")


@dataclass(frozen=True)
class ReadOptions:
    """How to read a file. Whatever is None is detected."""

    sheet: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: Decimal | None = None
    header_row: int | None = None
    date_order: DateOrder | None = None
    special: tuple[float, ...] = ()
    text_columns: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if self.decimal is not None:
            check_choice(self.decimal, Decimal, "The decimal mark")
        if self.date_order is not None:
            check_choice(self.date_order, DateOrder, "The date order")
        if self.header_row is not None and self.header_row < 0:
            raise InputError("The header row counts from 1; use 0 for a file with no header.")
        character = DELIMITERS.get(self.delimiter or "comma", self.delimiter or "")
        if len(character) != 1 or not character.isascii() or character in '"\r\n\0':
            raise InputError(
                f"The delimiter must be one plain character or one of {listed(DELIMITERS)}, "
                f"not {quoted(self.delimiter)}."
            )


@dataclass(frozen=True)
class Note:
    """Something the reader did or saw; a warning if it may change a result."""

    text: str
    column: str | None = None
    warning: bool = False


@dataclass
class RawTable:
    """The cells below the header, before their columns are typed."""

    cells: pd.DataFrame
    names: list[str]
    detected: ReadOptions = field(default_factory=ReadOptions)
    notes: list[Note] = field(default_factory=list)
    sheets: tuple[str, ...] = ()
    # What "1.234" means in this kind of file when none of its other numbers tells.
    usual_decimal: Decimal | None = None
    # Whether people lay such files out by hand, with totals and footnotes.
    hand_made: bool = True


def check_sheet(wanted: str, names: list[str]) -> None:
    if wanted not in names:
        raise InputError(f"No sheet is named {quoted(wanted)}. The sheets are {listed(names)}.")


def sheet_notes(read: str, names: list[str], options: ReadOptions) -> list[Note]:
    """Say so if the sheet was chosen among several."""
    others = listed(name for name in names if name != read)
    text = f"The sheet {quoted(read)} was read. To read {others}, set the sheet (--sheet)."
    return [Note(text)] if others and options.sheet is None else []
