"""What the calibration's figures say."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from scorelab.analyses.calibration.figures import Calibration
from scorelab.errors import counted, listed
from scorelab.review.counts import count_bads
from scorelab.review.evidence import PD_GAP, PD_GAP_IN_A_PART, REVERSAL, Test
from scorelab.review.findings import Finding
from scorelab.review.formats import RATE
from scorelab.review.judge import Judge
from scorelab.review.levels import doubt, note
from scorelab.review.samples import unscored
from scorelab.sample.grading import is_rated
from scorelab.sample.sample import Sample
from scorelab.stats.backtests import excess_rate_p
from scorelab.stats.default_rates import Rates
from scorelab.stats.inference import adjusted_for_many
from scorelab.stats.inputs import Array

_MOST_PAIRS = 6


# A PD this many times off is likelier a slip of the unit or the window than a view of the risk.
_TOO_HIGH, _TOO_LOW = 3, 20


def _zero_findings(found: Calibration) -> Iterator[Finding]:
    bads, cases = count_bads(found.sample, zero := found.pds == 0)
    if cases:
        grades = [found.grades[at] for at in np.unique(found.place[zero])]
        where = f" in grade {listed(grades)}" if found.sample.roles.grade else ""
        text = (
            f"The PD is exactly 0 for {counted(cases, 'case')}{where}, "
            f"with {counted(bads, 'default')}. A PD of 0 "
            "says that no default can happen: check for rounding, a missing value or a missing floor."
        )
        yield doubt("calibration.zero_pd", text, found.sample.roles.pd, cases)


def coverage_findings(sample: Sample, found: Calibration) -> Iterator[Finding]:
    yield from _zero_findings(found)
    if found.without_pd:
        yield note(
            "data.without_pd", f"Left out for lack of a PD: {counted(found.without_pd, 'case')}."
        )
    if (extra := unscored(sample).cases.size - sample.cases.size) > 0:
        text = f"Calibration also covers the {counted(extra, 'case')} that the scores' figures leave out."
        yield note("calibration.more_cases", text)
    if sample.roles.weights_are == "exposure":
        yield note("calibration.unweighted", "Calibration counts cases, not exposures.")


def portfolio_finding(found: Calibration, column: str, judge: Judge) -> Finding:
    whole, id = found.whole, "calibration.portfolio"
    stated, excess = f"The portfolio's PD of {RATE(whole.pds[0])}", whole.excess[0]
    against = f"against an observed default rate of {RATE(whole.rates[0])}"
    ask = "Check the PD's unit (--pd-unit), and that the outcome's window is the PD's"
    if judge.of_p(1 - whole.jeffreys_p(1 / _TOO_HIGH)[0]) != "green":
        text = (
            f"{stated} is clearly over {_TOO_HIGH} times the observed "
            f"default rate of {RATE(whole.rates[0])}. {ask}."
        )
        return replace(
            doubt(id, text, column, excess), p_value=found.p_value, adjusted_p=found.p_value
        )
    prudent = found.p_value > 1 - judge.limits.p_red
    judged = judge.test(
        Test(
            id=id,
            subject=column,
            value=excess,
            p_value=found.p_value,
            size=excess,
            scale=PD_GAP,
            std_error=whole.relative_error[0],
            basis=f"{counted(round(whole.expected[0]), 'default')} expected",
            named=found.test_name,
            headline=True,
            fails=f"{stated} is too low {against}",
            holds=f"{stated} {'is clearly conservative' if prudent else 'holds'} {against}",
            untested=f"{stated} cannot be tested {against}.",
        )
    )
    return (
        replace(judged, text=f"{judged.text} {ask}.")
        if excess > _TOO_LOW and judged.level == "red"
        else judged
    )


def parts_finding(
    id: str,
    noun: str,
    names: Sequence[str],
    rates: Rates,
    p_values: Array,
    column: str,
    judge: Judge,
) -> Finding:
    """One test of all the grades, segments or periods."""
    p_values = adjusted_for_many(p_values)
    at, failing = judge.at_fault(p_values, rates.excess, PD_GAP_IN_A_PART)
    named = np.array(names, object)[failing if failing.any() else [at]]
    return judge.test(
        Test(
            id=id,
            subject=column,
            value=rates.excess[at],
            p_value=p_values[at],
            among=len(names),
            size=max(rates.excess[at], 0),
            scale=PD_GAP_IN_A_PART,
            std_error=rates.relative_error.min(),
            basis=f"at most {counted(round(rates.expected.max()), 'default')} expected in a {noun}",
            fails=(
                f"The PD is too low in {counted(len(named), noun)}, even "
                f"allowing for their number: {listed(named)}"
            ),
            holds=f"No {noun} has clearly more defaults than its PD allows",
        )
    )


def grades_finding(found: Calibration, column: str, judge: Judge) -> Finding:
    """By the exact test: Jeffreys' fires too often in a grade that expects next to no defaults."""
    rates = found.by_grade
    return parts_finding(
        "calibration.grades", "grade", found.grades, rates, rates.binomial_p, column, judge
    )


def order_findings(found: Calibration, column: str, judge: Judge) -> Iterator[Finding]:
    rated = np.array(list(map(is_rated, found.grades)))
    grades, by_grade = np.array(found.grades, object)[rated], found.by_grade.take(rated)
    if len(grades) < 2:
        return
    rates, bads, cases = by_grade.rates, by_grade.tested_bads, by_grade.exposed
    p_values = adjusted_for_many(excess_rate_p(bads[:-1], cases[:-1], bads[1:], cases[1:]))
    reversal = np.where(
        rates[:-1] > rates[1:], rates[:-1] / np.maximum(rates[1:], 0.5 / cases[1:]) - 1, 0
    )
    at, failing = judge.at_fault(p_values, reversal, REVERSAL)

    def pairs(chosen: Iterable[int]) -> str:
        return "; ".join(
            f"{grades[each]} above {grades[each + 1]}" for each in list(chosen)[:_MOST_PAIRS]
        )

    falls, joint = np.flatnonzero(np.diff(rates) < 0), round((bads[:-1] + bads[1:]).max())
    yield judge.test(
        Test(
            id="calibration.order",
            subject=column,
            value=reversal[at],
            p_value=p_values[at],
            among=len(p_values),
            size=reversal[at],
            scale=REVERSAL,
            std_error=2 / math.sqrt(max(joint, 1)),
            basis=f"at most {counted(joint, 'default')} in two neighbouring grades",
            named=None,
            at_worst="amber",
            fails=f"Default rates are clearly out of order: {pairs(np.flatnonzero(failing))}"
            if failing.any()
            else f"Default rates are out of order: {pairs([at])}",
            holds=f"Default rates are out of order only within their noise ({pairs(falls)})"
            if len(falls)
            else "Default rates rise in the order of the grades",
        )
    )
