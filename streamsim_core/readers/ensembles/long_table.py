"""An ensemble as CSV or Parquet: `trace,year,month,<site>...`, with `day` if it is daily."""

import io
import json

import numpy as np
import pandas as pd

from streamsim_core.arrays import Floats
from streamsim_core.data.ensemble import INDEX_COLUMNS
from streamsim_core.data.units import UNKNOWN
from streamsim_core.errors import StreamSimError, quoted
from streamsim_core.readers.binary import unless_damaged
from streamsim_core.readers.ensembles.traces import Traces

MAX_CELLS = 100_000_000
_LAYOUT = (
    "An ensemble must be a file that StreamSim exports, or a table with the columns trace, year "
    "and month, then one for each site."
)


def from_csv(content: bytes) -> Traces:
    try:
        table = pd.read_csv(io.BytesIO(content), low_memory=False)
    except ValueError:
        raise StreamSimError(_LAYOUT) from None
    return from_table(table)


def from_parquet(content: bytes) -> Traces:
    import pyarrow.parquet

    with unless_damaged("Parquet file"):
        file = pyarrow.parquet.ParquetFile(io.BytesIO(content))
        if file.metadata.num_rows * file.metadata.num_columns > MAX_CELLS:
            raise StreamSimError(f"The table is over the limit of {MAX_CELLS:,} cells.")
        about = json.loads((file.schema_arrow.metadata or {}).get(b"streamsim", "{}"))
        table, unit = file.read().to_pandas(), str(about.get("unit", UNKNOWN))
    return from_table(table, unit)


def from_table(table: pd.DataFrame, unit: str = UNKNOWN) -> Traces:
    """Each trace's rows must run in time order."""
    sources = [f"{column}_source_year" for column in table.columns]
    table = table.drop(columns=sources, errors="ignore")
    headings = tuple(str(column).strip().lower() for column in table.columns)
    labels = 3 if headings[3:4] == ("day",) and len(headings) > 4 else 2
    if headings[:3] != INDEX_COLUMNS or table.empty or len(headings) < 4:
        raise StreamSimError(_LAYOUT)
    numbers = numbers_in(table.iloc[:, 1:])
    traces, _ = pd.factorize(table.iloc[:, 0], use_na_sentinel=False)
    lengths = np.bincount(traces)
    if np.ptp(lengths):
        raise StreamSimError(
            f"The traces have from {lengths.min():,} to {lengths.max():,} rows. All must be alike."
        )
    rows = numbers[np.argsort(traces, kind="stable")].reshape(len(lengths), lengths[0], -1)
    calendars = rows[:, :, :labels].copy()
    calendars[:, :, 0] -= calendars[:, :1, 0]  # traces may start in different years
    if (calendars != calendars[0]).any():
        raise StreamSimError("The traces must all run through the same months, in the same order.")
    sites = [str(site) for site in table.columns[1 + labels :]]
    return Traces(rows[:, :, labels:], calendars[0], sites, unit)


def numbers_in(table: pd.DataFrame) -> Floats:
    """The cells under a header of one line."""
    numbers = table.apply(pd.to_numeric, errors="coerce").to_numpy(float, na_value=np.nan)
    if len(bad := np.argwhere(~(np.abs(numbers) < 1e30))):
        row, column = bad[0]
        raise StreamSimError(
            f"Line {row + 2}, column {quoted(table.columns[column])}: "
            f"{quoted(table.iat[row, column])} is not a flow. An ensemble cannot have gaps."
        )
    return numbers
