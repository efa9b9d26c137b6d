"""The class that every model extends."""

from abc import abstractmethod
from collections.abc import Sequence
from contextlib import suppress
from typing import ClassVar, Literal

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, ValidationError

from streamsim_core.errors import StreamSimError, quoted
from streamsim_core.models.fit import Fit
from streamsim_core.models.generator import Generator
from streamsim_core.models.nowak import Disaggregated
from streamsim_core.models.settings import explain
from streamsim_core.models.uncertainty import REFITS, possible_records
from streamsim_core.progress import Progress, part_of, silent
from streamsim_core.record import Record
from streamsim_core.series import Series, usable_series, why_unusable


class Model(BaseModel):
    """A generator and its settings. Fields are the settings, with their ranges and help."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    name: ClassVar[str]
    label: ClassVar[str]
    """Short enough for a legend."""
    title: ClassVar[str]
    summary: ClassVar[str]
    """Two sentences: what it is good at, and what it is bad at."""
    takes_predictors: ClassVar[bool] = False
    is_random: ClassVar[bool] = True

    basin: Literal["auto", "independent", "total", "index"] = Field(
        "auto",
        title="Several sites",
        description="Simulate them together if the model can (auto), each on its own, or by "
        "simulating their total or an index gauge and sharing that out as in similar months.",
        json_schema_extra={"needs": "sites"},
    )
    index_site: int = Field(
        1,
        ge=1,
        le=2000,
        title="Index gauge",
        description="Its place among the chosen sites, if they are driven by an index gauge.",
        json_schema_extra={"needs": "sites"},
    )
    record_uncertainty: bool = Field(
        False,
        title="Allow for record uncertainty",
        description=f"The record is itself a small sample: refit to {REFITS} other records that "
        "the river could have given, and pool their traces, for wider and more honest bands.",
        json_schema_extra={"needs": "chance"},
    )

    def __init__(self, /, **settings: object) -> None:
        try:
            super().__init__(**settings)
        except ValidationError as error:
            raise StreamSimError(explain(error, type(self), self.name)) from None

    def fit(self, record: Record, *, progress: Progress = silent) -> Fit:
        """Fit every site of the record; a daily record is averaged to months first."""
        all_series, rounds = usable_series(record), 1 + REFITS * self.record_uncertainty
        generators = self._fit_all(all_series, part_of(progress, 0, rounds))
        if record.predictors and not self.takes_predictors:
            _note(generators, "This model does not use predictors.")
        fit = Fit(self.name, self.model_dump(mode="json"), generators)
        if not self.record_uncertainty:
            return fit
        refits = self._refits(fit, all_series, progress)
        _note(generators, f"Traces are pooled from fits to {len(refits)} other possible records.")
        return Fit(self.name, self.model_dump(mode="json"), generators, refits)

    @abstractmethod
    def _fit_site(self, series: Series, progress: Progress) -> Generator: ...

    def _fit_together(self, all_series: Sequence[Series], progress: Progress) -> Generator | None:
        """For a model that can simulate several sites at once."""
        return None

    def _uses_predictors(self, series: Series) -> bool:
        return False

    def _fit_all(self, all_series: Sequence[Series], progress: Progress) -> list[Generator]:
        several = len(all_series) > 1
        if several and self.basin in ("total", "index"):
            return [self._fit_driver(all_series, progress)]
        if several and self.basin == "auto" and (joint := self._fit_together(all_series, progress)):
            return [joint]
        return [
            self._fit_site(series, part_of(progress, index, len(all_series)))
            for index, series in enumerate(all_series)
        ]

    def _fit_driver(self, all_series: Sequence[Series], progress: Progress) -> Generator:
        weights, driver = np.ones(len(all_series)), "their total"
        if self.basin == "index":
            if self.index_site > len(all_series):
                raise StreamSimError(
                    f"index_site must be at most {len(all_series)}, the sites chosen."
                )
            weights = 1.0 * (np.arange(len(all_series)) == self.index_site - 1)
            driver = quoted(all_series[self.index_site - 1].site)
        note = f"The sites were made from {driver}, by Nowak's disaggregation."
        return Disaggregated(all_series, weights, lambda s: self._fit_site(s, progress), note)

    def _refits(
        self, fit: Fit, all_series: Sequence[Series], progress: Progress
    ) -> list[list[Generator]]:
        if not self.is_random or self._uses_predictors(all_series[0]):
            reason = (
                "with predictors" if self.is_random else f"by {self.label}, which only replays it"
            )
            raise StreamSimError(
                f"The record's uncertainty cannot be carried {reason}. "
                "Switch record_uncertainty off."
            )
        refits = []
        for done, possible in enumerate(possible_records(fit, all_series), start=1):
            # A chosen distribution may not suit every possible record; the note counts the rest.
            with suppress(StreamSimError):
                if not any(map(why_unusable, possible)):
                    refits.append(self._fit_all(possible, part_of(progress, done, REFITS + 1)))
        if len(refits) < REFITS / 2:
            raise StreamSimError(
                "These settings suit too few of the other possible records. Use the default "
                "settings, or switch record_uncertainty off."
            )
        return refits


def _note(generators: Sequence[Generator], note: str) -> None:
    for generator in generators:
        generator.notes.append(note)
