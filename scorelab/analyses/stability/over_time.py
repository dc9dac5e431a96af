"""Stability over time: each column's PSI by period, and the grades' concentration."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

import numpy as np

from scorelab.analyses.stability.charts import bars_plot
from scorelab.analyses.stability.drift import period_findings, thin_period_notes
from scorelab.analyses.stability.shifts import FEWEST_CASES, movement_of, psi_by_period
from scorelab.charts.spec import Axis, Plot, heat_map
from scorelab.checks.analysis import Record
from scorelab.checks.causes import Chart
from scorelab.checks.findings import Finding
from scorelab.checks.formats import TEXT, THREE, TWO
from scorelab.checks.groups import groups_of
from scorelab.checks.herfindahl import herfindahls
from scorelab.checks.judge import Judge
from scorelab.checks.samples import unscored
from scorelab.checks.section import Exhibit, Grid, KeyFigure, Part, Section
from scorelab.checks.words import lead_of
from scorelab.choices import Unit
from scorelab.errors import InputError
from scorelab.models.factors import model_outputs
from scorelab.sample.sample import Sample, population_of
from scorelab.spec.spec import Spec

OVER_TIME = "Stability over time"
OVER_TIME_METHOD = (
    "The PSI of each period is measured against the development sample, or else the first period, pooled "
    "with the next ones until it has 100 cases. Every row counts, whether or not its outcome is known. A "
    "period before the latest twelve months is history, and at worst amber."
)
_MOST_ROWS = 25


def _psi_exhibits(sample: Sample, unit: Unit, spec: Spec) -> list[Exhibit]:
    by_period = psi_by_period(sample, unit)
    if not (names := [shift.name for shift in next(iter(by_period.values()), [])]):
        return [
            Grid(
                f"PSI by {unit}",
                {"Column": TEXT},
                [],
                f"This needs a development sample, or a second {unit} with {FEWEST_CASES} cases.",
            )
        ]
    last = len(by_period) - 1
    by_period = by_period | movement_of(sample, unit).newest
    psis = np.array([[shift.psi for shift in moved] for moved in by_period.values()]).T
    # The model's own columns, and then those that moved most.
    rank = np.where(
        np.isin(names, list(filter(None, model_outputs(sample.roles)))), np.inf, psis.max(axis=1)
    )
    order = np.argsort(-rank, kind="stable")
    shown, periods, limit = (
        order[:_MOST_ROWS],
        tuple(by_period),
        max(spec.policy.psi_red, 1e-9),
    )
    baseline = movement_of(sample, unit).baseline
    caption = f"Against {baseline}. The deepest shade is a PSI of {limit:g} or more."
    if len(shown) < len(names):
        caption += f" The table has all {len(names)} columns."
    plot = heat_map(
        f"PSI by {unit}",
        Axis(unit.title(), labels=periods),
        Axis("", labels=tuple(names[at] for at in shown)),
        -psis[shown] / limit,
        [list(map(TWO, row)) for row in psis[shown]],
        caption,
    )
    rows = [(names[at], psis[at, last], psis[at].max(), periods[psis[at].argmax()]) for at in order]
    return [
        plot,
        Grid(
            "Highest PSI",
            {"Column": TEXT, "Latest": THREE, "Highest": THREE, "Highest in": TEXT},
            rows,
        ),
    ]


def over_time_exhibits(sample: Sample, unit: Unit, spec: Spec) -> list[Exhibit]:
    exhibits = _psi_exhibits(sample, unit, spec)
    if sample.roles.grade:
        whole = replace(population_of(unscored(sample)), roles=sample.roles)
        with suppress(InputError):  # too many values for grades, as Calibration says
            groups = groups_of(whole, unit)
            rows = [
                (name, *each)
                for name, each in zip(groups.names, herfindahls(whole, groups), strict=True)
            ]
            grid = Grid(
                "Herfindahl index of the grades",
                {unit.title(): TEXT, "By cases": THREE, "By exposure": THREE},
                rows,
            )
            exhibits.append(grid if sample.roles.amount_at_risk else grid.without("By exposure"))
    return exhibits


def drift_findings(sample: Sample, unit: Unit, judge: Judge) -> list[Finding]:
    return [*period_findings(sample, unit, judge), *thin_period_notes(sample, unit)]


def drift_section(sample: Sample, spec: Spec, judge: Judge) -> Section:
    """The Periods section where there is no ranking to measure."""
    unit, people = spec.period, population_of(unscored(sample))
    groups, findings = groups_of(people, unit), drift_findings(sample, unit, judge)
    exhibits = over_time_exhibits(sample, unit, spec)
    chart = exhibits[0] if isinstance(exhibits[0], Plot) else None
    figures = [KeyFigure(f"{unit.title()}s", str(np.count_nonzero(groups.positions >= 0)))]
    for period, moved in list(psi_by_period(sample, unit).items())[-1:]:
        figures += [
            KeyFigure(f"PSI · {first.name}", THREE(first.psi), period) for first in moved[:1]
        ]
    sizes = np.bincount(groups.place, people.cases.count)
    volume = bars_plot(
        f"Volume by {unit}", Axis(unit.title(), labels=tuple(groups.names)), Axis("Cases"), sizes
    )
    return Section(
        "Periods",
        lead_of(findings) if findings else f"No {unit} could be compared.",
        figures,
        chart,
        findings,
        [
            Part(OVER_TIME, lambda: exhibits[bool(chart) :], Chart.DRIFT),
            Part("Volume", lambda: [volume]),
        ],
        (OVER_TIME_METHOD,),
        columns=[str(sample.roles.date)],
    )


def psi_record(sample: Sample, spec: Spec) -> list[Record]:
    return [
        {"name": period, "psi": [{"name": shift.name, "psi": shift.psi} for shift in moved]}
        for period, moved in psi_by_period(sample, spec.period).items()
    ]
