"""What a table can support. One that an engine has grouped supports less, and says so here alone."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from scorelab.errors import InputError, listed, quoted
from scorelab.reading.grouped import MOST_LOSS_GROUPS, grid_words
from scorelab.reading.table import Table
from scorelab.sample.labels import labels_of
from scorelab.spec.recipe import Recipe
from scorelab.spec.roles import Roles
from scorelab.stats.inputs import Array

# The roles that need the rows, and what is lost without them.
NEEDING_ROWS = {"exposure": "the figures by exposure", "id": "migration by ID"}
LGD_ROLES = "lgd_estimate", "lgd_realised"
LOSSES_UNSUPPORTED = (
    "The LGD was not tested. An engine needs the estimated and the realised LGD as numbers, in "
    f"columns that are not scores too, and with at most {MOST_LOSS_GROUPS:,} groups of values. "
    "Review the defaults alone in memory."
)


def known_together(table: Table, *names: str | None) -> bool:
    """Whether a row's values in these columns are those of the same cases."""
    return table.layout is None or table.layout.together(*names)


def source_rows(table: Table, chosen: Array) -> int:
    """How many source rows these stand for. `chosen` is a mask, or row numbers that may repeat."""
    rows = chosen if chosen.dtype == bool else np.unique(chosen)
    if table.groups:
        return int(table.groups.sizes[rows].sum())
    return int(np.count_nonzero(rows)) if rows.dtype == bool else len(rows)


def row_sizes(table: Table, rows: Array | slice = slice(None)) -> Array | None:
    """How many source rows each row stands for, unless that is one."""
    return table.groups.sizes[rows] if table.groups else None


def unsupported_roles(table: Table) -> tuple[str, ...]:
    if table.groups is None:
        return ()
    return (*NEEDING_ROWS, *LGD_ROLES) if table.groups.lacks_losses else (*NEEDING_ROWS,)


def untested_parts(table: Table, scores: Sequence[str]) -> list[str]:
    """What was asked for, and needs rows that the table does not have."""
    wanting = list(table.groups.untested) if table.groups else []
    return (
        wanting if known_together(table, *scores) else [*wanting, "the paired tests and swap sets"]
    )


def lacks_rows_for(table: Table, role: str) -> bool:
    """Whether the role was asked for in vain."""
    if role in LGD_ROLES:
        return role in unsupported_roles(table)
    return bool(table.groups and NEEDING_ROWS.get(role) in table.groups.untested)


def hidden_repeats(table: Table) -> str | None:
    """A column of IDs that repeat, though no test can allow for that."""
    return table.layout.repeated_id if table.layout else None


def absent_weights(table: Table) -> list[str]:
    """Columns named like a sampling weight, which the source had and the table lacks."""
    return (
        [name for name in table.layout.weights if name not in table.frame] if table.layout else []
    )


def rounded_values(table: Table, column: str) -> Array | None:
    """The column's values that stand for several."""
    return table.groups.mixed.get(column) if table.groups else None


def rounding_words(column: str, bound: float) -> str:
    return f"{quoted(column)} was grouped on a quantile grid. {grid_words(bound)}"


def has_months_alone(table: Table) -> bool:
    return bool(table.layout and not table.groups)


def rows_lost_earlier(table: Table, roles: Roles, rows: Array, *, development: bool) -> int:
    """Those that `scorelab group` left out of the part that these rows are of, since they had no outcome."""
    own_file = table.development if development else None
    if (layout := (own_file or table).layout) is None:
        return 0
    if layout.split and layout.split == roles.split and not own_file:
        parts = labels_of(table, layout.split).of_rows(rows).names
        return sum(layout.without_outcome.get(part, 0) for part in parts)
    return sum(layout.without_outcome.values())


def check_roles(table: Table, roles: Roles) -> None:
    if table.layout is None:
        return
    dividing = [roles.split, roles.segment, roles.date, roles.weight, roles.count]
    scores = [score.column for score in roles.scores]
    # An engine groups the realised LGD with its estimate, and with no other score.
    if not (table.groups and table.layout.in_one_block(roles.outcome, *scores)):
        dividing.insert(0, roles.outcome)
    dividing += [roles.lgd_realised] * (not table.groups)
    grading = list(
        filter(
            None, (roles.pd, roles.grade, roles.next_grade, roles.model_grade, roles.external_grade)
        )
    )
    apart = [name for name in filter(None, dividing) if not table.layout.is_shared(name)]
    if apart := apart or grading * (not table.layout.together(*grading)):
        raise InputError(
            f"This sample was grouped with {listed(apart)} apart from the other columns, so that role "
            "cannot be given now. Group it again with that role (scorelab group)."
        )


def refuse_on_groups(recipe: Recipe) -> None:
    definition = recipe.definition
    steps = {
        "An outcome from dates or states": definition.makes_outcome or definition.default_when,
        "Cohorts": definition.snapshots,
        "A master scale": recipe.master_scale,
        "An exclusion": recipe.exclude,
        "The search for duplicates": recipe.drop_duplicates,
    }
    if step := next((name for name, is_asked in steps.items() if is_asked), None):
        raise InputError(
            f"{step} would need the rows in memory, which an engine or a grouped file does not give."
        )
