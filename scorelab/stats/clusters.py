"""Errors that allow for obligors with several rows (after Obuchowski, 1997).

An estimate's error is the sum of its rows' influences, and only obligors are independent.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from scorelab.stats.cases import Cases
from scorelab.stats.inputs import Array

_CELLS_AT_ONCE = 10_000_000


def _influence_on_two_means(values: Array, bads: Array) -> Array:
    """Several times quicker, since only the few bads are looked up."""
    of_bads = values[bads]
    n_bads, n_goods = max(len(bads), 1), max(len(values) - len(bads), 1)
    pulls = values - (values.sum() - of_bads.sum()) / n_goods
    pulls /= n_goods
    pulls[bads] = (of_bads - of_bads.sum() / n_bads) / n_bads
    return pulls


def influence_on_means(cases: Cases, values: Array, classes: Array | None = None) -> Array:
    """Each row's pull on the mean of the values in its class, or in all the cases."""
    mass = cases.mass
    if mass is None and classes is not None and classes.dtype == bool:
        return _influence_on_two_means(values, np.flatnonzero(classes))
    classes = np.zeros(len(values), np.intp) if classes is None else classes.astype(np.intp)
    totals = np.maximum(np.bincount(classes, mass), 1e-300)
    means = np.bincount(classes, values if mass is None else mass * values) / totals
    pulls = (values - means[classes]) / totals[classes]
    return pulls if mass is None else mass * pulls


def clustered_variance(cases: Cases, influence: Array) -> float:
    """K/(K − 1)·Σ(Σu)² over K obligors."""
    if (obligors := cases.obligors) < 2:
        return math.nan
    return obligors / (obligors - 1) * cases.squares_by_obligor(influence)


def variance_over_classes(cases: Cases, values: Array) -> float:
    """Of a sum of class means, such as the AUC by its placements. Each class needs two obligors."""
    if cases.has_lone_obligor_in_a_class:
        return math.nan
    return clustered_variance(cases, influence_on_means(cases, values, cases.outcome))


def share_obligors(parts: Sequence[Cases]) -> bool:
    held = [np.flatnonzero(part.has_obligor) for part in parts if part.obligor is not None]
    return bool(held) and np.bincount(np.concatenate(held)).max(initial=0) > 1


def _of_known_obligors(cases: Cases, pulls: Array) -> tuple[Cases, Array]:
    """Scaled so that the squares of an engine's sample add up to those of all the obligors."""
    if cases.stands_for is None:
        return cases, pulls
    rows, drawn = cases.drawn()
    return drawn, pulls[rows] * np.sqrt(cases.stands_for[rows])


def correlations_between(estimates: Sequence[tuple[Cases, Array]]) -> Array:
    """Between estimates whose cases may share obligors. Each comes with its rows' influences."""
    if any(cases.obligor is None for cases, _ in estimates):
        return np.eye(len(estimates))
    estimates = [_of_known_obligors(*each) for each in estimates]
    codes = [np.asarray(cases.obligor) for cases, _ in estimates]
    products, step = np.zeros((len(estimates),) * 2), max(_CELLS_AT_ONCE // len(estimates), 1)
    size = max(each.max(initial=0) for each in codes) + 1
    for first in range(0, size, step):
        sums = np.zeros((len(estimates), min(step, size - first)))
        for row, owner, (_, pulls) in zip(sums, codes, estimates, strict=True):
            inside = slice(None) if size <= step else (first <= owner) & (owner < first + step)
            row += np.bincount(owner[inside] - first, pulls[inside], len(row))
        products += sums @ sums.T
    spread = np.sqrt(np.maximum(np.diag(products), 1e-300))
    found = products / np.outer(spread, spread)
    np.fill_diagonal(found, 1)
    return found


def error_of_difference(first: float, second: float, correlation: float) -> float:
    return math.sqrt(max(first**2 + second**2 - 2 * correlation * first * second, 0))


def dealt_by_obligor(cases: Cases, generator: np.random.Generator) -> Array:
    """Each row's place from 0 to 1 in a shuffle of obligors, made within each worst outcome."""
    owner = (np.cumsum(cases.has_obligor) - 1)[cases.obligor]
    worst = np.zeros(cases.obligors, np.intp)
    np.maximum.at(worst, owner, cases.outcome.astype(np.intp))
    place = np.empty(cases.obligors)
    for each in np.unique(worst):
        members = np.flatnonzero(worst == each)
        place[members] = (generator.permutation(len(members)) + 0.5) / len(members)
    return place[owner]


def independent_sums(cases: Cases, scores: Array) -> Array:
    """Several rows of one value a case, summed over each obligor's cases."""
    return np.array([cases.by_obligor(row) for row in scores]) if cases.clustered else scores


def variance_of_sum(cases: Cases, pulls: Array) -> float:
    """Of a figure to which each case adds its pull, times its weight."""
    if cases.clustered:
        return clustered_variance(cases, pulls if cases.mass is None else pulls * cases.mass)
    return float((pulls**2 if cases.squares is None else pulls**2 * cases.squares).sum())
