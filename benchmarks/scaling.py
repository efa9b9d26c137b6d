"""How cost grows with traces, years and sites, and the memory that a very large run takes."""

import resource
import subprocess
import sys
import time
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.measure import century, print_heading, print_row, seconds
from benchmarks.validation.reference import shared
from streamsim_core.models.registry import MODELS
from streamsim_core.readers import read_record


def growth() -> None:
    basin = read_record(shared("data", "basins", "colorado_total.csv"))
    ten = basin.select(sites=basin.sites[:10], first_year=1906, last_year=2005)
    one = replace(century(), values=np.array(ten.values[:, :1]))
    print_heading("Model", "10 × traces", "10 × years", "10 × sites")
    for name in ("par", "knn", "kirsch", "mknn", "multiscale"):
        alone, together = MODELS[name]().fit(one), MODELS[name]().fit(ten)
        base = seconds(partial(alone.simulate, 1000, 100))
        larger = [(alone, 10_000, 100), (alone, 1000, 1000), (together, 1000, 100)]
        times = [seconds(partial(fit.simulate, *size), repeats=2) for fit, *size in larger]
        print_row(f"`{name}`", *(f"{cost / base:.1f}" for cost in times))


def large_run() -> None:
    command = [str(Path(sys.executable).with_name("streamsim")), "simulate"]
    flags = ["--model", "multiscale", "--traces", "100000", "--years", "100"]
    with TemporaryDirectory() as folder:
        out, started = Path(folder, "large.parquet"), time.perf_counter()
        source = shared("data", "rivers", "lees_ferry.csv")
        subprocess.run([*command, str(source), *flags, "--out", str(out)], check=True)
        taken, size = time.perf_counter() - started, out.stat().st_size
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    print(
        f"{taken:.0f} s, with {used.ru_utime + used.ru_stime:.0f} s of processor time; "
        f"{size / 1e6:,.0f} MB on disk, at most {used.ru_maxrss / 1e3:,.0f} MB of memory"
    )


if __name__ == "__main__":
    large_run()  # first, since a child's peak memory starts from its parent's
    growth()
