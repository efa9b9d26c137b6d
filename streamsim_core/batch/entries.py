"""What a batch consists of: each file of a folder with each model."""

from collections.abc import Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path

from streamsim_core.batch.job import BatchOptions, Job, installed_versions
from streamsim_core.errors import StreamSimError, quoted
from streamsim_core.exports.names import distinct
from streamsim_core.models.frame.model import Model
from streamsim_core.readers import file_content

_NAME_LENGTH = 60  # with a suffix, within a file name's 255 bytes in any alphabet


@dataclass(frozen=True, eq=False)
class Entry:
    """One file with one model. It becomes a `Job` when its file is read."""

    file: Path
    model: Model
    options: BatchOptions
    ensemble: str
    """Where its ensemble goes, within the output folder."""

    def job(self) -> Job:
        """Reads the file as it is now."""
        return Job(file_content(self.file), self.model, self.options, installed_versions())


def entries_in(
    folder: Path, pattern: str, models: Sequence[Model], options: BatchOptions
) -> list[Entry]:
    files = _files(folder, pattern)
    # A name from a folder's listing has no separator in it, so it cannot lead out of another.
    stems = distinct((file.stem for file in files), _NAME_LENGTH, reserved=())
    return [
        Entry(file, model, options, f"{model.name}/{stem}{options.suffix}")
        for file, stem in zip(files, stems, strict=True)
        for model in models
    ]


def _files(folder: Path, pattern: str) -> list[Path]:
    try:
        files = [
            path
            for path in sorted(folder.iterdir(), key=lambda path: path.name)
            if not path.name.startswith(".") and fnmatchcase(path.name.lower(), pattern.lower())
            if path.is_file() or not path.exists()  # a broken link is reported, not passed over
        ]
    except OSError as error:
        raise StreamSimError(
            f"Cannot list {quoted(folder, 200)}: {error.strerror}. Name a folder of records."
        ) from None
    if not files:
        named = "" if pattern == "*" else f" named like {quoted(pattern)}"
        raise StreamSimError(
            f"{quoted(folder, 200)} has no files{named}. Folders inside it are not searched."
        )
    return files
