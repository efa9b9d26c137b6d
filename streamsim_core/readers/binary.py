"""Cells of the files that are not text: workbooks and Parquet."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date

import pandas as pd
from python_calamine import CalamineWorkbook

from streamsim_core.errors import StreamSimError, quoted
from streamsim_core.readers.table import Table, check_size, table_of

MAX_UNPACKED_BYTES = 500_000_000
_ZIP, _OLD_EXCEL, _PARQUET = b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"PAR1"
_FILLED_CELL = re.compile(rb'<c r="([A-Z]+)(\d+)"[^>]*(?<!/)>')
_SMALL_SHEET = re.compile(rb'<dimension ref="[A-Z]+\d+:[A-Z]{1,2}\d{1,4}"')


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _OLD_EXCEL))


def is_parquet(content: bytes) -> bool:
    return content.startswith(_PARQUET)


def open_workbook(content: bytes) -> CalamineWorkbook:
    with _unless_damaged("workbook"):
        if content.startswith(_ZIP):
            _check_workbook_size(content)
        return CalamineWorkbook.from_filelike(io.BytesIO(content))


def sheet_table(workbook: CalamineWorkbook, sheet: str) -> Table:
    with _unless_damaged("workbook"):
        rows = workbook.get_sheet_by_name(sheet).to_python(skip_empty_area=False)
    if not rows:
        raise StreamSimError(f"The sheet {quoted(sheet)} is empty.")
    return table_of([list(map(_as_text, row)) for row in rows], range(1, len(rows) + 1))


def parquet_table(content: bytes) -> Table:
    import pyarrow.parquet

    with _unless_damaged("Parquet file"):
        file = pyarrow.parquet.ParquetFile(io.BytesIO(content))
        check_size(file.metadata.num_rows, file.metadata.num_columns)
        stored = file.read()
        columns = [column.to_pylist() for column in stored.columns]
    rows = [
        stored.column_names,
        *([_as_text(v) for v in row] for row in zip(*columns, strict=True)),
    ]
    return table_of(rows, range(1, len(rows) + 1))


@contextmanager
def _unless_damaged(kind: str) -> Iterator[None]:
    try:
        yield
    except (StreamSimError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # the workbook library's Rust panics are not Exceptions
        raise StreamSimError(
            f"The file is a damaged or password-protected {kind}, or an archive of something "
            "else. Unpack it, or save it again."
        ) from None


def _check_workbook_size(content: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise StreamSimError(
                f"Unpacked, the workbook is over the limit of {MAX_UNPACKED_BYTES // 10**6} MB. "
                "Save the sheet as CSV."
            )
        for name in archive.namelist():
            if re.search(r"worksheets/[^/]+\.xml$", name):
                _check_sheet_size(archive.read(name))


def _check_sheet_size(sheet: bytes) -> None:
    """A sheet is loaded as a full rectangle, so one stray far cell could take all the memory."""
    if _SMALL_SHEET.search(sheet[:2000]):
        return
    rows, letters = 0, {b"A"}
    for cell in _FILLED_CELL.finditer(sheet):
        rows = max(rows, int(cell[2]))
        letters.add(cell[1])
    last = max(letters, key=lambda name: (len(name), name))
    check_size(rows, sum((letter - 64) * 26**place for place, letter in enumerate(last[::-1])))


def _as_text(value: object) -> str:
    if isinstance(value, float):
        return "" if value != value else repr(value).removesuffix(".0")
    if isinstance(value, date):
        return value.isoformat().removesuffix("T00:00:00")
    return "" if value is None or value is pd.NaT else str(value)
