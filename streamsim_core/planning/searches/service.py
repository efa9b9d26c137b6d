"""The value of a lever, such as the demand, that just meets a level of service."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache, partial
from itertools import pairwise
from math import floor, log10

import numpy as np

from streamsim_core.arrays import Floats
from streamsim_core.planning.balance import operate_in_spans
from streamsim_core.planning.inflows import Inflows
from streamsim_core.planning.levers import LEVERS, LevelOfService, Scenario
from streamsim_core.planning.performance import FAILED, RESTRICTED, yearly_risks
from streamsim_core.planning.ranges import Estimate
from streamsim_core.planning.reservoir import VOLUMES
from streamsim_core.progress import Progress, silent

_SCAN = 7
_USUAL_RUNS = 30
_MOST_STORAGE = 20  # years of inflow, or of demand
_CAPACITIES = (0, 0.5, 1, 2, 3)
_Risks = dict[str, Estimate]
_Limit = Callable[[float], bool]


@dataclass(frozen=True)
class Sought:
    """The value of one lever at which a level of service is just met."""

    lever: str
    now: float
    met_now: bool
    found: Estimate | None
    """None if every value tried meets the level of service, or none does."""
    limits: tuple[float, float]
    tried: dict[float, _Risks]
    """In rising order."""


def seek(
    inflows: Inflows,
    scenario: Scenario,
    lever: str,
    service: LevelOfService,
    progress: Progress = silent,
) -> Sought:
    """The value nearest the lever's own at which the level of service is just met.

    Values are tried as they will be shown, to three figures, so the one shown does meet it. The
    true value lies beyond x just when the true risks at x meet the target, so its range runs from
    where the tops of the risks' ranges just meet it to where their bottoms do. There is none
    if either of those does not happen within the lever's limits.
    """
    if lever not in LEVERS or not scenario.has_lever(lever):
        raise scenario.no_such_lever(lever)
    search = _Search(inflows, scenario, lever, service, progress)
    now, found = scenario.lever(lever), None
    if (value := search.edge("value", near=now)) is not None:
        found = Estimate(value)
        if search.tried[value][FAILED].has_range:
            ends = [search.edge(end, near=value) for end in ("low", "high")]
            if ends[0] is not None and ends[1] is not None:
                found = Estimate(value, min(value, ends[0], ends[1]), max(value, ends[0], ends[1]))
    met_now = search.meets(now, "value")
    return Sought(lever, now, met_now, found, search.limits, dict(sorted(search.tried.items())))


@dataclass(frozen=True)
class Promise:
    """The largest demand that meets a level of service, on the traces and the record's windows."""

    sought: Sought
    recorded: float | None


def promise(
    inflows: Inflows, scenario: Scenario, service: LevelOfService, progress: Progress = silent
) -> Promise:
    windows = inflows.windows
    recorded = _largest_demand(windows, scenario, service) if windows else None
    return Promise(seek(inflows, scenario, "demand", service, progress), recorded)


@dataclass(frozen=True)
class YieldCurve:
    """The demand that can be promised against capacity, on the traces and on the record."""

    capacities: Floats
    simulated: Floats
    recorded: Floats | None


def yield_curve(
    inflows: Inflows, scenario: Scenario, service: LevelOfService, progress: Progress = silent
) -> YieldCurve:
    """For usable storages up to three times the scenario's."""
    dead = scenario.system.dead_storage
    usable = scenario.system.capacity - dead or inflows.volumes.sum(axis=1).mean() / 3
    capacities, yields = dead + np.array(_CAPACITIES) * max(usable, 0), []
    sources = [inflows, inflows.windows] if inflows.windows else [inflows]
    for capacity in capacities:
        sized = scenario.moved(capacity=capacity)
        yields.append([_largest_demand(source, sized, service) for source in sources])
        progress(len(yields) / len(capacities))
    simulated, *recorded = np.array(yields).T
    return YieldCurve(capacities, simulated, recorded[0] if recorded else None)


def _runner(inflows: Inflows, draws: Floats | None) -> Callable[[Scenario], _Risks]:
    volumes = lru_cache(1)(inflows.under)
    return lambda scenario: yearly_risks(
        operate_in_spans(volumes(scenario.river), scenario.system, inflows.seasons), draws
    )


