"""Trace folders for a RiverWare Trace Directory DMI: `trace1/<object>.Inflow`, and so on."""

import json
from pathlib import Path

from streamsim_core.data.units import UNITS
from streamsim_core.exports.base import Export, ExportLayout, Format, check_limit
from streamsim_core.exports.names import file_stems

_UNITS = {"m3/s": "cms", "ft3/s": "cfs", "acre-ft": "acre-ft/{period}"}
_MAX_FILES = 100_000


def _units(source: str) -> list[str]:
    if UNITS[source].kind not in ("rate", "volume"):
        return []
    return ["acre-ft", "ft3/s", "m3/s"] if source == "kaf" else list(_UNITS)


def _check(layout: ExportLayout) -> None:
    files = layout.traces * len(layout.sites)
    check_limit("RiverWare", files, _MAX_FILES, "files (traces times sites)")


def _write(export: Export, folder: Path) -> None:
    timeline, sites = export.layout.timeline, export.layout.sites
    slots = [f"{stem}.Inflow" for stem in file_stems(sites)]
    units = _UNITS[export.layout.unit].format(period=timeline.period)
    header = [
        f"start_date: {timeline.last_days[0]} 24:00",  # RiverWare names a step by its end
        f"timestep: 1 {timeline.period.upper()}",
        f"units: {units}",
        "scale: 1",
    ]
    for number, flows in export.traces():
        (trace := folder / f"trace{number}").mkdir()
        for slot, values in zip(slots, flows.T.tolist(), strict=True):
            _write_lines(trace / slot, [*header, *map(repr, values)])
    control = [f"{slot}: units={units} scale=1 import=resize" for slot in slots]
    _write_lines(folder / "inflows.control", control)
    about = {**export.about, "sites": dict(zip(slots, sites, strict=True))}
    _write_lines(folder / "about.json", [json.dumps(about, indent=2)])


def _write_lines(path: Path, lines: list[str]) -> None:
    path.write_text("\n".join(lines) + "\n", encoding="ascii")


RIVERWARE = Format(
    "riverware",
    "RiverWare",
    "A folder for each trace, with a control file for a Trace Directory DMI.",
    None,
    _write,
    max_values=25_000_000,
    check=_check,
    units=_units,
    calendar=(1, 9999),
)
