"""Any table: working out its layout, and reading it."""

from typing import NamedTuple

from streamsim_core.data.record import Record
from streamsim_core.errors import StreamSimError
from streamsim_core.readers.cells.dates import looks_like_date
from streamsim_core.readers.cells.months import month_named
from streamsim_core.readers.layouts import dated, grid, undated
from streamsim_core.readers.layouts.body import top_of
from streamsim_core.readers.layouts.columns import flow_columns
from streamsim_core.readers.layouts.times import find_times
from streamsim_core.readers.options import ReadOptions
from streamsim_core.readers.table import Table, transposed

_TOP = 50
_RUN = 6
_PREVIEWED = 4


def read_table(table: Table, options: ReadOptions) -> tuple[Record, str]:
    """The record, and its layout in words."""
    if _runs_across(table):
        table = transposed(table)
    if options.layout in (None, "grid") and (months := grid.month_heading(table)):
        return grid.read_grid(table, months, options), "Year-by-month grid"
    times = find_times(table, options)
    if times is None:
        return undated.read_undated(table, options), "Table without dates"
    if bare := grid.unheaded_months(table, times, options):
        return grid.read_grid(table, bare, options), "Year-by-month grid"
    return dated.read_dated(table, times, options)


class Preview(NamedTuple):
    """A table's first rows, for the user to say what each column is."""

    cells: dict[str, list[str]]
    """By the name that the options `columns` and `date_columns` take."""
    dates: list[str]
    flows: list[str]


def preview_table(table: Table, options: ReadOptions) -> Preview | None:
    """With the columns that seem to be dates and flows. None for a grid, which has no such."""
    if _runs_across(table) or grid.month_heading(table):
        return None
    times = find_times(table, options)
    taken = list(times.columns.values()) if times else []
    first_row = times.first_row if times else undated.first_row_of_numbers(table)
    top, rows = top_of(table, first_row, taken), table.iloc[first_row:]
    try:
        flows = list(flow_columns(rows, top, taken, options)[0])
    except StreamSimError:
        flows = []
    cells = {top.name(c): rows[c].iloc[:_PREVIEWED].tolist() for c in range(rows.shape[1])}
    return Preview(cells, [top.name(c) for c in taken], [top.name(c) for c in flows])


def _runs_across(table: Table) -> bool:
    """Whether time runs along a row, or the months down a column with the years across."""
    if table.shape[1] < _RUN:
        return False
    top = table.iloc[:_TOP, 1:40]
    months_down = len({month_named(cell) for cell in table.iloc[:_TOP, 0]} - {None}) == 12
    for row in top.to_numpy():
        cells = [cell for cell in row if cell]
        years = months_down and sum(cell.isdigit() and len(cell) == 4 for cell in cells)
        if max(years, sum(map(looks_like_date, cells))) >= max(_RUN - 1, 0.8 * len(cells)):
            return len(table) < 40 or not months_down
    return False
