"""Traces as a file holds them, step by step, and the checks that make them an ensemble."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from streamsim_core.arrays import Dates, Floats, shifted
from streamsim_core.data.ensemble import Ensemble
from streamsim_core.data.seasons import Seasons
from streamsim_core.data.units import UNITS, UNKNOWN, find_unit
from streamsim_core.errors import StreamSimError

_ORDER = "Each trace must run day by day, month by month or year by year, through whole years."
_MONTH_LENGTHS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])


@dataclass(frozen=True, eq=False)
class Traces:
    flows: Floats
    """(trace, step, site)."""
    calendar: Floats
    """(step, label): each step's year and month, and its day if the steps are days."""
    sites: Sequence[str]
    unit: str = UNKNOWN
    """As the file spells it."""

    def ensemble(self, name: str, assumed_unit: str) -> Ensemble:
        """A year starts with the first step's month."""
        if not self.flows.size or not (np.abs(self.flows) < 1e30).all():
            raise StreamSimError("Some of the flows are missing. An ensemble cannot have gaps.")
        if len(self.calendar) != self.flows.shape[1] or len(self.sites) != self.flows.shape[2]:
            raise StreamSimError("The flows do not match the file's own dates and sites.")
        if not np.isin(self.calendar[:, 1], range(1, 13)).all():
            raise StreamSimError(_ORDER)
        unit, flows, calendar = find_unit(self.unit) or UNKNOWN, self.flows, self.calendar
        if calendar.shape[1] == 3:
            unit = assumed_unit if unit == UNKNOWN else unit
            flows, calendar = _months(flows, calendar, summed=UNITS[unit].accumulates)
        seasons = _seasons(calendar[:, 0], calendar[:, 1])
        flows = flows.reshape(len(flows), -1, seasons.count, len(self.sites))
        return Ensemble(flows, tuple(self.sites), unit, seasons.year_start, name)


def calendar_of(starts: Dates) -> Floats:
    """The labels of steps that start on these dates."""
    days, months = starts.astype("M8[D]"), starts.astype("M8[M]")
    labels = [months.astype(int) // 12, months.astype(int) % 12 + 1]
    if len(days) > 1 and days[1] - days[0] == np.timedelta64(1, "D"):
        labels.append((days - months).astype(int) + 1)
    return np.column_stack(labels).astype(float)


def starts_of(ends: Dates, period: str) -> Dates:
    """The first days of the days, months or years that these midnights end."""
    if "day" in period.lower():
        return shifted(ends, -1)
    return shifted(ends.astype("M8[M]"), -12 if "year" in period.lower() else -1).astype("M8[D]")


def stacked(by_site: Sequence[Sequence[Floats]]) -> Floats:
    """(trace, step, site), from each site's list of traces."""
    shapes = {(len(traces), len(trace)) for traces in by_site for trace in traces}
    if len(shapes) != 1 or not all(map(len, by_site)):
        raise StreamSimError("Every site must have the same traces, all of one length.")
    return np.stack([np.array(traces, float) for traces in by_site], axis=2)


def _months(flows: Floats, calendar: Floats, *, summed: bool) -> tuple[Floats, Floats]:
    firsts = np.flatnonzero(np.diff(calendar[:, 1], prepend=0))
    lengths = np.diff(firsts, append=len(calendar))
    counted = np.arange(len(calendar)) - np.repeat(firsts, lengths) + 1
    usual = _MONTH_LENGTHS[calendar[firsts, 1].astype(int) - 1]
    is_whole = (lengths == usual) | ((usual == 28) & (lengths == 29))
    if (calendar[:, 2] != counted).any() or not is_whole.all():
        raise StreamSimError(_ORDER)
    totals = np.add.reduceat(flows, firsts, axis=1)
    return totals if summed else totals / lengths[:, None], calendar[firsts]


def _seasons(years: Floats, months: Floats) -> Seasons:
    seasons = Seasons(12 if np.ptp(months) else 1, int(months[0]))
    whole_years = len(months) % seasons.count == 0
    in_order = (months == np.resize(seasons.months, len(months))).all()
    years_follow = (years[seasons.count :] - years[: -seasons.count] == 1).all()
    if not (whole_years and in_order and years_follow):
        raise StreamSimError(_ORDER)
    return seasons
