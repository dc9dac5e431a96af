"""Versioned JSON for what users keep: saved healings and review files."""

from __future__ import annotations

from typing import Any, TypeVar

import msgspec

from scorelab.errors import InputError

T = TypeVar("T")
_MOST_BYTES = 50 * 2**20


def dumps(kind: str, version: int, content: object) -> str:
    record = {"scorelab": kind, "format": version, **msgspec.to_builtins(content)}
    return msgspec.json.format(msgspec.json.encode(record), indent=2).decode() + "\n"


def loads(text: str | bytes, kind: str, version: int, shape: type[T]) -> T:
    """A new format version must bring a migration from each older one here."""
    if len(text) > _MOST_BYTES:
        raise InputError(f"This is too large to be a saved {kind}.")
    try:
        # Notepad adds a byte-order mark.
        decoded = text if isinstance(text, str) else text.decode()
        record: Any = msgspec.json.decode(decoded.removeprefix("\ufeff"))
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"This is not a saved {kind}: it is not JSON in UTF-8 ({error})."
        ) from error
    if not isinstance(record, dict) or record.pop("scorelab", None) != kind:
        raise InputError(f"This is not a {kind} saved by scorelab.")
    if (found := record.pop("format", None)) != version:
        raise InputError(
            f"This {kind} has format {str(found)[:20]}, and this release reads format {version}. "
            "Upgrade scorelab."
        )
    try:
        loaded = msgspec.convert(record, shape)
    except msgspec.ValidationError as error:
        raise InputError(f"The saved {kind} is damaged: {error}.") from error
    if unknown := _unknown_key(record, msgspec.to_builtins(loaded)):
        raise InputError(
            f"The saved {kind} has an entry that this release does not know: {unknown}."
        )
    return loaded


def _unknown_key(given: Any, understood: Any) -> str | None:
    """A misspelt entry would otherwise be dropped in silence."""
    if isinstance(given, dict):
        found = (
            key if key not in understood else _unknown_key(given[key], understood[key])
            for key in given
        )
        return next(filter(None, found), None)
    if isinstance(given, list):
        return next(filter(None, map(_unknown_key, given, understood)), None)
    return None
