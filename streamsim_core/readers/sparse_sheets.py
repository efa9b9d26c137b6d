"""Closing up a workbook's empty rows and columns before it is loaded.

The workbook library holds a sheet as a full rectangle, so one stray far cell would cost a gigabyte.
"""

import io
import re
from pathlib import PurePosixPath
from zipfile import ZipFile

from streamsim_core.errors import StreamSimError
from streamsim_core.readers.table import check_size

MAX_UNPACKED_BYTES = 500_000_000
_SMALL_AREA = 500_000
_AREA_PER_CELL = 20
_CELL = re.compile(rb"""(<(?:\w+:)?c\s(?:[^<>]*?\s)?r=["'])([A-Z]+)(\d+)([^<>]*)>""")
_ROW = re.compile(rb"""(<(?:\w+:)?row\s(?:[^<>]*?\s)?r=["'])(\d+)""")
_EMPTY_ODS_ROWS = re.compile(
    rb'(number-rows-repeated=")\d{3,}("[^<>]*>(?:\s*<table:table-cell(?![^<>]*value)[^<>]*/>)*'
    rb"\s*</table:table-row>)"
)


def closed_up(content: bytes) -> tuple[bytes, dict[str, list[int]]]:
    """A zipped workbook, and for each sheet that was closed up, its rows' former numbers."""
    with ZipFile(io.BytesIO(content)) as archive:
        check_unpacked_size(archive)
        changed, lines = {}, {}
        for name in archive.namelist():
            if name == "content.xml":
                changed[name] = _EMPTY_ODS_ROWS.sub(rb"\g<1>99\2", archive.read(name))
            elif re.search(r"worksheets/[^/]+\.xml$", name) and (
                closed := _closed_sheet(archive.read(name))
            ):
                changed[name], lines[_sheet_name(archive, name)] = closed
        return _with_parts(archive, changed) if changed else content, lines


def check_unpacked_size(archive: ZipFile) -> None:
    if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise StreamSimError(
            f"Unpacked, the file is over the limit of {MAX_UNPACKED_BYTES // 10**6} MB. "
            "Save the table as CSV."
        )


def _closed_sheet(sheet: bytes) -> tuple[bytes, list[int]] | None:
    """None if the sheet is small or full enough as it is."""
    rows, letters, count = set(), set(), 0
    for cell in _CELL.finditer(sheet):
        if not cell[4].endswith(b"/"):
            letters.add(cell[2])
            rows.add(int(cell[3]))
            count += 1
    columns = sorted(letters, key=_column_number)
    check_size(len(rows), len(columns))
    affordable = max(_SMALL_AREA, _AREA_PER_CELL * count)
    if not count or max(rows) * _column_number(columns[-1]) <= affordable:
        return None
    if len(rows) * len(columns) > 10 * affordable:
        raise StreamSimError(
            f"A sheet has {count:,} cells scattered over {len(rows):,} rows and {len(columns):,} "
            "columns. Copy the table to a workbook of its own."
        )
    new_row = {row: b"%d" % at for at, row in enumerate(sorted(rows), 1)}
    new_column = {name: _column_letters(at) for at, name in enumerate(columns, 1)}

    def moved(cell: re.Match[bytes]) -> bytes:
        if cell[4].endswith(b"/"):
            return b""
        return cell[1] + new_column[cell[2]] + new_row[int(cell[3])] + cell[4] + b">"

    sheet = _ROW.sub(lambda row: row[1] + new_row.get(int(row[2]), b"1"), sheet)
    return _CELL.sub(moved, sheet), sorted(rows)


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(letters[::-1]))


def _column_letters(number: int) -> bytes:
    before, last = divmod(number - 1, 26)
    return (_column_letters(before) if before else b"") + bytes([65 + last])


def _sheet_name(archive: ZipFile, part: str) -> str:
    """The name on the tab of the sheet that is stored in this part."""
    from defusedxml.ElementTree import fromstring

    links = fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    file = PurePosixPath(part).name
    ids = {link.get("Id") for link in links if link.get("Target", "").endswith(f"/{file}")}
    for sheet in fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        if any(key.endswith("}id") and value in ids for key, value in sheet.items()):
            return sheet.get("name", "")
    return ""


def _with_parts(archive: ZipFile, changed: dict[str, bytes]) -> bytes:
    packed = io.BytesIO()
    with ZipFile(packed, "w") as copy:
        for name in dict.fromkeys(archive.namelist()):
            copy.writestr(name, changed[name] if name in changed else archive.read(name))
    return packed.getvalue()
