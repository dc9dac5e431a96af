"""The library in a real browser: its key, a restart, a model's history, and a team's sign-in."""

import json
import sys
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect

from scorelab.library.drafts import drafts_of
from tests.browser.harness import User
from tests.libraries import extract, filed
from tests.processes import SCORELAB, free_port, running


def book(folder, year, times=1):
    extract(year, times).to_csv(path := folder / f"book {year}.csv", index=False)
    return path


def lacks(user, *texts):
    for text in texts:
        expect(user.page.locator("body")).not_to_contain_text(text)


def test_work_outlives_a_kill_and_becomes_a_history(browser, library, tmp_path):
    command = *SCORELAB, "--library", library.path
    with running(*command) as first:
        user = User(browser, first.address).enter(first.link)
        assert "key" not in user.page.url
        user.upload(book(tmp_path, 2021, 2)).reads("Nothing to save yet").visit("Committee pack")
        user.type("Overall conclusion", "Fit with an add-on.").reads("Draft saved")
        user.visit("Summary").click_text("Recommendations").type(
            "What will be done", "Recalibrate."
        )
        user.type("Owner", "Modelling").pick_day("Due", "2020-06-30").click(
            "Add the recommendation"
        )
        user.reads("Overdue", "Draft saved")
    with running(*command) as second:
        user = User(browser, second.address).enter(second.link).click("Carry on")
        user.reads('needs "book 2021.csv" again').upload(book(tmp_path, 2022), "Upload the same")
        user.reads("is not one of them").upload(tmp_path / "book 2021.csv", "Upload the same")
        user.reads("is back").visit("Summary").click_text("File the review").type(
            "Model name", "SME"
        )
        user.click("File this review").reads("filed as review no. 1", "Fit with an add-on.")
        user = (
            User(browser, second.address).enter(second.link).reads("1 model: 1 red", "Recalibrate.")
        )
        user.page.reload()
        user.reads("1 model").choose("Open a model", "SME").click("Next review")
        user.upload(tmp_path / "book 2022.csv", "Upload a new extract").visit("Summary")
        user.reads("The last review (2021", "From an earlier review · Overdue").click_text(
            "Recommendations"
        )
        user.click("Edit or close").click("Close it").reads("Say in a note")
        user.type("Note on closing it", "Refitted.").click("Close it").click_text("File the review")
        user.click("File this review").choose("Open a model", "All models")
        user.reads("↑ Better", "no action is overdue")
        assert user.download("Slides")[:2] == b"PK"
        user.open("data").reads("Load a scored sample").open("models").reads("1 model")
        assert user.hosts - {None} == {"127.0.0.1"}
    assert b"SECRET" not in library.path.read_bytes()


def test_without_the_key_it_is_a_dashboard_in_memory(browser, library):
    filed(2021, model="Confidential model")
    with running(*SCORELAB, "--library", library.path) as server:
        User(browser, server.address).enter(server.link).reads("Confidential model")
        for path in "", "?key=guess", "models":
            stranger = User(browser, server.address).open(path).reads("in memory only")
            lacks(stranger, "Confidential model", str(library.path))
        stranger.visit("Data").click("Zeng").visit("Committee pack").type("Title", "Mine")
        stranger.reads("Not saved: in memory only").visit("Data").click("Simulated raw extract")
        stranger.click("Undo").visit("Committee pack")
        expect(stranger.main.get_by_label("Title")).to_have_value("Mine")
    assert drafts_of(library, "") == []


def test_no_library_writes_nothing_and_prints_no_key(browser, library):
    with running(*SCORELAB, "--no-library", SCORELAB_LIBRARY=str(library.path)) as server:
        user = User(browser, server.address).enter(server.link).click("Zeng")
        user.visit("Committee pack").type("Title", "Mine").reads("Not saved: in memory only")
        assert "key" not in server.link and not library.path.parent.exists()


