"""The table that CSV and Parquet share: `trace,year,month,<site>...`, by trace and time."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from streamsim_core.exports.base import Export, ExportLayout
from streamsim_core.exports.names import site_columns


def long_schema(layout: ExportLayout) -> pa.Schema:
    index = ["trace", *layout.timeline.labels]
    flows = [(name, pa.float64()) for name in site_columns(layout.sites, index)]
    return pa.schema([*((name, pa.int64()) for name in index), *flows])


def long_tables(export: Export) -> Iterator[pa.Table]:
    """The table a block at a time, so that writing it needs little memory."""
    schema, first = long_schema(export.layout), 1
    for block in export.blocks:
        traces, steps, sites = block.shape
        trace = np.repeat(first + np.arange(traces), steps)
        times = [np.tile(label, traces) for label in export.layout.timeline.labels.values()]
        yield pa.table([trace, *times, *block.reshape(-1, sites).T], schema=schema)
        first += traces
