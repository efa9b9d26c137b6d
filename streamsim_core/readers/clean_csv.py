"""The clean layout: `date,<site>...`, with ISO dates and blanks for gaps."""

import csv
import io
import re

import numpy as np

from streamsim_core.arrays import Dates, Floats
from streamsim_core.errors import StreamSimError, quoted
from streamsim_core.readers.assemble import assemble
from streamsim_core.record import Record

_ISO_DATE = re.compile(r"(\d{3,4})(-\d\d)?(-\d\d)?(?:[ T]00:00(?::00)?)?")
_BLANKS = {"", "na", "nan"}


def read_clean_csv(content: bytes) -> Record:
    (_, header), *rows = _rows(content)
    if len(header) < 2 or _ISO_DATE.fullmatch(header[0]):
        raise StreamSimError("The first line must name the columns: date, then one for each site.")
    if not rows:
        raise StreamSimError("The file has a header but no data.")
    dates: Dates = np.array([_date(cells[0], line) for line, cells in rows])
    values: Floats = np.array([_flows(cells, header, line) for line, cells in rows])
    return assemble(dates, values, header[1:])


def _rows(content: bytes) -> list[tuple[int, list[str]]]:
    try:
        reader = csv.reader(io.StringIO(content.decode("utf-8-sig"), newline=""))
        rows = [(reader.line_num, [cell.strip() for cell in row]) for row in reader]
    except (UnicodeDecodeError, csv.Error):
        rows = None
    if rows is None or b"\0" in content:
        raise StreamSimError("The file is binary, or is not UTF-8 text. Save it as CSV (UTF-8).")
    if filled := [(line, cells) for line, cells in rows if any(cells)]:
        return filled
    raise StreamSimError("The file is empty.")


def _date(cell: str, line: int) -> np.datetime64:
    try:
        if parts := _ISO_DATE.fullmatch(cell):
            return np.datetime64(f"{parts[1]:0>4}{parts[2] or '-01'}{parts[3] or '-01'}")
    except ValueError:
        pass
    raise StreamSimError(f"Line {line}: {quoted(cell)} is not a date of the form 1990-10-31.")


def _flows(cells: list[str], header: list[str], line: int) -> list[float]:
    if len(cells) != len(header):
        raise StreamSimError(f"Line {line} has {len(cells)} cells; the header has {len(header)}.")
    return [_flow(cell, site, line) for cell, site in zip(cells[1:], header[1:], strict=True)]


def _flow(cell: str, site: str, line: int) -> float:
    if cell.lower() in _BLANKS:
        return np.nan
    try:
        if np.isfinite(value := float(cell)):
            return value
    except ValueError:
        pass
    raise StreamSimError(
        f"Line {line}, column {quoted(site)}: {quoted(cell)} is not a number. "
        "Correct it, or leave the cell empty for a gap."
    )
