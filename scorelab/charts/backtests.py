"""What was predicted against what was observed, group by group."""

from __future__ import annotations

import numpy as np

from scorelab.charts import theme
from scorelab.charts.spec import Axis, Line, Plot, Points
from scorelab.stats.inputs import Array

Ends = tuple[Array, Array]


def predicted_against_observed(
    title: str,
    groups: Axis,
    rate: Axis,
    predicted: tuple[str, Array],
    observed: tuple[str, Array],
    ends: Ends,
    caption: str,
) -> Plot:
    at = np.arange(len(groups.labels))
    series = [
        Line(predicted[0], at, predicted[1], theme.ORANGE, markers=True, width=1.4),
        Points(observed[0], at, observed[1], theme.BLUE, y_range=ends, size=7),
    ]
    return Plot(title, groups, rate, series, caption=caption)
