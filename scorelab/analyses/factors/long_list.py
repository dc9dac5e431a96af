"""Every factor, measured on the rows that may fit it, and checked on those that may not."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import TypeVar, cast

import numpy as np
from scipy.special import ndtr

from scorelab.checks.counts import count_bads
from scorelab.checks.data_flaws import development_of
from scorelab.checks.declared import Data
from scorelab.checks.findings import Finding
from scorelab.checks.levels import note
from scorelab.checks.samples import unscored
from scorelab.checks.shared_results import gini_interval, per_sample
from scorelab.cores import both, shared_out
from scorelab.errors import InputError, quoted
from scorelab.models.amount_screening import AmountScreened, mean_coding, screen_amount
from scorelab.models.factors import (
    NO_VALUES,
    PERHAPS_SPARSE,
    Factor,
    candidates,
    factor_of,
    model_outputs,
    usable_factors,
)
from scorelab.models.healed_factor import HealedFactor, fit_healed_factor
from scorelab.models.preparation import Coding
from scorelab.models.screening import Screened, measured, screen
from scorelab.models.splitting import one_row_a_case
from scorelab.models.woe import binning_of, bins_of, fit_woe
from scorelab.sample.sample import Sample, need_both_classes, need_varying_outcome
from scorelab.spec.spec import HealingChoice, Spec
from scorelab.stats.auc import auc
from scorelab.stats.cases import Cases, rank
from scorelab.stats.comparison import paired_delong
from scorelab.stats.concordance import Concordance, Outcomes
from scorelab.stats.cross_fit import healing_out_of_fold
from scorelab.stats.inputs import Array
from scorelab.stats.phi_psi import best_parameter, ginis_reached
from scorelab.stats.tally import tally, tally_ranked

Line = Screened | AmountScreened
L = TypeVar("L", bound=Line)
_FEWEST_CASES, _FEWEST_IN_A_CLASS = 30, 10


@per_sample
def _fitting_rows(sample: Sample) -> Sample:
    whole, outputs = unscored(sample), model_outputs(sample.roles)
    if sample.roles.split:
        # A development file often holds the scores alone.
        with suppress(InputError):
            need_varying_outcome(before := development_of(whole))
            if set(usable_factors(before)) - outputs or not set(usable_factors(whole)) - outputs:
                return before
    need_varying_outcome(whole)
    return whole


@per_sample
def _single_cases(sample: Sample) -> Sample:
    return one_row_a_case(sample)


def factor_cases(sample: Sample) -> Sample:
    """The development sample if there is one that holds factors, and else the sample itself."""
    return _single_cases(_fitting_rows(sample))


def held_out_cases(sample: Sample) -> Sample | None:
    whole = unscored(sample)
    return None if _fitting_rows(sample) is whole else _single_cases(whole)


def _too_sparse(sample: Sample, name: str) -> str | None:
    known = ~np.isnan(factor_of(sample, name).raw)
    if known.mean() > 0.5:
        return None
    if (size := sample.cases.take(known).size) < _FEWEST_CASES:
        return f"too few cases: {size:,} with a value"
    if not sample.binary:
        return None
    (bads, cases), (all_bads, _) = count_bads(sample, known), count_bads(sample)
    if bads < min(_FEWEST_IN_A_CLASS, all_bads / 2):
        return f"too few defaults: {bads:,} with a value"
    return (
        f"too few goods: {cases - bads:,} with a value"
        if cases - bads < _FEWEST_IN_A_CLASS
        else None
    )


@per_sample
def _reasons(sample: Sample) -> dict[str, str | None]:
    reasons = candidates(sample)
    doubtful = [name for name, why in reasons.items() if why in (None, *PERHAPS_SPARSE)]
    found = shared_out(partial(_too_sparse, sample), doubtful, len(sample.rows))
    return reasons | {name: why for name, why in zip(doubtful, found, strict=True) if why}


def set_aside(sample: Sample) -> dict[str, str]:
    reasons = _reasons(_fitting_rows(sample))
    where = " in the development sample" * bool(held_out_cases(sample))
    return {name: why + where * (why == NO_VALUES) for name, why in reasons.items() if why}


def _factors(sample: Sample) -> Iterator[Factor]:
    reasons = _reasons(sample)
    if not (names := [name for name, why in reasons.items() if not why]):
        told = "; ".join(f"{quoted(name)}: {why}" for name, why in list(reasons.items())[:5])
        raise InputError(
            f"The sample has no column that can be a factor ({told or 'it has no other'})."
        )
    return (factor_of(_single_cases(sample), name) for name in names)


@per_sample
def _screened(sample: Sample, confidence_level: float, seed: int) -> dict[str, Screened]:
    need_both_classes(sample)
    found = screen(_factors(sample), _single_cases(sample).cases, confidence_level, seed)
    return {each.name: each for each in found}


def screened(sample: Sample, spec: Spec) -> dict[str, Screened]:
    return _screened(_fitting_rows(sample), spec.policy.confidence_level, spec.seed)


@per_sample
def _screened_amounts(sample: Sample, seed: int) -> dict[str, AmountScreened]:
    cases = _single_cases(sample).cases
    found = shared_out(
        partial(screen_amount, cases=cases, seed=seed),
        list(_factors(sample)),
        len(cases.outcome),
        "Screening factors",
    )
    return {each.name: each for each in found}


def screened_amounts(sample: Sample, spec: Spec) -> dict[str, AmountScreened]:
    return _screened_amounts(_fitting_rows(sample), spec.seed)


def lines_of(sample: Sample, spec: Spec) -> Mapping[str, Line]:
    return (screened if sample.binary else screened_amounts)(sample, spec)


def strongest_first(lines: Iterable[L]) -> list[L]:
    return sorted(lines, key=lambda line: -np.nan_to_num(line.whole_gini))


def ranks_by_its_values(line: Line, spec: Spec) -> bool:
    if isinstance(line, AmountScreened):
        return line.result.confidence_interval(spec.policy.confidence_level, method="logit").low > 0
    low = gini_interval(line.area, spec.policy.confidence_level).low
    return bool(line.fold) or low - (line.area.gini - line.fair_gini) > 0


def has_power(line: Line, spec: Spec) -> bool:
    return ranks_by_its_values(line, spec) or (isinstance(line, Screened) and line.gaps_count)


def tuned_healings(spec: Spec) -> dict[str, HealingChoice]:
    return {str(each.factor): each for each in spec.tuned_healings if each.fold}


@per_sample
def _as_tuned(cases: Sample, found: Screened, choice: HealingChoice, seed: int) -> Screened:
    assert choice.fold
    own = measured(factor_of(cases, found.name), cases.cases)
    parameter = choice.parameter or best_parameter(own.tally, choice.fold)
    gini, p_value = healing_out_of_fold(own.cases, own.ranking, choice.fold, seed, choice.parameter)
    healed = float(ginis_reached(own.tally, choice.fold, np.array([parameter]))[0])
    figures = {
        "parameter": parameter,
        "healed_gini": healed,
        "out_of_fold_gini": gini,
        "p_value": p_value,
    }
    return replace(found, verdict=choice.fold, **figures)  # type: ignore[arg-type]


def as_used(sample: Sample, spec: Spec, line: L) -> L:
    """With the user's own healing in place of the recommended one."""
    choice = tuned_healings(spec).get(line.name)
    if choice and isinstance(line, Screened) and line.higher_is:
        return cast(L, _as_tuned(factor_cases(sample), line, choice, spec.seed))
    return line


