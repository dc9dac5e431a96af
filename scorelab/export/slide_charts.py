"""A chart as a native PowerPoint chart, or as a picture where PowerPoint has no such type."""

from __future__ import annotations

import io
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import xlsxwriter
from matplotlib.ticker import MaxNLocator
from pptx.chart.data import CategoryChartData, XyChartData
from pptx.chart.xlsx import CategoryWorkbookWriter, XyWorkbookWriter
from pptx.dml.color import RGBColor
from pptx.enum.chart import (
    XL_CHART_TYPE,
    XL_LEGEND_POSITION,
    XL_MARKER_STYLE,
    XL_TICK_LABEL_POSITION,
)
from pptx.enum.dml import MSO_LINE
from pptx.oxml import parse_xml
from pptx.oxml.ns import nsdecls, qn
from pptx.util import Inches, Pt

from scorelab.charts import theme
from scorelab.charts.spec import Axis, Bars, Line, Plot, Points, Series, Values
from scorelab.charts.static_figure import picture
from scorelab.errors import short_names, shortened

Box = tuple[float, float, float, float]
_DASHES = {"solid": MSO_LINE.SOLID, "dash": MSO_LINE.DASH, "dot": MSO_LINE.SQUARE_DOT}


def colour(code: str) -> RGBColor:
    return RGBColor(*theme.rgb(code))


class _TextStaysText:
    """python-pptx would write a name such as =1+1 into the chart's workbook as a formula."""

    @contextmanager
    def _open_worksheet(self, content: io.BytesIO) -> Iterator[tuple[Any, Any]]:
        with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
            sheet = book.add_worksheet()
            sheet.add_write_handler(str, lambda sheet, *cell: sheet.write_string(*cell))
            yield book, sheet


class _CategoryWriter(_TextStaysText, CategoryWorkbookWriter):
    pass


class _XyWriter(_TextStaysText, XyWorkbookWriter):
    pass


class _CategoryData(CategoryChartData):
    @cached_property
    def _workbook_writer(self) -> Any:
        return _CategoryWriter(self)


class _XyData(XyChartData):
    @cached_property
    def _workbook_writer(self) -> Any:
        return _XyWriter(self)


def _by_category(at: Values, values: Values, size: int) -> list[float | None]:
    placed = np.full(size, np.nan)
    placed[np.rint(at).astype(int)] = values
    return [float(value) if np.isfinite(value) else None for value in placed]


def _add_error_bars(
    drawn: Any, above: Sequence[float | None], below: Sequence[float | None]
) -> None:
    def literal(values: Sequence[float | None]) -> str:
        points = "".join(
            f'<c:pt idx="{at}"><c:v>{value or 0}</c:v></c:pt>' for at, value in enumerate(values)
        )
        return f'<c:numLit><c:ptCount val="{len(values)}"/>{points}</c:numLit>'

    bars = (
        f'<c:errBars {nsdecls("c")}><c:errBarType val="both"/><c:errValType val="cust"/><c:noEndCap val="0"/>'
        f"<c:plus>{literal(above)}</c:plus><c:minus>{literal(below)}</c:minus></c:errBars>"
    )
    drawn._element.find(qn("c:cat")).addprevious(parse_xml(bars))


def _fill(look: Any, tone: str, hollow: bool) -> None:
    look.fill.solid()
    look.fill.fore_color.rgb = colour("#ffffff" if hollow else tone)
    look.line.color.rgb = colour(tone)


def _style(drawn: Any, series: Series, as_bars: bool) -> None:
    if as_bars:
        drawn.invert_if_negative = False
        _fill(drawn.format, series.colour, _is_hollow(series))
        return
    line, marker, drawn.smooth = drawn.format.line, drawn.marker, False
    marked = isinstance(series, Points) or (isinstance(series, Line) and series.markers)
    marker.style = XL_MARKER_STYLE.CIRCLE if marked else XL_MARKER_STYLE.NONE
    if marked:
        marker.size = 5 if len(series.x) > 15 or (isinstance(series, Line) and series.width) else 9
        _fill(marker.format, series.colour, _is_hollow(series))
    if isinstance(series, Line) and series.width:
        line.color.rgb, line.width = colour(series.colour), Pt(series.width)
        line.dash_style = _DASHES[series.dash]
    else:
        line.fill.background()


