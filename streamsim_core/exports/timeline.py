"""The steps of a trace: their dates, their lengths and the labels that a table gives them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from streamsim_core.arrays import Dates, Floats, Ints, shifted
from streamsim_core.data.seasons import Seasons, months_before_january


@dataclass(frozen=True, eq=False)
class Timeline:
    """Each array has one entry for each step. Dates are `datetime64[D]`, good for any year."""

    period: Literal["day", "month", "year"]
    starts: Dates
    ends: Dates
    """The day after each step's last, which is the next step's start."""
    days: Floats
    """The lengths that convert between rates and volumes."""
    labels: Mapping[str, Ints]
    """A table's time columns, in order."""

    def __len__(self) -> int:
        return len(self.starts)

    @property
    def last_days(self) -> Dates:
        return self.ends - np.timedelta64(1, "D")

    @property
    def calendar_years(self) -> tuple[int, int]:
        """The years of the first day and of the last."""
        first, last = np.array([self.starts[0], self.last_days[-1]], "datetime64[Y]").astype(int)
        return int(first) + 1970, int(last) + 1970


def seasonal_timeline(seasons: Seasons, years: int, first_year: int | None) -> Timeline:
    """Months or whole years. A year that starts after January is named for its end.

    Without a first year there is no calendar: years count from 1, and all are equally long.
    """
    first = 1 if first_year is None else first_year
    first_month = 12 * (first - 1970) - months_before_january(seasons.year_start)
    months = first_month + np.arange(0, 12 * years + 1, 12 // seasons.count)
    edges = months.astype("datetime64[M]").astype("datetime64[D]")
    return Timeline(
        period="year" if seasons.count == 1 else "month",
        starts=edges[:-1],
        ends=edges[1:],
        days=np.tile(seasons.days, years) if first_year is None else np.diff(edges).astype(float),
        labels={
            "year": np.repeat(first + np.arange(years), seasons.count),
            "month": np.tile(seasons.months, years),
        },
    )


def daily_timeline(seasons: Seasons, years: int, first_year: int | None) -> Timeline:
    """Every day of those months, in the Gregorian calendar even if years count from 1."""
    months = seasonal_timeline(seasons, years, first_year or 1)
    lengths = months.days.astype(int)
    starts = np.arange(months.starts[0], months.ends[-1])
    labels = {name: np.repeat(label, lengths) for name, label in months.labels.items()}
    day = (starts - np.repeat(months.starts, lengths)).astype(np.int64) + 1
    return Timeline("day", starts, shifted(starts, 1), np.ones(len(starts)), {**labels, "day": day})
