"""AUC by three routes (Zeng and Zeng, 2019), with DeLong's standard error."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from scorelab.choices import check_choice
from scorelab.stats.cases import Cases, Ranking
from scorelab.stats.clusters import variance_over_classes
from scorelab.stats.curves import roc_curve
from scorelab.stats.inference import Interval, normal_interval, variance_of_mean
from scorelab.stats.inputs import Array
from scorelab.stats.intervals import on_gini_scale, score_interval
from scorelab.stats.tally import Tally, class_totals, effective_sizes, runs, squared_weights

AucMethod = Literal["normal", "score"]
# Products of counts up to this many cases fit in 64 bits.
_MOST_CASES_FOR_INT64 = 2**30


@dataclass(frozen=True)
class Pairs:
    """Pairs of one good and one bad: exact whole numbers, unless the cases are weighted."""

    concordant: float
    discordant: float
    tied: float

    @property
    def total(self) -> float:
        return self.concordant + self.discordant + self.tied


@dataclass(frozen=True)
class AUC:
    """The area under the ROC curve.

    Attributes
    ----------
    value
        Concordant pairs plus half the tied pairs, over all pairs.
    by_trapezoids, by_ranks
        The same area from the ROC polygon and from the Wilcoxon rank sum.
    rank_sum_goods, rank_sum_bads
        Sums of mid-ranks, with rank 1 for the riskiest case.
    std_error
        DeLong's, with unbiased variances.
    undefined
        Why `value` or `std_error` is NaN, if one is.
    error_bound
        The most that a grid of grouped scores moves `value`; 0 for an exact tally.
    """

    value: float
    std_error: float
    pairs: Pairs
    by_trapezoids: float
    by_ranks: float
    rank_sum_goods: float
    rank_sum_bads: float
    undefined: str | None = None
    error_bound: float = 0.0
    _sizes: tuple[float, float] = field(default=(0, 0), repr=False, compare=False)

    @property
    def gini(self) -> float:
        return 2 * self.value - 1

    def confidence_interval(
        self, confidence_level: float = 0.95, *, method: AucMethod = "normal"
    ) -> Interval:
        """The interval for the AUC.

        Parameters
        ----------
        method
            ``"normal"`` is DeLong's, kept inside [0, 1], as in pROC. With few bads it is too short.
            ``"score"`` is the scaled score interval that reviews use.
        """
        check_choice(method, AucMethod, "method")
        if method == "score":
            return score_interval(self.value, self.std_error, *self._sizes, confidence_level)
        return normal_interval(self.value, self.std_error, confidence_level, 0, 1)

    def gini_interval(
        self, confidence_level: float = 0.95, *, method: AucMethod = "normal"
    ) -> Interval:
        return on_gini_scale(self.confidence_interval(confidence_level, method=method))


def sizes_behind(area: AUC) -> tuple[float, float]:
    """How many independent bads and goods of equal weight its error rests on."""
    return area._sizes


def _share_riskier(mass: Array, at: Array | slice = slice(None)) -> Array:
    """The share of the mass that is riskier than each of those scores; ties count half."""
    so_far = np.cumsum(mass)
    share = mass[at] / -2
    share += so_far[at]
    share /= so_far[-1]
    return share


def placements(bads: Array, goods: Array) -> tuple[Array, Array]:
    """At each score, the share of its pairs that a bad, and a good, wins; ties count half."""
    return 1 - _share_riskier(goods), _share_riskier(bads)


def _exact_sum(terms: Array) -> float:
    total = terms.sum()
    return total.item() if isinstance(total, np.generic) else total


def _count_pairs(bads: Array, goods: Array) -> Pairs:
    return Pairs(
        concordant=_exact_sum(goods[1:] * np.cumsum(bads)[:-1]),
        discordant=_exact_sum(bads[1:] * np.cumsum(goods)[:-1]),
        tied=_exact_sum(bads * goods),
    )


def _rank_sums(bads: Array, goods: Array) -> tuple[float, float]:
    both = bads + goods
    doubled_ranks = 2 * np.cumsum(both) - both + 1
    return _exact_sum(bads * doubled_ranks) / 2, _exact_sum(goods * doubled_ranks) / 2


def _delong_variance(tally: Tally) -> float:
    of_bads, of_goods = placements(tally.bads, tally.goods)
    bad_squares, good_squares = squared_weights(tally)
    return variance_of_mean(of_bads, tally.bads, bad_squares) + variance_of_mean(
        of_goods, tally.goods, good_squares
    )


def auc(tally: Tally) -> AUC:
    """The AUC by pairs, by trapezoids and by ranks, each computed on its own.

    References
    ----------
    Zeng and Zeng (2019), "On the three-way equivalence of AUC in credit scoring with tied
    scores", equations (3.1) and (3.21).
    """
    nan = math.nan
    if tally.undefined:
        return AUC(nan, nan, Pairs(0, 0, 0), nan, nan, nan, nan, tally.undefined)
    short = runs(tally)
    bads, goods = short.bads, short.goods
    if not tally.weighted and tally.n_bads + tally.n_goods > _MOST_CASES_FOR_INT64:
        bads, goods = bads.astype(object), goods.astype(object)
    pairs = _count_pairs(bads, goods)
    rank_sum_bads, rank_sum_goods = _rank_sums(bads, goods)
    all_bads, all_goods = _exact_sum(bads), _exact_sum(goods)
    curve = roc_curve(short)
    std_error = math.sqrt(_delong_variance(short))
    return AUC(
        value=(2 * pairs.concordant + pairs.tied) / (2 * pairs.total),
        std_error=std_error,
        pairs=pairs,
        by_trapezoids=float(np.trapezoid(curve.y, curve.x)),
        by_ranks=(rank_sum_goods - all_goods * (all_goods + 1) / 2) / (all_goods * all_bads),
        rank_sum_goods=rank_sum_goods,
        rank_sum_bads=rank_sum_bads,
        error_bound=tally.error_bound,
        _sizes=effective_sizes(short),
        undefined=(
            "a standard error needs at least two bads and two goods"
            if math.isnan(std_error)
            else None
        ),
    )


def row_placements(cases: Cases, ranking: Ranking, tally: Tally | None = None) -> Array:
    """The share of its pairs that each row wins. The rows' tally may spare counting them again."""
    complete = tally is not None and len(tally.scores) == len(ranking.levels)
    bads, goods = (tally.bads, tally.goods) if tally and complete else class_totals(cases, ranking)
    bad_rows = np.flatnonzero(cases.outcome)
    won = _share_riskier(bads)[ranking.place]
    won[bad_rows] = 1 - _share_riskier(goods, ranking.place[bad_rows])
    return won


def auc_of_cases(tally: Tally, cases: Cases, placed: Callable[[], Array]) -> AUC:
    """The AUC of the cases' tally, with an error that allows for obligors with several rows.

    `placed` gives the rows' placements, which only such obligors make necessary.
    """
    area = auc(tally)
    if tally.undefined or not cases.clustered:
        return area
    error = math.sqrt(variance_over_classes(cases, placed()))
    bads, goods = cases.classes
    reason = "a standard error needs two obligors in each class" if math.isnan(error) else None
    return replace(
        area, std_error=error, undefined=reason, _sizes=(bads.effective_size, goods.effective_size)
    )
