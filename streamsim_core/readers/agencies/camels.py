"""CAMELS: the US streamflow files, and the British, Swiss, German and Brazilian tables."""

import re

import pandas as pd

from streamsim_core.data.record import Record
from streamsim_core.errors import StreamSimError
from streamsim_core.readers.agencies.frame.agency import Agency
from streamsim_core.readers.agencies.frame.headers import (
    fields,
    numbered_lines,
    opening_rows,
    required,
    under_header,
    without_footer,
)
from streamsim_core.readers.agencies.frame.readings import calendar_dates, readings, record_from
from streamsim_core.readers.agencies.usgs import codes
from streamsim_core.readers.document import Document

_US_COLUMNS = ["gauge", "year", "month", "day", "flow", "flag"]
_US_LINE = re.compile(r"\d{7,15} [12]\d{3} \d\d? \d\d? -?[\d.,]+ [APM]\S*", re.IGNORECASE)
_FLOWS = ("discharge_vol", "discharge_volm3s", "discharge_vol_obs", "streamflow_m3s")


def recognises_us(document: Document) -> bool:
    lines = numbered_lines(document, opening_only=True)
    return bool(lines and _US_LINE.fullmatch(" ".join(fields(lines[0][1]))))


def read_us(document: Document) -> Record:
    """No header: gauge, year, month, day, flow in ft3/s and a USGS flag."""
    lines = {number: fields(line) for number, line in numbered_lines(document)}
    for number, cells in lines.items():
        if len(cells) not in (5, 6):
            raise StreamSimError(
                f"Line {number} is not a gauge, year, month, day, flow and flag. Mend or remove it."
            )
    padded = [[*cells, ""][:6] for cells in lines.values()]
    table = pd.DataFrame(padded, list(lines), _US_COLUMNS, dtype=str)
    dates = calendar_dates(table["year"], table["month"], table["day"])
    rows = readings(codes.gauge_numbers(table["gauge"]), dates, table["flow"], table["flag"])
    return record_from(document, rows, unit="ft3/s", step="daily", flags=codes.FLAGS, codes=(-999,))


def recognises_table(document: Document) -> bool:
    return _flow_column(document) is not None


def read_table(document: Document) -> Record:
    """Observed flow in m3/s, among columns of weather, levels and simulations."""
    name = _flow_column(document) or _FLOWS[0]
    table = under_header(document, name)
    table = without_footer(table, "date" if "date" in table else "year")
    if "date" in table:
        rows = readings("Flow", table["date"], table[name])
    else:
        dates = calendar_dates(table["year"], required(table, "month"), required(table, "day"))
        rows = readings("Flow", dates, table[name])
    note = "Read the observed discharge, and left out the other columns."
    return record_from(document, rows, unit="m3/s", step="daily", notes=[note])


def _flow_column(document: Document) -> str | None:
    header = next(opening_rows(document), set())
    # A user's own table may have a column of such a name, but hardly these beside it.
    if not any(name.startswith(("discharge_spec", "qual_control_by_ana")) for name in header):
        return None
    return next((name for name in _FLOWS if name in header), None)


READERS = (
    Agency("CAMELS US", recognises_us, read_us),
    Agency("CAMELS", recognises_table, read_table),
)
