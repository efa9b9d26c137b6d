"""`streamsim batch`, on a real scheduler with two worker processes, against the other commands."""

import os
import socket
import subprocess
import sys

import numpy as np
import psutil
import pytest

from streamsim_core import StreamSimError
from streamsim_core.batch import cluster
from tests.batch.support import (
    SMALL,
    assert_as_in_one_process,
    command,
    gauges,
    job_for,
    table,
    until,
    written,
)
from tests.support import link, record_of, seasonal_flows, streamsim, write_record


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
