"""Dates as months, quarters or years."""

from __future__ import annotations

import numpy as np

from scorelab.choices import Unit
from scorelab.reading.table import Table
from scorelab.sample.labels import Labels
from scorelab.sample.values import dates_of

MONTHS: dict[Unit, int] = {"year": 12, "quarter": 3, "month": 1}


def _name(month: int, unit: Unit) -> str:
    year, within = 1970 + month // 12, month % 12
    return {
        "year": f"{year}",
        "quarter": f"{year}Q{within // 3 + 1}",
        "month": f"{year}-{within + 1:02d}",
    }[unit]


def periods_of(table: Table, column: str, unit: Unit) -> Labels:
    """Every period from the first to the last, so that a label's position measures time."""

    def label() -> Labels:
        dates = dates_of(table, column)[0]
        dated = ~np.isnat(dates)
        steps = dates.astype("datetime64[M]").astype(np.int64) // MONTHS[unit]
        first, last = (int(steps[dated].min()), int(steps[dated].max())) if dated.any() else (0, -1)
        names = [_name(step * MONTHS[unit], unit) for step in range(first, last + 1)]
        return Labels(column, np.where(dated, steps - first, -1), names)

    return table.memo.get(("periods", column, unit), label)
