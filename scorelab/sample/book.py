"""The one way from a table and the user's choices to a book that can be reviewed."""

from __future__ import annotations

from collections.abc import Container
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from scorelab.errors import InputError, listed, mendable
from scorelab.reading.stack import DEVELOPMENT_LABEL, development_mark, twins
from scorelab.reading.table import Table
from scorelab.sample.guesses.classes import settled_classes
from scorelab.sample.guesses.columns import is_named_as_score, suggest_roles
from scorelab.sample.guesses.guess import Guess
from scorelab.sample.guesses.meanings import SETTLING, settle_columns
from scorelab.sample.guesses.monitoring import with_monitoring
from scorelab.sample.guesses.units import suitable_unit
from scorelab.sample.steps.absent import (
    outcome_labels,
    respelt,
    with_new_labels,
    with_present_columns,
    with_present_filters,
    with_present_labels,
)
from scorelab.sample.steps.building import built
from scorelab.sample.steps.kept_codes import with_codes_kept
from scorelab.sample.steps.making import Making
from scorelab.sample.steps.saved_card import with_card
from scorelab.sample.support import unsupported_roles
from scorelab.spec.choosing import guessable, recalled, recalled_scores
from scorelab.spec.recipe import Recipe
from scorelab.spec.roles import COLUMN_ROLES, Roles, Score
from scorelab.spec.sign_off import SignOff
from scorelab.spec.spec import Remembered, Spec, changed


@dataclass(frozen=True, eq=False)
class Book:
    table: Table
    # Complete, as far as `error` lets it be.
    spec: Spec
    # The choices, with the columns that were guessed for them and less those that the table lacks.
    named: Spec
    guesses: tuple[Guess, ...] = ()
    # What the table lacks, and of that the roles' columns.
    notes: tuple[str, ...] = ()
    lacking: tuple[str, ...] = ()
    error: InputError | None = None
    # What the recipe's steps have settled.
    making: Making | None = None
    # The column with a saved scorecard's points.
    card_column: str | None = None

    def check(self) -> None:
        if self.error:
            raise mendable(str(self.error), *self.error.remedies)

    def with_pack(self, pack: SignOff) -> Book:
        """What is written beside a review settles nothing, so it needs no new `resolve`."""
        return replace(
            self, spec=replace(self.spec, pack=pack), named=replace(self.named, pack=pack)
        )

    @property
    def _labels_met(self) -> tuple[str, ...]:
        """A new one is remembered once the user has said which are bad, and not before."""
        roles = self.spec.roles
        if roles.new_labels or roles.monitoring:
            return self.named.remembered.labels
        return outcome_labels(self.table, roles)

    @property
    def to_save(self) -> Spec:
        """The columns are settled by saving. The other guesses are remembered, and stay guesses."""
        spec, named = self.spec, self.named
        guessed, roles = guessable(spec.roles), replace(named.roles, id=spec.roles.id)
        if self.table.built and self.table.built.definition:  # its labels are no guess
            guessed = replace(guessed, kind=None, bad=None)
        if self.making and "pd" in self.making.fixed:
            guessed = replace(guessed, pd_unit=None)
        if self.table.development:  # the column that marks its rows is in neither file
            guessed, roles = (
                replace(guessed, development=()),
                replace(roles, split=None, development=()),
            )
        classes = spec.three_classes.scores if spec.three_classes else ()
        to_guess = tuple({"period"}.intersection(named.to_guess))
        return replace(
            named,
            roles=roles,
            to_guess=to_guess,
            remembered=Remembered(guessed, spec.period, classes, self._labels_met),
        )


def _with_columns(table: Table, spec: Spec, command: str) -> Roles:
    chosen, to_guess = spec.roles, spec.to_guess
    if spec.recipe.definition.makes_outcome or spec.recipe.definition.default_when:
        to_guess = tuple(name for name in to_guess if name not in ("outcome", "obligors", "goods"))
    if spec.recipe.master_scale:
        to_guess = tuple(name for name in to_guess if name != "pd")
    roles = table.memo.get(
        ("columns", chosen, to_guess), partial(suggest_roles, table, chosen, to_guess)
    )
    if command != "screen" or "scores" not in to_guess:
        return roles
    unused: dict[str, Any] = {
        role: None for role, option in COLUMN_ROLES.items() if command not in option.commands
    }
    # To a screening, a column that is a score only for want of another is the factor.
    return replace(
        roles, scores=tuple(s for s in roles.scores if is_named_as_score(s.column)), **unused
    )


def with_stand_ins(roles: Roles, command: str) -> Roles:
    """A file of defaults alone has its loss for an outcome, and a PD or a grade can be the score."""
    if command != "vus" and roles.outcome is None and roles.lgd_realised:
        roles = replace(roles, outcome=roles.lgd_realised, kind="amount")
    if command == "review" and not roles.scores and roles.stand_in_score:
        roles = replace(roles, scores=(Score(roles.stand_in_score),))
    return roles


def _built(table: Table, spec: Spec, command: str) -> tuple[Table, Making]:
    present = with_present_columns(table, spec, (), [])[0]
    roles = recalled(_with_columns(table, present, command), spec.remembered.roles)
    roles = replace(roles, scores=roles.scores[:1], inputs=(), pd_unit=present.roles.pd_unit)
    return table.samples.get((spec.recipe, roles), partial(built, table, spec.recipe, roles))


def _with_what_was_built(roles: Roles, making: Making | None) -> Roles:
    if making is None:
        return roles
    return replace(roles, scores=recalled_scores(roles.scores, making.scores), **making.fixed)


