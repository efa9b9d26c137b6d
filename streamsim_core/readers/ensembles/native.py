"""An ensemble in NetCDF, as `flow(trace, time, site)`, or in HEC-DSS collections."""

import json
from collections import defaultdict

import numpy as np

from streamsim_core.arrays import Floats
from streamsim_core.data.units import UNKNOWN
from streamsim_core.errors import StreamSimError
from streamsim_core.readers.agencies.frame.quantities import is_flow, plain_unit
from streamsim_core.readers.ensembles.traces import Traces, calendar_of, stacked, starts_of
from streamsim_core.readers.native import run_script
from streamsim_core.readers.native.netcdf import MEMBERS, open_netcdf


def from_netcdf(content: bytes) -> Traces:
    file = open_netcdf(content)
    clock = file.time.dimensions[0]
    found = [
        (variable, members[0])
        for variable in file.variables.values()
        if len(members := list(filter(MEMBERS.match, variable.dimensions))) == 1
        if variable.dimensions.count(clock) == 1 and clock != members[0] and not variable.is_text
        if len(variable.dimensions) <= 3 and is_flow(variable.name, variable.fact("units"))
    ]
    if len(found) != 1:
        raise StreamSimError(
            "An ensemble in NetCDF has one variable of flow, by trace (or member), time and site."
        )
    ((variable, member),) = found
    flows = np.moveaxis(variable.values, [*map(variable.dimensions.index, (member, clock))], [0, 1])
    flows = flows.reshape(*flows.shape[:2], -1)
    along = [name for name in variable.dimensions if name not in (member, clock)]
    sites = file.names_along(along[0], flows.shape[2]) if along else [variable.name]
    unit = file.attributes.get("unit") or plain_unit(variable.fact("units"))
    return Traces(flows, calendar_of(file.times()), sites, unit)


def from_dss(content: bytes) -> Traces:
    about, members = run_script("dump_dss.py", content, "HEC-DSS")
    if not members:
        raise StreamSimError(
            "The HEC-DSS file has no collection of FLOW series (F part C:000001|)."
        )
    if len({(m.get("unit"), m["interval"], m["ends"].tobytes()) for m in members}) > 1:
        raise StreamSimError("The collections' members must all have the same dates and unit.")
    try:
        names = {stem.upper(): str(site) for stem, site in json.loads(about)["sites"].items()}
    except (ValueError, LookupError, TypeError, AttributeError):
        names = {}  # another program's file
    by_site: dict[str, list[Floats]] = defaultdict(list, {stem: [] for stem in names})
    for member in sorted(members, key=lambda member: member["version"]):
        by_site[member["site"].upper() if names else member["site"]].append(member["values"])
    first = members[0]
    return Traces(
        stacked(list(by_site.values())),
        calendar_of(starts_of(first["ends"], first["interval"])),
        [names.get(stem, stem) for stem in by_site],
        first["unit"] or UNKNOWN,
    )
