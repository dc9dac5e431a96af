"""Bring a column of any format to one of three forms: numbers, dates, or trimmed text."""

from __future__ import annotations

import datetime
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from scorelab.reading.header import INVISIBLE
from scorelab.reading.numbers import number_text

_PROBED_ROWS, _FEWEST_UNCODED_ROWS = 400, 20_000

# Floats cannot tell larger whole numbers apart, and those are IDs.
EXACT_FLOATS = 2**53


def cell_value(cell: Any) -> str | float:
    """A cell as text. A fraction stays a number, so that no decimal mark can change it."""
    if isinstance(cell, str):
        return cell
    if isinstance(cell, bool | np.bool_):
        return "True" if cell else "False"
    if isinstance(cell, float):
        return number_text(cell) if cell.is_integer() else cell
    if isinstance(cell, datetime.date):
        return f"{cell:%Y-%m-%d}"
    return cell.decode(errors="replace") if isinstance(cell, bytes) else str(cell)


def _trimmed(distinct: pd.Index) -> pd.Index:
    if distinct.dtype == object:
        is_text = np.array([isinstance(cell, str) for cell in distinct], bool)
        cells = distinct.to_numpy(copy=True)
        cells[is_text] = _trimmed(distinct[is_text].astype("str"))
        return pd.Index(cells, dtype="str" if is_text.all() else object)
    if not distinct.str.isascii().all():
        distinct = distinct.str.replace(INVISIBLE, "", regex=True).str.normalize("NFC")
    return distinct.str.strip()


def recoded(codes: np.ndarray, cells: pd.Index) -> pd.Categorical:
    """The column whose row i is `cells[codes[i]]`. Equal cells merge, and empty ones are gaps."""
    merged, distinct = pd.factorize(cells.where(cells != ""))
    if len(distinct) < len(cells):
        codes = np.append(merged, -1)[codes]
    return pd.Categorical.from_codes(codes, distinct, validate=False)


def coded(column: pd.Series) -> pd.Series:
    """A text column as its distinct trimmed cells, and a code for each row."""
    if is_coded(column):
        codes, distinct = column.cat.codes.to_numpy(), column.cat.categories
    elif column.dtype == object:
        codes, distinct = pd.factorize(column)
    else:
        found = pc.dictionary_encode(pa.chunked_array(pa.array(column))).combine_chunks()
        codes, distinct = (
            found.indices.fill_null(-1).to_numpy(),
            pd.Index(found.dictionary, dtype="str"),
        )
    return pd.Series(recoded(codes, _trimmed(distinct)), column.index)


def probe_of(column: pd.Series) -> pd.Series:
    """Cells from all along a column."""
    return column.iloc[:: max(1, len(column) // _PROBED_ROWS)].dropna()


def _hardly_repeats(column: pd.Series) -> bool:
    """Coding loan numbers or names would take longer than reading the file, and save nothing."""
    if len(column) < _FEWEST_UNCODED_ROWS:
        return False
    # Cell by cell, since for a slice Arrow would first join all the column's chunks.
    cells, places = column.array, range(0, len(column), len(column) // _PROBED_ROWS)
    return pd.Series([cells[at] for at in places]).nunique() >= _PROBED_ROWS - 1


def normalised(column: pd.Series) -> pd.Series:
    if isinstance(column.dtype, pd.DatetimeTZDtype):
        return column.dt.tz_localize(None)
    if column.dtype.kind in "iuM" and isinstance(column.dtype, np.dtype):
        return column
    if column.dtype.kind in "iu" and (column.abs() >= EXACT_FLOATS).any():
        return normalised(column.astype("string").astype("str"))
    if column.dtype.kind in "iuf":
        return column.astype(float)
    if column.dtype.kind == "b":
        codes = column.to_numpy(np.int8, na_value=-1)
        return pd.Series(pd.Categorical.from_codes(codes, ["False", "True"]), column.index)
    if is_coded(column) and isinstance(column.cat.categories.dtype, pd.StringDtype):
        return coded(column)
    if not isinstance(column.dtype, pd.StringDtype):
        column = column.astype(object)
        filled = column.mask(column.map(lambda cell: isinstance(cell, str) and not cell))
        if pd.api.types.infer_dtype(filled) in ("floating", "integer", "mixed-integer-float"):
            return filled.astype(float)
        column = filled.map(cell_value, na_action="ignore").astype(object)
    elif _hardly_repeats(column):
        cells = _trimmed(pd.Index(column))
        return pd.Series(cells.where(cells != ""), column.index)
    return coded(column)


def is_coded(column: pd.Series) -> bool:
    return isinstance(column.dtype, pd.CategoricalDtype)


def is_text(column: pd.Series) -> bool:
    return is_coded(column) or isinstance(column.dtype, pd.StringDtype)
