"""Each row's time, from the columns that `find_times` found."""

from dataclasses import replace

import numpy as np

from streamsim_core.arrays import Dates, Ints, shifted
from streamsim_core.errors import Question, StreamSimError, counted, quoted
from streamsim_core.readers.cells.clocks import Clocks, parse_clocks, station_times
from streamsim_core.readers.cells.dates import CENTURY_NOTE, dates_of, parse_stamps, with_century
from streamsim_core.readers.cells.numbers import rough_numbers
from streamsim_core.readers.layouts.body import TableHeader
from streamsim_core.readers.layouts.headings import date_order_in, words_of
from streamsim_core.readers.layouts.times import ENDING, TimeColumns, counts
from streamsim_core.readers.layouts.water_years import calendar_months, first_month
from streamsim_core.readers.options import ReadOptions
from streamsim_core.readers.steps import day_of_month, distinct_days
from streamsim_core.readers.table import Cells, Table


def row_times(
    rows: Table, top: TableHeader, times: TimeColumns, options: ReadOptions
) -> tuple[Dates, list[str]]:
    clocks = None
    if "date" in times.columns:
        days, clocks, notes = _stamps(rows[times.key], top.headings[times.key], options)
        _check_rivals(rows, top, times, days, options)
        if options.stamps is None and not times.rivals:
            _check_stamps(days, clocks, top.headings[times.key])
    else:
        days, notes = _from_parts(rows, times.columns, options)
    if clocks is None or not clocks.seconds.any():
        clocks = _clocks_apart(rows, times.columns) or clocks
    if clocks is None and "date" not in times.columns:
        return days, notes
    stamps, said = station_times(days, clocks, options)
    return stamps, notes + said


def _stamps(
    cells: Cells, heading: str, options: ReadOptions
) -> tuple[Dates, Clocks | None, list[str]]:
    """A heading only settles a doubt, since a spreadsheet may have respelled the dates below it."""
    try:
        return parse_stamps(cells, options)
    except Question:
        if not (order := date_order_in(heading)):
            raise
    days, clocks, notes = parse_stamps(cells, replace(options, date_order=order))
    return days, clocks, [*notes, f"Dates were read as their heading says: {quoted(heading)}."]


def without_padding(rows: Table, times: TimeColumns) -> tuple[Table, list[str]]:
    """Without the empty rows that give every month 31 days. One with a value stays an error."""
    columns = times.columns
    if not {"year", "month", "day"} <= set(columns):
        return rows, []
    years, months, days = (counts(rows[columns[role]]) for role in ("year", "month", "day"))
    padding = np.isnat(dates_of(years, months, days)) & (days > 28) & (days <= 31)
    for column in set(rows.columns) - set(columns.values()) if padding.any() else ():
        if rows[column].nunique() > 1:  # a station's number is no value
            padding &= np.isnan(rough_numbers(rows[column]))
    if not padding.any() or padding.all():
        return rows, []
    empty = counted(int(padding.sum()), "empty row")
    return rows[~padding], [f"Left out {empty} for days that the calendar lacks."]


def days_within_year(firsts: Dates, part: str, numbers: Ints) -> Dates:
    """The first day of each numbered day, week or ten-day period; NaT past the year's end."""
    months = firsts.astype("M8[M]")
    if part == "ten days":
        month, third = np.divmod(numbers - 1, 3)
        days = shifted(shifted(months, month).astype("M8[D]"), 10 * third)
    else:
        days = shifted(firsts, (numbers - 1) * (7 if part == "week" else 1))
    return np.where((numbers >= 1) & (days < shifted(months, 12)), days, np.datetime64("NaT", "D"))


