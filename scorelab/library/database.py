"""The library's one SQLite file. A change is made whole or not at all, and never to a doubtful file."""

from __future__ import annotations

import os
import re
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from threading import Lock
from typing import Any

import msgspec

from scorelab.errors import InputError, quoted

LIBRARY_VARIABLE, _FILE_NAME = "SCORELAB_LIBRARY", "library.sqlite"
FORMAT, _APPLICATION = 1, int.from_bytes(b"scLb")
_SCHEMA = f"""
CREATE TABLE models (
    id INTEGER PRIMARY KEY, key TEXT NOT NULL UNIQUE, name TEXT NOT NULL,
    simulated INTEGER NOT NULL, settings BLOB, imported_settings BLOB
);
CREATE TABLE reviews (
    id INTEGER PRIMARY KEY AUTOINCREMENT, model INTEGER NOT NULL REFERENCES models ON DELETE CASCADE,
    until TEXT NOT NULL, place INTEGER, kind TEXT NOT NULL, corrects INTEGER, entry BLOB NOT NULL
);
CREATE INDEX reviews_in_order ON reviews (model, until, place, id, kind);
CREATE INDEX corrections ON reviews (corrects);
CREATE VIEW standing AS
    SELECT * FROM reviews WHERE NOT EXISTS (SELECT 1 FROM reviews AS c WHERE c.corrects = reviews.id);
CREATE TABLE documents (
    review INTEGER PRIMARY KEY REFERENCES reviews ON DELETE CASCADE,
    result BLOB NOT NULL, earlier BLOB, review_file BLOB
);
CREATE TABLE actions (
    model INTEGER NOT NULL REFERENCES models ON DELETE CASCADE, key TEXT NOT NULL,
    edited TEXT NOT NULL, is_open INTEGER NOT NULL, content BLOB NOT NULL, PRIMARY KEY (model, key)
);
CREATE TABLE listings (
    model INTEGER NOT NULL REFERENCES models ON DELETE CASCADE, key TEXT NOT NULL,
    review INTEGER REFERENCES reviews ON DELETE CASCADE
);
CREATE INDEX listings_of_actions ON listings (model, key);
CREATE INDEX listings_of_reviews ON listings (review);
CREATE TABLE policies (key TEXT PRIMARY KEY, name TEXT NOT NULL, thresholds BLOB NOT NULL);
CREATE TABLE drafts (
    id TEXT PRIMARY KEY, owner TEXT NOT NULL, revision INTEGER NOT NULL, saved TEXT NOT NULL,
    label TEXT NOT NULL, sample TEXT NOT NULL, content BLOB NOT NULL
);
CREATE TABLE attachments (
    draft TEXT NOT NULL REFERENCES drafts ON DELETE CASCADE, sha256 TEXT NOT NULL,
    part INTEGER NOT NULL, content BLOB NOT NULL, PRIMARY KEY (draft, sha256, part)
);
PRAGMA application_id = {_APPLICATION};
PRAGMA user_version = {FORMAT}
"""
_COLUMNS = set(re.findall(r"(\w+) (INTEGER|TEXT|BLOB)", _SCHEMA))
_NAMES, _TYPES = dict(_COLUMNS).keys(), {int: "INTEGER", str: "TEXT", bytes: "BLOB"}
_DAMAGED = (
    "is damaged. It is left as it is: put a backup in its place, or name another (--library)."
)
_TROUBLES = {
    sqlite3.SQLITE_FULL: "cannot be written, because the disk is full. What it held is safe.",
    sqlite3.SQLITE_IOERR: "cannot be used: the disk is full or does not answer. What it held is safe.",
    sqlite3.SQLITE_BUSY: "is held by another program. Try again in a moment.",
    sqlite3.SQLITE_READONLY: "cannot be written, because it or its folder is read-only.",
    sqlite3.SQLITE_CANTOPEN: "cannot be opened. Check that it and its folder are yours to use.",
    sqlite3.SQLITE_NOTADB: "is damaged, or is no library. It is left as it is: name another (--library).",
}
# To close any handle on a file ends all of this process's locks on it, so none is opened beside SQLite's.
_creating = Lock()


class LibraryError(InputError):
    """The library cannot be used just now. Reviewing can go on without it."""


