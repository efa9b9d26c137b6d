"""Reclamation's Colorado River natural flows: the workbook, and the CSV without dates."""

import re

import numpy as np
import pandas as pd

from streamsim_core.arrays import Dates, shifted
from streamsim_core.data.record import Record, Step
from streamsim_core.errors import StreamSimError, counted, listed, quoted
from streamsim_core.readers.agencies.frame.agency import Agency
from streamsim_core.readers.agencies.frame.headers import corner, key, opening
from streamsim_core.readers.agencies.frame.readings import month_starts, stated_unit
from streamsim_core.readers.agencies.usgs.codes import gauge_numbers
from streamsim_core.readers.assemble import assemble
from streamsim_core.readers.cells.dates import parse_dates
from streamsim_core.readers.cells.numbers import parse_flows
from streamsim_core.readers.document import Document
from streamsim_core.readers.table import Table

_NUMBERS = "correspondingusgsgaugenumber"
_SUMMARY = r"(?i)\d{4} ?- ?\d{4}|.*(?:average|mean|diff|total)"
_UNIT = re.compile(r"\(([^()]{1,30})\)")


def recognises_sheet(document: Document) -> bool:
    if not document.sheets:
        return _NUMBERS in key(document.head[:2000])
    return _find(corner(document, _sheet(document)), _NUMBERS) is not None


def read_sheet(document: Document) -> Record:
    sheet = _sheet(document)
    table = document.table(sheet)
    if (origin := _find(table, _NUMBERS)) is None:
        raise StreamSimError("The row of USGS gauge numbers is damaged. Download the file again.")
    table = table.iloc[origin[0] :, origin[1] :]
    labels = table.iloc[:, 0]
    is_dated = labels.str.match(r"\d|[A-Za-z]{3,9}[-/ ]\d") & ~labels.str.match(_SUMMARY)
    if not is_dated.any():
        raise StreamSimError("The file has no flow values.")
    lines = table.index[is_dated]
    header, body = table[table.index < lines[0]], table.loc[lines[0] : lines[-1]]
    sites = _site_names(header)
    dates, step, date_notes = _dates(document, body.iloc[:, 0], key("".join(header.iloc[:, 0])))
    cells = body[sites.index].set_axis(list(sites), axis="columns")
    values, notes = parse_flows(cells, document.options, "point" if document.sheets else None)
    spellings = _UNIT.findall(" ".join(header[sites.index].iloc[-1]))
    if len(set(spellings)) > 1:
        raise StreamSimError(f"The columns mix {listed(sorted(set(spellings)))}. Use one unit.")
    unit, unit_notes = stated_unit(spellings[0] if spellings else "", step)
    notes = [*_sheet_notes(document, sheet), *date_notes, *notes, *unit_notes]
    if below := int((table.index > lines[-1]).sum()):
        notes.append(f"Left out: {counted(below, 'row')} of summaries below the data.")
    return assemble(dates, values, list(sites), unit=unit, step=step, notes=notes)


def recognises_csv(document: Document) -> bool:
    return _stated_month(document, "start") is not None


def read_csv(document: Document) -> Record:
    """A column a gauge, with the period in comments such as "#start 1 1906"."""
    table = document.table()
    comments = table.iloc[:, 0].str.startswith("#")
    table = table[comments.cummax() & ~comments].loc[:, lambda rows: (rows != "").any()]
    first, last = _stated_month(document, "start"), _stated_month(document, "end")
    if first is None or len(table) < 2:
        raise StreamSimError("The file has no flow values.")
    months = shifted(first, np.arange(len(table) - 1))
    if last is not None and months[-1] != last:
        raise StreamSimError(
            f"The comments say {first} to {last}, but the {counted(len(months), 'row')} of flows "
            f'end in {months[-1]}. Restore the rows, or correct the "#start" and "#end" lines.'
        )
    sites = [name or f"Site {number}" for number, name in enumerate(table.iloc[0], 1)]
    values, notes = parse_flows(table.iloc[1:].set_axis(sites, axis="columns"), document.options)
    title = re.search(rf"(?m)^\W*#.*{_UNIT.pattern}", opening(document))
    unit, unit_notes = stated_unit(title[1] if title else "", "monthly")
    notes = [f"The rows have no dates: they start in {first}, as the comments say.", *notes]
    return assemble(months, values, sites, unit=unit, step="monthly", notes=[*notes, *unit_notes])


def _sheet(document: Document) -> str | None:
    """The user's choice, or else monthly total flow, or else monthly intervening flow."""
    monthly = [name for name in document.sheets if "annual" not in key(name)]
    liked = [name for word in ("totalnatural", "natural") for name in monthly if word in key(name)]
    return document.sheet or next(iter(liked), None)


def _sheet_notes(document: Document, sheet: str | None) -> list[str]:
    if sheet is None:
        return []
    note = f"Read the sheet {quoted(sheet)}"
    if "interv" in key(sheet):
        note += ": the gain of each reach, not the river's whole flow"
    others = [quoted(name) for name in document.sheets if name != sheet and key(name) != "readme"]
    return [f"{note}. The workbook also has {listed(others)}." if others else f"{note}."]


def _find(table: Table, label: str) -> tuple[int, int] | None:
    for (row, column), cell in np.ndenumerate(table.iloc[:12, :6].to_numpy()):
        if key(cell) == label:
            return row, column
    return None


def _site_names(header: Table) -> pd.Series:
    """By column: the gauge's number and name."""
    numbers = gauge_numbers(header.iloc[0, 1:])
    name_rows = header[header.iloc[:, 0].map(key) == "usgsgaugename"]
    names = name_rows.iloc[0, 1:] if len(name_rows) else ""
    return (numbers + " " + names).str.strip(" \\")[lambda sites: sites != ""]


def _dates(document: Document, cells: pd.Series, labels: str) -> tuple[Dates, Step, list[str]]:
    if "wateryear" in labels or "calendaryear" in labels:
        return month_starts(cells, -2 if "wateryear" in labels else 1), "annual", []
    dates, notes = parse_dates(cells, document.options)
    return dates, "monthly", list(notes)


def _stated_month(document: Document, word: str) -> np.datetime64 | None:
    pattern = rf'(?im)^"?# ?{word}[ \t,;]+(0?[1-9]|1[0-2])[ \t,;]+([12]\d{{3}})\b'
    found = re.search(pattern, opening(document))
    return np.datetime64(f"{found[2]}-{found[1]:0>2}") if found else None


READERS = (
    Agency("Reclamation natural flows", recognises_sheet, read_sheet),
    Agency("Reclamation CSV", recognises_csv, read_csv),
)
