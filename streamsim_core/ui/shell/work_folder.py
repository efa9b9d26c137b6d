"""The folder in which each tab's work outlives the server.

A tab's work is a study in two files: the bulky data, written when it changes and shared by that
visitor's tabs, and the small settings, which name it. A file's name starts with a hash of its
visitor's secret, so only that secret finds it, and the folder gives no secret away.
"""

import hashlib
import json
import os
import re
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import mkstemp
from typing import Any

from streamsim_core.errors import StreamSimError
from streamsim_core.windows import replace_file

VARIABLE = "STREAMSIM_WORK_FOLDER"
FOLDER_BYTES = 500_000_000
EXPIRY_SECONDS = 7 * 24 * 3600
_BLOCK_BYTES = 4096  # what even the smallest file takes of a disk
_OURS = re.compile(r"[0-9a-f]{32}-\w+\.(settings|data|draft)")


def work_folder() -> Path | None:
    """None if keeping work on disk is turned off."""
    named = os.environ.get(VARIABLE, "").strip()
    if named.lower() == "off":
        return None
    try:
        return Path(named or "~/.streamsim/work").expanduser()
    except RuntimeError:  # an account without a home, as in some containers
        return None


@dataclass(frozen=True)
class KeptWork:
    """A tab's settings as they were last written."""

    saved_at: float
    data_key: str
    settings: dict[str, Any]


class VisitorFiles:
    """One visitor's files. Those who write must take turns."""

    def __init__(self, folder: Path, secret: str) -> None:
        self._folder, self._prefix = folder, hashlib.sha256(secret.encode()).hexdigest()[:32]

    def tabs(self) -> dict[str, KeptWork]:
        """The work that is whole and has not expired, by tab, the latest first."""
        found = {}
        with suppress(OSError):
            for path in self._folder.glob(f"{self._prefix}-*.settings"):
                with suppress(OSError, ValueError, TypeError):
                    kept = KeptWork(path.stat().st_mtime, **json.loads(path.read_bytes()))
                    if not _expired(kept.saved_at) and self.has_data(kept.data_key):
                        found[path.stem.partition("-")[2]] = kept
        return dict(sorted(found.items(), key=lambda item: -item[1].saved_at))

    def study(self, kept: KeptWork) -> bytes:
        """The two halves as one study file."""
        try:
            data = json.loads(self._path(kept.data_key, "data").read_bytes())
            return json.dumps({**data, **kept.settings}).encode()
        except (OSError, ValueError, TypeError):
            raise StreamSimError("Its file is damaged, or has been removed.") from None

    def has_data(self, key: str) -> bool:
        return self._path(key, "data").exists()

    def write(self, tab: str, settings: dict[str, Any], key: str, data: bytes | None) -> None:
        """`data` is None if it is there already. Raises OSError."""
        self._folder.mkdir(0o700, parents=True, exist_ok=True)
        path = self._path(tab, "settings")
        grows = data is not None or not path.exists()
        if data is not None:
            self._replace(self._path(key, "data"), data)
        self._replace(path, json.dumps({"data_key": key, "settings": settings}).encode())
        os.utime(self._path(key, "data"))  # it lasts as long as the latest settings that name it
        if grows:
            self._remove_unused_data()
            prune(self._folder)

    def _remove_unused_data(self) -> None:
        used = {self._path(kept.data_key, "data") for kept in self.tabs().values()}
        for path in set(self._folder.glob(f"{self._prefix}-*.data")) - used:
            _remove(path)

    def _replace(self, path: Path, content: bytes) -> None:
        # Only its owner can read a temporary file, and it keeps that mode under its new name.
        handle, draft = mkstemp(".draft", f"{self._prefix}-", self._folder)
        try:
            with os.fdopen(handle, "wb") as file:
                file.write(content)
            replace_file(Path(draft), path)
        finally:
            _remove(Path(draft))

    def _path(self, name: str, kind: str) -> Path:
        return self._folder / f"{self._prefix}-{name}.{kind}"


def prune(folder: Path) -> None:
    """Remove what has expired, then the oldest past the bound. Others' files are left alone."""
    files = []
    with suppress(OSError):
        for path in folder.iterdir():
            with suppress(OSError):
                if _OURS.fullmatch(path.name):
                    facts = path.stat()
                    files.append((facts.st_mtime, max(facts.st_size, _BLOCK_BYTES), path))
    held = 0
    for saved_at, size, path in sorted(files, reverse=True):
        held += size
        if held > FOLDER_BYTES or _expired(saved_at):
            _remove(path)


def _expired(saved_at: float) -> bool:
    return time.time() - saved_at > EXPIRY_SECONDS


def _remove(path: Path) -> None:
    with suppress(OSError):  # already gone or, on Windows, open in another process
        path.unlink()
