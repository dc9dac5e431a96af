"""What a table can support. One that an engine has grouped supports less, and says so here alone."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from scorelab.errors import InputError, listed, quoted
from scorelab.reading.facts import AMOUNT, SQUARED_AMOUNT, STANDS_FOR, Fact, about
from scorelab.reading.grouped import MOST_LOSS_GROUPS, grid_words
from scorelab.reading.table import Table
from scorelab.sample.labels import labels_of
from scorelab.spec.recipe import Recipe
from scorelab.spec.roles import Roles
from scorelab.stats.cases import obligors_behind
from scorelab.stats.inputs import Array

ESTIMATED = "estimated from a sample of whole obligors"
BY_ID, IN_MONEY = "migration by ID", "the figures by exposure"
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


def has_rows(table: Table) -> bool:
    """False if an engine has grouped them."""
    return table.groups is None


def full_sizes(table: Table) -> Array:
    """`row_sizes`, with ones in place of None."""
    return table.groups.sizes if table.groups else np.ones(len(table.frame), np.int64)


def fact_of(table: Table, fact: Fact) -> Array | None:
    return table.groups.facts.get(fact) if table.groups else None


def sampled_id(table: Table) -> str | None:
    """The ID by which an engine has sampled whole obligors."""
    return table.groups.id if table.groups and not hidden_repeats(table) else None


def amounts_beside(
    table: Table, rows: Array, column: str | None, own: Array, *, squared: bool = False
) -> Array:
    """The rows' exposures, as they go with that column. `own` is right for a row that is no group."""
    fact, own = (SQUARED_AMOUNT, own**2) if squared else (AMOUNT, own)
    means = fact_of(table, about(fact, column or ""))
    if means is None:
        means = fact_of(table, fact)
    return own if means is None else np.where(np.isnan(means[rows]), own, means[rows])


def obligors_of_rows(table: Table, rows: Array, owner: Array) -> int:
    """How many obligors these rows belong to, by a code for each of the rows."""
    if (stands_for := fact_of(table, STANDS_FOR)) is None:
        return len(np.unique(owner))
    return obligors_behind(owner, stands_for[rows], full_sizes(table)[rows])


def unsupported_roles(table: Table) -> tuple[str, ...]:
    if table.groups is None:
        return ()
    lost = {
        ("id",): hidden_repeats(table),
        ("exposure",): IN_MONEY in table.groups.untested,
        LGD_ROLES: table.groups.lacks_losses,
    }
    return tuple(role for roles, is_lost in lost.items() if is_lost for role in roles)


def untested_parts(table: Table, scores: Sequence[str]) -> list[str]:
    """What was asked for, and needs rows that the table does not have."""
    wanting = list(table.groups.untested) if table.groups else []
    if not (known_together(table, *scores) or sampled_id(table)):
        wanting.append("the paired tests and swap sets")
    return wanting


def lacks_rows_for(table: Table, role: str) -> bool:
    """Whether the role was asked for in vain."""
    if role in LGD_ROLES:
        return role in unsupported_roles(table)
    return bool(table.groups and BY_ID in table.groups.untested)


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


def refuse_on_groups(recipe: Recipe, *, on_engine: bool) -> None:
    definition = recipe.definition
    steps: dict[str, object] = {
        "A history of states (--status)": definition.status or definition.default_when,
        "A list of defaults (--defaults)": definition.from_list,
        "Cohorts (--snapshots)": definition.snapshots,
        "The search for duplicates (--drop-duplicates)": recipe.drop_duplicates,
    }
    if not on_engine:
        steps |= {
            "An outcome from dates": definition.makes_outcome,
            "A master scale": recipe.master_scale,
            "An exclusion": recipe.exclude,
        }
    if step := next((name for name, is_asked in steps.items() if is_asked), None):
        where = "an engine" if on_engine else "a grouped file"
        raise InputError(f"{step} would need the rows in memory, which {where} does not give.")
