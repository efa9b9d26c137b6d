"""An ensemble CSV, ours or another program's: `trace,year,month,<site>...`."""

import io

import numpy as np
import pandas as pd

from streamsim_core.arrays import Floats
from streamsim_core.data.ensemble import INDEX_COLUMNS, Ensemble
from streamsim_core.data.seasons import Seasons
from streamsim_core.data.units import UNKNOWN
from streamsim_core.errors import StreamSimError, quoted

_LAYOUT = (
    "An ensemble must be a CSV with the columns trace, year and month, then one for each site."
)


def read_ensemble(content: bytes, name: str) -> Ensemble:
    """Each trace's rows must run in time order; a year starts with the first row's month."""
    table = _table(content)
    numbers = _numbers(table.iloc[:, 1:])
    traces, _ = pd.factorize(table.iloc[:, 0], use_na_sentinel=False)
    lengths = np.bincount(traces)
    if np.ptp(lengths):
        raise StreamSimError(
            f"The traces have from {lengths.min():,} to {lengths.max():,} rows. All must be alike."
        )
    rows = numbers[np.argsort(traces, kind="stable")].reshape(len(lengths), lengths[0], -1)
    seasons = _seasons(rows[:, :, 0], rows[:, :, 1])
    flows = rows[:, :, 2:].reshape(len(lengths), -1, seasons.count, rows.shape[2] - 2)
    return Ensemble(flows, tuple(table.columns[3:]), UNKNOWN, seasons.year_start, name)


def _table(content: bytes) -> pd.DataFrame:
    try:
        table = pd.read_csv(io.BytesIO(content), low_memory=False)
    except ValueError:
        raise StreamSimError(_LAYOUT) from None
    headed = tuple(str(column).strip().lower() for column in table.columns[:3]) == INDEX_COLUMNS
    if not headed or table.empty or table.shape[1] < 4:
        raise StreamSimError(_LAYOUT)
    return table


def _numbers(table: pd.DataFrame) -> Floats:
    numbers = table.apply(pd.to_numeric, errors="coerce").to_numpy(float)
    if len(bad := np.argwhere(~(np.abs(numbers) < 1e30))):
        row, column = bad[0]
        raise StreamSimError(
            f"Line {row + 2}, column {quoted(table.columns[column])}: "
            f"{quoted(table.iat[row, column])} is not a flow. An ensemble cannot have gaps."
        )
    return numbers


def _seasons(years: Floats, months: Floats) -> Seasons:
    seasons = Seasons(12 if np.ptp(months) else 1, int(months[0, 0]))
    whole_years = months.shape[1] % seasons.count == 0
    in_order = (months == np.resize(seasons.months, months.shape[1])).all()
    if not (whole_years and in_order and np.isin(np.diff(years), (0, 1)).all()):
        raise StreamSimError(
            "Each trace must run month by month (1 to 12), or year by year, through whole years."
        )
    return seasons
