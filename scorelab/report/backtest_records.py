"""The back-tests under the stable keys of `--json`. One that the sample has no columns for is null."""

from __future__ import annotations

from dataclasses import asdict
from typing import Any

from scorelab.analyses.calibration.figures import calibration_of
from scorelab.analyses.losses.lgd import initial_gauc, lgd_tests
from scorelab.analyses.stability.drift import auc_changes, concentration_of, shape_change, shifts
from scorelab.analyses.stability.slices import slices_of
from scorelab.report.catalogue import ANALYSES
from scorelab.review.settings import Settings
from scorelab.sample.periods import Unit
from scorelab.sample.sample import Sample
from scorelab.stats.backtests import decline_p


def _calibration(sample: Sample, settings: Settings) -> dict[str, Any]:
    found, keys = calibration_of(sample), ("grade", "n", "bads", "pd", "jeffreys_p")
    grades = zip(found.grades, found.cases, found.bads, found.pds, found.p_values, strict=True)
    portfolio = found.cases.sum(), found.bads.sum(), found.pd, found.p_value
    return {
        "grades": [dict(zip(keys, grade, strict=True)) for grade in grades],
        "portfolio": dict(zip(keys[1:], portfolio, strict=True)),
        "brier": found.brier,
    }


def _development(sample: Sample, settings: Settings) -> dict[str, Any]:
    grades = concentration_of(sample, settings.initial)
    return {
        "scores": [
            {"name": change.score.column, "initial_auc": change.initial, "auc": change.now.value}
            | {"p_value": change.p_value, "two_sample_p": change.two_sample_p}
            | dict(
                zip(
                    ("initial_shape", "shape", "shape_p"),
                    shape_change(change, settings),
                    strict=True,
                )
            )
            for change in auc_changes(sample, settings)
        ],
        "psi": [{"name": s.name, "psi": s.psi, "p_value": s.p_value} for s in shifts(sample)],
        "concentration": grades
        and {"cv": grades.variation, "initial_cv": grades.initial_variation}
        | {"herfindahl": grades.index, "p_value": grades.p_value},
    }


def _slices(sample: Sample, settings: Settings, unit: Unit | None) -> list[dict[str, Any]]:
    return [
        {"name": each.name, "n": each.cases, "bads": each.bads, "bad_rate": each.bad_rate}
        | {"too_few_defaults": not each.has_enough(settings)}
        | {
            "scores": [
                {"name": score.column, "gini": area.gini, "shape": shape}
                | {"gini_interval": area.gini_interval(settings.confidence_level)}
                for score, area, shape in zip(
                    sample.roles.scores, each.areas, each.shapes, strict=True
                )
            ]
        }
        for each in slices_of(sample, unit)
    ]


def _lgd(sample: Sample, settings: Settings) -> dict[str, Any]:
    tests, initial = lgd_tests(sample), initial_gauc(sample, settings)
    return {
        "n": tests.sample.cases.size,
        "t_test": asdict(tests.t_test),
        "gauc": tests.gauc,
        "gauc_std_error": tests.std_error,
        "initial_gauc": initial,
        "gauc_p": decline_p(initial, tests.gauc, tests.std_error),
    }


def backtest_records(sample: Sample, settings: Settings) -> dict[str, Any]:
    writers = {
        "calibration": lambda: _calibration(sample, settings),
        "development": lambda: _development(sample, settings),
        "segments": lambda: _slices(sample, settings, None),
        "periods": lambda: _slices(sample, settings, settings.period),
        "lgd": lambda: _lgd(sample, settings),
    }
    return {
        name: write() if ANALYSES[name].applies(settings) else None
        for name, write in writers.items()
    }
