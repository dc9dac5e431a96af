"""The figures that compare today's sample with the development sample or with typed-in values."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import ndtr

from scorelab.errors import InputError
from scorelab.models.factors import factor_of, usable_factors
from scorelab.models.woe import bins_of, quantile_edges
from scorelab.reading.grades import usual_order
from scorelab.review.results import auc_of, fit_of, per_sample
from scorelab.review.samples import unscored
from scorelab.review.settings import Initial, Settings
from scorelab.review.shape import ordinal_fit_of, why_shape_says_nothing
from scorelab.sample.grading import grades_of
from scorelab.sample.labels import labels_of
from scorelab.sample.roles import Score
from scorelab.sample.sample import Sample, rebuilt
from scorelab.sample.settle import settle
from scorelab.stats.auc import AUC
from scorelab.stats.backtests import decline_p
from scorelab.stats.cases import rank
from scorelab.stats.inputs import Array
from scorelab.stats.stability import concentration, concentration_p, psi_p, psi_terms, sharing


def development_of(sample: Sample) -> Sample:
    try:
        return rebuilt(sample, sample.roles, development=True)
    except InputError as error:
        advice = " If the file has other names for them, match them (--development-column)."
        raise InputError(
            f"The development sample lacks the outcome, a score or the chosen segments. {error}"
            + advice * bool(sample.table.development)
        ) from error


def _with_score(sample: Sample, score: Score) -> Sample:
    return (
        sample
        if score in sample.roles.scores
        else rebuilt(sample, replace(sample.roles, scores=(score,)))
    )


@dataclass(frozen=True, eq=False)
class AucChange:
    """`before` is the development sample, unless the initial value was typed in."""

    score: Score
    sample: Sample
    before: Sample | None
    initial: float

    @property
    def initial_gini(self) -> float:
        return 2 * self.initial - 1

    @property
    def now(self) -> AUC:
        return auc_of(self.sample, self.score)

    @property
    def p_value(self) -> float:
        return decline_p(self.initial, self.now.value, self.now.std_error)

    @property
    def std_error(self) -> float:
        """Of the change: with the development sample's own error, if its rows are known."""
        earlier = auc_of(self.before, self.score).std_error if self.before else 0
        return math.hypot(self.now.std_error, earlier)

    @property
    def two_sample_p(self) -> float:
        return decline_p(self.initial, self.now.value, self.std_error) if self.before else math.nan


@per_sample
def _grade_as_score(sample: Sample) -> list[Score]:
    """The ECB computes the AUC on grades."""
    grade = sample.roles.grade
    if grade is None or grade in [score.column for score in sample.roles.scores]:
        return []
    labels = labels_of(sample.table, grade)
    if not labels.numeric and not usual_order(labels.real_names):
        return []
    if labels.gaps[sample.rows].all():
        return []
    return list(settle(sample.table, replace(sample.roles, scores=(Score(grade),)))[0].scores)


def auc_changes(scored: Sample, settings: Settings) -> list[AucChange]:
    # A model fitted here has no initial validation: its development figure would be in-sample.
    sample, typed, changes = scored.base or scored, settings.initial.gini, []
    scores = [*sample.roles.scores, *_grade_as_score(sample)] if sample.binary else []
    for at, score in enumerate(scores):
        now = _with_score(scored, score)
        if at == 0 and typed is not None:
            changes.append(AucChange(score, now, None, (typed + 1) / 2))
        elif sample.roles.split:
            try:
                before = development_of(_with_score(unscored(sample), score))
            except InputError:  # this score has no development values
                changes.append(AucChange(score, now, None, math.nan))
            else:
                changes.append(AucChange(score, now, before, auc_of(before, score).value))
    return changes


@dataclass(frozen=True, eq=False)
class Shift:
    """A column's mass in each bin, the last being its gaps."""

    name: str
    bins: list[str]
    before: Array
    now: Array
    sizes: tuple[float, float]

    @cached_property
    def psi(self) -> float:
        return float(psi_terms(self.before, self.now).sum())

    @property
    def used_bins(self) -> int:
        return int(np.count_nonzero(self.before + self.now))

    @property
    def p_value(self) -> float:
        return psi_p(self.psi, self.used_bins, *self.sizes)


