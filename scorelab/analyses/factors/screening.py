"""The Screening section."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from scorelab.analyses.factors.screening_charts import (
    VERDICTS,
    before_and_after,
    correlation_plot,
    lar_rar_map,
)
from scorelab.errors import InputError, counted, listed, quoted
from scorelab.models.factors import (
    candidates,
    factor_of,
    likely_predictors,
    model_outputs,
    usable_factors,
)
from scorelab.models.healed_factor import HealedFactor, fit_healed_factor
from scorelab.models.overlap import rank_correlations, variance_inflation
from scorelab.models.screening import Screened, screen
from scorelab.models.splitting import one_row_a_case
from scorelab.models.woe import fit_woe
from scorelab.progress import tracked
from scorelab.review import sources
from scorelab.review.analysis import Analysis, is_binary, never, on_sample
from scorelab.review.counts import LEAK_GINI, gaps_follow_outcome
from scorelab.review.findings import Finding
from scorelab.review.formats import PERCENT, PROFILE, TEXT, THREE, TWO, Cell, p_is, share
from scorelab.review.levels import doubt, note
from scorelab.review.results import gini_interval, per_sample
from scorelab.review.samples import unscored
from scorelab.review.section import Exhibit, Grid, KeyFigure, Part, Section
from scorelab.review.settings import Settings
from scorelab.sample.sample import Sample, need_both_classes

LONG_LIST = "Long list"
SHORT_LIST_SIZE, LONGEST_SHORT_LIST = 10, 25
METHOD = (
    "Each factor is measured on the cases that have it, and turned so that its Gini is not negative. "
    "LAR and RAR are integrals over its ROC curve. The paper's rule (6) asks for Φ when LAR is below "
    "the least that a convex curve allows, for Ψ when RAR is, and rejects the factor when both are.",
    "That rule flags about half of all pure-noise factors. So healing is recommended only when its "
    "gain also holds in a five-fold cross-fit, by a one-sided paired DeLong test at half the "
    "significance level, with Benjamini and Hochberg's adjustment for the number of factors.",
    "The information value uses deciles, with gaps and each special code as bins of their own. "
    "Categories are coded by weight of evidence.",
)


@per_sample
def _single_cases(sample: Sample) -> Sample:
    need_both_classes(sample)
    return one_row_a_case(sample)


def factor_cases(sample: Sample) -> Sample:
    return _single_cases(unscored(sample))


@per_sample
def _screened(sample: Sample, confidence_level: float, seed: int) -> dict[str, Screened]:
    cases = _single_cases(sample)
    if not (names := usable_factors(sample)):
        reasons = "; ".join(f"{quoted(n)}: {why}" for n, why in list(set_aside(sample).items())[:5])
        raise InputError(
            f"The sample has no column that can be a factor ({reasons or 'it has no other'})."
        )
    factors = (factor_of(cases, name) for name in tracked(names, "Screening factors"))
    return {found.name: found for found in screen(factors, cases.cases, confidence_level, seed)}


def screened(sample: Sample, settings: Settings) -> dict[str, Screened]:
    return _screened(unscored(sample), settings.confidence_level, settings.seed)


def set_aside(sample: Sample) -> dict[str, str]:
    return {name: reason for name, reason in candidates(unscored(sample)).items() if reason}


def _has_power(found: Screened, settings: Settings) -> bool:
    low = gini_interval(found.area, settings.confidence_level).low
    return bool(found.fold) or low - (found.area.gini - found.fair_gini) > 0


def reason_for(found: Screened, settings: Settings) -> str:
    weak = "" if _has_power(found, settings) else "; no clear power"
    if found.paper_verdict is None:
        return f"Categories, coded by WoE{weak}"
    if found.paper_verdict == "keep":
        return f"Pomazanov's rule finds no dent{weak}"
    if found.paper_verdict == "reject":
        return f"Dents at both ends{weak}"
    dent = "Both ends are risky" if found.paper_verdict == "psi" else "The middle is risky"
    if math.isnan(found.p_value):
        return f"A dent, but too few cases to check the gain{weak}"
    if found.fold:
        return f"{dent}, and the gain holds ({p_is(found.p_value)})"
    return f"A dent, but the gain does not hold ({p_is(found.p_value)}){weak}"


def strongest_first(sample: Sample, settings: Settings) -> list[Screened]:
    return sorted(screened(sample, settings).values(), key=lambda found: -found.fair_gini)


def _if_any(value: float) -> float | None:
    return None if math.isnan(value) else value


def _long_list(factors: list[Screened], settings: Settings) -> Grid:
    rows: list[list[Cell]] = []
    for found in factors:
        order, interval = found.second_order, gini_interval(found.area, settings.confidence_level)
        row: list[Cell] = [found.name, found.profile, found.area.gini, *interval]
        row += [VERDICTS[found.verdict], reason_for(found, settings)]
        row += map(_if_any, (found.healed_gini, found.out_of_fold_gini, found.parameter))
        row += [found.higher_is, _if_any(found.shape)]
        row += (order.lar, order.rar) if order else (None, None)
        row += [
            found.information_value,
            found.share_missing,
            VERDICTS.get(found.paper_verdict or ""),
        ]
        rows.append(row)
    columns = {"Factor": TEXT, "Bad rate profile": PROFILE, "Gini": PERCENT, "From": PERCENT}
    columns |= {"To": PERCENT, "Verdict": TEXT, "Reason": TEXT, "Healed Gini": PERCENT}
    columns |= {"Out of fold": PERCENT, "Parameter": THREE, "Higher is": TEXT, "Shape": TWO}
    columns |= {
        "LAR": PERCENT,
        "RAR": PERCENT,
        "IV": THREE,
        "Missing": PERCENT,
        "Paper's rule": TEXT,
    }
    caption = (
        f"From and To give the Gini's {share(settings.confidence_level)} score interval. The profile runs "
        "from the lowest values to the highest, or from the riskiest categories to the safest."
    )
    return Grid(LONG_LIST, columns, rows, caption)


def short_list(sample: Sample, settings: Settings) -> tuple[str, ...]:
    """The user's, or else the strongest factors that are no model's output."""
    if settings.short_list is not None:
        return tuple(name for name in settings.short_list if name in screened(sample, settings))
    likely = set(likely_predictors(unscored(sample))) - model_outputs(sample.roles)
    strong = [
        f.name
        for f in strongest_first(sample, settings)
        if _has_power(f, settings) and f.verdict != "reject"
    ]
    return tuple(name for name in strong if name in likely)[:SHORT_LIST_SIZE]


def recommended_healing(sample: Sample, found: Screened) -> HealedFactor:
    cases = factor_cases(sample)
    return fit_healed_factor(factor_of(cases, found.name), cases.cases, found.fold or "keep")


@per_sample
def _overlap(sample: Sample, factors: tuple[Screened, ...]) -> list[Exhibit]:
    columns = {"Factor": TEXT, "Verdict": TEXT, "Gini as used": PERCENT, "VIF": TWO}
    if len(factors) < 2:
        return [Grid("Short list", columns, [], "Correlations need at least two factors.")]
    cases, coded = factor_cases(sample), []
    for found in factors:
        factor = factor_of(cases, found.name)
        coding = (
            recommended_healing(sample, found) if found.higher_is else fit_woe(factor, cases.cases)
        )
        coded.append(coding(factor))
    values, mass = np.array(coded), cases.cases.mass
    inflation = variance_inflation(values, mass)
    rows = [
        (f.name, VERDICTS[f.verdict], f.fair_gini, vif)
        for f, vif in zip(factors, inflation, strict=True)
    ]
    return [
        correlation_plot([found.name for found in factors], rank_correlations(values, mass)),
        Grid("Short list", columns, rows, "VIF is measured on the healed, normalised values."),
    ]


@per_sample
def _informative_gaps(sample: Sample, names: tuple[str, ...]) -> list[str]:
    return [n for n in names if gaps_follow_outcome(sample, np.isnan(factor_of(sample, n).values))]


def validation_rows_note(sample: Sample) -> list[Finding]:
    text = (
        "This is measured and fitted on the validation rows, so those rows cannot test a healing "
        "made here. Model selection heals on its own training rows."
    )
    return [note("data.validation_rows", text)] if sample.roles.split else []


def _findings(sample: Sample, factors: list[Screened]) -> Iterator[Finding]:
    if sample.cases.clustered:
        text = (
            "The paper's rule takes each row for an obligor. The "
            "intervals and the check of each gain do not."
        )
        yield note("data.rule_counts_rows", text)
    gappy = tuple(found.name for found in factors if found.share_missing)
    unproven = [f.name for f in factors if f.paper_verdict in ("phi", "psi") and not f.fold]
    if leaks := [f.name for f in factors if f.fair_gini >= LEAK_GINI]:
        yield doubt(
            "data.leaking_factors", f"So strong that they may leak the outcome: {listed(leaks)}."
        )
    if informative := _informative_gaps(unscored(sample), gappy):
        yield doubt(
            "data.informative_gaps",
            f"Gaps go with the outcome in {listed(informative)}. A Gini leaves gaps out.",
        )
    if healed := [found.name for found in factors if found.fold]:
        yield note("discrimination.healings", f"Healing is recommended for {listed(healed, 12)}.")
    if unproven:
        yield note(
            "discrimination.unproven_healings",
            f"The paper's rule would also heal {listed(unproven)}, but that gain is unproven.",
        )


def screening_section(sample: Sample, settings: Settings) -> Section:
    results, factors, aside = (
        screened(sample, settings),
        strongest_first(sample, settings),
        set_aside(sample),
    )
    healed, strong = (
        sum(bool(f.fold) for f in factors),
        sum(_has_power(f, settings) for f in factors),
    )
    flagged = sum(found.paper_verdict in ("phi", "psi") for found in factors)
    chosen = tuple(results[name] for name in short_list(sample, settings))
    parts = [
        Part(LONG_LIST, lambda: [_long_list(factors, settings)]),
        Part("LAR–RAR map", lambda: [lar_rar_map(factors)]),
        Part("Short list", lambda: _overlap(unscored(sample), chosen)),
    ]
    if aside:
        parts.append(
            Part(
                "Set aside",
                lambda: [Grid("Set aside", {"Column": TEXT, "Reason": TEXT}, list(aside.items()))],
            )
        )
    return Section(
        "Screening",
        f"Of {counted(len(factors), 'factor')}, {strong} rank the outcome "
        f"clearly, and {healed} gain from healing.",
        [
            KeyFigure(
                "Factors screened",
                f"{len(factors):,}",
                f"{counted(len(aside), 'column')} set aside",
            ),
            KeyFigure("Healing recommended", str(healed), f"Pomazanov's rule flags {flagged}"),
            KeyFigure("Highest Gini", PERCENT(factors[0].fair_gini), factors[0].name),
        ],
        before_and_after(factors),
        [*_findings(sample, factors), *validation_rows_note(sample)],
        parts,
        METHOD,
        (sources.POMAZANOV,),
        columns=[found.name for found in factors],
    )


SCREENING = Analysis(
    "screening",
    "Screening",
    "Factors and models",
    on_sample(screening_section),
    applies=is_binary,
    judges=never,
    in_pack=lambda settings: not settings.roles.scores,
    own_settings=("short_list",),
)
