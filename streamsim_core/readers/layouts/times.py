"""Finding the columns that say when: one of dates, or a year with perhaps a month and a day."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from streamsim_core.arrays import Bools, Dates, Ints
from streamsim_core.errors import StreamSimError, quoted
from streamsim_core.readers.cells.dates import dates_of, looks_like_date, parse_dates
from streamsim_core.readers.cells.months import month_named
from streamsim_core.readers.cells.numbers import NUMBER
from streamsim_core.readers.layouts.headings import role_of
from streamsim_core.readers.options import ReadOptions
from streamsim_core.readers.table import Cells, Table, sample

YEAR = r"(?:(?i:wy) ?)?([0-9]{1,4})(?:\.0)?(?:[-/–]([0-9]{2}|[0-9]{4}))?"
_COMPACT = r"(1[5-9]|20)[0-9]{2}(0[1-9]|1[0-2])([0-3][0-9])?"
_TOP = 200
_COLUMNS_SEARCHED = 12
_WATER_YEAR_START = 10


@dataclass(frozen=True)
class TimeColumns:
    """`columns` maps a role to its column; `first_row` is the position of the first dated row."""

    columns: dict[str, int]
    first_row: int

    @property
    def key(self) -> int:
        """The column that a row must fill to be dated."""
        roles = ("date", "day", "day of year", "month", "year", "water year")
        return next(self.columns[role] for role in roles if role in self.columns)

    def dated(self, rows: Table) -> Bools:
        cells = rows[self.key]
        if "date" not in self.columns:
            return _each(cells, lambda cell: bool(re.fullmatch(YEAR, cell) or month_named(cell)))
        plain = cells.str.fullmatch(r"[0-9]{4}-[0-9-]{5}|[0-9]{1,8}").to_numpy(bool).copy()
        plain[~plain] = _each(cells[~plain], looks_like_date)
        return plain

    def dates(self, rows: Table, options: ReadOptions) -> tuple[Dates, list[str]]:
        if "date" in self.columns:
            return parse_dates(rows[self.key], options)
        parts = {role: _numbers(rows[column], role) for role, column in self.columns.items()}
        years, months = parts.get("year"), parts.get("month", 1)
        notes: list[str] = []
        if years is None:
            years, notes = _calendar_years(parts["water year"], parts.get("month"), options)
        dates = dates_of(years, months, parts.get("day", 1))
        if "day of year" in parts and "month" not in parts:
            dates = dates + (parts["day of year"] - 1)
        if (bad := np.isnat(dates)).any():
            cells = " ".join(rows.iloc[int(bad.argmax())][list(self.columns.values())])
            raise StreamSimError(f"Line {rows.index[bad][0]}: {quoted(cells)} is not a date.")
        return dates, notes


def find_times(table: Table) -> TimeColumns | None:
    columns = _date_column(table) or _headed_columns(table) or _bare_columns(table)
    if not columns:
        return None
    top = table.iloc[: 5 * _TOP]
    dated = TimeColumns(columns, 0).dated(top)
    beside = top.drop(columns=list(columns.values())).to_numpy()
    for row in np.flatnonzero(dated):
        # A date among the titles has neither another date below it nor a number beside it.
        if dated[row + 1 : row + 2].all() or any(re.fullmatch(NUMBER, c) for c in beside[row]):
            return TimeColumns(columns, int(row))
    return None


def year_numbers(cells: Cells) -> Ints:
    """The year in each cell, the later one of "1990-91", or 0."""
    parts = cells.str.extract(f"^{YEAR}$")
    return (pd.to_numeric(parts[0]).fillna(0) + parts[1].notna()).to_numpy(np.int64)


def _each(cells: Cells, test: Callable[[str], bool]) -> Bools:
    codes, distinct = pd.factorize(cells)
    return np.array([test(cell) for cell in distinct], dtype=bool)[codes]


def _date_column(table: Table) -> dict[str, int]:
    searched = dict.fromkeys([*range(min(table.shape[1], _COLUMNS_SEARCHED)), table.shape[1] - 1])
    for column in searched:
        cells = sample(table[column][table[column].str.contains("[0-9]")])
        is_named = "date" in map(role_of, table[column].iloc[:_TOP].drop_duplicates()[:30])
        if cells.empty or _are_year_spans(cells):
            continue
        spelled = _each(cells, looks_like_date) | cells.str.fullmatch(_COMPACT).to_numpy(bool)
        numbered = is_named and cells.str.fullmatch("[0-9]{1,5}").mean() > 0.8
        if (spelled.mean() >= 0.5 and (is_named or cells.nunique() > 1)) or numbered:
            return {"date": column}
    return {}


def _are_year_spans(cells: Cells) -> bool:
    parts = cells.str.extract(f"^{YEAR}$").apply(pd.to_numeric)
    return bool(((parts[0] + 1 - parts[1]) % 100 == 0).mean() > 0.8)


def _headed_columns(table: Table) -> dict[str, int]:
    top = table.iloc[:_TOP, :_COLUMNS_SEARCHED].to_numpy()
    for row in top:
        roles = {role_of(cell): column for column, cell in reversed(list(enumerate(row)))}
        year = roles.get("year", roles.get("water year", roles.get("date")))
        if year is None or not any(re.fullmatch(YEAR, cell) for cell in table[year].iloc[:_TOP]):
            continue
        found = {"year" if "year" in roles or "date" in roles else "water year": year}
        for role, highest in (("month", 12), ("day", 31), ("day of year", 366)):
            # A site may be called "M" or "D": only its numbers can tell.
            if role in roles and _counts_to(table[roles[role]], highest):
                found[role] = roles[role]
        return found
    return {}


def _bare_columns(table: Table) -> dict[str, int]:
    years = year_numbers(sample(table[0], 5000))
    steps = np.diff(np.unique(years))
    plausible = np.mean((years >= 500) & (years <= 2200)) > 0.7
    if table.shape[1] < 2 or not plausible or (len(steps) and np.median(steps) != 1):
        return {}
    found = {"year": 0}
    if len(np.unique(years)) < 0.5 * len(years):
        for column, (role, highest) in enumerate((("month", 12), ("day", 31)), start=1):
            if column + 1 < table.shape[1] and _counts_to(table[column], highest, fully=True):
                found[role] = column
    return found


def _counts_to(cells: Cells, highest: int, *, fully: bool = False) -> bool:
    numbers = _numbers(sample(cells), "month")
    within = (numbers >= 1) & (numbers <= highest)
    return bool(within.mean() >= 0.5 and (not fully or len(set(numbers[within])) > 0.8 * highest))


def _numbers(cells: Cells, role: str) -> Ints:
    """Whole numbers or month names; 0 for anything else. A blank repeats the cell above."""
    codes, distinct = pd.factorize(cells.mask(cells == "").ffill().fillna(""))
    numbers = year_numbers(pd.Series(distinct, dtype="str"))
    if role == "month":
        numbers = np.array(
            [month_named(c) or n for c, n in zip(distinct, numbers, strict=True)], int
        )
    return numbers[codes]


def _calendar_years(
    water_years: Ints, months: Ints | None, options: ReadOptions
) -> tuple[Ints, list[str]]:
    if months is None:
        return water_years, []
    named_for_start = options.year_label == "start"
    years = water_years - (months >= _WATER_YEAR_START) + named_for_start
    which = "start" if named_for_start else "end"
    return years, [f"Water years were taken to start in October and be named for their {which}."]