def _largest_demand(inflows: Inflows, scenario: Scenario, service: LevelOfService) -> float:
    search = _Search(inflows, scenario, "demand", service, silent, with_ranges=False)
    value = search.edge("value", near=search.limits[1])
    return search.limits[1] if value is None else value


def _limits(inflows: Inflows, scenario: Scenario, lever: str) -> tuple[float, float]:
    reservoir, years = scenario.system, len(inflows.volumes)
    if lever not in VOLUMES:
        high = min(LEVERS[lever].high, years) if lever == "drought_start" else LEVERS[lever].high
        return LEVERS[lever].low, high
    if lever == "dead_storage":
        return 0, reservoir.capacity
    # A wet year's flow and all that is in store, since a short horizon may live on either.
    wet = np.quantile(inflows.under(scenario.river).clip(0).sum(axis=1), 0.9)
    if lever == "capacity":
        most = _MOST_STORAGE * max(inflows.volumes.sum(axis=1).mean(), reservoir.demand)
        return reservoir.dead_storage, float(f"{max(most, 2 * reservoir.capacity):.2g}")
    return 0, float(f"{4 * (wet + reservoir.capacity / years) or 1:.2g}")


class _Search:
    """A scan of one lever, refined by bisection. Every run is remembered."""

    def __init__(
        self,
        inflows: Inflows,
        scenario: Scenario,
        lever: str,
        service: LevelOfService,
        progress: Progress,
        *,
        with_ranges: bool = True,
    ) -> None:
        self._scenario, self._lever, self._service = scenario, lever, service
        self._risks_of = _runner(inflows, inflows.draws if with_ranges else None)
        self._progress, self.tried = progress, dict[float, _Risks]()
        self.limits = low, high = _limits(inflows, scenario, lever)
        # The risks rise with the demand, so its ends are scan enough. Other levers may turn back.
        scan = [] if lever == "demand" else np.linspace(low, high, _SCAN)[1:-1].tolist()
        for value in (low, high, *map(self._rounded, [scenario.lever(lever), *scan])):
            self._risks(value)

    def meets(self, value: float, end: str) -> bool:
        return all(self._allows(value, name, end) for name in (FAILED, RESTRICTED))

    def edge(self, end: str, near: float) -> float | None:
        """The nearest value that just meets both limits, by this `end` of the risks' ranges."""
        edges = [value for value in self._edges(end) if self.meets(value, end)]
        return min(edges, key=lambda value: abs(value - near), default=None)

    def _edges(self, end: str) -> Iterator[float]:
        """Each limit is sought apart, or a narrow band that meets both could be stepped over."""
        for name, other in ((FAILED, RESTRICTED), (RESTRICTED, FAILED)):
            allows, allows_other = (partial(self._allows, name=x, end=end) for x in (name, other))
            for a, b in pairwise(
                sorted(x for x in self.tried if x in self.limits or x == self._rounded(x))
            ):
                if allows(a) != allows(b):
                    yield self._bisected(*((a, b) if allows(a) else (b, a)), allows, allows_other)

    def _bisected(self, good: float, bad: float, allows: _Limit, allows_other: _Limit) -> float:
        """It gives up once both ends miss the other limit, since this one then does not bind."""
        while min(good, bad) < (middle := self._rounded((good + bad) / 2)) < max(good, bad):
            if not (allows_other(good) or allows_other(bad)):
                break
            good, bad = (middle, bad) if allows(middle) else (good, middle)
        return good

    def _allows(self, value: float, name: str, end: str) -> bool:
        found = self._risks(value)[name]
        return bool(self._service.allows(name, getattr(found, end if found.has_range else "value")))

    def _risks(self, value: float) -> _Risks:
        if value not in self.tried:
            self.tried[value] = self._risks_of(self._scenario.moved(**{self._lever: value}))
            self._progress(min(len(self.tried) / _USUAL_RUNS, 0.95))
        return self.tried[value]

    def _rounded(self, value: float) -> float:
        if LEVERS[self._lever].is_whole:
            return round(value)
        finest = 1e-7 * (self.limits[1] or 1) if self._lever in VOLUMES else 0.1
        return round(value, -floor(log10(max(abs(value) / 100, finest)))) + 0.0
