"""Calendar years and months from years that start in another month than January."""

import numpy as np

from streamsim_core.arrays import Ints
from streamsim_core.data.seasons import MONTH_NAMES
from streamsim_core.errors import Question
from streamsim_core.readers.options import ReadOptions

_USUAL_START = 10


def calendar_months(
    years: Ints, months: Ints, options: ReadOptions, *, headed: bool, named: bool, spans: bool
) -> tuple[Ints, Ints, list[str]]:
    """Each row's calendar year and month.

    `headed` says that the years' heading calls them water years, `named` that the months are
    words, and `spans` that the years are written as 1990-91, and so given by their end.
    """
    seen = month_of_new_year(years, months)
    is_water_year = headed or spans
    if (
        not named
        and seen in (1, None)
        and counts_from_water_year(is_water_year and seen == 1, options)
    ):
        start = first_month(options)
        months = np.where((months >= 1) & (months <= 12), (months + start - 2) % 12 + 1, 0)
    elif options.water_year_start:
        start = int(options.water_year_start)
    else:
        start = seen if seen and seen > 1 else _USUAL_START if is_water_year else 1
    if start == 1:
        return years, months, []
    which = "end" if spans else options.year_label or "end"
    note = f"Water years were taken to start in {MONTH_NAMES[start - 1]} and be named for their"
    return years - (months >= start) + (which == "start"), months, [f"{note} {which}."]


def month_of_new_year(years: Ints, months: Ints) -> int | None:
    """The month in which the year's number goes up, where the rows are in order of time."""
    for way in (1, -1):
        year, month = years[::way], months[::way]
        changes = np.diff(year) == 1
        starts = month[1:][changes & (np.diff(month) % 12 == 1)]
        in_order = np.mean(np.diff(month) % 12 <= 1) > 0.8 if len(month) > 1 else False
        if in_order and len(starts) and np.mean(starts == starts[0]) > 0.8:
            return int(starts[0]) if 1 <= starts[0] <= 12 else None
    return None


def counts_from_water_year(in_doubt: bool, options: ReadOptions) -> bool:
    """Whether month 1 is the water year's first. `in_doubt` if each water year runs 1 to 12."""
    if in_doubt and options.month_numbers is None and str(options.water_year_start) != "1":
        first = MONTH_NAMES[int(options.water_year_start or _USUAL_START) - 1]
        raise Question(
            "Each water year runs from month 1 to 12, so month 1 could be January (calendar) or "
            f"the water year's first month, such as {first} (water-year). Say how the months are "
            "numbered.",
            "month_numbers",
        )
    return options.month_numbers == "water-year"


def first_month(options: ReadOptions) -> int:
    if options.water_year_start is None:
        raise Question(
            "The file counts from the start of the water year, and does not say when that is. "
            "Give the month, such as 10 for October or 4 for April.",
            "water_year_start",
        )
    return int(options.water_year_start)
