"""Which rows of the development sample count. The initial values are only as good as these."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from scorelab.analyses.stability.drift import development_of
from scorelab.errors import InputError, counted, listed
from scorelab.reading import vocabulary
from scorelab.review.counts import count_bads, good_labels
from scorelab.review.findings import Finding
from scorelab.review.formats import RATE
from scorelab.review.levels import doubt, note
from scorelab.review.results import per_sample
from scorelab.sample.sample import VALIDATION, Sample, by_reason, rebuilt

_MOST_MISSING = 0.05


def _account(before: Sample) -> Finding:
    elsewhere = {VALIDATION, f"missing {before.roles.split}", *before.table.dropped}
    dropped = {why: rows for why, rows in before.row_count.dropped.items() if why not in elsewhere}
    used = before.row_count.used
    text = (
        f"The development sample has {counted(used + sum(dropped.values()), 'row')}, "
        f"of which {used:,} are used"
    )
    if before.binary:
        bads, cases = count_bads(before)
        text += f", with {counted(bads, 'bad')} ({RATE(bads / cases)})"
    text += f". Dropped: {by_reason(dropped)}." if dropped else "."
    missing = sum(rows for why, rows in dropped.items() if why.startswith("missing "))
    if missing > _MOST_MISSING * (used + missing):
        return doubt(
            "data.development_rows",
            f"{text} The initial values may not be those of the whole sample.",
        )
    return note("data.development_rows", text)


def _doubts(before: Sample, now: Sample) -> Iterator[str]:
    bads, cases = count_bads(before)
    if bads > cases / 2:
        yield "Most of the development sample is bad."
    if before.roles.kind == "labels":
        goods, known = good_labels(before), good_labels(now)
        new = [
            name
            for name in goods
            if name not in known and not vocabulary.GOOD_LABEL.fullmatch(name)
        ]
        if new and len(goods) > 1:
            yield f"Counted as good in the development sample alone: {listed(new)}."


@per_sample
def row_findings(sample: Sample) -> list[Finding]:
    """Of the rows behind the first score's initial value."""
    if not sample.roles.split:
        return []
    base = sample.base or sample
    now = rebuilt(base, replace(base.roles, scores=base.roles.scores[:1]))
    try:
        before = development_of(now)
    except InputError:  # the tests that need it say so
        return []
    doubts = _doubts(before, now) if before.binary else ()
    labels = (
        [doubt("data.development_labels", f"{said} Check its bad labels.")]
        if (said := " ".join(doubts))
        else []
    )
    return [*labels, _account(before)]
