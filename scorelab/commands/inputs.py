"""From flags to a table and its settings. A flag overrules the review file."""

from __future__ import annotations

from argparse import Namespace
from dataclasses import replace
from typing import Any, TypeVar

from scorelab.analyses.three_classes.classes import guess_classes, settled_classes
from scorelab.errors import InputError, counted, listed, quoted
from scorelab.reading.options import DECIMALS, FILE_OPTIONS, ReadOptions
from scorelab.reading.reader import file_bytes, read_bytes
from scorelab.reading.stack import (
    DEVELOPMENT_LABEL,
    DevelopmentFile,
    check_development_column,
    with_development,
)
from scorelab.reading.table import Table, column_of, find_column, kind_of
from scorelab.report.review_file import fitted_to, load_review, missing_roles, sample_note
from scorelab.review.settings import Settings, ThreeClasses
from scorelab.review.thresholds import TITLES
from scorelab.sample.labels import labels_of
from scorelab.sample.roles import COLUMN_ROLES, Roles, Score
from scorelab.sample.settle import settle, settle_columns

T = TypeVar("T")
_DECIMALS = {word: mark for mark, word in DECIMALS.items()}
_COLUMN_FLAGS = ("obligors", "goods", "count", "weight", "split", "segment", "date")
_REVIEW_FLAGS = ("pd", "grade", "lgd_estimate", "lgd_realised")


def _overruled(base: T, **flags: Any) -> T:
    given = {
        name: tuple(v) if isinstance(v, list) else v
        for name, v in flags.items()
        if v not in (None, [], ())
    }
    return replace(base, **given)  # type: ignore[type-var]


def _file_options(flags: Namespace, prefix: str = "") -> dict[str, Any]:
    given = {name: getattr(flags, prefix + name) for name in FILE_OPTIONS}
    return given | {
        "delimiter": "tab" if given["delimiter"] == r"\t" else given["delimiter"],
        "decimal": _DECIMALS.get(given["decimal"], given["decimal"]),
    }


def _reading(flags: Namespace, base: ReadOptions) -> ReadOptions:
    return _overruled(
        base, **_file_options(flags), special=flags.special, text_columns=flags.as_text
    )


def _development_file(flags: Namespace, table: Table, base: DevelopmentFile) -> DevelopmentFile:
    own = DevelopmentFile(
        _overruled(base.reading, **_file_options(flags, "development_")),
        base.columns | {find_column(table, name): its for name, its in flags.development_column},
    )
    if own != base and not flags.development:
        raise InputError("The flags for a development file also need the file: --development FILE.")
    return own


def _one_each(values: list[T], names: list[str], flag: str) -> dict[str, T]:
    if len(values) not in (0, 1, len(names)):
        raise InputError(
            f"Give {flag} once, or once for each score that it can apply to: it is given "
            f"{counted(len(values), 'time')} for {counted(len(names), 'score')}."
        )
    return dict(zip(names, values * len(names) if len(values) == 1 else values, strict=False))


def _scores(flags: Namespace, table: Table, base: tuple[Score, ...]) -> tuple[Score, ...]:
    saved = {score.column: score for score in base}
    scores = tuple(saved.get(name, Score(name)) for name in flags.score) or base
    if not (names := [score.column for score in scores]):
        return ()
    directions = _one_each(flags.higher_is, names, "--higher-is")
    graded = [name for name in names if kind_of(column_of(table, name)) == "text"]
    orders = [[grade.strip() for grade in order.split(",")] for order in flags.order]
    order_of = _one_each(orders, graded or names, "--order")
    return tuple(
        _overruled(s, higher_is=directions.get(s.column), order=order_of.get(s.column))
        for s in scores
    )


def _columns(flags: Namespace, base: Roles) -> Roles:
    named = {name: getattr(flags, name, None) for name in (*_COLUMN_FLAGS, *_REVIEW_FLAGS)}
    return _overruled(base, development=flags.development_label, **named)


def _with_outcome(
    command: str, flags: Namespace, table: Table, roles: Roles
) -> tuple[Roles, list[str]]:
    if flags.outcome not in (None, roles.outcome):
        roles = replace(roles, kind=None, bad=None, leave_out=(), development_bad=())
    elif flags.bad or flags.obligors or flags.goods:
        roles = replace(roles, kind=None)
    roles = _overruled(
        roles,
        outcome=flags.outcome,
        bad=flags.bad,
        leave_out=flags.leave_out,
        development_bad=flags.development_bad,
    )
    if roles.outcome is None:
        raise InputError("Name the outcome column with --outcome.")
    if flags.development_bad and roles.split is None:
        raise InputError("--development-bad also needs --development or --split.")
    if command == "screen":
        roles, guesses = settle(table, roles)
        unused = [
            "--higher-is has no effect: each factor is turned so that its Gini is not negative."
        ]
        return roles, guesses + unused * bool(flags.higher_is)
    if not (flags.score or roles.scores):
        if (stand_in := roles.pd or roles.grade or roles.lgd_estimate) is None:
            raise InputError("Name at least one score with --score.")
        roles = replace(roles, scores=(Score(stand_in),))
    return settle(table, replace(roles, scores=_scores(flags, table, roles.scores)))


