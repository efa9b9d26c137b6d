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


def operate(inflows: Floats, reservoir: Reservoir, seasons: Seasons) -> WaterBalance:
    """The water balance of a reservoir under its operating rules.

    Each step takes inflow, evaporation, minimum release, demand and spill, in that order.
    A negative inflow takes only what is in store.

    Parameters
    ----------
    inflows
        Volumes shaped (year, season, trace), in the reservoir's unit.
    reservoir
        Its capacity, yearly demand, losses and restrictions.
    seasons
        The calendar, whose days spread the yearly amounts over the steps.
    """
    years, _, traces = inflows.shape
    time_shares = np.tile(seasons.days / seasons.days.sum(), years)
    demands = demand_by_step(reservoir, seasons, years)
    supplied, storage, evaporated, released, spilled = np.zeros((5, len(demands), traces))
    held = np.full(traces, reservoir.capacity * reservoir.start_level / 100)
    # NumPy compares two arrays faster than an array and a number.
    empty, full = np.zeros(traces), np.full(traces, reservoir.capacity)
    losses = _evaporation_factor(reservoir) * time_shares
    for step, inflow in enumerate(inflows.reshape(-1, traces)):
        wanted = demands[step] * _allowed_share(held, reservoir)
        held = np.maximum(held + inflow, empty)
        if reservoir.evaporation:
            loss = losses[step] * np.minimum(held, full) ** _CONE
            held -= np.minimum(loss, held, out=evaporated[step])
        if reservoir.minimum_release:
            held -= np.minimum(
                reservoir.minimum_release * time_shares[step], held, out=released[step]
            )
        held -= np.minimum(wanted, held, out=supplied[step])
        kept = np.minimum(held, full, out=storage[step])
        np.subtract(held, kept, out=spilled[step])
        held = kept
    volumes = (
        part.reshape(inflows.shape) for part in (supplied, storage, evaporated, released, spilled)
    )
    return WaterBalance(demands.reshape(years, -1, 1), *volumes)


def demand_by_step(reservoir: Reservoir, seasons: Seasons, years: int) -> Floats:
    """The unrestricted demand of every step in turn, with its pattern and growth."""
    shares = by_season(reservoir.demand_pattern, seasons) * seasons.days
    return np.outer(
        reservoir.demand * ramp(years, reservoir.demand_growth), shares / shares.sum()
    ).ravel()


def full_area_km2(reservoir: Reservoir) -> float | None:
    if reservoir.unit == UNKNOWN or UNITS[reservoir.unit].kind != "volume":
        return None
    return reservoir.capacity * UNITS[reservoir.unit].size / reservoir.mean_depth / 1e6


def _allowed_share(held: Floats, reservoir: Reservoir) -> Floats | float:
    if not (reservoir.first_cut or reservoir.second_cut):
        return 1.0
    first = reservoir.first_cut * (held < reservoir.capacity * reservoir.first_level / 100)
    second = reservoir.second_cut * (held < reservoir.capacity * reservoir.second_level / 100)
    return 1 - np.maximum(first, second) / 100


def _evaporation_factor(reservoir: Reservoir) -> float:
    """A year's evaporation is this times the storage to the power `_CONE`."""
    return reservoir.evaporation / 1000 * reservoir.capacity ** (1 - _CONE) / reservoir.mean_depth
