"""Every analysis, once: the summary, the command line and the pack all read this list."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

from scorelab.analyses.calibration.section import calibration_section
from scorelab.analyses.data.quality import data_section
from scorelab.analyses.discrimination.concordance import concordance_section
from scorelab.analyses.discrimination.cutoffs import cutoffs_section
from scorelab.analyses.discrimination.roc import roc_section
from scorelab.analyses.discrimination.what_if import what_if_section
from scorelab.analyses.factors.healing import healing_section
from scorelab.analyses.factors.screening import screening_section
from scorelab.analyses.factors.selection import selection_section
from scorelab.analyses.losses.lgd import lgd_section
from scorelab.analyses.stability.development import development_section
from scorelab.analyses.stability.slices import slices_section
from scorelab.analyses.three_classes.classes import class_sample, first_choice, settled_classes
from scorelab.analyses.three_classes.surface import surface_section
from scorelab.reading.table import Table
from scorelab.review.samples import has_lgd_too, lgd_sample, main_sample, with_fitted_models
from scorelab.review.section import Section
from scorelab.review.settings import Settings
from scorelab.sample.sample import Sample

Builder = Callable[[Table, Settings], Section]
Test = Callable[[Settings], object]


@dataclass(frozen=True)
class Analysis:
    """`applies` says whether the sample has the columns, `judges` whether it feeds the verdict."""

    title: str
    build: Builder
    applies: Test
    judges: Test = lambda settings: True


def reviewed_sample(table: Table, settings: Settings) -> Sample:
    return with_fitted_models(main_sample(table, settings), settings.fitted)


def _on_sample(section: Callable[[Sample, Settings], Section]) -> Builder:
    return lambda table, settings: section(reviewed_sample(table, settings), settings)


def _concordance(sample: Sample, settings: Settings) -> Section:
    of_lgd = settings.concordance_of_lgd and has_lgd_too(sample.roles)
    return concordance_section(lgd_sample(sample) if of_lgd else sample, settings)


def _surface(table: Table, settings: Settings) -> Section:
    if settings.three_classes is None:
        choice = settled_classes(table, first_choice(table, settings.roles), settings.roles)[0]
        settings = replace(settings, three_classes=choice)
    return surface_section(class_sample(table, settings), settings)


def _never(settings: Settings) -> bool:
    return False


def _binary(settings: Settings) -> bool:
    return settings.roles.binary


def _scored(settings: Settings) -> bool:
    return bool(settings.roles.scores or settings.fitted)


def _has_roc(settings: Settings) -> bool:
    return _binary(settings) and _scored(settings)


def _has_lgd(settings: Settings) -> bool:
    roles = settings.roles
    return bool(roles.lgd_estimate and roles.lgd_realised) and roles.kind != "grouped"


def _has_classes(settings: Settings) -> bool:
    choice = settings.three_classes
    return (
        _has_lgd(settings)
        if choice is None
        else bool(choice.scores or choice.probabilities or choice.modelling)
    )


def _has_initial(settings: Settings) -> bool:
    initial = settings.initial
    return bool(settings.roles.split) or initial.gini is not None or initial.variation is not None


# By page name, in the order of a pack.
ANALYSES = {
    "data": Analysis(
        "Data", _on_sample(lambda sample, _: data_section(sample)), lambda s: s.roles.kind
    ),
    "roc": Analysis("ROC and shape", _on_sample(roc_section), _has_roc),
    "cutoffs": Analysis("Cut-offs", _on_sample(cutoffs_section), _has_roc, _never),
    "what_if": Analysis("What if", lambda _, s: what_if_section(s.what_if), lambda s: True, _never),
    # For a binary outcome it would only repeat the Gini.
    "concordance": Analysis(
        "Concordance", _on_sample(_concordance), _scored, lambda s: not _binary(s)
    ),
    "surface": Analysis(
        "Three-class surface",
        _surface,
        _has_classes,
        lambda s: (
            s.three_classes is None
            or s.three_classes.outcome in (s.roles.outcome, s.roles.lgd_realised)
        ),
    ),
    "calibration": Analysis(
        "Calibration", _on_sample(calibration_section), lambda s: _binary(s) and s.roles.pd
    ),
    "development": Analysis("Against development", _on_sample(development_section), _has_initial),
    "segments": Analysis(
        "Segments",
        _on_sample(lambda sample, s: slices_section(sample, s, None)),
        lambda s: _has_roc(s) and s.roles.segment,
    ),
    "periods": Analysis(
        "Periods",
        _on_sample(lambda sample, s: slices_section(sample, s, s.period)),
        lambda s: _has_roc(s) and s.roles.date,
    ),
    "lgd": Analysis("LGD", _on_sample(lgd_section), _has_lgd),
    "screening": Analysis("Screening", _on_sample(screening_section), _binary, _never),
    "healing": Analysis("Healing", _on_sample(healing_section), _binary, _never),
    "model_selection": Analysis(
        "Model selection",
        _on_sample(selection_section),
        lambda s: _binary(s) and s.selection,
        _never,
    ),
}


def judging(settings: Settings) -> list[str]:
    return [
        name for name, each in ANALYSES.items() if each.applies(settings) and each.judges(settings)
    ]
