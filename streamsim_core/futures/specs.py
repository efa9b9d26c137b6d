"""Each kind of future as a frozen description that holds its own data, as a study stores it.

`apply` gives a `FutureFit`, whose `facts` and `cautions` are the sentences for a page. It raises
`StreamSimError` if the future does not suit the fit's record. examples.py has one of each kind.
"""

import hashlib
from abc import abstractmethod
from typing import Annotated, Literal, Self, TypeAlias

from pydantic import Field

from streamsim_core.data.ensemble import Ensemble
from streamsim_core.data.record import Record
from streamsim_core.data.stored import Stored, StoredEnsemble, StoredRecord
from streamsim_core.futures.changed_climate import climate, sensitivities
from streamsim_core.futures.future_fit import FutureFit
from streamsim_core.futures.imported_traces import imported, imported_name
from streamsim_core.futures.period import like_period, period_name
from streamsim_core.futures.reconstruction import Reconstruction, rings_name
from streamsim_core.futures.response import (
    MAX_ELASTICITY,
    MAX_PER_DEGREE,
    RAIN_RANGE,
    WARMING_RANGE,
    ClimateChange,
)
from streamsim_core.futures.rings import tree_rings
from streamsim_core.models.frame.fit import Fit
from streamsim_core.progress import Progress, silent


class _Future(Stored):
    is_example: bool = False
    """Whether its data are made up, which its name then says."""

    @property
    def name(self) -> str:
        """For the room, such as "Like 1953 to 1977"."""
        return self._name() + (" (made-up example)" if self.is_example else "")

    @property
    def digest(self) -> str:
        """A cache key that changes whenever anything in the future does."""
        return hashlib.sha256(self.model_dump_json().encode()).hexdigest()

    def apply(self, fit: Fit, progress: Progress = silent) -> FutureFit:
        future = self._apply(fit, progress)
        progress(1)
        return future.as_example() if self.is_example else future

    @abstractmethod
    def _name(self) -> str: ...

    @abstractmethod
    def _apply(self, fit: Fit, progress: Progress) -> FutureFit: ...


class RecordFuture(_Future):
    """The fit's own traces."""

    kind: Literal["record"] = "record"

    def _name(self) -> str:
        return "Like the whole record"

    def _apply(self, fit: Fit, progress: Progress) -> FutureFit:
        return FutureFit(fit)


class PeriodFuture(_Future):
    """Years like those from `first_year` to `last_year`. `period.offered_periods` suggests two."""

    kind: Literal["period"] = "period"
    first_year: int
    last_year: int

    def _name(self) -> str:
        return period_name(self.first_year, self.last_year)

    def _apply(self, fit: Fit, progress: Progress) -> FutureFit:
        return like_period(fit, self.first_year, self.last_year)


class TreeRingFuture(_Future):
    """Spells from a reconstruction, or from some centuries of it."""

    kind: Literal["tree rings"] = "tree rings"
    rings: StoredRecord
    first_year: int | None = None
    last_year: int | None = None
    worst_drought: bool = False
    """Whether every trace opens with the worst drought of those years."""

    @classmethod
    def of(cls, rings: Record) -> Self:
        """Refuses what is not one annual series of some length."""
        Reconstruction.of(rings)
        return cls(rings=StoredRecord.of(rings))

    def _name(self) -> str:
        return rings_name(self.first_year, self.last_year, worst_drought=self.worst_drought)

    def _apply(self, fit: Fit, progress: Progress) -> FutureFit:
        years = (self.first_year, self.last_year)
        return tree_rings(fit, self.rings.record(), *years, worst_drought=self.worst_drought)


class _ChangedClimate(_Future):
    """For a quick lever, simulate `unchanged` once and use its fit's `response.applied`."""

    rain: float = Field(default=0, ge=RAIN_RANGE[0], le=RAIN_RANGE[1], title="Rain (%)")
    warming: float = Field(
        default=0, ge=WARMING_RANGE[0], le=WARMING_RANGE[1], title="Warming (°C)"
    )
    growing: bool = Field(default=False, title="Growing over the horizon")

    @property
    def change(self) -> ClimateChange:
        return ClimateChange(self.rain, self.warming, self.growing)

    @property
    def unchanged(self) -> Self:
        return self.model_copy(update={"rain": 0.0, "warming": 0.0, "growing": False})


class ClimateFuture(_ChangedClimate):
    """A change of climate, through a water balance calibrated on the catchment's weather."""

    kind: Literal["climate"] = "climate"
    weather: StoredRecord

    @classmethod
    def of(cls, weather: Record) -> Self:
        """From what `weather.read_weather(content)` gives."""
        return cls(weather=StoredRecord.of(weather))

    def _name(self) -> str:
        return self.change.name

    def _apply(self, fit: Fit, progress: Progress) -> FutureFit:
        change = (self.rain, self.warming)
        return climate(fit, self.weather.record(), *change, growing=self.growing, progress=progress)


class SensitivityFuture(_ChangedClimate):
    """A change of climate, through sensitivities that the user assumes."""

    kind: Literal["sensitivities"] = "sensitivities"
    elasticity: float = Field(
        default=2, ge=0, le=MAX_ELASTICITY, title="Flow (%) for each 1 % of rain"
    )
    per_degree: float = Field(
        default=-5, ge=-MAX_PER_DEGREE, le=MAX_PER_DEGREE, title="Flow (%) for each °C"
    )

    def _name(self) -> str:
        return self.change.assumed_name

    def _apply(self, fit: Fit, progress: Progress) -> FutureFit:
        return sensitivities(fit, **self.model_dump(exclude={"kind", "is_example"}))


class ImportedFuture(_Future):
    """Another program's traces. It gives no more traces than it has, and refuses more years."""

    kind: Literal["imported"] = "imported"
    ensemble: StoredEnsemble

    @classmethod
    def of(cls, ensemble: Ensemble) -> Self:
        return cls(ensemble=StoredEnsemble.of(ensemble))

    def _name(self) -> str:
        return imported_name(self.ensemble.name)

    def _apply(self, fit: Fit, progress: Progress) -> FutureFit:
        return imported(fit, self.ensemble.ensemble())


Future: TypeAlias = Annotated[
    RecordFuture
    | PeriodFuture
    | TreeRingFuture
    | ClimateFuture
    | SensitivityFuture
    | ImportedFuture,
    Field(discriminator="kind"),
]
