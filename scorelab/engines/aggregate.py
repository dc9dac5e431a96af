"""Have an engine group a sample so that the whole review can run on the groups.

One GROUP BY on every column would give a group for nearly every row. So the rows are divided into
strata, by outcome, segment, month and sample, and each block of columns is grouped within those
alone. The blocks are then laid side by side: see `Layout`.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import reduce
from operator import or_

import narwhals.stable.v2 as nw
import numpy as np
import pandas as pd

from scorelab.engines.grid import has_too_many, quantile_cell
from scorelab.engines.lazy import MOST_LABELS, Lazy, collected, flag, is_saved_index, without
from scorelab.engines.obligors import id_of, sampled_rows
from scorelab.engines.plan import Plan
from scorelab.engines.side_by_side import OTHER_ROWS, Block, Drawn, places_among, side_by_side
from scorelab.engines.strata import MOST_CATEGORIES, default_marks, keys_of_strata
from scorelab.errors import InputError, listed, quoted
from scorelab.progress import tracked
from scorelab.reading import vocabulary
from scorelab.reading.facts import FATE, STANDS_FOR, Fact
from scorelab.reading.grouped import MOST_LOSS_GROUPS, Layout
from scorelab.reading.special import spellings
from scorelab.sample.guesses.obligors import is_named_as_id
from scorelab.stats.cases import NO_ID
from scorelab.stats.inputs import Array

EXACT_SCORES, MOST_GROUPS = 4096, 5_000_000
_MOST_STRATA = 50_000
# How many groups a score, and all the inputs together, should give; and the most cells to keep.
_GROUPS_A_SCORE, _GROUPS_OF_INPUTS, _MOST_CELLS = 200_000, 300_000, 40_000_000
_FEWEST_CELLS, _INPUT_CELLS = 256, (60, 1024)


@dataclass(frozen=True, eq=False)
class Aggregate:
    frame: pd.DataFrame
    sizes: Array
    layout: Layout
    mixed: dict[str, Array]
    # The inputs with too many labels, or for which there was no room.
    skipped: list[str]
    # Whether the plan's `losses` could not be kept.
    lacks_losses: bool
    facts: dict[Fact, Array]
    # Whether the plan's ID has given a sample of obligors.
    has_obligors: bool


class _Grouper:
    def __init__(self, lazy: Lazy, plan: Plan) -> None:
        self.lazy, self.plan = lazy, plan
        self.mixed: dict[str, Array] = {}
        self.averaged = {plan.pd, *plan.losses}
        self.marks = (
            default_marks(lazy, plan.pd) if plan.pd and lazy.types[plan.pd].is_numeric() else []
        )
        self.keys = {f"k{at}": key for at, key in enumerate(keys_of_strata(lazy, plan, self.marks))}
        self.dividing = {fact: f"f{at}" for at, fact in enumerate(plan.dividing)}
        self.keys |= {self.dividing[fact]: key for fact, key in plan.dividing.items()}
        self.amount = self._amount()
        latest = {"latest": nw.col("latest").max()} if plan.date else {}
        extra = {"latest": lazy.column(plan.date)} if plan.date else {}
        found = self._grouped(extra, [], latest, _MOST_STRATA, in_money=True)
        if found is None or found.empty:
            raise InputError(
                f"The sample has no rows, or {listed(plan.shared)} divide it into more than "
                f"{_MOST_STRATA:,} parts. Keep fewer or coarser columns."
            )
        self.strata = found.sort_values(list(self.keys), ignore_index=True)

    def _amount(self) -> nw.Expr | None:
        """A gap or a credit balance counts as 0."""
        if (name := self.plan.exposure) is None:
            return None
        amount = without(self.lazy.column(name), self._codes(name)).cast(nw.Float64)
        return nw.when((amount > 0) & (amount < np.inf)).then(amount).otherwise(0.0)

    def shared_block(self) -> Block:
        plan, strata = self.plan, self.strata
        values = {
            name: strata["latest" if name == plan.date else f"k{at}"]
            for at, name in enumerate(plan.shared)
        }
        facts = {fact: strata[key].to_numpy(float) for fact, key in self.dividing.items()}
        return Block(
            pd.DataFrame(values, strata.index), facts, strata.assign(stratum=strata.index), {}
        )

    def _codes(self, name: str) -> list[float]:
        return self.plan.codes(self.lazy, name)

    def _grouped(
        self,
        columns: dict[str, nw.Expr],
        by: list[str],
        sums: dict[str, nw.Expr],
        most: int,
        *,
        in_money: bool,
    ) -> pd.DataFrame | None:
        if in_money and self.amount is not None:
            columns = columns | {"amount": self.amount, "square": self.amount * self.amount}
            sums = sums | {name: nw.col(name).sum() for name in ("amount", "square")}
        frame = self.lazy.frame.select(**self.keys, **columns)
        found = collected(frame.group_by(*self.keys, *by).agg(size=nw.len(), **sums).head(most + 1))
        return found[found["size"] > 0] if len(found) <= most else None

    def is_fine(self, name: str, most: int) -> bool:
        return self.lazy.types[name].is_numeric() and has_too_many(
            self.lazy.alone(name), "value", most
        )

    def outcome(self) -> nw.Expr | None:
        if FATE in self.plan.dividing:
            return self.plan.dividing[FATE]
        return self.lazy.column(self.plan.outcome) if self.plan.outcome else None

    def _may_be_default(self, realised: str) -> nw.Expr | None:
        """Whether a row's outcome label ever has a loss. Which labels are bad is settled only later."""
        if (outcome := self.outcome()) is None:
            return None
        label = outcome.cast(nw.String)
        loss = self.lazy.column(realised).cast(nw.Float64)
        lost = self.lazy.frame.filter(~loss.is_null() & ~loss.is_in([0.0, *self._codes(realised)]))
        labels = collected(lost.select(label=label).drop_nulls().unique())["label"].tolist()
        return label.is_in(labels) if labels else None

    def loss_block(self, cells: int) -> Block | None:
        """The defaults' LGDs are exact, and the other rows' estimates are on a grid."""
        plan, types = self.plan, self.lazy.types
        if sum(types[name].is_numeric() for name in plan.losses) < 2:
            return None
        estimate, realised = plan.losses
        if realised in plan.of_model:
            return None
        if estimate in plan.of_model:  # an LGD's pools may be the segments
            shared = estimate in plan.shared
            return self.block({realised: None}, MOST_LOSS_GROUPS) if shared else None
        if not self.is_fine(estimate, cells):
            return self.block({estimate: None, realised: None}, MOST_LOSS_GROUPS)
        return self.block(
            {estimate: cells, realised: None}, MOST_LOSS_GROUPS, self._may_be_default(realised)
        )

    def block(
        self,
        cells: dict[str, int | None],
        most: int = MOST_GROUPS,
        exact: nw.Expr | None = None,
        *,
        facts: dict[Fact, nw.Expr] | None = None,
        in_money: bool = True,
    ) -> Block | None:
        """The groups of these columns, each on a grid of so many cells, or else exact. None if too many.

        No grid merges the rows where `exact` holds.
        """
        named = {f"fact{at}": fact for at, fact in enumerate(facts or ())}
        columns = {key: (facts or {})[fact] for key, fact in named.items()}
        by, sums = list(named), dict[str, nw.Expr]()
        for at, (name, count) in enumerate(cells.items()):
            columns[value := f"v{at}"] = column = self.lazy.column(name)
            if count is None:
                by.append(value)
                continue
            plain = self.lazy.alone(name)
            if codes := self._codes(name):
                plain = plain.filter(~nw.col("value").cast(nw.Float64).is_in(codes))
            columns[f"cell{at}"] = quantile_cell(plain, "value", count, column)
            if name == self.plan.exposure:  # so that the credit balances can be counted
                columns[f"cell{at}"] += flag(column >= 0)
            # A special code, or a PD of 0 or 1, must not share a cell with its neighbours.
            alone = [
                *codes,
                *((0.0, *self.marks) if name == self.plan.pd else ()),
            ]
            number = column.cast(nw.Float64)
            apart = [number.is_in(alone)] if alone else []
            if exact is not None:
                apart.append(exact)
            columns[f"code{at}"] = (
                nw.when(reduce(or_, apart)).then(number) if apart else flag(column.is_null())
            )
            by += [f"cell{at}", f"code{at}"]
            sums |= {f"low{at}": nw.col(value).min(), f"high{at}": nw.col(value).max()}
            sums |= {f"mean{at}": nw.col(value).mean()} if name in self.averaged else {}
        if (found := self._grouped(columns, by, sums, most, in_money=in_money)) is None:
            return None
        values = {
            name: found[f"v{at}"] if count is None else self._standing_for(found, at, name)
            for at, (name, count) in enumerate(cells.items())
        }
        for name in (name for name in values if self.lazy.types[name] == nw.Float32):
            # Beside a cell's mean, the reader could not tell that -999.900024 was -999.9.
            codes_as_stored = {spellings(code)[-1]: code for code in self.plan.declared(name)}
            values[name] = values[name].replace(codes_as_stored)
        found["stratum"] = self._checked_strata(found)
        block = Block(
            pd.DataFrame(values, found.index),
            {fact: found[key].to_numpy(float) for key, fact in named.items()},
            found,
            {key: columns[key] for key in by},
        )
        return block.in_order()

    def _standing_for(self, found: pd.DataFrame, at: int, name: str) -> pd.Series:
        """One value for each cell: its highest, or for a PD or an LGD the mean, which keeps the total."""
        cell = found.groupby([f"cell{at}", f"code{at}"], dropna=False).ngroup()
        low, high = found[f"low{at}"], found[f"high{at}"]
        if name in self.averaged and name not in self.plan.scores:
            return high.where(low == high, found[f"mean{at}"].round(12))
        low, high = low.groupby(cell).transform("min"), high.groupby(cell).transform("max")
        values = high
        if name == self.plan.pd:
            total = (found[f"mean{at}"] * found["size"]).groupby(cell).transform("sum")
            values = high.where(
                low == high, (total / found["size"].groupby(cell).transform("sum")).round(12)
            )
        self.mixed[name] = values[low < high].unique()
        return values

    def strata_of(self, found: pd.DataFrame) -> Array:
        keys = list(self.keys)
        return places_among(self.strata[keys], found[keys])

    def _checked_strata(self, found: pd.DataFrame) -> Array:
        stratum = self.strata_of(found)
        if not np.array_equal(
            np.bincount(stratum, found["size"].to_numpy(np.int64)), self.strata["size"]
        ):
            raise InputError(OTHER_ROWS)
        return stratum


