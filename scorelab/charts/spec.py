"""A chart as plain data, so that the page and every export draw the same one.

Text here is raw: each renderer escapes it for its own format.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from scorelab.charts.theme import GUIDE
from scorelab.errors import short_names
from scorelab.stats.inputs import Array

Values = Sequence[float] | Array
_MOST_TICKS, _LONGEST_TICK = 30, 30
# With more columns than this, a heat map's cells have no room for their text.
MOST_WRITTEN_COLUMNS = 22


@dataclass(frozen=True)
class Axis:
    """With `labels`, the positions 0, 1, 2… carry those names."""

    title: str
    percent: bool = False
    limits: tuple[float, float] | None = None
    labels: tuple[str, ...] = ()
    # Keep the first label at the top.
    downward: bool = False
    log: bool = False

    @property
    def ticks(self) -> dict[int, str]:
        """The labels to print: not all of them where they are many."""
        step = -(-len(self.labels) // _MOST_TICKS) or 1
        short = (
            short_names(self.labels) if self.downward else short_names(self.labels, _LONGEST_TICK)
        )
        return {at: short[self.labels[at]] for at in range(0, len(self.labels), step)}


@dataclass(frozen=True, eq=False)
class Series:
    name: str
    x: Values
    y: Values
    colour: str
    in_legend: bool = True
    # One more line of hover text for each point.
    notes: Iterable[str] = ()


@dataclass(frozen=True, eq=False)
class Line(Series):
    dash: Literal["solid", "dash", "dot"] = "solid"
    width: float = 2.2
    markers: bool = False


@dataclass(frozen=True, eq=False)
class Area(Series):
    """A shaded polygon."""


@dataclass(frozen=True, eq=False)
class Points(Series):
    x_range: tuple[Values, Values] | None = None
    y_range: tuple[Values, Values] | None = None
    hollow: bool = False
    size: float = 9


@dataclass(frozen=True, eq=False)
class Bars(Series):
    """Bars of several series stand side by side."""


@dataclass(frozen=True, eq=False)
class Histogram(Series):
    """Even bins that touch. Those of several series lie over each other."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Boxes(Series):
    """`y` holds the medians. Boxes of several series stand side by side."""

    box: tuple[Values, Values]
    whiskers: tuple[Values, Values]


@dataclass(frozen=True, eq=False, kw_only=True)
class Heatmap(Series):
    """Values from −1 to 1, with one row of `z` for each y. A cell shows its text, or else its value."""

    z: Array
    texts: Sequence[Sequence[str]] = ()

    @property
    def cells(self) -> Sequence[Sequence[str]]:
        return self.texts or [[f"{value:z.2f}" for value in row] for row in self.z]


@dataclass(frozen=True, eq=False, kw_only=True)
class Contour(Series):
    """Shares from 0 to 1, with one row of `z` for each y."""

    z: Array


@dataclass(frozen=True, eq=False, kw_only=True)
class Surface(Series):
    """Like a contour, in three dimensions, above the triangle x + y + z = 1 and with one point marked."""

    z: Array
    mark: tuple[float, float, float]
    # For each x, the y at which it meets the floor.
    foot: Array

    @property
    def solid(self) -> tuple[Array, Array, Array]:
        """A mesh that ends exactly at the foot, with walls down to the floor so that it shows a volume."""
        x, y = np.meshgrid(self.x, self.y)
        x, y = (np.pad(each, 1, "edge") for each in (x, np.minimum(y, self.foot)))
        return x, y, np.pad(self.z, 1)


@dataclass(frozen=True, eq=False)
class Plot:
    title: str
    x: Axis
    y: Axis
    series: Sequence[Series]
    square: bool = False
    caption: str = ""
    z: Axis | None = None
    # The column that it is about, where a section has one such chart for each.
    about: str = ""

    @property
    def names(self) -> dict[str, str]:
        """Each series' name as a legend writes it."""
        return short_names(series.name for series in self.series)


def heat_map(
    title: str,
    columns: Axis,
    rows: Axis,
    shades: Array,
    texts: Sequence[Sequence[str]] = (),
    caption: str = "",
) -> Plot:
    """Shades run from −1, which is orange, to 1, which is blue."""
    x, y = np.arange(len(columns.labels)), np.arange(len(rows.labels))
    cells = Heatmap(title, x, y, GUIDE, False, z=np.nan_to_num(shades).clip(-1, 1), texts=texts)
    return Plot(title, columns, replace(rows, downward=True), [cells], caption=caption)


def share_axis(title: str) -> Axis:
    return Axis(title, percent=True, limits=(0, 1))


def guide(name: str, x: Values, y: Values, in_legend: bool = False) -> Line:
    return Line(name, x, y, GUIDE, in_legend, dash="dot", width=1.3)


def between(name: str, lower: tuple[Array, Array], upper: tuple[Array, Array], colour: str) -> Area:
    x, y = (np.concatenate((low, up[::-1])) for low, up in zip(lower, upper, strict=True))
    return Area(name, x, y, colour, in_legend=False)
