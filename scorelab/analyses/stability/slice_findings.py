"""What the slices say about the model under review."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from scorelab.analyses.stability.slicing import Slice
from scorelab.checks.check import Level
from scorelab.checks.declared import Data, Discrimination, Stability
from scorelab.checks.evidence import Test
from scorelab.checks.findings import Finding
from scorelab.checks.formats import PERCENT, share
from scorelab.checks.gini_or_c_index import difference_words, measure_of
from scorelab.checks.groups import groups_of, past_periods
from scorelab.checks.judge import Judge
from scorelab.checks.levels import doubt, fault, note, untested
from scorelab.checks.shared_results import auc_correlations, auc_of, gini_interval, is_under_review
from scorelab.checks.words import PAST
from scorelab.choices import Unit
from scorelab.errors import counted, listed, quoted
from scorelab.sample.periods import MONTHS
from scorelab.sample.sample import Sample
from scorelab.sample.values import dates_of
from scorelab.spec.spec import Spec
from scorelab.stats.inference import NO_SPREAD
from scorelab.stats.inputs import Array
from scorelab.stats.slices import against_the_rest, pooled_errors, trend, weakness_p

# A slice too small to be judged can still be seen to rank backwards, from so many defaults.
_FEWEST_BACKWARDS = 3


def _covariance(slices: list[Slice]) -> Array:
    powers, samples = [each.powers[0] for each in slices], [each.sample for each in slices]
    errors = pooled_errors(*np.array([(power.std_error, power.size) for power in powers]).T)
    # An amount is a default's, and so hardly ever in two slices. If it is, this is cautious.
    shared = (
        auc_correlations(samples, samples[0].roles.scores[0])
        if samples[0].binary
        else np.eye(len(slices))
    )
    return np.outer(errors, errors) * shared


def _basis(slices: list[Slice], kind: str) -> str:
    noun = "default" if slices[0].sample.binary else "case"
    return f"about {counted(round(np.median([each.defaults for each in slices])), noun)} a {kind}"


def _trend(name: str, slices: list[Slice], covariance: Array, unit: Unit) -> Test:
    measure = measure_of(slices[0].sample)[0]
    years = np.array([each.position for each in slices]) * MONTHS[unit] / 12
    slope = trend(years, np.array([each.powers[0].value for each in slices]), covariance)
    return Test(
        check=Stability.trend,
        subject=name,
        value=slope.value,
        p_value=slope.p_value,
        size=-slope.value * np.ptp(years),
        std_error=slope.std_error * np.ptp(years),
        basis=_basis(slices, unit),
        fails=f"The {measure} of {name} falls by {difference_words(slices[0].sample, slope.value)} a year",
        holds=f"The {measure} of {name} shows no clear fall over time",
    )


def _weakest(
    name: str, slices: list[Slice], covariance: Array, unit: Unit | None, judge: Judge
) -> Test:
    ginis, kind = np.array([each.powers[0].value for each in slices]), unit or "segment"
    measure, form, _ = measure_of(slices[0].sample)
    contrasts = against_the_rest(ginis, covariance)
    gaps = np.array([-contrast.value for contrast in contrasts])
    p_values = weakness_p(ginis, covariance)
    check = Stability.periods if unit else Discrimination.segments
    errors = np.array([contrast.std_error for contrast in contrasts])
    worst = judge.worst(check, [each.name for each in slices], p_values, gaps, errors)
    at = worst.at
    return Test(
        check=check,
        slices=worst.named,
        cleared=worst.cleared,
        subject=name,
        value=gaps[at],
        p_value=p_values[at],
        among=len(slices),
        adjusted_for=counted(len(slices), kind),
        size=gaps[at],
        std_error=float(np.median(errors)),
        basis=_basis(slices, kind),
        fails=(
            f"The {measure} of {name} differs between {kind}s: it is {form(ginis[at])} in "
            f"{slices[at].name}, against {form(ginis[at] + gaps[at])} in the rest"
        ),
        holds=f"The {measure} of {name} does not differ clearly between {kind}s",
    )


def _under_thresholds(
    sample: Sample, slices: list[Slice], unit: Unit | None, spec: Spec, judge: Judge
) -> Iterator[Finding]:
    score, level = sample.roles.scores[0], spec.policy.confidence_level
    whole, judged = auc_of(sample, score), [each for each in slices if each.has_enough(spec)]
    own = judge.of_gini(whole.gini, gini_interval(whole, level)).level
    floors: dict[Level, float] = {"red": judge.limits.gini_red, "amber": judge.limits.gini_amber}
    below: dict[float, list[Slice]] = {floor: [] for floor in (0, *floors.values())}
    for each in slices:
        # Wide enough to hold for all the slices of its kind at once.
        interval = each.powers[0].interval(
            1 - (1 - level) / len(judged if each in judged else slices)
        )
        if each in judged and (light := judge.of_slice(interval, own)):
            below[floors[light]].append(each)
        elif (
            each not in judged
            and each.defaults >= _FEWEST_BACKWARDS
            and interval.high < 0 < whole.gini
        ):
            below[0].append(each)
    if not (weak := [each for group in below.values() for each in group]):
        return
    past = past_periods(sample, groups_of(sample, unit)) if unit else set()
    worst = [each.name for each in below[floors["red"]] if each in judged]
    places = (
        f"{share(floor)} in {listed(each.name for each in group)}"
        + ", where it ranks backwards" * (not floor)
        for floor, group in below.items()
        if group
    )
    lowest = min(each.powers[0].value for each in weak)
    is_past = past.issuperset(worst or (each.name for each in weak))
    yield (fault if worst and not is_past else doubt)(
        Stability.weak_periods if unit else Discrimination.weak_segments,
        f"The Gini of {score.column} is clearly below {', and below '.join(places)}, "
        f"{'and as low as' if weak[1:] else 'at'} {PERCENT(lowest)}." + f" {PAST}" * is_past,
        score.column,
        lowest,
        slices=(each.name for each in weak),
    )


def slice_findings(
    sample: Sample, slices: list[Slice], unit: Unit | None, spec: Spec, judge: Judge
) -> Iterator[Finding]:
    kind, score = unit or "segment", sample.roles.scores[0]
    check = Stability.periods if unit else Discrimination.segments
    judged = [each for each in slices if each.has_enough(spec)]
    tested = [each for each in judged if each.position >= 0 or not unit]
    if len(tested) < 2 or not any(each.powers[0].std_error > NO_SPREAD for each in tested):
        lack = "enough defaults" if len(tested) < 2 else "enough spread"
        yield untested(check, f"Fewer than two {kind}s have {lack} to be compared.", score.column)
    elif is_under_review(sample, score):
        covariance = _covariance(tested)
        if unit:
            yield judge.test(_trend(score.column, tested, covariance, unit))
        yield judge.test(_weakest(score.column, tested, covariance, unit, judge))
    if is_under_review(sample, score) and sample.binary:
        yield from _under_thresholds(sample, slices, unit, spec, judge)
    if thin := [each.name for each in slices if each not in judged]:
        fewest = spec.policy.fewest_defaults
        cases = "defaults or goods" if sample.binary else "cases"
        yield note(
            Stability.periods_unjudged if unit else Discrimination.segments_unjudged,
            f"Not judged, with fewer than {fewest} {cases}: {listed(thin)}.",
            slices=thin,
        )
    if unit and (form := dates_of(sample.table, column := str(sample.roles.date))[1]):
        yield note(Data.date_form, f"The numbers in {quoted(column)} were read as {form}.", column)
