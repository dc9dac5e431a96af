"""What the calibration's figures say."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator

import numpy as np

from scorelab.analyses.calibration.cycle import Cycle, relative_errors
from scorelab.analyses.calibration.excuses import as_a_bad_year, as_history
from scorelab.analyses.calibration.figures import PdBacktest
from scorelab.checks.counts import basis_of, count_bads
from scorelab.checks.declared import Calibration, Data
from scorelab.checks.evidence import Test
from scorelab.checks.findings import Finding
from scorelab.checks.formats import RATE, TWO
from scorelab.checks.groups import Groups, past_periods
from scorelab.checks.judge import Judge
from scorelab.checks.levels import doubt, note, untested
from scorelab.checks.onset import cases_at_fault, with_onset
from scorelab.checks.samples import every_case
from scorelab.checks.scales import PD_GAP
from scorelab.checks.words import PAST, named_parts, too
from scorelab.errors import counted, listed, quoted
from scorelab.sample.grading import is_rated
from scorelab.sample.periods import MONTHS
from scorelab.sample.sample import Sample
from scorelab.stats.backtests import excess_rate_p
from scorelab.stats.default_rates import Rates, rates_by_group
from scorelab.stats.inference import adjusted_for_many
from scorelab.stats.inputs import Array

_MOST_PAIRS, _MOST_BEST_GRADES = 6, 5


def _zero_findings(found: PdBacktest) -> Iterator[Finding]:
    bads, cases = count_bads(found.sample, zero := found.pds == 0)
    if cases:
        grades = [found.grades[at] for at in np.unique(found.place[zero])]
        where = f" in grade {listed(grades)}" if found.sample.roles.grade else ""
        text = (
            f"The PD is exactly 0 for {counted(cases, 'case')}{where}, "
            f"with {counted(bads, 'default')}. A PD of 0 "
            "says that no default can happen: check for rounding, a missing value or a missing floor."
        )
        yield doubt(
            Calibration.zero_pd, text, found.sample.roles.pd, cases, slices=grades if where else ()
        )


def coverage_findings(sample: Sample, found: PdBacktest) -> Iterator[Finding]:
    yield from _zero_findings(found)
    if found.without_pd:
        yield note(
            Data.without_pd, f"Left out for lack of a PD: {counted(found.without_pd, 'case')}."
        )
    if (extra := every_case(sample).cases.size - sample.cases.size) > 0:
        text = f"Calibration also covers the {counted(extra, 'case')} that the scores' figures leave out."
        yield note(Calibration.more_cases, text)
    if sample.roles.weights_are == "exposure":
        yield note(Calibration.unweighted, "Calibration counts cases, not exposures.")


def order_findings(found: PdBacktest, column: str, judge: Judge) -> Iterator[Finding]:
    rated = np.array(list(map(is_rated, found.grades)))
    grades, by_grade = np.array(found.grades, object)[rated], found.by_grade.take(rated)
    if len(grades) < 2:
        return
    rates, bads, cases = by_grade.rates, by_grade.tested_bads, by_grade.exposed
    p_values = adjusted_for_many(excess_rate_p(bads[:-1], cases[:-1], bads[1:], cases[1:]))
    reversal = np.where(
        rates[:-1] > rates[1:], rates[:-1] / np.maximum(rates[1:], 0.5 / cases[1:]) - 1, 0
    )
    errors = 2 / np.sqrt(np.maximum(bads[:-1] + bads[1:], 1))
    worst = judge.worst(Calibration.order, list(grades[:-1]), p_values, reversal, errors)
    at, failing = worst.at, worst.failing
    involved = np.union1d(worst.told, worst.told + 1)

    def pairs(chosen: Iterable[int]) -> str:
        return "; ".join(
            f"{'grade ' * grades[each][:1].isdigit()}{grades[each]} above {grades[each + 1]}"
            for each in list(chosen)[:_MOST_PAIRS]
        )

    falls, joint = np.flatnonzero(np.diff(rates) < 0), round((bads[:-1] + bads[1:]).max())
    yield judge.test(
        Test(
            check=Calibration.order,
            subject=column,
            value=reversal[at],
            p_value=p_values[at],
            among=len(p_values),
            size=reversal[at],
            std_error=2 / math.sqrt(max(joint, 1)),
            basis=f"at most {counted(joint, 'default')} in two neighbouring grades",
            named=None,
            slices=tuple(grades[involved]),
            cleared=tuple(np.delete(grades, involved) if failing.any() else grades),
            fails=f"Default rates are clearly out of order: {pairs(np.flatnonzero(failing))}"
            if failing.any()
            else f"Default rates are out of order: {pairs([at])}",
            plain=f"Default rates are out of order: {RATE(rates[at])} defaulted in grade "
            f"{grades[at]}, but {RATE(rates[at + 1])} in the riskier {grades[at + 1]}",
            holds=f"Default rates are out of order only within their noise ({pairs(falls)})"
            if len(falls)
            else "Default rates rise in the order of the grades",
        )
    )


def _p_values(rates: Rates, correlation: float, judge: Judge) -> Array:
    return judge.sided(PD_GAP, rates.guarded_p(correlation), rates.too_high_p(correlation))


def _against(rates: Rates, at: int) -> str:
    return f"{RATE(rates.rates[at])} defaulted against a PD of {RATE(rates.pds[at])}"


def parts_finding(cycle: Cycle, noun: str, groups: Groups, column: str, judge: Judge) -> Finding:
    """One test of all the grades, segments or periods."""
    is_period, names = noun in MONTHS, groups.names
    rates, correlation = (
        (cycle.found.by(groups), cycle.correlation) if is_period else cycle.across_years(groups)
    )
    p_values = adjusted_for_many(_p_values(rates, correlation, judge))
    errors = relative_errors(rates, correlation)
    check = {"grade": Calibration.grades, "segment": Calibration.segments}.get(
        noun, Calibration.periods
    )
    found = judge.worst(check, names, p_values, rates.excess, errors)
    at, failing, named = found.at, found.failing, found.named
    off = too(*rates.excess[found.told])
    is_past = is_period and past_periods(cycle.found.sample, groups).issuperset(named)
    if is_period and cycle.series and (is_past or not failing.any()):
        bad = f"The PD was clearly {off} in {listed(named, 8)}. " * bool(failing.any())
        return (untested if failing.any() else note)(
            check,
            f"{bad}Earlier {noun}s get no light, since the test across the years judges them.",
            column,
            slices=named if failing.any() else (),
        )
    excuse = as_a_bad_year(rates, 1 if is_period else cycle.years_of_risk, judge)
    if is_period and not excuse:
        excuse = PAST * is_past
    elif failing.any() and not excuse:
        excuse = as_history(cycle, failing[groups.place], rates.excess[at], judge)
    worst = _against(rates, at)
    where = (
        f", where {worst}" if len(named) == 1 else f", most in {quoted(names[at])}, where {worst}"
    )
    return judge.test(
        Test(
            check=check,
            subject=column,
            value=rates.excess[at],
            p_value=p_values[at],
            among=len(names),
            adjusted_for=counted(len(names), noun) * (len(names) > 1),
            slices=named,
            cleared=found.cleared,
            size=rates.excess[at] if judge.both_sides(PD_GAP) else max(rates.excess[at], 0),
            std_error=errors.min(),
            own_error=errors[at],
            excuse=excuse,
            basis=f"at most {counted(math.ceil(rates.expected.max()), 'default')} expected in a {noun}",
            fails=f"The PD is {off} in {counted(len(named), noun)}: {listed(named)}{where}",
            plain=f"The PD is {off} in {named_parts(noun, list(named))}{where}",
            holds=f"No {noun} has clearly {'more or fewer' if judge.both_sides(PD_GAP) else 'more'} "
            "defaults than its PD allows",
        )
    )


def latest_findings(cycle: Cycle, column: str, judge: Judge) -> Iterator[Finding]:
    """However long the history, it must not outweigh today's book."""
    if (latest := cycle.latest) is None:
        return
    rates, rho = cycle.found.by(latest.groups).take(np.array([1])), cycle.correlation
    yield judge.test(
        Test(
            check=Calibration.latest,
            subject=column,
            value=(excess := rates.excess[0]),
            p_value=_p_values(rates, rho, judge)[0],
            size=excess,
            std_error=relative_errors(rates, rho)[0],
            excuse=as_a_bad_year(rates, 1, judge),
            basis=f"{counted(round(rates.expected[0]), 'default')} expected",
            fails=f"The PD is {too(excess)} in {latest.words}, where {_against(rates, 0)}",
            holds=f"The PD is not clearly {'off' if judge.both_sides(PD_GAP) else 'too low'} in "
            f"{latest.words}, where {_against(rates, 0)}",
            untested=f"The PD cannot be tested in {latest.words}.",
        )
    )


