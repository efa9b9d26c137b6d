"""The codes that all USGS formats share."""

from collections.abc import Sequence

import pandas as pd

from streamsim_core.errors import StreamSimError, listed, quoted
from streamsim_core.readers.agencies.frame.readings import not_flow

DISCHARGE = "00060"
MEAN = "00003"
INSTANT = ("00000", "00011")
CODES = (-999_999,)
FLAGS = {
    "e": "estimated",
    "estimated": "estimated",
    "ice": "affected by ice",
    "p": "provisional",
    "provisional": "provisional",
}
_PARAMETERS = {
    DISCHARGE: "discharge",
    "00010": "water temperature",
    "00045": "precipitation",
    "00054": "reservoir storage",
    "00062": "water level",
    "00065": "water level (gage height)",
    "00095": "conductance",
    "72137": "tidally filtered discharge",
}
_STATISTICS = {"00001": "maximum ", "00002": "minimum ", "00008": "median "}


def describe(parameter: str, statistic: str = "") -> str:
    name = _PARAMETERS.get(parameter, f"parameter {quoted(parameter)}")
    return _STATISTICS.get(statistic, "") + name if parameter == DISCHARGE else name


def no_discharge(others: Sequence[str]) -> StreamSimError:
    if not others:
        return StreamSimError("The USGS file has no values. Check the gauge and the period.")
    return not_flow(listed(dict.fromkeys(others), 4))


def gauge_numbers(cells: pd.Series) -> pd.Series:
    """With the leading zero that a spreadsheet drops."""
    return cells.mask(cells.str.fullmatch(r"\d{7}"), "0" + cells)


def named_by_series(rows: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """Where a gauge has several series of discharge, each becomes a site of its own."""
    counts = rows.groupby("site")["series"].nunique()
    several = counts.index[counts > 1]
    if several.empty:
        return rows, []
    names = rows["site"].mask(
        rows["site"].isin(several), rows["site"] + " series " + rows["series"].str[:8]
    )
    note = f"Several series of discharge at {listed(several)}: each is a site of its own."
    return rows.assign(site=names.array), [note]
