"""What a user may tell the reader."""

from __future__ import annotations

import re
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
_MARKED, _LETTER = re.compile(r"-?\d+([.,])(\d+)"), re.compile(r"\.?[A-Za-z_]")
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
    # SAS's letters for a missing value, in any column of numbers.
    special_letters: tuple[str, ...] = ()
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


def _code(text: str, decimal: str | None) -> float:
    """A mark with three digits after it may part thousands, so the file's decimal mark decides."""
    text = text.strip().replace("−", "-")
    if marked := _MARKED.fullmatch(text):
        is_grouped = len(marked[2]) == 3 and marked[1] != (decimal or ".")
        if is_grouped and not decimal:
            raise InputError(
                f"Write the code {quoted(text)} without a comma, or set the decimal mark (--decimal)."
            )
        text = text.replace(marked[1], "" if is_grouped else ".")
    return float(text)


def split_codes(codes: Iterable[object], decimal: str | None = None) -> dict[str, Any]:
    """The settings that codes give, each written VALUE or COL=VALUE."""
    shared, own, letters = [], [], []
    for code in codes:
        column, _, value = str(code).rpartition("=")
        if _LETTER.fullmatch(value.strip()):
            letters.append(value.strip().lstrip(".").upper())
            continue
        try:
            number = _code(value, decimal if isinstance(code, str) else ".")
        except InputError:
            raise
        except ValueError:
            raise InputError(
                "A special code is a number, one of SAS's letters, or a column and a number such as "
                f"age=999, not {quoted(code)}."
            ) from None
        if column.strip():
            own.append((column.strip(), number))
        else:
            shared.append(number)
    return {"special": tuple(shared), "special_in": tuple(own), "special_letters": tuple(letters)}


def typed_codes(text: str, decimal: str | None) -> dict[str, Any]:
    """A column's name may hold spaces and commas. A comma between digits parts codes only beside points."""
    parting = r"\s+|,(?!\d)|,(?=[1-9])" if decimal != "," else r"\s+|,(?!\d)"
    parts = [part.strip() for part in text.split(";")]
    codes = (
        code for part in parts for code in ([part] if "=" in part else re.split(parting, part))
    )
    return split_codes(filter(None, codes), decimal)


def written_codes(options: ReadOptions, decimal: str | None = None) -> list[str]:
    def written(code: float) -> str:
        return f"{code:.15g}".replace(".", decimal or ".")

    own = (f"{column}={written(code)}" for column, code in options.special_in)
    return [*map(written, options.special), *own, *options.special_letters]
