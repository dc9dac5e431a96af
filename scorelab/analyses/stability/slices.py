"""The Segments and Periods sections."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from scorelab.analyses.stability.charts import bars_plot, gini_by_slice
from scorelab.charts.spec import Axis
from scorelab.choices import Unit
from scorelab.errors import InputError, counted, listed, quoted
from scorelab.progress import tracked
from scorelab.review.analysis import Analysis, Record, has_roc, on_sample
from scorelab.review.formats import COUNT, PERCENT, RATE, TEXT, TWO, Cell, p_is, points, share
from scorelab.review.results import auc_of, colour_of, per_sample, scores_of
from scorelab.review.section import (
    WORST_FIRST,
    Exhibit,
    Finding,
    Grid,
    KeyFigure,
    Level,
    Part,
    Section,
    worst_first,
)
from scorelab.review.settings import Settings
from scorelab.sample.labels import labels_of
from scorelab.sample.periods import MONTHS, periods_of
from scorelab.sample.sample import Sample, need_both_classes
from scorelab.sample.values import dates_of
from scorelab.stats.auc import AUC, auc
from scorelab.stats.binormal_fit import fit_binormal
from scorelab.stats.stability import homogeneity_p, trend

MOST_SEGMENTS, MOST_PERIODS = 60, 360
_METHOD = (
    "Each slice keeps the score's direction from the whole sample. A slice with too few defaults, or "
    "too few goods, is shown but not judged. A slice is a finding when its whole interval lies below "
    "a Gini threshold that the whole sample clears.",
    "Cochran's Q tests whether the slices share one Gini, and a weighted least-squares slope whether "
    "it falls over time. Both take the slices as independent, which they are not where the same "
    "obligors appear in many periods.",
)


@dataclass(frozen=True, eq=False)
class Slice:
    """`areas` and `shapes` have one entry a score. For a period, `position` measures time."""

    name: str
    position: int
    cases: int
    bads: int
    bad_rate: float
    areas: list[AUC]
    shapes: list[float]

    def has_enough(self, settings: Settings) -> bool:
        return min(self.bads, self.cases - self.bads) >= settings.thresholds.fewest_defaults


@per_sample
def slices_of(sample: Sample, unit: Unit | None) -> list[Slice]:
    """By period, or by segment where there is no unit."""
    need_both_classes(sample)
    if (column := sample.roles.date if unit else sample.roles.segment) is None:
        raise InputError(f"This needs a {'date' if unit else 'segment'} column.")
    labels = periods_of(sample.table, column, unit) if unit else labels_of(sample.table, column)
    codes, names = labels.codes[sample.rows], [*labels.names, "(missing)"]
    present = sorted(np.flatnonzero(np.bincount(codes + 1)) - 1, key=lambda code: code < 0)
    if len(present) > (most := MOST_PERIODS if unit else MOST_SEGMENTS):
        raise InputError(f"{quoted(column)} gives {len(present):,} slices; the limit is {most}.")
    found = []
    for code in tracked(present, "Measuring the slices"):
        tallies = list(map(sample.subset(codes == code).tally, scores_of(sample)))
        first, shapes = tallies[0], [fit_binormal(tally).shape for tally in tallies]
        cases = first.n_bads + first.n_goods
        found.append(
            Slice(
                names[code],
                int(code),
                cases,
                first.n_bads,
                first.bad_rate,
                list(map(auc, tallies)),
                shapes,
            )
        )
    return found


def _weak_slices(
    sample: Sample, at: int, judged: list[Slice], settings: Settings
) -> Iterator[Finding]:
    score, limits, level = sample.roles.scores[at], settings.thresholds, settings.confidence_level
    whole = auc_of(sample, score)
    own = WORST_FIRST.index(limits.of_gini(whole.gini, whole.gini_interval(level)))
    floors: dict[Level, tuple[float, float]] = {
        "red": (-2, limits.gini_red),
        "amber": (limits.gini_red, limits.gini_amber),
    }
    for colour, (above, below) in floors.items():
        names = [
            each.name
            for each in judged
            if above <= each.areas[at].gini_interval(level).high < below
        ]
        if names and WORST_FIRST.index(colour) < own:
            yield Finding(
                colour,
                f"The Gini of {score.column} is clearly below {share(below)} in {listed(names)}.",
            )


def _tests(
    sample: Sample, at: int, judged: list[Slice], unit: Unit | None, settings: Settings
) -> Iterator[Finding]:
    name, limits = sample.roles.scores[at].column, settings.thresholds
    tested = [
        each for each in judged if each.areas[at].std_error > 0 and (each.position >= 0 or not unit)
    ]
    if len(tested) < 2:
        return
    ginis, errors = np.array(
        [(each.areas[at].gini, 2 * each.areas[at].std_error) for each in tested]
    ).T
    if unit:
        slope, p_value = trend(
            np.array([each.position for each in tested]) * MONTHS[unit] / 12, ginis, errors
        )
        level = limits.of_p(p_value)
        change = (
            "shows no clear fall over time"
            if level == "green"
            else f"falls by {points(slope)} a year"
        )
        yield Finding(level, f"The Gini of {name} {change} ({p_is(p_value)}).")
    p_value, lowest = homogeneity_p(ginis, errors), tested[int(np.argmin(ginis))]
    if p_value < limits.p_amber:
        text = (
            f"differs between {unit or 'segment'}s ({p_is(p_value)}); it is lowest "
            f"in {lowest.name}, at {PERCENT(ginis.min())}"
        )
        yield Finding("amber", f"The Gini of {name} {text}.")
    elif not unit:
        yield Finding(
            "green",
            f"The Gini of {name} does not differ clearly between segments ({p_is(p_value)}).",
        )


def _findings(
    sample: Sample, slices: list[Slice], unit: Unit | None, settings: Settings
) -> Iterator[Finding]:
    judged = [each for each in slices if each.has_enough(settings)]
    for at in range(len((sample.base or sample).roles.scores)):  # not the models fitted here
        yield from _tests(sample, at, judged, unit, settings)
        yield from _weak_slices(sample, at, judged, settings)
    if len(judged) < 2:
        yield Finding(
            "note", f"Fewer than two {unit or 'segment'}s have enough defaults to be compared."
        )
    if thin := [each.name for each in slices if each not in judged]:
        yield Finding(
            "note",
            f"Not judged, with fewer than {settings.thresholds.fewest_defaults} "
            f"defaults or goods: {listed(thin)}.",
        )
    if unit and (form := dates_of(sample.table, str(sample.roles.date))[1]):
        yield Finding("note", f"The numbers in {quoted(sample.roles.date)} were read as {form}.")


def _grid(sample: Sample, at: int, slices: list[Slice], title: str, settings: Settings) -> Grid:
    rows: list[tuple[Cell, ...]] = []
    for each in slices:
        area, enough = each.areas[at], each.has_enough(settings)
        figures = (
            (*area.gini_interval(settings.confidence_level), each.shapes[at])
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


def slices_section(sample: Sample, settings: Settings, unit: Unit | None) -> Section:
    slices, scores, kind = slices_of(sample, unit), sample.roles.scores, unit or "segment"
    findings, level = list(_findings(sample, slices, unit, settings)), settings.confidence_level
    names = tuple(each.name for each in slices)
    models = [
        (
            score.column,
            colour_of(sample, score),
            np.array([(s.areas[at].gini, *s.areas[at].gini_interval(level)) for s in slices]).T,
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
        worst_first(findings)[0].text if findings else f"No {kind} stands out.",
        figures,
        gini_by_slice(
            f"Gini by {kind}",
            axis,
            models,
            enough,
            auc_of(sample, scores[0]).gini,
            f"Bars: {share(level)} intervals.",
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
    )


def _record(sample: Sample, settings: Settings, unit: Unit | None) -> list[Record]:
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


SEGMENTS = Analysis(
    "segments",
    "Segments",
    "Back-tests",
    on_sample(lambda sample, settings: slices_section(sample, settings, None)),
    applies=lambda settings: has_roc(settings) and settings.roles.segment,
    records={"segments": lambda sample, settings: _record(sample, settings, None)},
    asked_for_by={"segment": "an outcome with bads and goods"},
)
PERIODS = Analysis(
    "periods",
    "Periods",
    "Back-tests",
    on_sample(lambda sample, settings: slices_section(sample, settings, settings.period)),
    applies=lambda settings: has_roc(settings) and settings.roles.date,
    records={"periods": lambda sample, settings: _record(sample, settings, settings.period)},
    own_settings=("period",),
    asked_for_by={"date": "an outcome with bads and goods"},
)
