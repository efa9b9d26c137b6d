"""Long computations give way, so that one visitor's cannot stall the others' pages.

All visitors share one interpreter, which runs one thread at a time. A computation that has gone
on for long therefore rests, whenever it reports progress, while anyone waits for something quick.
"""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Condition, get_ident

LONG_SECONDS = 1.5
_SLICE_SECONDS = 0.05
_REST_SECONDS = 0.45  # at most, so that a busy room slows long work and never stops it

_quick: set[int] = set()
_quick_work_done = Condition()


@contextmanager
def as_quick(quick: bool = True) -> Iterator[None]:
    """Say whether this thread is at something that long computations should give way to."""
    before = get_ident() in _quick
    _mark(quick)
    try:
        yield
    finally:
        _mark(before)


def _mark(quick: bool) -> None:
    with _quick_work_done:
        (_quick.add if quick else _quick.discard)(get_ident())
        if not _quick:
            _quick_work_done.notify_all()


class Throttle:
    """The progress function of one computation, made and called on the thread that does it."""

    def __init__(self) -> None:
        self._next_rest = time.thread_time() + LONG_SECONDS

    def __call__(self, _share: float) -> None:
        if time.thread_time() >= self._next_rest:
            _mark(False)
            with _quick_work_done:
                _quick_work_done.wait_for(lambda: not _quick, _REST_SECONDS)
            self._next_rest = time.thread_time() + _SLICE_SECONDS
