"""The user's own rules for leaving rows out."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from scorelab.errors import quoted
from scorelab.reading.facts import MEETS, about
from scorelab.reading.table import Table, with_frame
from scorelab.sample.steps.cohorts import Candidates
from scorelab.sample.steps.making import Making
from scorelab.sample.steps.outcome import development_rows
from scorelab.sample.steps.rules import exclusion, matching
from scorelab.sample.values import obligor_codes
from scorelab.stats.inputs import Array


def lacking_in_development(table: Table, making: Making, *names: str | None) -> Array:
    """The rows of a development file that has no value in one of these columns."""
    if table.development:
        earlier = development_rows(table, making.roles)
        if any(table.frame[name][earlier].isna().all() for name in filter(None, names)):
            return earlier
    return np.zeros(len(table.frame), bool)


def _meeting(table: Table, candidates: Candidates, text: str, making: Making) -> tuple[str, Array]:
    if table.groups:
        meets = table.groups.facts[about(MEETS, text)] == 1
        return table.groups.exclusions[text], meets[candidates.source]
    found = exclusion(table, text)
    if found.column == making.roles.date and making.definition.snapshots:
        of_cohorts = with_frame(table, pd.DataFrame({found.column: candidates.dates}), words={})
        meets = matching(of_cohorts, found.column, found.rule)
    else:
        meets = matching(table, found.column, found.rule)[candidates.source]
    is_spared = lacking_in_development(table, making, found.column)[candidates.source]
    return str(found), meets & ~is_spared


def excluded(
    table: Table, candidates: Candidates, texts: tuple[str, ...], making: Making
) -> Iterator[tuple[str, Array]]:
    """A rule takes out cases, and never the later default of a case that stays."""
    for text in texts:
        words, meets = _meeting(table, candidates, text, making)
        if not meets.any():
            making.say("idle_rule", f"No row meets the exclusion {quoted(text)}.")
        yield f"excluded, {words}", meets


def duplicates(table: Table, candidates: Candidates, among: Array, making: Making) -> Array:
    """All but the first of an ID and a date, in each of the two samples."""
    roles, source = making.roles, candidates.source[among]
    keys = {
        "obligor": obligor_codes(table, str(roles.id))[source],
        "part": development_rows(table, roles)[source],
    }
    if candidates.dates is not None:
        keys["date"] = candidates.dates[among].view(np.int64)
    found = np.zeros(len(among), bool)
    found[among] = pd.DataFrame(keys).duplicated()
    return found
