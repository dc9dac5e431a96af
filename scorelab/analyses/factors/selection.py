"""The subsets of Agosto et al., which stand behind the scorecard on the Model selection page."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from operator import attrgetter

import numpy as np

from scorelab.analyses.factors.selection_charts import boxes_by_size, gain_by_size
from scorelab.analyses.factors.selection_tables import (
    best_of_each_size,
    chosen_grid,
    coefficient_grid,
    disagreement_grid,
    subset_grid,
)
from scorelab.analyses.factors.short_list import leak_findings
from scorelab.checks import sources
from scorelab.checks.declared import Data, Discrimination
from scorelab.checks.findings import Finding
from scorelab.checks.formats import FOUR, PERCENT, p_is
from scorelab.checks.levels import doubt, note
from scorelab.checks.samples import modeller_of, unscored
from scorelab.checks.section import Grid, KeyFigure, Part, Section
from scorelab.checks.shared_results import per_sample
from scorelab.errors import InputError, counted, joined, listed
from scorelab.models.selection import Modeller, Stepwise, Subset
from scorelab.sample.sample import Sample
from scorelab.spec.spec import Selection, Spec
from scorelab.stats.auc import auc
from scorelab.stats.comparison import paired_delong
from scorelab.stats.tally import tally_ranked

_TITLE = "The paper's subsets"
MEASURES = {"auroc": "AUROC", "rga": "RGA"}
_LISTED_SUBSETS = 5
_SEARCHED_UNASKED = 10
_METHOD = (
    "The paper's models are plainer than the scorecard. Numbers are clipped at their 1st and 99th "
    "percentiles and gaps take the median; categories are coded by weight of evidence. Stepwise "
    "logistic regression adds a predictor by the score test and drops one by the likelihood ratio, "
    "both at 5%. As in the paper, the predictors that are significant at 1% go on, and every subset "
    "of them is refitted and scored on the test rows. The best is chosen by five-fold cross-validation on "
    "the training rows, so its test figures are not flattered.",
    "For a binary outcome Somers' D is the Gini, 2·AUROC − 1, so those two always pick the same "
    "model. RGA squares the distance from the bisector and weighs the safest cases most, so it "
    "varies more between models. That wider spread is not by itself better evidence.",
)


@per_sample
def _stepwise(sample: Sample, modeller: Modeller) -> Stepwise:
    return modeller.stepwise()


@per_sample
def _subsets(
    sample: Sample, modeller: Modeller, predictors: tuple[str, ...], seed: int
) -> list[Subset]:
    return modeller.subsets(predictors, seed)


@per_sample
def _test_gini(sample: Sample, modeller: Modeller, predictors: tuple[str, ...]) -> float:
    return auc(tally_ranked(modeller.test_cases, modeller.test_ranking(predictors))).gini


def _searched_predictors(sample: Sample, choice: Selection, spec: Spec) -> tuple[str, ...]:
    """The user's own choice, or else those that stepwise selection keeps."""
    if choice.predictors is not None:
        return tuple(name for name in choice.predictors if name in choice.factors)
    return _stepwise(
        unscored(sample), modeller_of(sample, choice, spec.policy.confidence_level, spec.seed)
    ).kept[:_SEARCHED_UNASKED]


def all_subsets(sample: Sample, choice: Selection, spec: Spec) -> list[Subset]:
    """Every model, the best first. The test rows have no say in that."""
    predictors = _searched_predictors(sample, choice, spec)
    found = _subsets(
        unscored(sample),
        modeller_of(sample, choice, spec.policy.confidence_level, spec.seed),
        predictors,
        spec.seed,
    )
    if choice.choose_by == "rga":  # which has no sign
        return sorted(
            found, key=lambda each: (each.training_gini > 0, each.training_rga), reverse=True
        )
    return sorted(found, key=attrgetter("training_gini"), reverse=True)


def _preparation_findings(modeller: Modeller, steps: Stepwise) -> Iterator[Finding]:
    done = modeller.preparation
    for check, names, text in (
        (Data.healed_predictors, done.healed, "Healed on the training rows:"),
        (
            Data.filled_predictors,
            done.filled,
            "In the paper's models, gaps were filled with the training median in",
        ),
        (
            Data.coded_predictors,
            done.categorical,
            "Coded by weight of evidence, which makes their p-values look better:",
        ),
        (
            Data.collinear_predictors,
            steps.collinear,
            "Left out as collinear with the chosen predictors:",
        ),
        (Data.constant_predictors, steps.constant, "Left out as constant on the training rows:"),
    ):
        if names:
            yield note(check, f"{text} {listed(names, 4)}.")
    if steps.table is None:
        yield doubt(
            Data.separation,
            "The chosen predictors separate some training cases perfectly, so the coefficients have "
            f"no finite value. The ranking still holds, but check {listed(steps.chosen)} for a leak.",
        )
    if modeller.test.roles.weights_are == "exposure":
        yield note(
            Data.unweighted_fit,
            "Model selection counts cases, so the exposure weights are not used here.",
        )
    if modeller.test.roles.sampling_weight:
        yield note(
            Data.weighted_fit,
            "The fits and the Ginis use the sampling weights. RGA has no weighted form.",
        )


