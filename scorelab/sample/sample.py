"""The population of a table's usable rows, and the sample of those whose outcome is known."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Self

import numpy as np

from scorelab.errors import InputError, counted, quoted
from scorelab.reading.memo import Memo
from scorelab.reading.table import Table
from scorelab.sample.drops import (
    ALREADY_IN_DEFAULT,
    MISSING_OUTCOME,
    UNFINISHED,
    Exclusions,
    RowCount,
    by_reason,
)
from scorelab.sample.labels import labels_of
from scorelab.sample.steps.outcome import bad_rows
from scorelab.sample.steps.selection import check_distinct, selected
from scorelab.sample.support import check_roles
from scorelab.sample.values import has_gaps, numbers_of, ranking_of, score_values
from scorelab.spec.roles import Roles, Score
from scorelab.stats.cases import Cases, Ranking
from scorelab.stats.inputs import (
    VERY_MANY_ROWS,
    Array,
    gaps,
)
from scorelab.stats.tally import Tally, runs, tally_ranked

_MOST_RESULTS, _MOST_SELECTIONS = 128, 8


@dataclass(frozen=True, eq=False)
class Population:
    """Case i comes from row `rows[i]` of the table. Only a `Sample`'s cases have an outcome.

    Every case has the first score. A challenger may have gaps: see `common_rows` and `having`.
    """

    table: Table
    roles: Roles
    rows: Array
    cases: Cases
    row_count: RowCount
    exclusions: Exclusions = field(default_factory=dict, repr=False)
    memo: Memo = field(default_factory=lambda: Memo(_MOST_RESULTS), repr=False)
    # The rows and cases under other roles, shared with all that is rebuilt from this one.
    selections: Memo = field(default_factory=lambda: Memo(_MOST_SELECTIONS), repr=False)

    @cached_property
    def represented(self) -> Cases:
        """The cases as the back-tests and the fits count them: with sampling weights, but not exposures."""
        if self.roles.sampling_weight or self.cases.weight is None:
            return self.cases
        return replace(self.cases, weight=None)

    def ranking(self, score: Score) -> Ranking:
        def of_rows() -> Ranking:
            assert not self.lacks(score).any(), "a gap has no rank"
            whole = ranking_of(self.table, score)
            return whole.take(self.rows).compacted().facing(score.higher_is or "safer")

        return (
            self.memo.get(("ranking", score), of_rows)
            if len(self.table.frame) < VERY_MANY_ROWS
            else of_rows()
        )

    def lacks(self, score: Score) -> Array:
        """Which cases have no such score."""
        if not has_gaps(self.table, score):
            return np.zeros(len(self.rows), bool)
        return gaps(score_values(self.table, score))[self.rows]

    def numbers(self, column: str) -> Array:
        return numbers_of(self.table, column)[self.rows]

    def subset(self, chosen: Array) -> Self:
        """Some of the cases. The row count stays that of the whole sample."""
        chosen = np.flatnonzero(chosen) if chosen.dtype == bool else chosen
        return replace(self.with_cases(self.cases.take(chosen)), rows=self.rows[chosen])

    def drawn(self) -> Self:
        """The cases of an engine's sample of obligors."""
        rows, cases = self.cases.drawn()
        return replace(self.with_cases(cases), rows=self.rows[rows])

    def with_cases(self, cases: Cases) -> Self:
        return replace(self, cases=cases, memo=Memo(_MOST_RESULTS))


@dataclass(frozen=True, eq=False)
class Sample(Population):
    """The cases whose outcome is known. A grouped row gives a bad and a good case.

    Where no outcome is known, it is the whole population, and `need_outcomes` stops what would read one.
    """

    # The sample before any model fitted here was added to it.
    base: Sample | None = field(default=None, repr=False)

    @property
    def binary(self) -> bool:
        return self.roles.binary

    def having(self, score: Score) -> Sample:
        """The cases that have the score. There may be none."""
        return (
            self.memo.get(
                ("having", score),
                lambda: self.subset(~lack) if (lack := self.lacks(score)).any() else None,
            )
            or self
        )

    def tally(self, score: Score) -> Tally:
        def of_rows() -> Tally:
            return tally_ranked(self.cases, self.ranking(score))

        rows = len(self.table.frame)
        is_one_of_many = rows >= VERY_MANY_ROWS and 2 * len(self.rows) < rows
        return of_rows() if is_one_of_many else self.memo.get(("tally", score), of_rows)

    def roc_ranking(self, score: Score) -> Ranking:
        """Enough for the ROC curve and all that follows from it, but not for the scores' values."""
        table, roles = self.table, replace(self.roles, scores=())
        if roles.kind != "labels":
            return self.ranking(score)

        def of_table() -> Ranking:
            is_bad = bad_rows(table, roles, labels_of(table, str(roles.outcome)))
            return ranking_of(table, score).around(is_bad).facing(score.higher_is or "safer")

        return table.memo.get(("roc", score, roles), of_table).take(self.rows).compacted()

    def roc_tally(self, score: Score) -> Tally:
        return self.memo.get(
            ("roc", score), lambda: runs(tally_ranked(self.cases, self.roc_ranking(score)))
        )


