"""Water Survey of Canada: the Water Office, the EC Data Explorer and GeoMet."""

import pandas as pd

from streamsim_core.data.record import Record, Step
from streamsim_core.errors import StreamSimError
from streamsim_core.readers.agencies.frame.agency import Agency
from streamsim_core.readers.agencies.frame.headers import (
    opening_rows,
    optional,
    required,
    under_header,
    without_footer,
)
from streamsim_core.readers.agencies.frame.readings import (
    as_codes,
    calendar_dates,
    days_of,
    left_out,
    month_starts,
    not_flow,
    readings,
    record_from,
    whole_numbers,
)
from streamsim_core.readers.document import Document
from streamsim_core.readers.table import Table

_PARAMETER = ("param", "parameterparametre")
_VALUE = ("value", "flow", "valuevaleur")
_SYMBOL = ("sym", "symbolsymbole")
_YEAR = ("year", "yearannee")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_GEOMET_FLOW = ("discharge", "monthly_mean_discharge")
_FLAGS = {
    "a": "from part of a day",
    "partial": "from part of a day",
    "b": "affected by ice",
    "ice": "affected by ice",
    "d": "dry",
    "dry": "dry",
    "e": "estimated",
    "estimated": "estimated",
}


def recognises(document: Document) -> bool:
    return any("id" in row and row.intersection(_PARAMETER) for row in opening_rows(document))


def read(document: Document) -> Record:
    table = under_header(document, "id")
    dated_by = next((n for n in ("date", "mmyyyy", *_YEAR) if n in table), "date")
    table, notes = _discharge_rows(without_footer(table, dated_by))
    if {"max", "min", "peak"}.intersection(table.columns):
        raise not_flow("annual extremes")
    rows, step = _month_columns(table) if "jan" in table else _value_column(table)
    return record_from(document, rows, unit="m3/s", step=step, flags=_FLAGS, notes=notes)


def recognises_geomet(document: Document) -> bool:
    kinds = {*_GEOMET_FLOW, "level", "monthly_mean_level"}
    return any({"station_number", "date"} <= row and row & kinds for row in opening_rows(document))


def read_geomet(document: Document) -> Record:
    table = without_footer(under_header(document, "station_number", "date"), "date")
    flows = optional(table, *_GEOMET_FLOW)
    has_levels = (optional(table, "level", "monthly_mean_level") != "").any()
    if has_levels and (flows == "").all():
        raise not_flow("water levels")
    flags = optional(table, "discharge_symbol_en")
    rows = readings(table["station_number"], table["date"], flows, flags)
    notes = left_out(["water level"] if has_levels else [])
    return record_from(document, rows, unit="m3/s", flags=_FLAGS, notes=notes)


def _discharge_rows(table: Table) -> tuple[Table, list[str]]:
    """Discharge is parameter 1, or 6 and 47 in the web service. Level is 2, or 3 and 46."""
    parameters = as_codes(required(table, *_PARAMETER)).str.lower()
    is_flow = parameters.str.match(r"(1|6|47)$|discharge|flow|d.bit")
    is_level = parameters.str.match(r"(2|3|46)$|.*(level|niveau)")
    others = ["water levels"] * bool(is_level.any())
    others += ["other parameters"] * bool((~is_flow & ~is_level).any())
    if others and not is_flow.any():
        raise not_flow(others[0])
    return table[is_flow], left_out(others)


def _value_column(table: Table) -> tuple[pd.DataFrame, Step | None]:
    """A value a row, dated in one of five ways."""
    sites, values, flags = table["id"], required(table, *_VALUE), optional(table, *_SYMBOL)
    if "date" in table:
        return readings(sites, table["date"], values, flags), None
    if "mmyyyy" in table:
        months = table["mmyyyy"].str.replace(r"^(\d\d)--(\d{4})$", r"\2-\1-01", regex=True)
        return readings(sites, months, values, flags), "monthly"
    years = required(table, *_YEAR)
    if "dd" not in table:
        dates = month_starts(years, required(table, "month", "monthmois", "mm")).astype("M8[D]")
        return readings(sites, dates, values, flags), "monthly"
    if "mm" in table:
        dates = calendar_dates(years, table["mm"], table["dd"])
        return readings(sites, dates, values, flags), "daily"
    januaries = month_starts(years, 1)
    dates, _ = days_of(januaries, whole_numbers(table["dd"], "day of the year", 1, 366))
    exists = dates.astype("M8[Y]") == januaries.astype("M8[Y]")
    return readings(sites, dates, values, flags)[exists], "daily"


def _month_columns(table: Table) -> tuple[pd.DataFrame, Step]:
    """A row a year, or a row a day of the month. A month's symbols follow its values."""
    daily = "dd" in table
    days = whole_numbers(table["dd"], "day", 1, 31) if daily else 1
    if not set(_MONTHS) <= set(table.columns):
        raise StreamSimError("The header lacks some of the months. Download the file again.")
    following = dict(zip(table.columns, table.columns[1:], strict=False))
    frames = []
    for month, name in enumerate(_MONTHS, 1):
        dates, exists = days_of(month_starts(required(table, *_YEAR), month), days)
        flags = table[following[name]] if following.get(name, "").startswith("sym") else ""
        frames.append(readings(table["id"], dates, table[name], flags)[exists])
    return pd.concat(frames), "daily" if daily else "monthly"


READERS = (
    Agency("Water Survey of Canada", recognises, read),
    Agency("Canada's GeoMet", recognises_geomet, read_geomet),
)
