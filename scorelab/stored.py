"""Versioned JSON for what users keep: saved healings and review files."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import msgspec

from scorelab.errors import InputError

T = TypeVar("T")
Migrations = Mapping[int, Callable[[Any], Any]]
_MOST_BYTES = 50 * 2**20


def dumps(kind: str, version: int, content: object) -> str:
    record = {"scorelab": kind, "format": version, **msgspec.to_builtins(content)}
    return msgspec.json.format(msgspec.json.encode(record), indent=2).decode() + "\n"


def plain(value: Any) -> Any:
    """As JSON can hold it: numpy's types become Python's, and what is not finite becomes None."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def compact(record: object) -> bytes:
    return msgspec.json.encode(plain(record))


def decoded(text: str | bytes, kind: str) -> Any:
    if len(text) > _MOST_BYTES:
        raise InputError(f"This is too large to be a saved {kind}.")
    try:
        if isinstance(text, bytes):  # Windows PowerShell's > writes UTF-16
            text = text.decode("utf-16" if text[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8")
        return msgspec.json.decode(text.removeprefix("\ufeff"))  # Notepad adds that mark
    except (ValueError, msgspec.DecodeError, RecursionError) as error:
        raise InputError(
            f"This is not a saved {kind}: it is not JSON in UTF-8 ({error})."
        ) from error


def check_format(found: object, kind: str, version: int) -> None:
    if isinstance(found, bool) or not isinstance(found, int | float) or found % 1 or found < 1:
        written = msgspec.json.encode(found).decode()[:20]
        raise InputError(
            f"The saved {kind} is damaged: its format must be a whole number without quotation "
            f"marks, such as {version}, but is {'missing' if found is None else written}."
        )
    if found != version:
        raise InputError(
            f"This {kind} has format {str(found)[:20]}, and this release reads format {version}. "
            "Upgrade scorelab."
        )


def converted(record: object, kind: str, shape: type[T]) -> T:
    try:
        return msgspec.convert(record, shape)
    except msgspec.ValidationError as error:
        raise InputError(f"The saved {kind} is damaged: {error}.") from error


def loads(
    text: str | bytes, kind: str, version: int, shape: type[T], migrations: Migrations | None = None
) -> T:
    """`migrations` turn each older format's record into one of this version."""
    record = decoded(text, kind)
    if not isinstance(record, dict) or record.pop("scorelab", None) != kind:
        raise InputError(f"This is not a {kind} saved by scorelab.")
    found = record.pop("format", None)
    if type(found) is int and (migrate := (migrations or {}).get(found)):
        try:
            record = migrate(record)
        except (AttributeError, KeyError, TypeError) as error:
            raise InputError(
                f"The saved {kind} is damaged: it lacks the entries of format {found}."
            ) from error
    else:
        check_format(found, kind, version)
    loaded = converted(record, kind, shape)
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
