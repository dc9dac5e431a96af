"""Stepwise selection, then every subset of the chosen predictors (Agosto et al., section IV)."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy.special import expit

from scorelab.errors import InputError, counted, listed, quoted
from scorelab.models.factors import candidates
from scorelab.models.logistic import Design, Logit, log_odds, stepwise
from scorelab.models.preparation import HealingRule, prepare
from scorelab.models.regression import Regression, regress
from scorelab.progress import tracked
from scorelab.sample.sample import Sample
from scorelab.spec.spec import HealingChoice
from scorelab.stats.cases import Cases, Ranking, rank
from scorelab.stats.concordance import Concordance, Outcomes
from scorelab.stats.cross_fit import held_out
from scorelab.stats.inputs import Array

ENTRY_LEVEL, KEEP_LEVEL = 0.05, 0.01
MOST_PREDICTORS = 12
MOST_ROW_FITS = 500_000_000
_FEWEST_IN_A_CLASS = 5


@dataclass(frozen=True, eq=False)
class Stepwise:
    """`table` is None under separation, where coefficients have no finite value."""

    chosen: tuple[str, ...]
    table: Regression | None
    # Wald's, or the likelihood ratio's under separation.
    p_values: Array
    collinear: tuple[str, ...]
    constant: tuple[str, ...]

    @property
    def kept(self) -> tuple[str, ...]:
        """The paper goes on with the predictors that are significant at 1%. Strongest first."""
        order = np.argsort(self.p_values, kind="stable")
        return tuple(self.chosen[at] for at in order if self.p_values[at] < KEEP_LEVEL)


@dataclass(frozen=True)
class Subset:
    predictors: tuple[str, ...]
    rga: float
    rga_normalised: float
    somers_d: float
    auroc: float
    # Cross-validated on the training rows. These choose the model, and the others judge it.
    training_gini: float
    training_rga: float


def check_factors(sample: Sample, names: Sequence[str]) -> None:
    if not names:
        raise InputError("Choose at least one candidate factor.")
    known = candidates(sample)
    if absent := [name for name in names if name not in known]:
        raise InputError(f"The sample has no factor named {listed(absent)}.")
    if unfit := [name for name in names if known[name]]:
        raise InputError(f"{quoted(unfit[0])} cannot be a factor: {known[unfit[0]]}.")


def check_parts(training: Sample, test: Sample) -> None:
    for part, title in (training, "training"), (test, "test"):
        is_bad = part.cases.outcome
        if min(is_bad.sum(), (~is_bad).sum()) < _FEWEST_IN_A_CLASS:
            raise InputError(
                f"The {title} rows hold {counted(is_bad.sum(), 'bad')} and "
                f"{counted((~is_bad).sum(), 'good')}; a model needs at least "
                f"{_FEWEST_IN_A_CLASS} of each."
            )


def _measurer(cases: Cases) -> Callable[[Array], tuple[Concordance, Concordance]]:
    """From log-odds to their concordance without the weights, which RGA has no form for, and with them."""
    plain, weighted = (
        Outcomes(Cases(cases.outcome)),
        None if cases.weight is None else Outcomes(cases),
    )

    def measure(odds: Array) -> tuple[Concordance, Concordance]:
        result = Concordance(plain, ranking := rank(odds, "riskier"))
        return result, Concordance(weighted, ranking) if weighted else result

    return measure


class Modeller:
    """Logistic models of some factors, fitted on the training rows and judged on the test rows."""

    def __init__(
        self,
        training: Sample,
        test: Sample,
        names: Sequence[str],
        healing: HealingRule | None = None,
        tuned: Sequence[HealingChoice] = (),
    ) -> None:
        check_parts(training, test)
        self.training, self.test, self.names = training, test, list(names)
        self.preparation = prepare(training, names, healing, tuned)
        self._predictors = self.preparation.matrix(training)
        self._design = Design(self._predictors, training.represented)
        self._test_rows = self._design.standardised(self.preparation.matrix(test))
        self.test_cases = test.represented

    def _named(self, chosen: Array | Sequence[int]) -> tuple[str, ...]:
        return tuple(self.names[at] for at in chosen)

    def _fit(self, names: Sequence[str], near: Logit | None = None) -> Logit:
        if strangers := set(names) - set(self.names):
            raise InputError(f"{listed(strangers)} is not among the model's candidate factors.")
        return self._design.fit([self.names.index(name) for name in names], near)

    def stepwise(self) -> Stepwise:
        model, varies = stepwise(self._design, ENTRY_LEVEL), self._design.varies
        table = regress(self._predictors[list(model.columns)], self.training.represented)
        adds_nothing = np.isnan(self._design.entry_tests(model)) & varies & (table is not None)
        adds_nothing[list(model.columns)] = False
        return Stepwise(
            self._named(model.columns),
            table,
            table.p_values[1:, 0]
            if table
            else np.array([self._design.without(model, at)[1] for at in model.columns]),
            self._named(np.flatnonzero(adds_nothing)),
            self._named(np.flatnonzero(~varies)),
        )

    def test_ranking(self, names: Sequence[str]) -> Ranking:
        return rank(log_odds(self._fit(names), self._test_rows), "riskier")

    def predicted(self, names: Sequence[str]) -> Array:
        """The model's PD for every row of the table."""
        rows = np.arange(len(self.test.table.frame))
        standardised = self._design.standardised(self.preparation.matrix(self.test, rows))
        return expit(log_odds(self._fit(names), standardised))

    def subsets(self, names: Sequence[str], seed: int = 0) -> list[Subset]:
        check_search(len(names), len(self.training.rows))
        training, results = self.training.represented, []
        on_test, on_training = _measurer(self.test_cases), _measurer(training)
        folds = list(
            map(np.flatnonzero, held_out(training, np.arange(len(training.outcome)), seed))
        )
        fits: dict[tuple[str, ...], Logit] = {(): self._fit(())}
        every = [s for size in range(len(names)) for s in combinations(names, size + 1)]
        for subset in tracked(every, "Fitting every subset"):
            fits[subset] = self._fit(subset, fits[subset[:-1]])
            result, area = on_test(log_odds(fits[subset], self._test_rows))
            held, held_area = on_training(self._design.out_of_fold(fits[subset], folds))
            # For a binary outcome the C index is Somers' D, and (C + 1)/2 the AUROC.
            results.append(
                Subset(
                    subset,
                    result.rga,
                    result.rga_normalised,
                    area.c_index,
                    area.c_rescaled,
                    held_area.c_index,
                    held.rga_normalised,
                )
            )
        return results


def check_search(predictors: int, rows: int) -> None:
    most = min(MOST_PREDICTORS, (MOST_ROW_FITS // rows).bit_length() - 1)
    if predictors > most:
        raise InputError(
            f"{predictors} predictors have {2**predictors - 1:,} subsets; the limit for this sample "
            f"is {2**most - 1:,}. Choose at most {most} predictors to search."
        )
    if not predictors:
        raise InputError(
            f"No predictor is significant at {KEEP_LEVEL:.0%}, so there are no subsets to search. "
            "Choose the predictors yourself, or try other factors."
        )
