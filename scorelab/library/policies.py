"""Sets of thresholds that are kept under a name."""

from __future__ import annotations

from typing import Any

import msgspec

from scorelab.library.database import Library
from scorelab.library.names import key_of, tidy_name
from scorelab.spec.policy import Policy


def named_policies(library: Library) -> dict[str, dict[str, Any]]:
    with library.reading() as connection:
        rows = connection.execute("SELECT name, thresholds FROM policies ORDER BY key")
        return {name: msgspec.json.decode(each, type=Policy).thresholds for name, each in rows}


def save_policy(library: Library, name: str, policy: Policy) -> None:
    name, thresholds = tidy_name(name, "policy"), msgspec.json.encode(policy.thresholds)
    with library.writing() as connection:
        connection.execute(
            "REPLACE INTO policies VALUES (?, ?, ?)", (key_of(name), name, thresholds)
        )


def delete_policy(library: Library, name: str) -> None:
    with library.writing() as connection:
        connection.execute("DELETE FROM policies WHERE key = ?", [key_of(name)])
