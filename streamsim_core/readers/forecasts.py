"""A table of single-valued forecasts: a date, the forecast and, once known, the observed flow."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from streamsim_core.arrays import Dates, Floats, Ints
from streamsim_core.errors import Question, StreamSimError, counted, listed, quoted
from streamsim_core.readers.cells.dates import parse_dates
from streamsim_core.readers.cells.numbers import parse_flows
from streamsim_core.readers.document import Document
from streamsim_core.readers.options import ReadOptions
from streamsim_core.readers.table import Table

MAX_ROWS = 600
_MAX_BYTES = 1_000_000
_HEADINGS = {
    "date": r"(.*[ _])?(date|year|month)\b",
    "forecast": r"forecast|fcst",
    "observed": r"obs|actual",
}
_REWRITE = {
    "date_order": "Write the dates as 1990-10-31.",
    "decimal": "Write the numbers as 1234.5, without a thousands mark.",
}


@dataclass(frozen=True, eq=False)
class ForecastTable:
    """Rows in date order. `observed` is NaN where it is not known; `lines` are the file's."""

    lines: Ints
    dates: Dates
    forecasts: Floats
    observed: Floats
    notes: tuple[str, ...] = ()

    @property
    def labels(self) -> list[str]:
        """The dates, without a day or month that is the first in every row."""
        unit = next(u for u in "YMD" if (self.dates.astype(f"M8[{u}]") == self.dates).all())
        return [str(date) for date in self.dates.astype(f"M8[{unit}]")]


def read_forecasts(content: bytes) -> ForecastTable:
    """From text, Excel or Parquet with the columns date, forecast and observed, in any order."""
    if len(content) > _MAX_BYTES:
        raise StreamSimError(f"A table of forecasts can have at most {MAX_ROWS} rows and 1 MB.")
    options = ReadOptions()
    cells = _three_columns(Document(content, options).table())
    if len(cells) > MAX_ROWS:
        raise StreamSimError(
            f"Line {cells.index[MAX_ROWS]} is past the limit of {MAX_ROWS} forecasts. "
            "Keep the latest, or one season's."
        )
    try:
        dates, date_notes = parse_dates(cells.iloc[:, 0], options)
        flows, flow_notes = parse_flows(cells.iloc[:, 1:], options)
    except Question as question:  # this table has no options with which to answer
        doubt = str(question).partition(" Say whether")[0]
        raise StreamSimError(f"{doubt} {_REWRITE.get(question.option, '')}".strip()) from None
    _check_rows(cells, dates, flows)
    lines, unforecast = cells.index.to_numpy(), np.isnan(flows[:, 0])
    notes = [*date_notes, *flow_notes]
    if unforecast.any():
        rows = counted(int(unforecast.sum()), "row")
        notes.append(f"Left out {rows} without a forecast: line {listed(lines[unforecast], 5)}.")
    kept = np.flatnonzero(~unforecast)[np.argsort(dates[~unforecast])]
    return ForecastTable(lines[kept], dates[kept], flows[kept, 0], flows[kept, 1], tuple(notes))


def _three_columns(table: Table) -> Table:
    """The rows below the headings, with the columns in the order of `_HEADINGS`."""
    top = table.head(20).to_numpy().tolist()
    row = int(np.argmax([len({*map(_role, cells)} - {None}) for cells in top]))
    line, headings, columns = table.index[row], top[row], []
    for role in _HEADINGS:
        found = [column for column, heading in enumerate(headings) if _role(heading) == role]
        if len(found) != 1:
            raise StreamSimError(
                f"Line {line} has {counted(len(found), 'column')} for the {role}, among "
                f"{listed(map(quoted, headings), 6)}. The table needs one each, headed date, "
                "forecast and observed."
            )
        columns += found
    cells = table.iloc[row + 1 :, columns].set_axis([headings[at] for at in columns], axis=1)
    units = {unit for name in cells.columns[1:] for unit in re.findall(r"[(\[](.+)[)\]]", name)}
    if len(units) > 1:
        raise StreamSimError(
            f"Line {line}: {listed(map(quoted, cells.columns[1:]))} must be in the same unit."
        )
    return cells


def _role(heading: str) -> str | None:
    return next((role for role, words in _HEADINGS.items() if re.match(words, heading, re.I)), None)


def _check_rows(cells: Table, dates: Dates, flows: Floats) -> None:
    if (repeated := pd.Index(dates).duplicated()).any():
        row = int(repeated.argmax())
        raise StreamSimError(
            f"Line {cells.index[row]} repeats the date of line "
            f"{cells.index[(dates == dates[row]).argmax()]}, {quoted(cells.iat[row, 0])}. "
            "Use a table of its own for each site and lead time."
        )
    if len(bad := np.argwhere((flows < 0) | (flows > 1e30))):
        row, column = bad[0] + (0, 1)
        raise StreamSimError(
            f"Line {cells.index[row]}, column {quoted(cells.columns[column])}: "
            f"{quoted(cells.iat[row, column])} is negative or too large for a flow. "
            "Correct it, or leave the cell empty."
        )
