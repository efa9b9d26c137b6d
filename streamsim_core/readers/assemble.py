"""From dated values in any order to a regular record. Every reader ends here."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from streamsim_core.arrays import Dates, Floats, Ints
from streamsim_core.data.record import Record, Step
from streamsim_core.data.units import UNKNOWN
from streamsim_core.errors import StreamSimError, counted, listed, quoted

MAX_SITES = 2_000
MAX_VALUES = 25_000_000
_LARGEST_FLOW = 1e30


class _Entries(NamedTuple):
    """Values, each with the index of its date and of its site."""

    rows: Ints
    columns: Ints
    values: Floats


def assemble(
    dates: Dates,
    values: Floats,
    sites: Sequence[str],
    *,
    unit: str = UNKNOWN,
    step: Step | None = None,
    notes: Sequence[str] = (),
) -> Record:
    """A record from `values` (row, site) with NaN for gaps. `step` is inferred if not given.

    A date may repeat as long as its values agree or are missing.
    """
    rows, columns = np.nonzero(np.isfinite(values))
    record = _assemble(dates, _Entries(rows, columns, values[rows, columns]), sites, step)
    return replace(record, unit=unit, notes=(*notes, *record.notes))


def _assemble(dates: Dates, entries: _Entries, sites: Sequence[str], step: Step | None) -> Record:
    _check(entries.values, sites)
    dates = dates.astype("M8[D]")
    step = step or infer_step(dates)
    start, rows = _positions(dates, step)
    table, repeats = _place(rows, entries, dates, sites)
    has_data = np.isfinite(table).sum(axis=0) > 0
    notes = []
    if repeats:
        notes.append(f"Counted once: {counted(repeats, 'repeated value')}.")
    if empty := [quoted(site) for site, kept in zip(sites, has_data, strict=True) if not kept]:
        notes.append(f"Left out, having no values: {listed(empty)}.")
    year_start = _month_numbers(np.array([start]))[0] % 12 + 1 if step == "annual" else 1
    names = tuple(site for site, kept in zip(sites, has_data, strict=True) if kept)
    return Record(table[:, has_data], start, step, names, UNKNOWN, int(year_start), tuple(notes))


def assemble_stations(
    dates: Dates, values: Floats, stations: ArrayLike, step: Step | None
) -> Record:
    """A record from rows that each hold one value and name their station."""
    columns, sites = pd.factorize(np.asarray(stations, dtype=object))
    if "" in sites:
        raise StreamSimError(f"A row for {dates[sites[columns] == ''][0]} names no station.")
    return _assemble(dates, _Entries(np.arange(len(dates)), columns, values), list(sites), step)


def infer_step(dates: Dates) -> Step:
    """The step that the dates follow, allowing for gaps."""
    days = np.unique(dates.astype("M8[D]"))
    if len(days) < 2:
        raise StreamSimError("The file has only one date, so its time step cannot be told.")
    spacings = np.diff(days).astype(int)
    if np.mean(spacings == 1) >= 0.25:
        return "daily"
    month_steps = np.diff(_month_numbers(days))
    if (month_steps % 12 == 0).all() and month_steps.min() == 12:
        return "annual"
    if np.mean((month_steps == 1) & (spacings >= 28)) >= 0.25:
        return "monthly"
    raise StreamSimError(
        f"The dates are typically {np.median(spacings):.0f} days apart. "
        "A record must be daily, monthly or annual."
    )


def check_sites(count: int) -> None:
    """Refuse more sites than a record may have."""
    if count > MAX_SITES:
        raise StreamSimError(f"The file has {count:,} sites; the limit is {MAX_SITES:,}.")


def _check(values: Floats, sites: Sequence[str]) -> None:
    check_sites(len(sites))
    if repeated := [site for site, times in Counter(sites).items() if times > 1]:
        raise StreamSimError(f"Two columns are named {quoted(repeated[0])}. Rename one of them.")
    if not np.isfinite(values).any():
        raise StreamSimError("The file has no flow values.")
    if (largest := np.nanmax(np.abs(values))) > _LARGEST_FLOW:
        raise StreamSimError(f"The value {largest:g} cannot be a flow. Leave gaps empty.")


def _month_numbers(dates: Dates) -> Ints:
    return dates.astype("M8[M]").astype(np.int64)


def _positions(dates: Dates, step: Step) -> tuple[np.datetime64, Ints]:
    """The first day of the first step, and the step in which each date falls."""
    if step == "daily":
        return dates.min(), (dates - dates.min()).astype(np.int64)
    months = _month_numbers(dates)
    if step == "annual" and (_month_numbers(dates + 1) > months).all():
        months = months - 11  # dated by their last day, like 30 September for a water year
    steps = (months - months.min()) // (12 if step == "annual" else 1)
    return np.datetime64(int(months.min()), "M").astype("M8[D]"), steps


def _place(rows: Ints, entries: _Entries, dates: Dates, sites: Sequence[str]) -> tuple[Floats, int]:
    """The regular table, and how many values were given more than once."""
    if (rows.max() + 1) * len(sites) > MAX_VALUES:
        raise StreamSimError(
            f"{dates.min()} to {dates.max()} at {counted(len(sites), 'site')} is more than the "
            f"limit of {MAX_VALUES:,} values. Check the dates, or split the file."
        )
    table = np.full((rows.max() + 1, len(sites)), np.nan)
    known = np.isfinite(entries.values)
    source, column, given = entries.rows[known], entries.columns[known], entries.values[known]
    table[rows[source], column] = given
    kept = table[rows[source], column]
    if len(clashes := np.flatnonzero(kept != given)):
        at = clashes[0]
        raise StreamSimError(
            f"Conflicting duplicate dates: {quoted(sites[column[at]])} has both {given[at]:.10g} "
            f"and {kept[at]:.10g} for {dates[source[at]]}. Remove one of them."
        )
    return table, len(given) - int(np.isfinite(table).sum())
