"""A batch that is interrupted, run again, or loses workers."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import psutil
import pytest

from streamsim_core import StreamSimError
from streamsim_core.batch import cluster, job
from tests.batch.support import (
    SMALL,
    assert_as_in_one_process,
    gauges,
    job_for,
    table,
    until,
    written,
)
from tests.support import COMMAND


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
