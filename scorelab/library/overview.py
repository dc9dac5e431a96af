"""All models at a glance: their lights, their direction and their actions."""

from __future__ import annotations

import datetime
from collections import Counter
from collections.abc import Sequence

from scorelab.charts.theme import Badge
from scorelab.checks.check import THEMES, WORST_FIRST
from scorelab.checks.formats import TEXT, Cell
from scorelab.checks.section import Grid
from scorelab.errors import counted, joined, shortened
from scorelab.library.entries import Entry, Model, forerunner
from scorelab.report.review import Light, action_of
from scorelab.spec.sign_off import VERDICT

WORSE, BETTER, SAME, UNLIKE = "↓\u00a0Worse", "↑\u00a0Better", "Same", "Not comparable"
_NO_LIGHT = Light(None, None)


def _light(entry: Entry, name: str) -> Light:
    return entry.lights.get(name, _NO_LIGHT)


def _move(then: Light, now: Light) -> str:
    if then.level is None or now.level is None or then.level == now.level:
        return SAME
    return WORSE if WORST_FIRST.index(now.level) < WORST_FIRST.index(then.level) else BETTER


def _direction(before: Sequence[Entry], now: Entry) -> str:
    """A model is never better for having been tested less."""
    if (then := forerunner(before, now.kind, now.until if now.period else None)) is None:
        return "First review"
    pairs = [(_light(then, name), _light(now, name)) for name in (VERDICT, *THEMES)]
    if (move := _move(*pairs[0])) == WORSE:
        return move
    has_lost_a_light = any(old.level and not new.level for old, new in pairs)
    if then.scope != now.scope or has_lost_a_light or now.unsettled:
        return UNLIKE
    moves = {_move(*pair) for pair in pairs} - {SAME}
    return move if move != SAME or not moves else "Mixed" if len(moves) > 1 else moves.pop()


def _last_full(model: Model) -> Entry | None:
    return next((entry for entry in reversed(model.standing) if not entry.kind), None)


def _compared(model: Model, entry: Entry) -> Sequence[Entry]:
    return model.standing[: model.standing.index(entry)]


def direction_of(model: Model) -> str:
    """A back-test is of older rows than the monitoring that was filed before it, and is still news."""
    if not model.standing:
        return ""
    last, full = model.standing[-1], _last_full(model)
    news = [full, last] if full and full.id > last.id else [last]
    moves = [_direction(_compared(model, entry), entry) for entry in news]
    return WORSE if WORSE in moves else moves[0]


def _source(model: Model, name: str) -> Entry:
    """Monitoring, or one segment's review, does not lift a light of the last full review."""
    last, full = model.standing[-1], _last_full(model)
    if full is None or full is last:
        return last
    is_worse = _move(_light(last, name), _light(full, name)) == WORSE
    if name == VERDICT:
        kept = (_light(full, theme).level for theme in THEMES if _source(model, theme) is full)
        return full if is_worse and {"red", "amber"}.intersection(kept) else last
    return full if not _light(last, name).level or (is_worse and last.scope) else last


def light_cell(light: Light, aside: str = "", arrow: str = "") -> str:
    said = ", ".join(filter(None, (aside, "judged" if light.beside else "")))
    return (
        Badge(light.level, (said and f" ({said})") + (arrow and f" {arrow}"))
        if light.level
        else "–"
    )


def _light_on_show(model: Model, name: str) -> str:
    entry = _source(model, name)
    if entry is not model.standing[-1]:
        return light_cell(_light(entry, name), "earlier")
    then = forerunner(_compared(model, entry), entry.kind, entry.until if entry.period else None)
    if name in entry.unsettled:
        return light_cell(_light(entry, name), "not retested")
    is_alike = then and then.scope == entry.scope and name != VERDICT
    move = _move(_light(then, name), _light(entry, name)) if then and is_alike else SAME
    return light_cell(_light(entry, name), arrow="" if move == SAME else move[0])


def _row(model: Model) -> list[Cell]:
    overdue = sum(each.is_overdue for each in model.actions)
    late = str(overdue) if overdue else "–"
    if not model.standing:
        return [model.title, "No review yet", *["–"] * (len(THEMES) + 1), "", late]
    last = model.standing[-1]
    return [
        model.title,
        ", ".join(filter(None, (last.label, shortened(last.kind, 50)))),
        *(_light_on_show(model, name) for name in (VERDICT, *THEMES)),
        direction_of(model),
        late,
    ]


def _worst_level(model: Model) -> int:
    level = _light(_source(model, VERDICT), VERDICT).level if model.standing else None
    return WORST_FIRST.index(level or "note")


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
        "earlier": "An earlier light is from the last review of the whole book with outcomes.",
        "not retested": "Where it was not retested, the last review's problem may still be there.",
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
