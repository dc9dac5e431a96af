"""A real server, and a user at a real browser."""

import os
import shutil
from pathlib import Path
from urllib.parse import urlparse

from playwright.sync_api import expect

from scorelab.ui.menu import TITLES

expect.set_options(timeout=30_000)
# A visitor without a library has no Models page.
PAGES = [title for name, title in TITLES.items() if name != "models"]


def launch(playwright):
    flags = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
    return playwright.chromium.launch(
        executable_path=os.environ.get("SCORELAB_CHROMIUM") or shutil.which("chromium"),
        args=[*flags, "--enable-unsafe-swiftshader"],
    )


class User:
    def __init__(self, browser, address, width=1366, height=768):
        self.address, self.hosts = address, set()
        self.page = browser.new_context(viewport={"width": width, "height": height}).new_page()
        self.page.set_default_timeout(30_000)
        self.page.on("request", lambda request: self.hosts.add(urlparse(request.url).hostname))
        self.main = self.page.get_by_test_id("stMain")

    def settle(self):
        app, calm = self.page.get_by_test_id("stApp"), 0
        for _ in range(1200):
            self.page.wait_for_timeout(80)
            calm = calm + 1 if app.get_attribute("data-test-script-state") == "notRunning" else 0
            if calm == 5:
                break
        expect(self.page.get_by_test_id("stException")).to_have_count(0)
        return self

    def open(self, path=""):
        self.page.goto(f"{self.address}/{path}")
        self.main.locator("h1").wait_for()
        return self.settle()

    def enter(self, link):
        """By the address that the server printed."""
        self.page.goto(link)
        self.main.locator("h1").wait_for()
        return self.settle()

    def visit(self, title):
        self.page.get_by_test_id("stSidebarNav").get_by_role("link", name=title, exact=True).click()
        expect(self.main.locator("h1")).to_have_text(title)
        return self.settle()

    def upload(self, path, label="Upload a"):
        uploader = self.page.get_by_test_id("stFileUploader").filter(has_text=label)
        with self.page.expect_response(lambda response: "upload_file" in response.url):
            uploader.locator("input").set_input_files(path)
        return self.settle()

    def click(self, name, role="button"):
        self.main.get_by_role(role, name=name).first.click()
        return self.settle()

    def click_text(self, text):
        self.main.get_by_text(text, exact=True).first.click()
        return self.settle()

    def _widget(self, label):
        widgets = self.page.locator("[data-testid=stSelectbox], [data-testid=stMultiSelect]")
        return widgets.filter(has=self.page.get_by_text(label, exact=True))

    def choose(self, label, *options):
        for option in options:
            box = (widget := self._widget(label)).locator("input")
            is_many = widget.get_attribute("data-testid") == "stMultiSelect"
            box.click()
            box.fill(option)
            self.page.get_by_role("option", name=option, exact=True).click()
            # Escape closes a list of many choices, but may clear a single one.
            if is_many:
                self.page.keyboard.press("Escape")
            self.settle()
        return self

    def choose_like(self, label, words):
        self._widget(label).locator("input").click()
        self.page.get_by_role("option").filter(has_text=words).first.click()
        return self.settle()

    def clear(self, label):
        self._widget(label).get_by_label("Clear all").click()
        self.page.keyboard.press("Escape")
        return self.settle()

    def type(self, label, text):
        box = self.main.get_by_label(label, exact=True)
        box.fill(text)
        box.blur()
        return self.settle()

    def pick_day(self, label, day):
        field = self.main.get_by_test_id("stDateInput").filter(has_text=label)
        field.get_by_role("spinbutton").first.click()
        self.page.keyboard.type(day.replace("-", ""))
        self.page.keyboard.press("Escape")
        self.main.locator("h1").click()
        return self.settle()

    def slide(self, label, steps):
        slider = self.main.get_by_role("slider", name=label)
        for _ in range(abs(steps)):
            slider.press("ArrowRight" if steps > 0 else "ArrowLeft")
        return self.settle()

    def download(self, name):
        with self.page.expect_download() as started:
            self.main.get_by_role("button", name=name).first.click(delay=80)
        return Path(started.value.path()).read_bytes()

    def reads(self, *texts):
        for text in texts:
            expect(self.main).to_contain_text(text)
        return self

    def figure(self, label):
        return self.main.locator(".sl-figure").filter(has_text=label).first.locator(".sl-value")

    def traces(self):
        chart = self.main.locator(".js-plotly-plot").first
        expect(chart.locator(".main-svg").first).to_be_visible()
        return chart.evaluate("chart => chart._fullData.map(trace => [trace.name, trace.x.length])")
