"""Columns that say when a case defaulted, and so are no outcome themselves."""

from __future__ import annotations

from scorelab.errors import InputError, Remedy, mendable, quoted
from scorelab.reading import vocabulary as words
from scorelab.reading.table import Table, kind_of
from scorelab.sample.values import dates_of
from scorelab.spec.recipe import Definition

_PROBED_ROWS, _LONGEST_MONTHS, _LEAST_BLANK = 20_000, 600, 0.3
BUILD_IT = "Build the outcome from it"


def _holds_dates(table: Table, name: str) -> bool:
    column = table.frame[name]
    if name in table.unsettled:
        return "--date-order" in table.unsettled[name]
    if kind_of(column) != "number":
        return kind_of(column) == "date"
    if column.iloc[:_PROBED_ROWS].max() < 1900:  # a flag or a share, and no need to look further
        return False
    try:
        form = dates_of(table, name)[1]
    except InputError:
        return False
    # An amount may well lie among the day numbers, or the years.
    return form in ("YYYYMM", "YYYYMMDD") or bool(words.DATED.search(words.as_words(name)))


def _holds_months(table: Table, name: str) -> bool:
    column = table.frame[name]
    if kind_of(column) != "number" or not words.MONTHS_UNTIL.search(words.as_words(name)):
        return False
    months = column[column > 0]
    is_sparse = len(months) <= (1 - _LEAST_BLANK) * len(column)
    return bool(
        is_sparse
        and months.nunique() > 2
        and months.max() <= _LONGEST_MONTHS
        and not (months % 1).any()
    )


def _is_named_as_default(name: str) -> bool:
    spoken = words.as_words(name)
    is_past = words.HISTORY.search(spoken) or words.SURE_CURE.search(spoken)
    return bool(
        words.DEFAULT_EVENT.search(spoken) and not is_past and not words.COUNTED.search(spoken)
    )


def _as_definition(table: Table, name: str) -> Definition | None:
    if _holds_dates(table, name):
        return Definition(default_date=name)
    return (
        Definition(default_month=name)
        if _is_named_as_default(name) and _holds_months(table, name)
        else None
    )


def default_columns(table: Table) -> list[Definition]:
    """The dates first."""
    found = (_as_definition(table, name) for name in table.frame if _is_named_as_default(name))
    return sorted(
        filter(None, found),
        key=lambda each: (not each.default_date, each.default_date or each.default_month),
    )


def building_remedy(definition: Definition, label: str = BUILD_IT) -> Remedy:
    return Remedy(label, "recipe.definition", definition)


def about_column(definition: Definition) -> tuple[str, str]:
    """What the column looks like, and its flag."""
    if definition.default_date:
        return f"{quoted(definition.default_date)} looks like the date of default", "--default-date"
    return f"{quoted(definition.default_month)} looks like the month of default", "--default-month"


def refuse_dated_outcome(table: Table, outcome: str) -> None:
    if found := _as_definition(table, outcome):
        looks, flag = about_column(found)
        raise mendable(
            f"{looks}, and not like an outcome. The outcome can be built from it ({flag}).",
            building_remedy(found),
        )
