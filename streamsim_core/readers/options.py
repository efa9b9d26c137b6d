"""What a user can tell a reader."""

import re
from dataclasses import dataclass, fields
from typing import Literal

from streamsim_core.data.record import Step
from streamsim_core.errors import StreamSimError, listed, quoted

EVERY_COLUMN = ("*",)
"""For `columns`: whatever holds numbers, as in a table of predictors."""
CHOICES = {
    "layout": ("wide", "long", "grid"),
    "step": ("daily", "monthly", "annual"),
    "date_order": ("dmy", "mdy", "ymd"),
    "decimal": ("point", "comma"),
    "year_label": ("end", "start"),
    "month_numbers": ("calendar", "water-year"),
    "stamps": ("start", "end"),
}
_MONTHS = tuple(map(str, range(1, 13)))
_OFFSET = r"[-+]?(0?[0-9]|1[0-4])(\.[0-9]+)?"


@dataclass(frozen=True)
class ReadOptions:
    """Each is worked out from the file when it is None."""

    sheet: str | None = None
    unit: str | None = None
    layout: Literal["wide", "long", "grid"] | None = None
    step: Step | None = None
    start: str | None = None
    """The first date of a file that has none."""
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    decimal: Literal["point", "comma"] | None = None
    encoding: str | None = None
    missing: tuple[str, ...] | None = None
    """The numbers that mean a gap, in place of the usual codes, and any further words that do."""
    year_label: Literal["end", "start"] | None = None
    """Whether a year that starts after January is named for its end or its start."""
    columns: tuple[str, ...] | None = None
    """The columns that hold flows."""
    date_columns: tuple[str, ...] | None = None
    """The column of dates, or those of the year, month and day."""
    water_year_start: int | str | None = None
    """The month, 1 to 12, in which the file's water years start."""
    month_numbers: Literal["calendar", "water-year"] | None = None
    """Whether month 1 is January or the first of the water year."""
    stamps: Literal["start", "end"] | None = None
    """Which end of its period a value is stamped with."""
    utc_offset: float | str | None = None
    """The hours by which the station's clock is ahead of stamps saved in UTC."""
    weather: bool = False
    """Set by the program, not the user: the table is of daily weather, so no flow is looked for."""

    @property
    def seeks_flow(self) -> bool:
        return not self.weather and self.columns != EVERY_COLUMN

    def __post_init__(self) -> None:
        for name in (
            "missing",
            "columns",
            "date_columns",
        ):  # callers may give a list, or a single value
            if (given := getattr(self, name)) is not None:
                several = given if isinstance(given, list | tuple) else [given]
                object.__setattr__(self, name, tuple(map(str, several)))
        for option in fields(self):
            value, words = getattr(self, option.name), CHOICES.get(option.name)
            if words and value is not None and value not in words:
                name = option.name.replace("_", " ")
                raise StreamSimError(f"The {name} is one of {listed(words)}, not {quoted(value)}.")
        if self.water_year_start is not None and str(self.water_year_start) not in _MONTHS:
            month = quoted(self.water_year_start)
            raise StreamSimError(f"The water year start is a month from 1 to 12, not {month}.")
        if self.utc_offset is not None and not re.fullmatch(_OFFSET, str(self.utc_offset)):
            hours = quoted(self.utc_offset)
            raise StreamSimError(f"The UTC offset is in hours, such as -5 or 9.5, not {hours}.")
