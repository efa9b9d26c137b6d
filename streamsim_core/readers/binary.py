"""Cells of the files that are not text: workbooks and Parquet."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from itertools import count
from typing import Any

import pandas as pd
from python_calamine import CalamineWorkbook

from streamsim_core.errors import StreamSimError, quoted
from streamsim_core.readers.sparse_sheets import closed_up
from streamsim_core.readers.table import Table, check_size, table_of

_ZIP, _OLD_EXCEL, _PARQUET = b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"PAR1"


@dataclass(frozen=True)
class Workbook:
    cells: CalamineWorkbook
    sheet_names: list[str]
    lines: dict[str, list[int]]
    """For a sheet whose empty rows were closed up, the number that the user sees on each row."""


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _OLD_EXCEL))


def is_parquet(content: bytes) -> bool:
    return content.startswith(_PARQUET)


def open_workbook(content: bytes) -> Workbook:
    with unless_damaged("workbook"):
        content, lines = closed_up(content) if content.startswith(_ZIP) else (content, {})
        cells = CalamineWorkbook.from_filelike(io.BytesIO(content))
        return Workbook(cells, cells.sheet_names, lines)


def sheet_rows(workbook: Workbook, sheet: str) -> dict[int, list[Any]]:
    """The rows that hold something, by their numbers, with each cell as it was typed."""
    with unless_damaged("workbook"):
        cells = workbook.cells.get_sheet_by_name(sheet)
        if not cells.height:
            raise StreamSimError(f"The sheet {quoted(sheet)} is empty.")
        numbered = zip(workbook.lines.get(sheet) or count(1), cells.iter_rows(), strict=False)
        rows = {line: row for line, row in numbered if row.count("") < len(row)}
    check_size(len(rows), cells.width)
    return rows


def sheet_table(workbook: Workbook, sheet: str) -> Table:
    rows = sheet_rows(workbook, sheet)
    return table_of([list(map(cell_text, row)) for row in rows.values()], list(rows))


def parquet_table(content: bytes) -> Table:
    import pyarrow.parquet

    with unless_damaged("Parquet file"):
        file = pyarrow.parquet.ParquetFile(io.BytesIO(content))
        check_size(file.metadata.num_rows, file.metadata.num_columns)
        stored = file.read()
        columns = [column.to_pylist() for column in stored.columns]
    rows = [
        stored.column_names,
        *([cell_text(v) for v in row] for row in zip(*columns, strict=True)),
    ]
    return table_of(rows, range(1, len(rows) + 1))


@contextmanager
def unless_damaged(kind: str) -> Iterator[None]:
    try:
        yield
    except (StreamSimError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # the workbook library's Rust panics are not Exceptions
        raise StreamSimError(
            f"The file is a damaged or password-protected {kind}, or an archive of something "
            "else. Unpack it, or save it again."
        ) from None


def cell_text(value: object) -> str:
    if isinstance(value, float):
        return "" if value != value else str(value).removesuffix(".0")
    if isinstance(value, date):
        return value.isoformat().removesuffix("T00:00:00")
    return "" if value is None or value is pd.NaT else str(value)
