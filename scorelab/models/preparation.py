"""Turn factors into predictors, with every step learnt from the training rows alone."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from scorelab.errors import InputError, quoted
from scorelab.models.factors import Factor, factor_of, factor_on
from scorelab.models.healed_factor import fit_healed_factor
from scorelab.models.screening import screen
from scorelab.models.woe import fit_woe
from scorelab.progress import tracked
from scorelab.sample.sample import Sample
from scorelab.spec.spec import HealingChoice
from scorelab.stats.inputs import Array

CLIPPED_SHARE = 0.01
_LARGEST = 1e100
# The confidence level and the seed with which healings are recommended.
HealingRule = tuple[float, int]
Coding = Callable[[Factor], Array]


@dataclass(frozen=True)
class _Clipped:
    low: float
    median: float
    high: float

    def __call__(self, factor: Factor) -> Array:
        values = np.clip(factor.values, self.low, self.high)
        return np.where(np.isnan(values), self.median, values)


def _clipped(factor: Factor) -> _Clipped:
    finite = factor.values[np.isfinite(factor.values)]
    if not len(finite):
        return _Clipped(0, 0, 0)
    low, high = np.quantile(finite, [CLIPPED_SHARE, 1 - CLIPPED_SHARE], method="inverted_cdf")
    if max(-low, high) > _LARGEST or 0 < high - low < 1 / _LARGEST:
        raise InputError(
            f"{quoted(factor.name)} is too large or too small in scale to be fitted. Rescale it."
        )
    if low == high:  # a rare flag must survive
        low, high = finite.min(), finite.max()
    return _Clipped(low, float(np.median(finite)), high)


@dataclass
class Preparation:
    codings: dict[str, Coding] = field(default_factory=dict)
    # What was done to which factors, for the notes.
    healed: list[str] = field(default_factory=list)
    filled: list[str] = field(default_factory=list)
    categorical: list[str] = field(default_factory=list)

    def matrix(self, sample: Sample, rows: Array | None = None) -> Array:
        """One row a factor and one column a case: of the sample, or these rows of its table."""
        rows = sample.rows if rows is None else rows
        coded = [code(factor_on(sample.table, name, rows)) for name, code in self.codings.items()]
        return np.array(coded).reshape(len(coded), len(rows))


def prepare(
    training: Sample,
    names: Sequence[str],
    healing: HealingRule | None,
    tuned: Sequence[HealingChoice] = (),
) -> Preparation:
    preparation, cases = Preparation(), training.represented
    factors = [factor_of(training, name) for name in names]
    folds = {}
    if healing:
        fit = [f for f in factors if len(np.unique(cases.outcome[~np.isnan(f.values)])) == 2]
        screened = screen(tracked(fit, "Screening the training rows"), cases, *healing)
        own = {each.factor: each for each in tuned if each.fold}
        folds = {
            f.name: own.get(f.name, HealingChoice(f.name, f.fold)) for f in screened if f.higher_is
        }
    for factor in factors:
        name = factor.name
        if (choice := folds.get(name)) and choice.fold:
            healed = fit_healed_factor(factor, cases, choice.fold, choice.parameter, fine=True)
            preparation.codings[name] = healed
            preparation.healed.append(name)
        elif factor.categories is not None:
            preparation.codings[name] = fit_woe(factor, cases)
            preparation.categorical.append(name)
        else:
            preparation.codings[name] = _clipped(factor)
            if np.isnan(factor.values).any():
                preparation.filled.append(name)
    return preparation
