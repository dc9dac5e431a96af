"""A real server, on this machine alone."""

import os
import re
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from tests.samples import ROOT

SCORELAB = sys.executable, "-m", "scorelab"


def _listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


class Running(NamedTuple):
    address: str
    process: subprocess.Popen
    output: Path

    @property
    def link(self):
        """As it was printed, with the key if there is one."""
        for _ in range(600):
            if found := re.search(r"(http://\S+)\n", self.output.read_text()):
                return found[1]
            time.sleep(0.1)
        raise AssertionError("the server printed no address")


def free_port():
    with socket.socket() as free:
        free.bind(("127.0.0.1", 0))
        return free.getsockname()[1]


@contextmanager
def running(*command, port_flag="--port", cwd=ROOT, port=None, **environment):
    """It is killed at the end. Its library is a new one, unless a flag names another."""
    port = port or free_port()
    with tempfile.TemporaryDirectory() as folder, (output := Path(folder, "out")).open("w") as out:
        own = {
            "STREAMLIT_SERVER_HEADLESS": "true",
            "SCORELAB_LIBRARY": str(Path(folder, "library")),
        }
        process = subprocess.Popen(
            [*map(str, command or SCORELAB), port_flag, str(port)],
            cwd=cwd,
            env=os.environ | own | environment,
            stdout=out,
        )
        try:
            for _ in range(600):
                if _listening(port) or process.poll() is not None:
                    break
                time.sleep(0.1)
            assert _listening(port), "the server did not start"
            yield Running(f"http://127.0.0.1:{port}", process, output)
        finally:
            process.kill()
            process.wait()


@contextmanager
def server(*command, **options):
    with running(*command, **options) as started:
        yield started.address
