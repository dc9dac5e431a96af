"""The charts and tables of the Vintages section."""

from __future__ import annotations

from collections.abc import Container, Sequence

import numpy as np

from scorelab.analyses.vintages.figures import Early, Horizon, Vintages
from scorelab.charts import theme
from scorelab.charts.spec import Axis, Line, Plot, Points, Series
from scorelab.checks.formats import COUNT, P_VALUE, PERCENT, RATE, TEXT, TWO, share
from scorelab.checks.section import Exhibit, Grid
from scorelab.checks.words import UNADJUSTED

_MOST_NAMED, _MOST_IN_GREY = 4, 40
_COLOURS = theme.BLUE, theme.GREEN, theme.SKY, theme.INK
_AT_FAULT = theme.RUST, theme.ORANGE, theme.PURPLE


def curves_plot(found: Vintages, at_fault: Container[str]) -> Plot:
    """The youngest cohorts and those at fault in colour, and the others in grey behind them."""
    names, drawn = found.cohorts.names, np.flatnonzero(found.ages > 0).tolist()
    last = min(int(found.ages.max()), 2 * found.population.roles.months)
    faulty = [at for at in drawn if names[at] in at_fault][-len(_AT_FAULT) :]
    newest = [at for at in drawn if at not in faulty][len(faulty) - _MOST_NAMED :]
    colours = dict(zip(reversed(newest), _COLOURS, strict=False))
    colours |= dict(zip(reversed(faulty), _AT_FAULT, strict=False))
    others = [at for at in drawn if at not in colours][-_MOST_IN_GREY:]

    def curve(at: int) -> tuple[np.ndarray, np.ndarray]:
        months = np.arange(min(found.ages[at], last) + 1)
        return months, found.curves[at, months]

    series: list[Series] = [
        Line(
            "Other cohorts",
            *curve(at),
            theme.GUIDE,
            at == others[0],
            [names[at]] * len(curve(at)[0]),
            width=1,
        )
        for at in others
    ]
    series += [
        Line(
            names[at],
            *curve(at),
            colours[at],
            width=3 if at in faulty else 2,
            markers=bool(found.ages[at] < 3),
        )
        for at in sorted(colours)
    ]
    return Plot(
        "Cumulative default rate by cohort",
        Axis("Months since the score", labels=tuple(map(str, range(last + 1)))),
        Axis("Default rate", percent=True),
        series,
        caption="A curve ends at the age that its whole cohort has reached.",
    )


def rates_grid(found: Vintages) -> Grid:
    ages = [*found.early_ages, min(found.population.roles.months, found.curves.shape[1] - 1)]
    rows = [
        (name, size, *(None if np.isnan(rate) else rate for rate in curve[ages]))
        for name, size, curve in zip(found.cohorts.names, found.sizes, found.curves, strict=True)
    ]
    return Grid(
        "Bad rate by age",
        {"Cohort": TEXT, "Cases": COUNT} | {f"{age} months": RATE for age in ages},
        rows[::-1],
        "The youngest cohort comes first. A cell is empty until the whole cohort has reached that age.",
    )


def early_exhibits(found: Vintages, tests: Sequence[Early]) -> list[Exhibit]:
    if not tests:
        return [rates_grid(found)]
    columns = {"Cohort": TEXT, "Months": COUNT, "Defaults": COUNT, "Bad rate": RATE}
    columns |= {"Earlier cohorts": RATE, "Times": TWO, "p": P_VALUE}
    rows = [
        (
            each.name,
            each.age,
            each.defaults,
            each.rate,
            each.earlier_rate,
            each.rate / each.earlier_rate if each.earlier_rate else np.nan,
            each.p_value,
        )
        for each in reversed(tests)
    ]
    return [
        Grid("Young cohorts against earlier ones at the same age", columns, rows, UNADJUSTED),
        rates_grid(found),
    ]


def horizon_exhibits(
    horizons: Sequence[Horizon], score: str, confidence_level: float
) -> list[Exhibit]:
    rows = [tuple(vars(each).values()) for each in horizons]
    columns = {"Months": COUNT, "Cases": COUNT, "Defaults": COUNT} | dict.fromkeys(
        ("Gini", "From", "To"), PERCENT
    )
    caption = "Beyond the window, a horizon has only the cases that have been observed so long."
    grid = Grid(
        f"Gini of {score} by horizon, in figures",
        columns,
        rows,
        caption if rows else "No horizon has both bads and goods.",
    )
    if not rows:
        return [grid]
    months, _, _, gini, low, high = np.array(rows, float).T
    at = np.arange(len(rows))
    plot = Plot(
        f"Gini of {score} by horizon",
        Axis("Months in which a default counts", labels=tuple(f"{each:.0f}" for each in months)),
        Axis("Gini", percent=True),
        [
            Line(score, at, gini, theme.BLUE, False, width=1.2),
            Points(score, at, gini, theme.BLUE, False, y_range=(low, high), size=7),
        ],
        caption=f"Bars: {share(confidence_level)} intervals.",
    )
    return [plot, grid]
