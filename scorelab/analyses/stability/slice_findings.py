"""What the slices say about the model under review."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from scorelab.choices import Unit
from scorelab.errors import counted, listed, quoted
from scorelab.review.counts import distinct_cases
from scorelab.review.evidence import SLICE_GAP, STEEP_FALL, Test
from scorelab.review.findings import Finding, Level
from scorelab.review.formats import PERCENT, points, share
from scorelab.review.judge import Judge
from scorelab.review.levels import doubt, fault, note, untested
from scorelab.review.results import auc_correlations, auc_of, gini_interval, is_under_review
from scorelab.review.settings import Settings
from scorelab.review.slicing import Slice
from scorelab.sample.periods import MONTHS
from scorelab.sample.sample import Sample
from scorelab.sample.values import dates_of
from scorelab.stats.auc import sizes_behind
from scorelab.stats.inference import NO_SPREAD
from scorelab.stats.inputs import Array
from scorelab.stats.slices import against_the_rest, pooled_errors, trend, weakness_p


def _covariance(slices: list[Slice]) -> Array:
    """Of the slices' Ginis."""
    areas = [each.areas[0] for each in slices]
    sizes = np.array([1 / sum(1 / size for size in sizes_behind(area)) for area in areas])
    errors = pooled_errors(np.array([2 * area.std_error for area in areas]), sizes)
    samples = [each.sample for each in slices]
    return np.outer(errors, errors) * auc_correlations(samples, samples[0].roles.scores[0])


def _basis(slices: list[Slice], kind: str) -> str:
    return (
        f"about {counted(round(np.median([distinct_cases(each.sample)[0] for each in slices])), 'default')} "
        f"a {kind}"
    )


def _trend(name: str, slices: list[Slice], covariance: Array, unit: Unit) -> Test:
    years = np.array([each.position for each in slices]) * MONTHS[unit] / 12
    slope = trend(years, np.array([each.areas[0].gini for each in slices]), covariance)
    return Test(
        id="stability.trend",
        subject=name,
        value=slope.value,
        p_value=slope.p_value,
        size=-slope.value * np.ptp(years),
        scale=STEEP_FALL,
        std_error=slope.std_error * np.ptp(years),
        basis=_basis(slices, unit),
        fails=f"The Gini of {name} falls by {points(slope.value)} a year",
        holds=f"The Gini of {name} shows no clear fall over time",
    )


def _weakest(
    name: str, slices: list[Slice], covariance: Array, unit: Unit | None, judge: Judge
) -> Test:
    ginis, kind = np.array([each.areas[0].gini for each in slices]), unit or "segment"
    contrasts = against_the_rest(ginis, covariance)
    gaps = np.array([-contrast.value for contrast in contrasts])
    p_values = weakness_p(ginis, covariance)
    at, _ = judge.at_fault(p_values, gaps, SLICE_GAP)
    return Test(
        id="stability.periods" if unit else "discrimination.segments",
        subject=name,
        value=gaps[at],
        p_value=p_values[at],
        among=len(slices),
        size=gaps[at],
        scale=SLICE_GAP,
        std_error=float(np.median([contrast.std_error for contrast in contrasts])),
        basis=_basis(slices, kind),
        at_worst="amber",
        fails=(
            f"The Gini of {name} differs between {kind}s: it is {PERCENT(ginis[at])} in "
            f"{slices[at].name}, against {PERCENT(ginis[at] + gaps[at])} in the rest"
        ),
        holds=f"The Gini of {name} does not differ clearly between {kind}s",
    )


def _under_thresholds(
    sample: Sample, judged: list[Slice], unit: Unit | None, settings: Settings, judge: Judge
) -> Iterator[Finding]:
    score, level = sample.roles.scores[0], settings.confidence_level
    whole = auc_of(sample, score)
    own = judge.of_gini(whole.gini, gini_interval(whole, level)).level
    # Wide enough to hold for all the slices at once.
    joint = 1 - (1 - level) / max(len(judged), 1)
    below: dict[Level | None, list[Slice]] = {}
    for each in judged:
        below.setdefault(judge.of_slice(gini_interval(each.areas[0], joint), own), []).append(each)
    floors: dict[Level, float] = {"red": judge.limits.gini_red, "amber": judge.limits.gini_amber}
    if levels := [level for level in floors if level in below]:
        places = (
            f"{share(floors[level])} in {listed(each.name for each in below[level])}"
            for level in levels
        )
        yield (fault if "red" in levels else doubt)(
            "stability.weak_periods" if unit else "discrimination.weak_segments",
            f"The Gini of {score.column} is clearly below {', and below '.join(places)}.",
            score.column,
            min(each.areas[0].gini for each in below[levels[0]]),
        )


def slice_findings(
    sample: Sample, slices: list[Slice], unit: Unit | None, settings: Settings, judge: Judge
) -> Iterator[Finding]:
    kind, score = unit or "segment", sample.roles.scores[0]
    id = "stability.periods" if unit else "discrimination.segments"
    judged = [each for each in slices if each.has_enough(settings)]
    tested = [each for each in judged if each.position >= 0 or not unit]
    if len(tested) < 2 or not any(each.areas[0].std_error > NO_SPREAD for each in tested):
        lack = "enough defaults" if len(tested) < 2 else "a Gini with any spread"
        yield untested(id, f"Fewer than two {kind}s have {lack} to be compared.", score.column)
    elif is_under_review(sample, score):
        covariance = _covariance(tested)
        if unit:
            yield judge.test(_trend(score.column, tested, covariance, unit))
        yield judge.test(_weakest(score.column, tested, covariance, unit, judge))
    if is_under_review(sample, score):
        yield from _under_thresholds(sample, judged, unit, settings, judge)
    if thin := [each.name for each in slices if each not in judged]:
        fewest = settings.thresholds.fewest_defaults
        yield note(
            f"{id}_unjudged",
            f"Not judged, with fewer than {fewest} defaults or goods: {listed(thin)}.",
        )
    if unit and (form := dates_of(sample.table, column := str(sample.roles.date))[1]):
        yield note(
            "data.date_form", f"The numbers in {quoted(column)} were read as {form}.", column
        )
