"""A table's columns, as the guesses about their roles see them."""

from __future__ import annotations

from collections.abc import Iterable

from scorelab.errors import InputError
from scorelab.reading import vocabulary as words
from scorelab.reading.grades import usual_order
from scorelab.reading.stack import DEVELOPMENT_LABEL, development_mark
from scorelab.reading.table import Table, kind_of
from scorelab.sample.guesses.bad_labels import named_bad
from scorelab.sample.guesses.units import unit_in_heading
from scorelab.sample.labels import labels_of
from scorelab.sample.pds import DIVISORS
from scorelab.sample.redundant import originals
from scorelab.sample.values import dates_of

_PROBED_ROWS, MOST_LABELS, _LEAST_FILLED = 5000, 40, 0.5


class Columns:
    def __init__(self, table: Table) -> None:
        self.table = table
        # A column that a long development file lacks is no less the sample's.
        split, rows = development_mark(table), len(table.frame)
        rows -= int((table.frame[split] == DEVELOPMENT_LABEL).sum()) if split else 0
        self.probe = table.frame.iloc[: rows : max(1, rows // _PROBED_ROWS)]
        unfit = {*table.unsettled, *originals(table), split}
        self.names = [
            name for name in table.frame if name not in unfit and self.probe[name].notna().any()
        ]

    def full(self, among: Iterable[str]) -> list[str]:
        return [name for name in among if self.probe[name].notna().mean() >= _LEAST_FILLED]

    def says_bad(self, name: str) -> bool:
        """Whether some of its labels, but not all, are words for a default."""
        labels = labels_of(self.table, name)
        return 0 < len(named_bad(labels, labels.real_names)) < len(labels.real_names)

    def named(self, pattern: words.Words, among: Iterable[str] | None = None) -> list[str]:
        among = self.names if among is None else among
        return [name for name in among if pattern.search(words.as_words(name))]

    def of_kind(self, kind: str) -> list[str]:
        return [name for name in self.names if kind_of(self.probe[name]) == kind]

    def distinct(self, name: str) -> int:
        return int(self.probe[name].nunique())

    def is_count(self, name: str) -> bool:
        values = self.probe[name].dropna()
        return bool(
            len(values) and (values >= 0).all() and (values % 1 == 0).all() and values.max() > 1
        )

    def is_pd(self, name: str) -> bool:
        values = self.probe[name].dropna()
        if unit := unit_in_heading(name):
            return bool(values.between(0, DIVISORS[unit]).mean() > 0.9)
        # A few values may be codes. Whole numbers alone are a count, as of accounts past due.
        return bool(values.between(0, 100).mean() > 0.9 and (values % 1).any())

    def is_ordered(self, name: str) -> bool:
        if kind_of(self.probe[name]) != "text":
            return kind_of(self.probe[name]) == "number" and self.distinct(name) > 0
        few = self.distinct(name) <= MOST_LABELS
        return few and usual_order(labels_of(self.table, name).real_names) is not None

    def is_dated(self, name: str) -> bool:
        try:
            dates_of(self.table, name)
        except InputError:
            return False
        return True


def first(names: Iterable[str]) -> str | None:
    return next(iter(names), None)