def recommended_healing(sample: Sample, found: Screened, *, fine: bool = False) -> HealedFactor:
    cases = factor_cases(sample)
    factor, parameter = factor_of(cases, found.name), found.parameter if found.fold else None
    return fit_healed_factor(factor, cases.cases, found.fold or "keep", parameter, fine=fine)


@per_sample
def coding_of(sample: Sample, line: Line) -> Coding:
    """The factor as recommended, with higher as safer."""
    fitting = factor_cases(sample)
    factor, cases = factor_of(fitting, line.name), fitting.cases
    if isinstance(line, Screened):
        return recommended_healing(sample, line) if line.higher_is else fit_woe(factor, cases)
    if line.higher_is:
        sign, middle = (
            (1 if line.higher_is == "safer" else -1),
            np.nanquantile(factor.values, 0.5, method="nearest"),
        )
        return lambda other: sign * np.where(np.isnan(other.values), middle, other.values)
    _, size = binning_of(factor)
    means = mean_coding(bins_of(factor.values, None, size), cases, size)
    return lambda other: -means[bins_of(other.values, None, size)]


def gini_of(values: Array, cases: Cases) -> float:
    """Where higher is safer, on the cases that have a value. For an amount it is the C index."""
    present = ~np.isnan(values)
    if not present.any():
        return math.nan
    cases, values = cases.take(present), values[present]
    if cases.outcome.dtype == bool and cases.mass is None:
        return auc(tally(cases.outcome, values)).gini
    return Concordance(Outcomes(cases), rank(values)).c_index


@dataclass(frozen=True)
class Validated:
    """A factor's Gini on the validation rows that have it, as it is and as used."""

    as_is: float = math.nan
    as_used: float = math.nan
    # One-sided, that the use gains nothing.
    p_value: float = math.nan


def validated_coding(held: Sample, line: Line, coding: Coding) -> Validated:
    factor = factor_of(held, line.name)
    if not line.higher_is:
        return Validated(math.nan, gini_of(coding(factor), held.cases))
    present = ~np.isnan(factor.values)
    raw = factor.values[present] * (1 if line.higher_is == "safer" else -1)
    cases, used = held.cases.take(present), coding(factor)[present]
    if not (held.binary and cases.outcome.any() and not cases.outcome.all()):
        return Validated(gini_of(raw, cases), gini_of(raw, cases))
    rankings = both(partial(rank, used), partial(rank, raw), len(raw))
    gain = paired_delong(cases, *rankings)
    as_used, as_is = (auc(tally_ranked(cases, each)).gini for each in rankings)
    return Validated(as_is, as_used, math.nan if gain.undefined else float(ndtr(-gain.z)))


@per_sample
def validated(sample: Sample, line: Line) -> Validated:
    if (held := held_out_cases(sample)) is None:
        return Validated()
    if line.higher_is and not (isinstance(line, Screened) and line.fold):
        gini = gini_of(
            factor_of(held, line.name).values * (1 if line.higher_is == "safer" else -1), held.cases
        )
        return Validated(gini, gini)
    return validated_coding(held, line, coding_of(sample, line))


def all_validated(sample: Sample, lines: Sequence[Line]) -> list[Validated]:
    return shared_out(partial(validated, sample), lines, len(sample.rows), "Checking factors")


def fitting_note(sample: Sample) -> list[Finding]:
    if held_out_cases(sample):
        text = "This is measured and fitted on the development sample. The validation rows only check it."
        return [note(Data.development_fit, text)]
    text = (
        "The development sample holds no factor, so this is measured and fitted on the validation "
        "rows, which then cannot test it."
    )
    return [note(Data.validation_rows, text)] if sample.roles.split else []
