"""The concordance curve, the C index and RGA (Agosto, Giudici and Raffinetti)."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial

import numpy as np
from numpy.typing import ArrayLike

from scorelab.choices import Direction, check_choice
from scorelab.cores import both
from scorelab.errors import InputError
from scorelab.stats.cases import Cases, Ranking, Sorting, checked_cases, distinct_in, rank
from scorelab.stats.clusters import clustered_variance
from scorelab.stats.comparison import Directions, rank_both
from scorelab.stats.curves import Curve, running_share
from scorelab.stats.harmonic import harmonic_gap
from scorelab.stats.inference import Comparison, Interval, LogitMethod, normal_interval, z_test
from scorelab.stats.inputs import Array, Missing, as_numbers, bad_flags, narrowed
from scorelab.stats.intervals import logit_interval, on_gini_scale
from scorelab.stats.somers import somers_d

_CONSTANT = "the outcome is the same for every case"


def _running_total(totals: Array) -> Array:
    if totals.dtype.kind == "i" and (totals == 1).all():  # as without ties, and much quicker
        return np.arange(1.0, len(totals) + 1)
    return np.cumsum(totals).astype(float, copy=False)


def _rga(sizes: Array, sums: Array) -> float:
    """Equation (5) over groups of tied predictions, safest first."""
    ends = _running_total(sizes)
    n = ends[-1]
    gap = np.cumsum(sums)
    gap *= n / gap[-1]
    gap -= ends
    if sizes.max() <= 1:
        return float(np.einsum("i,i", gap, np.divide(gap, ends, out=ends)) / n)
    gap /= n
    terms, tied = np.square(gap) / ends, np.flatnonzero(sizes > 1)
    # Across a tie the gap to the bisector is offset + slope·i, so the sum closes.
    size, end = sizes[tied].astype(float), ends[tied]
    slope = sums[tied] / sums.sum() / size - 1 / n
    offset = gap[tied] - slope * end
    terms[tied] = offset**2 * harmonic_gap(end - size, size) + size * slope * (
        2 * offset + slope * (end - (size - 1) / 2)
    )
    return max(float(n * terms.sum()), 0.0)


def _safer_less_riskier(totals: Array) -> Array:
    """For each level, the total at the safer levels less that at the riskier ones."""
    difference = _running_total(totals)
    whole = difference[-1]
    difference *= -2
    difference += totals
    difference += whole
    return difference


class _Ordering:
    """The outcomes in the order of one ranking."""

    def __init__(self, cases: Cases, order: Ranking | Sorting | None = None) -> None:
        if isinstance(order, Ranking):
            order = replace(order, place=narrowed(order.place))
        self.cases, self._order = cases, order
        if order is None and cases.mass is None:
            # In their own order the outcomes need only be sorted, not ranked row by row.
            levels, self.sizes = distinct_in(np.sort(cases.outcome)[::-1])
            self.sums = self.sizes * levels.astype(float, copy=False)
        else:
            order = order or self.ranking
            self.sizes = order.totals(cases.mass)
            self.sums = order.totals(self._weighed(cases.outcome.astype(float, copy=False)))
        self.mean = float(self.sums.sum() / self.sizes.sum())

    @cached_property
    def ranking(self) -> Ranking:
        if isinstance(self._order, Sorting):
            return self._order.ranking()
        if self._order is None and self.cases.outcome.dtype == bool:
            return Ranking(
                np.array([1, 0]), narrowed((~self.cases.outcome).astype(np.intp)), "riskier"
            )
        return self._order or rank(self.cases.outcome, "riskier")

    def _weighed(self, values: Array) -> Array:
        return values if self.cases.mass is None else values * self.cases.mass

    def pulls(self) -> Array:
        """For each case, Σ (its outcome − another's) · sign(its risk − the other's)."""
        place = self.ranking.place
        pulls = (self.cases.outcome - self.mean) * _safer_less_riskier(self.sizes)[place]
        pulls -= _safer_less_riskier(self.sums - self.mean * self.sizes)[place]
        return pulls

    @cached_property
    def pair_sum(self) -> float:
        """Half the sum of all cases' pulls."""
        # Summed by parts: the outcome's surplus so far counts for the cases on both sides of a step.
        surplus = self.sizes * -self.mean
        surplus += self.sums
        surplus = np.cumsum(surplus, out=surplus)[:-1]
        return float(sum(np.einsum("i,i", surplus, n) for n in (self.sizes[:-1], self.sizes[1:])))

    def _safest_first(self) -> tuple[Array, Array]:
        present = slice(None) if self.sizes.all() else np.flatnonzero(self.sizes)
        return self.sizes[present][::-1], self.sums[present][::-1]

    @cached_property
    def rga(self) -> float:
        return _rga(*self._safest_first())

    def curve(self) -> Curve:
        return Curve(*map(running_share, self._safest_first()))


