"""A USGS gauge's whole record of daily mean discharge, by gauge number."""

import os
import re
from collections.abc import Sequence
from dataclasses import replace
from threading import Lock

import cachetools
import numpy as np
import pandas as pd

from streamsim_core.data.record import Record
from streamsim_core.errors import StreamSimError, counted
from streamsim_core.readers.agencies.usgs import api, codes
from streamsim_core.readers.document import Document
from streamsim_core.readers.options import ReadOptions
from streamsim_core.readers.usgs.client import Client

CREDIT = "U.S. Geological Survey, Water Data for the Nation"
CACHE_BYTES = 50_000_000
CACHE_SECONDS = 6 * 3600
_DAILY_MEAN_DISCHARGE = {"parameter_code": codes.DISCHARGE, "statistic_id": codes.MEAN}
_COLUMNS = ["time_series_id", "time", "value", "unit_of_measure", "approval_status", "qualifier"]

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
    _check_labels(table)
    series = _series_with_flow(table)
    if not series:
        raise StreamSimError(
            f"{gauge} has no daily mean discharge. It may measure only water level or quality; "
            "choose a streamflow gauge."
        )
    sites = _series_names(client, number, series) if len(series) > 1 else [location]
    record = _read_as_download(table, dict(zip(series, sites, strict=True)))
    return replace(record, notes=(_arrival_note(record, gauge), *record.notes))


def _check_labels(table: pd.DataFrame) -> None:
    """A file's reader would take a last row without a date for a footer, and drop it."""
    days = pd.to_datetime(table["time"], format="%Y-%m-%d", errors="coerce")
    if days.isna().any() or table["time_series_id"].isna().any():
        raise StreamSimError("USGS sent values without a date or a series. Try again later.")


def _series_with_flow(table: pd.DataFrame) -> list[str]:
    """The one with most values first."""
    flows = pd.to_numeric(table["value"], errors="coerce")
    has_flow = np.isfinite(flows) & ~flows.isin(codes.CODES)
    return list(table["time_series_id"][has_flow].value_counts().index)


def _read_as_download(table: pd.DataFrame, sites: dict[str, str]) -> Record:
    """The reader of the service's CSV files does the rest, so a fetch and a download agree."""
    rows = pd.concat(
        table[table["time_series_id"] == series].assign(monitoring_location_id=site)
        for series, site in sites.items()
    )
    try:
        return api.read_csv(Document(rows.to_csv(index=False).encode(), ReadOptions()))
    except StreamSimError as error:
        raise StreamSimError(f"USGS sent a table that cannot be read. {error}") from None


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
        f"USGS-{number} series {rank} {described.get(key, '')}".strip()
        for rank, key in enumerate(series, 1)
    ]


def _arrival_note(record: Record, gauge: str) -> str:
    days = [record.dates[np.isfinite(column)] for column in record.values.T]
    periods = [f"{counted(len(d), 'daily value')} from {d[0]} to {d[-1]}" for d in days]
    if len(periods) == 1:
        return f"{gauge}: received {periods[0]}."
    each = "; ".join(f"series {rank} has {period}" for rank, period in enumerate(periods, 1))
    return f"{gauge} has {len(periods)} discharge series, kept as separate sites: {each}."
