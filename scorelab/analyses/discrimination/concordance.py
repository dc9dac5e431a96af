"""The Concordance section."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from scorelab.analyses.discrimination.concordance_charts import concordance_plot
from scorelab.analyses.discrimination.records import comparison_records, score_records
from scorelab.charts.spec import Plot
from scorelab.checks import sources
from scorelab.checks.analysis import (
    Analysis,
    always,
    has_challenger,
    is_binary,
    is_scored,
    viewed,
)
from scorelab.checks.counts import has_few_cases
from scorelab.checks.declared import Data, Discrimination
from scorelab.checks.evidence import Skill
from scorelab.checks.findings import Finding
from scorelab.checks.formats import FOUR, TEXT, THREE, TWO, span
from scorelab.checks.gini_or_c_index import measure_of, power_of
from scorelab.checks.judge import Judge
from scorelab.checks.levels import doubt, note, uncounted
from scorelab.checks.paired_tests import common_rows_note, paired_findings, paired_grids
from scorelab.checks.samples import has_lgd_too, lgd_sample
from scorelab.checks.section import Grid, KeyFigure, Part, Section
from scorelab.checks.shared_results import (
    auc_of,
    colour_of,
    concordance_of,
    concordance_test,
    is_under_review,
    per_sample,
    scores_of,
)
from scorelab.checks.words import direction_words, interval_words
from scorelab.errors import InputError, joined, short_names
from scorelab.sample.sample import Sample, common_rows, need_varying_outcome
from scorelab.spec.roles import Score
from scorelab.spec.spec import Spec
from scorelab.spec.view import View
from scorelab.stats.inference import NO_SPREAD

_METHOD = (
    "Cases are ordered from the lowest predicted outcome to the highest, and tied predictions share "
    "their mean outcome. The C index is the area between the bisector and that concordance curve, "
    "over the same area for a perfect order. For a binary outcome it equals the Gini.",
    "Three numbers go by the name RGA. The paper's RGA sums the squared gap to the bisector, each "
    "divided by the share of cases: it grows with the sample and has no sign. Normalised RGA divides "
    "it by its value for a perfect order. Later papers call (C+1)/2 RGA. Somers' D counts only the "
    "order of pairs whose outcomes differ, not the size of the difference.",
    "The paper has no test. The error and the paired test here are the jackknife's, and the "
    "interval is Student's on the log-odds of (C+1)/2.",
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


def _score_findings(sample: Sample, score: Score, spec: Spec, judge: Judge) -> Iterator[Finding]:
    result, name = concordance_of(sample, score), score.column
    # Beside a binary outcome, the ROC and LGD sections give the lights.
    counts = is_under_review(sample, score) and not is_binary(spec)
    counts &= sample.roles.outcome == spec.roles.outcome
    yield judge.skill(
        Skill(
            check=Discrimination.c_index,
            subject=name,
            value=result.c_index,
            counts=counts,
            interval=power_of(sample, score).interval(spec.policy.confidence_level),
            stated=f"{name} has a C index of {THREE(result.c_index)} for {sample.roles.outcome}",
            form=THREE,
            direction=direction_words(score),
            undefined=result.undefined,
            few_cases=has_few_cases(sample),
            flawless=not result.std_error > NO_SPREAD,
        )
    )
    if result.c_index < 0:
        text = f"The C index of {name} is negative. RGA has no sign and hides that."
        yield note(Discrimination.rga_sign, text, name)
    if result.rga_normalised > 1 + 1e-9:
        text = (
            f"The normalised RGA of {name} is above 1, a sign of large outcomes among the cases "
            "that it calls safest."
        )
        yield (doubt if counts else note)(Discrimination.rga, text, name, result.rga_normalised)


def _sample_findings(sample: Sample, spec: Spec, judge: Judge) -> Iterator[Finding]:
    first = scores_of(sample)[0]
    if reason := concordance_of(sample, first).rga_undefined:
        yield note(Discrimination.rga_undefined, f"RGA is undefined: {reason}.")
    if sample.cases.outcome.min() < 0:
        yield note(
            Data.negative_outcomes,
            "Some outcomes are negative, so the curves are not Lorenz curves. The C index and "
            "Somers' D are not affected.",
        )
    test_of = partial(concordance_test, sample, first)
    paired = paired_findings(
        sample, test_of, judge, check=Discrimination.challenger, measure="C index"
    )
    yield from map(uncounted, paired) if is_binary(spec) else paired


def _measures(sample: Sample) -> Grid:
    scores = scores_of(sample)
    results = [concordance_of(sample, score) for score in scores]
    measures = {
        "C index": "c_index",
        "Std. error": "std_error",
        "RGA": "rga",
        "Normalised RGA": "rga_normalised",
        "(C+1)/2": "c_rescaled",
        "Somers' D": "somers_d",
    }
    rows = [(title, *(getattr(each, name) for each in results)) for title, name in measures.items()]
    if sample.binary:
        rows.append(("AUROC", *(auc_of(sample, score).value for score in scores)))
    names = short_names(score.column for score in scores).values()
    # The space keeps a score of that very name in a column of its own.
    return Grid("Measures", {"Measure ": TEXT} | dict.fromkeys(names, FOUR), rows)


def _paired_tests(sample: Sample, spec: Spec) -> list[Grid]:
    return paired_grids(
        sample,
        concordance_test,
        spec.policy.confidence_level,
        method="Paired jackknife test",
        difference="Difference in C",
        shown_as=THREE,
    )


def concordance_section(reviewed: Sample, spec: Spec, judge: Judge) -> Section:
    need_varying_outcome(sample := common_rows(reviewed))
    figures: list[KeyFigure] = []
    verdicts: list[str] = []
    findings: list[Finding] = []
    for score in scores_of(sample):
        result, colour = concordance_of(sample, score), colour_of(sample, score)
        interval, method = (
            power_of(sample, score).interval(spec.policy.confidence_level),
            measure_of(sample)[2],
        )
        cards = [
            KeyFigure(
                f"C index · {score.column}",
                THREE(result.c_index),
                interval_words(spec, span(interval, THREE), method),
                colour,
            ),
            KeyFigure(
                f"Normalised RGA · {score.column}",
                THREE(result.rga_normalised),
                f"RGA {TWO(result.rga)}",
                colour,
            ),
        ]
        figures += cards[: 1 if len(scores_of(sample)) > 2 and verdicts else 2]
        verdicts.append(
            f"{THREE(result.c_index)} for {score.column}{' (backwards)' * (result.c_index < 0)}"
        )
        own = reviewed if score == sample.roles.scores[0] else sample
        findings += _score_findings(own, score, spec, judge)
    return Section(
        "Concordance",
        f"In ordering {sample.roles.outcome} over {sample.cases.size:,} cases, the C index is "
        f"{joined(verdicts)}; 0 is chance and 1 is perfect.",
        figures,
        _chart(sample),
        [*findings, *_sample_findings(sample, spec, judge), *common_rows_note(reviewed)],
        [Part("Paired tests", lambda: _paired_tests(sample, spec))] if verdicts[1:] else [],
        _METHOD,
        (sources.AGOSTO,),
        beside=_measures(sample),
    )


def _of_chosen_outcome(sample: Sample, spec: Spec, judge: Judge, view: View) -> Section:
    of_lgd = view.concordance_of_lgd and has_lgd_too(sample.roles)
    return concordance_section(lgd_sample(sample) if of_lgd else sample, spec, judge)


CONCORDANCE = Analysis(
    "concordance",
    "Concordance",
    "Discrimination",
    viewed(_of_chosen_outcome),
    applies=is_scored,
    # For a binary outcome it would only repeat the Gini.
    judges=lambda spec: not is_binary(spec),
    compares=has_challenger,
    rests_on=("rows",),
    in_pack=always,
    records={"scores": score_records, "comparisons": comparison_records},
)
