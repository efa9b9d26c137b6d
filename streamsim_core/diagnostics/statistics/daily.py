"""Daily traces against the daily record: durations, low flows, peaks and the ends of months."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from streamsim_core.arrays import Dates, Floats, shifted
from streamsim_core.daily.disaggregation import Disaggregator
from streamsim_core.daily.knn import DailyKnn
from streamsim_core.data.ensemble import Ensemble
from streamsim_core.data.record import MIN_SHARE_OF_DAYS, Record
from streamsim_core.data.seasons import months_before_january
from streamsim_core.data.units import UNITS, with_unit
from streamsim_core.diagnostics.statistics.comparison import LEVELS, QuantileBands
from streamsim_core.estimators.moments import quantiles, undefined_as_nan
from streamsim_core.progress import Progress, silent

MAX_TRACES = 100
MAX_VALUES = 15_000_000
_EXCEEDED = np.array([0.1, 0.5, 1, 2, *range(5, 100, 5), 98, 99, 99.5, 99.9])
_PERCENT = np.arange(5.0, 100, 5)
_FIRST_YEAR = 2001
_DIRECT_TRACES, _DIRECT_YEARS = 16, 30  # a day at a time is slow


@dataclass(frozen=True, eq=False)
class DailyFlows:
    """One site's (trace, day) flows, with NaN in gaps. A record is one trace."""

    flows: Floats
    dates: Dates
    year_start: int
    unit: str

    @property
    def year_count(self) -> int:
        return round(len(self.dates) / 365.25)

    @property
    def years(self) -> Floats:
        """(trace, year, day), padded with NaN; only the years with nearly all of their days."""
        months = shifted(self.dates.astype("M8[M]"), 1 - self.year_start)
        _, firsts, year = np.unique(months.astype("M8[Y]"), return_index=True, return_inverse=True)
        table = np.full((len(self.flows), len(firsts), 366), np.nan)
        table[:, year, np.arange(len(year)) - firsts[year]] = self.flows
        return table[:, np.isfinite(table[0]).sum(axis=1) >= MIN_SHARE_OF_DAYS * 365]


def recorded_days(record: Record, site: int) -> DailyFlows:
    """One site's daily record, as a single trace."""
    return DailyFlows(record.values[None, :, site], record.dates, record.year_start, _unit(record))


def simulated_days(ensemble: Ensemble, record: Record, site: int) -> DailyFlows:
    """The first traces' days, as an export has them, for at most the record's length."""
    years = min(ensemble.flows.shape[1], -(-len(record.values) // 366))
    sites = len(ensemble.sites)
    traces = min(MAX_TRACES, max(10, MAX_VALUES // (366 * years * sites)))
    # A year more than is kept, where there is one, since a month's days depend on the next.
    monthly = ensemble.flows[:traces, : years + 1]
    dates = _dates(ensemble.year_start, years)
    blocks = Disaggregator.matching(ensemble, record).blocks(
        [monthly.reshape(len(monthly), -1, sites)], dates[0], ensemble.seed
    )
    flows = np.concatenate([block[:, : len(dates), site].copy() for block in blocks])
    return DailyFlows(flows, dates, ensemble.year_start, _unit(record))


def direct_days(record: Record, site: int, seed: int, progress: Progress = silent) -> DailyFlows:
    """One site's days from the daily k-NN of all the sites, for at most the record's length."""
    dates = _dates(record.year_start, min(_DIRECT_YEARS, -(-len(record.values) // 366)))
    flows = DailyKnn(record).simulate(dates, _DIRECT_TRACES, seed, progress)[..., site]
    return DailyFlows(flows.copy(), dates, record.year_start, _unit(record))


def seven_day_lows(days: DailyFlows) -> Floats:
    """(trace, year): the lowest mean of seven days in a row."""
    years = days.years
    weeks = sum(years[..., day : 360 + day] for day in range(7)) / 7
    return np.fmin.reduce(weeks, axis=2)


def annual_peaks(days: DailyFlows) -> Floats:
    """(trace, year): the highest daily flow, in the flows' unit."""
    return np.fmax.reduce(days.years, axis=2)


def month_end_changes(days: DailyFlows) -> Floats:
    """(trace, join): the step into each month, in percent of the two days' mean; 0 if both dry."""
    firsts = np.flatnonzero(np.diff(days.dates.astype("M8[M]"))) + 1
    before, after = days.flows[:, firsts - 1], days.flows[:, firsts]
    level = (np.abs(before) + np.abs(after)) / 2
    return 100 * np.abs(after - before) / np.where(level == 0, 1, level)


@dataclass(frozen=True)
class DailyStatistic:
    """The distribution of some daily quantity."""

    values: Callable[[DailyFlows], Floats]
    name: str
    x_title: str
    is_flow: bool = True
    exceeded: bool = False

    def bands(self, record: DailyFlows, traces: DailyFlows) -> QuantileBands:
        """The record's quantiles of the quantity, and the range of each among the traces."""
        x = _EXCEEDED if self.exceeded else _PERCENT
        shares = 1 - x / 100 if self.exceeded else x / 100
        with undefined_as_nan():
            recorded = quantiles(self.values(record), shares)[:, 0]
            levels = quantiles(quantiles(self.values(traces), shares), LEVELS)
        y_title = with_unit(self.name, record.unit if self.is_flow else "%")
        return QuantileBands(x, self.x_title, y_title, recorded, {"Traces": levels})


def medians(bands: QuantileBands) -> tuple[float, float]:
    """The median trace's median, and the record's."""
    middle = list(bands.x).index(50)
    (levels,) = bands.models.values()
    return float(levels[2, middle]), float(bands.recorded[middle])


DURATION = DailyStatistic(
    lambda days: days.flows, "Daily flow", "Days with more (%)", exceeded=True
)
LOWS = DailyStatistic(seven_day_lows, "Lowest 7-day flow", "Years with less (%)")
PEAKS = DailyStatistic(annual_peaks, "Highest daily flow", "Years with less (%)")
JOINS = DailyStatistic(
    month_end_changes, "Change overnight", "Month ends with less (%)", is_flow=False
)


def like_years(
    record: DailyFlows, traces: DailyFlows, trace: int, year: int
) -> tuple[Floats, Floats]:
    """A simulated year's days, and those of the recorded year nearest to it in mean flow."""
    one = replace(traces, flows=traces.flows[trace : trace + 1])
    simulated, recorded = one.years[0, year], record.years[0]
    nearest = np.abs(np.nanmean(recorded, axis=1) - np.nanmean(simulated)).argmin()
    return simulated, recorded[nearest]


def _dates(year_start: int, years: int) -> Dates:
    start = shifted(np.datetime64(f"{_FIRST_YEAR}-01"), -months_before_january(year_start))
    return np.arange(start, shifted(start, 12 * years), dtype="M8[D]")


def _unit(record: Record) -> str:
    return record.unit + "/day" * UNITS[record.unit].accumulates
