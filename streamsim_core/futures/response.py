"""How a river's flows answer a change of rain and warming, as a table that is quick to apply."""

from dataclasses import dataclass
from numbers import Real

import numpy as np

from streamsim_core.arrays import Floats
from streamsim_core.data.seasons import Seasons
from streamsim_core.errors import StreamSimError, quoted

RAIN_RANGE = (-50, 50)
WARMING_RANGE = (-3, 8)
MAX_ELASTICITY = 6
MAX_PER_DEGREE = 25
RAINS = np.arange(RAIN_RANGE[0], RAIN_RANGE[1] + 1, 5.0)
WARMINGS = np.arange(WARMING_RANGE[0], WARMING_RANGE[1] + 0.1, 0.5)


def check_within(name: str, value: object, least: float, most: float) -> None:
    """Refuse a `value` that is not a number from `least` to `most`, calling it `name`."""
    if not (isinstance(value, Real) and least <= float(value) <= most):
        shown = value if isinstance(value, Real) else quoted(value)
        raise StreamSimError(f"{name} must be a number from {least} to {most}, not {shown}.")


@dataclass(frozen=True)
class ClimateChange:
    """`rain` in % and `warming` in °C: at once, or `growing` evenly from none in the first year."""

    rain: float = 0
    warming: float = 0
    growing: bool = False

    def __post_init__(self) -> None:
        check_within("The change of rain, in %,", self.rain, *RAIN_RANGE)
        check_within("The warming, in °C,", self.warming, *WARMING_RANGE)

    @property
    def is_none(self) -> bool:
        return not (self.rain or self.warming)

    @property
    def name(self) -> str:
        if self.is_none:
            return "The recorded climate"
        rain = f"{abs(self.rain):g} % {'more' if self.rain > 0 else 'less'} rain"
        warming = f"{abs(self.warming):g} °C {'warmer' if self.warming > 0 else 'cooler'}"
        changed = [text for text, size in ((rain, self.rain), (warming, self.warming)) if size]
        return " and ".join(changed) + (" by the last year" if self.growing else "")

    @property
    def assumed_name(self) -> str:
        return f"{self.name}, on assumed sensitivities"

    def by_year(self, years: int) -> Floats:
        """Rain and warming, shaped (year, 2)."""
        reached = np.linspace(1, 0 if self.growing else 1, years)[::-1]
        return np.outer(reached, [self.rain, self.warming])


@dataclass(frozen=True, eq=False)
class ClimateResponse:
    """The factors on flow for each change of climate, by season and by how wet the year is."""

    table: Floats
    """Shaped (`RAINS`, `WARMINGS`, season, wetness)."""
    wetness: Floats
    """The annual volumes, over their mean, at which the table's last axis stands."""
    seasons: Seasons
    mean_year: float
    """The recorded mean annual volume of all the sites together."""

    def applied(
        self,
        volumes: Floats,
        change: ClimateChange,
        seasons: Seasons | None = None,
        mean_year: float | None = None,
    ) -> Floats:
        """Simulated or recorded volumes under a change of climate.

        Parameters
        ----------
        volumes
            Shaped (year, season, trace), in the unit of the record's annual total.
        change
            With none, the result is `volumes` itself.
        seasons
            Their calendar, if their years do not start when the record's do.
        mean_year
            Their recorded mean annual volume, if they are only some of the sites.
        """
        if change.is_none:
            return volumes
        return scaled(volumes, self.factors(volumes, change, seasons, mean_year))

    def factors(
        self,
        volumes: Floats,
        change: ClimateChange,
        seasons: Seasons | None = None,
        mean_year: float | None = None,
    ) -> Floats:
        """What `applied` multiplies each volume by."""
        from scipy.interpolate import RegularGridInterpolator  # slow to load

        tables = RegularGridInterpolator((RAINS, WARMINGS), self.table)(
            change.by_year(len(volumes))
        )
        tables = np.roll(tables, self.seasons.year_start - (seasons or self.seasons).year_start, 1)
        totals = volumes.sum(axis=1) / (mean_year or self.mean_year)
        return np.einsum("ymk,ykt->ymt", tables, wetness_weights(totals, self.wetness))


def wetness_weights(totals: Floats, wetness: Floats) -> Floats:
    """For totals (year, trace), the weights (year, wetness, trace) of linear interpolation."""
    knots = np.arange(len(wetness))
    places = np.interp(np.nan_to_num(totals), wetness, knots)
    return np.maximum(1 - np.abs(places[:, None] - knots[:, None]), 0)


def scaled(flows: Floats, factors: Floats) -> Floats:
    """A drier river must not lose less, so a negative flow stays as it is."""
    return np.where(flows < 0, flows, flows * factors) if (flows < 0).any() else flows * factors
