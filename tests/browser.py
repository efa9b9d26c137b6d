"""Starting the dashboard on this computer, and using it in Chromium as a person would."""

import contextlib
import os
import shutil
import socket
import subprocess
import sys
import time
from pathlib import Path

from playwright.sync_api import sync_playwright

ROOT = Path(__file__).parent.parent
CHROMIUM = (
    os.environ.get("CHROMIUM") or shutil.which("chromium") or shutil.which("chromium-browser")
)
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]

# The app's state attribute flips to "running" and back for every run, however short.
COUNT_RUNS = """
window.finishedRuns = 0;
new MutationObserver(changes => {
  window.finishedRuns += changes.filter(change => change.oldValue === 'running').length;
}).observe(document, {
  subtree: true, attributeOldValue: true, attributeFilter: ['data-test-script-state'],
});
"""
SETTLED = """before => {
  const find = selector => [...document.querySelectorAll(selector)];
  return window.finishedRuns > before
    && find('[data-test-script-state=notRunning]').length > 0
    && find('[data-stale=true], [data-testid=stSkeleton]').length === 0
    && find('[data-testid=stPlotlyChart]').every(chart => chart.querySelector('.main-svg'));
}"""


@contextlib.contextmanager
def server(command=None, cwd=ROOT, env=None):
    """A cold dashboard on a free port; yields its address."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command = command or [sys.executable, "-m", "streamlit", "run", "app.py"]
    flags = ["--server.port", str(port), "--server.headless", "true"]
    environment = {**os.environ, **(env or {})}
    with subprocess.Popen([*command, *flags], cwd=cwd, env=environment) as process:
        try:
            _wait_for(port, process)
            yield f"http://127.0.0.1:{port}"
        finally:
            process.kill()


def _wait_for(port, process):
    deadline = time.monotonic() + 90
    while process.poll() is None and time.monotonic() < deadline:
        with contextlib.suppress(OSError), socket.create_connection(("127.0.0.1", port)):
            return
        time.sleep(0.1)
    raise RuntimeError("the dashboard did not start")


@contextlib.contextmanager
def chromium():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=QUIET)
        yield browser
        browser.close()


class Visitor:
    """One person, in a browser context of their own."""

    def __init__(self, browser, address, *, theme="light", size=(1280, 720)):
        viewport = {"width": size[0], "height": size[1]}
        self.context = browser.new_context(viewport=viewport, color_scheme=theme)
        self.page = self.context.new_page()
        self.page.set_default_timeout(60_000)
        self.page.add_init_script(COUNT_RUNS)
        self.address = address

    def open(self, path=""):
        self.page.goto(f"{self.address}/{path}")
        self._settle(0)
        return self

    @contextlib.contextmanager
    def acting(self):
        """Wraps an action, and returns once the page has been drawn again."""
        before = self.page.evaluate("window.finishedRuns")
        yield
        self._settle(before)

    def _settle(self, before):
        self.page.wait_for_function(SETTLED, arg=before)
        self.page.wait_for_timeout(150)  # charts and widgets mount a moment after the run ends
        self.page.wait_for_function(SETTLED, arg=before)
        assert self.page.get_by_test_id("stException").all_inner_texts() == []

    def go_to(self, title):
        with self.acting():
            self.page.get_by_test_id("stSidebarNavLink").filter(has_text=title).click()

    def press(self, label):
        with self.acting():
            self.page.get_by_role("button", name=label).first.click()

    def switch_to(self, label):
        with self.acting():
            self.page.get_by_test_id("stButtonGroup").get_by_text(label, exact=True).first.click()

    def unfold(self, label):
        self.page.get_by_test_id("stExpander").get_by_text(label, exact=True).click()
        self.page.wait_for_timeout(700)  # a list opened while the panel still slides closes again

    def toggle(self, label):
        with self.acting():
            self.page.get_by_test_id("stCheckbox").get_by_text(label, exact=True).click()

    def field(self, label):
        return self.page.locator(f'input[aria-label="{label}"]')

    def type(self, label, value):
        with self.acting():
            self.field(label).fill(str(value))
            self.field(label).press("Enter")

    def choose(self, label, option):
        with self.acting():
            self.field(label).click()
            self.field(label).fill(option)
            self.page.get_by_role("option").filter(has_text=option).first.click()
        self.page.keyboard.press("Escape")

    def slide(self, label, steps):
        with self.acting():
            for _ in range(abs(steps)):
                self.page.get_by_role("slider", name=label).press(
                    "ArrowLeft" if steps < 0 else "ArrowRight"
                )

    def reload(self):
        self.page.reload()
        self._settle(0)

    def upload(self, path, key="upload"):
        with self.acting():
            self.page.locator(f".st-key-{key} input[type=file]").set_input_files(path)

    def download(self, label, path):
        with self.page.expect_download() as pending:
            self.page.get_by_role("button", name=label).first.click()
        pending.value.save_as(path)
        return path

    @property
    def text(self):
        return self.page.get_by_test_id("stMain").inner_text()

    @property
    def sidebar(self):
        return self.page.get_by_test_id("stSidebar").inner_text()

    @property
    def charts(self):
        """The names of the series in each chart on the page."""
        names = "charts => charts.map(chart => chart.data.map(series => series.name))"
        return self.page.locator(".js-plotly-plot").evaluate_all(names)

    def screenshot(self, path, *, whole=False):
        size = self.page.viewport_size
        if whole:
            height = self.page.get_by_test_id("stMain").evaluate("main => main.scrollHeight")
            self.page.set_viewport_size({**size, "height": height})
        self.page.wait_for_timeout(500)
        self.page.screenshot(path=path)
        self.page.set_viewport_size(size)