def _selection(
    table: Table,
    roles: Roles,
    exclusions: Exclusions,
    selections: Memo,
    needed: Sequence[Score],
    development: bool,
    with_outcome: bool = True,
) -> tuple[Array, Cases, RowCount]:
    check_distinct(roles)
    check_roles(table, roles)
    # A score without gaps leaves out no row.
    deciding = replace(roles, scores=tuple(score for score in needed if has_gaps(table, score)))
    select = partial(selected, table, deciding, exclusions, development, with_outcome)
    return selections.get((deciding, development, with_outcome), select)


def build_sample(
    table: Table,
    roles: Roles,
    exclusions: Exclusions | None = None,
    *,
    development: bool = False,
    selections: Memo | None = None,
) -> Sample:
    """The validation rows, or the development rows, that have an outcome and the first score."""
    exclusions, selections = exclusions or {}, selections or Memo(_MOST_SELECTIONS)
    found = _selection(table, roles, exclusions, selections, roles.scores[:1], development)
    return Sample(table, roles, *found, exclusions, selections=selections)


def rebuilt(sample: Sample, roles: Roles, *, development: bool = False) -> Sample:
    """The same table and exclusions under other roles."""
    if roles == sample.roles and not development:
        return sample
    build = partial(build_sample, development=development, selections=sample.selections)
    return sample.memo.get(
        ("rebuilt", roles, development), partial(build, sample.table, roles, sample.exclusions)
    )


def common_rows(sample: Sample) -> Sample:
    """The validation cases that have every score, on which the scores are compared.

    A challenger that would leave nothing to test is no score of the result.
    """
    table, roles = sample.table, sample.roles
    if all(sample.having(score) is sample for score in roles.scores[1:]):
        return sample

    def variety(outcome: Array) -> int:
        return (
            len(np.unique(outcome))
            if roles.kind == "classes"
            else int(outcome.min() != outcome.max())
        )

    def narrow() -> Sample:
        kept, (rows, cases, count) = roles.scores[:1], (sample.rows, sample.cases, sample.row_count)
        for score in roles.scores[1:]:
            with suppress(InputError):  # no row has them all
                tried = (*kept, score)
                found = _selection(table, roles, sample.exclusions, sample.selections, tried, False)
                if variety(found[1].outcome) == variety(sample.cases.outcome):
                    kept, (rows, cases, count) = tried, found
        return replace(
            sample,
            roles=replace(roles, scores=kept),
            rows=rows,
            cases=cases,
            row_count=count,
            memo=Memo(_MOST_RESULTS),
        )

    return sample.memo.get("common", narrow)


def population_of(sample: Sample, *, development: bool = False) -> Population:
    """The sample's cases, and those that differ only in that their outcome is not known."""
    table, roles, exclusions = sample.table, sample.roles, sample.exclusions

    def widened() -> Population:
        found = _selection(
            table, roles, exclusions, sample.selections, roles.scores[:1], development, False
        )
        return Population(table, roles, *found, exclusions)

    return sample.memo.get(("population", development), widened)


def need_outcomes(sample: Sample) -> None:
    if sample.roles.monitoring:
        raise InputError("This needs outcomes, but no row of the sample has a finished one.")


def need_binary(sample: Sample) -> None:
    need_outcomes(sample)
    if not sample.binary:
        name = quoted(sample.roles.outcome)
        raise InputError(f"This needs an outcome with bads and goods, but {name} is an amount.")


def need_both_classes(sample: Sample) -> None:
    need_binary(sample)
    is_bad, name = sample.cases.outcome, quoted(sample.roles.outcome)
    if is_bad.all() or not is_bad.any():
        lost = sample.row_count.dropped.get(MISSING_OUTCOME)
        others = {
            why: rows
            for why, rows in sample.row_count.dropped.items()
            if why.kind in ("missing", "zero") and why.column
        }
        raise InputError(
            f"The sample has no {'goods' if is_bad.any() else 'bads'}: {name} has one class only "
            f"in the {counted(sample.row_count.used, 'row')} used."
            + (f" It is missing in {counted(lost, 'row')} more." if lost else "")
            + f" Also dropped: {by_reason(others)}." * bool(others)
            + "".join(
                f" Left out as {reason}: {counted(rows, 'row')}{hint}."
                for reason, hint in ((ALREADY_IN_DEFAULT, " (--keep-defaulted)"), (UNFINISHED, ""))
                if (rows := sample.row_count.dropped.get(reason))
            )
        )


def need_varying_outcome(sample: Sample) -> None:
    need_outcomes(sample)
    if sample.binary:
        need_both_classes(sample)
    elif sample.cases.outcome.min() == sample.cases.outcome.max():
        raise InputError(
            f"{quoted(sample.roles.outcome)} is the same in every row used, so there is nothing to rank."
        )