def _unmatched(table: Table, spec: Spec) -> InputError | None:
    other = table.development
    if other is None or twins(list(table.frame)[:-1], other, spec.development_file):
        return None
    return InputError(
        f"No column of the development file matches one of the sample's. It has {listed(other.frame, 8)}. "
        "Match them (--development-column), or check how the file is read."
    )


def _lacking_for_card(table: Table, spec: Spec, notes: list[str]) -> list[str]:
    if spec.scorecard is None or table.layout:
        return []
    if absent := [name for name in spec.scorecard.names if respelt(table, name) not in table.frame]:
        notes.append(
            f"The saved scorecard is left out, because this sample lacks {listed(absent, 50)}."
        )
    return absent


def _with_card_score(roles: Roles, column: str | None) -> Roles:
    """After the others, so that it is the model under review only where there is no other."""
    if column is None or column in (score.column for score in roles.scores):
        return replace(roles, scores=recalled_scores(roles.scores, [Score(column or "", "safer")]))
    return replace(roles, scores=(*roles.scores, Score(column, "safer")))


def named_book(
    table: Table, spec: Spec, command: str = "review", typed: Container[str] = ()
) -> Book:
    """The first half of `resolve`: which column plays which role."""
    notes: list[str] = []
    if unsupported := unsupported_roles(table):
        unset: dict[str, Any] = dict.fromkeys(unsupported)
        to_guess = tuple(name for name in spec.to_guess if name not in unset)
        unset["no_id"] = spec.roles.no_id or "id" in unsupported
        spec = replace(spec, roles=replace(spec.roles, **unset), to_guess=to_guess)
    if table.groups:
        spec = replace(spec, fitted=())
    if split := development_mark(table):
        spec = replace(
            spec, roles=replace(spec.roles, split=split, development=(DEVELOPMENT_LABEL,))
        )
    extract, making, error = table, None, _unmatched(table, spec)
    if spec.recipe != Recipe() and not error:
        try:
            table, making = _built(extract, spec, command)
        except InputError as unbuilt:
            error = mendable(str(unbuilt), *unbuilt.remedies)
    card_column, absent = None, _lacking_for_card(table, spec, notes)
    if spec.scorecard and not (absent or error):
        try:
            table, card_column = table.samples.get(
                spec.scorecard, partial(with_card, table, spec.scorecard)
            )
        except InputError as unscored:
            error = mendable(str(unscored), *unscored.remedies)
    spec, lacking = with_present_columns(table, spec, typed, notes)
    # A column that a step has made is never taken for another role.
    named = replace(spec, roles=_with_columns(extract, spec, command))
    spec = with_present_filters(
        table, replace(named, roles=_with_what_was_built(named.roles, making)), notes
    )
    named = replace(named, fitted=spec.fitted)
    if making:
        spec = changed(spec, "recipe.definition", making.definition)
    guesses = tuple(making.guesses) if making else ()
    if absent:
        spec = replace(spec, scorecard=None)
    lacking = list(dict.fromkeys([*lacking, *absent]))
    return Book(
        table, spec, named, guesses, tuple(notes), tuple(lacking), error, making, card_column
    )


def _settled(
    table: Table, roles: Roles, command: str
) -> tuple[Roles, list[Guess], InputError | None]:
    guesses: list[Guess] = []
    try:
        for step in (settle_columns,) if command == "vus" else SETTLING:
            roles = step(table, roles, guesses)
    except InputError as error:
        return roles, guesses, mendable(str(error), *error.remedies)
    return roles, guesses, None


def resolve(
    table: Table, choices: Spec, command: str = "review", typed: Container[str] = ()
) -> Book:
    """Complete the choices with guesses. The roles in `typed` were given for this very table."""
    book = named_book(table, choices, command, typed)
    if book.error:
        return book
    table, spec, notes, remembered = book.table, book.spec, list(book.notes), choices.remembered
    roles = _with_card_score(with_stand_ins(spec.roles, command), book.card_column)
    roles = _with_what_was_built(roles, book.making)
    roles = _with_what_was_built(recalled(roles, remembered.roles), book.making)
    classes = spec.three_classes
    of_classes = classes.outcome if classes and command == "vus" else None
    table = with_codes_kept(table, (of_classes, *roles.counting_columns))
    if not (table.built and table.built.definition):
        roles = with_present_labels(
            table, replace(roles, as_of=roles.date and roles.as_of), typed, notes
        )
    if command == "review":
        find = partial(with_monitoring, table, roles, spec.scope)
        roles = table.memo.get(("monitoring", roles, spec.scope), find)
    roles, guesses, error = table.memo.get(
        ("settled", roles, command), partial(_settled, table, roles, command)
    )
    if classes:
        classes = replace(classes, scores=recalled_scores(classes.scores, remembered.class_scores))
        try:
            classes, about = table.memo.get(
                (classes, roles), partial(settled_classes, table, classes, roles)
            )
        except InputError as unsettled:  # only `vus` cannot go on without them
            error = error or (unsettled if command == "vus" else None)
        else:
            guesses = [*guesses, *about] if command == "vus" else guesses
    period = spec.period
    if "period" in spec.to_guess and command != "vus":
        period = remembered.period or table.memo.get(
            ("unit", roles), partial(suitable_unit, table, roles)
        )
    roles = with_new_labels(table, roles, remembered.labels)
    complete = replace(spec, roles=roles, period=period, three_classes=classes)
    return replace(
        book,
        table=table,
        spec=complete,
        guesses=(*book.guesses, *guesses),
        notes=tuple(notes),
        error=error,
    )
