"""From an agency's readings, one a row, to a record. Gaps and flags are counted on the way."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from streamsim_core.arrays import Bools, Dates, Floats, Ints, shifted
from streamsim_core.data.record import Record, Step
from streamsim_core.data.units import UNKNOWN, find_unit, unit_named
from streamsim_core.errors import Question, StreamSimError, counted, listed, quoted
from streamsim_core.readers.agencies.frame.quantities import plain_unit
from streamsim_core.readers.assemble import MAX_SITES, MAX_VALUES, assemble
from streamsim_core.readers.cells.clocks import station_times
from streamsim_core.readers.cells.dates import parse_stamps
from streamsim_core.readers.cells.numbers import parse_flows
from streamsim_core.readers.document import Document

NO_DATA = "no data"
"""The meaning of a flag whose number, if there is one, only stands in for a missing one."""
_NEVER_FLOWS = ("-99.99", "-999.9", "-9999", "-99999", "-999999")
_ENOUGH_TO_TELL = 5
_STEP_WORDS = {"daily": "day|d", "monthly": "month|mon|mo", "annual": "year|yr"}


def readings(
    site: pd.Series | str, date: pd.Series | Dates, value: pd.Series, flag: pd.Series | str = ""
) -> pd.DataFrame:
    """Text cells indexed by line number. Dates may be text, or worked out already."""
    columns = {"site": site, "date": date, "value": value, "flag": flag}
    unaligned = {n: c.array if isinstance(c, pd.Series) else c for n, c in columns.items()}
    return pd.DataFrame(unaligned, index=value.index)


def record_from(
    document: Document,
    rows: pd.DataFrame,
    *,
    unit: str,
    step: Step | None = None,
    flags: Mapping[str, str] | None = None,
    codes: Sequence[float] = (),
    decimal: str = "point",
    notes: Sequence[str] = (),
) -> Record:
    """The record in a frame of `readings`.

    `unit` is a key of `UNITS`, such as "ft3/s"; `stated_unit` finds it from another spelling.
    `flags` maps lower-case flags to their meanings, `codes` are the format's own marks for a gap,
    and `decimal` is the mark that the agency writes.
    """
    if rows.empty:
        raise StreamSimError("The file has no flow values.")
    if (unnamed := rows["site"] == "").any():
        raise StreamSimError(f"Line {unnamed.idxmax()} names no station. Mend or remove it.")
    dates, date_notes = _dates(document, rows)
    is_void = _marked_no_data(rows["flag"], flags or {}) & (rows["value"] != "").to_numpy()
    values, gap_notes = flow_values(document, rows["value"].mask(is_void, ""), codes, decimal)
    if is_void.any():
        gap_notes.append(f"Read as gaps: {counted(int(is_void.sum()), 'value')} coded as no data.")
    flag_notes = _flag_notes(rows["flag"][np.isfinite(values)], flags or {})
    dates, table, sites = _by_site(as_codes(rows["site"]), dates, values)
    notes = [*notes, *date_notes, *gap_notes, *flag_notes]
    if document.options.unit:  # whether hours are summed or averaged depends on it
        unit = unit_named(document.options.unit)
    return assemble(dates, table, sites, unit=unit, step=step or document.options.step, notes=notes)


def flow_values(
    document: Document, cells: pd.Series, codes: Sequence[float] = (), decimal: str = "point"
) -> tuple[Floats, list[str]]:
    """One column's numbers. Agencies put many words in place of a value; each is a gap."""
    is_gap = ((cells != "") & ~cells.str.contains(r"\d")) | _is_code(cells, codes)
    numbers = cells.mask(is_gap, "")
    options = document.options
    if codes and options.missing is None:
        # The format has its own code, so a -1 or a -99 is a real reverse flow.
        options = replace(options, missing=_NEVER_FLOWS)
    mark, mark_notes = (options.decimal, []) if options.decimal else _decimal_mark(numbers, decimal)
    values, notes = parse_flows(numbers.to_frame("flow"), options, mark)
    if is_gap.any():
        spellings = listed(map(quoted, cells[is_gap].unique()), 5)
        notes = [
            f"Read as gaps: {counted(int(is_gap.sum()), 'value')} given as {spellings}.",
            *notes,
        ]
    return values[:, 0], [*mark_notes, *notes]


def whole_numbers(cells: pd.Series, what: str, low: int, high: int) -> Ints:
    """Years, months or days, checked."""
    numbers = pd.to_numeric(cells, errors="coerce").to_numpy(float)
    wrong = ~((numbers >= low) & (numbers <= high) & (numbers == np.round(numbers)))
    if wrong.any():
        at = int(wrong.argmax())
        raise StreamSimError(
            f"Line {cells.index[at]} has {quoted(cells.iloc[at])} where a {what} belongs. "
            "Mend or remove it."
        )
    return numbers.astype(np.int64)


def as_codes(cells: pd.Series) -> pd.Series:
    """Numbers that are labels, without the ".0" that a script's table may have given them."""
    return cells.str.replace(r"^(\d+)\.0$", r"\1", regex=True)


def month_starts(years: pd.Series, months: pd.Series | int) -> Dates:
    """These months of these years. A month below 1 counts back into the year before."""
    numbers = months if isinstance(months, int) else whole_numbers(months, "month", 1, 12)
    return ((whole_numbers(years, "year", 1, 9999) - 1970) * 12 + numbers - 1).astype("M8[M]")


