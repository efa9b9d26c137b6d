"""Cells to dates, in any usual spelling, without guessing between day and month."""

import re
from collections.abc import Iterable
from datetime import date
from typing import TypeAlias

import numpy as np
import pandas as pd

from streamsim_core.arrays import Dates, Ints, shifted
from streamsim_core.errors import Question, StreamSimError, quoted
from streamsim_core.readers.cells.clocks import Clocks, split_clocks, without_clock
from streamsim_core.readers.cells.months import folded, month_named
from streamsim_core.readers.options import CHOICES, ReadOptions
from streamsim_core.readers.steps import distinct_days, infer_step, period_of
from streamsim_core.readers.table import Cells

_Parts: TypeAlias = tuple[int, int, int]
"""Year, month and day. A two-digit year is under 100."""

SERIAL = r"[0-9]{1,4}|[0-9]{5}(?:\.[0-9]+)?"
"""A year, or a spreadsheet's count of days."""
_ISO = "[0-9]{4}-[0-9]{2}-[0-9]{2}"
_FILLER = re.compile(
    r"(?<=\d)(?:st|nd|rd|th)\b|\b(?:de|of)\b|(?<=\d{4})m(?=\d)|[年月日]"
    r"|^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*"
)
_SHAPE = re.compile(r"(?:\d+|[a-z]+)(?:(?:[-/._ ]+|, )?(?:\d+|[a-z]+)){0,2}\.?")
_ORDER_WORDS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
CENTURY_NOTE = "Two-digit years were put in the latest century possible; a start gives another."
_EXCEL_EPOCH = np.datetime64("1899-12-30")
_NO_DATE = (0, 0, 0)


def looks_like_date(cell: str) -> bool:
    """By its shape alone, so that an impossible date is reported rather than passed over."""
    is_number = re.fullmatch(r"-?\d*[.,]?\d*", cell) and without_clock(cell) == cell
    return not is_number and _parts(cell, "dmy") != _NO_DATE


def parse_dates(cells: Cells, options: ReadOptions) -> tuple[Dates, list[str]]:
    """The day in each cell, for a format that has one value a day at most."""
    dates, clocks, notes = parse_stamps(cells, options)
    if clocks and len(distinct_days(dates)) < 0.6 * cells.nunique():
        raise StreamSimError("The file has several times a day. Average it to days first.")
    return dates, notes


def parse_stamps(cells: Cells, options: ReadOptions) -> tuple[Dates, Clocks | None, list[str]]:
    """Days, and times of day if any. A month or a year stands for its first day.

    `cells` is indexed by line number.
    """
    if cells.empty:
        raise StreamSimError("The file has no dates with data beside them.")
    if cells.str.fullmatch(SERIAL).all() and (serials := cells.astype(float)).max() > 9999:
        days, minutes = np.divmod(np.round(serials.to_numpy() * 1440).astype(np.int64), 1440)
        clocks = Clocks(60 * minutes) if minutes.any() else None
        return _EXCEL_EPOCH + days, clocks, ["Dates were read as spreadsheet day numbers."]
    written, clocks = split_clocks(cells)
    codes, spellings = pd.factorize(written)
    orders = [options.date_order] if options.date_order else CHOICES["date_order"]
    readings, notes = _readings(pd.Series(spellings, dtype="str"), codes, orders, options.start)
    valid = {order: dates for order, dates in readings.items() if not np.isnat(dates).any()}
    if not valid:
        bad = np.isnat(min(readings.values(), key=lambda dates: np.isnat(dates).sum()))
        line, cell = cells.index[bad][0], cells[bad].iloc[0]
        raise StreamSimError(f"Line {line}: {quoted(cell)} is not a date. Write it as 1990-10-31.")
    order = _most_regular(valid, written)
    if len(readings) > 1:
        notes.append(f"Dates were read {_ORDER_WORDS[order]}, the only way that fits them all.")
    return valid[order], clocks, notes


def dates_of(years: Ints, months: Ints | int = 1, days: Ints | int = 1) -> Dates:
    """NaT where there is no such date."""
    firsts = ((np.clip(years, 0, 9999) - 1970) * 12 + np.clip(months, 0, 13) - 1).astype("M8[M]")
    dates = shifted(firsts.astype("M8[D]"), np.clip(days, 0, 99) - 1)
    real = (years >= 1) & (years <= 9999) & (months >= 1) & (months <= 12)
    return np.where(real & (dates.astype("M8[M]") == firsts), dates, np.datetime64("NaT", "D"))


