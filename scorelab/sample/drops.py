"""Why a row is not used, and the account of all rows."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from scorelab.stats.inputs import Array

_WORDS = {
    "development": "development sample, kept for comparison",
    "validation": "validation sample",
    "segment filter": "outside the chosen segments",
    "period filter": "outside the chosen periods",
    "in default": "already in default",
    "no default": "not a default",
    "unfinished": "unfinished outcome",
    "left out": "outcome left out",
    "no class": "label in no class",
    "infinite": "infinite outcome",
    "missing": "missing {}",
    "missing before grouping": "missing outcome before grouping",
    "zero": "{} is 0",
    "no obligors": "no obligors",
}


@dataclass(frozen=True)
class Drop:
    """A kind of `_WORDS`, and the column that it is about, unless that is the outcome."""

    kind: str
    column: str | None = None

    def __str__(self) -> str:
        return _WORDS[self.kind].format(self.column or "outcome")


DEVELOPMENT, VALIDATION = Drop("development"), Drop("validation")
ALREADY_IN_DEFAULT, NOT_A_DEFAULT = Drop("in default"), Drop("no default")
MISSING_OUTCOME, UNFINISHED = Drop("missing"), Drop("unfinished")
Exclusions = dict[Drop, Array]


def by_reason(dropped: Mapping[Any, int]) -> str:
    return "; ".join(f"{reason}: {rows:,}" for reason, rows in dropped.items())


@dataclass(frozen=True)
class RowCount:
    """Every row read is used, or dropped for the first reason that applies to it."""

    used: int
    dropped: dict[Drop, int]
    # The account of the reader, such as of totals rows, and that of the recipe.
    not_data: dict[str, int]
    # The cases beyond one a row, where rows are carried forward to several period ends.
    carried: int = 0

    @property
    def development(self) -> int:
        return self.dropped.get(DEVELOPMENT, 0)

    @property
    def read(self) -> int:
        return self.used + sum(self.dropped.values()) + sum(self.not_data.values()) - self.carried

    def in_words(self, but: Drop | None = None) -> dict[str, int]:
        named = Counter(self.not_data)
        for reason, rows in self.dropped.items():
            if reason != but:
                named[str(reason)] += rows
        return dict(named)

    @property
    def lost(self) -> dict[str, int]:
        """Those that no figure uses."""
        return self.in_words(but=DEVELOPMENT)
