"""Fill in what the user left unsaid about the chosen columns, and name each guess."""

from __future__ import annotations

from dataclasses import fields, replace
from itertools import compress

import numpy as np

from scorelab.data import vocabulary as words
from scorelab.data.labels import Labels, label_key, labels_of
from scorelab.data.numbers import read_numbers
from scorelab.data.roles import OutcomeKind, Roles, Score
from scorelab.data.sample import Sample, build_sample
from scorelab.data.table import Table, column_of, find_column, kind_of
from scorelab.data.values import grade_order
from scorelab.errors import InputError, listed, quoted
from scorelab.stats.inputs import Direction

COLUMN_ROLES = tuple(field.name for field in fields(Roles) if field.type == "str | None")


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
    if column.iloc[:1000].nunique() > 2 + len(roles.leave_out):
        return "amount"
    kept = set(labels_of(table, outcome).names) - set(map(label_key, roles.leave_out))
    return "amount" if len(kept) > 2 else "labels"


def guess_bad(labels: Labels, leave_out: tuple[str, ...] = ()) -> tuple[str, ...]:
    """The labels that look bad, or none if nothing tells."""
    names = [name for name in labels.real_names if name not in leave_out]
    spoken = {name: words.as_words(name) for name in names}
    if named := [
        n for n in names if words.BAD_LABEL.search(spoken[n]) and not words.NEGATED.match(n)
    ]:
        return tuple(named)
    if len(names) > 2:
        return ()
    if set(map(label_key, names)) == {"g", "b"}:
        return labels.spelled("b")
    good = [name for name in names if words.GOOD_LABEL.search(spoken[name])]
    yes = [name for name in names if label_key(name) in words.YES and "2" not in names]
    title = words.as_words(labels.column)
    says_bad, says_good = words.BAD_OUTCOME.search(title), words.GOOD_OUTCOME.search(title)
    if len(names) < 2:
        return tuple(yes) or ("1",) if not good else ("bad",)
    if says_good and words.NOT_GOOD.search(title):
        says_bad, says_good = says_good, None
    if says_good and (not says_bad or words.NEGATED.match(says_good[0])):
        good = good or yes
    if len(good) == 1:
        return tuple(name for name in names if name not in good)
    if says_bad and not says_good and len(yes) == 1:
        return tuple(yes)
    rows = dict(zip(labels.names, labels.counts, strict=True))
    if rows[names[0]] == rows[names[1]] or ("0" in names and len(yes) == 1 and not _by_row(labels)):
        return tuple(yes)
    return (min(names, key=rows.__getitem__),)


def _by_row(labels: Labels) -> bool:
    """Whether there are enough rows for the rarer label to be a fair sign of the bad one."""
    return len(labels.codes) >= 100 and labels.counts.min() < 0.4 * labels.counts.sum()


def _settle_labels(table: Table, roles: Roles, outcome: str, guesses: list[str]) -> Roles:
    labels = labels_of(table, outcome)
    # A word among numbers is a gap already.
    is_word = ~read_numbers(roles.leave_out).is_number & labels.numeric
    leave_out = labels.spelled(compress(roles.leave_out, ~is_word))
    if roles.bad is not None:
        # With one label only, the message that matters is the one about a single class.
        bad = labels.spelled(roles.bad) if len(labels.real_names) > 1 else roles.bad
        return replace(roles, bad=bad, leave_out=leave_out)
    bad = guess_bad(labels, leave_out)
    others = [name for name in labels.real_names if name not in (*bad, *leave_out)]
    still_open = tuple(name for name in others if words.OPEN_LABEL.search(name))
    if not leave_out and 0 < len(still_open) < len(others):
        leave_out, bad = still_open, bad or guess_bad(labels, still_open)
        guesses.append(f"Guessed that {listed(leave_out)} is left out (set with --leave-out).")
    if not bad:
        raise InputError(
            f"Say which labels of {quoted(outcome)} are bad (--bad): {listed(labels.real_names)}."
        )
    guesses.append(f"Guessed that bad is {listed(bad)} in {quoted(outcome)} (set with --bad).")
    return replace(roles, bad=bad, leave_out=leave_out)


def _settle_split(table: Table, roles: Roles, split: str, guesses: list[str]) -> Roles:
    labels = labels_of(table, split)
    if roles.development:
        return replace(roles, development=labels.spelled(roles.development))
    development = tuple(name for name in labels.names if words.DEVELOPMENT.search(name))
    if not development:
        raise InputError(
            f"Say which label of {quoted(split)} marks the development sample "
            f"(--development-label): {listed(labels.names)}."
        )
    guesses.append(f"Guessed that {listed(development)} marks the development sample.")
    return replace(roles, development=development)


def _observed_direction(sample: Sample, score: Score) -> Direction:
    ranking, cases = sample.ranking(replace(score, higher_is="safer")), sample.cases
    mass = ranking.totals(cases.mass)
    position = (np.cumsum(mass) - mass / 2)[ranking.place] / mass.sum() - 0.5
    outcome = cases.outcome - np.average(cases.outcome, weights=cases.mass)
    tilt = np.average(position * outcome, weights=cases.mass)
    return "riskier" if tilt > 1e-14 * np.abs(outcome).max() else "safer"


def _settle_score(table: Table, roles: Roles, score: Score, guesses: list[str]) -> Score:
    name, order = quoted(score.column), grade_order(table, score)
    if order and not score.order:
        guesses.append(f"Guessed the order of {name}: {', '.join(order)} (set with --order).")
    score = replace(score, order=order)
    if score.higher_is:
        return score
    direction: Direction = "riskier"
    if order:
        reason = "grades run from best to worst"
    elif score.column in (roles.pd, roles.lgd_estimate):
        reason = "it is a PD or an estimated LGD"
    elif words.RISKIER.search(words.as_words(score.column)):
        reason = "it is named like a PD"
    else:
        sample = build_sample(table, replace(roles, scores=(score,)))
        direction, reason = _observed_direction(sample, score), "the sample ranks that way"
    guesses.append(
        f"Guessed that a {'later' if order else 'higher'} {name} is {direction}, because {reason} "
        "(set with --higher-is)."
    )
    return replace(score, higher_is=direction)


def settle_outcome(table: Table, roles: Roles, guesses: list[str]) -> Roles:
    roles = _with_exact_names(table, roles)
    if (outcome := roles.outcome) is None:
        raise InputError("Choose the outcome column.")
    if roles.kind is None:
        roles = replace(roles, kind=_kind(table, roles, outcome))
        if roles.kind == "amount":
            guesses.append(
                f"Guessed that {quoted(outcome)} is an amount, such as a loss, because it has more "
                "than two values (name its bad values with --bad if it is not)."
            )
    return _settle_labels(table, roles, outcome, guesses) if roles.kind == "labels" else roles


def settle_columns(table: Table, roles: Roles, guesses: list[str]) -> Roles:
    """Whatever does not depend on the outcome."""
    roles = _with_exact_names(table, roles)
    return _settle_split(table, roles, roles.split, guesses) if roles.split else roles


def settle(table: Table, roles: Roles) -> tuple[Roles, list[str]]:
    """Complete roles, and a sentence for each guess that went into them."""
    guesses: list[str] = []
    roles = settle_columns(table, settle_outcome(table, roles, guesses), guesses)
    scores = tuple(_settle_score(table, roles, score, guesses) for score in roles.scores)
    return replace(roles, scores=scores), guesses
