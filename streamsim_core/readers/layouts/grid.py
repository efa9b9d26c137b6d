"""Tables with a row for each year and a column for each month."""

import re
from dataclasses import dataclass, replace

import numpy as np

from streamsim_core.arrays import Ints
from streamsim_core.data.record import Record, Step
from streamsim_core.data.seasons import MONTH_NAMES, Seasons
from streamsim_core.errors import Question, StreamSimError, listed, quoted
from streamsim_core.readers.assemble import assemble_stations
from streamsim_core.readers.cells.dates import dates_of
from streamsim_core.readers.cells.months import month_named
from streamsim_core.readers.cells.numbers import parse_flows
from streamsim_core.readers.layouts.body import TableHeader, data_rows, top_of
from streamsim_core.readers.layouts.headings import role_of, site_in, unit_in, words_of
from streamsim_core.readers.layouts.quality import declared_gaps
from streamsim_core.readers.layouts.times import YEAR, TimeColumns, year_numbers
from streamsim_core.readers.layouts.undated import first_date
from streamsim_core.readers.layouts.water_years import counts_from_water_year, first_month
from streamsim_core.readers.options import ReadOptions
from streamsim_core.readers.table import Cells, Table

_TOP = 200
_SHORTEST_RUN = 3
_INITIALS = "JFMAMJJASOND"
_ROMAN = ("I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII")


@dataclass(frozen=True)
class MonthColumns:
    first_row: int
    """The position of the row after the heading."""
    months: dict[int, int]
    """The calendar month of each column, from left to right."""
    by_number: bool = False
    headed: bool = True


def month_heading(table: Table) -> MonthColumns | None:
    """The row that names all twelve months or, beside a year, numbers them or names a run."""
    if not _SHORTEST_RUN < table.shape[1] <= 40:
        return None
    for position, row in enumerate(table.iloc[:_TOP].to_numpy().tolist()):
        named = {c: month for c, cell in enumerate(row) if (month := _month(cell))}
        months = list(named.values())
        is_run = len(months) >= _SHORTEST_RUN and (np.diff(months) % 12 == 1).all()
        if sorted(months) == list(range(1, 13)) or (is_run and len(months) < 12 and _has_year(row)):
            return MonthColumns(position + 1, named)
        if (numbered := _numbered_months(row)) and _has_year(row):
            return MonthColumns(position + 1, numbered, by_number=True)
    return None


def _has_year(row: list[str]) -> bool:
    return any(role_of(cell) in ("year", "water year") for cell in row[:5])


def _numbered_months(row: list[str]) -> dict[int, int]:
    """Headings such as 1, M01, month_1 or XII; or the months' initials."""
    initials = "".join(cell.upper() if len(cell) == 1 else " " for cell in row)
    for first in range(12):
        if (at := initials.find((_INITIALS * 2)[first : first + 12])) >= 0:
            return dict(enumerate(Seasons(12, first + 1).months, start=at))
    months = {}
    for column, cell in enumerate(row):
        if found := re.fullmatch(r"(?i)(?:m|mon|month|mes|mois|monat)?[ _]?([0-9]{1,2})", cell):
            months[column] = int(found[1])
        elif cell in _ROMAN:
            months[column] = _ROMAN.index(cell) + 1
    return months if sorted(months.values()) == list(range(1, 13)) else {}


def unheaded_months(table: Table, times: TimeColumns, options: ReadOptions) -> MonthColumns | None:
    """Twelve columns after a year, with no heading: months, if the rows or the user say so."""
    year = times.key
    headed = any(top_of(table, times.first_row, [year]).headings[year + 1 :])
    is_annual = set(times.columns) in ({"year"}, {"water year"})
    fits = is_annual and table.shape[1] - year in (13, 14)
    if options.layout == "grid" and not fits and table.shape[1] < 24:
        raise StreamSimError("A grid needs a column of years and twelve of months; this has not.")
    if not fits or (options.layout != "grid" and (headed or options.layout)):
        return None
    start = int(options.water_year_start or 1)
    if options.start:
        start = int(first_date(options).astype("M8[M]").astype(int)) % 12 + 1
    elif not (options.layout or options.water_year_start or _station_before(table, year) == 0):
        raise Question(
            "The columns beside the years have no headings, and could be months or sites. For "
            "months give the first one's date, such as 1990-10; for sites, the layout wide.",
            "start",
        )
    months = dict(enumerate(Seasons(12, start).months, start=year + 1))
    return MonthColumns(times.first_row, months, headed=False)


