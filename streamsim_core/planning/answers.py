"""What a scenario means for the reservoir, and the questions that take many runs of it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from streamsim_core.arrays import Floats
from streamsim_core.data.seasons import Seasons
from streamsim_core.diagnostics.statistics.comparison import LEVELS
from streamsim_core.estimators.moments import quantiles
from streamsim_core.planning.inflow_changes import achieved, changed
from streamsim_core.planning.inflows import Inflows
from streamsim_core.planning.levers import InflowChanges, Reservoir, Scenario
from streamsim_core.planning.performance import (
    performance,
    reliability_by_year,
    shortages,
    years_short,
)
from streamsim_core.planning.ranges import Estimate, largest_within
from streamsim_core.planning.balance import operate
from streamsim_core.progress import Progress, silent

GRID = 10
_CAPACITIES = (0, 0.25, 0.5, 1, 1.5, 2, 3)


@dataclass(frozen=True)
class ScenarioResult:
    """The reservoir's performance measures and storage, on the traces and on the record."""

    simulated: dict[str, Estimate]
    recorded: dict[str, Estimate]
    storage: Floats
    """Each year's lowest storage among the traces, shaped (level, year), at `LEVELS`."""
    recorded_storage: Floats
    achieved: dict[str, str]


def answer(inflows: Inflows, scenario: Scenario) -> ScenarioResult:
    """Change the traces and the record as the scenario says, and operate its reservoir."""
    changes, horizon = scenario.river, len(inflows.simulated)
    volumes = [changed(v, changes, inflows.recorded) for v in (inflows.simulated, inflows.recorded)]
    simulated, recorded = (operate(v, scenario.system, inflows.seasons) for v in volumes)
    return ScenarioResult(
        performance(simulated, horizon, inflows.draws),
        performance(recorded, horizon),
        quantiles(simulated.storage.min(axis=1), LEVELS),
        recorded.storage.min(axis=1)[:horizon, 0],
        achieved(inflows.simulated, volumes[0], changes, inflows.recorded),
    )


@dataclass(frozen=True)
class YieldCurve:
    """Firm yield a year against capacity, on the traces and on the record."""

    capacities: Floats
    simulated: Floats
    recorded: Floats
    current: int
    """Which of the capacities is the scenario's."""
    firm: Estimate
    """The simulated yield at that capacity, with its range."""


def yield_curve(
    inflows: Inflows, scenario: Scenario, reliability: float, progress: Progress = silent
) -> YieldCurve:
    """The firm yield of reservoirs up to three times the scenario's."""
    reservoir, yields = scenario.system, []
    volumes = [
        changed(v, scenario.river, inflows.recorded) for v in (inflows.simulated, inflows.recorded)
    ]
    capacities = np.array(_CAPACITIES) * (
        reservoir.capacity or inflows.recorded.sum(axis=1).mean() / 3
    )
    for capacity in capacities:
        sized = reservoir.model_copy(update={"capacity": capacity})
        yields.append([firm_yield(v, sized, inflows.seasons, reliability).value for v in volumes])
        progress(len(yields) / (len(capacities) + 2))
    current, (simulated, recorded) = (
        _CAPACITIES.index(1 if reservoir.capacity else 0),
        np.array(yields).T,
    )
    firm = scenario_yield(inflows, scenario, reliability)
    return YieldCurve(capacities, simulated, recorded, current, firm)


def scenario_yield(
    inflows: Inflows, scenario: Scenario, reliability: float, progress: Progress = silent
) -> Estimate:
    """The firm yield of the scenario's own reservoir, with its range."""
    volumes = changed(inflows.simulated, scenario.river, inflows.recorded)
    firm = firm_yield(volumes, scenario.system, inflows.seasons, reliability, inflows.draws)
    progress(1)
    return firm


def firm_yield(
    volumes: Floats,
    reservoir: Reservoir,
    seasons: Seasons,
    reliability: float,
    draws: Floats | None = None,
) -> Estimate:
    """The largest steady demand, without restrictions, that is met in that share of years.

    Parameters
    ----------
    volumes
        Inflows shaped (year, season, trace), in the reservoir's unit.
    reservoir
        Its demand, demand growth and restrictions are ignored.
    seasons
        The calendar of `volumes`.
    reliability
        The share of years without a shortage, above 0 and up to 1.
    draws
        Each trace's parameter draws under record uncertainty. They give the yield a range.

    Returns
    -------
    A volume a year, in the reservoir's unit.
    """
    steady = {"demand_growth": 0, "first_cut": 0, "second_cut": 0}

    def risk_at(demand: float) -> Estimate:
        balance = operate(
            volumes, reservoir.model_copy(update={**steady, "demand": demand}), seasons
        )
        return years_short(np.asarray(shortages(balance).any(axis=1)), draws)

    # No more can be supplied than flows in and was there at the start, even in a wet trace.
    wet = np.quantile(volumes.clip(0).sum(axis=1).mean(axis=0), 0.99)
    most = float(wet + reservoir.capacity / len(volumes)) / reliability
    return largest_within(risk_at, round(1 - reliability, 12), most)


@dataclass(frozen=True)
class StressMap:
    """Reliability over a grid of two levers: a response surface."""

    levers: tuple[str, str]
    x: Sequence[float]
    y: Sequence[float]
    reliability: Floats
    """By year, shaped (y, x)."""

    def share_meeting(self, reliability: float) -> float:
        return float(np.mean(self.reliability >= reliability))


def stress_map(
    inflows: Inflows,
    scenario: Scenario,
    ranges: Sequence[tuple[str, float, float]],
    progress: Progress = silent,
) -> StressMap:
    """Reliability over a grid of two levers, each given as its name, lowest and highest value."""
    (x_lever, xs), (y_lever, ys) = ((name, _steps(name, low, high)) for name, low, high in ranges)

    @lru_cache(GRID)
    def volumes(changes: InflowChanges) -> Floats:
        return changed(inflows.simulated, changes, inflows.recorded)

    reliability = np.empty((len(ys), len(xs)))
    for done, (row, column) in enumerate(np.ndindex(reliability.shape), start=1):
        cell = scenario.moved(**{x_lever: xs[column], y_lever: ys[row]})
        balance = operate(volumes(cell.river), cell.system, inflows.seasons)
        reliability[row, column] = reliability_by_year(balance)
        progress(done / reliability.size)
    return StressMap((x_lever, y_lever), xs, ys, reliability)


def _steps(lever: str, low: float, high: float) -> list[float]:
    steps = np.linspace(low, high, GRID)
    is_whole = (
        lever in InflowChanges.model_fields and InflowChanges.model_fields[lever].annotation is int
    )
    return np.unique(steps.round().astype(int) if is_whole else steps).tolist()
