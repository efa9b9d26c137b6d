"""Which of a table's columns hold flows, and in what unit."""

import re
from collections.abc import Callable, Iterable

from streamsim_core.data.units import UNKNOWN
from streamsim_core.errors import Question, StreamSimError, listed, quoted
from streamsim_core.readers.assemble import MAX_SITES, check_sites
from streamsim_core.readers.cells.numbers import share_numeric
from streamsim_core.readers.layouts.body import TableHeader
from streamsim_core.readers.layouts.evidence import flows_among
from streamsim_core.readers.layouts.headings import CALENDAR, role_of, unit_in
from streamsim_core.readers.options import EVERY_COLUMN, ReadOptions
from streamsim_core.readers.table import Cells, Table, sample

NOT_FLOWS = "Left out, as not flows:"
_GAUGED_LEVEL = re.compile(r"(?i)\b(level|stage)( \(.*\))?$")
_NEVER_MEASURED = ("flag", "place", "unit", "variable", *CALENDAR)


def flow_columns(
    rows: Table, top: TableHeader, taken: list[int], options: ReadOptions
) -> tuple[dict[int, str], list[str]]:
    """The flow columns with their names, and a note of the columns left out."""
    others = [column for column in range(rows.shape[1]) if column not in taken]
    free = [column for column in others if (rows[column] != "").any()]
    if len(free) > MAX_SITES and options.columns in (None, EVERY_COLUMN):
        check_sites(sum(role_of(top.headings[column]) != "flag" for column in free))
    if options.columns == EVERY_COLUMN:
        kept = [column for column in free if _role(rows, top, column) not in ("flag", *CALENDAR)]
        chosen = [column for column in kept if share_numeric(sample(rows[column])) >= 0.5] or kept
    elif options.columns:
        chosen = _named(top, others, options.columns)
    else:
        chosen = _measured(rows, top, free)
        if options.seeks_flow and chosen:
            chosen = flows_among(rows, top, chosen)
        else:
            chosen = [c for c in chosen if not _GAUGED_LEVEL.search(top.headings[c])] or chosen
        _refuse_split_numbers(rows, top, chosen)
        chosen = sorted(chosen + [c for c in others if c not in free and top.headings[c]])
    if not chosen:
        raise StreamSimError("The file has no flow values.")
    dropped = [quoted(top.name(column)) for column in free if column not in chosen]
    notes = [f"{NOT_FLOWS} {listed(dropped)}."] if dropped else []
    if len(chosen) == 1 and not top.headings[chosen[0]]:
        return {chosen[0]: "flow"}, notes
    return {column: top.name(column) for column in chosen}, notes


def unit_of(columns: Iterable[int], top: TableHeader) -> str:
    """From the flow columns' headings, or else from the titles."""
    units = {unit_in([top.label(column)]) for column in columns}
    if len(stated := sorted(units - {UNKNOWN})) > 1:
        raise Question(
            f"The columns are in different units ({listed(stated)}). Choose those of one.",
            "columns",
        )
    return units.pop() if stated and len(units) == 1 else unit_in(top.titles)


def _named(top: TableHeader, columns: list[int], wanted: tuple[str, ...]) -> list[int]:
    if wanted == ("flow",) and len(columns) == 1 and not top.headings[columns[0]]:
        return columns
    names = [top.name(column) for column in columns]
    if unknown := [name for name in wanted if name not in names]:
        known = listed(map(quoted, names))
        raise StreamSimError(f"There is no column {quoted(unknown[0])}. The table has {known}.")
    return [column for column in columns if top.name(column) in wanted]


def _measured(rows: Table, top: TableHeader, free: list[int]) -> list[int]:
    """The columns of measurements, whatever they measure."""
    roles = {column: _role(rows, top, column) for column in free}
    kept = [column for column in free if roles[column] not in _NEVER_MEASURED]
    has_sites = any(
        roles[c] in (None, "flow", "value") and share_numeric(sample(rows[c])) >= 0.5 for c in kept
    )
    # Each test narrows the choice only if that leaves something; a lone column of text goes on,
    # to be reported by its first bad cell.
    tests: tuple[Callable[[int], bool], ...] = (
        lambda c: share_numeric(sample(rows[c])) >= 0.5,
        lambda c: not _is_station_number(rows[c]),
        lambda c: bool(top.headings[c]),
        lambda c: roles[c] != "summary" or not has_sites,
        lambda c: (
            not re.match(r"(?i)min|max|count|s[td]", top.headings[c]) or roles[c] != "summary"
        ),
    )
    for keep in tests:
        kept = list(filter(keep, kept)) or kept
    return kept


def _is_station_number(cells: Cells) -> bool:
    return (
        len(cells) > 3 and bool(re.fullmatch("[0-9]{6,}", cells.iloc[0])) and cells.nunique() == 1
    )


def _role(rows: Table, top: TableHeader, column: int) -> str | None:
    role, heading = role_of(top.headings[column]), top.headings[column]
    if role in CALENDAR and len(heading) < 4 and not sample(rows[column]).str.isdigit().all():
        return None  # a site called D or Ora
    return None if role in CALENDAR and len(heading) == 1 else role


def _refuse_split_numbers(rows: Table, top: TableHeader, kept: list[int]) -> None:
    """In a comma-separated file, an unquoted decimal comma makes one cell more than the heading."""
    extra = max(kept, default=0) + 1
    if rows.attrs.get("separator") != "," or extra >= rows.shape[1] or any(top.headings[extra:]):
        return
    cells = rows[extra][rows[extra] != ""]
    # A sum in the margin is one cell, beside a value like all the others.
    is_margin = len(cells) <= min(3, len(rows) / 50) and not _stands_out(rows[extra - 1], cells)
    if any(top.headings) and len(cells) and cells.str.fullmatch("[0-9.]+").all() and not is_margin:
        raise StreamSimError(
            f"Line {cells.index[0]} has more cells than the heading. If its numbers have commas "
            "in them, put them in quotes or separate the columns with semicolons."
        )


def _stands_out(values: Cells, extras: Cells) -> bool:
    """Whether values look cut at a comma: 1 before 204, or 12 before 5 among the likes of 12.5."""
    cut = values[extras.index]
    at_thousands = (cut.str.len() <= 2) & extras.str.fullmatch(r"[0-9]{3}(\.[0-9]*)?")
    has_decimals = sample(values).str.contains(".", regex=False).mean() > 0.5
    at_decimals = cut.str.isdigit() & extras.str.fullmatch("[0-9]{1,3}") & has_decimals
    return bool((at_thousands | at_decimals).any())
