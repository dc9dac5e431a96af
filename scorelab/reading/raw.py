"""What a format's reader hands over: cells that have no types yet."""

from __future__ import annotations

from dataclasses import dataclass, field

import pandas as pd

from scorelab.errors import InputError, listed, quoted
from scorelab.reading.grouped import Layout
from scorelab.reading.notes import Note, choices_of
from scorelab.reading.options import Decimal, ReadOptions
from scorelab.stats.inputs import Array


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
    # By a column's position: what its codes stand for, and how many of its formulas have no value.
    meanings: dict[int, dict[float, str]] = field(default_factory=dict)
    uncalculated: dict[int, int] = field(default_factory=dict)
    layout: Layout | None = None
    # How many rows each one stands for, if an engine has grouped them.
    sizes: Array | None = None


def check_sheet(wanted: str, names: list[str]) -> None:
    if wanted not in names:
        raise InputError(f"No sheet is named {quoted(wanted)}. The sheets are {listed(names)}.")


def sheet_notes(read: str, names: list[str], options: ReadOptions) -> list[Note]:
    """Say so if the sheet was chosen among several."""
    others = listed(name for name in names if name != read)
    text = f"The sheet {quoted(read)} was read. To read {others}, set the sheet (--sheet)."
    offered = {name: f"Read {name}" for name in names[:4] if name != read}
    return (
        [Note("sheet", text, remedies=choices_of("reading.sheet", offered))]
        if others and options.sheet is None
        else []
    )
