"""What was predicted against what was observed, group by group."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from scorelab.charts import theme
from scorelab.charts.spec import Axis, Line, Plot, Points
from scorelab.stats.inputs import Array

Ends = tuple[Array, Array]


def _with_log_limits(axis: Axis, values: Array) -> tuple[Axis, float]:
    positive = values[values > 0]
    floor = float(positive.min()) / 2
    return replace(axis, limits=(floor, 1.2 * float(positive.max()))), floor


def predicted_against_observed(
    title: str,
    groups: Axis,
    rate: Axis,
    predicted: tuple[str, Array],
    observed: tuple[str, Array],
    ends: Ends,
    caption: str,
    *,
    in_order: bool = True,
) -> Plot:
    at = np.arange(len(groups.labels))
    if rate.log:
        rate, floor = _with_log_limits(rate, np.concatenate((predicted[1], observed[1], ends[1])))
        predicted, observed = (
            (name, np.maximum(values, floor)) for name, values in (predicted, observed)
        )
        ends, caption = (
            (np.maximum(ends[0], floor), ends[1]),
            f"{caption} A rate of 0 stands on the axis.",
        )
    series = [
        Line(predicted[0], at, predicted[1], theme.ORANGE, markers=True, width=1.4 * in_order),
        Points(observed[0], at, observed[1], theme.BLUE, y_range=ends, size=7),
    ]
    return Plot(title, groups, rate, series, caption=caption)
