"""Have an engine group a sample so that the whole review can run on the groups.

One GROUP BY on every column would give a group for nearly every row. So the rows are divided into
strata, by outcome, segment, month and sample, and each block of columns is grouped within those
alone. The blocks are then laid side by side: see `Layout`.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce
from operator import add, or_

import narwhals.stable.v2 as nw
import numpy as np
import pandas as pd

from scorelab.engines.grid import has_too_many, quantile_cell
from scorelab.engines.lazy import MOST_LABELS, Lazy, collected, is_saved_index
from scorelab.errors import InputError, listed, quoted
from scorelab.progress import tracked
from scorelab.reading import vocabulary
from scorelab.reading.gaps import GAPS_AMONG_VALUES
from scorelab.reading.grades import NOT_RATED
from scorelab.reading.grouped import MOST_LOSS_GROUPS, Layout
from scorelab.reading.vocabulary import label_key
from scorelab.sample.guesses.obligors import is_named_as_id
from scorelab.sample.pds import DIVISORS
from scorelab.sample.steps.predictions import CAPPED_FROM
from scorelab.stats.inputs import Array

EXACT_SCORES, MOST_GROUPS = 4096, 5_000_000
_MOST_STRATA, _MOST_CATEGORIES, _MOST_DATES = 50_000, 1000, 50_000
# How many groups a score, and all the inputs together, should give; and the most cells to keep.
_GROUPS_A_SCORE, _GROUPS_OF_INPUTS, _MOST_CELLS = 200_000, 300_000, 40_000_000
_FEWEST_CELLS, _INPUT_CELLS = 256, (60, 1024)
_CERTAINTIES = tuple(DIVISORS.values())  # a PD of 1, in each unit
_ISO_DATE = r"\d{4}-\d\d-\d\d.*"


@dataclass(frozen=True)
class Plan:
    outcome: str
    scores: tuple[str, ...]
    # Columns that divide the rows, such as the segment.
    kept: tuple[str, ...] = ()
    date: str | None = None
    pd: str | None = None
    grades: tuple[str, ...] = ()
    # Whether to keep every other column too, for its PSI, apart from those that are `left_out`.
    inputs: bool = False
    left_out: tuple[str, ...] = ()
    special: tuple[tuple[str | None, float], ...] = ()
    # The as-of date's day of the month, which decides whether a window has ended.
    last_day: int | None = None
    # The estimated and the realised LGD.
    losses: tuple[str, ...] = ()

    @property
    def shared(self) -> list[str]:
        return list(dict.fromkeys(filter(None, (self.outcome, *self.kept, self.date))))

    @property
    def of_model(self) -> list[str]:
        """The columns that the review of the PD model needs."""
        return [*self.shared, *self.scores, *self.grades, *filter(None, [self.pd])]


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


def _flag(condition: nw.Expr, value: int = 1) -> nw.Expr:
    return nw.when(condition).then(value).otherwise(0)


class _Grouper:
    def __init__(self, lazy: Lazy, plan: Plan) -> None:
        self.lazy, self.plan = lazy, plan
        self.mixed: dict[str, Array] = {}
        self.averaged = {plan.pd, *plan.losses}
        self.marks = self._marks(plan.pd) if plan.pd and lazy.types[plan.pd].is_numeric() else []
        self.keys = {f"k{at}": key for at, key in enumerate(self._keys())}
        latest = {"latest": nw.col("latest").max()} if plan.date else {}
        extra = {"latest": lazy.column(plan.date)} if plan.date else {}
        found = self._grouped(extra, [], latest, _MOST_STRATA)
        if found is None or found.empty:
            raise InputError(
                f"The sample has no rows, or {listed(plan.shared)} divide it into more than "
                f"{_MOST_STRATA:,} parts. Keep fewer or coarser columns."
            )
        self.strata = found.sort_values(list(self.keys), ignore_index=True)

    def _distinct(self, name: str, most: int) -> pd.Series | None:
        found = collected(self.lazy.alone(name).drop_nulls().unique().head(most + 1))["value"]
        return found if len(found) <= most else None

    def _marks(self, name: str) -> list[float]:
        """The PDs that may say "in default": 1 in each unit, and a cap just under it."""
        value = nw.col("value").cast(nw.Float64)
        tops = {
            str(one): nw.when((value >= CAPPED_FROM * one) & (value < one)).then(value).max()
            for one in _CERTAINTIES
        }
        caps = collected(self.lazy.alone(name).select(**tops)).iloc[0].dropna()
        return list(map(float, (*_CERTAINTIES, *caps)))

    def _codes(self, name: str) -> list[float]:
        numeric = self.lazy.types[name].is_numeric()
        return [code for column, code in self.plan.special if numeric and column in (None, name)]

    def _month_and_day(self, name: str) -> tuple[nw.Expr, nw.Expr | None]:
        column, kind = self.lazy.column(name), self.lazy.types[name]
        if kind in (nw.Date, nw.Datetime):
            year, month = column.dt.year().cast(nw.Int64), column.dt.month().cast(nw.Int64)
            return year * 12 + month, column.dt.day()
        values = self._distinct(name, _MOST_DATES)
        if kind == nw.String and (values is None or values.str.fullmatch(_ISO_DATE).all()):
            day = None if values is None else column.str.slice(8, 2).cast(nw.Int64)
            return column.str.slice(0, 7), day
        if kind.is_integer() and values is not None and values.between(10**7, 10**8).all():
            return (column / 100).floor(), column % 100
        return column, None

    def _keys(self) -> Iterator[nw.Expr]:
        """The shared columns first. Then whatever decides if a row is used, in any block."""
        lazy, plan, day = self.lazy, self.plan, None
        for name in plan.shared:
            key, day = self._month_and_day(name) if name == plan.date else (lazy.column(name), day)
            yield key
        if day is not None and plan.last_day:
            yield _flag(day > plan.last_day)
        for name in dict.fromkeys((*plan.scores, *plan.grades[:1], *filter(None, [plan.pd]))):
            column = lazy.column(name)
            if lazy.types[name].is_numeric():
                number, codes = column.cast(nw.Float64), self._codes(name)
                yield _flag(column.is_null() | number.is_in(codes) if codes else column.is_null())
                if name == plan.pd or vocabulary.PD.search(vocabulary.as_words(name)):
                    marks = self.marks if name == plan.pd else _CERTAINTIES
                    flags = (_flag(number == mark, at) for at, mark in enumerate(marks, 1))
                    yield reduce(add, flags, _flag(number <= 0, -1))
            elif (labels := self._distinct(name, _MOST_CATEGORIES)) is None:
                raise InputError(
                    f"{quoted(name)} must hold numbers or grades, but has too many labels."
                )
            else:
                apart = [each for each in map(str, labels) if _is_no_grade(each)]
                text = column.cast(nw.String)
                yield (
                    nw.when(text.is_in(apart) | text.is_null()).then(text).otherwise(nw.lit(""))
                    if apart
                    else _flag(column.is_null())
                )

    def _grouped(
        self, columns: dict[str, nw.Expr], by: list[str], sums: dict[str, nw.Expr], most: int
    ) -> pd.DataFrame | None:
        frame = self.lazy.frame.select(**self.keys, **columns)
        found = collected(frame.group_by(*self.keys, *by).agg(size=nw.len(), **sums).head(most + 1))
        return found[found["size"] > 0] if len(found) <= most else None

    def is_fine(self, name: str, most: int) -> bool:
        return self.lazy.types[name].is_numeric() and has_too_many(
            self.lazy.alone(name), "value", most
        )

    def _may_be_default(self, realised: str) -> nw.Expr | None:
        """Whether a row's outcome label ever has a loss. Which labels are bad is settled only later."""
        label = self.lazy.column(self.plan.outcome).cast(nw.String)
        loss = self.lazy.column(realised).cast(nw.Float64)
        lost = self.lazy.frame.filter(~loss.is_null() & ~loss.is_in([0.0, *self._codes(realised)]))
        labels = collected(lost.select(label=label).drop_nulls().unique())["label"].tolist()
        return label.is_in(labels) if labels else None

    def loss_block(self, cells: int) -> pd.DataFrame | None:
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
        self, cells: dict[str, int | None], most: int = MOST_GROUPS, exact: nw.Expr | None = None
    ) -> pd.DataFrame | None:
        """The groups of these columns, each on a grid of so many cells, or else exact. None if too many.

        No grid merges the rows where `exact` holds.
        """
        columns, by, sums = {}, [], dict[str, nw.Expr]()
        for at, (name, count) in enumerate(cells.items()):
            columns[value := f"v{at}"] = column = self.lazy.column(name)
            if count is None:
                by.append(value)
                continue
            plain = self.lazy.alone(name)
            if codes := self._codes(name):
                plain = plain.filter(~nw.col("value").cast(nw.Float64).is_in(codes))
            columns[f"cell{at}"] = quantile_cell(plain, "value", count, column)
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
                nw.when(reduce(or_, apart)).then(number) if apart else _flag(column.is_null())
            )
            by += [f"cell{at}", f"code{at}"]
            sums |= {f"low{at}": nw.col(value).min(), f"high{at}": nw.col(value).max()}
            sums |= {f"mean{at}": nw.col(value).mean()} if name in self.averaged else {}
        if (found := self._grouped(columns, by, sums, most)) is None:
            return None
        values = {
            name: found[f"v{at}"] if count is None else self._standing_for(found, at, name)
            for at, (name, count) in enumerate(cells.items())
        }
        return self._in_order(found, pd.DataFrame(values))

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

    def _in_order(self, found: pd.DataFrame, values: pd.DataFrame) -> pd.DataFrame:
        """By stratum and value, with the count of the rows up to each group as the index."""
        keys = list(self.keys)
        stratum = found[keys].merge(self.strata[keys].reset_index(), how="left")["index"].to_numpy()
        sizes = found["size"].to_numpy(np.int64)
        if np.isnan(stratum).any() or not np.array_equal(
            np.bincount(stratum, sizes), self.strata["size"]
        ):
            raise InputError("The frame gave other rows when it was read again. Store it first.")
        order = np.lexsort(
            [
                *(pd.factorize(values[name], sort=True)[0] for name in reversed(values.columns)),
                stratum,
            ]
        )
        return values.iloc[order].set_axis(np.cumsum(sizes[order]))


