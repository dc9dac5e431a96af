"""Work in hand. A draft is its author's alone, and knows its files by their hashes."""

from __future__ import annotations

import datetime
import secrets
import sqlite3
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import msgspec

from scorelab.errors import InputError
from scorelab.library.database import Library
from scorelab.spec.spec import Spec

# SQLite takes no value of over a gigabyte.
_PART_BYTES = 16 * 2**20


@dataclass(frozen=True)
class Mark:
    """What is known of a file without its content."""

    name: str
    sha256: str


@dataclass(frozen=True)
class Draft:
    sample: Mark
    choices: Spec
    development: Mark | None = None
    appended: tuple[Mark, ...] = ()
    defaults: Mark | None = None
    # What is typed, but is no choice yet.
    typed: dict[str, Any] = field(default_factory=dict)
    # These two are always attached, and the data files only where the user chose that.
    earlier: Mark | None = None
    templates: dict[str, Mark] = field(default_factory=dict)
    keeps_sample: bool = False
    # The filed review that it is meant to correct.
    corrects: int | None = None

    @property
    def data_files(self) -> list[Mark]:
        return list(filter(None, (self.sample, self.development, *self.appended, self.defaults)))

    @property
    def label(self) -> str:
        return " · ".join(filter(None, (self.choices.pack.model.strip(), self.sample.name)))


@dataclass(frozen=True)
class Revision:
    """Number 0 has never been saved."""

    id: str = field(default_factory=lambda: secrets.token_hex(12))
    number: int = 0


@dataclass(frozen=True)
class Listed:
    revision: Revision
    label: str
    saved: datetime.datetime
    # Its sample's SHA-256.
    sample: str


def _attach(connection: sqlite3.Connection, id: str, files: Mapping[str, bytes]) -> None:
    query = "SELECT DISTINCT sha256 FROM attachments WHERE draft = ?"
    held = {sha256 for (sha256,) in connection.execute(query, [id])}
    for sha256 in held - files.keys():
        connection.execute("DELETE FROM attachments WHERE draft = ? AND sha256 = ?", (id, sha256))
    for sha256 in files.keys() - held:
        content = memoryview(files[sha256])
        for start in range(0, len(content), _PART_BYTES):
            part = id, sha256, start, content[start : start + _PART_BYTES]
            connection.execute("INSERT INTO attachments VALUES (?, ?, ?, ?)", part)


def save_draft(
    library: Library, owner: str, last: Revision, draft: Draft, files: Mapping[str, bytes]
) -> Revision:
    """If another tab has saved over `last`, both are kept: this one gets a new ID."""
    content, now = msgspec.json.encode(draft), datetime.datetime.now(datetime.UTC).isoformat()
    with library.writing() as connection:
        found = connection.execute("SELECT owner, revision FROM drafts WHERE id = ?", [last.id])
        is_own = found.fetchone() in (None, (owner, last.number))
        new = Revision(last.id, last.number + 1) if is_own else Revision(number=1)
        connection.execute(
            """INSERT INTO drafts VALUES (?, ?, ?, ?, ?, ?, ?) ON CONFLICT (id) DO UPDATE
            SET revision = excluded.revision, saved = excluded.saved, label = excluded.label,
            sample = excluded.sample, content = excluded.content""",
            (new.id, owner, new.number, now, draft.label, draft.sample.sha256, content),
        )
        _attach(connection, new.id, files)
    return new


def drafts_of(library: Library, owner: str) -> list[Listed]:
    """The latest first."""
    query = (
        "SELECT id, revision, label, saved, sample FROM drafts WHERE owner = ? ORDER BY saved DESC"
    )
    with library.reading() as connection:
        return [
            Listed(Revision(id, number), label, msgspec.convert(saved, datetime.datetime), sample)
            for id, number, label, saved, sample in connection.execute(query, [owner])
        ]


def has_draft(library: Library, id: str) -> bool:
    with library.reading() as connection:
        return bool(connection.execute("SELECT 1 FROM drafts WHERE id = ?", [id]).fetchone())


def load_draft(library: Library, owner: str, id: str) -> tuple[Revision, Draft, dict[str, bytes]]:
    """With its attached files, by their hashes."""
    with library.reading() as connection:
        query = "SELECT revision, content FROM drafts WHERE id = ? AND owner = ?"
        if (row := connection.execute(query, (id, owner)).fetchone()) is None:
            raise InputError("That draft is gone: it was filed or discarded in another tab.")
        parts: dict[str, list[bytes]] = {}
        query = "SELECT sha256, content FROM attachments WHERE draft = ? ORDER BY sha256, part"
        for sha256, content in connection.execute(query, [id]):
            parts.setdefault(sha256, []).append(content)
        files = {sha256: b"".join(each) for sha256, each in parts.items()}
        return Revision(id, row[0]), msgspec.json.decode(row[1], type=Draft), files


def delete_draft(library: Library, owner: str, seen: Revision) -> None:
    """Unless another tab has changed it since."""
    if seen.number:
        with library.writing() as connection:
            query = "DELETE FROM drafts WHERE id = ? AND owner = ? AND revision = ?"
            connection.execute(query, (seen.id, owner, seen.number))
