"""The California Data Exchange Center's CSV: a row for each station, sensor and date."""

from streamsim_core.data.record import Record, Step
from streamsim_core.errors import StreamSimError, listed, quoted
from streamsim_core.readers.agencies.frame.agency import Agency
from streamsim_core.readers.agencies.frame.headers import (
    has_header,
    optional,
    required,
    under_header,
    without_footer,
)
from streamsim_core.readers.agencies.frame.readings import (
    left_out,
    not_flow,
    readings,
    record_from,
    stated_unit,
)
from streamsim_core.readers.document import Document
from streamsim_core.readers.table import Table

_HEADER = ("station_id", "duration")
_SENSOR = ("sensor_type", "sens_short_name", "sens_type")
_STEPS: dict[str, Step] = {"D": "daily", "M": "monthly"}
_WITHIN_DAYS = ("H", "E")
# Acre-feet are also the unit of storage and evaporation, so the sensor must say that it is flow.
_FLOW_VOLUMES = "FNF|FLO|INFL|OUTFL|RUNOFF|REL|DIV"
_FLAGS = {"e": "estimated", "r": "revised", "n": "in error", "v": "out of the valid range"}
_CODES = (-9999, -9998, -9997)  # missing, and beyond the rating table


def recognises(document: Document) -> bool:
    return any(has_header(document, *_HEADER, sensor) for sensor in _SENSOR)


def read(document: Document) -> Record:
    table = under_header(document, *_HEADER)
    stamps = optional(table, "datetime", "actual_date")
    stamps = stamps.mask(stamps == "", optional(table, "obsdate", "obs_date"))
    table = table.assign(datetime=stamps, sensor_type=required(table, *_SENSOR))
    table = without_footer(table, "datetime")
    if table.empty:
        raise StreamSimError("The CDEC file has no values. Check the station, sensor and period.")
    table = table.assign(units=required(table, "units").str.upper())
    table, notes = _flow_rows(table.assign(duration=table["duration"].str.upper()))
    step = _STEPS.get(table["duration"].iloc[0], "daily")
    sensors = table["sensor_type"] + (" " + optional(table, "sensor_number")).str.rstrip()
    several = sensors.groupby(table["station_id"]).transform("nunique") > 1
    sites = table["station_id"].mask(several, table["station_id"] + " " + sensors)
    dates = table["datetime"].str.replace(r"^(\d{4})(\d\d)(\d\d)\b", r"\1-\2-\3", regex=True)
    dates = dates.str.replace(r"(-\d\d \d\d)(\d\d)$", r"\1:\2", regex=True)
    rows = readings(sites, dates, required(table, "value"), optional(table, "data_flag"))
    unit, _ = stated_unit(table["units"].iloc[0])
    return record_from(
        document, rows, unit=unit, step=step, flags=_FLAGS, codes=_CODES, notes=notes
    )


def _flow_rows(table: Table) -> tuple[Table, list[str]]:
    """Daily or monthly flows, or else finer ones, in the step and unit of most rows."""
    types = table["sensor_type"].str.upper()
    is_volume = (table["units"] == "AF") & types.str.contains(_FLOW_VOLUMES)
    is_flow = ((table["units"] == "CFS") | is_volume) & ~types.str.contains("ACC")
    kinds = table["sensor_type"] + " in " + table["units"]
    others = [quoted(kind) for kind in kinds[~is_flow].unique()]
    if not is_flow.any():
        raise not_flow(listed(others, 4))
    usable = is_flow & table["duration"].isin(_STEPS)
    if not usable.any():
        usable = is_flow & table["duration"].isin(_WITHIN_DAYS)
    if not usable.any():
        raise not_flow(f"values of the duration {quoted(table['duration'].iloc[0])}")
    groups = table["duration"] + " " + table["units"]
    kept = usable & (groups == groups[usable].mode().iloc[0])
    notes = left_out(others)
    if (rest := is_flow & ~kept).any():
        names = (table["station_id"] + " " + kinds + ", " + table["duration"])[rest].unique()
        notes.append(f"Left out, having another step or unit: {listed(map(quoted, names))}.")
    return table[kept], notes


READERS = (Agency("CDEC", recognises, read),)
