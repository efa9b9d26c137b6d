"""Parquet: the CSV's table, with the facts of the run in its metadata."""

import json
from pathlib import Path

from streamsim_core.exports.base import Export, Format
from streamsim_core.exports.formats.long_table import long_schema, long_tables


def _write(export: Export, path: Path) -> None:
    from pyarrow.parquet import ParquetWriter

    about = json.dumps(export.about)
    # pandas loads PANDAS_ATTRS into the frame's `attrs`.
    schema = long_schema(export.layout).with_metadata({"streamsim": about, "PANDAS_ATTRS": about})
    with path.open("wb") as file, ParquetWriter(file, schema, compression="zstd") as writer:
        for table in long_tables(export):
            writer.write_table(table)


PARQUET = Format(
    "parquet",
    "Parquet",
    "The CSV's table, smaller and quicker to load.",
    ".parquet",
    _write,
    takes_source_years=True,
)
