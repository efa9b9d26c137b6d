"""Where days fall in the year, and which follow one another."""

import numpy as np
from numpy.typing import NDArray

from streamsim_core.arrays import Bools, Dates, Ints

_YEAR = 366
_MONTH_STARTS = np.cumsum([0, 31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30])


def months_of(dates: Dates) -> Ints:
    return dates.astype("M8[M]").astype(np.int64) % 12 + 1


def places_in_year(dates: Dates) -> Ints:
    """Counted as in a leap year, so that a date has the same place in every year."""
    return _MONTH_STARTS[months_of(dates) - 1] + (dates - dates.astype("M8[M]")).astype(np.int64)


def days_apart(places: Ints, others: Ints) -> Ints:
    """Between places in the year, the short way round; shaped (place, other)."""
    forward = np.abs(places[:, None] - others)
    return np.minimum(forward, _YEAR - forward)


def follows_on(dates: Dates) -> Bools:
    """Which dates are the day after the one before them."""
    return np.concatenate([[False], np.diff(dates).astype(np.int64) == 1])


def season_labels(dates: Dates) -> NDArray[np.str_]:
    """Each date's year, or "1990–91" where the months in use run over the new year."""
    months, years = months_of(dates), dates.astype("M8[Y]").astype(np.int64) + 1970
    unused = np.setdiff1d(np.arange(1, 13), months)
    if not len(unused) or 1 in unused or 12 in unused:
        return years.astype(str)
    return np.array([f"{year}–{(year + 1) % 100:02}" for year in years - (months < unused[0])])
