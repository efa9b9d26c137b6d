"""Running jobs on Dask, which is optional and so is imported nowhere else."""

import logging
import pickle
import signal
import time
from collections.abc import Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager
from itertools import islice
from typing import Any, TypeVar

import dask
from dask.system import CPU_COUNT
from distributed import (
    Client,
    Future,
    KilledWorker,
    Nanny,
    Scheduler,
    SpecCluster,
    Worker,
    as_completed,
)
from distributed.utils import silence_logging_cmgr

from streamsim_core.batch.job import Failure, Job, Result, run_job
from streamsim_core.errors import StreamSimError, counted, quoted

Tag = TypeVar("Tag")

JOBS_A_THREAD = 2  # one running and one waiting, so that no worker idles while a result travels
_HOST = "127.0.0.1"
_CONNECT_SECONDS = 10
_RECOUNT_SECONDS = 2
_QUIET = logging.CRITICAL
_GO_ON = "Run the same command again to go on."


class _NoWebServer:
    """Dask opens an HTTP port on every scheduler and worker, even with the dashboard off."""

    def start_http_server(self, *_args: Any, **_options: Any) -> None:
        pass


class _Scheduler(_NoWebServer, Scheduler):
    pass


class _Worker(_NoWebServer, Worker):
    def __init__(self, *args: Any, **options: Any) -> None:
        # Ctrl+C reaches every process of the terminal. The command closes its workers itself.
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        super().__init__(*args, **options)


def local_cluster(workers: int) -> SpecCluster:
    """Worker processes that only this computer can reach. One that dies is replaced."""
    # Near Dask's memory limit a worker pauses, and with no data to spill it might never go on.
    worker = {"worker_class": _Worker, "host": _HOST, "nthreads": 1, "memory_limit": 0}
    nanny = {"cls": Nanny, "options": {**worker, "silence_logs": _QUIET}}
    scheduler = {"cls": _Scheduler, "options": {"host": _HOST, "port": 0, "dashboard": False}}
    # Dask has malloc hand memory back at once, which slows NumPy's many short-lived arrays.
    with dask.config.set({"distributed.nanny.pre-spawn-environ.MALLOC_TRIM_THRESHOLD_": None}):
        return SpecCluster(dict.fromkeys(range(workers), nanny), scheduler, silence_logs=_QUIET)


@contextmanager
def connected(scheduler: str | None, workers: int | None, jobs: int) -> Iterator[Client]:
    """A client of that scheduler, or else of a local cluster that ends with it."""
    with ExitStack() as stack:
        stack.enter_context(silence_logging_cmgr(_QUIET))
        # Files travel inside their jobs on purpose, which Dask would warn of.
        stack.enter_context(
            dask.config.set({"distributed.admin.large-graph-warning-threshold": "1GB"})
        )
        if scheduler is None:
            cluster = stack.enter_context(_started(min(workers or CPU_COUNT, jobs)))
            scheduler = cluster.scheduler_address
        yield stack.enter_context(_client(scheduler))


def threads_of(client: Client) -> int:
    with _reporting():
        return sum(client.nthreads().values())


def completed(
    client: Client, jobs: Iterable[tuple[Tag, Job]]
) -> Iterator[tuple[Tag, Result | Failure]]:
    """Each job's tag and result, as it ends. Jobs are drawn only as there is room for them."""
    waiting, finishing = iter(jobs), as_completed(loop=client.loop)
    tags: dict[Future[Result | Failure], Tag] = {}
    room, recount_at = 0, 0.0
    with _reporting():
        while True:
            if time.monotonic() >= recount_at:  # workers come and go
                room = JOBS_A_THREAD * max(1, threads_of(client))
                recount_at = time.monotonic() + _RECOUNT_SECONDS
            for tag, job in islice(waiting, max(0, room - len(tags))):
                future = _submit(client, job)
                tags[future] = tag
                finishing.add(future)
            if not tags:
                return
            future = next(finishing)
            yield tags.pop(future), _taken(future)


def _started(workers: int) -> SpecCluster:
    try:
        return local_cluster(workers)
    except RuntimeError as error:
        raise StreamSimError(
            f"The workers did not start: {quoted(error.__cause__ or error, 200)}. Try fewer."
        ) from None


def _client(address: str) -> Client:
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError):
        raise StreamSimError(
            f"No Dask scheduler answers at {quoted(address)}. Give the address that it printed "
            "when it started, such as tcp://127.0.0.1:8786."
        ) from None


def _submit(client: Client, job: Job) -> "Future[Result | Failure]":
    # A worker dies of a task that it cannot unpickle, as one without StreamSim would. A nested
    # function travels whole, so the job is unpacked inside the task, where that is a mere error.
    # It must name nothing of ours, even in an annotation.
    def streamsim_job(packed: bytes) -> Any:
        work, argument = pickle.loads(packed)
        return work(argument)

    return client.submit(streamsim_job, pickle.dumps((run_job, job)), pure=False)


def _taken(future: "Future[Result | Failure]") -> Result | Failure:
    try:
        return future.result()
    except KilledWorker as error:
        return Failure(
            f"{counted(error.allowed_failures + 1, 'worker')} died on it, perhaps for want of "
            "memory. Run again with fewer workers, traces or years."
        )
    finally:
        future.release()


@contextmanager
def _reporting() -> Iterator[None]:
    """Turns the cluster's own troubles, which Dask raises as almost anything, into one message."""
    try:
        yield
    except StreamSimError:
        raise
    except (OSError, CancelledError):
        raise StreamSimError(f"The connection to the scheduler was lost. {_GO_ON}") from None
    except Exception as error:
        raise StreamSimError(
            f"The cluster could not run a job: {quoted(error, 200)}. Every worker needs "
            f"the same Python, Dask and StreamSim as this computer. {_GO_ON}"
        ) from None
