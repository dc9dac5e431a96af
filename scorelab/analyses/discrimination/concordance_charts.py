"""The Lorenz curves and each model's concordance curve: Figure 1 of Agosto et al."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from scorelab.charts import theme
from scorelab.charts.spec import Axis, Line, Plot, Series, between, guide, share_axis
from scorelab.errors import shortened
from scorelab.stats.concordance import Concordance
from scorelab.stats.curves import DRAWING_TOLERANCE, Curve, points_to_draw
from scorelab.stats.inputs import Array


def _thinned(curve: Curve) -> tuple[Array, Array]:
    # Outcomes of both signs make the curve zigzag; it must still be drawn with few points.
    length = 1 + np.abs(np.diff(curve.y)).sum()
    kept = points_to_draw(curve, DRAWING_TOLERANCE * max(1, length / 10))
    return curve.x[kept], curve.y[kept]


def concordance_plot(models: Sequence[tuple[str, str, Concordance]], outcome: str) -> Plot:
    """`models` holds each one's name, colour and result."""
    first, bisector = models[0][2], np.array([0.0, 1.0])
    series: list[Series] = [
        guide("Bisector", bisector, bisector),
        Line("Lorenz curve", *_thinned(first.lorenz_curve()), theme.INK, width=1.3),
        Line(
            "Dual Lorenz curve",
            *_thinned(first.dual_lorenz_curve()),
            theme.MUTED,
            dash="dash",
            width=1.3,
        ),
    ]
    curves = [(name, _thinned(result.curve()), colour) for name, colour, result in models]
    name, points, colour = curves[0]  # two shades over each other would mix
    series.append(between(name, points, (bisector, bisector), colour))
    series += [Line(name, *points, colour) for name, points, colour in curves]
    return Plot(
        "Concordance curves",
        share_axis("Share of cases, predicted safest first"),
        Axis(f"Share of {outcome}", percent=True, limits=_span(series)),
        series,
        square=_span(series) == (0, 1),
        caption=f"The C index of {shortened(name)} is the shaded area, as a share of the area "
        "between the diagonal and the Lorenz curve, which a perfect order would give.",
    )


def _span(series: Sequence[Series]) -> tuple[float, float]:
    heights = np.concatenate([line.y for line in series])
    return round(float(heights.min()), 6), round(float(heights.max()), 6)