def _from_parts(
    rows: Table, columns: dict[str, int], options: ReadOptions
) -> tuple[Dates, list[str]]:
    parts = {role: counts(rows[column]) for role, column in columns.items() if role != "clock"}
    headed, notes = "water year" in columns, []
    role = "water year" if headed else "year"
    years, labels = parts[role], rows[columns[role]]
    if len(parts) > 1 and years.max() < 100 and (labels.str.len() == 2).any() and years[0] != 1:
        years, notes = with_century(years, options.start), [CENTURY_NOTE]
    within = next(
        (part for part in ("day of year", "day", "week", "ten days") if part in parts), None
    )
    if "month" in parts:
        named = not rows[columns["month"]].iloc[0].replace(".", "").isdigit()
        spans = bool(labels.str.contains("[-/–]").any())
        years, months, said = calendar_months(
            years, parts["month"], options, headed=headed, named=named, spans=spans
        )
        days, notes = _in_months(years, months, parts), notes + said
    elif within:
        start = first_month(options) if headed or options.water_year_start else 1
        firsts = dates_of(years - (start > 1 and options.year_label != "start"), start)
        days = days_within_year(firsts, within, parts[within])
        if within == "week" and _are_iso_weeks(years, parts[within]):
            days = shifted(
                np.busday_offset(shifted(firsts, 3), 0, "backward", "Mon"), 7 * (parts[within] - 1)
            )
    else:
        days = dates_of(years)
    if (bad := np.isnat(days)).any():
        cells = " ".join(rows.iloc[int(bad.argmax())][sorted(columns.values())])
        raise StreamSimError(f"Line {rows.index[bad][0]}: {quoted(cells)} is not a date.")
    return days, notes


def _in_months(years: Ints, months: Ints, parts: dict[str, Ints]) -> Dates:
    if "day" in parts:
        return dates_of(years, months, parts["day"])
    if "ten days" in parts:
        return dates_of(years, months, 1 + 10 * ((parts["ten days"] - 1) % 3))
    for part in ("day of year", "week"):
        if part in parts:
            return days_within_year(dates_of(years), part, parts[part])
    return dates_of(years, months)


def _are_iso_weeks(years: Ints, weeks: Ints) -> bool:
    """ISO 8601 gives some years a 53rd week; other counts give one to all years, or to none."""
    return bool(years.min() > 0) and 0 < len(set(years[weeks == 53])) < len(set(years)) / 2


def _clocks_apart(rows: Table, columns: dict[str, int]) -> Clocks | None:
    if "clock" in columns:
        return parse_clocks(rows[columns["clock"]])
    if "hour" not in columns:
        return None
    hours = counts(rows[columns["hour"]])
    minutes = counts(rows[columns["minute"]]) if "minute" in columns else 0
    if hours.max() > 24:  # written as 0930
        hours, minutes = np.divmod(hours, 100)
    return Clocks(3600 * hours + 60 * minutes)


def _check_rivals(
    rows: Table, top: TableHeader, times: TimeColumns, days: Dates, options: ReadOptions
) -> None:
    for rival in times.rivals:
        both = TimeColumns({"date": rival}).dated(rows)
        try:
            others = parse_stamps(rows[rival][both], options)[0]
        except StreamSimError:
            continue
        unit = "M8[M]" if (day_of_month(others) == 1).all() else "M8[D]"
        if (differs := others.astype(unit) != days[both].astype(unit)).any():
            at = int(differs.argmax())
            raise Question(
                f"Line {rows.index[both][at]} is of {days[both][at]} by "
                f"{quoted(top.name(times.key))} and of {others[at]} by {quoted(top.name(rival))}. "
                "Say which column dates the flows.",
                "date_columns",
            )


def _check_stamps(days: Dates, clocks: Clocks | None, heading: str) -> None:
    """Whole years of midnights from 1 February to 1 January are likelier to end their months."""
    days = distinct_days(days)
    if len(days) < 12 or (day_of_month(days) != 1).any():
        return
    first, last = days[[0, -1]].astype("M8[M]")
    months = (first.astype(int) % 12 + 1, last.astype(int) % 12 + 1)
    is_a_month_late = clocks and not clocks.seconds.any() and months in ((2, 1), (11, 10))
    if is_a_month_late or ENDING.search(words_of(heading)):
        raise Question(
            f"The stamp {days[0]} could start {first} or end {shifted(first, -1)}. "
            "Say whether the stamps are at the start or the end of their periods.",
            "stamps",
        )
