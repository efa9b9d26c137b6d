"""How soon the command and the pages answer one person: `python -m benchmarks.pages`."""

import subprocess
import sys
import time
from functools import partial
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from playwright.sync_api import Browser

from benchmarks.measure import print_heading, print_row
from benchmarks.waiting import machine, timed
from benchmarks.watched_server import watched_server
from tests.browser.driver import Visitor, chromium, server

COMMAND = str(Path(sys.executable).with_name("streamsim"))
LEVERS = {"Lake": "Evaporation", "River": "Year-to-year variability", "Main": "Mean flow"}
VIEWS = ("When?", "Scenarios", "More", "Reliability", "Models", "Report")
SEARCHES = ("What would it take?", "Stress map", "How much?")
MOVES, STARTS, MAPS = 9, 5, 3
CURVES, ECHO = ".scatterlayer", "[data-testid=stText]"
_EMPTY_PAGE = 'import streamlit as st\nst.text(st.slider("Nothing", 0, 100, 0))\n'
_ONE_CHART = 'import streamlit as st\nst.plotly_chart({"data": [{"y": [1, 3, 2]}]})\n'


def help_seconds() -> float:
    started = time.perf_counter()
    subprocess.run([COMMAND, "--help"], check=True, capture_output=True)
    return time.perf_counter() - started


def first_chart_seconds(browser: Browser, command: list[str]) -> float:
    visitor, started = Visitor(browser, ""), time.perf_counter()
    with server(command) as address:
        visitor.page.goto(address)
        visitor.page.wait_for_function("document.querySelector('.main-svg .trace')", polling=50)
        seconds = time.perf_counter() - started
        visitor.context.close()
    return seconds


def move(visitor: Visitor, lever: str, answer: str = "") -> float:
    """One step to a place where the lever has not been, so that no answer comes from the cache."""
    slider = visitor.page.get_by_role("slider", name=lever).first
    slider.focus()
    visitor.page.wait_for_timeout(300)
    return timed(visitor, partial(visitor.page.keyboard.press, "ArrowRight"), answer)


def open_tab(visitor: Visitor, title: str) -> None:
    with visitor.acting():
        visitor.page.get_by_role("tab", name=title).click()


def time_lever(title: str, visitor: Visitor, empty: Visitor, lever: str, answer: str) -> None:
    """The two pages take turns, so that other work on the machine slows both alike."""
    echo = ECHO if answer else ""
    pairs = [(move(visitor, lever, answer), move(empty, "Nothing", echo)) for _ in range(MOVES)]
    ours, theirs = (median(times) for times in zip(*pairs, strict=True))
    ratio = f"{ours / theirs:.1f} times an empty page's {theirs:.2f} s"
    print_row(title, f"{ours:.2f} s, {ratio}", "3 times")


def time_levers(visitor: Visitor, empty: Visitor) -> None:
    for tab, lever in LEVERS.items():
        open_tab(visitor, tab)
        time_lever(f"{lever} lever", visitor, empty, lever, CURVES)
    visitor.slide("Mean flow", -60 - MOVES)  # to its end, so that every later place is new
    for view in VIEWS:
        visitor.switch_to(view)
        title = "Bad runs" if view == "More" else view
        time_lever(f"Mean flow lever in {title}", visitor, empty, "Mean flow", "")


def time_searches(visitor: Visitor) -> None:
    """With the evaporation that `time_levers` left, and then with a drought plan too."""
    visitor.switch_to("Storage")
    for reservoir in ("with evaporation", "with two stages too"):
        visitor.switch_to("More")
        for view in SEARCHES:
            visitor.switch_to(view)
            seconds = median(move(visitor, "Mean flow") for _ in range(MAPS))
            print_row(f"{view}, {reservoir}", f"{seconds:.1f} s", "3 s")
        visitor.switch_to("Storage")
        open_tab(visitor, "Drought plan")
        for _ in range(2):
            visitor.press("Add a stage")
        open_tab(visitor, "Main")


def time_climate_levers(browser: Browser, address: str) -> None:
    """They take turns with the mean-flow lever, which has a page of its own on the whole record."""
    visitor, plain = (thousand_traces(browser, address) for _ in range(2))
    open_tab(visitor, "Future")
    visitor.press("Add a future")
    visitor.switch_to("Climate")
    visitor.press("Try an example")
    for lever in ("Rain", "Warming"):
        pairs = [
            (move(visitor, lever, CURVES), move(plain, "Mean flow", CURVES)) for _ in range(MOVES)
        ]
        ours, theirs = (median(times) for times in zip(*pairs, strict=True))
        ratio = f"{ours / theirs:.1f} times the mean-flow lever's {theirs:.2f} s"
        print_row(f"{lever} lever", f"{ours:.2f} s, {ratio}", "2 times")


def thousand_traces(browser: Browser, address: str) -> Visitor:
    visitor = Visitor(browser, address).open("simulate")
    visitor.type("Traces", 1000)
    visitor.go_to("What if")
    assert "1,000 traces" in visitor.sidebar and "50 years" in visitor.text
    return visitor


def bare_page(folder: Path, source: str) -> list[str]:
    """The command that serves a page of Streamlit's with nothing of ours."""
    (script := folder / "bare.py").write_text(source)
    return [sys.executable, "-m", "streamlit", "run", str(script)]


def time_cold_start(browser: Browser, folder: Path) -> None:
    commands = [COMMAND], bare_page(folder, _ONE_CHART)
    pairs = [[first_chart_seconds(browser, each) for each in commands] for _ in range(STARTS)]
    ours, theirs = (median(times) for times in zip(*pairs, strict=True))
    both = f"{ours:.1f} s, {ours / theirs:.1f} times a bare page's {theirs:.1f} s"
    print_row("From `streamsim` to the first chart", both, "1.3 times")


def time_what_if(browser: Browser, folder: Path) -> None:
    bare = bare_page(folder, _EMPTY_PAGE)
    with watched_server(folder) as watched, server(bare) as empty_address:
        visitor = thousand_traces(browser, watched.address)
        # Models and Report fit the other models when first opened, which no lever caused.
        for view in ("More", "Models", "Report", "Bad runs", "Storage"):
            visitor.switch_to(view)
        before = len(watched.computed())
        empty = Visitor(browser, empty_address)
        empty.page.goto(empty_address)
        empty.page.get_by_test_id("stText").wait_for()
        time_levers(visitor, empty)
        time_searches(visitor)
        print_row("Fits and simulations caused by levers", len(watched.computed()) - before, 0)


def main() -> None:
    print_heading("Wait", "Median", "Target")
    seconds = median(help_seconds() for _ in range(MOVES))
    print_row("`streamsim --help`", f"{seconds:.2f} s", "at once")
    with chromium() as browser, TemporaryDirectory() as folder:
        time_cold_start(browser, Path(folder))
        time_what_if(browser, Path(folder))
        with server() as address:  # a new one, so that no lever's answer is in its cache
            time_climate_levers(browser, address)
    print(f"\n{machine()}")


if __name__ == "__main__":
    main()
