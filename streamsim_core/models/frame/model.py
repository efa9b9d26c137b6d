"""The class that every model extends."""

from abc import abstractmethod
from collections.abc import Sequence
from inspect import cleandoc
from textwrap import fill
from typing import Any, ClassVar, Literal, Self

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, ValidationError

from streamsim_core.data.minimum_release import above, minimum_release
from streamsim_core.data.record import Record, digest
from streamsim_core.data.site_series import SiteSeries, usable_series
from streamsim_core.errors import StreamSimError, quoted
from streamsim_core.models.frame.basin import index_place, lost_sums_note
from streamsim_core.models.frame.fit import Fit
from streamsim_core.models.frame.nowak import SiteDisaggregator
from streamsim_core.models.frame.settings import (
    HELP_WIDTH,
    PlaceOrName,
    explain,
    parameters_section,
    settings_of,
)
from streamsim_core.models.frame.simulator import Simulator
from streamsim_core.models.frame.uncertainty import WithRecordUncertainty
from streamsim_core.progress import Progress, part_of, shows_progress, silent


class Model(BaseModel):
    """A stochastic model and its settings, which cannot be changed once it is made.

    A subclass's fields are its settings, each with a default, title, description and range. Its
    docstring gives the method, its paper and a sentence that starts "Choose it"; `summary` and the
    settings are appended to that for `help`.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    name: ClassVar[str]
    """In lower case, as the command and studies spell it."""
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
    index_site: PlaceOrName = Field(
        1,
        title="Index gauge",
        description="The site that drives the others, if they are made from an index gauge.",
        json_schema_extra={"needs": "sites", "is_site": True},
    )
    record_uncertainty: bool = Field(
        False,
        title="Allow for record uncertainty",
        description="The record is a short sample, so give each trace its own long-run mean, "
        "spread, persistence and seasons. Without this, risks come out too low.",
        json_schema_extra={"needs": "randomness"},
    )

    @classmethod
    def __pydantic_init_subclass__(cls, **kwargs: Any) -> None:
        super().__pydantic_init_subclass__(**kwargs)
        if hasattr(cls, "summary"):  # a base that several models share has none
            settings = [
                setting
                for setting in settings_of(cls).values()
                if cls.is_random or setting.needs != "randomness"
            ]
            method = cleandoc(cls.__doc__ or cls.title)
            parts = (method, fill(cls.summary, HELP_WIDTH), parameters_section(settings))
            cls.__doc__ = "\n\n".join(parts)

    def __init__(self, /, **settings: object) -> None:
        try:
            super().__init__(**settings)
        except ValidationError as error:
            raise StreamSimError(explain(error, type(self), self.name)) from None

    @shows_progress("Fitting")
    def fit(self, record: Record, *, progress: Progress = silent) -> Fit:
        """Fit the model to every site of a record, season by season.

        Parameters
        ----------
        record
            Flows in any unit, with at least 10 years without a gap. Days are reduced to months.
        progress
            Called with the share of the work done, from 0 to 1, in place of the bar.

        Returns
        -------
        A `Fit`, whose `notes` say what was left out or treated differently.

        Raises
        ------
        StreamSimError
            If the record is too short or constant, or does not suit the model or its settings.
        """
        if self.record_uncertainty and not self.is_random:
            raise StreamSimError(
                f"The record's uncertainty cannot be carried by {self.label}, which only replays "
                "it. Switch record_uncertainty off."
            )
        all_series = usable_series(record)
        # Every model keeps zero as a mass and a floor, and so will keep a minimum release.
        floors = {series.site: minimum_release(series) for series in all_series}
        simulators = self._fit_all([above(s, floors[s.site]) for s in all_series], progress)
        if record.predictors and not self.takes_predictors:
            for simulator in simulators:
                simulator.notes.append("This model does not use predictors.")
        if self.record_uncertainty:
            simulators = [simulator.wrapped(WithRecordUncertainty) for simulator in simulators]
        settings = self.model_dump(mode="json")
        return Fit(self.name, settings, all_series, floors, simulators, digest(record))

    def with_record_uncertainty(self, on: bool) -> Self:
        """The same model with record uncertainty off, or on if it can carry it."""
        return self.model_copy(update={"record_uncertainty": on and self.is_random})

    @abstractmethod
    def _fit_site(self, series: SiteSeries, progress: Progress) -> Simulator:
        """Fit one site, usually as a `StepwiseSimulator` or another `SiteSimulator`."""

    def _fit_together(
        self, all_series: Sequence[SiteSeries], progress: Progress
    ) -> Simulator | None:
        """For a model that can simulate several sites at once."""
        return None

    def _fit_all(self, all_series: Sequence[SiteSeries], progress: Progress) -> list[Simulator]:
        several = len(all_series) > 1
        if several and self.basin in ("total", "index"):
            return [self._fit_driver(all_series, progress)]
        if several and self.basin == "auto" and (joint := self._fit_together(all_series, progress)):
            if not (joint.copies_record or isinstance(joint, SiteDisaggregator)):
                joint.notes += lost_sums_note(all_series)
            return [joint]
        return [
            self._fit_site(series, part_of(progress, index, len(all_series)))
            for index, series in enumerate(all_series)
        ]

    def _fit_driver(self, all_series: Sequence[SiteSeries], progress: Progress) -> Simulator:
        weights, driver = np.ones(len(all_series)), "their total"
        if self.basin == "index":
            place = index_place([series.site for series in all_series], self.index_site)
            weights = 1.0 * (np.arange(len(all_series)) == place)
            driver = quoted(all_series[place].site)
        note = f"The sites were made from {driver}, by Nowak's disaggregation."
        return SiteDisaggregator(all_series, weights, lambda s: self._fit_site(s, progress), note)
