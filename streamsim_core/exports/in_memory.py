"""An export as bytes, for a download or a batch worker's reply."""

from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory


def written_bytes(name: str, write: Callable[[Path], object]) -> bytes:
    """What `write` puts in a temporary file of this name, whose suffix may choose the format."""
    with TemporaryDirectory(prefix="streamsim-") as folder:
        write(path := Path(folder, name))
        return path.read_bytes()
