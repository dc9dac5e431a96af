"""Draw a chart with matplotlib, for documents. Nothing in its text is read as markup."""

from __future__ import annotations

import io
import math
import warnings
from dataclasses import replace
from itertools import pairwise
from threading import Lock
from typing import Any

import matplotlib
import numpy as np
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from scorelab.charts import theme
from scorelab.charts.spec import (
    MOST_WRITTEN_COLUMNS,
    Area,
    Axis,
    Bars,
    Boxes,
    Contour,
    Heatmap,
    Histogram,
    Line,
    Plot,
    Points,
    Series,
    Surface,
    Values,
)
from scorelab.errors import shortened

_STYLE: Any = {
    "font.family": "DejaVu Sans",
    "text.parse_math": False,
    "text.usetex": False,
    "svg.fonttype": "none",
    **dict.fromkeys(
        ("text.color", "axes.labelcolor", "xtick.labelcolor", "ytick.labelcolor"), theme.INK
    ),
    **dict.fromkeys(("axes.edgecolor", "xtick.color", "ytick.color"), theme.GUIDE),
    **dict.fromkeys(("axes.spines.top", "axes.spines.right", "legend.frameon"), False),
    "axes.axisbelow": True,
    "axes.titley": 1,  # or it measures everything, to place a title that no chart has
    "grid.color": theme.GRID,
}
_LETTER, _SLANTED_ROOM = 0.62, 1.5  # in ems
_DASHES = {"solid": "-", "dash": "--", "dot": ":"}
_RISING = LinearSegmentedColormap.from_list("rising", theme.RISING)
_PERCENT = FuncFormatter(lambda value, _: f"{round(100 * value, 6):zg}%".replace("-", "−"))
# matplotlib's settings are global, and users share the process.
_ONE_AT_A_TIME = Lock()


def _errors(centre: Values, ends: tuple[Values, Values] | None) -> Any:
    return ends and np.maximum([np.subtract(centre, ends[0]), np.subtract(ends[1], centre)], 0)


def _side_by_side(series: Series, plot: Plot) -> tuple[np.ndarray, float]:
    alike = [other for other in plot.series if type(other) is type(series)]
    width = 0.8 * float(np.diff(series.x).min() if len(series.x) > 1 else 1) / len(alike)
    return np.add(series.x, width * (alike.index(series) - (len(alike) - 1) / 2)), width


def _draw(axes: Any, series: Series, plot: Plot) -> Any:
    x, y, colour = series.x, series.y, series.colour
    match series:
        case Line():
            look = {
                "ls": _DASHES[series.dash],
                "lw": 0.65 * series.width,
                "marker": ("o" if series.width else "D") * series.markers,
            }
            return axes.plot(x, y, color=colour, ms=3 if series.width else 4.5, **look)[0]
        case Area():
            return axes.fill(x, y, color=colour, alpha=0.15, lw=0)[0]
        case Points():
            errors = _errors(y, series.y_range), _errors(x, series.x_range)
            inside = "white" if series.hollow else colour
            return axes.errorbar(
                x, y, *errors, fmt="o", color=colour, mfc=inside, ms=series.size / 2, lw=0.9
            )[0]
        case Bars():
            at, width = _side_by_side(series, plot)
            return axes.bar(at, y, width, color=colour)
        case Histogram():
            half = (x[1] - x[0] if len(x) > 1 else 1) / 2
            edges = np.append(np.subtract(x, half), x[-1] + half)
            axes.stairs(y, edges, color=colour, lw=1)
            return axes.stairs(y, edges, color=colour, fill=True, alpha=0.4)
        case Boxes():
            (at, width), (first, third) = _side_by_side(series, plot), series.box
            axes.vlines(at, *series.whiskers, color=colour, lw=0.8)
            axes.hlines(y, at - 0.4 * width, at + 0.4 * width, color=theme.INK, lw=0.9, zorder=3)
            axes.use_sticky_edges = False
            return axes.bar(
                at, np.subtract(third, first), 0.8 * width, first, color=colour, zorder=2
            )
        case Heatmap():
            tones = LinearSegmentedColormap.from_list("diverging", theme.DIVERGING)
            size = "small" if len(x) <= 9 else "x-small" if len(x) <= 15 else "xx-small"
            for row, cells in enumerate(series.cells if len(x) <= MOST_WRITTEN_COLUMNS else ()):
                for column, text in enumerate(cells):
                    axes.text(column, row, text, ha="center", va="center", size=size)
            return axes.pcolormesh(
                np.arange(len(x) + 1) - 0.5,
                np.arange(len(y) + 1) - 0.5,
                series.z,
                cmap=tones,
                vmin=-1,
                vmax=1,
            )
        case Contour():
            levels = np.linspace(0, 1, 11)
            axes.contourf(x, y, series.z, levels, cmap=_RISING)
            lines = axes.contour(x, y, series.z, levels[1:-1], colors=colour, linewidths=0.5)
            return axes.clabel(lines, fmt=_PERCENT, fontsize="small")
    raise TypeError(f"No drawing for {type(series).__name__}")


