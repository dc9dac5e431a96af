"""The key of a laptop's library, and a team's list of who may enter."""

import time
from contextlib import suppress

import pytest
from starlette.datastructures import Headers
from starlette.requests import cookie_parser
from starlette.responses import PlainTextResponse

from scorelab.cli import main
from scorelab.ui.library_key import KeyForCookie, Keys
from scorelab.ui.sign_in import SignIn


def visit(keys, address):
    (path, _, query), sent = address.encode().partition(b"?"), []
    scope = {"type": "http", "raw_path": path, "query_string": query, "headers": []}

    async def send(message):
        sent.append(message)

    with suppress(StopIteration):  # it never waits, so it needs no event loop
        KeyForCookie(PlainTextResponse("page"), keys)(scope, None, send).send(None)
    headers = Headers(raw=sent[0]["headers"])
    return keys.are_held(cookie_parser(headers.get("set-cookie", ""))), headers["location"]


def test_the_printed_key_always_opens_and_the_browser_s_once():
    keys = Keys()
    assert [visit(keys, f"/roc?a=1&key={keys.printed}") for _ in range(2)] == [
        (True, "/roc?a=1")
    ] * 2
    address = f"/?key={keys.for_opening}"
    assert [visit(keys, address)[0] for _ in range(2)] == [True, False]


@pytest.mark.parametrize("key", ["", "guess", "%C5%82"])
def test_another_key_opens_nothing_and_leads_to_no_other_site(key):
    assert visit(Keys(), f"//other.example/?key={key}") == (False, "/other.example/")


@pytest.mark.parametrize(
    ("claims", "may_enter"),
    [
        ({"email": "FIRST@bank.example"}, True),
        ({"email": "first@bank.example", "email_verified": False}, False),
        ({"email": "first@bank.example", "email_verified": "false"}, False),
        ({"email": "first@ban\u212a.example", "email_verified": True}, False),
        ({"email": "any@risk.example", "email_verified": True}, True),
        ({"email": "any@risk.example"}, False),
        ({"email": "*@risk.example"}, False),
        ({"email": "any@not.risk.example", "email_verified": True}, False),
        ({"name": "first@bank.example"}, False),
        ({"sub": "A7"}, True),
        ({"sub": "a7"}, False),
    ],
)
def test_who_may_enter(claims, may_enter):
    assert (
        SignIn({}, ("first@bank.example", "*@risk.example", "sub:A7")).admits(claims) == may_enter
    )


def test_a_sign_in_lasts_twelve_hours():
    hours = [{"is_logged_in": True, "iat": time.time() - 3600 * each} for each in (11, 13)]
    assert list(map(SignIn({}, ()).is_current, hours)) == [True, False]


AUTH = f"""[auth]
redirect_uri = "http://127.0.0.1/oauth2callback"
cookie_secret = "{"x" * 32}"
client_id = "a"
client_secret = "b"
server_metadata_url = "http://127.0.0.1"
"""


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("allowed = [", "cannot be used for sign-in"),
        (AUTH, "must say who may enter"),
        (f'allowed = ["*"]\n{AUTH}', '"*" is no address'),
        ('allowed = ["a@b.example"]\n[auth]', 'lacks "redirect_uri"'),
        (f'allowed = ["a@b.example"]\n{AUTH.replace("xx", "x")}', "at least 32"),
    ],
)
def test_a_server_does_not_start_on_a_doubtful_list(tmp_path, capsys, monkeypatch, text, words):
    monkeypatch.setenv("SCORELAB_SIGN_IN", "")  # so that it is put back
    (path := tmp_path / "sign-in.toml").write_text(text)
    assert main(["--sign-in", str(path)]) == 2 and words in capsys.readouterr().err
