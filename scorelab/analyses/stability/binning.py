"""A column's bins for the PSI. They must see any real change, and no false one."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from scorelab.models.woe import edges_between
from scorelab.reading import vocabulary as words
from scorelab.reading.grades import usual_order
from scorelab.reading.numbers import number_text
from scorelab.reading.table import Table, column_of, kind_of
from scorelab.reading.vocabulary import label_key
from scorelab.sample.labels import labels_of
from scorelab.sample.sample import Sample
from scorelab.stats.cases import first_of_each, rank
from scorelab.stats.inputs import Array

_FEW_VALUES, _MOST_VALUES = 20, 60
MISSING = "Missing"


@dataclass(frozen=True, eq=False)
class Bins:
    """`places` holds each sample's cases' bins. The first `valued` bins hold values, and the rest gaps."""

    names: list[str]
    places: list[Array]
    valued: int
    # For a continuous column, the lowest and highest value of the first sample.
    span: tuple[float, float] | None = None


def _distinct(values: Array, most: int) -> Array | None:
    if len(pd.unique(values[: 50 * most])) > most + 1:
        return None
    found = pd.unique(values)
    return np.sort(found[~np.isnan(found)]) if len(found) <= most + 1 else None


def _successors(first: Array, every: Array, later: Array) -> Array:
    """Each value, or the vanished one that it replaces, as a grade's new PD does its old one."""
    if not (len(first) and np.isfinite(every).all() and (every % 1).any()):
        return every
    nearest = first[np.abs(every[:, None] - first).argmin(axis=1)]
    new = ~np.isin(every, first)
    heirs = new & ~np.isin(nearest, later) & ((nearest[:, None] == nearest[new]).sum(axis=1) == 1)
    return np.where(heirs, nearest, every)


def _by_value(first: Array, columns: list[Array]) -> tuple[list[str], list[Array]]:
    later = _distinct(np.concatenate(columns[1:]), _MOST_VALUES)
    if later is None:  # each old value, and whatever lies between two of them
        edges = np.column_stack((first, np.nextafter(first, np.inf))).ravel()
        names = [
            "Lower",
            *(name for value in first for name in (number_text(value), f"> {value:.4g}")),
        ]
        return names, [np.searchsorted(edges, values, side="right") for values in columns]
    every = np.union1d(first, later)
    kept, place = np.unique(_successors(first, every, later), return_inverse=True)
    return list(map(number_text, kept)), [
        np.append(place, 0)[np.searchsorted(every, values)] for values in columns
    ]


def _of_numbers(samples: Sequence[Sample], name: str) -> Bins:
    columns = [sample.numbers(name).astype(float, copy=False) for sample in samples]
    if (first := _distinct(columns[0], _FEW_VALUES)) is not None:
        names, places = _by_value(first, columns)
        return Bins(names, places, len(names))
    known, mass = ~np.isnan(columns[0]), samples[0].cases.mass
    if mass is None:  # sorting values is much quicker than ranking rows
        ordered = np.sort(columns[0][known])
        starts = np.flatnonzero(first_of_each(ordered))
        levels, totals = ordered[starts], np.diff(starts, append=len(ordered))
    else:
        ranking = rank(columns[0][known])
        levels, totals = ranking.levels, ranking.totals(mass[known])
    edges = edges_between(levels, totals)
    names = [f"< {edges[0]:.4g}" if len(edges) else "Any", *(f"≥ {edge:.4g}" for edge in edges)]
    places = [np.searchsorted(edges, values, side="right") for values in columns]
    return Bins(names, places, len(names), (levels[0], levels[-1]))


def _of_labels(samples: Sequence[Sample], name: str) -> Bins:
    labels = labels_of(samples[0].table, name)
    names, keys = labels.names, list(map(label_key, labels.names))
    same = np.arange(len(names))
    if len(keys) > 2 and set(keys) <= words.YES | words.NO:  # one file's Y is the other's 1
        names, same = ["No", "Yes"], np.array([int(key in words.YES) for key in keys])
    elif len(keys) <= 100 and (order := usual_order(names) if names else None):
        names = [*order, *(label for label in names if label not in order)]
        same = np.array(list(map(names.index, labels.names)))
    return Bins(
        names, [np.append(same, 0)[labels.codes[sample.rows]] for sample in samples], len(names)
    )


def _gap_bins(table: Table, name: str) -> tuple[list[str], Array]:
    """Each row's kind of gap: plain, a special code or a stray word."""
    names, kind = [MISSING], np.zeros(len(table.frame), np.int32)
    for cells in table.special.get(name), table.words.get(name):
        if cells is not None:
            codes, distinct = pd.factorize(
                cells if cells.dtype.kind in "iuf" else cells.str.upper()
            )
            kind[cells.index] = len(names) + codes
            names += [
                each if isinstance(each, str) else f"Code {number_text(each)}" for each in distinct
            ]
    return names, kind


def binned(samples: Sequence[Sample], name: str) -> Bins:
    """The first sample is the one that the others are compared with."""
    table = samples[0].table
    column = column_of(table, name)
    found = (_of_labels if kind_of(column) == "text" else _of_numbers)(samples, name)
    if not (absent := column.isna().to_numpy()).any():
        return found
    names, kind = _gap_bins(table, name)
    places = [
        np.where(absent[sample.rows], found.valued + kind[sample.rows], place)
        for sample, place in zip(samples, found.places, strict=True)
    ]
    return replace(found, names=found.names + names, places=places)
