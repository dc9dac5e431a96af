"""The Vintages section: whether a young cohort defaults earlier than those before it did."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from itertools import compress

import numpy as np

from scorelab.analyses.vintages.exhibits import curves_plot, early_exhibits, horizon_exhibits
from scorelab.analyses.vintages.figures import (
    Early,
    Vintages,
    early_tests,
    horizons_of,
    unit_of,
    vintages_of,
)
from scorelab.checks.analysis import Analysis, Record, judged, never
from scorelab.checks.declared import Data, Stability
from scorelab.checks.evidence import Test
from scorelab.checks.findings import Finding, problems
from scorelab.checks.formats import COUNT, RATE
from scorelab.checks.judge import Judge
from scorelab.checks.levels import Worst, note
from scorelab.checks.section import KeyFigure, Part, Section
from scorelab.checks.words import lead_of, named_parts
from scorelab.errors import InputError, counted, listed
from scorelab.sample.sample import Sample
from scorelab.sample.support import ESTIMATED, has_rows, sampled_id
from scorelab.spec.spec import Spec
from scorelab.stats.inference import adjusted_for_many
from scorelab.stats.inputs import Array

_METHOD = (
    "A cohort is the cases scored in one period, finished or not. Its curve is the share that has defaulted "
    "by each month since the score. An obligor that leaves stays in it as a good.",
    "A cohort is young until its window has ended. It is tested at the last of 3, 6 and 9 months that it has "
    "reached, against the finished cohorts at that age, by the exact test of two rates. The test allows for "
    "the number of young cohorts, and for obligors in several of the finished ones.",
    "It is amber at most if the cohort's PD has risen nearly as much, or if the PD is for capital.",
)


def _excuse(worst: Early, judge: Judge) -> str:
    assert Stability.vintages.scale
    if (1 + worst.excess) / worst.pd_ratio < 1 + judge.smallest(
        Stability.vintages.scale
    ) and worst.pd_ratio > 1.05:
        return f"Its PD foresaw that: it is {worst.pd_ratio:.1f} times theirs."
    if judge.limits.purpose == "capital":
        return "A PD for capital is a long-run average, and may see bad years."
    return ""


def _worst(tests: list[Early], judge: Judge) -> tuple[Worst, Array]:
    """With the p-values, which allow for the number of young cohorts."""
    names = [each.name for each in tests]
    p_values = adjusted_for_many(np.array([each.p_value for each in tests]))
    sizes, errors = (
        np.array([getattr(each, name) for each in tests]) for name in ("excess", "error")
    )
    return judge.worst(Stability.vintages, names, p_values, sizes, errors), p_values


def warning_of(sample: Sample, spec: Spec, judge: Judge) -> Early | None:
    """The young cohort that speaks for those that default early, if any do."""
    if not (tests := early_tests(sample, unit_of(spec))):
        return None
    worst, _ = _worst(tests, judge)
    return tests[worst.at] if worst.failing.any() else None


def _early_finding(found: Vintages, tests: list[Early], judge: Judge) -> Finding:
    worst, p_values = _worst(tests, judge)
    lead = tests[worst.at]
    rates = (
        f"{RATE(lead.rate)} of {lead.name} has defaulted after {counted(lead.age, 'month')}, "
        f"against {RATE(lead.earlier_rate)} of the earlier cohorts at that age"
    )
    tested = {each.name for each in tests}
    untested = [n for n in compress(found.cohorts.names, found.is_young) if n not in tested]
    unseen = f", though it is too early to test {listed(untested)}" if untested else ""
    verb = "default" if len(worst.named) > 1 else "defaults"
    return judge.test(
        Test(
            check=Stability.vintages,
            subject=found.population.roles.date,
            value=lead.excess,
            p_value=p_values[worst.at],
            among=len(tests),
            adjusted_for=counted(len(tests), "young cohort") if len(tests) > 1 else "",
            slices=worst.named,
            cleared=worst.cleared,
            size=lead.excess,
            std_error=min(each.error for each in tests),
            own_error=lead.error,
            basis=counted(sum(each.defaults for each in tests), "early default"),
            fails=f"The young {named_parts('cohort', list(worst.named))} {verb} early: {rates}",
            holds=f"No young cohort defaults clearly more than the earlier ones did at its age{unseen}",
            excuse=_excuse(lead, judge),
        )
    )


def _figures(found: Vintages, lead: Early | None) -> Iterator[KeyFigure]:
    names = found.cohorts.names
    yield KeyFigure(
        "Cohorts", COUNT(len(names)), f"By {found.unit}; {found.is_young.sum()} still young"
    )
    if each := lead:
        yield KeyFigure(
            f"{each.name} after {counted(each.age, 'month')}",
            RATE(each.rate),
            counted(each.defaults, "default"),
        )
        yield KeyFigure("Earlier cohorts at that age", RATE(each.earlier_rate))


def vintages_section(sample: Sample, spec: Spec, judge: Judge) -> Section:
    unit, level = unit_of(spec), spec.policy.confidence_level
    found, tests = vintages_of(sample, unit), early_tests(sample, unit)
    if not (found.ages > 0).any():
        raise InputError("No cohort is a month old yet.")
    findings = [_early_finding(found, tests, judge)] if tests else []
    parts = [Part("Early bad rates", partial(early_exhibits, found, tests))]
    scores = [score for score in found.population.roles.scores[:1] if score.higher_is]
    if sampled_id(sample.table):
        text = (
            "The curves are exact. The allowance for repeats in their test, and the Gini by horizon, "
            f"are {ESTIMATED}."
        )
        remarks = [note(Data.obligor_sample, text)]
    else:
        remarks, scores = [], scores if has_rows(sample.table) else []
    if scores:
        name = scores[0].column
        parts.append(
            Part(
                "Gini by horizon",
                lambda: horizon_exhibits(horizons_of(sample, unit, level), name, level),
            )
        )
    untested = (
        "Every cohort is finished"
        if not found.is_young.any()
        else "No young cohort can be compared with an earlier one yet"
    )
    return Section(
        "Vintages",
        lead_of(findings) if findings else f"{untested}, so the curves give no early warning.",
        list(_figures(found, warning_of(sample, spec, judge) or next(reversed(tests), None))),
        curves_plot(found, [name for each in problems(findings) for name in each.slices]),
        [*findings, *remarks],
        parts,
        _METHOD,
    )


def _record(sample: Sample, spec: Spec) -> Record | None:
    try:
        found = vintages_of(sample, unit := unit_of(spec))
    except InputError:  # too many cohorts
        return None
    names = found.cohorts.names
    cohorts = zip(names, found.sizes, found.ages, found.curves, strict=True)
    return {
        "cohorts": [
            {"name": name, "n": size, "curve": curve[1 : age + 1]}
            for name, size, age, curve in cohorts
        ],
        "early": [
            {"name": each.name, "months": each.age, "bad_rate": each.rate}
            | {"earlier_bad_rate": each.earlier_rate, "p_value": each.p_value}
            for each in early_tests(sample, unit)
        ],
        "horizons": [
            {"months": each.months, "n": each.cases, "bads": each.defaults}
            | {"gini": each.gini, "gini_interval": (each.low, each.high)}
            for each in horizons_of(sample, unit, spec.policy.confidence_level)
        ],
    }


VINTAGES = Analysis(
    "vintages",
    "Vintages",
    "Back-tests",
    judged(vintages_section),
    applies=lambda spec: spec.recipe.definition.makes_outcome,
    theme="stability",
    asked=never,
    needs_outcomes=False,
    rests_on=("rows",),
    records={"vintages": _record},
)
