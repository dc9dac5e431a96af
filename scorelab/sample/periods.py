"""Dates as months, quarters or years."""

from __future__ import annotations

import numpy as np
import pandas as pd

from scorelab.choices import Unit
from scorelab.reading.table import Table
from scorelab.sample.labels import Labels
from scorelab.sample.values import dates_of
from scorelab.stats.inputs import Array, narrowed

MONTHS: dict[Unit, int] = {"year": 12, "quarter": 3, "month": 1}
_STRAY_DATES = 0.005


def period_name(month: int, unit: Unit) -> str:
    year, within = 1970 + month // 12, month % 12
    return {
        "year": f"{year}",
        "quarter": f"{year}Q{within // 3 + 1}",
        "month": f"{year}-{within + 1:02d}",
    }[unit]


def months_of(table: Table, column: str) -> tuple[range, Array]:
    """Every month from the first to the last, and each row's place among them or −1."""

    def find() -> tuple[range, Array]:
        codes, days = pd.factorize(
            dates_of(table, column)[0], size_hint=1024
        )  # finding a day's month is slow
        months = days.astype("datetime64[M]").astype(np.int64)
        span = range(months.min(), months.max() + 1) if len(months) else range(0)
        return span, narrowed(np.append(months - span.start, -1)[codes])

    return table.memo.get(("months", column), find)


def periods_of(table: Table, column: str, unit: Unit) -> Labels:
    """Every period from the first to the last, so that a label's position measures time."""

    def label() -> Labels:
        span, codes = months_of(table, column)
        steps = np.array(span, np.intp) // MONTHS[unit]
        if unit != "month":
            codes = narrowed(np.append(steps - steps[:1], -1)[codes])
        names = [period_name(step * MONTHS[unit], unit) for step in np.unique(steps).tolist()]
        return Labels(column, codes, names)

    return table.memo.get(("periods", column, unit), label)


def usual_span(months: Array, count: Array | None) -> tuple[int, int]:
    """The first and the last month, apart from a few stray dates."""
    sizes = np.bincount(months, count)
    shares = _STRAY_DATES, 1 - _STRAY_DATES
    first, last = np.quantile(np.arange(len(sizes)), shares, method="inverted_cdf", weights=sizes)
    return int(first), int(last)
