"""The Cut-offs section."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import partial

from scorelab.analyses.discrimination.cutoffs_charts import bad_rate_plot
from scorelab.analyses.discrimination.swaps import (
    SWAPS,
    amount_avoided,
    cut_off_record,
    swap_findings,
    swap_grids,
)
from scorelab.charts.scored import Scored
from scorelab.checks import sources
from scorelab.checks.analysis import (
    Analysis,
    always,
    has_challenger,
    has_roc,
    judged,
)
from scorelab.checks.declared import Discrimination
from scorelab.checks.findings import Finding
from scorelab.checks.formats import COUNT, FOUR, PERCENT, RATE, TEXT, TWO, share
from scorelab.checks.judge import Judge
from scorelab.checks.levels import note
from scorelab.checks.section import Grid, KeyFigure, Part, Section
from scorelab.checks.shared_results import fitted_models, scored_models
from scorelab.errors import joined
from scorelab.sample.sample import Sample, common_rows
from scorelab.spec.spec import Spec
from scorelab.stats.binormal import Binormal, share_under_diagonal
from scorelab.stats.cutoffs import CutOff, approved_bad_rate, cut_off, gains
from scorelab.stats.swap_sets import partial_auc

_METHOD = (
    "Cases are rejected from the riskiest on. Where the chosen rate falls inside a group of tied "
    "scores, such as a grade, that group is split pro rata, so that all models are compared at the "
    "same rate. The best slice is what is left after rejecting everything else.",
    "The binormal figures come from the fitted curve and the sample's bad rate. They smooth over "
    "the few bads of a thin slice, but are only as good as the fit.",
)
# The dip matters once it takes up this share of the slice that a figure describes.
_NOTABLE_DIP = 0.01


def dip_findings(
    name: str, fit: Binormal, rejection_rate: float, best_share: float
) -> list[Finding]:
    end, width = ("safest", best_share) if fit.shape < 1 else ("riskiest", rejection_rate)
    dip = share_under_diagonal(fit)
    if dip < _NOTABLE_DIP * width:
        return []
    affected = "for the best slice" if fit.shape < 1 else "at this cut-off"
    text = (
        f"The binormal curve of {name} dips under the diagonal in the {end} {RATE(dip)} of cases, "
        f"where it is worse than chance. That raises its binormal bad rate {affected}."
    )
    return [note(Discrimination.dip, text, name, dip)]


def _rule(model: Scored, cut: CutOff) -> str:
    side = "worse" if model.order else "below" if model.tally.higher_is == "safer" else "above"
    score = model.brief_texts([cut.score])[cut.score]
    if cut.share_at_score > 1 - 1e-6:
        return f"{score} and {side}"
    return (
        f"{side}{' than' if model.order else ''} {score}, plus {cut.share_at_score:.0%} of its ties"
    )


def _findings(model: Scored, fit: Binormal | None, cut: CutOff, spec: Spec) -> Iterator[Finding]:
    yield note(
        Discrimination.cut_off,
        f"{model.name} rejects {PERCENT(cut.bads_rejected)} of the bads and "
        f"{PERCENT(cut.goods_rejected)} of the goods.",
        model.name,
        cut.bads_rejected,
    )
    whole = cut.rejection_rate_of_whole_score
    if whole - cut.rejection_rate > 0.005:
        text = (
            f"The cut-off splits the cases with {model.name} {model.text(cut.score)}: the figures "
            f"reject {PERCENT(cut.share_at_score)} of them. Rejecting them all would reject "
            f"{PERCENT(whole)} of the sample"
        )
        if whole < 1:
            text += f" and leave a bad rate of {RATE(approved_bad_rate(model.tally, whole))}"
        yield note(Discrimination.split_tie, f"{text}.", model.name)
    if fit:
        yield from dip_findings(model.name, fit, cut.rejection_rate, spec.best_share)


def _binormal_rate(model: Scored, fit: Binormal | None, rejection_rate: float) -> float:
    return fit.approved_bad_rate(rejection_rate, model.tally.bad_rate) if fit else math.nan


def _gains_grid(model: Scored) -> Grid:
    table = gains(model.tally)
    text = model.brief_texts([*table.first_score, *table.last_score])
    bands = [
        text[first] if first == last else f"{text[first]} to {text[last]}"
        for first, last in zip(table.first_score, table.last_score, strict=True)
    ]
    figures = table.bads + table.goods, table.bads, table.bad_rate, table.cases_rejected
    rows = zip(bands, *figures, table.bads_rejected, table.goods_rejected, table.lift, strict=True)
    columns = {"Score": TEXT, "Cases": COUNT, "Bads": COUNT, "Bad rate": RATE}
    columns |= {"Cases rejected": PERCENT, "Bads rejected": PERCENT, "Goods rejected": PERCENT}
    caption = "Riskiest first. The last four columns reject each band with all those above it."
    if model.tally.weighted:
        caption += " Cases and bads are weighted, with weights that average 1."
    return Grid(f"Gains table: {model.name}", columns | {"Lift": TWO}, list(rows), caption)


def _cut_off_grid(sample: Sample, spec: Spec) -> Grid:
    rate, keep_best, rows = spec.policy.rejection_rate, 1 - spec.best_share, []
    for score, model, fit in zip(
        sample.roles.scores, scored_models(sample), fitted_models(sample), strict=True
    ):
        cut, top = cut_off(model.tally, rate), approved_bad_rate(model.tally, keep_best)
        approved = cut.approved_bad_rate, _binormal_rate(model, fit, rate), cut.fall
        best = top, _binormal_rate(model, fit, keep_best)
        rows.append(
            (
                model.name,
                _rule(model, cut),
                *approved,
                *best,
                partial_auc(model.tally, 0, rate),
                amount_avoided(sample, score, rate),
            )
        )
    columns = {
        "Model": TEXT,
        "Reject": TEXT,
        "Approved bad rate": RATE,
        "Approved, binormal": RATE,
        "Observed fall": PERCENT,
    }
    columns |= {
        f"Bad rate of the best {share(spec.best_share)}": RATE,
        "Best slice, binormal": RATE,
    }
    columns |= {"Partial AUC": FOUR, "Defaulted amount avoided": COUNT}
    grid = Grid(
        f"Rejecting {share(rate)}",
        columns,
        rows,
        f"The partial AUC is the area under the ROC curve up to {share(rate)} of the goods.",
    )
    return grid if sample.roles.amount_at_risk else grid.without("Defaulted amount avoided")


def _figures(model: Scored, fit: Binormal | None, cut: CutOff, spec: Spec) -> list[KeyFigure]:
    keep_best = 1 - spec.best_share
    return [
        KeyFigure(
            f"Approved bad rate · {model.name}",
            RATE(cut.approved_bad_rate),
            f"The cut-off is {model.brief_texts([cut.score])[cut.score]}",
            model.colour,
        ),
        KeyFigure(
            f"Bad rate of the best {share(spec.best_share)} · {model.name}",
            RATE(approved_bad_rate(model.tally, keep_best)),
            f"Binormal {RATE(_binormal_rate(model, fit, keep_best))}",
            model.colour,
        ),
    ]


def cutoffs_section(sample: Sample, spec: Spec, judge: Judge) -> Section:
    sample = common_rows(sample)
    models, fits, rate = scored_models(sample), fitted_models(sample), spec.policy.rejection_rate
    figures, outcomes, findings = [], [], list(swap_findings(sample, rate, judge))
    for model, fit in zip(models, fits, strict=True):
        cut = cut_off(model.tally, rate)
        outcomes.append(f"to {RATE(cut.approved_bad_rate)} with {model.name}")
        figures += _figures(model, fit, cut, spec)
        findings += _findings(model, fit, cut, spec)
    parts = [
        Part("At the cut-off", lambda: [_cut_off_grid(sample, spec)]),
        *([Part(SWAPS, partial(swap_grids, sample, rate))] if models[1:] else []),
        Part("Gains table", lambda: [_gains_grid(model) for model in models]),
    ]
    return Section(
        "Cut-offs",
        f"Rejecting the riskiest {share(rate)} takes the bad rate from "
        f"{RATE(models[0].tally.bad_rate)} {joined(outcomes)}.",
        figures,
        bad_rate_plot(models, fits, [rate, 1 - spec.best_share]),
        findings,
        parts,
        _METHOD,
        (sources.KOCHANSKI,),
    )


CUTOFFS = Analysis(
    "cutoffs",
    "Cut-offs",
    "Discrimination",
    judged(cutoffs_section),
    applies=has_roc,
    judges=has_challenger,
    compares=has_challenger,
    rests_on=("rows",),
    records={"cut_off": cut_off_record},
    in_pack=always,
    own_settings=("best_share",),
)
