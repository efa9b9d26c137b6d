"""Finding the columns that say when: one of dates, or a year and what counts within it."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import permutations

import numpy as np
import pandas as pd

from streamsim_core.arrays import Bools, Ints
from streamsim_core.errors import StreamSimError, listed, quoted
from streamsim_core.readers.cells.clocks import CLOCK, ISO_STAMP, split_clocks
from streamsim_core.readers.cells.dates import SERIAL, dates_of, looks_like_date
from streamsim_core.readers.cells.months import month_named
from streamsim_core.readers.cells.numbers import NUMBER
from streamsim_core.readers.layouts.body import top_of
from streamsim_core.readers.layouts.headings import role_of, words_of
from streamsim_core.readers.layouts.water_years import month_of_new_year
from streamsim_core.readers.options import ReadOptions
from streamsim_core.readers.table import Cells, Table, sample

YEAR = r"(?:(?i:wy) ?)?([0-9]{1,4})(?:\.0)?(?:[-/–]([0-9]{2}|[0-9]{4}))?"
ENDING = re.compile(r"\b(end|ending|ended|to|till|until|bis|ende|fin|final|hasta|fine|tot)\b")
_ASIDE = re.compile(r"\b(utc|gmt)\b|modif|updat|creat|publi|prod|instal")
_COMPACT = r"(1[5-9]|20)[0-9]{2}(0[1-9]|1[0-2])([0-3][0-9])?"
_TOP = 200
_COLUMNS_SEARCHED = 24
_MOST_DATED_FACTS = 20
_HIGHEST = {"month": 12, "day": 31, "day of year": 366, "week": 53, "ten days": 36}


@dataclass(frozen=True)
class TimeColumns:
    """`columns` maps a role to its column; `first_row` is the position of the first dated row."""

    columns: dict[str, int]
    first_row: int = 0
    rivals: tuple[int, ...] = ()
    """Further columns of dates, which ought to agree."""

    @property
    def key(self) -> int:
        """The column that a row must fill to be dated."""
        roles = ("date", "day", "day of year", "week", "ten days", "month", "year", "water year")
        return next(self.columns[role] for role in roles if role in self.columns)

    def dated(self, rows: Table) -> Bools:
        cells = rows[self.key]
        if "date" not in self.columns:
            return _each(cells, lambda cell: bool(re.fullmatch(YEAR, cell) or month_named(cell)))
        pattern = rf"{ISO_STAMP}|[0-9]{{1,8}}|{SERIAL}|[0-9]+[-/.][0-9]+[-/.][0-9]+[ _][0-9:]+"
        plain = cells.str.fullmatch(pattern).to_numpy(bool).copy()
        days = cells[~plain].str.replace(r"[ _]\d\d?:\d\d.*", "", regex=True)
        days = days.str.replace(r"^(\d{8})[ /T]?\d{4}(\d\d)?$", r"\1 00:00", regex=True)
        plain[~plain] = _each(days, looks_like_date)
        return plain


def find_times(table: Table, options: ReadOptions) -> TimeColumns | None:
    if options.date_columns:
        times = _marked(table, options.date_columns)
    elif dates := _date_columns(table):
        times = TimeColumns({"date": dates[0]}, rivals=tuple(dates[1:]))
    elif columns := _headed_columns(table) or _bare_columns(table):
        times = TimeColumns(columns)
    else:
        return None
    if (first_row := _first_dated_row(table, times)) is None:
        if options.date_columns:
            raise StreamSimError(
                f"There are no dates in {listed(map(quoted, options.date_columns))}."
            )
        return None
    return _completed(table, replace(times, first_row=first_row))


def year_numbers(cells: Cells) -> Ints:
    """The year in each cell, the later one of "1990-91", or 0."""
    codes, distinct = pd.factorize(cells)
    found = (re.fullmatch(YEAR, cell) for cell in distinct)
    return np.array([int(m[1]) + bool(m[2]) if m else 0 for m in found], np.int64)[codes]


def counts(cells: Cells) -> Ints:
    """Whole numbers or month names; 0 for anything else. A blank repeats the cell above."""
    codes, distinct = pd.factorize(cells.mask(cells == "").ffill().fillna(""))
    numbers = year_numbers(pd.Series(distinct, dtype="str"))
    return np.array([n or month_named(c) or 0 for c, n in zip(distinct, numbers, strict=True)])[
        codes
    ]


def _first_dated_row(table: Table, times: TimeColumns) -> int | None:
    for top in (table.iloc[:_TOP], table.iloc[: 100 * _TOP]):
        dated = times.dated(top)
        beside = top.drop(columns=list(times.columns.values()))
        dated[: _end_of_facts(top, dated)] = False
        for row in np.flatnonzero(dated):
            if top[0].iloc[int(row)].startswith("#") or _is_heading(top.iloc[row + 1 : row + 2]):
                continue
            # A date among the titles has neither another date below it nor a number beside it.
            if dated[row + 1 : row + 2].all() or any(
                re.fullmatch(NUMBER, c) for c in beside.iloc[row]
            ):
                return int(row)
    return None


def _end_of_facts(top: Table, dated: Bools) -> int:
    """The rows of "name: value" above the data, where some list dates, as of a gauge's datum."""
    is_fact = top[0].iloc[:_TOP].str.fullmatch(r"[^\W\d][^:]*:").to_numpy(bool) & ~dated[:_TOP]
    facts = np.flatnonzero(is_fact)
    if len(facts) < 3 or dated[: facts[0]].any():
        return 0
    end = int(facts[-1])
    is_few = dated[:end].sum() <= min(_MOST_DATED_FACTS, dated[end:].sum() / 2)
    # The same name again would be a second station's block, whose loss must not pass unsaid.
    starts_again = (top[0].iloc[facts] == top[0].iloc[facts[0]]).sum() > 1
    return end if is_few and not starts_again else 0


