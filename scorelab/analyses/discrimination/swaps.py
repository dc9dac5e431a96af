"""The model against each challenger at the chosen cut-off."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from scorelab.checks.analysis import Record
from scorelab.checks.counts import exposures_of
from scorelab.checks.declared import Discrimination
from scorelab.checks.findings import Finding
from scorelab.checks.formats import HALVES, RATE, TEXT, share
from scorelab.checks.judge import Judge
from scorelab.checks.paired_tests import lead_finding, paired_record
from scorelab.checks.section import Exhibit, Grid
from scorelab.checks.shared_results import NEEDS_ROWS, for_pairs, paired_test_name, per_sample
from scorelab.sample.sample import Sample, common_rows
from scorelab.sample.support import ESTIMATED
from scorelab.spec.roles import Score
from scorelab.spec.spec import Spec
from scorelab.stats.cases import Cases
from scorelab.stats.cutoffs import approved_bad_rate
from scorelab.stats.inference import Comparison
from scorelab.stats.inputs import Array
from scorelab.stats.swap_sets import Rejection, paired_at_cut_off, partial_auc, rejection, swap_sets

SWAPS = "Swap sets"
_SETS = {
    "both_accept": "Both accept",
    "swapped_in": "Swapped in",
    "swapped_out": "Swapped out",
    "both_reject": "Both reject",
}


@per_sample
def _rejection(sample: Sample, score: Score, rate: float) -> Rejection:
    return rejection(sample.cases, sample.ranking(score), rate)


def amount_avoided(sample: Sample, score: Score, rate: float) -> float | None:
    """The exposure of the rejected cases that went on to default."""
    amounts = exposures_of(sample, score.column)
    return (
        None
        if amounts is None
        else float(amounts @ (_rejection(sample, score, rate).shares * sample.cases.outcome))
    )


@dataclass(frozen=True, eq=False)
class Swap:
    challenger: Score
    sets: Array
    # Of the share of the bads rejected: the model's less the challenger's.
    test: Comparison
    is_estimated: bool = False


def _estimated_sets(cases: Cases, first: Rejection, second: Rejection) -> Array:
    """From an engine's sample of obligors, scaled to the book's bads and goods."""
    rows, drawn = cases.drawn()
    sets = swap_sets(drawn, *(replace(each, shares=each.shares[rows]) for each in (first, second)))
    bads, goods = (
        part * cases.full_mass[members].sum() / max(part.sum(), 1e-300)
        for part, members in (
            (sets[:, 1], cases.outcome),
            (sets[:, 0] - sets[:, 1], ~cases.outcome),
        )
    )
    return np.column_stack((bads + goods, bads))


def _swap(sample: Sample, first: Score, other: Score, rate: float) -> Swap:
    if (paired := for_pairs(sample, first, other)) is None:
        return Swap(other, np.full((len(_SETS), 2), np.nan), NEEDS_ROWS)
    pair = _rejection(sample, first, rate), _rejection(sample, other, rate)
    sets = (swap_sets if paired is sample else _estimated_sets)(sample.cases, *pair)
    return Swap(other, sets, paired_at_cut_off(paired.cases, *pair), paired is not sample)


@per_sample
def swaps_of(sample: Sample, rate: float) -> list[Swap]:
    first, *challengers = sample.roles.scores
    return [_swap(sample, first, other, rate) for other in challengers]


def swap_findings(sample: Sample, rate: float, judge: Judge) -> Iterator[Finding]:
    first, swaps = sample.roles.scores[0], swaps_of(sample, rate)

    def leaves(score: Score) -> str:
        return RATE(approved_bad_rate(sample.tally(score), rate))

    for swap in swaps:
        other, lead, at = swap.challenger, -swap.test.difference, f"At {share(rate)} rejected"
        ahead, behind = (other, first) if lead > 0 else (first, other)
        rates = f"a bad rate of {leaves(ahead)} against {leaves(behind)}"
        yield lead_finding(
            sample,
            other,
            swap.test,
            judge,
            check=Discrimination.cut_off_challenger,
            named=paired_test_name(sample, first, other),
            better=f"{at}, {ahead.column} does better than {behind.column}: it leaves {rates}",
            alike=f"{at}, {ahead.column} and {behind.column} do not differ clearly: they leave {rates}",
            untested=f"{at}, {first.column} and {other.column} have no paired test: {swap.test.undefined}.",
        )


def swap_grids(sample: Sample, rate: float) -> list[Exhibit]:
    first, columns = (
        sample.roles.scores[0].column,
        {"Set": TEXT, "Cases": HALVES, "Bads": HALVES, "Bad rate": RATE},
    )
    return [
        Grid(
            f"From {first} to {swap.challenger.column}, rejecting {share(rate)}",
            columns,
            [
                (name, cases, bads, bads / cases if cases else None)
                for name, (cases, bads) in zip(_SETS.values(), swap.sets, strict=True)
            ],
            (
                f"Swapped in are those that {first} rejects and "
                f"{swap.challenger.column} accepts. Ties are split pro rata."
                + (f" The sets are {ESTIMATED}." if swap.is_estimated else "")
            ),
        )
        for swap in swaps_of(sample, rate)
        if swap.test is not NEEDS_ROWS
    ]


def cut_off_record(sample: Sample, spec: Spec) -> Record:
    sample, rate = common_rows(sample), spec.policy.rejection_rate
    scores = [
        {
            "name": score.column,
            "approved_bad_rate": approved_bad_rate(sample.tally(score), rate),
        }
        | {
            "partial_auc": partial_auc(sample.tally(score), 0, rate),
            "amount_avoided": amount_avoided(sample, score, rate),
        }
        for score in sample.roles.scores
    ]
    swaps = [
        paired_record(sample.roles.scores[0].column, swap.challenger.column, swap.test)
        | {
            key: {"n": cases, "bads": bads}
            for key, (cases, bads) in zip(_SETS, swap.sets, strict=True)
        }
        for swap in swaps_of(sample, rate)
    ]
    return {"rejection_rate": rate, "scores": scores, "swap_sets": swaps}
