"""The volume under the ROC surface by counting triples, exact with ties in O(K)."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from scorelab.choices import check_choice
from scorelab.stats.auc import AUC, auc
from scorelab.stats.cases import Cases, Ranking, checked_cases
from scorelab.stats.clusters import variance_over_classes
from scorelab.stats.comparison import Directions, both_directions, paired_test_of, rank_both
from scorelab.stats.inference import (
    NO_SPREAD,
    Comparison,
    Interval,
    LogitMethod,
    effective_size,
    normal_interval,
    variance_of_mean,
    z_test,
)
from scorelab.stats.inputs import Array, Missing
from scorelab.stats.intervals import logit_interval
from scorelab.stats.three_classes import (
    CLASSES,
    ClassTally,
    as_one_score,
    class_encoder,
    class_squares,
    two_classes,
)

CHANCE = 1 / 6


@dataclass(frozen=True)
class VUS:
    """The chance that one case of each class is ranked in the right order.

    Attributes
    ----------
    value
        The Mann-Whitney form (9), with ½ for one tied neighbour and ⅙ for a triple tie.
    ecdf
        Equation (12), in which a tie counts for nothing.
    std_error
        That of the U-statistic.
    """

    value: float
    ecdf: float
    std_error: float
    undefined: str | None = None
    _fewest: float = field(default=0, repr=False, compare=False)

    def confidence_interval(
        self, confidence_level: float = 0.95, *, method: LogitMethod = "normal"
    ) -> Interval:
        """The interval for the volume.

        Parameters
        ----------
        method
            ``"normal"`` is kept inside [0, 1]. ``"logit"`` is Student's interval on the log-odds,
            which reviews use because it holds with few cases.
        """
        check_choice(method, LogitMethod, "method")
        if method == "normal":
            return normal_interval(self.value, self.std_error, confidence_level, 0, 1)
        degrees = 2 * (self._fewest - 1)
        return logit_interval(self.value, self.std_error, self._fewest, degrees, confidence_level)

    @property
    def p_value(self) -> float:
        """One-sided, against the ⅙ of a useless model. NaN without a standard error above 0."""
        if not self.std_error > NO_SPREAD:
            return math.nan
        return float(ndtr((CHANCE - self.value) / self.std_error))


def _placements(mass: Array) -> tuple[list[Array], float]:
    """For each class, at each score where it has cases, the mean credit of their triples.

    Also the share of the triples that are strictly in order.
    """
    low, middle, high = mass
    sizes = mass.sum(axis=1, dtype=float)
    # The low cases below each score and the high cases above it. Ties are mended where they occur.
    down, up = np.cumsum(low, dtype=float), np.cumsum(high[::-1], dtype=float)[::-1]
    shared = np.flatnonzero((middle > 0) & ((low > 0) | (high > 0)))
    tied_low, tied_middle, tied_high = mass[:, shared].astype(float)
    strict = (down[shared] - tied_low) * (up[shared] - tied_high)
    down[shared] -= tied_low / 2
    up[shared] -= tied_high / 2
    of_middle = down * up
    strictly_ordered = middle @ of_middle + tied_middle @ (strict - of_middle[shared])
    of_middle[shared] -= tied_low * tied_high / 12
    up *= middle
    down *= middle
    of_low, of_high = np.cumsum(up[::-1])[::-1], np.cumsum(down)
    of_low[shared] -= up[shared] / 2 + tied_middle * tied_high / 12
    of_high[shared] -= down[shared] / 2 + tied_middle * tied_low / 12
    credits = [of_low, of_middle, of_high]
    for credit, size in zip(credits, sizes, strict=True):
        credit *= size / sizes.prod()
    return credits, float(strictly_ordered / sizes.prod())


def vus(tally: ClassTally) -> VUS:
    """The volume under the ROC surface, with its error.

    References
    ----------
    Kapasný and Řezáč (2013), "Three-way ROC analysis using SAS Software".
    """
    if tally.undefined:
        return VUS(math.nan, math.nan, math.nan, tally.undefined)
    credits, strict = _placements(tally.mass)
    variance = sum(map(variance_of_mean, credits, tally.mass, class_squares(tally)))
    value = min(float(credits[1] @ tally.mass[1] / tally.mass[1].sum()), 1.0)
    reason = "a standard error needs two cases of each class" if math.isnan(variance) else None
    fewest = min(map(effective_size, tally.mass, class_squares(tally)))
    return VUS(value, min(strict, value), math.sqrt(variance), reason, fewest)


def pairwise_aucs(tally: ClassTally) -> dict[tuple[str, str], AUC]:
    """The AUC of low against middle, middle against high, and low against high."""
    return {
        (CLASSES[i], CLASSES[j]): auc(two_classes(tally, i, j)) for i, j in ((0, 1), (1, 2), (0, 2))
    }


def _row_credits(cases: Cases, ranking: Ranking) -> Array:
    mass = np.array([ranking.totals(cases.mass, cases.outcome == each)[::-1] for each in range(3)])
    return np.array(_placements(mass)[0])[:, ::-1][cases.outcome, ranking.place]


def vus_of_cases(tally: ClassTally, cases: Cases, ranking: Ranking) -> VUS:
    """The VUS of the cases' tally, with an error that allows for obligors with several rows."""
    volume = vus(tally)
    if tally.undefined or not cases.clustered:
        return volume
    error = math.sqrt(variance_over_classes(cases, _row_credits(cases, ranking)))
    fewest = min(cases.take(cases.outcome == each).effective_size for each in range(3))
    reason = "a standard error needs two obligors in each class" if math.isnan(error) else None
    return replace(volume, std_error=error, undefined=reason, _fewest=fewest)


def paired_vus(cases: Cases, first: Ranking, second: Ranking) -> Comparison:
    members = [cases.outcome == each for each in (1, 0, 2)]
    if not all(rows.any() for rows in members):
        return z_test(math.nan, math.nan, "a class is empty")
    return paired_test_of(cases, members, _row_credits(cases, first) - _row_credits(cases, second))


def compare_vus(
    outcome: ArrayLike,
    first: ArrayLike,
    second: ArrayLike,
    *,
    higher_is: Directions,
    classes: Sequence[object] | None = None,
    cuts: Sequence[float] | None = None,
    count: ArrayLike | None = None,
    weight: ArrayLike | None = None,
    missing: Missing = "raise",
) -> Comparison:
    """Test whether two scores of the same cases differ in VUS. See `tally_classes`."""
    first, second = map(as_one_score, (first, second), both_directions(higher_is))
    cases, scores, _ = checked_cases(
        outcome,
        {"first": first, "second": second},
        class_encoder(classes, cuts),
        count=count,
        weight=weight,
        missing=missing,
    )
    return paired_vus(cases, *rank_both(scores, higher_is))
