"""Australia's Bureau of Meteorology: Hydrologic Reference Stations and Water Data Online."""

import re

from streamsim_core.data.record import Record, Step
from streamsim_core.errors import StreamSimError, quoted
from streamsim_core.readers.agencies.frame.agency import Agency
from streamsim_core.readers.agencies.frame.headers import (
    has_header,
    opening,
    optional,
    stated,
    under_header,
    without_footer,
)
from streamsim_core.readers.agencies.frame.quantities import is_flow
from streamsim_core.readers.agencies.frame.readings import (
    NO_DATA,
    not_flow,
    readings,
    record_from,
    stated_unit,
)
from streamsim_core.readers.document import Document

# Letters since 2015, numbers before.
_REFERENCE_FLAGS = {
    "c": "poor",
    "e": "unreliable",
    "g": "filled by a model",
    "150": "of doubtful quality",
    "255": NO_DATA,
    "300": "filled by a model",
}
_ONLINE_FLAGS = {
    "110": "estimated",
    "140": "of unknown quality",
    "210": "not of release quality",
    "255": NO_DATA,
}
# The website's labels, and those of the KiWIS service behind it, which other agencies also run.
_NUMBER = "Station[ _](?:Number|no)"
_NAME = "Station[ _](?:Long ?)?Name"


def recognises_reference(document: Document) -> bool:
    is_reference = "hydrologic reference stations" in opening(document).lower()
    return is_reference and has_header(document, "date")


def read_reference(document: Document) -> Record:
    head = opening(document)
    table = without_footer(under_header(document, "date"), "date")
    flow = next((n for n in table.columns if n == "q" or "flow" in n), None)
    if flow is None:
        if any("level" in name for name in table.columns):
            raise not_flow("water levels")
        raise StreamSimError('The file has no column "Flow" or "Q". Download it again.')
    title = re.search(r"(?i)(daily|monthly)[\w ]{0,20}flow \(([^()\n]+)\)", head)
    step: Step | None = title and ("daily" if title[1].lower() == "daily" else "monthly")
    unit, notes = stated_unit(title[2] if title else "", step)
    station = re.search(r'(?m)^"?#\W+([^"\n]{1,100}) \(([A-Z]{0,2}\d{5,}\w*)\)', head)
    site = f"{station[2]} {station[1]}" if station else "Flow"
    rows = readings(site, table["date"], table[flow], optional(table, "bureauqcode", "qcode"))
    return record_from(document, rows, unit=unit, step=step, flags=_REFERENCE_FLAGS, notes=notes)


def recognises_online(document: Document) -> bool:
    return has_header(document, "timestamp", "value") and bool(_parameter(opening(document)))


def read_online(document: Document) -> Record:
    head = opening(document)
    spelling = stated(head, "(?:ts_)?Unit ?Symbol") or stated(head, "(?:ts_)?Unit(?: ?Name)?")
    if not is_flow(parameter := _parameter(head), spelling):
        raise not_flow(quoted(parameter))
    if len(set(re.findall(rf"(?im)^\W{{0,9}}{_NUMBER}\W+(\w+)", document.text))) > 1:
        raise StreamSimError("The file joins several stations' downloads. Read them one at a time.")
    series = stated(head, "Time ?series Name|ts_name")
    if re.search(r"(?i:daily|monthly|yearly|day|month|year)\.?(Max|Min)", series):
        raise not_flow(f"the extremes {quoted(series)}")
    table = without_footer(under_header(document, "timestamp", "value"), "timestamp")
    unit, notes = stated_unit(spelling)
    site = f"{stated(head, _NUMBER)} {stated(head, _NAME)}".strip()
    flags = optional(table, "qualitycode")
    rows = readings(site or "Flow", table["timestamp"], table["value"], flags)
    return record_from(document, rows, unit=unit, flags=_ONLINE_FLAGS, notes=notes)


def _parameter(head: str) -> str:
    return stated(head, "Parameter ?Type(?:[ _]Name)?") or stated(
        head, "(?:Station ?)?Parameter(?:[ _]Name)?"
    )


READERS = (
    Agency("BoM reference station", recognises_reference, read_reference),
    Agency("BoM Water Data Online", recognises_online, read_online),
)
