"""The UK National River Flow Archive's CSV: rows of facts, then date, value and flag."""

from streamsim_core.data.record import Record
from streamsim_core.errors import StreamSimError, quoted
from streamsim_core.readers.agencies.frame.agency import Agency
from streamsim_core.readers.agencies.frame.headers import has_header, key, optional, without_footer
from streamsim_core.readers.agencies.frame.readings import (
    not_flow,
    readings,
    record_from,
    stated_unit,
)
from streamsim_core.readers.document import Document

_SECTIONS = ("file", "database", "station", "datatype", "data")
_NOT_MEAN_FLOW = ("amax", "pot", "gauging")


def recognises(document: Document) -> bool:
    return has_header(document, "datatype", "id") and has_header(document, "station", "id")


def read(document: Document) -> Record:
    table = document.table()
    is_fact = table.iloc[:, 0].str.lower().isin(_SECTIONS)
    if table.shape[1] < 3 or not is_fact.any():
        raise StreamSimError("The NRFA header is damaged. Download the file again.")
    facts = {(key(row[0]), key(row[1])): row[2] for row in table[is_fact].to_numpy()}
    parameter = facts.get(("datatype", "parameter"), "flow").lower()
    if parameter != "flow" or facts.get(("datatype", "id"), "").lower().startswith(_NOT_MEAN_FLOW):
        raise not_flow(quoted(facts.get(("datatype", "name"), parameter)))
    body = table[table.index > table.index[is_fact][-1]].iloc[:, :3]
    if (table.index[~is_fact] < table.index[is_fact][-1]).sum() > len(facts):
        raise StreamSimError("The file joins several NRFA downloads. Read them one at a time.")
    body = without_footer(body.set_axis(["date", "value", "flag"], axis="columns"), "date")
    site = " ".join(facts.get(("station", name), "") for name in ("id", "name")).strip()
    unit, notes = stated_unit(facts.get(("datatype", "units"), ""))
    rows = readings(site or "Flow", body["date"], body["value"], optional(body, "flag"))
    return record_from(document, rows, unit=unit, flags={"e": "estimated"}, notes=notes)


READERS = (Agency("NRFA", recognises, read),)
