"""The CSV of downscaled rain."""

from pathlib import Path

import numpy as np
import pyarrow as pa

from streamsim_core.downscaling.resampling import Realisations
from streamsim_core.exports.atomic import replacing
from streamsim_core.exports.formats.csv_file import write_tables
from streamsim_core.exports.names import distinct

_INDEX = ("realisation", "date", "source_date")
_LONGEST_NAME = 1_000


def write_realisations(run: Realisations, path: Path) -> None:
    """A row for each realisation and day, with the recorded day whose rain it takes."""
    names = [*_INDEX, *distinct(run.library.stations, _LONGEST_NAME, _INDEX)]

    def table(index: int) -> pa.Table:
        numbers, sources = np.full(len(run.dates), index + 1), run.library.dates[run.sources[index]]
        return pa.table([numbers, run.dates, sources, *run.rain(index).T], names=names)

    with replacing(path) as draft:
        write_tables(names, map(table, range(len(run.sources))), draft)
