"""USGS tab-delimited (RDB) files: instantaneous and daily values, and monthly and annual means."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from streamsim_core.data.record import Record, Step
from streamsim_core.errors import StreamSimError
from streamsim_core.readers.agencies.frame.agency import Agency
from streamsim_core.readers.agencies.frame.headers import (
    from_header,
    labelled,
    opening,
    opening_rows,
    optional,
    required,
    without_footer,
)
from streamsim_core.readers.agencies.frame.readings import (
    left_out,
    month_starts,
    not_flow,
    readings,
    record_from,
)
from streamsim_core.readers.agencies.usgs import codes
from streamsim_core.readers.document import Document
from streamsim_core.readers.table import Table

# A column is named for its time series, parameter and statistic: 143377_00060_00003.
_SERIES = re.compile(r"(?:x_?|(\w*?)_)?(\d{5})(?:_(\d{5}))?")
_STEPS: dict[str, Step] = {
    "datetime": "daily",
    "dv_dt": "daily",
    "month_nu": "monthly",
    "year_nu": "annual",
}


def recognises(document: Document) -> bool:
    rows = opening_rows(document)
    return any({"agency_cd", "site_no"} <= row and "date" not in row for row in rows)


def read(document: Document) -> Record:
    blocks = list(_blocks(from_header(document, "agency_cd", "site_no")))
    steps = {_step(block) for block in blocks}
    if len(steps) != 1:
        raise StreamSimError("The USGS header is damaged or mixes time steps. Download it again.")
    step = steps.pop()
    found = [_daily(b) if step == "daily" else _means(document, b, step) for b in blocks]
    others = [other for _, names in found for other in names]
    if not others and not any(frames for frames, _ in found) and any(map(len, blocks)):
        raise StreamSimError("No column is named for a USGS parameter, such as 00060.")
    flows = [frame for frames, _ in found for frame in frames]
    if not flows:
        raise codes.no_discharge(others)
    rows, notes = codes.named_by_series(pd.concat(flows))
    notes += left_out(others)
    if re.search(r"(?i)</?(html|font|body|p)\b", document.text[-2000:]):
        notes.append("A web page follows the data, so the download may have stopped early.")
    return record_from(
        document, rows, unit="ft3/s", step=step, flags=codes.FLAGS, codes=codes.CODES, notes=notes
    )


def _blocks(table: Table) -> Iterator[Table]:
    """Each gauge has a header of its own, then a line of column widths such as "5s 15s"."""
    is_header = table.apply(lambda cells: cells.str.lower() == "agency_cd").any(axis="columns")
    starts = np.flatnonzero(is_header)
    for start, end in zip(starts, [*starts[1:], len(table)], strict=False):
        block = labelled(table.iloc[start:end])
        agency = block["agency_cd"]
        yield block[~agency.str.match(r"(?i)\d+[sdn]$|#")]


def _step(block: Table) -> Step:
    if "peak_va" in block:
        raise not_flow("annual peaks")
    if "begin_yr" in block:
        raise not_flow("averages over many years")
    for name, step in _STEPS.items():
        if name in block:
            return step
    raise not_flow("a USGS table without daily, monthly or annual values")


def _daily(block: Table) -> tuple[list[pd.DataFrame], list[str]]:
    """The block's series of mean discharge, and the names of its other series."""
    dated_by = "dv_dt" if "dv_dt" in block else "datetime"
    block = without_footer(block, dated_by)
    gauges = codes.gauge_numbers(required(block, "site_no"))
    flows, others = [], []
    for name in block.columns:
        if name == "dv_va":
            series, parameter, statistic, flag = "", codes.DISCHARGE, codes.MEAN, "dv_cd"
        elif found := _SERIES.fullmatch(name):
            (series, parameter, statistic), flag = found.groups(""), f"{name}_cd"
        else:
            continue
        if parameter == codes.DISCHARGE and statistic in (codes.MEAN, *codes.INSTANT, ""):
            rows = readings(gauges, block[dated_by], block[name], optional(block, flag))
            flows.append(rows.assign(series=series))
        else:
            others += [f"{codes.describe(parameter, statistic)} at {g}" for g in gauges.unique()]
    return flows, others


def _means(document: Document, block: Table, step: Step) -> tuple[list[pd.DataFrame], list[str]]:
    """The same for a table of monthly or annual statistics, which has a parameter a row."""
    block = without_footer(block, "year_nu")
    parameters = required(block, "parameter_cd").str.zfill(5)
    others = [codes.describe(code) for code in parameters.unique() if code != codes.DISCHARGE]
    block = block[parameters == codes.DISCHARGE]
    if block.empty:
        return [], others
    water_years = re.search(r"(?i)water[ -]?year", opening(document))
    months = block["month_nu"] if step == "monthly" else -2 if water_years else 1
    dates = month_starts(block["year_nu"], months).astype("M8[D]")
    gauges = codes.gauge_numbers(required(block, "site_no"))
    rows = readings(gauges, dates, required(block, "mean_va"))
    return [rows.assign(series=optional(block, "ts_id", "dd_nu"))], others


READERS = (Agency("USGS RDB", recognises, read),)
