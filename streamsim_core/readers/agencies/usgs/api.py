"""Daily and continuous values from the USGS Water Data API, saved as CSV or GeoJSON."""

import json
from collections.abc import Sequence

import pandas as pd

from streamsim_core.data.record import Record
from streamsim_core.data.units import UNITS, UNKNOWN, find_unit
from streamsim_core.errors import StreamSimError, listed, quoted
from streamsim_core.readers.agencies.frame.agency import Agency
from streamsim_core.readers.agencies.frame.headers import (
    opening_rows,
    optional,
    required,
    under_header,
    without_footer,
)
from streamsim_core.readers.agencies.frame.readings import (
    left_out,
    readings,
    record_from,
    stated_unit,
)
from streamsim_core.readers.agencies.usgs import codes
from streamsim_core.readers.document import Document
from streamsim_core.readers.table import Table

# A request may ask for any subset of the properties.
_TELLING = {"monitoring_location_id", "time_series_id", "parameter_code", "unit_of_measure"}


def recognises_csv(document: Document) -> bool:
    if document.head.lstrip().startswith(("{", "[")):
        return False
    return any({"time", "value"} <= row and row & _TELLING for row in opening_rows(document))


def read_csv(document: Document) -> Record:
    return _record(document, without_footer(under_header(document, "time", "value"), "time"))


def recognises_geojson(document: Document) -> bool:
    head = document.head
    marks = [*_TELLING, "waterdata.usgs.gov"]
    return head.lstrip().startswith("{") and '"features"' in head and any(m in head for m in marks)


def read_geojson(document: Document) -> Record:
    try:
        reply = json.loads(document.text)
        features = [
            {name: "" if cell is None else str(cell) for name, cell in item["properties"].items()}
            for item in reply["features"]
        ]
        more_pages = any(link.get("rel") == "next" for link in reply.get("links", ()))
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        raise StreamSimError("The GeoJSON is cut short or damaged. Download it again.") from None
    if not features:
        raise codes.no_discharge([])
    table = pd.DataFrame(features, index=range(1, len(features) + 1), dtype=str).fillna("")
    incomplete = "This is one page of a longer reply, so the record is incomplete."
    return _record(document, table, [incomplete] if more_pages else [])


def _record(document: Document, table: Table, notes: Sequence[str] = ()) -> Record:
    kinds = _other_kinds(table)
    others = list(kinds[kinds != ""].unique())
    table = table[kinds == ""]
    if table.empty:
        raise codes.no_discharge(others)
    gauges = table.get("monitoring_location_id", "Flow")
    flags = optional(table, "qualifier") + " " + optional(table, "approval_status")
    rows = readings(gauges, required(table, "time"), required(table, "value"), flags)
    rows, series_notes = codes.named_by_series(
        rows.assign(series=optional(table, "time_series_id"))
    )
    unit, unit_notes = _unit(table)
    notes = [*notes, *series_notes, *left_out(others), *unit_notes]
    return record_from(
        document, rows, unit=unit, step="daily", flags=codes.FLAGS, codes=codes.CODES, notes=notes
    )


def _other_kinds(table: Table) -> pd.Series:
    """What each row holds, or "" if that is mean discharge."""
    columns = [optional(table, n) for n in ("parameter_code", "statistic_id", "unit_of_measure")]
    labels = columns[0] + "\n" + columns[1] + "\n" + columns[2]
    return labels.map({label: _other_kind(*label.split("\n", 2)) for label in labels.unique()})


def _other_kind(parameter: str, statistic: str, unit: str) -> str:
    if parameter and parameter.zfill(5) != codes.DISCHARGE:
        return codes.describe(parameter.zfill(5))
    if unit and UNITS[find_unit(unit) or UNKNOWN].kind != "rate":
        return "water level" if unit.lower() in ("ft", "m") else f"values in {quoted(unit)}"
    if statistic and statistic.zfill(5) not in (codes.MEAN, *codes.INSTANT):
        return codes.describe(codes.DISCHARGE, statistic.zfill(5))
    return ""


def _unit(table: Table) -> tuple[str, list[str]]:
    if (optional(table, "parameter_code") != "").all():
        return "ft3/s", []
    units = [unit for unit in optional(table, "unit_of_measure").unique() if unit]
    if len(set(map(find_unit, units))) > 1:
        raise StreamSimError(f"The file mixes {listed(map(quoted, units))}. Keep one of them.")
    if not units:
        return UNKNOWN, ["The file names neither parameter nor unit: check that it is discharge."]
    return stated_unit(units[0])


READERS = (
    Agency("USGS GeoJSON", recognises_geojson, read_geojson, is_table=False),
    Agency("USGS CSV", recognises_csv, read_csv),
)
