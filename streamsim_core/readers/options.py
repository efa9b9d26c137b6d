"""What a user can tell a reader."""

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
}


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

    def __post_init__(self) -> None:
        for name in ("missing", "columns"):  # callers may give a list, or a single value
            if (given := getattr(self, name)) is not None:
                several = given if isinstance(given, list | tuple) else [given]
                object.__setattr__(self, name, tuple(map(str, several)))
        for option in fields(self):
            value, words = getattr(self, option.name), CHOICES.get(option.name)
            if words and value is not None and value not in words:
                name = option.name.replace("_", " ")
                raise StreamSimError(f"The {name} is one of {listed(words)}, not {quoted(value)}.")
