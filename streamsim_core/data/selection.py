"""A record as it was read, and the part of it that the user chose."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from uuid import uuid4

from streamsim_core.data.record import Predictor, Record
from streamsim_core.data.site_series import SiteSeries, site_series, why_unusable


def new_key() -> str:
    return uuid4().hex[:8]


@dataclass(frozen=True)
class Source:
    """A record as it was read."""

    name: str
    record: Record
    credit: str = ""
    is_example: bool = False
    key: str = field(default_factory=new_key)
    """Gives each newly loaded source its own widgets."""


@dataclass(frozen=True)
class Selection:
    """The part of a source that the user chose; None means as the source has it."""

    source: Source
    sites: tuple[str, ...]
    file_unit: str | None = None
    unit: str | None = None
    year_start: int | None = None
    first_year: int | None = None
    last_year: int | None = None
    predictors: tuple[Predictor, ...] = ()

    @cached_property
    def record(self) -> Record:
        as_read = self.source.record
        unit = self.file_unit or as_read.unit
        return replace(as_read, unit=unit, predictors=self.predictors).select(
            sites=self.sites,
            year_start=self.year_start,
            first_year=self.first_year,
            last_year=self.last_year,
            unit=self.unit,
        )

    @cached_property
    def series(self) -> list[SiteSeries]:
        return site_series(self.record)

    @property
    def problem(self) -> str | None:
        """Why it cannot be modelled, if it cannot."""
        return next(filter(None, map(why_unusable, self.series)), None)
