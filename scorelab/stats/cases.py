"""The rows of a sample: their outcomes, counts and weights, and their order under a score."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from scorelab.choices import Direction, check_choice
from scorelab.errors import InputError
from scorelab.stats.inference import effective_size
from scorelab.stats.inputs import (
    VERY_MANY_ROWS,
    Array,
    Missing,
    as_numbers,
    as_vector,
    checked_counts,
    checked_weights,
    complete_rows,
)

_PACKED_FROM, _FEW_LEVELS = 50_000, 40
NO_ID = -1


@dataclass(frozen=True, eq=False)
class Cases:
    """One outcome a row. A row stands for `count` cases, each of which weighs `weight`.

    Rows with one `obligor` code are not independent. A code means the same in any two sets of cases
    from one table.

    An engine knows only a sample of the obligors. `stands_for` then says for how many obligors a row's
    own stands: 0 in a group of the others' rows, and `NO_ID` in a group of independent rows.
    """

    outcome: Array
    count: Array | None = None
    weight: Array | None = None
    obligor: Array | None = None
    stands_for: Array | None = None
    # Whether a group's values need not be those of the same cases, so that the sample alone gives errors.
    groups_are_apart: bool = False

    @cached_property
    def size(self) -> int:
        return len(self.outcome) if self.count is None else int(self.count.sum())

    @cached_property
    def _unit_weight(self) -> Array | None:
        # Weights average 1, so that their unit changes no figure.
        if self.weight is None or not self.size:
            return None
        relative = self.weight / self.weight.max()
        return relative / np.average(relative, weights=self.count)

    @cached_property
    def mass(self) -> Array | None:
        """Each row's count times its weight; None where every row is one plain case."""
        if self._unit_weight is None:
            return self.count
        return self._unit_weight if self.count is None else self._unit_weight * self.count

    @property
    def full_mass(self) -> Array:
        """`mass`, with ones in place of None."""
        return np.ones(len(self.outcome)) if self.mass is None else self.mass

    @cached_property
    def squares(self) -> Array | None:
        """Each row's sum of squared weights; the same as `mass` without weights."""
        if self._unit_weight is None or self.mass is None:
            return self.mass
        return self.mass * self._unit_weight

    @cached_property
    def effective_size(self) -> float:
        """How many independent cases of equal weight would carry as much information."""
        if self.clustered:  # the weights average 1, so the mass adds up to the size
            return self.size**2 / self.squares_by_obligor(self.mass)
        if self.mass is None or self.squares is None or not self.size:
            return self.size
        return effective_size(self.mass, self.squares)

    def by_obligor(self, values: Array | None) -> Array:
        """The sum of each obligor's values, or the number of its rows."""
        return np.bincount(np.asarray(self.obligor), values).astype(float, copy=False)

    def squares_by_obligor(self, values: Array | None) -> float:
        """Σ(Σv)², with the inner sum over an obligor's rows. A group's value is that of all its cases."""
        if self.stands_for is None:
            return float((sums := self.by_obligor(values)) @ sums)
        values = np.ones(len(self.outcome)) if values is None else values
        drawn, alone = np.flatnonzero(self.stands_for > 0), self.stands_for == NO_ID
        scaled = values[drawn] * np.sqrt(self.stands_for[drawn])
        sums = np.bincount(np.asarray(self.obligor)[drawn], scaled)
        together, apart = float(sums @ sums), float(scaled @ scaled)
        counts = np.ones(len(values)) if self.count is None else self.count
        if self.groups_are_apart:
            return together + apart * counts[alone].sum() / self.stands_for[drawn].sum()
        # The rows' own squares are known exactly, so only the effect of the repeats is estimated.
        squares = values**2 / counts
        effect = together / apart if apart else 1
        return float(effect * squares[~alone].sum() + squares[alone].sum())

    def obligors_among(self, chosen: Array) -> int:
        """How many the chosen rows belong to, where an obligor's rows are chosen together."""
        cases = self.take(chosen)
        if cases.stands_for is None:
            return cases.obligors
        return obligors_behind(np.asarray(cases.obligor), cases.stands_for, cases.count)

    @cached_property
    def has_obligor(self) -> Array:
        """For each code up to the highest, whether a row has it."""
        codes = np.asarray(self.obligor)
        held = np.zeros(codes.max(initial=-1) + 1, bool)
        held[codes] = True
        return held

    @cached_property
    def obligors(self) -> int:
        if self.obligor is None:
            return self.size
        codes = int(np.count_nonzero(self.has_obligor))
        if self.stands_for is None:
            return codes
        if (repeats := len(self.obligor) - codes) == 0:
            return self.size
        return min(obligors_behind(self.obligor, self.stands_for, self.count), self.size - repeats)

    @property
    def clustered(self) -> bool:
        """Whether errors must come from sums by obligor."""
        return self.obligors < self.size or self.groups_are_apart

    def drawn(self) -> tuple[Array, Cases]:
        """The rows of an engine's sample of obligors, and their cases, weighted to stand for all."""
        assert self.stands_for is not None and self.obligor is not None
        rows = np.flatnonzero(self.stands_for > 0)
        weight = None if self.weight is None else self.weight[rows]
        if ((many := self.stands_for[rows]) != 1).any():
            weight = many if weight is None else many * weight
        return rows, Cases(self.outcome[rows], None, weight, self.obligor[rows])

    @property
    def plain(self) -> bool:
        """Whether the cases are independent and weigh alike."""
        return self.weight is None and not self.clustered

    @cached_property
    def classes(self) -> tuple[Cases, Cases]:
        """Of a binary outcome: the bads and the goods."""
        return self.take(self.outcome), self.take(~self.outcome)

    @cached_property
    def has_lone_obligor_in_a_class(self) -> bool:
        owners = (
            np.asarray(self.obligor)[self.outcome == self.outcome.dtype.type(each)]
            for each in range(int(self.outcome.max()) + 1)
        )
        return any(len(each) and not np.ptp(each) for each in owners)

    def take(self, rows: Array) -> Cases:
        if rows.dtype == bool and rows.all():
            return self
        # Row numbers are quicker than a mask, where the rows are scattered.
        rows = np.flatnonzero(rows) if rows.dtype == bool else rows
        return Cases(
            self.outcome[rows],
            None if self.count is None else self.count[rows],
            None if self.weight is None else self.weight[rows],
            None if self.obligor is None else self.obligor[rows],
            None if self.stands_for is None else self.stands_for[rows],
            self.groups_are_apart,
        )


