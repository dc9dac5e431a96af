"""The ROC and shape section."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from scorelab.analyses.discrimination.roc_charts import (
    cap_plot,
    distribution_plot,
    fit_plots,
    ks_plot,
    roc_plot,
)
from scorelab.analyses.discrimination.roc_findings import (
    crossing_findings,
    gini_finding,
    shape_detail,
    strength,
)
from scorelab.charts.spec import Plot
from scorelab.checks import sources
from scorelab.checks.analysis import Analysis, has_challenger, has_roc, viewed
from scorelab.checks.declared import Discrimination
from scorelab.checks.formats import (
    COUNT,
    FOUR,
    HALVES,
    PERCENT,
    TEXT,
    THREE,
    TWO,
    Format,
    share,
    span,
)
from scorelab.checks.judge import Judge
from scorelab.checks.paired_tests import common_rows_note, paired_findings, paired_grids
from scorelab.checks.section import Grid, KeyFigure, Part, Section
from scorelab.checks.shared_results import (
    NEEDS_ROWS,
    auc_of,
    colour_of,
    fit_of,
    fitted_models,
    gini_interval,
    paired_test,
    per_sample,
    score_pairs,
    scored_models,
    second_order_of,
)
from scorelab.checks.words import SCORE_INTERVAL, direction_words, interval_words
from scorelab.sample.sample import Sample, common_rows
from scorelab.spec.roles import Score
from scorelab.spec.spec import Spec
from scorelab.spec.view import View
from scorelab.stats.bootstrap import roc_band, roc_band_of_obligors
from scorelab.stats.curves import Curve, ks, lift
from scorelab.stats.h_measure import h_measure
from scorelab.stats.inference import Comparison, z_test

BINORMAL_FIT = "Binormal fit"
_EIGHT = Format(".8f", "0.00000000")
_METHOD = (
    "The AUC is the share of good–bad pairs that the score ranks correctly, with tied pairs "
    "counted as half; the Gini is 2·AUC − 1. Scores tie only when exactly equal. The standard error "
    "and the paired test are DeLong's. The Gini's interval is a scaled score interval, which holds "
    "with few defaults. Only the first score gets a light.",
    "The binormal curve is y = Φ(Φ⁻¹((g+1)/2)·√(1+b²) + b·Φ⁻¹(x)). With g held at the observed "
    "Gini, the shape b minimises the integral of the squared gap to the ROC curve; the fit error "
    "is the root of that integral. Below 1 a model is better at finding the worst, above 1 the "
    "best; real scorecards lie between about 0.7 and 1.4. That fit is biased on a few grades, so "
    "the shape's interval and its reading come from the ordinal binormal likelihood, and need 50 "
    "defaults. The band comes from 1,000 seeded resamples.",
    "Curves are said to cross only where each leads by more than 0.5/√bads, and at least 0.005. "
    "The H-measure takes the cost of a rejected good from Beta(1 + bad rate, 2 − bad rate). "
    "LAR and RAR are Pomazanov's second-order Ginis: how well the score ranks among the riskiest "
    "cases and among the safest.",
)


def _band(sample: Sample, score: Score, level: float, seed: int) -> tuple[Curve, Curve] | None:
    if sample.cases.clustered:
        return roc_band_of_obligors(sample.cases, sample.ranking(score), level, seed)
    return roc_band(sample.tally(score), confidence_level=level, rng=seed)


@per_sample
def roc_chart(sample: Sample, band_level: float | None, seed: int) -> Plot:
    models = scored_models(sample)
    bands = [
        _band(sample, score, band_level, seed) if band_level else None
        for score in sample.roles.scores
    ]
    caption = f"Shaded: {share(band_level)} pointwise band." if band_level and any(bands) else ""
    return roc_plot(models, fitted_models(sample), bands, caption)


def _key_figures(sample: Sample, spec: Spec) -> Iterator[KeyFigure]:
    """Five at most for up to three scores. Several challengers have their shapes in the table."""
    first, *challengers = sample.roles.scores
    for score in sample.roles.scores:
        result, colour, name = auc_of(sample, score), colour_of(sample, score), score.column
        interval = gini_interval(result, spec.policy.confidence_level)
        detail = interval_words(spec, span(interval, PERCENT), SCORE_INTERVAL)
        if score != first:
            detail = f"AUC {THREE(result.value)} · {detail}"
        yield KeyFigure(f"Gini · {name}", PERCENT(result.gini), detail, colour)
        if score == first:
            ends = span(((1 + interval.low) / 2, (1 + interval.high) / 2), THREE)
            detail = interval_words(spec, ends, SCORE_INTERVAL)
            yield KeyFigure(f"AUC · {name}", THREE(result.value), detail, colour)
        if score == first or len(challengers) == 1:
            shape = TWO(fit_of(sample, score).shape)
            yield KeyFigure(f"Shape · {name}", shape, shape_detail(sample, score, spec), colour)


@per_sample
def _measures(sample: Sample) -> Grid:
    rows = []
    for score in sample.roles.scores:
        result, fit, tally = auc_of(sample, score), fit_of(sample, score), sample.tally(score)
        rows.append(
            (
                *(
                    score.column,
                    direction_words(score),
                    result.value,
                    result.std_error,
                    result.gini,
                ),
                *(ks(tally).value, lift(tally, 0.1), h_measure(tally), fit.shape, fit.rms),
                *(second_order_of(sample, score).lar, second_order_of(sample, score).rar),
            )
        )
    columns = {"Model": TEXT, "Direction": TEXT, "AUC": FOUR, "Std. error": FOUR, "Gini": PERCENT}
    columns |= {
        "KS": PERCENT,
        "Lift at 10%": TWO,
        "H-measure": THREE,
        "Shape": TWO,
        "Fit error": FOUR,
    }
    return Grid("Measures", columns | {"LAR": PERCENT, "RAR": PERCENT}, rows)


def _paired_tests(sample: Sample, spec: Spec) -> list[Grid]:
    return paired_grids(
        sample,
        paired_test,
        spec.policy.confidence_level,
        method="DeLong's paired test",
        difference="Gini difference",
        shown_as=PERCENT,
        scale=2,
    )


def _three_routes(sample: Sample) -> list[Grid]:
    areas, counts = [], []
    for score in sample.roles.scores:
        result = auc_of(sample, score)
        pairs, routes = result.pairs, (result.by_trapezoids, result.value, result.by_ranks)
        agree = "Yes" if max(routes) - min(routes) < 1e-9 else "No"
        areas.append((score.column, *routes, agree, pairs.tied / pairs.total))
        counts.append(
            (
                score.column,
                pairs.concordant,
                pairs.tied,
                pairs.discordant,
                result.rank_sum_goods,
                result.rank_sum_bads,
            )
        )
    area_columns = {"Model": TEXT, "By trapezoids": _EIGHT, "By pairs": _EIGHT, "By ranks": _EIGHT}
    count_columns = {"Model": TEXT, "Concordant": COUNT, "Tied": COUNT, "Discordant": COUNT}
    return [
        Grid(
            "AUC three ways",
            area_columns | {"They agree": TEXT, "Share of pairs tied": PERCENT},
            areas,
            "Each route is computed on its own.",
        ),
        Grid(
            "Pairs and ranks",
            count_columns | {"Rank sum of goods": HALVES, "Rank sum of bads": HALVES},
            counts,
            "Weights are scaled to average 1 a case." if sample.roles.weight else "",
        ),
    ]


def _against_the_first(sample: Sample, other: Score) -> Comparison:
    """Without the rows, the errors are added: no correlation between the scores could give more."""
    first = sample.roles.scores[0]
    if (test := paired_test(sample, first, other)) is not NEEDS_ROWS:
        return test
    one, two = auc_of(sample, first), auc_of(sample, other)
    return z_test(one.value - two.value, (one.std_error + two.std_error) ** 2)


def roc_section(reviewed: Sample, spec: Spec, judge: Judge, view: View) -> Section:
    sample = common_rows(reviewed)
    models, scores, pairs = scored_models(sample), sample.roles.scores, score_pairs(sample)
    sentences = [
        f"{score.column} has a Gini of {PERCENT(auc_of(sample, score).gini)} and "
        f"{strength(sample, score, spec)}."
        for score in scores[: 2 if len(scores) == 2 else 1]
    ]
    against_first = [pair for pair in pairs if pair[0] == scores[0]]
    return Section(
        "ROC and shape",
        " ".join(sentences),
        list(_key_figures(sample, spec)),
        roc_chart(sample, spec.policy.confidence_level if view.roc_band else None, spec.seed),
        [
            gini_finding(reviewed, scores[0], spec, judge),
            *(gini_finding(sample, score, spec, judge) for score in scores[1:]),
            *common_rows_note(reviewed),
            *paired_findings(
                sample,
                partial(_against_the_first, sample),
                judge,
                check=Discrimination.challenger,
                measure="Gini",
                scale=2,
            ),
            *(finding for pair in against_first for finding in crossing_findings(sample, *pair)),
        ],
        [
            Part("Measures", lambda: [_measures(sample), *_paired_tests(sample, spec)]),
            Part(BINORMAL_FIT, lambda: fit_plots(models, fitted_models(sample))),
            Part("CAP and KS", lambda: [cap_plot(models), ks_plot(models)]),
            Part("Score distributions", lambda: [distribution_plot(model) for model in models]),
            Part("AUC three ways", lambda: _three_routes(sample)),
        ],
        _METHOD,
        (sources.ZENG, sources.KOCHANSKI, sources.POMAZANOV),
    )


ROC = Analysis(
    "roc",
    "ROC and shape",
    "Discrimination",
    viewed(roc_section),
    applies=has_roc,
    compares=has_challenger,
    rests_on=("rows", "marked"),
)
