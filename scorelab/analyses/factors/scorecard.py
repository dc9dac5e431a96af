"""The Model selection section: a scorecard from the short list, with the paper's subsets behind it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from scorelab.analyses.factors import card_exhibits as exhibits
from scorelab.analyses.factors.long_list import (
    held_out_cases,
    lines_of,
    strongest_first,
    tuned_healings,
)
from scorelab.analyses.factors.selection import selection_section
from scorelab.analyses.factors.short_list import (
    inputs_of,
    leak_findings,
    short_list,
    suspected_leaks,
)
from scorelab.checks import sources
from scorelab.checks.analysis import Analysis, always, is_binary, never, on_sample
from scorelab.checks.formats import PERCENT, span
from scorelab.checks.samples import card_of
from scorelab.checks.section import KeyFigure, Part, Section
from scorelab.checks.shared_results import gini_interval
from scorelab.errors import counted
from scorelab.models.card_fitting import ENTRY_LEVEL, MOST_INFLATION
from scorelab.models.card_on_sample import TrainedCard, points_on
from scorelab.sample.sample import Sample, need_both_classes
from scorelab.sample.values import score_values
from scorelab.spec.card import Card
from scorelab.spec.spec import Selection, Spec
from scorelab.stats.auc import AUC, auc_of_cases, row_placements
from scorelab.stats.cases import Cases, rank
from scorelab.stats.inputs import Array
from scorelab.stats.tally import tally_ranked

TITLE = "Model selection"
METHOD = (
    "Every step is fitted on the training rows alone. A number enters through its healing, as tuned, and its "
    "bins' log-odds are drawn towards the mean, made monotone on each "
    "side of the turn, and joined by straight "
    "lines. Gaps, special codes and categories carry their own evidence.",
    f"Factors enter one by one by the score test at {ENTRY_LEVEL:.0%}, "
    "if they have power by themselves, keep "
    f"every sign right and every variance inflation at {MOST_INFLATION} or less. A light ridge holds the "
    "coefficients back.",
)


def sound_factors(sample: Sample, spec: Spec) -> tuple[str, ...]:
    leaks = suspected_leaks(sample, spec)
    return tuple(line.name for line in inputs_of(sample, spec) if line.name not in leaks)


def selection_of(sample: Sample, spec: Spec) -> Selection:
    """The user's candidates, or else the short list, with their tuned healings."""
    need_both_classes(sample)
    choice = spec.selection or Selection(
        tuple(short_list(sample, spec)), bool(held_out_cases(sample))
    )
    tuned = (each for name, each in tuned_healings(spec).items() if name in choice.factors)
    return replace(choice, healings=tuple(tuned))


def card_on_show(sample: Sample, spec: Spec) -> TrainedCard:
    return card_of(sample, selection_of(sample, spec), spec.card, spec.seed)


def with_suspects(card: Card, sample: Sample, spec: Spec) -> Card:
    leaks = suspected_leaks(sample, spec)
    return replace(card, suspects=tuple(name for name in card.names if name in leaks))


def area_of(points: Array, cases: Cases) -> AUC:
    ranking = rank(points)
    tally = tally_ranked(cases, ranking)
    return auc_of_cases(tally, cases, lambda: row_placements(cases, ranking, tally))


def _beside_it(sample: Sample, spec: Spec, tested: TrainedCard, test: Sample) -> KeyFigure:
    """The model under review on the same rows, or else the strongest factor."""
    for score in sample.roles.scores[:1]:
        values = score_values(test.table, score)[test.rows].astype(float)
        cases = test.represented.take(known := ~np.isnan(values))
        if cases.outcome.any() and not cases.outcome.all():
            gini = area_of(values[known] * (1 if score.higher_is == "safer" else -1), cases).gini
            return KeyFigure(score.column, PERCENT(gini), "Its Gini on the test rows")
    lines = lines_of(sample, spec)
    best = strongest_first(
        [lines[name] for name in tested.card.names if name in lines] or lines.values()
    )[0]
    return KeyFigure("Its strongest factor", PERCENT(best.whole_gini), f"{best.name}, on Screening")


def card_parts(card: Card, tested: TrainedCard) -> Sequence[Part]:
    rows = tested.test or tested.training
    if not card.terms:
        return [Part("Left out", lambda: [exhibits.left_out_grid(tested.fitted)])]
    return [
        Part("Factors", lambda: [exhibits.factors_grid(card, tested.fitted)]),
        Part("Points", lambda: [*exhibits.term_plots(card), exhibits.points_grid(card)]),
        Part("Reasons", lambda: [exhibits.reasons_grid(card, points_on(card, rows, rows.rows))]),
        Part("Left out", lambda: [exhibits.left_out_grid(tested.fitted)]),
    ]


def card_section(sample: Sample, spec: Spec) -> Section:
    choice, tested = selection_of(sample, spec), card_on_show(sample, spec)
    card, training, test = with_suspects(tested.card, sample, spec), tested.training, tested.test
    assert test
    if not card.terms:
        headline = (
            f"None of the {counted(len(choice.factors), 'candidate')} "
            "has clear power on the training rows."
        )
        return Section(TITLE, headline, parts=card_parts(card, tested), method=METHOD)
    area, own = (area_of(tested.points(part.rows), part.represented) for part in (test, training))
    how = "Development / validation" if choice.own_split else f"Stratified 70/30, seed {spec.seed}"
    interval = span(gini_interval(area, spec.policy.confidence_level), PERCENT)
    leak = ", but it rests on a suspected leak" if card.suspects else ""
    return Section(
        TITLE,
        f"A scorecard of {counted(len(card.terms), 'factor')} has a Gini of {PERCENT(area.gini)} "
        f"on rows that did not train it{leak}.",
        [
            KeyFigure("Test Gini", PERCENT(area.gini), interval),
            _beside_it(sample, spec, tested, test),
            KeyFigure(
                "Training Gini",
                PERCENT(own.gini),
                f"{len(card.terms)} of {len(choice.factors)} factors",
            ),
            KeyFigure("Training / test rows", f"{len(training.rows):,} / {len(test.rows):,}", how),
        ],
        exhibits.span_plot(card),
        leak_findings(sample, spec),
        card_parts(card, tested),
        METHOD,
        (sources.POMAZANOV,),
        columns=card.names,
    )


def paper_section(sample: Sample, spec: Spec) -> Section:
    return selection_section(sample, replace(spec, selection=selection_of(sample, spec)))


def _with_the_paper_s(sample: Sample, spec: Spec) -> Section:
    own, paper = card_section(sample, spec), paper_section(sample, spec)
    said = {(found.id, found.level) for found in own.findings}
    return replace(
        own,
        findings=[*own.findings, *(f for f in paper.findings if (f.id, f.level) not in said)],
        parts=[
            *own.parts,
            Part("The paper's subsets", lambda: list(filter(None, [paper.chart]))),
            *paper.parts,
        ],
        method=(*own.method, *paper.method),
        sources=(*own.sources, *paper.sources),
    )


MODEL_SELECTION = Analysis(
    "model_selection",
    TITLE,
    "Factors and models",
    on_sample(_with_the_paper_s),
    applies=lambda spec: is_binary(spec) and spec.selection,
    judges=never,
    in_pack=always,
    own_settings=("selection", "card"),
)
