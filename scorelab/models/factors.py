"""Which columns can be factors, and a factor's values on a sample's cases."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from scorelab.cores import shared_out
from scorelab.errors import InputError, quoted
from scorelab.reading import vocabulary
from scorelab.reading.numbers import number_text
from scorelab.reading.table import Table, column_of, kind_of
from scorelab.sample.guesses.obligors import is_id_column
from scorelab.sample.guesses.period_counters import counts_the_periods
from scorelab.sample.labels import labels_of
from scorelab.sample.redundant import numbers_the_rows, originals
from scorelab.sample.sample import Sample
from scorelab.sample.values import dates_of
from scorelab.spec.roles import Roles, columns_in_use
from scorelab.stats.inputs import Array

_MOST_CATEGORIES, _PROBED_ROWS = 1000, 2000
_FEWEST_ROWS_FOR_IDENTIFIER = 20
NO_VALUES = "no values"
# The reasons against a factor that may come from its having few values alone.
PERHAPS_SPARSE = _CONSTANT, _ONE_VALUE, _BADS_ONLY, _GOODS_ONLY = (
    "constant",
    "one value and gaps",
    "has values for bads only",
    "has values for goods only",
)
_MANY_IDS, _MOST_ROWS_AN_ID, _LONG_NUMBER = 100, 4, 1e7


@dataclass(frozen=True, eq=False)
class Factor:
    """Numbers with NaN for gaps; with `categories`, their positions in it."""

    name: str
    values: Array
    categories: list[str] | None = None
    # Where a gap is a declared special code, that code; NaN elsewhere.
    codes: Array | None = None

    def take(self, rows: Array) -> Factor:
        codes = None if self.codes is None else self.codes[rows]
        return replace(self, values=self.values[rows], codes=codes)

    @property
    def raw(self) -> Array:
        """The values with the special codes back in place."""
        if self.codes is None:
            return self.values
        return np.where(np.isnan(self.codes), self.values, self.codes)


def _has_one_value_at_most(values: Array) -> bool:
    return not any(
        np.fmin.reduce(part) < np.fmax.reduce(part) for part in (values[:_PROBED_ROWS], values)
    )


def _as_categories(factor: Factor) -> Factor:
    """Such a column's signal lies in its codes and gaps alone."""
    places, levels = pd.factorize(factor.raw, sort=True)
    names = [("" if level in factor.values else "Code ") + number_text(level) for level in levels]
    return Factor(factor.name, np.where(places < 0, np.nan, places), names)


def factor_on(table: Table, name: str, rows: Array) -> Factor:
    column = column_of(table, name)
    if kind_of(column) == "date":
        raise InputError(f"{quoted(name)} holds dates, so it cannot be a factor.")
    if kind_of(column) == "text":
        labels = labels_of(table, name)
        places = np.append(np.arange(len(labels.names)), np.nan)
        return Factor(name, places[labels.codes[rows]], labels.names)
    codes = (
        table.special[name].reindex(column.index).to_numpy(float) if name in table.special else None
    )
    factor = Factor(name, column.to_numpy(float), codes=codes)
    return (_as_categories(factor) if _has_one_value_at_most(factor.values) else factor).take(rows)


def factor_of(sample: Sample, name: str) -> Factor:
    return factor_on(sample.table, name, sample.rows)


def _is_named_like_id(factor: Factor) -> bool:
    return bool(vocabulary.IDENTIFIER.search(vocabulary.as_words(factor.name)))


def _is_identifier(factor: Factor, values: Array, distinct: int) -> bool:
    named = _is_named_like_id(factor)
    if len(values) < _FEWEST_ROWS_FOR_IDENTIFIER:
        return named and distinct == len(values)
    mostly_distinct = distinct > len(values) / 2
    if factor.categories is not None:
        return (named and (mostly_distinct or distinct > _MANY_IDS)) or (
            distinct > _MANY_IDS and distinct > len(values) / _MOST_ROWS_AN_ID
        )
    if (
        not (mostly_distinct or distinct > _MANY_IDS)
        or any((part != np.floor(part)).any() for part in (values[:_PROBED_ROWS], values))
        or not np.isfinite(values).all()
    ):
        return False
    # An amount spans magnitudes; an account number keeps its length.
    low, high = values.min(), values.max()
    if named or (low >= _LONG_NUMBER and len(str(int(low))) == len(str(int(high)))):
        return True
    return distinct == len(values) and bool((np.diff(values) == 1).mean() > 0.9)


