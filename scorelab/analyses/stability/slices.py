"""The Segments and Periods sections."""

from __future__ import annotations

import math
from functools import partial

import numpy as np

from scorelab.analyses.stability.charts import bars_plot, gini_by_slice
from scorelab.analyses.stability.slice_findings import slice_findings
from scorelab.charts.spec import Axis
from scorelab.choices import Unit
from scorelab.errors import counted
from scorelab.progress import tracked
from scorelab.review.analysis import Analysis, Record, has_roc, judged
from scorelab.review.formats import COUNT, PERCENT, RATE, TEXT, TWO, Cell, share
from scorelab.review.judge import Judge
from scorelab.review.results import auc_of, colour_of, gini_interval
from scorelab.review.section import Exhibit, Grid, KeyFigure, Part, Section
from scorelab.review.settings import Settings
from scorelab.review.slicing import Slice, slices_of
from scorelab.review.words import lead_of
from scorelab.sample.sample import Sample, need_both_classes

_METHOD = (
    "Each slice keeps the score's direction from the whole sample. A slice with too few defaults, or "
    "too few goods, is shown but not judged. Only the first score gets a light. A slice is a finding "
    "when its interval, widened for the number of slices, lies below a Gini threshold that the whole "
    "sample clears.",
    "Each slice is tested against the rest, allowing for their number, and a weighted least-squares "
    "slope tests for a fall over time. Both pool the slices' errors, because a Gini that is high by "
    "chance has too small an error of its own. With an obligor "
    "ID, they allow for obligors in several slices.",
)


def _measured(sample: Sample, unit: Unit | None) -> list[Slice]:
    need_both_classes(sample)
    return [each for each in tracked(slices_of(sample, unit), "Measuring the slices") if each.areas]


def _grid(sample: Sample, at: int, slices: list[Slice], title: str, settings: Settings) -> Grid:
    rows: list[tuple[Cell, ...]] = []
    for each in slices:
        area, enough = each.areas[at], each.has_enough(settings)
        figures = (
            (*gini_interval(area, settings.confidence_level), each.shapes[at])
            if enough
            else (None,) * 3
        )
        rows.append(
            (
                each.name,
                each.cases,
                each.bads,
                each.bad_rate,
                area.gini,
                *figures,
                "" if enough else "Too few defaults",
            )
        )
    columns = {title: TEXT, "Cases": COUNT, "Defaults": COUNT, "Bad rate": RATE, "Gini": PERCENT}
    columns |= {"From": PERCENT, "To": PERCENT, "Shape": TWO, "Note": TEXT}
    return Grid(f"{sample.roles.scores[at].column} by {title.lower()}", columns, rows)


def slices_section(sample: Sample, settings: Settings, judge: Judge, unit: Unit | None) -> Section:
    slices, scores, kind = _measured(sample, unit), sample.roles.scores, unit or "segment"
    findings, level = (
        list(slice_findings(sample, slices, unit, settings, judge)),
        settings.confidence_level,
    )
    names = tuple(each.name for each in slices)
    models = [
        (
            score.column,
            colour_of(sample, score),
            np.array([(s.areas[at].gini, *gini_interval(s.areas[at], level)) for s in slices]).T,
        )
        for at, score in enumerate(scores)
    ]
    enough = np.array([each.has_enough(settings) for each in slices])
    figures = [
        KeyFigure(
            f"{kind.title()}s",
            str(len(slices)),
            f"{counted((~enough).sum(), kind)} with too few defaults",
        )
    ]
    if enough.any():
        ginis = np.where(enough, models[0][2][0], math.nan)
        for word, at in ("Lowest", np.nanargmin(ginis)), ("Highest", np.nanargmax(ginis)):
            figures.append(
                KeyFigure(
                    f"{word} Gini · {scores[0].column}", PERCENT(ginis[at]), names[at], models[0][1]
                )
            )

    def volumes() -> list[Exhibit]:
        axis = Axis(kind.title(), labels=names)
        return [
            bars_plot(
                f"Bad rate by {kind}",
                axis,
                Axis("Bad rate", percent=True),
                np.array([s.bad_rate for s in slices]),
            ),
            bars_plot(
                f"Volume by {kind}", axis, Axis("Cases"), np.array([s.cases for s in slices])
            ),
        ]

    axis = Axis(kind.title() if unit else "", labels=names, downward=not unit)
    return Section(
        "Periods" if unit else "Segments",
        lead_of(findings) if findings else f"No {kind} stands out.",
        figures,
        gini_by_slice(
            f"Gini by {kind}",
            axis,
            models,
            enough,
            auc_of(sample, scores[0]).gini,
            f"Bars: {share(level)} score intervals.",
        ),
        findings,
        [
            Part(
                "Figures",
                lambda: [
                    _grid(sample, at, slices, kind.title(), settings) for at in range(len(scores))
                ],
            ),
            Part("Bad rate and volume", volumes),
        ],
        _METHOD,
        columns=[str(sample.roles.date if unit else sample.roles.segment)],
    )


def _record(sample: Sample, settings: Settings, unit: Unit | None) -> list[Record]:
    return [
        {"name": each.name, "n": each.cases, "bads": each.bads, "bad_rate": each.bad_rate}
        | {"too_few_defaults": not each.has_enough(settings)}
        | {
            "scores": [
                {"name": score.column, "gini": area.gini, "shape": shape}
                | {"gini_interval": gini_interval(area, settings.confidence_level)}
                for score, area, shape in zip(
                    sample.roles.scores, each.areas, each.shapes, strict=True
                )
            ]
        }
        for each in _measured(sample, unit)
    ]


SEGMENTS = Analysis(
    "segments",
    "Segments",
    "Back-tests",
    judged(partial(slices_section, unit=None)),
    tests=lambda _: 1,
    rests_on=("rows", "segment"),
    applies=lambda settings: has_roc(settings) and settings.roles.segment,
    records={"segments": lambda sample, settings: _record(sample, settings, None)},
    asked_for_by={"segment": "an outcome with bads and goods"},
)
PERIODS = Analysis(
    "periods",
    "Periods",
    "Back-tests",
    judged(
        lambda sample, settings, judge: slices_section(sample, settings, judge, settings.period)
    ),
    theme="stability",
    tests=lambda _: 2,
    rests_on=("rows", "date"),
    applies=lambda settings: has_roc(settings) and settings.roles.date,
    records={"periods": lambda sample, settings: _record(sample, settings, settings.period)},
    own_settings=("period",),
    asked_for_by={"date": "an outcome with bads and goods"},
)