def _is_crowded(plot: Plot, figure: Figure) -> bool:
    """Whether two neighbouring labels would touch, across the bottom of the figure."""
    ems = 72 * figure.get_figwidth() / matplotlib.rcParams["font.size"] - 6
    ems -= _LETTER * max(map(len, plot.y.ticks.values()), default=0)
    lengths = [max(map(len, text.split("\n"))) for text in plot.x.ticks.values()]
    widest = max(((one + next_one) / 2 for one, next_one in pairwise(lengths)), default=0)
    return len(lengths) * (_LETTER * widest + 0.3) > ems


def _with_spans_in_two_lines(plot: Plot, figure: Figure) -> Plot:
    """One long span, such as "2013-03 to 2014-03", need not slant all the labels."""
    labels = tuple(text.replace(" to ", " to\n") for text in plot.x.labels)
    broken = replace(plot, x=replace(plot.x, labels=labels))
    return broken if _is_crowded(plot, figure) and not _is_crowded(broken, figure) else plot


def _label(axes: Any, letter: str, axis: Axis, *, crowded: bool = False) -> None:
    drawn = getattr(axes, f"{letter}axis")
    drawn.set_label_text(shortened(axis.title, 46))
    if axis.labels:
        slant = {"rotation": 45, "ha": "right", "rotation_mode": "anchor"} if crowded else {}
        drawn.set_ticks(list(axis.ticks), list(axis.ticks.values()), **slant)
    elif axis.log:
        axes.set(**{f"{letter}scale": "log"})
        drawn.set_major_locator(LogLocator(subs=(1, 3)))
        drawn.set_minor_locator(NullLocator())
        drawn.grid(True)
    else:
        drawn.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
        drawn.grid(True)
    if axis.percent:
        drawn.set_major_formatter(_PERCENT)
    if limits := (len(axis.labels) - 0.5, -0.5) if axis.downward else axis.limits:
        margin = 0 if axis.log else (limits[1] - limits[0]) / 200
        axes.set(**{f"{letter}lim": (limits[0] - margin, limits[1] + margin)})


def _leave_room(figure: Figure, axes: Any, plot: Plot, legend_rows: int) -> None:
    """Margins in ems, from the texts' lengths. matplotlib's own layout would draw the chart twice."""
    width, height = 72 * figure.get_size_inches() / matplotlib.rcParams["font.size"]
    ticks = plot.y.ticks.values() or axes.yaxis.get_major_formatter().format_ticks(
        axes.get_yticks()
    )
    left = _LETTER * max(map(len, ticks), default=1) + 1.2 + 1.6 * bool(plot.y.title)
    below = 3.4 if any("\n" in text for text in plot.x.labels) else 2.2
    if _is_crowded(plot, figure):
        slanted = 0.71 * _LETTER * max(map(len, plot.x.ticks.values()))
        below, left = below + slanted, max(left, slanted - 1)
    left, below = min(left, 0.6 * width), min(below + 1.6 * bool(plot.x.title), 0.6 * height)
    across = width - left - 1.8
    up = max(height - below - 0.8 - 1.35 * legend_rows - 0.5 * bool(legend_rows), 1)
    spare = max(across - up, 0) / 2 * plot.square
    if plot.square:
        across = up = min(across, up)
    axes.set_position(((left + spare) / width, below / height, across / width, up / height))
    if plot.x.labels and (step := math.ceil(_SLANTED_ROOM * len(plot.x.ticks) / across)) > 1:
        for at, label in enumerate(reversed(axes.get_xticklabels())):
            label.set_visible(at % step == 0)
    axes.xaxis.set_label_coords(0.5, (1.35 - below) / up)
    axes.yaxis.set_label_coords((1.3 - left) / across, 0.5)


