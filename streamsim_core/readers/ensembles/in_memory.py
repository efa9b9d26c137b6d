"""An ensemble that a Python caller holds as an array, a DataFrame or an xarray `DataArray`."""

from typing import Any

import numpy as np
import pandas as pd

from streamsim_core.arrays import Floats
from streamsim_core.data.ensemble import INDEX_COLUMNS, Ensemble
from streamsim_core.data.record import Record
from streamsim_core.data.seasons import Seasons
from streamsim_core.errors import StreamSimError, counted, listed, quoted
from streamsim_core.readers.dataframes import unit_in_attrs
from streamsim_core.readers.ensembles.long_table import from_table, numbers_in
from streamsim_core.readers.ensembles.traces import Traces, calendar_of

_DIMENSIONS = (*INDEX_COLUMNS, "site")


def ensemble_of(data: Any, name: str, record: Record) -> Ensemble:
    """What the data do not say of their sites, months and unit is taken from the record."""
    if isinstance(data, pd.DataFrame):
        traces = _from_frame(data)
    elif hasattr(data, "dims"):
        traces = _from_xarray(data)
    else:
        traces = _from_array(data, record)
    return traces.ensemble(name, record.unit)


def _from_frame(frame: pd.DataFrame) -> Traces:
    """The table of `Ensemble.to_frame`, or one site with dates down and traces across."""
    dates, unit = frame.index, unit_in_attrs(frame)
    if isinstance(dates, pd.PeriodIndex):
        dates = dates.to_timestamp()
    if isinstance(dates, pd.DatetimeIndex) and "trace" not in frame.columns:
        calendar = calendar_of(dates.tz_localize(None).to_numpy())
        return Traces(numbers_in(frame).T[..., None], calendar, ["flow"], unit)
    return from_table(frame.reset_index(drop="trace" not in dates.names), unit)


def _from_xarray(data: Any) -> Traces:
    if set(data.dims) != set(_DIMENSIONS) or not hasattr(data, "to_numpy"):
        raise StreamSimError(f"Give a DataArray with the dimensions {listed(_DIMENSIONS)}.")
    flows, sites = data.transpose(*_DIMENSIONS).to_numpy(), [*map(str, data["site"].to_numpy())]
    return _in_years(flows, data["month"].to_numpy(), sites, unit_in_attrs(data))


def _from_array(data: Any, record: Record) -> Traces:
    try:
        flows: Floats = np.ma.asarray(data, float).filled(np.nan)
    except (TypeError, ValueError):
        raise StreamSimError(
            "An ensemble is what simulate gives, an array, a DataFrame or a file's path, not "
            f"{quoted(type(data).__name__)}."
        ) from None
    seasons = Seasons(1 if record.step == "annual" else 12, record.year_start)
    count, sites = seasons.count, len(record.sites)
    by_year = [(count, sites), (count,)] if sites == 1 else [(count, sites)]
    by_step = [(sites,), ()] if sites == 1 else [(sites,)]
    tail = flows.shape[2:] if flows.ndim > 1 and flows.size else None
    if not (tail in by_year or (tail in by_step and flows.shape[1] % count == 0)):
        raise StreamSimError(
            f"An array shaped {flows.shape} does not suit a record of {counted(sites, 'site')}. "
            f"Shape it (trace, year, {count}, {sites}), or (trace, {seasons.noun}, {sites}) in "
            "whole years."
        )
    return _in_years(flows.reshape(len(flows), -1, count, sites), seasons.months, record.sites, "")


def _in_years(flows: Any, months: Any, sites: Any, unit: str) -> Traces:
    traces, years, seasons, columns = flows.shape
    calendar = np.column_stack([np.arange(years).repeat(seasons), np.tile(months, years)])
    steps = np.asarray(flows, float).reshape(traces, years * seasons, columns)
    return Traces(steps, calendar.astype(float), sites, unit)