def _model_blocks(grouper: _Grouper, plan: Plan) -> Iterator[Block]:
    room = max(_GROUPS_A_SCORE // len(grouper.strata), _FEWEST_CELLS)
    grading = list(filter(None, (*plan.grades, plan.pd)))
    cells = {
        name: min(room, EXACT_SCORES)
        if grouper.is_fine(name, max(room, EXACT_SCORES) if plan.inputs else EXACT_SCORES)
        else None
        for name in dict.fromkeys((*plan.scores, *grading))
        if name not in plan.shared
    }
    # Grades and points are often few enough to be kept together, which saves the paired tests.
    if (
        cells
        and not any(cells.values())
        and (together := grouper.block(cells, 2 * _GROUPS_A_SCORE, facts=plan.with_grades))
    ):
        yield replace(together, added=plan.added_to_grades)
        return
    for names in [*([name] for name in plan.scores if name not in grading), grading]:
        facts, added = (plan.with_grades, plan.added_to_grades) if names is grading else ({}, ())
        if (chosen := {name: cells[name] for name in names if name in cells}) or facts:
            if (found := grouper.block(chosen, facts=facts)) is None:
                raise InputError(
                    f"{listed(chosen)} give over {MOST_GROUPS:,} groups. Keep fewer or coarser columns."
                )
            yield replace(found, added=added)


def _inputs(lazy: Lazy, plan: Plan) -> list[str]:
    def may_be_one(name: str) -> bool:
        kind, is_id = lazy.types[name], vocabulary.IDENTIFIER.search(vocabulary.as_words(name))
        has_values = kind.is_numeric() or kind == nw.Boolean or lazy.is_text(name)
        return has_values and not (is_saved_index(name) or is_id or is_named_as_id(name))

    taken = {*plan.of_model, *plan.left_out}
    others = (
        name for name in lazy.types if name == plan.exposure or (plan.inputs and may_be_one(name))
    )
    return [name for name in dict.fromkeys((*plan.named_inputs, *others)) if name not in taken]


def _input_block(grouper: _Grouper, name: str, cells: int) -> Block | None:
    lazy = grouper.lazy
    if not lazy.types[name].is_numeric() and has_too_many(
        lazy.alone(name), "value", MOST_CATEGORIES
    ):
        return None
    return grouper.block({name: cells if grouper.is_fine(name, cells) else None}, in_money=False)


def _drawn(grouper: _Grouper, blocks: list[Block]) -> Drawn | None:
    """The sampled obligors' rows, each with the group that it has in every block."""
    lazy, plan = grouper.lazy, grouper.plan
    if plan.id is None:
        return None
    own = {"id": lazy.ids(plan.id)} | ({"date": lazy.column(plan.date)} if plan.date else {})
    wanted = grouper.keys | {f"own {key}": column for key, column in own.items()}
    wanted |= {f"own {at}": column for at, column in enumerate(plan.of_sampled.values())}
    wanted |= {} if grouper.amount is None else {"amount": grouper.amount}
    for at, block in enumerate(blocks):
        wanted |= {f"{key} of {at}": column for key, column in block.by.items()}
    kinds = list(map(lazy.column, plan.sampled_by))
    if (outcome := grouper.outcome()) is not None:
        kinds.append(outcome)
    rows = sampled_rows(lazy, id_of(lazy, plan.id, plan.declared(plan.id)), kinds, wanted)
    if rows is None:
        return None
    rows["stratum"] = grouper.strata_of(rows)
    places = [
        places_among(
            block.groups[["stratum", *block.by]],
            rows[["stratum", *(f"{key} of {at}" for key in block.by)]],
        )
        for at, block in enumerate(blocks)
    ]
    values = {plan.id: rows["own id"]} | ({plan.date: rows["own date"]} if plan.date else {})
    facts = {fact: rows[f"own {at}"].to_numpy(float) for at, fact in enumerate(plan.of_sampled)}
    facts[STANDS_FOR] = rows["stands for"].to_numpy()
    amounts = rows["amount"].to_numpy(float) if "amount" in rows else None
    return Drawn(pd.DataFrame(values), facts, places, amounts)


def aggregate(lazy: Lazy, plan: Plan) -> Aggregate:
    if plan.outcome and has_too_many(lazy.alone(plan.outcome), "value", MOST_LABELS):
        raise InputError(
            f"{quoted(plan.outcome)} has over {MOST_LABELS} values. An engine can review bads and goods, "
            "but an amount needs the rows: collect them first."
        )
    grouper, inputs, skipped = _Grouper(lazy, plan), _inputs(lazy, plan), []
    blocks, strata = list(_model_blocks(grouper, plan)), grouper.strata
    cells = int(np.clip(_GROUPS_OF_INPUTS // (len(strata) * len(inputs) or 1), *_INPUT_CELLS))
    if (losses := grouper.loss_block(cells)) is not None:
        blocks, inputs = [*blocks, losses], [name for name in inputs if name not in losses.values]
    if plan.apart and (found := grouper.block({}, facts=plan.apart, in_money=False)):
        blocks.append(found)
    for name in tracked(inputs, "Grouping the inputs"):
        width = len(blocks) + len(plan.shared) + len(plan.grades)
        has_room = sum(len(block.groups) for block in blocks) * width <= _MOST_CELLS
        if (has_room or name == plan.exposure) and (found := _input_block(grouper, name, cells)):
            blocks.append(found)
        else:
            skipped.append(name)
    parts = [shared := grouper.shared_block(), *blocks]
    drawn = _drawn(grouper, parts)
    # The key after the shared columns says whether the rows have an ID.
    lacks_id = (
        strata[f"k{len(plan.shared)}"].to_numpy() == 1 if drawn else np.ones(len(strata), bool)
    )
    shared.facts[STANDS_FOR] = np.where(lacks_id, NO_ID, 0.0)
    frame, sizes, facts = side_by_side(parts, drawn)
    layout = Layout(
        tuple(plan.shared),
        tuple(block.names for block in blocks if block.names),
        tuple(code for _, code in plan.special),
    )
    lacks_losses = bool(plan.losses) and losses is None
    return Aggregate(
        frame, sizes, layout, grouper.mixed, skipped, lacks_losses, facts, drawn is not None
    )
