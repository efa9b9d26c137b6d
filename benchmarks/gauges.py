"""`python -m benchmarks.gauges`: `streamsim batch` on 1,000 generated gauges, and what it costs."""

import os
import resource
import time
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
import typer
from scipy.signal import lfilter

from streamsim_core.batch.entries import entries_in
from streamsim_core.batch.job import BatchOptions, Result, run_job
from streamsim_core.cli import _app
from streamsim_core.defaults import DEFAULT_SEED
from streamsim_core.models.registry import model_named
from streamsim_core.readers.options import ReadOptions

YEARS, TRACES, MODEL = 50, 100, "par"
CHECK_EVERY = 10


@dataclass(frozen=True)
class Cost:
    """Seconds: by the clock, and of processor time here and in the workers."""

    clock: float
    coordinator: float
    workers: float


def write_gauge(path: Path, seed: int) -> None:
    """Lognormal monthly flows, with a size, season, spread and persistence of their own."""
    chance, months = np.random.default_rng(seed), np.arange(12 * YEARS)
    size, peak, spread, slope = chance.uniform([1, 0, 0.2, 0.2], [7, 12, 0.8, 0.8])
    noise = lfilter([np.sqrt(1 - slope**2)], [1, -slope], chance.standard_normal(len(months)))
    flows = np.exp(size + np.cos((months - peak) * np.pi / 6) + spread * noise)
    dates = pd.date_range("1970-01", periods=len(months), freq="MS", name="date")
    pd.DataFrame({"flow": flows}, dates).to_csv(path, float_format="%.5g")


def timed_batch(records: Path, out: Path, workers: int) -> Cost:
    before = os.times()
    flags = f"--model {MODEL} --traces {TRACES} --workers {workers}".split()
    flags += ["--set", "record_uncertainty=true"]
    _app(["batch", str(records), "--out", str(out), *flags], standalone_mode=False)
    user, system, their_user, their_system, clock = np.subtract(os.times(), before)
    return Cost(clock, user + system, their_user + their_system)


def seconds_alone(records: Path, out: Path) -> float:
    """Processor time for a gauge without Dask, from a sample whose bytes must equal the batch's."""
    recipe = BatchOptions(ReadOptions(), TRACES, DEFAULT_SEED)
    model = model_named(MODEL)(record_uncertainty=True)
    sample = entries_in(records, "*", [model], recipe)[::CHECK_EVERY]
    run_job(sample[0].job())  # pays for the imports
    started = time.process_time()
    for entry in sample:
        result = run_job(entry.job())
        if not isinstance(result, Result) or result.ensemble != (out / entry.ensemble).read_bytes():
            raise SystemExit(f"{entry.file.name} comes out differently in one process.")
    return (time.process_time() - started) / len(sample)


def main(gauges: int = 1000, workers: int = 2) -> None:
    with TemporaryDirectory() as folder:
        records, out = Path(folder, "records"), Path(folder, "out")
        records.mkdir()
        for number in range(gauges):
            write_gauge(records / f"{number:05}.csv", number)
        first, again = (timed_batch(records, out, workers) for _ in range(2))
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000  # Linux counts in kB
        alone = seconds_alone(records, out)
        size = sum(path.stat().st_size for path in (out / MODEL).iterdir())
    print(f"{gauges:,} gauges of {YEARS} years, {MODEL}, {TRACES} traces, {workers} workers")
    print(f"Whole run: {first.clock:.0f} s, for {size / 1e6:,.0f} MB of ensembles")
    print(f"Processor time a gauge, in the workers: {1000 * first.workers / gauges:.0f} ms")
    print(f"  in the command and scheduler: {1000 * first.coordinator / gauges:.0f} ms")
    print(f"  in one process without Dask: {1000 * alone:.0f} ms")
    print(f"Peak memory of the command and scheduler: {peak:.0f} MB")
    print(f"A second run, with nothing to do: {again.clock:.1f} s")
    print(f"Load average: {os.getloadavg()[0]:.1f}, on {os.cpu_count()} cores")


if __name__ == "__main__":
    typer.run(main)