def _station_before(rows: Table, year: int) -> int | None:
    """The first column, if it comes before the years and holds each value for some rows."""
    return 0 if year > 0 and rows[0].nunique() <= max(1, len(rows) / 2) else None


def read_grid(table: Table, grid: MonthColumns, options: ReadOptions) -> Record:
    """A row is a year or, where a column counts days, one day of each of its months."""
    rows, above = table.iloc[grid.first_row :], table.iloc[: grid.first_row].to_numpy().tolist()
    blank = [""] * table.shape[1]
    top = TableHeader(above[-1] if above else blank, blank, [" ".join(row) for row in above])
    others = [column for column in range(table.shape[1]) if column not in grid.months]
    roles = {role_of(top.headings[column]): column for column in reversed(others)}
    grid, day = _in_calendar(grid, "water year" in roles, options), roles.get("day")
    named = [c for c in others if role_of(top.headings[c]) in ("year", "water year")]
    year = _year_column(rows, named[:1] or [c for c in others if c < min(grid.months)])
    if year is None:
        years = _counted_years(rows, grid, options)
        notes: list[str] = []
    else:
        key = year if day is None else day
        rows, notes = data_rows(rows, rows[key].str.fullmatch(YEAR).to_numpy(bool), key, top)
        labels = rows[year].mask(rows[year] == "").ffill().fillna("")
        years, notes = _named_years(labels, grid, options, notes)
    station = roles.get("station") if grid.headed else _station_before(rows, year or 0)
    if dropped := [quoted(top.name(c)) for c in others if c not in (year, station, day)]:
        notes.append(f"Left out, as not months: {listed(dropped)}.")
    months = np.array(list(grid.months.values()))
    names = [MONTH_NAMES[month - 1] for month in months]
    if not grid.headed:
        notes.append(
            f"The twelve columns were read as {names[0]} to {names[-1]}. If the years "
            "start in another month, give the water year's start."
        )
    cells = rows[list(grid.months)].set_axis(names, axis=1)
    values, read = parse_flows(cells, options, declared=declared_gaps(top.titles))
    days = 1 if day is None else year_numbers(rows[day])[:, None]
    start = _year_start(grid)
    dates = dates_of(years[:, None] - (months >= start) * (start > 1), months, days)
    known = np.isfinite(values) & ~(np.isnat(dates) & (values == 0))
    if (undated := np.isnat(dates) & known).any():
        line = rows.index[int(undated.nonzero()[0][0])]
        raise StreamSimError(f"Line {line} has no year, or a day that its month lacks.")
    stations = np.full(len(rows), "flow") if station is None else rows[station].to_numpy()
    step: Step = "monthly" if day is None else "daily"
    record = assemble_stations(dates[known], values[known], stations[known.nonzero()[0]], step)
    return replace(record, unit=unit_in(top.titles), notes=(*notes, *read, *record.notes))


def _in_calendar(grid: MonthColumns, is_water_year: bool, options: ReadOptions) -> MonthColumns:
    """Columns numbered 1 to 12 beside a water year may count from its start."""
    if not grid.by_number or list(grid.months.values()) != list(range(1, 13)):
        return grid
    if not counts_from_water_year(is_water_year, options):
        return grid
    months = Seasons(12, first_month(options)).months
    return replace(grid, months=dict(zip(grid.months, months, strict=True)))


def _month(cell: str) -> int | None:
    """The month that a heading such as "Jan", "jan_cfs" or "Flow Jan" names."""
    words = words_of(cell).split()
    months = [month for word in words if (month := month_named(word))]
    is_qualified = len(words) == 1 or not site_in(" ".join(w for w in words if not month_named(w)))
    return (
        months[0]
        if len(months) == 1 and (is_qualified or month_named(cell.split("_")[0]))
        else None
    )


def _year_start(grid: MonthColumns) -> int:
    """The first column's month, unless the columns are in no order of time or end by December."""
    months = list(grid.months.values())
    in_order = months == Seasons(12, months[0]).months[: len(months)]
    return months[0] if in_order and months[-1] < months[0] else 1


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
