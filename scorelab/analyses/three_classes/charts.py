"""The ROC surface, and the score's distribution in each of three classes."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
from scipy.special import ndtri

from scorelab.charts import theme
from scorelab.charts.distribution import histogram
from scorelab.charts.spec import Axis, Contour, Plot, Points, Series, Surface, guide, share_axis
from scorelab.stats.surface import CutOffPair, roc_surface
from scorelab.stats.three_classes import ClassTally
from scorelab.stats.vus_estimators import class_scores

CLASS_COLOURS = theme.SKY, theme.MUTED, theme.RUST
_QUANTILES = 60


def _rate_axis(name: str) -> Axis:
    return share_axis(f"{name}: share right")


def surface_plot(
    tally: ClassTally, names: Sequence[str], cuts: CutOffPair, text: Callable[[float], str]
) -> Plot:
    found = roc_surface(tally)
    firsts, seconds = list(map(text, found.first_cuts)), list(map(text, found.second_cuts))
    notes = [f"Cut-offs {first} and {second}" for second in seconds for first in firsts]
    low, middle, high = cuts.true_class_rates
    surface = Surface(
        "ROC surface",
        found.rates,
        found.rates,
        theme.BLUE,
        False,
        notes,
        z=found.middle,
        mark=(low, high, middle),
        foot=found.foot,
    )
    caption = (
        "The VUS is this solid's share of the cube. A useless model fills only the corner under the "
        "triangle. Each point on top is a pair of score cut-offs, and the red dot is the chosen pair."
    )
    return Plot(
        "ROC surface",
        _rate_axis(names[0]),
        _rate_axis(names[2]),
        [surface],
        caption=caption,
        z=_rate_axis(names[1]),
    )


def contour_plot(tally: ClassTally, names: Sequence[str], cuts: CutOffPair) -> Plot:
    found, (low, _, high) = roc_surface(tally), cuts.true_class_rates
    series = [
        Contour(
            _rate_axis(names[1]).title, found.rates, found.rates, theme.INK, False, z=found.middle
        ),
        guide("A useless model reaches 0% here", [0, 1], [1, 0], in_legend=True),
        Points("Chosen cut-offs", [low], [high], theme.RUST, size=11),
    ]
    caption = f"The lines give the share right in the class {names[1]}."
    return Plot(
        "The surface from above", _rate_axis(names[0]), _rate_axis(names[2]), series, True, caption
    )


def class_distribution_plot(
    tally: ClassTally, names: Sequence[str], score: str, order: tuple[str, ...]
) -> Plot:
    step = 1 if tally.higher_is == "riskier" else -1
    classes = list(zip(names, tally.mass[:, ::step], CLASS_COLOURS, strict=True))
    return histogram(score, order, tally.scores[::step], classes)


def qq_plot(tally: ClassTally, names: Sequence[str]) -> Plot:
    series: list[Series] = [guide("Normal", [-2.6, 2.6], [-2.6, 2.6], in_legend=True)]
    for name, scores, colour in zip(names, class_scores(tally), CLASS_COLOURS, strict=True):
        points = int(min(scores.size, _QUANTILES))
        levels = (np.arange(points) + 0.5) / points
        standardised = (scores.quantiles(levels) - scores.mean) / scores.deviation
        series.append(Points(name, ndtri(levels), standardised, colour, size=4))
    return Plot(
        "Normal Q-Q plot of each class",
        Axis("Normal quantile"),
        Axis("Score, standardised in its class"),
        series,
    )
