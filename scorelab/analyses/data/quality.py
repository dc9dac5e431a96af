"""The Data section: which rows count, and what about them should worry a validator."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

import numpy as np

from scorelab.analyses.data.building_findings import building_findings
from scorelab.analyses.data.extract_findings import (
    date_findings,
    exposure_findings,
    obligor_findings,
    obligors_in_both,
    prediction_findings,
    weight_findings,
)
from scorelab.analyses.data.unsupported import estimated_record, unsupported_findings
from scorelab.analyses.data.waterfall import (
    definition_record,
    rows_grid,
    waterfall_record,
)
from scorelab.charts.scored import score_text
from scorelab.checks.analysis import Analysis, Record, on_sample
from scorelab.checks.counts import (
    LEAK_GINI,
    bad_share,
    count_bads,
    distinct_cases,
    gaps_follow_outcome,
    good_labels,
    has_few_cases,
    mean_outcome,
)
from scorelab.checks.data_flaws import flaws_of, reading_findings
from scorelab.checks.declared import Data
from scorelab.checks.findings import Finding, coloured, offering
from scorelab.checks.formats import COUNT, PERCENT, RATE, THREE
from scorelab.checks.herfindahl import herfindahl_of
from scorelab.checks.levels import doubt, note, passed, uncounted
from scorelab.checks.paired_tests import left_out_notes, own_rows_findings
from scorelab.checks.questions import questions_of
from scorelab.checks.repeats import copied_findings
from scorelab.checks.samples import reviewed_columns, unscored
from scorelab.checks.section import KeyFigure, Part, Section
from scorelab.checks.shared_results import auc_of, per_sample
from scorelab.cores import shared_out
from scorelab.errors import Remedy, counted, listed, quoted
from scorelab.reading import vocabulary
from scorelab.reading.notes import as_special
from scorelab.sample.drops import by_reason
from scorelab.sample.guesses.columns import suggest_roles
from scorelab.sample.sample import Sample, common_rows, population_of
from scorelab.sample.steps.outcome import development_rows
from scorelab.sample.values import has_gaps, ranking_of
from scorelab.spec.roles import Roles, Score, columns_in_use
from scorelab.spec.spec import Spec
from scorelab.stats.inputs import gaps

_FEWEST_BADS_FOR_LEAK, _FEWEST_FOR_SPIKE = 10, 100
# One value has a tenth of the cases, while values of under 2% each hold 40% of them.
_SPIKE, _THIN_VALUE, _CONTINUOUS = 0.1, 0.02, 0.4


def _gap_findings(sample: Sample) -> Iterator[Finding]:
    scores = sample.roles.scores
    if not any(has_gaps(sample.table, score) for score in scores):
        return
    whole, common = unscored(sample), common_rows(sample).row_count.used
    yield from left_out_notes(sample, Data.common_rows)
    if common_rows(sample).roles.scores[1:] and whole.row_count.used > common:
        text = f"The models are compared on their common rows: {counted(common, 'row')} with every score."
        if (own := sample.row_count.used) > common:
            text += f" The lights of {scores[0].column} rest on all its {own:,}."
        yield note(Data.common_rows, text)
    for score in scores if sample.binary else ():
        if words := gaps_follow_outcome(whole, whole.lacks(score)):
            yield doubt(
                Data.missing_scores,
                f"Missing values of {quoted(score.column)} go with the outcome: {words}. "
                "The scores' figures leave those cases out.",
                score.column,
            )


def _label_findings(sample: Sample) -> Iterator[Finding]:
    roles = sample.roles
    if roles.kind == "labels" and roles.outcome:
        good = good_labels(sample)
        if len(good) > 1 and (new := [name for name in good if name in roles.new_labels]):
            text = (
                f"{quoted(roles.outcome)} has {listed(new)}, which the saved review did not meet. It "
                "counts as good, until you say again which labels are bad (--bad)."
            )
            confirm = Remedy("It is good", "roles.bad", roles.bad)
            yield offering(doubt(Data.good_labels, text, roles.outcome), confirm)
        elif len(good) > 1:
            doubtful = any(
                vocabulary.OPEN_LABEL.search(name) or vocabulary.BAD_LABEL.search(name)
                for name in good
            )
            yield (doubt if doubtful else note)(
                Data.good_labels, f"Counted as good: {listed(good)}.", roles.outcome
            )
    for column in filter(None, (roles.outcome, roles.goods)) if roles.kind == "grouped" else ():
        if empty := len(np.unique(sample.rows[gaps(sample.numbers(column))])):
            text = (
                f"{quoted(column)} has no number in {counted(empty, 'row')}, read as a count of 0."
            )
            yield doubt(Data.blank_counts, text, column, empty)
    if (part := bad_share(sample)) > 0.5:
        yield doubt(
            Data.mostly_bad,
            f"Most of the sample is bad ({PERCENT(part)}). Check which outcome is the bad one.",
            roles.outcome,
            part,
        )


def _leak(sample: Sample, score: Score) -> Iterator[Finding]:
    gini = auc_of(sample, score).gini
    if abs(gini) >= LEAK_GINI and sample.tally(score).n_bads >= _FEWEST_BADS_FOR_LEAK:
        yield doubt(
            Data.leak,
            f"{quoted(score.column)} has a Gini of {PERCENT(gini)}, so high that it may leak the "
            "outcome. Check that it was fixed before the outcome was known.",
            score.column,
            gini,
        )


def _spike(sample: Sample) -> Iterator[Finding]:
    """As when a failed score is filled with a default value."""
    if not sample.roles.scores or sample.cases.size < _FEWEST_FOR_SPIKE:
        return
    score, roles = sample.roles.scores[0], sample.roles
    now, ranking = population_of(sample), ranking_of(sample.table, score)
    shares = (mass := ranking.take(now.rows).totals(now.cases.count)) / mass.sum()
    if shares[at := shares.argmax()] < _SPIKE or shares[shares < _THIN_VALUE].sum() < _CONTINUOUS:
        return
    text = (
        f"{quoted(score.column)} is {score_text(ranking.levels[at], score.order)} for "
        f"{shares[at]:.0%} of the cases, but is otherwise continuous."
    )
    earlier = ranking.place[development_rows(sample.table, roles)] == at
    if len(earlier) and earlier.mean() >= shares[at] / 2:
        yield note(Data.spike, f"{text} It was so at development too.", score.column, shares[at])
    elif score.column == roles.pd and not shares[:at].any() and ranking.levels[at] > 0:
        yield note(Data.spike, f"{text} That is its floor.", score.column, shares[at])
    else:
        advice = "If that value stands for no score, declare it as special (--special)."
        found = doubt(Data.spike, f"{text} {advice}", score.column, shares[at])
        yield offering(
            found, as_special("Read as missing", score.column, [float(ranking.levels[at])])
        )


def _unused_outcome(sample: Sample) -> Iterator[Finding]:
    guessed = Roles() if sample.roles.outcome else suggest_roles(sample.table)
    name = (
        None
        if guessed.outcome in (guessed.lgd_estimate, sample.roles.lgd_estimate)
        else guessed.outcome
    )
    if name and sample.table.frame[name].iloc[sample.rows].nunique() > 1:
        text = f"{quoted(name)} looks like an outcome, but is not used. If it is one, set it (--outcome)."
        remedy = Remedy("Use it as the outcome", "roles.outcome", name)
        yield offering(doubt(Data.unused_outcome, text, name), remedy)


def _unused_counts(sample: Sample) -> Iterator[Finding]:
    for name in sample.table.frame if sample.cases.count is None else ():
        named = name.casefold() in ("count", "freq", "frequency", "obligors")
        if named and name not in columns_in_use(sample.roles):
            text = (
                f"Each row counts as one case. If {quoted(name)} says how many it "
                "stands for, set it (--count or --obligors)."
            )
            yield offering(
                note(Data.unused_count, text, name),
                Remedy("Use it as the count", "roles.count", name),
            )


@per_sample
def sample_findings(sample: Sample) -> list[Finding]:
    findings = [*questions_of(sample), *_gap_findings(sample)]
    if sample.binary:
        findings += _label_findings(sample)
        findings += chain(
            *shared_out(
                lambda score: list(_leak(sample.having(score), score)),
                sample.roles.scores,
                len(sample.rows),
            )
        )
    for found in (
        building_findings,
        own_rows_findings,
        _unused_counts,
        _unused_outcome,
        _spike,
        copied_findings,
        weight_findings,
        exposure_findings,
        obligor_findings,
        prediction_findings,
        date_findings,
        unsupported_findings,
    ):
        findings += found(sample)
    findings += [flaw.finding for flaw in flaws_of(sample).values()]
    return list({(found.id, found.subject, found.text): found for found in findings}.values())


def _of_reviewed_model(sample: Sample, findings: list[Finding]) -> list[Finding]:
    """A doubt about a challenger's column is a note."""
    challengers = columns_in_use(sample.roles) - reviewed_columns(sample.roles)
    return [uncounted(found) if found.subject in challengers else found for found in findings]


