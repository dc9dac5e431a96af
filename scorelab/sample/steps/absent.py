"""A spec less whatever the table lacks: next quarter need not have every column or label."""

from __future__ import annotations

from collections.abc import Container
from dataclasses import replace
from typing import Any

from scorelab.errors import InputError, listed, quoted
from scorelab.reading.table import Table, find_column
from scorelab.reading.vocabulary import label_key
from scorelab.sample.labels import labels_of
from scorelab.sample.steps.filtering import outside, scope_words
from scorelab.spec.roles import COLUMN_ROLES, Roles
from scorelab.spec.spec import Spec, ThreeClasses

_MOST_LABELS = 20


def _class_columns(classes: ThreeClasses) -> set[str | None]:
    return {classes.outcome, *classes.probabilities, *(score.column for score in classes.scores)}


def _other_columns(spec: Spec) -> set[str | None]:
    selections = [spec.selection, *(model.selection for model in spec.fitted)]
    names = {*(spec.short_list or ()), *(each.factor for each in spec.tuned_healings)}
    names.update(name for choice in selections if choice for name in choice.factors)
    for classes in filter(None, (spec.three_classes, spec.reviewed_classes)):
        names |= _class_columns(classes)
        names.update(classes.modelling.predictors if classes.modelling else ())
    return names


def with_present_labels(
    table: Table, roles: Roles, typed: Container[str], notes: list[str]
) -> Roles:
    def present(role: str, column: str | None) -> tuple[str, ...]:
        labels = getattr(roles, role) or ()
        if not labels or role in typed or column is None or column in table.unsettled:
            return labels
        found = labels_of(table, column)
        known = set(map(label_key, found.names))
        return tuple(label for label in labels if found.key(label) in known)

    bad = present("bad", roles.outcome)
    absent = [label for label in roles.bad or () if label not in bad]
    if absent and labels_of(table, str(roles.outcome)).real_names:
        notes.append(
            f"The review's bad label {listed(absent)} does not occur in {quoted(roles.outcome)}."
        )
    return replace(
        roles,
        bad=bad or roles.bad,
        leave_out=present("leave_out", roles.outcome),
        development=present("development", roles.split),
    )


def outcome_labels(table: Table, roles: Roles) -> tuple[str, ...]:
    """Its column first."""
    if roles.kind != "labels" or roles.built_from or roles.outcome not in table.frame:
        return ()
    if roles.outcome in table.unsettled:
        return ()
    return str(roles.outcome), *sorted(labels_of(table, str(roles.outcome)).real_names)[
        :_MOST_LABELS
    ]


def with_new_labels(table: Table, roles: Roles, remembered: tuple[str, ...]) -> Roles:
    """A label that has appeared since would count as good without anyone having said so."""
    # Of fewer than two labels, the other class was yet to come.
    if len(remembered) < 3 or (now := outcome_labels(table, roles))[:1] != remembered[:1]:
        return roles
    known = set(map(label_key, (*remembered[1:], *(roles.bad or ()), *roles.leave_out)))
    return replace(
        roles, new_labels=tuple(each for each in now[1:] if label_key(each) not in known)
    )


def _spelled(table: Table, name: str | None, is_typed: bool) -> str | None:
    try:
        return name and find_column(table, name)
    except InputError:
        if is_typed:
            raise
        return None


def respelt(table: Table, name: str) -> str:
    """As the table spells the column, if it has it."""
    return _spelled(table, name, False) or name


def _respelt_classes(table: Table, classes: ThreeClasses | None) -> ThreeClasses | None:
    return classes and replace(
        classes,
        outcome=classes.outcome and respelt(table, classes.outcome),
        scores=tuple(replace(s, column=respelt(table, s.column)) for s in classes.scores),
    )


def _within(classes: ThreeClasses | None, missing: set[str]) -> ThreeClasses | None:
    if classes is None or missing & _class_columns(classes):
        return None
    if modelling := classes.modelling:
        predictors = tuple(name for name in modelling.predictors if name not in missing)
        return replace(classes, modelling=replace(modelling, predictors=predictors))
    return classes


def with_present_columns(
    table: Table, spec: Spec, typed: Container[str], notes: list[str]
) -> tuple[Spec, list[str]]:
    """With the roles' columns that are lacking. A `typed` role's column must be there."""
    spec = replace(
        spec,
        three_classes=_respelt_classes(table, spec.three_classes),
        reviewed_classes=_respelt_classes(table, spec.reviewed_classes),
    )
    roles, selection = spec.roles, spec.selection
    exact: dict[str, Any] = {
        role: _spelled(table, getattr(roles, role), role in typed) for role in COLUMN_ROLES
    }
    scores = {score: _spelled(table, score.column, "scores" in typed) for score in roles.scores}
    lacking = {getattr(roles, role) for role, name in exact.items() if not name} - {None}
    inputs = {name: _spelled(table, name, "inputs" in typed) for name in roles.inputs}
    lacking |= {score.column for score, name in scores.items() if not name}
    lacking |= {given for given, name in inputs.items() if not name}
    exact["inputs"] = tuple(dict.fromkeys(filter(None, inputs.values())))
    missing = lacking | {name for name in _other_columns(spec) if name and name not in table.frame}
    if missing:
        notes.append(
            f"The review names columns that this sample lacks: {listed(sorted(missing), 50)}."
        )
    fitted = tuple(model for model in spec.fitted if not missing & set(model.selection.factors))
    if len(fitted) < len(spec.fitted):
        notes.append("A model fitted on those columns was left out.")
    exact["scores"] = tuple(replace(score, column=name) for score, name in scores.items() if name)
    spec = replace(
        spec,
        roles=replace(roles, **exact),
        selection=selection
        and replace(selection, factors=tuple(f for f in selection.factors if f not in missing)),
        fitted=fitted,
        three_classes=_within(spec.three_classes, missing),
        reviewed_classes=_within(spec.reviewed_classes, missing),
    )
    return spec, sorted(lacking)


def with_present_filters(table: Table, spec: Spec, notes: list[str]) -> Spec:
    """Less each model that was fitted on segments or periods that cannot be found."""
    fitted = []
    for model in spec.fitted:
        try:
            outside(table, spec.roles, model.scope)
        except InputError:
            notes.append(
                f"{model.name} was left out: it was fitted on {scope_words(model.scope)}, "
                "which this sample lacks."
            )
        else:
            fitted.append(model)
    return replace(spec, fitted=tuple(fitted))
