"""The step that dates follow, and bringing hours, weeks and ten-day periods to days."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from streamsim_core.arrays import Dates, Floats, Ints, shifted
from streamsim_core.data.record import Step
from streamsim_core.errors import StreamSimError, counted

DAY = 86_400
"""In seconds."""
LONGEST_SILENCE_HOURS = 6
_PERIODS = {5: "five-day", 7: "weekly", 10: "ten-day", 14: "fortnightly"}


class Entries(NamedTuple):
    """Values, each with its time and the index of its site."""

    times: Dates
    columns: Ints
    values: Floats

    def take(self, which: np.ndarray) -> "Entries":
        return Entries(*(part[which] for part in self))


def infer_step(dates: Dates) -> Step:
    """The step of the record that these dates make, allowing for gaps."""
    days = distinct_days(dates)
    if len(days) < 2:
        raise StreamSimError("The file has only one date, so its time step cannot be told.")
    spacings = np.diff(days).astype(int)
    if np.mean(spacings == 1) >= 0.25 or period_of(days):
        return "daily"
    month_steps = np.diff(days.astype("M8[M]")).astype(int)
    if (month_steps % 12 == 0).all() and month_steps.min() == 12:
        return "annual"
    if np.mean((month_steps == 1) & (spacings >= 28)) >= 0.25:
        return "monthly"
    raise StreamSimError(
        f"The dates are typically {np.median(spacings):.0f} days apart. A record must have a "
        "regular step: minutes, hours, days, weeks, ten days, months or years."
    )


def distinct_days(dates: Dates) -> Dates:
    days: Dates = np.sort(pd.unique(dates.astype("M8[D]").view(np.int64))).view("M8[D]")
    return days


def day_of_month(dates: Dates) -> Ints:
    return (dates.astype("M8[D]") - dates.astype("M8[M]")).astype(np.int64) + 1


def period_of(days: Dates) -> int | None:
    """The days that each value stands for, if these distinct days are weeks or the like apart."""
    spacings = np.diff(days).astype(int)
    for period in _PERIODS if len(spacings) > 1 else ():
        # A month's last ten-day period has 8 to 11 days, and a year's last week up to 9.
        near = (spacings >= period - 2) & (spacings <= period + 2)
        if np.mean(spacings == period) >= 0.5 and near.mean() >= 0.75:
            return period
    return None


def spread_over_days(
    entries: Entries, days: Dates, period: int, *, ending: bool, summed: bool
) -> tuple[Entries, list[str]]:
    """Each value on every day of its period. A volume (`summed`) is shared among them."""
    firsts, lengths = _periods(days, period, ending)
    at = np.searchsorted(days, entries.times.astype("M8[D]"))
    source = np.repeat(np.arange(len(at)), lengths[at])
    within = np.arange(len(source)) - (np.cumsum(lengths[at]) - lengths[at])[source]
    values = entries.values / (lengths[at] if summed else 1)
    note = (
        f"Each {_PERIODS[period]} value was spread over its days, the first over {firsts[0]} to "
        f"{shifted(firsts[0], lengths[0] - 1)}. Flow within a period is therefore flat."
    )
    return Entries(firsts[at][source] + within, entries.columns[source], values[source]), [note]


def _periods(days: Dates, period: int, ending: bool) -> tuple[Dates, Ints]:
    """The first day and the length of the period that each date stands for."""
    if period == 10 and len(set(np.minimum(day_of_month(days), 28))) <= 4:
        months, third = days.astype("M8[M]"), np.minimum((day_of_month(days) - 1) // 10, 2)
        firsts = shifted(months.astype("M8[D]"), 10 * third)
        return firsts, np.where(third < 2, 10, (shifted(months, 1) - firsts).astype(np.int64))
    spacings = np.diff(days).astype(np.int64)
    spacings[spacings > period + 2] = period
    if ending:
        lengths = np.append(period, spacings)
        return shifted(days, 1 - lengths), lengths
    return days, np.append(spacings, period)


def daily_means(entries: Entries, *, summed: bool) -> tuple[Entries, list[str]]:
    """One value a day at each site, from several. Entries that are daily already pass through.

    A reading is weighted by the time for which it is the nearest, on a clock face of 24 hours, so
    a logger that speeds up in floods does not raise the mean. A day is thin, and left a gap, if it
    has a silence of over six hours that is also half as long again as those of the days around it.
    """
    seconds = entries.times.astype("M8[s]").view(np.int64)
    order = np.lexsort((seconds, entries.columns))
    seconds, (_, columns, values) = seconds[order], entries.take(order)
    same_day = (np.diff(seconds // DAY) == 0) & (np.diff(columns) == 0)
    intervals = np.diff(seconds)
    if not (same_day & (intervals > 0)).any():
        return entries, []
    _refuse_clashes(seconds, same_day & (intervals == 0) & (np.diff(values) != 0))
    firsts = np.flatnonzero(np.append(True, ~same_day))
    lasts = np.append(firsts[1:], len(seconds)) - 1
    after = np.append(intervals, 0)
    after[lasts] = seconds[firsts] + DAY - seconds[lasts]
    before = np.roll(after, 1)
    before[firsts] = after[lasts]
    means = np.add.reduceat(values * (before + after), firsts) / (2 * DAY)
    if summed:
        usual = pd.Series(after[after > 0]).groupby(np.cumsum(np.append(0, ~same_day))[after > 0])
        means *= DAY / usual.median().to_numpy()
    silences = pd.Series(np.maximum.reduceat(after, firsts))
    around = silences.groupby(columns[firsts]).rolling(31, 1, center=True).median().to_numpy()
    thin = silences.to_numpy() > np.maximum(LONGEST_SILENCE_HOURS * 3600, 1.5 * around)
    notes = [f"{counted(len(values), 'reading')} became daily {'totals' if summed else 'means'}."]
    if thin.any():
        notes.append(
            f"Read as gaps: {counted(int(thin.sum()), 'day')} with no reading for over "
            f"{LONGEST_SILENCE_HOURS} hours."
        )
    days = (seconds[firsts] // DAY).view("M8[D]")
    return Entries(days, columns[firsts], means).take(~thin), notes


def _refuse_clashes(seconds: Ints, clashes: np.ndarray) -> None:
    """The hour that repeats when summer time ends is no fault; more than that is."""
    hours = np.unique(seconds[1:][clashes] // 3600)
    if len(hours) and (clashes.mean() > 0.2 or (np.diff(hours) < 300 * 24).any()):
        raise StreamSimError(
            f"Conflicting duplicate dates: {seconds[1:][clashes][0].astype('M8[s]')} has two "
            "different values, as do other times. Keep one series for each site."
        )
