"""A reservoir as its owner describes it: sizes, demand, drought plan and lake."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from itertools import pairwise
from typing import Annotated, Any, Self

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, ValidationError, field_validator, model_validator

from streamsim_core.data.units import UNITS, UNKNOWN, convertible_units
from streamsim_core.diagnostics.statistics.storage import FLAT
from streamsim_core.errors import StreamSimError, listed, quoted

MAX_STAGES = 4
MAX_THRESHOLDS = 6
MAX_ROWS = 2000
VOLUMES = ("capacity", "dead_storage", "demand", "minimum_release")
_LARGEST_VOLUME = 1e40
_Rate = Annotated[float, Field(ge=0, le=1e6)]
_Size = Annotated[float, Field(ge=0, le=_LARGEST_VOLUME)]
_Percent = Annotated[float, Field(ge=0, le=100)]
_Name = Annotated[str, Field(min_length=1, max_length=40)]
_COLUMNS = {
    "restrictions": ("% full", "% cut"),
    "thresholds": ("name", "% full"),
    "level_table": ("level", "area", "volume"),
}


def lever_field(default: Any, low: float, high: float, title: str, description: str) -> Any:
    return Field(default=default, ge=low, le=high, title=title, description=description)


@contextmanager
def plain_errors(model: type[BaseModel]) -> Iterator[None]:
    """Turn pydantic's report into one sentence that names the argument, and the row of a table."""
    try:
        yield
    except ValidationError as error:
        raise StreamSimError(_explained(error.errors()[0], model)) from None


def _explained(problem: Mapping[str, Any], model: type[BaseModel]) -> str:
    name, *place = problem["loc"] or ("",)
    reason = problem["msg"].removeprefix("Value error, ").replace("Input should", "it should")
    if name not in model.model_fields:
        return f"There is no {quoted(name)}. Choose from {listed(model.model_fields, 20)}."
    if not place:
        missing = problem["type"] == "missing"
        return f"Give the {name}." if missing else f"{name} cannot be used: {reason}."
    if name not in _COLUMNS:
        return f"Value {place[0] + 1} of {name} cannot be used: {reason}."
    if len(place) == 1 or problem["type"] == "missing":
        return f"Row {place[0] + 1} of {name} should hold {listed(_COLUMNS[name])}."
    column, found = _COLUMNS[name][place[1]], quoted(problem["input"])
    return f"Row {place[0] + 1} of {name} has {found} as its {column}: {reason}."


