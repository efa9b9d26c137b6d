"""`streamsim batch`, on a real scheduler with two worker processes, against the other commands."""

import csv
import json
import os
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import psutil
import pytest
from distributed import Client
from typer.testing import CliRunner

from streamsim_core import MODELS, StreamSimError, cli
from streamsim_core.batch import cluster, job
from streamsim_core.readers.options import ReadOptions
from tests.support import COMMAND, link, record_of, seasonal_flows, streamsim, write_record

SMALL = ["--traces", 10, "--model", "par"]
ONE_PROCESS = {}


@pytest.fixture(scope="module")
def client():
    with cluster.local_cluster(2) as local, Client(local, set_as_default=False) as connection:
        yield connection


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "in").mkdir()
    return tmp_path / "in"


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


@pytest.fixture
def batch(client, folder, out):
    address = client.scheduler.address
    return lambda *flags: command("batch", folder, "--out", out, "--scheduler", address, *flags)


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


@pytest.mark.slow
def test_results_equal_those_of_one_process(batch, folder, out):
    gappy = seasonal_flows(20)
    gappy[100] = np.nan
    write_record(folder / "gappy.csv", record_of(gappy))
    write_record(folder / "two.csv", record_of(np.c_[seasonal_flows(15), seasonal_flows(15, 1)]))
    write_record(folder / "years.csv", record_of(seasonal_flows(40)[::12], step="annual"))
    shared = ["--traces", 20, "--seed", 7, "--year-start", "Oct", "--from", 1952]
    assert batch("--model", "par", "--model", "knn", *shared).exit_code == 0
    assert_as_in_one_process(folder, out, shared)
    rows = [row for row in table(out) if row["model"] == "knn"]
    assert [(row["ensemble"], row["site"]) for row in rows] == [
        ("knn/gappy.csv", "A"),
        *(("knn/two.csv", site) for site in ("A", "B", "")),
        ("knn/years.csv", "A"),
    ]
    first, second, both = (float(row["novelty"]) for row in rows[1:4])
    assert first != second
    assert both == pytest.approx((first + second) / 2, abs=1e-4)
    assert "Only 13 usable years" in rows[1]["notes"]


@pytest.mark.parametrize("more", ["--format parquet --first-year 2030", "--daily --out-unit cfs"])
@pytest.mark.slow
def test_reading_and_writing_flags_reach_the_workers(batch, folder, out, more):
    write_record(folder / "days.csv", record_of(seasonal_flows(340), step="daily"))
    shared = ["--traces", 10, "--unit", "m3/s", "--column", "A", "--set", "k=3"]
    writing = ["--years", 3, *more.split()]
    assert batch("--model", "knn", *shared, *writing).exit_code == 0
    assert_as_in_one_process(folder, out, shared, writing)


@pytest.mark.slow
def test_workers_open_nothing_in_the_records_folder_or_the_output(batch, client, folder, tmp_path):
    def watch(dask_worker):
        opened = dask_worker.opened = []
        sys.addaudithook(lambda event, facts: event == "open" and opened.append(str(facts[0])))

    gauges(folder, 2)
    client.run(watch)
    assert batch(*SMALL).exit_code == 0
    opened = client.run(lambda dask_worker: dask_worker.opened).values()
    paths = [path for paths in opened for path in paths]
    assert any(path.endswith("ensemble.csv") for path in paths)
    assert not any(str(tmp_path) in path for path in paths)


@pytest.mark.slow
def test_the_cluster_listens_on_this_computer_only_and_serves_no_pages(client):
    workers = client.scheduler_info()["workers"]
    nannies = [worker["nanny"] for worker in workers.values()]
    listening = {
        f"tcp://{each.laddr.ip}:{each.laddr.port}"
        for pid in (os.getpid(), *client.run(os.getpid).values())
        for each in psutil.Process(pid).net_connections()
        if each.status == psutil.CONN_LISTEN
    }
    assert listening == {client.scheduler.address, *workers, *nannies}
    assert all(address.startswith("tcp://127.0.0.1:") for address in listening)


@pytest.mark.slow
def test_jobs_are_drawn_only_as_there_is_room(client, folder):
    one, drawn = job_for(gauges(folder, 1)[0]), []
    jobs = (drawn.append(number) or (number, one) for number in range(12))
    in_flight = [len(drawn) - done for done, _ in enumerate(cluster.completed(client, jobs))]
    assert (len(in_flight), max(in_flight)) == (12, 2 * cluster.JOBS_A_THREAD)
    until(lambda: not any(client.has_what().values()))


