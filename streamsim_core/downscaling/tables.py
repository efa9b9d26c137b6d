"""Reading the daily tables of rain and of predictors."""

from dataclasses import replace

import numpy as np

from streamsim_core.arrays import Dates, Floats
from streamsim_core.data.record import Record
from streamsim_core.data.units import UNITS, UNKNOWN
from streamsim_core.errors import StreamSimError, counted, quoted
from streamsim_core.readers import read_content
from streamsim_core.readers.layouts.columns import NOT_FLOWS
from streamsim_core.readers.options import ReadOptions


def read_predictors(content: bytes, options: ReadOptions | None = None) -> Record:
    return _daily(content, options)


def read_rain(content: bytes, options: ReadOptions | None = None) -> Record:
    """In mm, which is also what a table that names no unit is taken to be in."""
    rain = _daily(content, options)
    if (negative := rain.values < 0).any():
        day, station = np.argwhere(negative)[0]
        raise StreamSimError(
            f"Rain cannot be negative, but the table has {counted(int(negative.sum()), 'value')} "
            f"below zero, such as {rain.values[day, station]:g} at {quoted(rain.sites[station])} "
            f"on {rain.dates[day]}. Check that this is the rain table, or list the number as a "
            "missing-value code."
        )
    if rain.unit in (UNKNOWN, "mm"):
        return replace(rain, unit="mm")
    if UNITS[rain.unit].kind != "depth":
        raise StreamSimError(f"The table is in {rain.unit}, and rain must be in mm or inches.")
    return replace(rain.select(unit="mm"), notes=(*rain.notes, "Converted from inches to mm."))


def values_on(table: Record, dates: Dates) -> Floats:
    """The table's rows for these days; NaN for a day outside it."""
    rows = (dates - table.start).astype(int)
    inside = (rows >= 0) & (rows < len(table.values))
    return np.where(inside[:, None], table.values[np.where(inside, rows, 0)], np.nan)


def days_with_values(table: Record) -> Dates:
    return table.dates[np.isfinite(table.values).any(axis=1)]


def period_of(table: Record) -> str:
    return f"{table.start} to {table.dates[-1]}"


def _daily(content: bytes, options: ReadOptions | None) -> Record:
    table = read_content(content, replace(options or ReadOptions(), weather=True)).record
    if table.step != "daily":
        raise StreamSimError(f"The table is {table.step}, and downscaling needs a row a day.")
    # The reader chooses columns as it would for a river, and says so in those words.
    notes = [note for note in table.notes if not note.startswith(NOT_FLOWS)]
    if not (options and options.columns):
        notes += [
            f"Not read:{note.removeprefix(NOT_FLOWS)} To use any of those, name all the columns "
            "you want."
            for note in table.notes
            if note.startswith(NOT_FLOWS)
        ]
    return replace(table, notes=tuple(notes))