def obligors_behind(obligor: Array, stands_for: Array, count: Array | None) -> int:
    """An estimate from an engine's sample. See `Cases`."""
    each = np.where(stands_for == NO_ID, 1 if count is None else count, stands_for)
    return round(float(each[np.unique(obligor, return_index=True)[1]].sum()))


@dataclass(frozen=True, eq=False)
class Ranking:
    """A score's distinct values from the riskiest to the safest, and each row's place in them.

    This is the one sort: any subset of the rows is tallied from it without another.
    """

    levels: Array
    place: Array
    higher_is: Direction = "safer"
    # The number of rows at each level, where the sort has shown it.
    sizes: Array | None = None

    def take(self, rows: Array) -> Ranking:
        return Ranking(self.levels, self.place[rows], self.higher_is)

    def compacted(self) -> Ranking:
        """Without the levels that no row has, if those are most. Later work then follows the rows."""
        if len(self.levels) < max(1.5 * len(self.place), _PACKED_FROM):
            return self
        held = np.zeros(len(self.levels), bool)
        held[self.place] = True
        kept, position = np.flatnonzero(held), np.empty(len(self.levels), np.int32)
        position[kept] = np.arange(len(kept))
        return Ranking(self.levels[kept], position[self.place].astype(np.intp), self.higher_is)

    def around(self, is_bad: Array) -> Ranking:
        """With each stretch of levels that holds no bad as one level, if that leaves fewer.

        Any subset of the rows keeps its ROC curve, and so few levels fit in the processor's cache.
        """
        if len(self.levels) <= 2 * np.count_nonzero(is_bad):
            return self
        begins, of_bads = np.zeros(len(self.levels) + 1, bool), self.place[is_bad]
        begins[0] = begins[of_bads] = begins[of_bads + 1] = True
        starts = np.flatnonzero(begins[:-1])
        lengths = np.diff(starts, append=len(self.levels))
        stretch = np.repeat(np.arange(len(starts), dtype=np.int32), lengths)[self.place]
        place = stretch if len(stretch) >= VERY_MANY_ROWS else stretch.astype(np.intp)
        return Ranking(self.levels[starts], place, self.higher_is)

    def facing(self, higher_is: Direction) -> Ranking:
        check_choice(higher_is, Direction, "higher_is")
        if higher_is == self.higher_is:
            return self
        sizes = None if self.sizes is None else self.sizes[::-1]
        return Ranking(self.levels[::-1], len(self.levels) - 1 - self.place, higher_is, sizes)

    def totals(self, mass: Array | None, rows: Array | None = None) -> Array:
        """The mass of the chosen rows, or of all, at each level."""
        if mass is None and rows is None and self.sizes is not None:
            return self.sizes.astype(np.int64)
        chosen = slice(None) if rows is None else rows
        if mass is None:
            return np.bincount(self.place[chosen], minlength=len(self.levels))
        sums = np.bincount(self.place[chosen], mass[chosen], len(self.levels))
        return sums.astype(mass.dtype, copy=False)