def best_grades_findings(cycle: Cycle, column: str, judge: Judge) -> Iterator[Finding]:
    """The best grades have too few defaults to be tested one by one."""
    found = cycle.found
    if (best := min(sum(map(is_rated, found.grades)) - 1, _MOST_BEST_GRADES)) < 2:
        return
    by_grade, correlation = cycle.across_years(found.as_groups)
    runs = by_grade.take(np.arange(best)).running()
    p_values, errors = (
        np.nan_to_num(runs.exact_p(correlation), nan=1),
        relative_errors(runs, correlation),
    )
    worst = judge.worst(
        Calibration.best_grades, found.grades[:best], p_values, np.maximum(runs.excess, 0), errors
    )
    at, fails = worst.at, worst.failing.any()
    grades = found.grades[: at + 1]
    which = (
        f"the best {at + 1} grades together ({grades[0]} to {grades[-1]})"
        if at
        else f"the best grade, {grades[0]}"
    )
    judged = judge.test(
        Test(
            check=Calibration.best_grades,
            subject=column,
            value=runs.excess[at],
            p_value=p_values[at],
            size=max(runs.excess[at], 0),
            std_error=errors.min(),
            own_error=errors[at],
            excuse=as_a_bad_year(runs, cycle.years_of_risk, judge)
            or (as_history(cycle, found.place <= at, 1, judge) if fails else ""),
            basis="",
            named="exact binomial" if fails else None,
            fails=f"The PD is too low in {which}, where {_against(runs, at)}",
            holds="The best grades together have no more defaults than their PDs allow",
        )
    )
    # Where it can tell nothing, the test of the grades says so.
    if judged.level != "note":
        yield judged


