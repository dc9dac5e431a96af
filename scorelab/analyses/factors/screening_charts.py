"""Charts of the long list and the short list."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from scorelab.charts import theme
from scorelab.charts.spec import Axis, Heatmap, Line, Plot, Points, Series, guide
from scorelab.models.screening import Screened
from scorelab.stats.inputs import Array

VERDICTS = {"keep": "Use as is", "phi": "Heal with Φ", "psi": "Heal with Ψ", "reject": "Reject"}
_COLOURS = {"keep": theme.GUIDE, "phi": theme.PURPLE, "psi": theme.GREEN, "reject": theme.RUST}
_MOST_ROWS = 15


def before_and_after(factors: Sequence[Screened]) -> Plot | None:
    """The factors that the paper's rule would heal, largest gain first."""
    tried = [found for found in factors if found.higher_is and np.isfinite(found.out_of_fold_gini)]
    shown = sorted(tried, key=lambda f: (not f.fold, f.area.gini - f.out_of_fold_gini))[:_MOST_ROWS]
    if not shown:
        return None
    rows = np.arange(len(shown))
    before, after = np.array([(found.area.gini, found.out_of_fold_gini) for found in shown]).T
    holds = np.array([bool(found.fold) for found in shown])
    series: list[Series] = [
        Line("Gain", [before[row], after[row]], [row, row], theme.GRID, in_legend=False, width=4)
        for row in range(len(shown))
    ]
    series.append(Points("As is", before, rows, theme.MUTED))
    for name, chosen, hollow in ("Healed", holds, False), ("Healed, gain unproven", ~holds, True):
        if chosen.any():
            series.append(Points(name, after[chosen], rows[chosen], theme.GREEN, hollow=hollow))
    caption = "Healed Ginis are out of fold."
    if len(tried) > len(shown):
        caption += f" The first {len(shown)} of {len(tried)} flagged factors are shown."
    names = Axis("", labels=tuple(found.name for found in shown), downward=True)
    return Plot(
        "Gini before and after healing", Axis("Gini", percent=True), names, series, caption=caption
    )


def lar_rar_map(factors: Sequence[Screened]) -> Plot:
    ranked = [(found, found.second_order) for found in factors if found.second_order]
    low, high = np.quantile(
        [0.1, -0.1, *(v for _, order in ranked for v in (order.lar, order.rar))], [0, 1]
    )
    series: list[Series] = [
        guide("LAR = 0", [0, 0], [low, high]),
        guide("RAR = 0", [low, high], [0, 0]),
    ]
    for verdict, name in VERDICTS.items():
        if chosen := [
            (f.name, order.lar, order.rar) for f, order in ranked if f.verdict == verdict
        ]:
            names, lar, rar = zip(*chosen, strict=True)
            series.append(Points(name, lar, rar, _COLOURS[verdict], notes=names, size=7))
    return Plot(
        "LAR–RAR map",
        Axis("LAR: ranking among the riskiest", percent=True),
        Axis("RAR: ranking among the safest", percent=True),
        series,
        caption="A low RAR means that risk rises again at the safe end; a low "
        "LAR, that it falls at the risky end.",
    )


def correlation_plot(names: Sequence[str], correlations: Array) -> Plot:
    at, labels = np.arange(len(names)), tuple(names)
    cells = Heatmap("Rank correlation", at, at, theme.BLUE, in_legend=False, z=correlations)
    return Plot(
        "Rank correlations after healing",
        Axis("", labels=labels),
        Axis("", labels=labels, downward=True),
        [cells],
    )
