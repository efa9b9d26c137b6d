"""A `Progress` drawn on the terminal."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from typer import progressbar

from streamsim_core.progress import Progress

_STEPS = 1000


@contextmanager
def progress_bar(label: str, *, shown: bool = True) -> Iterator[Progress]:
    """A bar with the time left, on standard error. A pipe or a log file gets nothing."""
    hidden = not (shown and sys.stderr.isatty())
    with progressbar(length=_STEPS, label=label, file=sys.stderr, hidden=hidden) as bar:

        def report(share: float) -> None:
            if steps := round(share * _STEPS) - bar.pos:
                bar.update(steps)

        yield report
