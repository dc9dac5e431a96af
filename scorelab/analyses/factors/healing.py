"""The Healing section: one factor in full."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from scorelab.analyses.factors import healing_charts as charts
from scorelab.analyses.factors.long_list import (
    as_used,
    factor_cases,
    fitting_note,
    held_out_cases,
    recommended_healing,
    screened,
    validated_coding,
)
from scorelab.analyses.factors.long_list_tables import reason_for
from scorelab.analyses.factors.screening_charts import VERDICTS
from scorelab.analyses.factors.short_list import leak_findings
from scorelab.charts.theme import GREEN
from scorelab.checks import sources
from scorelab.checks.analysis import Analysis, is_binary, never, viewed
from scorelab.checks.declared import Data, Discrimination
from scorelab.checks.findings import Finding
from scorelab.checks.formats import (
    COUNT,
    PERCENT,
    RATE,
    TEXT,
    THREE,
    Cell,
    Format,
    p_is,
    points,
    share,
)
from scorelab.checks.judge import Judge
from scorelab.checks.levels import doubt, note, passed
from scorelab.checks.section import Grid, KeyFigure, Part, Section
from scorelab.checks.shared_results import per_sample
from scorelab.choices import Fold
from scorelab.cores import both
from scorelab.errors import InputError
from scorelab.models.factors import Factor, factor_of
from scorelab.models.healed_factor import HealedFactor, fit_healed_factor
from scorelab.models.healing import with_every_code
from scorelab.models.screening import Measured, Screened, class_mass, gap_groups, measured
from scorelab.models.woe import woe_out_of_fold
from scorelab.reading.numbers import number_text
from scorelab.reading.special import own_codes
from scorelab.sample.sample import Sample
from scorelab.spec.spec import HealingChoice, Spec
from scorelab.spec.view import View
from scorelab.stats.cases import Ranking, rank
from scorelab.stats.cross_fit import healing_out_of_fold
from scorelab.stats.phi_psi import best_parameter, ginis_reached, root_of_8
from scorelab.stats.second_order import second_order
from scorelab.stats.tally import tally_ranked

_RAW = Format("z.6g", "General")
_CLEAR_LEAD = 0.02
_METHOD = (
    "The factor becomes its mid-quantile x, is folded, and is made uniform again. Φ = (x − φ/2)² / "
    "(1 − φ/2)² makes the middle the riskiest; Ψ = (1 + ψ)·(2 − (1 + ψ)·x)·x makes it the safest.",
    "The paper finds the parameter as the root of its equation (8) on the ROC curve. The optimum here "
    "maximises the paper's area on the CAP curve, whose axis is the quantile that the fold acts on, "
    "and is checked against the Gini reached where ties are heavy. The two differ as the bad rate "
    "grows, and (8) has no root where the best lies at an end.",
    "Ginis are measured on the cases that have a value. Gaps and special codes get the healed value "
    "at which the other cases have the same bad rate. The WoE benchmark uses ten quantile bins and "
    "the same folds.",
)


@dataclass(frozen=True, eq=False)
class _Study:
    factor: Factor
    found: Measured
    best: float
    out_of_fold_gini: float
    woe_gini: float


@per_sample
def _study(cases: Sample, name: str, fold: Fold, seed: int) -> _Study:
    factor = factor_of(cases, name)
    found = measured(factor, cases.cases)
    # The places stand in for the values, so that the folds are the healing's own.
    present = Factor(name, found.ranking.place.astype(float))
    healed_gini, woe_gini = both(
        lambda: healing_out_of_fold(found.cases, found.ranking, fold, seed)[0],
        lambda: woe_out_of_fold(present, found.cases, seed),
        len(cases.rows),
    )
    return _Study(factor, found, best_parameter(found.tally, fold), healed_gini, woe_gini)


def healable(sample: Sample, spec: Spec) -> list[Screened]:
    """The factors of numbers, those that gain most from a recommended healing first."""
    numeric = [found for found in screened(sample, spec).values() if found.second_order]
    if not numeric:
        raise InputError("Healing needs a factor of numbers, and the sample has none.")
    return sorted(numeric, key=lambda found: (found.area.gini - found.fair_gini, -found.area.gini))


def chosen_healing(sample: Sample, spec: Spec, name: str | None) -> tuple[Screened, Fold, float]:
    """With its fold and parameter: the factor named, or else the last one tuned, or the one to gain most."""
    factors = {each.name: each for each in healable(sample, spec)}
    tuned = {each.factor: each for each in spec.tuned_healings}
    found = next(factors[each] for each in (name, *reversed(tuned), *factors) if each in factors)
    order, choice = found.second_order, tuned.get(found.name, HealingChoice())
    fold = choice.fold or ("phi" if order and order.lar < order.rar else "psi")
    best = _study(factor_cases(sample), found.name, fold, spec.seed).best
    return found, fold, choice.parameter or best


@per_sample
def _fitted(cases: Sample, name: str, fold: Fold, parameter: float, fine: bool) -> HealedFactor:
    return fit_healed_factor(factor_of(cases, name), cases.cases, fold, parameter, fine=fine)


def healings_to_save(sample: Sample, spec: Spec, shown: str | None = None) -> list[HealedFactor]:
    """The healing on show, those that the user has tuned, and every other that is recommended."""
    chosen = {}
    for name in shown, *(each.factor for each in spec.tuned_healings):
        found, fold, parameter = chosen_healing(sample, spec, name)
        chosen[found.name] = fold, parameter
    others = [f for f in screened(sample, spec).values() if f.fold and f.name not in chosen]
    healings = [
        _fitted(factor_cases(sample), name, fold, parameter, spec.fine_healings)
        for name, (fold, parameter) in chosen.items()
    ]
    healings += [recommended_healing(sample, found, fine=spec.fine_healings) for found in others]
    return [
        with_every_code(healing, [*spec.reading.special, *own_codes(spec.reading, healing.name)])
        for healing in healings
    ]


def _rule_grid(study: _Study, result: Screened, fold: Fold, spec: Spec) -> Grid:
    tally = study.found.tally
    order, printed = second_order(tally), second_order(tally, method="printed")
    row = (
        *(order.gini, order.lar, order.rar, order.min_lr),
        order.min_lr - order.threshold(spec.policy.confidence_level),
        VERDICTS[result.paper_verdict or "keep"],
        study.best,
        root_of_8(tally, fold),
        ginis_reached(tally, fold, np.array([study.best]))[0],
    )
    columns = {"Gini": PERCENT, "LAR": PERCENT, "RAR": PERCENT, "minLR": RATE}
    columns |= {f"Error at {share(spec.policy.confidence_level)}": RATE, "Rule (6)": TEXT}
    columns |= {
        f"Optimal {charts.SYMBOLS[fold][1]}": THREE,
        "Root of (8)": THREE,
        "Healed Gini": PERCENT,
    }
    caption = (
        "After Pomazanov's Table 1. The paper's printed sums give LAR "
        f"{PERCENT(printed.lar)} and RAR {PERCENT(printed.rar)}."
    )
    return Grid("The paper's rule", columns, [row], caption)


def _intervals(intervals: list[tuple[float, float]]) -> str:
    return " and ".join(f"{_RAW(low)} to {_RAW(high)}" for low, high in intervals).replace(
        "inf", "∞"
    )


def _decile_grid(cases: Sample, study: _Study, healing: HealedFactor) -> Grid:
    factor = study.factor
    decile = np.minimum(np.floor(10 * healing(factor) + 1e-9), 9)
    decile[np.isnan(factor.values)] = -1
    groups = [
        (f"{10 * at}–{10 * at + 10}%", _intervals(before), _intervals(after), decile == at)
        for at, (before, after) in enumerate(
            zip(healing.deciles(folded=False), healing.deciles(), strict=True)
        )
    ]
    for code, rows in gap_groups(factor):
        name = "Missing" if code is None else f"Code {number_text(code)}"
        value = healing.missing if code is None else dict(healing.special)[code]
        groups.append((name, "", f"Healed value {THREE(value)}", rows))
    lines: list[tuple[Cell, ...]] = []
    for *words, rows in groups:
        bads, goods = class_mass(cases.cases, rows)
        lines.append((*words, int(rows.sum()), bads / (bads + goods) if rows.any() else None))
    columns = {"Decile": TEXT, "Raw values before": TEXT, "Raw values after": TEXT}
    caption = (
        "After Pomazanov's Table 2. The riskiest decile comes first; tied values stay together."
    )
    return Grid("Deciles", columns | {"Cases after": COUNT, "Bad rate after": RATE}, lines, caption)


def _findings(
    study: _Study, result: Screened, used: Screened, fold: Fold, spec: Spec
) -> Iterator[Finding]:
    reason, is_tuned = (
        reason_for(result, spec),
        result.fold == fold and used.parameter != study.best,
    )
    if is_tuned:
        gains = used.p_value < (1 - spec.policy.confidence_level) / 2
        text = (
            f"At {THREE(used.parameter)}, the gain {'holds' if gains else 'does not hold'}: "
            f"{PERCENT(used.out_of_fold_gini)} out of fold, against {PERCENT(result.area.gini)} as is and "
            f"{PERCENT(study.out_of_fold_gini)} at the optimum."
        )
        yield (passed if gains else doubt)(
            Discrimination.healing, f"{result.name}: {text}", result.name
        )
    elif result.fold == fold:
        yield passed(
            Discrimination.healing, f"{result.name}: {VERDICTS[fold]}. {reason}.", result.name
        )
    else:
        yield doubt(
            Discrimination.healing,
            f"This healing is not recommended. Verdict: {VERDICTS[result.verdict].lower()}. {reason}.",
            result.name,
        )
    lead = study.woe_gini - study.out_of_fold_gini
    if lead > _CLEAR_LEAD:
        yield note(
            Discrimination.woe_benchmark,
            f"Ten WoE bins do better out of fold, by {points(lead)}.",
        )
    elif not math.isnan(lead):
        how = "better than" if lead < -_CLEAR_LEAD else "about as well as"
        yield note(
            Discrimination.woe_benchmark,
            f"Out of fold, the optimal healing does {how} ten WoE bins, with one parameter.",
        )
    if result.share_missing:
        yield note(
            Data.factor_gaps,
            f"{RATE(result.share_missing)} of the cases have no value; they have rows of their own below.",
        )


def _on_validation_rows(
    sample: Sample, result: Screened, healing: HealedFactor
) -> tuple[list[KeyFigure], list[Finding]]:
    if (held := held_out_cases(sample)) is None or math.isnan(
        (check := validated_coding(held, result, healing)).as_used
    ):
        return [], []
    before, after, gained = (
        PERCENT(check.as_is),
        PERCENT(check.as_used),
        check.as_used > check.as_is,
    )
    text = (
        f"On the validation rows, the gain {'held' if gained else 'did not hold'}: "
        f"{after} against {before} as is"
    ) + f" ({p_is(check.p_value)})" * (not math.isnan(check.p_value))
    return (
        [KeyFigure("Healed, on validation", after, f"{before} as is", GREEN)],
        [(note if gained else doubt)(Discrimination.gain_on_validation, f"{text}.", result.name)],
    )


def healing_section(sample: Sample, spec: Spec, _: Judge, view: View) -> Section:
    (result, fold, parameter), cases = (
        chosen_healing(sample, spec, view.healed_factor),
        factor_cases(sample),
    )
    study, healing = (
        _study(cases, result.name, fold, spec.seed),
        _fitted(cases, result.name, fold, parameter, spec.fine_healings),
    )
    before, ranking = study.found.tally, study.found.ranking
    healed_levels = rank(healing.of_values(ranking.levels))
    after = tally_ranked(
        study.found.cases, Ranking(healed_levels.levels, healed_levels.place[ranking.place])
    )
    gini, healed_gini = (
        result.area.gini,
        float(ginis_reached(before, fold, np.array([parameter]))[0]),
    )
    used, is_best = as_used(sample, spec, result), parameter == study.best
    symbol, letter = charts.SYMBOLS[fold]
    figures, checked = _on_validation_rows(sample, result, healing)
    setting = f"{letter} = {THREE(parameter)}"
    return Section(
        "Healing",
        f"Healing by {symbol} takes the Gini of {result.name} from "
        f"{PERCENT(gini)} to {PERCENT(healed_gini)}.",
        [
            KeyFigure("Gini as is", PERCENT(gini), f"Higher is {result.higher_is}"),
            KeyFigure(
                "Healed Gini",
                PERCENT(healed_gini),
                setting + ", the optimum" * (parameter == study.best),
                GREEN,
            ),
            KeyFigure(
                "Healed, out of fold",
                PERCENT((study if is_best else used).out_of_fold_gini),
                "With each fold's own optimum" if is_best else "With your parameter",
                GREEN,
            ),
            KeyFigure("WoE bins, out of fold", PERCENT(study.woe_gini), "Ten quantile bins"),
            *figures,
        ],
        charts.roc_before_and_after(before, after),
        [
            *leak_findings(sample, spec, [result.name]),
            *_findings(study, result, used, fold, spec),
            *checked,
            *fitting_note(sample),
        ],
        [
            Part("Before and after", lambda: [charts.bad_rate_by_quantile(before, after)]),
            Part("Transformation", lambda: [charts.transformation_plot(healing)]),
            Part(
                "Parameter",
                lambda: [
                    charts.gini_by_parameter(before, fold, gini, study.best, parameter),
                    _rule_grid(study, result, fold, spec),
                ],
            ),
            Part("Deciles", lambda: [_decile_grid(cases, study, healing)]),
        ],
        _METHOD,
        (sources.POMAZANOV,),
        columns=[result.name],
    )


HEALING = Analysis(
    "healing",
    "Healing",
    "Factors and models",
    viewed(healing_section),
    applies=is_binary,
    judges=never,
    own_settings=("tuned_healings", "fine_healings"),
)
