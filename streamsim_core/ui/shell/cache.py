"""One cache for all visitors, bounded in bytes.

Streamlit's own caches hash large arrays by sampling, and cannot bound shared objects by size,
so callers give exact keys here. What is cached is shared, and must not be changed.

A missing value is computed on a thread of its own. Streamlit ends a page's run at any click, and
the work has to outlive that: the same visitor's next run, or another visitor, is waiting for it.
Such a thread has no session, so a computation may use neither Streamlit nor the workspace.
"""

import time
from collections.abc import Callable, Hashable
from concurrent.futures import Future, wait
from contextlib import suppress
from threading import Lock, Thread
from typing import Any, TypeVar

import cachetools

from streamsim_core.progress import Progress, silent
from streamsim_core.ui.shell.memory_size import size_of
from streamsim_core.ui.shell.throttle import Throttle, as_quick

CACHE_BYTES = 1_000_000_000
UNWANTED_SECONDS = 5.0
"""How long a computation goes on with nobody waiting for it."""
_WATCH_SECONDS = 0.3
_KEY_BYTES = 5_000
_T = TypeVar("_T")

_store: cachetools.LRUCache[Hashable, Any] = cachetools.LRUCache(
    CACHE_BYTES, getsizeof=lambda value: _KEY_BYTES + size_of(value)
)
_jobs: dict[Hashable, "_Job"] = {}
_lock = Lock()


def cached(key: Hashable, compute: Callable[[], _T]) -> _T:
    """The value for `key`, computed once even if several visitors ask at the same time."""
    return cached_slowly(key, lambda _progress: compute(), silent)


def cached_slowly(key: Hashable, compute: Callable[[Progress], _T], watch: Progress) -> _T:
    """As `cached`. While the caller waits, `watch` is told the progress a few times a second."""
    with _lock:
        if key in _store:
            return _store[key]
        if key not in _jobs:
            _jobs[key] = _Job(key, compute)
        job = _jobs[key]
        job.waiting += 1
    try:
        while not job.ends_soon():
            watch(job.share)
        return job.outcome.result()
    finally:
        with _lock:
            job.waiting, job.last_wanted = job.waiting - 1, time.monotonic()


def weigh_again(key: Hashable) -> None:
    """For a value that may have grown, such as a fit that builds tables when first used."""
    with _lock:
        if key in _store:
            _put(key, _store.pop(key))


def held_bytes() -> int:
    return int(_store.currsize)


def _put(key: Hashable, value: object) -> None:
    with suppress(ValueError):  # larger than the whole cache
        _store[key] = value


class _UnwantedError(Exception):
    """Ends a computation that nobody waits for."""


class _Job:
    def __init__(self, key: Hashable, compute: Callable[[Progress], object]) -> None:
        self.key, self.share = key, 0.0
        self.waiting, self.last_wanted = 0, time.monotonic()
        self.outcome: Future[Any] = Future()
        Thread(target=self._run, args=(compute,), daemon=True).start()

    def ends_soon(self) -> bool:
        with as_quick(False):
            return bool(wait([self.outcome], _WATCH_SECONDS).done)

    def _run(self, compute: Callable[[Progress], object]) -> None:
        self._throttle = Throttle()
        try:
            with as_quick():
                value = compute(self._report)
            with _lock:
                _put(self.key, value)
                del _jobs[self.key]
            self.outcome.set_result(value)
        except _UnwantedError:
            pass
        except BaseException as error:
            with _lock:
                del _jobs[self.key]
            self.outcome.set_exception(error)

    def _report(self, share: float) -> None:
        self.share = share
        self._throttle(share)
        if not self.waiting:
            with _lock:
                if not self.waiting and time.monotonic() - self.last_wanted >= UNWANTED_SECONDS:
                    del _jobs[self.key]  # now, so that nobody joins it while it unwinds
                    raise _UnwantedError
