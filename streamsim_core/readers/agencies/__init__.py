"""Files as agencies and planning models write them, each recognised by its content."""

from collections.abc import Callable
from dataclasses import dataclass

from streamsim_core.data.record import Record
from streamsim_core.readers.agencies import (
    ana,
    bom,
    camels,
    cdec,
    grdc,
    noaa_psl,
    nrfa,
    reclamation,
    riverware,
    statemod,
    wsc,
)
from streamsim_core.readers.agencies.usgs import api, rdb
from streamsim_core.readers.document import Document


@dataclass(frozen=True)
class Agency:
    """`recognises` is quick and looks only at how the file opens."""

    recognises: Callable[[Document], bool]
    read: Callable[[Document], Record]


AGENCIES: dict[str, Agency] = {
    "Reclamation natural flows": Agency(reclamation.recognises_sheet, reclamation.read_sheet),
    "Reclamation CSV": Agency(reclamation.recognises_csv, reclamation.read_csv),
    "USGS RDB": Agency(rdb.recognises, rdb.read),
    "USGS GeoJSON": Agency(api.recognises_geojson, api.read_geojson),
    "USGS CSV": Agency(api.recognises_csv, api.read_csv),
    "GRDC": Agency(grdc.recognises, grdc.read),
    "Water Survey of Canada": Agency(wsc.recognises, wsc.read),
    "Canada's GeoMet": Agency(wsc.recognises_geomet, wsc.read_geomet),
    "NRFA": Agency(nrfa.recognises, nrfa.read),
    "BoM reference station": Agency(bom.recognises_reference, bom.read_reference),
    "BoM Water Data Online": Agency(bom.recognises_online, bom.read_online),
    "ANA HidroWeb": Agency(ana.recognises, ana.read),
    "CDEC": Agency(cdec.recognises, cdec.read),
    "CAMELS US": Agency(camels.recognises_us, camels.read_us),
    "CAMELS": Agency(camels.recognises_table, camels.read_table),
    "RiverWare": Agency(riverware.recognises, riverware.read),
    "StateMod": Agency(statemod.recognises, statemod.read),
    "NOAA PSL index": Agency(noaa_psl.recognises, noaa_psl.read),
    "NOAA PSL CSV": Agency(noaa_psl.recognises_csv, noaa_psl.read_csv),
}
