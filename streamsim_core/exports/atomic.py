"""Writing a file or a folder whole or not at all."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from secrets import token_hex
from shutil import rmtree

from streamsim_core.errors import StreamSimError, quoted
from streamsim_core.inputs import refuse_if_input
from streamsim_core.windows import fault_in_name, replace_file


@contextmanager
def replacing(path: Path, *, folder: bool = False) -> Iterator[Path]:
    """A draft path to write to, which takes the place of `path` only if all went well."""
    check_destination(path, folder=folder)
    target = path.resolve()
    with _reporting(path), _draft_folder(target.parent) as drafts:
        draft = drafts / target.name
        yield draft
        if folder and target.exists():
            target.rmdir()
        replace_file(draft, target)


def check_destination(path: Path, *, folder: bool = False) -> None:
    """A file may be replaced. A folder with anything in it may hold someone's work, so may not."""
    if fault := fault_in_name(path.name):
        raise _cannot_write(path, fault)
    refuse_if_input(path)
    with _reporting(path):
        if not path.resolve().parent.is_dir():
            raise _cannot_write(path, "the folder to put it in does not exist")
        if not path.exists():
            return
        if folder and (not path.is_dir() or any(path.iterdir())):
            raise _cannot_write(path, "it exists already. Name a new or empty folder, or a .zip")
        if not folder and not path.is_file():
            raise _cannot_write(path, "it is not a plain file")


@contextmanager
def _draft_folder(parent: Path) -> Iterator[Path]:
    # Not tempfile's: on Windows, a file made there stays closed to colleagues once it is moved out.
    (folder := parent / f".streamsim-{token_hex(4)}").mkdir()
    try:
        yield folder
    finally:
        rmtree(folder, ignore_errors=True)


@contextmanager
def _reporting(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise _cannot_write(path, error.strerror or str(error)) from None


def _cannot_write(path: Path, reason: str) -> StreamSimError:
    return StreamSimError(f"Cannot write {quoted(path, 200)}: {reason}.")
