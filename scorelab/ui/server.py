"""Start the dashboard's server."""

from __future__ import annotations

import os
import socket
import sys
from pathlib import Path

from scorelab.errors import InputError
from scorelab.reading.reader import opened
from scorelab.ui.privacy import keep_private

FILE_VARIABLE = "SCORELAB_FILE"
_HOSTS_VARIABLE = "STREAMLIT_SERVER_ALLOWED_HOSTS"
_LOOPBACK = "localhost", "127.0.0.1", "::1"
# No domain ends in a number, so these match every IPv4 address and nothing else.
_ANY_IPV4 = tuple(f"*.{last}" for last in range(256))
_PACKAGE = Path(__file__).resolve().parent.parent
# A wheel carries the app inside the package; a checkout has it beside the package.
APP = _PACKAGE / "_app" / "app.py" if (_PACKAGE / "_app").is_dir() else _PACKAGE.parent / "app.py"


def _allowed_hosts(address: str) -> list[str]:
    """Any other name may be a foreign site's, pointed at this machine to get round the browser."""
    if address in _LOOPBACK:
        return list(_LOOPBACK)
    names = list(dict.fromkeys((socket.gethostname(), socket.getfqdn())))
    print(
        "Anyone who can reach this machine can use the dashboard, by its IPv4 address or as "
        f"{' or '.join(names)}. For another name, set {_HOSTS_VARIABLE}.",
        file=sys.stderr,
    )
    return [*_LOOPBACK, address, *names, *_ANY_IPV4]


def serve(file: Path | None, address: str, port: int | None) -> None:
    from streamlit.web.cli import main

    if port is not None and not 0 < port < 2**16:
        raise InputError(f"The port must be from 1 to 65535, not {port}.")
    if file is not None:
        with opened(file):
            os.environ[FILE_VARIABLE] = str(file.resolve())
    keep_private()
    flags = [f"--server.address={address}", *([f"--server.port={port}"] if port else [])]
    if _HOSTS_VARIABLE not in os.environ:
        flags += [f"--server.allowedHosts={host}" for host in _allowed_hosts(address)]
    try:
        main(["run", str(APP), *flags], "scorelab", standalone_mode=False)
    except OSError as error:
        raise InputError(f"The dashboard cannot listen on {address}: {error.strerror}.") from error
