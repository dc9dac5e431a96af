"""What the table cannot support, as findings."""

from __future__ import annotations

from collections.abc import Iterator

from scorelab.checks.declared import Data
from scorelab.checks.findings import Finding
from scorelab.checks.levels import doubt, note, untested
from scorelab.checks.shared_results import grid_error
from scorelab.errors import counted, joined, quoted
from scorelab.sample.sample import Sample
from scorelab.sample.support import (
    ESTIMATED,
    LOSSES_UNSUPPORTED,
    has_rows,
    hidden_repeats,
    known_together,
    lacks_rows_for,
    rounding_words,
    sampled_id,
    untested_parts,
)
from scorelab.spec.spec import Spec


def _grid_findings(sample: Sample) -> Iterator[Finding]:
    for score in sample.roles.scores if sample.binary else ():
        if bound := grid_error(sample, score):
            text = rounding_words(score.column, bound)
            yield note(Data.grid, text, score.column, bound)


def _sample_findings(sample: Sample) -> Iterator[Finding]:
    if not (name := sampled_id(sample.table)) or sample.cases.stands_for is None:
        return
    cases, drawn = sample.cases, sample.cases.drawn()[1]
    text = (
        "The counts of cases and defaults are exact. The number of obligors, the allowance for their "
        f"repeats, the paired tests, migration and the vintages' Ginis are {ESTIMATED}, chosen by a hash "
        f"of {quoted(name)}. It has {counted(drawn.obligors, 'obligor')}, with {drawn.size:,} of the "
        f"{counted(cases.size, 'case')}."
    )
    yield note(Data.obligor_sample, text, name, drawn.obligors)


def unsupported_findings(sample: Sample) -> Iterator[Finding]:
    table, scores = sample.table, [score.column for score in sample.roles.scores]
    if wanting := untested_parts(table, scores):
        yield untested(
            Data.needs_rows, f"Not tested, because that needs the rows: {joined(wanting)}."
        )
    if lacks_rows_for(table, "lgd_realised"):
        yield doubt(
            Data.ungrouped_losses,
            LOSSES_UNSUPPORTED,
        )
    if name := hidden_repeats(table):
        text = (
            f"{quoted(name)} repeats, but grouped rows cannot allow for that, so no test gets a light. "
            + (
                "An engine can sample whole obligors if the ID is named for both samples (--id), and if no "
                "ID has too many rows. If one stands for no ID, declare it as special (--special)."
                if not has_rows(table)
                else "Review the rows on an engine, or one date at a time."
            )
        )
        yield doubt(Data.ungrouped_obligors, text, name)
    yield from _sample_findings(sample)
    yield from _grid_findings(sample)


def estimated_record(sample: Sample, spec: Spec) -> list[str]:
    """The keys of the JSON whose figures come from an engine's sample of obligors."""
    if not sampled_id(sample.table):
        return []
    are_apart = not known_together(sample.table, *(score.column for score in sample.roles.scores))
    keys = {
        "obligors": True,
        "comparisons": are_apart,
        "cut_off.swap_sets": are_apart,
        "migration": not sample.roles.next_grade,
        "vintages.horizons": spec.recipe.definition.makes_outcome,
    }
    return [key for key, is_estimated in keys.items() if is_estimated]
