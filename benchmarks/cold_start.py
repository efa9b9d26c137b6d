"""The wait for a cold dashboard's first chart, alone: `python -m benchmarks.cold_start`."""

from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.measure import print_heading
from benchmarks.pages import time_cold_start
from tests.browser.driver import chromium

if __name__ == "__main__":
    print_heading("Wait", "Median", "Target")
    with chromium() as browser, TemporaryDirectory() as folder:
        time_cold_start(browser, Path(folder))
