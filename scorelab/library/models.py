"""Put, get and delete the filed reviews of models."""

from __future__ import annotations

import sqlite3
from collections.abc import Iterable
from dataclasses import replace

import msgspec

from scorelab.errors import InputError, listed, quoted
from scorelab.library.actions import actions_by_model, drop_unlisted, list_actions
from scorelab.library.database import Library
from scorelab.library.entries import Documents, Entry, Model
from scorelab.library.names import key_of, tidy_name
from scorelab.spec.sign_off import Recommendation

_ENTRY = msgspec.json.Decoder(Entry)
_NEWEST_FIRST = "ORDER BY until DESC, id DESC"


def _entry(id: int, content: bytes, corrects: int | None = None, by: int | None = None) -> Entry:
    return replace(_ENTRY.decode(content), id=id, corrects=corrects, corrected_by=by)


def _entries(connection: sqlite3.Connection, model: int) -> tuple[Entry, ...]:
    rows = connection.execute(
        """SELECT id, entry, corrects, (SELECT max(id) FROM reviews AS c WHERE c.corrects = reviews.id)
        FROM reviews WHERE model = ? ORDER BY until, id""",
        [model],
    )
    return tuple(_entry(*row) for row in rows)


def model_names(library: Library, *, simulated: bool = True) -> list[str]:
    with library.reading() as connection:
        query = "SELECT name FROM models WHERE simulated <= ? ORDER BY key"
        return [name for (name,) in connection.execute(query, [simulated])]


def overview(library: Library) -> list[Model]:
    """Each with its open actions, its last two reviews, and the last that tested performance."""
    query = f"""SELECT models.id, reviews.id, entry FROM models JOIN reviews ON reviews.id IN (
        (SELECT id FROM standing WHERE model = models.id {_NEWEST_FIRST} LIMIT 1),
        (SELECT id FROM standing WHERE model = models.id {_NEWEST_FIRST} LIMIT 1 OFFSET 1),
        (SELECT id FROM standing WHERE model = models.id AND NOT monitoring {_NEWEST_FIRST} LIMIT 1)
    ) ORDER BY until, reviews.id"""
    with library.reading() as connection:
        entries: dict[int, tuple[Entry, ...]] = {}
        for model, *row in connection.execute(query):
            entries[model] = *entries.get(model, ()), _entry(*row)
        actions = actions_by_model(connection, only_open=True)
        rows = connection.execute("SELECT id, name, simulated FROM models ORDER BY key")
        return [
            Model(name, bool(made), entries.get(id, ()), actions[id]) for id, name, made in rows
        ]


def histories(library: Library, name: str | None = None, *, but: int | None = None) -> list[Model]:
    """Every model, or the one with that name. See `actions_by_model` for `but`."""
    with library.reading() as connection:
        rows = connection.execute(
            "SELECT id, name, simulated FROM models WHERE :key IS NULL OR key = :key ORDER BY key",
            {"key": None if name is None else key_of(name)},
        ).fetchall()
        return [
            Model(
                name,
                bool(made),
                _entries(connection, id),
                actions_by_model(connection, id, but=but)[id],
            )
            for id, name, made in rows
        ]


def history_of(library: Library, name: str) -> Model:
    if found := histories(library, name):
        return found[0]
    others = model_names(library)
    known = f"Its models are {listed(others, 12)}." if others else "It has no model yet."
    raise InputError(f"The library has no model named {quoted(name)}. {known}")


def settings_of(library: Library, name: str) -> bytes | None:
    """The review file that the model's next review starts from."""
    with library.reading() as connection:
        row = connection.execute("SELECT settings FROM models WHERE key = ?", [key_of(name)])
        return (row.fetchone() or [None])[0]


def _no_review(id: int) -> InputError:
    return InputError(f"The library has no review number {id}.")


def documents_of(library: Library, id: int) -> Documents:
    with library.reading() as connection:
        query = "SELECT result, earlier, review_file FROM documents WHERE review = ?"
        if not 0 < id < 2**63 or (row := connection.execute(query, [id]).fetchone()) is None:
            raise _no_review(id)
        return Documents(*row)


