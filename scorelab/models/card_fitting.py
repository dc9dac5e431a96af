"""Choose a scorecard's factors by what each adds, and fit their coefficients."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import chdtrc, expit, logit

from scorelab.cores import shared_out
from scorelab.errors import InputError, counted, quoted
from scorelab.models.card_codings import Coded, Evidence, coded
from scorelab.models.logistic import Design, Logit
from scorelab.models.overlap import variance_inflation
from scorelab.sample.card_points import Columns, evidence_of
from scorelab.spec.card import Card, Scale, check_most_factors
from scorelab.spec.spec import HealingChoice
from scorelab.stats.cases import Cases
from scorelab.stats.inputs import Array

ENTRY_LEVEL, OWN_LEVEL, MOST_INFLATION = 0.05, 0.02, 5
_RIDGE, _MOST_STEPS = 5, 50
NO_POWER, ADDS_NOTHING = "no clear power by itself", "adds nothing clear to the others"


@dataclass(frozen=True, eq=False)
class Fitted:
    """A card with the account of how its factors were chosen. The figures follow its terms."""

    card: Card
    # Each one's as it entered, and its variance inflation among all that did.
    p_values: tuple[float, ...]
    inflation: tuple[float, ...]
    left_out: dict[str, str]


def _objection(trial: Logit, names: Sequence[str], evidence: Array, mass: Array) -> str | None:
    """Evidence is of good, and these coefficients are of bad."""
    if turned := [
        at for at, c in zip(trial.columns, trial.coefficients[1:], strict=True) if c >= 0
    ]:
        is_own = turned[-1] == trial.columns[-1]
        return (
            "its sign would be wrong"
            if is_own
            else f"it would turn the sign of {quoted(names[turned[0]])}"
        )
    if len(trial.columns) > 1:
        inflation = variance_inflation(evidence[list(trial.columns)], mass).max()
        if inflation > MOST_INFLATION:
            return f"it repeats the others, with a variance inflation of {inflation:.1f}"
    return None


def _chosen(
    codings: Sequence[Coded], evidence: Array, known: Evidence, most: int
) -> tuple[dict[int, float], dict[str, str]]:
    """Their places with their p-values, and why each other was left out."""
    names = [each.term.name for each in codings]
    design = Design(evidence, known.cases)
    left_out = {
        name: NO_POWER
        for name, each in zip(names, codings, strict=True)
        if each.p_value > OWN_LEVEL
    }
    model = design.fit([])
    p_values: dict[int, float] = {}
    while True:
        tests = np.nan_to_num(design.entry_tests(model))
        open_ones = [
            at for at, name in enumerate(names) if name not in left_out and at not in p_values
        ]
        # By name, so that the order of the columns decides no tie.
        for at in sorted(open_ones, key=lambda at: (-round(tests[at], 6), names[at])):
            if (p_value := float(chdtrc(1, tests[at]))) >= ENTRY_LEVEL or len(p_values) == most:
                continue
            trial = design.fit([*model.columns, at], model)
            if objection := _objection(trial, names, evidence, known.mass):
                left_out[names[at]] = objection
            else:
                model, p_values[at] = trial, p_value
                break
        else:
            full = f"the card is full with {counted(most, 'factor')}"
            for at in open_ones:
                left_out.setdefault(
                    names[at], full if chdtrc(1, tests[at]) < ENTRY_LEVEL else ADDS_NOTHING
                )
            return p_values, left_out


def _coefficients(evidence: Array, known: Evidence) -> Array:
    """The intercept first. A light ridge keeps them finite, and allows for the evidence being fitted."""
    rows = np.vstack((np.ones(evidence.shape[1]), evidence))
    ridge = np.append(0, np.full(len(evidence), _RIDGE))
    beta, is_good = np.append(-logit(known.rate), np.zeros(len(evidence))), ~known.cases.outcome

    def cost(beta: Array) -> float:
        odds = beta @ rows
        return float(known.mass @ (np.logaddexp(0, odds) - is_good * odds) + ridge @ beta**2 / 2)

    lowest = cost(beta)
    for _ in range(_MOST_STEPS):
        chance = expit(beta @ rows)
        slope = rows @ (known.mass * (is_good - chance)) - ridge * beta
        curvature = (rows * (known.mass * chance * (1 - chance))) @ rows.T + np.diag(ridge)
        if slope @ (step := np.linalg.solve(curvature, slope)) < 1e-12:
            break
        while (found := cost(beta + step)) > lowest + 1e-9 * lowest:
            step /= 2
        beta, lowest = beta + step, found
    return beta


def fit_card(
    columns: Columns,
    cases: Cases,
    most_factors: int,
    scale: Scale,
    codes: Callable[[str], Sequence[float]],
    tuned: Mapping[str, HealingChoice],
) -> Fitted:
    """One row is one case. If no factor has power, the card has none, and gives every row one PD."""
    check_most_factors(most_factors)
    if cases.outcome.all() or not cases.outcome.any():
        raise InputError("A scorecard needs both bads and goods, but the outcome has one class.")
    known, rows = Evidence(cases), len(cases.outcome)

    def code(name: str) -> tuple[Coded, Array]:
        found = coded(name, columns[name], known, codes(name), tuned.get(name))
        return found, evidence_of(found.term, columns[name])

    codings, coded_rows = zip(
        *shared_out(code, list(columns), rows, "Coding the factors"), strict=True
    )
    p_values, left_out = _chosen(codings, evidence := np.array(coded_rows), known, most_factors)
    evidence = evidence[list(p_values)]
    intercept, *coefficients = _coefficients(evidence, known).tolist()
    means = np.average(evidence, axis=1, weights=known.mass)
    spreads = np.sqrt(np.average((evidence - means[:, None]) ** 2, axis=1, weights=known.mass))
    terms = (
        replace(codings[at].term, coefficient=coefficient, mean=float(mean), spread=float(spread))
        for at, coefficient, mean, spread in zip(
            p_values, coefficients, means, spreads, strict=True
        )
    )
    inflation = (
        variance_inflation(evidence, known.mass) if len(evidence) > 1 else np.ones(len(evidence))
    )
    card = Card(intercept, tuple(terms), scale)
    return Fitted(card, tuple(p_values.values()), tuple(inflation.tolist()), left_out)
