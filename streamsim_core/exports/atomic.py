"""Writing a file whole or not at all."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from streamsim_core.errors import StreamSimError, quoted


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A draft path to write to, which takes the place of `path` only if all went well."""
    target = path.resolve()
    if target.exists() and not target.is_file():
        raise StreamSimError(f"Cannot write {quoted(path, 200)}: it is not a plain file.")
    try:
        with TemporaryDirectory(dir=target.parent, prefix=".streamsim-") as folder:
            draft = Path(folder) / target.name
            yield draft
            draft.replace(target)
    except OSError as error:
        raise StreamSimError(f"Cannot write {quoted(path, 200)}: {error.strerror}.") from None
