"""What sets a bank's extract apart from a list of independent, performing obligors."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from scorelab.charts.scored import score_text
from scorelab.checks.counts import FEW_CASES, count_bads, distinct_cases, gaps_follow_outcome
from scorelab.checks.data_flaws import absent_cases, mark_on_goods
from scorelab.checks.declared import Data
from scorelab.checks.findings import Finding, offering, one_of_each
from scorelab.checks.levels import doubt, note
from scorelab.checks.samples import unscored
from scorelab.checks.shared_results import per_sample
from scorelab.errors import InputError, Remedy, counted, joined, quoted
from scorelab.sample.drops import ALREADY_IN_DEFAULT, UNFINISHED
from scorelab.sample.guesses.monitoring import with_settled_outcome
from scorelab.sample.sample import Sample, rebuilt
from scorelab.sample.steps.outcome import development_rows, outcome_counts
from scorelab.sample.steps.predictions import Mark, default_marks
from scorelab.sample.support import absent_weights, full_sizes, source_rows
from scorelab.sample.values import dates_of, obligor_codes
from scorelab.spec.roles import Score
from scorelab.stats.cases import NO_ID
from scorelab.stats.cutoffs import band_starts
from scorelab.stats.tally import merged

_SUSPECT_ID_SHARE, _SUSPECT_ID_TIMES = 0.02, 50
_FEWEST_ALL_BAD, _ORDINARY_RATE = 10, 0.7


@per_sample
def obligors_in_both(sample: Sample) -> int | None:
    if sample.cases.obligor is None or not sample.roles.split:
        return None
    earlier = obligor_codes(sample.table, str(sample.roles.id))[
        development_rows(sample.table, sample.roles)
    ]
    return sample.cases.obligors_among(np.isin(sample.cases.obligor, earlier))


def _rows_on_one_date(sample: Sample) -> int:
    """The rows that repeat another's ID and date."""
    try:
        days = dates_of(sample.table, str(sample.roles.date))[0][sample.rows]
    except InputError:  # the Periods section says so
        return 0
    dated = ~np.isnat(days)
    day, distinct = pd.factorize(days[dated])
    keys = np.sort(np.asarray(sample.cases.obligor)[dated] * np.int64(len(distinct)) + day)
    return int(np.count_nonzero(keys[1:] == keys[:-1]))


def obligor_findings(sample: Sample) -> Iterator[Finding]:
    cases, name = sample.cases, sample.roles.id
    if name is None:
        return
    every_row = int(full_sizes(sample.table)[sample.rows].sum())
    about = "" if cases.stands_for is None or cases.stands_for.all() else "about "
    if cases.clustered:
        whose = about + counted(cases.obligors, "obligor")
        text = f"IDs repeat: the {counted(cases.size, 'case')} are of {whose}"
        if sample.binary:
            text += f", of which {about}{distinct_cases(sample)[0]:,} default"
        yield note(
            Data.repeated_ids,
            f"{text}. Every test that gives a light allows for that.",
            name,
            cases.obligors,
        )
        rows = cases.by_obligor(None)
        if rows.max() > max(
            _SUSPECT_ID_SHARE * every_row,
            _SUSPECT_ID_TIMES * np.median(rows[rows > 0]),
        ):
            text = (
                f"One value of {quoted(name)} has {counted(rows.max(), 'row')}. If "
                "it stands for no ID, declare it as special (--special)."
            )
            yield doubt(Data.dominant_id, text, name, rows.max())
        if sample.roles.date and (repeats := _rows_on_one_date(sample)):
            text = (
                f"The ID and the date are duplicated in {counted(repeats, 'row')}"
                f"{' of the sampled obligors' if about else ''}. They may be further loans "
                "of one obligor, or rows that were copied; all are used."
            )
            yield note(Data.duplicated_rows, text, name, repeats)
    if shared := obligors_in_both(sample):
        text = (
            f"The two samples share {about}{counted(shared, 'obligor')}. The "
            "test of a fall in the Gini allows for that."
        )
        yield note(Data.shared_obligors, text, name, shared)
    is_absent = absent_cases(sample, "id")
    if cases.stands_for is not None:
        is_absent = (cases.stands_for == NO_ID) | (is_absent & (cases.stands_for > 0))
    if absent := source_rows(sample.table, sample.rows[is_absent]):
        text = f"{quoted(name)} is missing in {counted(absent, 'row')}, each taken for an obligor of its own."
        yield (doubt if absent > every_row / 2 else note)(Data.missing_ids, text, name, absent)


def _unused_weights(sample: Sample) -> Iterator[Finding]:
    for name in absent_weights(sample.table):
        text = f"{quoted(name)} looks like a sampling weight, but the rows were grouped without it."
        yield (doubt if sample.roles.pd else note)(Data.unused_weight, text, name)


def weight_findings(sample: Sample) -> Iterator[Finding]:
    roles = sample.roles
    if roles.sampling_weight:
        yield note(
            Data.weights,
            f"{quoted(roles.weight)} holds sampling weights, so every rate, test and fit is weighted by it.",
            roles.weight,
        )
    elif roles.weight:
        text = (
            f"Cases are weighted by the exposures in {quoted(roles.weight)}, but "
            "calibration, the LGD tests and the fits count cases."
        )
        yield note(Data.weights, text, roles.weight)
    if roles.weight and sample.binary:
        whole = rebuilt(
            unscored(sample), replace(unscored(sample).roles, weight=None, weights_are=None)
        )
        if said := gaps_follow_outcome(whole, ~(whole.numbers(roles.weight) > 0)):
            text = (
                f"A missing or zero {quoted(roles.weight)} goes with the outcome: {said}. "
                "The weighted figures leave those cases out."
            )
            yield doubt(Data.missing_weights, text, roles.weight)
    if not roles.weight:
        yield from _unused_weights(sample)


