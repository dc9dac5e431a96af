"""Stand-ins take the place of the server and of Streamlit's look-ups, so nothing listens or connects."""

import socket

import pytest
from starlette import formparsers
from streamlit import config, net_util
from streamlit.testing.v1 import AppTest
from streamlit.web import cli
from streamlit.web.server import server_util
from streamlit.web.server.starlette.starlette_websocket import is_host_allowed

from scorelab.cli import main
from scorelab.ui.privacy import keep_private
from scorelab.ui.server import APP


@pytest.fixture(autouse=True)
def started(monkeypatch):
    """The arguments of each start of the server."""
    starts = []
    monkeypatch.setattr(cli, "main", lambda flags, *_, **__: starts.append(flags))
    monkeypatch.setattr(socket, "gethostname", lambda: "RISK-07")
    monkeypatch.setattr(socket, "getfqdn", lambda: "risk-07.bank.example")
    monkeypatch.setattr(net_util, "get_external_ip", lambda: pytest.fail("looked up"))
    monkeypatch.setattr(net_util, "get_internal_ip", lambda: pytest.fail("looked up"))
    monkeypatch.setattr(formparsers.MultiPartParser, "spool_max_size", 2**20)
    monkeypatch.delenv("STREAMLIT_SERVER_ALLOWED_HOSTS", raising=False)
    keep_private.cache_clear()
    yield starts
    keep_private.cache_clear()


def test_a_foreign_page_is_refused_without_a_look_up(started):
    assert main([]) == 0
    assert "--server.address=127.0.0.1" in started[0]
    assert not server_util.is_url_from_allowed_origins("http://foreign.example")


def spooling_under_another_name(patch):
    spooled = formparsers.SpooledTemporaryFile
    patch.setattr(formparsers, "SpooledTemporaryFile", lambda max_size: spooled(max_size=2**20))


def imported_by_name(patch):
    patch.setattr(server_util, "look_up", net_util.get_external_ip, raising=False)


MOVES = {
    "renamed": (lambda patch: patch.delattr(net_util, "get_external_ip"), "an outside service"),
    "another home": (lambda patch: patch.delattr(server_util, "net_util"), "an outside service"),
    "imported by name": (imported_by_name, "an outside service"),
    "no such parser": (lambda patch: patch.delattr(formparsers, "MultiPartParser"), "to disk"),
    "another limit": (spooling_under_another_name, "to disk"),
}


@pytest.mark.slow
@pytest.mark.parametrize(("move", "danger"), MOVES.values(), ids=MOVES)
def test_nothing_is_served_if_a_name_has_moved(move, danger, monkeypatch, started, capsys):
    move(monkeypatch)
    assert main([]) == 2
    assert danger in capsys.readouterr().err
    assert started == []
    page = AppTest.from_file(APP, default_timeout=60).run()
    assert danger in page.error[0].value
    assert not page.exception and not page.get("file_uploader")


@pytest.mark.parametrize(
    ("host", "by_default", "on_every_interface"),
    [
        ("localhost:8501", True, True),
        ("127.0.0.1:8501", True, True),
        ("192.0.2.17:8501", False, True),
        ("risk-07:8501", False, True),
        ("risk-07.bank.example", False, True),
        ("foreign.example", False, False),
        ("192.0.2.17.foreign.example", False, False),
    ],
)
def test_who_is_let_in(host, by_default, on_every_interface, started, monkeypatch):
    assert main([]) == main(["--address", "0.0.0.0"]) == 0
    for flags, expected in zip(started, (by_default, on_every_interface), strict=True):
        allowed = [flag.partition("=")[2] for flag in flags if "allowedHosts" in flag]
        monkeypatch.setattr(config, "get_option", {"server.allowedHosts": allowed}.get)
        assert is_host_allowed(host) == expected


def test_the_administrators_hosts_are_left_alone(started, monkeypatch):
    monkeypatch.setenv("STREAMLIT_SERVER_ALLOWED_HOSTS", "scorelab.bank.example")
    main(["--address", "0.0.0.0"])
    assert not [flag for flag in started[0] if "allowedHosts" in flag]
