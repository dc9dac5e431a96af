"""Two changes to the server for which Streamlit has no setting, and the proof that each took hold."""

from __future__ import annotations

import asyncio
import sys
from collections.abc import Callable
from functools import cache
from importlib import import_module
from importlib.metadata import version
from typing import Any

from scorelab.errors import InputError
from scorelab.reading.limits import MOST_FILE_BYTES

_LOOK_UPS = "get_external_ip", "get_internal_ip"
_THEIR_CALLERS = "streamlit.web.server.server_util", "streamlit.web.bootstrap"
_TRIAL_BYTES = 2 * 2**20


def _no_address() -> None:
    return None


def _stop_look_ups() -> bool:
    """Streamlit would ask a public service for this machine's address when a foreign page connects."""
    home = import_module("streamlit.net_util")
    originals = {id(getattr(home, name)) for name in _LOOK_UPS} - {id(_no_address)}
    callers = [import_module(name) for name in _THEIR_CALLERS]
    if any(getattr(caller, "net_util", None) is not home for caller in callers):
        return False
    # A module that has imported a look-up by name would keep the original.
    others = (
        module
        for name, module in list(sys.modules.items())
        if name.startswith("streamlit.") and module is not home
    )
    if any(id(value) in originals for module in others for value in list(vars(module).values())):
        return False
    for name in _LOOK_UPS:
        setattr(home, name, _no_address)
    return True


async def _stays_in_memory(size: int) -> bool:
    part = b'--cut\r\nContent-Disposition: form-data; name="file"; filename="zeros"\r\n\r\n'

    async def receive() -> dict[str, Any]:
        return {"type": "http.request", "body": part + bytes(size) + b"\r\n--cut--\r\n"}

    scope = {"type": "http", "headers": [(b"content-type", b"multipart/form-data; boundary=cut")]}
    async with import_module("starlette.requests").Request(scope, receive).form() as form:
        return form["file"].file.name is None  # a spooled file has a name only once it is on disk


def _keep_uploads_in_memory() -> bool:
    """Starlette would put any upload over a megabyte in a temporary file."""
    parser = import_module("starlette.formparsers").MultiPartParser
    parser.spool_max_size = 2 * MOST_FILE_BYTES
    return asyncio.run(_stays_in_memory(_TRIAL_BYTES))


def _apply(change: Callable[[], bool], library: str, danger: str) -> None:
    try:
        took_hold = change()
    except (ImportError, AttributeError):
        took_hold = False
    if not took_hold:
        raise InputError(
            f"The dashboard will not start, because {library} {version(library)} could {danger}. "
            "Install the versions that scorelab names: pip install -r requirements.txt"
        )


@cache
def keep_private() -> None:
    _apply(_stop_look_ups, "streamlit", "ask an outside service for this machine's address")
    _apply(_keep_uploads_in_memory, "starlette", "write uploaded files to disk")
