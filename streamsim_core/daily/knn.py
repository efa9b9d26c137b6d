"""Lall and Sharma's (1996) k-NN bootstrap, a day at a time and with no monthly model."""

import numpy as np

from streamsim_core.arrays import Bools, Dates, Floats, Ints, shifted
from streamsim_core.daily.donors import MIN_DONOR_YEARS, donor_days, low_flows
from streamsim_core.daily.random_numbers import trace_uniforms
from streamsim_core.data.record import Record
from streamsim_core.errors import StreamSimError, check_whole
from streamsim_core.estimators.neighbours.resampling import rank_weights, square_root_rule
from streamsim_core.progress import Progress, silent

MONTH_DAYS = 30
_COMPONENTS = 3
_CHANGE_WEIGHT, _MONTH_WEIGHT = 0.2, 0.2  # against the last day's flow
_DECIMALS = 9  # so that the record's unit cannot decide a tie
_YEAR_DAYS = 365
_WARM_UP_DAYS = 180


class _Window:
    """The recorded days that can stand for one day of the year, by the states before them."""

    def __init__(self, days: Ints, features: Floats, k: int) -> None:
        from scipy.spatial import KDTree  # slow to load, and most pages never need it

        # Dry spells share one state, whose days must all have the same chance.
        states, state, self._counts = np.unique(
            features, axis=0, return_inverse=True, return_counts=True
        )
        self.days = days[np.argsort(state, kind="stable")]
        self._firsts = self._counts.cumsum() - self._counts
        self._tree, self._ranks = KDTree(states), np.arange(1, min(k, len(states)) + 1)
        self._rank_edges = rank_weights(k).cumsum()[:-1]

    def draw(self, features: Floats, uniforms: Floats) -> Ints:
        nearest = self._tree.query(features, self._ranks)[1]
        ranks = np.searchsorted(self._rank_edges, uniforms[:, :1])
        passed = (self._counts[nearest].cumsum(axis=1) <= ranks).sum(axis=1)
        state = nearest[np.arange(len(nearest)), passed]
        return self.days[self._firsts[state] + (uniforms[:, 1] * self._counts[state]).astype(int)]


class DailyKnn:
    """Each day is the recorded day that followed a state like the trace's, at every site.

    The state is the last day's flows, their change from the day before, and the mean flow of the
    last 30 days. Lall and Sharma (1996) propose this in their closing section; the features and
    their weights are ours. Neighbours are drawn by their eq. 4, with k by the square-root rule.

    Parameters
    ----------
    record
        Daily flows at one site or several, in any unit.
    window
        How many days either side of a date its neighbours may come from.
    """

    def __init__(self, record: Record, window: int = 7) -> None:
        check_whole("The seasonal window", window, 1, 60)
        flows = donor_days(record)
        self._flows, low = flows.T, low_flows(flows)
        logs = np.log1p(self._flows / low)
        known = np.isnan(logs).sum(axis=1) == 0
        days = _days_with_a_past(known)
        day_of_year = _day_of_year(record.dates[days])
        windows = [days[_apart(day_of_year, day) <= window] for day in range(_YEAR_DAYS)]
        _check_windows(windows, window)
        axes = np.linalg.svd(logs[known] - logs[known].mean(axis=0), full_matrices=False)[2]
        self._levels = logs @ axes[:_COMPONENTS].T / np.sqrt(len(low))
        self._basin = (self._flows / low).mean(axis=1)
        # A window's days are far from independent, so its years are the sample.
        self.k = square_root_rule(round(len(days) / _YEAR_DAYS))
        self._windows = [_Window(own, self._features(_run_ups(own)), self.k) for own in windows]

    def simulate(self, dates: Dates, traces: int, seed: int, progress: Progress = silent) -> Floats:
        """Flows (trace, day, site) on consecutive `dates`, in the record's unit."""
        return self._flows[self.source_days(dates, traces, seed, progress)]

    def source_days(
        self, dates: Dates, traces: int, seed: int, progress: Progress = silent
    ) -> Ints:
        """(trace, day): the place in the record of each simulated day."""
        calendar = _day_of_year(np.arange(shifted(dates[0], -_WARM_UP_DAYS), shifted(dates[-1], 1)))
        uniforms = trace_uniforms(seed, range(traces), 2 * len(calendar) + 1)
        starts = self._windows[calendar[0]].days
        days = np.empty((traces, MONTH_DAYS + len(calendar)), np.int64)
        days[:, :MONTH_DAYS] = _run_ups(starts[(uniforms[:, 0] * len(starts)).astype(int)])
        for step, day in enumerate(calendar):
            past, drawn = (
                days[:, step : step + MONTH_DAYS],
                uniforms[:, 2 * step + 1 : 2 * step + 3],
            )
            days[:, step + MONTH_DAYS] = self.next_days(past, day, drawn)
            if day == 0:
                progress(step / len(calendar))
        return days[:, -len(dates) :]

    def next_days(self, past: Ints, day_of_year: int, uniforms: Floats) -> Ints:
        """A recorded day to follow each trace's `past` (trace, 30), from uniforms (trace, 2)."""
        return self._windows[day_of_year].draw(self._features(past), uniforms)

    def _features(self, past: Ints) -> Floats:
        last = self._levels[past[:, -1]]
        change = last[:, 0] - self._levels[past[:, -2], 0]
        month = np.log1p(self._basin[past].mean(axis=1))
        features = np.column_stack([last, _CHANGE_WEIGHT * change, _MONTH_WEIGHT * month])
        return features.round(_DECIMALS)


def _run_ups(days: Ints) -> Ints:
    return days[:, None] + np.arange(-MONTH_DAYS, 0)


def _days_with_a_past(known: Bools) -> Ints:
    """The days that are known, as are the 30 before them."""
    gaps = np.r_[0, (~known).cumsum()]
    return MONTH_DAYS + np.flatnonzero(gaps[MONTH_DAYS + 1 :] == gaps[: -MONTH_DAYS - 1])


def _day_of_year(dates: Dates) -> Ints:
    """From 0; the last two days of a leap year count as one."""
    return np.minimum((dates - dates.astype("M8[Y]")).astype(np.int64), _YEAR_DAYS - 1)


def _apart(days_of_year: Ints, day: int) -> Ints:
    gap = np.abs(days_of_year - day)
    return np.minimum(gap, _YEAR_DAYS - gap)


def _check_windows(windows: list[Ints], window: int) -> None:
    if min(map(len, windows)) < MIN_DONOR_YEARS * (2 * window + 1):
        raise StreamSimError(
            f"The daily k-NN needs every time of year to be recorded at every site in "
            f"{MIN_DONOR_YEARS} years. Choose fewer sites or a longer period."
        )
