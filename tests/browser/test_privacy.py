import contextlib
import sys
import threading
from pathlib import Path

import pandas as pd
import pytest
from playwright.sync_api import expect
from sklearn.metrics import roc_auc_score

from scorelab.report.review_file import save_review
from scorelab.ui.files import File
from scorelab.ui.opening import open_sample
from scorelab.ui.saving import save
from scorelab.ui.workspace import Workspace
from tests.browser.harness import PAGES, User
from tests.hostile import hostile_review
from tests.processes import SCORELAB, running, server
from tests.samples import HOSTILE, hostile_book, simulated


def test_a_refresh_keeps_the_review_and_a_link_does_not_share_it(user, browser):
    user.click("Simulated SME portfolio").visit("Cut-offs").slide("Rejection rate", 1)
    user.page.reload()
    user.reads("riskiest 11%")
    address, colleague = user.page.url, User(browser, user.address)
    colleague.page.goto(address)
    colleague.reads("No sample is loaded yet").page.context.close()
    user.page.get_by_role("button", name="Forget this sample").first.click()
    user.page.get_by_role("button", name="Yes, forget it").click()
    user.reads("No sample is loaded yet").page.goto(address)
    user.reads("No sample is loaded yet")


def test_back_takes_one_press(user):
    user.click("Simulated SME portfolio").visit("Cut-offs").page.go_back()
    user.reads("Champion has a Gini").settle().page.reload()
    user.reads("Champion has a Gini")


def sample_file(path, seed, rows=100_000):
    bad, score = simulated(rows, shift=0.5 + seed / 8, seed=seed)
    path.parent.mkdir(exist_ok=True)
    pd.DataFrame({"bad": bad, "score": score}).to_csv(path, index=False)
    return path, f"{2 * roc_auc_score(bad, -score) - 1:.1%}"


def test_eight_users_at_once_with_files_of_one_name(browser, address, tmp_path):
    files = [sample_file(tmp_path / str(seed) / "sample.csv", seed) for seed in range(8)]
    users = [User(browser, address).open() for _ in files]
    for each, (path, _) in zip(users, files, strict=True):
        each.page.locator("input[type=file]").first.set_input_files(path)
    for each in users:
        each.reads("100,000 of").main.get_by_role("link", name="See the ROC curve").click()
    for each, (_, gini) in zip(users, files, strict=True):
        expect(each.figure("Gini")).to_have_text(gini)
        each.page.context.close()


def test_another_file_of_the_same_name_leaves_no_stale_figure(user, tmp_path):
    for seed in 0, 5:
        path, gini = sample_file(tmp_path / "sample.csv", seed, 2000)
        for title in "ROC and shape", "Summary":
            user = user.visit("Data").upload(path) if title != "Summary" else user
            expect(user.visit(title).figure("Gini")).to_have_text(gini)


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_an_upload_is_not_written_to_disk(browser, tmp_path):
    path, _ = sample_file(tmp_path / "sample.csv", 0, 500_000)
    (scratch := tmp_path / "scratch").mkdir()
    seen, done = set(), threading.Event()

    def watch():
        # A temporary file has no name, so look at what the processes hold open.
        while not done.is_set():
            for link in Path("/proc").glob("[0-9]*/fd/*"):
                with contextlib.suppress(OSError):
                    if link.readlink().is_relative_to(scratch):
                        seen.add(link.readlink())

    with server(TMPDIR=str(scratch)) as address:
        visitor = User(browser, address).open()
        (watcher := threading.Thread(target=watch)).start()
        try:
            visitor.upload(path).reads("500,000 of").page.context.close()
        finally:
            done.set()
            watcher.join()
    assert not seen


def test_users_text_stays_text_on_every_page_and_no_request_leaves(user, tmp_path):
    content, roles = hostile_book()
    open_sample(workspace := Workspace(), File("book.csv", content), roles=roles)
    (tmp_path / "*b*.csv").write_bytes(content)
    (tmp_path / "review.json").write_text(save_review(workspace.loaded()))
    requests = []
    user.page.on("request", lambda request: requests.append(request.url))
    user.page.on("dialog", lambda dialog: requests.append(":9/a script ran"))
    user.upload(tmp_path / "*b*.csv").click_text("Load a review file").upload(
        tmp_path / "review.json", "A review file"
    )
    user.choose("Scores", HOSTILE[5])
    assert f"Direction of {HOSTILE[5][:30]}" in user.main.inner_text().replace("\u2060", "")
    for title in PAGES:
        user.visit(title)
        # From the last, since an earlier tab may take the later ones away.
        for tab in reversed(user.main.get_by_role("tab").all()):
            if not tab.count():
                continue
            tab.click()
            user.settle()
            assert user.page.evaluate(MARKUP) == [], title
        assert user.page.evaluate(MARKUP) == [], title
    user.visit("Summary").click_text("Overrule a light").choose("Your light", "● Green")
    user.choose_like("Light", "overall").type("Reason", " ".join(HOSTILE)).click_text(
        "Set the light"
    )
    assert user.reads("overruled to").page.evaluate(MARKUP) == []
    assert user.click("Present").page.evaluate(MARKUP) == []
    user.page.keyboard.press("Escape")
    user.visit("Segments")
    assert {"*a*_b_", "<script>alert(1)</script>"} <= set(
        user.main.locator(".ytick").all_text_contents()
    )
    assert not [url for url in requests if ":9/" in url]


def test_users_text_stays_text_in_a_recipe_a_scorecard_and_a_library(browser, library):
    workspace = hostile_review(library)
    workspace.keeps_sample = True
    workspace.change("pack.conclusion", "Carried on")
    save(workspace)
    with running(*SCORELAB, "--library", library.path) as started:
        user = User(browser, started.address)
        user.page.route(
            lambda url: not url.startswith(started.address), lambda route: route.abort()
        )
        user.page.on("dialog", lambda dialog: user.hosts.add("a script ran"))

        def is_text_in_each_tab():
            assert user.page.evaluate(MARKUP) == []
            for tab in reversed(user.main.get_by_role("tab").all()):
                if tab.is_visible():
                    tab.click()
                    assert user.settle().page.evaluate(MARKUP) == []

        user.enter(started.link).reads("1 model")
        is_text_in_each_tab()
        user.click("Carry on").visit("Data").click_text("Build the sample from a raw extract")
        user.reads("Left out:", HOSTILE[1])
        for title in "Data", "Vintages", "Migration", "Saved scorecard", "Summary":
            user.visit(title)
            is_text_in_each_tab()
        user.visit("Models").choose_like("Open a model", "example.invalid").reads("Filed reviews")
        is_text_in_each_tab()
    assert user.hosts - {None} == {"127.0.0.1"}


MARKUP = """[...document.querySelectorAll('[data-testid=stApp] :is(a, img, em, .katex)')]
    .map(each => each.outerHTML).filter(html => /invalid|:9[/"]|^<em|katex/.test(html))"""
