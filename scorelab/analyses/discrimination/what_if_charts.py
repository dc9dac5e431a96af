"""Kochański's Figures 1 to 5, for any Gini, shape and bad rate."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from scorelab.charts import theme
from scorelab.charts.roc import binormal_line, roc_axes
from scorelab.charts.spec import Axis, Line, Plot, Points, Series
from scorelab.stats.binormal import Binormal, gini_needed

USUAL_SHAPES = 0.7, 1.0, 1.4
_SHAPE = Axis("Shape")
_SHAPE_COLOURS = theme.BLUE, theme.MUTED, theme.ORANGE


def _shapes(models: Sequence[Binormal]) -> np.ndarray:
    shapes = [*USUAL_SHAPES, *(model.shape for model in models)]
    return np.linspace(min(shapes), max(shapes), 41)


def two_models_plot(models: dict[str, Binormal]) -> Plot:
    lines = [
        binormal_line(f"{name}, shape {model.shape:.2f}", model, theme.model_colour(at))
        for at, (name, model) in enumerate(models.items())
    ]
    return roc_axes("Two models of the same Gini", lines, "After Kochański's Figure 1.")


def families_plot(ginis: Sequence[float]) -> Plot:
    lines = [
        binormal_line(
            f"Gini {gini:.1%}, shape {shape:g}", Binormal(gini, shape), colour, overlay=at > 0
        )
        for at, gini in enumerate(ginis)
        for shape, colour in zip(USUAL_SHAPES, _SHAPE_COLOURS, strict=True)
    ]
    return roc_axes("Two Ginis and three shapes", lines, "After Kochański's Figure 2.")


def _with_marks(
    name: str,
    models: dict[str, Binormal],
    values: Sequence[float],
    x: np.ndarray,
    y: Sequence[float],
) -> list[Series]:
    marks = [
        Points(title, [model.shape], [value], theme.model_colour(at), size=11)
        for at, ((title, model), value) in enumerate(zip(models.items(), values, strict=True))
    ]
    return [Line(name, x, y, theme.MUTED, in_legend=False), *marks]


def fall_plot(models: dict[str, Binormal], rejection_rate: float, bad_rate: float) -> Plot:
    gini = next(iter(models.values())).gini

    def fall(shape: float) -> float:
        return 1 - Binormal(gini, shape).approved_bad_rate(rejection_rate, bad_rate) / bad_rate

    shapes = _shapes(list(models.values()))
    marked = [fall(model.shape) for model in models.values()]
    return Plot(
        f"Fall in the bad rate on rejecting {rejection_rate:.0%}",
        _SHAPE,
        Axis("Fall in the bad rate", percent=True),
        _with_marks(f"Gini {gini:.1%}", models, marked, shapes, list(map(fall, shapes))),
        caption="After Kochański's Figure 3.",
    )


def target_plots(
    models: dict[str, Binormal], fall: float, rejection_rate: float, bad_rate: float
) -> list[Plot]:
    """The Gini that each shape needs for the target, and three such curves."""

    def needed(shape: float) -> float:
        return gini_needed(fall, rejection_rate=rejection_rate, bad_rate=bad_rate, shape=shape)

    shapes = _shapes(list(models.values()))
    marked = [needed(model.shape) for model in models.values()]
    curves: list[Series] = [
        binormal_line(
            f"Gini {needed(shape):.1%}, shape {shape:g}", Binormal(needed(shape), shape), colour
        )
        for shape, colour in zip(USUAL_SHAPES, _SHAPE_COLOURS, strict=True)
    ]
    bads = 1 - (1 - fall) * (1 - rejection_rate)
    goods = (rejection_rate - bad_rate * bads) / (1 - bad_rate)
    curves.append(Points("The cut-off", [goods], [bads], theme.INK))
    return [
        Plot(
            f"Gini needed for a {fall:.0%} fall",
            _SHAPE,
            Axis("Gini needed", percent=True),
            _with_marks("Gini needed", models, marked, shapes, list(map(needed, shapes))),
            caption="After Kochański's Figure 4.",
        ),
        roc_axes("Three curves that reach the target", curves, "After Kochański's Figure 5."),
    ]
