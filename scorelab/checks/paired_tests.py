"""The table that sets each pair of scores against each other."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from scorelab.checks.analysis import Record
from scorelab.checks.check import Check
from scorelab.checks.counts import basis_of
from scorelab.checks.declared import Data, Discrimination
from scorelab.checks.evidence import Test
from scorelab.checks.findings import Finding
from scorelab.checks.formats import P_VALUE, TEXT, THREE, TWO, Format, points, share
from scorelab.checks.judge import Judge
from scorelab.checks.levels import doubt, note, shaken
from scorelab.checks.section import Grid
from scorelab.checks.shared_results import for_pairs, is_under_review, paired_test_name, score_pairs
from scorelab.errors import counted
from scorelab.models.card_on_sample import meets_its_own_rows
from scorelab.sample.sample import Sample, common_rows
from scorelab.sample.support import ESTIMATED
from scorelab.spec.roles import Score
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
    if any(for_pairs(sample, *pair) not in (sample, None) for pair in score_pairs(sample)):
        caption += f" The errors are {ESTIMATED}."
    grid = Grid("Paired tests", columns | {"z": TWO, "p-value": P_VALUE}, rows, caption)
    return [grid] if rows else []


def paired_record(first: str, second: str, test: Comparison) -> Record:
    return {"first": first, "second": second, "z": test.z, "p_value": test.p_value}


def lead_finding(
    sample: Sample,
    challenger: Score,
    test: Comparison,
    judge: Judge,
    *,
    check: Check,
    named: str,
    better: str,
    alike: str,
    untested: str,
    scale: int = 1,
) -> Finding:
    """`test` is of the first score less the challenger. `better` names whichever is ahead."""
    first, *challengers = sample.roles.scores
    lead, p_value = -scale * test.difference, min(test.p_value * len(challengers), 1)
    is_clear = lead < 0 and judge.of_p(p_value) != "green"
    return judge.test(
        Test(
            check=check,
            subject=challenger.column,
            value=lead,
            counts=is_under_review(sample, first)
            and not meets_its_own_rows(sample, challenger.column),
            p_value=p_value,
            among=2 * len(challengers),
            adjusted_for=counted(len(challengers), "challenger") if challengers[1:] else "",
            size=lead,
            std_error=scale * test.std_error,
            basis=basis_of(sample),
            named=named,
            fails=better,
            holds=better if is_clear else alike,
            untested=untested,
        )
    )


def paired_findings(
    sample: Sample,
    test_of: Callable[[Score], Comparison],
    judge: Judge,
    *,
    check: Check,
    measure: str,
    scale: int = 1,
) -> Iterator[Finding]:
    """The first score against each challenger. Only a challenger that beats it counts against it."""
    first, *challengers = sample.roles.scores
    for other in challengers:
        test, both = test_of(other), f"{first.column} and {other.column}"
        lead = -scale * test.difference
        ahead, behind = (other, first) if lead > 0 else (first, other)
        gap = points(lead) if measure == "Gini" else THREE(abs(lead))
        paired = for_pairs(sample, first, other) is not None
        found = lead_finding(
            sample,
            other,
            test,
            judge,
            check=check,
            named=paired_test_name(sample, first, other),
            better=f"{ahead.column} ranks better than {behind.column}, by {gap} in {measure}",
            alike=f"{both} do not differ clearly in {measure}, with a gap of {gap}",
            untested=f"{both} have no paired test: {test.undefined}.",
            scale=scale,
        )
        # The unpaired test overstates the error, so its pass cannot clear a lead that would matter.
        doubtful = not paired and lead >= judge.limits.smallest_lead
        yield (
            shaken(found, "only the paired test could rule out such a lead") if doubtful else found
        )


def left_out_notes(sample: Sample, check: Check) -> Iterator[Finding]:
    for score in sample.roles.scores:
        if score not in common_rows(sample).roles.scores:
            text = (
                f"{score.column} is left out of the comparison: the rows that it shares with the "
                "other scores have too few different outcomes to test."
            )
            yield note(check, text, score.column)


def common_rows_note(sample: Sample) -> Iterator[Finding]:
    if (common := common_rows(sample)).cases.size < sample.cases.size:
        text = (
            f"The models are compared on the {counted(common.cases.size, 'case')} that have every score. "
            f"The light of {sample.roles.scores[0].column} rests on all its {sample.cases.size:,}."
        )
        yield note(Discrimination.common_rows, text)
    yield from left_out_notes(sample, Discrimination.common_rows)


def own_rows_findings(sample: Sample) -> Iterator[Finding]:
    text = "The saved scorecard was fitted on rows of this very file, so its figures here are flattered"
    for at, score in enumerate(sample.roles.scores):
        if meets_its_own_rows(sample, score.column):
            yield (
                note(Data.scorecard, f"{text}, and its lead has no light.")
                if at
                else doubt(Data.scorecard, f"{text}.")
            )