def with_century(years: Ints, start: str | None) -> Ints:
    """Two-digit years, row by row, in full. Rows in time order may span more than a century."""
    latest = years + (date.today().year - years) // 100 * 100
    for way in (1, -1):
        steps = np.diff(years[::way], append=years[::way][-1]) % 100
        # A longer step may be a gap, but where years repeat it is the next station's first row.
        if steps.max() <= (20 if np.count_nonzero(steps) < len(np.unique(years)) else 1):
            latest = (latest[::way][-1] - steps[::-1].cumsum()[::-1])[::way]
            break
    if first := re.search(r"\d{4}", start or ""):
        latest = latest + round((int(first[0]) - latest.min()) / 100) * 100
    return latest


def _readings(
    spellings: Cells, codes: Ints, orders: Iterable[str], start: str | None
) -> tuple[dict[str, Dates], list[str]]:
    """Each row's date under each order of day and month that gives different ones."""
    if spellings.str.fullmatch(_ISO).all():
        fields = (spellings.str.slice(*at).to_numpy(np.int64) for at in ((0, 4), (5, 7), (8, 10)))
        return {"ymd": dates_of(*fields)[codes]}, []
    readings: dict[str, Dates] = {}
    notes = []
    for order in orders:
        years, months, days = np.array([_parts(cell, order) for cell in spellings]).T
        short = (years < 100) & (months > 0) & ~spellings.str.contains(r"\d{3}").to_numpy(bool)
        if short.any():
            years, short = years[codes], short[codes]
            years[short] = with_century(years[short], start)
            dates = dates_of(years, months[codes], days[codes])
            notes = [CENTURY_NOTE] * (start is None)
        else:
            dates = dates_of(years, months, days)[codes]
        if not any(np.array_equal(dates, other, equal_nan=True) for other in readings.values()):
            readings[order] = dates
    return readings, notes


def _parts(cell: str, order: str) -> _Parts:
    text = _FILLER.sub(" ", without_clock(folded(cell[:60]))).strip(" ,'")
    text = re.sub(" +", " ", text)
    if len(text) > 30 or not text.isascii() or not _SHAPE.fullmatch(text):
        return _NO_DATE
    numbers, words = re.findall(r"\d+", text), re.findall("[a-z]+", text)
    if not numbers or max(map(len, numbers)) > 8 or len(numbers) + len(words) > 3:
        return _NO_DATE
    if not words:
        return _numeric_parts(numbers, order)
    if len(words) > 1 or not (month := month_named(words[0])):
        return _NO_DATE
    year, *day = numbers if len(numbers[0]) > 2 else numbers[::-1]
    return int(year), month, int(day[0]) if day else 1


def _numeric_parts(numbers: list[str], order: str) -> _Parts:
    first, values = numbers[0], [int(number) for number in numbers]
    if len(numbers) == 1:
        compact = len(first) in (6, 8)
        return (
            (int(first[:4]), int(first[4:6]), int(first[6:] or 1)) if compact else (values[0], 1, 1)
        )
    if len(numbers) == 2:
        if sorted(map(len, numbers))[0] > 2 or max(map(len, numbers)) not in (3, 4):
            return _NO_DATE
        year, month = values if len(first) > 2 else values[::-1]
        return year, month, 1
    if len(first) > 2 or (order == "ymd" and len(numbers[2]) <= 2):
        return values[0], values[1], values[2]
    month, day = values[:2] if order == "mdy" else values[1::-1]
    return values[2], month, day


def _most_regular(readings: dict[str, Dates], cells: Cells) -> str:
    """The one order that gives a regular step; if there are several, ask."""
    filled = {order: _share_filled(dates) for order, dates in readings.items()}
    best, *others = sorted(filled, key=lambda order: -filled[order])
    if not others or filled[best] > 2 * filled[others[0]] or filled[best] == 0:
        return best
    one, other = readings[best], readings[others[0]]
    at = int((one != other).argmax())
    raise Question(
        f"{quoted(cells.iloc[at])} could be {one[at]} or {other[at]}. Say whether the dates are "
        f"{_ORDER_WORDS[best]} ({best}) or {_ORDER_WORDS[others[0]]} ({others[0]}).",
        "date_order",
    )


def _share_filled(dates: Dates) -> float:
    try:
        unit = {"daily": "D", "monthly": "M", "annual": "Y"}[infer_step(dates)]
    except StreamSimError:
        return 0
    days = distinct_days(dates)
    steps = np.unique(days.astype(f"M8[{unit}]")).astype(int)
    return min(1, (period_of(days) or 1) * len(steps) / (np.ptp(steps) + 1))
