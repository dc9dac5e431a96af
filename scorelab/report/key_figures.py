"""The few figures that stand for a review's themes."""

from __future__ import annotations

import math
import re
from contextlib import suppress
from functools import partial
from itertools import compress
from typing import Any

from scorelab.analyses.calibration.figures import calibration_of
from scorelab.analyses.losses.figures import lgd_tests
from scorelab.analyses.stability.drift import drifts_of
from scorelab.analyses.stability.shifts import (
    FEWEST_CASES,
    Shift,
    movement_of,
    psi_by_period,
    shifts,
)
from scorelab.analyses.vintages.section import warning_of
from scorelab.checks.causes import LGD_MISSED
from scorelab.checks.counts import count_bads
from scorelab.checks.declared import Stability
from scorelab.checks.findings import Finding
from scorelab.checks.formats import COUNT, PERCENT, RATE, THREE
from scorelab.checks.gini_or_c_index import power_of
from scorelab.checks.judge import Judge
from scorelab.checks.section import KeyFigure
from scorelab.checks.shape import why_shape_says_nothing
from scorelab.checks.shared_results import fit_of, scores_of
from scorelab.errors import InputError, shortened
from scorelab.report.review import Figures
from scorelab.sample.sample import Sample, population_of
from scorelab.spec.policy import Policy
from scorelab.spec.roles import columns_in_use
from scorelab.spec.spec import Spec

# The tests of a Gini also serve these measures, which have no points.
_IN_FRACTIONS = re.compile(r"\b(C index|VUS)\b")


def _finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def _of_score(sample: Sample, spec: Spec) -> dict[str, Any]:
    value = _finite(power_of(sample, scores_of(sample)[0]).value)
    return {"gini" if sample.binary else "c_index": value}


def _of_shape(sample: Sample, spec: Spec) -> dict[str, Any]:
    score = scores_of(sample)[0]
    if not sample.binary or why_shape_says_nothing(sample, score, spec):
        return {}
    return {"shape": _finite(fit_of(sample, score).shape)}


def _of_pd(sample: Sample, spec: Spec) -> dict[str, Any]:
    whole = calibration_of(sample).whole
    return {"pd": _finite(whole.pds[0]), "default_rate": _finite(whole.rates[0])}


def _of_shifts(sample: Sample, spec: Spec, judge: Judge) -> dict[str, Any]:
    def psis(moved: list[Shift]) -> dict[str, float]:
        drifts = drifts_of(moved, Stability.psi, sample, 1, judge)
        enough = (min(shift.sizes) >= FEWEST_CASES for shift in moved)
        return {
            str(d.subject): d.value
            for d in compress(drifts, enough)
            if d.counts and math.isfinite(d.value)
        }

    whole = psis(shifts(sample, spec.period))
    by_period = psi_by_period(sample, spec.period) if spec.roles.date else {}
    recent = dict(list(by_period.items())[-1:]) | (
        movement_of(sample, spec.period).newest if by_period else {}
    )
    by_cohort = {name: psis(moved) for name, moved in recent.items()}
    latest = next(iter(by_cohort.values()), {})
    found: dict[str, Any] = {"psis": whole or latest, "psis_since_development": bool(whole)}
    # That figure would hide a collapse of the newest cohort.
    cells = [
        (psi, cohort, name) for cohort, each in by_cohort.items() for name, psi in each.items()
    ]
    cells = [cell for cell in cells if cell[2] in columns_in_use(sample.roles)]
    if cells and max(cells)[0] > max(*found["psis"].values(), 0, spec.policy.psi_red):
        psi, cohort, name = max(cells)
        found["latest_psi"] = cohort, name, psi
    return found


def _of_losses(sample: Sample, spec: Spec) -> dict[str, Any]:
    return {"lgd_gap": _finite(lgd_tests(sample, spec.lgd_model).t_test.mean)}


def _of_vintages(sample: Sample, spec: Spec, judge: Judge) -> dict[str, Any]:
    found = warning_of(sample, spec, judge)
    return {"early_warning": found and (found.name, found.age, found.rate, found.earlier_rate)}


def figures_of(sample: Sample, spec: Spec, judge: Judge) -> Figures:
    found: dict[str, Any] = {
        "obligors": int(sample.cases.obligors) if sample.cases.clustered else None,
        "defaults": count_bads(sample)[0] if sample.binary else None,
        "without_outcome": int(population_of(sample).cases.size - sample.cases.size),
        "monitoring": sample.roles.monitoring,
    }
    of_outcomes = () if sample.roles.monitoring else (_of_score, _of_shape, _of_pd, _of_losses)
    for measure in (
        *(partial(each, judge=judge) for each in (_of_shifts, _of_vintages)),
        *of_outcomes,
    ):
        with suppress(InputError):  # the sample lacks the columns, or a section says what is wrong
            found |= measure(sample, spec)
    return Figures(int(sample.cases.size), **found)


def figure_words(figure: KeyFigure | None) -> str:
    return f"{figure.value}{figure.detail and f' ({figure.detail})'}" if figure else ""


def by_theme(figures: Figures) -> dict[str, KeyFigure]:
    """One for each theme that has one."""
    shown = {"data": KeyFigure("Cases", COUNT(figures.cases))}
    if figures.gini is not None:
        shown["discrimination"] = KeyFigure("Gini", PERCENT(figures.gini))
    elif figures.c_index is not None:
        shown["discrimination"] = KeyFigure("C index", THREE(figures.c_index))
    if figures.pd is not None and figures.default_rate is not None:
        shown["calibration"] = KeyFigure(
            "Default rate", RATE(figures.default_rate), f"PD {RATE(figures.pd)}"
        )
    if figures.latest_psi:
        period, name, psi = figures.latest_psi
        shown["stability"] = KeyFigure(f"Highest PSI in {period}", THREE(psi), shortened(name))
    elif figures.early_warning and max(figures.psis.values(), default=0) <= Policy.psi_red:
        cohort, age, rate, earlier = figures.early_warning
        shown["stability"] = KeyFigure(
            f"{cohort} after {age} months", RATE(rate), f"Earlier {RATE(earlier)}"
        )
    elif psis := figures.psis:
        name = max(psis, key=psis.__getitem__)
        since = "since development" if figures.psis_since_development else "of the last period"
        shown["stability"] = KeyFigure(f"Highest PSI {since}", THREE(psis[name]), shortened(name))
    if figures.lgd_gap is not None:
        shown["losses"] = KeyFigure(LGD_MISSED.label, LGD_MISSED.words(figures.lgd_gap))
    return shown


def figure_of(found: Finding) -> KeyFigure | None:
    """None where the theme's usual figure is the finding's own."""
    if (gauge := found.check.gauge) is None or not math.isfinite(found.value):
        return None
    own_column = (found.subject,) if found.check.per_column else ()
    where = found.columns[:1] or found.slices or own_column
    detail = "At worst" if len(where) > 1 else "".join(shortened(str(each)) for each in where)
    words = gauge.words(found.value)
    if words.endswith("points") and _IN_FRACTIONS.search(found.text):
        words = f"{words[0]}{THREE(abs(found.value))}"
    return KeyFigure(gauge.label, words, detail)
