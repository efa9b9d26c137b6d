"""How the time and memory of reading grow with a file of 15-minute flows."""

import resource
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.measure import print_heading, print_row
from streamsim_core.readers import read_content, read_record


def write_years(path: Path, years: int) -> None:
    """A year at a time, since a child's peak memory starts from its parent's."""
    generator = np.random.default_rng(0)
    with path.open("w") as file:
        file.write("Time,Flow (m3/s),Quality\n")
        for year in range(1990, 1990 + years):
            first, end = (np.datetime64(str(each), "m") for each in (year, year + 1))
            times = np.arange(first, end, np.timedelta64(15, "m")).astype(str).tolist()
            flows = generator.lognormal(3, 1, len(times)).tolist()
            file.writelines(f"{t},{flow:.2f},A\n" for t, flow in zip(times, flows, strict=True))


def cost(path: Path) -> tuple[float, float]:
    """Processor seconds, and the megabytes by which this process's peak memory rises."""
    read_content(b"date,flow\n2000-01-01,1\n2000-01-02,2")
    before, started = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss, time.process_time()
    read_record(path)
    taken = time.process_time() - started
    return taken, (resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before) / 1e3


if __name__ == "__main__":
    print_heading("Years", "File (MB)", "Seconds", "Memory (MB)")
    for years in (3, 30):
        with TemporaryDirectory() as folder, ProcessPoolExecutor(1, get_context("spawn")) as fresh:
            path = Path(folder, "flows.csv")
            write_years(path, years)
            taken, memory = fresh.submit(cost, path).result()
            print_row(years, f"{path.stat().st_size / 1e6:.0f}", f"{taken:.1f}", f"{memory:.0f}")
