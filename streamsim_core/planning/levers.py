"""The levers of a what-if: changes to the river, and the system that it feeds."""

from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field, field_validator

from streamsim_core.data.units import UNITS, UNKNOWN, convertible_units
from streamsim_core.diagnostics.statistics.storage import FLAT

_LARGEST_VOLUME = 1e40
_Rate = Annotated[float, Field(ge=0, le=1e6)]


def _lever(default: float, low: float, high: float, title: str, description: str) -> Any:
    return Field(default=default, ge=low, le=high, title=title, description=description)


class InflowChanges(BaseModel):
    """With every default, the flows are unchanged."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    mean_flow: float = _lever(
        0, -60, 60, "Mean flow (%)", "Every month is wetter or drier by this."
    )
    variability: float = _lever(
        0, -75, 100, "Year-to-year variability (%)", "Of the annual flows; the mean stays."
    )
    timing: float = _lever(0, -12, 12, "Later runoff (weeks)", "Below zero, runoff comes earlier.")
    trend: float = _lever(
        0, -60, 60, "Trend by the last year (%)", "It builds evenly from nothing."
    )
    drought_depth: float = _lever(
        0, 0, 100, "Added drought: depth (%)", "How much less flows in each of its years."
    )
    drought_years: int = _lever(5, 1, 30, "Added drought: years", "How long it lasts.")
    drought_start: int = _lever(3, 1, 200, "Drought starts in year", "For either kind of drought.")
    worst_drought: bool = Field(
        default=False,
        title="Replay the record's worst drought",
        description="Its largest run of years below the mean takes the place of simulated ones.",
    )
    worst_drought_extra: int = _lever(
        0, 0, 20, "Years added to it", "Its own years are repeated to make it longer."
    )


class Reservoir(BaseModel):
    """Volumes are in `unit`."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    unit: str = Field(default=UNKNOWN, title="Unit", description="Of the volumes.")
    capacity: float = _lever(0, 0, _LARGEST_VOLUME, "Capacity", "The storage that can be used.")
    start_level: float = _lever(100, 0, 100, "Starting level (% full)", "In the first month.")
    demand: float = _lever(0, 0, _LARGEST_VOLUME, "Demand a year", "In the first year.")
    demand_growth: float = _lever(
        0, -50, 100, "Demand growth by the last year (%)", "It builds evenly from nothing."
    )
    demand_pattern: tuple[_Rate, ...] = Field(
        default=FLAT,
        min_length=12,
        max_length=12,
        title="Demand pattern",
        description="From January.",
    )
    minimum_release: float = _lever(
        0, 0, _LARGEST_VOLUME, "Minimum release a year", "Left for the river, ahead of demand."
    )
    evaporation: float = _lever(0, 0, 4000, "Evaporation (mm a year)", "From the lake's surface.")
    mean_depth: float = _lever(
        15,
        1,
        150,
        "Mean depth when full (m)",
        "Capacity over surface area; the area shrinks as the lake falls.",
    )
    first_level: float = _lever(
        50, 0, 100, "First restriction below (% full)", "At a month's start."
    )
    first_cut: float = _lever(0, 0, 100, "First restriction cuts (%)", "Of the demand.")
    second_level: float = _lever(
        25, 0, 100, "Second restriction below (% full)", "At a month's start."
    )
    second_cut: float = _lever(0, 0, 100, "Second restriction cuts (%)", "The deeper cut applies.")

    @field_validator("unit")
    @classmethod
    def _is_a_total(cls, unit: str) -> str:
        if unit not in {known.total for known in UNITS.values()}:
            raise ValueError("not a unit of volume")
        return unit

    @field_validator("demand_pattern")
    @classmethod
    def _has_some_demand(cls, pattern: tuple[float, ...]) -> tuple[float, ...]:
        if not any(pattern):
            raise ValueError("zero in every month")
        return pattern

    def in_unit(self, unit: str) -> "Reservoir | None":
        """None if it cannot be converted. Numbers of unknown unit are taken to be in any."""
        if UNKNOWN in (unit, self.unit):
            return self.model_copy(update={"unit": unit})
        if unit not in convertible_units(self.unit):
            return None
        factor = UNITS[self.unit].size / UNITS[unit].size
        volumes = {name: getattr(self, name) * factor for name in VOLUMES}
        return self.model_copy(update={"unit": unit, **volumes})


VOLUMES = ("capacity", "demand", "minimum_release")


class Scenario(BaseModel):
    """Changes to the inflow, and the reservoir that takes it. A study stores these fields."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    sites: tuple[str, ...] = Field(min_length=1)
    """Their flows, added up, are the inflow."""
    river: InflowChanges = InflowChanges()
    system: Reservoir

    def lever(self, name: str) -> Any:
        return getattr(self.river if name in InflowChanges.model_fields else self.system, name)

    def moved(self, **levers: object) -> "Scenario":
        river = {
            name: value for name, value in levers.items() if name in InflowChanges.model_fields
        }
        system = {name: value for name, value in levers.items() if name not in river}
        changed = {
            "river": self.river.model_copy(update=river),
            "system": self.system.model_copy(update=system),
        }
        return self.model_copy(update=changed)