class Outcomes(_Ordering):
    """The outcomes in their own order, which all models of them share."""

    def __init__(self, cases: Cases) -> None:
        super().__init__(cases)
        self.constant = np.count_nonzero(self.sizes) < 2

    def prepare(self) -> None:
        """Work out the denominators of C and RGA, while another core still sorts the score."""
        if not self.constant and self.sums.sum() > 0 and self.cases.weight is None:
            _ = self.pair_sum, self.rga

    def jackknife_variance(self, pair_sum: float, pulls: Array) -> float:
        """The variance of pair_sum over the outcomes' own, leaving out one case at a time."""
        cases = self.cases
        weight = 1 if cases.mass is None or cases.squares is None else cases.squares / cases.mass
        own = self.pulls()
        remaining = self.pair_sum - weight * own
        if remaining.min() <= 1e-9 * self.pair_sum:
            return math.nan
        shifts = weight * (pair_sum / self.pair_sum * own - pulls) / remaining
        shifts -= np.average(shifts, weights=cases.count)
        if cases.clustered:
            return clustered_variance(
                cases, shifts if cases.count is None else shifts * cases.count
            )
        return (cases.size - 1) * float(np.average(shifts * shifts, weights=cases.count))


class Concordance:
    """How well a score orders an outcome. Build one with `concordance`.

    Three numbers go by the name RGA, and are kept apart here. Each is worked out when first read.
    """

    def __init__(
        self, outcomes: Outcomes, order: Ranking | _Ordering, for_pairs: Ranking | None = None
    ) -> None:
        """`for_pairs` may merge levels, if every pair of unlike outcomes keeps its order in it."""
        self._outcomes = outcomes
        self._model = _Ordering(outcomes.cases, order) if isinstance(order, Ranking) else order
        self._pairs = self._model if for_pairs is None else _Ordering(outcomes.cases, for_pairs)

    def __repr__(self) -> str:
        return f"Concordance(c_index={self.c_index}, rga={self.rga})"

    @property
    def c_index(self) -> float:
        """The paper's (3), from −1 to 1. For a binary outcome it is the Gini."""
        if self._outcomes.constant:
            return math.nan
        return float(np.clip(self._pairs.pair_sum / self._outcomes.pair_sum, -1, 1))

    @property
    def c_rescaled(self) -> float:
        """(C + 1)/2, which later papers call RGA. For a binary outcome it is the AUC."""
        return (self.c_index + 1) / 2

    @property
    def rga(self) -> float:
        """The paper's (5). It grows with the sample and has no sign."""
        return math.nan if self.rga_undefined else self._model.rga

    @property
    def rga_normalised(self) -> float:
        """`rga` over its value on the Lorenz curve. A reversed model can pass 1."""
        return math.nan if self.rga_undefined else self._model.rga / self._outcomes.rga

    @cached_property
    def somers_d(self) -> float:
        """Concordant less discordant pairs, over the pairs whose outcomes differ."""
        if self._outcomes.constant:
            return math.nan
        return somers_d(self._outcomes.ranking, self._pairs.ranking, self._outcomes.cases.mass)

    @cached_property
    def std_error(self) -> float:
        """The jackknife error of the C index."""
        if self._outcomes.constant:
            return math.nan
        return math.sqrt(
            self._outcomes.jackknife_variance(self._pairs.pair_sum, self._pairs.pulls())
        )

    def confidence_interval(
        self, confidence_level: float = 0.95, *, method: LogitMethod = "normal"
    ) -> Interval:
        """The interval for the C index.

        Parameters
        ----------
        method
            ``"normal"`` is kept inside [−1, 1]. ``"logit"`` is Student's interval on the log-odds
            of (C + 1)/2, which reviews use because it holds with few cases.
        """
        check_choice(method, LogitMethod, "method")
        if method == "normal":
            return normal_interval(self.c_index, self.std_error, confidence_level, -1, 1)
        size = self._outcomes.cases.effective_size
        return on_gini_scale(
            logit_interval(self.c_rescaled, self.std_error / 2, size, size - 1, confidence_level)
        )

    @property
    def undefined(self) -> str | None:
        """Why the C index or its error is NaN, if one is."""
        if self._outcomes.constant:
            return _CONSTANT
        return "one case alone makes the outcome vary" if math.isnan(self.std_error) else None

    @property
    def _curves_undefined(self) -> str | None:
        return None if self._outcomes.sums.sum() > 0 else "the outcomes' total is not above 0"

    @property
    def rga_undefined(self) -> str | None:
        """Why RGA is NaN, if it is."""
        if self._outcomes.cases.weight is not None:
            return "the paper's sum over the cases has no weighted form"
        return _CONSTANT if self._outcomes.constant else self._curves_undefined

    def _curve(self, ordering: _Ordering) -> Curve:
        if self._curves_undefined:
            raise InputError(f"The curves are undefined: {self._curves_undefined}.")
        return ordering.curve()

    def curve(self) -> Curve:
        """The concordance curve: the share of the outcome in the safest share of the cases."""
        return self._curve(self._model)

    def lorenz_curve(self) -> Curve:
        return self._curve(self._outcomes)

    def dual_lorenz_curve(self) -> Curve:
        lorenz = self.lorenz_curve()
        return Curve(1 - lorenz.x[::-1], 1 - lorenz.y[::-1])