def days_of(months: Dates, days: Ints | int) -> tuple[Dates, Bools]:
    """These days of these months, and which of them the calendar has."""
    dates = shifted(months.astype("M8[D]"), days - 1)
    return dates, dates.astype("M8[M]") == months


def calendar_dates(years: pd.Series, months: pd.Series, days: pd.Series) -> Dates:
    """Dates from columns of years, months and days. A day that its month lacks is an error."""
    dates, exists = days_of(month_starts(years, months), whole_numbers(days, "day", 1, 31))
    if not exists.all():
        line = days.index[int(exists.argmin())]
        raise StreamSimError(f"Line {line} has a day that its month lacks. Mend or remove it.")
    return dates


def stated_unit(spelling: str, step: Step | None = None) -> tuple[str, list[str]]:
    """Our name for the file's unit. A volume per time step, such as acre-ft/month, is a volume."""
    per_step = rf"(?i)\s*(/|per )\s*({_STEP_WORDS[step]})$" if step else "$"
    plain = plain_unit(spelling)
    if unit := find_unit(spelling) or find_unit(plain) or find_unit(re.sub(per_step, "", plain)):
        return unit, []
    if spelling.lower() in ("ft", "feet", "foot", "m", "meter", "meters", "metre", "metres", "cm"):
        raise not_flow(f"water levels (in {spelling})")
    return UNKNOWN, [f"The file's unit, {quoted(spelling)}, was not applied."] if spelling else []


def not_flow(content: str) -> StreamSimError:
    """The error for a file that holds `content`, such as water levels, in place of mean flow."""
    return StreamSimError(
        f"The file holds {content}, not a record of flow. "
        "Download the station's daily or monthly mean discharge instead."
    )


def left_out(things: Sequence[str]) -> list[str]:
    """A note of what was not flow, if anything."""
    return [f"Left out, not being mean flow: {listed(dict.fromkeys(things))}."] if things else []


def _decimal_mark(numbers: pd.Series, usual: str) -> tuple[str | None, list[str]]:
    """The agency's own, unless a spreadsheet has been at the numbers. None if they must tell."""
    marked = numbers[numbers.str.contains("[.,]")]
    if marked.empty:
        return usual, []
    in_thousands = marked.str.fullmatch(r"-?[1-9]\d{0,2}([.,]\d{3})+").all()
    if in_thousands and numbers.str.fullmatch(r"[1-9]\d\d").any():
        # Beside 277, a 1.070 is hardly a fraction: no agency varies its precision like that.
        example = marked.iloc[0]
        if marked.nunique() < _ENOUGH_TO_TELL or numbers.str.fullmatch(r"\d{4,}").any():
            raise Question(
                f"Line {marked.index[0]}: {quoted(example)} could have a decimal mark or a "
                "thousands mark. Say whether the decimal mark is a point or a comma.",
                "decimal",
            )
        note = f"Read the mark in {example} as a thousands mark."
        return "point" if "," in example else "comma", [note]
    has_other = marked.str.contains("," if usual == "point" else ".", regex=False).any()
    return None if has_other else usual, []


def _is_code(cells: pd.Series, codes: Sequence[float]) -> Bools:
    if not codes:
        return np.zeros(len(cells), dtype=bool)
    return np.isin(pd.to_numeric(cells.str.replace(",", "."), errors="coerce"), codes)


def _dates(document: Document, rows: pd.DataFrame) -> tuple[Dates, list[str]]:
    if rows["date"].dtype.kind == "M":
        return rows["date"].to_numpy().astype("M8[D]"), []
    days, clocks, notes = parse_stamps(rows["date"], document.options)
    times, clock_notes = station_times(days, clocks, document.options)
    return times, notes + clock_notes


def _marked_no_data(cells: pd.Series, meanings: Mapping[str, str]) -> Bools:
    marks = {flag for flag, meaning in meanings.items() if meaning == NO_DATA}
    spellings = [c for c in cells.unique() if marks & set(re.findall(r"\w+", c.lower()))]
    return cells.isin(spellings).to_numpy()


def _flag_notes(cells: pd.Series, meanings: Mapping[str, str]) -> list[str]:
    counts: Counter[str] = Counter()
    for cell, times in cells.value_counts().items():
        flags = re.findall(r"\w+", str(cell).lower())
        counts.update({meanings[flag]: int(times) for flag in flags if flag in meanings})
    kinds = [f"{counted(times, 'value')} {meaning}" for meaning, times in counts.most_common()]
    return [f"Kept, though flagged: {listed(kinds)}."] if kinds else []


def _by_site(sites: pd.Series, dates: Dates, values: Floats) -> tuple[Dates, Floats, list[str]]:
    """A column a site. A date that repeats at a site keeps its own row, for `assemble` to judge."""
    columns, names = pd.factorize(sites)
    days = dates.astype(np.int64)
    repeats = pd.Series(days).groupby([columns, days]).cumcount().to_numpy()
    _, firsts, rows = np.unique(
        days * (repeats.max() + 1) + repeats, return_index=True, return_inverse=True
    )
    if len(names) > MAX_SITES or len(firsts) * len(names) > MAX_VALUES:
        raise StreamSimError(
            f"The file has {counted(len(firsts), 'date')} at {counted(len(names), 'site')}; the "
            f"limits are {MAX_SITES:,} sites and {MAX_VALUES:,} values. Split the file."
        )
    table = np.full((len(firsts), len(names)), np.nan)
    table[rows, columns] = values
    return dates[firsts], table, list(names)
