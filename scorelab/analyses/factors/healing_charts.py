"""One factor before and after its healing."""

from __future__ import annotations

import numpy as np

from scorelab.charts import theme
from scorelab.charts.roc import curve_line, roc_axes
from scorelab.charts.scored import Scored
from scorelab.charts.spec import Axis, Line, Plot, Points, between, guide, share_axis
from scorelab.choices import Fold
from scorelab.models.healed_factor import HealedFactor
from scorelab.models.screening import in_bands
from scorelab.stats.inputs import Array
from scorelab.stats.phi_psi import ginis_reached, mid_quantiles
from scorelab.stats.tally import Tally

SYMBOLS: dict[Fold, tuple[str, str]] = {"phi": ("Φ", "φ"), "psi": ("Ψ", "ψ")}
_SHOWN_QUANTILES = 0.02, 0.98


def _both(before: Tally, after: Tally) -> list[Scored]:
    return [Scored("As is", theme.MUTED, before), Scored("Healed", theme.GREEN, after)]


def roc_before_and_after(before: Tally, after: Tally) -> Plot:
    raw, healed = map(curve_line, _both(before, after))
    lower, upper = ((np.asarray(line.x), np.asarray(line.y)) for line in (raw, healed))
    gain = between("Gain", lower, upper, theme.GREEN)
    caption = "The shaded area is what the healing changes. A dent in the curve is power unused."
    return roc_axes("ROC curve before and after", [gain, raw, healed], caption)


def bad_rate_by_quantile(before: Tally, after: Tally) -> Plot:
    lines = []
    for model in _both(before, after):
        bands = in_bands(model.tally)
        mass = bands.bads + bands.goods
        lines.append(
            Line(model.name, mid_quantiles(mass), bands.bads / mass, model.colour, markers=True)
        )
    rate = Axis("Bad rate", percent=True, limits=(0, 1.08 * max(np.max(line.y) for line in lines)))
    return Plot("Bad rate by quantile", share_axis("Quantile, riskiest end first"), rate, lines)


def transformation_plot(healing: HealedFactor) -> Plot:
    values = healing.knots()[0]
    finite = values[np.abs(values) < 1e300]
    ends = np.interp(_SHOWN_QUANTILES, healing.quantiles, healing.values)
    ends = np.clip(ends, finite.min(), finite.max()) if len(finite) else np.zeros(2)
    raw: Array = np.union1d(values[(ends[0] < values) & (values < ends[1])], ends)
    return Plot(
        "The transformation",
        Axis(healing.name),
        Axis("Healed value, higher is safer", limits=(0, 1)),
        [
            Line(
                "Quantile",
                raw,
                np.interp(raw, *healing.knots(folded=False)),
                theme.MUTED,
                dash="dash",
                width=1.4,
            ),
            Line("Healed", raw, np.interp(raw, *healing.knots()), theme.GREEN),
        ],
        caption="From the 2nd to the 98th percentile of the raw values.",
    )


def gini_by_parameter(tally: Tally, fold: Fold, gini: float, best: float, chosen: float) -> Plot:
    parameters = np.union1d(np.linspace(0.01, 1, 100), [best])
    at_best, at_chosen = ginis_reached(tally, fold, np.array([best, chosen]))
    series = [
        guide("As is", [0, 1], [gini, gini], in_legend=True),
        Line("Healed", parameters, ginis_reached(tally, fold, parameters), theme.GREEN),
        Points("Optimum", [best], [at_best], theme.INK, size=11),
    ]
    if chosen != best:
        series.append(Points("Your choice", [chosen], [at_chosen], theme.ORANGE, size=11))
    return Plot(
        "Gini by parameter",
        Axis(f"Parameter {SYMBOLS[fold][1]}"),
        Axis("Gini", percent=True),
        series,
    )
