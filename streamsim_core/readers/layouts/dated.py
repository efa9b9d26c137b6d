"""Tables with a row for each date: a column for each site (wide), or a station column (long)."""

import re
from dataclasses import replace

import pandas as pd

from streamsim_core.arrays import Dates
from streamsim_core.data.record import Record
from streamsim_core.data.units import UNKNOWN, unit_named
from streamsim_core.errors import Question, StreamSimError, listed, quoted
from streamsim_core.readers.assemble import assemble, assemble_stations
from streamsim_core.readers.cells.months import month_named
from streamsim_core.readers.cells.numbers import parse_flows, share_numeric
from streamsim_core.readers.layouts.across import find_run, unrolled
from streamsim_core.readers.layouts.body import TableHeader, data_rows, top_of
from streamsim_core.readers.layouts.columns import flow_columns, unit_of
from streamsim_core.readers.layouts.headings import (
    measures_something_else,
    role_of,
    says_flow,
    site_in,
    unit_in,
    words_of,
)
from streamsim_core.readers.layouts.quality import apply_quality, declared_gaps
from streamsim_core.readers.layouts.row_times import row_times, without_padding
from streamsim_core.readers.layouts.times import ENDING, TimeColumns
from streamsim_core.readers.options import ReadOptions
from streamsim_core.readers.steps import distinct_days, period_of
from streamsim_core.readers.table import Table, sample, spread

_SEARCHED = 24
_NO_STATION = ("flag", "flow", "value", "hour", "minute", "day", "month", "week", "day of year")
_NOT_FLOW = ("level", "weather", "other")
_SEASON = re.compile(r"q[1-4]|spring|summer|autumn|fall|winter|djf|mam|jja|son")


def read_dated(table: Table, times: TimeColumns, options: ReadOptions) -> tuple[Record, str]:
    taken = list(times.columns.values())
    top, rows = top_of(table, times.first_row, taken), table.iloc[times.first_row :]
    rows, notes = data_rows(rows, times.dated(rows), times.key, top)
    rows, said = without_padding(rows, times)
    notes += said
    if options.seeks_flow:
        rows, said = _flow_rows(rows, top, taken)
        _check_units(rows, top, options)
        notes += said
    top = replace(top, titles=[*top.titles, *_constants(rows, top)])
    dates, said = row_times(rows, top, times, options)
    notes += said
    if options.weather:
        _check_daily(dates)
    run = find_run(rows, top, dates, taken, options)
    station = _station_column(rows, top, dates, [*taken, *(run.columns if run else [])], options)
    if run:
        columns, dropped = {column: top.name(column) for column in run.columns}, [run.note]
    else:
        columns, dropped = flow_columns(
            rows, top, [c for c in (*taken, station) if c is not None], options
        )
    cells = rows[list(columns)].set_axis(list(columns.values()), axis=1)
    values, read = parse_flows(cells, options, declared=declared_gaps(top.titles))
    values, flagged = apply_quality(table, rows, top, list(columns), values)
    notes += [*dropped, *read, *flagged]
    unit = unit_named(options.unit) if options.unit else _unit(rows, top, list(columns))
    sites, stations = list(columns.values()), None if station is None else rows[station].to_numpy()
    if run:
        dates, values, source = unrolled(run, rows, dates, values, options)
        sites, stations = ["flow"], None if stations is None else stations[source]
    says_end = bool(ENDING.search(words_of(top.headings[times.key])))
    ending = options.stamps == "end" if options.stamps else says_end
    if stations is None:
        record = assemble(dates, values, sites, unit=unit, step=options.step, ending=ending)
    elif len(sites) > 1:
        names = listed(map(quoted, sites))
        raise Question(
            f"Beside the stations, any of {names} could be the flow. Say which.", "columns"
        )
    else:
        record = assemble_stations(
            dates, values[:, 0], stations, options.step, unit=unit, ending=ending
        )
    if options.layout is None and (station is None or role_of(top.headings[station]) != "station"):
        _check_sites(record, "wide" if station is None else "long")
    layout = "Grid" if run else "Wide table" if station is None else "Long table"
    return replace(record, notes=(*notes, *record.notes)), layout


def _check_sites(record: Record, layout: str) -> None:
    """Sites that are named like the parts of a year or a month are more likely to be those."""
    sites = [site.lower() for site in record.sites]
    counting = len(sites) >= (12 if record.step == "annual" else 24) and all(
        map(str.isdecimal, sites)
    )
    counting = counting and max(map(int, sites)) <= 1.2 * len(sites)
    if layout == "wide" and record.step != "annual":
        counting = counting and len(sites) in ((31,) if record.step == "monthly" else (24, 48, 96))
    seasonal = sum(bool(month_named(site) or _SEASON.fullmatch(site)) for site in sites)
    if counting or (record.step == "annual" and seasonal >= max(4, len(sites) / 3)):
        raise Question(
            f"This reads as {len(sites)} {record.step} sites named "
            f"{listed(map(quoted, record.sites), 3)}, which look more like parts of the date. If "
            f"they are sites, give the layout {layout}; if not, give each value a row and a date.",
            "layout",
        )


