"""A pandas Series or DataFrame, read as the table that its file would be: with the same checks."""

import re
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa

from streamsim_core.data.record import Record
from streamsim_core.data.units import UNKNOWN, find_unit
from streamsim_core.errors import Question, StreamSimError, counted
from streamsim_core.readers.binary import cell_text
from streamsim_core.readers.layouts import read_table
from streamsim_core.readers.layouts.times import find_times
from streamsim_core.readers.layouts.undated import dates_from_start
from streamsim_core.readers.options import ReadOptions
from streamsim_core.readers.table import Cells, Table, check_size, table_of_columns

Pandas: TypeAlias = "pd.Series[Any] | pd.DataFrame"
_Column: TypeAlias = tuple[str, "pd.Series[Any]"]
_LIKELY_YEARS = range(500, 2201)


def read_pandas(data: Pandas, options: ReadOptions) -> Record:
    """The dates may be in the index or in columns. Without any, they count from `options.start`."""
    with _in_pandas_words(data):
        if data.empty:
            raise StreamSimError("The file is empty.")
        check_size(len(data), data.size // len(data))
        columns = [*_index_columns(data.index), *_value_columns(data)]
        table, notes = _table(columns, options), []
        if (times := find_times(table, options)) is None:
            dates, note = _missing_dates(data.index, options)
            table, notes = _table([dates, *columns], options), [note]
        elif times.first_row > 1:  # in a file they would be titles
            notes.append(f"Left out {counted(times.first_row - 1, 'row')} before the first date.")
        if options.unit is None and (unit := unit_in_attrs(data)) != UNKNOWN:
            options = replace(options, unit=unit)
            notes.append(f"Took the unit, {unit}, from attrs, which pandas keeps after arithmetic.")
        record, _ = read_table(table, options)
    return replace(record, notes=(*notes, *record.notes))


def unit_in_attrs(data: Any) -> str:
    """As `to_frame` or xarray's conventions state it."""
    return find_unit(str(data.attrs.get("unit", data.attrs.get("units", "")))) or UNKNOWN


@contextmanager
def _in_pandas_words(data: Pandas) -> Iterator[None]:
    try:
        yield
    except StreamSimError as error:
        kind = "Series" if isinstance(data, pd.Series) else "DataFrame"
        message = re.sub(r"^Line (?=\d)", "Row ", str(error))
        error.args = (re.sub("^The (file|table)", f"The {kind}", message),)
        raise


def _index_columns(index: "pd.Index[Any]") -> Iterator[_Column]:
    """Its levels, but for the unnamed numbers that only count rows."""
    for level in map(index.get_level_values, range(index.nlevels)):
        if isinstance(level, pd.DatetimeIndex | pd.PeriodIndex) and level.hasnans:
            raise StreamSimError(f"Line {level.isna().argmax()} has no date. Correct or drop it.")
        if level.name is not None:
            yield str(level.name), pd.Series(level)
        elif not pd.api.types.is_numeric_dtype(level):
            yield "date" if index.nlevels == 1 else "", pd.Series(level)
        elif index.nlevels > 1:
            yield "", pd.Series(level)


def _value_columns(data: Pandas) -> Iterator[_Column]:
    if isinstance(data, pd.Series):
        return iter([("flow" if data.name is None else _heading(data.name), data)])
    return ((_heading(name), values) for name, values in data.items())


def _heading(name: Hashable) -> str:
    return " ".join(map(str, name)) if isinstance(name, tuple) else str(name)


def _missing_dates(index: "pd.Index[Any]", options: ReadOptions) -> tuple[_Column, str]:
    """A column of dates for a table that shows none, and a note of where they came from."""
    if options.start is not None:
        dates, step = dates_from_start(options, len(index))
        note = f"Without dates: read as {step} values from {dates[0]}."
        return ("date", pd.Series(dates.astype("M8[s]"))), note
    if pd.api.types.is_numeric_dtype(index) and index.isin(_LIKELY_YEARS).all():
        return ("year", pd.Series(index)), "The index was read as years."
    raise Question(
        "The file has no dates. Give it a DatetimeIndex or a PeriodIndex, call an index of years "
        '"year", or give the start: "1990-10" for months, "1990-10-15" for days, "1990" for years.',
        "start",
    )


def _table(columns: list[_Column], options: ReadOptions) -> Table:
    """The rows are numbered by position, as `iloc` takes them, under the headings."""
    cells = (
        pd.concat([pd.Series([heading], dtype="str"), _cells(values, options)], ignore_index=True)
        for heading, values in columns
    )
    return table_of_columns(cells, range(-1, len(columns[0][1])), "")


def _cells(values: "pd.Series[Any]", options: ReadOptions) -> Cells:
    if isinstance(values.dtype, pd.PeriodDtype):
        values = values.dt.to_timestamp()
    if pd.api.types.is_datetime64_any_dtype(values):
        text = _stamps(pd.DatetimeIndex(values), options)
    elif isinstance(values.dtype, np.dtype) and values.dtype.kind in "fiu":
        text = pa.array(values).cast(pa.large_string())  # the shortest text that reads back exactly
    else:
        text = [cell_text(value) for value in values]
    return pd.Series(text, dtype="str").mask(values.isna().to_numpy(), "")


def _stamps(times: pd.DatetimeIndex, options: ReadOptions) -> Any:
    """ISO 8601 text on the clock of the times' own zone, which is taken for the station's."""
    clock = times.tz_localize(None)
    if clock.dropna().is_normalized and options.utc_offset is None:
        return np.datetime_as_string(clock.to_numpy(), "D")
    stamps = np.datetime_as_string(clock.to_numpy(), "s")
    if times.tz is None:
        return stamps
    codes, offsets = pd.factorize((clock - times.tz_convert(None)).total_seconds() // 60)
    zones = [f"{'+-'[m < 0]}{abs(m) // 60:02}:{abs(m) % 60:02}" for m in map(int, offsets)]
    return np.char.add(stamps, np.array(zones)[codes])
