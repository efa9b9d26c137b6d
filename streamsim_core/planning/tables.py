"""A workshop's small tables, as they are typed or pasted from a spreadsheet."""

import re
from collections.abc import Iterable
from contextlib import suppress
from typing import Annotated

from pydantic import Field

from streamsim_core.errors import StreamSimError, naming_file, quoted
from streamsim_core.futures.response import RAIN_RANGE, WARMING_RANGE, ClimateChange

MAX_PROJECTIONS = 200
_MAX_NAME = 60
Projection = tuple[
    Annotated[str, Field(max_length=_MAX_NAME)],
    Annotated[float, Field(ge=RAIN_RANGE[0], le=RAIN_RANGE[1])],
    Annotated[float, Field(ge=WARMING_RANGE[0], le=WARMING_RANGE[1])],
]
"""A name, the change of rain in % and the warming in °C."""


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


def projections_of(text: str) -> tuple[Projection, ...]:
    """From rows of a name, which may be left out, rain and warming."""
    # A name may hold spaces, so a line with bare commas is split at those.
    lines = text.replace("\u2212", "-").splitlines()
    rows = rows_of("\n".join(s if re.search("[\t;]", s) else s.replace(",", ", ") for s in lines))
    if len(rows) > MAX_PROJECTIONS:
        raise StreamSimError(f"At most {MAX_PROJECTIONS} projections fit, not {len(rows):,}.")
    return tuple(_projection(number, row) for number, row in enumerate(rows, start=1))


def _projection(number: int, row: list[str]) -> Projection:
    name, *values = [f"Projection {number}", *row] if len(row) == 2 and _is_number(row[0]) else row
    if len(values) != 2 or not all(map(_is_number, values)):
        raise StreamSimError(
            f"Row {number} should be a name, rain in % and warming in °C, such as "
            f'"Model A, -10, 2.5", not {quoted(" ".join(row))}.'
        )
    with naming_file(f"Row {number}"):
        change = ClimateChange(float(values[0]), float(values[1]))
    return name[:_MAX_NAME], change.rain, change.warming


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
