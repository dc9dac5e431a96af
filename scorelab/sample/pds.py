"""The PD column as fractions, whatever its unit."""

from __future__ import annotations

import math

import numpy as np
import pandas as pd

from scorelab.choices import PdUnit
from scorelab.reading import vocabulary as words
from scorelab.reading.table import Table
from scorelab.sample.roles import Roles
from scorelab.sample.values import numbers_of
from scorelab.stats.inputs import Array

DIVISORS: dict[PdUnit, int] = {"fraction": 1, "percent": 100, "bp": 10_000}
UNIT_WORDS: dict[PdUnit, str] = {
    "fraction": "fractions",
    "percent": "per cent",
    "bp": "basis points",
}
_STRAY_VALUES = 2


def pds_of(table: Table, roles: Roles) -> Array:
    name = str(roles.pd)
    # Cells with a % sign were divided when they were read.
    divisor = 1 if name in table.percentages else DIVISORS[roles.pd_unit or "fraction"]
    return numbers_of(table, name) / divisor


def unit_in_heading(name: str) -> PdUnit | None:
    spoken = words.as_words(name)
    return (
        "bp"
        if words.IN_BASIS_POINTS.search(spoken)
        else "percent"
        if words.IN_PERCENT.search(spoken)
        else None
    )


def guess_unit(name: str, values: Array, bads: Array, cases: Array) -> tuple[PdUnit, str]:
    """The unit, and the reason. The default rate decides only where heading and values disagree."""
    known = np.isfinite(values) & (cases > 0)
    values, bads, cases = values[known], bads[known], cases[known]

    def misfit(unit: PdUnit) -> float:
        pds = values / DIVISORS[unit]
        kept = (pds > 0) & (pds < 1)
        if not kept.any() or len(pd.unique(values[pds > 1])) > _STRAY_VALUES:
            return math.inf
        return abs(math.log((bads[kept].sum() + 0.5) / (pds[kept] @ cases[kept] + 0.5)))

    if named := unit_in_heading(name):
        # A spreadsheet shows 0.05 as 5% under such a heading.
        if len(values) and values.max() <= 1 and misfit("fraction") < misfit(named):
            return "fraction", "its values fit the defaults that way, despite its heading"
        return named, "its heading says so"
    if not len(values) or values.max() <= 1:
        return "fraction", "no value is above 1"
    wide: PdUnit = "percent" if values.max() <= 100 else "bp"
    # A code such as 999 must not rescale all the other values.
    narrower = [
        unit for unit in DIVISORS if DIVISORS[unit] < DIVISORS[wide] and misfit(unit) < misfit(wide)
    ]
    if narrower and (cases[values > DIVISORS[narrower[-1]]].sum() < cases.sum() / 2):
        return min(narrower, key=misfit), "its other values fit the defaults that way"
    return wide, f"it reaches {values.max():g}"