def _check_daily(dates: Dates) -> None:
    days = distinct_days(dates)
    if period_of(days) or len(days) < 0.6 * len(pd.unique(dates)):
        raise StreamSimError("A table of weather needs a row a day. Make it daily first.")


def _station_column(
    rows: Table, top: TableHeader, dates: Dates, taken: list[int], options: ReadOptions
) -> int | None:
    """The column that tells rows of the same date apart or, by its heading, names the station."""
    free = [c for c in range(rows.shape[1]) if c not in taken]
    if options.layout == "wide" or len(free) < 2:
        return None
    repeats = len(pd.unique(dates)) < 0.9 * len(dates)
    named = [c for c in free[:_SEARCHED] if role_of(top.headings[c]) == "station"]
    for column in [*named, *(free[:_SEARCHED] if repeats or options.layout == "long" else [])]:
        stations, some = rows[column], sample(rows[column])
        is_label = share_numeric(some) < 0.5 or some.str.fullmatch("[0-9]{3,}").all()
        few = 0 < stations.nunique() <= max(1, len(rows) // 2)
        apart = few and pd.DataFrame({0: dates, 1: stations.to_numpy()}).duplicated().mean() < 0.1
        if few and apart and (column in named or role_of(top.headings[column]) not in _NO_STATION):
            steady = stations.nunique() < 0.05 * len(rows)
            if repeats or (is_label and steady) or stations.nunique() == 1:
                return column
    if options.layout == "long":
        raise StreamSimError("The table has no column of stations, so it is not in long layout.")
    return None


def _flow_rows(rows: Table, top: TableHeader, taken: list[int]) -> tuple[Table, list[str]]:
    """Where a column names each row's variable, the rows of flow."""
    some, notes = rows.iloc[spread(len(rows), 200)], []
    for column in range(min(rows.shape[1], _SEARCHED)):
        role = role_of(top.headings[column])
        if column in taken or role not in (None, "variable") or some[column].nunique() > 30:
            continue
        names = rows[column].unique()[:100]
        flows = [name for name in names if role_of(name) == "flow"]
        others = [name for name in names if role_of(name) in _NOT_FLOW]
        if any(not site_in(name) for name in flows) and (others or role):
            others = [name for name in names if name not in flows]
        elif role is None and not (flows and others):
            continue
        if others:
            rows, found = rows[~rows[column].isin(others)], listed(map(quoted, others))
            if rows.empty:
                raise StreamSimError(
                    f"The file holds {found}, not flow. Get the station's discharge series."
                )
            notes.append(f"Left out the rows of {found}, as not flows.")
    return rows, notes


def _check_units(rows: Table, top: TableHeader, options: ReadOptions) -> None:
    """A column of units may be all that shows the values to be levels."""
    if options.columns or any(map(says_flow, top.headings)):
        return
    for column in (c for c, heading in enumerate(top.headings) if role_of(heading) == "unit"):
        for unit in rows[column].unique()[:100]:
            if measures_something_else(f"({unit})"):
                raise Question(
                    f"Values are in {quoted(unit)}, which is no unit of flow. If they are flow "
                    "after all, name their column as the flow column.",
                    "columns",
                )


def _constants(rows: Table, top: TableHeader) -> list[str]:
    """Words that every row repeats describe the table as a title does."""
    some = rows.iloc[spread(len(rows), 50), :_SEARCHED].to_numpy()
    return [
        cells[0]
        for heading, cells in zip(top.headings, some.T, strict=False)
        if len(set(cells)) == 1 and role_of(heading) not in ("station", "flag")
    ]


def _unit(rows: Table, top: TableHeader, columns: list[int]) -> str:
    roles = {role_of(heading): column for column, heading in enumerate(top.headings)}
    # An empty column, such as one for remarks, has no say.
    filled = [column for column in columns if (rows[column] != "").any()]
    return _stated_unit(rows, roles.get("unit")) or unit_of(filled, top)


def _stated_unit(rows: Table, column: int | None) -> str | None:
    if column is None:
        return None
    spellings = [cell for cell in rows[column].unique() if cell]
    units = {unit_in([f"({cell})"]) for cell in spellings}
    if len(units) > 1:
        found = listed(map(quoted, spellings))
        raise StreamSimError(f"The rows are in different units ({found}). Keep those of one.")
    return next(iter(units - {UNKNOWN}), None)
