"""The files that a command reads, so that it writes over none of them.

Every file is read by `readers.file_content`, which calls `note_input`, and every file is written
by `exports.atomic`, which calls `refuse_if_input`. A new command is therefore guarded as it is.
"""

from collections.abc import Hashable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

from streamsim_core.errors import StreamSimError, quoted

_inputs: ContextVar[dict[Hashable, Path] | None] = ContextVar("inputs", default=None)


@contextmanager
def protecting_inputs() -> Iterator[None]:
    """Within this block, a file that has been read cannot be written."""
    token = _inputs.set({})
    try:
        yield
    finally:
        _inputs.reset(token)


def note_input(path: Path) -> None:
    if (inputs := _inputs.get()) is not None:
        with suppress(OSError):  # reading it will give the message
            inputs[_identity(path)] = path


def refuse_if_input(path: Path) -> None:
    with suppress(OSError):  # what does not exist was not read
        if source := (_inputs.get() or {}).get(_identity(path)):
            alias = "" if source == path else f" {quoted(source, 200)}"
            raise StreamSimError(
                f"{quoted(path, 200)} is the input file{alias}. Choose another name."
            )


def _identity(path: Path) -> Hashable:
    """The same for every name of a file, links included. Some drives number no files."""
    status = path.stat()
    return (status.st_dev, status.st_ino) if status.st_ino else path.resolve()
