"""A cut-off since development: its scores reach where today's do not."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from scorelab.charts.scored import score_text
from scorelab.checks.data_flaws import with_first_score
from scorelab.checks.declared import Stability
from scorelab.checks.findings import Finding
from scorelab.checks.levels import doubt
from scorelab.checks.shared_results import per_sample
from scorelab.errors import InputError
from scorelab.sample.sample import Population, Sample, population_of
from scorelab.sample.values import ranking_of, score_values
from scorelab.spec.roles import Score
from scorelab.stats.backtests import excess_rate_p
from scorelab.stats.inputs import Array, gaps

P = TypeVar("P", bound=Population)
_LEAST_CUT, _MOST_CUT, _P_VALUE, _FEW_VALUES = 0.05, 0.8, 1e-6, 30
# Overrides may leave this share of the cases that there were beyond the cut-off.
_OVERRIDDEN = 0.3
# Just inside a cut-off, today's cases are as dense as they were. After a mere shift they are sparse,
# and after a squeeze they are nearly as dense just outside it.
_NEXT_BAND, _LAST_BAND, _STILL_DENSE = 0.1, 0.25, 0.7


@dataclass(frozen=True, eq=False)
class CutOff:
    """`beyond` marks the table's rows on the far side of `last`, which is the worst score kept."""

    score: Score
    last: float
    share: float
    beyond: Array


def _first_kept(before: Array, now: Array, sizes: tuple[float, float]) -> int | None:
    """The place of the cut-off among levels that run from the risky end, given each one's mass."""
    then, today = (np.cumsum(mass) / mass.sum() for mass in (before, now))
    cut = int(np.argmax(then - 2 * today))
    lost, left = then[cut], today[cut]
    if not _LEAST_CUT <= lost <= _MOST_CUT or left > _OVERRIDDEN * lost:
        return None
    if excess_rate_p(lost * sizes[0], sizes[0], left * sizes[1], sizes[1]) > _P_VALUE:
        return None
    band = min(int(np.searchsorted(then, lost + _NEXT_BAND * (1 - lost))), len(then) - 1)
    edge = min(int(np.searchsorted(then, lost * (1 - _LAST_BAND))), cut) - 1
    inside = (today[band] - left) / (then[band] - lost)
    outside = (left - today[edge]) / (lost - then[edge]) if edge >= 0 else left / lost
    is_dense = inside >= _STILL_DENSE * (1 - left) / (1 - lost)
    return cut + 1 if is_dense and outside <= _OVERRIDDEN * inside else None


@per_sample
def _cut_off(sample: Sample) -> CutOff | None:
    score, parts = (
        sample.roles.scores[0],
        [population_of(sample, development=each) for each in (True, False)],
    )
    ranking = ranking_of(sample.table, score)
    masses = [ranking.take(part.rows).totals(part.represented.mass) for part in parts]
    # A few values that are all new are a new scale, such as grades with new PDs.
    if (
        np.count_nonzero(masses[1]) <= _FEW_VALUES
        and masses[1][masses[0] == 0].sum() > masses[1].sum() / 2
    ):
        return None
    sizes = parts[0].represented.effective_size, parts[1].represented.effective_size
    step = 1 if score.higher_is == "safer" else -1
    if (kept := _first_kept(masses[0][::step], masses[1][::step], sizes)) is None:
        return None
    at, share = np.arange(len(ranking.levels))[::step][kept], masses[0][::step][:kept].sum()
    beyond = ranking.place < at if step > 0 else ranking.place > at
    beyond &= ~gaps(score_values(sample.table, score))
    return CutOff(score, ranking.levels[at], share / masses[0].sum(), beyond)


def cut_off_of(sample: Sample) -> CutOff | None:
    roles = (sample.base or sample).roles
    # Without a direction, the loss of the best cases would pass for a cut-off.
    if roles.split and roles.scores and roles.scores[0].higher_is:
        with suppress(InputError):  # the comparison says what the development sample lacks
            return _cut_off(with_first_score(sample))
    return None


def on_common_range(part: P, sample: Sample) -> P:
    """Some cases, less those beyond the `sample`'s cut-off."""
    cut = cut_off_of(sample)
    if cut is None or (beyond := cut.beyond[part.rows]).all() or not beyond.any():
        return part
    return part.memo.get(("within", cut), lambda: part.subset(~beyond))


def cut_off_findings(sample: Sample) -> list[Finding]:
    if (cut := cut_off_of(sample)) is None:
        return []
    name, left = cut.score.column, cut.beyond[population_of(sample).rows]
    today = "few" if left.any() else "none"
    text = (
        f"A cut-off seems to have been applied since development: {cut.share:.0%} of the development "
        f"cases, and {today} of today's, lie beyond {name} {score_text(cut.last, cut.score.order, 5)}. "
        "The two samples are compared on their common range, and nothing beyond it is tested."
    )
    return [doubt(Stability.cut_off, text, name, cut.share)]
