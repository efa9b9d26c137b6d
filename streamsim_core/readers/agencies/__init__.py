"""Files as agencies and planning models write them, each recognised by its content.

A new reader is a module here whose `READERS` is a tuple of `Agency`, and its name in the list.
"""

from importlib import import_module

from streamsim_core.readers.agencies.frame.agency import Agency

# Tried in this order, before the general table reader in layouts/.
_MODULES = (
    "standards.netcdf",
    "standards.waterml",
    "usgs.api",
    "standards.json_records",
    "reclamation",
    "usgs.rdb",
    "grdc",
    "wsc",
    "nrfa",
    "bom",
    "ana",
    "cdec",
    "hubeau",
    "england",
    "camels",
    "riverware",
    "statemod",
    "noaa_psl",
)
AGENCIES: dict[str, Agency] = {
    agency.title: agency
    for module in _MODULES
    for agency in import_module(f"{__name__}.{module}").READERS
}
