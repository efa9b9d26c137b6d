"""France's Hub'Eau: daily and monthly means, and recent readings, all in litres a second."""

from streamsim_core.data.record import Record
from streamsim_core.errors import listed, quoted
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
    left_out,
    not_flow,
    readings,
    record_from,
)
from streamsim_core.readers.document import Document

_MEAN_FLOWS = ("QmnJ", "QmJ", "QmM", "Q")  # in order of preference
_FLAGS = {"12": "doubtful"}


def recognises(document: Document) -> bool:
    return _ending(document) is not None


def read(document: Document) -> Record:
    date, value, kind = (
        name + (_ending(document) or "") for name in ("date_obs", "resultat_obs", "grandeur_hydro")
    )
    table = without_footer(under_header(document, date, value), date)
    kinds = list(required(table, kind).unique())
    wanted = next((name for name in _MEAN_FLOWS if name in kinds), None)
    others = [quoted(name) for name in kinds if name != wanted]
    if others and not wanted:
        raise not_flow(listed(others, 4))
    table = table[table[kind] == wanted]
    stations = optional(table, "code_station")
    sites = stations.mask(stations == "", optional(table, "code_site")).replace("", "Flow")
    flags = as_codes(optional(table, "code_qualification", "code_qualification_obs"))
    rows = readings(sites, table[date], table[value], flags)
    return record_from(document, rows, unit="L/s", flags=_FLAGS, notes=left_out(others))


def _ending(document: Document) -> str | None:
    """The columns of means end in "_elab"."""
    for row in opening_rows(document):
        for ending in ("_elab", ""):
            if {f"date_obs{ending}", f"resultat_obs{ending}", f"grandeur_hydro{ending}"} <= row:
                return ending
    return None


READERS = (Agency("Hub'Eau", recognises, read),)