def _label(drawn: Any, axis: Axis, of_values: bool) -> None:
    drawn.has_major_gridlines = of_values
    drawn.format.line.color.rgb = colour(theme.GUIDE)
    drawn.tick_label_position = XL_TICK_LABEL_POSITION.LOW
    if axis.title:
        drawn.axis_title.text_frame.text = shortened(axis.title, 60)
        font = drawn.axis_title.text_frame.paragraphs[0].runs[0].font
        font.bold = False
    if of_values:
        drawn.major_gridlines.format.line.color.rgb = colour(theme.GRID)
        drawn.tick_labels.number_format_is_linked = False
        if axis.limits:
            drawn.minimum_scale, drawn.maximum_scale = axis.limits
        if axis.limits == (0, 1):
            drawn.major_unit = 0.2


def _number_format(axis: Axis, values: Sequence[Values]) -> str:
    if not axis.percent:
        return "General"
    return "0%" if np.nanmax(np.abs(np.concatenate(values)), initial=0) > 0.1 else "0.0%"


def _scatter(shapes: Any, plot: Plot, box: list[int]) -> tuple[Any, list[Series]]:
    data, shown = _XyData(), list(plot.series)
    longest = max(len(series.x) for series in shown)
    for series in shown:
        added, points = (
            data.add_series(plot.names[series.name]),
            np.column_stack((series.x, series.y)),
        )
        points = points[np.isfinite(points).all(axis=1)].round(6).tolist()
        # LibreOffice loses series of unequal length, so the last point repeats.
        for x, y in points + points[-1:] * (longest - len(points)):
            added.add_data_point(x, y)
    chart = shapes.add_chart(XL_CHART_TYPE.XY_SCATTER_LINES, *box, data).chart
    for drawn, series in zip(chart.series, shown, strict=True):
        _style(drawn, series, as_bars=False)
    for drawn, axis, letter in (chart.category_axis, plot.x, "x"), (chart.value_axis, plot.y, "y"):
        _label(drawn, axis, of_values=True)
        drawn.tick_labels.number_format = _number_format(axis, [getattr(s, letter) for s in shown])
    return chart, shown


def _reach(shown: list[Series], sideways: bool) -> tuple[float, float]:
    """From 0 to a round number past every bar and error bar, which PowerPoint's own scale ignores."""
    values = [series.x if sideways else series.y for series in shown]
    values += [end for s in shown if isinstance(s, Points) for end in s.x_range or s.y_range or ()]
    ends = np.nan_to_num(np.concatenate([[0], *values]))
    ticks = MaxNLocator(8, steps=[1, 2, 5, 10]).tick_values(ends.min(), ends.max() or 1)
    return float(ticks[0]), float(ticks[-1])


def _keep_square(chart: Any, width: float, height: float) -> None:
    side = min(0.82, 0.54 * width / height)
    layout = (
        f'<c:layout {nsdecls("c")}><c:manualLayout><c:layoutTarget val="inner"/>'
        '<c:xMode val="edge"/><c:yMode val="edge"/><c:x val="0.13"/><c:y val="0.03"/>'
        f'<c:w val="{side * height / width}"/><c:h val="{side}"/></c:manualLayout></c:layout>'
    )
    area = chart._chartSpace.chart.plotArea
    for old in area.findall(qn("c:layout")):
        area.remove(old)
    area.insert(0, parse_xml(layout))
    if chart.has_legend:
        chart.legend.position = XL_LEGEND_POSITION.RIGHT


def _is_hollow(series: Series) -> bool:
    return isinstance(series, Points) and series.hollow


def _with_hollow_points(series: Sequence[Series]) -> list[list[Series]]:
    """Hollow points join the series before them, so that they take no column of their own."""
    groups: list[list[Series]] = []
    for each in series:
        if groups and _is_hollow(each) and not _is_hollow(groups[-1][0]):
            groups[-1].append(each)
        else:
            groups.append([each])
    return groups


