"""The levers of a what-if: changes to the river, and the system that it feeds."""

from dataclasses import dataclass
from typing import Any

from pydantic import BaseModel, ConfigDict, Field

from streamsim_core.arrays import Bools, Floats
from streamsim_core.errors import StreamSimError, listed, quoted
from streamsim_core.futures.response import RAIN_RANGE, WARMING_RANGE
from streamsim_core.planning.reservoir import (
    MAX_STAGES,
    VOLUMES,
    Reservoir,
    lever_field,
    plain_errors,
)

CLIMATE_LEVERS = ("rain", "warming")


class InflowChanges(BaseModel):
    """With every default, the flows are unchanged."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    mean_flow: float = lever_field(
        0, -60, 60, "Mean flow (%)", "Every month is wetter or drier by this."
    )
    variability: float = lever_field(
        0, -75, 100, "Year-to-year variability (%)", "Of the annual flows; the mean stays."
    )
    timing: float = lever_field(
        0, -12, 12, "Later runoff (weeks)", "Below zero, runoff comes earlier."
    )
    trend: float = lever_field(
        0, -60, 60, "Trend by the last year (%)", "It builds evenly from nothing."
    )
    drought_depth: float = lever_field(
        0, 0, 100, "Added drought: depth (%)", "How much less flows in each of its years."
    )
    drought_years: int = lever_field(5, 1, 30, "Added drought: years", "How long it lasts.")
    drought_start: int = lever_field(
        3, 1, 200, "Drought starts in year", "For either kind of drought."
    )
    worst_drought: bool = Field(
        default=False,
        title="Replay the record's worst drought",
        description="Its largest run of years below the mean takes the place of simulated ones.",
    )
    worst_drought_extra: int = lever_field(
        0, 0, 20, "Years added to it", "Its own years are repeated to make it longer."
    )
    # A climate future sets these. They are that future's, so a plan is stored without them.
    rain: float = Field(
        default=0,
        ge=RAIN_RANGE[0],
        le=RAIN_RANGE[1],
        title="Rain (%)",
        description="Every month's rain and snow change by this.",
        exclude=True,
    )
    warming: float = Field(
        default=0,
        ge=WARMING_RANGE[0],
        le=WARMING_RANGE[1],
        title="Warming (°C)",
        description="Above the record's temperatures, not above pre-industrial ones.",
        exclude=True,
    )
    growing: bool = Field(
        default=False,
        title="Growing over the horizon",
        description="From no change in the first year to the whole of it in the last.",
        exclude=True,
    )


@dataclass(frozen=True)
class Lever:
    """One number of a scenario, which can be slid, searched and mapped."""

    title: str
    help: str
    low: float
    high: float
    is_whole: bool = False


_STAGE_LEVERS = {
    f"restriction_{stage + 1}_{part}": (stage, column)
    for stage in range(MAX_STAGES)
    for column, part in enumerate(("level", "cut"))
}
_STAGE_WORDS = (
    ("below (% full)", "At a month's start."),
    ("cuts (%)", "Of the demand. The deepest applies."),
)


def _levers_of(model: type[BaseModel]) -> dict[str, Lever]:
    return {
        name: Lever(
            str(field.title),
            str(field.description),
            low=field.metadata[0].ge,
            high=field.metadata[1].le,
            is_whole=field.annotation is int,
        )
        for name, field in model.model_fields.items()
        if field.annotation in (int, float)
    }


LEVERS = {
    **_levers_of(InflowChanges),
    **_levers_of(Reservoir),
    **{
        name: Lever(f"Stage {stage + 1} {_STAGE_WORDS[part][0]}", _STAGE_WORDS[part][1], 0, 100)
        for name, (stage, part) in _STAGE_LEVERS.items()
    },
}


class LevelOfService(BaseModel):
    """The most years in 100 that may have a restriction, and a failure."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    years_restricted: float = Field(default=10, ge=0, le=100)
    years_failed: float = Field(default=1, ge=0, le=50)

    def allows(self, measure: str, share: float | Floats) -> bool | Bools:
        """Whether this share of years is within the limit on that measure."""
        return 100 * share <= getattr(self, measure) + 1e-9


class Scenario(BaseModel):
    """Changes to the inflow, and the reservoir that takes it. A study stores these fields."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    sites: tuple[str, ...] = Field(min_length=1)
    """Their flows, added up, are the inflow."""
    river: InflowChanges = InflowChanges()
    system: Reservoir

    def has_lever(self, name: str) -> bool:
        """A restriction stage has levers only once it is in the plan."""
        return name not in _STAGE_LEVERS or _STAGE_LEVERS[name][0] < len(self.system.restrictions)

    def lever(self, name: str) -> Any:
        if name in _STAGE_LEVERS:
            stage, part = _STAGE_LEVERS[name]
            return self.system.restrictions[stage][part]
        return getattr(self.river if name in InflowChanges.model_fields else self.system, name)

    def moved(self, /, **levers: object) -> "Scenario":
        """With these levers, or other fields of the river or the reservoir, changed and checked."""
        river, system = dict(self.river), dict(self.system)
        for name, value in levers.items():
            if name in _STAGE_LEVERS and self.has_lever(name):
                stage, part = _STAGE_LEVERS[name]
                system["restrictions"] = [list(each) for each in system["restrictions"]]
                system["restrictions"][stage][part] = value
            elif name in river or name in system:
                (river if name in river else system)[name] = value
            else:
                raise self.no_such_lever(name)
        with plain_errors(InflowChanges):
            changes = InflowChanges(**river)
        return Scenario(sites=self.sites, river=changes, system=Reservoir(**system))

    def no_such_lever(self, name: str) -> StreamSimError:
        names = listed([each for each in LEVERS if self.has_lever(each)], len(LEVERS))
        return StreamSimError(f"There is no lever {quoted(name)}. The levers are {names}.")


def lever_names(scenario: Scenario, *, is_monthly: bool, has_climate: bool = False) -> list[str]:
    """The levers that can act on this scenario, with the volumes first."""
    idle = {"timing": not is_monthly, "mean_depth": bool(scenario.system.level_table)}
    idle |= dict.fromkeys(CLIMATE_LEVERS, not has_climate)
    names = [name for name in LEVERS if scenario.has_lever(name) and not idle.get(name)]
    return sorted(names, key=lambda name: name not in VOLUMES)
