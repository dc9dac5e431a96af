import shutil
import socket
import subprocess
import sys
import sysconfig
from pathlib import Path
from urllib.parse import urlparse

import pytest

from tests.browser.harness import PAGES, User
from tests.processes import SCORELAB, server
from tests.samples import ROOT

STREAMLIT = [sys.executable, "-m", "streamlit", "run", ROOT / "app.py"]


@pytest.mark.parametrize(("command", "flag"), [(SCORELAB, "--port"), (STREAMLIT, "--server.port")])
def test_deep_link_to_a_cold_server(browser, command, flag, tmp_path):
    with server(*command, port_flag=flag, cwd=tmp_path) as address:
        user = User(browser, address).open("what_if").reads("by 49.7% at shape 0.77")
        user.visit("ROC and shape").reads("No sample is loaded yet")
        assert user.hosts - {None} == {"127.0.0.1"}
        if sys.platform == "linux":
            # A server on every interface would answer on this other loopback address too.
            with socket.socket() as probe:
                assert probe.connect_ex(("127.0.0.2", urlparse(address).port)) != 0


def run(*command):
    subprocess.run(list(map(str, command)), check=True, capture_output=True)


def as_wheel(copy):
    run(sys.executable, "-m", "build", "--outdir", copy / "dist", copy)
    return next((copy / "dist").glob("*.whl"))


def as_git_url(copy):
    git = "git", "-C", copy, "-c", "user.name=test", "-c", "user.email=test@localhost"
    for step in ["init"], ["add", "."], ["commit", "-m", "copy"]:
        run(*git, *step)
    return f"git+{copy.as_uri()}"


@pytest.mark.parametrize("package", [as_wheel, as_git_url])
def test_installed_outside_the_checkout(browser, package, tmp_path):
    copy, environment = tmp_path / "copy", tmp_path / "environment"
    shutil.copytree(ROOT, copy, ignore=shutil.ignore_patterns(".venv*", ".git", "*cache*"))
    run(sys.executable, "-m", "venv", "--without-pip", environment)
    folders = sysconfig.get_paths(vars={"base": environment, "platbase": environment})
    python = Path(folders["scripts"], Path(sys.executable).name)
    run(sys.executable, "-m", "pip", "--python", python, "install", "--no-deps", package(copy))
    # Borrow the dependencies, but not the link to the checkout.
    Path(folders["purelib"], "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    shutil.rmtree(copy, ignore_errors=True)
    (tmp_path / "mine.csv").write_text("score,bad\n1,1\n3,1\n2,0\n4,0\n")
    with server(python.with_name("scorelab"), "mine.csv", cwd=tmp_path) as address:
        user = User(browser, address).open("roc").reads("score has a Gini of 50.0%")
        for title in PAGES:
            user.visit(title)