def first_of_each(ordered: Array) -> Array:
    """Mark where each distinct value of a sorted array begins."""
    first = np.ones(len(ordered), bool)
    np.not_equal(ordered[1:], ordered[:-1], out=first[1:])
    return first


def _stretches(first: Array) -> tuple[Any, Array]:
    """Where the marked stretches start, and their lengths. Without ties they take no memory."""
    if first.all():
        return slice(None), np.broadcast_to(np.int64(1), len(first))
    starts = np.flatnonzero(first)
    return starts, np.diff(starts, append=len(first))


def distinct_in(ordered: Array) -> tuple[Array, Array]:
    """The distinct values of a sorted array, and how often each occurs."""
    starts, sizes = _stretches(first_of_each(ordered))
    return ordered[starts], sizes


def sorted_rows(score: Array) -> tuple[Array, Array]:
    """The order of the rows, and a mark where each distinct value begins in it."""
    if score.dtype != np.float64 or len(score) < _PACKED_FROM:
        order = np.argsort(score)
        return order, first_of_each(score[order])
    # Sorting integers is several times quicker than argsort. So each float's leading bits, which
    # order it, are packed with its row number. Only rows that share those bits need a second look.
    order, row_mask = (score + 0.0).view(np.int64), (1 << len(score).bit_length()) - 1  # no −0
    spare = order >> 63
    spare &= np.iinfo(np.int64).max
    order ^= spare
    order |= row_mask
    order -= np.arange(row_mask, row_mask - len(score), -1)
    order.sort()
    first = first_of_each(np.bitwise_or(order, row_mask, out=spare))
    order &= row_mask
    alone = first & np.append(first[1:], True)
    close = np.flatnonzero(~alone) if 2 * np.count_nonzero(alone) > len(alone) else slice(None)
    values = score[order[close]]
    if (values[1:] < values[:-1]).any():
        mended = np.argsort(values, kind="stable")  # quick on a nearly sorted array
        order[close], values = order[close][mended], values[mended]
    first[close] = first_of_each(values)
    return order, first


