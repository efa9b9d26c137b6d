"""The statistics that the Diagnostics page charts. A new one is a file, and a line in one list.

A line is "module.NAME", for a `Statistic`, or a tuple of them, in this folder. To chart a
statistic is not to score it: scoring/groups.py lists those that are scored.
"""

from pkgutil import resolve_name

from streamsim_core.diagnostics.statistics.statistic import Statistic


def _load(*names: str) -> tuple[Statistic, ...]:
    statistics: list[Statistic] = []
    for name in names:
        found = resolve_name(f"{__package__}.{name.replace('.', ':')}")
        statistics += found if isinstance(found, tuple) else [found]
    return tuple(statistics)


# A value for each season, in the menu of the Statistics view.
OF_A_SEASON = _load(
    "seasonal.DISTRIBUTION",
)
# A value for each trace (`yearly=True`), in the two charts of annual flows.
DISTRIBUTION = _load(
    "annual.DISTRIBUTION",
)
PERSISTENCE = _load(
    "annual.PERSISTENCE",
)
