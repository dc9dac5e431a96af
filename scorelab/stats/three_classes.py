"""The tally of three ordered classes (Kapasný and Řezáč)."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from scorelab.choices import Direction, check_choice
from scorelab.errors import InputError, listed
from scorelab.stats.cases import Cases, Ranking, checked_cases, rank, sorted_rows
from scorelab.stats.curves import running_share
from scorelab.stats.inputs import Array, Missing, as_numbers, is_among
from scorelab.stats.tally import Tally

CLASSES = "low", "middle", "high"
_SUM_TOLERANCE = 0.02


@dataclass(frozen=True, eq=False)
class ClassTally:
    """How much of the low, middle and high class sits at each score. Build one with `tally_classes`.

    Attributes
    ----------
    scores
        The distinct scores, safest first.
    mass
        One row a class.
    sizes
        The number of cases in each class, whatever they weigh.
    """

    scores: Array
    mass: Array
    sizes: tuple[int, ...]
    higher_is: Direction
    dropped: int = 0
    _squares: Array | None = None

    @property
    def undefined(self) -> str | None:
        return f"the {CLASSES[self.sizes.index(0)]} class is empty" if 0 in self.sizes else None

    @cached_property
    def _shares(self) -> Array:
        if self.undefined:
            raise InputError(f"The ROC surface is undefined: {self.undefined}.")
        return running_share(self.mass)


def shares_below(tally: ClassTally) -> Array:
    """For each class, its share in the first 0, 1, … K scores."""
    return tally._shares


def class_squares(tally: ClassTally) -> Array:
    return tally.mass if tally._squares is None else tally._squares


def tally_classes_ranked(cases: Cases, ranking: Ranking) -> ClassTally:
    """Tally rows whose outcome is 0, 1 or 2."""
    size = len(ranking.levels)
    cells = Ranking(
        np.empty(3 * size, bool), cases.outcome * np.intp(size) + (size - 1 - ranking.place)
    )
    mass = cells.totals(cases.mass).reshape(3, size).astype(float, copy=False)
    present = mass.any(axis=0)
    used = slice(None) if present.all() else present
    sizes = tuple(map(int, np.bincount(cases.outcome, cases.count, 3)))
    squares = (
        None if cases.weight is None else cells.totals(cases.squares).reshape(3, size)[:, used]
    )
    return ClassTally(
        ranking.levels[::-1][used], mass[:, used], sizes, ranking.higher_is, 0, squares
    )


def _tally_plain_rows(classes: Array, score: Array, higher_is: Direction) -> ClassTally:
    check_choice(higher_is, Direction, "higher_is")
    (order, first), step = sorted_rows(score), 1 if higher_is == "riskier" else -1
    members, levels = classes[order] == np.arange(3, dtype=np.int8)[:, None], score[order[first]]
    sizes = tuple(int(np.count_nonzero(rows)) for rows in members)
    if first.all():
        return ClassTally(levels[::step], members[:, ::step].astype(float), sizes, higher_is)
    mass = np.add.reduceat(members, np.flatnonzero(first), axis=1, dtype=float)
    return ClassTally(levels[::step], mass[:, ::step], sizes, higher_is)


def classes_by_cuts(amounts: Array, cuts: Sequence[float]) -> Array:
    """low ≤ A < middle < B ≤ high."""
    if len(cuts) != 2 or not cuts[0] < cuts[1]:
        raise InputError(
            f"The cuts must be two numbers, the first below the second, not {listed(cuts)}."
        )
    return (amounts > cuts[0]).astype(np.int8) + (amounts >= cuts[1])


def class_encoder(
    classes: Sequence[object] | None, cuts: Sequence[float] | None
) -> Callable[[Array], Array]:
    if (classes is None) == (cuts is None) or (classes is not None and len(classes) != 3):
        raise InputError("Give either three classes, from low risk to high, or two cuts.")

    def encode(outcome: Array) -> Array:
        if cuts is not None:
            return classes_by_cuts(as_numbers(outcome, "An outcome with cuts"), cuts)
        low, middle, high = (is_among(outcome, labels) for labels in classes or ())
        if (astray := low.astype(np.int8) + middle + high != 1).any():
            labels = listed(dict.fromkeys(outcome[astray].tolist()))
            raise InputError(f"Each label must be in exactly one class, but not so {labels}.")
        return middle + 2 * high.astype(np.int8)

    return encode


def expected_class(probabilities: Array) -> Array:
    """p₁ + 2·p₂, from one column a class. A row with a gap gives NaN."""
    total = probabilities.sum(axis=1)
    if (
        probabilities.shape[1] != 3
        or (probabilities < 0).any()
        or (abs(total - 1) > _SUM_TOLERANCE).any()
    ):
        raise InputError("The three probabilities must be fractions that add up to 1 in every row.")
    return np.where(np.isnan(total), np.nan, probabilities[:, 1] + 2 * probabilities[:, 2])


def as_one_score(score: ArrayLike, higher_is: Direction) -> ArrayLike:
    if np.ndim(score) != 2:
        return score
    if higher_is != "riskier":
        raise InputError(
            'Three probabilities give the expected class, for which higher_is="riskier".'
        )
    return expected_class(
        np.column_stack([as_numbers(p, "A probability") for p in np.asarray(score).T])
    )


def tally_classes(
    outcome: ArrayLike,
    score: ArrayLike,
    *,
    higher_is: Direction,
    classes: Sequence[object] | None = None,
    cuts: Sequence[float] | None = None,
    count: ArrayLike | None = None,
    weight: ArrayLike | None = None,
    missing: Missing = "raise",
) -> ClassTally:
    """Sort a sample of three ordered classes once.

    Parameters
    ----------
    score
        One score, or three columns of probabilities, whose score is the expected class
        p₁ + 2·p₂ and for which higher is riskier.
    classes
        The low, middle and high label. Each may be a list of labels.
    cuts
        In place of `classes`, A and B for an amount: low ≤ A < middle < B ≤ high.

    The other arguments are those of `tally`.
    """
    score = as_one_score(score, higher_is)
    cases, (values,), dropped = checked_cases(
        outcome,
        {"score": score},
        class_encoder(classes, cuts),
        count=count,
        weight=weight,
        missing=missing,
    )
    if cases.mass is None:
        return replace(_tally_plain_rows(cases.outcome, values, higher_is), dropped=dropped)
    return replace(tally_classes_ranked(cases, rank(values, higher_is)), dropped=dropped)


def two_classes(tally: ClassTally, lower: int, higher: int) -> Tally:
    """The binary tally in which the higher class is bad."""
    used = np.flatnonzero(tally.mass[[lower, higher]].any(axis=0))[::-1]
    squares = (
        None
        if tally._squares is None
        else (tally._squares[higher, used], tally._squares[lower, used])
    )
    bads, goods = tally.mass[higher, used], tally.mass[lower, used]
    return Tally(
        tally.scores[used],
        bads,
        goods,
        tally.sizes[higher],
        tally.sizes[lower],
        tally.higher_is,
        _squares=squares,
    )