class Reservoir(BaseModel):
    """A reservoir, or a river intake, with its demand and drought plan. It is immutable.

    Volumes are in the unit of the record's annual total, such as hm3 for flows in m3/s.

    Parameters
    ----------
    capacity
        The volume when full, dead storage included. 0 is a river intake.
    demand
        The first year's volume, spread by the days of each month.
    start_level
        % of the capacity in store at the start.
    restrictions
        Up to four stages, each (below this % full, cut the demand by this %). They are judged at
        the start of each month, and the deepest cut applies.
    dead_storage
        The volume below the outlet. It evaporates, but cannot be released or supplied.
    demand_growth
        % by the last year, building evenly.
    demand_pattern
        Twelve relative daily rates, from January.
    minimum_release
        A year's volume, left for the river ahead of the demand.
    evaporation
        mm a year, or twelve depths in mm from January, which also set `evaporation_pattern`.
    evaporation_pattern
        Twelve relative depths from January. By default every day loses the same.
    mean_depth
        In metres when full. Without a `level_table` it gives the lake's area, as a cone's.
    level_table
        Rows of (level in any unit, area in km2, volume), from the bottom up.
    thresholds
        Up to six storages to watch, as {name: % full}. They do not change the operation.
    unit
        Of the volumes, if they are to be converted to the record's.

    Raises
    ------
    StreamSimError
        If an argument is missing, unknown or out of range. A table's message names the row.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    unit: str = Field(default=UNKNOWN, title="Unit")
    capacity: float = lever_field(
        ..., 0, _LARGEST_VOLUME, "Capacity", "The volume when full. 0 is a river intake."
    )
    dead_storage: float = lever_field(
        0, 0, _LARGEST_VOLUME, "Dead storage", "The part of the capacity below the outlet."
    )
    start_level: float = lever_field(100, 0, 100, "Starting level (% full)", "In the first month.")
    demand: float = lever_field(..., 0, _LARGEST_VOLUME, "Demand a year", "In the first year.")
    demand_growth: float = lever_field(
        0, -50, 100, "Demand growth by the last year (%)", "It builds evenly from nothing."
    )
    demand_pattern: tuple[_Rate, ...] = Field(default=FLAT, title="Demand pattern")
    minimum_release: float = lever_field(
        0, 0, _LARGEST_VOLUME, "Minimum release a year", "Left for the river, ahead of demand."
    )
    evaporation: float = lever_field(
        0, 0, 4000, "Evaporation (mm a year)", "From the lake's surface."
    )
    evaporation_pattern: tuple[_Rate, ...] | None = Field(default=None, title="Evaporation pattern")
    mean_depth: float = lever_field(
        15, 1, 150, "Mean depth when full (m)", "Capacity over area, which shrinks with the lake."
    )
    level_table: tuple[tuple[float, _Size, _Size], ...] = Field(default=(), title="Level table")
    restrictions: tuple[tuple[_Percent, _Percent], ...] = Field(default=(), title="Restrictions")
    thresholds: tuple[tuple[_Name, _Percent], ...] = Field(default=(), title="Thresholds")

    def __init__(self, capacity: Any = ..., demand: Any = ..., **more: Any) -> None:
        sizes = {"capacity": capacity, "demand": demand}
        with plain_errors(Reservoir):
            super().__init__(**{k: v for k, v in sizes.items() if v is not ...}, **_stored(more))

    @field_validator("unit")
    @classmethod
    def _is_a_total(cls, unit: str) -> str:
        if unit not in {known.total for known in UNITS.values()}:
            raise ValueError("it is not a unit of volume")
        return unit

    @field_validator("demand_pattern", "evaporation_pattern")
    @classmethod
    def _covers_a_year(cls, pattern: tuple[float, ...] | None) -> tuple[float, ...] | None:
        if pattern is not None and (len(pattern) != 12 or not any(pattern)):
            raise ValueError("it needs twelve values, not all of them zero")
        return pattern

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.dead_storage > self.capacity:
            raise StreamSimError("The dead storage is more than the capacity, which includes it.")
        limits = {"restrictions": MAX_STAGES, "thresholds": MAX_THRESHOLDS, "level_table": MAX_ROWS}
        for name, limit in limits.items():
            if len(getattr(self, name)) > limit:
                raise StreamSimError(f"Row {limit + 1} of {name} is over the limit of {limit}.")
        names = [name for name, _ in self.thresholds]
        for row, name in enumerate(names):
            if name in names[:row]:
                raise StreamSimError(f"Row {row + 1} of thresholds repeats {quoted(name)}.")
        _check_rising(self.level_table)
        return self


def _stored(arguments: dict[str, Any]) -> dict[str, Any]:
    """The convenient forms of the arguments, as the fields hold them."""
    stored = dict(arguments)
    if isinstance(thresholds := stored.get("thresholds"), Mapping):
        stored["thresholds"] = tuple(thresholds.items())
    if hasattr(table := stored.get("level_table"), "to_numpy"):
        stored["level_table"] = np.asarray(table).tolist()
    depths = stored.get("evaporation", 0)
    if hasattr(depths, "__len__") and not isinstance(depths, str):
        depths = Reservoir(0, 0, evaporation_pattern=depths).evaporation_pattern or ()
        stored |= {"evaporation": sum(depths), "evaporation_pattern": depths}
    return stored


def _check_rising(table: tuple[tuple[float, float, float], ...]) -> None:
    if len(table) == 1:
        raise StreamSimError("Row 1 of level_table is its only one, and it needs at least two.")
    for row, (below, above) in enumerate(pairwise(table), start=2):
        for column, low, high in zip(_COLUMNS["level_table"], below, above, strict=True):
            if high < low or (high == low and column != "area"):
                raise StreamSimError(
                    f"Row {row} of level_table: the {column} goes from {low:g} to {high:g}, but "
                    "must rise. Give the rows from the bottom up."
                )


def in_unit(reservoir: Reservoir, unit: str) -> Reservoir | None:
    """None if it cannot be converted. Numbers of unknown unit are taken to be in any."""
    if UNKNOWN in (unit, reservoir.unit) or unit == reservoir.unit:
        return reservoir.model_copy(update={"unit": unit})
    if unit not in convertible_units(reservoir.unit):
        return None
    factor = UNITS[reservoir.unit].size / UNITS[unit].size
    volumes = {name: getattr(reservoir, name) * factor for name in VOLUMES}
    table = tuple((level, area, volume * factor) for level, area, volume in reservoir.level_table)
    return reservoir.model_copy(update={"unit": unit, "level_table": table, **volumes})


def cuts(reservoir: Reservoir) -> list[tuple[float, float]]:
    """The restriction stages that can cut something, from the mildest to the deepest."""
    stages = [(level, cut) for level, cut in reservoir.restrictions if level and cut]
    return sorted(stages, key=lambda stage: stage[1]) if reservoir.capacity else []


def volume_at(reservoir: Reservoir, percent_full: float) -> float:
    return reservoir.capacity * (percent_full / 100)
