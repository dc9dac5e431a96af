"""On a laptop, the library opens only to the browser that has shown this run's key."""

from __future__ import annotations

import secrets
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from urllib.parse import urlencode

from starlette.requests import Request
from starlette.responses import RedirectResponse
from starlette.types import ASGIApp, Receive, Scope, Send

PARAMETER = "key"
_secret = partial(secrets.token_hex, 24)


def _is_same(given: object, secret: str) -> bool:
    return isinstance(given, str) and secrets.compare_digest(
        given.encode(errors="replace"), secret.encode()
    )


@dataclass
class Keys:
    printed: str = field(default_factory=_secret)
    # Other users of the machine can read a browser's command line, so the key there works once.
    for_opening: str = field(default_factory=_secret)
    cookie: str = field(default_factory=_secret)

    def admit(self, key: str) -> bool:
        if _is_same(key, self.for_opening):
            self.for_opening = _secret()
            return True
        return _is_same(key, self.printed)

    def are_held(self, cookies: Mapping[str, str]) -> bool:
        return any(_is_same(value, self.cookie) for value in cookies.values())


@dataclass(frozen=True)
class KeyForCookie:
    """Takes the key out of the address, so that a pasted link does not carry it."""

    app: ASGIApp
    keys: Keys

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http" or PARAMETER not in (request := Request(scope)).query_params:
            await self.app(scope, receive, send)
            return
        rest = urlencode(
            [each for each in request.query_params.multi_items() if each[0] != PARAMETER]
        )
        page = "/" + scope["raw_path"].decode("latin-1").lstrip("/\\")  # never another site's
        answer = RedirectResponse(
            f"{page}?{rest}" if rest else page, 303, {"Cache-Control": "no-store"}
        )
        if self.keys.admit(request.query_params[PARAMETER]):
            # Cookies know no ports, and two dashboards may run side by side.
            name = f"scorelab_library_{(scope.get('server') or (None, ''))[1]}"
            answer.set_cookie(name, self.keys.cookie, httponly=True, samesite="strict")
        await answer(scope, receive, send)
