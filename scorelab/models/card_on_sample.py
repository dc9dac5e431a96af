"""A scorecard that is fitted on a sample's rows, and its points on others."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from scorelab.models.card_fitting import Fitted, fit_card
from scorelab.reading.special import own_codes
from scorelab.reading.stack import development_mark
from scorelab.sample.card_points import factor_points, table_column, total_points
from scorelab.sample.sample import Sample
from scorelab.sample.steps.saved_card import own_files
from scorelab.sample.values import dates_of
from scorelab.spec.card import Card
from scorelab.spec.spec import CardSettings, HealingChoice
from scorelab.stats.inputs import Array


def _codes(sample: Sample, name: str) -> list[float]:
    """All that were declared, so that the card knows them also where these rows have none."""
    table = sample.table
    met = table.special[name].unique().tolist() if name in table.special else []
    return [*table.detected.special, *own_codes(table.detected, name), *met]


def _days(sample: Sample) -> Array:
    if not sample.roles.date:
        return np.array([], "datetime64[D]")
    days = dates_of(sample.table, sample.roles.date)[0][sample.rows].astype("datetime64[D]")
    return days[~np.isnat(days)]


def meets_its_own_rows(sample: Sample, column: str) -> bool:
    """Whether this is a saved scorecard's column, and the rows that fitted it may be among these."""
    if (span := sample.table.fitted_days.get(column)) is None:
        return False
    if len(span) != 2 or not len(days := np.datetime_as_string(np.unique(_days(sample)))):
        return True
    return bool(((days >= span[0]) & (days <= span[1])).any())


def fitted_on(
    training: Sample,
    names: Sequence[str],
    settings: CardSettings,
    healings: Sequence[HealingChoice],
) -> Fitted:
    table = training.table
    columns = {name: table_column(table, name).iloc[training.rows] for name in names}
    tuned = {str(each.factor): each for each in healings if each.fold}
    return fit_card(
        columns,
        training.represented,
        settings.most_factors,
        settings.scale,
        lambda name: _codes(training, name),
        tuned,
    )


def points_on(card: Card, sample: Sample, rows: Array) -> Array:
    """One row a factor, for these rows of the sample's table."""
    columns = {
        term.name: table_column(sample.table, term.name, term).iloc[rows] for term in card.terms
    }
    return factor_points(card, columns, len(rows))


@dataclass(frozen=True, eq=False)
class TrainedCard:
    fitted: Fitted
    training: Sample
    # None if every row has trained it.
    test: Sample | None
    is_on_development: bool

    @cached_property
    def card(self) -> Card:
        table = self.training.table
        if self.is_on_development and not development_mark(table):
            return self.fitted.card
        files = (table.sources[-1].sha256,) if self.is_on_development else own_files(table)
        days = _days(self.training)
        span = (str(days.min()), str(days.max())) if len(days) else ()
        return replace(self.fitted.card, fitted_on=files, fitted_days=span)

    def points(self, rows: Array | None = None) -> Array:
        """Of these rows of the table, or of all."""
        rows = np.arange(len(self.training.table.frame)) if rows is None else rows
        return total_points(self.card, points_on(self.card, self.training, rows))