def library_path(given: str | os.PathLike[str] | None = None) -> Path:
    """A folder stands for the library in it."""
    if not (given := given or os.environ.get(LIBRARY_VARIABLE)):
        from platformdirs import user_data_path

        return user_data_path("scorelab", appauthor=False) / _FILE_NAME
    path = Path(given).expanduser().absolute()
    return path / _FILE_NAME if os.path.isdir(path) else path  # noqa: PTH112  (it never raises)


def _create_tables(connection: sqlite3.Connection) -> None:
    for statement in _SCHEMA.split(";"):  # `executescript` would end the transaction
        connection.execute(statement)


def _checked_row(cursor: sqlite3.Cursor, row: tuple[Any, ...]) -> tuple[Any, ...]:
    """SQLite lets any cell hold any type, so it does not notice damage of that kind."""
    for (name, *_), value in zip(cursor.description, row, strict=True):
        if value is not None and name in _NAMES and (name, _TYPES.get(type(value))) not in _COLUMNS:
            raise sqlite3.DatabaseError(f"{name} holds a value of another type")
    return row


class Library:
    """Nothing is on disk until the first change. The journal is SQLite's default, which suits a share."""

    def __init__(self, path: Path, patience: float = 30) -> None:
        self.path, self._patience, self._is_sound = path, patience, False

    def _error(self, trouble: str) -> LibraryError:
        self._is_sound = False
        return LibraryError(f"The library {quoted(self.path, 200)} {trouble}")

    @contextmanager
    def _connection(self) -> Iterator[sqlite3.Connection]:
        try:
            connection = sqlite3.connect(self.path, self._patience, isolation_level=None)
            with closing(connection):  # which takes back what was not committed
                connection.row_factory = _checked_row
                for pragma in "foreign_keys = ON", "secure_delete = ON", "trusted_schema = OFF":
                    connection.execute(f"PRAGMA {pragma}")
                yield connection
        except sqlite3.Error as error:
            code = getattr(error, "sqlite_errorcode", 0) & 0xFF
            raise self._error(_TROUBLES.get(code, _DAMAGED)) from error
        except (msgspec.DecodeError, UnicodeDecodeError) as error:
            raise self._error(_DAMAGED) from error

    def _has_tables(self, connection: sqlite3.Connection) -> bool:
        application, version = (
            connection.execute(f"PRAGMA {name}").fetchone()[0]
            for name in ("application_id", "user_version")
        )
        if application == _APPLICATION and version > FORMAT:
            raise self._error(
                f"has format {version}, and this release reads format {FORMAT}. "
                "It is left as it is. Upgrade scorelab."
            )
        if (application, version) == (_APPLICATION, FORMAT):
            return True
        if application or version or connection.execute("SELECT 1 FROM sqlite_master").fetchone():
            raise self._error(_TROUBLES[sqlite3.SQLITE_NOTADB])
        return False

    def _exists(self) -> bool:
        try:
            self.path.stat()
        except FileNotFoundError:
            return False
        except OSError as error:
            raise self._error(f"cannot be opened: {error.strerror}.") from error
        return True

    @contextmanager
    def reading(self) -> Iterator[sqlite3.Connection]:
        """One unchanging view of it."""
        if self._exists():
            with self._connection() as connection:
                connection.execute("BEGIN")
                if self._has_tables(connection):
                    yield connection
                    return
        with closing(sqlite3.connect(":memory:")) as empty:
            _create_tables(empty)
            yield empty

    def _create_file(self) -> None:
        try:
            self.path.parent.mkdir(0o700, parents=True, exist_ok=True)
            with _creating, suppress(FileExistsError):
                Path(os.path.realpath(self.path)).touch(0o600, exist_ok=False)
        except OSError as error:
            raise self._error(f"cannot be made: {error.strerror}.") from error

    @contextmanager
    def writing(self) -> Iterator[sqlite3.Connection]:
        """One change. Other writers wait for it."""
        self._create_file()
        with self._connection() as connection:
            if not connection.execute("PRAGMA page_count").fetchone()[0]:
                connection.execute(
                    "PRAGMA auto_vacuum = FULL"
                )  # so that a kept sample's room comes back
            connection.execute("BEGIN IMMEDIATE")
            if not self._has_tables(connection):
                _create_tables(connection)
            elif not self._is_sound:
                if connection.execute("PRAGMA quick_check(1)").fetchone()[0] != "ok":
                    raise self._error(_DAMAGED)
                self._is_sound = True
            yield connection
            connection.execute("COMMIT")
