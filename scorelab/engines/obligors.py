"""A sample of whole obligors, chosen in the engine by a hash of their ID.

A row's kind is its segment, its part of the split and its outcome. An obligor's chance goes with one
over the root of how common its rarest kind of row is, so that defaults and small segments are well covered.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import reduce
from operator import add

import narwhals.stable.v2 as nw
import numpy as np
import pandas as pd

from scorelab.engines.lazy import Lazy, as_text, as_word, collected, distinct, flag, without
from scorelab.reading.gaps import GAPS_AMONG_VALUES
from scorelab.reading.numbers import number_text

SAMPLED_ROWS = 300_000
# No sample can allow for an ID with this share of all rows and so many times the usual number, or
# with this share of the sample's.
_DOMINANT_SHARE, _DOMINANT_TIMES, _MOST_OF_THE_SAMPLE = 0.02, 50, 0.1
_HASHES = 2.0**64


def id_of(lazy: Lazy, name: str, codes: Sequence[float] = ()) -> nw.Expr:
    """Null where a row has none. Padding makes no other obligor."""
    column = lazy.ids(name)
    if not lazy.is_text(name):
        return without(column, codes if lazy.types[name].is_numeric() else ())
    word = as_word(column)
    is_gap = word.is_in(sorted(GAPS_AMONG_VALUES))
    for code in codes:
        is_gap |= word.str.contains(f"^0*{re.escape(number_text(code))}$")
    return nw.when(~is_gap).then(column.cast(nw.String).str.strip_chars())


def _with_lots(frame: nw.LazyFrame) -> nw.LazyFrame:
    """With a number from 0 to 1 for each "id", by the engine's own hash."""
    native, engine = frame.to_native(), frame.implementation
    if engine.is_duckdb():
        return nw.from_native(native.project(f"*, hash(id) / {_HASHES:.17e} AS lot"))
    if engine.is_spark_like():
        return nw.from_native(native.selectExpr("*", f"xxhash64(id) / {_HASHES:.17e} + 0.5 AS lot"))
    if engine.is_polars():
        import polars

        return nw.from_native(native.with_columns(lot=polars.col("id").hash() / _HASHES))
    hashes = native["id"].map_partitions(pd.util.hash_pandas_object, index=False)
    return nw.from_native(native.assign(lot=hashes / _HASHES))


def _with_octaves(frame: nw.LazyFrame, kinds: Sequence[nw.Expr]) -> nw.LazyFrame:
    """With the rounded binary logarithm of how many rows are of each row's kind."""
    if not kinds:
        return frame.with_columns(octave=nw.lit(0))
    frame = frame.with_columns(kind=nw.concat_str(map(as_text, kinds), separator="|"))
    sizes = collected(frame.group_by("kind").agg(size=nw.len())).query("size > 0")
    alike = sizes.groupby(np.log2(sizes["size"].to_numpy(float)).astype(int))["kind"]
    octaves = (flag(nw.col("kind").is_in(list(names)), int(octave)) for octave, names in alike)
    return frame.with_columns(octave=reduce(add, octaves).cast(nw.Int64))


def _chances(rows: pd.Series) -> pd.Series:
    """By the octave of an obligor's rarest row, so that about `SAMPLED_ROWS` come back."""
    shares, chances = 0.5 ** (rows.index.to_series() / 2), pd.Series(1.0, rows.index)
    certain = pd.Series(False, rows.index)
    while not certain.all():
        room = SAMPLED_ROWS - rows[certain].sum()
        chances = (shares * room / (shares * rows)[~certain].sum()).where(~certain, 1)
        if not (chances > 1).any():
            break
        certain |= chances > 1
    return chances.clip(upper=1)


def _is_dominated(classes: pd.DataFrame) -> bool:
    rows, largest = classes["rows"].sum(), classes["largest"].max()
    usual = rows / classes["obligors"].sum()
    limit = max(_DOMINANT_SHARE * rows, _DOMINANT_TIMES * usual)
    return bool(rows > SAMPLED_ROWS and largest > min(limit, _MOST_OF_THE_SAMPLE * SAMPLED_ROWS))


def sampled_rows(
    lazy: Lazy, ids: nw.Expr, kinds: Sequence[nw.Expr], wanted: dict[str, nw.Expr]
) -> pd.DataFrame | None:
    """The wanted columns of every row of the sampled obligors, and how many each "stands for".

    None if one ID has too many rows.
    """
    named = lazy.frame.with_columns(id=ids).filter(~nw.col("id").is_null())
    frame, size = _with_octaves(named, kinds), nw.col("size").cast(nw.Float64)
    obligors = frame.group_by("id").agg(nw.col("octave").min(), size=nw.len()).with_columns(size)
    by_octave = obligors.group_by("octave").agg(
        obligors=nw.len(), rows=nw.col("size").sum(), largest=nw.col("size").max()
    )
    classes = collected(by_octave).set_index("octave").sort_index().astype(float)
    if _is_dominated(classes):
        return None
    # A commoner row never has a better chance, so an obligor is chosen by its rarest or not at all.
    chances = (
        nw.when(nw.col("octave") == int(octave)).then(chance).otherwise(0.0)
        for octave, chance in _chances(classes["rows"]).replace(1, 2).items()
    )
    lots = _with_lots(frame.select("id", "octave"))
    chosen = distinct(lots.filter(nw.col("lot") < reduce(add, chances)).select("id"))
    # Far more than chance can give. It tells DuckDB which side of the join is the small one.
    chosen = chosen.head(3 * SAMPLED_ROWS + 100)
    numbered = {f"w{at}": column for at, column in enumerate(wanted.values())}
    rows = collected(frame.join(chosen, on="id", how="semi").select("id", "octave", **numbered))
    own = rows.groupby("id", sort=False, observed=True)["octave"].transform("min")
    drawn = rows["id"].groupby(own).nunique()
    stands_for = own.map(classes["obligors"] / drawn).to_numpy(float)
    return rows[list(numbered)].set_axis(list(wanted), axis=1).assign(**{"stands for": stands_for})
