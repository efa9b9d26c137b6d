"""Timing in units of F: what NumPy takes, in the same run, to draw 1.2 million normal numbers."""

import time
from collections.abc import Callable

import numpy as np

from benchmarks.validation.reference import shared
from streamsim_core.data.record import Record
from streamsim_core.readers import read_record

TRACES, YEARS = 1000, 100


def seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """The least processor time of some runs, which other work on the machine disturbs least."""
    times = []
    for _ in range(repeats):
        started = time.process_time()
        work()
        times.append(time.process_time() - started)
    return min(times)


def unit() -> float:
    generator = np.random.default_rng(0)
    return seconds(lambda: generator.standard_normal(12 * TRACES * YEARS), repeats=15)


def century() -> Record:
    lees_ferry = read_record(shared("data", "rivers", "lees_ferry.csv"))
    return lees_ferry.select(first_year=1906, last_year=2005)


def print_row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_heading(*titles: str) -> None:
    print()
    print_row(*titles)
    print_row(*["---"] * len(titles))
