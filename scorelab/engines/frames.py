"""Let polars, DuckDB, Dask or Spark do the GROUP BY, so that only the groups come back."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import narwhals.stable.v2 as nw
import numpy as np
import pandas as pd

from scorelab.choices import Direction, check_choice
from scorelab.engines.grid import has_too_many, quantile_cell
from scorelab.engines.lazy import MOST_LABELS, Lazy, collected
from scorelab.errors import InputError, counted
from scorelab.stats.cases import rank
from scorelab.stats.inputs import LARGEST_COUNT, Array, Missing, as_vector, bad_flags
from scorelab.stats.tally import Tally, error_bound

MOST_SCORES, GRID_CELLS = 1_000_000, 65_536


def _amounts(
    lazy: Lazy, outcome: str, score: str, count: str | None, weight: str | None
) -> nw.LazyFrame:
    given = {"count": count, "weight": weight}
    amounts = {
        role: lazy.column(lazy.named(name), numeric=True).cast(nw.Float64)
        for role, name in given.items()
        if name
    }
    frame = lazy.frame.select(
        outcome=lazy.column(lazy.named(outcome)),
        score=lazy.column(lazy.named(score), numeric=True),
        **amounts,
    )
    if not amounts:
        return frame
    for role in given.keys() - amounts.keys():
        frame = frame.with_columns(nw.lit(1.0).alias(role))
    each, heavy = nw.col("count"), nw.col("weight")
    wrong = (each < 0) | (each != each.floor()) | (each == np.inf) | (heavy < 0) | (heavy == np.inf)
    gap = each.is_null() | heavy.is_null()
    return frame.with_columns(
        gap=gap.cast(nw.Int64),
        wrong=nw.when(~gap & wrong).then(1).otherwise(0),
        cases=each * (heavy > 0).cast(nw.Float64),
        mass=each * heavy,
        squares=each * heavy * heavy,
    )


def _groups(frame: nw.LazyFrame, most_scores: int) -> tuple[pd.DataFrame, bool]:
    """One row for each outcome and score, or cell of scores, and whether those are cells."""
    score, amounts = nw.col("score"), "mass" in frame.collect_schema()
    sums = {name: nw.col(name).sum() for name in ("wrong", "cases", "mass", "squares") if amounts}
    if gridded := has_too_many(frame, "score", most_scores):
        frame = frame.with_columns(cell=quantile_cell(frame, "score", min(GRID_CELLS, most_scores)))
        sums |= {"low": score.min(), "high": score.max()}
    keys = ["outcome", "cell" if gridded else "score", *["gap"] * amounts]
    limit = 2 * most_scores + MOST_LABELS * min(most_scores, GRID_CELLS)
    groups = collected(frame.group_by(*keys).agg(rows=nw.len(), **sums).head(limit + 1))
    if len(groups) > limit:
        raise InputError("The outcome has too many labels for the groups to be collected.")
    if not amounts:
        rows = groups["rows"].astype(np.int64)
        groups = groups.assign(gap=0, wrong=0, cases=rows, mass=rows, squares=rows)
    return groups if gridded else groups.assign(
        cell=groups["score"], low=groups["score"], high=groups["score"]
    ), gridded


def tally_frame(
    frame: Any,
    outcome: str,
    score: str,
    *,
    bad: object = None,
    higher_is: Direction = "safer",
    count: str | None = None,
    weight: str | None = None,
    missing: Missing = "raise",
    most_scores: int = MOST_SCORES,
) -> Tally:
    """Tally the named columns of a polars, DuckDB, Dask, Spark or pandas frame in its own engine.

    Past `most_scores` distinct scores, the engine groups them on a quantile grid of up to 65,536
    cells. The tally then has ``grouped=True``, and it and its AUC carry an ``error_bound``.

    The other arguments are those of `tally`.
    """
    check_choice(missing, Missing, "missing")
    if most_scores < 100:
        raise InputError(f"most_scores must be 100 or more, not {most_scores}.")
    groups, gridded = _groups(_amounts(Lazy(frame), outcome, score, count, weight), most_scores)
    incomplete = groups["outcome"].isna() | groups["cell"].isna() | (groups["gap"] > 0)
    dropped, groups = int(groups["rows"][incomplete].sum()), groups[~incomplete]
    if dropped and missing == "raise":
        raise InputError(
            f'A value is missing in {counted(dropped, "row")}. Pass missing="drop" to leave such rows out.'
        )
    if groups["wrong"].any() or groups["cases"].sum() > LARGEST_COUNT:
        raise InputError(
            "Counts must be whole numbers, and counts and weights finite and 0 or more."
        )
    if (groups := groups[groups["cases"] > 0]).empty:
        raise InputError("No row has a value in every column, with a count and weight above 0.")
    return replace(
        _as_tally(groups, bad, higher_is, weight is not None), dropped=dropped, grouped=gridded
    )


def _as_tally(groups: pd.DataFrame, bad: object, higher_is: Direction, weighted: bool) -> Tally:
    is_bad, cases = (
        bad_flags(as_vector(groups["outcome"], "outcome"), bad),
        groups["cases"].to_numpy(np.int64),
    )
    ranking = rank(groups["cell"].to_numpy(), higher_is)
    unit = cases.sum() / groups["mass"].sum()

    def by_class(values: Array) -> tuple[Array, Array]:
        return ranking.totals(values, is_bad), ranking.totals(values, ~is_bad)

    bads, goods = by_class(groups["mass"].to_numpy(float) * unit if weighted else cases)
    ends = groups.groupby(ranking.place).agg(low=("low", "min"), high=("high", "max"))
    return Tally(
        ends["high" if higher_is == "safer" else "low"].to_numpy(),
        bads,
        goods,
        int(cases[is_bad].sum()),
        int(cases[~is_bad].sum()),
        higher_is,
        error_bound=error_bound(bads, goods, (ends["low"] < ends["high"]).to_numpy()),
        _squares=by_class(groups["squares"].to_numpy(float) * unit**2) if weighted else None,
    )