def slope_findings(found: PdBacktest, column: str, judge: Judge) -> Iterator[Finding]:
    """A slope matters only as far as it leaves some grade's PD off on a side that counts."""
    line, pds = found.line, found.by_grade.pds
    if math.isnan(line.slope_p):
        return
    pds = pds[(pds > 0) & (pds < 1)]
    gaps = np.append(line.default_rate(pds) / pds - 1, 0)
    gap = float(gaps[judge.fault(PD_GAP, gaps).argmax()])
    end = "safest" if (line.slope < 1) == (gap >= 0) else "riskiest"
    stated, off = f"The calibration slope is {TWO(line.slope)}", f"{too(gap)} for the {end} cases"
    prudent = gap == 0 and judge.of_p(line.slope_p) != "green"
    yield judge.test(
        Test(
            check=Calibration.slope,
            subject=column,
            value=line.slope,
            p_value=line.slope_p,
            among=2,
            size=gap,
            std_error=line.slope_error,
            basis=basis_of(found.sample),
            fails=f"{stated}, which leaves the PD {off}",
            plain=f"The PD is {off}, by up to {abs(gap):,.0%} of itself",
            holds=f"{stated}, but no grade's PD is too low for it"
            if prudent
            else f"{stated}, not clearly other than 1",
        )
    )


def with_its_onset(
    found: PdBacktest,
    periods: Groups | None,
    judge: Judge,
    judged: Finding,
    groups: Groups | None = None,
) -> Finding:
    if periods is None or not judged.is_problem:
        return judged
    chosen = cases_at_fault(judged, groups, len(found.pds))
    cases, count = found.sample.represented.take(chosen), len(periods.names)
    rates = rates_by_group(cases, found.pds[chosen], periods.place[chosen], count)
    # Defaults vary as much as there are of them, and there are more than the PD says.
    errors = rates.relative_error * math.sqrt(max(1 + judged.value, 1))
    return with_onset(judged, periods, rates.excess, errors, judge)
