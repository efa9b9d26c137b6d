"""Brazil's ANA (HidroWeb): a row a month, with the days in Vazao01 to Vazao31."""

from dataclasses import replace

import numpy as np
import pandas as pd

from streamsim_core.arrays import Bools, Dates
from streamsim_core.data.record import Record
from streamsim_core.errors import StreamSimError, counted, listed
from streamsim_core.readers.agencies.frame.agency import Agency
from streamsim_core.readers.agencies.frame.headers import (
    has_header,
    optional,
    required,
    under_header,
    without_footer,
)
from streamsim_core.readers.agencies.frame.readings import (
    as_codes,
    days_of,
    not_flow,
    readings,
    record_from,
)
from streamsim_core.readers.cells.dates import parse_dates
from streamsim_core.readers.document import Document
from streamsim_core.readers.table import Table

_HEADER = ("estacaocodigo", "nivelconsistencia", "data")
_DAYS = [f"vazao{day:02}" for day in range(1, 32)]
_OTHER_FILES = {"cota01": "water levels (cotas)", "chuva01": "rainfall (chuvas)"}
_STATUS = {"2": "estimated", "3": "doubtful", "4": "from a dry gauge"}


def recognises(document: Document) -> bool:
    return has_header(document, *_HEADER)


def read(document: Document) -> Record:
    table = without_footer(under_header(document, *_HEADER), "data")
    if _DAYS[0] not in table:
        kinds = [kind for name, kind in _OTHER_FILES.items() if name in table]
        raise not_flow(kinds[0] if kinds else "a HidroWeb table other than vazoes")
    table = table[pd.concat([required(table, day) != "" for day in _DAYS], axis=1).any(axis=1)]
    if table.empty:
        raise StreamSimError("The file has no daily flows.")
    table = table.assign(nivelconsistencia=as_codes(table["nivelconsistencia"]))
    months = _months(document, table["data"])
    best = _is_best(table, months)
    table, months = table[best], months[best]
    again = table.assign(month=months).duplicated(["estacaocodigo", "month"]).to_numpy()
    twice = listed(np.unique(months[again]), 5)
    table, months = table[~again], months[~again]
    frames = []
    for day, name in enumerate(_DAYS, 1):
        dates, exists = days_of(months, day)
        status = optional(table, f"{name}status")
        frames.append(readings(table["estacaocodigo"], dates, table[name], status)[exists])
    notes = [f"Listed twice, so the first row was taken: {twice}."] if twice else []
    if replaced := int((~best).sum()):
        notes.append(f"Left out: {counted(replaced, 'row')} for months that have a better one.")
    if raw := int((table["nivelconsistencia"] == "1").sum()):
        notes.append(f"Kept, though only raw (bruto): {counted(raw, 'month')}.")
    rows = pd.concat(frames)
    return record_from(
        document, rows, unit="m3/s", step="daily", flags=_STATUS, decimal="comma", notes=notes
    )


def _months(document: Document, cells: pd.Series) -> Dates:
    """ANA writes 01/03/1953 for March. An American spreadsheet may have made that 3/1/1953."""
    firsts = cells.str.match(r"\d\d?/0?1/").all() and not cells.str.match("0?1/").all()
    order = document.options.date_order or ("mdy" if firsts else "dmy")
    return parse_dates(cells, replace(document.options, date_order=order))[0].astype("M8[M]")


def _is_best(table: Table, months: Dates) -> Bools:
    """Of a month's rows, checked (2) beats raw (1), and then a daily mean beats a reading."""
    rank = 2 * (table["nivelconsistencia"] == "2") + (optional(table, "mediadiaria") == "1")
    best = rank.groupby([table["estacaocodigo"].to_numpy(), months.astype(int)]).transform("max")
    return (rank == best).to_numpy()


READERS = (Agency("ANA HidroWeb", recognises, read),)
