"""The class that every model extends."""

from abc import abstractmethod
from typing import ClassVar

from pydantic import BaseModel, ConfigDict, ValidationError

from streamsim_core.errors import StreamSimError
from streamsim_core.models.fit import Fit, SiteFit
from streamsim_core.models.settings import explain
from streamsim_core.progress import Progress, part_of, silent
from streamsim_core.record import Record
from streamsim_core.series import Series, usable_series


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

    def __init__(self, /, **settings: object) -> None:
        try:
            super().__init__(**settings)
        except ValidationError as error:
            raise StreamSimError(explain(error, type(self), self.name)) from None

    def fit(self, record: Record, *, progress: Progress = silent) -> Fit:
        """Fit every site of the record; a daily record is averaged to months first."""
        all_series = usable_series(record)
        sites = [
            self._fit_site(series, part_of(progress, index, len(all_series)))
            for index, series in enumerate(all_series)
        ]
        if record.predictors and not self.takes_predictors:
            for site in sites:
                site.notes.append("This model does not use predictors.")
        return Fit(self.name, self.model_dump(mode="json"), sites)

    @abstractmethod
    def _fit_site(self, series: Series, progress: Progress) -> SiteFit: ...