def paired_jackknife(first: Concordance, second: Concordance) -> Comparison:
    outcomes, one, other = first._outcomes, first._pairs, second._pairs
    if outcomes.constant:
        return z_test(math.nan, math.nan, _CONSTANT)
    variance = outcomes.jackknife_variance(
        one.pair_sum - other.pair_sum, one.pulls() - other.pulls()
    )
    return z_test(first.c_index - second.c_index, variance)


def _amounts(outcome: Array) -> Array:
    amounts = as_numbers(outcome, "An outcome without bad=").astype(float, copy=False)
    if np.isinf(amounts).any():
        raise InputError("The outcome holds an infinite value, so it has no total to share out.")
    return amounts


def _encoded(outcome: ArrayLike, bad: object) -> tuple[ArrayLike, Callable[[Array], Array]]:
    if bad is None:
        return as_numbers(outcome, "An outcome without bad="), _amounts
    return outcome, partial(bad_flags, bad=bad)


def concordance(
    outcome: ArrayLike,
    score: ArrayLike,
    *,
    higher_is: Direction,
    bad: object = None,
    count: ArrayLike | None = None,
    weight: ArrayLike | None = None,
    missing: Missing = "raise",
) -> Concordance:
    """The C index, RGA and Somers' D of a score, in O(n log n).

    Within tied scores the outcomes are replaced by their mean, as in the paper.

    Parameters
    ----------
    outcome
        Amounts such as LGD, an ordered categorical, or labels together with `bad`.
    higher_is
        ``"riskier"`` if a higher score predicts a higher outcome, as an estimated LGD does.

    The other arguments are those of `tally`.
    """
    outcome, encode = _encoded(outcome, bad)
    cases, (values,), _ = checked_cases(
        outcome, {"score": score}, encode, count=count, weight=weight, missing=missing
    )

    def own_order() -> Outcomes:
        outcomes = Outcomes(cases)
        outcomes.prepare()
        return outcomes

    def score_order() -> _Ordering:
        return _Ordering(cases, Sorting(values, higher_is))

    return Concordance(*both(own_order, score_order, len(values)))


def compare_concordance(
    outcome: ArrayLike,
    first: ArrayLike,
    second: ArrayLike,
    *,
    higher_is: Directions,
    bad: object = None,
    count: ArrayLike | None = None,
    weight: ArrayLike | None = None,
    missing: Missing = "raise",
) -> Comparison:
    """A paired jackknife test of whether two scores of the same cases differ in C index."""
    outcome, encode = _encoded(outcome, bad)
    cases, scores, _ = checked_cases(
        outcome,
        {"first": first, "second": second},
        encode,
        count=count,
        weight=weight,
        missing=missing,
    )
    outcomes = Outcomes(cases)
    return paired_jackknife(
        *(Concordance(outcomes, ranking) for ranking in rank_both(scores, higher_is))
    )
