"""A factor's evidence: a curve for numbers, and a figure for each category, code and gap."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import get_args

import numpy as np
import pandas as pd
from scipy.special import chdtrc, logit

from scorelab.choices import Fold
from scorelab.reading.special import codes_among
from scorelab.reading.vocabulary import TRUTH_VALUES
from scorelab.sample.card_points import as_floats, coded_texts
from scorelab.spec.card import Form, Term
from scorelab.spec.spec import HealingChoice
from scorelab.stats.cases import Cases, rank
from scorelab.stats.cross_fit import turned
from scorelab.stats.inputs import Array
from scorelab.stats.phi_psi import best_parameter, mid_quantiles, pivot_of
from scorelab.stats.search import falling_blocks

_BADS_A_BIN, _FEWEST_BINS, _MOST_BINS = 18, 4, 24
# Each bin is drawn towards the sample's rate by so many cases.
_PRIOR_CASES = 10
# What a turn must gain in deviance, and what each further value of a code must.
_FOR_A_TURN, _FOR_A_VALUE, _FEW_VALUES = 10, 1.5, 12
# So that the slope between any two values is finite. Its reciprocal is the smallest.
_LARGEST = 1e150


@dataclass(frozen=True, eq=False)
class Evidence:
    """Some cases, counted as so many independent ones of equal weight as they are worth."""

    cases: Cases

    @cached_property
    def mass(self) -> Array:
        cases, mass = self.cases, self.cases.full_mass
        if cases.plain:
            return mass
        sizes = mass[cases.outcome].sum(), mass[~cases.outcome].sum()
        worth = (1 / each.effective_size for each in cases.classes)
        return mass * sum(1 / size for size in sizes) / sum(worth)

    @cached_property
    def bad_mass(self) -> Array:
        return self.mass * self.cases.outcome

    @cached_property
    def rate(self) -> float:
        return float(self.bad_mass.sum() / self.mass.sum())

    def totals(self, rows: Array) -> tuple[float, float]:
        return self.bad_mass[rows].sum(), self.mass[rows].sum()

    def shrunk(
        self, bads: Array | float, sizes: Array | float, prior: float = _PRIOR_CASES
    ) -> Array:
        return logit(self.rate) - logit((bads + prior * self.rate) / (sizes + prior))

    def gain(self, bads: Array, sizes: Array, evidence: Array) -> float:
        """In deviance, over the sample's own rate."""
        before, after = -logit(self.rate), evidence - logit(self.rate)
        softplus = np.logaddexp(0, -before) - np.logaddexp(0, -after)
        return 2 * float(np.sum(sizes * softplus - bads * evidence))


@dataclass(frozen=True, eq=False)
class Coded:
    term: Term
    gain: float
    # About how many figures were fitted for it.
    freedom: float

    @property
    def p_value(self) -> float:
        """That the factor by itself says nothing."""
        return float(chdtrc(max(self.freedom, 1), max(self.gain, 0)))


@dataclass(frozen=True, eq=False)
class _Levels:
    """A factor's distinct values with their cases, the riskier end first."""

    values: Array
    bads: Array
    sizes: Array

    def __getitem__(self, chosen: Array | slice) -> _Levels:
        return _Levels(self.values[chosen], self.bads[chosen], self.sizes[chosen])


def _arm(levels: _Levels, steps: Array, bins: int, known: Evidence) -> tuple[Array, Array]:
    """The middle value of each bin, and its evidence, which never falls. `steps` weigh the levels."""
    middles = mid_quantiles(steps)
    starts = np.flatnonzero(np.diff(np.floor(middles * bins), prepend=-1))
    bads, sizes = (np.add.reduceat(each, starts) for each in (levels.bads, levels.sizes))
    shrunk_bads, shrunk_sizes = bads + _PRIOR_CASES * known.rate, sizes + _PRIOR_CASES
    blocks = falling_blocks(shrunk_bads, shrunk_sizes - shrunk_bads)
    pooled_bads, pooled_sizes = (np.add.reduceat(e, blocks) for e in (shrunk_bads, shrunk_sizes))
    pooled = known.shrunk(pooled_bads, pooled_sizes, 0)
    at = np.searchsorted(np.cumsum(levels.sizes), np.cumsum(sizes) - sizes / 2)
    at = np.clip(at, starts, np.append(starts[1:], len(steps)) - 1)
    return levels.values[at], np.repeat(pooled, np.diff(blocks, append=len(starts)))


