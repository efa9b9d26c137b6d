"""Tables of values alone, which the user must date."""

import re

import numpy as np
import pandas as pd

from streamsim_core.arrays import Dates, shifted
from streamsim_core.data.record import Record, Step
from streamsim_core.errors import Question, StreamSimError, quoted
from streamsim_core.readers.assemble import assemble
from streamsim_core.readers.cells.dates import parse_dates
from streamsim_core.readers.cells.numbers import NUMBER, parse_flows
from streamsim_core.readers.layouts.body import TableHeader, top_of
from streamsim_core.readers.layouts.columns import flow_columns, unit_of
from streamsim_core.readers.layouts.headings import role_of
from streamsim_core.readers.options import ReadOptions
from streamsim_core.readers.table import Table

_TOP = 200
_MONTHS = {"monthly": 1, "annual": 12}


def read_undated(table: Table, options: ReadOptions) -> Record:
    first_row = first_row_of_numbers(table)
    start = first_date(options)
    top, rows = top_of(table, first_row, []), table.iloc[first_row:]
    is_grid = options.layout == "grid" or (
        options.layout is None and (rows != "").any().sum() == 12 and top.headings.count("") > 2
    )
    if is_grid or top.headings.count("") > len(top.headings) / 2:
        blank = [""] * len(top.headings)  # what looked like headings was a title
        top = TableHeader(blank, blank, [" ".join(top.headings), *top.titles])
    for column, heading in enumerate(top.headings):
        if role_of(heading) == "station" and 1 < rows[column].nunique() < len(rows) / 2:
            raise StreamSimError(
                f"The rows are of several stations ({quoted(heading)}) and have no dates. Add a "
                "column of dates."
            )
    columns, notes = flow_columns(rows, top, [], options)
    if len(columns) == 1:  # an empty line is then a gap, not spacing
        rows = rows.reindex(range(rows.index[0], rows.index[-1] + 1), fill_value="")
    values, read = parse_flows(
        rows[list(columns)].set_axis(list(columns.values()), axis=1), options
    )
    sites = list(columns.values())
    step: Step = "monthly" if is_grid else _step(options, start)
    if is_grid:
        if len(sites) != 12:
            raise StreamSimError(f"A grid needs twelve columns of months, not {len(sites)}.")
        values, sites = values.reshape(-1, 1), ["flow"]
        notes.append("Each row of twelve values was read as a year of months.")
    dates = _counted_from(start, step, len(values))
    notes += [*read, f"The file has no dates: read as {step} values from {start}."]
    return assemble(dates, values, sites, unit=unit_of(columns, top), step=step, notes=notes)


def dates_from_start(options: ReadOptions, count: int) -> tuple[Dates, Step]:
    start = first_date(options)
    step = _step(options, start)
    return _counted_from(start, step, count), step


def first_date(options: ReadOptions) -> np.datetime64:
    if options.start is None:
        raise Question(
            "The file has no dates. Give its start: 1990-10 for months, 1990-10-15 for days or "
            "1990 for years.",
            "start",
        )
    try:
        return parse_dates(pd.Series([options.start.strip()], dtype="str"), options)[0][0]
    except StreamSimError:
        raise StreamSimError(
            f"The start {quoted(options.start)} is not a date like 1990-10."
        ) from None


def first_row_of_numbers(table: Table) -> int:
    for position, row in enumerate(table.iloc[:_TOP].to_numpy()):
        numbers = [bool(re.fullmatch(NUMBER, cell)) for cell in row if cell]
        if sum(numbers) > len(numbers) / 2 and not row[0].startswith("#"):
            return position
    raise StreamSimError("The file has no data: no dates and no flows were found in it.")


def _counted_from(start: np.datetime64, step: Step, count: int) -> Dates:
    steps = np.arange(count)
    if step == "daily":
        return shifted(start, steps)
    return shifted(start.astype("M8[M]"), steps * _MONTHS[step])


def _step(options: ReadOptions, start: np.datetime64) -> Step:
    """As given, or as finely as the start was written."""
    parts = len(re.findall(r"\d+|[^\W\d]+", options.start or ""))
    if options.step:
        return options.step
    if parts >= 3 and start == start.astype("M8[M]"):
        raise Question(
            f"Are the values from {start} daily, monthly or annual? Give the step.", "step"
        )
    return "annual" if parts == 1 else "monthly" if parts == 2 else "daily"