def _book_figures(sample: Sample) -> Iterator[KeyFigure]:
    if sample.roles.id:
        defaulted = counted(distinct_cases(sample)[0], "distinct default") if sample.binary else ""
        yield KeyFigure("Obligors", COUNT(sample.cases.obligors), defaulted)
    # With a development sample, the comparison with it gives the index.
    if not sample.roles.split and (found := herfindahl_of(sample)) and not math.isnan(found[0]):
        by_exposure = f"{THREE(found[1])} by exposure" * (found[1] is not None)
        yield KeyFigure("Herfindahl index", THREE(found[0]), by_exposure or "Of the grades")


def _concentration_record(sample: Sample, spec: Spec) -> Record | None:
    found = herfindahl_of(sample)
    return found and dict(zip(("herfindahl", "herfindahl_by_exposure"), found, strict=True))


def _obligor_record(sample: Sample, spec: Spec) -> Record | None:
    if sample.roles.id is None:
        return None
    defaulted = distinct_cases(sample)[0] if sample.binary else None
    return {
        "n": sample.cases.obligors,
        "defaulted": defaulted,
        "in_both_samples": obligors_in_both(sample),
    }


def data_section(reviewed: Sample, *, every_column: bool = False) -> Section:
    own = reviewed.base or reviewed
    sample = common_rows(own)
    count, mean = sample.row_count, mean_outcome(sample)
    headline = f"{count.used:,} of {counted(count.read, 'row')} are used"
    if count.carried:
        headline = f"{counted(count.read, 'row')} give {counted(count.used, 'case')}"
    elif sample.cases.size != count.used:
        headline += f", standing for {counted(sample.cases.size, 'case')}"
    if sample.binary:
        bads = counted(count_bads(sample)[0], "bad")
        headline += f", with {bads}."
        label = "Weighted bad rate" if sample.roles.weight else "Bad rate"
        outcome = KeyFigure(label, RATE(mean), bads)
    elif sample.roles.monitoring:
        headline += ", none with a finished outcome."
        outcome = KeyFigure("Cases", COUNT(sample.cases.size))
    elif sample.roles.kind == "classes":
        headline += f", in three classes of {quoted(sample.roles.outcome)}."
        outcome = KeyFigure("Cases", COUNT(sample.cases.size))
    else:
        headline += f"; the outcome is the amount {quoted(sample.roles.outcome)}."
        outcome = KeyFigure("Mean outcome", THREE(mean if math.isfinite(mean) else math.nan))
    notes = reading_findings(sample.table, None if every_column else columns_in_use(sample.roles))
    # The waterfall names each step of a built sample.
    why_dropped = (
        f"In {counted(len(count.lost), 'step')}"
        if sample.table.built and count.lost
        else by_reason(count.lost)
    )
    return Section(
        "Data",
        headline,
        [
            KeyFigure("Rows read", COUNT(count.read)),
            KeyFigure(
                "Rows used",
                COUNT(count.used),
                f"{count.development:,} more are the development sample" * bool(count.development),
            ),
            KeyFigure("Rows dropped", COUNT(sum(count.lost.values())), why_dropped),
            outcome,
            *_book_figures(sample),
        ],
        findings=_of_reviewed_model(own, [*sample_findings(own), *notes]),
        parts=[Part("Rows", lambda: [rows_grid(sample)])],
    )


def _with_its_light(sample: Sample, spec: Spec) -> Section:
    section, count = data_section(sample), sample.row_count
    if coloured(section.findings) or has_few_cases(sample):
        return section
    text = f"The checks of the data raise no doubt about the {counted(count.used, 'row')} used."
    return replace(
        section, findings=[passed(Data.checks, text, value=count.used), *section.findings]
    )


DATA = Analysis(
    "data",
    "Data",
    "",
    on_sample(_with_its_light),
    theme="data",
    records={
        "obligors": _obligor_record,
        "estimated": estimated_record,
        "concentration": _concentration_record,
        "waterfall": waterfall_record,
        "default_definition": definition_record,
    },
    applies=lambda spec: spec.roles.kind or spec.roles.monitoring,
    needs_outcomes=False,
)
