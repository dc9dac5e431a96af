"""The Concordance section."""

from __future__ import annotations

import math
from collections.abc import Iterator

from scorelab.analyses.discrimination.concordance_charts import concordance_plot
from scorelab.analyses.discrimination.records import comparison_records, score_records
from scorelab.charts.spec import Plot
from scorelab.errors import InputError
from scorelab.review import sources
from scorelab.review.analysis import Analysis, always, is_binary, is_scored, on_sample
from scorelab.review.counts import has_few_cases
from scorelab.review.formats import FOUR, TEXT, THREE, TWO, joined, p_is, span
from scorelab.review.paired_tests import paired_grids
from scorelab.review.results import (
    auc_of,
    colour_of,
    concordance_of,
    concordance_test,
    per_sample,
    scores_of,
)
from scorelab.review.samples import has_lgd_too, lgd_sample
from scorelab.review.section import Finding, Grid, KeyFigure, Part, Section
from scorelab.review.settings import Settings
from scorelab.review.words import direction_words, interval_words
from scorelab.sample.roles import Score
from scorelab.sample.sample import Sample, need_varying_outcome
from scorelab.stats.inference import NO_SPREAD

_METHOD = (
    "Cases are ordered from the lowest predicted outcome to the highest, and tied predictions share "
    "their mean outcome. The C index is the area between the bisector and that concordance curve, "
    "over the same area for a perfect order. For a binary outcome it equals the Gini.",
    "Three numbers go by the name RGA. The paper's RGA sums the squared gap to the bisector, each "
    "divided by the share of cases: it grows with the sample and has no sign. Normalised RGA divides "
    "it by its value for a perfect order. Later papers call (C+1)/2 RGA. Somers' D counts only the "
    "order of pairs whose outcomes differ, not the size of the difference.",
    "The paper has no test. The interval and the paired test here use the jackknife.",
)


@per_sample
def _chart(sample: Sample) -> Plot | None:
    models = [
        (s.column, colour_of(sample, s), concordance_of(sample, s)) for s in scores_of(sample)
    ]
    try:
        return concordance_plot(
            models, "bads" if sample.binary else f"total {sample.roles.outcome}"
        )
    except InputError:
        return None


def _score_findings(sample: Sample, score: Score, settings: Settings) -> Iterator[Finding]:
    result = concordance_of(sample, score)
    interval = result.confidence_interval(settings.confidence_level)
    stated = f"{score.column} has a C index of {THREE(result.c_index)} for {sample.roles.outcome}"
    if result.undefined:
        yield Finding("amber", f"{stated}, with no interval: {result.undefined}.")
    elif has_few_cases(sample) or not result.std_error > NO_SPREAD:
        yield Finding(
            "amber",
            f"{stated}, but the cases are too few, or too perfectly ranked, for a sound interval.",
        )
    elif interval.low <= 0 <= interval.high:
        yield Finding(
            "amber", f"{stated} ({span(interval, THREE)}), which cannot be told from chance."
        )
    elif interval.low > 0:
        # For a binary outcome this is the Gini, whose colour the ROC section gives.
        yield Finding(
            "note" if sample.binary else "green",
            f"{stated} ({span(interval, THREE)}), clearly better than chance.",
        )
    if result.c_index < 0:
        yield Finding(
            "red" if interval.high < 0 and not has_few_cases(sample) else "amber",
            f"{score.column} ranks backwards in this sample (C index {THREE(result.c_index)}). RGA "
            f"has no sign and hides that. Check that {direction_words(score)}.",
        )
    if result.rga_normalised > 1 + 1e-9:
        yield Finding(
            "amber",
            f"The normalised RGA of {score.column} is above 1, a sign of large "
            "outcomes among the cases that it calls safest.",
        )


