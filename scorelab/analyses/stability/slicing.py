"""A sample cut into segments or periods, with each score's figures in each."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from scorelab.choices import Unit
from scorelab.errors import InputError, quoted
from scorelab.progress import tracked
from scorelab.review.results import per_sample, scores_of
from scorelab.review.settings import Settings
from scorelab.sample.labels import labels_of
from scorelab.sample.periods import periods_of
from scorelab.sample.sample import Sample, need_both_classes
from scorelab.stats.auc import AUC, auc
from scorelab.stats.binormal_fit import fit_binormal

MOST_SEGMENTS, MOST_PERIODS = 60, 360


@dataclass(frozen=True, eq=False)
class Slice:
    """`areas` and `shapes` have one entry a score. For a period, `position` measures time."""

    name: str
    position: int
    cases: int
    bads: int
    bad_rate: float
    areas: list[AUC]
    shapes: list[float]

    def has_enough(self, settings: Settings) -> bool:
        return min(self.bads, self.cases - self.bads) >= settings.thresholds.fewest_defaults


@per_sample
def slices_of(sample: Sample, unit: Unit | None) -> list[Slice]:
    """By period, or by segment where there is no unit."""
    need_both_classes(sample)
    if (column := sample.roles.date if unit else sample.roles.segment) is None:
        raise InputError(f"This needs a {'date' if unit else 'segment'} column.")
    labels = periods_of(sample.table, column, unit) if unit else labels_of(sample.table, column)
    codes, names = labels.codes[sample.rows], [*labels.names, "(missing)"]
    present = sorted(np.flatnonzero(np.bincount(codes + 1)) - 1, key=lambda code: code < 0)
    if len(present) > (most := MOST_PERIODS if unit else MOST_SEGMENTS):
        raise InputError(f"{quoted(column)} gives {len(present):,} slices; the limit is {most}.")
    found = []
    for code in tracked(present, "Measuring the slices"):
        tallies = list(map(sample.subset(codes == code).tally, scores_of(sample)))
        first, shapes = tallies[0], [fit_binormal(tally).shape for tally in tallies]
        cases = first.n_bads + first.n_goods
        found.append(
            Slice(
                names[code],
                int(code),
                cases,
                first.n_bads,
                first.bad_rate,
                list(map(auc, tallies)),
                shapes,
            )
        )
    return found
