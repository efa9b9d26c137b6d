"""The output folder, and the receipts that let a run go on where another stopped."""

import hashlib
from dataclasses import dataclass
from pathlib import Path

from pydantic import TypeAdapter, ValidationError

from streamsim_core.batch.entries import Entry
from streamsim_core.batch.job import Result, ScoreRows
from streamsim_core.errors import StreamSimError, quoted
from streamsim_core.exports.atomic import replacing

TABLE = "scorecards.csv"
_RECEIPTS = ".receipts"


@dataclass(frozen=True)
class _Receipt:
    job: str
    """The key of the job that made the ensemble."""
    sha256: str
    card: ScoreRows


_RECEIPT = TypeAdapter(_Receipt)


class Store:
    def __init__(self, folder: Path, records: Path) -> None:
        """Refuses a folder in which a batch could overwrite something that it did not write."""
        self._folder, self.table = folder, folder / TABLE
        if records.resolve().is_relative_to(folder.resolve()):
            raise self._cannot_write("it holds the records. Name a new or empty folder")
        try:
            foreign = folder.exists() and not (folder / _RECEIPTS).is_dir()
            if foreign and any(not path.name.startswith(".") for path in folder.iterdir()):
                raise self._cannot_write("it holds other files. Name a new or empty folder")
            (folder / _RECEIPTS).mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise self._cannot_write(error.strerror) from None

    def earlier(self, entry: Entry) -> ScoreRows | None:
        """The scores of an earlier run, if it did this very job and its ensemble is intact."""
        try:
            receipt = _RECEIPT.validate_json(self._receipt(entry).read_bytes())
            if receipt.job != entry.job().key:
                return None
            with (self._folder / entry.ensemble).open("rb") as file:
                intact = hashlib.file_digest(file, "sha256").hexdigest() == receipt.sha256
        except (OSError, ValidationError, StreamSimError):
            return None
        return receipt.card if intact else None

    def keep(self, entry: Entry, key: str, result: Result) -> None:
        receipt = _Receipt(key, hashlib.sha256(result.ensemble).hexdigest(), result.card)
        try:
            self.table.unlink(missing_ok=True)  # it described the ensembles of an earlier run
            _write(self._folder / entry.ensemble, result.ensemble)
            _write(self._receipt(entry), _RECEIPT.dump_json(receipt))
        except OSError as error:
            raise self._cannot_write(error.strerror) from None

    def _receipt(self, entry: Entry) -> Path:
        return self._folder / _RECEIPTS / f"{entry.ensemble}.json"

    def _cannot_write(self, reason: str | None) -> StreamSimError:
        return StreamSimError(f"Cannot write to {quoted(self._folder, 200)}: {reason}.")


def _write(path: Path, content: bytes) -> None:
    path.parent.mkdir(exist_ok=True)
    with replacing(path) as draft:
        draft.write_bytes(content)
