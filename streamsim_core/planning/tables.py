"""A reservoir's small tables, as they are typed or pasted from a spreadsheet."""

import re
from collections.abc import Iterable
from contextlib import suppress

from streamsim_core.errors import StreamSimError


def rows_of(text: str, *, named: bool = False) -> list[list[str]]:
    """Each line's cells, less a heading. `Reservoir` checks them, and names a bad row.

    With `named`, a row is a name, which may hold anything, and then one number.
    """
    lines = [line.strip() for line in text.splitlines() if line.strip()]
    rows = [_name_and_number(line) if named else _cells(line) for line in lines]
    has_heading = len(rows) > 1 and not named and not any(map(_is_number, rows[0]))
    return rows[has_heading:]


def twelve_depths(text: str) -> list[str]:
    """Monthly evaporation, as a row or a column."""
    cells = [cell for row in rows_of(text) for cell in row]
    if len(cells) != 12:
        raise StreamSimError(f"Monthly evaporation needs twelve depths, not {len(cells)}.")
    return cells


def text_of(rows: Iterable[Iterable[object]]) -> str:
    """What `rows_of` reads back."""
    return "\n".join(
        ", ".join(f"{cell:.10g}" if isinstance(cell, float) else str(cell) for cell in row)
        for row in rows
    )


def _cells(line: str) -> list[str]:
    """Only one kind of separator counts, so that a cell such as 1,200 is refused and not split."""
    separator = next((mark for mark in ("\t", ";", ", ") if mark in line), None)
    if separator is None and " " not in line:
        separator = ","
    return [cell.strip() for cell in line.split(separator)]


def _name_and_number(line: str) -> list[str]:
    found = re.fullmatch(r"(.*?)[,;:\s]+([^,;:\s%]+)\s*%?", line[:200])
    return list(found.groups()) if found else [line]


def _is_number(cell: str) -> bool:
    with suppress(ValueError):
        float(cell)
        return True
    return False
