"""The parts of a year: twelve months from any start, or the whole year as one season."""

from dataclasses import dataclass

import numpy as np

from streamsim_core.arrays import Floats
from streamsim_core.errors import StreamSimError, quoted

MONTH_NAMES = (
    "January", "February", "March", "April", "May", "June",
    "July", "August", "September", "October", "November", "December",
)  # fmt: skip
# Simulated years have no calendar, so every February carries a quarter of a leap day.
_MONTH_DAYS = np.array([31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])


@dataclass(frozen=True)
class Seasons:
    """`count` is 12 or 1; `year_start` is the calendar month in which the year begins."""

    count: int
    year_start: int = 1

    @property
    def months(self) -> list[int]:
        """The calendar month in which each season begins."""
        return [(self.year_start - 1 + season) % 12 + 1 for season in range(self.count)]

    @property
    def names(self) -> list[str]:
        return ["Year"] if self.count == 1 else [MONTH_NAMES[month - 1] for month in self.months]

    @property
    def short_names(self) -> list[str]:
        return self.names if self.count == 1 else [name[:3] for name in self.names]

    @property
    def noun(self) -> str:
        return "year" if self.count == 1 else "month"

    @property
    def days(self) -> Floats:
        if self.count == 1:
            return _MONTH_DAYS.sum(keepdims=True)
        return _MONTH_DAYS[np.array(self.months) - 1]


def months_before_january(year_start: int) -> int:
    """How many of a year's months fall before the calendar year that it is named for."""
    return (13 - year_start) % 12


def month_number(text: str) -> int:
    """A month given as its number, its name or the name's first three letters."""
    for number, name in enumerate(MONTH_NAMES, start=1):
        if text.strip().lower().lstrip("0") in (str(number), name.lower(), name[:3].lower()):
            return number
    raise StreamSimError(f"{quoted(text)} is not a month. Give 1 to 12, or a name such as Oct.")
