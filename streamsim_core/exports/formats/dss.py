"""HEC-DSS 7: a collection of regular time series for each site, one member for each trace."""

import json
from pathlib import Path
from threading import Lock
from typing import Any

from streamsim_core.data.units import UNITS
from streamsim_core.errors import StreamSimError
from streamsim_core.exports.base import Export, ExportLayout, Format, check_limit
from streamsim_core.exports.names import file_stems
from streamsim_core.windows import replace_file

_UNITS = {"m3/s": "CMS", "ft3/s": "CFS", "acre-ft": "AC-FT", "hm3": "MCM"}
_MAX_SERIES = 100_000
_LIBRARY = Lock()  # it keeps global state, and each of the dashboard's visitors has a thread


def load_hecdss() -> Any:
    try:
        import hecdss

        hecdss.HecDss.set_global_debug_level(0)
    except ImportError:
        raise StreamSimError(
            "HEC-DSS needs the hecdss package. Install it with: pip install hecdss"
        ) from None
    except OSError:
        raise StreamSimError(
            "The hecdss package has no library that runs on this computer. Write HEC-DSS on "
            "Windows or on Linux for x86-64, or choose another format."
        ) from None
    return hecdss


def _check(layout: ExportLayout) -> None:
    series = layout.traces * len(layout.sites)
    check_limit("HEC-DSS", series, _MAX_SERIES, "series (traces times sites)")
    load_hecdss()


def _write(export: Export, path: Path) -> None:
    hecdss, layout = load_hecdss(), export.layout
    stems, interval = file_stems(layout.sites), f"1{layout.timeline.period.title()}"
    model = file_stems([str(export.about["model"])])[0].upper()
    draft = path.with_name("flows.dss")  # the library adds .dss to any other name
    with _LIBRARY, hecdss.HecDss(str(draft)) as file:
        series = _empty_series(hecdss, layout)
        for number, flows in export.traces():
            for stem, values in zip(stems, flows.T, strict=True):
                series.id = f"/STREAMSIM/{stem}/FLOW//{interval}/C:{number:06}|{model}/"
                series.values = values.copy()
                _put(file, series)
        about = hecdss.text.Text()
        about.id = "/STREAMSIM//ABOUT////"
        sites = dict(zip(stems, layout.sites, strict=True))
        about.text = json.dumps({**export.about, "sites": sites}, indent=2)
        _put(file, about)
    replace_file(draft, path)


def _empty_series(hecdss: Any, layout: ExportLayout) -> Any:
    series = hecdss.RegularTimeSeries()
    # DSS stamps a period at its end, and stores a regular series by its first stamp alone.
    series.times = [layout.timeline.ends[0].astype("datetime64[s]").item()]
    series.units = _UNITS.get(layout.unit, layout.unit.upper())
    series.data_type = "PER-CUM" if UNITS[layout.unit].accumulates else "PER-AVER"
    return series


def _put(file: Any, record: Any) -> None:
    if status := file.put(record):
        raise OSError(f"the HEC-DSS library gave error {status}")


DSS = Format(
    "dss",
    "HEC-DSS",
    "A collection for each site, for HEC-ResSim and HEC-DSSVue.",
    ".dss",
    _write,
    max_values=50_000_000,
    check=_check,
    calendar=(1000, 9899),  # the library reads whole blocks, of up to a century, before 10000
)
