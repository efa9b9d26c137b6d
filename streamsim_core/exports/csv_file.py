"""The ensemble CSV: `trace,year,month,<site>...`, sorted by trace and time."""

import csv
import io
from collections.abc import Iterator
from typing import BinaryIO

import numpy as np
import pyarrow as pa
import pyarrow.csv

from streamsim_core.ensemble import INDEX_COLUMNS, Ensemble, seasons_of
from streamsim_core.exports.names import site_columns, spreadsheet_text

_VALUES_PER_BLOCK = 1_000_000


def write_csv(ensemble: Ensemble, file: BinaryIO) -> None:
    header = io.StringIO()
    names = [*INDEX_COLUMNS, *map(spreadsheet_text, site_columns(ensemble.sites))]
    csv.writer(header, lineterminator="\n").writerow(names)
    file.write(header.getvalue().encode())
    for block in long_blocks(ensemble):
        pyarrow.csv.write_csv(block, file, pyarrow.csv.WriteOptions(include_header=False))


def long_blocks(ensemble: Ensemble) -> Iterator[pa.Table]:
    """The long table a few traces at a time, so that writing it needs little memory."""
    months = np.array(seasons_of(ensemble).months)
    size = max(1, _VALUES_PER_BLOCK // ensemble.flows[0].size)
    for first in range(0, len(ensemble.flows), size):
        flows = ensemble.flows[first : first + size]
        trace, year, season = np.indices(flows.shape[:3]).reshape(3, -1)
        columns = [first + trace + 1, year + 1, months[season], *flows.reshape(len(trace), -1).T]
        yield pa.table(columns, names=[*INDEX_COLUMNS, *site_columns(ensemble.sites)])
