"""A USGS gauge's whole record of daily mean discharge, by gauge number."""

import os
import re
from collections.abc import Sequence
from dataclasses import replace
from threading import Lock
from typing import TYPE_CHECKING

import cachetools
import numpy as np

from streamsim_core.errors import StreamSimError, counted, listed, quoted
from streamsim_core.readers.assemble import assemble
from streamsim_core.readers.usgs_client import Client
from streamsim_core.record import Record

if TYPE_CHECKING:
    from pandas import DataFrame

CREDIT = "U.S. Geological Survey, Water Data for the Nation"
CACHE_BYTES = 50_000_000
CACHE_SECONDS = 6 * 3600
_DAILY_MEAN_DISCHARGE = {"parameter_code": "00060", "statistic_id": "00003"}
_COLUMNS = ["time_series_id", "time", "value", "unit_of_measure", "approval_status", "qualifier"]
_NO_VALUE = -999999

_cache: cachetools.TTLCache[tuple[str | None, str], Record] = cachetools.TTLCache(
    CACHE_BYTES, CACHE_SECONDS, getsizeof=lambda record: record.values.nbytes
)


def fetch_gauge(number: str, *, api_key: str | None = None) -> Record:
    """Daily mean discharge, a site for each series. The first note gives the period received."""
    base_url = os.environ.get("STREAMSIM_USGS_URL") or None
    return _fetch(Client(base_url, (api_key or "").strip() or None), gauge_number(number))


def gauge_number(text: str) -> str:
    """The digits of "01440000" or "USGS-01440000"."""
    if match := re.fullmatch(r"(?i:usgs[-: ]*)?([0-9]{8,15})", text.strip()):
        return match[1]
    # What was typed is not repeated, in case it was an API key in the wrong box.
    raise StreamSimError(
        "A USGS gauge number has 8 to 15 digits, such as 01440000. Keep any leading zero."
    )


@cachetools.cached(_cache, key=lambda client, number: (client.base_url, number), lock=Lock())
def _fetch(client: Client, number: str) -> Record:
    location = f"USGS-{number}"
    gauge = f"USGS {number}{_name(client, number)}"
    table = client.table(
        "get_daily", _COLUMNS, monitoring_location_id=location, **_DAILY_MEAN_DISCHARGE
    )
    table = _with_flows(table)
    if table.empty:
        raise StreamSimError(
            f"{gauge} has no daily mean discharge. It may measure only water level or quality; "
            "choose a streamflow gauge."
        )
    series = list(table["time_series_id"].value_counts().index)
    sites = _series_names(client, number, series) if len(series) > 1 else [f"USGS {number}"]
    record = _record(table, series, sites)
    return replace(record, notes=(*_arrival_notes(record, gauge), *record.notes))


def _name(client: Client, number: str) -> str:
    """Asking for the name also tells an unknown gauge from one without discharge."""
    names = client.table(
        "get_monitoring_locations",
        ["monitoring_location_name"],
        monitoring_location_id=f"USGS-{number}",
    )["monitoring_location_name"]
    if names.empty:
        raise StreamSimError(f"USGS has no gauge {number}. Look it up at waterdata.usgs.gov.")
    return f" ({names.iloc[0]})" if isinstance(names.iloc[0], str) else ""


def _series_names(client: Client, number: str, series: Sequence[str]) -> list[str]:
    """Numbered, since descriptions can be missing or the same."""
    about = client.table(
        "get_time_series_metadata",
        ["id", "web_description", "sublocation_identifier"],
        monitoring_location_id=f"USGS-{number}",
        **_DAILY_MEAN_DISCHARGE,
    )
    descriptions = about["web_description"].fillna(about["sublocation_identifier"]).fillna("")
    described = dict(zip(about.get("time_series_id", []), descriptions, strict=True))
    return [
        f"USGS {number} series {rank} {described.get(key, '')}".strip()
        for rank, key in enumerate(series, 1)
    ]


def _arrival_notes(record: Record, gauge: str) -> list[str]:
    days = [record.dates[np.isfinite(column)] for column in record.values.T]
    periods = [f"{counted(len(d), 'daily value')} from {d[0]} to {d[-1]}" for d in days]
    if len(periods) == 1:
        return [f"{gauge}: received {periods[0]}."]
    each = "; ".join(f"series {rank} has {period}" for rank, period in enumerate(periods, 1))
    return [f"{gauge} has {len(periods)} discharge series, kept as separate sites: {each}."]


def _with_flows(table: "DataFrame") -> "DataFrame":
    """The rows that hold a flow, with numbers and dates in place of text."""
    import pandas as pd

    flows = pd.to_numeric(table["value"], errors="coerce")
    days = pd.to_datetime(table["time"], format="%Y-%m-%d", errors="coerce")
    kept = table.assign(value=flows, time=days)[np.isfinite(flows) & (flows != _NO_VALUE)]
    if kept[["time", "time_series_id"]].isna().any(axis=None):
        raise StreamSimError("USGS sent values without a date or a series. Try again later.")
    return kept


def _record(table: "DataFrame", series: Sequence[str], sites: Sequence[str]) -> Record:
    if others := sorted(set(map(str, table["unit_of_measure"])) - {"ft^3/s"}):
        raise StreamSimError(
            f"USGS sent discharge in {quoted(others[0])}, not ft^3/s. "
            "Download the file from waterdata.usgs.gov, open it and state its unit."
        )
    belongs = table["time_series_id"].to_numpy()[:, None] == np.array(series)
    values = np.where(belongs, table["value"].to_numpy(float)[:, None], np.nan)
    dates = table["time"].to_numpy()
    return assemble(dates, values, sites, unit="ft3/s", step="daily", notes=_flag_notes(table))


def _flag_notes(table: "DataFrame") -> list[str]:
    qualifiers = table["qualifier"].astype(str).str.upper()
    flagged = {
        "estimated": qualifiers.str.contains("ESTIMATED", na=False),
        "ice-affected": qualifiers.str.contains(r"\bICE\b", na=False),
        "provisional": table["approval_status"] == "Provisional",
    }
    counts = [counted(int(f.sum()), f"{kind} value") for kind, f in flagged.items() if f.any()]
    return [f"Kept: {listed(counts)}."] if counts else []
