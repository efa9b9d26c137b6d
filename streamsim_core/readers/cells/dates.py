"""Cells to dates, in any usual spelling, without guessing between day and month."""

import re
from collections.abc import Iterable
from datetime import date
from typing import TypeAlias

import numpy as np
import pandas as pd

from streamsim_core.arrays import Dates, Ints
from streamsim_core.errors import Question, StreamSimError, quoted
from streamsim_core.readers.cells.months import folded, month_named
from streamsim_core.readers.options import CHOICES, ReadOptions
from streamsim_core.readers.steps import infer_step
from streamsim_core.readers.table import Cells

_Parts: TypeAlias = tuple[int, int, int]
"""Year, month and day. A two-digit year is under 100."""

_ISO = "[0-9]{4}-[0-9]{2}-[0-9]{2}"
_TIME = re.compile(
    r"(?:,? +|t)\d\d?:\d\d(?::\d\d(?:\.\d+)?)? ?(?:[ap]m)? ?(?:z|utc|gmt|[-+]\d\d:?\d\d)?$"
)
_FILLER = re.compile(
    r"(?<=\d)(?:st|nd|rd|th)\b|\b(?:de|of)\b|(?<=\d{4})m(?=\d)|[年月日]"
    r"|^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*"
)
_SHAPE = re.compile(r"(?:\d+|[a-z]+)(?:(?:[-/._ ]+|, )?(?:\d+|[a-z]+)){0,2}\.?")
_ORDER_WORDS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_EXCEL_EPOCH = np.datetime64("1899-12-30")
_NO_DATE = (0, 0, 0)


def looks_like_date(cell: str) -> bool:
    """By its shape alone, so that an impossible date is reported rather than passed over."""
    return not re.fullmatch(r"-?\d*[.,]?\d*", cell) and _parts(cell, "dmy") != _NO_DATE


def parse_dates(cells: Cells, options: ReadOptions) -> tuple[Dates, list[str]]:
    """`cells` is indexed by line number. A month or a year stands for its first day."""
    if cells.empty:
        raise StreamSimError("The file has no dates with data beside them.")
    codes, spellings = pd.factorize(cells)
    orders = [options.date_order] if options.date_order else CHOICES["date_order"]
    readings, notes = _readings(pd.Series(spellings, dtype="str"), orders)
    valid = {order: dates for order, dates in readings.items() if not np.isnat(dates).any()}
    if not valid:
        bad = np.isnat(min(readings.values(), key=lambda dates: np.isnat(dates).sum()))[codes]
        line, cell = cells.index[bad][0], cells[bad].iloc[0]
        raise StreamSimError(f"Line {line}: {quoted(cell)} is not a date. Write it as 1990-10-31.")
    order = _most_regular(valid, spellings)
    dates = valid[order]
    if len(np.unique(dates)) < 0.6 * len(dates) and ":" in spellings[-1]:
        raise StreamSimError("The file has several times a day. Average it to days first.")
    if len(readings) > 1:
        notes.append(f"Dates were read {_ORDER_WORDS[order]}, the only way that fits them all.")
    return dates[codes], notes


def dates_of(years: Ints, months: Ints | int = 1, days: Ints | int = 1) -> Dates:
    """NaT where there is no such date."""
    firsts = ((np.clip(years, 0, 9999) - 1970) * 12 + np.clip(months, 0, 13) - 1).astype("M8[M]")
    dates = firsts.astype("M8[D]") + (np.clip(days, 0, 99) - 1)
    real = (years >= 1) & (years <= 9999) & (months >= 1) & (months <= 12)
    return np.where(real & (dates.astype("M8[M]") == firsts), dates, np.datetime64("NaT", "D"))


def _readings(spellings: Cells, orders: Iterable[str]) -> tuple[dict[str, Dates], list[str]]:
    """The dates under each order of day and month that gives different ones."""
    if spellings.str.fullmatch(_ISO).all():
        fields = (spellings.str.slice(*at).to_numpy(np.int64) for at in ((0, 4), (5, 7), (8, 10)))
        return {"ymd": dates_of(*fields)}, []
    if spellings.str.fullmatch(r"[0-9]{1,5}").all() and spellings.astype(int).max() > 9999:
        serials = _EXCEL_EPOCH + spellings.astype(int).to_numpy()
        return {"ymd": serials}, ["Dates were read as spreadsheet day numbers."]
    readings: dict[str, Dates] = {}
    two_digits = False
    for order in orders:
        years, months, days = np.array([_parts(cell, order) for cell in spellings]).T
        short = (years < 100) & (months > 0) & ~spellings.str.contains(r"\d{3}").to_numpy(bool)
        two_digits |= bool(short.any())
        dates = dates_of(np.where(short, _with_century(years), years), months, days)
        if not any(np.array_equal(dates, other, equal_nan=True) for other in readings.values()):
            readings[order] = dates
    return readings, ["Two-digit years were put in the latest century possible."] * two_digits


def _with_century(years: Ints) -> Ints:
    """No later than this year; rows in time order may reach back more than a century."""
    latest = years + (date.today().year - years) // 100 * 100
    steps = np.diff(years, append=years[-1]) % 100
    return latest[-1] - steps[::-1].cumsum()[::-1] if steps.max() <= 20 else latest


def _parts(cell: str, order: str) -> _Parts:
    text = _FILLER.sub(" ", _TIME.sub("", folded(cell[:60]))).strip(" ,'")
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


def _most_regular(readings: dict[str, Dates], spellings: "pd.Index[str]") -> str:
    """The one order that gives a regular step; if there are several, ask."""
    filled = {order: _share_filled(dates) for order, dates in readings.items()}
    best, *others = sorted(filled, key=lambda order: -filled[order])
    if not others or filled[best] > 2 * filled[others[0]] or filled[best] == 0:
        return best
    one, other = readings[best], readings[others[0]]
    at = int((one != other).argmax())
    raise Question(
        f"{quoted(spellings[at])} could be {one[at]} or {other[at]}. Say whether the dates are "
        f"{_ORDER_WORDS[best]} ({best}) or {_ORDER_WORDS[others[0]]} ({others[0]}).",
        "date_order",
    )


def _share_filled(dates: Dates) -> float:
    try:
        unit = {"daily": "D", "monthly": "M", "annual": "Y"}[infer_step(dates)]
    except StreamSimError:
        return 0
    steps = np.unique(dates.astype(f"M8[{unit}]")).astype(int)
    return len(steps) / (np.ptp(steps) + 1)
