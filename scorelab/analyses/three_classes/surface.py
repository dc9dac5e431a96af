"""The three-class ROC surface section."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from scorelab.analyses.three_classes.charts import (
    class_distribution_plot,
    contour_plot,
    qq_plot,
    surface_plot,
)
from scorelab.analyses.three_classes.class_models import (
    ESTIMATORS,
    class_models,
    modelling_findings,
    modelling_grids,
    predictor_grid,
)
from scorelab.analyses.three_classes.classes import ClassView, views_of
from scorelab.checks import sources
from scorelab.checks.counts import FEW_CASES
from scorelab.checks.declared import Data, Discrimination, Losses
from scorelab.checks.evidence import Skill
from scorelab.checks.findings import Finding
from scorelab.checks.formats import COUNT, FOUR, PERCENT, TEXT, THREE, p_is, span
from scorelab.checks.judge import Judge
from scorelab.checks.levels import note
from scorelab.checks.paired_tests import common_rows_note, paired_findings
from scorelab.checks.section import Exhibit, Grid, KeyFigure, Part, Section
from scorelab.checks.shared_results import NEEDS_ROWS, for_pairs, per_sample
from scorelab.checks.words import LOGIT_INTERVAL, direction_words, interval_words
from scorelab.errors import InputError, counted, joined
from scorelab.sample.sample import Sample, common_rows, rebuilt
from scorelab.spec.spec import Spec, ThreeClasses
from scorelab.stats.curves import running_share
from scorelab.stats.inference import NO_SPREAD, Comparison, Interval
from scorelab.stats.surface import CutOffPair, cut_off_pair, vus_from_confusion, youden
from scorelab.stats.vus import CHANCE, VUS, paired_vus, pairwise_aucs, vus_of_cases
from scorelab.stats.vus_estimators import (
    VUSEstimates,
    class_scores,
    trinormal_vus,
    vus_estimates,
    why_no_moments,
)

_NORMALITY_LEVEL = 0.01
_TRUST = {
    "mann_whitney": "Always. It assumes nothing and handles ties: the headline figure.",
    "ecdf": "Without ties, where it equals the first. Ties pull it down.",
    "trinormal": "Only when the score is close to normal in each class.",
    "box_cox": "When one power transform makes all three classes normal.",
    "kernel": "For smooth scores and large classes. Smoothing pulls it towards 1/6.",
    "confusion": "As a rough check only: it sees just the predicted classes.",
}
_METHOD = (
    "The volume under the surface (VUS) is the chance that three cases, one from each class, are "
    "ranked in the right order; a useless model has 1/6. One tied neighbour counts as 1/2 and a triple "
    "tie as 1/6. Its error is that of the U-statistic. The volume is exact: the grid is only for drawing.",
    "Two cut-offs predict a class for each case, and the surface shows the three shares of right "
    "predictions that can be had together. Youden's cut-offs maximise their sum. With three "
    "probabilities, the score is the expected class, and the confusion estimate uses the likeliest class.",
)


def _choice(spec: Spec) -> ThreeClasses:
    return spec.three_classes or ThreeClasses()


def _theme(spec: Spec) -> type[Losses | Discrimination]:
    return Losses if _choice(spec).outcome == spec.roles.lgd_realised else Discrimination


def class_views(sample: Sample, spec: Spec) -> list[ClassView]:
    """The models to report. The first is the one that is drawn."""
    choice = _choice(spec)
    if choice.model == "fitted":
        found = class_models(sample, choice.modelling, spec.seed)
        return [found.validation_view(choice.modelling.shown if choice.modelling else 0)]
    return views_of(sample, choice.probabilities if choice.model == "probabilities" else ())


@per_sample
def volume_of(sample: Sample, view: ClassView) -> VUS:
    return vus_of_cases(view.tally, view.cases, view.ranking)


@per_sample
def estimates_of(sample: Sample, view: ClassView) -> VUSEstimates:
    return vus_estimates(view.tally, view.likeliest)


@per_sample
def shares_of_cases(sample: Sample, view: ClassView) -> np.ndarray:
    return running_share(view.tally.mass.sum(axis=0))


@per_sample
def chosen_cuts(sample: Sample, view: ClassView, shares: tuple[float, float] | None) -> CutOffPair:
    if shares is None:
        return youden(view.tally)
    first, second = sorted(
        int(np.abs(shares_of_cases(sample, view) - share).argmin()) for share in shares
    )
    return cut_off_pair(view.tally, first, second)


@per_sample
def volume_test(whole: Sample, first: ClassView, second: ClassView) -> Comparison:
    if (sample := for_pairs(whole, first.score, second.score)) is None:
        return NEEDS_ROWS
    return paired_vus(sample.cases, sample.ranking(first.score), sample.ranking(second.score))


def volume_interval(result: VUS, spec: Spec) -> Interval:
    return result.confidence_interval(spec.policy.confidence_level, method="logit")


def _verdict(sample: Sample, view: ClassView, counts: bool, spec: Spec, judge: Judge) -> Finding:
    result, name = volume_of(sample, view), view.score.column
    # A small volume has a small error too, so a small class would raise false alarms.
    fewest = 3 * FEW_CASES if result.value < CHANCE else FEW_CASES
    return judge.skill(
        Skill(
            check=_theme(spec).vus,
            subject=name,
            value=result.value,
            counts=counts,
            interval=volume_interval(result, spec),
            stated=f"{name} has a VUS of {THREE(result.value)}",
            form=THREE,
            direction=direction_words(view.score),
            chance=CHANCE,
            undefined=result.undefined,
            few_cases=min(view.cases.take(view.cases.outcome == each).obligors for each in range(3))
            < fewest,
            flawless=not result.std_error > NO_SPREAD,
            principal=_theme(spec) is not Losses,
        )
    )


@per_sample
def _cautions(sample: Sample, view: ClassView) -> list[Finding]:
    tally, found = view.tally, []
    if (fewest := min(tally.sizes)) < FEW_CASES:
        name = view.names[tally.sizes.index(fewest)]
        found.append(
            note(
                Data.small_class,
                f"The class {name} has only {counted(fewest, 'case')}, so the interval is rough.",
            )
        )
    if reason := why_no_moments(tally):
        return [
            *found,
            note(
                Discrimination.trinormal,
                f"The trinormal and kernel figures are undefined: {reason}.",
            ),
        ]
    tested = zip(view.names, class_scores(tally), strict=True)
    odd = [
        name
        for name, scores in tested
        if scores.normality_p_value() < _NORMALITY_LEVEL or scores.shares.max() > 0.25
    ]
    result = volume_of(sample, view)
    if odd:
        found.append(
            note(
                Discrimination.trinormal,
                f"Do not trust the trinormal figure: the score is not normal in {joined(odd)}.",
            )
        )
    elif abs(trinormal_vus(tally) - result.value) > max(result.std_error, 0.01):
        found.append(
            note(
                Discrimination.trinormal,
                "Do not trust the trinormal figure: it is over a standard error from the exact one.",
            )
        )
    return found


def _estimator_grids(sample: Sample, views: list[ClassView]) -> list[Grid]:
    estimates = [estimates_of(sample, view) for view in views]
    titles = ["VUS"] if len(views) == 1 else [f"VUS of {view.score.column}" for view in views]
    rows = [
        (title, *(getattr(each, key) for each in estimates), _TRUST[key])
        for key, title in ESTIMATORS.items()
    ]
    reasons = " ".join(
        f"{ESTIMATORS[key]}: {reason}." for key, reason in estimates[0].undefined.items()
    )
    pairs = [
        (f"{lower.title()} against {higher}", result.value, result.std_error, result.gini)
        for (lower, higher), result in pairwise_aucs(views[0].tally).items()
    ]
    return [
        Grid(
            "The six estimators",
            {"Estimator": TEXT, **dict.fromkeys(titles, FOUR), "When to trust it": TEXT},
            rows,
            reasons,
        ),
        Grid(
            "Two classes at a time",
            {"Classes": TEXT, "AUC": FOUR, "Std. error": FOUR, "Gini": PERCENT},
            pairs,
        ),
    ]


def confusion_grid(view: ClassView, cuts: CutOffPair, title: str) -> Grid:
    rows = [
        (name, *row, rate)
        for name, row, rate in zip(view.names, cuts.confusion, cuts.true_class_rates, strict=True)
    ]
    columns = {
        "Actual class": TEXT,
        "Called low": COUNT,
        "Called middle": COUNT,
        "Called high": COUNT,
    }
    reaches = (
        f"no case is called {name}" if np.isnan(score) else f"{name} reaches {view.text(score)}"
        for name, score in zip(("low", "middle"), cuts.scores, strict=True)
    )
    caption = (
        f"From the safest score on, {' and '.join(reaches)}. The confusion "
        f"estimate of VUS at these cut-offs is {THREE(vus_from_confusion(cuts.confusion))}."
    )
    return Grid(title, columns | {"Right": PERCENT}, rows, caption)


def _distributions(view: ClassView) -> list[Exhibit]:
    plots = [class_distribution_plot(view.tally, view.names, view.score.column, view.score.order)]
    return [*plots] if why_no_moments(view.tally) else [*plots, qq_plot(view.tally, view.names)]


def surface_section(own: Sample, spec: Spec, judge: Judge) -> Section:
    sample = common_rows(own)
    choice, views = _choice(spec), class_views(sample, spec)
    view, result = views[0], volume_of(sample, views[0])
    if len(view.tally.scores) == 1:
        raise InputError(
            f"{view.score.column} is the same for every case, so it ranks "
            "nothing: its VUS is the 1/6 of chance."
        )
    cuts = chosen_cuts(sample, view, choice.cut_offs)
    # A model fitted here is a trial, and not the model under review.
    reviewed = view if choice.model != "fitted" else None
    verdicts = [_verdict(sample, each, each is reviewed, spec, judge) for each in views]
    if sample is not own:
        alone = rebuilt(own, replace(own.roles, scores=own.roles.scores[:1]))
        verdicts[0] = _verdict(alone, class_views(alone, spec)[0], True, spec, judge)
    findings = [*verdicts, *_cautions(sample, view), *common_rows_note(own)]
    if len(views) > 1:
        tests = {other.score: volume_test(sample, view, other) for other in views[1:]}
        findings += paired_findings(
            sample, tests.__getitem__, judge, check=_theme(spec).vus_challenger, measure="VUS"
        )
    parts = [
        Part("Estimators", lambda: _estimator_grids(sample, views)),
        Part("Flat view", lambda: [contour_plot(view.tally, view.names, cuts)]),
        Part("Distributions", lambda: _distributions(view)),
    ]
    if choice.model == "fitted" and choice.modelling:
        found = class_models(sample, choice.modelling, spec.seed)
        findings += modelling_findings(found, choice.modelling)
        parts.insert(0, Part("The three models", lambda: modelling_grids(sample, found)))
        parts.insert(1, Part("Predictors", lambda: [predictor_grid(found)]))
    interval = span(volume_interval(result, spec), THREE)
    test = "" if math.isnan(result.p_value) else f"One-sided test: {p_is(result.p_value)}"
    return Section(
        "Three-class surface",
        verdicts[0].text,
        [
            KeyFigure("VUS", THREE(result.value), interval_words(spec, interval, LOGIT_INTERVAL)),
            KeyFigure("A useless model", THREE(CHANCE), test),
            KeyFigure(
                "Low / middle / high cases",
                " / ".join(map(COUNT, view.tally.sizes)),
                str(sample.roles.outcome),
            ),
        ],
        surface_plot(view.tally, view.names, cuts, view.text),
        findings,
        parts,
        _METHOD,
        (sources.KAPASNY,),
        beside=confusion_grid(
            view, cuts, "At the chosen cut-offs" if choice.cut_offs else "At Youden's cut-offs"
        ),
    )
