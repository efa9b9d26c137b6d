"""A reservoir's water balance, for all traces at once."""

from collections.abc import Callable, Iterator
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
_SPAN_VALUES = 24_000  # the fastest of those tried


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
    return _Operation(inflows, reservoir, seasons).through(slice(None))


def operate_in_spans(
    inflows: Floats, reservoir: Reservoir, seasons: Seasons
) -> Iterator[WaterBalance]:
    """As `operate`, a few years at a time, which is faster: they stay in the processor's cache."""
    operation, span = _Operation(inflows, reservoir, seasons), _SPAN_VALUES // inflows[0].size + 1
    return (operation.through(slice(year, year + span)) for year in range(0, len(inflows), span))


class _Operation:
    """A reservoir's rules, and what it holds after the years that it has been run through."""

    def __init__(self, inflows: Floats, reservoir: Reservoir, seasons: Seasons) -> None:
        years, count, traces = inflows.shape
        self._inflows, self._dead = inflows, reservoir.dead_storage
        self._demands = demand_by_step(reservoir, seasons, years).reshape(years, count, 1)
        self._releases = reservoir.minimum_release * seasons.days / seasons.days.sum()
        self._depths = evaporation_by_season(reservoir, seasons)
        self._loss_a_metre = _loss_a_metre(reservoir) if reservoir.evaporation else None
        self._stages = [(volume_at(reservoir, at), 1 - cut / 100) for at, cut in cuts(reservoir)]
        self._held = np.full(traces, volume_at(reservoir, reservoir.start_level))
        # NumPy compares two arrays faster than an array and a number.
        self._empty, self._full = np.zeros(traces), np.full(traces, reservoir.capacity)

    def through(self, years: slice) -> WaterBalance:
        inflows, demands, held = self._inflows[years], self._demands[years], self._held
        allowed = np.ones(inflows.shape if self._stages else demands.shape)
        # Memory that is never written to costs nothing, so each has its own.
        evaporated, released = np.zeros(inflows.shape), np.zeros(inflows.shape)
        supplied, storage, spilled = np.empty((3, *inflows.shape))
        can_lose = inflows.min() < 0
        for step in np.ndindex(inflows.shape[:2]):
            wanted, season = demands[step][0], step[1]
            if self._stages and wanted:
                wanted = wanted * self._restrict(held, allowed[step])
            held = held + inflows[step]
            if can_lose:
                np.maximum(held, self._empty, out=held)
            if self._loss_a_metre:
                loss = self._depths[season] * self._loss_a_metre(np.minimum(held, self._full))
                held -= np.minimum(loss, held, out=evaporated[step])
            if self._releases[season]:
                held -= self._draw(self._releases[season], held, released[step])
            held -= self._draw(wanted, held, supplied[step])
            kept = np.minimum(held, self._full, out=storage[step])
            np.subtract(held, kept, out=spilled[step])
            held = kept
        self._held = held
        parts = (demands, allowed, supplied, storage, evaporated, released, spilled)
        return WaterBalance(bool(self._stages), *parts)

    def _restrict(self, held: Floats, allowed: Floats) -> Floats:
        for below, share in self._stages:
            # Arithmetic, since a masked assignment branches at every trace.
            np.minimum(allowed, (held >= below) + share, out=allowed)
        return allowed

    def _draw(self, wanted: Floats | float, held: Floats, out: Floats) -> Floats:
        usable = np.maximum(held - self._dead, self._empty) if self._dead else held
        return np.minimum(wanted, usable, out=out)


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
        full = reservoir.capacity / reservoir.mean_depth
        return lambda held: full * _cone_area(held / (reservoir.capacity or 1))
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


def _cone_area(fullness: Floats) -> Floats:
    """As a share of the full lake's. Single precision is ample, and several times faster."""
    logs = np.log((fullness + 1e-30).astype(np.float32))
    return np.exp(np.float32(_CONE) * logs).astype(np.float64)
