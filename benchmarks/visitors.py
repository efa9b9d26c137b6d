"""A room of visitors on one server: `python -m benchmarks.visitors [how many]`.

Exits with an error if anyone sees a fault or another's work, or a bound is passed.
"""

import sys
from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
from playwright.sync_api import Browser, Locator

from benchmarks.measure import print_heading, print_row
from benchmarks.waiting import machine, start_watch, waited
from benchmarks.watched_server import Watched, watched_server
from streamsim_core import MODELS, read_record
from streamsim_core.data.site_series import site_series
from streamsim_core.defaults import DEFAULT_MODELS, DEFAULT_TRACES
from streamsim_core.diagnostics.chart_data.envelope import annual_envelope
from streamsim_core.ui.shell.cache import CACHE_BYTES
from tests.browser.driver import Visitor, chromium

VISITORS, YEARS = 20, 60
LARGE_TRACES = 12_000  # 69 MB each, so that a full room overfills the cache
_MEDIAN = """chart => Array.from(chart._fullData.find(series => series.name === 'Median').y)"""


class Guest(Visitor):
    """A visitor with a river and a seed of their own. Gestures do not wait for the page."""

    def __init__(self, browser: Browser, address: str, folder: Path, number: int) -> None:
        super().__init__(browser, address)
        self.page.set_default_timeout(300_000)
        self.site, self.seed = f"Gauge-{number:02}", 100 + number
        self.file = folder / f"{self.site}.csv"
        noise = np.random.default_rng(number).standard_normal(12 * YEARS + 2)
        logs = np.convolve(noise, [0.3, 0.2, 0.1], "valid") + np.sin(
            np.arange(12 * YEARS) * np.pi / 6
        )
        dates = pd.date_range("1950-01", periods=len(logs), freq="MS", name="date")
        pd.Series(10 * (number + 1) * np.exp(logs), dates, name=self.site).to_csv(self.file)

    def click(self, title: str) -> None:
        self.page.get_by_test_id("stSidebarNavLink").filter(has_text=title).dispatch_event("click")

    def tap(self, words: str) -> None:
        """A button, a tab or a view."""
        self.page.get_by_test_id("stMain").locator("button, [role=tab]").filter(
            has_text=words
        ).first.click()

    def send_record(self) -> None:
        self.page.locator(".st-key-upload input[type=file]").set_input_files(self.file)

    def enter(self, label: str, value: int) -> None:
        self.field(label).fill(str(value))
        self.page.keyboard.press("Enter")

    def enter_seed(self) -> None:
        self.enter("Seed", self.seed)

    def move_lever(self) -> None:
        self.page.get_by_role("slider", name="Mean flow").press("ArrowLeft")

    @property
    def faults(self) -> Locator:
        return self.page.locator("[data-testid=stException], [data-testid=stAlertContentError]")

    def check_own_flows(self) -> None:
        """The chart on the Simulate page is what the library gives for this river and seed."""
        record = read_record(self.file)
        fit = MODELS[DEFAULT_MODELS[0]](record_uncertainty=True).fit(record)
        flows = fit.simulate(DEFAULT_TRACES, seed=self.seed).flows
        expected = annual_envelope(flows[..., 0], site_series(record)[0]).levels[2]
        np.testing.assert_allclose(self.page.locator(".js-plotly-plot").evaluate(_MEDIAN), expected)


def together(title: str, guests: Sequence[Guest], gesture: Callable[[Guest], None]) -> None:
    """Everyone acts, as fast as they can be driven, before anyone is waited for."""
    for guest in guests:
        start_watch(guest)
    for guest in guests:
        gesture(guest)
    waits = [waited(guest) for guest in guests]
    for guest in guests:
        assert (faults := guest.faults.all_inner_texts()) == [], faults
    print_row(title, f"{median(waits):.1f} s", f"{max(waits):.1f} s")


def in_turn(title: str, guests: Sequence[Guest]) -> None:
    waits = []
    for guest in guests:
        start_watch(guest)
        guest.move_lever()
        waits.append(waited(guest))
    print_row(title, f"{median(waits):.1f} s", f"{max(waits):.1f} s")


