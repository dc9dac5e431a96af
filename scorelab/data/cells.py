"""Bring a column of any format to one of three forms: numbers, dates, or distinct trimmed cells."""

from __future__ import annotations

import datetime
from typing import Any

import numpy as np
import pandas as pd

from scorelab.data.header import INVISIBLE
from scorelab.data.numbers import number_text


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
    return pd.Categorical.from_codes(np.append(merged, -1)[codes], distinct, validate=False)


def normalised(column: pd.Series) -> pd.Series:
    if isinstance(column.dtype, pd.DatetimeTZDtype):
        return column.dt.tz_localize(None)
    if column.dtype.kind in "iuM" and isinstance(column.dtype, np.dtype):
        return column
    if column.dtype.kind in "iuf":
        return column.astype(float)
    if is_text(column) and isinstance(column.cat.categories.dtype, pd.StringDtype):
        return pd.Series(
            recoded(column.cat.codes.to_numpy(), _trimmed(column.cat.categories)), column.index
        )
    if not isinstance(column.dtype, pd.StringDtype):
        column = column.astype(object)
        filled = column.mask(column.map(lambda cell: isinstance(cell, str) and not cell))
        if pd.api.types.infer_dtype(filled) in ("floating", "integer", "mixed-integer-float"):
            return filled.astype(float)
        column = filled.map(cell_value, na_action="ignore").astype(object)
    codes, distinct = pd.factorize(column)
    return pd.Series(recoded(codes, _trimmed(distinct)), column.index)


def is_text(column: pd.Series) -> bool:
    return isinstance(column.dtype, pd.CategoricalDtype)
