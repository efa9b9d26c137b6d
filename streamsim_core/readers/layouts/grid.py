"""Tables with a row for each year and a column for each month."""

from dataclasses import dataclass, replace

import numpy as np

from streamsim_core.arrays import Ints
from streamsim_core.data.record import Record
from streamsim_core.data.seasons import MONTH_NAMES, Seasons
from streamsim_core.errors import Question, StreamSimError, listed, quoted
from streamsim_core.readers.assemble import assemble_stations
from streamsim_core.readers.cells.dates import dates_of
from streamsim_core.readers.cells.months import month_named
from streamsim_core.readers.cells.numbers import parse_flows
from streamsim_core.readers.layouts.body import TableHeader, data_rows, top_of
from streamsim_core.readers.layouts.headings import role_of, unit_in
from streamsim_core.readers.layouts.times import YEAR, TimeColumns, year_numbers
from streamsim_core.readers.layouts.undated import first_date
from streamsim_core.readers.options import ReadOptions
from streamsim_core.readers.table import Cells, Table

_TOP = 200


@dataclass(frozen=True)
class MonthColumns:
    first_row: int
    """The position of the row after the heading."""
    months: dict[int, int]
    """The calendar month of each column, from left to right."""


def month_heading(table: Table) -> MonthColumns | None:
    """The row that names all twelve months, by name or, beside a year, by number."""
    if not 12 <= table.shape[1] <= 40:
        return None
    for position, row in enumerate(table.iloc[:_TOP].to_numpy()):
        numbered = any(role_of(cell) in ("year", "water year") for cell in row[:3])
        months = {c: month for c, cell in enumerate(row) if (month := _month(cell, numbered))}
        if sorted(months.values()) == list(range(1, 13)):
            return MonthColumns(position + 1, months)
    return None


def unheaded_months(table: Table, times: TimeColumns, options: ReadOptions) -> MonthColumns | None:
    """Twelve columns beside a year, with no heading: months, if the user says so."""
    headed = any(top_of(table, times.first_row, [0]).headings[1:])
    fits = times.columns in ({"year": 0}, {"water year": 0}) and table.shape[1] in (13, 14)
    if options.layout == "grid" and not fits:
        raise StreamSimError("A grid needs a column of years and twelve of months; this has not.")
    if options.layout != "grid" and (not fits or headed or options.layout):
        return None
    if options.layout is None and options.start is None:
        raise Question(
            "The columns beside the years have no headings, and could be months or sites. For "
            "months give the first one's date, such as 1990-10; for sites, the layout wide.",
            "start",
        )
    start = int(first_date(options).astype("M8[M]").astype(int)) % 12 + 1 if options.start else 1
    return MonthColumns(times.first_row, dict(enumerate(Seasons(12, start).months, start=1)))


def read_grid(table: Table, grid: MonthColumns, options: ReadOptions) -> Record:
    rows, above = table.iloc[grid.first_row :], table.iloc[: grid.first_row].to_numpy().tolist()
    blank = [""] * table.shape[1]
    top = TableHeader(above[-1] if above else blank, blank, [" ".join(row) for row in above])
    others = [column for column in range(table.shape[1]) if column not in grid.months]
    named = [c for c in others if role_of(top.headings[c]) in ("year", "water year")]
    year = _year_column(rows, named[:1] or [c for c in others if c < min(grid.months)])
    if year is None:
        years = _counted_years(rows, grid, options)
        notes: list[str] = []
    else:
        rows, notes = data_rows(rows, rows[year].str.fullmatch(YEAR).to_numpy(bool), year, top)
        years, notes = _named_years(rows[year], grid, options, notes)
    station = next((c for c in others if role_of(top.headings[c]) == "station"), None)
    if dropped := [
        top.headings[c] or f"column {c + 1}" for c in others if c not in (year, station)
    ]:
        notes.append(f"Left out, as not months: {listed(map(quoted, dropped))}.")
    months = np.array(list(grid.months.values()))
    names = [MONTH_NAMES[month - 1] for month in months]
    values, read = parse_flows(rows[list(grid.months)].set_axis(names, axis=1), options)
    dates = dates_of(
        years[:, None] - (months >= _year_start(grid)) * (_year_start(grid) > 1), months
    )
    if np.isnat(dates).any():
        raise StreamSimError(
            f"Line {rows.index[int(np.isnat(dates).nonzero()[0][0])]} has no year."
        )
    stations = np.full(len(rows), "flow") if station is None else rows[station].to_numpy()
    known = np.isfinite(values)
    record = assemble_stations(dates[known], values[known], stations[known.nonzero()[0]], "monthly")
    return replace(record, unit=unit_in(top.titles), notes=(*notes, *read, *record.notes))


def _month(cell: str, numbered: bool) -> int | None:
    if numbered and cell.isascii() and cell.isdigit() and len(cell) <= 2:
        return int(cell)
    return month_named(cell.split("(")[0].split("_")[0].strip())


def _year_start(grid: MonthColumns) -> int:
    """The first column's month, unless the columns are in no order of time."""
    months = list(grid.months.values())
    return months[0] if months == Seasons(12, months[0]).months else 1


def _year_column(rows: Table, candidates: list[int]) -> int | None:
    years = {c: year_numbers(rows[c]) for c in candidates}
    counts = {c: len(set(found[(found >= 500) & (found <= 2300)])) for c, found in years.items()}
    best = max(counts, key=counts.__getitem__, default=None)
    if best is not None and counts[best] == 0:
        raise StreamSimError("The grid's years are missing, or do not have four digits.")
    return best


def _named_years(
    cells: Cells, grid: MonthColumns, options: ReadOptions, notes: list[str]
) -> tuple[Ints, list[str]]:
    """The year in which each row ends."""
    start, years = _year_start(grid), year_numbers(cells)
    if start == 1 or cells.str.contains("[-/–]").all():
        return years, notes
    which = options.year_label or "end"
    said = (
        f"Each year starts in {MONTH_NAMES[start - 1]}, and was taken to be named for its {which}."
    )
    return years + (which == "start"), [*notes, said]


def _counted_years(rows: Table, grid: MonthColumns, options: ReadOptions) -> Ints:
    first = int(first_date(options).astype("M8[Y]").astype(int)) + 1970
    return first + (_year_start(grid) > 1) + np.arange(len(rows))