@pytest.mark.slow
def test_bad_files_are_reported_and_the_rest_finish_on_the_default_cluster(folder, out):
    gauges(folder, 2)
    (folder / "a letter.txt").write_text("Dear all,\nthe gauge was washed away.\n")
    (folder / ".hidden").write_text("passed over")
    link(folder / "gone.csv", folder / "nowhere")
    write_record(folder / "short.csv", record_of(seasonal_flows(5)))
    done = streamsim("batch", folder, "--out", out, *SMALL, "--model", "ism", "--workers", 1)
    lines = done.stderr.splitlines()
    assert (done.returncode, len(lines)) == (2, 4)
    assert lines[2].startswith('"short.csv" (par and ism): "A" has 5 usable years')
    assert "6 of 10" in lines[3]
    failed = {row["file"] for row in table(out) if row["error"]}
    assert failed == {"a letter.txt", "gone.csv", "short.csv"}
    assert sorted(written(out)) == ["g00.csv", "g01.csv"]
    assert_as_in_one_process(folder, out, ["--traces", 10])


@pytest.mark.slow
def test_names_stay_text_and_inside_the_output(batch, folder, out, tmp_path):
    flows = np.c_[seasonal_flows(12), seasonal_flows(12, 1)]
    odd = "长江, a.csv" if os.name == "nt" else "\\长江, a.csv"
    for name in ("=1+1.csv", "=1+1.txt", odd, "b...csv"):
        write_record(folder / name, record_of(flows, sites=("@river", "../../up")))
    assert batch(*SMALL).exit_code == 0
    rows = table(out)
    assert [(row["file"], row["site"]) for row in rows[:2]] == [
        ("'=1+1.csv", "'@river"),
        ("'=1+1.csv", "../../up"),
    ]
    assert sorted(written(out)) == sorted(["=1+1.csv", "=1+1_2.csv", odd, "b...csv"])
    assert {row["ensemble"] for row in rows} == {f"par/{name}" for name in written(out)}
    assert sorted(tmp_path.iterdir()) == [folder, out]


@pytest.mark.slow
def test_an_interrupted_run_goes_on_where_it_stopped(batch, client, folder, out):
    gauges(folder, 12)
    words = [*COMMAND, "batch", folder, "--out", out, "--scheduler", client.scheduler.address]
    with subprocess.Popen(list(map(str, words + SMALL))) as process:
        until(lambda: len(written(out)) >= 2)
        process.kill()
    before = written(out)
    assert len(before) < 12
    assert not (out / "scorecards.csv").exists()
    assert batch(*SMALL).exit_code == 0
    # The last ensemble may have been written without its receipt.
    assert len(before.items() - written(out).items()) <= 1
    assert len(table(out)) == 12
    assert_as_in_one_process(folder, out, ["--traces", 10])


@pytest.mark.slow
def test_only_intact_results_of_the_same_content_are_reused(batch, folder, out):
    changed, *_ = gauges(folder, 5)
    batch(*SMALL)
    before, facts = written(out), changed.stat()
    changed.write_text(changed.read_text().replace("1950-02-01,1", "1950-02-01,2"))
    os.utime(changed, ns=(facts.st_atime_ns, facts.st_mtime_ns))
    (out / "par/g01.csv").write_text("cut short")
    (out / "par/g02.csv").unlink()
    (out / ".receipts/par/g03.csv.json").write_text("{}")
    done = batch(*SMALL)
    assert "Wrote 4 ensembles" in done.stdout
    assert "kept 1" in done.stdout
    assert dict(before.items() & written(out).items()).keys() == {"g04.csv"}
    assert_as_in_one_process(folder, out, ["--traces", 10])


@pytest.mark.parametrize(
    "other", ["--seed 2", "--traces 11", "--set k=2", "--to 1960", "--unit m3/s", "--years 5"]
)
@pytest.mark.slow
def test_results_made_with_other_settings_are_not_reused(batch, folder, other):
    gauges(folder, 1)
    flags = ["--model", "knn", "--traces", 10]
    outputs = [batch(*flags, *more.split()).stdout for more in ("", "", other)]
    assert ["Wrote 1 ensemble " in text for text in outputs] == [True, False, True]


