"""Gauges for a batch, and its results held against those of the other commands."""

import csv
import json
import time

from typer.testing import CliRunner

from streamsim_core import MODELS, cli
from streamsim_core.batch import job
from streamsim_core.readers.options import ReadOptions
from tests.support import record_of, seasonal_flows, write_record

SMALL = ["--traces", 10, "--model", "par"]
ONE_PROCESS = {}


def command(*arguments):
    """In this process, which spares each call the imports."""
    return CliRunner().invoke(cli._app, list(map(str, arguments)))


def gauges(folder, count):
    records = (record_of(seasonal_flows(12, seed)) for seed in range(count))
    return [write_record(folder / f"g{n:02}.csv", record) for n, record in enumerate(records)]


def job_for(file):
    options = job.BatchOptions(ReadOptions(), traces=10, seed=1)
    return job.Job(file.read_bytes(), MODELS["par"](), options, job.installed_versions())


def table(out):
    with (out / "scorecards.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def written(out):
    return {path.name: path.stat().st_mtime_ns for path in (out / "par").glob("*.csv")}


def until(condition):
    deadline = time.monotonic() + 60
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.005)
    return value


def in_one_process(file, flags, simulate_only, alone):
    """The ensemble and scores of `simulate` and `compare`. Many tests share the same gauges."""
    key = (file.read_bytes(), alone.suffix, tuple(flags), tuple(simulate_only))
    if key not in ONE_PROCESS:
        assert command("simulate", file, *flags, *simulate_only, "--out", alone).exit_code == 0
        scores = json.loads(command("compare", file, *flags, "--json").stdout)
        ONE_PROCESS[key] = alone.read_bytes(), scores
    return ONE_PROCESS[key]


def assert_as_in_one_process(folder, out, shared, simulate_only=()):
    """Each file and model's last row is of all its sites."""
    rows = {(row["file"], row["model"]): row for row in table(out) if not row["error"]}
    assert rows
    for (name, model), row in rows.items():
        flags, ensemble = ["--model", model, *shared], out / row["ensemble"]
        alone = out.parent / f"alone{ensemble.suffix}"
        content, by_model = in_one_process(folder / name, flags, simulate_only, alone)
        assert ensemble.read_bytes() == content
        scores = by_model[model]
        assert {key: float(row[key]) if row[key] else None for key in scores} == scores