def _is_heading(rows: Table) -> bool:
    """Whether the one row here is of words alone, and starts by naming a date."""
    cells = [cell for cell in rows.to_numpy().ravel() if cell]
    if len(cells) < 2 or any(re.fullmatch(NUMBER, cell) for cell in cells):
        return False
    return role_of(cells[0]) == "date"


def _each(cells: Cells, test: Callable[[str], bool]) -> Bools:
    codes, distinct = pd.factorize(cells)
    return np.array([test(cell) for cell in distinct], dtype=bool)[codes]


def _with_digits(cells: Cells, size: int = 60) -> Cells:
    some = sample(cells, 10 * size)
    return sample(some[some.str.contains("[0-9]")], size)


def _heading(cells: Cells) -> str:
    """The last cell without a digit before the column's numbers begin, roughly."""
    top = cells.iloc[:_TOP]
    words = top[top.str.fullmatch(r"\D*[^\W\d]\D*(?:\(.*\))?")]
    return str(words.iloc[-1]) if len(words) else ""


def _holds_dates(cells: Cells) -> bool:
    some = _with_digits(cells)
    if some.empty or some.str.fullmatch(r"-?[0-9]{0,5}(?:[.,][0-9]*)?").mean() > 0.5:
        return False
    spelled = _each(some, looks_like_date) | some.str.fullmatch(_COMPACT).to_numpy(bool)
    return bool(spelled.mean() >= 0.5) and not _are_year_spans(some)


def _date_columns(table: Table) -> list[int]:
    """The columns of dates, less those of the station's opening, a period's end or an update."""
    searched = dict.fromkeys([*range(min(table.shape[1], _COLUMNS_SEARCHED)), table.shape[1] - 1])
    variety = {
        column: split_clocks(_with_digits(table[column]))[0].nunique()
        for column in searched
        if _holds_dates(table[column])
    }
    found = [
        column
        for column, count in variety.items()
        if count >= max(variety.values()) / 2
        and (
            _with_digits(table[column]).nunique() > 1 or role_of(_heading(table[column])) == "date"
        )
    ]
    for aside in (_ASIDE, ENDING):
        found = [c for c in found if not aside.search(words_of(_heading(table[c])))] or found
    return found


def _are_year_spans(cells: Cells) -> bool:
    parts = cells.str.extract(f"^{YEAR}$").apply(pd.to_numeric)
    return bool(((parts[0] + 1 - parts[1]) % 100 == 0).mean() > 0.8)


