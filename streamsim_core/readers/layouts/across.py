"""Rows that hold a run of values: a day's hours, a month's days, or a year's days or weeks."""

import re
from dataclasses import dataclass

import numpy as np

from streamsim_core.arrays import Dates, Floats, shifted
from streamsim_core.errors import Question, StreamSimError
from streamsim_core.readers.cells.numbers import rough_numbers, share_numeric
from streamsim_core.readers.layouts.body import TableHeader
from streamsim_core.readers.layouts.headings import role_of
from streamsim_core.readers.layouts.row_times import days_within_year
from streamsim_core.readers.layouts.water_years import first_month
from streamsim_core.readers.options import ReadOptions
from streamsim_core.readers.steps import day_of_month, distinct_days
from streamsim_core.readers.table import Cells, Table, sample

_PARTS = {24: "hour", 31: "day", 36: "ten days", 52: "week", 53: "week", 365: "day", 366: "day"}
_NUMBERED = re.compile(r"(\D*?)[ _]?([0-9]{1,3})(:00)?")


@dataclass(frozen=True)
class Run:
    """The columns that count through each row's day, month or year."""

    columns: list[int]

    @property
    def part(self) -> str:
        return _PARTS[len(self.columns)]

    @property
    def note(self) -> str:
        part = "ten-day period" if self.part == "ten days" else self.part
        return (
            f"Each row's {len(self.columns)} columns were read as its {part}s. If they are sites, "
            "give the layout wide."
        )


def find_run(
    rows: Table, top: TableHeader, dates: Dates, taken: list[int], options: ReadOptions
) -> Run | None:
    if options.layout == "wide" or rows.shape[1] < min(_PARTS):
        return None
    days = distinct_days(dates)
    is_monthly = len(set(days.astype("M8[M]"))) == len(days) and (day_of_month(days) == 1).all()
    is_annual = len(set(days.astype("M8[Y]"))) == len(days) and is_monthly
    for prefix, columns in _numbered(rows, top, taken).items():
        count, role = len(columns), role_of(prefix)
        if options.columns and not set(options.columns) >= set(map(top.name, columns)):
            continue
        if count == 31 and is_monthly and _short_months_are_short(rows[columns[-1]], dates):
            return Run(columns)
        if count == 24 and not is_monthly and (role == "hour" or prefix in ("h", ":00")):
            return Run(columns)
        if count > 31 and count in _PARTS and is_annual and role != "station":
            if role != _PARTS[count] and options.layout is None:
                _check_smooth(rows[columns])
            return Run(columns)
    return None


def unrolled(
    run: Run, rows: Table, dates: Dates, values: Floats, options: ReadOptions
) -> tuple[Dates, Floats, np.ndarray]:
    """One time and value for each filled cell, and the position of the row that it came from."""
    firsts, numbers = dates.astype("M8[D]")[:, None], np.arange(1, len(run.columns) + 1)
    if run.part == "hour":
        times = shifted(firsts.astype("M8[h]"), numbers - 1)
    elif len(run.columns) == 31:
        times = shifted(firsts, numbers - 1)
        times[times.astype("M8[M]") != firsts.astype("M8[M]")] = np.datetime64("NaT", "D")
    else:
        if options.water_year_start and (start := first_month(options)) > 1:
            back = 12 * (options.year_label != "start")
            firsts = shifted(firsts.astype("M8[Y]").astype("M8[M]"), start - 1 - back).astype(
                "M8[D]"
            )
        times = days_within_year(firsts, run.part, numbers)
    if (surplus := np.isnat(times) & (np.nan_to_num(values) != 0)).any():
        line = rows.index[int(surplus.nonzero()[0][0])]
        raise StreamSimError(f"Line {line} has a value for a day that the calendar lacks.")
    real = ~np.isnat(times)
    return times[real], values[real][:, None], real.nonzero()[0]


def _numbered(rows: Table, top: TableHeader, taken: list[int]) -> dict[str, list[int]]:
    """The columns that are headed 1, 2, 3... after each prefix, or have no heading."""
    free = [column for column in range(rows.shape[1]) if column not in taken]
    if not any(top.headings[column] for column in free):
        return {"": [column for column in free if column > max(taken)]}
    runs: dict[str, dict[int, int]] = {}
    for column in free:
        if found := _NUMBERED.fullmatch(top.headings[column]):
            runs.setdefault(found[3] or found[1].lower(), {})[column] = int(found[2])
    return {
        prefix: list(run)
        for prefix, run in runs.items()
        if min(run.values()) <= 1
        and (np.diff(list(run.values())) == 1).all()
        and role_of(prefix) not in ("flag", "level", "weather")
        and share_numeric(sample(rows[next(iter(run))])) >= 0.5
    }


def _short_months_are_short(last_column: Cells, dates: Dates) -> bool:
    is_short = day_of_month(shifted(dates.astype("M8[D]"), 30)) != 31
    return bool(is_short.any()) and np.mean(rough_numbers(last_column)[is_short] > 0) < 0.5


def _check_smooth(cells: Table) -> None:
    """Neighbouring weeks have much the same mean flow, and neighbouring gauges need not."""
    means = np.log([np.nansum(np.abs(rough_numbers(cells[c]))) + 1e-9 for c in cells])
    if np.std(np.diff(means)) > np.std(means):
        raise Question(
            f"The {cells.shape[1]} columns beside each year could be parts of the year (layout "
            "grid) or sites (layout wide). Say which.",
            "layout",
        )
