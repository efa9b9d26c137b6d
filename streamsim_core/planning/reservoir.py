"""A reservoir's water balance, for all traces at once."""

from dataclasses import dataclass

import numpy as np

from streamsim_core.arrays import Floats
from streamsim_core.data.seasons import Seasons
from streamsim_core.data.units import UNITS, UNKNOWN
from streamsim_core.diagnostics.statistics.storage import by_season
from streamsim_core.planning.inflow_changes import ramp
from streamsim_core.planning.levers import Reservoir

_CONE = 2 / 3  # the valley is a cone, whose area goes as its volume to this power


@dataclass(frozen=True)
class WaterBalance:
    """Volumes shaped (year, season, trace); `storage` is at each step's end."""

    demand: Floats
    supplied: Floats
    storage: Floats
    evaporated: Floats
    released: Floats
    spilled: Floats


def operate(inflows: Floats, system: Reservoir, seasons: Seasons) -> WaterBalance:
    """Each step takes inflow, evaporation, minimum release, demand and spill, in that order.

    A negative inflow takes only what is in store.
    """
    years, _, traces = inflows.shape
    time_shares = np.tile(seasons.days / seasons.days.sum(), years)
    demands = demand_by_step(system, seasons, years)
    supplied, storage, evaporated, released, spilled = np.zeros((5, len(demands), traces))
    held = np.full(traces, system.capacity * system.start_level / 100)
    # NumPy compares two arrays faster than an array and a number.
    empty, full = np.zeros(traces), np.full(traces, system.capacity)
    losses = _evaporation_factor(system) * time_shares
    for step, inflow in enumerate(inflows.reshape(-1, traces)):
        wanted = demands[step] * _allowed_share(held, system)
        held = np.maximum(held + inflow, empty)
        if system.evaporation:
            loss = losses[step] * np.minimum(held, full) ** _CONE
            held -= np.minimum(loss, held, out=evaporated[step])
        if system.minimum_release:
            held -= np.minimum(system.minimum_release * time_shares[step], held, out=released[step])
        held -= np.minimum(wanted, held, out=supplied[step])
        kept = np.minimum(held, full, out=storage[step])
        np.subtract(held, kept, out=spilled[step])
        held = kept
    volumes = (
        part.reshape(inflows.shape) for part in (supplied, storage, evaporated, released, spilled)
    )
    return WaterBalance(demands.reshape(years, -1, 1), *volumes)


def demand_by_step(system: Reservoir, seasons: Seasons, years: int) -> Floats:
    shares = by_season(system.demand_pattern, seasons) * seasons.days
    return np.outer(
        system.demand * ramp(years, system.demand_growth), shares / shares.sum()
    ).ravel()


def full_area_km2(system: Reservoir) -> float | None:
    if system.unit == UNKNOWN or UNITS[system.unit].kind != "volume":
        return None
    return system.capacity * UNITS[system.unit].size / system.mean_depth / 1e6


def _allowed_share(held: Floats, system: Reservoir) -> Floats | float:
    if not (system.first_cut or system.second_cut):
        return 1.0
    first = system.first_cut * (held < system.capacity * system.first_level / 100)
    second = system.second_cut * (held < system.capacity * system.second_level / 100)
    return 1 - np.maximum(first, second) / 100


def _evaporation_factor(system: Reservoir) -> float:
    """A year's evaporation is this times the storage to the power `_CONE`."""
    return system.evaporation / 1000 * system.capacity ** (1 - _CONE) / system.mean_depth
