"""A what-if session: the levers as they stand, the baseline, and the pinned scenarios."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import count
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

from streamsim_core.data.ensemble import Ensemble
from streamsim_core.data.site_series import SiteSeries
from streamsim_core.errors import StreamSimError, quoted
from streamsim_core.futures.future_fit import FutureFit
from streamsim_core.models.frame.checks.notes import INDEPENDENT
from streamsim_core.models.frame.fit import Fit
from streamsim_core.models.frame.uncertainty import other_notes
from streamsim_core.planning.inflows import Inflows, baseline_for, going_on
from streamsim_core.planning.levers import LevelOfService, Scenario
from streamsim_core.planning.reservoir import in_unit
from streamsim_core.planning.tables import MAX_PROJECTIONS, Projection
from streamsim_core.progress import Progress, silent

MAX_PINS = 6
MAX_HORIZON = 200
MAX_INFLOW_BYTES = 50_000_000  # operating a reservoir takes several arrays as large as its inflows
MAX_NAME = 60
MAX_QUESTION = 2000
BASELINE, ON_SCREEN = "Baseline", "On screen"
_Name = Annotated[str, Field(min_length=1, max_length=MAX_NAME)]


class Workshop(BaseModel):
    """The scenarios of a what-if and its set-up. A study stores these fields by name."""

    model_config = ConfigDict(extra="forbid")

    current: Scenario
    baseline: Scenario
    pins: dict[_Name, Scenario] = Field(default={}, max_length=MAX_PINS)
    model: str = ""
    """The label of the model that answers; by default, the first."""
    horizon: int = Field(default=50, ge=1, le=MAX_HORIZON)
    start: Literal["typical", "latest"] = "typical"
    first_year: int | None = Field(default=None, ge=-9999, le=99_999)
    """What a typical start's first year is called; by default, the one after the record."""
    service: LevelOfService = LevelOfService()
    question: str = Field(default="", max_length=MAX_QUESTION)
    projections: tuple[Projection, ...] = Field(default=(), max_length=MAX_PROJECTIONS)
    """Climate projections, to mark on the stress map."""

    @classmethod
    def of(cls, all_series: Sequence[SiteSeries]) -> "Workshop":
        baseline = baseline_for(all_series[:1])
        return cls(current=baseline, baseline=baseline)

    def suit(
        self, all_series: Sequence[SiteSeries], set_aside: list[tuple[Scenario, Scenario]]
    ) -> bool:
        """Follow a change of record or unit. Returns whether the levers had to change.

        The baseline and levers of another record are `set_aside`, and come back with it.
        """
        before = self.current
        if not suited(self.baseline, all_series):
            leaving = (self.baseline, self.current)
            if back := next((pair for pair in set_aside if suited(pair[0], all_series)), None):
                set_aside.remove(back)
                self.baseline, self.current = back
            set_aside[:] = [leaving, *set_aside][:MAX_PINS]
        self.baseline = suited(self.baseline, all_series) or baseline_for(all_series[:1])
        self.current = suited(self.current, all_series) or self.baseline
        return self.current != before

    def use_sites(self, chosen: Sequence[SiteSeries], all_series: Sequence[SiteSeries]) -> None:
        """Change the inflow. The reservoir is sized anew only if the user has left it alone."""
        new = baseline_for(chosen)
        untouched = self.current.system == self.baseline.system and self.is_made_up(all_series)
        changes = {"sites": new.sites, **({"system": new.system} if untouched else {})}
        self.baseline, self.current = (
            s.model_copy(update=changes) for s in (self.baseline, self.current)
        )

    def is_made_up(self, all_series: Sequence[SiteSeries]) -> bool:
        """Whether the baseline's reservoir is still the one that was sized from the record."""
        inflow = [series for series in all_series if series.site in self.baseline.sites]
        return self.baseline.system == baseline_for(inflow).system

    @property
    def is_resized(self) -> bool:
        """Whether the capacity or the demand on the levers is not the baseline's."""
        return any(self.current.lever(x) != self.baseline.lever(x) for x in ("capacity", "demand"))

    def adopt_reservoir(self) -> None:
        """The levers' reservoir becomes the baseline's, on the baseline's river."""
        self.baseline = self.baseline.model_copy(update={"system": self.current.system})

    def scenarios(self, all_series: Sequence[SiteSeries]) -> dict[str, Scenario]:
        """The baseline, the pins that belong to this record, and the levers if they are new."""
        pins = {name: pin for name, old in self.pins.items() if (pin := suited(old, all_series))}
        named = {BASELINE: self.baseline, **pins}
        return named if self.current in named.values() else {**named, ON_SCREEN: self.current}

    def inflows(
        self,
        fit: Fit,
        ensemble: Ensemble,
        all_series: Sequence[SiteSeries],
        sites: Sequence[str],
        progress: Progress = silent,
    ) -> Inflows:
        """From the fit's ensemble over the horizon, started and dated as this workshop says."""
        first_year = self.first_year
        if self.start == "latest":
            ensemble, first_year = going_on(fit, ensemble, all_series, progress)
        climate = fit.response if isinstance(fit, FutureFit) else None
        inflows = replace(Inflows.of(ensemble, sites, all_series), climate=climate)
        return inflows if first_year is None else replace(inflows, first_year=first_year)

    def pin(self, name: str) -> None:
        if len(self.pins) >= MAX_PINS:
            raise StreamSimError(f"At most {MAX_PINS} scenarios can be pinned. Remove one first.")
        unused = next(n for i in count(1) if (n := f"Scenario {i}") not in self.pins)
        self.pins = {**self.pins, self._new_name(name.strip() or unused): self.current}

    def rename(self, old: str, name: str) -> None:
        new = old if name.strip() == old else self._new_name(name.strip())
        self.pins = {new if key == old else key: pin for key, pin in self.pins.items()}

    def remove(self, name: str) -> None:
        self.pins = {key: pin for key, pin in self.pins.items() if key != name}

    def _new_name(self, name: str) -> str:
        if not name:
            raise StreamSimError("A scenario needs a name.")
        if name in (*self.pins, BASELINE, ON_SCREEN):
            raise StreamSimError(f"The name {quoted(name)} is taken. Choose another.")
        return name[:MAX_NAME]


def model_notes(fit: FutureFit, ensemble: Ensemble, scenario: Scenario) -> list[str]:
    """Those that bear on this inflow. The future's name and cautions are shown apart."""
    apart = [
        *fit.notes[: bool(fit.name)],
        *fit.cautions,
        *[INDEPENDENT] * (len(scenario.sites) < 2),
    ]
    return [note for note in other_notes(ensemble.notes) if note not in apart]


def suited(scenario: Scenario, all_series: Sequence[SiteSeries]) -> Scenario | None:
    """The scenario in the record's unit; None if it was made for other sites."""
    reservoir = in_unit(scenario.system, all_series[0].total_unit)
    if reservoir is None or not set(scenario.sites) <= {series.site for series in all_series}:
        return None
    return scenario.model_copy(update={"system": reservoir})
