"""The approved bad rate against the rejection rate, observed and binormal."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from scorelab.charts.roc import DASHED
from scorelab.charts.scored import Scored
from scorelab.charts.spec import Axis, Line, Plot, Points, Series, share_axis
from scorelab.stats.binormal import Binormal
from scorelab.stats.cutoffs import approved_bad_rates

_RATES = np.linspace(0, 0.99, 199)


def bad_rate_plot(
    models: Sequence[Scored], fits: Sequence[Binormal | None], marked: Sequence[float]
) -> Plot:
    series: list[Series] = []
    for model, fit in zip(models, fits, strict=True):
        name, colour, tally = model.name, model.colour, model.tally
        series.append(Line(name, _RATES, approved_bad_rates(tally, _RATES), colour))
        if fit:
            rates = [fit.approved_bad_rate(rate, tally.bad_rate) for rate in _RATES[::3]]
            series.append(
                Line(f"{name}, binormal", _RATES[::3], rates, colour, False, dash="dash", width=1.4)
            )
        at_marks = approved_bad_rates(tally, np.array(marked))
        series.append(Points(name, marked, at_marks, colour, in_legend=False))
    top = 1.05 * max(float(np.max(line.y)) for line in series)
    return Plot(
        "Bad rate of the approved",
        share_axis("Rejection rate"),
        Axis("Bad rate of the approved", percent=True, limits=(0, top)),
        series,
        caption=f"The dots mark the chosen cut-off and the best slice. {DASHED * any(fits)}".strip(),
    )
