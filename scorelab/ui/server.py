"""Start the dashboard's server."""

from __future__ import annotations

import logging
import os
import socket
import sys
import tomllib
from asyncio import CancelledError
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path
from typing import Any

from starlette.middleware import Middleware
from streamlit import cli_util, config
from streamlit.runtime.pages_manager import PagesManager
from streamlit.web.server import server_util

from scorelab.errors import InputError
from scorelab.library.database import LIBRARY_VARIABLE
from scorelab.reading.reader import opened
from scorelab.ui.access import ACCESS, NO_LIBRARY_VARIABLE, SIGN_IN_VARIABLE
from scorelab.ui.library_key import PARAMETER, KeyForCookie
from scorelab.ui.privacy import OwnPagesOnly, keep_uploads_in_memory

FILE_VARIABLE = "SCORELAB_FILE"
_HOSTS_VARIABLE = "STREAMLIT_SERVER_ALLOWED_HOSTS"
_LOOPBACK = "localhost", "127.0.0.1", "::1"
# No domain ends in a number, so these match every IPv4 address and nothing else.
_ANY_IPV4 = tuple(f"*.{last}" for last in range(256))
_PROTECTIONS = {
    "server": ("enableCORS", "enableXsrfProtection", "enableStaticServing", "enableAgentApi"),
    "browser": ("gatherUsageStats",),
    "client": ("disableDataExport",),
    "logger": ("hideWelcomeMessage",),
}
_PACKAGE = Path(__file__).absolute().parent.parent
# A wheel carries the app inside the package; a checkout has it beside the package.
APP = _PACKAGE / "_app" / "app.py" if (_PACKAGE / "_app").is_dir() else _PACKAGE.parent / "app.py"


def _allowed_hosts(address: str) -> list[str]:
    """Any other name may be a foreign site's, pointed at this machine to get round the browser."""
    if address in _LOOPBACK:
        return list(_LOOPBACK)
    names = list(dict.fromkeys((socket.gethostname(), socket.getfqdn())))
    print(
        f"Anyone who can reach this machine can {'sign in to' if ACCESS.sign_in else 'use'} "
        "the dashboard, by its IPv4 address or as "
        f"{' or '.join(names)}. For another name, set {_HOSTS_VARIABLE}.",
        file=sys.stderr,
    )
    return [*_LOOPBACK, address, *names, *_ANY_IPV4]


def _protection_flags() -> list[str]:
    """As flags, because an environment variable would overrule the file that sets them."""
    settings = tomllib.loads((APP.parent / ".streamlit/config.toml").read_text(encoding="utf-8"))
    return [
        f"--{section}.{name}={settings[section][name]}"
        for section, names in _PROTECTIONS.items()
        for name in names
    ]


def _what_is_kept() -> str:
    if ACCESS.library is None:
        return "All work is in memory only."
    who = "Keep that key to yourself: it opens" if ACCESS.needs_key else "Those who sign in share"
    # A console's code page may lack a letter of the path.
    return f"{who} the library {str(ACCESS.library.path).encode('ascii', 'backslashreplace').decode()}."


@asynccontextmanager
async def _announced(_: object) -> AsyncIterator[None]:
    """Streamlit's own welcome is off, since it comes with an offer to install add-ons."""
    name = config.get_option("server.address") or "localhost"
    if config.is_manually_set("browser.serverAddress"):
        name = config.get_option("browser.serverAddress")
    name = server_util.get_display_address(name)
    url = server_util.get_url(f"[{name}]" if ":" in name else name)
    printed = opened = url
    if ACCESS.needs_key:
        keys = ACCESS.keys
        printed, opened = (f"{url}/?{PARAMETER}={key}" for key in (keys.printed, keys.for_opening))
    print(f"scorelab is at {printed}\n{_what_is_kept()} Press Ctrl+C here to stop it.", flush=True)
    if not config.get_option("server.headless"):
        cli_util.open_browser(opened)
    yield


def _is_no_forced_stop(record: logging.LogRecord) -> bool:
    """A second Ctrl+C cancels the server's tasks, which uvicorn logs with their tracebacks."""
    was_cancelled = record.exc_info and isinstance(record.exc_info[1], CancelledError)
    return not (was_cancelled or record.getMessage().rstrip().endswith(".CancelledError"))


def prepared_server() -> dict[str, Any]:
    """Prepare the process, and give the arguments of `st.App`."""
    keep_uploads_in_memory()
    logging.getLogger("uvicorn.error").addFilter(_is_no_forced_stop)
    # Streamlit would list pages/ by itself first, by full paths that it refuses on a network drive.
    PagesManager.uses_pages_directory = False
    ACCESS.set_up()
    middleware = [Middleware(OwnPagesOnly)]
    if ACCESS.needs_key:
        middleware.append(Middleware(KeyForCookie, ACCESS.keys))
    secrets = {"auth": ACCESS.sign_in.auth} if ACCESS.sign_in else None
    return {"middleware": middleware, "lifespan": _announced, "secrets": secrets}


def serve(
    file: Path | None,
    address: str,
    port: int | None,
    library: Path | None = None,
    no_library: bool = False,
    sign_in: Path | None = None,
) -> None:
    from click import Abort
    from streamlit.web.cli import main

    if port is not None and not 0 < port < 2**16:
        raise InputError(f"The port must be from 1 to 65535, not {port}.")
    if file is not None:
        with opened(file):
            os.environ[FILE_VARIABLE] = str(file.absolute())
    if library:
        os.environ[LIBRARY_VARIABLE] = str(library.expanduser().absolute())
        os.environ.pop(NO_LIBRARY_VARIABLE, None)
    if no_library:
        os.environ[NO_LIBRARY_VARIABLE] = "1"
    if sign_in:
        os.environ[SIGN_IN_VARIABLE] = str(sign_in.absolute())
    ACCESS.set_up()  # here, a mistake gets a message and no traceback
    keep_uploads_in_memory()
    flags = [f"--server.address={address}", *_protection_flags()]
    if port:
        flags.append(f"--server.port={port}")
    if _HOSTS_VARIABLE not in os.environ:
        flags += [f"--server.allowedHosts={host}" for host in _allowed_hosts(address)]
    try:
        main(["run", str(APP), *flags], "scorelab", standalone_mode=False)
    except Abort:
        raise KeyboardInterrupt from None
    except OSError as error:
        raise InputError(f"The dashboard cannot listen on {address}: {error.strerror}.") from error
    except SystemExit as stop:
        if stop.code:
            raise InputError("The dashboard did not start. Try another port (--port).") from stop
