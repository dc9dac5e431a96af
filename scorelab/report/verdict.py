"""The one way from a book to its review: the findings of all the sections that judge."""

from __future__ import annotations

from collections.abc import Container, Iterable, Iterator
from dataclasses import replace
from itertools import compress

from scorelab.analyses.discrimination.strengths import strengths
from scorelab.checks.analysis import Analysis
from scorelab.checks.check import CHECKS
from scorelab.checks.data_flaws import own_drops, without_a_false_all_clear
from scorelab.checks.declared import Discrimination, Stability
from scorelab.checks.findings import Finding, coloured, worst_first
from scorelab.checks.groups import groupings
from scorelab.checks.levels import doubt, untested
from scorelab.checks.samples import need_something_to_test, reviewed_sample
from scorelab.checks.section import Section, abridged
from scorelab.cores import shared_out
from scorelab.errors import InputError, counted, listed
from scorelab.report.catalogue import ANALYSES, COSTLIEST, judge_of, judging, long_names, section_of
from scorelab.report.judgements import actions_of, judgements_of, lights_of, standing
from scorelab.report.key_figures import figures_of
from scorelab.report.review import MODEL_ROLES, Review, Subject
from scorelab.sample.book import Book
from scorelab.sample.sample import Sample
from scorelab.sample.steps.filtering import scope_words
from scorelab.sample.support import lacks_rows_for, rows_lost_earlier
from scorelab.spec.roles import columns_in_use
from scorelab.spec.spec import Spec

_UNSEEN_SLICES = {
    Discrimination.segments_unjudged: "the ranking in {} (too few defaults)",
    Stability.periods_unjudged: "the ranking in {} (too few defaults)",
    Stability.thin_periods: "the shift in {} (too few cases)",
}
_SHIFTS = Stability.psi, Stability.psi_periods


def _without_result(analysis: Analysis, error: InputError, spec: Spec) -> Finding:
    found = doubt if analysis.asked(spec) else untested
    return found(
        CHECKS[f"{analysis.theme}.no_{analysis.name}"], f"{analysis.title} has no result. {error}"
    )


def _findings(book: Book, sample: Sample) -> tuple[list[Finding], dict[str, Section]]:
    spec = book.spec
    names, judgements = judging(spec), judgements_of(book)

    def attempt(name: str) -> Section | InputError:
        try:
            return section_of(name, book)
        except InputError as error:
            return error

    queue = sorted(names, key=lambda name: name not in COSTLIEST)
    attempts = shared_out(attempt, queue, len(sample.rows), "Working out the sections")
    outcomes = dict(zip(queue, attempts, strict=True))
    sections, findings = {}, []
    for name in names:
        if isinstance(outcome := outcomes[name], Section):
            sections[name], found = outcome, list(outcome.findings)
        elif ANALYSES[name].may_be_left_out(spec):
            continue
        else:
            found = [judgements.applied(_without_result(ANALYSES[name], outcome, spec))]
        findings += [replace(f, page=name) for f in found if f.counts]
    # A doubt about the data stands in several sections, and first under Data.
    firsts = {(found.id, found.subject): found for found in reversed(findings)}
    findings = worst_first(found for found in findings if firsts[found.id, found.subject] is found)
    if sample.roles.monitoring and not coloured(f for f in findings if f.check in _SHIFTS):
        text = "Stability could not be tested either, so nothing speaks for the model."
        if not sample.roles.split:
            text += " Add a development sample to compare with (--development)."
        findings = worst_first(
            [*findings, judgements.applied(doubt(Stability.nothing_tested, text))]
        )
    findings = without_a_false_all_clear(findings)
    if not sections.keys() - {"data"} or all(found.is_open for found in findings):
        failures = (f.text for f in findings if f.page not in sections)
        raise InputError(next(failures, "A summary needs a score, a PD or an LGD to judge."))
    return findings, sections


def period_of(sample: Sample, spec: Spec) -> str:
    groups = groupings(sample, spec.period).get(spec.period)
    names = list(compress(groups.names, groups.positions >= 0)) if groups else []
    return " to ".join(dict.fromkeys(names[:1] + names[-1:]))


def _subject(sample: Sample, spec: Spec, sections: Iterable[str]) -> Subject:
    roles, segments = spec.roles, groupings(sample, spec.period).get("segment")
    return Subject(
        spec.pack.model.strip(),
        next((score.column for score in sample.roles.scores), None),
        {role: name for role in MODEL_ROLES if (name := getattr(roles, role))},
        tuple(sorted(columns_in_use(replace(roles, split=None)))),
        roles.split is not None,
        tuple(segments.names) if segments else (),
        tuple(sections),
        scope_words(replace(spec.scope, periods=())),
        (*spec.recipe.definition.default_when, *spec.recipe.exclude),
    )


def _wanting(sample: Sample, spec: Spec, tried: Container[str | None]) -> Iterator[str]:
    if sample.roles.monitoring:
        yield "discrimination, calibration and losses (no finished outcome)"
    if lost := rows_lost_earlier(sample.table, sample.roles, sample.rows, development=False):
        yield f"the stability of {counted(lost, 'row')} without an outcome (left out by the grouping)"
    # Where these have their columns, a finding says what the table lacks for them.
    told = {
        "lgd": lacks_rows_for(sample.table, "lgd_realised"),
        "migration": lacks_rows_for(sample.table, "id"),
    }
    for name, analysis in ANALYSES.items():
        can_apply = sample.binary or name not in ("calibration", "migration")
        can_apply &= not analysis.awaits_outcomes(spec)
        if analysis.wanting and can_apply and name not in tried and not told.get(name):
            yield analysis.wanting


def _unseen(sample: Sample, sections: dict[str, Section]) -> Iterator[str]:
    """A green must not pass for one of these slices or rows."""
    for found in (found for section in sections.values() for found in section.findings):
        if words := _UNSEEN_SLICES.get(found.check):
            yield words.format(listed(found.slices, 3))
    if excluded := sum(
        s.size for s in (sample.table.built.steps if sample.table.built else ()) if s.is_rule
    ):
        yield f"{counted(excluded, 'row')} (excluded by rule)"
    for why, rows in own_drops(sample).items():
        if why.column:
            yield f"{counted(rows, 'row')} ({why})"


def reviewed(book: Book) -> tuple[Review, dict[str, Section]]:
    """With the sections that hold its evidence. What is on show has no part in it."""
    need_something_to_test(sample := reviewed_sample(book))
    spec, (findings, sections) = book.spec, _findings(book, sample)
    lights = lights_of(findings, judgements_of(book))
    review = Review(
        _subject(sample, spec, sections),
        figures_of(sample, spec, judge_of(spec)),
        period_of(sample, spec),
        tuple(findings),
        lights,
        tuple(standing(book, findings, lights)),
        tuple(actions_of(book)),
        spec.policy,
        tuple(abridged(each, long_names(spec)) for each in strengths(sample, spec))
        if "roc" in sections and spec.policy.purpose == "decisions"
        else (),
        (
            *_wanting(sample, spec, {*sections, *(found.page for found in findings)}),
            *_unseen(sample, sections),
        ),
    )
    return review, sections