def _is_date_in_numbers(table: Table, name: str) -> bool:
    if kind_of(table.frame[name]) == "number" and vocabulary.DATE.search(vocabulary.as_words(name)):
        with suppress(InputError):
            return bool(dates_of(table, name)[1])
    return False


def _is_plainly_a_factor(sample: Sample, name: str) -> bool:
    """Whether a few of many rows show that it varies, has both classes and is no identifier."""
    if (step := len(sample.rows) // _PROBED_ROWS) < 2:
        return False
    factor = factor_on(sample.table, name, sample.rows[::step])
    present = ~np.isnan(factor.values)
    values, outcome = factor.values[present], sample.cases.outcome[::step][present]
    distinct = len(pd.unique(values))
    if len(values) < 2 * _MANY_IDS or distinct < 2 or outcome.min() == outcome.max():
        return False
    if factor.categories is not None:
        return len(factor.categories) <= _MANY_IDS
    return bool((values != np.floor(values)).any()) or (
        not _is_named_like_id(factor) and values.min() < _LONG_NUMBER and distinct < len(values)
    )


def _as_a_copy(sample: Sample, name: str) -> str | None:
    in_use = columns_in_use(sample.roles)
    original = originals(sample.table, in_use).get(name)
    if original in (None, sample.roles.outcome) or name in in_use:
        return None
    return f"a copy of {quoted(original)}"


def why_no_factor(sample: Sample, name: str) -> str | None:
    table, roles = sample.table, sample.roles
    if name in table.unsettled:
        return table.unsettled[name].rstrip(".")
    if (
        name == roles.date
        or kind_of(table.frame[name]) == "date"
        or _is_date_in_numbers(table, name)
        or counts_the_periods(table, roles, name)
    ):
        return "a date"
    if name == roles.id or is_id_column(table, name):
        return "an identifier"
    if name in (roles.lgd_realised, roles.next_grade):
        return "known only after the outcome"
    if name in roles.built_from and name != roles.grade:
        return "a source of the outcome"
    if numbers_the_rows(table.frame[name]) and sample.cases.count is None:
        return "an identifier"
    if _is_plainly_a_factor(sample, name):
        return _as_a_copy(sample, name)
    factor = factor_of(sample, name)
    values = factor.values[present := ~np.isnan(factor.values)]
    if roles.kind == "grouped":
        values = factor_on(table, name, pd.unique(sample.rows[present])).values
    distinct = len(pd.unique(values))
    if distinct == 1 and not present.all():
        return None if factor.categories else _ONE_VALUE
    if distinct < 2:
        return _CONSTANT if distinct else NO_VALUES
    if copy := _as_a_copy(sample, name):
        return copy
    if sample.cases.count is None and _is_identifier(factor, values, distinct):
        return "an identifier"
    if factor.categories is not None and distinct > _MOST_CATEGORIES:
        return f"more than {_MOST_CATEGORIES:,} categories"
    outcome = sample.cases.outcome[present]
    if sample.binary and (outcome.all() or not outcome.any()):
        return _BADS_ONLY if outcome.any() else _GOODS_ONLY
    return None


def defining_columns(roles: Roles) -> set[str | None]:
    return {roles.outcome, roles.obligors, roles.goods, roles.count, roles.weight, roles.split}


def candidates(sample: Sample) -> dict[str, str | None]:
    """Each column that does not define the sample, with the reason if it cannot be a factor."""
    taken = defining_columns(sample.roles)

    def reasons() -> dict[str, str | None]:
        names = [name for name in sample.table.frame if name not in taken]
        return dict(
            zip(
                names,
                shared_out(partial(why_no_factor, sample), names, len(sample.rows)),
                strict=True,
            )
        )

    return sample.memo.get("candidates", reasons)


def usable_factors(sample: Sample) -> list[str]:
    return [name for name, reason in candidates(sample).items() if reason is None]


def model_outputs(roles: Roles) -> set[str | None]:
    return {
        roles.pd,
        roles.grade,
        roles.model_grade,
        roles.lgd_estimate,
        *(score.column for score in roles.scores),
    }
