"""Blocks of columns that were grouped apart, and the rows of sampled obligors, as one table."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import narwhals.stable.v2 as nw
import numpy as np
import pandas as pd

from scorelab.errors import InputError
from scorelab.reading.cells import EXACT_FLOATS
from scorelab.reading.facts import AMOUNT, SQUARED_AMOUNT, Fact, about
from scorelab.stats.inputs import Array

OTHER_ROWS = "The frame gave other rows when it was read again. Store it first."


@dataclass(frozen=True, eq=False)
class Block:
    """One entry a group."""

    values: pd.DataFrame
    facts: dict[Fact, Array]
    # The stratum, the size, the keys `by`, and perhaps the sums of the amounts and of their squares.
    groups: pd.DataFrame
    by: dict[str, nw.Expr]
    # The columns that will be computed from it.
    added: tuple[str, ...] = ()

    @property
    def names(self) -> tuple[str, ...]:
        return *self.values, *self.added

    def in_order(self) -> Block:
        """By stratum and value, whatever order the engine gave."""
        columns = *(self.values[name] for name in self.values), *self.facts.values()
        keys = [pd.factorize(each, sort=True)[0] for each in reversed(columns)]
        order = np.lexsort([*keys, self.groups["stratum"]])
        kept = [
            "stratum",
            "size",
            *self.by,
            *self.groups.columns.intersection(["amount", "square"]),
        ]
        return replace(
            self,
            values=self.values.iloc[order].reset_index(drop=True),
            facts={fact: values[order] for fact, values in self.facts.items()},
            groups=self.groups[kept].iloc[order].reset_index(drop=True),
        )


@dataclass(frozen=True, eq=False)
class Drawn:
    """The rows of sampled obligors, with what they have of their own, and their group in each block."""

    values: pd.DataFrame
    facts: dict[Fact, Array]
    places: list[Array]
    amounts: Array | None

    def in_order(self) -> Drawn:
        own = [
            pd.factorize(self.values[name], sort=True)[0] for name in reversed(self.values.columns)
        ]
        amounts = [] if self.amounts is None else [self.amounts]
        order = np.lexsort([*self.facts.values(), *amounts, *self.places, *own])
        return Drawn(
            self.values.iloc[order].reset_index(drop=True),
            {fact: values[order] for fact, values in self.facts.items()},
            [each[order] for each in self.places],
            None if self.amounts is None else self.amounts[order],
        )


def places_among(groups: pd.DataFrame, keys: pd.DataFrame) -> Array:
    """Each row's group, by columns that stand in the same order."""
    names = [f"key {at}" for at in range(groups.shape[1])]
    numbered = groups.set_axis(names, axis=1).assign(place=np.arange(len(groups)))
    places = keys.set_axis(names, axis=1).merge(numbered, how="left")["place"]
    if places.isna().any():
        raise InputError(OTHER_ROWS)
    return places.to_numpy(np.intp)


def _means(
    block: Block, left: Array, at: Array, taken: Array, amounts: Array
) -> Iterator[tuple[Fact, Array]]:
    """Of the rows that are left in the groups `at`, and then the sampled rows' own."""
    for fact, sums, own in (AMOUNT, "amount", amounts), (SQUARED_AMOUNT, "square", amounts**2):
        rest = block.groups[sums].to_numpy(float) - np.bincount(taken, own, len(left))
        yield fact, np.concatenate((np.maximum(rest[at], 0) / left[at], own))


def _with_gaps_before(values: pd.Series, gaps: int) -> pd.Series:
    """A gap would make floats of whole numbers, so beside long IDs the groups get unused ones."""
    if values.dtype.kind in "iu" and (values.abs() >= EXACT_FLOATS).any():
        unused = values.to_numpy().min() - np.arange(1, gaps + 1, dtype=values.dtype)
        return pd.Series(np.concatenate((unused, values)))
    return values.reindex(range(-gaps, len(values))).reset_index(drop=True)


def side_by_side(
    blocks: Sequence[Block], drawn: Drawn | None
) -> tuple[pd.DataFrame, Array, dict[Fact, Array]]:
    """The frame, the sizes of its rows, and their facts. The first block has the shared columns.

    Each sampled row leaves its groups and stands at the end, with the values that those groups have.
    """
    drawn = drawn and drawn.in_order()
    places = drawn.places if drawn else [np.zeros(0, np.intp)] * len(blocks)
    sizes = [
        block.groups["size"].to_numpy(np.int64) - np.bincount(taken, minlength=len(block.groups))
        for block, taken in zip(blocks, places, strict=True)
    ]
    if any((left < 0).any() for left in sizes):
        raise InputError(OTHER_ROWS)
    # Every block counts the same rows, so a new row starts wherever any of them has a new group.
    ends = np.setdiff1d(np.concatenate([np.cumsum(left) for left in sizes]), 0)
    amounts = drawn.amounts if drawn and drawn.amounts is not None else np.zeros(0)
    parts, facts = [], dict[Fact, Array]()
    for block, left, taken in zip(blocks, sizes, places, strict=True):
        rows = np.concatenate((at := np.cumsum(left).searchsorted(ends), taken))
        parts.append(block.values.iloc[rows].reset_index(drop=True))
        facts |= {fact: values[rows] for fact, values in block.facts.items()}
        for fact, means in (
            _means(block, left, at, taken, amounts) if "amount" in block.groups else ()
        ):
            facts |= {
                about(fact, name): means for name in (("",) if block is blocks[0] else block.names)
            }
    frame = pd.concat(parts, axis=1)
    for name, own in drawn.values.items() if drawn else ():
        if name in frame:
            frame[name] = pd.concat((frame[name].iloc[: len(ends)], own), ignore_index=True)
        else:
            frame[name] = _with_gaps_before(own, len(ends))
    for fact, values in drawn.facts.items() if drawn else ():
        of_groups = facts[fact][: len(ends)] if fact in facts else np.full(len(ends), np.nan)
        facts[fact] = np.concatenate((of_groups, values))
    return (
        frame,
        np.concatenate((np.diff(ends, prepend=0), np.ones(len(places[0]), np.int64))),
        facts,
    )
