"""Which of a table's columns hold flows, and in what unit."""

import re
from collections.abc import Callable

from streamsim_core.data.units import UNKNOWN
from streamsim_core.errors import StreamSimError, listed, quoted
from streamsim_core.readers.assemble import MAX_SITES, check_sites
from streamsim_core.readers.cells.numbers import share_numeric
from streamsim_core.readers.layouts.body import TableHeader
from streamsim_core.readers.layouts.headings import role_of, unit_in
from streamsim_core.readers.options import EVERY_COLUMN, ReadOptions
from streamsim_core.readers.table import Cells, Table, sample

NOT_FLOWS = "Left out, as not flows:"
_CALENDAR = ("date", "year", "water year", "month", "day", "day of year")
_NEVER_FLOW = ("level", "flag", "place", "unit", "variable")


def flow_columns(
    rows: Table, top: TableHeader, taken: list[int], options: ReadOptions
) -> tuple[dict[int, str], list[str]]:
    """The flow columns with their names, and a note of the columns left out."""
    names = _names(top, [column for column in range(rows.shape[1]) if column not in taken])
    free = [column for column in names if (rows[column] != "").any()]
    if len(free) > MAX_SITES and options.columns in (None, EVERY_COLUMN):
        check_sites(sum(role_of(top.headings[column]) != "flag" for column in free))
    if options.columns == EVERY_COLUMN:
        kept = [column for column in free if _role(rows, top, column) not in ("flag", *_CALENDAR)]
        chosen = [column for column in kept if share_numeric(sample(rows[column])) >= 0.5] or kept
    elif options.columns:
        chosen = _named(names, options.columns)
    else:
        empty = [column for column in names if column not in free and top.headings[column]]
        chosen = sorted(_likely(rows, top, free) + empty)
    if not chosen:
        raise StreamSimError("The file has no flow values.")
    dropped = [quoted(names[column]) for column in free if column not in chosen]
    notes = [f"{NOT_FLOWS} {listed(dropped)}."] if dropped else []
    return {column: names[column] for column in chosen}, notes


def unit_of(columns: dict[int, str], top: TableHeader) -> str:
    """From the flow columns' headings, or else from the titles."""
    units = {unit_in([top.headings[c], f"({top.units[c].strip('()[]')})"]) for c in columns}
    if len(stated := sorted(units - {UNKNOWN})) > 1:
        raise StreamSimError(
            f"The columns are in different units ({listed(stated)}). Choose those of one."
        )
    return units.pop() if stated and len(units) == 1 else unit_in(top.titles)


def _names(top: TableHeader, columns: list[int]) -> dict[int, str]:
    unnamed = "flow" if len(columns) == 1 else "column {}"
    return {column: top.headings[column] or unnamed.format(column + 1) for column in columns}


def _named(names: dict[int, str], wanted: tuple[str, ...]) -> list[int]:
    if unknown := [name for name in wanted if name not in names.values()]:
        known = listed(map(quoted, names.values()))
        raise StreamSimError(f"There is no column {quoted(unknown[0])}. The table has {known}.")
    return [column for column, name in names.items() if name in wanted]


def _likely(rows: Table, top: TableHeader, free: list[int]) -> list[int]:
    roles = {column: _role(rows, top, column) for column in free}
    kept = [column for column in free if roles[column] not in (*_NEVER_FLOW, *_CALENDAR)]
    if not kept and (level := next((c for c in free if roles[c] == "level"), None)) is not None:
        raise StreamSimError(
            f"The column {quoted(top.headings[level])} holds water level, not flow. Get the "
            "station's discharge series."
        )
    # Each test narrows the choice only if that leaves something; a lone column of text goes on,
    # to be reported by its first bad cell.
    has_flow = "flow" in roles.values()
    tests: tuple[Callable[[int], bool], ...] = (
        lambda c: share_numeric(sample(rows[c])) >= 0.5,
        lambda c: not _is_station_number(rows[c]),
        lambda c: bool(top.headings[c]),
        lambda c: roles[c] != "summary",
        lambda c: not (has_flow and roles[c] in ("weather", "station")),
        lambda c: not re.match(r"(?i)min|max", top.headings[c]) or roles[c] != "summary",
    )
    for keep in tests:
        kept = list(filter(keep, kept)) or kept
    _refuse_split_numbers(rows, top, kept)
    return kept


def _is_station_number(cells: Cells) -> bool:
    return (
        len(cells) > 3 and bool(re.fullmatch("[0-9]{6,}", cells.iloc[0])) and cells.nunique() == 1
    )


def _role(rows: Table, top: TableHeader, column: int) -> str | None:
    role = role_of(top.headings[column])
    if top.units[column].strip("()[]") in ("m", "ft", "cm") and role != "flow":
        return "level"
    if role in _CALENDAR and len(top.headings[column]) < 3:
        return None  # a site called D or M
    return role


def _refuse_split_numbers(rows: Table, top: TableHeader, kept: list[int]) -> None:
    """In a comma-separated file, an unquoted decimal comma makes one cell more than the heading."""
    extra = max(kept, default=0) + 1
    if rows.attrs.get("separator") != "," or extra >= rows.shape[1] or any(top.headings[extra:]):
        return
    cells = rows[extra][rows[extra] != ""]
    if any(top.headings) and len(cells) and cells.str.fullmatch("[0-9.]+").all():
        raise StreamSimError(
            f"Line {cells.index[0]} has more cells than the heading. If its numbers have commas "
            "in them, put them in quotes or separate the columns with semicolons."
        )
