"""The names of models and policies. Case and spacing do not tell two apart."""

from __future__ import annotations

import unicodedata

from scorelab.errors import InputError

_LONGEST = 120


def tidy_name(name: str, of: str = "model") -> str:
    name = unicodedata.normalize("NFC", " ".join(name.split()))
    if not name:
        raise InputError(f"Give the {of} a name.")
    if len(name) > _LONGEST or any(unicodedata.category(c) in ("Cc", "Cs") for c in name):
        raise InputError(f"A {of}'s name must be plain text of at most {_LONGEST} characters.")
    return name


def key_of(name: str) -> str:
    return tidy_name(name).casefold()
