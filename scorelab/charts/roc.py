"""ROC, CAP and KS curves, and a score's distribution by class."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from scorelab.charts import theme
from scorelab.charts.distribution import histogram
from scorelab.charts.scored import Scored
from scorelab.charts.spec import Axis, Line, Plot, Series, between, guide, share_axis
from scorelab.stats.binormal import Binormal, binormal_curve
from scorelab.stats.curves import Curve, cap_curve, points_to_draw, roc_curve
from scorelab.stats.inputs import Array
from scorelab.stats.tally import Tally, runs

GOODS_REJECTED = share_axis("Share of goods rejected")
BADS_REJECTED = share_axis("Share of bads rejected")
CASES_REJECTED = share_axis("Share of all cases rejected, riskiest first")
DIAGONAL = guide("No discrimination", [0, 1], [0, 1])
_MOST_MARKERS = 30


def _thinned(model: Scored, curve_of: Callable[[Tally], Curve]) -> tuple[Curve, Array, list[str]]:
    """The curve, the points worth drawing, and the cut-off at each of them."""
    tally = model.tally if len(model.tally.scores) <= _MOST_MARKERS else runs(model.tally)
    curve = curve_of(tally)
    kept = points_to_draw(curve)
    cuts = [f"Reject up to {model.text(score)}" for score in tally.scores[kept[1:] - 1]]
    return curve, kept, ["Reject none", *cuts]


def curve_line(model: Scored, curve_of: Callable[[Tally], Curve] = roc_curve) -> Line:
    curve, kept, cuts = _thinned(model, curve_of)
    few = len(model.tally.scores) <= _MOST_MARKERS
    return Line(model.name, curve.x[kept], curve.y[kept], model.colour, notes=cuts, markers=few)


def binormal_line(name: str, model: Binormal, colour: str, *, overlay: bool = False) -> Line:
    curve = binormal_curve(model)
    if overlay:
        return Line(name, curve.x, curve.y, colour, dash="dash", width=1.4)
    return Line(name, curve.x, curve.y, colour)


def roc_axes(title: str, series: Sequence[Series], caption: str = "") -> Plot:
    return Plot(title, GOODS_REJECTED, BADS_REJECTED, [DIAGONAL, *series], True, caption)


def roc_plot(
    models: Sequence[Scored],
    fits: Sequence[Binormal | None],
    bands: Sequence[tuple[Curve, Curve] | None],
    caption: str,
) -> Plot:
    series: list[Series] = []
    for model, fit, band in zip(models, fits, bands, strict=True):
        if band:
            low, high = band
            series.append(between(model.name, (low.x, low.y), (high.x, high.y), model.colour))
        series.append(curve_line(model))
        if fit:
            series.append(binormal_line(f"{model.name}, binormal", fit, model.colour, overlay=True))
    return roc_axes("ROC curve", series, caption)


def cap_plot(models: Sequence[Scored]) -> Plot:
    perfect = guide("Perfect model", [0, models[0].tally.bad_rate, 1], [0, 1, 1], in_legend=True)
    lines = [curve_line(model, cap_curve) for model in models]
    return Plot("CAP curve", CASES_REJECTED, BADS_REJECTED, [DIAGONAL, *lines, perfect], True)


def ks_plot(models: Sequence[Scored]) -> Plot:
    lines = []
    for model in models:
        curve, kept, cuts = _thinned(model, roc_curve)
        x, y, rate = curve.x[kept], curve.y[kept], model.tally.bad_rate
        lines.append(Line(model.name, rate * y + (1 - rate) * x, y - x, model.colour, notes=cuts))
    gap = Axis("Share of bads less share of goods rejected", percent=True)
    return Plot("KS curve", CASES_REJECTED, gap, lines, caption="KS is the widest gap.")


def distribution_plot(model: Scored) -> Plot:
    tally, step = model.tally, 1 if model.tally.higher_is == "safer" else -1
    classes = ("Goods", tally.goods[::step], theme.GOOD), ("Bads", tally.bads[::step], theme.BAD)
    return histogram(model.name, model.order, tally.scores[::step], classes)
