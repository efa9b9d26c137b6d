"""The one way in which a long computation reports how far it has come.

Whatever is slow takes a `Progress` and calls it. The `progress_bar` here draws one on a terminal or
in a notebook, and that of `ui/widgets/common.py` on a page. The callback may raise to end the work,
so a computation must let its exceptions through.
"""

import sys
import threading
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from datetime import timedelta
from functools import wraps
from time import monotonic
from typing import ParamSpec, TextIO, TypeAlias, TypeVar

_SECONDS_BEFORE_SHOWN = 1
_SECONDS_BETWEEN_DRAWS = 0.2
_BAR_WIDTH = 20
_P = ParamSpec("_P")
_T = TypeVar("_T")

Progress: TypeAlias = Callable[[float], None]
"""Called now and then with the share of the work that is done, from 0 to 1."""


def silent(_share: float) -> None:
    """Report to nobody."""


def part_of(progress: Progress, index: int, parts: int) -> Progress:
    """The progress of one of several equal parts of a job."""
    return lambda share: progress((index + share) / parts)


def tracked(items: Collection[_T], progress: Progress) -> Iterator[_T]:
    """The items of a loop, each reported as done when the loop asks for the next."""
    for done, item in enumerate(items, 1):
        yield item
        progress(done / len(items))


@contextmanager
def progress_bar(label: str) -> Iterator[Progress]:
    """A bar with the time left, shown once the work has taken a second and wiped at its end."""
    if (screen := _screen()) is None:
        yield silent
        return
    began = monotonic()
    due, width = began + _SECONDS_BEFORE_SHOWN, 0

    def draw(share: float) -> None:
        nonlocal due, width
        if 0 < share < 1 and (now := monotonic()) >= due:
            left = timedelta(seconds=round((now - began) * (1 - share) / share))
            bar = ("#" * int(share * _BAR_WIDTH)).ljust(_BAR_WIDTH, "-")
            line = f"{label} [{bar}] {share:4.0%}, {left} left".ljust(width)
            due, width = now + _SECONDS_BETWEEN_DRAWS, len(line)
            print(f"\r{line}", end="", file=screen, flush=True)

    try:
        yield draw
    finally:
        if width:
            print(f"\r{' ' * width}\r", end="", file=screen, flush=True)


def shows_progress(label: str) -> Callable[[Callable[_P, _T]], Callable[_P, _T]]:
    """Gives a public function a `progress_bar` whenever its keyword `progress` is left out."""

    def decorate(work: Callable[_P, _T]) -> Callable[_P, _T]:
        @wraps(work)
        def watched(*args: _P.args, **kwargs: _P.kwargs) -> _T:
            with progress_bar(label) as bar:
                kwargs.setdefault("progress", bar)
                return work(*args, **kwargs)

        return watched

    return decorate


def _screen() -> TextIO | None:
    """Where someone is watching: not a pipe or a log, nor for a server's or a cluster's threads."""
    if threading.current_thread() is not threading.main_thread():
        return None
    if type(sys.stdout).__module__.startswith("ipykernel"):
        return sys.stdout  # a notebook shows standard error as an alarm
    return sys.stderr if sys.stderr and sys.stderr.isatty() else None
