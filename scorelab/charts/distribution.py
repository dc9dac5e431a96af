"""A score's distribution in each of several groups."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from operator import iadd

import numpy as np

from scorelab.charts.scored import score_text
from scorelab.charts.spec import Axis, Histogram, Plot
from scorelab.stats.curves import running_share
from scorelab.stats.inputs import Array

_MOST_BARS = 30


def _bin_edges(scores: Array, share: Array) -> Array:
    """Even bins over the bulk of the scores, holding whole numbers evenly too."""
    finite = scores[np.isfinite(scores)]
    low, high = np.clip(scores[np.searchsorted(share, [0.005, 0.995]) - 1], finite[0], finite[-1])
    bars = min(_MOST_BARS, max(12, round(len(scores) ** 0.5)))
    width = high / bars - low / bars or 1.0
    if not (finite[:1000] % 1).any():
        low, width = low - 0.5, np.ceil(width + 1e-9)
    return low + width * np.arange(max(np.ceil(high / width - low / width), 1) + 1)


def histogram(
    name: str, order: tuple[str, ...], scores: Array, groups: Sequence[tuple[str, Array, str]]
) -> Plot:
    """`scores` rise, and each group has a name, a mass at each score and a colour."""
    scores = scores.astype(float, copy=False)
    if len(scores) <= _MOST_BARS or order:
        x = bins = np.arange(len(scores))
        axis, caption = Axis(name, labels=tuple(score_text(score, order) for score in scores)), ""
    else:
        shares = (mass / mass.sum() for _, mass, _ in groups)
        edges = _bin_edges(scores, running_share(reduce(iadd, shares)))
        x, bins = (edges[1:] + edges[:-1]) / 2, np.searchsorted(edges[1:-1], scores)
        axis, caption = Axis(name), "The outer bars also hold the scores beyond them."
    bars = [
        Histogram(group, x, np.bincount(bins, mass, len(x)) / mass.sum(), colour)
        for group, mass, colour in groups
    ]
    return Plot(
        f"{name} by class", axis, Axis("Share of the class", percent=True), bars, caption=caption
    )
