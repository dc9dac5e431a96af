"""A sample cut into segments or periods, with each score's figures in each."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from scorelab.choices import Unit
from scorelab.errors import InputError, quoted
from scorelab.review.counts import distinct_cases
from scorelab.review.results import auc_of, fit_of, per_sample, scores_of
from scorelab.review.settings import Settings
from scorelab.sample.labels import labels_of
from scorelab.sample.periods import periods_of
from scorelab.sample.sample import Sample
from scorelab.stats.auc import AUC

MOST_SEGMENTS, MOST_PERIODS = 60, 360


@dataclass(frozen=True, eq=False)
class Slice:
    """For a period, `position` measures time. The cases without a label have the position −1."""

    name: str
    position: int
    sample: Sample

    @property
    def cases(self) -> int:
        return self.sample.cases.size

    @property
    def bads(self) -> int:
        return self.sample.cases.classes[0].size

    @property
    def bad_rate(self) -> float:
        return float(np.average(self.sample.cases.outcome, weights=self.sample.cases.mass))

    @property
    def areas(self) -> list[AUC]:
        return [auc_of(self.sample, score) for score in scores_of(self.sample)]

    @property
    def shapes(self) -> list[float]:
        return [fit_of(self.sample, score).shape for score in scores_of(self.sample)]

    def has_enough(self, settings: Settings) -> bool:
        return min(distinct_cases(self.sample)) >= settings.thresholds.fewest_defaults


@per_sample
def slices_of(sample: Sample, unit: Unit | None) -> list[Slice]:
    """By period, or by segment where there is no unit."""
    if (column := sample.roles.date if unit else sample.roles.segment) is None:
        raise InputError(f"This needs a {'date' if unit else 'segment'} column.")
    labels = periods_of(sample.table, column, unit) if unit else labels_of(sample.table, column)
    codes, names = labels.codes[sample.rows], [*labels.names, "(missing)"]
    present = sorted(np.flatnonzero(np.bincount(codes + 1)) - 1, key=lambda code: code < 0)
    if len(present) > (most := MOST_PERIODS if unit else MOST_SEGMENTS):
        raise InputError(f"{quoted(column)} gives {len(present):,} slices; the limit is {most}.")
    return [Slice(names[code], int(code), sample.subset(codes == code)) for code in present]
