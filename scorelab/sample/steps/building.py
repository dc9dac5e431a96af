"""The steps of a recipe in their order: the master scale, cohorts, the outcome, exclusions, duplicates."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace

import numpy as np

from scorelab.errors import InputError
from scorelab.reading.built import Built, Step
from scorelab.reading.notes import Note
from scorelab.reading.stack import with_built_columns
from scorelab.reading.table import Table, with_rows
from scorelab.reading.vocabulary import label_key
from scorelab.sample.drops import ALREADY_IN_DEFAULT, by_reason
from scorelab.sample.guesses.guess import Guess
from scorelab.sample.guesses.meanings import settle_split_and_id
from scorelab.sample.steps.built_cases import BuiltCases, built_cases
from scorelab.sample.steps.exclusions import duplicates, excluded
from scorelab.sample.steps.extract import need_id
from scorelab.sample.steps.fates import tell_of_earlier_defaults
from scorelab.sample.steps.making import Making
from scorelab.sample.steps.master_scale import with_scale
from scorelab.sample.support import refuse_on_groups, source_rows
from scorelab.spec.recipe import SOURCES, Recipe
from scorelab.spec.roles import Roles
from scorelab.stats.inputs import Array

DUPLICATE = "duplicate"


def _check(table: Table, recipe: Recipe, roles: Roles) -> None:
    definition = recipe.definition
    given = [name for name in SOURCES if getattr(definition, name)]
    if definition.from_list:
        given = ["defaults", *(name for name in given if name != "default_date")]
    flags = [f"--{name.replace('_', '-')}" for name in given]
    if len(flags) > 1:
        raise InputError(
            f"The defaults come from one place. Give {flags[0]} or {flags[1]}, not both."
        )
    if table.layout:
        refuse_on_groups(recipe, on_engine=table.groups is not None)
    needs_cases = definition.makes_outcome or definition.snapshots or recipe.drop_duplicates
    if needs_cases and (roles.obligors or roles.goods or (roles.count and not given)):
        raise InputError(
            "An outcome, cohorts and duplicates need a row for each obligor, but this sample is grouped."
        )


def _steps(
    table: Table, cases: BuiltCases, recipe: Recipe, making: Making
) -> tuple[list[Step], Array]:
    found, steps = cases.candidates, []
    kept = np.ones(len(found.source), bool)

    def take_out(words: str, rows: Array, *, is_rule: bool = False) -> None:
        removed = np.flatnonzero(kept & rows)
        size = source_rows(table, found.source[removed]) if table.groups else len(removed)
        steps.append(Step(words, removed, size, is_rule))
        kept[rows] = False

    for words, rows in excluded(table, found, recipe.exclude, making):
        take_out(words, rows, is_rule=True)
    if recipe.drop_duplicates:
        need_id(table, making)
        take_out(DUPLICATE, duplicates(table, found, kept, making), is_rule=True)
    if cases.in_default is not None and cases.fates:
        tell_of_earlier_defaults(
            table, found.source[kept], cases.in_default[kept], cases.fates.months[kept], making
        )
        if not making.roles.keep_defaulted:
            take_out(str(ALREADY_IN_DEFAULT), cases.in_default)
    return [step for step in steps if step.is_rule or len(step.removed)], np.flatnonzero(kept)


def _unanswered_notes(table: Table, making: Making) -> list[Note]:
    """A word among numbers, such as NR, is no doubt once a rule has said what it means."""
    definition = making.definition
    meant = set(map(label_key, (*definition.default_when, *definition.left_when)))
    column = definition.status or making.roles.grade
    strays = table.words.get(column or "")
    is_answered = strays is not None and meant.issuperset(map(label_key, strays.unique()))
    return [
        note
        for note in table.column_notes
        if not (is_answered and (note.kind, note.column) == ("stray_words", column))
    ]


def built(table: Table, recipe: Recipe, roles: Roles) -> tuple[Table, Making]:
    """The sample's rows, with what the steps have settled on the way."""
    _check(table, recipe, roles)
    making = Making(roles, recipe.definition)
    guesses: list[Guess] = []
    making.roles = settle_split_and_id(table, roles, guesses)
    if making.roles.id != roles.id:
        making.fix(id=making.roles.id)
        making.guesses += [guess for guess in guesses if guess.about == "id"]
    if recipe.master_scale:
        table = with_scale(table, recipe.master_scale, making)
    cases = built_cases(table, making)
    found, (steps, kept) = cases.candidates, _steps(table, cases, recipe, making)
    dropped = Counter(table.dropped) + Counter(found.unused)
    for step in steps:
        dropped += Counter({step.words: step.size})
    if not len(kept):
        raise InputError(f"No row can be used ({by_reason(dropped)}).")
    columns = {name: values[kept] for name, values in cases.columns.items()}
    if making.definition.snapshots and found.dates is not None:
        columns[str(roles.date)] = found.dates[kept].astype("datetime64[s]")
    source = found.source[kept]
    is_whole = len(source) == len(table.frame) and bool((np.diff(source) == 1).all())
    account = Built(
        table,
        found.source,
        found.dates,
        {why: rows for why, rows in found.unused.items() if rows},
        0 if table.groups else len(found.source) + sum(found.unused.values()) - len(table.frame),
        tuple(steps),
        kept,
        cases.fates,
        cases.definition,
    )
    return replace(
        with_built_columns(table if is_whole else with_rows(table, source), columns),
        dropped=dict(dropped),
        column_notes=(*_unanswered_notes(table, making), *making.notes),
        built=account,
    ), making
