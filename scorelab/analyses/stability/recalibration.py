"""A PD that has moved while the score and the grades behind it have not was recalibrated."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from scorelab.analyses.stability.shifts import Shift
from scorelab.checks.declared import Stability
from scorelab.checks.findings import Finding
from scorelab.checks.formats import TWO
from scorelab.checks.judge import Judge
from scorelab.checks.levels import doubt, untested
from scorelab.checks.shared_results import per_sample
from scorelab.sample.labels import labels_of
from scorelab.sample.sample import Sample, population_of
from scorelab.sample.values import numbers_of, ranking_of

_PROBED_ROWS, _BANDS, _EXPLAINED = 20_000, 20, 0.6


@per_sample
def _pd_follows_its_source(sample: Sample) -> bool:
    """A constant, blank or shuffled PD is a broken feed, and no recalibration."""
    roles, rows = sample.roles, population_of(sample).rows
    rows = rows[:: max(len(rows) // _PROBED_ROWS, 1)]
    pds = numbers_of(sample.table, str(roles.pd))[rows]
    if (known := np.isfinite(pds)).mean() < _EXPLAINED:
        return False
    if roles.grade:
        band = labels_of(sample.table, roles.grade).codes[rows[known]] + 1
    else:
        places = ranking_of(sample.table, roles.scores[0]).place[rows[known]]
        band = np.searchsorted(np.quantile(places, np.arange(1, _BANDS) / _BANDS), places)
    ranks = np.searchsorted(np.sort(pds[known]), pds[known])
    means = np.bincount(band, ranks) / np.maximum(np.bincount(band), 1)
    return bool(means[band].var() > _EXPLAINED * ranks.var())


def recalibrated(moved: Sequence[Shift], sample: Sample, judge: Judge) -> Shift | None:
    """The PD's shift, if that is all it is."""
    roles, limit = sample.roles, judge.limits.psi_amber
    sources = {roles.grade, *(score.column for score in roles.scores[:1])} - {roles.pd}
    behind = [shift.psi for shift in moved if shift.name in sources]
    own = next((shift for shift in moved if shift.name == roles.pd and shift.psi > limit), None)
    return (
        own if own and behind and max(behind) <= limit and _pd_follows_its_source(sample) else None
    )


def recalibration_findings(
    moved: Sequence[Shift], since: str, sample: Sample, judge: Judge
) -> Iterator[Finding]:
    if (shift := recalibrated(moved, sample, judge)) and judge.of_p(shift.p_value) == "red":
        text = (
            f"The PD has been {'raised' if shift.has_risen else 'lowered'} since {since}, with a "
            f"PSI of {TWO(shift.psi)}, while the ranking behind it has not moved. That "
            "is a recalibration, which only outcomes can test."
        )
        is_risky = sample.roles.monitoring and not shift.has_risen
        yield (doubt if is_risky else untested)(Stability.recalibrated, text, shift.name, shift.psi)
