"""How concentrated the cases and their exposures are in the grades."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np

from scorelab.checks.counts import exposures_of
from scorelab.checks.groups import Groups
from scorelab.checks.samples import unscored
from scorelab.checks.shared_results import per_sample
from scorelab.errors import InputError
from scorelab.sample.grading import grades_of
from scorelab.sample.sample import Population, Sample, population_of
from scorelab.stats.inputs import Array
from scorelab.stats.stability import concentration


def herfindahls(
    sample: Population, groups: Groups | None, scale: int = 0
) -> list[tuple[float, float | None]]:
    """For each group, or for the whole sample: the index by cases, and by exposure if that is known."""
    grades, place, _ = grades_of(sample, str(sample.roles.grade))
    width, size = max(len(grades), scale) + 1, len(groups.names) if groups else 1
    cell = place + 1 + width * (groups.place if groups else 0)

    def indices(mass: Array | None) -> list[Any]:
        rows = np.bincount(cell, mass, width * size).reshape(size, width)[:, 1:]
        return [concentration(row)[1] if row.any() else math.nan for row in rows]

    amounts = exposures_of(sample, sample.roles.grade)
    return list(
        zip(
            indices(sample.represented.mass),
            [None] * size if amounts is None else indices(amounts),
            strict=True,
        )
    )


@per_sample
def herfindahl_of(sample: Sample) -> tuple[float, float | None] | None:
    """By cases and by exposure, over the grades in the file. It needs nothing to compare with."""
    if sample.roles.grade is None:
        return None
    try:
        return herfindahls(replace(population_of(unscored(sample)), roles=sample.roles), None)[0]
    except InputError:  # too many values for grades, as Calibration says
        return None