def _by_categories(shapes: Any, plot: Plot, box: list[int]) -> tuple[Any, list[Series]]:
    sideways = plot.y.downward
    names, measure = (plot.y, plot.x) if sideways else (plot.x, plot.y)
    # Guides and connecting lines have no place among categories.
    shown = [s for s in plot.series if not isinstance(s, Line) or (s.markers and not sideways)]
    as_bars = sideways or all(isinstance(series, Bars) for series in shown)
    groups, size, data = _with_hollow_points(shown), len(names.labels), _CategoryData()
    placed = {
        series: (series.y, series.x) if sideways else (series.x, series.y) for series in shown
    }
    short = short_names(names.labels)
    data.categories = [short[label] or " " for label in names.labels]
    for group in groups:
        at, values = np.hstack([np.array(placed[series]) for series in group])
        data.add_series(plot.names[group[0].name], _by_category(at, values, size))
    kinds = XL_CHART_TYPE
    kind = (
        kinds.BAR_CLUSTERED
        if sideways
        else kinds.COLUMN_CLUSTERED
        if as_bars
        else kinds.LINE_MARKERS
    )
    chart = shapes.add_chart(kind, *box, data).chart
    for drawn, (series, *hollow) in zip(chart.series, groups, strict=True):
        _style(drawn, series, as_bars)
        for position in (round(at) for each in hollow for at in placed[each][0]):
            _fill(drawn.points[position].format, series.colour, hollow=True)
        if isinstance(series, Points) and (ends := series.x_range or series.y_range):
            at, values = placed[series]
            margins = np.subtract(ends[1], values), np.subtract(values, ends[0])
            _add_error_bars(drawn, *(_by_category(at, margin, size) for margin in margins))
    if marked := next(filter(_is_hollow, shown), None):
        measure = replace(measure, title=f"{measure.title} (hollow: {marked.name.lower()})")
    _label(chart.category_axis, names, of_values=False)
    _label(
        chart.value_axis,
        replace(measure, limits=measure.limits or _reach(shown, sideways)),
        of_values=True,
    )
    chart.value_axis.tick_labels.number_format = _number_format(
        measure, [values for _, values in placed.values()]
    )
    if as_bars:
        chart.plots[0].gap_width = 50
    if sideways:
        chart.category_axis.reverse_order = True
        chart.value_axis.tick_label_position = XL_TICK_LABEL_POSITION.HIGH
    return chart, [group[0] for group in groups]


def _legend(chart: Any, shown: list[Series]) -> None:
    chart.has_legend = any(series.in_legend for series in shown)
    if chart.has_legend:
        chart.legend.position, chart.legend.include_in_layout = XL_LEGEND_POSITION.TOP, False
        for at in reversed([at for at, series in enumerate(shown) if not series.in_legend]):
            entry = f'<c:legendEntry {nsdecls("c")}><c:idx val="{at}"/><c:delete val="1"/></c:legendEntry>'
            chart.legend._element.insert(1, parse_xml(entry))


def add_chart(shapes: Any, plot: Plot, inches: Box, points: float) -> None:
    width, height = inches[2:]
    box: list[int] = [Inches(value) for value in inches]
    by_category = bool(plot.x.labels or plot.y.labels)
    native = (Line, Points, Bars) if by_category else (Line, Points)
    if (
        plot.y.log
        or not all(isinstance(series, native) for series in plot.series)
        or all(isinstance(s, Line) and by_category for s in plot.series)
    ):
        drawn = shapes.add_picture(
            io.BytesIO(picture(plot, "png", (width, height), 0.9 * points)), *box
        )
        drawn.element.xpath(".//p:cNvPr")[0].set("descr", plot.title)
        return
    chart, shown = (_by_categories if by_category else _scatter)(shapes, plot, box)
    chart.has_title = False
    chart.font.size, chart.font.color.rgb = Pt(points), colour(theme.INK)
    # Its dark lettering needs white behind it, whatever the template's background.
    white = '<a:solidFill><a:srgbClr val="FFFFFF"/></a:solidFill><a:ln><a:noFill/></a:ln>'
    chart._chartSpace.chart.addnext(parse_xml(f"<c:spPr {nsdecls('c', 'a')}>{white}</c:spPr>"))
    chart.plots[0].vary_by_categories = False
    _legend(chart, shown)
    if plot.square:
        _keep_square(chart, width, height)
