"""The library: the Models page as it fills, and what saving a draft adds to a moved slider."""

from __future__ import annotations

import time
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from statistics import median

from playwright.sync_api import sync_playwright

from benchmarks.measure import Line, scratch, within
from scorelab.library.database import Library
from scorelab.library.models import add_review, documents_of, history_of
from scorelab.spec.sign_off import Recommendation
from tests.browser.harness import User, launch
from tests.libraries import PAST, filed
from tests.processes import SCORELAB, running

_ROUNDS = 15


def _filled(path: Path, models: int, reviews: int) -> Path:
    """Copies of one simulated review. Each model has an overdue action."""
    filed(2021, 2, library=(first := Library(path.with_suffix(".first"))).path)
    (entry,), documents = history_of(first, "SME").entries, documents_of(first, 1)
    action, library = Recommendation("Recalibrate.", "Modelling", PAST, ""), Library(path)
    for model in range(models):
        for at in range(reviews):
            copy = replace(entry, period=str(1980 + at), until=f"{1980 + at}-12", basis=str(at))
            add_review(library, f"Model {model}", copy, documents, [action])
    return path


def _visit_models(user: User) -> float:
    user.visit("What if")
    start = time.perf_counter()
    user.page.get_by_test_id("stSidebarNav").get_by_role("link", name="Models", exact=True).click()
    user.page.wait_for_function("document.body.innerText.includes('Review another model')")
    return time.perf_counter() - start


def _move_slider(user: User, round: int) -> float:
    """Until the page has its new answer and, with a library, says that it is saved."""
    user.settle()
    start = time.perf_counter()
    user.main.get_by_role("slider", name="Rejection rate").press("ArrowRight")
    user.page.wait_for_function(
        "words => (text => text.includes(words) && !text.includes('Saving…'))(document.body.innerText)"
        " && document.querySelector('[data-test-script-state=notRunning]')",
        arg=f"riskiest {11 + round}%",
    )
    return time.perf_counter() - start


def library() -> Iterator[Line]:
    with scratch() as folder, sync_playwright() as playwright:
        browser, start = launch(playwright), partial(running, *SCORELAB)
        with (
            start("--library", _filled(folder / "many", 100, 40)) as many,
            start("--library", _filled(folder / "one", 1, 1)) as one,
            start("--no-library") as none,
        ):
            users = [User(browser, each.address).enter(each.link) for each in (many, one, none)]
            rounds = [[_visit_models(user) for user in users[:2]] for _ in range(_ROUNDS)]
            full, bare = map(median, zip(*rounds, strict=True))
            yield within("Models, with 100 models of 40 reviews", full, "with one review", bare, 2)
            for user in users[::2]:
                user.visit("Data").click("Simulated SME portfolio").visit("Cut-offs")
            rounds = [[_move_slider(user, at) for user in users[::2]] for at in range(2 * _ROUNDS)]
            users[0].reads("Draft saved")
            saved, unsaved = map(median, zip(*rounds, strict=True))
            yield within("A moved slider, saved to that library", saved, "with none", unsaved, 1.1)