def _healing_gain(sample: Sample, choice: Selection, spec: Spec) -> tuple[KeyFigure, Finding]:
    """The paper's claim, tried on this sample: the same stepwise recipe with and without healing."""
    modellers = [
        modeller_of(sample, replace(choice, healed=healed), spec.policy.confidence_level, spec.seed)
        for healed in (True, False)
    ]
    fits = [(modeller, _stepwise(unscored(sample), modeller).chosen) for modeller in modellers]
    after, before = (_test_gini(unscored(sample), *fit) for fit in fits)
    test = paired_delong(
        modellers[0].test_cases, *(modeller.test_ranking(names) for modeller, names in fits)
    )
    relative = f", {after / before - 1:+.1%} in relative terms" if before > 0 else ""
    text = (
        f"The stepwise model's test Gini is {PERCENT(after)} with healing "
        f"and {PERCENT(before)} without{relative}"
    )
    if not test.undefined:
        clear = "a clear" if test.p_value < 1 - spec.policy.confidence_level else "no clear"
        text += f": {clear} difference (paired test {p_is(test.p_value)})"
    figure = KeyFigure("The same without healing", PERCENT(before))
    return figure, note(Discrimination.healing_gain, f"{text}. Pomazanov reports gains of 5–10%.")


def _search_findings(subsets: Sequence[Subset], disagreements: Grid) -> Iterator[Finding]:
    if (luckiest := max(subset.somers_d for subset in subsets)) > subsets[0].somers_d:
        yield note(
            Discrimination.optimism,
            (
                "Picking on the test rows, as the paper does, would show "
                f"{PERCENT(luckiest)}, which is partly luck."
            ),
        )
    if sizes := [str(row[0]) for row in disagreements.rows]:
        yield note(
            Discrimination.measures_disagree,
            f"RGA and AUROC pick different models of size {joined(sizes)}.",
        )
    if any(subset.somers_d < 0 for subset in best_of_each_size(subsets, "rga")):
        yield doubt(
            Discrimination.rga_picks_backwards,
            "A model that RGA picks ranks the test rows backwards: RGA has no sign.",
        )


def selection_section(sample: Sample, spec: Spec) -> Section:
    if (choice := spec.selection) is None:
        raise InputError("Choose the candidate factors and fit the models.")
    modeller = modeller_of(sample, choice, spec.policy.confidence_level, spec.seed)
    steps = _stepwise(unscored(sample), modeller)
    how = "development / validation" if choice.own_split else f"stratified 70/30, seed {spec.seed}"
    figures = [
        KeyFigure(
            "Training / test rows",
            f"{len(modeller.training.rows):,} / {len(modeller.test.rows):,}",
            how.capitalize(),
        ),
        KeyFigure(
            "Test Gini of the stepwise model",
            PERCENT(_test_gini(unscored(sample), modeller, steps.chosen)),
            f"{len(steps.chosen)} of {len(choice.factors)} factors; {len(steps.kept)} significant at 1%",
        ),
    ]
    leaks = leak_findings(sample, spec, steps.chosen)
    findings = [*leaks, *_preparation_findings(modeller, steps)]
    if choice.healed:
        figure, finding = _healing_gain(sample, choice, spec)
        figures.append(figure)
        findings.insert(0, finding)
    if choice.predictors is None and len(steps.kept) > _SEARCHED_UNASKED:
        text = f"The {_SEARCHED_UNASKED} strongest of {len(steps.kept)} significant predictors are searched."
        findings.append(note(Discrimination.searched, text))
    coefficients = Part("Stepwise model", lambda: [coefficient_grid(steps)])
    try:
        subsets = all_subsets(sample, choice, spec)
    except InputError as refusal:
        return Section(
            _TITLE,
            str(refusal),
            figures,
            None,
            findings,
            [coefficients],
            _METHOD,
            (sources.AGOSTO,),
        )
    best, disagreements = subsets[0], disagreement_grid(subsets)
    sizes = np.array([len(subset.predictors) for subset in subsets])
    titles = {"Normalised RGA": "rga_normalised", "Somers' D": "somers_d", "AUROC": "auroc"}
    measures = {
        title: np.array([getattr(s, name) for s in subsets]) for title, name in titles.items()
    }
    figures += [
        KeyFigure(
            "Models compared",
            f"{len(subsets):,}",
            f"Every subset of {counted(sizes.max(), 'predictor')}",
        ),
        KeyFigure(
            "Test Gini of the best subset",
            PERCENT(best.somers_d),
            f"Normalised RGA {FOUR(best.rga_normalised)}",
        ),
    ]
    best_grids = [
        chosen_grid(
            f"Best by cross-validated {MEASURES[choice.choose_by]}", subsets[:_LISTED_SUBSETS]
        ),
        subset_grid("Best of each size, by RGA", best_of_each_size(subsets, "rga")),
        disagreements,
        subset_grid(
            "Highest AUROC of any size", sorted(subsets, key=lambda s: -s.auroc)[:_LISTED_SUBSETS]
        ),
    ]
    parts = [Part("Best subsets", lambda: best_grids), coefficients]
    if sizes.max() > 1:
        parts.insert(1, Part("Gain with size", lambda: [gain_by_size(sizes, measures)]))
    return Section(
        _TITLE,
        f"By cross-validation, the best of {counted(len(subsets), 'subset')} "
        f"has {counted(len(best.predictors), 'predictor')} "
        f"and a Gini of {PERCENT(best.somers_d)} on the test rows.",
        figures,
        boxes_by_size(sizes, measures),
        [*findings, *_search_findings(subsets, disagreements)],
        parts,
        _METHOD,
        (sources.AGOSTO,),
    )
