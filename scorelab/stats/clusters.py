"""Errors that allow for obligors with several rows (after Obuchowski, 1997).

An estimate's error is the sum of its rows' influences, and only obligors are independent.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from scorelab.stats.cases import Cases
from scorelab.stats.inputs import Array


def influence_on_means(cases: Cases, values: Array, classes: Array | None = None) -> Array:
    """Each row's pull on the mean of the values in its class, or in all the cases."""
    classes = np.zeros(len(values), np.intp) if classes is None else classes.astype(np.intp)
    mass = np.ones(len(values)) if cases.mass is None else cases.mass
    totals = np.maximum(np.bincount(classes, mass), 1e-300)
    means = np.bincount(classes, mass * values) / totals
    return mass * (values - means[classes]) / totals[classes]


def clustered_variance(cases: Cases, influence: Array) -> float:
    """K/(K − 1)·Σ(Σu)² over K obligors."""
    sums, obligors = cases.by_obligor(influence), cases.obligors
    return obligors / (obligors - 1) * float(sums @ sums) if obligors > 1 else math.nan


def variance_over_classes(cases: Cases, values: Array) -> float:
    """Of a sum of class means, such as the AUC by its placements. Each class needs two obligors."""
    for each in np.flatnonzero(np.bincount(cases.outcome)):
        if not np.ptp(np.asarray(cases.obligor)[cases.outcome == each]):
            return math.nan
    return clustered_variance(cases, influence_on_means(cases, values, cases.outcome))


def correlations_between(estimates: Sequence[tuple[Cases, Array]]) -> Array:
    """Between estimates whose cases may share obligors. Each comes with its rows' influences."""
    if any(cases.obligor is None for cases, _ in estimates):
        return np.eye(len(estimates))
    from scipy.sparse import csr_array  # slow to load

    which = np.repeat(np.arange(len(estimates)), [len(pulls) for _, pulls in estimates])
    obligors = np.concatenate([np.asarray(cases.obligor) for cases, _ in estimates])
    sums = csr_array((np.concatenate([pulls for _, pulls in estimates]), (which, obligors)))
    products = (sums @ sums.T).toarray()
    spread = np.sqrt(np.maximum(np.diag(products), 1e-300))
    found = products / np.outer(spread, spread)
    np.fill_diagonal(found, 1)
    return found


def error_of_difference(first: float, second: float, correlation: float) -> float:
    return math.sqrt(max(first**2 + second**2 - 2 * correlation * first * second, 0))


def dealt_by_obligor(cases: Cases, generator: np.random.Generator) -> Array:
    """Each row's place from 0 to 1 in a shuffle of obligors, made within each worst outcome."""
    _, owner = np.unique(np.asarray(cases.obligor), return_inverse=True)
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
