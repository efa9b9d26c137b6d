"""From dated values in any order to a regular record. Every reader ends here."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from streamsim_core.arrays import Dates, Floats, Ints, shifted
from streamsim_core.data.record import Record, Step
from streamsim_core.data.units import UNITS, UNKNOWN
from streamsim_core.errors import StreamSimError, counted, listed, quoted
from streamsim_core.readers.steps import (
    Entries,
    daily_means,
    distinct_days,
    infer_step,
    period_of,
    spread_over_days,
)

MAX_SITES = 2_000
MAX_VALUES = 25_000_000
_LARGEST_FLOW = 1e30


def assemble(
    dates: Dates,
    values: Floats,
    sites: Sequence[str],
    *,
    unit: str = UNKNOWN,
    step: Step | None = None,
    notes: Sequence[str] = (),
    ending: bool = False,
) -> Record:
    """A record from `values` (row, site) with NaN for gaps. `step` is inferred if not given.

    A date may repeat as long as its values agree or are missing. `dates` may carry the time of day
    on the station's clock: several readings a day become daily means. Weekly and ten-day values
    are spread over their days, which start on their date or, with `ending`, end on it.
    """
    rows, columns = np.nonzero(np.isfinite(values))
    entries = Entries(dates[rows], columns, values[rows, columns])
    record = _assemble(dates, entries, sites, unit, step, ending)
    return replace(record, notes=(*notes, *record.notes))


def assemble_stations(
    dates: Dates,
    values: Floats,
    stations: ArrayLike,
    step: Step | None,
    *,
    unit: str = UNKNOWN,
    ending: bool = False,
) -> Record:
    """As `assemble`, from rows that each hold one value and name their station."""
    columns, sites = pd.factorize(np.asarray(stations, dtype=object))
    if "" in sites:
        raise StreamSimError(f"A row for {dates[sites[columns] == ''][0]} names no station.")
    entries = Entries(dates, columns, values).take(np.isfinite(values))
    return _assemble(dates, entries, list(sites), unit, step, ending)


def _assemble(
    dates: Dates, entries: Entries, sites: Sequence[str], unit: str, step: Step | None, ending: bool
) -> Record:
    _check(entries.values, sites)
    days, summed = distinct_days(dates), UNITS[unit].accumulates
    notes: list[str] = []
    if dates.dtype not in ("M8[D]", "M8[M]", "M8[Y]"):
        entries, notes = daily_means(entries, summed=summed)
    if step is None and (period := period_of(days)):
        _check_span(len(days) * period, days, sites)
        entries, said = spread_over_days(entries, days, period, ending=ending, summed=summed)
        days, notes = distinct_days(entries.times), notes + said
    step = step or infer_step(days)
    start, positions = _positions(days, step)
    _check_span(positions[-1] + 1, days, sites)
    entries = entries._replace(times=entries.times.astype("M8[D]"))
    table = np.full((positions[-1] + 1, len(sites)), np.nan)
    if repeats := _place(table, positions[np.searchsorted(days, entries.times)], entries, sites):
        notes.append(f"Counted once: {counted(repeats, 'repeated value')}.")
    has_data = np.atleast_1d(np.isfinite(table).any(axis=0))
    if empty := [quoted(site) for site, kept in zip(sites, has_data, strict=True) if not kept]:
        notes.append(f"Left out, having no values: {listed(empty)}.")
    year_start = _month_numbers(np.array([start]))[0] % 12 + 1 if step == "annual" else 1
    names = tuple(site for site, kept in zip(sites, has_data, strict=True) if kept)
    return Record(table[:, has_data], start, step, names, unit, int(year_start), tuple(notes))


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
    if step == "annual" and (_month_numbers(shifted(dates, 1)) > months).all():
        months = months - 11  # dated by their last day, like 30 September for a water year
    steps = (months - months.min()) // (12 if step == "annual" else 1)
    return np.datetime64(int(months.min()), "M").astype("M8[D]"), steps


def _check_span(steps: int, days: Dates, sites: Sequence[str]) -> None:
    if steps * len(sites) > MAX_VALUES:
        raise StreamSimError(
            f"{days[0]} to {days[-1]} at {counted(len(sites), 'site')} is more than the "
            f"limit of {MAX_VALUES:,} values. Check the dates, or split the file."
        )


def _place(table: Floats, rows: Ints, entries: Entries, sites: Sequence[str]) -> int:
    """Fills the table, and counts the values that were given more than once."""
    dates, columns, given = entries
    table[rows, columns] = given
    kept = table[rows, columns]
    if len(clashes := np.flatnonzero(kept != given)):
        at = clashes[0]
        raise StreamSimError(
            f"Conflicting duplicate dates: {quoted(sites[columns[at]])} has both {given[at]:.10g} "
            f"and {kept[at]:.10g} for {dates[at]}. Remove one of them."
        )
    return len(given) - int(np.isfinite(table).sum())
