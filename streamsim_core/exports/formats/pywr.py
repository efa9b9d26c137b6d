"""A Pywr model that runs: `model.json`, and for each site a table with a column for each trace."""

import json
from pathlib import Path
from typing import Any

import pyarrow as pa

from streamsim_core.data.units import UNITS, convertible_units
from streamsim_core.errors import StreamSimError
from streamsim_core.exports.base import Export, ExportLayout, Format, check_limit
from streamsim_core.exports.formats.csv_file import write_tables
from streamsim_core.exports.names import file_stems
from streamsim_core.exports.timeline import Timeline

_MAX_TRACES = 20_000
_ON_NEGATIVES = (
    "A Pywr catchment cannot take water away, so the model counts negative flows as zero. "
    "The tables keep them."
)


def _units(source: str) -> list[str]:
    """Pywr's flows are volumes a day, so these are the volumes, the flows' usual one first."""
    volumes = [name for name in convertible_units(source) if UNITS[name].accumulates]
    return sorted(volumes, key=lambda name: name != UNITS[source].total)


def _check(layout: ExportLayout) -> None:
    check_limit("Pywr", layout.traces, _MAX_TRACES, "traces")
    if len(layout.timeline) < 3:
        raise StreamSimError("Pywr needs 3 steps to tell a table's step. Ask for more years.")


def _write(export: Export, folder: Path) -> None:
    layout, flows = export.layout, export.whole()
    model = _empty_model(export)
    names = ["date", *(f"trace {number + 1}" for number in range(layout.traces))]
    for site, stem in enumerate(file_stems(layout.sites)):
        # Dated by their last day, years from any month become the right pandas periods.
        table = pa.table([layout.timeline.last_days, *flows[:, :, site]], names=names)
        write_tables(names, [table], folder / f"{stem}.csv")
        _add_site(model, stem, layout.sites[site], negatives=flows[:, :, site].min() < 0)
    (folder / "model.json").write_text(json.dumps(model, indent=2) + "\n", encoding="ascii")


def _empty_model(export: Export) -> dict[str, Any]:
    timeline = export.layout.timeline
    return {
        "metadata": {
            "title": "Simulated streamflow",
            "description": f"Flows are in {export.about['unit']}.",
            "minimum_version": "1.0",
            "streamsim": export.about,
        },
        "timestepper": {
            "start": str(timeline.starts[0]),
            "end": str(timeline.last_days[-1]),
            "timestep": _timestep(timeline),
        },
        "scenarios": [{"name": "trace", "size": export.layout.traces}],
        "nodes": [],
        "edges": [],
        "parameters": {},
        "recorders": {},
    }


def _timestep(timeline: Timeline) -> str | int:
    if timeline.period == "year":
        months = (
            "JAN",
            "FEB",
            "MAR",
            "APR",
            "MAY",
            "JUN",
            "JUL",
            "AUG",
            "SEP",
            "OCT",
            "NOV",
            "DEC",
        )
        return f"Y-{months[timeline.last_days[0].item().month - 1]}"
    return "M" if timeline.period == "month" else 1


def _add_site(model: dict[str, Any], stem: str, site: str, *, negatives: bool) -> None:
    """A catchment that drains to an outlet, whose flow is recorded."""
    flow, outlet = f"{stem} flow", f"{stem} outlet"
    model["parameters"][flow] = {
        "type": "dataframe",
        "url": f"{stem}.csv",
        "scenario": "trace",
        "index_col": "date",
        "parse_dates": True,
        "float_precision": "round_trip",
    }
    if negatives:
        gain = {"type": "max", "parameter": flow, "threshold": 0, "comment": _ON_NEGATIVES}
        flow = f"{stem} gain"
        model["parameters"][flow] = gain
    model["nodes"] += [
        {"name": stem, "type": "catchment", "flow": flow, "comment": site},
        {"name": outlet, "type": "output"},
    ]
    model["edges"].append([stem, outlet])
    model["recorders"][f"{stem} outflow"] = {"type": "numpyarraynoderecorder", "node": outlet}


PYWR = Format(
    "pywr",
    "Pywr",
    "A model that runs, with a scenario for each trace. Flows are volumes a day.",
    None,
    _write,
    max_values=50_000_000,
    check=_check,
    units=_units,
    per_day=True,
    # pandas 2 counts nanoseconds, up to April 2262, and Pywr looks one step past its last.
    calendar=(1678, 2260),
    on_negatives=_ON_NEGATIVES,
)