def _flat(figure: Figure, plot: Plot) -> None:
    axes, plot = figure.subplots(), _with_spans_in_two_lines(plot, figure)
    drawn = [(_draw(axes, series, plot), series) for series in plot.series]
    _label(axes, "x", plot.x, crowded=_is_crowded(plot, figure))
    _label(axes, "y", plot.y)
    legend_rows = 0
    if listed := [
        (handle, plot.names[series.name]) for handle, series in drawn if series.in_legend
    ]:
        longest = max(len(name) for _, name in listed)
        columns = 3 if longest < 16 else 2 if longest < 25 else 1
        figure.legend(
            *zip(*listed, strict=True),
            loc="upper center",
            ncols=columns,
            fontsize="small",
            borderaxespad=0,
        )
        legend_rows = -(-len(listed) // columns)
    _leave_room(figure, axes, plot, legend_rows)


def _in_three_dimensions(figure: Figure, plot: Plot, surface: Surface, z: Axis) -> None:
    axes: Any = figure.add_subplot(projection="3d", computed_zorder=False)
    corners = np.eye(3)[:, [0, 1, 2, 0]]
    axes.plot_trisurf(*corners[:, :3], color=theme.MUTED, alpha=0.35, shade=False)
    axes.plot(*corners, color=theme.INK, lw=0.8)
    # Every other line of the mesh, but all those of its walls.
    kept = [0, *range(1, len(surface.x), 2), len(surface.x), len(surface.x) + 1]
    mesh = (each[np.ix_(kept, kept)] for each in surface.solid)
    look = {"cmap": _RISING, "vmin": 0, "vmax": 1, "alpha": 0.7, "lw": 0.1, "edgecolor": "white"}
    axes.plot_surface(*mesh, rstride=1, cstride=1, **look)
    axes.scatter(*surface.mark, color=theme.RUST, s=40, zorder=10)
    for letter, axis in zip("xyz", (plot.x, plot.y, z), strict=True):
        _label(axes, letter, axis)
        getattr(axes, f"{letter}axis").set_ticks([0, 0.4, 0.8] if letter != "z" else [0.2, 0.6, 1])
    # The slanted titles hang below the axes' own box.
    below = 3 * matplotlib.rcParams["font.size"] / 72 / figure.get_figheight()
    figure.subplots_adjust(0, below, 1, 1 + below / 2)
    axes.tick_params(pad=0)
    axes.view_init(elev=18, azim=28)
    axes.set_box_aspect((1, 1, 0.95), zoom=0.86)


def picture(plot: Plot, kind: str, inches: tuple[float, float], font_size: float) -> bytes:
    """The chart as "svg" or "png"."""
    with (
        _ONE_AT_A_TIME,
        matplotlib.rc_context(_STYLE | {"font.size": font_size}),
        warnings.catch_warnings(),
        # matplotlib pads a surface's polygons with memory that it has not set, and projects that too.
        np.errstate(over="ignore", invalid="ignore"),
    ):
        warnings.filterwarnings("ignore", "Glyph|No contour")
        figure, content = Figure(inches), io.BytesIO()
        if plot.z and isinstance(surface := plot.series[0], Surface):
            _in_three_dimensions(figure, plot, surface, plot.z)
        else:
            _flat(figure, plot)
        figure.savefig(content, format=kind, dpi=200)
        return content.getvalue()
