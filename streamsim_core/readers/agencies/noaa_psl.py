"""Monthly climate indices from NOAA's Physical Sciences Laboratory."""

import re

import pandas as pd

from streamsim_core.arrays import shifted
from streamsim_core.data.record import Record, Step
from streamsim_core.data.units import UNKNOWN
from streamsim_core.errors import StreamSimError
from streamsim_core.readers.agencies.frame.agency import Agency
from streamsim_core.readers.agencies.frame.headers import (
    fields,
    numbered_lines,
    opening,
    under_header,
    without_footer,
)
from streamsim_core.readers.agencies.frame.readings import month_starts, readings, record_from
from streamsim_core.readers.document import Document

_YEAR = re.compile(r"\d{4}")
_NUMBER = re.compile(r"-?\d+([.,]\d*)?")
_CSV_HEADER = re.compile(r'(?i)"?date"?[,;\t]([^\n]*?)missing value:? *(-?\d+\.?\d*)')
_USUAL_CODES = (99.9, 99.99, 999, 999.9, 9999)
_NOTE = "This is a climate index, not a flow."


def recognises(document: Document) -> bool:
    rows = [_fields(line) for _, line in numbered_lines(document, opening_only=True)[:2]]
    if [len(row) for row in rows] != [2, 13]:
        return False
    return all(map(_YEAR.fullmatch, [*rows[0], rows[1][0]]))


def read(document: Document) -> Record:
    """The first and last year, a row a year, the missing code, and then a description."""
    (_, period), *lines = [(number, _fields(line)) for number, line in numbered_lines(document)]
    is_year = [len(cells) == 13 and bool(_YEAR.fullmatch(cells[0])) for _, cells in lines]
    end = max((at + 1 for at, found in enumerate(is_year) if found), default=0)
    footer = [cells for _, cells in lines[end:]]
    if not end or not all(is_year[:end]) or (footer and _YEAR.fullmatch(footer[0][0])):
        number = lines[is_year.index(False)][0]
        raise StreamSimError(f"Line {number} is not a year and 12 values. Mend or remove it.")
    table = pd.DataFrame([row for _, row in lines[:end]], [n for n, _ in lines[:end]], dtype=str)
    codes = [
        float(cells[0].replace(",", ".")) for cells in footer[:1] if _NUMBER.fullmatch(cells[0])
    ]
    titles = [" ".join(cells) for cells in footer[len(codes) :]]
    site = titles[0][:60] if titles and titles[0] else "Index"
    januaries = month_starts(table[0], 1)
    rows = [readings(site, shifted(januaries, n).astype("M8[D]"), table[1 + n]) for n in range(12)]
    notes = [_NOTE]
    if not codes:
        notes.append("The line with the missing code is absent: the file may be cut short.")
    elif (last := max(table[0])) != period[1]:
        notes.append(f"The first line says that the index ends in {period[1]}; it ends in {last}.")
    return _record(document, pd.concat(rows), codes, notes, "monthly")


def recognises_csv(document: Document) -> bool:
    return bool(_CSV_HEADER.match(opening(document))) and "noaa" in opening(document).lower()


def read_csv(document: Document) -> Record:
    """A date and a value. The header gives the index's name and its missing code."""
    header = _CSV_HEADER.match(opening(document))
    table = without_footer(under_header(document, "date"), "date")
    if not header or table.shape[1] < 2:
        raise StreamSimError("The index's header is damaged. Download the file again.")
    rows = readings(header[1].strip(' ",;\t(') or "Index", table["date"], table.iloc[:, 1])
    return _record(document, rows, [float(header[2])], [_NOTE], None)


def _record(
    document: Document, rows: pd.DataFrame, codes: list[float], notes: list[str], step: Step | None
) -> Record:
    """Whatever code a file declares, it may use NOAA's others, which lie far outside its range."""
    sizes = pd.to_numeric(rows["value"], errors="coerce").abs()
    largest = sizes[~sizes.isin([*_USUAL_CODES, *map(abs, codes)])].max()
    others = [sign * code for code in _USUAL_CODES if code > 2 * largest for sign in (1, -1)]
    return record_from(document, rows, unit=UNKNOWN, step=step, codes=codes + others, notes=notes)


def _fields(line: str) -> list[str]:
    """Negative numbers that fill their columns run together, as in 0.25-99.99."""
    cells = fields(line)
    if not _YEAR.match(cells[0]):
        return cells
    return [part for cell in cells for part in re.split(r"(?<=\d)(?=-\d)", cell)]


READERS = (
    Agency("NOAA PSL index", recognises, read),
    Agency("NOAA PSL CSV", recognises_csv, read_csv),
)
