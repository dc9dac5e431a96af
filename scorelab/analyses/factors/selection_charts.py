"""Figures 4 and 5 of Agosto et al."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from scorelab.charts import theme
from scorelab.charts.spec import Axis, Boxes, Line, Plot
from scorelab.stats.inputs import Array

# Each measure's value for every model, in the order of `sizes`.
Measures = Mapping[str, Array]
_COLOURS = theme.GREEN, theme.PURPLE, theme.MUTED


def _size_axis(sizes: Array) -> Axis:
    return Axis("Predictors in the model", labels=tuple(str(size) for size in np.unique(sizes)))


def boxes_by_size(sizes: Array, measures: Measures) -> Plot:
    series = []
    for (name, values), colour in zip(measures.items(), _COLOURS, strict=True):
        by_size = [
            np.quantile(values[sizes == size], np.linspace(0, 1, 5)) for size in np.unique(sizes)
        ]
        low, first, median, third, high = np.transpose(by_size)
        series.append(
            Boxes(
                name,
                np.arange(len(median)),
                median,
                colour,
                box=(first, third),
                whiskers=(low, high),
            )
        )
    caption = (
        "Whiskers run from the worst model of each size to the best. After Agosto et al., Figure 4."
    )
    return Plot(
        "All subsets by size",
        _size_axis(sizes),
        Axis("Value on the test rows"),
        series,
        caption=caption,
    )


def gain_by_size(sizes: Array, measures: Measures) -> Plot:
    lines = []
    for (name, values), colour in zip(measures.items(), _COLOURS, strict=True):
        best = np.array([values[sizes == size].max() for size in np.unique(sizes)])
        before = np.where(best[:-1] > 0, best[:-1], np.nan)
        lines.append(
            Line(name, np.arange(1, len(best)), best[1:] / before - 1, colour, markers=True)
        )
    gain = Axis("Gain over one predictor fewer", percent=True)
    return Plot(
        "Relative gain of the best model",
        _size_axis(sizes),
        gain,
        lines,
        caption="After Agosto et al., Figure 5.",
    )
