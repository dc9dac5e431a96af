"""Two gradings of the same cases on one scale: a year apart, or by two judges."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from scorelab.checks.samples import unscored
from scorelab.checks.shared_results import per_sample
from scorelab.errors import InputError, quoted
from scorelab.sample.common_scale import DEFAULT, LEFT, common_scale
from scorelab.sample.guesses.raw_extracts import plain_timeline
from scorelab.sample.labels import Labels
from scorelab.sample.periods import periods_of
from scorelab.sample.sample import Sample, build_sample
from scorelab.sample.steps.building import built
from scorelab.sample.steps.built_cases import LATER_GRADE
from scorelab.sample.steps.predictions import unfinished
from scorelab.sample.support import has_rows, sampled_id
from scorelab.sample.values import obligor_codes
from scorelab.spec.recipe import Definition, Recipe
from scorelab.stats.auc import auc
from scorelab.stats.cases import Cases, Ranking, first_of_each
from scorelab.stats.comparison import paired_delong
from scorelab.stats.inference import Comparison, z_test
from scorelab.stats.inputs import Array
from scorelab.stats.means import MeanTest, mean_test
from scorelab.stats.tally import tally_ranked

_YEAR_TOLERANCE, _MOSTLY_EXACT = 5, 0.5
_MOSTLY = 0.8


@dataclass(frozen=True, eq=False)
class Gradings:
    """Each case's first and second grade. The second may be DEFAULT or LEFT."""

    grades: list[str]
    cases: Cases
    first: Array
    second: Array

    @cached_property
    def counts(self) -> Array:
        """The columns are the grades, then default, then left."""
        size = len(self.grades)
        cells = self.first * (size + 2) + self.second % (size + 2)
        mass = (
            self.cases.mass
            if self.cases.weight is None
            else self.cases.weight * (1 if self.cases.count is None else self.cases.count)
        )
        found = np.bincount(cells, mass, size * (size + 2)).reshape(size, size + 2)
        return found if self.cases.weight is not None else found.astype(np.int64)

    @cached_property
    def notches(self) -> MeanTest:
        """By how many grades the second is the worse."""
        both = self.second >= 0
        return mean_test(self.cases.take(both), (self.second - self.first)[both].astype(float))


def _gradings(grades: list[str], cases: Cases, first: Array, second: Array) -> Gradings:
    kept = first >= 0
    if not (kept & (second >= 0)).any():
        raise InputError("No case has both grades.")
    return Gradings(grades, cases.take(kept), first[kept], second[kept])


def _graded(sample: Sample) -> Sample:
    return replace(unscored(sample), roles=(sample.base or sample).roles)


def _nearest(keys: Array, wanted: Array, tolerance: int) -> Array:
    """The place among rising keys of the one nearest to each wanted, or −1. The earlier wins a tie."""
    after = np.searchsorted(keys, wanted).clip(1, len(keys) - 1)
    at = after - (wanted - keys[after - 1] <= np.abs(keys[after] - wanted))
    return np.where(np.abs(keys[at] - wanted) <= tolerance, at, -1)


@dataclass(frozen=True, eq=False)
class Successors:
    """The cases whose next year is in the file, each with its grade then and `months` later."""

    chosen: Array
    first: Array
    second: Array
    months: int
    # The obligors and dates with more than one grade.
    conflicts: int


def _worst_of_each(key: Array, place: Array, rows: Array) -> tuple[Array, Array, int]:
    """The rising keys of the rows, the worst grade under each, and how many have several grades."""
    rows = rows[np.argsort(key[rows], kind="stable")]
    keys, grades = key[rows], place[rows]
    if (first := first_of_each(keys)).all():
        return keys, grades, 0
    # A default is the worst of all, and any grade says more than none.
    top, starts = np.iinfo(np.int32).max, np.flatnonzero(first)
    ranks = np.where(grades == DEFAULT, top, grades.astype(np.int32))
    worst = np.maximum.reduceat(ranks, starts)
    best = np.minimum.reduceat(np.where(ranks == LEFT, top, ranks), starts)
    return keys[starts], np.where(worst == top, DEFAULT, worst), int(np.count_nonzero(best < worst))


