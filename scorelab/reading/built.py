"""The account that a table keeps of how its rows were built from a raw extract."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from scorelab.stats.inputs import Array

if TYPE_CHECKING:
    from scorelab.reading.table import Table


@dataclass(frozen=True, eq=False)
class Step:
    """`removed` holds the places of the candidates that it takes out, and that no earlier step took."""

    words: str
    removed: Array
    # How many rows those stand for.
    size: int
    # Whether the user's own rule did it.
    is_rule: bool = False


@dataclass(frozen=True, eq=False)
class Fates:
    """What became of each candidate."""

    # The day of its next known default, and the calendar months until then. NaT and infinity for none.
    defaulted_on: Array
    months: Array
    # Whether the history reaches the end of its window, and whether it had left by then.
    followed: Array
    left: Array


@dataclass(frozen=True, eq=False)
class Built:
    """A candidate is a row of the extract, or with cohorts a row at one period's end."""

    extract: Table
    # Each candidate's row there, and its date where it has one.
    source: Array
    dates: Array | None
    # The rows that made no candidate, by reason, and the candidates beyond one a row.
    unused: dict[str, int]
    carried: int
    steps: tuple[Step, ...]
    # The candidates that are the table's rows.
    kept: Array
    fates: Fates | None = None
    # The default definition in one sentence, if the outcome was built.
    definition: str = ""
