"""Draw a chart with Plotly. Users' text is escaped here and nowhere else."""

from __future__ import annotations

import html
import textwrap
from typing import Any

import numpy as np
import plotly.graph_objects as go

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

CONFIG = {
    "displaylogo": False,
    "showSendToCloud": False,
    "modeBarButtonsToRemove": ["select2d", "lasso2d", "autoScale2d"],
    "toImageButtonOptions": {"format": "png", "scale": 3, "filename": "scorelab"},
}
FONT = '"Source Sans", "Segoe UI", Helvetica, Arial, sans-serif'
_HEIGHT = 470
_LETTERS_ACROSS, _MOST_WRAPPED_COLUMNS = 56, 5
_LETTERS_BESIDE, _MOST_WRAPPED_ROWS = 28, 8
_LEGEND_ACROSS, _LEGEND_BESIDE = 70, 16
Spec = dict[str, Any]
_RISING: Spec = {
    "colorscale": list(zip(np.linspace(0, 1, len(theme.RISING)), theme.RISING, strict=True)),
    "showscale": False,
}


def _text(text: str) -> str:
    """Plotly reads tags, entities and %{…} templates in its text."""
    return html.escape(text, quote=False).replace("%{", "%&#123;").replace("$", "&#36;")


def _in_lines(text: str, width: int) -> str:
    lines = textwrap.wrap(text, width, break_long_words=False, break_on_hyphens=False)
    return "<br>".join(map(_text, lines))


def _translucent(colour: str, opacity: float) -> str:
    return "rgba({},{},{},{})".format(*theme.rgb(colour), opacity)