def _with_classes(flags: Namespace, table: Table, settings: Settings) -> tuple[Settings, list[str]]:
    guesses: list[str] = []
    roles, choice = (
        settle_columns(table, settings.roles, guesses),
        settings.three_classes or ThreeClasses(),
    )
    if flags.outcome:
        choice = ThreeClasses(find_column(table, flags.outcome), scores=choice.scores)
    if choice.outcome is None:
        raise InputError("Name the outcome column with --outcome.")
    choice = _overruled(choice, cuts=flags.cuts)
    if flags.classes:
        whole = set(labels_of(table, str(choice.outcome)).names)
        low, middle, high = (
            (group,) if group in whole else tuple(group.split("|")) for group in flags.classes
        )
        choice = replace(choice, classes=(low, middle, high), cuts=None)
    elif not (choice.cuts or any(choice.classes)) and all(
        classes := guess_classes(table, str(choice.outcome)).classes
    ):
        choice = replace(choice, classes=classes)
        guesses.append(
            f"Guessed that low, middle and high are {listed(sum(classes, ()))} (set with --classes)."
        )
    if flags.probabilities and flags.score:
        raise InputError("Give the model by --score or by --probabilities, not both.")
    if flags.probabilities or flags.score:
        choice = replace(
            choice,
            model="scores" if flags.score else "probabilities",
            probabilities=tuple(flags.probabilities or ()),
        )
    if flags.bad or flags.leave_out or flags.obligors or flags.goods:
        guesses.append(
            "The flags for a binary outcome have no effect: --classes or --cuts define the classes."
        )
    choice, about_scores = settled_classes(
        table, replace(choice, scores=_scores(flags, table, choice.scores)), roles
    )
    return replace(settings, roles=roles, three_classes=choice), guesses + about_scores


def _threshold(text: str) -> tuple[str, float]:
    name, _, value = text.partition("=")
    try:
        if name in TITLES:
            return name, int(value) if name == "fewest_defaults" else float(value)
    except ValueError:
        pass
    raise InputError(f"{quoted(text)} is not NAME=NUMBER with a name among {listed(TITLES, 9)}.")


def _options(flags: Namespace, base: Settings) -> Settings:
    scope = _overruled(base.scope, segments=flags.only_segment, periods=flags.only_period)
    settings = _overruled(base, scope=scope, confidence_level=flags.confidence, seed=flags.seed)
    if "period" not in flags:
        return settings
    typed = {
        "gini": flags.initial_gini,
        "shape": flags.initial_shape,
        "variation": flags.initial_cv,
    }
    return _overruled(
        settings,
        period=flags.period,
        initial=_overruled(
            base.initial, gauc=flags.initial_gauc, grades=flags.initial_grades, **typed
        ),
        thresholds=_overruled(base.thresholds, **dict(map(_threshold, flags.threshold))),
    )


def _checked(flags: Namespace, table: Table, settings: Settings) -> tuple[Settings, list[str]]:
    """A scheduled run must not skip a test in silence, so a role's missing column stops it."""
    roles = settings.roles
    typed = {getattr(flags, name, None) for name in (*_COLUMN_FLAGS, *_REVIEW_FLAGS)} - {None}
    spelled = {
        role: find_column(table, name)
        for role in COLUMN_ROLES
        if (name := getattr(roles, role)) in typed
    }
    roles = _overruled(roles, **spelled)
    if flags.outcome and roles.outcome not in table.frame:
        roles = replace(roles, outcome=None)
    settings = replace(
        settings,
        roles=replace(
            roles,
            scores=tuple(s for s in roles.scores if not flags.score or s.column in flags.score),
        ),
    )
    if missing := missing_roles(table, settings):
        raise InputError(f"The review needs columns that this sample lacks: {listed(missing, 50)}.")
    return fitted_to(table, settings)


def load(command: str, flags: Namespace) -> tuple[Table, Settings, list[str]]:
    """The table, the complete settings, and the guesses that completed them."""
    saved = load_review(file_bytes(flags.settings)) if flags.settings else None
    if saved and saved.needs_development_file and not (flags.development or flags.split):
        raise InputError("The review used a development file. Give one with --development.")
    base = saved.settings if saved else Settings()
    reading = _reading(flags, base.reading)
    table, roles = (
        read_bytes(file_bytes(flags.file), flags.file.name, reading),
        _columns(flags, base.roles),
    )
    own = _development_file(flags, table, base.development_file)
    if flags.development:
        if flags.split:
            raise InputError(
                "Give the development sample by --development or by --split, not both."
            )
        table, split = with_development(
            table, file_bytes(flags.development), flags.development.name, reading, own
        )
        for _, name in flags.development_column:
            check_development_column(table, name)
        roles = replace(roles, split=split, development=(DEVELOPMENT_LABEL,))
    settings = replace(_options(flags, base), reading=reading, development_file=own, roles=roles)
    notes: list[str] = []
    if saved:
        settings, notes = _checked(flags, table, settings)
        notes.insert(0, sample_note(saved, table))
    if command == "vus":
        settings, guesses = _with_classes(flags, table, settings)
        return table, settings, notes + guesses
    roles, guesses = _with_outcome(command, flags, table, settings.roles)
    return table, replace(settings, roles=roles), notes + guesses
