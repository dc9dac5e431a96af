"""Put, get and delete the filed reviews of models."""

from __future__ import annotations

import sqlite3
from collections import defaultdict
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
# A correction has the place of the review that it corrects.
# An imported one stands before those of its month that were filed here.
_LONG_AGO = 2**40
_IN_ORDER = "until, place, id"


def _entry(id: int, content: bytes, corrects: int | None = None, by: int | None = None) -> Entry:
    return replace(_ENTRY.decode(content), id=id, corrects=corrects, corrected_by=by)


def _entries(connection: sqlite3.Connection, model: int) -> tuple[Entry, ...]:
    rows = connection.execute(
        f"""SELECT id, entry, corrects, (SELECT max(id) FROM reviews AS c WHERE c.corrects = reviews.id)
        FROM reviews WHERE model = ? ORDER BY {_IN_ORDER}""",
        [model],
    )
    return tuple(_entry(*row) for row in rows)


def model_names(library: Library, *, simulated: bool = True) -> list[str]:
    with library.reading() as connection:
        query = "SELECT name FROM models WHERE simulated <= ? ORDER BY key"
        return [name for (name,) in connection.execute(query, [simulated])]


def _telling(reviews: list[tuple[int, str, str]]) -> list[int]:
    """Of numbers, kinds and months: the last two, and the last two periods of the kinds on show."""
    chosen = {id for id, _, _ in reviews[-2:]}
    for kind in {"", reviews[-1][1]}:
        alike = [(id, until) for id, its_kind, until in reviews if its_kind == kind]
        older = [(id, until) for id, until in alike if until < alike[-1][1]]
        chosen.update(id for id, _ in (*alike[-2:], *older[-1:]))
    return [id for id, _, _ in reviews if id in chosen]


def overview(library: Library) -> list[Model]:
    """Each with its open actions, and only those reviews that its lights and its direction rest on."""
    with library.reading() as connection:
        reviews: dict[int, list[tuple[int, str, str]]] = defaultdict(list)
        query = f"SELECT model, id, kind, until FROM standing ORDER BY model, {_IN_ORDER}"
        for row in connection.execute(query):
            reviews[row[0]].append(row[1:])
        query = "SELECT id, entry FROM reviews WHERE id = ?"
        entries = {
            model: tuple(
                _entry(*connection.execute(query, [id]).fetchone()) for id in _telling(own)
            )
            for model, own in reviews.items()
        }
        actions = actions_by_model(connection, only_open=True)
        rows = connection.execute("SELECT id, name, simulated FROM models ORDER BY key")
        return [
            Model(name, bool(made), entries.get(id, ()), actions[id]) for id, name, made in rows
        ]


def histories(library: Library, name: str | None = None) -> list[Model]:
    """Every model, or the one with that name."""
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
                actions_by_model(connection, id)[id],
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
        if not entry.until and entry.version:  # an imported one without dates is the oldest
            entry = replace(entry, until=(old or next(reversed(standing), entry)).until)
        entry = replace(entry, corrects=old.id if old else None)
        id = connection.execute(
            "INSERT INTO reviews (model, until, kind, corrects, entry) VALUES (?, ?, ?, ?, ?)",
            (model, entry.until, entry.kind, entry.corrects, msgspec.json.encode(entry)),
        ).lastrowid
        assert id
        place = "coalesce((SELECT place FROM reviews AS old WHERE old.id = reviews.corrects), id)"
        connection.execute(f"UPDATE reviews SET place = {place} WHERE id = ?", [id])
        if not entry.version:
            connection.execute("UPDATE reviews SET place = id - ? WHERE id = ?", (_LONG_AGO, id))
        connection.execute(
            "INSERT INTO documents VALUES (?, ?, ?, ?)", (id, *vars(documents).values())
        )
        list_actions(connection, model, id, actions)
        # Monitoring runs ahead of the back-tests, so each kind has its own latest.
        alike = (
            e for e in _entries(connection, model) if e.version and e.monitoring == entry.monitoring
        )
        if documents.review_file and [e.id for e in alike if e.corrected_by is None][-1] == id:
            connection.execute(
                "UPDATE models SET settings = ? WHERE id = ?", (documents.review_file, model)
            )
    return replace(entry, id=id)


def add_settings(
    library: Library, name: str, review_file: bytes, actions: Iterable[Recommendation]
) -> None:
    with library.writing() as connection:
        connection.execute(
            "UPDATE models SET settings = :file, imported_settings = :file WHERE id = :model",
            {"file": review_file, "model": (model := _model_id(connection, name))},
        )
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
            """UPDATE models SET settings = coalesce((
                SELECT review_file FROM standing JOIN documents ON review = standing.id
                WHERE model = models.id AND review_file IS NOT NULL ORDER BY until DESC, place DESC
            ), imported_settings) WHERE id = ? AND settings = ?""",
            (model, review_file),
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
