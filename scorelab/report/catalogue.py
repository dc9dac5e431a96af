"""Every analysis, once: the menu, the summary, the command line and the pack all read this list."""

from __future__ import annotations

from dataclasses import replace

from scorelab.analyses.calibration.section import CALIBRATION
from scorelab.analyses.data.quality import DATA
from scorelab.analyses.discrimination.concordance import CONCORDANCE
from scorelab.analyses.discrimination.cutoffs import CUTOFFS
from scorelab.analyses.discrimination.roc import ROC
from scorelab.analyses.discrimination.what_if import WHAT_IF
from scorelab.analyses.factors.healing import HEALING
from scorelab.analyses.factors.saved_card import SAVED_CARD
from scorelab.analyses.factors.scorecard import MODEL_SELECTION
from scorelab.analyses.factors.screening import SCREENING
from scorelab.analyses.losses.lgd import LOSSES
from scorelab.analyses.stability.development import AGAINST_DEVELOPMENT
from scorelab.analyses.stability.migration import MIGRATION
from scorelab.analyses.stability.slices import PERIODS, SEGMENTS
from scorelab.analyses.three_classes.reviewed import SURFACE
from scorelab.analyses.vintages.section import VINTAGES
from scorelab.checks.judge import Judge
from scorelab.checks.samples import has_one_class_to_test, reviewed_sample
from scorelab.checks.section import Section, with_short_names
from scorelab.errors import InputError, short_names
from scorelab.report.cautions import with_cautions
from scorelab.report.judgements import judgements_of
from scorelab.sample.book import Book
from scorelab.sample.sample import need_outcomes
from scorelab.spec.roles import columns_in_use
from scorelab.spec.spec import Spec
from scorelab.spec.view import View

_IN_ORDER = (
    DATA,
    ROC,
    CUTOFFS,
    WHAT_IF,
    CONCORDANCE,
    SURFACE,
    CALIBRATION,
    AGAINST_DEVELOPMENT,
    SEGMENTS,
    PERIODS,
    VINTAGES,
    MIGRATION,
    LOSSES,
    SCREENING,
    HEALING,
    MODEL_SELECTION,
    SAVED_CARD,
)
ANALYSES = {analysis.name: analysis for analysis in _IN_ORDER}
# These start first, so that no core is left with one of them at the end.
COSTLIEST = "data", "calibration", "development", "vintages", "migration"


def judging(spec: Spec) -> list[str]:
    return [name for name, each in ANALYSES.items() if each.suits(spec) and each.judges(spec)]


def has_nothing_to_show(name: str, book: Book) -> bool:
    """Whether the sample lacks what the analysis needs, and that is no reason to stop."""
    if ANALYSES[name].awaits_outcomes(book.spec):
        return True
    if ANALYSES[name].may_be_left_out(book.spec) or (
        book.spec.roles.binary and has_one_class_to_test(reviewed_sample(book))
    ):
        try:
            ANALYSES[name].build(book, judge_of(book.spec), View())
        except InputError:
            return True
    return False


def judge_of(spec: Spec) -> Judge:
    analyses = [ANALYSES[name] for name in judging(spec)]
    tests, comparisons = (
        sum(each.tests(spec) for each in analyses),
        sum(each.compares(spec) for each in analyses),
    )
    return Judge(spec.policy, tests, comparisons)


def long_names(spec: Spec) -> dict[str, str]:
    """The columns in use whose names are too long to read, each with its short form."""
    short = short_names(columns_in_use(spec.roles) | set(spec.roles.inputs))
    return {name: text for name, text in short.items() if text != name}


def section_of(name: str, book: Book, view: View = View()) -> Section:
    analysis = ANALYSES[name]
    # What is tried on the surface page has an outcome of its own.
    if analysis.awaits_outcomes(book.spec) and not view.trial_in_front:
        need_outcomes(reviewed_sample(book))
    section = analysis.build(book, judge_of(book.spec), view)
    if analysis.rests_on or section.columns:
        section = with_cautions(section, reviewed_sample(book), analysis)
    if short := long_names(book.spec):
        section = with_short_names(section, short)
    if not book.spec.pack.judgements:
        return section
    return replace(section, findings=list(map(judgements_of(book).applied, section.findings)))
