"""A model's actions. They outlive the review that raised them, and the latest edit of each counts."""

from __future__ import annotations

import sqlite3
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

import msgspec

from scorelab.library.database import Library
from scorelab.library.names import key_of
from scorelab.spec.sign_off import Recommendation


def store_action(connection: sqlite3.Connection, model: int, action: Recommendation) -> None:
    connection.execute(
        """INSERT INTO actions VALUES (?, ?, ?, ?, ?) ON CONFLICT (model, key) DO UPDATE
        SET edited = excluded.edited, is_open = excluded.is_open, content = excluded.content
        WHERE excluded.edited > actions.edited""",
        (model, action.key, action.edited, action.closed is None, msgspec.json.encode(action)),
    )


def list_actions(
    connection: sqlite3.Connection,
    model: int,
    review: int | None,
    actions: Iterable[Recommendation],
) -> None:
    for action in actions:
        store_action(connection, model, action)
        connection.execute("INSERT INTO listings VALUES (?, ?, ?)", (model, action.key, review))


def actions_by_model(
    connection: sqlite3.Connection, model: int | None = None, *, only_open: bool = False
) -> dict[int, tuple[Recommendation, ...]]:
    rows = connection.execute(
        """SELECT model, content FROM actions
        WHERE (:model IS NULL OR model = :model) AND is_open >= :open ORDER BY rowid""",
        {"model": model, "open": only_open},
    )
    found: dict[int, tuple[Recommendation, ...]] = defaultdict(tuple)
    for owner, content in rows:
        found[owner] += (msgspec.json.decode(content, type=Recommendation),)
    return found


def drop_unlisted(connection: sqlite3.Connection) -> None:
    """An action lasts while a review lists it, or if an imported review file did."""
    connection.execute(
        "DELETE FROM actions WHERE (model, key) NOT IN (SELECT model, key FROM listings)"
    )


def save_action(library: Library, name: str, action: Recommendation) -> None:
    with library.writing() as connection:
        for (model,) in connection.execute("SELECT id FROM models WHERE key = ?", [key_of(name)]):
            store_action(connection, model, action)


def merged(
    own: Iterable[Recommendation], filed: Iterable[Recommendation]
) -> tuple[Recommendation, ...]:
    """A review's own actions as last edited, and every other open one of its model."""
    actions = {each.key: each for each in own}
    for each in filed:
        if (mine := actions.get(each.key)) is None:
            if each.closed is None:
                actions[each.key] = each
        elif each.edited > mine.edited:
            actions[each.key] = replace(each, sample=mine.sample, file=mine.file)
    return tuple(actions.values())