class Sorting:
    """A score's rows from the riskiest to the safest. Its totals cost less than a ranking's."""

    def __init__(self, score: Array, higher_is: Direction) -> None:
        check_choice(higher_is, Direction, "higher_is")
        self._score, self._higher_is = score, higher_is
        self._rows, first = sorted_rows(score)
        self._starts, sizes = _stretches(first)
        self._step = 1 if higher_is == "safer" else -1
        self.sizes = sizes[:: self._step]

    def totals(self, mass: Array | None) -> Array:
        if mass is None:
            return self.sizes
        sums = mass[self._rows]
        if len(self.sizes) < len(sums):
            sums = np.add.reduceat(sums, self._starts)
        return sums[:: self._step]

    def ranking(self) -> Ranking:
        levels, place = self._score[self._rows[self._starts]], np.empty(len(self._rows), np.intp)
        numbers = np.arange(len(levels), dtype=np.int32)[:: self._step]
        tied = len(levels) < len(place)
        place[self._rows] = np.repeat(numbers, self.sizes[:: self._step]) if tied else numbers
        return Ranking(levels[:: self._step], place, self._higher_is, self.sizes)


def bin_numbers(edges: Array, values: Array) -> Array:
    """How many of the rising edges each value has reached; a gap's number means nothing."""
    if len(edges) > _FEW_LEVELS or len(values) < _PACKED_FROM:
        return np.searchsorted(edges, values, side="right")
    reached = np.zeros(len(values), np.int8)  # several times quicker than a binary search
    for edge in edges:
        reached += (values >= edge).view(np.int8)
    return reached.astype(np.intp)


def _rank_few(score: Array) -> Ranking | None:
    """Grades need no sort."""
    if (
        len(score) < _PACKED_FROM
        or len(levels := np.unique(score[:: len(score) // 2000])) > _FEW_LEVELS
    ):
        return None
    place = bin_numbers(levels[1:], score)
    return Ranking(levels, place) if (levels[place] == score).all() else None


def _rank_points(score: Array) -> Ranking | None:
    """Nor do whole points in a narrow range."""
    if score.dtype.kind != "i" or len(score) < _PACKED_FROM:
        return None
    if int(score.max()) - (lowest := int(score.min())) > len(score):
        return None
    occurs = np.bincount(above := score - np.int64(lowest)) > 0
    levels = (np.flatnonzero(occurs) + lowest).astype(score.dtype)
    return Ranking(levels, (np.cumsum(occurs) - 1)[above])


def rank(score: Array, higher_is: Direction = "safer") -> Ranking:
    """Sort a score that has no gaps."""
    check_choice(higher_is, Direction, "higher_is")
    if (few := _rank_points(score) or _rank_few(score)) is not None:
        return few.facing(higher_is)
    return Sorting(score, higher_is).ranking()


def checked_cases(
    outcome: ArrayLike,
    scores: Mapping[str, ArrayLike],
    encode: Callable[[Array], Array],
    *,
    count: ArrayLike | None = None,
    weight: ArrayLike | None = None,
    missing: Missing = "raise",
) -> tuple[Cases, list[Array], int]:
    """Check a caller's columns. Returns the cases, their scores and the rows left out for gaps."""
    columns, dropped = complete_rows(
        {
            "outcome": as_vector(outcome, "outcome"),
            **{name: as_numbers(score, name) for name, score in scores.items()},
            "count": None if count is None else as_numbers(count, "count"),
            "weight": None if weight is None else as_numbers(weight, "weight"),
        },
        missing,
    )
    cases = Cases(
        encode(columns["outcome"]),
        None if count is None else checked_counts(columns["count"]),
        None if weight is None else checked_weights(columns["weight"]),
    )
    values = [columns[name] for name in scores]
    for amounts in ("count", "weight"):
        if (column := getattr(cases, amounts)) is not None and not column.all():
            if not column.any():
                raise InputError(f"Every {amounts} is 0.")
            cases, values = cases.take(column > 0), [score[column > 0] for score in values]
    return cases, values, dropped