def _curve(
    levels: _Levels, known: Evidence, fold: Fold | None, parameter: float
) -> tuple[Array, Array]:
    """A healing says where the curve turns. Each side of that then has its own bad rates."""
    bads, sizes = levels.bads, levels.sizes
    bins = np.clip(min(bads.sum(), (sizes - bads).sum()) / _BADS_A_BIN, _FEWEST_BINS, _MOST_BINS)
    # Bins are finer where the bads are.
    steps = sizes / sizes.sum() + bads / (bads.sum() or 1)
    arms = [np.arange(len(sizes))]
    if fold:
        is_before = mid_quantiles(sizes) <= pivot_of(fold, parameter)
        before, after = np.flatnonzero(is_before), np.flatnonzero(~is_before)
        arms = [before[::-1], after] if fold == "phi" else [before, after[::-1]]
    parts = (
        _arm(levels[arm], steps[arm], max(round(bins * steps[arm].sum() / steps.sum()), 2), known)
        for arm in arms
        if len(arm)
    )
    values, evidence = map(np.concatenate, zip(*parts, strict=True))
    return values[order := np.argsort(values)], evidence[order]


def _corners(values: Array, evidence: Array) -> tuple[tuple[float, ...], tuple[float, ...]]:
    """Without the points that lie on a level stretch."""
    changes = np.diff(evidence) != 0
    kept = np.append(False, changes) | np.append(changes, False)
    kept[0] |= not kept.any()
    return tuple(values[kept].tolist()), tuple(evidence[kept].tolist())


def _candidates(
    numbers: Array, rows: Array, known: Evidence, tuned: HealingChoice | None
) -> Iterator[tuple[Form, Array, Array, float, float]]:
    """Each form with its values, its evidence, its gain, and what it must gain to be preferred."""
    cases = known.cases.take(rows)
    ranking, has_both = rank(numbers), cases.outcome.any() and not cases.outcome.all()
    if has_both:
        ranking, tally = turned(cases, ranking)
    levels = _Levels(
        ranking.levels, *(ranking.totals(e[rows]) for e in (known.bad_mass, known.mass))
    )
    forms: Sequence[Fold | None] = (
        (None, *get_args(Fold)) if has_both and len(levels.values) > 2 else [None]
    )
    for fold in [tuned.fold] if tuned and len(forms) > 1 else forms:
        parameter = (tuned and tuned.parameter) or (best_parameter(tally, fold) if fold else 0)
        values, evidence = _curve(levels, known, fold, parameter)
        gain = known.gain(levels.bads, levels.sizes, np.interp(levels.values, values, evidence))
        yield fold or "keep", values, evidence, gain, _FOR_A_TURN if fold else 0
    if 2 < len(levels.values) <= _FEW_VALUES and tuned is None:
        rising = levels[np.argsort(levels.values)]
        evidence = known.shrunk(rising.bads, rising.sizes)
        cost = _FOR_A_VALUE * len(evidence) + 1
        yield "free", rising.values, evidence, known.gain(rising.bads, rising.sizes, evidence), cost


