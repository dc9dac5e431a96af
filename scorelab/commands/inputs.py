"""From flags to a table and its settings."""

from __future__ import annotations

from argparse import Namespace
from dataclasses import replace
from pathlib import Path

from scorelab.data.labels import labels_of
from scorelab.data.options import Decimal, ReadOptions
from scorelab.data.reader import file_bytes, read_bytes
from scorelab.data.roles import Roles, Score
from scorelab.data.settle import settle
from scorelab.data.stack import DEVELOPMENT_LABEL, with_development
from scorelab.data.table import Table, column_of, find_column, kind_of
from scorelab.errors import InputError, counted, listed
from scorelab.review.classes import class_roles, guess_classes, settled_classes
from scorelab.review.settings import Settings, ThreeClasses

_DECIMALS: dict[str, Decimal] = {"point": ".", "comma": ",", ".": ".", ",": ","}


def _reading(flags: Namespace) -> ReadOptions:
    return ReadOptions(
        sheet=flags.sheet,
        encoding=flags.encoding,
        delimiter="tab" if flags.delimiter == r"\t" else flags.delimiter,
        decimal=_DECIMALS.get(flags.decimal),
        header_row=flags.header_row,
        date_order=flags.date_order,
        special=tuple(flags.special),
        text_columns=tuple(flags.as_text),
    )


def _one_each(values: list, names: list[str], flag: str) -> dict:
    if len(values) not in (0, 1, len(names)) or (values and not names):
        raise InputError(
            f"Give {flag} once, or once for each score that it can apply to: it is given "
            f"{counted(len(values), 'time')} for {counted(len(names), 'score')}."
        )
    return dict(zip(names, values * len(names) if len(values) == 1 else values, strict=False))


def _scores(flags: Namespace, table: Table) -> tuple[Score, ...]:
    names = flags.score
    directions = _one_each(flags.higher_is if names else [], names, "--higher-is")
    graded = [name for name in names if kind_of(column_of(table, name)) == "text"]
    orders = [tuple(grade.strip() for grade in order.split(",")) for order in flags.order]
    order_of = _one_each(orders, graded or names, "--order")
    return tuple(Score(name, directions.get(name), order_of.get(name, ())) for name in names)


def _roles(flags: Namespace, table: Table) -> Roles:
    if flags.outcome is None:
        raise InputError("Name the outcome column with --outcome.")
    return Roles(
        outcome=flags.outcome,
        bad=flags.bad and tuple(flags.bad),
        leave_out=tuple(flags.leave_out),
        obligors=flags.obligors,
        goods=flags.goods,
        scores=_scores(flags, table),
        count=flags.count,
        weight=flags.weight,
        split=flags.split,
        development=tuple(flags.development_label),
    )


def _read(path: Path, reading: ReadOptions) -> Table:
    return read_bytes(file_bytes(path), path.name, reading)


def _three_classes(flags: Namespace, table: Table, roles: Roles) -> tuple[Settings, list[str]]:
    outcome, guesses = find_column(table, str(roles.outcome)), []
    choice = ThreeClasses(outcome, cuts=flags.cuts and tuple(flags.cuts))
    if flags.classes:
        whole = set(labels_of(table, outcome).names)
        low, middle, high = (
            (group,) if group in whole else tuple(group.split("|")) for group in flags.classes
        )
        choice = replace(choice, classes=(low, middle, high))
    elif not flags.cuts and all(classes := guess_classes(table, outcome).classes):
        choice = replace(choice, classes=classes)
        guesses.append(
            f"Guessed that low, middle and high are {listed(sum(classes, ()))} (set with --classes)."
        )
    if flags.probabilities:
        if roles.scores:
            raise InputError("Give the model by --score or by --probabilities, not both.")
        choice = replace(choice, model="probabilities", probabilities=tuple(flags.probabilities))
    if roles.bad or roles.leave_out or roles.obligors or roles.goods:
        guesses.append(
            "Only --classes or --cuts define the classes here; flags for a binary outcome have no effect."
        )
    roles, about_rows = settle(table, class_roles(choice, roles))
    choice, about_scores = settled_classes(
        table, replace(choice, scores=_scores(flags, table)), roles
    )
    return Settings(roles=roles, three_classes=choice), guesses + about_rows + about_scores


def load(command: str, flags: Namespace) -> tuple[Table, Settings, list[str]]:
    """The table, the complete settings, and the guesses that completed them."""
    reading = _reading(flags)
    table = _read(flags.file, reading)
    roles = _roles(flags, table)
    if flags.development:
        if flags.split:
            raise InputError(
                "Give the development sample by --development or by --split, not both."
            )
        table, split = with_development(table, _read(flags.development, reading))
        roles = replace(roles, split=split, development=(DEVELOPMENT_LABEL,))
    if command == "vus":
        settings, guesses = _three_classes(flags, table, roles)
        return table, replace(settings, reading=reading), guesses
    roles, guesses = settle(table, roles)
    return table, Settings(reading, roles), guesses
