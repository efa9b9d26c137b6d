"""Starting the dashboard on this computer, and using it in Chromium as a person would."""

import contextlib
import os
import shutil
import socket
import subprocess
import sys
import time
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Literal, Self

from playwright.sync_api import Browser, Locator, ViewportSize, sync_playwright
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

ROOT = Path(__file__).parents[2]
CHROMIUM = (
    os.environ.get("CHROMIUM") or shutil.which("chromium") or shutil.which("chromium-browser")
)
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]

# A busy browser may take in a whole run between two frames and never show it as running, so runs
# are counted by the server's message that one has ended. It is a protocol buffer, read here only
# as far as the field that says so.
COUNT_RUNS = f"""
window.finishedRuns = 0;
const endsRun = bytes => {{
  let at = 0;
  const varint = () => {{
    let value = 0;
    for (let scale = 1, more = true; more; scale *= 128) {{
      more = bytes[at] > 127;
      value += (bytes[at++] & 127) * scale;
    }}
    return value;
  }};
  while (at < bytes.length) {{
    const tag = varint(), value = varint();
    if (tag >> 3 === {ForwardMsg.SCRIPT_FINISHED_FIELD_NUMBER})
      return value !== {ForwardMsg.FINISHED_EARLY_FOR_RERUN};
    if ((tag & 7) === 2) at += value;
  }}
  return false;
}};
window.WebSocket = class extends WebSocket {{
  constructor(...settings) {{
    super(...settings);
    this.addEventListener('message', ({{data}}) => {{
      // A page that draws no frames may never be given idle time.
      if (endsRun(new Uint8Array(data)))
        requestIdleCallback(() => window.finishedRuns++, {{timeout: 5000}});
    }});
  }}
}};
"""
SETTLED = """before => {
  const find = selector => [...document.querySelectorAll(selector)];
  return window.finishedRuns > before
    && find('[data-test-script-state=notRunning]').length > 0
    && find('[data-stale=true], [data-testid=stSkeleton], .live-chart[aria-busy=true]').length === 0
    && find('[data-testid=stPlotlyChart]').every(chart => chart.querySelector('.main-svg'));
}"""


@contextlib.contextmanager
def server(
    command: Sequence[str] = (),
    cwd: Path = ROOT,
    env: Mapping[str, str] | None = None,
    port: int = 0,
) -> Iterator[str]:
    """A cold dashboard with a work folder of its own, by default on a free port; yields its URL."""
    with socket.create_server(("127.0.0.1", port)) as probe:
        port = probe.getsockname()[1]
    command = command or [sys.executable, "-m", "streamlit", "run", "app.py"]
    flags = ["--server.port", str(port), "--server.headless", "true"]
    work = TemporaryDirectory(ignore_cleanup_errors=True)
    environment = {**os.environ, "STREAMSIM_WORK_FOLDER": work.name, **(env or {})}
    with (
        work,
        subprocess.Popen(
            [*command, *flags], cwd=cwd, env=environment, stdout=subprocess.DEVNULL
        ) as process,
    ):
        try:
            _wait_for(port, process)
            yield f"http://127.0.0.1:{port}"
        finally:
            process.kill()


def _wait_for(port: int, process: subprocess.Popen[bytes]) -> None:
    deadline = time.monotonic() + 90
    while process.poll() is None and time.monotonic() < deadline:
        with contextlib.suppress(OSError), socket.create_connection(("127.0.0.1", port)):
            return
        time.sleep(0.1)
    raise RuntimeError("the dashboard did not start")


@contextlib.contextmanager
def chromium() -> Iterator[Browser]:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=QUIET)
        yield browser
        browser.close()


class Visitor:
    """One person, in a browser context of their own."""

    def __init__(
        self,
        browser: Browser,
        address: str,
        *,
        theme: Literal["light", "dark"] = "light",
        size: tuple[int, int] = (1280, 720),
    ) -> None:
        viewport: ViewportSize = {"width": size[0], "height": size[1]}
        self.context = browser.new_context(viewport=viewport, color_scheme=theme)
        self.page = self.context.new_page()
        self.page.set_default_timeout(60_000)
        self.page.add_init_script(COUNT_RUNS)
        self.address = address

    def open(self, path: str = "") -> Self:
        self.page.goto(f"{self.address}/{path}")
        self._settle(0)
        return self

    @contextlib.contextmanager
    def acting(self) -> Iterator[None]:
        """Wraps an action, and returns once the page has been drawn again."""
        before = self.page.evaluate("window.finishedRuns")
        yield
        self._settle(before)

    def _settle(self, before: int) -> None:
        self.page.wait_for_function(SETTLED, arg=before)
        self.page.wait_for_timeout(150)  # charts and widgets mount a moment after the run ends
        self.page.wait_for_function(SETTLED, arg=before)
        assert self.page.get_by_test_id("stException").all_inner_texts() == []

    def go_to(self, title: str) -> None:
        with self.acting():
            self.page.get_by_test_id("stSidebarNavLink").filter(has_text=title).click()

    def press(self, label: str) -> None:
        with self.acting():
            self.page.get_by_role("button", name=label).first.click()

    def switch_to(self, label: str) -> None:
        with self.acting():
            self.page.get_by_test_id("stButtonGroup").get_by_text(label, exact=True).first.click()

    def unfold(self, label: str) -> None:
        self.page.get_by_test_id("stExpander").get_by_text(label, exact=True).click()
        self.page.wait_for_timeout(700)  # a list opened while the panel still slides closes again

    def toggle(self, label: str) -> None:
        with self.acting():
            self.page.get_by_test_id("stCheckbox").get_by_text(label, exact=True).click()

    def field(self, label: str) -> Locator:
        return self.page.locator(f'input[aria-label="{label}"]')

    def type(self, label: str, value: object) -> None:
        with self.acting():
            self.field(label).fill(str(value))
            self.field(label).press("Enter")

    def choose(self, label: str, option: str) -> None:
        with self.acting():
            self.field(label).click()
            self.field(label).fill(option)
            self.page.get_by_role("option").filter(has_text=option).first.click()
        self.page.keyboard.press("Escape")

    def slide(self, label: str, steps: int) -> None:
        with self.acting():
            for _ in range(abs(steps)):
                self.page.get_by_role("slider", name=label).press(
                    "ArrowLeft" if steps < 0 else "ArrowRight"
                )

    def reload(self) -> None:
        self.page.reload()
        self._settle(0)

    def upload(self, path: Path, key: str = "upload") -> None:
        with self.acting():
            self.page.locator(f".st-key-{key} input[type=file]").set_input_files(path)

    def download(self, label: str, path: Path) -> Path:
        with self.page.expect_download() as pending:
            self.page.get_by_role("button", name=label).first.click()
        pending.value.save_as(path)
        return path

    @property
    def text(self) -> str:
        return self.page.get_by_test_id("stMain").inner_text()

    @property
    def sidebar(self) -> str:
        return self.page.get_by_test_id("stSidebar").inner_text()

    @property
    def charts(self) -> list[list[str]]:
        """The names of the series in each chart on the page."""
        names = "charts => charts.map(chart => chart.data.map(series => series.name))"
        return self.page.locator(".js-plotly-plot").evaluate_all(names)

    def screenshot(self, path: Path, *, whole: bool = False) -> None:
        size = self.page.viewport_size
        assert size
        if whole:
            height = self.page.get_by_test_id("stMain").evaluate("main => main.scrollHeight")
            self.page.set_viewport_size({**size, "height": height})
        self.page.wait_for_timeout(500)
        self.page.screenshot(path=path)
        self.page.set_viewport_size(size)
