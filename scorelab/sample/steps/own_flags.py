"""An outcome that a file already has, beside the one that is built for it."""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from scorelab.errors import InputError, counted, listed, quoted
from scorelab.reading.table import Table, kind_of
from scorelab.sample.guesses.bad_labels import guess_bad, named_bad
from scorelab.sample.guesses.columns import suggest_roles
from scorelab.sample.labels import labels_of
from scorelab.sample.steps.making import Making
from scorelab.sample.steps.outcome import development_rows
from scorelab.sample.support import source_rows
from scorelab.spec.roles import Roles
from scorelab.stats.inputs import Array

_MOST_LABELS, _MANY_UNDATED = 20, 0.05


def own_flag(table: Table, roles: Roles, *but: str | None) -> tuple[str, tuple[str, ...]] | None:
    """The column, named or guessed, and its bad labels."""
    name = roles.outcome or suggest_roles(table).outcome
    if (
        name is None
        or name in but
        or name in table.unsettled
        or kind_of(table.frame[name]) == "date"
    ):
        return None
    labels = labels_of(table, name)
    if not 1 < len(labels.real_names) <= _MOST_LABELS:
        return None
    with suppress(InputError):
        if roles.outcome and roles.bad:
            return name, labels.spelled(roles.bad)
    bad = (
        guess_bad(labels)[0]
        if len(labels.real_names) == 2
        else named_bad(labels, labels.real_names)
    )
    return (name, bad) if bad else None


def check_against_flag(
    table: Table, flag: tuple[str, tuple[str, ...]], undated: Array, making: Making
) -> None:
    """`undated` are the rows whose obligor has no default at all."""
    name, bad = flag
    labels = labels_of(table, name)
    flagged = labels.among(bad)
    if lost := source_rows(table, flagged & undated):
        which = listed(labels.of_rows(flagged & undated).names)
        making.say(
            "undated_defaults",
            f"{quoted(name)} is {which} in {counted(lost, 'row')} with no "
            f"{'month' if making.definition.default_month else 'date'} of default. They count as good.",
            doubt=lost > _MANY_UNDATED * source_rows(table, flagged),
        )


def development_flags(table: Table, making: Making) -> Array | None:
    """The outcome of a development file that was prepared already, for all the table's rows."""
    if table.development is None:
        return None
    earlier, roles = development_rows(table, making.roles), making.roles
    shared = own_flag(table, roles, making.definition.status)
    if shared and table.frame[shared[0]][earlier].notna().any():
        (name, bad), labels = shared, labels_of(table, shared[0]).of_rows(earlier)
    elif (
        (spare := table.development_spare)
        and spare.frame.shape[1]
        and (found := own_flag(spare, Roles()))
    ):
        (name, bad), labels = found, labels_of(spare, found[0])
    else:
        return None
    bad = roles.development_bad or bad
    making.guess(
        "development",
        f"Guessed that the development file has its own outcome: bad is {listed(bad)} in {quoted(name)} "
        "(set with --development-bad).",
    )
    flags = np.full(len(earlier), np.nan)
    flags[earlier] = np.where(labels.gaps, np.nan, labels.among(bad))
    return flags