def _tick_texts(axis: Axis) -> list[str]:
    """Names run over several lines where there is room, so that they take none from the plot."""
    names = list(axis.ticks.values())
    if axis.downward:
        has_room = len(names) <= _MOST_WRAPPED_ROWS
        return [_in_lines(name, _LETTERS_BESIDE) if has_room else _text(name) for name in names]
    if len(names) <= _MOST_WRAPPED_COLUMNS:
        return [_in_lines(name, _LETTERS_ACROSS // len(names)) for name in names]
    # Plotly slants names only once they overlap, by when those of several words read as one.
    return [_text(f"\xa0{name}\xa0" if " " in name else name) for name in names]


def _has_legend_beside(plot: Plot) -> bool:
    """Above a square, long names would take a line each from its side."""
    letters = sum(len(plot.names[series.name]) for series in plot.series if series.in_legend)
    return plot.square and letters > _LEGEND_ACROSS


def _axis(axis: Axis) -> Spec:
    spec: Spec = {
        "title": {"text": _text(shortened(axis.title, 70)), "standoff": 10, "font": {"size": 14}},
        "gridcolor": theme.GRID,
        "linecolor": theme.GUIDE,
        "showline": True,
        "zeroline": False,
        "automargin": True,
        "type": "linear",
    }
    if axis.percent:
        spec["tickformat"] = ".2~%"
    if axis.log and axis.limits:
        spec |= {"type": "log", "range": np.log10(axis.limits), "dtick": "D2", "tickformat": ".3~%"}
    elif axis.limits:
        low, high = axis.limits
        spec["range"] = [low - (high - low) / 200, high + (high - low) / 200]
    if axis.downward:
        spec["range"] = [len(axis.labels) - 0.5, -0.5]
    if axis.labels:
        spec |= {"tickvals": list(axis.ticks), "ticktext": _tick_texts(axis)}
        spec["ticklabeloverflow"] = "allow"  # or Plotly drops a name that nears the edge
    return spec


def _hover(series: Series, plot: Plot) -> Spec:
    if isinstance(series, Heatmap):
        cells = zip(plot.y.labels, series.cells, strict=True)
        texts = [
            [
                _text(f"{row}, {column}: {cell}")
                for column, cell in zip(plot.x.labels, line, strict=True)
            ]
            for row, line in cells
        ]
        return {"hovertext": texts, "hoverinfo": "text"}
    if isinstance(series, Area | Contour):
        return {"hoverinfo": "skip"}
    lines, extras = [f"<b>{_text(shortened(series.name, 60))}</b>"], []
    for letter, axis, values in (("x", plot.x, series.x), ("y", plot.y, series.y)):
        if axis.labels:
            at = np.clip(np.rint(values).astype(int), 0, len(axis.labels) - 1)
            extras.append([axis.labels[position] for position in at])
        else:
            lines.append(f"{_text(axis.title)}: %{{{letter}:{'.2%' if axis.percent else ',.4~r'}}}")
    if series.notes:
        extras.append(list(series.notes))
    spec: Spec = {}
    if extras:
        spec["text"] = ["<br>".join(map(_text, parts)) for parts in zip(*extras, strict=True)]
        lines.insert(1, "%{text}")
    return spec | {"hovertemplate": "<br>".join(lines) + "<extra></extra>"}


def _whiskers(centre: Values, ends: tuple[Values, Values] | None, colour: str) -> Spec | None:
    if ends is None:
        return None
    below, above = np.subtract(centre, ends[0]), np.subtract(ends[1], centre)
    return {"array": above, "arrayminus": below, "color": colour, "thickness": 1.4, "width": 3}


def _look(series: Series) -> Spec:
    colour = series.colour
    match series:
        case Line():
            return {
                "mode": "lines+markers" if series.markers else "lines",
                "line": {"color": colour, "dash": series.dash, "width": series.width},
                "marker": {"size": 6} if series.width else {"size": 11, "symbol": "diamond"},
            }
        case Area():
            return {"mode": "none", "fill": "toself", "fillcolor": _translucent(colour, 0.15)}
        case Points():
            inside = "white" if series.hollow else colour
            return {
                "mode": "markers",
                "marker": {
                    "color": inside,
                    "size": series.size,
                    "line": {"color": colour, "width": 1.5},
                },
                "error_x": _whiskers(series.x, series.x_range, colour),
                "error_y": _whiskers(series.y, series.y_range, colour),
            }
        case Bars():
            return {"type": "bar", "textposition": "none", "marker": {"color": colour}}
        case Histogram():
            return {
                "type": "bar",
                "textposition": "none",
                "marker": {"color": _translucent(colour, 0.5)},
            }
        case Boxes():
            return {
                "type": "box",
                "y": None,
                "median": series.y,
                **dict(zip(("q1", "q3"), series.box, strict=True)),
                **dict(zip(("lowerfence", "upperfence"), series.whiskers, strict=True)),
                "line": {"color": colour, "width": 1.4},
                "yhoverformat": ".3f",
            }
        case Heatmap():
            return {
                "type": "heatmap",
                "z": series.z,
                "zmin": -1,
                "zmax": 1,
                "colorscale": [[at / 2, tone] for at, tone in enumerate(theme.DIVERGING)],
                "text": [list(map(_text, row)) for row in series.cells],
                "texttemplate": "%{text}" if len(series.x) <= MOST_WRITTEN_COLUMNS else "",
                "textfont": {"color": theme.INK, "size": 12 if len(series.x) <= 12 else 10},
                "xgap": 1,
                "ygap": 1,
                "showscale": False,
            }
        case Contour():
            lines = {
                "start": 0.1,
                "end": 0.9,
                "size": 0.1,
                "showlabels": True,
                "labelformat": ".0%",
            }
            return {
                "type": "contour",
                "z": series.z,
                "contours": lines,
                "line": {"color": colour},
            } | _RISING
    raise TypeError(f"No Plotly trace for {type(series).__name__}")


def _trace(series: Series, plot: Plot) -> Spec:
    name = plot.names[series.name]
    common = {
        "type": "scatter",
        "name": _in_lines(name, _LEGEND_BESIDE) if _has_legend_beside(plot) else _text(name),
        "x": np.asarray(series.x, float),
        "y": np.asarray(series.y, float),
        "showlegend": series.in_legend,
    }
    return common | _hover(series, plot) | _look(series)


def _layout(plot: Plot) -> Spec:
    x, y = _axis(plot.x), _axis(plot.y)
    legend = {"orientation": "h", "x": 0, "y": 1.01, "yanchor": "bottom"}
    if _has_legend_beside(plot):
        legend = {"x": 1.02, "y": 1, "valign": "top"}
    if plot.square:
        x |= {"constrain": "domain", "constraintoward": "left"}
        y |= {"constrain": "domain", "constraintoward": "top", "scaleanchor": "x"}
    return {
        "template": "none",
        "font": {"family": FONT, "size": 13, "color": theme.INK},
        "height": max(_HEIGHT, 22 * len(plot.y.ticks) + 110),
        "margin": {"l": 60, "r": 30, "t": 30, "b": 50},
        "legend": legend,
        "showlegend": any(series.in_legend for series in plot.series),
        "hoverlabel": {"bgcolor": "white", "font": {"family": FONT, "color": theme.INK}},
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
        "modebar": {"orientation": "v"},
        **(
            {"barmode": "overlay", "bargap": 0}
            if isinstance(plot.series[0], Histogram)
            else {"bargap": 0.2}
        ),
        "boxmode": "group",
        "boxgap": 0.15,
        "xaxis": x | {"showgrid": not plot.x.labels},
        "yaxis": y | {"showgrid": not isinstance(plot.series[0], Heatmap)},
    }


def _in_three_dimensions(surface: Surface, plot: Plot, z: Axis) -> go.Figure:
    axes = dict(zip("xyz", (plot.x, plot.y, z), strict=True))
    hover = "<br>".join(f"{_text(axis.title)}: %{{{letter}:.0%}}" for letter, axis in axes.items())
    traces = [
        {
            "type": "scatter3d",
            "x": [1, 0, 0, 1],
            "y": [0, 1, 0, 0],
            "z": [0, 0, 1, 0],
            "mode": "lines",
        }
        | {
            "line": {"color": theme.INK, "width": 3},
            "hoverinfo": "skip",
            "name": "Useless model, edge",
        },
        {
            "type": "mesh3d",
            "x": [1, 0, 0],
            "y": [0, 1, 0],
            "z": [0, 0, 1],
            "i": [0],
            "j": [1],
            "k": [2],
        }
        | {"color": theme.MUTED, "opacity": 0.45, "hoverinfo": "skip", "name": "Useless model"},
        {
            "type": "surface",
            **dict(zip("xyz", surface.solid, strict=True)),
            "opacity": 0.8,
            "cmin": 0,
            "cmax": 1,
            "lighting": {"ambient": 0.95, "diffuse": 0.15, "specular": 0},
            **_RISING,
        }
        | {
            "name": surface.name,
            "text": np.pad(np.reshape(list(map(_text, surface.notes)), surface.z.shape), 1, "edge"),
        }
        | {"hovertemplate": f"%{{text}}<br>{hover}<extra></extra>"}
        | {
            "contours": {"z": {"show": True, "start": 0.1, "end": 1, "size": 0.1, "color": "white"}}
        },
        {
            "type": "scatter3d",
            **{letter: [at] for letter, at in zip("xyz", surface.mark, strict=True)},
        }
        | {
            "mode": "markers",
            "marker": {"color": theme.RUST, "size": 7},
            "name": "Chosen cut-offs",
        }
        | {"hovertemplate": f"Chosen cut-offs<br>{hover}<extra></extra>"},
    ]
    scale = {
        "tickformat": ".0%",
        "range": [0, 1],
        "tickvals": [0.25, 0.5, 0.75, 1],
        "tickfont": {"size": 11},
    }
    scene = {
        f"{letter}axis": scale
        | {"title": {"text": _text(shortened(axis.title, 36)), "font": {"size": 12}}}
        for letter, axis in axes.items()
    }
    camera = {"eye": {"x": 2.15, "y": 1.05, "z": 0.75}, "center": {"x": 0, "y": 0, "z": -0.18}}
    layout = {key: value for key, value in _layout(plot).items() if not key.endswith("axis")}
    margin = dict.fromkeys("lrtb", 0)
    return go.Figure(
        traces,
        layout | {"scene": scene | {"aspectmode": "cube", "camera": camera}, "margin": margin},
    )


def _enlarged(spec: Any, scale: float) -> Any:
    if not isinstance(spec, dict) or "start" in spec:  # a contour's size is its step
        return spec
    return {
        key: value * scale if key in ("size", "width", "thickness") else _enlarged(value, scale)
        for key, value in spec.items()
    }


def figure(plot: Plot, scale: float = 1) -> go.Figure:
    """`scale` enlarges the lettering, lines and markers, as for a projector."""
    if plot.z and isinstance(surface := plot.series[0], Surface):
        return _in_three_dimensions(surface, plot, plot.z)
    traces = [_enlarged(_trace(series, plot), scale) for series in plot.series]
    layout = _enlarged(_layout(plot), scale)
    for name, axis in ("xaxis", plot.x), ("yaxis", plot.y):
        if axis.labels:  # their room does not grow with the lettering
            layout[name]["tickfont"] = {"size": layout["font"]["size"] / scale**0.5}
    return go.Figure(traces, layout)
