"""What a user may tell the reader."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, Literal, get_args

from scorelab.choices import check_choice
from scorelab.declared import READING, declared
from scorelab.errors import InputError, listed, quoted

Decimal = Literal[".", ","]
DateOrder = Literal["day-first", "month-first"]
DECIMALS = {".": "point", ",": "comma"}
DELIMITERS = {"tab": "\t", "semicolon": ";", "pipe": "|", "comma": ",", "space": " "}
# The options that say how a file is written, and not what its values mean.
FILE_OPTIONS = ("sheet", "encoding", "delimiter", "decimal", "header_row", "date_order")


@dataclass(frozen=True)
class ReadOptions:
    """How to read a file. Whatever is None is detected."""

    sheet: str | None = declared(None, "text", READING, metavar="NAME")
    encoding: str | None = declared(
        None, "text", READING, "such as utf-8, cp1250 or cp1251", metavar="NAME"
    )
    delimiter: str | None = declared(
        None,
        "text",
        READING,
        "comma, semicolon, tab, pipe, space or one character",
        metavar="MARK",
        spellings={r"\t": "tab"},
    )
    decimal: Decimal | None = declared(
        None,
        "text",
        READING,
        metavar="point|comma",
        choices=(*DECIMALS.values(), *DECIMALS),
        spellings={word: mark for mark, word in DECIMALS.items()},
    )
    header_row: int | None = declared(None, "whole number", READING, "counted from 1; 0 for none")
    date_order: DateOrder | None = declared(None, "text", READING, choices=get_args(DateOrder))
    special: tuple[float, ...] = ()
    text_columns: tuple[str, ...] = declared(
        (), "column", READING, "keep a column as labels", name="as_text", repeats=True
    )
    # Pairs of a column and a code that is special in it alone.
    special_in: tuple[tuple[str, float], ...] = ()
    sas_days: bool = declared(
        False, "switch", READING, "the numbers in --date count the days since 1960"
    )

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
class DevelopmentFile:
    """How the development file is read. It may come from another tool than the sample."""

    # Of these, the `FILE_OPTIONS` count. Special codes and text columns are the sample's.
    reading: ReadOptions = field(default_factory=ReadOptions, metadata={"undeclared": True})
    # For a column of the sample, its name in the development file.
    columns: dict[str, str] = field(default_factory=dict)


def split_codes(codes: Iterable[object]) -> dict[str, Any]:
    """The two settings that codes give, each written VALUE or COL=VALUE."""
    shared, own = [], []
    for code in codes:
        column, _, value = str(code).rpartition("=")
        try:
            number = float(value.replace("−", "-"))
        except ValueError:
            raise InputError(
                f"A special code is a number, or a column and a number such as age=999, not {quoted(code)}."
            ) from None
        if column.strip():
            own.append((column.strip(), number))
        else:
            shared.append(number)
    return {"special": tuple(shared), "special_in": tuple(own)}


def written_codes(options: ReadOptions) -> list[str]:
    own = (f"{column}={code:.15g}" for column, code in options.special_in)
    return [*(f"{code:.15g}" for code in options.special), *own]