def _headed_columns(table: Table) -> dict[str, int]:
    for row in table.iloc[:_TOP, :_COLUMNS_SEARCHED].to_numpy():
        roles = {role_of(cell): column for column, cell in reversed(list(enumerate(row)))}
        for role in ("year", "water year"):
            if role in roles and table[roles[role]].iloc[: 2 * _TOP].str.fullmatch(YEAR).any():
                return {role: roles[role]}
        if "date" in roles and len(some := _with_digits(table[roles["date"]])):
            # Years, or a spreadsheet's day numbers; a count from 0 or 1 is neither.
            if some.str.fullmatch(r"[0-9]{5}(\.[0-9]+)?").any() and _starts_high(
                table[roles["date"]]
            ):
                return {"date": roles["date"]}
            if np.mean(year_numbers(some) > 0) > 0.8 and _starts_high(table[roles["date"]]):
                return {"year": roles["date"]}
    return {}


def _starts_high(cells: Cells) -> bool:
    return not cells.isin(["0", "1"]).any()


def _bare_columns(table: Table) -> dict[str, int]:
    for column in range(min(table.shape[1] - 1, 4)):
        years = year_numbers(sample(table[column], 5000))
        if len(years) <= bool(column):
            continue
        distinct = np.unique(years)
        plausible = np.mean((years >= (1700 if column else 500)) & (years <= 2200)) > 0.7
        in_order = column == 0 or np.mean(np.abs(np.diff(years)) <= 1) > 0.7
        if plausible and in_order and (len(distinct) < 2 or np.median(np.diff(distinct)) == 1):
            return {"year": column}
    return {}


def _marked(table: Table, names: tuple[str, ...]) -> TimeColumns:
    """The columns that the user named: one of dates, or a year and the parts after it."""
    columns = [_column_named(table, name) for name in names]
    for column in columns:
        if _holds_dates(table[column]) or _with_digits(table[column]).str.fullmatch(r"\d{5}").all():
            return TimeColumns({"date": column})
    sizes = [float(year_numbers(sample(table[column])).mean()) for column in columns]
    year = columns[int(np.argmax(sizes))]
    found = {"water year" if role_of(names[columns.index(year)]) == "water year" else "year": year}
    rest = {c: role_of(name) for c, name in zip(columns, names, strict=True) if c != year}
    for column, role in rest.items():
        if role not in (*_HIGHEST, "hour", "minute", "date"):
            highest = counts(sample(table[column], 5000)).max()
            free = (r for r in sorted(_HIGHEST, key=_HIGHEST.__getitem__) if r not in found)
            found[next((r for r in free if highest <= _HIGHEST[r]), "hour")] = column
    return TimeColumns(found)


def _column_named(table: Table, name: str) -> int:
    numbered = re.fullmatch(r"column ([0-9]{1,5})", name)
    if numbered and 0 < int(numbered[1]) <= table.shape[1]:
        return int(numbered[1]) - 1
    _, columns = np.nonzero(table.iloc[: 5 * _TOP].to_numpy() == name)
    if not len(columns):
        raise StreamSimError(f"There is no column {quoted(name)} to take the dates from.")
    return int(columns[0])


def _completed(table: Table, times: TimeColumns) -> TimeColumns:
    """With the columns that count within the year, and those of the time of day."""
    found, rows = dict(times.columns), table.iloc[times.first_row :]
    headings = top_of(table, times.first_row, list(found.values())).headings[:_COLUMNS_SEARCHED]
    roles = {c: role_of(heading) for c, heading in enumerate(headings) if c not in found.values()}
    if "date" not in found:
        found = _with_headed_parts(rows, roles, found)
        found = _with_month_and_day(rows, roles, found)
        found = _with_counted_parts(rows, roles, found)
    if {"date", "day", "day of year"} & set(found):
        free = {c: role for c, role in roles.items() if c not in found.values()}
        found = _time_of_day(rows, headings, free) | found
    times = replace(times, columns=found)
    return replace(times, first_row=_first_dated_row(table, times) or times.first_row)


