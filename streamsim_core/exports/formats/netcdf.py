"""NetCDF (64-bit offset) under the CF conventions: `flow(trace, time, site)`."""

from pathlib import Path
from typing import Any

import numpy as np

from streamsim_core.data.units import UNITS
from streamsim_core.exports.base import Export, ExportLayout, Format
from streamsim_core.exports.names import fact_text
from streamsim_core.exports.timeline import Timeline

# Where UDUNITS spells a unit differently. Its own acre_foot is in survey feet, and ours is not.
_UDUNITS = {
    "m3/s": "m3 s-1",
    "ft3/s": "ft3 s-1",
    "L/s": "L s-1",
    "ML/day": "ML day-1",
    "acre-ft": "43560 ft3",
    "kaf": "43560000 ft3",
}


def _write(export: Export, path: Path) -> None:
    from scipy.io import netcdf_file

    layout = export.layout
    with netcdf_file(path, "w", version=2) as file:
        _describe(
            file,
            Conventions="CF-1.8",
            title="Simulated streamflow",
            source=f"StreamSim {export.about['version']}",
            **export.about,
        )
        _add_traces(file, layout.traces)
        _add_time(file, layout.timeline)
        _add_sites(file, layout.sites)
        flow = file.createVariable("flow", "d", ("trace", "time", "site"))
        _describe(flow, coordinates="site_name", **_flow_attributes(layout))
        for number, flows in export.traces():
            flow[number - 1] = flows


def _add_traces(file: Any, count: int) -> None:
    file.createDimension("trace", count)
    trace = file.createVariable("trace", "i", ("trace",))
    trace[:] = np.arange(1, count + 1)
    _describe(trace, standard_name="realization", long_name="trace", units="1")


def _add_time(file: Any, timeline: Timeline) -> None:
    origin = timeline.starts[0]
    edges = (np.column_stack([timeline.starts, timeline.ends]) - origin).astype(int)
    file.createDimension("time", len(timeline))
    file.createDimension("bounds", 2)
    file.createVariable("time_bounds", "i", ("time", "bounds"))[:] = edges
    time = file.createVariable("time", "i", ("time",))
    time[:] = edges[:, 0]
    _describe(
        time,
        standard_name="time",
        axis="T",
        units=f"days since {origin}",
        calendar="proleptic_gregorian",
        bounds="time_bounds",
    )


def _add_sites(file: Any, sites: tuple[str, ...]) -> None:
    characters = np.array([site.encode() for site in sites])[:, None].view("S1")
    file.createDimension("site", len(sites))
    file.createDimension("name_length", characters.shape[1])
    names = file.createVariable("site_name", "c", ("site", "name_length"))
    names[:] = characters
    _describe(names, long_name="site", _Encoding="utf-8")


def _flow_attributes(layout: ExportLayout) -> dict[str, str]:
    unit = UNITS[layout.unit]
    if unit.kind == "unknown":
        return {"long_name": "streamflow, in the unit of the record"}
    units = _UDUNITS.get(layout.unit, layout.unit)
    if unit.accumulates:
        name = f"streamflow in each {layout.timeline.period} ({layout.unit})"
        return {"long_name": name, "units": units, "cell_methods": "time: sum"}
    return {
        "long_name": "streamflow",
        "standard_name": "water_volume_transport_in_river_channel",
        "units": units,
        "cell_methods": "time: mean",
    }


def _describe(target: Any, **attributes: object) -> None:
    for name, value in attributes.items():
        setattr(target, name, fact_text(value).encode())


NETCDF = Format(
    "netcdf",
    "NetCDF",
    "One array of trace, time and site, under the CF conventions.",
    ".nc",
    _write,
    max_values=125_000_000,
    calendar=(1, 999_999),
)
