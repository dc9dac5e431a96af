"""The LGD section."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from itertools import pairwise

import numpy as np

from scorelab.charts.backtests import predicted_against_observed
from scorelab.charts.spec import Axis
from scorelab.errors import InputError, counted, quoted
from scorelab.review import sources
from scorelab.review.analysis import Analysis, Record, has_lgd, on_sample
from scorelab.review.counts import has_few_cases
from scorelab.review.formats import (
    COUNT,
    P_VALUE,
    PERCENT,
    RATE,
    TEXT,
    THREE,
    TWO,
    p_is,
    share,
    span,
)
from scorelab.review.results import per_sample
from scorelab.review.samples import NOT_A_DEFAULT, lgd_sample
from scorelab.review.section import Finding, Grid, KeyFigure, Part, Section, shown_in
from scorelab.review.settings import Settings
from scorelab.review.words import interval_words
from scorelab.sample.sample import DEVELOPMENT, Sample
from scorelab.stats import backtests
from scorelab.stats.backtests import decline_p
from scorelab.stats.inference import critical_value, normal_interval, variance_of_mean
from scorelab.stats.inputs import Array

_LARGEST_MEDIAN = 1.5
_METHOD = (
    "The t-test is one-sided on realised less estimated LGD: a small p means that the estimates are "
    "too low. The generalised AUC is (Somers' D + 1)/2 on the ECB's table of estimated against "
    "realised LGD: twelve segments, or the pools themselves if there are 20 or fewer. It conditions on "
    "the estimate, so it is not the Somers' D of the Concordance section. Its test takes the initial "
    "value as a constant.",
)


@dataclass(frozen=True, eq=False)
class LgdTests:
    sample: Sample
    estimated: Array
    t_test: backtests.MeanTest
    gauc: float
    std_error: float


@per_sample
def lgd_tests(sample: Sample, *, development: bool = False) -> LgdTests:
    if None in (columns := (sample.roles.lgd_estimate, sample.roles.lgd_realised)):
        raise InputError("This needs the columns of estimated and realised LGD.")
    losses = lgd_sample(sample, development=development)
    estimated, realised, count = (
        losses.numbers(str(columns[0])),
        losses.cases.outcome,
        losses.cases.count,
    )
    for name, values in zip(columns, (estimated, realised), strict=True):
        if np.median(values) > _LARGEST_MEDIAN or np.abs(values).max() > 1e12:
            raise InputError(
                f"{quoted(name)} must hold LGD as a fraction, such as 0.45, but reaches {values.max():g}."
            )
    area = backtests.generalised_auc(backtests.lgd_table(estimated, realised, count))
    return LgdTests(losses, estimated, backtests.lgd_t_test(estimated, realised, count), *area)


def initial_gauc(sample: Sample, settings: Settings) -> float:
    if settings.initial.gauc is not None:
        return settings.initial.gauc
    try:
        return lgd_tests(sample, development=True).gauc if sample.roles.split else math.nan
    except InputError:  # the development sample has no LGD
        return math.nan


def _findings(
    tests: LgdTests, initial: float, means: tuple[float, float], settings: Settings
) -> Iterator[Finding]:
    limits, p_value = settings.thresholds, tests.t_test.p_value
    level = limits.of_p(p_value)
    verdict = {"green": "holds", "note": "cannot be tested"}.get(level, "is too low")
    yield Finding(
        level,
        f"The mean estimated LGD of {PERCENT(means[0])} {verdict} against a realised "
        f"{PERCENT(means[1])} (t-test {p_is(p_value)}).",
    )
    if not tests.std_error > 0:
        yield Finding(
            "note",
            "The generalised AUC has no test: the estimates do not vary enough, or rank without error.",
        )
        return
    low, high = normal_interval(tests.gauc, tests.std_error, settings.confidence_level, 0, 1)
    stated = f"LGD has a generalised AUC of {THREE(tests.gauc)}"
    if low > 0.5 and not has_few_cases(tests.sample):
        yield Finding("green", f"{stated}, clearly better than chance.")
    elif high < 0.5 and not has_few_cases(tests.sample):
        yield Finding("red", f"{stated}, worse than chance.")
    else:
        yield Finding("amber", f"{stated}, not clearly better than chance.")
    if not math.isnan(initial):
        p_value = backtests.decline_p(initial, tests.gauc, tests.std_error)
        level = limits.of_p(p_value)
        fallen = "has not fallen clearly" if level == "green" else "has fallen"
        yield Finding(
            level,
            f"The generalised AUC of LGD {fallen} from its initial {THREE(initial)} ({p_is(p_value)}).",
        )


def _sample_findings(losses: Sample) -> Iterator[Finding]:
    for reason, rows in losses.row_count.dropped.items():
        if reason not in (DEVELOPMENT, NOT_A_DEFAULT, *losses.exclusions, *losses.table.dropped):
            yield Finding("note", f"Left out of the LGD tests ({reason}): {counted(rows, 'row')}.")
    if losses.roles.weight:
        yield Finding(
            "note", "The ECB's LGD tests count facilities, so the weights are not used here."
        )


def _by_estimate(tests: LgdTests, confidence_level: float) -> tuple[tuple[str, ...], Array]:
    """The segments' names, and their cases, mean estimates, mean losses and those means' margins."""
    place, pools = backtests.lgd_rows(tests.estimated)
    floors = [0, *backtests.LGD_SEGMENT_FLOORS]
    segments = [*(f"{100 * low:.0f}–{high:.0%}" for low, high in pairwise(floors)), "100% and over"]
    names, figures = [], []
    for at in np.unique(place):
        cases = tests.sample.cases.take(place == at)
        means = (
            np.average(values, weights=cases.count)
            for values in (tests.estimated[place == at], cases.outcome)
        )
        error = math.sqrt(variance_of_mean(cases.outcome, cases.count, cases.count))
        names.append(segments[at] if pools is None else RATE(float(pools[at])))
        figures.append((cases.size, *means, critical_value(confidence_level) * error))
    return tuple(names), np.transpose(figures)


def lgd_section(sample: Sample, settings: Settings) -> Section:
    tests, initial, level = (
        lgd_tests(sample),
        initial_gauc(sample, settings),
        settings.confidence_level,
    )
    names, (cases, estimated, realised, margin) = _by_estimate(tests, level)
    means = float(np.average(estimated, weights=cases)), float(np.average(realised, weights=cases))
    findings = [*_findings(tests, initial, means, settings), *_sample_findings(tests.sample)]
    findings[2:] = shown_in("Tests", findings[2:])
    interval = span(normal_interval(tests.gauc, tests.std_error, level, 0, 1), THREE)
    columns = {
        "Estimate": TEXT,
        "Defaults": COUNT,
        "Mean estimate": PERCENT,
        "Mean realised": PERCENT,
    }
    by_estimate = Grid(
        "By estimate", columns, list(zip(names, cases, estimated, realised, strict=True))
    )
    columns = {
        "t": TWO,
        "t-test p": P_VALUE,
        "gAUC": THREE,
        "Std. error": THREE,
        "Initial gAUC": THREE,
    }
    decline = backtests.decline_p(initial, tests.gauc, tests.std_error)
    row = tests.t_test.t, tests.t_test.p_value, tests.gauc, tests.std_error, initial, decline
    return Section(
        "LGD",
        findings[0].text,
        [
            KeyFigure("Mean estimated LGD", PERCENT(means[0]), counted(cases.sum(), "default")),
            KeyFigure(
                "Mean realised LGD", PERCENT(means[1]), f"t-test {p_is(tests.t_test.p_value)}"
            ),
            KeyFigure("Generalised AUC", THREE(tests.gauc), interval_words(settings, interval)),
        ],
        predicted_against_observed(
            "Estimated against realised LGD",
            Axis("Estimated LGD", labels=names),
            Axis("Mean LGD", percent=True),
            ("Estimated", estimated),
            ("Realised", realised),
            (realised - margin, realised + margin),
            f"Bars: {share(level)} intervals of the mean.",
        ),
        findings,
        [Part("Tests", lambda: [Grid("Tests", columns | {"gAUC p": P_VALUE}, [row]), by_estimate])],
        _METHOD,
        (sources.ECB,),
    )


def _record(sample: Sample, settings: Settings) -> Record:
    tests, initial = lgd_tests(sample), initial_gauc(sample, settings)
    return {
        "n": tests.sample.cases.size,
        "t_test": asdict(tests.t_test),
        "gauc": tests.gauc,
        "gauc_std_error": tests.std_error,
        "initial_gauc": initial,
        "gauc_p": decline_p(initial, tests.gauc, tests.std_error),
    }


LOSSES = Analysis(
    "lgd",
    "LGD",
    "Back-tests",
    on_sample(lgd_section),
    applies=has_lgd,
    records={"lgd": _record},
    asked_for_by={
        "lgd_estimate": "--lgd-realised, and one row a default",
        "lgd_realised": "--lgd-estimate, and one row a default",
        "initial_gauc": "--lgd-estimate and --lgd-realised",
    },
)
