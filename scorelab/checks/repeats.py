"""Rows that stand twice: within the sample, or in both samples."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from scorelab.checks.declared import Data
from scorelab.checks.findings import Finding
from scorelab.checks.levels import doubt
from scorelab.checks.shared_results import per_sample
from scorelab.sample.copies import copies
from scorelab.sample.redundant import numbers_the_rows
from scorelab.sample.sample import Sample, rebuilt
from scorelab.sample.support import row_sizes
from scorelab.sample.values import ranking_of
from scorelab.stats.inputs import Array

_FEWEST_KINDS, _FEWEST_GROUPS, _FEWEST_CASES = 30, 3, 100
_MANY_PAIRS, _MOSTLY_SHARED, _MOSTLY_SINGLE = 0.1, 0.3, 0.8
_MOST_COLUMNS, _NEARLY_ALL = 40, 0.9


def _columns(sample: Sample, *parts: Sample) -> list[str]:
    """The score first. A copy may have been given a new ID, and a column may be in one part alone."""
    roles, frame = sample.roles, sample.table.frame
    names = dict.fromkeys(
        [*(score.column for score in roles.scores[:1]), *filter(None, [roles.outcome]), *frame]
    )
    kept = [
        name
        for name in list(names)[:_MOST_COLUMNS]
        if name not in (roles.id, roles.split) and not numbers_the_rows(frame[name])
    ]
    ends = [part.rows[:: max(len(part.rows) // 1000, 1)] for part in parts]
    return [name for name in kept if all(frame[name].iloc[rows].notna().any() for rows in ends)]


def _rows(sample: Sample) -> Array:
    return np.unique(sample.rows) if sample.roles.kind == "grouped" else sample.rows


def _more_pairs_than_chance(times: Array) -> bool:
    """Rows that are alike by chance come in threes too, as often as Poisson's law says."""
    singles, pairs, more = np.bincount(times.clip(max=3), minlength=4)[1:]
    by_chance = 2 * pairs**2 / (3 * max(singles, 1))
    return bool(pairs >= _MANY_PAIRS * len(times) and by_chance >= 10 * max(more, 1))


def _repeated(sample: Sample, rows: Array, noun: str) -> tuple[str, float] | None:
    times, _ = copies(sample.table, _columns(sample), rows, rows[:0])
    if len(times) < (_FEWEST_KINDS if sample.cases.count is None else _FEWEST_GROUPS):
        return None
    part, usual = 1 - len(times) / times.sum(), int(np.bincount(times).argmax())
    each = int(np.gcd.reduce(times))
    # A table written out row by row may have only round counts, but not mostly the same one.
    if each in (2, 3) or (usual > 1 and (times == usual).mean() >= _NEARLY_ALL):
        how_often = each if each in (2, 3) else usual
        which = "Every" if each > 1 else "Nearly every"
        return f"{which} {noun} stands {'twice' if how_often == 2 else f'{how_often} times'}", part
    if not sample.roles.id and _more_pairs_than_chance(times):
        return f"About {part:.0%} of the {noun}s are exact copies of others", part
    return None


def copied_findings(sample: Sample) -> Iterator[Finding]:
    if row_sizes(sample.table) is not None:
        if sample.cases.stands_for is None or not (sample.cases.stands_for > 0).any():
            return
        sample = sample.drawn()
    found = _repeated(sample, _rows(sample), "row")
    if not found and sample.binary and sample.cases.count is None:
        found = _repeated(sample, sample.rows[sample.cases.outcome], "bad row")
    if found:
        harm = "The counts are too high" if sample.cases.clustered else "Copies mislead every test"
        yield doubt(
            Data.copied_rows, f"{found[0]}. {harm}, so check for a faulty join.", value=found[1]
        )


def _has_the_same_cases(now: Sample, before: Sample) -> bool:
    if (
        not now.roles.scores
        or now.cases.size != before.cases.size
        or now.cases.size < _FEWEST_CASES
    ):
        return False
    ranking = ranking_of(now.table, now.roles.scores[0])

    def by_score(part: Sample) -> Array:
        counts = np.ones(len(part.rows)) if part.cases.count is None else part.cases.count
        return np.array(
            [ranking.take(part.rows).totals(counts * each) for each in (1, part.cases.outcome)]
        )

    return int(np.count_nonzero((own := by_score(now))[0])) >= _FEWEST_GROUPS and np.allclose(
        own, by_score(before)
    )


@per_sample
def shared_with_development(now: Sample) -> float:
    """The share of the rows that are development rows too, if that is more than chance gives."""
    before = rebuilt(now, now.roles, development=True)
    if _has_the_same_cases(now, before):
        return 1
    if row_sizes(now.table) is not None or now.cases.count is not None:
        return 0
    times, earlier = copies(now.table, _columns(now, now, before), now.rows, before.rows)
    if len(times) < _FEWEST_CASES:
        return 0
    # Rows that repeat within one sample would also repeat between the two.
    alone, part = times == 1, float(times @ (earlier > 0) / times.sum())
    by_chance = (1 - alone.sum() / times.sum()) * max(len(before.rows) / len(now.rows), 1)
    return part if part >= _MOSTLY_SHARED and by_chance < part * (1 - _MOSTLY_SINGLE) else 0
