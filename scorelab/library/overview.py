"""All models at a glance: their lights, their direction and their actions."""

from __future__ import annotations

import datetime
from collections import Counter
from collections.abc import Sequence

from scorelab.charts.spec import shortened
from scorelab.charts.theme import Badge
from scorelab.checks.check import THEMES, WORST_FIRST
from scorelab.checks.formats import TEXT, Cell
from scorelab.checks.section import Grid
from scorelab.errors import counted, joined
from scorelab.library.entries import Entry, Model
from scorelab.report.review import Light, action_of
from scorelab.spec.sign_off import VERDICT

WORSE, BETTER, SAME, UNLIKE = "↓\u00a0Worse", "↑\u00a0Better", "Same", "Not comparable"
_NO_LIGHT = Light(None, None)


def _move(then: Light, now: Light) -> str:
    if then.level is None or now.level is None or then.level == now.level:
        return SAME
    return WORSE if WORST_FIRST.index(now.level) < WORST_FIRST.index(then.level) else BETTER


def direction_of(model: Model) -> str:
    """A model is never better for having been tested less."""
    if len(standing := model.standing) < 2:
        return "First review" if standing else ""
    then, now = standing[-2:]
    pairs = [
        (then.lights.get(name, _NO_LIGHT), now.lights.get(name, _NO_LIGHT))
        for name in (VERDICT, *THEMES)
    ]
    if (move := _move(*pairs[0])) == WORSE:
        return move
    if then.scope != now.scope or any(old.level and not new.level for old, new in pairs):
        return UNLIKE
    moves = {_move(*pair) for pair in pairs} - {SAME}
    return move if move != SAME or not moves else "Mixed" if len(moves) > 1 else moves.pop()


def _last_tested(model: Model) -> Entry | None:
    """Monitoring says nothing of performance, so the last test of that stays in sight."""
    standing = model.standing
    if not standing or not standing[-1].monitoring:
        return None
    return next((entry for entry in reversed(standing) if not entry.monitoring), None)


def light_cell(light: Light, aside: str = "", arrow: str = "") -> str:
    said = ", ".join(filter(None, (aside, "judged" if light.beside else "")))
    return (
        Badge(light.level, (said and f" ({said})") + (arrow and f" {arrow}"))
        if light.level
        else "–"
    )


def _theme_cell(model: Model, name: str) -> str:
    *before, last = model.standing
    light, tested = last.lights.get(name, _NO_LIGHT), _last_tested(model)
    if not light.level and tested:
        return light_cell(tested.lights.get(name, _NO_LIGHT), "earlier")
    move = _move(before[-1].lights.get(name, _NO_LIGHT), light) if before else SAME
    return light_cell(light, arrow="" if move == SAME else move[0])


def _row(model: Model) -> list[Cell]:
    overdue = sum(each.is_overdue for each in model.actions)
    late = str(overdue) if overdue else "–"
    if not model.standing:
        return [model.title, "No review yet", *["–"] * (len(THEMES) + 1), "", late]
    last = model.standing[-1]
    kind = "monitoring" if last.monitoring else ""
    return [
        model.title,
        ", ".join(filter(None, (last.label, kind, shortened(last.scope, 40)))),
        light_cell(last.light),
        *(_theme_cell(model, name) for name in THEMES),
        direction_of(model),
        late,
    ]


def _worst_level(model: Model) -> int:
    """With the lights that monitoring has left standing."""
    levels = [entry.light.level for entry in model.standing[-1:]]
    if tested := _last_tested(model):
        latest = model.standing[-1].lights
        levels += [
            light.level
            for name, light in tested.lights.items()
            if not latest.get(name, _NO_LIGHT).level
        ]
    return min(WORST_FIRST.index(level or "note") for level in (*levels, None))


def worst_models_first(models: Sequence[Model]) -> list[Model]:
    return sorted(models, key=_worst_level)


def overview_grid(models: Sequence[Model]) -> Grid:
    themes = [name.title() for name in THEMES]
    headings = "Model", "Last review", "Overall", *themes, "Since last time", "Overdue actions"
    rows = list(map(_row, worst_models_first(models)))
    idle = [name for name in themes if all(row[headings.index(name)] == "–" for row in rows)]
    notes = {
        "↑": "An arrow marks a light that has changed.",
        "↓": "An arrow marks a light that has changed.",
        "earlier": "An earlier light is from the last review that had outcomes.",
        "judged": "A judged light was set by the validator.",
    }
    cells = " ".join(str(cell) for row in rows for cell in row if isinstance(cell, Badge))
    caption = " ".join(dict.fromkeys(text for sign, text in notes.items() if sign in cells))
    return Grid("", dict.fromkeys(headings, TEXT), rows, caption).without(*idle)


def overview_headline(models: Sequence[Model]) -> str:
    if not models:
        return "The library has no model yet."
    levels: Counter[str] = Counter(WORST_FIRST[_worst_level(model)] for model in models)
    names = {"red": "red", "amber": "amber", "green": "green", "note": "without a light"}
    lights = joined([f"{levels[level]} {name}" for level, name in names.items() if levels[level]])
    worse = sum(direction_of(model) == WORSE for model in models)
    overdue = sum(each.is_overdue for model in models for each in model.actions)
    got_worse = f"{worse} {'have' if worse > 1 else 'has'}" if worse else "None has"
    late = f"{overdue} actions are" if overdue > 1 else f"{overdue or 'no'} action is"
    return f"{counted(len(models), 'model')}: {lights}. {got_worse} got worse, and {late} overdue."


def actions_grid(models: Sequence[Model], title: str, *, only_overdue: bool = False) -> Grid:
    """The open ones first, by their date."""
    found = [(model, each) for model in models for each in model.actions]
    found.sort(key=lambda pair: (pair[1].closed or datetime.date.min, pair[1].due))
    rows = [
        (model.title, each.text, each.owner, each.due.isoformat(), action_of(each).state)
        for model, each in found
        if each.is_overdue or not only_overdue
    ]
    headings = "Model", "What will be done", "Owner", "Due", "State"
    grid = Grid(title, dict.fromkeys(headings, TEXT), rows)
    return grid.without("State") if only_overdue else grid
