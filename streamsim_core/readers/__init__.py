"""Files in, records out."""

from dataclasses import replace
from os import PathLike
from pathlib import Path

from streamsim_core.errors import StreamSimError, quoted
from streamsim_core.readers.clean_csv import read_clean_csv
from streamsim_core.record import Record
from streamsim_core.units import unit_named

MAX_FILE_BYTES = 100_000_000


def read_record(path: str | PathLike[str], *, unit: str | None = None) -> Record:
    """Read a flow record. `unit` says what the file's numbers are in; it converts nothing."""
    return read_content(file_content(path), unit=unit)


def read_content(content: bytes, *, unit: str | None = None) -> Record:
    """`read_record` for a file that is already in memory."""
    if len(content) > MAX_FILE_BYTES:
        raise StreamSimError(f"The file is larger than the limit of {MAX_FILE_BYTES // 10**6} MB.")
    record = read_clean_csv(content)
    return record if unit is None else replace(record, unit=unit_named(unit))


def file_content(path: str | PathLike[str]) -> bytes:
    """The file's bytes, or just enough of them to tell that it is too large."""
    try:
        with Path(path).open("rb") as file:
            return file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise StreamSimError(f"Cannot read {quoted(path, 200)}: {error.strerror}.") from None
