"""Make a choice, and forget whatever rested on the one that it replaces."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from typing import Any

from scorelab.reading.options import ReadOptions
from scorelab.spec.recipe import SOURCES
from scorelab.spec.roles import COLUMN_ROLES, Roles, Score
from scorelab.spec.spec import Spec, changed

_OUTCOME = "outcome", "kind"
# What is said of one column, or of one kind of outcome, says nothing of another.
RESTS_ON = {
    "kind": ("outcome",),
    "obligors": ("kind",),
    "goods": ("kind",),
    "bad": _OUTCOME,
    "leave_out": _OUTCOME,
    "development_bad": _OUTCOME,
    "bad_in_doubt": (*_OUTCOME, "bad"),
    "weights_are": ("weight",),
    "pd_unit": ("pd",),
}
_CHOSEN_BESIDE = {
    "leave_out": ("bad", "bad_in_doubt"),
    "obligors": ("outcome",),
    "goods": ("outcome",),
    "development": ("split",),
    "as_of": ("date",),
}
_DIRECTION_RESTS_ON = {*_OUTCOME, "bad", "leave_out", "obligors", "goods"}
_GIVE_A_DIRECTION = {"pd", "lgd_estimate"}
_REMEMBERED = (*(name for name in RESTS_ON if name not in COLUMN_ROLES), "development")
EVERY_GUESS = (*COLUMN_ROLES, "scores", "period")


def guessable(roles: Roles) -> Roles:
    """Those of the roles that a guess may have filled, other than their columns."""
    return Roles(scores=roles.scores, **{name: getattr(roles, name) for name in _REMEMBERED})


def _key(name: str | None) -> str:
    """The same for every spelling of a column or a label."""
    return " ".join((name or "").casefold().split())


def recalled_scores(scores: Iterable[Score], remembered: Iterable[Score]) -> tuple[Score, ...]:
    scores, known = tuple(scores), {score.column: score for score in remembered}
    names = {score.column for score in scores}
    respelt = {_key(name): score for name, score in known.items() if name not in names}
    pairs = ((s, known.get(s.column) or respelt.get(_key(s.column), s)) for s in scores)
    return tuple(
        Score(new.column, new.higher_is or old.higher_is, new.order or old.order)
        for new, old in pairs
    )


def recalled(roles: Roles, remembered: Roles) -> Roles:
    filled = {
        name: value
        for name in _REMEMBERED
        if not getattr(roles, name) and (value := getattr(remembered, name))
    }
    return replace(roles, scores=recalled_scores(roles.scores, remembered.scores), **filled)


def with_columns_of(spec: Spec, fuller: Spec, *, but: Collection[str] = ()) -> Spec:
    """Each role that is empty gets its column from `fuller`, with all that was said of that column."""
    roles, old = spec.roles, spec.remembered
    declined = {"id": roles.no_id, "weight": roles.no_weight}
    names = {
        role
        for role in COLUMN_ROLES
        if getattr(fuller.roles, role)
        and not (getattr(roles, role) or declined.get(role) or role in but)
    }
    if roles.outcome:  # it has counts of its own, or needs none
        names -= {"obligors", "goods"}
    names |= {name for name, under in RESTS_ON.items() if names.intersection(under)}
    if "split" in names:
        names.add("development")

    def filled(own: Roles, other: Roles) -> Roles:
        return replace(own, **{name: getattr(other, name) for name in names})

    guesses = filled(old.roles, fuller.remembered.roles)
    remembered = replace(
        old,
        roles=replace(
            guesses, scores=recalled_scores(guesses.scores, fuller.remembered.roles.scores)
        ),
        labels=fuller.remembered.labels if "outcome" in names else old.labels,
    )
    if fuller.recipe.definition.makes_outcome and not (
        roles.outcome or spec.recipe.definition.makes_outcome
    ):
        spec = changed(spec, "recipe.definition", fuller.recipe.definition)
    return replace(spec, roles=filled(roles, fuller.roles), remembered=remembered)


def _undirected(scores: Iterable[Score], columns: Collection[str | None]) -> tuple[Score, ...]:
    keys = set(map(_key, columns))
    return tuple(replace(s, higher_is=None) if _key(s.column) in keys else s for s in scores)


def _differs(role: str, value: Any, shown: Roles) -> bool:
    if role in ("bad", "leave_out"):
        return set(map(_key, value or ())) != set(map(_key, getattr(shown, role) or ()))
    return bool(value != getattr(shown, role))


def _reordered(scores: Iterable[Score], remembered: Iterable[Score]) -> list[str]:
    orders = {_key(score.column): list(map(_key, score.order)) for score in remembered}
    return [
        s.column
        for s in scores
        if s.order and list(map(_key, s.order)) != orders.get(_key(s.column))
    ]


def with_roles(spec: Spec, chosen: Mapping[str, Any], shown: Roles | None = None) -> Spec:
    """`shown` are the roles as the user saw them, with their guesses."""
    old = spec.remembered
    shown = shown or recalled(spec.roles, old.roles)
    moved = {name for name, value in chosen.items() if _differs(name, value, shown)}
    if chosen.get("kind") is None:  # to leave the kind open says nothing against the labels
        moved.discard("kind")
    stale = [name for name, under in RESTS_ON.items() if moved.intersection(under)]
    blank: dict[str, Any] = {name: getattr(Roles(), name) for name in (*stale, *chosen)}
    # To name another column for an outcome that the table lacks is no change of mind.
    is_renamed = "outcome" in moved and _key(spec.roles.outcome) not in ("", _key(shown.outcome))
    basis = moved - _DIRECTION_RESTS_ON if is_renamed else moved
    unset = {name: blank[name] for name in stale if basis.intersection(RESTS_ON[name])}
    if "outcome" in chosen:  # also to choose the guessed one answers the question
        unset |= {"rivals": (), "outcome_in_doubt": False}
    roles = replace(spec.roles, **unset | dict(chosen))
    turned = [getattr(each, name) for each in (shown, roles) for name in moved & _GIVE_A_DIRECTION]
    turned += _reordered(set(roles.scores) - set(spec.roles.scores), old.roles.scores)
    if moved & _DIRECTION_RESTS_ON and not is_renamed:
        turned = [score.column for score in old.roles.scores]
    blank["scores"] = _undirected(old.roles.scores, turned)
    remembered = replace(
        old,
        roles=replace(old.roles, **blank),
        labels=() if chosen.keys() & {"bad", "leave_out"} else old.labels,
        period=None if moved & {"date", "split"} else old.period,
    )
    to_guess = tuple(name for name in spec.to_guess if name not in chosen)
    return replace(spec, roles=roles, remembered=remembered, to_guess=to_guess)


def _after_special_codes(spec: Spec, before: ReadOptions) -> Spec:
    """A direction was guessed from the values that counted then."""
    now, old = spec.reading, spec.remembered
    then_own, own = (
        {(_key(name), code) for name, code in each.special_in} for each in (before, now)
    )
    columns = {name for name, _ in then_own ^ own}
    if set(before.special) != set(now.special):
        columns = {score.column for score in (*old.roles.scores, *old.class_scores)}
    spec = changed(spec, "remembered.roles.scores", _undirected(old.roles.scores, columns))
    return changed(spec, "remembered.class_scores", _undirected(old.class_scores, columns))


def _with_one_source(spec: Spec, values: Mapping[str, Any]) -> Spec:
    """To say where the defaults are replaces the last such choice, and the rules that were about it."""
    prefix, old = "recipe.definition.", spec.recipe.definition
    given = {path.removeprefix(prefix): value for path, value in values.items()}
    unset: dict[str, Any] = {}
    if any(given.get(name) for name in SOURCES):
        unset = dict.fromkeys(SOURCES)
    if given.get("default_month") or given.get("status"):
        unset["from_list"] = False
    if given.get("from_list") and not old.from_list:
        unset |= dict.fromkeys(SOURCES)
    if _key(given.get("status", unset.get("status", old.status))) != _key(old.status):
        unset |= {"default_when": (), "left_when": ()}
    return changed(spec, "recipe.definition", replace(old, **unset))


def _after_new_definition(spec: Spec) -> Spec:
    """The labels and the directions were guessed for another outcome."""
    old = spec.remembered.roles
    of_outcome = [name for name, under in RESTS_ON.items() if "outcome" in under]
    blank: dict[str, Any] = {name: getattr(Roles(), name) for name in of_outcome}
    scores = _undirected(old.scores, [score.column for score in old.scores])
    return changed(spec, "remembered.roles", replace(old, scores=scores, **blank))


def with_choices(spec: Spec, values: Mapping[str, Any], shown: Roles | None = None) -> Spec:
    """Each value under its dotted path, such as "roles.pd" or "policy.p_red"."""
    roles, before, reading = {}, spec.three_classes, spec.reading
    definition, spec = spec.recipe.definition, _with_one_source(spec, values)
    for path, value in values.items():
        match path.split("."):
            case ["roles", name]:
                roles[name] = value
            case _:
                spec = changed(spec, path, value)
    if "period" in values:
        spec = replace(spec, to_guess=tuple(name for name in spec.to_guess if name != "period"))
    if before and spec.three_classes and before.limits != spec.three_classes.limits:
        spec = changed(spec, "remembered.class_scores", ())
    if spec.recipe.definition != definition:
        spec = _after_new_definition(spec)
    spec = _after_special_codes(spec, reading)
    return with_roles(spec, roles, shown) if roles else spec


def with_their_basis(values: Mapping[str, Any], shown: Roles) -> dict[str, Any]:
    """To choose a bad label or a unit is also to accept the guess that it was chosen beside."""
    roles = {name for name in vars(shown) if f"roles.{name}" in values}
    basis = {
        each for name in roles for each in (*RESTS_ON.get(name, ()), *_CHOSEN_BESIDE.get(name, ()))
    }
    accepted = {f"roles.{name}": getattr(shown, name) for name in basis}
    if "bad" in roles:
        still_out = tuple(label for label in shown.leave_out if label not in values["roles.bad"])
        accepted |= {"roles.leave_out": still_out, "roles.bad_in_doubt": False}
    return accepted | dict(values)
