"""ROC, CAP and KS curves, and a score's distribution by class."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress

import numpy as np
from scipy.special import ndtri

from scorelab.charts import theme
from scorelab.charts.distribution import histogram
from scorelab.charts.roc import (
    BADS_REJECTED,
    DASHED,
    DIAGONAL,
    GOODS_REJECTED,
    binormal_line,
    curve_line,
    roc_axes,
    thinned,
)
from scorelab.charts.scored import Scored
from scorelab.charts.spec import Axis, Line, Plot, Points, Series, between, guide, share_axis
from scorelab.stats.binormal import Binormal, intercept
from scorelab.stats.curves import Curve, cap_curve, roc_curve

_PROBIT_ENDS = np.array([-3.0, 3.0])
# Finer near 0, where the curves are steep.
_GAP_GRID = np.linspace(0, 1, 201) ** 2
CASES_REJECTED = share_axis("Share of all cases rejected, riskiest first")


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
    return roc_axes("ROC curve", series, f"{DASHED * any(fits)} {caption}".strip())


def _gap_line(line: Line, fit: Binormal) -> Line:
    """Also between the corners, where the observed curve is straight and the binormal one is not."""
    between_them = np.setdiff1d(_GAP_GRID, line.x)
    x = np.append(line.x, between_them)
    y = np.append(line.y, np.interp(between_them, line.x, line.y))
    order, notes = np.argsort(x, kind="stable"), [*line.notes, *[""] * len(between_them)]
    return Line(
        line.name, x[order], (y - fit.roc(x))[order], line.colour, notes=[notes[at] for at in order]
    )


def fit_plots(models: Sequence[Scored], fits: Sequence[Binormal | None]) -> list[Plot]:
    """Two views in which the binormal curve cannot hide under the observed one."""
    gaps: list[Series] = [guide("No gap", [0, 1], [0, 0])]
    probits: list[Series] = [guide("No discrimination", _PROBIT_ENDS, _PROBIT_ENDS)]
    for model, fit in zip(models, fits, strict=True):
        if fit is None:
            continue
        line = curve_line(model)
        x, y = np.asarray(line.x), np.asarray(line.y)
        gaps.append(_gap_line(line, fit))
        if line.markers:
            gaps.append(
                Points(line.name, x, y - fit.roc(x), line.colour, False, line.notes, size=6)
            )
        inside = (np.minimum(x, y) > 0) & (np.maximum(x, y) < 1)
        probits.append(
            replace(
                line,
                x=ndtri(x[inside]),
                y=ndtri(y[inside]),
                notes=list(compress(line.notes, inside)),
            )
        )
        straight = intercept(fit.gini, fit.shape) + fit.shape * _PROBIT_ENDS
        probits.append(
            replace(
                binormal_line(f"{model.name}, binormal", fit, model.colour, overlay=True),
                x=_PROBIT_ENDS,
                y=straight,
            )
        )
    if len(gaps) == 1:
        return []
    gap = Axis("Bads rejected: observed less binormal", percent=True)
    about_gaps = "Above 0, the model catches more bads than its binormal curve says."
    if any(isinstance(each, Points) for each in gaps):
        about_gaps += (
            " The dots are its cut-offs. Between them its curve is straight, so the gap sags."
        )
    goods, bads = (
        Axis(f"Probit of the {each} rejected", limits=(-3, 3)) for each in ("goods", "bads")
    )
    return [
        Plot(
            "Gap to the binormal curve",
            GOODS_REJECTED,
            gap,
            gaps,
            caption=about_gaps,
        ),
        Plot(
            "ROC curve on probit axes",
            goods,
            bads,
            probits,
            True,
            "Here the dashed binormal curve is a straight line, and its slope is the shape.",
        ),
    ]


def cap_plot(models: Sequence[Scored]) -> Plot:
    perfect = guide("Perfect model", [0, models[0].tally.bad_rate, 1], [0, 1, 1], in_legend=True)
    lines = [curve_line(model, cap_curve) for model in models]
    return Plot("CAP curve", CASES_REJECTED, BADS_REJECTED, [DIAGONAL, *lines, perfect], True)


def ks_plot(models: Sequence[Scored]) -> Plot:
    lines = []
    for model in models:
        curve, kept, cuts = thinned(model, roc_curve)
        x, y, rate = curve.x[kept], curve.y[kept], model.tally.bad_rate
        lines.append(Line(model.name, rate * y + (1 - rate) * x, y - x, model.colour, notes=cuts))
    gap = Axis("Share of bads less share of goods rejected", percent=True)
    return Plot("KS curve", CASES_REJECTED, gap, lines, caption="KS is the widest gap.")


def distribution_plot(model: Scored) -> Plot:
    tally, step = model.tally, 1 if model.tally.higher_is == "safer" else -1
    classes = ("Goods", tally.goods[::step], theme.GOOD), ("Bads", tally.bads[::step], theme.BAD)
    return histogram(model.name, model.order, tally.scores[::step], classes)
