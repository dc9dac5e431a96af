"""Which labels of the outcome are bad, and which are left out."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress

from scorelab.errors import Remedy, listed, mendable, quoted
from scorelab.reading import vocabulary as words
from scorelab.reading.notes import choices_of
from scorelab.reading.numbers import read_numbers
from scorelab.reading.table import Table
from scorelab.reading.vocabulary import label_key
from scorelab.sample.guesses.guess import Guess
from scorelab.sample.labels import Labels, labels_of
from scorelab.sample.steps.outcome import development_rows
from scorelab.spec.roles import Roles

# From these shares on, the rarer label is in doubt: by itself, and where it is also the usual 1.
_NOT_LOPSIDED, _EVEN_SPLIT = 0.2, 0.45


def named_bad(labels: Labels, names: Sequence[str]) -> tuple[str, ...]:
    """Those whose own words, or value labels, say that they are bad."""
    spoken = {name: words.as_words(labels.meanings.get(name, name)) for name in names}
    return tuple(
        name
        for name in names
        if words.BAD_LABEL.search(spoken[name]) and not words.NEGATED.match(spoken[name])
    )


def _says_good(label: str) -> bool:
    """Such as "paid" or "no default", but not "not paid"."""
    if words.NEGATED.match(label) and not words.GOOD_LABEL.match(label):
        return bool(words.BAD_LABEL.search(label))
    return bool(words.GOOD_LABEL.search(label))


def _by_words(labels: Labels, names: list[str]) -> tuple[str, ...]:
    """The bad one of two labels, if they or their column's name tell."""
    meant = {name: labels.meanings.get(name, name) for name in names}
    if set(map(label_key, meant.values())) == {"g", "b"}:
        return tuple(name for name in names if label_key(meant[name]) == "b")
    good = [name for name in names if _says_good(words.as_words(meant[name]))]
    yes = [
        name for name in names if label_key(meant[name]) in words.YES and "2" not in meant.values()
    ]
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
    return tuple(yes) if says_bad and not says_good and len(yes) == 1 else ()


def guess_bad(labels: Labels, leave_out: tuple[str, ...] = ()) -> tuple[tuple[str, ...], bool]:
    """The labels that look bad, or none if nothing tells; and whether that rests on no evidence."""
    names = [name for name in labels.real_names if name not in leave_out]
    if (named := named_bad(labels, names)) or len(names) > 2 or (named := _by_words(labels, names)):
        return named, False
    rows = dict(zip(labels.names, labels.counts, strict=True))
    yes = [name for name in names if label_key(name) in words.YES and "2" not in names]
    rarer = min(names, key=rows.__getitem__)
    share = rows[rarer] / (rows[names[0]] + rows[names[1]])
    if rows[names[0]] == rows[names[1]] or ("0" in names and len(yes) == 1 and not _by_row(labels)):
        return tuple(yes), bool(share >= _EVEN_SPLIT)
    return (rarer,), bool(share >= (_EVEN_SPLIT if rarer in yes else _NOT_LOPSIDED))


def _by_row(labels: Labels) -> bool:
    """Whether there are enough rows for the rarer label to be a fair sign of the bad one."""
    return labels.counts.sum() >= 100 and labels.counts.min() < 0.4 * labels.counts.sum()


def labels_by_file(table: Table, roles: Roles, outcome: str) -> tuple[Labels, Labels | None]:
    """The labels of the sample, and those of the development file if there is one."""
    labels = labels_of(table, outcome)
    if table.development is None:
        return labels, None
    earlier = development_rows(table, roles)
    return labels.of_rows(~earlier), labels.of_rows(earlier)


def _are_coded_apart(first: Labels, second: Labels) -> bool:
    """Such as 0/1 and 1/2. Files that share two labels are taken to mean the same by them."""
    mine, theirs = set(first.real_names), set(second.real_names)
    return len(mine & theirs) < 2 and bool(mine - theirs) and bool(theirs - mine)


def bad_label_remedies(names: Sequence[str]) -> tuple[Remedy, ...]:
    return choices_of("roles.bad", {(name,): f"{name} is bad" for name in names if len(names) <= 4})


def _guessed(
    labels: Labels, leave_out: tuple[str, ...], guesses: list[Guess], where: str, flag: str
) -> tuple[tuple[str, ...], tuple[str, ...], bool]:
    """The bad labels, those to leave out, and whether the first are in doubt."""
    bad, in_doubt = guess_bad(labels, leave_out)
    others = [name for name in labels.real_names if name not in (*bad, *leave_out)]
    still_open = tuple(
        name for name in others if words.OPEN_LABEL.search(labels.meanings.get(name, name))
    )
    if not set(leave_out) & set(labels.names) and 0 < len(still_open) < len(others):
        leave_out += still_open
        if not bad:
            bad, in_doubt = guess_bad(labels, still_open)
        guesses.append(
            Guess(
                "leave_out",
                f"Guessed that {listed(map(labels.told, still_open))} is left out (set with --leave-out).",
            )
        )
    if not bad:
        raise mendable(
            f"Say which labels of {where} are bad ({flag}): {listed(map(labels.told, labels.real_names))}.",
            *(bad_label_remedies(labels.real_names) if flag == "--bad" else ()),
        )
    guesses.append(
        Guess(
            "bad",
            f"Guessed that bad is {listed(map(labels.told, bad))} in {where} (set with {flag}).",
        )
    )
    return bad, leave_out, in_doubt


def settle_labels(table: Table, roles: Roles, outcome: str, guesses: list[Guess]) -> Roles:
    labels, (own, earlier) = labels_of(table, outcome), labels_by_file(table, roles, outcome)
    # A word among numbers is a gap already.
    is_word = ~read_numbers(list(map(labels.key, roles.leave_out))).is_number & labels.numeric
    leave_out = labels.spelled(compress(roles.leave_out, ~is_word))
    apart = earlier is not None and bool(roles.development_bad or _are_coded_apart(own, earlier))
    in_doubt = roles.bad_in_doubt
    if roles.bad is None:
        bad, leave_out, in_doubt = _guessed(
            own if apart else labels, leave_out, guesses, quoted(outcome), "--bad"
        )
    else:
        # With one label only, the message that matters is the one about a single class.
        bad = labels.spelled(roles.bad) if len(labels.real_names) > 1 else roles.bad
    earlier_bad = (earlier or labels).spelled(roles.development_bad if roles.split else ())
    if earlier and apart and not earlier_bad:
        earlier_bad = tuple(name for name in bad if name not in own.names)
        if not earlier_bad:
            where = f"the development file's {quoted(outcome)}"
            earlier_bad, leave_out, _ = _guessed(
                earlier, leave_out, guesses, where, "--development-bad"
            )
    return replace(
        roles, bad=bad, leave_out=leave_out, development_bad=earlier_bad, bad_in_doubt=in_doubt
    )