def _sample_findings(sample: Sample, settings: Settings) -> Iterator[Finding]:
    scores = scores_of(sample)
    if reason := concordance_of(sample, scores[0]).rga_undefined:
        yield Finding("note", f"RGA is undefined: {reason}.")
    if sample.cases.outcome.min() < 0:
        yield Finding(
            "note",
            "Some outcomes are negative, so the curves are not Lorenz curves. The C index and "
            "Somers' D are not affected.",
        )
    for other in scores[1:]:
        test, both = (
            concordance_test(sample, scores[0], other),
            f"{scores[0].column} and {other.column}",
        )
        p = p_is(test.p_value)
        if test.undefined:
            text = f"{both} have no paired test: {test.undefined}."
        elif test.p_value >= 1 - settings.confidence_level:
            text = f"{both} do not differ clearly in C index (paired test {p})."
        else:
            ahead, behind = (scores[0], other) if test.difference > 0 else (other, scores[0])
            text = f"{ahead.column} has a higher C index than {behind.column} (paired test {p})."
        yield Finding("note", text)


def _grids(sample: Sample, settings: Settings) -> list[Grid]:
    rows = []
    for score in scores_of(sample):
        r = concordance_of(sample, score)
        area = auc_of(sample, score).value if sample.binary else math.nan
        rows.append(
            (
                score.column,
                r.c_index,
                r.std_error,
                r.rga,
                r.rga_normalised,
                r.c_rescaled,
                r.somers_d,
                area,
            )
        )
    columns = {
        "Model": TEXT,
        "C index": FOUR,
        "Std. error": FOUR,
        "RGA": FOUR,
        "Normalised RGA": FOUR,
    }
    columns |= {"(C+1)/2": FOUR, "Somers' D": FOUR, "AUROC": FOUR}
    grids = [
        Grid("Measures", columns, rows, "" if sample.binary else "AUROC needs a binary outcome.")
    ]
    return grids + paired_grids(
        sample,
        concordance_test,
        settings.confidence_level,
        method="Paired jackknife test",
        difference="Difference in C",
        shown_as=FOUR,
    )


def concordance_section(sample: Sample, settings: Settings) -> Section:
    need_varying_outcome(sample)
    figures, verdicts = [], []
    findings: list[Finding] = []
    for score in scores_of(sample):
        result, colour = concordance_of(sample, score), colour_of(sample, score)
        interval = span(result.confidence_interval(settings.confidence_level), THREE)
        figures += [
            KeyFigure(
                f"C index · {score.column}",
                THREE(result.c_index),
                interval_words(settings, interval),
                colour,
            ),
            KeyFigure(
                f"Normalised RGA · {score.column}",
                THREE(result.rga_normalised),
                f"RGA {TWO(result.rga)}",
                colour,
            ),
        ]
        verdicts.append(
            f"{THREE(result.c_index)} for {score.column}{' (backwards)' * (result.c_index < 0)}"
        )
        findings += _score_findings(sample, score, settings)
    return Section(
        "Concordance",
        f"In ordering {sample.roles.outcome} over {sample.cases.size:,} cases, the C index is "
        f"{joined(verdicts)}; 0 is chance and 1 is perfect.",
        figures,
        _chart(sample),
        [*findings, *_sample_findings(sample, settings)],
        [Part("Measures", lambda: _grids(sample, settings))],
        _METHOD,
        (sources.AGOSTO,),
    )


def _of_chosen_outcome(sample: Sample, settings: Settings) -> Section:
    of_lgd = settings.concordance_of_lgd and has_lgd_too(sample.roles)
    return concordance_section(lgd_sample(sample) if of_lgd else sample, settings)


CONCORDANCE = Analysis(
    "concordance",
    "Concordance",
    "Discrimination",
    on_sample(_of_chosen_outcome),
    applies=is_scored,
    # For a binary outcome it would only repeat the Gini.
    judges=lambda settings: not is_binary(settings),
    in_pack=always,
    records={"scores": score_records, "comparisons": comparison_records},
    own_settings=("concordance_of_lgd",),
    summary_figures=2,
)
