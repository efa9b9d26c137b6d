"""StateMod's time series: a row for each station and year, or for each station and month."""

import re

import pandas as pd

from streamsim_core.arrays import shifted
from streamsim_core.data.record import Record, Step
from streamsim_core.errors import StreamSimError
from streamsim_core.readers.agencies.frame.agency import Agency
from streamsim_core.readers.agencies.frame.headers import fields, numbered_lines
from streamsim_core.readers.agencies.frame.readings import (
    days_of,
    month_starts,
    not_flow,
    readings,
    record_from,
    stated_unit,
)
from streamsim_core.readers.document import Document

# The period, unit and kind of year: "10/1908  -  9/2013 ACFT  WYR".
_HEADER = re.compile(
    r"(?i)(1[0-2]|0?[1-9]) ?/ ?(\d{1,4}) (?:- )?\d\d? ?/ ?\d{1,4}(?: (\S+?))?? ?([CWI]YR)?"
)
_FIRST_MONTHS = {"CYR": 1, "WYR": 10, "IYR": 11}
_WIDTH = 8
_FIXED_VALUE = re.compile(r" *(-?\d*\.?\d*|\*+|NaN)")


def recognises(document: Document) -> bool:
    lines = numbered_lines(document, opening_only=True)
    header = _header(lines[0][1]) if lines else None
    # A title such as "10/1950 - 9/2000" is not enough without a kind of year or fixed columns.
    return bool(header and (header[4] or (len(lines) > 1 and _fixed(lines[1][1], daily=False))))


def read(document: Document) -> Record:
    (_, first_line), *lines = numbered_lines(document)
    if not (header := _header(first_line)) or not lines:
        raise StreamSimError("The file has no flow values.")
    if int(header[2]) == 0:
        raise not_flow("one average year")
    daily = len(fields(lines[0][1])) > 25 or len(lines[0][1].rstrip()) > 240
    table = pd.DataFrame(
        [_cells(number, line, daily) for number, line in lines], [n for n, _ in lines], dtype=str
    )
    first_month = _FIRST_MONTHS.get((header[4] or "").upper(), int(header[1]))
    frames = _days(table) if daily else _months(table, first_month)
    step: Step = "daily" if daily else "monthly"
    unit, notes = stated_unit(header[3] or "", step)
    rows = pd.concat(frames)
    return record_from(document, rows, unit=unit, step=step, codes=(-999,), notes=notes)


def _header(line: str) -> re.Match[str] | None:
    return _HEADER.fullmatch(" ".join(fields(line[:200])))


def _cells(number: int, line: str, daily: bool) -> list[str]:
    """The year, the month if daily, the station and its values. A total may follow those."""
    if cells := _fixed(line, daily):
        return cells
    cells = fields(line)
    if daily and 31 <= len(cells) <= 35:
        return [*cells, "", "", ""][:34]
    if not daily and len(cells) in (14, 15):
        return cells[:14]
    expected = "a year, month, station and each day" if daily else "a year, station and 12 months"
    raise StreamSimError(f"Line {number} does not have {expected}. Mend or remove it.")


def _fixed(line: str, daily: bool) -> list[str] | None:
    """The cells by their columns, if the line keeps to them: wide numbers run together."""
    start, count = (21, 31) if daily else (17, 12)
    values = [line[at : at + _WIDTH] for at in range(start, start + count * _WIDTH, _WIDTH)]
    if len(values[-1]) < _WIDTH or not all(map(_FIXED_VALUE.fullmatch, values)):
        return None
    dates = [line[:4], line[4:8]] if daily else [line[:5]]
    return [cell.strip() for cell in (*dates, line[start - 12 : start], *values)]


def _months(table: pd.DataFrame, first_month: int) -> list[pd.DataFrame]:
    """Water and irrigation years are named for the year in which they end."""
    starts = month_starts(table[0], first_month - 12 if first_month > 1 else 1)
    return [readings(table[1], shifted(starts, n).astype("M8[D]"), table[2 + n]) for n in range(12)]


def _days(table: pd.DataFrame) -> list[pd.DataFrame]:
    """Daily rows carry calendar years, and pad short months to 31 days."""
    months = month_starts(table[0], table[1])
    frames = []
    for day in range(1, 32):
        dates, exists = days_of(months, day)
        frames.append(readings(table[2], dates, table[2 + day])[exists])
    return frames


READERS = (Agency("StateMod", recognises, read),)
