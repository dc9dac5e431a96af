"""What the calibration's figures say."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from scorelab.analyses.calibration.figures import Calibration
from scorelab.errors import counted, listed
from scorelab.review.counts import gaps_follow_outcome
from scorelab.review.evidence import PD_GAP, PD_GAP_IN_A_PART, REVERSAL, Test
from scorelab.review.findings import Finding
from scorelab.review.formats import RATE
from scorelab.review.judge import Judge
from scorelab.review.levels import doubt, note
from scorelab.review.samples import unscored
from scorelab.sample.grading import is_rated
from scorelab.sample.sample import Sample
from scorelab.stats.backtests import binomial_p, excess_rate_p
from scorelab.stats.inference import adjusted_for_many

_MOST_PAIRS = 6


def coverage_findings(sample: Sample, found: Calibration) -> Iterator[Finding]:
    whole = unscored(sample)
    if words := gaps_follow_outcome(whole, np.isnan(whole.numbers(str(sample.roles.pd)))):
        yield doubt(
            "data.missing_pds",
            f"Missing PDs go with the outcome: {words}. Calibration leaves those cases out.",
            sample.roles.pd,
        )
    elif found.without_pd:
        yield note(
            "data.missing_pds", f"Left out for lack of a PD: {counted(found.without_pd, 'case')}."
        )
    if (extra := whole.cases.size - sample.cases.size) > 0:
        yield note(
            "calibration.more_cases",
            f"Calibration also covers the {counted(extra, 'case')} that the scores' figures leave out.",
        )
    if sample.roles.weight:
        yield note(
            "calibration.unweighted",
            "The Jeffreys test has no weighted form, so calibration counts cases, not weights.",
        )


def _relative_error(pds: Any, cases: Any) -> Any:
    """Of the default rate over the PD, if the PD is right."""
    with np.errstate(divide="ignore"):
        return np.sqrt((1 - pds) / (np.asarray(cases, float) * pds))


def _excess(rates: Any, pds: Any) -> Any:
    return np.divide(rates, np.maximum(pds, 1e-12)) - 1


def portfolio_finding(found: Calibration, column: str, judge: Judge) -> Finding:
    cases, bads = found.cases.sum(), found.bads.sum()
    stated = f"The portfolio's PD of {RATE(found.pd)}"
    against = f"against an observed default rate of {RATE(bads / cases)}"
    prudent = found.p_value > 1 - judge.limits.p_red
    return judge.test(
        Test(
            id="calibration.portfolio",
            subject=column,
            value=(excess := _excess(bads / cases, found.pd)),
            p_value=found.p_value,
            size=excess,
            scale=PD_GAP,
            std_error=_relative_error(found.pd, cases),
            basis=f"{counted(round(found.pd * cases), 'default')} expected",
            named="Jeffreys",
            headline=True,
            fails=f"{stated} is too low {against}",
            holds=f"{stated} {'is clearly conservative' if prudent else 'holds'} {against}",
        )
    )


def grades_finding(found: Calibration, column: str, judge: Judge) -> Finding:
    """By the exact test: Jeffreys' fires too often in a grade that expects next to no defaults."""
    grades = np.array(found.grades, object)
    p_values = adjusted_for_many(binomial_p(found.pds, found.cases, found.bads))
    excess = _excess(found.bads / found.cases, found.pds)
    at, failing = judge.at_fault(p_values, excess, PD_GAP_IN_A_PART)
    named = grades[failing] if failing.any() else grades[[at]]
    return judge.test(
        Test(
            id="calibration.grades",
            subject=column,
            value=excess[at],
            p_value=p_values[at],
            among=len(grades),
            size=max(excess[at], 0),
            scale=PD_GAP_IN_A_PART,
            std_error=_relative_error(found.pds, found.cases).min(),
            basis=f"at most {counted(round((found.pds * found.cases).max()), 'default')} expected in a grade",
            fails=(
                f"The PD is too low in {counted(len(named), 'grade')}, "
                f"even allowing for their number: {listed(named)}"
            ),
            holds="No grade has clearly more defaults than its PD allows",
        )
    )


def order_findings(found: Calibration, column: str, judge: Judge) -> Iterator[Finding]:
    rated = np.array(list(map(is_rated, found.grades)))
    grades, bads, cases = (
        np.array(found.grades, object)[rated],
        found.bads[rated],
        found.cases[rated],
    )
    if len(grades) < 2:
        return
    rates = bads / cases
    p_values = adjusted_for_many(excess_rate_p(bads[:-1], cases[:-1], bads[1:], cases[1:]))
    reversal = np.where(
        rates[:-1] > rates[1:], _excess(rates[:-1], np.maximum(rates[1:], 0.5 / cases[1:])), 0
    )
    at, failing = judge.at_fault(p_values, reversal, REVERSAL)

    def pairs(chosen: Iterable[int]) -> str:
        return "; ".join(
            f"{grades[each]} above {grades[each + 1]}" for each in list(chosen)[:_MOST_PAIRS]
        )

    falls, joint = np.flatnonzero(np.diff(rates) < 0), (bads[:-1] + bads[1:]).max()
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
