"""Charts of two samples, and of a sample's slices."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from scorelab.charts import theme
from scorelab.charts.spec import Axis, Bars, Line, Plot, Points, Series, guide
from scorelab.stats.inputs import Array


def shares_plot(title: str, groups: Axis, before: Array, now: Array) -> Plot:
    at = np.arange(len(now))
    bars = [
        Bars("Development", at, before / before.sum(), theme.GUIDE),
        Bars("Now", at, now / now.sum(), theme.BLUE),
    ]
    return Plot(title, groups, Axis("Share of cases", percent=True), bars)


def bars_plot(title: str, groups: Axis, measure: Axis, values: Array) -> Plot:
    return Plot(
        title,
        groups,
        measure,
        [Bars(measure.title, np.arange(len(values)), values, theme.MUTED, False)],
    )


def gini_by_slice(
    title: str,
    slices: Axis,
    models: Sequence[tuple[str, str, Array]],
    enough: Array,
    overall: float,
    gini: Axis,
    caption: str,
) -> Plot:
    """A forest plot if the slices run downward, else a trend.

    Each model has a name, a colour, and rows of the Gini and the two ends of its interval.
    """
    series: list[Series] = []
    span = np.array([-0.5, len(enough) - 0.5])
    level = np.full(2, overall)
    x, y = (level, span) if slices.downward else (span, level)
    series.append(guide(f"{models[0][0]}, whole sample", x, y, in_legend=True))
    for number, (name, colour, (value, low, high)) in enumerate(models):
        at = np.arange(len(enough)) + (number - (len(models) - 1) / 2) * 0.5 / max(len(models), 2)
        if not slices.downward:
            series.append(Line(name, at[enough], value[enough], colour, False, width=1.2))
        for few, rows in (False, enough), (True, ~enough & np.isfinite(value)):
            label, tone = ("Too few defaults", theme.GUIDE) if few else (name, colour)
            ends = None if few else (low[rows], high[rows])
            listed = not (few and number)
            if rows.any() and slices.downward:
                series.append(
                    Points(label, value[rows], at[rows], tone, listed, x_range=ends, hollow=few)
                )
            elif rows.any():
                series.append(
                    Points(
                        label, at[rows], value[rows], tone, listed, y_range=ends, hollow=few, size=7
                    )
                )
    return Plot(
        title, *((gini, slices) if slices.downward else (slices, gini)), series, caption=caption
    )
