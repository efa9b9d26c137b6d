"""The stress map: a reservoir's risks over a grid of two levers."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from math import ceil

import numpy as np

from streamsim_core.arrays import Bools, Floats
from streamsim_core.planning.balance import operate_in_spans
from streamsim_core.planning.inflows import Inflows
from streamsim_core.planning.levers import LEVERS, InflowChanges, LevelOfService, Scenario
from streamsim_core.planning.performance import FAILED, RESTRICTED, years_with_events
from streamsim_core.planning.reservoir import Reservoir
from streamsim_core.progress import Progress, silent

GRID = 10
_TRACES_TOGETHER = 5000  # on 1,000, a NumPy call costs as much to make as its arithmetic does
_VALUES_TOGETHER = 3_000_000


@dataclass(frozen=True)
class StressMap:
    """The shares of years failed and restricted over a grid of two levers: a response surface."""

    levers: tuple[str, str]
    x: Sequence[float]
    y: Sequence[float]
    risks: dict[str, Floats]
    """Each shaped (y, x)."""

    def meets(self, service: LevelOfService) -> Bools:
        allowed = np.array([service.allows(name, risks) for name, risks in self.risks.items()])
        return np.asarray(allowed.all(axis=0))


def stress_map(
    inflows: Inflows,
    scenario: Scenario,
    ranges: Sequence[tuple[str, float, float]],
    progress: Progress = silent,
) -> StressMap:
    """Over a grid of two levers, each given as its name, lowest and highest value."""
    (x_lever, xs), (y_lever, ys) = ((name, _steps(name, low, high)) for name, low, high in ranges)
    cells = [scenario.moved(**{x_lever: x, y_lever: y}) for y in ys for x in xs]
    risks, done = {name: np.empty(len(cells)) for name in (FAILED, RESTRICTED)}, 0
    for places, events in _runs(inflows, cells):
        for name, happened in events.items():
            risks[name][places] = happened.reshape(len(happened), len(places), -1).mean(axis=(0, 2))
        progress((done := done + len(places)) / len(cells))
    grids = {name: shares.reshape(len(ys), len(xs)) for name, shares in risks.items()}
    return StressMap((x_lever, y_lever), xs, ys, grids)


def _steps(lever: str, low: float, high: float) -> list[float]:
    steps = np.linspace(low, high, GRID)
    return np.unique(steps.round().astype(int) if LEVERS[lever].is_whole else steps).tolist()


def _runs(inflows: Inflows, cells: list[Scenario]) -> Iterator[tuple[list[int], dict[str, Bools]]]:
    """Cells that differ only in the river go through their reservoir side by side."""
    fitting = _TRACES_TOGETHER // inflows.volumes.shape[2], _VALUES_TOGETHER // inflows.volumes.size
    width = max(min(GRID, *fitting), 1)

    @lru_cache(ceil(GRID / width))  # one row's rivers, which the next row may need again
    def side_by_side(*rivers: InflowChanges) -> Floats:
        return np.concatenate([inflows.under(river) for river in rivers], axis=2)

    by_reservoir: dict[Reservoir, list[int]] = {}
    for place, cell in enumerate(cells):
        by_reservoir.setdefault(cell.system, []).append(place)
    for reservoir, alike in by_reservoir.items():
        for first in range(0, len(alike), width):
            places = alike[first : first + width]
            volumes = side_by_side(*(cells[place].river for place in places))
            yield places, years_with_events(operate_in_spans(volumes, reservoir, inflows.seasons))
