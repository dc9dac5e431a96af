"""A column seen as labels, in which case and padding make no difference."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import compress

import numpy as np
import pandas as pd

from scorelab.errors import InputError, listed, quoted
from scorelab.reading.cells import is_text
from scorelab.reading.gaps import GAPS_AMONG_VALUES
from scorelab.reading.numbers import number_text
from scorelab.reading.table import Table, column_of, kind_of
from scorelab.reading.vocabulary import TRUTH_VALUES, label_key
from scorelab.stats.inputs import Array, narrowed


@dataclass(frozen=True, eq=False)
class Labels:
    """Row i has the label `names[codes[i]]`, or none where its code is -1."""

    column: str
    codes: Array
    names: list[str]
    numeric: bool = False
    # What an SPSS or Stata file says that each stands for.
    meanings: Mapping[str, str] = field(default_factory=dict)
    # How many rows each stands for, where they are an engine's groups.
    sizes: Array | None = None

    def key(self, label: object) -> str:
        """True and 1 are one label, in a column that holds either kind."""
        key = label_key(label)
        if key not in self.meanings and (
            coded := [name for name, meaning in self.meanings.items() if label_key(meaning) == key]
        ):
            return coded[0]
        if self.numeric:
            with suppress(ValueError):
                return number_text(float(TRUTH_VALUES.get(key, key)))
        elif len(self.names) <= 2 and set(map(label_key, self.names)) <= TRUTH_VALUES.keys():
            return {number: word for word, number in TRUTH_VALUES.items()}.get(key, key)
        return key

    def told(self, name: str) -> str:
        return f"{name} ({self.meanings[name]})" if name in self.meanings else name

    @property
    def counts(self) -> Array:
        return np.bincount(self.codes + 1, self.sizes, len(self.names) + 1)[1:].astype(np.int64)

    def of_rows(self, rows: Array) -> Labels:
        """The labels of some rows, less those that occur only in the others."""
        part = replace(
            self, codes=self.codes[rows], sizes=None if self.sizes is None else self.sizes[rows]
        )
        kept = part.counts > 0
        codes = np.append(np.cumsum(kept) - 1, -1)[part.codes]
        return replace(part, codes=codes, names=list(compress(self.names, kept)))

    def spelled(self, wanted: Iterable[object]) -> tuple[str, ...]:
        """The wanted labels as the file spells them. Each must be there."""
        spelling = {label_key(name): name for name in self.names}
        for label in (wanted := list(wanted)):
            if not spelling:
                raise InputError(
                    f"{quoted(self.column)} is blank throughout, so it has no label {quoted(label)}."
                )
            if self.key(label) not in spelling:
                raise InputError(
                    f"{quoted(self.column)} has no label {quoted(label)}. "
                    f"Its labels are {listed(map(self.told, self.names))}."
                    + " Words among its numbers need it read as text (--as-text)."
                    * self.numeric
                )
        return tuple(spelling[self.key(label)] for label in wanted)

    def among(self, wanted: Iterable[object]) -> Array:
        """Which rows have one of the wanted labels."""
        keys = set(map(self.key, wanted))
        chosen = [label_key(name) in keys for name in self.names] if keys else []
        if not any(chosen):
            return np.zeros(len(self.codes), bool)
        if sum(chosen) == 1:  # several times quicker than a look-up
            return self.codes == chosen.index(True)
        return np.array([*chosen, False])[self.codes]

    @property
    def gaps(self) -> Array:
        """Rows with no label, or with a word such as NA, which is no outcome and no grade."""
        return (self.codes < 0) | self.among(set(self.names) - set(self.real_names))

    @property
    def real_names(self) -> list[str]:
        # A code that is labelled None is a class, as in "arrears: none". One labelled Missing is not.
        unknown = GAPS_AMONG_VALUES - {"", "none", "nil"}
        return [
            name
            for name in self.names
            if label_key(name) not in GAPS_AMONG_VALUES
            and label_key(self.meanings.get(name, "")) not in unknown
        ]


def _labels(name: str, column: pd.Series) -> Labels:
    if not is_text(column):
        codes, distinct = pd.factorize(column, sort=True)
        dated = kind_of(column) == "date"
        return Labels(
            name,
            narrowed(codes),
            [f"{v:%Y-%m-%d}" if dated else number_text(v) for v in distinct],
            not dated,
        )
    column = column.astype("category")
    spellings, codes = column.cat.categories.tolist(), column.cat.codes.to_numpy() + np.intp(1)
    rows = np.bincount(codes, minlength=len(spellings) + 1)[1:]
    keys = [label_key(spelling) for spelling in spellings]
    # The commonest spelling of a label stands for the others.
    commonest = {keys[at]: spellings[at] for at in np.argsort(rows, kind="stable") if rows[at]}
    position = {key: at for at, key in enumerate(sorted(commonest))}
    merged = np.array([-1, *(position.get(key, -1) for key in keys)])
    return Labels(name, narrowed(merged[codes]), [commonest[key] for key in position])


def labels_of(table: Table, name: str) -> Labels:
    meanings = {
        number_text(code): meaning for code, meaning in table.meanings.get(name, {}).items()
    }
    sizes = table.groups.sizes if table.groups else None
    return table.memo.get(
        ("labels", name),
        lambda: replace(_labels(name, column_of(table, name)), meanings=meanings, sizes=sizes),
    )
