"""A reservoir's water balance, for all traces at once."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from streamsim_core.arrays import Bools, Floats
from streamsim_core.data.seasons import Seasons
from streamsim_core.data.units import UNITS
from streamsim_core.diagnostics.statistics.storage import by_season
from streamsim_core.errors import StreamSimError
from streamsim_core.planning.inflow_changes import ramp
from streamsim_core.planning.reservoir import Reservoir, cuts, volume_at

_CONE = 2 / 3  # the valley is a cone, whose area goes as its volume to this power
_ROUNDING = 1e-9
_M2_A_KM2 = 1e6


@dataclass(frozen=True)
class WaterBalance:
    """Volumes shaped (year, season, trace), or with one trace where all are alike."""

    has_plan: bool
    """Whether any restriction was possible."""
    demand: Floats
    allowed: Floats
    """The share of the demand that restrictions leave."""
    supplied: Floats
    storage: Floats
    """At each step's end."""
    evaporated: Floats
    released: Floats
    spilled: Floats

    @cached_property
    def failed(self) -> Bools:
        """The steps in which even the restricted demand was not delivered."""
        return self.supplied < self.demand * (1 - _ROUNDING) * self.allowed

    @cached_property
    def failed_years(self) -> Bools:
        return np.asarray(self.failed.any(axis=1))

    @cached_property
    def least_allowed(self) -> Floats:
        """Each year's smallest share of the demand allowed, shaped (year, trace)."""
        return np.broadcast_to(self.allowed.min(axis=1), self.supplied[:, 0].shape)

    @property
    def restricted_years(self) -> Bools:
        return self.least_allowed < 1


def operate(inflows: Floats, reservoir: Reservoir, seasons: Seasons) -> WaterBalance:
    """The water balance of a reservoir under its operating rules.

    The storage at a step's start sets the restriction. The step then takes inflow, evaporation,
    minimum release, demand and spill, in that order. A negative inflow takes only what is in store.

    Parameters
    ----------
    inflows
        Volumes shaped (year, season, trace), in the reservoir's unit.
    reservoir
        Its capacity, yearly demand, losses and restrictions.
    seasons
        The calendar, whose days spread the yearly amounts over the steps.
    """
    years, count, traces = inflows.shape
    demands = demand_by_step(reservoir, seasons, years)
    releases = reservoir.minimum_release * seasons.days / seasons.days.sum()
    depths = evaporation_by_season(reservoir, seasons)
    loss_a_metre = _loss_a_metre(reservoir) if reservoir.evaporation else None
    stages = [(volume_at(reservoir, level), 1 - cut / 100) for level, cut in cuts(reservoir)]
    allowed = np.ones((len(demands), traces if stages else 1))
    supplied, storage, evaporated, released, spilled = np.zeros((5, len(demands), traces))
    held = np.full(traces, volume_at(reservoir, reservoir.start_level))
    # NumPy compares two arrays faster than an array and a number.
    empty, full = np.zeros(traces), np.full(traces, reservoir.capacity)
    dead, can_lose = reservoir.dead_storage, inflows.min() < 0

    def draw(wanted: Floats | float, held: Floats, out: Floats) -> Floats:
        return np.minimum(wanted, np.maximum(held - dead, empty) if dead else held, out=out)

    for step, inflow in enumerate(inflows.reshape(-1, traces)):
        wanted = demands[step]
        if stages and wanted:
            for below, share in stages:
                np.putmask(allowed[step], held < below, share)
            wanted = wanted * allowed[step]
        held = np.maximum(held + inflow, empty) if can_lose else held + inflow
        if loss_a_metre:
            loss = depths[step % count] * loss_a_metre(np.minimum(held, full))
            held -= np.minimum(loss, held, out=evaporated[step])
        if reservoir.minimum_release:
            held -= draw(releases[step % count], held, released[step])
        held -= draw(wanted, held, supplied[step])
        kept = np.minimum(held, full, out=storage[step])
        np.subtract(held, kept, out=spilled[step])
        held = kept
    parts = (demands, allowed, supplied, storage, evaporated, released, spilled)
    return WaterBalance(bool(stages), *(part.reshape(years, count, -1) for part in parts))


def demand_by_step(reservoir: Reservoir, seasons: Seasons, years: int) -> Floats:
    """The unrestricted demand of every step in turn, with its pattern and growth."""
    shares = by_season(reservoir.demand_pattern, seasons) * seasons.days
    return np.outer(
        reservoir.demand * ramp(years, reservoir.demand_growth), shares / shares.sum()
    ).ravel()


def evaporation_by_season(reservoir: Reservoir, seasons: Seasons) -> Floats:
    """In metres."""
    pattern = reservoir.evaporation_pattern
    shares = by_season(pattern, seasons) if pattern else seasons.days
    return reservoir.evaporation / 1000 * shares / shares.sum()


def full_area_km2(reservoir: Reservoir) -> float | None:
    if UNITS[reservoir.unit].kind != "volume":
        return None
    volume = _loss_a_metre(reservoir)(np.array([reservoir.capacity]))[0]
    return float(volume * UNITS[reservoir.unit].size / _M2_A_KM2)


def level_at(reservoir: Reservoir, percent_full: float) -> float | None:
    """The water's level, where the table reaches that storage."""
    if not reservoir.level_table:
        return None
    levels, _, volumes = np.array(reservoir.level_table).T
    volume = volume_at(reservoir, percent_full)
    return (
        float(np.interp(volume, volumes, levels)) if volumes[0] <= volume <= volumes[-1] else None
    )


def _loss_a_metre(reservoir: Reservoir) -> Callable[[Floats], Floats]:
    """The lake's area at a storage, as the volume that a metre of evaporation takes."""
    if not reservoir.level_table:
        factor = reservoir.capacity ** (1 - _CONE) / reservoir.mean_depth
        return lambda held: factor * held**_CONE
    if UNITS[reservoir.unit].kind != "volume":
        raise StreamSimError(
            "Evaporation from the table's areas needs flows in a known unit of volume or rate. "
            "Give the record's unit."
        )
    _, areas, volumes = np.array(reservoir.level_table).T
    if volumes[0] > 0:
        areas, volumes = np.r_[0, areas], np.r_[0, volumes]
    if (beyond := reservoir.capacity / volumes[-1]) > 1:
        areas, volumes = np.r_[areas, areas[-1] * beyond**_CONE], np.r_[volumes, reservoir.capacity]
    losses = areas * _M2_A_KM2 / UNITS[reservoir.unit].size
    return lambda held: np.interp(held, volumes, losses)