def _shift(parts: tuple[Sample, Sample], name: str, is_score: bool) -> Shift:
    factors = [factor_of(part, name) for part in parts]
    edges, bins = None, factors[0].categories
    if bins is None:
        known = parts[0].subset(~np.isnan(factors[0].values))
        # A score has been sorted already; a factor's ranking is not worth keeping.
        ranking = known.ranking(Score(name)) if is_score else rank(known.numbers(name))
        edges = quantile_edges(ranking, mass=known.cases.mass)
        if not len(edges) and len(values := known.numbers(name)):  # constant then, but now?
            edges = np.array([values[0], np.nextafter(values[0], np.inf)])
        bins = [f"< {edges[0]:.4g}" if len(edges) else "Any", *(f"≥ {edge:.4g}" for edge in edges)]
    before, now = (
        np.bincount(bins_of(factor.values, edges, len(bins) + 1), part.cases.mass, len(bins) + 1)
        for factor, part in zip(factors, parts, strict=True)
    )
    sizes = parts[0].cases.effective_size, parts[1].cases.effective_size
    return Shift(name, [*bins, "Missing"], before, now, sizes)


@per_sample
def shifts(sample: Sample) -> list[Shift]:
    """The PSI of each score, then of each factor that the development sample has too."""
    if not sample.roles.split:
        return []
    now, scores = unscored(sample), [score.column for score in (sample.base or sample).roles.scores]
    before = development_of(now)
    # A factor that has gone blank or constant is usable in the development sample alone.
    names = dict.fromkeys([*scores, *usable_factors(now), *usable_factors(before)])
    found = (_shift((before, now), name, name in scores) for name in names)
    return [shift for shift in found if shift.before[:-1].any()]


@dataclass(frozen=True, eq=False)
class Concentration:
    grades: list[str]
    now: Array
    before: Array | None
    variation: float
    index: float
    initial_variation: float
    # Whether `grades` is the whole scale, and not just the grades that occur today.
    whole_scale: bool

    @property
    def p_value(self) -> float:
        return concentration_p(self.variation, self.initial_variation, len(self.grades))

    def crowding(self, typed: bool) -> tuple[float, float]:
        """The logarithm of the rise in the chance that two cases share a grade, and its error."""
        now, error = sharing(self.now, self.now.sum())
        initial, earlier = (1 + self.initial_variation**2) / len(self.grades), 0.0
        if self.before is not None and not typed:
            initial, earlier = sharing(self.before, self.before.sum())
        return math.log(now / initial), math.hypot(error, earlier)


@per_sample
def concentration_of(sample: Sample, initial: Initial) -> Concentration | None:
    if (column := sample.roles.grade) is None or (
        initial.variation is None and not sample.roles.split
    ):
        return None
    whole, counts = unscored(sample), []
    for part in [whole, development_of(whole)] if sample.roles.split else [whole]:
        grades, place, _ = grades_of(replace(part, roles=sample.roles), column)
        grades += ["(empty)"] * ((initial.grades or 0) - len(grades))
        counts.append(np.bincount(place + 1, part.cases.count, len(grades) + 1)[1:])
    now, before = counts[0], counts[1] if len(counts) > 1 and counts[1].any() else None
    if not now.any():
        return Concentration(grades, now, before, math.nan, math.nan, math.nan, False)
    variation = math.nan if before is None else concentration(before)[0]
    variation = variation if initial.variation is None else initial.variation
    return Concentration(
        grades,
        now,
        before,
        *concentration(now),
        variation,
        before is not None or bool(initial.grades),
    )


@dataclass(frozen=True)
class ShapeChange:
    """The paper's shapes, and a test of their change. `size` is the logarithm of the ratio that it saw."""

    initial: float
    now: float
    size: float = math.nan
    std_error: float = math.nan

    @property
    def p_value(self) -> float:
        return float(2 * ndtr(-abs(self.size) / self.std_error))


def shape_change(change: AucChange, settings: Settings) -> ShapeChange:
    """The test is on the ordinal likelihood, which a change of grades does not move."""
    score, before = change.score, change.before
    typed = settings.initial.shape if score in change.sample.roles.scores[:1] else None
    samples = [change.sample, *([before] if before and typed is None else [])]
    initial = typed or (fit_of(before, score).shape if before else math.nan)
    now = fit_of(change.sample, score).shape
    if math.isnan(initial) or any(
        why_shape_says_nothing(each, score, settings) for each in samples
    ):
        return ShapeChange(initial, now)
    fits = [ordinal_fit_of(each, score) for each in samples]
    if typed:  # either fit may have given it, so it is met by the nearer
        size = min((math.log(shape / typed) for shape in (now, fits[0].shape)), key=abs)
    else:
        size = math.log(fits[0].shape / fits[1].shape)
    return ShapeChange(initial, now, size, math.hypot(*(fit.log_error for fit in fits)))
