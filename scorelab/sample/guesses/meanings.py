"""Fill in what the user left unsaid about the chosen columns, and name each guess."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from scorelab.choices import Direction
from scorelab.errors import InputError, listed, quoted
from scorelab.reading import vocabulary as words
from scorelab.reading.grades import rating_order
from scorelab.reading.table import Table, column_of, find_column, kind_of
from scorelab.reading.vocabulary import label_key
from scorelab.sample.guesses.bad_labels import labels_by_file, named_bad, settle_labels
from scorelab.sample.guesses.default_columns import refuse_dated_outcome
from scorelab.sample.guesses.guess import Guess
from scorelab.sample.guesses.obligors import settle_id, settle_weights
from scorelab.sample.guesses.units import guess_unit
from scorelab.sample.labels import labels_of
from scorelab.sample.pds import UNIT_WORDS
from scorelab.sample.sample import Sample, build_sample
from scorelab.sample.steps.outcome import development_rows, outcome_counts
from scorelab.sample.values import grade_order, numbers_of
from scorelab.spec.roles import COLUMN_ROLES, USUAL_WINDOW, OutcomeKind, Roles, Score


def _with_exact_names(table: Table, roles: Roles) -> Roles:
    named = {role: getattr(roles, role) for role in COLUMN_ROLES}
    exact: dict = {role: find_column(table, name) for role, name in named.items() if name}
    scores = tuple(
        replace(score, column=find_column(table, score.column)) for score in roles.scores
    )
    return replace(roles, scores=scores, **exact)


def _kind(table: Table, roles: Roles, outcome: str) -> OutcomeKind:
    if roles.obligors or roles.goods:
        return "grouped"
    column = column_of(table, outcome)
    if roles.bad or kind_of(column) != "number":
        return "labels"
    if table.meanings.get(outcome) and named_bad(labels := labels_of(table, outcome), labels.names):
        return "labels"
    if table.development:
        column = column[~development_rows(table, roles)]
    if column.iloc[:1000].nunique() > 2 + len(roles.leave_out):
        return "amount"
    labels, _ = labels_by_file(table, roles, outcome)
    kept = set(labels.names) - set(map(label_key, roles.leave_out))
    return "amount" if len(kept) > 2 else "labels"


def _settle_split(table: Table, roles: Roles, split: str, guesses: list[Guess]) -> Roles:
    labels = labels_of(table, split)
    if roles.development:
        return replace(roles, development=labels.spelled(roles.development))
    development = tuple(name for name in labels.names if words.DEVELOPMENT.search(name))
    if not development:
        raise InputError(
            f"Say which label of {quoted(split)} marks the development sample "
            f"(--development-label): {listed(labels.names)}."
        )
    guesses.append(
        Guess("development", f"Guessed that {listed(development)} marks the development sample.")
    )
    return replace(roles, development=development)


def _observed_direction(sample: Sample, score: Score) -> Direction:
    ranking, cases = sample.ranking(replace(score, higher_is="safer")), sample.cases
    mass = ranking.totals(cases.mass)
    position = (np.cumsum(mass) - mass / 2)[ranking.place] / mass.sum() - 0.5
    outcome = cases.outcome - np.average(cases.outcome, weights=cases.mass)
    tilt = np.average(position * outcome, weights=cases.mass)
    return "riskier" if tilt > 1e-14 * np.abs(outcome).max() else "safer"


def _settle_score(table: Table, roles: Roles, score: Score, guesses: list[Guess]) -> Score:
    name, order = quoted(score.column), grade_order(table, score)
    # Bands, and a category's stored order, may run either way.
    as_stored = order and not score.order and rating_order(list(order)) != order
    if order and not score.order:
        guesses.append(
            Guess("order", f"Guessed the order of {name}: {', '.join(order)} (set with --order).")
        )
    score = replace(score, order=order)
    if score.higher_is:
        return score
    direction: Direction = "riskier"
    if order and not as_stored:
        reason = "grades run from best to worst"
    elif score.column in (roles.pd, roles.lgd_estimate):
        reason = "it is a PD or an estimated LGD"
    elif words.PD.search(words.as_words(score.column)):
        reason = "it is named like a PD"
    elif roles.monitoring:  # a distribution has no direction, and nothing here could tell it
        return score
    else:
        try:
            sample = build_sample(table, replace(roles, scores=(score,)))
        except InputError:
            if score.column == roles.scores[0].column:
                raise
            return replace(score, higher_is=direction)  # a challenger with no row is not compared
        direction, reason = _observed_direction(sample, score), "the sample ranks that way"
    guesses.append(
        Guess(
            "higher_is",
            f"Guessed that a {'later' if order else 'higher'} {name} is {direction}, because {reason} "
            "(set with --higher-is).",
        )
    )
    return replace(score, higher_is=direction)


def settle_outcome(table: Table, roles: Roles, guesses: list[Guess]) -> Roles:
    roles = _with_exact_names(table, roles)
    if roles.monitoring:
        is_grouped = roles.outcome and (roles.obligors or roles.goods)
        return replace(roles, kind="grouped") if is_grouped else roles
    if (outcome := roles.outcome) is None:
        raise InputError(
            "Choose the outcome column. If no outcome is known yet, a date or a development sample "
            "allows a review of stability alone."
        )
    if not roles.bad and roles.kind is None:
        refuse_dated_outcome(table, outcome)
    if roles.kind is None:
        roles = replace(roles, kind=_kind(table, roles, outcome))
        if roles.kind == "amount":
            guesses.append(
                Guess(
                    "kind",
                    f"Guessed that {quoted(outcome)} is an amount, such as a loss, because it has more "
                    "than two values (name its bad values with --bad if it is not).",
                )
            )
    return settle_labels(table, roles, outcome, guesses) if roles.kind == "labels" else roles


def settle_split_and_id(table: Table, roles: Roles, guesses: list[Guess]) -> Roles:
    if roles.split:
        roles = _settle_split(table, roles, roles.split, guesses)
    return settle_id(table, roles, guesses)


def settle_columns(table: Table, roles: Roles, guesses: list[Guess]) -> Roles:
    """Whatever does not depend on the outcome."""
    roles = settle_split_and_id(table, _with_exact_names(table, roles), guesses)
    if roles.as_of and not roles.window:
        guesses.append(
            Guess(
                "window",
                f"Guessed that the outcome's window is {USUAL_WINDOW} months (set with --window).",
            )
        )
        roles = replace(roles, window=USUAL_WINDOW)
    return settle_weights(table, roles, guesses)


def _settle_pd(table: Table, roles: Roles, guesses: list[Guess]) -> Roles:
    if not (roles.pd and roles.binary) or kind_of(column_of(table, roles.pd)) != "number":
        return roles
    if roles.pd in table.percentages:
        if roles.pd_unit not in (None, "fraction"):
            guesses.append(
                Guess(
                    "pd_unit",
                    f"The cells of {quoted(roles.pd)} carry a % sign, so they are not divided again.",
                )
            )
        return replace(roles, pd_unit="fraction")
    if roles.pd_unit:
        return roles
    bads, goods = outcome_counts(table, roles)
    weights = ~development_rows(table, roles) * (
        np.nan_to_num(numbers_of(table, roles.sampling_weight)) if roles.sampling_weight else 1
    )
    unit, reason = guess_unit(
        roles.pd, numbers_of(table, roles.pd), bads * weights, (bads + goods) * weights
    )
    guesses.append(
        Guess(
            "pd_unit",
            f"Guessed that {quoted(roles.pd)} is in {UNIT_WORDS[unit]}, because {reason} "
            "(set with --pd-unit).",
        )
    )
    return replace(roles, pd_unit=unit)


def settle_scores(table: Table, roles: Roles, guesses: list[Guess]) -> Roles:
    roles = _settle_pd(table, roles, guesses)
    return replace(
        roles, scores=tuple(_settle_score(table, roles, score, guesses) for score in roles.scores)
    )


def settle(table: Table, roles: Roles) -> tuple[Roles, list[Guess]]:
    """Complete roles, and each guess that went into them."""
    guesses: list[Guess] = []
    for step in SETTLING:
        roles = step(table, roles, guesses)
    return roles, guesses


SETTLING = settle_outcome, settle_columns, settle_scores