def exposure_findings(sample: Sample) -> Iterator[Finding]:
    if name := sample.roles.exposure:
        amounts = sample.numbers(name)
        if unusable := source_rows(
            sample.table, sample.rows[~(np.isfinite(amounts) & (amounts >= 0))]
        ):
            text = (
                f"{quoted(name)} is missing or negative in "
                f"{counted(unusable, 'row')}, which count as no exposure."
            )
            yield note(Data.without_exposure, text, name, unusable)


def _all_bad_at_the_end(sample: Sample, score: Score) -> Iterator[Finding]:
    """Defaulted cases that no PD or grade name gives away."""
    tally = sample.tally(score)
    if len(tally.scores) < 3 or tally.goods[0] or not tally.bads[0]:
        return
    others = merged(tally, np.append(0, 1 + band_starts(tally.bads[1:] + tally.goods[1:], 20)))
    cases = sample.cases.take(
        sample.ranking(score).levels[sample.ranking(score).place] == tally.scores[0]
    ).obligors
    if cases >= _FEWEST_ALL_BAD and others.bads[1] < _ORDINARY_RATE * (
        others.bads[1] + others.goods[1]
    ):
        text = (
            f"All {counted(cases, 'case')} with {score.column} "
            f"{score_text(tally.scores[0], score.order)} are bad. If they "
            "were in default when they were scored, they flatter the "
            "Gini: take them out, or give the PD (--pd)."
        )
        yield doubt(Data.all_bad, text, score.column, cases)


def _marked_findings(sample: Sample, mark: Mark) -> Iterator[Finding]:
    bads, cases = count_bads(sample, mark.rows[sample.rows])
    stated = f"{quoted(mark.column)} has {mark.words} for {counted(cases, 'case')}"
    if cases and bads == cases and sample.roles.keep_defaulted:
        yield note(
            Data.kept_defaults,
            f"{stated}, all bad. They are kept as you chose, and flatter the Gini.",
            mark.column,
            cases,
        )
    elif found := mark_on_goods(sample, mark):
        yield found


def _after_the_as_of_date(sample: Sample) -> Iterator[Finding]:
    """As when last year's review file meets this year's sample."""
    table, roles = sample.table, sample.roles
    later = dates_of(table, str(roles.date))[0] >= np.datetime64(roles.as_of) + np.timedelta64(
        1, "D"
    )
    if roles.monitoring:
        roles = with_settled_outcome(table, roles)
    if roles.binary and (bads := outcome_counts(table, roles)[0][later].sum()) >= FEW_CASES:
        text = (
            f"The rows dated after {roles.as_of} hold {counted(bads, 'default')}, so defaults are known "
            "beyond that day. Their outcomes are left out until you give a later day (--as-of)."
        )
        yield doubt(Data.stale_as_of, text, roles.date, bads)


def prediction_findings(sample: Sample) -> Iterator[Finding]:
    roles, dropped = sample.roles, sample.row_count.dropped
    if sample.binary:
        marks = default_marks(sample.table, roles)
        if ALREADY_IN_DEFAULT in dropped:
            rows = sample.exclusions[ALREADY_IN_DEFAULT] & ~development_rows(sample.table, roles)
            cases = outcome_counts(sample.table, roles)[0][rows].sum()
            signs = joined(
                list(dict.fromkeys(mark.words for mark in marks if (mark.rows & rows).any()))
            )
            text = (
                f"Set aside as already in default: {counted(cases, 'case')} with {signs}, all "
                "bad. They were never predictions, but can be kept (--keep-defaulted)."
            )
            yield offering(
                note(Data.already_in_default, text, value=cases),
                Remedy("Keep them", "roles.keep_defaulted", True),
            )
        marked = [found for mark in marks for found in _marked_findings(sample, mark)]
        yield from one_of_each(marked)
        if roles.scores and not marked and not roles.keep_defaulted:
            yield from _all_bad_at_the_end(sample, roles.scores[0])
    if roles.as_of and not roles.monitoring and (UNFINISHED in dropped or not roles.built_from):
        rows_lost = dropped.get(UNFINISHED, 0)
        text = (
            f"Left out as unfinished: {counted(rows_lost, 'row')} whose "
            f"{roles.months}-month window ends after {roles.as_of}. They still count for stability."
        )
        yield note(Data.unfinished, text, roles.date, rows_lost)
    elif rows_lost := dropped.get(UNFINISHED, 0):
        text = (
            f"Left out as unfinished: {counted(rows_lost, 'row')} dated after the last known outcome. "
            "They still count for stability."
        )
        yield note(Data.awaited, text, roles.date, rows_lost)
    if roles.as_of:
        yield from _after_the_as_of_date(sample)


def date_findings(sample: Sample) -> Iterator[Finding]:
    if (name := sample.roles.date) is None:
        return
    try:
        absent = source_rows(sample.table, sample.rows[absent_cases(sample, "date")])
    except InputError as error:
        if name not in sample.table.unsettled:  # else the reader has said so
            yield offering(note(Data.unread_dates, str(error), name), *error.remedies)
        return
    if absent:
        text = (
            f"{quoted(name)} has no date, or a placeholder for one, in "
            f"{counted(absent, 'row')}. They belong to no period."
        )
        yield note(Data.undated, text, name, absent)
