"""The flags that say how a file is to be read, for every command that reads one."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Annotated, Any, TypeAlias

from typer import Option

Hints: TypeAlias = dict[str, Any]
"""Keyword arguments for `read_record`."""

_FLAGS = {
    "unit": ("UNIT", "The unit of the file's flows, such as m3/s or acre-ft."),
    "sheet": ("NAME", "The sheet of a workbook."),
    "layout": (
        "LAYOUT",
        "wide (a column a site), long (a station column) or grid (year by month).",
    ),
    "step": ("STEP", "daily, monthly or annual."),
    "start": ("DATE", "The first date of a file that has none, such as 1990-10."),
    "date_order": ("ORDER", "dmy, mdy or ymd, for dates such as 01/02/1990."),
    "decimal": ("MARK", "point or comma."),
    "encoding": ("NAME", "The text encoding, such as cp1250."),
    "year_label": ("WHICH", "end or start: which year the file's water years are named for."),
    "water_year_start": ("MONTH", "1 to 12: the month in which the file's water years start."),
    "month_numbers": ("FROM", "calendar or water-year: what the file's month 1 is the first of."),
    "stamps": ("WHICH", "start or end: which end of its period a value is stamped with."),
    "utc_offset": ("HOURS", "How far the station's clock is ahead of stamps saved in UTC."),
}
_REPEATABLE = {
    "missing": ("--missing", "CODE", "A number or word for a gap, in place of the usual numbers."),
    "columns": ("--column", "NAME", "A column that holds flows."),
    "date_columns": ("--date-column", "NAME", "The column of dates, or a part of the date."),
}


def flag_hint(option: str) -> str:
    """The end of a message: which flag sets this reading option. Empty without an option."""
    flag = _REPEATABLE[option][0] if option in _REPEATABLE else f"--{option.replace('_', '-')}"
    return f" (Use {flag}.)" if option else ""


def with_reading_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Gives a command these flags in place of its parameter `hints`, which receives them."""
    kinds: dict[str, Any] = {
        name: Annotated[str | None, Option(metavar=metavar, help=text)]
        for name, (metavar, text) in _FLAGS.items()
    } | {
        name: Annotated[list[str] | None, Option(flag, metavar=metavar, help=f"{text} Repeatable.")]
        for name, (flag, metavar, text) in _REPEATABLE.items()
    }
    return with_flags(command, "hints", kinds)


def with_flags(
    command: Callable[..., None], parameter: str, kinds: dict[str, Any]
) -> Callable[..., None]:
    """Gives a command a flag for each of `kinds`. Its `parameter` receives those that are given."""

    @wraps(command)
    def flagged(**given: Any) -> None:
        flags = {name: value for name in kinds if (value := given.pop(name)) not in (None, "", [])}
        command(**{parameter: flags}, **given)

    own = [p for p in inspect.signature(command).parameters.values() if p.name != parameter]
    added = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=kind)
        for name, kind in kinds.items()
    ]
    vars(flagged)["__signature__"] = inspect.Signature([*own, *added])
    flagged.__annotations__ = {p.name: p.annotation for p in (*own, *added)}
    return flagged