def _of_numbers(
    name: str,
    column: pd.Series,
    known: Evidence,
    codes: Sequence[float],
    tuned: HealingChoice | None,
) -> Coded:
    raw = as_floats(column, name)
    coded = codes_among(raw, codes)
    groups = {code: coded == code for code in codes} | {math.nan: np.isnan(raw)}
    bads, sizes = np.transpose([known.totals(rows) for rows in groups.values()])
    *own, missing = evidence = known.shrunk(bads, sizes).tolist()
    # A declared code that fitting never met is a gap.
    special = tuple(
        (float(c), e if n else missing) for c, e, n in zip(codes, own, sizes, strict=False)
    )
    term = Term(name, "keep", values=(0.0,), evidence=(0.0,), special=special, missing=missing)
    gain, freedom = known.gain(bads, sizes, np.array(evidence)), float(np.count_nonzero(sizes))
    if not len(rows := np.flatnonzero(~np.isnan(raw) & np.isnan(coded))):
        return Coded(term, gain, freedom - 1)
    numbers = np.nan_to_num(raw[rows], posinf=_LARGEST, neginf=-_LARGEST).clip(-_LARGEST, _LARGEST)
    numbers[np.abs(numbers) < 1 / _LARGEST] = 0
    finite = numbers[np.abs(numbers) < _LARGEST]
    numbers = numbers.clip(finite.min(), finite.max()) if len(finite) else numbers
    found = _candidates(numbers, rows, known, tuned)
    form, values, curve, own_gain, _ = max(found, key=lambda each: each[3] - each[4])
    corners, levels = _corners(values, curve)
    steps = len(set(levels)) - 1
    # A monotone curve's steps are not free, and a turn was searched for.
    freedom += (
        steps if form == "free" else min(steps, 1 + math.log(len(values))) + 3 * (form != "keep")
    )
    return Coded(
        replace(term, form=form, values=corners, evidence=levels), gain + own_gain, freedom
    )


def _prior_cases(bads: Array, sizes: Array, rate: float) -> float:
    """The less the categories' rates differ beyond chance, the more they are drawn together."""
    whole, freedom = sizes.sum(), len(sizes) - 1
    beyond = np.sum((bads - sizes * rate) ** 2 / sizes) / (rate * (1 - rate)) - freedom
    room = whole - sizes @ sizes / whole - freedom
    return (
        float(np.clip(room / beyond, _PRIOR_CASES, whole + _PRIOR_CASES)) if beyond > 0 else whole
    )


def _of_categories(name: str, column: pd.Series, known: Evidence) -> Coded:
    codes, texts = coded_texts(column)
    bads, sizes = (
        np.bincount(codes + 1, each, len(texts) + 1) for each in (known.bad_mass, known.mass)
    )
    seen = sizes > 0
    evidence = known.shrunk(bads, sizes, _prior_cases(bads[seen], sizes[seen], known.rate))
    evidence[~seen] = 0
    pairs = sorted(
        (t, e) for t, e, n in zip(texts, evidence[1:].tolist(), sizes[1:], strict=True) if n
    )
    categories, own = zip(*pairs or [("", 0.0)], strict=True)
    term = Term(name, "categories", categories=categories, evidence=own, missing=float(evidence[0]))
    freedom = int(seen.sum()) - 1
    excess = np.sum((bads - sizes * known.rate)[seen] ** 2 / sizes[seen])
    return Coded(term, float(excess / (known.rate * (1 - known.rate))), freedom)


def _holds_numbers(column: pd.Series) -> bool:
    """A file's True and False are the flags that a frame or a database holds."""
    kind = pd.api.types.infer_dtype(column, skipna=True)
    if kind in ("floating", "integer", "mixed-integer-float", "decimal", "boolean", "empty"):
        return True
    return all(text.lower() in TRUTH_VALUES for text in coded_texts(column)[1])


def coded(
    name: str,
    column: pd.Series,
    known: Evidence,
    codes: Sequence[float] = (),
    tuned: HealingChoice | None = None,
) -> Coded:
    if _holds_numbers(column):
        return _of_numbers(name, column, known, list(dict.fromkeys(codes)), tuned)
    return _of_categories(name, column, known)