@pytest.mark.slow
def test_a_worker_with_other_versions_stops_the_run(client, folder):
    ours = job_for(gauges(folder, 1)[0])
    newer = replace(ours, versions=("numpy 99",))
    assert newer.key != ours.key
    with pytest.raises(StreamSimError, match="A worker lacks numpy 99"):
        list(cluster.completed(client, [(0, newer)]))


@pytest.mark.slow
def test_a_worker_without_streamsim_stops_the_run_and_lives(batch, client, folder):
    name = job.__name__

    def swap(dask_worker):
        dask_worker.spare, sys.modules[name] = sys.modules[name], vars(dask_worker).get("spare")
        return os.getpid()

    gauges(folder, 1)
    before = client.run(swap)
    error = batch(*SMALL).exception
    assert client.run(swap) == before
    assert name in str(error)
    assert "Every worker needs" in str(error)


def test_a_fault_in_one_job_is_that_job_s_failure(folder, monkeypatch):
    monkeypatch.setattr(job, "read_content", lambda *_: 1 / 0)
    assert "ZeroDivisionError" in job.run_job(job_for(gauges(folder, 1)[0])).message


@pytest.mark.slow
def test_an_ensemble_too_large_to_send_is_refused(batch, folder):
    gauges(folder, 1)
    assert "the limit is 500 MB" in batch("--model", "par", "--traces", 500_000).stderr


@pytest.mark.slow
def test_a_killed_worker_loses_nothing(batch, client, folder, out):
    def busy_pid(dask_worker):
        return os.getpid() if dask_worker.state.executing else None

    gauges(folder, 12)
    with ThreadPoolExecutor(1) as thread:
        running = thread.submit(batch, *SMALL)
        until(lambda: written(out))
        victim = until(lambda: max(filter(None, client.run(busy_pid).values()), default=0))
        psutil.Process(victim).kill()
        assert len(written(out)) < 12
    assert running.result().exit_code == 0
    assert len(table(out)) == 12
    assert_as_in_one_process(folder, out, ["--traces", 10])


@pytest.mark.slow
def test_a_job_that_kills_its_workers_fails_alone(client, folder, monkeypatch):
    class Fatal:
        def __reduce__(self):
            return os._exit, (1,)

    client.wait_for_workers(2)
    monkeypatch.setattr(client.cluster.scheduler, "allowed_failures", 0)
    [(_, failure)] = cluster.completed(client, [(0, Fatal())])
    assert "1 worker died on it" in failure.message
    [(_, result)] = cluster.completed(client, [(1, job_for(gauges(folder, 1)[0]))])
    assert result.ensemble.startswith(b"trace,year,month,A")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--model arima", 'no model "arima"'),
        ("--traces 9", "at least 10 traces"),
        ("--years 0", "number of years"),
        ("--seed -1", "The seed"),
        ("--format word", 'no format "word"'),
        ("--pattern *.rdb", "has no files named like"),
        ("--workers 2 --scheduler tcp://127.0.0.1:1", "--scheduler or --workers"),
    ],
)
def test_a_mistake_is_refused_before_anything_is_written(folder, out, flags, message):
    gauges(folder, 1)
    error = command("batch", folder, "--out", out, *SMALL, *flags.split()).exception
    assert isinstance(error, StreamSimError)
    assert message in str(error)
    assert not out.exists()


def test_other_people_s_files_are_never_overwritten(folder, out):
    gauges(folder, 1)
    out.mkdir()
    (out / "scorecards.csv").write_text("mine")
    for target, reason in ((out, "holds other files"), (folder, "holds the records")):
        assert reason in str(command("batch", folder, "--out", target, *SMALL).exception)
    assert (out / "scorecards.csv").read_text() == "mine"


def test_a_scheduler_that_does_not_answer(folder, out, monkeypatch):
    gauges(folder, 1)
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        error = command("batch", folder, "--out", out, *SMALL, "--scheduler", address).exception
    assert "No Dask scheduler answers" in str(error)


@pytest.mark.slow
def test_without_dask_the_message_says_what_to_install(folder, out):
    hidden = "import sys; sys.modules['dask'] = sys.modules['distributed'] = None"
    code = f"{hidden}; from streamsim_core.cli import main; main()"
    words = [sys.executable, "-c", code, "batch", folder, "--out", out, "--model", "par"]
    done = subprocess.run(words, capture_output=True, text=True)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert "pip install distributed" in done.stderr
