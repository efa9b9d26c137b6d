"""The Environment Agency's hydrology service: a row a reading, named by its measure."""

import re

from streamsim_core.data.record import Record
from streamsim_core.errors import listed, quoted
from streamsim_core.readers.agencies.frame.agency import Agency
from streamsim_core.readers.agencies.frame.headers import (
    has_header,
    opening,
    optional,
    required,
    under_header,
    without_footer,
)
from streamsim_core.readers.agencies.frame.readings import (
    NO_DATA,
    left_out,
    not_flow,
    readings,
    record_from,
)
from streamsim_core.readers.document import Document

# A measure is station, quantity, statistic, seconds and unit: …-flow-m-86400-m3s-qualified.
_MEASURE = r"-(?:flow|level|rainfall|gw)-"
_FLOWS = (r"-flow-m-86400-m3s", r"-flow-.*\b(?:i|Mean)-.*-m3_?s")  # in order of preference
_FLAGS = {
    "missing": NO_DATA,
    "estimated": "estimated",
    "suspect": "suspect",
    "unchecked": "unchecked",
}


def recognises(document: Document) -> bool:
    return has_header(document, "measure", "value") and bool(re.search(_MEASURE, opening(document)))


def read(document: Document) -> Record:
    table = under_header(document, "measure", "value")
    table = without_footer(table, "date" if "date" in table else "datetime")
    measures = table["measure"].str.replace(r".*/", "", regex=True)
    matches = (measures.str.contains(pattern) for pattern in _FLOWS)
    is_flow = next((match for match in matches if match.any()), measures.isna())
    others = [quoted(name, 100) for name in measures[~is_flow].unique()]
    if others and not is_flow.any():
        raise not_flow(listed(others, 4))
    table, sites = table[is_flow], measures[is_flow].str.replace("-flow-.*", "", regex=True)
    times = optional(table, "datetime")
    times = times.mask(times == "", required(table, "date", "datetime"))
    rows = readings(sites, times, table["value"], optional(table, "quality"))
    return record_from(document, rows, unit="m3/s", flags=_FLAGS, notes=left_out(others))


READERS = (Agency("Environment Agency", recognises, read),)