def _is_no_grade(label: str) -> bool:
    return (
        bool(vocabulary.DEFAULT_GRADE.fullmatch(label.strip()))
        or label_key(label) in NOT_RATED | GAPS_AMONG_VALUES
    )


def _model_blocks(grouper: _Grouper, plan: Plan) -> Iterator[pd.DataFrame]:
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
        and (together := grouper.block(cells, 2 * _GROUPS_A_SCORE)) is not None
    ):
        yield together
        return
    for names in [*([name] for name in plan.scores if name not in grading), grading]:
        if chosen := {name: cells[name] for name in names if name in cells}:
            if (found := grouper.block(chosen)) is None:
                raise InputError(
                    f"{listed(chosen)} give over {MOST_GROUPS:,} groups. Keep fewer or coarser columns."
                )
            yield found


def _inputs(lazy: Lazy, plan: Plan) -> list[str]:
    taken = {*plan.of_model, *plan.left_out}
    return [
        name
        for name, kind in lazy.types.items()
        if plan.inputs
        and name not in taken
        and (kind.is_numeric() or kind in (nw.String, nw.Categorical, nw.Enum, nw.Boolean))
        and not is_saved_index(name)
        and not (vocabulary.IDENTIFIER.search(vocabulary.as_words(name)) or is_named_as_id(name))
    ]