def _with_headed_parts(
    rows: Table, roles: dict[int, str | None], found: dict[str, int]
) -> dict[str, int]:
    for column, role in roles.items():
        role = "day" if role == "date" and "month" in found else role
        if role not in _HIGHEST or role in found or (rows[column] == "").all():
            continue
        numbers = counts(sample(rows[column]))
        if role == "day" and np.mean(numbers > 31) > 0.2 and "month" not in roles.values():
            role = "day of year"
        # A site may be called "M" or "D": only its numbers can tell.
        if np.mean((numbers >= 1) & (numbers <= _HIGHEST[role])) >= 0.5:
            found = found | {role: column}
    return found


def _with_month_and_day(
    rows: Table, roles: dict[int, str | None], found: dict[str, int]
) -> dict[str, int]:
    """Two unnamed columns by the year, in either order, that with it count the days one by one."""
    if set(found) != {"year"} or len(rows) < 32:
        return found
    top = rows.iloc[:400]
    near = [c for c, role in roles.items() if role is None and abs(c - found["year"]) <= 2]
    numbers = {column: counts(top[column]) for column in (found["year"], *near)}
    for month, day in permutations(near, 2):
        days = dates_of(numbers[found["year"]], numbers[month], numbers[day])
        if np.mean(np.abs(np.diff(days)) == np.timedelta64(1, "D")) > 0.9:
            return found | {"month": month, "day": day}
    return found


def _with_counted_parts(
    rows: Table, roles: dict[int, str | None], found: dict[str, int]
) -> dict[str, int]:
    """Where rows share their date so far, a column that counts through them is part of it."""
    found, top = dict(found), rows.iloc[:5000]
    year = found.get("year", found.get("water year", 0))
    for column, role in roles.items():
        if column in found.values() or role not in (None, "date", "month", "day"):
            continue
        numbers = counts(top[column])
        steps = np.abs(np.diff(numbers))
        if not steps.any() or np.mean(steps <= 1) < 0.6 or np.mean(numbers > 0) < 0.9:
            continue
        if _is_calendar_month(top, numbers, year, found.get("month")):
            found = {r: c for r, c in found.items() if c != year} | {"water year": year}
            found["month"] = column
        elif top[list(found.values())].duplicated().mean() > 0.5 and (
            part := _part_counted(set(numbers) - {0}, found)
        ):
            found[part] = column
    return found


def _is_calendar_month(rows: Table, numbers: Ints, year: int, month: int | None) -> bool:
    """Of two columns of months, the one that is not 1 when the year turns is the calendar's."""
    if month is None or numbers.max() != 12:
        return False
    shifts = set((numbers - counts(rows[month])) % 12)
    return len(shifts) == 1 and month_of_new_year(counts(rows[year]), numbers) not in (1, None)


def _part_counted(numbers: set[int], found: dict[str, int]) -> str | None:
    highest = max(numbers)
    if len(numbers) < 0.8 * highest or {"day", "day of year", "week", "ten days"} & set(found):
        return None
    if "month" in found:
        return {3: "ten days", 30: "day", 31: "day"}.get(highest)
    parts = {12: "month", 36: "ten days", 52: "week", 53: "week", 365: "day of year"}
    return parts.get(365 if highest == 366 else highest)


def _time_of_day(rows: Table, headings: list[str], free: dict[int, str | None]) -> dict[str, int]:
    for column, role in free.items():
        some = sample(rows[column], 50)
        if (
            len(some)
            and role in (None, "hour", "date")
            and some.str.fullmatch(f"(?i){CLOCK}").all()
        ):
            return {"clock": column}
    whole = {c: role for c, role in free.items() if sample(rows[c]).str.fullmatch(r"\d{1,4}").all()}
    for column, role in whole.items():
        is_hour = role == "hour" or (role == "date" and rows[column].nunique() <= len(rows) / 2)
        if is_hour and (rows[column] != "").any() and counts(rows[column]).max() <= 2400:
            minutes = column + 1 in whole and re.fullmatch(
                r"mi?n?(utes?)?|mm", words_of(headings[column + 1])
            )
            return {"hour": column} | ({"minute": column + 1} if minutes else {})
    return {}