PEOPLE = {
    "first": {"email": "first@bank.example", "name": "First Validator"},
    "second": {"email": "second@risk.example", "email_verified": True},
    "stranger": {"email": "stranger@other.example", "email_verified": True},
}


@contextmanager
def team_server(folder, library, *flags):
    claims = [f"--user-claims={json.dumps({'sub': sub} | each)}" for sub, each in PEOPLE.items()]
    with running(sys.executable, "-m", "oidc_provider_mock", *claims) as provider:
        (settings := folder / "sign-in.toml").write_text(f"""
            allowed = ["First@bank.example", "*@risk.example"]
            [auth]
            redirect_uri = "http://127.0.0.1:{(port := free_port())}/oauth2callback"
            cookie_secret = "{"for tests alone " * 3}"
            client_id = "scorelab"
            client_secret = "for tests alone"
            server_metadata_url = "{provider.address}/.well-known/openid-configuration"
        """)
        command = *SCORELAB, *flags, "--library", library.path, "--sign-in", settings
        with running(*command, port=port) as server:
            yield server


def sign_in(user, who):
    # The provider's page asks another host for its style sheet.
    user.page.route(lambda url: "//127.0.0.1:" not in url, lambda route: route.abort())
    user.open().main.get_by_role("button", name="Sign in").click()
    user.page.get_by_role("button", name=who, exact=True).click()
    user.main.locator("h1").wait_for()
    return user.settle()


@pytest.fixture
def team(browser, library, tmp_path):
    with team_server(tmp_path, library) as server:
        yield lambda: User(browser, server.address)


def test_a_team_shares_what_is_filed_and_no_draft(team, tmp_path):
    first = sign_in(team(), "first").upload(book(tmp_path, 2021, 2)).visit("Summary")
    first.click_text("Overrule a light").choose_like("Light", "The overall verdict")
    first.choose_like("Your light", "Amber").type("Reason", "An add-on.").click("Set the light")
    first.click_text("File the review").type("Model name", "SME").click("File this review")
    first.visit("Data").upload(book(tmp_path, 2022)).visit("Committee pack").type(
        "Title", "Private"
    )
    second = sign_in(team(), "second").choose("Open a model", "SME").reads("Correct this review")
    second.reads("An add-on. (First Validator, first@bank.example)")
    lacks(second, "Carry on", "book 2022", "Delete this review")
    second.page.goto(first.page.url)
    second.reads("No sample is loaded yet")
    sign_in(team(), "first").reads("Carry on", "book 2022.csv")


def test_a_stranger_sees_nothing(browser, library, tmp_path):
    filed(2021, model="Confidential model")
    with team_server(tmp_path, library, book(tmp_path, 2022)) as server:
        for path in "", "models", "data":
            lacks(
                User(browser, server.address).open(path).reads("Sign in"),
                "Confidential",
                "book 2022",
            )
        stranger = sign_in(User(browser, server.address), "stranger").reads(
            "not on this server's list"
        )
        lacks(stranger.open("models"), "Confidential", "book 2022", "Upload")


def test_a_sign_out_ends_every_tab_and_the_next_user_finds_nothing(team, tmp_path):
    user = sign_in(team(), "first").upload(book(tmp_path, 2021)).visit("Committee pack")
    address, cookies = user.type("Title", "Private").page.url, user.page.context.cookies()
    (other_tab := user.page.context.new_page()).goto(address)
    expect(other_tab.get_by_label("Title")).to_have_value("Private")
    with user.page.expect_request(lambda request: "logout" in request.url):
        user.page.get_by_role("button", name="Sign out").click()
    user.page.wait_for_url(lambda url: "pack" not in url)
    other_tab.get_by_role("link", name="Summary", exact=True).click()
    expect(other_tab.locator("h1")).to_have_text("Sign in")
    (copy := team()).page.context.add_cookies(cookies)
    lacks(copy.open().reads("for its team alone"), "book 2021")
    sign_in(user, "second").page.goto(address)
    user.reads("No sample is loaded yet")
    sign_in(team(), "first").reads("Carry on", "book 2021.csv")