def aggregate(lazy: Lazy, plan: Plan) -> Aggregate:
    if has_too_many(lazy.alone(plan.outcome), "value", MOST_LABELS):
        raise InputError(
            f"{quoted(plan.outcome)} has over {MOST_LABELS} values. An engine can review bads and goods, "
            "but an amount needs the rows: collect them first."
        )
    grouper, inputs, skipped = _Grouper(lazy, plan), _inputs(lazy, plan), []
    blocks, strata = list(_model_blocks(grouper, plan)), grouper.strata
    cells = int(np.clip(_GROUPS_OF_INPUTS // (len(strata) * len(inputs) or 1), *_INPUT_CELLS))
    if (losses := grouper.loss_block(cells)) is not None:
        blocks, inputs = [*blocks, losses], [name for name in inputs if name not in losses]
    for name in tracked(inputs, "Grouping the inputs"):
        if (
            sum(map(len, blocks)) * (len(blocks) + len(plan.shared) + len(plan.grades))
            > _MOST_CELLS
        ):
            skipped.append(name)
        elif lazy.types[name].is_numeric() or not has_too_many(
            lazy.alone(name), "value", _MOST_CATEGORIES
        ):
            found = grouper.block({name: cells if grouper.is_fine(name, cells) else None})
            blocks += [] if found is None else [found]
            skipped += [name] * (found is None)
        else:
            skipped.append(name)
    shared = {
        name: strata["latest" if name == plan.date else f"k{at}"]
        for at, name in enumerate(plan.shared)
    }
    parts = [pd.DataFrame(shared).set_axis(strata["size"].to_numpy(np.int64).cumsum()), *blocks]
    # Every block counts the same rows, so a new row starts wherever any of them has a new group.
    ends = np.unique(np.concatenate([part.index for part in parts]))
    frame = pd.concat(
        [part.iloc[part.index.searchsorted(ends)].reset_index(drop=True) for part in parts], axis=1
    )
    layout = Layout(
        tuple(plan.shared),
        tuple(tuple(block.columns) for block in blocks),
        tuple(code for _, code in plan.special),
    )
    lacks_losses = bool(plan.losses) and losses is None
    return Aggregate(frame, np.diff(ends, prepend=0), layout, grouper.mixed, skipped, lacks_losses)
