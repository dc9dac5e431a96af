"""A saved scorecard's points, as a further column of a table."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from scorelab.errors import InputError, quoted
from scorelab.reading.header import unique_names
from scorelab.reading.stack import DEVELOPMENT_LABEL, development_mark, with_built_columns
from scorelab.reading.table import Table, find_column
from scorelab.sample.card_points import factor_points, table_column, total_points
from scorelab.spec.card import Card, marked
from scorelab.stats.inputs import Array

_NAME = "Scorecard"


def own_files(table: Table) -> tuple[str, ...]:
    """Their hashes, without that of a development file."""
    return tuple(each.sha256 for each in (table.sources[0], *table.appended) if each.sha256)


def card_columns(table: Table, card: Card) -> dict[str, pd.Series]:
    """Those that the table has, in whatever case it spells them."""
    found = {}
    for term in card.terms:
        name = None
        with suppress(InputError):
            name = find_column(table, term.name)
        if name:
            found[term.name] = table_column(table, name, term)
    return found


def points_by_factor(table: Table, card: Card) -> Array:
    """The rows of a development file that lacks a factor have none."""
    columns = card_columns(table, card)
    points = factor_points(card, columns, len(table.frame))
    if mark := development_mark(table):
        earlier = (table.frame[mark] == DEVELOPMENT_LABEL).to_numpy()
        if any(column[earlier].isna().all() for column in columns.values()):
            points[:, earlier] = np.nan
    return points


def with_card(table: Table, card: Card) -> tuple[Table, str]:
    """With the column's name."""
    if table.layout:
        raise InputError("A scorecard needs the rows (--scorecard), but this sample is grouped.")
    if not card.terms:
        raise InputError("The scorecard has no factor, so it would give every row the same points.")
    if all(column.isna().all() for column in card_columns(table, card).values()):
        raise InputError(
            f"Every factor of the scorecard is blank, such as {quoted(card.names[0])}."
        )
    name = unique_names([*table.frame, marked(_NAME, card.suspects)])[0][-1]
    points = total_points(card, points_by_factor(table, card))
    scored = with_built_columns(table, {name: points})
    if set(own_files(table)).intersection(card.fitted_on):
        scored = replace(scored, fitted_days={name: card.fitted_days})
    return scored, name