def _model_id(connection: sqlite3.Connection, name: str, *, simulated: bool = False) -> int:
    connection.execute(
        "INSERT OR IGNORE INTO models (key, name, simulated) VALUES (?, ?, ?)",
        (key_of(name), tidy_name(name), simulated),
    )
    query = "SELECT id, simulated FROM models WHERE key = ?"
    id, is_simulated = connection.execute(query, [key_of(name)]).fetchone()
    if is_simulated != simulated:  # the simulated ones are removed together
        kind = "a simulated model" if is_simulated else "a model of your own"
        raise InputError(f"{quoted(name)} is {kind}, so this review needs another name.")
    return id


def _last_settings(connection: sqlite3.Connection, model: int) -> tuple[int | None, bytes | None]:
    query = f"""SELECT id, review_file FROM standing JOIN documents ON review = id
        WHERE model = ? AND review_file IS NOT NULL {_NEWEST_FIRST} LIMIT 1"""
    return connection.execute(query, [model]).fetchone() or (None, None)


def add_review(
    library: Library,
    name: str,
    entry: Entry,
    documents: Documents,
    actions: Iterable[Recommendation],
    *,
    simulated: bool = False,
) -> Entry:
    """With its number. Unless it says which review it corrects, that is the one with its basis."""
    with library.writing() as connection:
        model = _model_id(connection, name, simulated=simulated)
        standing = [each for each in _entries(connection, model) if each.corrected_by is None]
        named = [each for each in standing if each.id == entry.corrects]
        old = next(
            reversed(named or [each for each in standing if each.basis == entry.basis]), None
        )
        if old and not entry.period:  # it has no place in the history but that of its filing
            entry = replace(entry, until=old.until)
        entry = replace(entry, corrects=old.id if old else None)
        id = connection.execute(
            "INSERT INTO reviews (model, until, monitoring, corrects, entry) VALUES (?, ?, ?, ?, ?)",
            (model, entry.until, entry.monitoring, entry.corrects, msgspec.json.encode(entry)),
        ).lastrowid
        assert id
        connection.execute(
            "INSERT INTO documents VALUES (?, ?, ?, ?)", (id, *vars(documents).values())
        )
        list_actions(connection, model, id, actions)
        if _last_settings(connection, model)[0] == id:
            _set_settings(connection, model, documents.review_file)
    return replace(entry, id=id)


def _set_settings(connection: sqlite3.Connection, model: int, review_file: bytes | None) -> None:
    connection.execute("UPDATE models SET settings = ? WHERE id = ?", (review_file, model))


def add_settings(
    library: Library, name: str, review_file: bytes, actions: Iterable[Recommendation]
) -> None:
    with library.writing() as connection:
        _set_settings(connection, model := _model_id(connection, name), review_file)
        list_actions(connection, model, None, actions)


def delete_review(library: Library, id: int) -> None:
    """What it corrected stands again. A model goes with its last review."""
    review_file = documents_of(library, id).review_file
    with library.writing() as connection:
        row = connection.execute(
            "SELECT model, corrects FROM reviews WHERE id = ?", [id]
        ).fetchone()
        if row is None:
            raise _no_review(id)
        model, corrects = row
        connection.execute("UPDATE reviews SET corrects = ? WHERE corrects = ?", (corrects, id))
        connection.execute("DELETE FROM reviews WHERE id = ?", [id])
        connection.execute(
            "UPDATE models SET settings = ? WHERE id = ? AND settings = ?",
            (_last_settings(connection, model)[1], model, review_file),
        )
        connection.execute(
            "DELETE FROM models WHERE id = ? AND settings IS NULL AND id NOT IN (SELECT model FROM reviews)",
            [model],
        )
        drop_unlisted(connection)


def delete_unreviewed_model(library: Library, name: str) -> None:
    with library.writing() as connection:
        query = "DELETE FROM models WHERE key = ? AND id NOT IN (SELECT model FROM reviews)"
        connection.execute(query, [key_of(name)])


def delete_simulated(library: Library) -> None:
    with library.writing() as connection:
        connection.execute("DELETE FROM models WHERE simulated")
