"""A few obligors' histories with the flag that each case got. They are for the screen alone."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import groupby

import numpy as np
import pandas as pd

from scorelab.checks.formats import TEXT
from scorelab.checks.section import Grid
from scorelab.errors import shortened
from scorelab.reading.built import Built, Fates
from scorelab.reading.numbers import number_text
from scorelab.reading.table import Table
from scorelab.sample.drops import ALREADY_IN_DEFAULT
from scorelab.sample.values import dates_of, obligor_codes
from scorelab.sample.windows import DAY, are_month_ends
from scorelab.spec.roles import Roles
from scorelab.stats.inputs import Array

_MOST_STRETCHES = 7
_FLAGS = "bad", "good", "good, left", "unfinished", str(ALREADY_IN_DEFAULT), "excluded"
_BAD, _GOOD, _LEFT, _UNFINISHED, _IN_DEFAULT, _EXCLUDED = range(len(_FLAGS))


def _flags(table: Table, built: Built, fates: Fates, roles: Roles) -> Array:
    """Each candidate's place among `_FLAGS`."""
    outcome, flags = (
        table.frame[str(roles.outcome)].to_numpy(),
        np.zeros(len(built.source), np.int8),
    )
    flags[built.kept] = np.select(
        [outcome == 1, np.isnan(outcome), fates.left[built.kept]], [_BAD, _UNFINISHED, _LEFT], _GOOD
    )
    for step in built.steps:
        flags[step.removed] = _EXCLUDED if step.is_rule else _IN_DEFAULT
    return flags


def _stretches(days: Array, values: Iterable[str], *, spans: bool) -> str:
    parts = []
    for value, group in groupby(zip(days, values, strict=True), lambda pair: pair[1]):
        dated = [str(day) for day, _ in group]
        when = " to ".join(dict.fromkeys((dated[0], dated[-1]))) if spans else dated[0]
        parts.append(f"{value} ({when})")
    if len(parts) > _MOST_STRETCHES:
        parts[1 : 2 - _MOST_STRETCHES] = ["…"]
    return " → ".join(parts)


def _shortest(days: Array) -> Array:
    return days.astype("datetime64[M]") if are_month_ends(days) else days


def _cell(table: Table, name: str, row: int) -> str:
    value = table.words[name].get(row) if name in table.words else None
    value = value or table.frame[name].iloc[row]
    return (
        "blank"
        if pd.isna(value)
        else shortened(value, 24)
        if isinstance(value, str)
        else number_text(value)
    )


def histories_grid(table: Table, roles: Roles, status: str | None) -> Grid | None:
    """One obligor for each flag that occurs."""
    built = table.built
    if not (built and built.definition and built.fates and built.dates is not None):
        return None
    extract, flags = built.extract, _flags(table, built, built.fates, roles)
    codes = obligor_codes(extract, roles.id) if roles.id else np.arange(len(extract.frame))
    owner, shown, rows = codes[built.source], set[int](), []
    scored = dates_of(extract, str(roles.date))[0].astype(DAY)
    scored, dates, seen = _shortest(scored), _shortest(built.dates), set[int]()
    for flag in range(len(_FLAGS)):
        examples = (int(each) for each in owner[flags == flag][:1000] if each not in shown)
        if flag in seen or (code := next(examples, None)) is None:
            continue
        shown.add(code)
        own, cases = (
            np.flatnonzero((codes == code) & ~np.isnat(scored)),
            np.flatnonzero(owner == code),
        )
        own, cases = own[np.argsort(scored[own])], cases[np.argsort(built.dates[cases])]
        seen.update(set(flags[cases].tolist()) - {_GOOD})
        if not len(own):
            continue
        if status:
            history = _stretches(
                scored[own], (_cell(extract, status, int(row)) for row in own), spans=False
            )
            history += f"; last row {scored[own[-1]]}"
        else:
            days = np.unique(built.fates.defaulted_on[cases])
            history = ", ".join(f"Default on {day}" for day in days[~np.isnat(days)]) or (
                "Default before the score" if flag == _IN_DEFAULT else "No default"
            )
        name = _cell(extract, roles.id, int(own[0])) if roles.id else f"Row {own[0] + 1:,}"
        rows.append(
            (
                name,
                history,
                _stretches(dates[cases], (_FLAGS[f] for f in flags[cases]), spans=True),
            )
        )
    headings = "Obligor", "History", "Its cases"
    return Grid(
        "", dict.fromkeys(headings, TEXT), rows, "A few obligors, with the flag that each case got."
    )
