"""The table that sets each pair of scores against each other."""

from __future__ import annotations

from collections.abc import Callable

from scorelab.review.analysis import Record
from scorelab.review.formats import P_VALUE, TEXT, TWO, Format, share
from scorelab.review.results import score_pairs
from scorelab.review.section import Grid
from scorelab.sample.roles import Score
from scorelab.sample.sample import Sample
from scorelab.stats.inference import Comparison


def paired_grids(
    sample: Sample,
    test_of: Callable[[Sample, Score, Score], Comparison],
    level: float,
    *,
    method: str,
    difference: str,
    shown_as: Format,
    scale: int = 1,
) -> list[Grid]:
    """One table, or none for a single score. `scale` is 2 to show an AUC's difference as Gini."""
    rows: list[tuple] = []
    for first, second in score_pairs(sample):
        test = test_of(sample, first, second)
        figures = (scale * value for value in (test.difference, *test.confidence_interval(level)))
        rows.append((first.column, second.column, *figures, test.z, test.p_value))
    columns = {"First": TEXT, "Second": TEXT} | dict.fromkeys((difference, "From", "To"), shown_as)
    caption = f"{method}, two-sided, with a {share(level)} interval."
    grid = Grid("Paired tests", columns | {"z": TWO, "p-value": P_VALUE}, rows, caption)
    return [grid] if rows else []


def paired_record(first: str, second: str, test: Comparison) -> Record:
    return {"first": first, "second": second, "z": test.z, "p_value": test.p_value}
