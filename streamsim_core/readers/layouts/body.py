"""Separating a table's data from the titles above it and the totals among and below it."""

from dataclasses import dataclass

import numpy as np

from streamsim_core.arrays import Bools
from streamsim_core.errors import StreamSimError, counted, listed, quoted
from streamsim_core.readers.cells.dates import looks_like_date
from streamsim_core.readers.cells.numbers import NUMBER
from streamsim_core.readers.layouts.headings import is_unit, role_of, says_flow
from streamsim_core.readers.table import Table

_HEADING_ROWS = 8


@dataclass(frozen=True)
class TableHeader:
    """What stands above the data."""

    headings: list[str]
    """One for each column; all blank if the table has none."""
    units: list[str]
    titles: list[str]

    def name(self, column: int) -> str:
        return self.headings[column] or f"column {column + 1}"

    def label(self, column: int) -> str:
        """The heading, with the unit that stands under it."""
        unit = self.units[column].strip("()[]")
        return f"{self.headings[column]} ({unit})" if unit else self.headings[column]


def top_of(table: Table, first_row: int, time_columns: list[int]) -> TableHeader:
    above = table.iloc[:first_row].to_numpy().tolist()
    others = [column for column in range(table.shape[1]) if column not in time_columns]
    headings, units, best = [""] * table.shape[1], [""] * table.shape[1], (0, False)
    for row in above[-_HEADING_ROWS:]:
        filled = [row[column] for column in others if row[column]]
        names_time = any(role_of(row[c]) in ("date", "year", "water year") for c in time_columns)
        if filled and all(map(is_unit, filled)) and not names_time and any(headings):
            units = row
        elif filled and (names_time or not row[0].startswith("#")):
            rank = (len(filled) + len(others) * names_time, names_time)
            if rank >= best:
                headings, best = row, rank
    if above and _opens_values(above[-1]) and not best[1]:
        headings = units = [""] * table.shape[1]
    titles = [" ".join(filter(None, row)) for row in above if row is not headings]
    for at, row in enumerate(above):
        if row is headings:
            headings = _with_flags(_with_sites(row, above[:at]), above[at + 1 :])
    headings, facts = _without_facts(headings, table.iloc[first_row:])
    if _lacks_first_heading(headings, table.iloc[first_row : first_row + 5]):
        headings = ["", *headings[:-1]]
    return TableHeader(headings, units, titles + facts)


def _with_sites(headings: list[str], higher: list[list[str]]) -> list[str]:
    """Where "Flow" repeats, the row above names each site, once for all of its columns."""
    flows = [heading for heading in headings if says_flow(heading)]
    if not higher or len(set(flows)) == len(flows):
        return headings
    sites = [""]
    for cell in higher[-1][1:]:
        sites.append(cell or sites[-1])
    named = [f"{site} {h}".strip() if h else "" for site, h in zip(sites, headings, strict=True)]
    told_apart = {name for name, h in zip(named, headings, strict=True) if h in flows}
    return named if len(told_apart) == len(flows) else headings


def _with_flags(headings: list[str], lower: list[list[str]]) -> list[str]:
    """A column of quality codes may be headed a row below its values."""
    return [
        heading or next((row[c] for row in lower if role_of(row[c]) == "flag"), "")
        for c, heading in enumerate(headings)
    ]


def _opens_values(row: list[str]) -> bool:
    """A line such as "Values:" ends a list of facts, none of which is a heading."""
    return row[0].endswith(":") and not any(row[1:])


def _without_facts(headings: list[str], rows: Table) -> tuple[list[str], list[str]]:
    """Facts such as "River: Alder" may run on to the right of the headings, over no column."""
    if not any(": " in heading for heading in headings):
        return headings, []
    width = len(headings)
    while width > 2 and (rows[width - 1] == "").all():
        width -= 1
    facts = headings[width:]
    if not any(": " in fact for fact in facts):
        return headings, []
    return headings[:width] + [""] * len(facts), facts


def _lacks_first_heading(headings: list[str], rows: Table) -> bool:
    """R's write.table gives the row names no heading, so each heading stands a column early."""
    if len(headings) < 2 or headings[-1] or not all(headings[:-1]) or rows.empty:
        return False
    if not (rows.iloc[:, -1] != "").all():
        return False
    counts = rows[0].tolist() == [str(number + 1) for number in range(len(rows))]
    is_dated = looks_like_date(rows[0].iloc[0]) and role_of(headings[0]) == "flow"
    return counts or is_dated


def data_rows(rows: Table, is_data: Bools, key: int, top: TableHeader) -> tuple[Table, list[str]]:
    """The rows marked as data. Any other must be a total, a remark or something below the data."""
    last = int(np.flatnonzero(is_data)[-1])
    others = rows[~is_data]
    for position, (line, row) in zip(np.flatnonzero(~is_data), others.iterrows(), strict=True):
        cells, label = list(row), row[key]
        is_retitled = position < last and _names_another_station(cells, top)
        if cells != top.headings and (is_retitled or (label and label == top.headings[key])):
            raise StreamSimError(f"Line {line} starts a second table. Keep one table to a file.")
        words = " ".join(cells[: key + 2]).split()[:3]
        is_total = any(role_of(word) == "summary" for word in words)
        has_numbers = row.drop(key).str.fullmatch(NUMBER).any() and cells != top.headings
        is_among = position < last or (label[:1].isdigit() and position == last + 1)
        if has_numbers and is_among and not (is_total or cells[0].startswith("#")):
            raise StreamSimError(
                f"Line {line}: {quoted(label)} is not a date. Correct or remove it."
            )
    if others.empty:
        return rows, []
    labels = dict.fromkeys(quoted(next(filter(None, row)), 20) for row in others.to_numpy()[:50])
    return rows[is_data], [
        f"Left out {counted(len(others), 'row')} without a date: {listed(labels, 5)}."
    ]


def _names_another_station(cells: list[str], top: TableHeader) -> bool:
    """Such as "Station: Birch" among the data, under the title "Station: Alder"."""
    line = " ".join(filter(None, cells))
    name, colon, _ = line.partition(":")
    return bool(colon) and role_of(name) == "station" and line not in top.titles