def _successors(sample: Sample, of_sample: Cases, place: Array) -> Successors:
    table, roles = sample.table, sample.roles
    month, owner = (
        periods_of(table, str(roles.date), "month").codes,
        obligor_codes(table, str(roles.id)),
    )
    last = int(month.max())
    # One number for an obligor and a month, with room enough that no search reaches the next obligor.
    stride = np.int64(2 * last + 2 * _YEAR_TOLERANCE + 2)
    key = owner * stride + month
    keys, grades, conflicts = _worst_of_each(key, place, np.flatnonzero(month >= 0))
    if first_of_each(keys // stride).all():
        raise InputError(
            "No obligor has a grade at two dates. Name the grade a year later (--next-grade)."
        )
    months, starts = min(roles.months, last), np.flatnonzero((month >= 0)[sample.rows])
    own_keys, first, _ = _worst_of_each(key, place, sample.rows[starts])
    # One row stands for all an obligor's loans at a date: a defaulted one if there is one, and the heaviest.
    cases = of_sample.take(starts)
    order = [-cases.outcome.astype(float), key[sample.rows[starts]]]
    starts = starts[np.lexsort(order if cases.mass is None else [-cases.mass, *order])]
    starts, own_months = starts[first_of_each(key[sample.rows[starts]])], own_keys % stride
    covered = own_months <= last - months
    found = _nearest(keys, own_keys + months, 0)
    # Ratings that are renewed about once a year seldom meet the very month.
    tolerance = min(_YEAR_TOLERANCE, (months - 1) // 2)
    if covered.any() and (found[covered] >= 0).mean() < _MOSTLY_EXACT:
        near = _nearest(keys, own_keys + months, tolerance)
        if (near >= 0)[covered].sum() > (found >= 0)[covered].sum() or not (found >= 0).any():
            covered, found = own_months <= last - months - tolerance, near
    second = np.where(found < 0, LEFT, grades[found])
    return Successors(starts[covered], first[covered], second[covered], months, conflicts)


@dataclass(frozen=True, eq=False)
class Migration:
    gradings: Gradings
    # Between the two grades.
    months: int
    conflicts: int = 0
    # The year in which each of its cases starts, where they have dates.
    years: Labels | None = None
    is_estimated: bool = False

    def of_year(self, year: str) -> Gradings:
        assert self.years
        found, chosen = self.gradings, self.years.among([year])
        return Gradings(
            found.grades, found.cases.take(chosen), found.first[chosen], found.second[chosen]
        )


def _at_year_ends(sample: Sample) -> Sample:
    """A bare history of rating changes has no cohorts until they are formed. Any other sample stays."""
    table, roles = sample.table, sample.roles
    if (
        roles.outcome
        or roles.next_grade
        or (table.built and table.built.fates)
        or not has_rows(table)
    ):
        return sample
    if plain_timeline(table, str(roles.id), str(roles.date)).usual_spacing[1]:
        return sample
    cohorts, making = built(
        table, Recipe(Definition(snapshots="year")), replace(roles, monitoring=False)
    )
    assert cohorts.built
    rows = cohorts.built.source[cohorts.built.kept]
    roles = replace(making.roles, scores=(), monitoring=making.roles.outcome is None)
    outside = {why: dropped[rows] for why, dropped in sample.exclusions.items()}
    found = build_sample(cohorts, roles, outside | unfinished(cohorts, roles))
    return replace(found, roles=replace(roles, scores=sample.roles.scores))


def _followed(sample: Sample) -> Sample:
    """Less the cases whose window ends after the history does: they have not left."""
    account = sample.table.built
    if account is None or account.fates is None or sample.roles.next_grade != LATER_GRADE:
        return sample
    return sample.subset(account.fates.followed[account.kept[sample.rows]])


def _years(sample: Sample, rows: Array) -> Labels | None:
    with suppress(InputError):  # the Periods section says what is wrong with the dates
        if sample.roles.date:
            return periods_of(sample.table, sample.roles.date, "year").of_rows(rows)
    return None


@per_sample
def migration_of(scored: Sample) -> Migration:
    """A default between the two grades wins over any later state."""
    sample = _followed(_at_year_ends(_graded(scored)))
    roles, cases, months = sample.roles, sample.represented, sample.roles.months
    if is_estimated := bool(sampled_id(sample.table) and not roles.next_grade):
        sample, cases = sample.drawn(), cases.drawn()[1]
    conflicts, rows = 0, sample.rows
    if roles.next_grade:
        scale = common_scale(sample, [str(roles.grade), roles.next_grade])
        first, second = (place[sample.rows] for place in scale.places)
    else:
        scale = common_scale(sample, [str(roles.grade)])
        found = _successors(sample, cases, scale.places[0])
        cases, first, second = cases.take(found.chosen), found.first, found.second
        months, conflicts, rows = found.months, found.conflicts, rows[found.chosen]
    if sample.binary:
        # Over less than the outcome's window, a later grade shows that the default came after it.
        second = np.where(
            cases.outcome & ((second < 0) | (months >= roles.months)), DEFAULT, second
        )
    gradings = _gradings(scale.grades, cases, first, second)
    return Migration(gradings, months, conflicts, _years(sample, rows[first >= 0]), is_estimated)


@dataclass(frozen=True, eq=False)
class Opinions:
    """The grade against another opinion. `gradings` runs from that to the grade, if they share a scale."""

    gradings: Gradings | None
    # The Ginis of the other opinion and of the grade, and the test of the first less the second.
    ginis: tuple[float, float]
    test: Comparison
    defaults: int
    # Whether a blank was read as "not overridden".
    sparse: bool = False


def _only_where_overridden(own: Array, other: Array) -> bool:
    filled = (other >= 0) & (own >= 0)
    return bool(0 < filled.sum() < (own >= 0).sum() / 2 and (own != other)[filled].mean() > _MOSTLY)


def _share_a_scale(own: Array, other: Array) -> bool:
    """A few names in common, as A and B or 1 to 8, do not make one scale."""
    both = (own >= 0) & (other >= 0)
    if not both.any():
        return False
    shared = min(np.isin(other[both], own).mean(), np.isin(own[both], other).mean())
    same_way = (own[both] - own[both].mean()) @ other[both] >= 0
    return bool(shared > _MOSTLY and same_way)


@per_sample
def opinions_of(scored: Sample, column: str) -> Opinions:
    sample = _graded(scored)
    grade, gradings, sparse = str(sample.roles.grade), None, False
    try:
        scale = common_scale(sample, [grade, column])
        own, other = (place[sample.rows] for place in scale.places)
        if column == sample.roles.model_grade:
            if sparse := _only_where_overridden(own, other):
                other = np.where(other == LEFT, own, other)
        elif not _share_a_scale(own, other):
            raise InputError("The scales differ.")
        gradings = _gradings(
            scale.grades, sample.represented.take(own >= 0), other[own >= 0], own[own >= 0]
        )
    except InputError:  # each is ranked on its own scale
        apart = (
            replace(sample, roles=replace(sample.roles, grade=name)) for name in (grade, column)
        )
        own, other = (
            common_scale(each, [str(each.roles.grade)]).places[0][sample.rows] for each in apart
        )
    if not (both := (own >= 0) & (other >= 0)).any():
        raise InputError(f"No case has both {quoted(grade)} and {quoted(column)}.")
    cases, rankings = (
        sample.cases.take(both),
        [Ranking(np.arange(each.max() + 1), each[both]).facing("riskier") for each in (other, own)],
    )
    if not sample.binary:
        return Opinions(
            gradings,
            (math.nan, math.nan),
            z_test(math.nan, math.nan, "the outcome is an amount"),
            0,
        )
    first, second = (auc(tally_ranked(cases, ranking)).gini for ranking in rankings)
    return Opinions(
        gradings,
        (first, second),
        paired_delong(cases, *rankings),
        cases.classes[0].obligors,
        sparse,
    )
