"""Tables with a row for each date: a column for each site (wide), or a station column (long)."""

from dataclasses import replace

import numpy as np
import pandas as pd

from streamsim_core.arrays import Dates, Floats
from streamsim_core.data.record import Record
from streamsim_core.data.units import UNKNOWN
from streamsim_core.errors import Question, StreamSimError, counted, listed, quoted
from streamsim_core.readers.assemble import assemble, assemble_stations
from streamsim_core.readers.cells.numbers import parse_flows, share_numeric
from streamsim_core.readers.layouts.body import TableHeader, data_rows, top_of
from streamsim_core.readers.layouts.columns import flow_columns, unit_of
from streamsim_core.readers.layouts.headings import role_of, unit_in
from streamsim_core.readers.layouts.times import TimeColumns
from streamsim_core.readers.options import ReadOptions
from streamsim_core.readers.table import Table, sample

_ESTIMATED = r"(?i)(?:[ap][:, ])?e|b|est|.*(?:estimat|ice|fill|interpol).*"


def read_dated(table: Table, times: TimeColumns, options: ReadOptions) -> tuple[Record, str]:
    taken = list(times.columns.values())
    top, rows = top_of(table, times.first_row, taken), table.iloc[times.first_row :]
    rows, notes = data_rows(rows, times.dated(rows), times.key, top)
    roles = {role_of(heading): column for column, heading in enumerate(top.headings)}
    if "variable" in roles:
        rows, said = _flow_rows(rows, roles["variable"])
        notes += said
    dates, said = times.dates(rows, options)
    station = _station_column(rows, top, dates, taken, options)
    taken += [] if station is None else [station]
    columns, dropped = flow_columns(rows, top, taken, options)
    cells = rows[list(columns)].set_axis(list(columns.values()), axis=1)
    values, read = parse_flows(cells, options)
    notes += [*said, *dropped, *read, *_flag_notes(rows, top, values)]
    unit = _stated_unit(rows, roles.get("unit")) or unit_of(columns, top)
    if station is None:
        sites = list(columns.values())
        record, layout = assemble(dates, values, sites, step=options.step), "Wide table"
    elif len(columns) > 1:
        names = listed(map(quoted, columns.values()))
        raise Question(
            f"Beside the stations, any of {names} could be the flow. Say which.", "columns"
        )
    else:
        record, layout = (
            assemble_stations(dates, values[:, 0], rows[station], options.step),
            "Long table",
        )
    return replace(record, unit=unit, notes=(*notes, *record.notes)), layout


def _station_column(
    rows: Table, top: TableHeader, dates: Dates, taken: list[int], options: ReadOptions
) -> int | None:
    """The column that tells rows of the same date apart or, by its heading, names the station."""
    free = [c for c in range(rows.shape[1]) if c not in taken]
    if options.layout == "wide" or len(free) < 2:
        return None
    repeats = len(np.unique(dates)) < 0.9 * len(dates)
    named = [c for c in free[:12] if role_of(top.headings[c]) == "station"]
    for column in [*named, *(free[:12] if repeats or options.layout == "long" else [])]:
        stations, some = rows[column], sample(rows[column])
        is_label = share_numeric(some) < 0.5 or some.str.fullmatch("[0-9]{3,}").all()
        few = 0 < stations.nunique() <= max(1, len(rows) // 2)
        apart = pd.DataFrame({0: dates, 1: stations.to_numpy()}).duplicated().mean() < 0.1
        if few and apart and (column in named or role_of(top.headings[column]) != "flag"):
            steady = stations.nunique() < 0.05 * len(rows)
            if repeats or (is_label and steady) or stations.nunique() == 1:
                return column
    if options.layout == "long":
        raise StreamSimError("The table has no column of stations, so it is not in long layout.")
    return None


def _flow_rows(rows: Table, column: int) -> tuple[Table, list[str]]:
    """Without the rows whose variable is water level or weather."""
    others = [name for name in rows[column].unique() if role_of(name) in ("level", "weather")]
    kept = rows[~rows[column].isin(others)]
    names = listed(map(quoted, others))
    if kept.empty:
        raise StreamSimError(
            f"The file holds {names}, not flow. Get the station's discharge series."
        )
    return kept, [f"Left out the rows of {names}, as not flows."] if others else []


def _stated_unit(rows: Table, column: int | None) -> str | None:
    if column is None:
        return None
    spellings = [cell for cell in rows[column].unique() if cell]
    units = {unit_in([f"({cell})"]) for cell in spellings}
    if len(units) > 1:
        found = listed(map(quoted, spellings))
        raise StreamSimError(f"The rows are in different units ({found}). Keep those of one.")
    return next(iter(units - {UNKNOWN}), None)


def _flag_notes(rows: Table, top: TableHeader, values: Floats) -> list[str]:
    known = np.isfinite(values).any(axis=1)
    flags = [rows[c] for c, heading in enumerate(top.headings) if role_of(heading) == "flag"]
    count = int(np.sum([cells.str.fullmatch(_ESTIMATED).to_numpy(bool) & known for cells in flags]))
    return [f"Kept: {counted(count, 'value')} flagged as estimated, filled or ice-affected."] * (
        count > 0
    )
