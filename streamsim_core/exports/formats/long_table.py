"""The table that CSV and Parquet share: `trace,year,month,<site>...`, by trace and time."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from streamsim_core.data.ensemble import site_columns
from streamsim_core.exports.base import Export, ExportLayout


def long_schema(layout: ExportLayout) -> pa.Schema:
    index = ["trace", *layout.timeline.labels]
    sources = [f"{site}_source_year" for site in layout.sites if layout.source_years]
    flows = site_columns(layout.sites, [*index, *sources])
    kinds = ((index, pa.int64()), (flows, pa.float64()), (sources, pa.int64()))
    return pa.schema([(name, kind) for names, kind in kinds for name in names])


def long_tables(export: Export) -> Iterator[pa.Table]:
    """The table a block at a time, so that writing it needs little memory."""
    schema, first = long_schema(export.layout), 1
    for block in export.blocks:
        traces, steps, columns = block.shape
        trace = np.repeat(first + np.arange(traces), steps)
        times = [np.tile(label, traces) for label in export.layout.timeline.labels.values()]
        yield pa.table([trace, *times, *block.reshape(-1, columns).T], schema=schema)
        first += traces