def check_apart(guests: Sequence[Guest]) -> None:
    for guest in guests:
        shown = guest.page.content()
        assert [other.site for other in guests if other.site in shown] == [guest.site]
        assert f"seed {guest.seed}" in guest.sidebar


def beside_a_greedy_one(greedy: Guest, others: Sequence[Guest]) -> None:
    greedy.go_to("Simulate")
    start_watch(greedy)
    greedy.enter("Traces", 10**8)
    together("Move a lever, while one asks for 100 million traces", others, Guest.move_lever)
    assert "the limit is" in greedy.faults.inner_text()
    print_row("That one's refusal", f"{waited(greedy):.1f} s", "")

    greedy.type("Traces", 1000)
    greedy.go_to("Models")
    greedy.choose("Add a model", "NPL")  # the slowest, and now the one shown
    greedy.go_to("Simulate")
    greedy.enter("Traces", LARGE_TRACES)
    greedy.page.get_by_test_id("stProgress").wait_for()
    greedy.page.wait_for_timeout(2000)
    in_turn(f"Move a lever in turn, beside {LARGE_TRACES:,} traces of NPL", others[:5])
    if not greedy.page.get_by_test_id("stProgress").count():
        print_row("(that run ended before the last lever)", "", "")
    greedy.go_to("What if")


def visit(guests: Sequence[Guest]) -> None:
    def go(title: str) -> Callable[[Guest], None]:
        return partial(Guest.click, title=title)

    together("Open Diagnostics on the example: the same request", guests, go("Diagnostics"))
    together("Open Data", guests, go("Data"))
    together("Upload a river each", guests, Guest.send_record)
    together("Open Simulate: a fit each", guests, go("Simulate"))
    together("Enter a seed each", guests, Guest.enter_seed)
    for guest in guests:
        guest.check_own_flows()
    together("Open What if", guests, go("What if"))
    together("Move a lever", guests, Guest.move_lever)
    in_turn("Move a lever in turn", guests)
    together("Ask how much can be promised", guests, partial(Guest.tap, words="How much?"))
    for guest in guests:
        guest.switch_to("Storage")
        for words in ("Future", "Add a future", "Climate"):
            with guest.acting():
                guest.tap(words)
    together("Calibrate a climate future each", guests, partial(Guest.tap, words="Try an example"))
    for guest in guests:
        with guest.acting():
            guest.tap("Main")
    check_apart(guests)


def fill_the_cache(guests: Sequence[Guest]) -> None:
    together("Return to Simulate", guests, partial(Guest.click, title="Simulate"))
    ask = partial(Guest.enter, label="Traces", value=LARGE_TRACES)
    together(f"Ask for {LARGE_TRACES:,} traces each", guests, ask)
    check_apart(guests)


def check_computed_once(watched: Watched) -> int:
    asked = Counter(watched.computed())
    assert (twice := [request for request, times in asked.items() if times > 1]) == [], twice
    return len(asked)


def main(count: int) -> None:
    with TemporaryDirectory() as name, watched_server(Path(name)) as watched, chromium() as browser:
        guests = [Guest(browser, watched.address, Path(name), n).open() for n in range(count)]
        print_heading(f"{count} visitors at once", "Median wait", "Worst wait")
        visit(guests)
        beside_a_greedy_one(guests[0], guests[1:])
        different = check_computed_once(watched)  # before the cache has to forget anything
        fill_the_cache(guests[1:])  # the first still has the slow model
        cache, process = watched.most("cache"), watched.most("process")
    assert cache <= CACHE_BYTES
    print(
        f"\nNobody saw a fault or another's work; {different} fits and simulations ran, each once."
    )
    print(f"The cache held at most {cache / 1e6:,.0f} MB of its {CACHE_BYTES / 1e6:,.0f} MB.")
    print(f"The server's memory peaked at {process / 1e6:,.0f} MB. {machine()}")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else VISITORS)
