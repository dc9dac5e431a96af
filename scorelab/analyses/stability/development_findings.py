"""What the comparison with development says."""

from __future__ import annotations

import math
from collections.abc import Iterator

from scorelab.analyses.stability.cut_off import on_common_range
from scorelab.analyses.stability.development_figures import AucChange, Concentration, shape_change
from scorelab.checks.counts import basis_of, distinct_cases, has_few_cases
from scorelab.checks.data_flaws import development_of, with_first_score
from scorelab.checks.declared import Discrimination, Stability
from scorelab.checks.evidence import Test
from scorelab.checks.findings import Finding
from scorelab.checks.formats import PERCENT, THREE, TWO
from scorelab.checks.gini_or_c_index import power_of
from scorelab.checks.judge import Judge
from scorelab.checks.levels import doubt, fault, note, untested
from scorelab.errors import InputError, counted
from scorelab.sample.sample import Sample
from scorelab.spec.spec import Spec
from scorelab.stats.backtests import decline_p

_CLEARLY_BACKWARDS = 0.1


def fall_finding(change: AucChange, under_review: bool, judge: Judge) -> Finding:
    """The fall of a challenger, or of the grade that repeats the score, is a note."""
    check, name, fall = (
        Discrimination.fall,
        change.score.column,
        change.initial_gini - change.now.gini,
    )
    p_value = change.two_sample_p if change.before else change.p_value
    if math.isnan(p_value):
        reason = (
            "it has no initial value"
            if math.isnan(change.initial)
            else "its AUC has no standard error"
        )
        return (doubt if under_review else note)(
            check, f"{name} cannot be tested against development: {reason}.", name
        )
    ginis = f"{PERCENT(change.now.gini)} against {PERCENT(change.initial_gini)} at development"
    if any(map(has_few_cases, samples := list(filter(None, (change.sample, change.before))))):
        rest = counted(min(min(distinct_cases(each)) for each in samples), "case")
        text = f"The Gini of {name} is {ginis}, but with {rest} in a class, no fall can be told."
        return (untested if under_review else note)(check, text, name, fall)
    if change.initial_gini < -_CLEARLY_BACKWARDS < _CLEARLY_BACKWARDS < change.now.gini:
        text = f"{name} runs the opposite way in the two samples: its direction has flipped."
        return (fault if under_review else note)(check, text, name, fall)
    return judge.test(
        Test(
            check=check,
            subject=name,
            value=fall,
            counts=under_review,
            p_value=p_value,
            size=fall,
            std_error=2 * change.std_error,
            basis=basis_of(*samples),
            named="two-sample" if change.before else "ECB",
            fails=f"The Gini of {name} has fallen: {ginis}",
            holds=f"The Gini of {name} has not fallen clearly: {ginis}",
        )
    )


def shape_findings(change: AucChange, spec: Spec, judge: Judge) -> Iterator[Finding]:
    found, name = shape_change(change, spec), change.score.column
    if math.isnan(found.size):
        return
    shapes = f"{TWO(found.now)} against {TWO(found.initial)} at development"
    yield judge.test(
        Test(
            check=Stability.shape,
            subject=name,
            value=math.expm1(found.size),
            p_value=found.p_value,
            among=2,
            size=math.expm1(abs(found.size)),
            std_error=found.std_error,
            basis=basis_of(*filter(None, (change.sample, change.before))),
            fails=(
                f"The shape of {name} has moved towards finding the "
                f"{'best' if found.size > 0 else 'worst'}: {shapes}"
            ),
            holds=f"The shape of {name} has not changed clearly: {shapes}",
        )
    )


def concentration_finding(found: Concentration, spec: Spec, judge: Judge) -> Finding:
    check, column = Stability.concentration, spec.roles.grade
    if math.isnan(found.variation + found.initial_variation):
        return doubt(
            check, "Concentration cannot be tested: one of the samples has no grades.", column
        )
    ecb_level = judge.of_p(found.p_value)
    if not found.whole_scale:
        text = (
            f"Concentration was measured over the {counted(len(found.grades), 'grade')} that occur, which "
            "hides any that have emptied. Give the number of grades in the scale (--initial-grades)."
        )
        return (fault if ecb_level == "red" else doubt)(check, text, column)
    rise, error = found.crowding(typed=spec.initial.variation is not None)
    variation = f"CV {TWO(found.variation)} against {TWO(found.initial_variation)} at development"
    return judge.test(
        Test(
            check=check,
            subject=column,
            value=math.expm1(rise),
            p_value=decline_p(rise, 0, max(error, 1e-9)),
            size=math.expm1(rise),
            std_error=error,
            basis=counted(round(found.sizes[0]), "case"),
            at_worst="red" if ecb_level == "red" else "amber",
            fails=f"The cases have crowded into fewer grades: {variation}",
            plain="The cases have crowded into fewer grades since development: two of them are "
            f"{math.expm1(rise):,.0%} likelier to share one",
            holds=f"The cases have not crowded clearly into fewer grades: {variation}",
            untested="Concentration cannot be tested: no two cases share a grade.",
        )
    )


def amount_fall_findings(sample: Sample, judge: Judge) -> Iterator[Finding]:
    """The same as the Gini's fall, for the C index of an amount."""
    if sample.binary or sample.roles.monitoring or not (sample.roles.split and sample.roles.scores):
        return
    score, check = sample.roles.scores[0], Discrimination.fall
    try:
        before = on_common_range(development_of(with_first_score(sample)), sample)
    except InputError:
        yield doubt(
            check,
            f"{score.column} cannot be tested against development: it has no initial value.",
            score.column,
        )
        return
    now, initial = power_of(sample, score), power_of(before, score)
    error, fall = math.hypot(now.std_error, initial.std_error), initial.value - now.value
    stated, both = (
        f"The C index of {score.column}",
        f"{THREE(now.value)} against {THREE(initial.value)} at development",
    )
    yield judge.test(
        Test(
            check=check,
            subject=score.column,
            value=fall,
            p_value=decline_p(fall, 0, error),
            size=fall,
            std_error=error,
            basis=basis_of(sample, before),
            named="two-sample",
            fails=f"{stated} has fallen: {both}",
            holds=f"{stated} has not fallen clearly: {both}",
            untested=f"{stated} has no standard error, so it cannot be tested against development.",
        )
    )
