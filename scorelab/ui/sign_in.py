"""Who may enter a team's server. The provider says who they are, and the server's own list decides."""

from __future__ import annotations

import time
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from scorelab.errors import InputError, listed, quoted
from scorelab.reading.reader import file_bytes

_NEEDED = "redirect_uri", "cookie_secret", "client_id", "client_secret", "server_metadata_url"
_SHORTEST_SECRET, _LONGEST_SECONDS = 32, 12 * 3600
_CALLBACK = "/oauth2callback"
Claims = Mapping[str, Any]


def owner_of(claims: Claims) -> str:
    """An address can be given to someone else, but a provider's subject cannot."""
    return f"{claims.get('iss')} {claims.get('sub')}"


def name_of(claims: Claims) -> str:
    name, email = claims.get("name"), claims.get("email")
    return f"{name}, {email}" if name and email else str(email or name or claims.get("sub"))


def _token_of(claims: Claims) -> tuple[object, ...]:
    return owner_of(claims), claims.get("iat"), claims.get("nonce")


@dataclass
class SignIn:
    # Streamlit's settings for the provider.
    auth: dict[str, Any]
    allowed: tuple[str, ...]
    # A cookie is signed, not stored, so another tab or a copy of it would outlive a sign-out.
    _ended: set[tuple[object, ...]] = field(default_factory=set)

    def is_current(self, claims: Claims) -> bool:
        issued = claims.get("iat")
        is_fresh = isinstance(issued, int | float) and time.time() - issued < _LONGEST_SECONDS
        return (
            bool(claims.get("is_logged_in")) and is_fresh and _token_of(claims) not in self._ended
        )

    def end(self, claims: Claims) -> None:
        self._ended.add(_token_of(claims))

    def admits(self, claims: Claims) -> bool:
        email, verified = str(claims.get("email") or ""), str(claims.get("email_verified")).lower()
        names = set()
        # Some providers never say that an address is verified. A whole domain needs them to.
        if email.isascii() and "@" in email and "*" not in email and verified != "false":
            names.add(email.lower())
            if verified == "true":
                names.add(f"*@{email.rpartition('@')[2].lower()}")
        subject = f"sub:{claims.get('sub')}"
        return any(each == subject or each.lower() in names for each in self.allowed)


def _checked(settings: dict[str, Any]) -> SignIn:
    auth, allowed = settings.get("auth"), settings.get("allowed")
    if not isinstance(auth, dict):
        raise InputError("It needs a section [auth].")
    if lacking := [
        name for name in _NEEDED if not (auth.get(name) and isinstance(auth[name], str))
    ]:
        raise InputError(f"Its section [auth] lacks {listed(lacking)}.")
    if len(auth["cookie_secret"]) < _SHORTEST_SECRET:
        raise InputError(
            f"Its cookie_secret must have at least {_SHORTEST_SECRET} random characters."
        )
    if not auth["redirect_uri"].endswith(_CALLBACK):
        raise InputError(f"Its redirect_uri must be the dashboard's address with {_CALLBACK}.")
    if not isinstance(allowed, list) or not allowed:
        raise InputError('It must say who may enter, above [auth]: allowed = ["name@example.org"].')
    if odd := [
        a for a in allowed if not (isinstance(a, str) and ("@" in a or a.startswith("sub:")))
    ]:
        raise InputError(f"{listed(odd)} is no address, *@domain or sub:subject.")
    return SignIn(auth, tuple(each.strip() for each in allowed))


def read_sign_in(path: Path) -> SignIn:
    content = file_bytes(path)
    try:
        found = _checked(tomllib.loads(content.decode("utf-8-sig")))
    except ValueError as error:
        raise InputError(f"{quoted(path.name)} cannot be used for sign-in. {error}") from error
    if not all(map(find_spec, ("authlib", "httpx"))):
        raise InputError(
            'Sign-in is an extra. Install it in scorelab\'s folder: pip install ".[sign-in]"'
        )
    return found
