"""The ensemble CSV: one header line and then numbers, so that any program can read it."""

import csv
import io
from collections.abc import Iterable
from pathlib import Path

import pyarrow as pa
import pyarrow.csv

from streamsim_core.exports.base import Export, Format
from streamsim_core.exports.formats.long_table import long_schema, long_tables
from streamsim_core.exports.names import spreadsheet_text


def write_tables(names: Iterable[str], tables: Iterable[pa.Table], path: Path) -> None:
    header = io.StringIO()  # Arrow would put every name in quotes
    csv.writer(header, lineterminator="\n").writerow(map(spreadsheet_text, names))
    with path.open("wb") as file:
        file.write(header.getvalue().encode())
        for table in tables:
            pyarrow.csv.write_csv(table, file, pyarrow.csv.WriteOptions(include_header=False))


def _write(export: Export, path: Path) -> None:
    write_tables(long_schema(export.layout).names, long_tables(export), path)


CSV = Format(
    "csv",
    "CSV",
    "A row for each trace and step, a column for each site.",
    ".csv",
    _write,
    takes_source_years=True,
)
