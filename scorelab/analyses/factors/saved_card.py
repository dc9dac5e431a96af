"""The Saved scorecard section: where this sample's points differ from those that the card was fitted on."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from scorelab.analyses.factors import card_exhibits as exhibits
from scorelab.analyses.factors.card_exhibits import POINTS, SIGNED
from scorelab.charts import theme
from scorelab.charts.spec import Axis, Line, Plot, Points, Series, guide
from scorelab.checks.analysis import Analysis, Record, always, never, on_sample
from scorelab.checks.declared import Data
from scorelab.checks.findings import Finding
from scorelab.checks.formats import TEXT, TWO
from scorelab.checks.groups import groupings
from scorelab.checks.levels import note
from scorelab.checks.paired_tests import own_rows_findings
from scorelab.checks.samples import unscored
from scorelab.checks.section import Grid, KeyFigure, Part, Section
from scorelab.checks.shared_results import per_sample
from scorelab.errors import InputError, listed, quoted
from scorelab.sample.card_points import coded_texts, usual_points
from scorelab.sample.sample import Population, Sample, population_of
from scorelab.sample.steps.saved_card import card_columns, points_by_factor
from scorelab.spec.card import Card
from scorelab.spec.spec import Spec
from scorelab.stats.inputs import Array

_MOST_PERIODS, _MANY_STRANGE = 8, 0.01
_METHOD = (
    "A factor's shift is its mean points on these cases, with or "
    "without an outcome, less its mean on the rows "
    "that fitted the scorecard. The shifts add up to that of the score. They have no light: the PSI has.",
)


@dataclass(frozen=True, eq=False)
class _Scored:
    population: Population
    # One row a factor.
    points: Array
    shifts: Array


@per_sample
def _scored(sample: Sample, card: Card) -> _Scored:
    population = population_of(unscored(sample))
    points = points_by_factor(population.table, card)[:, population.rows]
    means = np.average(points, axis=1, weights=population.represented.mass)
    return _Scored(population, points, means - usual_points(card))


def card_notes(sample: Sample, card: Card) -> Iterator[Finding]:
    """Notes, since no challenger may change a light of the model under review."""
    columns = card_columns(sample.table, card)
    for term in card.terms:
        column, name = columns[term.name].iloc[sample.rows], quoted(term.name)
        is_gap, faults = column.isna().to_numpy(), []
        if term.categories:
            codes, texts = coded_texts(column)
            is_gap, is_new = (
                codes < 0,
                np.array([*(t not in term.categories for t in texts), False]),
            )
            if (share := is_new[codes].mean()) >= _MANY_STRANGE:
                new = listed((text for text, each in zip(texts, is_new, strict=False) if each), 3)
                faults.append(
                    f"In {share:.0%} of the cases, {name} is new to the scorecard: {new}."
                )
        if not term.missing and (share := is_gap.mean()) >= _MANY_STRANGE:
            faults.append(
                f"{name} is blank in {share:.0%} of the cases, which the scorecard never met."
            )
        for text in faults:
            yield note(Data.scorecard, f"{text} They get no points from it.", term.name)


def _shift_plot(card: Card, shifts: Array) -> Plot:
    order, rows = np.argsort(-np.abs(shifts), kind="stable"), np.arange(len(shifts))
    series: list[Series] = [guide("No shift", [0, 0], [-0.5, len(rows) - 0.5])]
    series += [
        Line("Shift", [0, shifts[at]], [row, row], theme.SKY, False, width=6)
        for row, at in enumerate(order)
    ]
    series.append(Points("Shift", shifts[order], rows, theme.BLUE, False))
    names = Axis("", labels=tuple(card.names[at] for at in order), downward=True)
    return Plot(
        "Shift in points by factor", Axis("Mean points now, less those when fitted"), names, series
    )


def _shift_grid(card: Card, found: _Scored, spec: Spec) -> Grid:
    columns, figures = {"Factor": TEXT, "All cases": SIGNED}, [found.shifts]
    if periods := groupings(found.population, spec.period).get(spec.period):
        mass = found.population.represented.full_mass
        for at, name in list(enumerate(periods.names))[-_MOST_PERIODS:]:
            rows, columns[name] = periods.place == at, SIGNED
            figures.append(
                found.points[:, rows] @ mass[rows] / mass[rows].sum() - usual_points(card)
            )
    cells = np.transpose(figures)
    lines = [
        (name, *row)
        for name, row in zip([*card.names, "The score"], [*cells, cells.sum(axis=0)], strict=True)
    ]
    return Grid("Shift in points", columns, lines)


def saved_card_section(sample: Sample, spec: Spec) -> Section:
    if (card := spec.scorecard) is None:
        raise InputError("Load a saved scorecard to score this sample with it.")
    found = _scored(sample, card)
    shift, most = found.shifts.sum(), int(np.abs(found.shifts).argmax())
    then = card.base_points + usual_points(card).sum()
    headline = (
        f"The mean score is {POINTS(abs(shift))} points {'lower' if shift < 0 else 'higher'} than when the "
        f"scorecard was fitted. {card.names[most]} has moved most, by {SIGNED(found.shifts[most])}."
    )
    return Section(
        "Saved scorecard",
        headline
        if found.shifts.round(1).any()
        else "No factor has moved since the scorecard was fitted.",
        [
            KeyFigure("Mean score", POINTS(then + shift), f"{POINTS(then)} when it was fitted"),
            KeyFigure(
                "Odds of default",
                f"×{TWO(np.exp(np.clip(-shift / card.scale.factor, -30, 30)))}",
                "What that shift means",
            ),
            KeyFigure(
                "Factors",
                str(len(card.terms)),
                f"A suspected leak: {listed(card.suspects)}" if card.suspects else "",
            ),
        ],
        _shift_plot(card, found.shifts.round(6)),
        [*own_rows_findings(sample), *card_notes(sample, card)],
        [
            Part("Shifts", lambda: [_shift_grid(card, found, spec)]),
            Part("Factors", lambda: [exhibits.factors_grid(card)]),
            Part("Points", lambda: [*exhibits.term_plots(card), exhibits.points_grid(card)]),
            Part("Reasons", lambda: [exhibits.reasons_grid(card, found.points)]),
        ],
        _METHOD,
    )


def _record(sample: Sample, spec: Spec) -> Record:
    assert spec.scorecard
    shifts = _scored(sample, spec.scorecard).shifts
    factors = zip(spec.scorecard.names, shifts, strict=True)
    return {
        "shift": shifts.sum(),
        "factors": [{"name": name, "shift": each} for name, each in factors],
    }


SAVED_CARD = Analysis(
    "scorecard",
    "Saved scorecard",
    "Factors and models",
    on_sample(saved_card_section),
    applies=lambda spec: spec.scorecard,
    judges=never,
    needs_outcomes=False,
    in_pack=always,
    records={"scorecard": _record},
)
