"""A quantile grid that any engine can compute."""

from __future__ import annotations

from functools import reduce
from itertools import pairwise
from operator import add

import narwhals.stable.v2 as nw
import numpy as np
import pandas as pd

from scorelab.engines.lazy import collected
from scorelab.stats.curves import running_share
from scorelab.stats.inputs import Array

# The outer ones keep a far outlier from stretching the cells of a whole tail.
_KNOT_SHARES = 0.015, *np.arange(1, 10) / 10, 0.985
_PROBE_STEPS, _MOST_PROBES = 8192, 6
# A value with this share of the rows, such as a floor or 0, gets a cell of its own.
_COMMON_SHARE, _MOST_COMMON = 0.002, 32


def has_too_many(frame: nw.LazyFrame, name: str, most: int) -> bool:
    values = frame.select(name).drop_nulls()
    # The first rows usually settle it, which spares the engine a GROUP BY on every distinct value.
    return any(
        len(collected(part.unique().head(most + 1))) > most
        for part in (values.head(2 * most), values)
    )


def _cell(column: nw.Expr, knots: Array, steps: int) -> nw.Expr:
    """A whole number that never falls as the score rises: equal steps from each knot to the next."""
    score = column.cast(nw.Float64)
    terms = [
        ((score.clip(low, high) * 0.5 - low / 2) / (high / 2 - low / 2) * steps).floor()
        for low, high in pairwise(knots.tolist())
        if high / 2 > low / 2
    ]
    ends = (score == np.inf).cast(nw.Float64) - (score == -np.inf).cast(nw.Float64)
    return nw.when(~score.is_null()).then(reduce(add, terms, ends))


def _refined(found: pd.DataFrame) -> tuple[Array, bool]:
    """Knots at the quantiles of a histogram, and whether no cell of it is crowded."""
    low, high, share = (
        found["low"].to_numpy(float),
        found["high"].to_numpy(float),
        running_share(found["n"].to_numpy()),
    )
    at = np.searchsorted(share, _KNOT_SHARES) - 1
    crowded = np.flatnonzero((np.diff(share) > 0.02) & (high > low))
    return np.unique([low[0], *low[at], *low[crowded], *high[crowded], high[-1]]), not len(crowded)


def _common_values(
    probe: nw.LazyFrame, name: str, cell: str, found: pd.DataFrame, most: int
) -> list[float]:
    """Only the histogram's spikes are searched, which spares a GROUP BY on every distinct value."""
    sizes = found["n"].to_numpy()
    least, beside = max(_COMMON_SHARE * sizes.sum(), 2), np.pad(sizes, 1)
    spikes = (sizes >= least) & (sizes > 2 * np.minimum(beside[:-2], beside[2:]))
    if not spikes.any():
        return []
    values = probe.filter(nw.col(cell).is_in(found[cell][spikes].tolist())).group_by(name)
    common = collected(values.agg(n=nw.len()).filter(nw.col("n") >= least))
    return common.sort_values(["n", name]).tail(most)[name].tolist()


def quantile_cell(frame: nw.LazyFrame, name: str, cells: int, of: nw.Expr | None = None) -> nw.Expr:
    """Each row's cell in a grid of about equal shares, found by GROUP BYs that any engine runs.

    `of` is the same column in another frame, if the cell is wanted there.
    """
    score = nw.col(name)
    finite = frame.select(score.cast(nw.Float64)).filter((score > -np.inf) & (score < np.inf))
    knots = collected(finite.select(low=score.min(), high=score.max())).to_numpy(float)[0]
    for _ in range(_MOST_PROBES):
        probe = finite.with_columns(_cell(score, knots, _PROBE_STEPS).alias(cell := f"{name} cell"))
        found = collected(probe.group_by(cell).agg(n=nw.len(), low=score.min(), high=score.max()))
        knots, even = _refined(found := found.sort_values(cell))
        if even:
            break
    common = _common_values(probe, name, cell, found, min(cells // 4, _MOST_COMMON))
    number = (score if of is None else of).cast(nw.Float64)
    steps = (each.cast(nw.Float64) for at in common for each in (number >= at, number > at))
    spread = _cell(number, knots, max((cells - 2 * len(common)) // max(len(knots) - 1, 1), 1))
    return reduce(add, steps, spread)
