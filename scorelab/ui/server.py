"""Start the dashboard, and keep its server from talking to the outside."""

from __future__ import annotations

import os
from pathlib import Path

from starlette.formparsers import MultiPartParser
from streamlit import net_util

from scorelab.errors import InputError
from scorelab.reading.limits import MOST_FILE_BYTES
from scorelab.reading.reader import opened

FILE_VARIABLE = "SCORELAB_FILE"
_PACKAGE = Path(__file__).resolve().parent.parent
# A wheel carries the app inside the package; a checkout has it beside the package.
APP = _PACKAGE / "_app" / "app.py" if (_PACKAGE / "_app").is_dir() else _PACKAGE.parent / "app.py"


def keep_private() -> None:
    """Streamlit has no setting for these."""
    # It would look up this machine's public address whenever a foreign page tries to connect.
    for look_up in "get_external_ip", "get_internal_ip":
        setattr(net_util, look_up, lambda: None)
    # Its web framework would put any upload over a megabyte in a temporary file.
    MultiPartParser.spool_max_size = 2 * MOST_FILE_BYTES


def serve(file: Path | None, address: str, port: int | None) -> None:
    from streamlit.web.cli import main

    if port is not None and not 0 < port < 2**16:
        raise InputError(f"The port must be from 1 to 65535, not {port}.")
    if file is not None:
        with opened(file):
            os.environ[FILE_VARIABLE] = str(file.resolve())
    keep_private()
    flags = [f"--server.address={address}", *([f"--server.port={port}"] if port else [])]
    if "STREAMLIT_SERVER_ALLOWED_HOSTS" not in os.environ:
        flags += [f"--server.allowedHosts={host}" for host in ("localhost", "127.0.0.1", address)]
    try:
        main(["run", str(APP), *flags], "scorelab", standalone_mode=False)
    except OSError as error:
        raise InputError(f"The dashboard cannot listen on {address}: {error.strerror}.") from error
