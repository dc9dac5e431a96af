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
from scorelab.analyses.factors.screening import SCREENING
from scorelab.analyses.factors.selection import MODEL_SELECTION
from scorelab.analyses.losses.lgd import LOSSES
from scorelab.analyses.stability.development import AGAINST_DEVELOPMENT
from scorelab.analyses.stability.migration import MIGRATION
from scorelab.analyses.stability.slices import PERIODS, SEGMENTS
from scorelab.analyses.three_classes.surface import SURFACE
from scorelab.errors import InputError
from scorelab.reading.table import Table
from scorelab.report.cautions import with_cautions
from scorelab.report.judgements import judgements_of
from scorelab.review.judge import Judge
from scorelab.review.samples import has_one_class_to_test, reviewed_sample
from scorelab.review.section import Section
from scorelab.review.settings import Settings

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
    MIGRATION,
    LOSSES,
    SCREENING,
    HEALING,
    MODEL_SELECTION,
)
ANALYSES = {analysis.name: analysis for analysis in _IN_ORDER}


def judging(settings: Settings) -> list[str]:
    return [
        name for name, each in ANALYSES.items() if each.applies(settings) and each.judges(settings)
    ]


def has_nothing_to_show(name: str, table: Table, settings: Settings) -> bool:
    """Whether the sample lacks what the analysis needs, and that is no reason to stop."""
    if ANALYSES[name].may_be_left_out(settings) or (
        settings.roles.binary and has_one_class_to_test(reviewed_sample(table, settings))
    ):
        try:
            ANALYSES[name].build(table, settings, judge_of(settings))
        except InputError:
            return True
    return False


def judge_of(settings: Settings) -> Judge:
    tests = sum(ANALYSES[name].tests(settings) for name in judging(settings))
    return Judge(settings.thresholds, max(tests, 1))


def section_of(name: str, table: Table, settings: Settings) -> Section:
    analysis = ANALYSES[name]
    section = analysis.build(table, settings, judge_of(settings))
    if analysis.rests_on or section.columns:
        section = with_cautions(section, reviewed_sample(table, settings), analysis)
    if not settings.pack.judgements:
        return section
    judged = map(judgements_of(table, settings).applied, section.findings)
    return replace(section, findings=list(judged))
