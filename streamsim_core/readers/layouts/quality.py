"""What a file says of its own values: quality codes, and the numbers that mean a gap."""

import re
from collections.abc import Iterable

import numpy as np

from streamsim_core.arrays import Floats
from streamsim_core.errors import counted, listed, quoted
from streamsim_core.readers.cells.months import folded
from streamsim_core.readers.layouts.body import TableHeader
from streamsim_core.readers.layouts.headings import role_of
from streamsim_core.readers.table import Table

_NO_DATA = (
    r"no ?data|missing|no record|not (?:yet )?(?:recorded|available)|unavailable|(?:permanent )?gap"
    r"|sin datos?|faltante|sem dados?|falha|manquante?|lacune|fehlt|fehlwert|lucke|keine daten"
    r"|mancante|ontbre\w+"
)
_LEGEND = re.compile(
    rf"[#\"'\s]*(?:quality |code )*(\w{{1,4}})[\"'\s,;:=-]+"
    rf"(?:data |record |value )?(?:{_NO_DATA})\b"
    r"(?!.*(?:estimat|fill|interpol))"
)
_DECLARED = re.compile(
    rf"(?:rinval|fill ?value|{_NO_DATA})[a-z\s_\"':=,;]{{0,30}}"
    r"(-[0-9]+(?:\.[0-9]+)?|99+\.9+|999+)(?!\d)"
)
_ESTIMATED = r"(?i)(?:[ap][:, ])?e|b|est|.*(?:estimat|ice|fill|interpol).*"
_USUAL_NO_DATA = ("m", "151", "255")
"""Hydstra's codes, and the usual letter. Without a key they count only where every value is 0."""
_MARGIN_ROWS = 100


def declared_gaps(titles: Iterable[str]) -> list[float]:
    """The numbers in titles such as "Missing values are -1"."""
    return [float(code) for title in titles for code in _DECLARED.findall(folded(title[:2000]))]


def apply_quality(
    table: Table, rows: Table, top: TableHeader, flows: list[int], values: Floats
) -> tuple[Floats, list[str]]:
    """`values` (row, flow column) with gaps where a quality code says that there are no data."""
    flags = [c for c, heading in enumerate(top.headings) if role_of(heading) == "flag"]
    keyed, values = _keyed_codes(table) if flags else set(), values.copy()
    found: list[str] = []
    before, estimated = np.isfinite(values).sum(), 0
    for flag in (column for column in flags if column not in flows):
        cells, sites = rows[flag], _sites_of(flag, flags, flows)
        suspects = f"(?i){'|'.join([*map(re.escape, keyed), *_USUAL_NO_DATA, _NO_DATA])}"
        for code in cells[cells.str.fullmatch(suspects)].unique():
            at = np.ix_((cells == code).to_numpy(bool), sites)
            is_stated = code.lower() in keyed or code.lower() not in _USUAL_NO_DATA
            if np.isfinite(values[at]).any() and (is_stated or not (values[at] > 0).any()):
                values[at] = np.nan
                found.append(quoted(code))
        known = np.isfinite(values[:, sites]).any(axis=1)
        estimated += int((cells.str.fullmatch(_ESTIMATED).to_numpy(bool) & known).sum())
    notes = []
    if found:
        lost = counted(int(before - np.isfinite(values).sum()), "value")
        codes = listed(dict.fromkeys(found))
        notes.append(f"Read as gaps: {lost} whose quality code ({codes}) means no data.")
    if estimated:
        kept = counted(estimated, "value")
        notes.append(f"Kept: {kept} flagged as estimated, filled or ice-affected.")
    return values, notes


def _keyed_codes(table: Table) -> set[str]:
    """The codes that a key above, below or beside the data explains as no data."""
    ends = (*table.iloc[:_MARGIN_ROWS].to_numpy(), *table.iloc[-_MARGIN_ROWS:].to_numpy())
    texts = {text for row in ends for text in (" ".join(row), *row[-3:])}
    parts = (part for text in texts for part in re.split(r"[,;:] (?=\w+ ?[=-])", text[:500]))
    return {found[1] for part in parts if (found := _LEGEND.match(folded(part)))}


def _sites_of(flag: int, flags: list[int], flows: list[int]) -> list[int]:
    """A flag belongs to the column on its left; a table's only flag, to all."""
    if len(flags) == 1 and (flag > max(flows) or flag < min(flows)):
        return list(range(len(flows)))
    owner = max((column for column in range(flag) if column not in flags), default=None)
    if owner in flows:
        return [flows.index(owner)]
    return [0] if len(flows) == 1 and max(flags) < flows[0] else []
